//! The constraints of one propagator, with what a rollback needs to restore them.

use alloc::vec::Vec;
use core::ops::{Index, IndexMut};

use super::{Arena, Domains, Id, VarId, Watches};

/// Constraints of type `T`. A watch `W` names one of them on the list of a variable.
#[derive(Clone)]
pub(crate) struct Constraints<I, T, W = I> {
    /// Each with whether it is still in force.
    all: Arena<I, (T, bool)>,
    pub watches: Watches<W>,
    retired: Vec<I>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ConstraintsMark {
    count: u32,
    watches: u32,
    retired: u32,
}

impl<I, T, W> Default for Constraints<I, T, W> {
    fn default() -> Self {
        Constraints { all: Arena::default(), watches: Watches::default(), retired: Vec::new() }
    }
}

impl<I: Id, T, W> Constraints<I, T, W> {
    #[inline]
    pub fn push(&mut self, constraint: T) -> I {
        self.all.push((constraint, true))
    }

    /// A constraint, unless it is retired.
    #[inline(always)]
    pub fn get(&self, id: I) -> Option<&T> {
        let (constraint, alive) = &self.all[id];
        alive.then_some(constraint)
    }

    /// Those in force, oldest first.
    pub fn iter(&self) -> impl Iterator<Item = (I, &T)> {
        self.all.ids().filter_map(|id| Some((id, self.get(id)?)))
    }

    #[inline]
    pub fn next_id(&self) -> I {
        self.all.next_id()
    }

    /// Whether there has been none, even one retired since.
    #[inline]
    pub fn is_unused(&self) -> bool {
        self.all.next_id().index() == 0
    }

    #[inline]
    pub fn retire(&mut self, id: I) {
        if core::mem::take(&mut self.all[id].1) {
            self.retired.push(id);
        }
    }

    #[inline]
    pub fn mark(&self) -> ConstraintsMark {
        let (count, retired) = (self.all.next_id().index() as u32, self.retired.len() as u32);
        ConstraintsMark { count, watches: self.watches.mark(), retired }
    }

    #[inline]
    pub fn rollback(&mut self, mark: ConstraintsMark) {
        while self.retired.len() > mark.retired as usize
            && let Some(id) = self.retired.pop()
        {
            self.all[id].1 = true;
        }
        self.watches.rollback(mark.watches);
        self.all.truncate(I::new(mark.count as usize));
    }

    /// Lets go of what a rollback would need, now that no mark is left.
    #[inline]
    pub fn forget(&mut self) {
        self.retired.clear();
        self.watches.forget();
    }
}

impl<I: Id, T> Constraints<I, T> {
    /// Makes those that watch a variable watch some others too.
    pub fn hand_over(&mut self, domains: &mut Domains, var: VarId, heirs: &[VarId]) {
        for at in 0..self.watches.of(var).len() {
            let id = self.watches.of(var)[at];
            if self.get(id).is_some() {
                heirs.iter().for_each(|&heir| self.watches.add(domains, heir, id));
            }
        }
    }

    /// Those in force that watch a variable, oldest first.
    #[inline]
    pub fn on(&self, var: VarId) -> impl DoubleEndedIterator<Item = (I, &T)> {
        self.watches.of(var).iter().filter_map(|&id| Some((id, self.get(id)?)))
    }
}

impl<I: Id, T, W> Index<I> for Constraints<I, T, W> {
    type Output = T;

    #[inline(always)]
    fn index(&self, id: I) -> &T {
        &self.all[id].0
    }
}

impl<I: Id, T, W> IndexMut<I> for Constraints<I, T, W> {
    #[inline(always)]
    fn index_mut(&mut self, id: I) -> &mut T {
        &mut self.all[id].0
    }
}
