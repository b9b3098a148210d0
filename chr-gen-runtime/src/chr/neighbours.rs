//! Finding a partner through a variable that it must share, with no index.
//!
//! An index costs every constraint time and room. That is too much for the rules with two heads that
//! nobody asked for, which seldom fire.

use super::{Active, Handle, Machine, Pool, Program};
use crate::core::{FARTHEST, Few, Value, VarId, ends};

impl<const N: usize, const K: usize> Pool<N, K> {
    /// Takes the newest of some neighbours.
    #[inline]
    pub fn pop(&self, neighbours: &mut Few<Handle>) -> Option<Active<N>> {
        neighbours.pop().map(|handle| self.active(handle.slot))
    }
}

impl<P: Program> Machine<P> {
    /// Constraints that are no newer than `from` and may hold all of some terms, the newest last.
    /// If the terms begin with no variable, they are the newest of the pool.
    #[inline]
    pub fn neighbours<const N: usize, const K: usize>(
        &self,
        pool: &Pool<N, K>,
        shared: &[Value],
        from: Handle,
    ) -> Few<Handle> {
        let quietest = |vars: &mut dyn Iterator<Item = VarId>| {
            vars.map(|var| self.watchers.of(var)).min_by_key(|watchers| watchers.len())
        };
        let watchers = quietest(&mut shared.iter().filter_map(|it| it.as_var())).or_else(|| {
            quietest(&mut shared.iter().flat_map(|&term| self.store.terms.leading_vars(term)))
        });
        let mut found = Few::new();
        let mut add = |handle: Handle| {
            if handle.serial <= from.serial && pool.is_alive(handle) {
                found.push(handle);
            }
        };
        if let Some(watchers) = watchers {
            ends(watchers).filter(|it| it.pool == pool.id()).for_each(|it| add(it.handle));
        } else {
            let mut cursor = pool.scan_from(Handle::NEWEST);
            let all = core::iter::from_fn(|| pool.scan(&mut cursor));
            all.take(FARTHEST).for_each(|it| add(it.handle));
        }
        found.sort_unstable_by_key(|it| it.serial);
        found.dedup();
        found
    }
}
