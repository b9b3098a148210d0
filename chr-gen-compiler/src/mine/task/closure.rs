//! What the generated solver derives from a set of candidates.
//!
//! The task's own rules are implications between sets of candidates. Between their firings the
//! runtime's store says which further candidates are entailed, so the result never counts on
//! reasoning that only the miner can do.

use std::collections::BTreeMap;

use super::masks::Masks;
use super::{Bits, Context, Miner};
use crate::logic::Constraint;
use crate::mine::solver::{Environment, Solver, Stop};

/// How many implications can be scanned for the price of one step.
const SCANS_PER_STEP: usize = 512;
/// How many times cheaper it is to copy a solver than to build it.
const COPYING: u64 = 16;

/// A rule of the task with primitives on its right side.
#[derive(Clone, Debug)]
pub struct Implication {
    pub lhs: Bits,
    /// `None` for a failure rule.
    pub rhs: Option<Bits>,
}

/// Answers for the runtime.
pub enum Oracle<'a> {
    Masks(Masks),
    Store {
        /// The base, posted; `None` if that failed.
        start: Option<Box<(Solver<'a>, Environment)>>,
        /// `None` for the sets that are contradictory.
        known: BTreeMap<(Using, Bits), Option<Bits>>,
        builds_on_others: bool,
    },
}

impl<'a> Oracle<'a> {
    pub fn store(context: Context<'a>, base: &[Constraint], variables: usize) -> Self {
        let builds_on_others = base.iter().filter_map(Constraint::as_call).count() > 1;
        let rules = if builds_on_others { context.background } else { &[] };
        let mut solver = Solver::new(context.program, context.analyses, rules);
        let mut environment = solver.variables(variables);
        let posted = base.iter().try_for_each(|constraint| match constraint {
            Constraint::Call(call) => solver.post_unbound(call, &mut environment),
            primitive => solver.post(primitive, &mut environment),
        });
        let start =
            posted.and_then(|()| solver.propagate()).ok().map(|()| Box::new((solver, environment)));
        Oracle::Store { start, known: BTreeMap::new(), builds_on_others }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Using {
    Primitives,
    /// Also the rules of the tasks for single constraints.
    OtherTasks,
}

impl Miner<'_, '_> {
    /// The set with all that the store sees to follow from it; `None` if it is seen to be contradictory.
    pub(super) fn close(&mut self, set: &Bits, using: Using) -> Option<Bits> {
        let (start, known, using) = match &mut self.oracle {
            Oracle::Masks(masks) => return masks.closure(set),
            Oracle::Store { start, known, builds_on_others } => {
                (start.as_ref()?, known, if *builds_on_others { using } else { Using::Primitives })
            }
        };
        if let Some(closed) = known.get(&(using, set.clone())) {
            return closed.clone();
        }
        let (mut solver, mut environment) = (**start).clone();
        let posted = set.iter().try_for_each(|at| {
            let candidate = &self.candidates.all[at];
            environment.scoped(&candidate.existential, |it| solver.post(&candidate.constraint, it))
        });
        let outcome = posted.and_then(|()| match using {
            Using::Primitives => Ok(()),
            Using::OtherTasks => solver.run(),
        });
        let mut closed = set.clone();
        if outcome.is_ok() {
            let others = self.candidates.left.union(&self.candidates.right).difference(set);
            for at in self.witnesses.unrefuted(&self.witnesses.extent(set), &others).iter() {
                let candidate = &self.candidates.all[at];
                let ask = |it: &mut Environment| solver.entails(&candidate.constraint, it);
                if environment.scoped(&candidate.existential, ask) {
                    closed.insert(at);
                }
            }
        }
        self.prover.forest.steps += solver.steps() - start.0.steps() + start.0.steps() / COPYING;
        let closed = (outcome != Err(Stop::Failed)).then_some(closed);
        if let Some(closed) = &closed {
            known.insert((using, closed.clone()), Some(closed.clone()));
        }
        known.insert((using, set.clone()), closed.clone());
        closed
    }

    /// What the rules derive from the set; `None` if they fail. It stops early on reaching `goal`.
    pub(super) fn derive(
        &mut self,
        rules: &[Implication],
        set: &Bits,
        goal: Option<&Bits>,
    ) -> Option<Bits> {
        let mut set = set.clone();
        loop {
            set = self.close(&set, Using::OtherTasks)?;
            if goal.is_some_and(|goal| goal.is_subset(&set)) {
                return Some(set);
            }
            self.prover.forest.steps += (rules.len() / SCANS_PER_STEP) as u64;
            let mut has_grown = false;
            for rule in rules {
                if rule.lhs.is_subset(&set) {
                    let rhs = rule.rhs.as_ref()?;
                    has_grown |= !rhs.is_subset(&set);
                    set.add_all(rhs);
                }
            }
            if !has_grown {
                return Some(set);
            }
        }
    }
}
