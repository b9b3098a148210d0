//! Finding the constraints with a key. An index is a hash table of doubly linked chains through the
//! constraints themselves.

use alloc::vec;
use alloc::vec::Vec;

use super::{Active, AnyPool, Handle, Node, Pool, REMOVED, Slot};

#[derive(Clone, Copy)]
pub(super) struct Link {
    older: Slot,
    newer: Slot,
    pub hash: u32,
}

impl Link {
    pub const NONE: Link = Link { older: Slot::NONE, newer: Slot::NONE, hash: 0 };
}

#[derive(Clone)]
pub(super) struct Buckets<const K: usize> {
    /// The newest constraint of each chain of each index. The top bits of a hash pick one.
    heads: Vec<[Slot; K]>,
    shift: u32,
    /// The last constraint linked out of turn, which is often next to the following one.
    pub finger: Slot,
}

impl<const K: usize> Buckets<K> {
    pub fn new() -> Self {
        Buckets { heads: vec![[Slot::NONE; K]; 16], shift: 28, finger: Slot::NONE }
    }

    #[inline(always)]
    fn of(&self, hash: u32) -> usize {
        (hash >> self.shift) as usize
    }
}

impl<const N: usize, const K: usize> Pool<N, K> {
    #[inline(always)]
    fn head(&self, index: usize, hash: u32) -> Slot {
        self.buckets.heads[self.buckets.of(hash)][index]
    }

    /// Makes `slot` follow `newer` in its chain, or head the chain if `newer` is none.
    #[inline(always)]
    fn set_older(&mut self, index: usize, hash: u32, newer: Slot, slot: Slot) {
        let bucket = self.buckets.of(hash);
        match self.nodes.get_mut(newer.0 as usize) {
            Some(node) => node.links[index].older = slot,
            None => self.buckets.heads[bucket][index] = slot,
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
            if node.links[index].hash == hash {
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
    pub(super) fn link_in_order(&mut self, index: usize, slot: Slot, hash: u32) {
        let Node { serial, links, .. } = self.nodes[slot.0 as usize];
        let precedes = |&hint: &Slot| {
            self.node(hint).is_some_and(|node| {
                (serial + 1..REMOVED).contains(&node.serial)
                    && self.buckets.of(node.links[index].hash) == self.buckets.of(hash)
            })
        };
        let hints = [links[index].newer, self.buckets.finger];
        let mut newer = hints.into_iter().find(precedes).unwrap_or(Slot::NONE);
        let mut older = self.node(newer).map_or(self.head(index, hash), |it| it.links[index].older);
        while let Some(node) = self.node(older).filter(|node| node.serial > serial) {
            (newer, older) = (older, node.links[index].older);
        }
        self.link_between(index, newer, slot, older, hash);
    }

    #[inline(always)]
    pub(super) fn unlink(&mut self, index: usize, slot: Slot) {
        let Link { older, newer, hash } = self.node_mut(slot).links[index];
        self.set_older(index, hash, newer, older);
        if let Some(node) = self.nodes.get_mut(older.0 as usize) {
            node.links[index].newer = newer;
        }
    }

    #[inline(always)]
    pub(super) fn link_first(&mut self, index: usize, slot: Slot, hash: u32) {
        self.link_between(index, Slot::NONE, slot, self.head(index, hash), hash);
    }

    pub(super) fn relink(&mut self, index: usize, slot: Slot, hash: u32) {
        self.unlink(index, slot);
        self.link_in_order(index, slot, hash);
    }

    /// Doubles the buckets if there are fewer than two for each slot.
    pub(super) fn grow_buckets(&mut self) {
        if K > 0 && 2 * self.nodes.len() > self.buckets.heads.len() {
            self.buckets.heads = vec![[Slot::NONE; K]; 2 * self.buckets.heads.len()];
            self.buckets.shift -= 1;
            for Handle { slot, .. } in self.newer_than(0).into_iter().rev() {
                let links = self.node_mut(slot).links;
                (0..K).for_each(|index| self.link_first(index, slot, links[index].hash));
            }
        }
    }
}
