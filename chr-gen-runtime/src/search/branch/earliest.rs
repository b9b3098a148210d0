//! A first try for quantities that selectors put in some order: the earliest first.
//!
//! Setting the one with the least lower bound to that bound decides its selectors by propagation, and
//! pushes the others no further than it must. Of two that are as early, the one with less room goes
//! first. This gives a fair first solution in few decisions, and ends at the first conflict.

use alloc::collections::BinaryHeap;
use core::cmp::Reverse;

use crate::core::{Atom, Domains, Side, VarId};
use crate::search::model::{Model, Role};

/// Each variable under its bounds as they were; those only tighten, so the order is mended lazily.
#[derive(Default)]
pub(super) struct Earliest(BinaryHeap<Reverse<([i64; 2], VarId)>>);

fn ends(domains: &Domains, var: VarId) -> [i64; 2] {
    [!domains.bound(var, Side::Lower), domains.bound(var, Side::Upper)]
}

impl Earliest {
    /// For the ends of edges with conditions, but for those that `is_wanted_late` picks.
    pub fn new(model: &Model, is_wanted_late: impl Fn(VarId) -> bool) -> Earliest {
        let mut is_ordered = alloc::vec![false; model.roles.len()];
        for edge in model.store.differences.edges.iter().filter(|edge| edge.condition != Atom::TRUE)
        {
            [edge.low, edge.high].into_iter().for_each(|var| is_ordered[var.0 as usize] = true);
        }
        let vars = (0..).map(VarId).zip(&model.roles).zip(is_ordered);
        let vars = vars
            .filter(|&((_, &role), is_ordered)| is_ordered && role == Role::Quantity)
            .map(|it| it.0.0);
        let vars = vars
            .filter(|&var| !is_wanted_late(var) && model.domains().end(var, Side::Lower).is_some());
        Earliest(vars.map(|var| Reverse((ends(model.domains(), var), var))).collect())
    }

    pub fn choose(&mut self, domains: &Domains) -> Option<Atom> {
        while let Some(Reverse(([low, _], var))) = self.0.pop() {
            match ends(domains, var) {
                _ if !domains.is_unbound(var) => {}
                [now, _] if now == low => return Some(Atom::bound(var, Side::Upper, low)),
                now => self.0.push(Reverse((now, var))),
            }
        }
        None
    }

    pub fn give_up(&mut self) {
        self.0.clear();
    }
}
