//! A conjunction of literals in solved form.

use std::rc::Rc;

use super::Literal;
use crate::logic::{Set, Term, VarId};

/// The most nodes that one walk over terms visits. Bindings share subterms, so a short clause can
/// describe a tree that is far too large to walk.
pub(super) const MOST_NODES: usize = 1024;

/// What is known of one variable.
#[derive(Clone, Debug)]
pub(super) enum Cell {
    Free,
    Integer,
    /// Has two members or more.
    Finite(Rc<Set>),
    Bound(Term),
}

/// After any method has reported a contradiction, the store must be dropped.
#[derive(Clone, Debug)]
pub struct Store {
    pub(super) cells: Vec<Cell>,
    /// The literals that the cells do not express. They mention no bound variable.
    pub(super) waiting: Vec<Literal>,
    /// Whether a cell has changed since `waiting` was last reduced.
    pub(super) dirty: bool,
    /// False once a constraint has been forgotten.
    pub(super) exact: bool,
}

impl Store {
    /// A store that says nothing of the variables `0..variables`.
    pub fn new(variables: usize) -> Store {
        Store { cells: vec![Cell::Free; variables], waiting: Vec::new(), dirty: false, exact: true }
    }

    pub fn variables(&self) -> usize {
        self.cells.len()
    }

    /// Roughly how many times as long as a small store this one takes to copy and to decide.
    pub fn weight(&self) -> u64 {
        let (waiting, mut sums, mut width) = (self.waiting.len(), 0, 0);
        for literal in &self.waiting {
            if let Literal::Linear(sum) = literal
                && sum.edge().is_none()
            {
                sums += 1;
                width = width.max(sum.form.terms.len());
            }
        }
        let to_copy = waiting / 12 + self.cells.len() / 32;
        let to_decide = sums * waiting / 3 + waiting * waiting / 2048 + width.pow(3) / 1024;
        (1 + to_copy + to_decide) as u64
    }

    pub fn fresh(&mut self) -> Term {
        self.cells.push(Cell::Free);
        Term::Var(VarId(self.cells.len() as u32 - 1))
    }

    /// Follows bindings until it reaches something other than a bound variable.
    pub fn walk<'a>(&'a self, mut term: &'a Term) -> &'a Term {
        while let Term::Var(var) = term
            && let Cell::Bound(next) = &self.cells[var.0 as usize]
        {
            term = next;
        }
        term
    }

    /// The term with all bindings applied; `None` if it is too large.
    pub fn resolve(&self, term: &Term) -> Option<Term> {
        self.rebuild(term, &mut { MOST_NODES }, &mut Term::Var)
    }

    /// The value of each variable; `None` if one is too large or an equation was forgotten.
    pub fn substitution(&self) -> Option<Vec<Term>> {
        let variables = Term::variables(self.cells.len());
        self.exact.then(|| variables.iter().map(|var| self.resolve(var)).collect())?
    }

    /// Applies all bindings, and replaces the variables that are left.
    pub(super) fn rebuild(
        &self,
        term: &Term,
        fuel: &mut usize,
        with: &mut dyn FnMut(VarId) -> Term,
    ) -> Option<Term> {
        *fuel = fuel.checked_sub(1)?;
        Some(match self.walk(term) {
            Term::Var(var) => with(*var),
            Term::Compound(name, args) => {
                let mut rebuilt = Vec::with_capacity(args.len());
                for arg in &**args {
                    rebuilt.push(self.rebuild(arg, fuel, with)?);
                }
                Term::Compound(name.clone(), rebuilt.into())
            }
            constant => constant.clone(),
        })
    }

    pub fn is_integer(&self, term: &Term) -> bool {
        match self.walk(term) {
            Term::Int(_) => true,
            Term::Var(var) => match &self.cells[var.index()] {
                Cell::Finite(set) => set.others().is_empty(),
                cell => matches!(cell, Cell::Integer),
            },
            _ => false,
        }
    }

    /// A quick test that is false only if the terms cannot be equal. `other` is not of this store.
    pub fn may_equal(&self, term: &Term, other: &Term) -> bool {
        match (self.walk(term), other) {
            (_, Term::Var(_)) => true,
            (Term::Var(var), _) => match (&self.cells[var.index()], other) {
                (Cell::Integer, _) => matches!(other, Term::Int(_)),
                (Cell::Finite(set), Term::Compound(..)) => !set.others().is_empty(),
                (Cell::Finite(set), _) => set.contains(other),
                _ => true,
            },
            (Term::Compound(f, xs), Term::Compound(g, ys)) => xs.len() == ys.len() && f == g,
            (term, _) => term == other,
        }
    }
}
