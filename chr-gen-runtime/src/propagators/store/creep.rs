//! Ending a propagation that goes round in a circle.
//!
//! Five tasks that each end before the next starts, in a ring, raise each other's earliest starts
//! until one passes the horizon, however far off that is. But the constraints along the ring add up
//! to one in which the starts cancel, and that one fails at once. The ring is found by going from the
//! last bound that moved to the bound that moved it, and so on.

use alloc::vec::Vec;

use hashbrown::HashMap;

use super::Store;
use crate::core::signature::Relation;
use crate::core::{Atom, Change, Few, Flow, Position, Reason, Side, VarId};
use crate::propagators::Linear;
use crate::propagators::linear::fits;

/// How many of the last events are tried as a way into a ring.
const TRIED: usize = 4;
/// A sum of at most this many terms is divided through at each step, which finds a wrong parity too.
const SHORT: usize = 8;

/// An inequality that moved a bound of `var`, because one of `cause` had moved.
struct Step {
    linear: Linear,
    condition: Atom,
    var: VarId,
    cause: VarId,
}

impl Store {
    /// Fails if the events from `start` on have gone round a ring that cannot hold.
    #[cold]
    pub(super) fn refute_creep(&mut self, start: Position) -> Flow {
        let end = self.terms.domains.trail.end();
        for at in (start.0..end.0).rev().take(TRIED).map(Position) {
            let Some(ring) = self.ring_behind(at, start) else { continue };
            let domains = &mut self.terms.domains;
            let Some(total) = add_up(&ring) else { continue };
            if total.least(domains, 1).is_some_and(|least| least > 0) {
                let bounds = total.terms.iter().map(|&(factor, var)| {
                    let side = Side::least(factor);
                    domains.bound_atom(var, side, domains.bound(var, side))
                });
                let atoms: Vec<_> = bounds.chain(ring.iter().map(|step| step.condition)).collect();
                let reason = domains.trail.because(atoms);
                return domains.fail(Atom::FALSE, reason);
            }
        }
        Ok(())
    }

    fn ring_behind(&self, mut at: Position, start: Position) -> Option<Vec<Step>> {
        let (mut events, mut places) = (Vec::new(), HashMap::new());
        let first = loop {
            if let Some(first) = places.insert(at, events.len()) {
                break first;
            }
            let (cause, side) = self.cause_of(at)?;
            events.push((at, cause));
            at = Some(self.terms.domains.latest(cause, side))
                .filter(|it| (start..Position::NONE).contains(it))?;
        };
        events[first..].iter().map(|&(at, cause)| self.step(at, cause)).collect()
    }

    /// The bound that moved last of those that an event on a bound follows from.
    fn cause_of(&self, at: Position) -> Option<(VarId, Side)> {
        let domains = &self.terms.domains;
        let event = domains.trail.event(at);
        let Change::Bound { side, .. } = event.change else { return None };
        match event.reason {
            Reason::Edge(id) => {
                let (cause, effect) = self.differences.edges[id].ends(side);
                (effect == event.var).then_some((cause, side))
            }
            Reason::Sum(id) => {
                let linear = &self.sums.all[id].linear;
                let sign = sign(linear, event.var, side)?;
                let others = linear.terms.iter().filter(|term| term.1 != event.var);
                let others = others.map(|&(factor, var)| (var, Side::least(sign * factor)));
                others.max_by_key(|&(var, side)| domains.latest(var, side).0.wrapping_add(1))
            }
            _ => None,
        }
    }

    fn step(&self, at: Position, cause: VarId) -> Option<Step> {
        let domains = &self.terms.domains;
        let event = domains.trail.event(at);
        let (linear, condition) = match (event.reason, event.change) {
            (Reason::Edge(id), _) => {
                let edge = self.differences.edges[id];
                let terms = Few::from_slice(&[(1, edge.low), (-1, edge.high)]);
                (Linear::new(terms, -i128::from(edge.weight), Relation::Le).ok()?, edge.condition)
            }
            (Reason::Sum(id), Change::Bound { side, .. }) => {
                let sum = &self.sums.all[id];
                (sum.linear.side(sign(&sum.linear, event.var, side)?, 0), sum.condition)
            }
            _ => return None,
        };
        let is_current = linear.terms.iter().all(|&(_, var)| domains.representative(var) == var);
        is_current.then_some(Step { linear, condition, var: event.var, cause })
    }
}

/// The sign by which a constraint is an inequality that bounds a variable on a side.
fn sign(linear: &Linear, var: VarId, side: Side) -> Option<i128> {
    let sign = if Side::least(linear.factor_of(var)?) == side { -1 } else { 1 };
    (sign == 1 || linear.relation == Relation::Eq).then_some(sign)
}

/// The sum of the inequalities, each scaled to cancel the cause of the one before.
fn add_up(ring: &[Step]) -> Option<Linear> {
    let (mut terms, mut constant, mut owed) = (Few::new(), 0i128, 1i128);
    let times = |number: i128, by: i128| fits(number.checked_mul(by)).ok();
    for Step { linear, var, cause, .. } in ring {
        let own = linear.factor_of(*var)?.abs();
        if own > 1 {
            terms = terms
                .iter()
                .map(|&(factor, var)| Some((times(factor, own)?, var)))
                .collect::<Option<_>>()?;
        }
        for &(factor, var) in &linear.terms {
            terms.push((times(factor, owed)?, var));
        }
        constant = fits(times(constant, own)?.checked_add(times(linear.constant, owed)?)).ok()?;
        owed = times(linear.factor_of(*cause)?.abs(), owed)?;
        if terms.len() <= SHORT {
            let short = Linear::new(terms, constant, Relation::Le).ok()?;
            owed = short.factor_of(*cause).map_or(owed, i128::abs);
            (terms, constant) = (short.terms, short.constant);
        }
    }
    Linear::new(terms, constant, Relation::Le).ok()
}
