//! The values that terms can take, where they are finitely many.

use std::rc::Rc;

use super::store::Cell;
use super::{Form, Literal, Outcome, Store, System};
use crate::logic::{Set, Term, VarId};

/// The most instances of a compound term that make a domain.
const MOST_INSTANCES: u128 = 256;
/// For each so many terms in a row, trying a value costs a step more.
const TERMS_PER_STEP: u128 = 16;

impl Store {
    /// A finite set that holds every value of the term, given `arithmetic` on the store's variables.
    pub fn values(&self, term: &Term, arithmetic: &System) -> Option<Set> {
        match self.resolve(term)? {
            Term::Var(var) => self.domain(var, arithmetic),
            term => {
                let domain = |var| Some((var, self.domain(var, arithmetic)?.into()));
                let variables = VarId::all_in(std::slice::from_ref(&term));
                let domains: Vec<_> = variables.into_iter().map(domain).collect::<Option<_>>()?;
                let product = Product { terms: vec![term], domains };
                (product.len() <= MOST_INSTANCES).then(|| product.rows().flatten().collect())
            }
        }
    }

    fn domain(&self, var: VarId, arithmetic: &System) -> Option<Set> {
        let known = match &self.cells[var.index()] {
            Cell::Finite(set) => Some(&**set),
            _ => None,
        };
        let is_related = |row: &super::Linear| row.form.coefficient(var) != 0;
        if !self.is_integer(&Term::Var(var)) || !arithmetic.0.iter().any(is_related) {
            return known.cloned();
        }
        let Some((low, high)) = arithmetic.bounds(&Form::var(var)) else {
            return Some(Set::default());
        };
        let end = |bound: Option<i128>| i64::try_from(bound?).ok();
        match (end(low).zip(end(high)).map(|range| Set::new([range], [])), known) {
            (Some(range), Some(known)) => Some(known.intersection(&range)),
            (range, known) => range.or(known.cloned()),
        }
    }

    /// The values of `terms` in all solutions, possibly with repeats. `None` if they are not known
    /// to be finitely many, are more than `most`, or take more than `steps` to find.
    pub fn rows(&self, terms: &[Term], most: usize, steps: &mut u64) -> Option<Vec<Vec<Term>>> {
        let terms: Vec<Term> =
            terms.iter().map(|term| self.resolve(term)).collect::<Option<_>>()?;
        let mut store = self.clone();
        let mut unbounded = VarId::all_in(&terms);
        unbounded.retain(|var| !matches!(self.cells[var.index()], Cell::Finite(_)));
        for var in unbounded {
            let domain = self.domain(var, &self.arithmetic())?;
            if !store.tell(&Literal::In(Term::Var(var), domain.into())) {
                return Some(Vec::new());
            }
        }
        let mut products = Vec::new();
        store.label(&terms, &mut (most as u128), steps, &mut products)?;
        Some(products.iter().flat_map(Product::rows).collect())
    }

    /// Fixes variables of `terms` until those that are left are independent.
    fn label(
        &self,
        terms: &[Term],
        room: &mut u128,
        steps: &mut u64,
        products: &mut Vec<Product>,
    ) -> Option<()> {
        let terms: Vec<Term> =
            terms.iter().map(|term| self.resolve(term)).collect::<Option<_>>()?;
        let domain = |var: VarId| match &self.cells[var.index()] {
            Cell::Finite(set) => Some((var, set.clone())),
            _ => None,
        };
        let domains: Vec<_> =
            VarId::all_in(&terms).into_iter().map(domain).collect::<Option<_>>()?;
        let mut constrained = vec![false; self.cells.len()];
        for literal in &self.waiting {
            literal.each_var(&mut |var| constrained[var.index()] = true);
        }
        let dependent = domains.iter().filter(|(var, _)| constrained[var.index()]);
        let Some((var, set)) = dependent.min_by_key(|(_, set)| set.len()) else {
            match self.decide() {
                Outcome::Refuted => {}
                Outcome::Found(()) if self.exact => {
                    let product = Product { terms, domains };
                    *room = room.checked_sub(product.len())?;
                    products.push(product);
                }
                _ => return None,
            }
            return Some(());
        };
        let price = 1 + terms.len() as u128 / TERMS_PER_STEP;
        *steps = steps.checked_sub(u64::try_from(set.len() * price).ok()?)?;
        for value in set.iter() {
            let mut store = self.clone();
            if store.tell(&Literal::Eq(Term::Var(*var), value)) {
                store.label(&terms, room, steps, products)?;
            }
        }
        Some(())
    }
}

/// The instances of `terms` as their variables range independently over their domains.
struct Product {
    terms: Vec<Term>,
    domains: Vec<(VarId, Rc<Set>)>,
}

impl Product {
    fn len(&self) -> u128 {
        self.domains.iter().fold(1, |len, (_, set)| set.len().saturating_mul(len))
    }

    fn rows(&self) -> impl Iterator<Item = Vec<Term>> {
        let count = self.len() as usize;
        let members = |(var, set): &(VarId, Rc<Set>)| (*var, set.iter().take(count).collect());
        let domains: Vec<(VarId, Vec<Term>)> = self.domains.iter().map(members).collect();
        (0..count).map(move |number| {
            let mut value = |var: VarId| {
                let mut rest = number;
                for (other, members) in &domains {
                    if other.0 == var.0 {
                        return members[rest % members.len()].clone();
                    }
                    rest /= members.len();
                }
                Term::Var(var)
            };
            self.terms.iter().map(|term| term.substitute(&mut value)).collect()
        })
    }
}
