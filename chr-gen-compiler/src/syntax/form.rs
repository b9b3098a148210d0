//! What a goal is, whether it stands in a clause, a guard or a body.

use super::{Shape, Tree};
use crate::diagnostic::{Attempt, Diagnostic, Span, fail};
use crate::logic::{Name, PredId, Relation};
use crate::program::{Binary, Builtin, Cut, TypeTest, Unary};
use crate::source::Dialect;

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
    /// `@<` and its kin.
    Order(&'a Tree, Relation, &'a Tree),
    Builtin(Builtin, &'a [Tree]),
    Cut,
    /// The failure of a conjunction.
    Not(&'a [Tree]),
    /// `->`, or with [`Cut::Soft`] `*->`.
    If(&'a [Tree; 2], Cut),
}

#[derive(Clone, Copy)]
pub enum Domain<'a> {
    Set(&'a Tree),
    Between(&'a Tree, &'a Tree),
}

impl<'a> Form<'a> {
    /// A goal that is built in, unless the spec defines it.
    pub fn of(goal: &'a Tree) -> Option<Form<'a>> {
        let (name, args) = match &goal.shape {
            Shape::All(goals) => return Some(Form::All(goals)),
            Shape::Any(goals) => return Some(Form::Any(goals)),
            Shape::Rust(path, args) => return Some(Form::Rust(path, args)),
            _ => goal.functor()?,
        };
        let of_prolog = || prolog(name, args).filter(|_| goal.is_prolog);
        operator(name, args).or_else(|| library(name, args)).or_else(of_prolog)
    }

    /// The goals that it is made of.
    pub fn goals(self) -> &'a [Tree] {
        match self {
            Form::All(goals) | Form::Any(goals) | Form::Not(goals) => goals,
            Form::If(goals, _) => goals,
            _ => &[],
        }
    }

    /// Whether it means a relation, if its goals do.
    pub fn is_logical(self) -> bool {
        match self {
            Form::Type(test, _) => test == TypeTest::Integer,
            Form::Rust(..) | Form::Identical(..) | Form::Distinct(..) | Form::Clash(..) => false,
            Form::Order(..) | Form::Builtin(..) | Form::Cut | Form::Not(_) | Form::If(..) => false,
            _ => true,
        }
    }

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

/// The built-in goals that no spec may define.
fn operator<'a>(name: &str, args: &'a [Tree]) -> Option<Form<'a>> {
    let (left, right) = match (name, args) {
        ("true", []) => return Some(Form::True),
        ("fail" | "false", []) => return Some(Form::Fail),
        ("not" | "\\+", [_]) => return Some(Form::Not(args)),
        ("->", _) => return Some(Form::If(args.try_into().ok()?, Cut::Hard)),
        ("*->", _) => return Some(Form::If(args.try_into().ok()?, Cut::Soft)),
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
        ("not", [_, ..]) if !args[0].is_prolog => Form::Not(args),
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

/// The goals that only Prolog files have.
fn prolog<'a>(name: &str, args: &'a [Tree]) -> Option<Form<'a>> {
    Some(match (name, args) {
        ("!", []) => Form::Cut,
        (",", [_, _]) => Form::All(args),
        (";" | "|", [_, _]) => Form::Any(args),
        (":", [module, _]) if module.atom().is_some() => Form::All(&args[1..]),
        ("unify_with_occurs_check", [left, right]) => Form::Unify(left, right),
        ("@<" | "@=<" | "@>" | "@>=", [left, right]) => {
            Form::Order(left, order(&name[1..])?, right)
        }
        ("is_list", [term]) => Form::Type(TypeTest::List, term),
        ("float" | "string", [_]) => Form::Fail,
        _ => Form::Builtin(
            Builtin::ALL.into_iter().find(|it| it.indicator() == (name, args.len()))?,
            args,
        ),
    })
}

/// What a goal of Prolog's is, if no logical clause may have it, and the mend.
pub fn refusal(name: &str, arity: usize) -> Option<(String, &'static str)> {
    let named = |what: &str| format!("{what} (`{name}/{arity}`)");
    Some(match (name, arity) {
        ("!", 0) => ("the cut (`!`)".into(), "remove it, and give each clause its own condition"),
        ("!", 1) => ("`!`".into(), "write `not` for a negation"),
        ("->" | "*->", 2) => (
            format!("if-then-else (`{name}`)"),
            "write a clause or rule for each branch, the second with `not` of the condition",
        ),
        (
            "write"
            | "writeln"
            | "print"
            | "writeq"
            | "write_canonical"
            | "format"
            | "nl"
            | "tab"
            | "read"
            | "read_term"
            | "put_char"
            | "get_char"
            | "print_message"
            | "halt"
            | "throw"
            | "assert"
            | "asserta"
            | "assertz"
            | "retract"
            | "retractall"
            | "abolish"
            | "setarg"
            | "write_term"
            | "read_line_to_string"
            | "open"
            | "close"
            | "see"
            | "seen"
            | "tell"
            | "told"
            | "flush_output"
            | "put"
            | "get"
            | "get_single_char"
            | "portray_clause"
            | "writef"
            | "listing"
            | "flag"
            | "gensym"
            | "recorda"
            | "recordz"
            | "recorded"
            | "erase"
            | "nb_setarg"
            | "statistics"
            | "nb_setval"
            | "b_setval"
            | "nb_getval"
            | "b_getval"
            | "random"
            | "random_between",
            _,
        ) => (named("a side effect"), "remove it, and do that in Rust with the solver's results"),
        (
            "call" | "once" | "ignore" | "catch" | "findall" | "bagof" | "setof" | "forall"
            | "maplist" | "foldl" | "aggregate_all" | "freeze" | "when" | "time" | "include"
            | "exclude" | "partition" | "predsort" | "phrase" | "apply",
            1..,
        ) => (named("a goal that runs other goals"), "write a recursive predicate instead"),
        ("=.." | "copy_term" | "@<" | "@=<" | "@>" | "@>=" | "=@=" | "\\=@=", 2)
        | ("functor" | "arg" | "compare", 3) => {
            (named("inspecting terms"), "match patterns with `=`, and compare integers with `<`")
        }
        ("{}", 1) => (
            "`{}/1` of `library(clpr)`".into(),
            "there are no floats; on integers, write `#=` and its kin",
        ),
        ("find_chr_constraint" | "current_chr_constraint" | "chr_show_store", 1) => {
            (named("reading the store"), "match the constraint in a head, or call `store` in Rust")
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
pub(crate) fn check_definable(name: &str, arity: usize, tree: &Tree, span: Span) -> Attempt<()> {
    let (message, help) = match (name, arity) {
        // SWI-Prolog has these only from a library, if at all.
        _ if tree.is_prolog
            && (name.starts_with(['#', '!']) && arity == 2 || matches!(name, "in" | "<=")) =>
        {
            return Ok(());
        }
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

/// Whether Prolog's arithmetic, as far as it is supported, has this function.
pub fn is_function(name: &str, arity: usize) -> bool {
    match arity {
        1 => name == "+" || unary(name).is_some(),
        2 => binary(name, Dialect::Prolog).is_some(),
        _ => false,
    }
}

pub fn unary(name: &str) -> Option<Unary> {
    match name {
        "-" => Some(Unary::Negate),
        "abs" => Some(Unary::Abs),
        "sign" => Some(Unary::Sign),
        _ => None,
    }
}

pub fn binary(name: &str, dialect: Dialect) -> Option<Binary> {
    Some(match name {
        "+" => Binary::Add,
        "-" => Binary::Subtract,
        "*" => Binary::Multiply,
        "//" => Binary::Quotient,
        "/" if dialect == Dialect::Spec => Binary::Quotient,
        "div" => Binary::Div,
        "mod" => Binary::Mod,
        "rem" => Binary::Rem,
        "min" => Binary::Min,
        "max" => Binary::Max,
        _ => return None,
    })
}
