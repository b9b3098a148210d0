//! Shortest paths in the graph of differences, measured in slack, which is never negative.

use alloc::collections::BinaryHeap;
use alloc::vec::Vec;
use core::cmp::Reverse;

use hashbrown::HashSet;

use super::Direction;
use crate::store::{INFINITY, Store, VarId};

/// Dijkstra's algorithm, one variable at a time.
pub(super) struct Sweep {
    pub direction: Direction,
    /// Variables with their distances, nearest first.
    pub reached: Vec<(VarId, i128)>,
    /// The variables of `reached`, once there are too many to scan.
    index: HashSet<VarId>,
    frontier: BinaryHeap<Reverse<(i128, VarId)>>,
    limit: i128,
}

const SCANNED: usize = 16;

impl Sweep {
    pub fn new(start: VarId, direction: Direction, limit: i128) -> Sweep {
        let frontier = BinaryHeap::from([Reverse((0, start))]);
        Sweep { direction, reached: Vec::new(), index: HashSet::new(), frontier, limit }
    }

    pub fn has_reached(&self, var: VarId) -> bool {
        self.reached.iter().take(SCANNED).any(|entry| entry.0 == var) || self.index.contains(&var)
    }

    /// Reaches the next variable that is `allowed` and within the limit.
    pub fn step(&mut self, store: &Store, allowed: impl Fn(VarId) -> bool) -> Option<VarId> {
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
        let sign = if self.direction == Direction::Up { 1 } else { -1 };
        for edge in store.edges(var, self.direction) {
            let slack = edge.weight + sign * (store.potential(edge.other) - store.potential(var));
            if distance + slack <= self.limit && allowed(edge.other) {
                self.frontier.push(Reverse((distance + slack, edge.other)));
            }
        }
        Some(var)
    }
}

impl Store {
    /// Sweeps up from `low` and down from `high` in turn, and gives the sweep that first ends or
    /// reaches `most` variables. Either would serve, so the work is that of the smaller.
    pub(super) fn race(&self, low: VarId, high: VarId, limit: i128, most: usize) -> Sweep {
        self.race_until((low, high), limit, Store::degree, |sweep, _| sweep.reached.len() >= most)
    }

    /// Whether a path with at most this much slack leads up from `low` to `high`.
    pub(super) fn connects(&self, low: VarId, high: VarId, limit: i128) -> bool {
        let goal = |sweep: &Sweep| if sweep.direction == Direction::Up { high } else { low };
        let sweep = self.race_until((low, high), limit, Store::degree, |it, var| var == goal(it));
        sweep.has_reached(goal(&sweep))
    }

    /// All that lies above `low` or all that lies below `high`, whichever has fewer dependants.
    pub(super) fn lighter_side(&self, low: VarId, high: VarId) -> Sweep {
        let load = |store: &Store, var, _| store.vars[var].load as usize;
        self.race_until((low, high), INFINITY, load, |_, _| false)
    }

    fn degree(&self, var: VarId, direction: Direction) -> usize {
        self.links(var).map_or(0, |links| links.edges[direction as usize].len())
    }

    /// Each step goes to the sweep that will have cost less after it.
    fn race_until(
        &self,
        (low, high): (VarId, VarId),
        limit: i128,
        cost: impl Fn(&Store, VarId, Direction) -> usize,
        done: impl Fn(&Sweep, VarId) -> bool,
    ) -> Sweep {
        let mut up = (Sweep::new(low, Direction::Up, limit), cost(self, low, Direction::Up));
        let mut down =
            (Sweep::new(high, Direction::Down, limit), cost(self, high, Direction::Down));
        loop {
            let goes_up = up.1 <= down.1;
            let (sweep, spent) = if goes_up { &mut up } else { &mut down };
            let going = sweep.step(self, |_| true).filter(|&var| !done(sweep, var));
            match going.and(sweep.frontier.peek()) {
                Some(&Reverse((_, next))) => *spent += 1 + cost(self, next, sweep.direction),
                None => return if goes_up { up.0 } else { down.0 },
            }
        }
    }
}
