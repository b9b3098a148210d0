//! Primitive constraints that wait for more to be known of their variables.

use alloc::sync::Arc;

use super::arithmetic::Linear;
use super::differ::Differ;
use super::trail::Undo;
use super::{Store, Value, VarId};
use crate::arena::id;
use crate::error::Flow;
use crate::signature::TableId;

id! {
    pub(crate) PendingId
}

#[derive(Clone)]
pub(crate) enum Pending {
    Differ(Arc<Differ>),
    /// A compound term is one of these constants.
    Member(Value, Arc<[Value]>),
    /// A variable whose domain is a mask equals a compound term that is not ground yet.
    Tie(VarId, Value),
    Linear(Arc<Linear>),
    /// A table over general domains.
    Table(TableId, Arc<[Value]>, super::Strength),
}

#[derive(Clone)]
pub(super) struct Suspended {
    pub constraint: Pending,
    pub alive: bool,
    pub queued: bool,
    /// The run in which it was last revised, and how often it was in that run.
    pub revisions: (u64, u32),
}

impl Store {
    pub(super) fn suspend(&mut self, constraint: Pending, vars: &[VarId]) -> PendingId {
        let suspended = Suspended { constraint, alive: true, queued: false, revisions: (0, 0) };
        let id = self.pending.push(suspended);
        vars.iter().for_each(|&var| self.attach(id, var));
        id
    }

    pub(super) fn attach(&mut self, id: PendingId, var: VarId) {
        self.links_mut(var).pending.push(id);
        self.vars[var].load += 1;
        self.trail.push(Undo::Attached(var));
    }

    pub(super) fn retire(&mut self, id: PendingId) {
        if core::mem::take(&mut self.pending[id].alive) {
            self.trail.push(Undo::Retired(id));
        }
    }

    pub(super) fn enqueue(&mut self, id: PendingId) {
        let suspended = &mut self.pending[id];
        if suspended.alive && !suspended.queued {
            suspended.queued = true;
            self.agenda.push_back(id);
        }
    }

    /// The constraints that have waited on a variable, retired ones too.
    pub(super) fn attached(&self, var: VarId) -> &[PendingId] {
        self.links(var).map_or(&[], |links| &links.pending)
    }

    pub(super) fn pending_on(&self, var: VarId) -> impl DoubleEndedIterator<Item = PendingId> {
        self.attached(var).iter().copied().filter(|&id| self.pending[id].alive)
    }

    /// The primitive constraints that still wait.
    pub(crate) fn waiting(&self) -> impl Iterator<Item = &Pending> {
        let all = self.pending.ids().map(|id| &self.pending[id]);
        all.filter(|suspended| suspended.alive).map(|suspended| &suspended.constraint)
    }

    /// Queues the constraints on a variable that changed, and hands them on to what it is bound to.
    pub(super) fn wake_pending(&mut self, var: VarId) {
        let count = self.attached(var).len();
        let handed_on = count > 0 && !self.is_unbound(var);
        let heirs = self.vars_of(handed_on.then_some(Value::var(var)));
        for at in 0..count {
            let id = self.attached(var)[at];
            self.enqueue(id);
            let Suspended { constraint, alive, .. } = &self.pending[id];
            // The others are posted anew when their variables change.
            if *alive && matches!(constraint, Pending::Linear(_) | Pending::Table(..)) {
                heirs.iter().for_each(|&heir| self.attach(id, heir));
            }
        }
    }

    pub(super) fn revise(&mut self, id: PendingId) -> Flow {
        self.pending[id].queued = false;
        if !self.pending[id].alive {
            return Ok(());
        }
        match self.pending[id].constraint.clone() {
            Pending::Differ(differ) => self.revise_differ(id, &differ),
            Pending::Linear(linear) => self.revise_linear(id, &linear),
            Pending::Table(table, args, strength) => self.revise_wide(id, table, &args, strength),
            Pending::Member(term, constants) => {
                self.retire(id);
                self.choose_among(term, &constants)
            }
            Pending::Tie(var, term) => {
                self.retire(id);
                self.unify(Value::var(var), term)
            }
        }
    }

    /// Posts that a variable with a mask equals a compound term that is not ground. Tables hold on
    /// to the variable, so it cannot be bound; its mask and the term narrow each other instead.
    pub(super) fn tie(&mut self, var: VarId, term: Value) -> Flow {
        let mut options = self.domain(var);
        options.ints.clear();
        options.others.retain(|&constant| self.unifier(&[(term, constant)]).is_some());
        self.narrow(var, &options)?;
        if !self.is_unbound(var) {
            return self.unify(Value::var(var), term);
        }
        self.choose_among(term, &options.others)?;
        if self.is_ground(term) {
            return self.unify(Value::var(var), term);
        }
        let vars = self.vars_of([Value::var(var), term]);
        self.suspend(Pending::Tie(var, term), &vars);
        Ok(())
    }
}
