//! A priority queue of variables whose priorities change.

use alloc::vec::Vec;

use crate::core::VarId;

const ABSENT: u32 = u32::MAX;

/// A binary heap with the greatest priority on top.
#[derive(Default)]
pub(super) struct Heap {
    entries: Vec<(f64, VarId)>,
    /// Where each variable is in `entries`.
    places: Vec<u32>,
}

impl Heap {
    pub fn new(vars: usize) -> Heap {
        Heap { entries: Vec::new(), places: alloc::vec![ABSENT; vars] }
    }

    pub fn top(&self) -> Option<VarId> {
        self.entries.first().map(|&(_, var)| var)
    }

    #[inline]
    pub fn contains(&self, var: VarId) -> bool {
        self.places[var.0 as usize] != ABSENT
    }

    /// Adds a variable, or changes its priority.
    #[inline]
    pub fn set(&mut self, var: VarId, priority: f64) {
        let place = match self.places[var.0 as usize] {
            ABSENT => {
                self.entries.push((priority, var));
                self.entries.len() - 1
            }
            place if self.entries[place as usize].0 > priority => {
                return self.sink(place as usize, (priority, var));
            }
            place => place as usize,
        };
        self.lift(place, (priority, var));
    }

    pub fn pop(&mut self) {
        let Some(last) = self.entries.pop() else { return };
        let top = self.top().unwrap_or(last.1);
        self.places[top.0 as usize] = ABSENT;
        if !self.entries.is_empty() {
            self.sink(0, last);
        }
    }

    pub fn scale(&mut self, factor: f64) {
        self.entries.iter_mut().for_each(|entry| entry.0 *= factor);
    }

    #[inline]
    fn put(&mut self, place: usize, entry: (f64, VarId)) {
        self.entries[place] = entry;
        self.places[entry.1.0 as usize] = place as u32;
    }

    fn lift(&mut self, mut place: usize, entry: (f64, VarId)) {
        while place > 0 && self.entries[(place - 1) / 2].0 < entry.0 {
            self.put(place, self.entries[(place - 1) / 2]);
            place = (place - 1) / 2;
        }
        self.put(place, entry);
    }

    fn sink(&mut self, mut place: usize, entry: (f64, VarId)) {
        while let Some(left) = self.entries.get(2 * place + 1) {
            let is_right = self.entries.get(2 * place + 2).is_some_and(|right| right.0 > left.0);
            let child = 2 * place + 1 + usize::from(is_right);
            if self.entries[child].0 <= entry.0 {
                break;
            }
            self.put(place, self.entries[child]);
            place = child;
        }
        self.put(place, entry);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn variables_leave_in_the_order_of_their_latest_priorities() {
        let mut heap = Heap::new(5);
        for (var, priority) in [(0, 1.0), (1, 5.0), (2, 3.0), (3, 4.0), (1, 2.0), (0, 9.0)] {
            heap.set(VarId(var), priority);
        }
        let order = core::iter::from_fn(|| heap.top().inspect(|_| heap.pop()));
        assert!(order.map(|var| var.0).eq([0, 3, 2, 1]));
    }
}
