//! What still stands between a propagated store and a solution.
//!
//! Domains, bounds and differences alone are always satisfiable once propagated. Any other
//! constraint that is left needs a decision on one of its variables.

use alloc::vec;
use alloc::vec::Vec;
use core::cmp::Ordering;

use super::arithmetic::Direction;
use super::pending::{Pending, PendingId};
use super::variable::Domain;
use super::{Relation, Store, Value, VarId};
use crate::error::Flow;
use crate::signature::Meaning;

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
    /// A disequality that holds unless the sum is zero.
    settles: Option<PendingId>,
}

impl Store {
    pub(crate) fn decide_sign(&mut self, sign: &Sign, outcome: Ordering) -> Flow {
        let factor = match outcome {
            Ordering::Less => 1,
            Ordering::Equal => return self.linear(&sign.sum, sign.constant, Relation::Eq),
            Ordering::Greater => -1,
        };
        sign.settles.into_iter().for_each(|id| self.retire(id));
        let sum: Vec<_> = sign.sum.iter().map(|&(own, value)| (factor * own, value)).collect();
        self.linear(&sum, factor * sign.constant + 1, Relation::Le)
    }

    /// A decision that some constraint on an unbound variable needs.
    pub(crate) fn obstacle(&self, var: VarId) -> Option<Obstacle> {
        if self.is_in_table(var) || self.may_concern_declared(var) {
            return Some(Obstacle::Finite(var));
        }
        let waiting = self.pending_on(var).find_map(|id| match &self.pending[id].constraint {
            Pending::Member(..) | Pending::Tie(..) | Pending::Table(..) => {
                Some(Obstacle::Finite(var))
            }
            Pending::Differ(differ) => self.differ_obstacle(id, &self.unifier(&differ.pairs)?),
            Pending::Linear(linear) => {
                let vars = self.vars_of(linear.values().map(|(_, value)| value));
                let finite = vars.iter().filter_map(|&var| Some((self.domain_size(var)?, var)));
                Some(match finite.min() {
                    _ if linear.relation == Relation::Ne => {
                        let sum = linear.values().collect();
                        Obstacle::Sign(Sign { sum, constant: linear.constant, settles: Some(id) })
                    }
                    Some((_, var)) => Obstacle::Finite(var),
                    None => Obstacle::Endless(var),
                })
            }
        });
        waiting.or_else(|| self.gap_obstacle(var))
    }

    /// Whether hand-written rules, which are all that a declared constraint means, may be waiting for
    /// one of a variable's finitely many values.
    fn may_concern_declared(&self, var: VarId) -> bool {
        !self.watchers(var).is_empty()
            && self.domain_size(var).is_some()
            && self.signature.predicates.iter().any(|it| matches!(it.meaning, Meaning::Rules))
    }

    fn differ_obstacle(&self, id: PendingId, pairs: &[(Value, Value)]) -> Option<Obstacle> {
        // A variable that may be any atom can take one that nothing else has.
        let is_open = |side: Value| side.as_var().is_some_and(|var| self.domain(var).open);
        if pairs.iter().any(|&(a, b)| is_open(a) || is_open(b)) {
            return None;
        }
        let (a, b) = pairs[0];
        let mut vars = [a, b].into_iter().filter_map(Value::as_var);
        Some(match vars.find(|&var| self.domain_size(var).is_some()) {
            Some(var) => Obstacle::Finite(var),
            None => {
                Obstacle::Sign(Sign { sum: vec![(1, a), (-1, b)], constant: 0, settles: Some(id) })
            }
        })
    }

    /// Differences are decided on ranges, so a domain with gaps is split at the first.
    fn gap_obstacle(&self, var: VarId) -> Option<Obstacle> {
        let ordered = [Direction::Up, Direction::Down].map(|way| self.edges(var, way).next());
        if matches!(self.vars[var].domain, Domain::Range(..)) || ordered.iter().all(Option::is_none)
        {
            return None;
        }
        match self.domain(var).ranges() {
            &[(_, end), _, ..] => Some(Obstacle::Sign(Sign {
                sum: vec![(1, Value::var(var))],
                constant: -end - 1,
                settles: None,
            })),
            _ => None,
        }
    }
}
