//! Terms, constraints and rules as text in the spec's syntax.

mod chr;
mod listing;
mod walk;

use std::fmt::Write;

pub use chr::chr;
pub use listing::{listing, main_listing, reason};

use crate::logic::{
    CONS, Call, Constraint, NIL, Name, PredId, Primitive, QUOTED_NIL, Relation, Set, Shape, Sum,
    Term, VarId,
};
use crate::program::{Clause, Native, Program, TypeTest};
use crate::rules::{Kind, Rule};

/// Prints the parts of one clause, task or rule.
#[derive(Clone, Copy)]
pub struct Printer<'a> {
    program: &'a Program,
    variables: &'a [Name],
}

impl<'a> Printer<'a> {
    pub fn new(program: &'a Program, variables: &'a [Name]) -> Self {
        Printer { program, variables }
    }

    pub fn term(&self, term: &Term) -> String {
        match term {
            Term::Var(var) => self.variable(*var),
            Term::Int(value) => value.to_string(),
            Term::Atom(name) => atom(name),
            Term::Compound(name, args) => match as_cons(term) {
                Some(_) => self.list(term),
                // Without the quotes these could be read back as arithmetic.
                None if matches!(
                    (&**name, args.len()),
                    ("abs" | "sign", 1) | ("min" | "max", 2)
                ) =>
                {
                    self.application(&format!("'{name}'"), args)
                }
                None => self.application(&atom(name), args),
            },
        }
    }

    pub fn call(&self, call: &Call) -> String {
        if let (Some(Native::Product), [x, y, z]) =
            (self.program.predicate(call.pred).native, &call.args[..])
        {
            return format!("{} = {} * {}", self.term(z), self.term(x), self.term(y));
        }
        if let Some(pred) = self.program.predicate(call.pred).negates {
            return format!("not {}", self.call(&Call { pred, args: call.args.clone() }));
        }
        let name = atom(&self.program.predicate(call.pred).name);
        if call.args.is_empty() { name } else { self.application(&name, &call.args) }
    }

    pub fn primitive(&self, primitive: &Primitive) -> String {
        match primitive {
            Primitive::Eq(left, right) => format!("{} = {}", self.term(left), self.term(right)),
            Primitive::Ne(left, right) => format!("{} != {}", self.term(left), self.term(right)),
            Primitive::Compare(left, relation, right) => {
                format!("{} {} {}", self.sum(left), symbol(*relation), self.sum(right))
            }
            Primitive::In(term, set) => format!("{} in {}", self.term(term), self.set(set)),
            Primitive::NotIn(term, set) => format!("{} not in {}", self.term(term), self.set(set)),
            Primitive::Integer(term) => format!("integer({})", self.term(term)),
            Primitive::Unlike(term, Shape::Integer) => format!("not integer({})", self.term(term)),
            Primitive::Unlike(term, Shape::Functor(name, arity)) => {
                let pattern =
                    Term::Compound(name.clone(), vec![Term::Var(VarId(0)); *arity].into());
                format!(
                    "not {} = {}",
                    self.term(term),
                    Printer::new(self.program, &["_".into()]).term(&pattern)
                )
            }
        }
    }

    pub fn constraint(&self, constraint: &Constraint) -> String {
        match constraint {
            Constraint::Call(call) => self.call(call),
            Constraint::Primitive(primitive) => self.primitive(primitive),
        }
    }

    /// The constraints, with commas between them.
    pub fn conjunction(&self, constraints: &[Constraint]) -> String {
        join(constraints, ", ", |constraint| self.constraint(constraint))
    }

    /// The rule as the paper writes it, without a full stop.
    pub fn rule(&self, rule: &Rule) -> String {
        let (arrow, between, empty) = match rule.kind {
            Kind::Failure => ("==>", ", ", "false"),
            Kind::Simplification => ("<=>", ", ", "true"),
            Kind::Propagation => ("==>", ", ", "true"),
            Kind::Splitting => ("==>", " ; ", "false"),
        };
        let rhs = join(&rule.rhs, between, |constraint| self.constraint(constraint));
        let rhs = if rhs.is_empty() { empty } else { &rhs };
        format!("{} {arrow} {rhs}", self.conjunction(&rule.lhs))
    }

    fn variable(&self, var: VarId) -> String {
        self.variables.get(var.index()).map_or_else(|| format!("_{}", var.0), Name::to_string)
    }

    fn application(&self, name: &str, args: &[Term]) -> String {
        format!("{name}({})", join(args, ", ", |arg| self.term(arg)))
    }

    fn list(&self, mut rest: &Term) -> String {
        let mut items = Vec::new();
        while let Some((head, tail)) = as_cons(rest) {
            items.push(self.term(head));
            rest = tail;
        }
        match rest {
            Term::Atom(name) if &**name == NIL => format!("[{}]", items.join(", ")),
            _ => format!("[{}|{}]", items.join(", "), self.term(rest)),
        }
    }

    pub(crate) fn sum(&self, sum: &Sum) -> String {
        let mut text = String::new();
        for (factor, term) in &sum.0 {
            let (value, name) = match term {
                Term::Int(value) => (i128::from(*factor) * i128::from(*value), None),
                other => (i128::from(*factor), Some(self.term(other))),
            };
            text += match (text.is_empty(), value < 0) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            text += &match (value.abs(), name) {
                (size, None) => size.to_string(),
                (1, Some(name)) => name,
                (size, Some(name)) => format!("{size} * {name}"),
            };
        }
        if text.is_empty() { "0".into() } else { text }
    }

    fn set(&self, set: &Set) -> String {
        /// The longest run of integers that is spelt out between braces.
        const SPELT_OUT: u64 = 64;
        if let ([(low, high)], []) = (set.ranges(), set.others())
            && high.abs_diff(*low) > 1
        {
            return format!("{low}..={high}");
        }
        let ranges = set.ranges().iter().map(|&(low, high)| {
            if high.abs_diff(low) < SPELT_OUT {
                join(low..=high, ", ", |value| value.to_string())
            } else {
                format!("{low}..={high}")
            }
        });
        let others = set.others().iter().map(|term| self.term(term));
        format!("{{{}}}", join(ranges.chain(others), ", ", |member| member))
    }
}

/// The atom, in quotes unless it is a plain ASCII name.
pub fn atom(name: &str) -> String {
    let plain = name.starts_with(|first: char| first.is_ascii_lowercase())
        && name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_');
    if plain || name == NIL {
        return name.into();
    }
    let name = if name == QUOTED_NIL { NIL } else { name };
    let mut text = String::from("'");
    for letter in name.chars() {
        match letter {
            '\'' | '\\' => text.extend(['\\', letter]),
            '\n' => text += "\\n",
            '\t' => text += "\\t",
            // rustc refuses the marks of text direction in the comments and literals it compiles.
            '\0'..='\x1f'
            | '\x7f'..='\u{9f}'
            | '\u{2028}'..='\u{202e}'
            | '\u{2066}'..='\u{2069}' => {
                let _ = write!(text, "\\x{:x}\\", u32::from(letter));
            }
            _ => text.push(letter),
        }
    }
    text + "'"
}

/// `name/arity`, in backticks.
pub fn clause(program: &Program, pred: PredId, clause: &Clause) -> String {
    let printer = Printer::new(program, &clause.variables);
    let calls = clause.calls.iter().map(|it| printer.call(it));
    let body =
        Vec::from_iter(clause.primitives.iter().map(|it| printer.primitive(it)).chain(calls));
    let head = printer.call(&Call { pred, args: clause.head.clone() });
    if body.is_empty() { format!("{head}.") } else { format!("{head} :- {}.", body.join(", ")) }
}

pub fn indicator(program: &Program, pred: PredId) -> String {
    let predicate = program.predicate(pred);
    format!("`{}/{}`", atom(&predicate.name), predicate.arity())
}

fn join<T>(
    items: impl IntoIterator<Item = T>,
    between: &str,
    text: impl FnMut(T) -> String,
) -> String {
    items.into_iter().map(text).collect::<Vec<_>>().join(between)
}

fn as_cons(term: &Term) -> Option<(&Term, &Term)> {
    match term {
        Term::Compound(name, args) if &**name == CONS && args.len() == 2 => {
            Some((&args[0], &args[1]))
        }
        _ => None,
    }
}

fn symbol(relation: Relation) -> &'static str {
    match relation {
        Relation::Eq => "=",
        Relation::Ne => "!=",
        Relation::Le => "<=",
        Relation::Lt => "<",
        Relation::Ge => ">=",
        Relation::Gt => ">",
    }
}

pub(crate) fn type_test(kind: TypeTest) -> &'static str {
    match kind {
        TypeTest::Var => "var",
        TypeTest::Nonvar => "nonvar",
        TypeTest::Ground => "ground",
        TypeTest::Integer => "integer",
        TypeTest::Atom | TypeTest::Name => "atom",
        TypeTest::List => "is_list",
        TypeTest::Atomic => "atomic",
        TypeTest::Compound => "compound",
    }
}
