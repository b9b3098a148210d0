//! Difference constraints as a weighted graph.
//!
//! Each variable has a potential, and the potentials satisfy every edge (Cotton and Maler, "Fast and
//! Flexible Difference Constraint Propagation", 2006). A new edge that they violate is repaired by a
//! shortest-path sweep, which finds any contradiction at once, without stepping through bounds.
//! A sweep ignores the edges of bound variables. A rollback brings those back, so it must restore
//! the potentials too.

use alloc::vec::Vec;

use super::Relation;
use super::sweep::Sweep;
use crate::error::{Error, Flow, require};
use crate::store::trail::Undo;
use crate::store::values::INFINITY;
use crate::store::{Store, Value, VarId};

/// Along `Up`, `this <= other + weight`. Along `Down`, `other <= this + weight`.
#[derive(Clone, Copy)]
pub(crate) struct Edge {
    pub other: VarId,
    pub weight: i128,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    Up,
    Down,
}

/// How far to look for variables that a new edge makes equal.
#[derive(Clone, Copy)]
pub(super) enum Cycles {
    All,
    /// Every `x = y + c` closes a cycle, so looking at all of a chain of them would take quadratic
    /// time.
    Near,
}

/// No two `i64` differ by this much.
const SPAN: i128 = 1 << 64;

impl Store {
    /// The edges to other unbound variables. An edge is posted anew when either end is bound.
    pub(crate) fn edges(&self, var: VarId, direction: Direction) -> impl Iterator<Item = Edge> {
        self.all_edges(var, direction).iter().copied().filter(|edge| self.is_unbound(edge.other))
    }

    fn all_edges(&self, var: VarId, direction: Direction) -> &[Edge] {
        self.links(var).map_or(&[], |links| &links.edges[direction as usize])
    }

    pub(super) fn potential(&self, var: VarId) -> i128 {
        self.links(var).map_or(0, |links| links.potential)
    }

    fn shift_potential(&mut self, var: VarId, by: i128) {
        if var < self.floor.var {
            self.trail.push(Undo::Potential(var, self.potential(var).to_ne_bytes()));
        }
        self.links_mut(var).potential += by;
    }

    fn may_connect(&self, x: VarId, y: VarId) -> bool {
        !self.all_edges(x, Direction::Up).is_empty()
            && !self.all_edges(y, Direction::Down).is_empty()
    }

    /// Whether one edge says `x <= y + weight`.
    fn has_edge(&self, x: VarId, y: VarId, weight: i128) -> bool {
        let (up, down) = (self.all_edges(x, Direction::Up), self.all_edges(y, Direction::Down));
        let (edges, end) = if up.len() <= down.len() { (up, y) } else { (down, x) };
        edges.iter().any(|edge| edge.other == end && edge.weight <= weight)
    }

    /// Whether the edges entail `x <= y + weight`.
    pub(super) fn has_path(&self, x: VarId, y: VarId, weight: i128) -> bool {
        let slack = weight + self.potential(y) - self.potential(x);
        slack >= 0
            && self.may_connect(x, y)
            && (self.has_edge(x, y, weight) || self.connects(x, y, slack))
    }

    /// Whether two resolved values are variables, and the edges put the first no higher.
    pub(in crate::store) fn is_ordered(&self, low: Value, high: Value) -> bool {
        low.as_var().zip(high.as_var()).is_some_and(|(x, y)| self.has_path(x, y, 0))
    }

    /// Posts `x = y + offset`.
    pub(super) fn add_offset(&mut self, x: VarId, y: VarId, offset: i128) -> Flow {
        // Once either edge is in, both sides of the other would take in a whole chain of these.
        if !(self.has_edge(x, y, offset) && self.has_edge(y, x, -offset)) {
            self.announce_order(x, y);
            self.announce_order(y, x);
        }
        self.add_edge(x, y, offset, Cycles::Near)?;
        self.relate(Value::var(y), Value::var(x), -offset, Cycles::Near)
    }

    /// Posts `x <= y + weight` on integers that may be bound.
    fn relate(&mut self, x: Value, y: Value, weight: i128, cycles: Cycles) -> Flow {
        match (self.resolve(x).as_var(), self.resolve(y).as_var()) {
            (Some(x), Some(y)) if x != y => self.add_edge(x, y, weight, cycles),
            _ => self.linear(&[(1, x), (-1, y)], -weight, Relation::Le),
        }
    }

    /// Posts `x <= y + weight` on two unbound integer variables.
    pub(super) fn add_edge(&mut self, x: VarId, y: VarId, weight: i128, cycles: Cycles) -> Flow {
        let ((_, highest), (lowest, _)) = (self.bounds(x), self.bounds(y));
        let by_bounds = highest != INFINITY && lowest != -INFINITY && highest <= lowest + weight;
        if by_bounds || weight >= SPAN || self.has_edge(x, y, weight) {
            return Ok(());
        }
        if weight <= -SPAN {
            self.push_bounds(x, y, weight)?;
            return Err(Error::Overflow.into());
        }
        if let Cycles::All = cycles {
            self.announce_order(x, y);
        }
        let equal = self.make_room(x, y, weight, cycles)?;
        for (var, direction, other) in [(x, Direction::Up, y), (y, Direction::Down, x)] {
            self.links_mut(var).edges[direction as usize].push(Edge { other, weight });
            self.vars[var].load += 1;
            self.trail.push(Undo::Edge(var, direction));
        }
        self.push_bounds(x, y, weight)?;
        equal.into_iter().try_for_each(|(a, b)| self.unify(Value::var(a), Value::var(b)))
    }

    /// Moves the potentials to satisfy a new edge, and gives the pairs that it forces to be equal.
    ///
    /// It raises what lies above `y` or lowers what lies below `x`, whichever is less work, and
    /// leaves the edge some slack if it can. Slack is what ends a later sweep early.
    fn make_room(
        &mut self,
        x: VarId,
        y: VarId,
        weight: i128,
        cycles: Cycles,
    ) -> Flow<Vec<(VarId, VarId)>> {
        let excess = self.potential(x) - self.potential(y) - weight;
        let wanted = match cycles {
            Cycles::All => excess + 1,
            Cycles::Near => excess,
        };
        if wanted > 0 {
            let sweep = self.race(y, x, wanted - 1, usize::MAX);
            let (end, sign) = if sweep.direction == Direction::Up { (x, 1) } else { (y, -1) };
            let shift = sweep.reached.iter().find(|it| it.0 == end).map_or(wanted, |it| it.1);
            require(shift >= excess)?;
            for &(var, distance) in sweep.reached.iter().take_while(|it| it.1 < shift) {
                self.shift_potential(var, sign * (shift - distance));
            }
        }
        let is_tight = self.potential(x) == self.potential(y) + weight;
        Ok(if is_tight { self.cycle_through(x, y, cycles) } else { Vec::new() })
    }

    /// The pairs that an edge without slack from `x` to `y` forces to be equal.
    fn cycle_through(&self, x: VarId, y: VarId, cycles: Cycles) -> Vec<(VarId, VarId)> {
        let most = match cycles {
            Cycles::All => usize::MAX,
            Cycles::Near => 32,
        };
        if !self.may_connect(y, x) {
            return Vec::new();
        }
        let first = self.race(y, x, 0, most);
        let (end, back) = match first.direction {
            Direction::Up => (x, Direction::Down),
            Direction::Down => (y, Direction::Up),
        };
        if !first.has_reached(end) {
            return Vec::new();
        }
        let mut second = Sweep::new(end, back, 0);
        while second.step(self, |var| first.has_reached(var)).is_some() {}
        let mut cycle: Vec<_> =
            second.reached.iter().map(|&(v, _)| (self.potential(v), v)).collect();
        cycle.sort_unstable();
        let level = cycle.windows(2).filter(|pair| pair[0].0 == pair[1].0);
        level.map(|pair| (pair[0].1, pair[1].1)).collect()
    }

    /// Wakes whatever may ask about a path through a new edge. Such a question mentions a variable
    /// on each side of the edge, so the smaller side is enough.
    fn announce_order(&mut self, x: VarId, y: VarId) {
        if self.signature.asks_order || self.pending.next_id().0 > 0 {
            self.lighter_side(y, x).reached.into_iter().for_each(|(var, _)| self.touch(var));
        }
    }

    fn push_bounds(&mut self, x: VarId, y: VarId, weight: i128) -> Flow {
        let ((lowest, _), (_, highest)) = (self.bounds(x), self.bounds(y));
        if highest != INFINITY {
            self.clamp(x, -INFINITY, highest + weight)?;
        }
        if lowest != -INFINITY {
            self.clamp(y, lowest - weight, INFINITY)?;
        }
        Ok(())
    }

    /// Carries a change of a variable along its edges.
    pub(in crate::store) fn follow_edges(&mut self, var: VarId) -> Flow {
        for direction in [Direction::Up, Direction::Down] {
            for at in 0..self.all_edges(var, direction).len() {
                let Edge { other, weight } = self.all_edges(var, direction)[at];
                let (x, y) = if direction == Direction::Up { (var, other) } else { (other, var) };
                if !self.is_unbound(var) {
                    self.relate(Value::var(x), Value::var(y), weight, Cycles::All)?;
                } else if self.is_unbound(other) {
                    self.push_bounds(x, y, weight)?;
                }
            }
        }
        Ok(())
    }
}
