//! What a store says of some terms, detached from the store: an answer, a call or a clause.

use super::store::{Cell, MOST_NODES};
use super::{Linear, Literal, Outcome, Store, System};
use crate::logic::{Relation, Term, VarId};

/// The tuples `terms` for which `literals` hold, whatever the variables' values.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Projection {
    /// Variables are numbered in order of first occurrence.
    pub terms: Vec<Term>,
    /// That a variable is an integer comes before any linear constraint on it.
    pub literals: Vec<Literal>,
    /// How many variables occur in `terms`. The others are hidden: they could not be eliminated.
    pub visible: usize,
    pub variables: usize,
    /// If false, it may hold more tuples than it should.
    pub exact: bool,
}

impl Projection {
    /// All tuples of a length, in place of some that could not be worked out.
    pub fn unknown(length: usize) -> Projection {
        let terms = Term::variables(length);
        Projection { terms, literals: Vec::new(), visible: length, variables: length, exact: false }
    }

    /// A superset that has no hidden variable, and is taken as meant.
    #[must_use]
    pub fn generalised(mut self) -> Projection {
        let visible = self.visible;
        if self.variables > visible {
            self.literals.retain(|literal| !literal.any_var(|var| var.index() >= visible));
        }
        Projection { variables: visible, exact: true, ..self }
    }
}

/// New numbers for a store's variables, given out in order.
struct Numbering {
    new: Vec<Option<VarId>>,
    old: Vec<VarId>,
}

impl Numbering {
    fn number(&mut self, var: VarId) -> Term {
        Term::Var(*self.new[var.index()].get_or_insert_with(|| {
            self.old.push(var);
            VarId(self.old.len() as u32 - 1)
        }))
    }
}

impl Store {
    pub fn project(&self, terms: &[Term]) -> Projection {
        let mut numbering = Numbering { new: vec![None; self.cells.len()], old: Vec::new() };
        let mut renamed = Vec::with_capacity(terms.len());
        for term in terms {
            match self.rebuild(term, &mut { MOST_NODES }, &mut |var| numbering.number(var)) {
                Some(term) => renamed.push(term),
                None => return Projection::unknown(terms.len()),
            }
        }
        let visible = numbering.old.len();
        let residue = self.residue(&|var| numbering.new[var.index()].is_none());
        let mut rename = |literal: &Literal| literal.substitute(&mut |var| numbering.number(var));
        let Some(residue) = residue.iter().map(&mut rename).collect::<Option<Vec<_>>>() else {
            return Projection::unknown(terms.len());
        };
        let mut literals = Vec::new();
        for (new, old) in numbering.old.iter().enumerate() {
            let var = Term::Var(VarId(new as u32));
            match &self.cells[old.index()] {
                Cell::Integer => literals.push(Literal::Integer(var)),
                Cell::Finite(set) => literals.push(Literal::In(var, set.clone())),
                _ => {}
            }
        }
        literals.extend(residue);
        let variables = numbering.old.len();
        Projection { terms: renamed, literals, visible, variables, exact: self.exact }
    }

    /// The waiting literals, less the hidden variables that can be eliminated exactly.
    fn residue(&self, is_hidden: &dyn Fn(VarId) -> bool) -> Vec<Literal> {
        let mut literals = self.waiting.clone();
        if !literals.iter().any(|literal| literal.any_var(is_hidden)) {
            return literals;
        }
        if !literals.iter().any(|literal| matches!(literal, Literal::In(..))) {
            // An atom that nothing else mentions satisfies all that is left on a free variable.
            let is_free = |var: VarId| matches!(self.cells[var.index()], Cell::Free);
            literals.retain(|literal| !literal.any_var(|var| is_hidden(var) && is_free(var)));
        }
        let attached = self.attached(&literals, is_hidden);
        if attached.len() < literals.len() && self.decide() == Outcome::Found(()) {
            literals = attached;
        }
        self.eliminate_integers(literals, is_hidden)
    }

    /// The literals that a chain of shared variables links to a visible one.
    fn attached(&self, literals: &[Literal], is_hidden: &dyn Fn(VarId) -> bool) -> Vec<Literal> {
        let mut reached = vec![false; self.cells.len()];
        let mut rest: Vec<&Literal> = literals.iter().collect();
        let mut attached = Vec::new();
        let touches = |it: &Literal, reached: &[bool]| {
            it.any_var(|var| reached[var.index()] || !is_hidden(var))
        };
        while let Some(at) = rest.iter().position(|literal| touches(literal, &reached)) {
            let literal = rest.remove(at);
            literal.each_var(&mut |var| reached[var.index()] = true);
            attached.push(literal.clone());
        }
        attached
    }

    fn eliminate_integers(
        &self,
        literals: Vec<Literal>,
        is_hidden: &dyn Fn(VarId) -> bool,
    ) -> Vec<Literal> {
        let (mut system, mut others) = (System::default(), Vec::new());
        let mut locals = Vec::new();
        for literal in literals {
            match literal {
                Literal::Linear(linear) => {
                    locals.extend(linear.form.terms.iter().map(|(var, _)| *var));
                    system.0.push(Linear::clone(&linear));
                }
                other => others.push(other),
            }
        }
        locals.sort_unstable();
        locals.dedup();
        locals.retain(|&var| {
            is_hidden(var)
                && !others.iter().any(|literal| literal.any_var(|other| other == var))
                && !matches!(&self.cells[var.index()], Cell::Finite(set) if set.ranges().len() > 1)
        });
        for &var in &locals {
            if let Some((low, high)) = self.ends(var) {
                system.0.push(Linear::bound(var, Relation::Ge, low));
                system.0.push(Linear::bound(var, Relation::Le, high));
            }
        }
        while system.is_small()
            && let Some(var) =
                system.cheapest(|var| locals.contains(&var) && system.eliminates_exactly(var))
            && let Some(rest) = system.eliminate(var)
        {
            system = rest.tightened();
        }
        others.extend(system.0.into_iter().map(Literal::from));
        others
    }

    /// Says that `terms` begin a tuple of the projection, and gives the rest of that tuple.
    pub fn assume(&mut self, terms: &[Term], projection: &Projection) -> Option<Vec<Term>> {
        let mut values = Vec::with_capacity(projection.variables);
        for (term, pattern) in terms.iter().zip(&projection.terms) {
            if !self.unify_with_pattern(term, pattern, &mut values) {
                return None;
            }
        }
        while values.len() < projection.variables {
            values.push(self.fresh());
        }
        let mut value = |var: VarId| values[var.index()].clone();
        for literal in &projection.literals {
            let consistent = match literal.substitute(&mut value) {
                Some(literal) => self.add(&literal),
                None => self.forget(),
            };
            if !consistent {
                return None;
            }
        }
        self.exact &= projection.exact;
        let rest = projection.terms[terms.len()..].iter().map(|term| term.substitute(&mut value));
        self.settle().then(|| rest.collect())
    }

    /// `values` holds what the variables of the pattern that have been met so far stand for.
    fn unify_with_pattern(&mut self, term: &Term, pattern: &Term, values: &mut Vec<Term>) -> bool {
        match (self.walk(term).clone(), pattern) {
            (term, Term::Var(var)) if var.index() == values.len() => {
                values.push(term);
                true
            }
            (Term::Compound(f, args), Term::Compound(g, patterns)) => {
                let mut pairs = args.iter().zip(&**patterns);
                args.len() == patterns.len()
                    && f == *g
                    && pairs.all(|(arg, pattern)| self.unify_with_pattern(arg, pattern, values))
            }
            (term, _) => {
                let built = pattern.substitute(&mut |var| {
                    if var.index() == values.len() {
                        values.push(self.fresh());
                    }
                    values[var.index()].clone()
                });
                self.unify(&term, &built)
            }
        }
    }
}
