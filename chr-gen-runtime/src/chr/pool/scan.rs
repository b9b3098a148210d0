//! Walking over a whole pool. The order is an array rather than a list, so that the processor need
//! not wait for one constraint to find the next.

use alloc::vec::Vec;

use super::{Active, Handle, Pool, Slot};

/// The stored constraints, oldest first, with gaps. The last entry is never a gap.
#[derive(Clone, Default)]
pub(super) struct Order {
    slots: Vec<Slot>,
    gaps: usize,
    /// How often the gaps have been closed, which moves the entries.
    pub compactions: u64,
}

impl Order {
    /// Adds an entry, and gives its position.
    #[inline(always)]
    pub fn push(&mut self, slot: Slot) -> u32 {
        self.slots.push(slot);
        self.slots.len() as u32 - 1
    }

    pub fn newest(&self) -> Option<Slot> {
        self.slots.last().copied()
    }
}

impl<const N: usize, const K: usize> Pool<N, K> {
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.order.slots.is_empty()
    }

    /// Starts a walk over the constraints that are no newer than `from`. The cursor is the number
    /// of entries left.
    #[inline(always)]
    pub fn scan_from(&self, from: Handle) -> usize {
        match self.node(from.slot) {
            None if from == Handle::NEWEST => self.order.slots.len(),
            None => 0,
            Some(node) if node.serial == from.serial => node.place as usize + 1,
            Some(_) => {
                let is_older =
                    |&slot: &Slot| self.node(slot).is_some_and(|it| it.serial < from.serial);
                self.order.slots.iter().rposition(is_older).map_or(0, |place| place + 1)
            }
        }
    }

    #[inline(always)]
    pub fn scan(&self, cursor: &mut usize) -> Option<Active<N>> {
        loop {
            *cursor = cursor.wrapping_sub(1);
            let slot = *self.order.slots.get(*cursor)?;
            if self.node(slot).is_some() {
                return Some(self.active(slot));
            }
        }
    }

    /// Where to resume a walk that has come to `cursor`.
    #[inline(always)]
    pub fn scan_bookmark(&self, mut cursor: usize) -> Handle {
        self.scan(&mut cursor).map_or(Handle::OLDEST, |next| next.handle)
    }

    #[inline(always)]
    pub(super) fn vacate(&mut self, slot: Slot) {
        let place = self.node_mut(slot).place as usize;
        let Order { slots, gaps, .. } = &mut self.order;
        if place + 1 == slots.len() {
            slots.pop();
            while slots.pop_if(|last| *last == Slot::NONE).is_some() {
                *gaps -= 1;
            }
        } else {
            slots[place] = Slot::NONE;
            *gaps += 1;
            // A pool without an index is scanned at every turn, and can afford fewer gaps.
            if *gaps > 4 + slots.len() / if K == 0 { 16 } else { 2 } {
                self.compact();
            }
        }
    }

    /// Puts back a removed constraint: in its old place if that still stands, and otherwise at the
    /// end, for [`Self::reorder`] to sort.
    pub(super) fn reoccupy(&mut self, slot: Slot, in_place: bool) {
        let place = self.node_mut(slot).place as usize;
        let Order { slots, gaps, .. } = &mut self.order;
        let place = if in_place { place } else { slots.len() };
        if place >= slots.len() {
            *gaps += place + 1 - slots.len();
            slots.resize(place + 1, Slot::NONE);
        }
        slots[place] = slot;
        *gaps -= 1;
    }

    pub(super) fn reorder(&mut self) {
        let serial = |slot: &Slot| self.nodes.get(slot.0 as usize).map(|node| node.serial);
        self.order.slots.sort_by_key(serial);
        self.compact();
    }

    #[cold]
    fn compact(&mut self) {
        let Order { slots, gaps, compactions } = &mut self.order;
        slots.retain(|&slot| slot != Slot::NONE);
        for (slot, place) in slots.iter().zip(0..) {
            self.nodes[slot.0 as usize].place = place;
        }
        (*gaps, *compactions) = (0, *compactions + 1);
    }
}
