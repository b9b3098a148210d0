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

/// An edge on the list of one end, with all that following it needs.
#[derive(Clone, Copy)]
pub(crate) struct Link {
    pub other: VarId,
    id: EdgeId,
    pub weight: i64,
    condition: Atom,
}

#[derive(Clone, Default)]
pub(crate) struct Differences {
    pub edges: Arena<EdgeId, Edge>,
    /// For each side, the edges that pass on a variable's bound there. Those of `Lower` lead up.
    links: [Watches<Link>; 2],
    /// The edges whose condition is on a variable.
    switches: Watches<EdgeId>,
    potentials: graph::Potentials,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Mark {
    edge: EdgeId,
    links: u32,
    switches: u32,
    potentials: u32,
}

impl Differences {
    /// Adds an edge that only carries bounds. Its condition is on neither end.
    pub fn add(&mut self, domains: &mut Domains, edge: Edge) -> Flow {
        let Edge { low, high, weight, condition } = edge;
        debug_assert!(low != high && !condition.concerns(low) && !condition.concerns(high));
        let id = self.edges.push(edge);
        if condition != Atom::TRUE {
            self.switches.add(domains, condition.var(), id);
        }
        for side in Side::BOTH {
            let (var, other) = edge.ends(side);
            self.links[side as usize].add(domains, var, Link { other, id, weight, condition });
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
    pub fn hear(&self, domains: &mut Domains, event: &Event) -> Flow {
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
        for &id in self.switches.of(var) {
            if domains.holds(self.edges[id].condition) {
                self.follow_both_ways(domains, id)?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn pass_on(&self, domains: &mut Domains, var: VarId, side: Side) -> Flow {
        match self.links(var, side) {
            [] => Ok(()),
            links => follow_all(domains, var, side, links),
        }
    }

    fn follow_both_ways(&self, domains: &mut Domains, id: EdgeId) -> Flow {
        let edge @ Edge { weight, condition, .. } = self.edges[id];
        for side in Side::BOTH {
            let (var, other) = edge.ends(side);
            follow_all(domains, var, side, &[Link { other, id, weight, condition }])?;
        }
        Ok(())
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
        Mark { edge: self.edges.next_id(), links, switches, potentials: self.potentials.mark() }
    }

    #[inline]
    pub fn rollback(&mut self, mark: Mark) {
        self.edges.truncate(mark.edge);
        self.links.iter_mut().for_each(|links| links.rollback(mark.links));
        self.switches.rollback(mark.switches);
        self.potentials.rollback(mark.potentials);
    }

    pub fn forget(&mut self) {
        self.links.iter_mut().for_each(Watches::forget);
        self.switches.forget();
        self.potentials.forget();
    }
}

/// Carries a bound along the edges that are on, and switches off those that could not carry it.
fn follow_all(domains: &mut Domains, var: VarId, side: Side, links: &[Link]) -> Flow {
    let Some(bound) = domains.end(var, side).map(|end| side.code(end)) else { return Ok(()) };
    for link in links {
        // Most edges have nothing to do, for one of three reasons that no processor can predict. So
        // all three are worked out without a branch.
        let carried = bound.saturating_add(link.weight);
        let (is_plain, [own, opposite]) = domains.cells_from(link.other, side);
        let (is_off, is_undecided) = domains.glance(link.condition);
        let is_slack = (carried >= own) | (is_undecided & (opposite >= !carried));
        if !(is_off | (is_plain & is_slack & (carried != i64::MAX))) {
            follow(domains, link, side, i128::from(bound) + i128::from(link.weight))?;
        }
    }
    Ok(())
}

#[inline(always)]
fn follow(domains: &mut Domains, link: &Link, side: Side, carried: i128) -> Flow {
    if domains.holds(link.condition) {
        domains.tighten_far(link.other, side, carried, Reason::Edge(link.id))
    } else if domains.end(link.other, !side).is_some_and(|end| carried < side.code(end).into()) {
        domains.enforce(!link.condition, Reason::Edge(link.id))
    } else {
        Ok(())
    }
}
