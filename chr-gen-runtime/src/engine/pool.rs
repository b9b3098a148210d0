//! The stored constraints of one predicate, with their indexes.
//!
//! Each index is a hash table of doubly linked chains through the constraints, and every chain runs
//! from newest to oldest. So a join that a rule body has interrupted can find its place again from
//! a serial number alone, whatever the body removed, and slots can be reused at once.

use alloc::vec;
use alloc::vec::Vec;

use super::history::{History, Record};
use crate::signature::{PredId, Wake};
use crate::store::{Handle, PoolId, Slot, Store, Ticket, Value, mix};

impl Slot {
    const NONE: Slot = Slot(u32::MAX);
}

/// An argument of a stored constraint; its pool's [`Shape`] says of which kind.
#[derive(Clone, Copy, Debug)]
pub struct Arg(i64);

impl Arg {
    #[inline(always)]
    pub fn int(self) -> i64 {
        self.0
    }

    #[inline(always)]
    pub fn value(self) -> Value {
        Value(self.0)
    }

    #[inline(always)]
    pub fn ticket(self) -> Ticket {
        Ticket(self.0)
    }
}

impl From<i64> for Arg {
    #[inline(always)]
    fn from(int: i64) -> Arg {
        Arg(int)
    }
}

impl From<Value> for Arg {
    #[inline(always)]
    fn from(value: Value) -> Arg {
        Arg(value.0)
    }
}

impl From<Ticket> for Arg {
    #[inline(always)]
    fn from(ticket: Ticket) -> Arg {
        Arg(ticket.0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// An `i64`, unboxed.
    Int,
    Ground,
    Any,
}

/// What a pool holds. A constraint on a table has its [`Ticket`] after its arguments.
#[derive(Debug)]
pub struct Shape {
    pub id: PoolId,
    pub predicate: PredId,
    pub modes: &'static [Mode],
    /// The arguments that key each index. The first index has none: it lists the whole pool.
    pub keys: &'static [&'static [u8]],
    /// The arguments whose variables some rule waits for.
    pub watched: &'static [u8],
    pub wake: Wake,
}

impl Shape {
    #[inline(always)]
    fn hash(&self, index: usize, args: &[Arg], store: &Store) -> u32 {
        let part = |&at: &u8| match self.modes[usize::from(at)] {
            Mode::Int => args[usize::from(at)].0 as u64,
            Mode::Ground | Mode::Any => store.hash(store.resolve(args[usize::from(at)].value())),
        };
        hash(self.keys[index].iter().map(part))
    }
}

/// The hash of a key, from those of its parts.
#[inline(always)]
pub fn hash<Parts: IntoIterator<Item = u64>>(parts: Parts) -> u32 {
    (parts.into_iter().fold(0, mix) >> 32) as u32
}

impl Handle {
    /// Newer than any constraint: where a join starts, and what an unstored constraint has.
    pub const NEWEST: Handle = Handle { slot: Slot::NONE, serial: REMOVED - 1 };
    /// Older than any constraint: where a join ends.
    pub const OLDEST: Handle = Handle { slot: Slot::NONE, serial: 0 };

    /// Where an inner loop starts: at `self` if its outer loop is still at `before`.
    #[inline(always)]
    #[must_use]
    pub fn under(self, before: Handle, now: Handle) -> Handle {
        if before.serial == now.serial { self } else { Handle::NEWEST }
    }
}

/// The constraint whose rules are running. It is stored only once it must be.
#[derive(Clone, Copy)]
pub struct Active<const N: usize> {
    pub args: [Arg; N],
    pub handle: Handle,
}

impl<const N: usize> Active<N> {
    #[inline(always)]
    pub fn new(args: [Arg; N]) -> Self {
        Active { args, handle: Handle::NEWEST }
    }

    #[inline(always)]
    pub fn is_stored(&self) -> bool {
        self.handle.slot != Slot::NONE
    }
}

/// Set in the serial of a constraint that is removed, but that a rollback may bring back.
const REMOVED: u64 = 1 << 63;

#[derive(Clone, Copy)]
struct Link {
    older: Slot,
    newer: Slot,
    hash: u32,
}

#[derive(Clone)]
struct Node<const N: usize, const K: usize> {
    args: [Arg; N],
    /// Zero while the slot is free.
    serial: u64,
    links: [Link; K],
    /// The history of single-headed rules, a bit each.
    fired: u32,
    history: History,
}

#[derive(Clone)]
enum Change {
    Removed,
    Rehashed(usize, u32),
    Fired(u32),
    Recorded(Record),
}

/// `N` arguments, `K` indexes.
#[derive(Clone)]
pub struct Pool<const N: usize, const K: usize> {
    shape: &'static Shape,
    nodes: Vec<Node<N, K>>,
    /// The first free slot. The others follow by their first link.
    free: Slot,
    /// The head of the first index's one chain.
    newest: Slot,
    /// The heads of the other indexes' chains; the top bits of a hash pick one.
    buckets: Vec<[Slot; K]>,
    shift: u32,
    /// The last constraint linked out of turn, which is often next to the following one.
    finger: Slot,
    /// Changes to constraints older than the newest mark, each with the clock at the time.
    trail: Vec<(u64, Handle, Change)>,
}

impl<const N: usize, const K: usize> Pool<N, K> {
    pub fn new(shape: &'static Shape) -> Self {
        let (free, newest, finger) = (Slot::NONE, Slot::NONE, Slot::NONE);
        let buckets = vec![[Slot::NONE; K]; if K > 1 { 16 } else { 0 }];
        Pool {
            shape,
            nodes: Vec::new(),
            free,
            newest,
            buckets,
            shift: 28,
            finger,
            trail: Vec::new(),
        }
    }

    #[inline(always)]
    fn node(&self, slot: Slot) -> Option<&Node<N, K>> {
        self.nodes.get(slot.0 as usize)
    }

    #[inline(always)]
    fn node_mut(&mut self, slot: Slot) -> &mut Node<N, K> {
        &mut self.nodes[slot.0 as usize]
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.newest == Slot::NONE
    }

    #[inline(always)]
    pub fn is_alive(&self, handle: Handle) -> bool {
        self.node(handle.slot).is_some_and(|node| node.serial == handle.serial)
    }

    pub fn active(&self, slot: Slot) -> Active<N> {
        let node = &self.nodes[slot.0 as usize];
        Active { args: node.args, handle: Handle { slot, serial: node.serial } }
    }

    #[inline(always)]
    fn head(&self, index: usize, hash: u32) -> Slot {
        if index == 0 { self.newest } else { self.buckets[(hash >> self.shift) as usize][index] }
    }

    /// Makes `slot` follow `newer` in its chain, or head the chain if `newer` is none.
    #[inline(always)]
    fn set_older(&mut self, index: usize, hash: u32, newer: Slot, slot: Slot) {
        match self.nodes.get_mut(newer.0 as usize) {
            Some(node) => node.links[index].older = slot,
            None if index == 0 => self.newest = slot,
            None => self.buckets[(hash >> self.shift) as usize][index] = slot,
        }
    }

    /// Starts a walk over the constraints with a key's hash that are no newer than `from`.
    #[inline(always)]
    pub fn seek(&self, index: usize, hash: u32, from: Handle) -> Slot {
        if from.serial == Handle::NEWEST.serial {
            return self.head(index, hash);
        }
        match self.node(from.slot) {
            None => Slot::NONE,
            Some(node) if node.serial == from.serial && node.links[index].hash == hash => from.slot,
            Some(_) => {
                let mut slot = self.head(index, hash);
                while let Some(node) = self.node(slot).filter(|node| node.serial > from.serial) {
                    slot = node.links[index].older;
                }
                slot
            }
        }
    }

    /// Takes a step of a walk.
    #[inline(always)]
    pub fn next(&self, index: usize, hash: u32, cursor: &mut Slot) -> Option<Active<N>> {
        loop {
            let (slot, node) = (*cursor, self.node(*cursor)?);
            *cursor = node.links[index].older;
            if index == 0 || node.links[index].hash == hash {
                return Some(Active {
                    args: node.args,
                    handle: Handle { slot, serial: node.serial },
                });
            }
        }
    }

    /// Where to resume a walk that has come to `cursor`.
    #[inline(always)]
    pub fn bookmark(&self, cursor: Slot) -> Handle {
        self.node(cursor)
            .map_or(Handle::OLDEST, |node| Handle { slot: cursor, serial: node.serial })
    }

    #[inline(always)]
    fn link_between(&mut self, index: usize, newer: Slot, slot: Slot, older: Slot, hash: u32) {
        self.node_mut(slot).links[index] = Link { older, newer, hash };
        self.set_older(index, hash, newer, slot);
        if let Some(node) = self.nodes.get_mut(older.0 as usize) {
            node.links[index].newer = slot;
        }
    }

    /// Links a constraint that need not be the newest into its place.
    fn link_in_order(&mut self, index: usize, slot: Slot, hash: u32) {
        let Node { serial, links, .. } = self.nodes[slot.0 as usize];
        let precedes = |&hint: &Slot| {
            self.node(hint).is_some_and(|node| {
                (serial + 1..REMOVED).contains(&node.serial)
                    && node.links[index].hash >> self.shift == hash >> self.shift
            })
        };
        let hints = [links[index].newer, self.finger];
        let mut newer = hints.into_iter().find(precedes).unwrap_or(Slot::NONE);
        let mut older = self.node(newer).map_or(self.head(index, hash), |it| it.links[index].older);
        while let Some(node) = self.node(older).filter(|node| node.serial > serial) {
            (newer, older) = (older, node.links[index].older);
        }
        self.link_between(index, newer, slot, older, hash);
    }

    #[inline(always)]
    fn unlink(&mut self, index: usize, slot: Slot) {
        let Link { older, newer, hash } = self.node_mut(slot).links[index];
        self.set_older(index, hash, newer, older);
        if let Some(node) = self.nodes.get_mut(older.0 as usize) {
            node.links[index].newer = newer;
        }
    }

    /// Stores the active constraint. `shape` is the pool's own, passed as a constant so that the
    /// loops over it unroll.
    #[inline(always)]
    pub fn insert(&mut self, shape: &Shape, store: &mut Store, this: &mut Active<N>) {
        if self.free == Slot::NONE {
            self.grow();
        }
        let (slot, serial) = (self.free, store.tick());
        let node = self.node_mut(slot);
        (node.args, node.serial, node.fired) = (this.args, serial, 0);
        self.free = node.links[0].older;
        for index in 0..K {
            let hash = shape.hash(index, &this.args, store);
            self.link_between(index, Slot::NONE, slot, self.head(index, hash), hash);
        }
        this.handle = Handle { slot, serial };
    }

    /// Adds one free slot, and doubles the buckets if they are half full.
    fn grow(&mut self) {
        let links = [Link { older: Slot::NONE, newer: Slot::NONE, hash: 0 }; K];
        self.free = Slot(u32::try_from(self.nodes.len()).expect("fewer than 2^32 constraints"));
        let history = History::default();
        self.nodes.push(Node { args: [Arg(0); N], serial: 0, links, fired: 0, history });
        if K > 1 && 2 * self.nodes.len() > self.buckets.len() {
            self.buckets = vec![[Slot::NONE; K]; 2 * self.buckets.len()];
            self.shift -= 1;
            for Handle { slot, .. } in self.newer_than(0).into_iter().rev() {
                for index in 1..K {
                    let hash = self.node_mut(slot).links[index].hash;
                    self.link_between(index, Slot::NONE, slot, self.head(index, hash), hash);
                }
            }
        }
    }

    /// Removes a constraint that is alive or was never stored.
    #[inline(always)]
    pub fn remove(&mut self, store: &Store, handle: Handle) {
        if handle.slot != Slot::NONE {
            (0..K).for_each(|index| self.unlink(index, handle.slot));
            if handle.serial < store.floor.clock {
                self.node_mut(handle.slot).serial |= REMOVED;
                self.note(store, handle, Change::Removed);
            } else {
                self.free(handle.slot);
            }
        }
    }

    #[inline(always)]
    fn free(&mut self, slot: Slot) {
        let free = core::mem::replace(&mut self.free, slot);
        let node = self.node_mut(slot);
        (node.serial, node.links[0].older, node.history) = (0, free, History::default());
    }

    fn note(&mut self, store: &Store, handle: Handle, change: Change) {
        if handle.serial < store.floor.clock {
            self.trail.push((store.clock, handle, change));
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
        let mut cursor = self.newest;
        let all = core::iter::from_fn(|| self.next(0, 0, &mut cursor));
        all.map(|it| it.handle).take_while(|handle| handle.serial > serial).collect()
    }

    fn reindex(&mut self, store: &Store, handle: Handle) {
        let Node { args, links, .. } = self.nodes[handle.slot.0 as usize];
        for (index, link) in links.iter().enumerate().skip(1) {
            let hash = self.shape.hash(index, &args, store);
            if hash != link.hash {
                self.unlink(index, handle.slot);
                self.link_in_order(index, handle.slot, hash);
                self.note(store, handle, Change::Rehashed(index, link.hash));
            }
        }
        self.finger = handle.slot;
    }

    fn record(&mut self, store: &Store, handle: Handle, record: &[u64]) -> bool {
        let first = self.node_mut(handle.slot).history.insert(Record::from_slice(record));
        if first && handle.serial < store.floor.clock {
            self.note(store, handle, Change::Recorded(Record::from_slice(record)));
        }
        first
    }

    fn rollback(&mut self, clock: u64) {
        while self.node(self.newest).is_some_and(|node| node.serial > clock) {
            let slot = self.newest;
            (0..K).for_each(|index| self.unlink(index, slot));
            self.free(slot);
        }
        while let Some((_, handle, change)) = self.trail.pop_if(|entry| entry.0 >= clock) {
            let slot = handle.slot;
            match change {
                Change::Removed if handle.serial > clock => self.free(slot),
                _ if handle.serial > clock => {}
                Change::Removed => {
                    self.node_mut(slot).serial = handle.serial;
                    let links = self.node_mut(slot).links;
                    (0..K).for_each(|index| self.link_in_order(index, slot, links[index].hash));
                }
                Change::Rehashed(index, hash) => {
                    self.unlink(index, slot);
                    self.link_in_order(index, slot, hash);
                }
                Change::Fired(bit) => self.node_mut(slot).fired &= !(1 << bit),
                Change::Recorded(record) => self.node_mut(slot).history.remove(&record),
            }
        }
    }

    fn forget_trail(&mut self) {
        while let Some((_, handle, change)) = self.trail.pop() {
            if let Change::Removed = change {
                self.free(handle.slot);
            }
        }
    }
}
