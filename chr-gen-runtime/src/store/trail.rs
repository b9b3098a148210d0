//! Marks, and the record of changes that rolling back to one undoes.

use super::arithmetic::Direction;
use super::finite::{self, InstanceId, VariantId};
use super::heap::Known;
use super::pending::PendingId;
use super::value::{NodeId, WideId};
use super::variable::Domain;
use super::{Store, Symbol, Value, VarId};

#[derive(Clone)]
pub(super) enum Undo {
    Bound(VarId),
    Domain(VarId, Domain),
    Load(VarId, u32),
    Watchers {
        var: VarId,
        since: u64,
        load: u32,
    },
    Attached(VarId),
    Retired(PendingId),
    Edge(VarId, Direction),
    /// As bytes, since the alignment of an `i128` would make every entry larger.
    Potential(VarId, [u8; 16]),
    TableWatch(VarId),
    TableWatches(VarId, usize),
    TableVariant(InstanceId, VariantId),
    Known(NodeId, Known),
    Symbol(Symbol),
    Wide(WideId),
    Constant(u64),
}

/// Where the newest mark stands. What was made since needs no trailing: rolling back discards it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Floor {
    pub var: VarId,
    pub clock: u64,
}

impl Floor {
    pub(super) const NONE: Floor = Floor { var: VarId(0), clock: 0 };
}

/// A state of the primitive store, taken when it has nothing left to propagate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mark {
    pub(crate) floor: Floor,
    below: Floor,
    trail: usize,
    node: NodeId,
    pending: PendingId,
    tables: finite::Mark,
}

impl Mark {
    /// Whether no other mark was in force when this one was taken.
    pub(crate) fn is_outermost(&self) -> bool {
        self.below == Floor::NONE
    }
}

impl Store {
    #[inline]
    pub fn mark(&mut self) -> Mark {
        let floor = Floor { var: self.vars.next_id(), clock: self.tick() };
        Mark {
            floor,
            below: core::mem::replace(&mut self.floor, floor),
            trail: self.trail.len(),
            node: self.heap.nodes.next_id(),
            pending: self.pending.next_id(),
            tables: self.tables.mark(),
        }
    }

    /// Returns to a mark, which stays in force.
    #[inline]
    pub fn rollback(&mut self, mark: Mark) {
        if !self.is_settled() {
            self.abandon_queues();
        }
        while self.trail.len() > mark.trail
            && let Some(undo) = self.trail.pop()
        {
            self.undo(undo);
        }
        self.tables.rollback(mark.tables, &mut self.masks);
        self.pending.truncate(mark.pending);
        self.heap.truncate(mark.node);
        self.vars.truncate(mark.floor.var);
        self.masks.truncate(mark.floor.var);
        self.floor = mark.floor;
    }

    /// Gives up a mark and all later ones, keeping the changes made since.
    #[inline]
    pub fn release(&mut self, mark: Mark) {
        self.floor = mark.below;
        if mark.is_outermost() {
            self.trail.clear();
            self.tables.forget_trail();
        }
    }

    /// Whether a resolved term is ground whatever is rolled back to a mark.
    pub(crate) fn outlives(&self, value: Value, mark: Mark) -> bool {
        value.as_node().is_some_and(|node| node < mark.node) && self.is_plainly_ground(value)
    }

    fn abandon_queues(&mut self) {
        self.changed.drain(..).for_each(|var| self.vars[var].queued = false);
        self.agenda.drain(..).for_each(|id| self.pending[id].queued = false);
        self.notices.clear();
        self.tables.abandon_queue();
    }

    #[inline]
    fn undo(&mut self, undo: Undo) {
        match undo {
            Undo::Bound(var) => self.vars[var].binding = Value::var(var),
            Undo::Domain(var, domain) => self.vars[var].domain = domain,
            Undo::Load(var, load) => self.vars[var].load = load,
            Undo::Watchers { var, since, load } => {
                let watchers = &mut self.links_mut(var).watchers;
                while watchers.pop_if(|watcher| watcher.since >= since).is_some() {}
                self.vars[var].load = load;
            }
            Undo::Attached(var) => {
                self.links_mut(var).pending.pop();
                self.vars[var].load -= 1;
            }
            Undo::Retired(id) => self.pending[id].alive = true,
            Undo::Edge(var, direction) => {
                self.links_mut(var).edges[direction as usize].pop();
                self.vars[var].load -= 1;
            }
            Undo::Potential(var, bytes) => {
                self.links_mut(var).potential = i128::from_ne_bytes(bytes)
            }
            Undo::TableWatch(var) => {
                self.vars[var].tables.pop();
                self.vars[var].load -= 1;
            }
            Undo::TableWatches(var, count) => self.vars[var].tables.truncate(count),
            Undo::TableVariant(id, variant) => self.tables.instances[id].variant = variant,
            Undo::Known(node, known) => self.heap.nodes[node].known = known,
            Undo::Symbol(symbol) => self.heap.symbols.forget(symbol),
            Undo::Wide(wide) => self.heap.wides.forget(wide),
            Undo::Constant(hash) => {
                let copies = self.heap.constants.entry(hash).or_default();
                copies.pop();
                if copies.is_empty() {
                    self.heap.constants.remove(&hash);
                }
            }
        }
    }
}
