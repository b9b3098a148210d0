//! A list for each variable, of whatever a propagator wants to look at when that variable changes.

use alloc::vec::Vec;

use super::{Domains, VarId};

/// How many of the oldest constraints on a variable, and of the newest, are tried as partners.
pub(crate) const FARTHEST: usize = 64;

/// So many entries at each end of a list.
pub(crate) fn ends<T>(all: &[T]) -> impl Iterator<Item = &T> {
    let (oldest, rest) = all.split_at(all.len().min(FARTHEST));
    oldest.iter().chain(rest.iter().rev().take(FARTHEST))
}

/// The lists only grow, until a rollback takes the newest entries off again.
#[derive(Clone)]
pub(crate) struct Watches<T> {
    /// It ends at the last variable that has had an entry, so an unused propagator costs nothing.
    lists: Vec<Vec<T>>,
    /// The variable of each entry since the outermost mark.
    added: Vec<VarId>,
}

impl<T> Default for Watches<T> {
    fn default() -> Self {
        Watches { lists: Vec::new(), added: Vec::new() }
    }
}

impl<T> Watches<T> {
    #[inline(always)]
    pub fn of(&self, var: VarId) -> &[T] {
        self.lists.get(var.0 as usize).map_or(&[], Vec::as_slice)
    }

    #[inline(always)]
    pub fn of_mut(&mut self, var: VarId) -> &mut [T] {
        self.lists.get_mut(var.0 as usize).map_or(&mut [], Vec::as_mut_slice)
    }

    pub fn add(&mut self, domains: &mut Domains, var: VarId, watch: T) {
        let at = var.0 as usize;
        if at >= self.lists.len() {
            self.lists.resize_with(at + 1, Vec::new);
        }
        if self.lists[at].capacity() == 0 {
            self.lists[at].reserve_exact(2);
        }
        self.lists[at].push(watch);
        self.added.push(var);
        domains.add_load(var, 1);
    }

    #[inline]
    pub fn mark(&self) -> u32 {
        self.added.len() as u32
    }

    #[inline]
    pub fn rollback(&mut self, mark: u32) {
        while self.added.len() > mark as usize
            && let Some(var) = self.added.pop()
        {
            self.lists[var.0 as usize].pop();
        }
    }

    /// Lets go of what a rollback would need, now that no mark is left.
    #[inline]
    pub fn forget(&mut self) {
        self.added.clear();
    }
}
