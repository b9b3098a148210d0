//! Operators, with SWI-Prolog's priorities.

use std::collections::BTreeMap;

use crate::logic::Name;
use crate::source::Dialect;

/// How loosely an operator binds.
pub type Priority = u16;

/// A whole clause or rule.
pub const SENTENCE: Priority = 1200;
pub const BAR: Priority = 1105;
pub const DISJUNCTION: Priority = 1100;
pub const CONJUNCTION: Priority = 1000;
/// An argument or a member of a list.
pub const ARGUMENT: Priority = 999;
pub const COMPARISON: Priority = 700;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fixity {
    Prefix,
    Infix,
    Postfix,
}

/// An operator's priority, and the most that each operand's may be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operator {
    pub priority: Priority,
    pub left: Priority,
    pub right: Priority,
}

impl Operator {
    /// From Prolog's notation, such as `yfx`.
    pub fn new(priority: Priority, kind: &str) -> Operator {
        let operand = |same: bool| priority.saturating_sub(u16::from(!same));
        Operator {
            priority,
            left: operand(kind.starts_with('y')),
            right: operand(kind.ends_with('y')),
        }
    }
}

/// A priority, a kind such as `yfx`, and names with spaces between them.
type Row = (Priority, &'static str, &'static str);

/// What SWI-Prolog has once `library(chr)` and `library(clpfd)` are loaded, and spec syntax too.
const SHARED: &[Row] = &[
    (SENTENCE, "fx", ":- ?-"),
    (SENTENCE, "xfx", ":- --> => @"),
    (1190, "xfx", "pragma"),
    (1180, "xfx", "==> <=>"),
    (1130, "xfx", "--->"),
    (DISJUNCTION, "xfy", ";"),
    (DISJUNCTION, "xfx", r"\"),
    (1050, "xfy", "-> *->"),
    (900, "fy", r"\+"),
    (760, "yfx", "#<==>"),
    (750, "xfy", "#==>"),
    (750, "yfx", "#<=="),
    (740, "yfx", r"#\/"),
    (720, "yfx", r"#/\"),
    (COMPARISON, "xfx", r"= \= == \== < =< > >= =:= =\= is as =.. @< @=< @> @>= =@= \=@="),
    (COMPARISON, "xfx", r"in ins #= #\= #< #=< #> #>="),
    (500, "yfx", r"+ - \/ /\"),
    (400, "yfx", "* / // mod rem div xor << >>"),
    (200, "xfx", "**"),
    (200, "xfy", "^"),
    (200, "fy", r"- + \"),
];

/// The rest of SWI-Prolog's, but for `,` and `|`, which are tokens of their own, and the `.` of dicts.
const PROLOG: &[Row] = &[
    (1150, "fx", "? chr_constraint chr_declaration chr_preprocessor chr_type constraints handler"),
    (1150, "fx", "rules discontiguous dynamic initialization meta_predicate module_transparent"),
    (1150, "fx", "multifile public table thread_initialization thread_local volatile"),
    (800, "xfx", ":="),
    (730, "yfx", r"#\"),
    (710, "fy", r"#\"),
    (COMPARISON, "xfx", ":< >:< in_set"),
    (600, "xfy", ":"),
    (500, "yfx", "#"),
    (450, "xfx", ".."),
    (400, "yfx", "rdiv"),
    (1, "fx", "$"),
];

const SPEC: &[Row] = &[
    (900, "fy", "not !"),
    (550, "xfx", ".. ..="),
    // Tighter than the `/` of a simpagation rule.
    (300, "yfx", "#"),
    (200, "fy", "?"),
];

/// Rust's spellings of comparisons. Prolog files take them too, where SWI-Prolog has a syntax error.
const RUST: &[Row] = &[(COMPARISON, "xfx", "!= !== <=")];

impl Fixity {
    /// From Prolog's notation, such as `yfx`.
    pub fn of(kind: &str) -> Option<Fixity> {
        match kind {
            "xfx" | "xfy" | "yfx" => Some(Fixity::Infix),
            "fx" | "fy" => Some(Fixity::Prefix),
            "xf" | "yf" => Some(Fixity::Postfix),
            _ => None,
        }
    }
}

/// The operators in force at some point of a source.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Operators(BTreeMap<(Fixity, Name), Operator>);

impl Operators {
    pub fn new(dialect: Dialect) -> Operators {
        let own = if dialect == Dialect::Spec { SPEC } else { PROLOG };
        let mut operators = Operators::default();
        for &(priority, kind, names) in [SHARED, RUST, own].into_iter().flatten() {
            operators.declare_all(priority, kind, names);
        }
        operators
    }

    fn declare_all(&mut self, priority: Priority, kind: &str, names: &str) {
        let fixity = Fixity::of(kind).expect("the tables hold only Prolog's kinds");
        for name in names.split(' ') {
            self.declare(fixity, name.into(), Operator::new(priority, kind));
        }
    }

    /// Priority zero takes an operator away.
    pub fn declare(&mut self, fixity: Fixity, name: Name, operator: Operator) {
        self.0.insert((fixity, name), operator);
    }

    pub fn get(&self, fixity: Fixity, name: &Name) -> Option<Operator> {
        self.0.get(&(fixity, name.clone())).copied().filter(|operator| operator.priority > 0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[ignore = "needs SWI-Prolog"]
    fn prolog_files_have_the_operators_of_swi_prolog() {
        let goal = "use_module(library(chr)), use_module(library(clpfd)), \
            forall(current_op(P, K, N), format('~w ~w ~w~n', [P, K, N]))";
        let mut swipl = std::process::Command::new("swipl");
        let output = swipl.args(["-g", goal, "-t", "halt"]).output().unwrap();
        let mut theirs = Operators::default();
        for line in String::from_utf8(output.stdout).unwrap().lines() {
            let [priority, kind, name] = line.split(' ').collect::<Vec<_>>()[..] else {
                panic!("`{line}` is no operator")
            };
            if !matches!(name, "," | "|" | ".") {
                theirs.declare_all(priority.parse().unwrap(), kind, name);
            }
        }
        RUST.iter().for_each(|&(priority, kind, names)| theirs.declare_all(priority, kind, names));
        for dialect in [Dialect::Prolog, Dialect::Chr] {
            assert_eq!(Operators::new(dialect), theirs);
        }
    }
}
