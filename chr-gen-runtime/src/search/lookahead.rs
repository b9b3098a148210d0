//! Keeping a search in order from thrashing, without changing its order.
//!
//! Depth-first search can spend forever below an early decision that left no solution. So when it
//! has failed many times in a row, a search that learns is asked which of its decisions can still
//! hold together. That one gets a small share of the time, unless its answers save much more.

use alloc::boxed::Box;

use super::branch::Brancher;
use super::enumerate::{Advice, Adviser, Restriction};
use super::learn::{Guide, Learner, Outcome};
use super::model::Model;
use super::random::Random;
use super::window::Windows;
use super::{Control, Problem, optimise};
use crate::chr::Mark;
use crate::core::{Error, Flow, Value, unless_failed};
use crate::search::Host;
use crate::terms::Term;

/// The failures in a row before the first question, and as many more for each variable.
const PATIENCE: (u64, u64) = (2000, 8);
/// How many failures of the search in order pay for one conflict here, unless its explanations have more atoms.
const PRICE: u64 = 64;
/// The conflicts of the first question, which show what one costs.
const SAMPLE: u64 = 4;
/// An answer that drops this many choices is free.
const BARGAIN: usize = 12;
/// The most steps that a question may take for each conflict that it may have.
const STEPS: u64 = 1000;

pub(super) struct Lookahead {
    /// The machine's state when the search began.
    start: Mark,
    helper: Helper,
    /// The failures since the last solution, and how many call for the next question.
    failures: u64,
    due: u64,
    patience: u64,
}

enum Helper {
    Unmade,
    Ready(Box<(Box<dyn Host>, Learner, Windows)>),
    /// The problem has no solution.
    Refuted,
    /// Rules depend on the order, or questions have ended in errors.
    Useless,
}

impl Lookahead {
    pub fn new(m: &dyn Host, start: Mark) -> Self {
        let patience = PATIENCE.0 + PATIENCE.1 * u64::from(m.store().terms.domains.next_var().0);
        Lookahead { start, helper: Helper::Unmade, failures: 0, due: patience, patience }
    }

    /// A copy of the machine as it was at the start, unless nothing can be learned from it.
    fn copy(&self, m: &dyn Host) -> Option<Box<dyn Host>> {
        Some(m.copy_at(self.start)).filter(|copy| !copy.needs_order())
    }

    fn make_helper(&self, m: &dyn Host, vars: &[Value]) -> Helper {
        let Some(mut copy) = self.copy(m) else { return Helper::Useless };
        match unless_failed(Model::new(&mut *copy, vars)) {
            Ok(Some(mut model)) => {
                let windows = Windows::new(&mut model);
                let brancher = Brancher::new(&model, &[], None, &[], &mut Random::new(0));
                Helper::Ready(Box::new((copy, Learner::new(model, brancher, &[]), windows)))
            }
            Ok(None) => Helper::Refuted,
            Err(_) => Helper::Useless,
        }
    }
}

/// The advice, within a number of conflicts.
fn consult(
    (m, learner, windows): &mut (Box<dyn Host>, Learner, Windows),
    path: &[Restriction],
    conflicts: u64,
) -> Flow<Advice> {
    m.meter().limit = Some(STEPS * (conflicts + learner.model.roles.len() as u64));
    m.meter().reset();
    let (mut advice, mut length) = (Advice::None, path.len());
    let last = learner.statistics.conflicts + conflicts;
    while let Some(left @ 1..) = last.checked_sub(learner.statistics.conflicts) {
        let (mut guide, mut ends, mut is_whole) = (Guide::default(), alloc::vec::Vec::new(), true);
        for (var, values) in &path[..length] {
            let (atoms, whole) = learner.model.atoms(&m.store().terms, *var, values);
            atoms.into_iter().for_each(|atom| guide.assume(atom));
            ends.push(guide.len());
            is_whole &= whole;
        }
        // It comes last, so that it takes no part in refuting the others.
        windows.current(learner)?.into_iter().for_each(|atom| guide.assume(atom));
        length = match learner.solve(&mut **m, &mut Control::default(), &guide, left.min(500))? {
            Outcome::Infeasible => return Ok(Advice::Dead(0)),
            Outcome::Refuted(at) if ends.last().is_some_and(|&end| at < end) => {
                ends.partition_point(|&end| end <= at)
            }
            Outcome::Solved(_) if length == path.len() && is_whole => return Ok(Advice::Alive),
            Outcome::Solved(_) | Outcome::Refuted(_) => break,
            Outcome::Undecided => continue,
        };
        advice = Advice::Dead(length + 1);
    }
    Ok(advice)
}

impl Adviser for Lookahead {
    #[inline(always)]
    fn count_failure(&mut self) {
        self.failures += 1;
    }

    #[inline(always)]
    fn count_solution(&mut self) {
        (self.failures, self.due) = (0, self.patience);
    }

    #[inline(always)]
    fn is_due(&self) -> bool {
        self.failures >= self.due
    }

    fn advise(
        &mut self,
        m: &dyn Host,
        vars: &[Value],
        path: &[Restriction],
        choices: &dyn Fn(usize) -> usize,
    ) -> Advice {
        if let Helper::Unmade = self.helper {
            self.helper = self.make_helper(m, vars);
        }
        let Helper::Ready(helper) = &mut self.helper else {
            self.due = u64::MAX;
            return if let Helper::Refuted = self.helper { Advice::Dead(0) } else { Advice::None };
        };
        let before = helper.1.statistics.conflicts;
        let price = |learner: &Learner| PRICE.max(learner.atoms_per_conflict());
        let conflicts = 1 + (30 * PRICE + self.failures) / price(&helper.1);
        let advice = consult(helper, path, if before == 0 { SAMPLE } else { conflicts });
        self.patience = self.patience.max(price(&helper.1));
        let cost = price(&helper.1) * (helper.1.statistics.conflicts - before + 1)
            + 4 * helper.1.model.roles.len() as u64;
        self.due = match advice {
            Ok(Advice::Dead(length)) if choices(length) >= BARGAIN => {
                self.failures += cost;
                self.failures + PRICE
            }
            Ok(_) => self.failures + cost,
            Err(_) => {
                self.helper = Helper::Useless;
                u64::MAX
            }
        };
        advice.unwrap_or(Advice::None)
    }

    fn reachable(
        &mut self,
        m: &dyn Host,
        objective: Value,
        below: i128,
        effort: u64,
    ) -> Option<i128> {
        let mut copy = self.copy(m)?;
        copy.meter().limit = None;
        let problem = Problem { objective: Some(objective), ..Problem::default() };
        let (mut best, mut polls) = (None, 0);
        let mut is_spent = || {
            polls += 1;
            polls > effort
        };
        let outcome =
            optimise::solve(&mut *copy, &problem, &mut Control::new(&mut is_spent), &mut |found| {
                best = found.last().and_then(Term::as_int);
            });
        best.map(i128::from)
            .filter(|&best| best <= below && outcome != Err(Error::Unbounded.into()))
    }
}
