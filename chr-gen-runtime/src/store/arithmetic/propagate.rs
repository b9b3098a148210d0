//! Telling linear constraints, and propagating their bounds.

use alloc::sync::Arc;

use super::graph::Cycles;
use super::linear::fits;
use super::{Linear, Relation};
use crate::error::{Flow, require};
use crate::store::pending::{Pending, PendingId};
use crate::store::values::INFINITY;
use crate::store::{Few, Store, Value, Values, VarId};

/// How often one constraint may tighten bounds in one run. Constraints with no solution can raise
/// each other's bounds by one for as long as `i64` lasts; past this count they are only checked.
const MOST_REVISIONS: u32 = 256;

impl Store {
    /// Posts that the terms are integers, and that their sum and `constant` relate so to zero.
    pub fn linear(&mut self, sum: &[(i128, Value)], constant: i128, relation: Relation) -> Flow {
        sum.iter().try_for_each(|&(_, value)| self.integer(value))?;
        let linear = self.normalise(sum.iter().copied(), constant, relation)?;
        if let Some(outcome) = self.tell_simple(&linear) {
            return outcome;
        }
        if self.is_stored(&linear) {
            return Ok(());
        }
        require(!self.refutes(&linear))?;
        let vars: Few<VarId> = linear.terms.iter().map(|&(_, var)| var).collect();
        let id = self.suspend(Pending::Linear(Arc::new(linear)), &vars);
        self.enqueue(id);
        vars.into_iter().for_each(|var| self.touch(var));
        Ok(())
    }

    /// Tells a constraint that need not wait, if this is one.
    fn tell_simple(&mut self, linear: &Linear) -> Option<Flow> {
        let &Linear { constant, relation, .. } = linear;
        if let Some((x, y)) = linear.difference() {
            return match relation {
                Relation::Le => Some(self.add_edge(x, y, -constant, Cycles::All)),
                Relation::Eq if constant == 0 => Some(self.alias(x, y)),
                Relation::Ne if constant == 0 => Some(self.differ(Value::var(x), Value::var(y))),
                Relation::Eq => Some(self.add_offset(x, y, -constant)),
                Relation::Ne => None,
            };
        }
        let (factor, var) = match linear.terms[..] {
            [] => return Some(require(relation.holds(constant))),
            [term] => term,
            _ => return None,
        };
        let root = -constant * factor;
        Some(match relation {
            Relation::Le if factor > 0 => self.clamp(var, -INFINITY, root),
            Relation::Le => self.clamp(var, root, INFINITY),
            Relation::Eq => self.clamp(var, root, root),
            Relation::Ne if i64::try_from(root).is_err() => Ok(()),
            Relation::Ne => self.narrow(var, &Values::range(root, root).complement()),
        })
    }

    pub(in crate::store) fn revise_linear(&mut self, id: PendingId, posted: &Linear) -> Flow {
        let linear = self.normalise(posted.values(), posted.constant, posted.relation)?;
        if let Some(outcome) = self.tell_simple(&linear) {
            self.retire(id);
            return outcome;
        }
        let (run, count) = &mut self.pending[id].revisions;
        *count = if *run == self.run.number { *count + 1 } else { 0 };
        *run = self.run.number;
        let count = *count;
        if count == MOST_REVISIONS / 16 {
            require(!self.refutes(&linear))?;
        }
        if self.signature.asks_order {
            // A change to one variable can decide a guard on the others.
            self.notify(linear.terms.iter().map(|&(_, var)| var));
        }
        match linear.relation {
            Relation::Ne => require(!self.is_pinned(&linear)),
            _ if count > MOST_REVISIONS => Ok(()),
            Relation::Le => self.tighten(&linear),
            Relation::Eq => {
                self.tighten(&linear)?;
                self.tighten(&linear.side(-1, 0))
            }
        }
    }

    /// Narrows each variable of `terms + constant <= 0` to what the others' least values leave it.
    fn tighten(&mut self, linear: &Linear) -> Flow {
        if !linear.terms.iter().all(|&(_, var)| self.is_unbound(var)) {
            // The binding has queued the constraint again.
            return Ok(());
        }
        let least: Few<_> = linear.terms.iter().map(|&(k, var)| self.least(k, var)).collect();
        let endless = least.iter().filter(|least| least.is_none()).count();
        let add = |sum: i128, least: &i128| fits(sum.checked_add(*least));
        let Ok(total) = least.iter().flatten().try_fold(linear.constant, add) else {
            return Ok(());
        };
        for (&(factor, var), own) in linear.terms.iter().zip(least) {
            if endless == usize::from(own.is_none())
                && let Ok(room) = fits(own.unwrap_or(0).checked_sub(total))
            {
                let bound = if factor.abs() == 1 { room } else { room.div_euclid(factor.abs()) };
                let (low, high) = if factor > 0 { (-INFINITY, bound) } else { (-bound, INFINITY) };
                self.clamp(var, low, high)?;
            }
        }
        Ok(())
    }
}
