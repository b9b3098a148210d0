//! What still stands between a propagated store and a solution.
//!
//! Domains, bounds and differences alone are always satisfiable once propagated. Any other
//! constraint that is left needs a decision on one of its variables.

use alloc::vec;
use alloc::vec::Vec;
use core::cmp::Ordering;

use super::Store;
use crate::core::signature::Relation;
use crate::core::{Flow, PendingId, Side, SumId, Value, VarId};
use crate::propagators::{Global, Pair};
use crate::terms::Pending;

/// The most terms of a sum that are looked through for the smallest domain.
const LONGEST_SEARCHED: usize = 16;

/// The decision that a constraint needs.
pub(crate) enum Obstacle {
    /// The value of a variable that has finitely many.
    Finite(VarId),
    Sign(Sign),
    /// The value of an integer variable that has endlessly many.
    Endless(VarId),
}

/// Whether a sum of integers and a constant is below, at or above zero.
pub(crate) struct Sign {
    sum: Vec<(i128, Value)>,
    constant: i128,
    settles: Option<Disequality>,
}

/// A constraint that holds unless the sum of a [`Sign`] is zero.
#[derive(Clone, Copy)]
enum Disequality {
    Terms(PendingId),
    Sum(SumId),
}

impl Store {
    pub(crate) fn decide_sign(&mut self, sign: &Sign, outcome: Ordering) -> Flow {
        let factor = match outcome {
            Ordering::Less => 1,
            Ordering::Equal => return self.linear(&sign.sum, sign.constant, Relation::Eq),
            Ordering::Greater => -1,
        };
        match sign.settles {
            Some(Disequality::Terms(id)) => self.terms.pending.retire(id),
            Some(Disequality::Sum(id)) => self.sums.all.retire(id),
            None => {}
        }
        let sum: Vec<_> = sign.sum.iter().map(|&(own, value)| (factor * own, value)).collect();
        self.linear(&sum, factor * sign.constant + 1, Relation::Le)
    }

    /// Whether no constraint ties variables, but for tables.
    pub(crate) fn has_only_tables(&self) -> bool {
        let domains = &self.terms.domains;
        self.terms.pending.iter().next().is_none()
            && self.sums.all.iter().next().is_none()
            && self.reified.iter().next().is_none()
            && self.globals.all.iter().next().is_none()
            && self.differences.open(domains).next().is_none()
            && self.pairs.open(domains).next().is_none()
    }

    /// A decision that some constraint on an unbound variable needs.
    pub(crate) fn obstacle(&self, var: VarId) -> Option<Obstacle> {
        if self.tables.concern(var) {
            return Some(Obstacle::Finite(var));
        }
        let flag = |(_, &(flag, _)): (_, &(Value, _))| self.terms.resolve(flag).as_var();
        (self.reified.on(var).find_map(flag).map(Obstacle::Finite))
            .or_else(|| self.terms.pending.on(var).find_map(|it| self.pending_obstacle(var, it)))
            .or_else(|| self.pairs.on(var).find_map(|pair| self.pair_obstacle(pair)))
            .or_else(|| self.product_obstacle(var))
            .or_else(|| self.sum_obstacle(var))
            .or_else(|| self.gap_obstacle(var))
    }

    fn pending_obstacle(
        &self,
        var: VarId,
        (id, pending): (PendingId, &Pending),
    ) -> Option<Obstacle> {
        let differ = match pending {
            Pending::Differ(differ) => differ,
            Pending::Member(..) | Pending::Tie(..) => return Some(Obstacle::Finite(var)),
            // Its variable may be any atom.
            Pending::NotFunctor(..) => return None,
        };
        let pairs = self.terms.unifier(&differ.pairs)?;
        // A variable that may be any atom can take one that nothing else has.
        let is_open =
            |side: Value| side.as_var().is_some_and(|var| self.terms.domains.values(var).open);
        if pairs.iter().any(|&(a, b)| is_open(a) || is_open(b)) {
            return None;
        }
        let ((a, b), settles) = (pairs[0], Some(Disequality::Terms(id)));
        Some(self.disequality_obstacle(Sign { sum: vec![(1, a), (-1, b)], constant: 0, settles }))
    }

    fn pair_obstacle(&self, Pair { x, y, offset, relation, .. }: Pair) -> Option<Obstacle> {
        let (sum, constant) = (vec![(1, Value::var(x)), (-1, Value::var(y))], -i128::from(offset));
        let is_open = relation == Relation::Ne
            && self.terms.domains.is_unbound(x)
            && !self.entails_apart(&sum, constant);
        is_open.then(|| self.disequality_obstacle(Sign { sum, constant, settles: None }))
    }

    fn disequality_obstacle(&self, sign: Sign) -> Obstacle {
        let mut vars = sign.sum.iter().filter_map(|(_, value)| value.as_var());
        vars.find(|&var| self.terms.domains.size(var).is_some())
            .map_or(Obstacle::Sign(sign), Obstacle::Finite)
    }

    /// The other global constraints only follow from calls, which are proved.
    fn product_obstacle(&self, var: VarId) -> Option<Obstacle> {
        let (_, product) = self.globals.on(var).find(|it| matches!(it.1, Global::Product(_)))?;
        let (domains, vars) = (&self.terms.domains, self.terms.vars_of(product.terms().take(2)));
        let finite = vars.iter().filter_map(|&var| Some((domains.size(var)?, var))).min();
        let endless = Obstacle::Endless(vars.first().copied().unwrap_or(var));
        Some(finite.map_or(endless, |(_, var)| Obstacle::Finite(var)))
    }

    fn sum_obstacle(&self, var: VarId) -> Option<Obstacle> {
        let (id, linear) = self.sums.on(var).next().map(|(id, sum)| (id, &sum.linear))?;
        if linear.relation == Relation::Ne {
            let (sum, settles) = (linear.values().collect(), Some(Disequality::Sum(id)));
            return Some(Obstacle::Sign(Sign { sum, constant: linear.constant, settles }));
        }
        let domains = &self.terms.domains;
        if linear.terms.len() > LONGEST_SEARCHED && domains.size(var).is_some() {
            return Some(Obstacle::Finite(var));
        }
        let vars = linear.values().filter_map(|(_, value)| domains.resolve(value).as_var());
        let finite = vars.filter_map(|var| Some((domains.size(var)?, var)));
        Some(finite.min().map_or(Obstacle::Endless(var), |(_, var)| Obstacle::Finite(var)))
    }

    /// Differences are decided on ranges, so a domain with gaps is split at the first.
    fn gap_obstacle(&self, var: VarId) -> Option<Obstacle> {
        let domains = &self.terms.domains;
        Side::BOTH
            .into_iter()
            .find_map(|side| self.differences.open_links(domains, var, side).next())?;
        let &[(_, end), _, ..] = domains.values(var).ranges() else { return None };
        Some(Obstacle::Sign(Sign {
            sum: vec![(1, Value::var(var))],
            constant: -end - 1,
            settles: None,
        }))
    }
}
