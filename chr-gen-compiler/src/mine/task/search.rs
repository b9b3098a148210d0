//! The paper's PRIM-MINER, level by level.
//!
//! Only *generators* are visited: left-hand sides that are satisfiable and in which no candidate
//! follows from the others. Any other set has the consequences of one of its subsets.

use std::collections::BTreeMap;

use super::closure::{Implication, Using};
use super::{Bits, Miner, Mode};
use crate::mine::prove::{Claim, Verdict};
use crate::tabling::Bound;

/// How many sets can be looked up for the price of one step.
const LOOK_UPS_PER_STEP: usize = 32;
/// How often one conclusion may be undecided before it is no longer tested.
const MOST_DOUBTS: u32 = 12;
/// The steps that a goal gets however often its conclusion was undecided.
const FEWEST_STEPS: u64 = 64;
/// The most open conclusions that are tested from first to last.
const LONGEST_IN_ORDER: usize = 128;
/// With so many candidates on the left, the cost of a sample of left-hand sides is taken to tell
/// that of the others of their size.
const FEWEST_TO_FORECAST: usize = 1024;
const SMALLEST_SAMPLE: u64 = 32;

#[derive(Clone, Debug, Default)]
pub struct Generator {
    pub lhs: Bits,
    /// What the solver derives from it.
    pub derived: Bits,
    /// What is proved to follow from it, which includes `derived`.
    pub valid: Bits,
    /// What it is not worth extending by: `valid`, and what could be neither proved nor refuted.
    saturated: Bits,
}

#[derive(Debug, Default)]
pub struct Found {
    /// In order of size.
    pub generators: Vec<Generator>,
    /// Each with all that follows from its left-hand side.
    pub rules: Vec<Implication>,
    /// The size of the smallest left-hand side that was not visited, if the search was cut short.
    pub cut_at: Option<usize>,
    /// Sets of candidates that are proved to contradict the base.
    failing: Vec<Bits>,
    /// The left-hand sides under which primitives say all that the base does.
    solved: Vec<Bits>,
}

impl Miner<'_, '_> {
    pub(super) fn search(&mut self, longest: usize) -> Found {
        let mut found = Found::default();
        let mut due = vec![Generator::default()];
        for size in 0.. {
            let mut level = BTreeMap::new();
            let (count, before) = (due.len() as u64, self.prover.forest.steps);
            for (visited, generator) in (0..).zip(due) {
                let is_hopeless =
                    self.is_hopeless(visited, count, self.prover.forest.steps - before);
                if size > longest || (size > 0 && self.is_spent()) || is_hopeless {
                    found.cut_at = Some(size);
                    return found;
                }
                if let Some(generator) = self.visit(generator, &mut found) {
                    level.insert(generator.lhs.clone(), found.generators.len());
                    found.generators.push(generator);
                }
            }
            due = self.extend(&found.generators, &level, size < longest);
            if due.is_empty() {
                found.cut_at = (!level.is_empty() && self.is_spent()).then_some(size + 1);
                break;
            }
        }
        found
    }

    /// Whether a search that must be whole is better given up now than at the end of its budget,
    /// having `spent` so many steps on the first `visited` of `count` left-hand sides.
    fn is_hopeless(&self, visited: u64, count: u64, spent: u64) -> bool {
        let budget = self.context.bounds.budget;
        let is_telling = self.candidates.left.len() >= FEWEST_TO_FORECAST
            && visited >= SMALLEST_SAMPLE
            && spent > budget / 8;
        self.mode == Mode::Exhaustive
            && (count - visited > self.steps_left() + 1
                || is_telling && spent / visited * count > 2 * budget)
    }

    /// The sets, one larger, whose subsets are all generators of `level` and do not imply the rest.
    /// Each starts with what its subsets know.
    fn extend(
        &mut self,
        all: &[Generator],
        level: &BTreeMap<Bits, usize>,
        wants_all: bool,
    ) -> Vec<Generator> {
        let mut next = Vec::new();
        for parent in &all[all.len() - level.len()..] {
            let earlier = Bits::below(parent.lhs.iter().last().map_or(0, |last| last + 1));
            let additions = self.candidates.left.difference(&parent.saturated).difference(&earlier);
            self.prover.forest.steps += (additions.len() / LOOK_UPS_PER_STEP) as u64;
            next.extend(additions.iter().filter_map(|addition| {
                let mut child = Generator { lhs: parent.lhs.with(addition), ..parent.clone() };
                for dropped in parent.lhs.iter() {
                    let subset = &all[*level.get(&child.lhs.without(dropped))?];
                    if subset.saturated.contains(dropped) {
                        return None;
                    }
                    child.derived.add_all(&subset.derived);
                    child.valid.add_all(&subset.valid);
                }
                Some(child)
            }));
            // More than could ever be visited need not be listed.
            if next.len() as u64 > if wants_all { self.steps_left() } else { 0 } {
                break;
            }
        }
        next
    }

    /// Finds the rule for one left-hand side; `None` if its supersets are of no interest.
    fn visit(&mut self, inherited: Generator, found: &mut Found) -> Option<Generator> {
        self.prover.forest.steps += 1;
        self.report_progress();
        let Generator { lhs, derived, mut valid, .. } = inherited;
        let Some(applicable) = self.candidates.applicable(&self.base, &lhs) else {
            return Some(Generator {
                derived: lhs.clone(),
                valid: lhs.clone(),
                saturated: lhs.clone(),
                lhs,
            });
        };
        let derived = self.derive(&found.rules, &lhs.union(&derived), None)?;
        if found.solved.iter().any(|solved| solved.is_subset(&derived)) {
            return None;
        }
        if self.witnesses.extent(&lhs).is_empty() {
            match self.test(&lhs, &[], &mut found.failing) {
                Verdict::Valid => {
                    if !self.is_tautology(&derived, &[]) {
                        found.rules.push(Implication { lhs, rhs: None });
                    }
                    return None;
                }
                Verdict::Undecided(_) if self.mode == Mode::Scaled => return None,
                _ => {}
            }
        }
        valid.add_all(&derived);
        valid = valid.intersection(&applicable);
        let undecided = self.saturate(&lhs, &applicable, &mut valid, &mut found.failing);
        let rhs = valid.intersection(&self.candidates.right);
        let is_new = rhs.difference(&derived).iter().any(|at| !self.is_tautology(&derived, &[at]));
        let derived = if is_new { derived.union(&rhs) } else { derived };
        if is_new {
            found.rules.push(Implication { lhs: lhs.clone(), rhs: Some(rhs) });
        }
        if self.may_skip_solved(is_new) && self.is_solved(&derived.intersection(&applicable)) {
            found.solved.push(lhs);
            return None;
        }
        Some(Generator { lhs, derived, saturated: valid.union(&undecided), valid })
    }

    /// Whether to ask if primitives solve the base here. If they do, a larger left-hand side can
    /// only make up for the runtime's store, which masks never need and listed candidates may.
    fn may_skip_solved(&self, has_new_rule: bool) -> bool {
        let lists_calls = self.candidates.calls.iter().any(|at| self.candidates.all[at].listed);
        !lists_calls && has_new_rule && (self.mode == Mode::Scaled || self.has_masks())
    }

    /// Adds to `valid` all that is proved to follow, and gives the candidates left undecided.
    fn saturate(
        &mut self,
        lhs: &Bits,
        applicable: &Bits,
        valid: &mut Bits,
        failing: &mut Vec<Bits>,
    ) -> Bits {
        let mut open = applicable.difference(&self.candidates.calls).difference(valid);
        let mut undecided = Bits::default();
        let deadline = self.deadline + if lhs.is_empty() { self.context.bounds.grace() } else { 0 };
        loop {
            open = self.witnesses.unrefuted(&self.witnesses.extent(lhs), &open);
            if self.witnesses.are_all {
                valid.add_all(&open);
                return undecided;
            }
            // A long list is mostly in order of strength, so a test in its middle settles half of it.
            let place = if open.len() > LONGEST_IN_ORDER { open.len() / 2 } else { 0 };
            let Some(next) =
                open.iter().nth(place).filter(|_| self.prover.forest.steps <= deadline)
            else {
                return undecided;
            };
            match self.test(lhs, &[next], failing) {
                Verdict::Valid => {
                    valid.insert(next);
                    // Calls that follow are not in the store, so the store must not be told of them.
                    let primitives = self.primitives(valid);
                    if let Some(closed) = self.close(&primitives, Using::Primitives) {
                        valid.add_all(&closed.intersection(applicable));
                    }
                }
                Verdict::Undecided(_) => undecided.insert(next),
                Verdict::Refuted(_) => {}
            }
            open = open.without(next).difference(valid);
        }
    }

    /// Tests that one of the `alternatives` follows from the base and `lhs`. A counterexample becomes
    /// a witness. `failing` lets one goal serve a rule and its contrapositives.
    pub(super) fn test(
        &mut self,
        lhs: &Bits,
        alternatives: &[usize],
        failing: &mut Vec<Bits>,
    ) -> Verdict {
        if self.witnesses.are_all
            && !alternatives.iter().any(|&at| self.candidates.calls.contains(at))
        {
            // The caller has found no witness against it.
            return Verdict::Valid;
        }
        let deny = |goal: Bits, &at: &usize| Some(goal.with(self.candidates.all[at].negation?));
        let goal = alternatives.iter().try_fold(lhs.clone(), deny);
        if goal.as_ref().is_some_and(|goal| failing.iter().any(|known| known.is_subset(goal))) {
            return Verdict::Valid;
        }
        let premise = self.base.iter().chain(self.candidates.constraints(lhs)).cloned().collect();
        let claim = Claim {
            alternatives: self.alternatives(alternatives),
            ..Claim::failure(self.names.0.len(), premise)
        };
        let verdict = self.prove_unless_hopeless(&claim, alternatives);
        match &verdict {
            Verdict::Valid => failing.extend(goal),
            Verdict::Refuted(values) => {
                self.witnesses.add(values.clone(), &self.candidates, self.prover)
            }
            Verdict::Undecided(Bound::Depth) => self.undecided.depth += 1,
            Verdict::Undecided(Bound::Steps) => self.undecided.steps += 1,
            Verdict::Undecided(Bound::Theory) => self.undecided.theory += 1,
        }
        verdict
    }

    /// A conclusion that was undecided once gets fewer steps under later left-hand sides, where it
    /// is mostly either easy or hopeless, and in the end none.
    fn prove_unless_hopeless(&mut self, claim: &Claim, conclusion: &[usize]) -> Verdict {
        let (limits, doubts) = (self.prover.limits, self.doubts.get(conclusion).copied());
        match doubts {
            Some((MOST_DOUBTS.., bound)) => return Verdict::Undecided(bound),
            Some(_) => self.prover.limits.steps = (limits.steps / 8).max(FEWEST_STEPS),
            None => {}
        }
        let verdict = self.prover.prove(claim);
        self.prover.limits = limits;
        if let Verdict::Undecided(bound) = verdict {
            self.doubts
                .insert(conclusion.to_vec(), (doubts.map_or(1, |(count, _)| count + 1), bound));
        }
        verdict
    }

    /// Whether a rule owes nothing to the base, and automatic candidates should not propose it.
    fn is_tautology(&mut self, known: &Bits, alternatives: &[usize]) -> bool {
        self.mode == Mode::Scaled
            && !self.has_masks()
            && self.follows_by_theory(known, alternatives)
    }

    pub(super) fn follows_by_theory(&mut self, known: &Bits, alternatives: &[usize]) -> bool {
        let claim = self.without_calls(known, alternatives);
        self.prover.prove(&claim) == Verdict::Valid
    }
}
