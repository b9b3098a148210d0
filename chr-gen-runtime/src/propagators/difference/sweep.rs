//! Shortest paths in the graph of differences, measured in slack, which is never negative.

use alloc::collections::BinaryHeap;
use alloc::vec::Vec;
use core::cmp::Reverse;

use hashbrown::HashSet;

use super::Differences;
use crate::core::{Domains, INFINITY, Side, VarId};

/// The edges between unbound variables.
#[derive(Clone, Copy)]
pub(super) struct Graph<'a>(pub &'a Differences, pub &'a Domains);

/// Dijkstra's algorithm, one variable at a time.
pub(super) struct Sweep {
    /// It follows the edges that pass on this bound, so `Lower` leads up.
    pub side: Side,
    /// Variables with their distances, nearest first.
    pub reached: Vec<(VarId, i128)>,
    /// The variables of `reached`, once there are too many to scan.
    index: HashSet<VarId>,
    frontier: BinaryHeap<Reverse<(i128, VarId)>>,
    limit: i128,
}

const SCANNED: usize = 16;

impl Sweep {
    pub fn new(start: VarId, side: Side, limit: i128) -> Sweep {
        let frontier = BinaryHeap::from([Reverse((0, start))]);
        Sweep { side, reached: Vec::new(), index: HashSet::new(), frontier, limit }
    }

    pub fn has_reached(&self, var: VarId) -> bool {
        self.reached.iter().take(SCANNED).any(|entry| entry.0 == var) || self.index.contains(&var)
    }

    /// Reaches the next variable that is `allowed` and within the limit.
    pub fn step(
        &mut self,
        Graph(graph, domains): Graph,
        allowed: impl Fn(VarId) -> bool,
    ) -> Option<VarId> {
        let (distance, var) = loop {
            let Reverse(next) = self.frontier.pop()?;
            if !self.has_reached(next.1) {
                break next;
            }
        };
        if self.reached.len() >= SCANNED {
            self.index.insert(var);
        }
        self.reached.push((var, distance));
        let sign = if self.side == Side::Lower { 1 } else { -1 };
        for edge in graph.open_links(domains, var, self.side) {
            let slack = i128::from(edge.weight)
                + sign * (graph.potentials.of(edge.other) - graph.potentials.of(var));
            if distance + slack <= self.limit && allowed(edge.other) {
                self.frontier.push(Reverse((distance + slack, edge.other)));
            }
        }
        Some(var)
    }
}

impl Graph<'_> {
    /// Sweeps up from `low` and down from `high` in turn, and gives the sweep that first ends or
    /// reaches `most` variables. Either would serve, so the work is that of the smaller.
    pub(super) fn race(self, low: VarId, high: VarId, limit: i128, most: usize) -> Sweep {
        self.race_until((low, high), limit, Self::degree, |sweep, _| sweep.reached.len() >= most)
    }

    /// Whether a path with at most this much slack leads up from `low` to `high`.
    pub(super) fn connects(self, low: VarId, high: VarId, limit: i128) -> bool {
        let goal = |sweep: &Sweep| if sweep.side == Side::Lower { high } else { low };
        let sweep = self.race_until((low, high), limit, Self::degree, |it, var| var == goal(it));
        sweep.has_reached(goal(&sweep))
    }

    /// All that lies above `low` or all that lies below `high`, whichever has fewer dependants.
    pub(super) fn lighter_side(self, low: VarId, high: VarId) -> Sweep {
        let load = |graph: Self, var, _| graph.1.load(var) as usize;
        self.race_until((low, high), INFINITY, load, |_, _| false)
    }

    fn degree(self, var: VarId, side: Side) -> usize {
        self.0.links(var, side).len()
    }

    /// Each step goes to the sweep that will have cost less after it.
    fn race_until(
        self,
        (low, high): (VarId, VarId),
        limit: i128,
        cost: impl Fn(Self, VarId, Side) -> usize,
        done: impl Fn(&Sweep, VarId) -> bool,
    ) -> Sweep {
        let mut up = (Sweep::new(low, Side::Lower, limit), cost(self, low, Side::Lower));
        let mut down = (Sweep::new(high, Side::Upper, limit), cost(self, high, Side::Upper));
        loop {
            let goes_up = up.1 <= down.1;
            let (sweep, spent) = if goes_up { &mut up } else { &mut down };
            let going = sweep.step(self, |_| true).filter(|&var| !done(sweep, var));
            match going.and(sweep.frontier.peek()) {
                Some(&Reverse((_, next))) => *spent += 1 + cost(self, next, sweep.side),
                None => return if goes_up { up.0 } else { down.0 },
            }
        }
    }
}
