//! Difference constraints `x <= y + c`, as the edges of a weighted graph.
//!
//! This file carries bounds along the edges. `graph` reasons about the edges themselves, so that a
//! `post` decides them completely even where there are no bounds.

mod graph;
mod sweep;

use alloc::vec::Vec;

pub(crate) use graph::Cycles;

use crate::core::{
    Arena, Atom, Change, Domains, EdgeId, Event, Flow, Position, Reason, Side, VarId, Watches,
};

/// If the condition holds, `low <= high + weight`.
#[derive(Clone, Copy)]
pub(crate) struct Edge {
    pub low: VarId,
    pub high: VarId,
    pub weight: i64,
    pub condition: Atom,
}

impl Edge {
    /// The end whose bound on a side it passes on, and the end that takes it.
    pub fn ends(&self, side: Side) -> (VarId, VarId) {
        match side {
            Side::Upper => (self.high, self.low),
            Side::Lower => (self.low, self.high),
        }
    }
}

/// An edge on the list of one end, with all it takes to see that it has nothing to do.
#[derive(Clone, Copy)]
pub(crate) struct Link {
    pub other: VarId,
    id: EdgeId,
    pub weight: i64,
    switch: Switch,
}

/// What has been heard of an edge's condition.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Switch {
    On,
    Open,
    Off,
}

#[derive(Clone, Default)]
pub(crate) struct Differences {
    pub edges: Arena<EdgeId, Edge>,
    /// For each side, the edges that pass on a variable's bound there. Those of `Lower` lead up.
    links: [Watches<Link>; 2],
    /// The edges whose condition is on a variable, each with its places in `links`.
    switches: Watches<(EdgeId, [u32; 2])>,
    /// Those that are no longer open.
    switched: Vec<(EdgeId, [u32; 2])>,
    potentials: graph::Potentials,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Mark {
    edge: EdgeId,
    links: u32,
    switches: u32,
    switched: u32,
    potentials: u32,
}

impl Differences {
    /// Adds an edge that only carries bounds. Its condition is on neither end.
    pub fn add(&mut self, domains: &mut Domains, edge: Edge) -> Flow {
        let Edge { low, high, weight, condition } = edge;
        debug_assert!(low != high && !condition.concerns(low) && !condition.concerns(high));
        let id = self.edges.push(edge);
        let switch = if condition == Atom::TRUE { Switch::On } else { Switch::Open };
        let places = Side::BOTH.map(|side| {
            let ((var, other), links) = (edge.ends(side), &mut self.links[side as usize]);
            links.add(domains, var, Link { other, id, weight, switch });
            links.of(var).len() as u32 - 1
        });
        if condition != Atom::TRUE {
            debug_assert!(!domains.holds(condition), "no event would switch it on");
            self.switches.add(domains, condition.var(), (id, places));
        }
        self.follow_both_ways(domains, id)
    }

    /// All the edges that pass on a variable's bound on one side.
    #[inline(always)]
    pub fn links(&self, var: VarId, side: Side) -> &[Link] {
        self.links[side as usize].of(var)
    }

    /// Whether a variable is an end of any edge.
    pub fn concern(&self, var: VarId) -> bool {
        Side::BOTH.into_iter().any(|side| !self.links(var, side).is_empty())
    }

    #[inline(always)]
    pub fn hear(&mut self, domains: &mut Domains, event: &Event) -> Flow {
        let var = event.var;
        match event.change {
            // A later event has overtaken this one.
            Change::Bound { side, new, .. } if domains.bound(var, side) != new => {}
            Change::Bound { side, .. } => self.pass_on(domains, var, side)?,
            Change::Mask { .. } | Change::Form { .. } => {
                self.pass_on(domains, var, Side::Upper)?;
                self.pass_on(domains, var, Side::Lower)?;
            }
            Change::Gap { .. } => {}
        }
        for at in 0..self.switches.of(var).len() {
            let (id, places) = self.switches.of(var)[at];
            let Edge { high, condition, .. } = self.edges[id];
            let switch = match condition {
                _ if self.links(high, Side::Upper)[places[0] as usize].switch != Switch::Open => {
                    continue;
                }
                _ if domains.holds(condition) => Switch::On,
                _ if domains.refutes(condition) => Switch::Off,
                _ => continue,
            };
            self.set_switch(id, places, switch);
            self.switched.push((id, places));
            if switch == Switch::On {
                self.follow_both_ways(domains, id)?;
            }
        }
        Ok(())
    }

    #[inline]
    fn set_switch(&mut self, id: EdgeId, places: [u32; 2], switch: Switch) {
        for side in Side::BOTH {
            let links = self.links[side as usize].of_mut(self.edges[id].ends(side).0);
            links[places[side as usize] as usize].switch = switch;
        }
    }

    #[inline(always)]
    fn pass_on(&self, domains: &mut Domains, var: VarId, side: Side) -> Flow {
        if self.links(var, side).is_empty() { Ok(()) } else { self.follow_all(domains, var, side) }
    }

    fn follow_all(&self, domains: &mut Domains, var: VarId, side: Side) -> Flow {
        let Some(bound) = domains.end(var, side).map(|end| side.code(end)) else { return Ok(()) };
        for link in self.links(var, side) {
            // Most edges have nothing to do, each for its switch's own reason. No processor can predict
            // the switch, so it only picks the number to compare with.
            let (carried, overflows) = bound.overflowing_add(link.weight);
            let (is_plain, [own, opposite]) = domains.cells_from(link.other, side);
            let enough = [own, !opposite, i64::MIN][link.switch as usize];
            if (carried < enough) | overflows | (carried == i64::MAX) | !is_plain {
                self.follow(domains, link.id, side, bound)?;
            }
        }
        Ok(())
    }

    fn follow_both_ways(&self, domains: &mut Domains, id: EdgeId) -> Flow {
        for side in Side::BOTH {
            if let Some(end) = domains.end(self.edges[id].ends(side).0, side) {
                self.follow(domains, id, side, side.code(end))?;
            }
        }
        Ok(())
    }

    /// Carries a bound along an edge that is on, and switches off one that could not carry it.
    #[inline]
    fn follow(&self, domains: &mut Domains, id: EdgeId, side: Side, bound: i64) -> Flow {
        let edge @ Edge { weight, condition, .. } = self.edges[id];
        let (other, carried) = (edge.ends(side).1, i128::from(bound) + i128::from(weight));
        if domains.holds(condition) {
            domains.tighten_far(other, side, carried, Reason::Edge(id))
        } else if domains.end(other, !side).is_some_and(|end| carried < side.code(end).into()) {
            domains.enforce(!condition, Reason::Edge(id))
        } else {
            Ok(())
        }
    }

    /// The atoms that made an edge infer `atom` at a position.
    pub fn explain(
        &self,
        domains: &Domains,
        id: EdgeId,
        atom: Atom,
        at: Position,
        out: &mut Vec<Atom>,
    ) {
        let edge = self.edges[id];
        let source = |side, bound: i64| {
            let bound = (i128::from(bound) - i128::from(edge.weight)).min(i64::MAX.into());
            domains.bound_atom(edge.ends(side).0, side, bound as i64)
        };
        if let Some(side) = Side::BOTH.into_iter().find(|&it| atom.concerns(edge.ends(it).1)) {
            return out.extend([source(side, domains.bound_implying(atom, side)), edge.condition]);
        }
        // The bounds left no room for the edge. The later of the two is weakened.
        let [upper, lower] = Side::BOTH.map(|it| domains.bound_before(edge.ends(it).0, it, at));
        let age = |made: Position| made.0.wrapping_add(1);
        let (side, (bound, _)) =
            if age(upper.1) < age(lower.1) { (Side::Upper, upper) } else { (Side::Lower, lower) };
        out.push(domains.bound_atom(edge.ends(side).0, side, bound));
        let needed = (!i128::from(bound) - 1 - i128::from(edge.weight)).min(i64::MAX.into());
        out.push(domains.bound_atom(edge.ends(!side).0, !side, needed as i64));
        if atom == Atom::FALSE {
            out.push(edge.condition);
        }
    }

    #[inline]
    pub fn mark(&self) -> Mark {
        let (links, switches) = (self.links[0].mark(), self.switches.mark());
        Mark {
            edge: self.edges.next_id(),
            links,
            switches,
            switched: self.switched.len() as u32,
            potentials: self.potentials.mark(),
        }
    }

    #[inline]
    pub fn rollback(&mut self, mark: Mark) {
        while self.switched.len() > mark.switched as usize
            && let Some((id, places)) = self.switched.pop()
        {
            self.set_switch(id, places, Switch::Open);
        }
        self.edges.truncate(mark.edge);
        self.links.iter_mut().for_each(|links| links.rollback(mark.links));
        self.switches.rollback(mark.switches);
        self.potentials.rollback(mark.potentials);
    }

    pub fn forget(&mut self) {
        self.links.iter_mut().for_each(Watches::forget);
        self.switches.forget();
        self.switched.clear();
        self.potentials.forget();
    }
}
