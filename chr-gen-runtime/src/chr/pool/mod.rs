//! The stored constraints of one predicate.
//!
//! Every walk over them, by `scan` or by an `index`, runs from newest to oldest. So a join that a
//! rule body has interrupted can find its place again from a serial number alone, whatever the body
//! removed, and slots can be reused at once.

mod history;
mod index;
mod scan;
mod shape;

use alloc::vec::Vec;

pub use shape::{Active, Arg, Handle, Mode, PoolId, Shape, Slot, hash};

use crate::propagators::Store;
use history::{History, Record};
use index::{Buckets, Link};
use scan::Order;

/// Set in the serial of a constraint that is removed, but that a rollback may bring back.
const REMOVED: u64 = 1 << 63;

#[derive(Clone)]
struct Node<const N: usize, const K: usize> {
    args: [Arg; N],
    /// Zero while the slot is free.
    serial: u64,
    links: [Link; K],
    /// Its position in the [`Order`] or, while the slot is free, the next free slot.
    place: u32,
    /// The history of single-headed rules, a bit each.
    fired: u32,
    history: History,
}

#[derive(Clone)]
enum Change {
    /// With [`Order::compactions`] as it was.
    Removed(u64),
    Rehashed(usize, u32),
    Fired(u32),
    Recorded(Record),
}

/// `N` arguments, `K` indexes.
#[derive(Clone)]
pub struct Pool<const N: usize, const K: usize> {
    shape: &'static Shape,
    nodes: Vec<Node<N, K>>,
    free: Slot,
    order: Order,
    buckets: Buckets<K>,
    /// Changes to constraints older than the newest mark, each with the clock at the time.
    trail: Vec<(u64, Handle, Change)>,
}

impl<const N: usize, const K: usize> Pool<N, K> {
    pub fn new(shape: &'static Shape) -> Self {
        let (nodes, order, trail) = Default::default();
        Pool { shape, nodes, free: Slot::NONE, order, buckets: Buckets::new(), trail }
    }

    #[inline(always)]
    fn node(&self, slot: Slot) -> Option<&Node<N, K>> {
        self.nodes.get(slot.0 as usize)
    }

    #[inline(always)]
    fn node_mut(&mut self, slot: Slot) -> &mut Node<N, K> {
        &mut self.nodes[slot.0 as usize]
    }

    pub(crate) fn id(&self) -> PoolId {
        self.shape.id
    }

    #[inline(always)]
    pub fn is_alive(&self, handle: Handle) -> bool {
        self.node(handle.slot).is_some_and(|node| node.serial == handle.serial)
    }

    #[inline(always)]
    pub fn active(&self, slot: Slot) -> Active<N> {
        let node = &self.nodes[slot.0 as usize];
        Active { args: node.args, handle: Handle { slot, serial: node.serial } }
    }

    /// Stores the active constraint. `shape` is the pool's own, passed as a constant so that the
    /// loops over it unroll.
    #[inline(always)]
    pub fn insert(&mut self, shape: &Shape, store: &mut Store, this: &mut Active<N>) {
        if self.free == Slot::NONE {
            self.grow();
        }
        let (slot, serial, place) =
            (self.free, store.terms.domains.trail.tick(), self.order.push(self.free));
        let node = self.node_mut(slot);
        (node.args, node.serial, node.fired) = (this.args, serial, 0);
        self.free = Slot(core::mem::replace(&mut node.place, place));
        (0..K).for_each(|index| self.link_first(index, slot, shape.hash(index, &this.args, store)));
        this.handle = Handle { slot, serial };
    }

    fn grow(&mut self) {
        self.free = Slot(u32::try_from(self.nodes.len()).expect("fewer than 2^32 constraints"));
        let (args, links, history) = ([Arg(0); N], [Link::NONE; K], History::default());
        self.nodes.push(Node { args, serial: 0, links, place: Slot::NONE.0, fired: 0, history });
        self.grow_buckets();
    }

    /// Removes a constraint that is alive or was never stored.
    #[inline(always)]
    pub fn remove(&mut self, store: &Store, handle: Handle) {
        if handle.slot != Slot::NONE {
            let compactions = self.order.compactions;
            self.detach(handle.slot);
            if handle.serial < store.terms.domains.trail.floor.clock {
                self.node_mut(handle.slot).serial |= REMOVED;
                self.note(store, handle, Change::Removed(compactions));
            } else {
                self.free(handle.slot);
            }
        }
    }

    #[inline(always)]
    fn detach(&mut self, slot: Slot) {
        (0..K).for_each(|index| self.unlink(index, slot));
        self.vacate(slot);
    }

    #[inline(always)]
    fn free(&mut self, slot: Slot) {
        let Slot(next) = core::mem::replace(&mut self.free, slot);
        let node = self.node_mut(slot);
        (node.serial, node.place, node.history) = (0, next, History::default());
    }

    fn note(&mut self, store: &Store, handle: Handle, change: Change) {
        if handle.serial < store.terms.domains.trail.floor.clock {
            self.trail.push((store.terms.domains.trail.clock, handle, change));
        }
    }

    /// Records that a single-headed rule fires on a stored constraint, and says whether that is
    /// the first time.
    #[inline]
    pub fn fires_once(&mut self, store: &Store, handle: Handle, bit: u32) -> bool {
        let fired = &mut self.node_mut(handle.slot).fired;
        let first = *fired & (1 << bit) == 0;
        if first {
            *fired |= 1 << bit;
            self.note(store, handle, Change::Fired(bit));
        }
        first
    }
}

/// What the machine does to a pool without knowing its size.
pub trait AnyPool {
    fn shape(&self) -> &'static Shape;
    fn args_of(&self, slot: Slot) -> &[Arg];
    fn holds(&self, handle: Handle) -> bool;
    /// Whether the constraint is alive, or a rollback could make it so.
    fn may_hold(&self, handle: Handle) -> bool;
    /// The constraints with a later serial, newest first.
    fn newer_than(&self, serial: u64) -> Vec<Handle>;
    /// Moves a constraint to the chains of its keys, now that a variable in them is bound.
    fn reindex(&mut self, store: &Store, handle: Handle);
    /// Adds to a constraint's history, and says whether the record is new.
    fn record(&mut self, store: &Store, handle: Handle, record: &[u64]) -> bool;
    /// Undoes what was done since the clock showed `clock`.
    fn rollback(&mut self, clock: u64);
    /// Frees what was kept for a rollback, now that no mark is left.
    fn forget_trail(&mut self);
}

impl<const N: usize, const K: usize> AnyPool for Pool<N, K> {
    fn shape(&self) -> &'static Shape {
        self.shape
    }

    fn args_of(&self, slot: Slot) -> &[Arg] {
        &self.nodes[slot.0 as usize].args
    }

    fn holds(&self, handle: Handle) -> bool {
        self.is_alive(handle)
    }

    fn may_hold(&self, handle: Handle) -> bool {
        self.node(handle.slot).is_some_and(|node| node.serial & !REMOVED == handle.serial)
    }

    fn newer_than(&self, serial: u64) -> Vec<Handle> {
        let mut cursor = self.scan_from(Handle::NEWEST);
        let all = core::iter::from_fn(|| self.scan(&mut cursor));
        all.map(|it| it.handle).take_while(|handle| handle.serial > serial).collect()
    }

    fn reindex(&mut self, store: &Store, handle: Handle) {
        let Node { args, links, .. } = self.nodes[handle.slot.0 as usize];
        for (index, link) in links.iter().enumerate() {
            let hash = self.shape.hash(index, &args, store);
            if hash != link.hash {
                self.relink(index, handle.slot, hash);
                self.note(store, handle, Change::Rehashed(index, link.hash));
            }
        }
        self.buckets.finger = handle.slot;
    }

    fn record(&mut self, store: &Store, handle: Handle, record: &[u64]) -> bool {
        let first = self.node_mut(handle.slot).history.insert(Record::from_slice(record));
        if first && handle.serial < store.terms.domains.trail.floor.clock {
            self.note(store, handle, Change::Recorded(Record::from_slice(record)));
        }
        first
    }

    fn rollback(&mut self, clock: u64) {
        while let Some(slot) = self.order.newest()
            && self.node_mut(slot).serial > clock
        {
            self.detach(slot);
            self.free(slot);
        }
        let mut in_order = true;
        while let Some((_, handle, change)) = self.trail.pop_if(|entry| entry.0 >= clock) {
            let slot = handle.slot;
            match change {
                Change::Removed(_) if handle.serial > clock => self.free(slot),
                _ if handle.serial > clock => {}
                Change::Removed(compactions) => {
                    self.node_mut(slot).serial = handle.serial;
                    let links = self.node_mut(slot).links;
                    (0..K).for_each(|index| self.link_in_order(index, slot, links[index].hash));
                    in_order &= compactions == self.order.compactions;
                    self.reoccupy(slot, in_order);
                }
                Change::Rehashed(index, hash) => self.relink(index, slot, hash),
                Change::Fired(bit) => self.node_mut(slot).fired &= !(1 << bit),
                Change::Recorded(record) => self.node_mut(slot).history.remove(&record),
            }
        }
        if !in_order {
            self.reorder();
        }
    }

    fn forget_trail(&mut self) {
        while let Some((_, handle, change)) = self.trail.pop() {
            if let Change::Removed(_) = change {
                self.free(handle.slot);
            }
        }
    }
}
