//! Difference constraints as a weighted graph.
//!
//! Each variable has a potential, and the potentials satisfy every edge (Cotton and Maler, "Fast and
//! Flexible Difference Constraint Propagation", 2006). A new edge that they violate is repaired by a
//! shortest-path sweep, which finds any contradiction at once, without stepping through bounds.
//! A sweep ignores the edges of bound variables. A rollback brings those back, so it must restore
//! the potentials too.

use alloc::vec::Vec;

use super::sweep::{Graph, Sweep};
use super::{Differences, Edge, Link};
use crate::core::{Atom, Domains, Flow, Side, VarId, require};

/// How far to look for variables that a new edge makes equal.
#[derive(Clone, Copy)]
pub(crate) enum Cycles {
    All,
    /// Every `x = y + c` closes a cycle, so looking at all of a chain of them would take quadratic
    /// time.
    Near,
}

/// Each variable's value in one solution of all the edges.
#[derive(Clone, Default)]
pub(super) struct Potentials {
    values: Vec<i128>,
    log: Vec<(VarId, i128)>,
}

impl Potentials {
    pub fn of(&self, var: VarId) -> i128 {
        self.values.get(var.0 as usize).copied().unwrap_or(0)
    }

    fn shift(&mut self, var: VarId, by: i128) {
        self.values.resize(self.values.len().max(var.0 as usize + 1), 0);
        self.log.push((var, self.of(var)));
        self.values[var.0 as usize] += by;
    }

    #[inline]
    pub fn mark(&self) -> u32 {
        self.log.len() as u32
    }

    #[inline]
    pub fn rollback(&mut self, mark: u32) {
        while self.log.len() > mark as usize
            && let Some((var, value)) = self.log.pop()
        {
            self.values[var.0 as usize] = value;
        }
    }

    pub fn forget(&mut self) {
        self.log.clear();
    }
}

impl Differences {
    /// The edges of a variable that lead to other unbound ones.
    pub fn open_links(
        &self,
        domains: &Domains,
        var: VarId,
        side: Side,
    ) -> impl Iterator<Item = Link> {
        self.links(var, side).iter().copied().filter(|link| domains.is_unbound(link.other))
    }

    /// The edges between two unbound variables. The rest are solved, or have been posted anew.
    pub fn open(&self, domains: &Domains) -> impl Iterator<Item = Edge> {
        self.edges
            .iter()
            .copied()
            .filter(|it| domains.is_unbound(it.low) && domains.is_unbound(it.high))
    }

    fn may_connect(&self, x: VarId, y: VarId) -> bool {
        !self.links(x, Side::Lower).is_empty() && !self.links(y, Side::Upper).is_empty()
    }

    /// Whether one edge says `x <= y + weight`.
    pub fn has_edge(&self, x: VarId, y: VarId, weight: i128) -> bool {
        let (up, down) = (self.links(x, Side::Lower), self.links(y, Side::Upper));
        let (links, end) = if up.len() <= down.len() { (up, y) } else { (down, x) };
        links.iter().any(|link| link.other == end && i128::from(link.weight) <= weight)
    }

    /// Whether the edges entail `x <= y + weight`.
    pub fn has_path(&self, domains: &Domains, x: VarId, y: VarId, weight: i128) -> bool {
        let slack = weight + self.potentials.of(y) - self.potentials.of(x);
        slack >= 0
            && self.may_connect(x, y)
            && (self.has_edge(x, y, weight) || Graph(self, domains).connects(x, y, slack))
    }

    /// Whether `x <= y + weight` needs no edge.
    pub fn is_needless(&self, domains: &Domains, x: VarId, y: VarId, weight: i64) -> bool {
        let ends = domains.end(x, Side::Upper).zip(domains.end(y, Side::Lower));
        ends.is_some_and(|(x, y)| i128::from(x) <= i128::from(y) + i128::from(weight))
            || self.has_edge(x, y, weight.into())
    }

    /// Posts `x <= y + weight` on two unbound variables, and gives the pairs that it makes equal.
    pub fn decide(
        &mut self,
        domains: &mut Domains,
        (x, y, weight): (VarId, VarId, i64),
        cycles: Cycles,
    ) -> Flow<Vec<(VarId, VarId)>> {
        let equal = self.make_room(domains, x, y, weight.into(), cycles)?;
        self.add(domains, Edge { low: x, high: y, weight, condition: Atom::TRUE })?;
        Ok(equal)
    }

    /// Moves the potentials to satisfy a new edge, and gives the pairs that it forces to be equal.
    ///
    /// It raises what lies above `y` or lowers what lies below `x`, whichever is less work, and
    /// leaves the edge some slack if it can. Slack is what ends a later sweep early.
    fn make_room(
        &mut self,
        domains: &Domains,
        x: VarId,
        y: VarId,
        weight: i128,
        cycles: Cycles,
    ) -> Flow<Vec<(VarId, VarId)>> {
        let excess = self.potentials.of(x) - self.potentials.of(y) - weight;
        let wanted = match cycles {
            Cycles::All => excess + 1,
            Cycles::Near => excess,
        };
        if wanted > 0 {
            let sweep = Graph(self, domains).race(y, x, wanted - 1, usize::MAX);
            let (end, sign) = if sweep.side == Side::Lower { (x, 1) } else { (y, -1) };
            let shift = sweep.reached.iter().find(|it| it.0 == end).map_or(wanted, |it| it.1);
            require(shift >= excess)?;
            for &(var, distance) in sweep.reached.iter().take_while(|it| it.1 < shift) {
                self.potentials.shift(var, sign * (shift - distance));
            }
        }
        let is_tight = self.potentials.of(x) == self.potentials.of(y) + weight;
        Ok(if is_tight { self.cycle_through(domains, x, y, cycles) } else { Vec::new() })
    }

    /// The pairs that an edge without slack from `x` to `y` forces to be equal.
    fn cycle_through(
        &self,
        domains: &Domains,
        x: VarId,
        y: VarId,
        cycles: Cycles,
    ) -> Vec<(VarId, VarId)> {
        let most = match cycles {
            Cycles::All => usize::MAX,
            Cycles::Near => 32,
        };
        if !self.may_connect(y, x) {
            return Vec::new();
        }
        let graph = Graph(self, domains);
        let first = graph.race(y, x, 0, most);
        let end = if first.side == Side::Lower { x } else { y };
        if !first.has_reached(end) {
            return Vec::new();
        }
        let mut second = Sweep::new(end, !first.side, 0);
        while second.step(graph, |var| first.has_reached(var)).is_some() {}
        let mut cycle: Vec<_> =
            second.reached.iter().map(|&(v, _)| (self.potentials.of(v), v)).collect();
        cycle.sort_unstable();
        let level = cycle.windows(2).filter(|pair| pair[0].0 == pair[1].0);
        level.map(|pair| (pair[0].1, pair[1].1)).collect()
    }

    /// Wakes whatever may ask about a path through a new edge. Such a question mentions a variable
    /// on each side of the edge, so the smaller side is enough.
    pub fn wake_along(&self, domains: &mut Domains, x: VarId, y: VarId) {
        let side = Graph(self, domains).lighter_side(y, x);
        side.reached.into_iter().for_each(|(var, _)| domains.relate(var));
    }
}
