//! Constraints on terms that wait for more to be known of their variables.

use alloc::sync::Arc;

use super::differ::Differ;
use super::{Functor, Terms};
use crate::core::{Flow, PendingId, Value, VarId};

/// Each is retired and posted anew when its variables are bound, so none changes its watches.
#[derive(Clone)]
pub(crate) enum Pending {
    Differ(Arc<Differ>),
    /// A compound term is one of these constants.
    Member(Value, Arc<[Value]>),
    /// A variable whose domain is a mask equals a compound term that is not ground yet.
    Tie(VarId, Value),
    NotFunctor(VarId, Functor),
}

impl Terms {
    pub(super) fn suspend(&mut self, constraint: Pending, vars: &[VarId]) -> PendingId {
        let id = self.pending.push(constraint);
        vars.iter().for_each(|&var| self.pending.watches.add(&mut self.domains, var, id));
        id
    }

    /// Revises a constraint. If it is a disequality that has come down to two variables, it gives
    /// those, since a propagator may know more about them.
    pub fn revise(&mut self, id: PendingId) -> Flow<Option<(VarId, VarId)>> {
        match self.pending.get(id).cloned() {
            None => {}
            Some(Pending::Differ(differ)) => return self.revise_differ(id, &differ),
            Some(Pending::Member(term, constants)) => {
                self.pending.retire(id);
                self.choose_among(term, &constants)?;
            }
            Some(Pending::NotFunctor(var, functor)) => {
                self.revise_functor(id, Value::var(var), functor)?;
            }
            Some(Pending::Tie(var, term)) => {
                self.pending.retire(id);
                self.unify(Value::var(var), term)?;
            }
        }
        Ok(None)
    }
}
