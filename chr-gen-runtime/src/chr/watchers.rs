//! For each variable, the stored constraints that mention it.

use alloc::vec::Vec;

use super::{Handle, PoolId};
use crate::core::signature::Wake;
use crate::core::{Mark, VarId};
use crate::terms::Terms;

/// A stored constraint that mentions a variable. It may have been removed since.
#[derive(Clone, Copy, Debug)]
pub(super) struct Watcher {
    pub handle: Handle,
    pub pool: PoolId,
    pub wake: Wake,
    /// The clock when this entry was made.
    pub since: u64,
}

/// Rules can store and remove constraints without end, so unlike a propagator's lists these shed
/// their dead entries, and a rollback goes by the clock.
#[derive(Clone, Default)]
pub(super) struct Watchers {
    lists: Vec<Vec<Watcher>>,
    /// The variables older than a mark whose lists have grown since, each with that mark's clock.
    grown: Vec<(VarId, u64)>,
}

impl Watchers {
    #[inline]
    pub fn of(&self, var: VarId) -> &[Watcher] {
        self.lists.get(var.0 as usize).map_or(&[], Vec::as_slice)
    }

    /// Adds a watcher. Before the list grows, it sheds those that `may_return` denies.
    #[inline]
    pub fn add(
        &mut self,
        terms: &mut Terms,
        var: VarId,
        watcher: Watcher,
        may_return: impl FnMut(&Watcher) -> bool,
    ) {
        if var.0 as usize >= self.lists.len() {
            self.lists.resize_with(var.0 as usize + 1, Vec::new);
        }
        let (domains, watchers) = (&mut terms.domains, &mut self.lists[var.0 as usize]);
        let floor = domains.trail.floor;
        if watchers.last().is_some_and(|last| last.since >= floor.clock) {
            domains.add_load_again(var);
        } else {
            self.grown.extend((var < floor.var).then_some((var, floor.clock)));
            domains.add_load(var, 1);
            (domains.vars[var].observed, terms.is_observed) = (true, true);
        }
        if watchers.len() == watchers.capacity() {
            watchers.retain(may_return);
            watchers.reserve(watchers.len());
        }
        watchers.push(Watcher { since: domains.trail.clock, ..watcher });
    }

    #[inline]
    pub fn rollback(&mut self, mark: Mark) {
        while let Some((var, since)) = self.grown.pop_if(|entry| entry.1 >= mark.floor.clock) {
            while self.lists[var.0 as usize].pop_if(|watcher| watcher.since >= since).is_some() {}
        }
        self.lists.truncate(mark.floor.var.0 as usize);
    }

    pub fn forget(&mut self) {
        self.grown.clear();
    }
}
