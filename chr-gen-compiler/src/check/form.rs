//! What a goal is, whether it stands in a clause, a guard or a body.

use super::Checker;
use crate::diagnostic::{Attempt, Diagnostic, Span, fail};
use crate::logic::{Name, PredId, Relation};
use crate::program::TypeTest;
use crate::syntax::{Shape, Tree};

#[derive(Clone, Copy)]
pub enum Form<'a> {
    True,
    Fail,
    All(&'a [Tree]),
    Any(&'a [Tree]),
    Call(PredId, &'a [Tree]),
    Rust(&'a [Name], &'a [Tree]),
    /// `=`.
    Unify(&'a Tree, &'a Tree),
    /// `!=` or `dif`.
    Differ(&'a Tree, &'a Tree),
    /// `==`.
    Identical(&'a Tree, &'a Tree),
    /// `\==`.
    Distinct(&'a Tree, &'a Tree),
    /// `\=`.
    Clash(&'a Tree, &'a Tree),
    Is(&'a Tree, &'a Tree),
    /// `<` and its kin, which in Prolog test known values.
    Compare(&'a Tree, Relation, &'a Tree),
    /// `#<` and its kin, which are constraints everywhere.
    Constrain(&'a Tree, Relation, &'a Tree),
    /// `in`, `ins` or `between`.
    In(&'a [Tree], Domain<'a>),
    /// One term in a set, as a part of `In`.
    Member(&'a Tree, &'a Tree),
    /// The constraint to be an integer, as a part of `In`.
    Integer(&'a Tree),
    NotIn(&'a Tree, &'a Tree),
    AllDifferent(&'a [Tree]),
    Type(TypeTest, &'a Tree),
}

#[derive(Clone, Copy)]
pub enum Domain<'a> {
    Set(&'a Tree),
    Between(&'a Tree, &'a Tree),
}

impl<'a> Form<'a> {
    /// The goals that this one stands for, with no `In` and no `AllDifferent` among them.
    pub fn parts(self) -> Vec<Form<'a>> {
        match self {
            Form::In(terms, domain) => terms.iter().flat_map(|term| domain.of(term)).collect(),
            Form::AllDifferent(terms) => {
                let pairs = terms.iter().enumerate().flat_map(|(at, left)| {
                    terms[at + 1..]
                        .iter()
                        .map(move |right| Form::Constrain(left, Relation::Ne, right))
                });
                pairs.collect()
            }
            _ => vec![self],
        }
    }
}

impl<'a> Domain<'a> {
    fn of(self, term: &'a Tree) -> Vec<Form<'a>> {
        let is_infinite = |end: &Tree| matches!(end.atom(), Some("inf" | "sup" | "infinite"));
        let (low, high) = match self {
            Domain::Between(low, high) => (low, high),
            Domain::Set(set) => match set.operation() {
                Some(("..", [low, high])) if is_infinite(low) || is_infinite(high) => (low, high),
                _ => return vec![Form::Member(term, set)],
            },
        };
        let ends = [(Relation::Ge, low), (Relation::Le, high)].into_iter();
        let finite = ends.filter(|(_, end)| !is_infinite(end));
        let bounds: Vec<_> =
            finite.map(|(relation, end)| Form::Constrain(term, relation, end)).collect();
        if bounds.is_empty() { vec![Form::Integer(term)] } else { bounds }
    }
}

impl Checker<'_> {
    /// The goals within some conjunctions and disjunctions, but for the faulty ones.
    pub(super) fn forms<'t>(&self, goals: impl Iterator<Item = &'t Tree>) -> Vec<Form<'t>> {
        let within = |goal| match self.known_form(goal) {
            Some(Form::All(goals) | Form::Any(goals)) => self.forms(goals.iter()),
            form => form.into_iter().collect(),
        };
        goals.flat_map(within).collect()
    }

    /// `None` for a faulty goal, at none of the cost of saying why.
    pub(super) fn known_form<'t>(&self, goal: &'t Tree) -> Option<Form<'t>> {
        let (name, args) = match &goal.shape {
            Shape::All(goals) => return Some(Form::All(goals)),
            Shape::Any(goals) => return Some(Form::Any(goals)),
            Shape::Rust(path, args) => return Some(Form::Rust(path, args)),
            _ => goal.functor()?,
        };
        let call = self.find(name, args.len()).map(|pred| Form::Call(pred, args));
        call.or_else(|| operator(name, args)).or_else(|| library(name, args))
    }

    pub(super) fn form<'t>(&self, goal: &'t Tree) -> Attempt<Form<'t>> {
        if let Some(form) = self.known_form(goal) {
            return Ok(form);
        }
        let (name, args) = goal.functor().ok_or_else(|| {
            Diagnostic::error(goal.span, "this is not a goal")
                .help("a goal is a call such as `p(X)` or a constraint such as `X = 1`")
        })?;
        match impurity(name, args.len()).filter(|_| !self.ids.contains_key(name)) {
            Some((what, help)) => {
                let message = format!("{what} has no place in a logical definition");
                fail(Diagnostic::error(goal.span, message).help(help))
            }
            None => Err(self.undefined(name, args.len(), goal.name_span())),
        }
    }
}

/// The built-in goals that no spec may define.
fn operator<'a>(name: &str, args: &'a [Tree]) -> Option<Form<'a>> {
    let (left, right) = match (name, args) {
        ("true", []) => return Some(Form::True),
        ("fail" | "false", []) => return Some(Form::Fail),
        (_, [left, right]) => (left, right),
        _ => return None,
    };
    Some(match name {
        "=" => Form::Unify(left, right),
        "!=" => Form::Differ(left, right),
        "==" => Form::Identical(left, right),
        "\\==" | "!==" => Form::Distinct(left, right),
        "\\=" => Form::Clash(left, right),
        "is" => Form::Is(left, right),
        "in" => Form::In(std::slice::from_ref(left), Domain::Set(right)),
        "not in" => Form::NotIn(left, right),
        "=:=" => Form::Compare(left, Relation::Eq, right),
        "=\\=" => Form::Compare(left, Relation::Ne, right),
        "#=" => Form::Constrain(left, Relation::Eq, right),
        "#\\=" => Form::Constrain(left, Relation::Ne, right),
        _ => match name.strip_prefix('#') {
            Some(name) => Form::Constrain(left, order(name)?, right),
            None => Form::Compare(left, order(name)?, right),
        },
    })
}

fn order(name: &str) -> Option<Relation> {
    match name {
        "<=" | "=<" => Some(Relation::Le),
        "<" => Some(Relation::Lt),
        ">=" => Some(Relation::Ge),
        ">" => Some(Relation::Gt),
        _ => None,
    }
}

/// The built-in goals that give way to a spec's own predicate of the same name.
fn library<'a>(name: &str, args: &'a [Tree]) -> Option<Form<'a>> {
    Some(match (name, args) {
        ("dif", [left, right]) => Form::Differ(left, right),
        ("between", [low, high, value]) => {
            Form::In(std::slice::from_ref(value), Domain::Between(low, high))
        }
        ("ins", [Tree { shape: Shape::List(terms, None), .. }, set]) => {
            Form::In(terms, Domain::Set(set))
        }
        ("all_different" | "all_distinct", [Tree { shape: Shape::List(terms, None), .. }]) => {
            Form::AllDifferent(terms)
        }
        ("var", [term]) => Form::Type(TypeTest::Var, term),
        ("nonvar", [term]) => Form::Type(TypeTest::Nonvar, term),
        ("ground", [term]) => Form::Type(TypeTest::Ground, term),
        ("integer" | "number", [term]) => Form::Type(TypeTest::Integer, term),
        ("atom", [term]) => Form::Type(TypeTest::Atom, term),
        ("atomic", [term]) => Form::Type(TypeTest::Atomic, term),
        ("compound", [term]) => Form::Type(TypeTest::Compound, term),
        _ => return None,
    })
}

/// What a goal of Prolog's that is not supported is, and the mend.
fn impurity(name: &str, arity: usize) -> Option<(String, &'static str)> {
    let named = |what: &str| format!("{what} (`{name}/{arity}`)");
    Some(match (name, arity) {
        ("!", 0) => ("the cut (`!`)".into(), "remove it, and give each clause its own condition"),
        ("!", 1) => ("`!`".into(), "write `not` for a negation"),
        ("->" | "*->", 2) => (
            format!("if-then-else (`{name}`)"),
            "write a clause or rule for each branch, the second with `not` of the condition",
        ),
        (
            "write" | "writeln" | "print" | "writeq" | "write_canonical" | "format" | "nl" | "tab"
            | "read" | "read_term" | "put_char" | "get_char" | "print_message" | "halt" | "throw"
            | "assert" | "asserta" | "assertz" | "retract" | "retractall" | "abolish" | "setarg"
            | "nb_setval" | "b_setval" | "nb_getval" | "b_getval" | "random" | "random_between",
            _,
        ) => (named("a side effect"), "remove it, and do that in Rust with the solver's results"),
        (
            "call" | "once" | "ignore" | "catch" | "findall" | "bagof" | "setof" | "forall"
            | "maplist" | "foldl" | "aggregate_all" | "freeze" | "when",
            1..,
        ) => (named("a goal that runs other goals"), "write a recursive predicate instead"),
        ("=.." | "copy_term" | "@<" | "@=<" | "@>" | "@>=" | "=@=" | "\\=@=", 2)
        | ("functor" | "arg" | "compare", 3) => {
            (named("inspecting terms"), "match patterns with `=`, and compare integers with `<`")
        }
        ("label", 1) | ("labeling", 2) => {
            (named("search"), "remove it; `solutions` does the labelling")
        }
        ("#<==>" | "#==>" | "#<==" | "#\\/" | "#/\\", 2) | ("#\\", 1) => {
            (named("a reified constraint"), "write the cases with `,` and `;`")
        }
        _ => return None,
    })
}

/// Refuses a definition of what is built in, or of what was meant as something else.
pub fn check_definable(name: &str, arity: usize, span: Span) -> Attempt<()> {
    let (message, help) = match (name, arity) {
        ("-->", 2) => (
            "grammar rules (`-->`) are not supported".into(),
            "write the clause that it stands for",
        ),
        ("=>", 2) => {
            ("`=>` is not supported".into(), "a clause has `:-`, and a propagation rule `==>`")
        }
        (":", 2) => ("a head cannot name a module".into(), "remove the module and its `:`"),
        ("true" | "fail" | "false" | "!", 0)
        | ("\\+", 1)
        | (
            "=" | "!=" | "==" | "\\==" | "!==" | "\\=" | "is" | "in" | "not in" | "=:=" | "=\\="
            | "<" | "<=" | "=<" | ">" | ">=" | "#=" | "#\\=" | "#<" | "#=<" | "#>" | "#>=" | "->"
            | "|" | ":-",
            2,
        ) => (
            format!("`{name}/{arity}` is built in and cannot be defined"),
            "if this is a goal of the clause before, that clause needs `,` where it has `.`",
        ),
        _ => return Ok(()),
    };
    fail(Diagnostic::error(span, message).help(help))
}
