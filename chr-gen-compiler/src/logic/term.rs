//! Finite trees.

use std::rc::Rc;

/// The text of an atom, a functor, a predicate or a variable.
pub type Name = Rc<str>;

/// The atom that ends a list.
pub const NIL: &str = "[]";
/// The name of `'[]'`, which SWI-Prolog tells from the empty list. It sorts as that atom does.
pub const QUOTED_NIL: &str = "[]\0";
/// The functor of `[H|T]`.
pub const CONS: &str = "[|]";

/// A variable, numbered from zero within its clause, task or rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VarId(pub u32);

impl VarId {
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The variables of the terms, in order of first occurrence.
    pub fn all_in(terms: &[Term]) -> Vec<VarId> {
        let mut all = Vec::new();
        terms.iter().for_each(|term| term.each_var(&mut |var| var.add_to(&mut all)));
        all
    }

    /// Appends the variable unless it is listed.
    pub fn add_to(self, list: &mut Vec<VarId>) {
        if !list.contains(&self) {
            list.push(self);
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Term {
    Var(VarId),
    Int(i64),
    Atom(Name),
    /// Has at least one argument.
    Compound(Name, Rc<[Term]>),
}

impl Term {
    /// The variables `0..count`.
    pub fn variables(count: usize) -> Vec<Term> {
        (0..count as u32).map(|index| Term::Var(VarId(index))).collect()
    }

    /// The arguments of a compound; none for any other term.
    pub fn args(&self) -> &[Term] {
        match self {
            Term::Compound(_, args) => args,
            _ => &[],
        }
    }

    /// Whether `part` is the term or lies within it.
    pub fn contains(&self, part: &Term) -> bool {
        self == part || self.args().iter().any(|arg| arg.contains(part))
    }

    pub fn is_ground(&self) -> bool {
        match self {
            Term::Var(_) => false,
            Term::Int(_) | Term::Atom(_) => true,
            Term::Compound(_, args) => args.iter().all(Term::is_ground),
        }
    }

    /// Visits every occurrence of a variable, left to right.
    pub fn each_var(&self, visit: &mut dyn FnMut(VarId)) {
        match self {
            Term::Var(var) => visit(*var),
            Term::Int(_) | Term::Atom(_) => {}
            Term::Compound(_, args) => args.iter().for_each(|arg| arg.each_var(visit)),
        }
    }

    #[must_use]
    pub fn substitute(&self, with: &mut dyn FnMut(VarId) -> Term) -> Term {
        match self {
            Term::Var(var) => with(*var),
            Term::Int(_) | Term::Atom(_) => self.clone(),
            Term::Compound(name, args) => {
                Term::Compound(name.clone(), args.iter().map(|arg| arg.substitute(with)).collect())
            }
        }
    }
}
