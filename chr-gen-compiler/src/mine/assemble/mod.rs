//! Makes one solver of the tasks' rules: each rule takes the strongest form with which the whole
//! still ends and loses no inference, and the rules are put in order.

mod encode;
mod factor;
mod overlap;
mod redundancy;
mod slot;
mod termination;

pub use encode::encode;

use std::collections::BTreeSet;

use self::overlap::{Overlaps, is_about_domains};
use self::slot::{Form, Slot, State};
use super::bounds::Bounds;
use super::solver::Solver;
use super::task::{Derivation, Mined, Yield};
use crate::diagnostic::{Diagnostic, Lint};
use crate::logic::PredId;
use crate::program::{Chr, Origin, Program};
use crate::rules::{Analysis, Idle, Kind, Listed, TaskReport};

/// How many rules can be copied for the price of one step.
const COPIES_PER_STEP: u64 = 4;

pub struct Assembly<'a> {
    program: &'a Program,
    analyses: &'a [Analysis],
    slots: Vec<Slot>,
    /// The hand-written logical rules that are proved to end.
    ending: Vec<&'a Chr>,
    /// For each predicate, whether a rule with several heads, or a hand-written one, matches it.
    is_watched: Vec<bool>,
    /// For each predicate, the slots with a head of it that others may count on, ascending.
    by_head: Vec<Vec<usize>>,
    steps_left: u64,
}

impl<'a> Assembly<'a> {
    /// Warns of the hand-written rules that may loop.
    pub fn new(
        program: &'a Program,
        analyses: &'a [Analysis],
        yields: &[Yield],
        bounds: Bounds,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Self {
        let (mut slots, mut factors) = (Vec::new(), Vec::new());
        for (task, Yield { report, mined, .. }) in yields.iter().enumerate() {
            let given =
                program.tasks.get(task).map_or(report.variables.len(), |it| it.variables.len());
            let slot = |mined: &Mined| Slot::new(task, mined, &report.variables, given);
            slots.extend(mined.iter().map(slot));
            for mined in mined.iter().filter(|_| task < program.tasks.len()) {
                let rule = mined.propagation.as_ref().filter(|it| it.kind != Kind::Splitting);
                for factor in rule.map_or(Vec::new(), |it| factor::factors(it, &report.variables)) {
                    let factor =
                        Mined { propagation: Some(factor), simplification: None, ..mined.clone() };
                    factors.push(slots.len());
                    slots.push(slot(&factor));
                }
            }
        }
        let mut is_watched = vec![false; program.predicates.len()];
        let mined = slots
            .iter()
            .filter(|slot| !slot.is_waiting())
            .filter_map(|slot| slot.keeping.as_ref())
            .map(|form| &form.chr);
        for rule in
            mined.filter(|rule| rule.heads.len() > 1).chain(program.rules.iter().map(|it| &it.rule))
        {
            rule.heads.iter().for_each(|head| is_watched[head.call.pred.index()] = true);
        }
        let mut by_head = vec![Vec::new(); program.predicates.len()];
        for (at, slot) in slots.iter().enumerate().filter(|it| !it.1.is_waiting()) {
            slot.heads().for_each(|pred| by_head[pred.index()].push(at));
        }
        let mut assembly = Assembly {
            program,
            analyses,
            slots,
            ending: ending_rules(program, diagnostics),
            is_watched,
            by_head,
            steps_left: bounds.assembly(),
        };
        assembly.choose_forms();
        let mut steps_left = bounds.checks();
        factors.into_iter().rev().for_each(|at| assembly.drop_if_derived(at, &mut steps_left));
        assembly.admit_patterns(bounds.assembly());
        assembly.keep_inferences();
        assembly.drop_subsumed();
        assembly.admit_waiting(bounds.checks());
        assembly
    }

    /// Admits the rules one by one, the most wanted first, as far as the whole still ends.
    fn choose_forms(&mut self) {
        let asked_for = self.among(|it| matches!(it, Derivation::Primitive | Derivation::Listed));
        for state in [State::Keeping, State::Removing] {
            self.admit_all(&asked_for, state);
        }
        let unfolding = self.among(|it| matches!(it, Derivation::Unfolding(_)));
        self.admit_all(&unfolding, State::Removing);
        for at in unfolding {
            if self.slots[at].state != State::Removing {
                self.slots[at].state = State::Dropped;
            }
        }
        for at in self.among(|it| matches!(it, Derivation::Automatic | Derivation::Symmetry)) {
            if self.is_worth_running(at) && !self.admit(at, State::Removing) {
                self.fall_back(at);
            }
        }
        for at in asked_for {
            self.slots[at].is_early =
                self.slots[at].derivation == Derivation::Listed && !self.is_on_cycle(at);
        }
    }

    fn admit_waiting(&mut self, mut steps_left: u64) {
        let mut due =
            Vec::from_iter((0..self.slots.len()).filter(|&at| self.slots[at].is_waiting()));
        due.retain(|&at| {
            !matches!(self.slots[at].derivation, Derivation::Transitivity { .. })
                || self.is_worth_running(at)
        });
        self.admit_all(&due, State::Keeping);
        // The rows of tables have shown already what the rules with one head derive.
        let is_table =
            |slot: &Slot| slot.heads().all(|it| self.analyses[it.index()].table.is_some());
        let is_open = |&at: &usize| {
            self.slots[at].derivation == Derivation::Pair && !is_table(&self.slots[at])
        };
        for at in Vec::from_iter(due.iter().copied().filter(is_open)) {
            self.drop_if_derived(at, &mut steps_left);
        }
        due.retain(|&at| self.slots[at].state != State::Dropped);
        self.admit_all(&due, State::Removing);
    }

    fn among(&self, test: fn(Derivation) -> bool) -> Vec<usize> {
        (0..self.slots.len()).filter(|&at| test(self.slots[at].derivation)).collect()
    }

    /// Gives a rule a form, unless it has none such or the rules might then loop.
    fn admit(&mut self, at: usize, state: State) -> bool {
        self.admit_all(&[at], state);
        self.slots[at].state == state
    }

    /// The same for several rules, the first before the others. Most can be admitted together, so
    /// they are halved until they can.
    fn admit_all(&mut self, rules: &[usize], state: State) {
        let mut on_trial = Vec::new();
        for &at in rules {
            let slot = &mut self.slots[at];
            let before = std::mem::replace(&mut slot.state, state);
            match slot.running().map(termination::matters) {
                None => slot.state = before,
                Some(true) => on_trial.push((at, before)),
                Some(false) => {}
            }
        }
        if on_trial.is_empty()
            || termination::ends(&self.logical_rules(), self.program.predicates.len())
        {
            return;
        }
        on_trial.iter().for_each(|&(at, before)| self.slots[at].state = before);
        if on_trial.len() > 1 {
            let rules: Vec<_> = on_trial.into_iter().map(|(at, _)| at).collect();
            rules.chunks(rules.len().div_ceil(2)).for_each(|half| self.admit_all(half, state));
        }
    }

    /// The slots that have a head in common with this one, which is among them.
    fn neighbours(&self, at: usize) -> BTreeSet<usize> {
        self.slots[at].heads().flat_map(|pred| &self.by_head[pred.index()]).copied().collect()
    }

    /// The hand-written rules, and the mined ones that they or this one's heads can lead to.
    fn rules_around(&self, at: usize) -> Vec<Chr> {
        let predicates = |rule: &Chr| -> Vec<PredId> {
            rule.heads.iter().map(|head| &head.call).chain(rule.calls()).map(|it| it.pred).collect()
        };
        let written = self.program.rules.iter().flat_map(|it| predicates(&it.rule));
        let mut due: Vec<_> = self.slots[at].heads().chain(written).collect();
        let (mut reached, mut slots) = (BTreeSet::new(), BTreeSet::new());
        while let Some(pred) = due.pop() {
            if reached.insert(pred) {
                let matching = &self.by_head[pred.index()];
                let running = matching.iter().filter_map(|&it| self.slots[it].running());
                due.extend(running.flat_map(predicates));
                slots.extend(matching);
            }
        }
        self.rules_among(slots)
    }

    fn logical_rules(&self) -> Vec<&Chr> {
        let mined = self.slots.iter().filter_map(Slot::running);
        self.ending.iter().copied().chain(mined.filter(|rule| termination::matters(rule))).collect()
    }

    fn is_on_cycle(&self, at: usize) -> bool {
        self.slots[at]
            .running()
            .is_some_and(|rule| termination::is_on_cycle(rule, &self.logical_rules()))
    }

    /// Whether a call that `auto` found can do more than fill the store and burden search. What it
    /// says of one head alone, that head's own rules say too.
    fn is_worth_running(&self, at: usize) -> bool {
        let slot = &self.slots[at];
        let expected = self.program.expectations.iter().flat_map(|it| it.rule.calls());
        let is_expected = |pred: PredId| expected.clone().any(|call| call.pred == pred);
        let mut added = slot.keeping.iter().flat_map(|form| form.chr.calls()).map(|call| call.pred);
        match slot.derivation {
            Derivation::Symmetry | Derivation::Transitivity { .. } => added.any(is_expected),
            _ if slot.keeping.iter().any(|form| form.chr.heads.len() > 1) => true,
            _ => added.any(|it| is_expected(it) || self.is_watched[it.index()]),
        }
    }

    /// Lets a rule keep its heads, if it can.
    fn fall_back(&mut self, at: usize) {
        let is_from_clause =
            self.slots[at].is_unfolding() || self.slots[at].derivation == Derivation::Pattern;
        self.slots[at].state = if is_from_clause { State::Dropped } else { State::Idle };
        self.admit(at, State::Keeping);
    }

    /// Takes back each simplification that can lose an inference. A recursive unfolding rule cannot
    /// keep its head, so the rules whose inferences it would lose go before it instead.
    fn keep_inferences(&mut self) {
        let (plain, unfolding): (Vec<usize>, Vec<usize>) = (0..self.slots.len())
            .filter(|&at| self.slots[at].state == State::Removing)
            .partition(|&at| !self.slots[at].is_unfolding());
        let about_domains =
            |slot: &Slot| slot.running().is_some_and(|it| is_about_domains(it, self.analyses));
        let is_simple: Vec<bool> = self.slots.iter().map(about_domains).collect();
        // The rules around the heads of the last slot, while none of them has changed.
        let mut around: Option<(Vec<PredId>, Vec<Chr>)> = None;
        for at in plain.into_iter().chain(unfolding) {
            if self.slots[at].is_unfolding() && self.is_subsumed(at) {
                self.slots[at].state = State::Dropped;
            } else {
                let heads: Vec<_> = self.slots[at].heads().collect();
                around.take_if(|(known, _)| *known != heads);
                if around.is_none() && self.steps_left > 0 {
                    let rules = self.rules_around(at);
                    self.steps_left =
                        self.steps_left.saturating_sub(rules.len() as u64 / COPIES_PER_STEP);
                    around = Some((heads, rules));
                }
                let rules = around.as_ref().map_or(&[][..], |(_, rules)| rules);
                match (self.losses(at, rules, &is_simple), self.slots[at].derivation) {
                    (Some(lost), _) if lost.is_empty() => continue,
                    (lost, Derivation::Unfolding(Some(_))) => {
                        for other in lost.into_iter().flatten().flatten() {
                            self.slots[other].is_early |=
                                self.slots[other].derivation == Derivation::Primitive;
                        }
                    }
                    _ => self.fall_back(at),
                }
            }
            around = None;
        }
        self.drop_unreachable();
    }

    /// The mined rules whose inferences a simplification may lose, with `None` for a hand-written
    /// one or a closed form. It is `None` itself if the steps run out.
    fn losses(
        &mut self,
        at: usize,
        rules: &[Chr],
        is_simple: &[bool],
    ) -> Option<Vec<Option<usize>>> {
        let first = self.slots[at].running()?;
        let has_closed_form = |pred: PredId| {
            self.analyses[pred.index()].table.as_ref().is_some_and(|it| it.closed_form)
        };
        if !is_simple[at] && first.removed().any(|call| has_closed_form(call.pred)) {
            return Some(vec![None]);
        }
        let is_rival = |other: &usize| {
            *other != at
                && !(is_simple[at] && is_simple[*other])
                && !matches!(
                    self.slots[*other].derivation,
                    Derivation::Unfolding(_) | Derivation::Pattern
                )
        };
        let mined = self
            .neighbours(at)
            .into_iter()
            .filter(is_rival)
            .filter_map(|it| Some((Some(it), self.slots[it].running()?)));
        let written = self.program.rules.iter().filter(|it| it.rule.origin == Origin::Checked);
        let mut rivals = mined.chain(written.map(|it| (None, &it.rule))).peekable();
        let mut lost = Vec::new();
        if rivals.peek().is_some() {
            let solver = Solver::new(self.program, self.analyses, rules);
            let mut overlaps = Overlaps { solver, is_watched: &self.is_watched, steps: 0 };
            for (other, second) in rivals {
                if overlaps.steps >= self.steps_left {
                    self.steps_left = 0;
                    return None;
                }
                lost.extend(overlaps.loses(first, second).then_some(other));
            }
            self.steps_left = self.steps_left.saturating_sub(overlaps.steps);
        }
        Some(lost)
    }

    fn in_order(&self, slots: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let mut slots = Vec::from_iter(slots);
        slots.sort_by_cached_key(|&at| self.slots[at].priority());
        slots
    }

    /// Every rule that runs, in order of priority.
    pub fn rules(&self) -> Vec<Chr> {
        self.rules_among(0..self.slots.len())
    }

    fn rules_among(&self, slots: impl IntoIterator<Item = usize>) -> Vec<Chr> {
        let written = self.program.rules.iter().map(|written| &written.rule);
        let mined = self.in_order(slots).into_iter().filter_map(|at| self.slots[at].running());
        written.chain(mined).cloned().collect()
    }

    /// Adds the rules that are listed to the tasks' reports.
    pub fn list(&self, reports: &mut [TaskReport]) {
        for at in self.in_order(0..self.slots.len()) {
            let slot @ &Slot { task, is_mirrored, is_minor, .. } = &self.slots[at];
            let Some(Form { rule, chr }) = slot.form().cloned() else { continue };
            let idle = (slot.state == State::Idle).then(|| match slot.derivation {
                Derivation::Symmetry if !self.is_worth_running(at) => Idle::Symmetry,
                Derivation::Automatic if !self.is_worth_running(at) => Idle::Unmatched,
                Derivation::Transitivity { .. } if !self.is_worth_running(at) => Idle::Quadratic,
                _ => Idle::MayLoop,
            });
            reports[task].rules.push(Listed { rule, chr, is_mirrored, is_minor, idle });
        }
    }
}

fn ending_rules<'a>(program: &'a Program, diagnostics: &mut Vec<Diagnostic>) -> Vec<&'a Chr> {
    let mut ending = Vec::new();
    for written in &program.rules {
        if written.rule.origin != Origin::Checked || !termination::matters(&written.rule) {
            continue;
        }
        ending.push(&written.rule);
        if !termination::ends(&ending, program.predicates.len()) {
            ending.pop();
            let warning = Diagnostic::warning(
                Lint::MayLoop,
                written.span,
                "with this rule, a `post` may not end",
            );
            diagnostics.push(warning.help(
                "it takes part in a recursion that is not proved to stop; leave recursion to \
                 `candidates auto`, or set a step limit on the solver",
            ));
        }
    }
    ending
}
