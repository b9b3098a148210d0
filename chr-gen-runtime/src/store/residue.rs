//! What still stands between a propagated store and a solution.
//!
//! Domains, bounds and differences alone are always satisfiable once propagated. Any other
//! constraint that is left needs a decision on one of its variables.

use alloc::vec;
use alloc::vec::Vec;

use super::arithmetic::Direction;
use super::pending::Pending;
use super::variable::Domain;
use super::{Store, Value, VarId};

/// The decision that a constraint needs.
pub(crate) enum Obstacle {
    /// The value of a variable that has finitely many.
    Finite(VarId),
    /// The sign of a sum of integers and a constant.
    Sign(Vec<(i128, Value)>, i128),
    /// The value of an integer variable that has endlessly many.
    Endless(VarId),
}

impl Store {
    /// A decision that some constraint on an unbound variable needs.
    pub(crate) fn obstacle(&self, var: VarId) -> Option<Obstacle> {
        if self.is_in_table(var) {
            return Some(Obstacle::Finite(var));
        }
        let waiting = self.pending_on(var).find_map(|id| match &self.pending[id].constraint {
            Pending::Member(..) | Pending::Tie(..) | Pending::Table(..) => {
                Some(Obstacle::Finite(var))
            }
            Pending::Differ(differ) => self.differ_obstacle(&differ.pairs),
            Pending::Linear(linear) => {
                let vars = self.vars_of(linear.values().map(|(_, value)| value));
                let finite = vars.iter().filter_map(|&var| Some((self.domain_size(var)?, var)));
                Some(match finite.min() {
                    _ if linear.relation == super::Relation::Ne => {
                        Obstacle::Sign(linear.values().collect(), linear.constant)
                    }
                    Some((_, var)) => Obstacle::Finite(var),
                    None => Obstacle::Endless(var),
                })
            }
        });
        waiting.or_else(|| self.gap_obstacle(var))
    }

    fn differ_obstacle(&self, pairs: &[(Value, Value)]) -> Option<Obstacle> {
        // A variable that may be any atom can take one that nothing else has.
        let is_open = |side: Value| side.as_var().is_some_and(|var| self.domain(var).open);
        if pairs.iter().any(|&(a, b)| is_open(a) || is_open(b)) {
            return None;
        }
        let (a, b) = pairs[0];
        let mut vars = [a, b].into_iter().filter_map(Value::as_var);
        Some(match vars.find(|&var| self.domain_size(var).is_some()) {
            Some(var) => Obstacle::Finite(var),
            None => Obstacle::Sign(vec![(1, a), (-1, b)], 0),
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
            &[(_, end), _, ..] => Some(Obstacle::Sign(vec![(1, Value::var(var))], -end - 1)),
            _ => None,
        }
    }
}
