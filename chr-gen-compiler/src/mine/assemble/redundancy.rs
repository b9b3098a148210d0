//! Dropping the rules that others make needless, whichever tasks they come from.

use super::slot::{Priority, Slot, State};
use super::{Assembly, COPIES_PER_STEP};
use crate::logic::{Call, Constraint, Term};
use crate::mine::solver::Solver;
use crate::mine::task::Derivation;
use crate::program::Chr;

impl Assembly<'_> {
    /// Drops a rule that is not run, or whose body the other rules are seen to derive in time.
    pub(super) fn drop_if_derived(&mut self, at: usize, steps_left: &mut u64) {
        let rule = self.slots[at].running().cloned();
        if rule.is_some() && *steps_left == 0 {
            return;
        }
        let state = std::mem::replace(&mut self.slots[at].state, State::Dropped);
        let Some(rule) = rule else { return };
        let others = self.rules_around(at);
        let mut solver = Solver::new(self.program, self.analyses, &others);
        if solver.shortfall(&rule).is_some() {
            self.slots[at].state = state;
        }
        *steps_left =
            steps_left.saturating_sub(solver.steps() + others.len() as u64 / COPIES_PER_STEP);
    }

    /// Admits each rule from a pattern that adds to what the others derive. Those of one task come together.
    pub(super) fn admit_patterns(&mut self, mut steps_left: u64) {
        let due = self.among(|it| it == Derivation::Pattern);
        for group in
            Vec::from_iter(due.chunk_by(|&a, &b| self.slots[a].heads().eq(self.slots[b].heads())))
        {
            let mut others = self.rules_around(group[0]);
            steps_left = steps_left.saturating_sub(others.len() as u64 / COPIES_PER_STEP);
            for &at in group {
                let slot = &self.slots[at];
                let (state, form) = if slot.removing.is_some() {
                    (State::Removing, &slot.removing)
                } else {
                    (State::Keeping, &slot.keeping)
                };
                let mut solver = Solver::new(self.program, self.analyses, &others);
                let rule = form
                    .as_ref()
                    .filter(|it| steps_left > 0 && solver.shortfall(&it.chr).is_some())
                    .map(|it| it.chr.clone());
                steps_left = steps_left.saturating_sub(solver.steps());
                match rule.filter(|_| self.admit(at, state)) {
                    Some(rule) => others.insert(0, rule),
                    None => self.slots[at].state = State::Dropped,
                }
            }
        }
    }

    /// Drops each rule of an automatic task that one other, from a clause or a pattern, does the work of.
    pub(super) fn drop_subsumed(&mut self) {
        let is_plain = |slot: &Slot| {
            matches!(
                slot.derivation,
                Derivation::Primitive | Derivation::Pattern | Derivation::Unfolding(None)
            )
        };
        for at in (0..self.slots.len()).rev() {
            let slot = &self.slots[at];
            let is_automatic =
                self.program.tasks.get(slot.task).is_some_and(|it| it.lhs.auto && it.rhs.auto);
            let Some(rule) =
                slot.running().filter(|it| is_automatic && is_plain(slot) && it.heads.len() == 1)
            else {
                continue;
            };
            let others = self.by_head[rule.heads[0].call.pred.index()]
                .iter()
                .filter(|&&it| it != at)
                .map(|&it| &self.slots[it]);
            let others = others.filter(|it| {
                is_plain(it)
                    && (it.derivation != Derivation::Primitive
                        || slot.derivation != Derivation::Primitive)
            });
            let subsumes = |other: &Chr| {
                other.heads.len() == 1
                    && (other.calls().is_empty()
                        || other.calls()[0].pred != other.heads[0].call.pred)
                    && may_subsume(&other.heads[0].call, &rule.heads[0].call)
                    && Solver::new(self.program, self.analyses, std::slice::from_ref(other))
                        .shortfall(rule)
                        .is_none()
            };
            if (rule.calls().is_empty() || slot.state == State::Keeping)
                && others.filter_map(Slot::running).any(subsumes)
            {
                self.slots[at].state = State::Dropped;
            }
        }
    }

    /// Whether the simplifications before an unfolding rule remove all that it would.
    pub(super) fn is_subsumed(&self, at: usize) -> bool {
        let is_before = |&other: &usize| {
            let slot = &self.slots[other];
            slot.task == self.slots[at].task && (other < at || !slot.is_unfolding())
        };
        let earlier = self.neighbours(at).into_iter().filter(is_before);
        let earlier = earlier.filter_map(|other| self.slots[other].running());
        let rules: Vec<Chr> = earlier.cloned().collect();
        let mut solver = Solver::new(self.program, self.analyses, &rules);
        let removal = |rule: &Chr| Chr { body: Vec::new(), ..rule.clone() };
        self.slots[at].running().is_some_and(|rule| solver.shortfall(&removal(rule)).is_none())
    }

    /// Drops the primitive rules whose left-hand side another rule simplifies to a call and more.
    pub(super) fn drop_unreachable(&mut self) {
        let simplified = |slot: &Slot| Some((slot.task, slot.form()?.rule.lhs.clone()));
        let is_to_call = |slot: &&Slot| {
            slot.state == State::Removing
                && matches!(slot.derivation, Derivation::Listed | Derivation::Automatic)
        };
        let taken: Vec<(usize, Vec<Constraint>)> =
            self.slots.iter().filter(is_to_call).filter_map(simplified).collect();
        for slot in self
            .slots
            .iter_mut()
            .filter(|it| it.derivation == Derivation::Primitive && !taken.is_empty())
        {
            if slot.priority() == Priority::Propagation
                && simplified(slot).is_some_and(|it| taken.contains(&it))
            {
                slot.state = State::Dropped;
            }
        }
    }
}

/// Whether the special call has a constructor wherever the general one has.
fn may_subsume(general: &Call, special: &Call) -> bool {
    let fits = |(general, special): (&Term, &Term)| {
        matches!(general, Term::Var(_)) || !matches!(special, Term::Var(_))
    };
    general.args.iter().zip(&special.args).all(fits)
}
