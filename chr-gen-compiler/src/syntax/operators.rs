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
#[derive(Clone, Copy, Debug)]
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

/// The operators in force at some point of a source.
pub struct Operators {
    dialect: Dialect,
    /// By `op` directives. Priority zero takes an operator away.
    declared: BTreeMap<(Fixity, Name), Operator>,
}

impl Operators {
    pub fn new(dialect: Dialect) -> Operators {
        Operators { dialect, declared: BTreeMap::new() }
    }

    pub fn declare(&mut self, fixity: Fixity, name: Name, operator: Operator) {
        self.declared.insert((fixity, name), operator);
    }

    pub fn get(&self, fixity: Fixity, name: &Name) -> Option<Operator> {
        if let Some(&declared) = self.declared.get(&(fixity, name.clone())) {
            return Some(declared).filter(|declared| declared.priority > 0);
        }
        let (priority, kind) = match fixity {
            Fixity::Prefix => self.prefix(name)?,
            Fixity::Infix => self.infix(name)?,
            Fixity::Postfix => return None,
        };
        Some(Operator::new(priority, kind))
    }

    fn prefix(&self, name: &str) -> Option<(Priority, &'static str)> {
        Some(match name {
            ":-" | "?-" => (SENTENCE, "fx"),
            "\\+" => (900, "fy"),
            "-" | "+" | "?" | "\\" => (200, "fy"),
            "not" | "!" if self.dialect == Dialect::Spec => (900, "fy"),
            _ if self.dialect == Dialect::Spec => return None,
            "chr_constraint" | "chr_type" | "chr_declaration" | "constraints" | "handler"
            | "dynamic" | "discontiguous" | "initialization" | "meta_predicate" | "multifile"
            | "public" | "table" => (1150, "fx"),
            "#\\" => (710, "fy"),
            _ => return None,
        })
    }

    fn infix(&self, name: &str) -> Option<(Priority, &'static str)> {
        Some(match name {
            ":-" | "-->" | "=>" | "@" => (SENTENCE, "xfx"),
            "pragma" => (1190, "xfx"),
            "==>" | "<=>" => (1180, "xfx"),
            "--->" => (1130, "xfx"),
            ";" => (DISJUNCTION, "xfy"),
            "\\" => (DISJUNCTION, "xfx"),
            "->" | "*->" => (1050, "xfy"),
            "#<==>" | "#==>" | "#<==" | "#\\/" | "#/\\" => (760, "yfx"),
            "=" | "!=" | "\\=" | "==" | "!==" | "\\==" | "<" | "<=" | "=<" | ">" | ">=" | "=:="
            | "=\\=" | "is" | "in" | "ins" | "#=" | "#\\=" | "#<" | "#=<" | "#>" | "#>="
            | "=.." | "@<" | "@=<" | "@>" | "@>=" | "=@=" | "\\=@=" | "as" => (COMPARISON, "xfx"),
            // Tighter than the `/` of a simpagation rule.
            "#" if self.dialect == Dialect::Spec => (300, "yfx"),
            ".." | "..=" if self.dialect == Dialect::Spec => (550, "xfx"),
            "+" | "-" | "\\/" | "/\\" | "xor" | "#" => (500, "yfx"),
            ".." => (450, "xfx"),
            "*" | "/" | "//" | "mod" | "rem" | "div" | "<<" | ">>" => (400, "yfx"),
            "**" => (200, "xfx"),
            "^" => (200, "xfy"),
            ":" if self.dialect != Dialect::Spec => (200, "xfy"),
            _ => return None,
        })
    }
}
