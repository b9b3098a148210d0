//! Choosing the next decision of a search that learns.
//!
//! Discrete variables come first: the one with the most *activity* for each value that it has left.
//! A variable gains activity by taking part in a conflict, and recent conflicts count for more.
//! Before there are any, that is the smallest domain first. It gets its value in the best solution so
//! far, or else the one that it last had. Quantities come last, and go to the end of their range that
//! the objective prefers. Only the very first descent is different: see `earliest`.
//!
//! In an optimisation, a discrete variable that has many values and is added to others is a *measure*.
//! A cut through the middle of its range says little, so it is tried from one end. If nobody asked
//! for it, it is left for the others to decide.

mod earliest;
mod heap;
mod lean;

use alloc::vec::Vec;

use super::draw::Draws;
use super::model::{Model, Role};
use super::random::Random;
use crate::core::{Atom, Domains, Level, Position, Side, VarId};
use earliest::Earliest;
use heap::Heap;
pub(super) use lean::Leaning;

/// By how much each conflict counts for more than the one before.
const GROWTH: f64 = 1.07;
const LARGEST: f64 = 1e100;
/// A measure has more values than this.
const FEW: u128 = 16;

#[derive(Clone, Copy)]
struct Variable {
    role: Role,
    activity: f64,
    /// The value to try: a bit's number for a mask, and otherwise an integer.
    phase: i64,
    /// The same in the best solution.
    best: Option<i64>,
    /// For a measure, the end to try first.
    end: Option<Side>,
    /// Whether its number of values can change while it is open.
    is_sized: bool,
    /// Whether its priority is out of date.
    is_stale: bool,
    /// Whether a decision on this quantity has failed, so that it is now halved.
    is_halved: bool,
}

pub(super) struct Brancher {
    vars: Vec<Variable>,
    /// The discrete variables and the quantities. Every open one is in its heap, or is stale.
    heaps: [Heap; 2],
    stale: Vec<VarId>,
    earliest: Earliest,
    increment: f64,
    /// The events before this one have been heard.
    heard: usize,
    /// The quantity that was decided last, and at which level.
    last_quantity: Option<(VarId, Level)>,
    draws: Option<Draws>,
}

impl Brancher {
    pub fn new(
        model: &Model,
        targets: &[VarId],
        objective: Option<VarId>,
        known: &[(VarId, Leaning)],
        random: &mut Random,
    ) -> Brancher {
        let (domains, count) = (model.domains(), model.roles.len());
        let mut leanings = lean::towards(model, objective);
        known.iter().for_each(|&(var, leaning)| leanings[var.0 as usize] = leaning);
        let (mut vars, mut is_target) = (Vec::with_capacity(count), alloc::vec![false; count]);
        targets.iter().for_each(|var| is_target[var.0 as usize] = true);
        for ((&role, leaning), var) in model.roles.iter().zip(leanings).zip((0..).map(VarId)) {
            let phase = match (domains.letters(var), leaning.side) {
                (Some((_, mask)), Some(Side::Upper)) => mask.ilog2().into(),
                (Some((_, mask)), _) => mask.trailing_zeros().into(),
                (None, Some(side)) => side.code(i64::MAX),
                (None, None) if domains.end(var, Side::Lower).is_some() => i64::MIN,
                (None, None) => 0,
            };
            // Ties go by chance. In their own order, all that is put off would fall on the last few.
            let activity = 1e-6 * (1.0 + leaning.weight + 1e-3 * random.fraction());
            let is_measure = objective.is_some()
                && role == Role::Discrete
                && domains.size(var).is_some_and(|size| size > FEW)
                && model.store.sums.on(var).next().is_some();
            let is_sized = role == Role::Discrete && !is_measure && domains.size(var) != Some(2);
            let role = if is_measure && !is_target[var.0 as usize] { Role::Quantity } else { role };
            vars.push(Variable {
                role,
                activity,
                phase,
                best: None,
                end: is_measure.then_some(leaning.side.unwrap_or(Side::Lower)),
                is_sized,
                is_stale: true,
                is_halved: false,
            });
        }
        // Until conflicts say otherwise, a selector is left for the variables that it relates to decide.
        let mut is_primary = alloc::vec![false; count];
        model
            .primaries()
            .chain(known.iter().map(|it| it.0))
            .for_each(|var| is_primary[var.0 as usize] = true);
        vars.iter_mut().zip(is_primary).filter(|it| !it.1).for_each(|(it, _)| it.activity *= 1e-4);
        Brancher {
            earliest: Earliest::new(model, |var| vars[var.0 as usize].phase == i64::MAX),
            vars,
            heaps: [Heap::new(count), Heap::new(count)],
            stale: (0..count as u32).map(VarId).collect(),
            increment: 1.0,
            heard: 0,
            last_quantity: None,
            draws: None,
        }
    }

    /// Tries random values from now on.
    pub fn draw_by(&mut self, draws: Draws) {
        self.earliest.give_up();
        self.draws = Some(draws);
    }

    #[inline]
    fn make_stale(&mut self, var: VarId) {
        if !core::mem::replace(&mut self.vars[var.0 as usize].is_stale, true) {
            self.stale.push(var);
        }
    }

    /// Notes the domains that have shrunk.
    pub fn hear(&mut self, domains: &Domains) {
        for event in &domains.trail.events[self.heard..] {
            if self.vars[event.var.0 as usize].is_sized {
                self.make_stale(event.var);
            }
        }
        self.heard = domains.trail.events.len();
    }

    /// Follows the emptying of the trail.
    pub fn rewind(&mut self, domains: &Domains) {
        self.heard = self.heard.min(domains.trail.events.len());
    }

    /// Saves the values that are about to be undone, from a position on.
    pub fn undo(&mut self, domains: &Domains, from: Position) {
        for event in &domains.trail.events[from.0 as usize..] {
            let variable = &mut self.vars[event.var.0 as usize];
            if variable.is_stale && variable.role != Role::Discrete
                || variable.role == Role::Auxiliary
            {
                continue;
            }
            if variable.role == Role::Discrete {
                variable.phase = value(domains, event.var).unwrap_or(variable.phase);
            }
            let heap = &self.heaps[usize::from(variable.role == Role::Quantity)];
            if variable.is_sized || !heap.contains(event.var) {
                self.make_stale(event.var);
            }
        }
        self.heard = self.heard.min(from.0 as usize);
    }

    #[inline]
    pub fn bump(&mut self, var: VarId) {
        self.vars[var.0 as usize].activity += self.increment;
        self.make_stale(var);
    }

    /// Ends the analysis of a conflict whose newest atom is from a level.
    pub fn end_conflict(&mut self, level: Level) {
        self.earliest.give_up();
        if let Some((var, _)) = self.last_quantity.take().filter(|it| it.1 == level) {
            self.vars[var.0 as usize].is_halved = true;
        }
        self.increment *= GROWTH;
        if self.increment > LARGEST {
            self.increment /= LARGEST;
            self.vars.iter_mut().for_each(|it| it.activity /= LARGEST);
            self.heaps.iter_mut().for_each(|heap| heap.scale(1.0 / LARGEST));
        }
    }

    pub fn note_solution(&mut self, domains: &Domains) {
        for (variable, var) in self.vars.iter_mut().zip((0..).map(VarId)) {
            variable.best = value(domains, var);
        }
    }

    /// The atom that a variable has its value in the best solution.
    pub fn as_in_best(&self, domains: &Domains, var: VarId) -> Option<Atom> {
        let best = self.vars[var.0 as usize].best?;
        Some(if domains.letters(var).is_some() {
            Atom::within(var, 1 << best)
        } else {
            !Atom::differs(var, best)
        })
    }

    pub fn best(&self, var: VarId) -> Option<i64> {
        self.vars[var.0 as usize].best
    }

    /// An atom that is neither true nor false, unless every variable that needs a value has one.
    pub fn choose(&mut self, domains: &Domains) -> Option<Atom> {
        if let Some(atom) = self.earliest.choose(domains) {
            return Some(atom);
        }
        for var in self.stale.drain(..) {
            let variable = &mut self.vars[var.0 as usize];
            variable.is_stale = false;
            let heap = &mut self.heaps[usize::from(variable.role == Role::Quantity)];
            // One that is fixed comes back here when that is undone.
            if variable.role != Role::Auxiliary && (heap.contains(var) || domains.is_unbound(var)) {
                let size = domains.size(var).filter(|_| variable.is_sized).unwrap_or(2);
                heap.set(var, variable.activity / (size as u64).max(2) as f64);
            }
        }
        for heap in &mut self.heaps {
            while let Some(var) = heap.top() {
                if domains.is_unbound(var) {
                    let mut variable = self.vars[var.0 as usize];
                    if let Some(phase) = self.draws.as_mut().and_then(|it| it.phase(domains, var)) {
                        variable.phase = phase;
                    }
                    if variable.role == Role::Quantity {
                        self.last_quantity = Some((var, Level(domains.trail.level.0 + 1)));
                    }
                    return Some(decision(domains, var, variable));
                }
                heap.pop();
            }
        }
        None
    }
}

/// A fixed variable's value, as a phase.
#[inline]
fn value(domains: &Domains, var: VarId) -> Option<i64> {
    match domains.letters(var) {
        Some((_, mask)) => mask.is_power_of_two().then(|| mask.trailing_zeros().into()),
        None => domains.fixed(var),
    }
}

fn decision(domains: &Domains, var: VarId, variable: Variable) -> Atom {
    if let Some(side) = variable.end {
        return domains.bound_atom(var, !side, !domains.bound(var, side));
    }
    let best = variable.best.filter(|_| variable.role == Role::Discrete);
    if let Some((_, mask)) = domains.letters(var) {
        let bit = best.into_iter().chain([variable.phase]).find(|&bit| mask >> bit & 1 == 1);
        return Atom::within(var, 1 << bit.unwrap_or(mask.trailing_zeros().into()));
    }
    let (low, high) = (!domains.bound(var, Side::Lower), domains.bound(var, Side::Upper));
    let wanted = match variable.role {
        Role::Discrete => {
            best.into_iter().chain([variable.phase]).find(|&it| domains.admits_int(var, it))
        }
        _ => None,
    };
    let (wanted, middle) =
        (wanted.unwrap_or(variable.phase.clamp(low, high)), low + (high.abs_diff(low) / 2) as i64);
    match (variable.is_halved, wanted) {
        (true, _) if wanted <= middle => Atom::bound(var, Side::Upper, middle),
        (true, _) => !Atom::bound(var, Side::Upper, middle),
        _ if wanted < high => Atom::bound(var, Side::Upper, wanted),
        _ => Atom::bound(var, Side::Lower, !wanted),
    }
}
