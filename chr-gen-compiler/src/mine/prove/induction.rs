//! Proof by induction on the derivations of a premise's calls.
//!
//! The calls are unfolded together, a few levels deep. In each case the calls met so far are *facts*.
//! Where facts make up a smaller instance of the premise, or any instance of a lemma's, that
//! conclusion is assumed. The case is closed if it has no solution, or if the conclusion unfolds to facts.

use std::rc::Rc;

use super::lemmas::Lemma;
use super::{Prover, Test};
use crate::logic::{Call, Constraint, Term, VarId};
use crate::tabling::Goal;
use crate::theory::Store;

/// How many times the premise's calls are unfolded, and how many times the conclusion's.
pub(super) const MOST_UNFOLDINGS: usize = 3;
/// A call with more rows or clauses than this is not unfolded.
const MOST_ALTERNATIVES: usize = 16;
/// The most calls of a premise that are matched against facts.
const MOST_CALLS: usize = 4;
/// How often what has been assumed may lead to more.
const MOST_ROUNDS: usize = 4;

#[derive(Clone)]
struct Fact {
    call: Call,
    /// The call of the premise in whose derivation it lies; `None` for an assumed conclusion.
    root: Option<usize>,
    /// How far below that call.
    level: usize,
}

#[derive(Clone)]
struct Case {
    store: Store,
    facts: Vec<Fact>,
    /// The numbers of each lemma that has been used, and of the facts that it was used on.
    used: Vec<(usize, Vec<usize>)>,
}

struct Induction<'a> {
    prover: &'a mut Prover,
    test: Test<'a>,
    /// The claim itself comes first.
    lemmas: Vec<Rc<Lemma>>,
    deepest: usize,
    deadline: u64,
}

impl Prover {
    /// It unfolds the premise at most `deepest` times.
    pub(super) fn by_induction(&mut self, test: Test, deepest: usize) -> bool {
        let Goal { store, calls } = test.goal;
        let fact =
            |(root, call): (usize, &Call)| Fact { call: call.clone(), root: Some(root), level: 0 };
        let facts = calls.iter().enumerate().map(fact).collect();
        let case = Case { store: store.clone(), facts, used: Vec::new() };
        let own = Rc::new(Lemma::new(test.claim.clone(), test.goal));
        let lemmas = [own].into_iter().chain(self.lemmas.iter()).collect();
        let (deepest, deadline) =
            (deepest.min(self.limits.depth), self.forest.steps + self.limits.steps);
        calls.len() <= MOST_CALLS
            && Induction { prover: self, test, lemmas, deepest, deadline }.close(case, 0)
    }
}

impl Induction<'_> {
    /// False once the steps are spent.
    fn step(&mut self, store: &Store) -> bool {
        self.prover.forest.steps += store.weight();
        self.prover.forest.steps <= self.deadline
    }

    /// Whether the conclusion holds throughout a case whose deepest facts are at `level`.
    fn close(&mut self, mut case: Case, level: usize) -> bool {
        for _ in 0..MOST_ROUNDS {
            let before = case.used.len();
            for number in 0..self.lemmas.len() {
                for facts in self.instances(number, &case, level) {
                    if !self.assume_conclusion(number, facts, &mut case) {
                        return true;
                    }
                }
            }
            if case.used.len() == before {
                break;
            }
        }
        let calls = case.facts.iter().map(|fact| fact.call.clone()).collect();
        let goal = Goal { store: case.store.clone(), calls };
        if !goal.store.may_hold()
            || !self.prover.definitions().admit(&goal)
            || self.is_covered(&goal)
        {
            return true;
        }
        level < self.deepest && self.unfold(case, 0, level)
    }

    /// Unfolds the facts at `level`, from number `next` on, and closes each case that this gives.
    fn unfold(&mut self, case: Case, next: usize, level: usize) -> bool {
        let alternatives = |fact: &Fact| {
            self.prover.definitions()[fact.call.pred].alternatives(&case.store, &fact.call.args)
        };
        let is_due = |fact: &Fact| {
            fact.level == level
                && fact.root.is_some()
                && alternatives(fact).len() <= MOST_ALTERNATIVES
        };
        let Some(at) = (next..case.facts.len()).find(|&at| is_due(&case.facts[at])) else {
            return next > 0 && self.close(case, level + 1);
        };
        let Fact { call, root, .. } = &case.facts[at];
        alternatives(&case.facts[at]).all(|alternative| {
            let definition = &self.prover.definitions()[call.pred];
            let Some(body) = definition.resolve(alternative, &case.store, &call.args) else {
                return true;
            };
            let below =
                body.calls.into_iter().map(|call| Fact { call, root: *root, level: level + 1 });
            let facts = case.facts.iter().cloned().chain(below).collect();
            self.step(&body.store)
                && self.unfold(
                    Case { store: body.store, facts, used: case.used.clone() },
                    at + 1,
                    level,
                )
        })
    }

    /// Each new choice of facts that fits the premise of a lemma. For the claim itself they have
    /// different roots and one is at `level`, so together their derivations are smaller than its own.
    fn instances(&mut self, number: usize, case: &Case, level: usize) -> Vec<Vec<usize>> {
        let (lemma, facts, is_own) = (&self.lemmas[number], &case.facts, number == 0);
        let mut choices: Vec<Vec<usize>> = vec![Vec::new(); usize::from(level > 0 || !is_own)];
        for &pred in &lemma.predicates {
            let mut longer = Vec::new();
            for (chosen, at) in
                choices.iter().flat_map(|it| (0..facts.len()).map(move |at| (it, at)))
            {
                let is_new = |&other: &usize| {
                    other != at && (!is_own || facts[other].root != facts[at].root)
                };
                if facts[at].call.pred == pred
                    && (!is_own || facts[at].root.is_some())
                    && chosen.iter().all(is_new)
                {
                    longer.push([&chosen[..], &[at]].concat());
                }
            }
            longer.truncate(MOST_ALTERNATIVES.pow(2));
            choices = longer;
        }
        choices.retain(|chosen| {
            let is_used = case.used.iter().any(|it| it.0 == number && it.1 == *chosen);
            !is_used && (!is_own || chosen.iter().any(|&at| facts[at].level == level))
        });
        self.prover.forest.steps +=
            case.store.weight() * choices.len() as u64 / if is_own { 2 } else { 8 };
        choices.retain(|chosen| {
            case.store.entails(&arguments(chosen.iter().map(|&at| &facts[at].call)), &lemma.premise)
        });
        choices
    }

    /// Adds a lemma's conclusion, for an instance of its premise. False if the case is then contradictory.
    fn assume_conclusion(&mut self, number: usize, facts: Vec<usize>, case: &mut Case) -> bool {
        let instance = arguments(facts.iter().map(|&at| &case.facts[at].call));
        case.used.push((number, facts));
        let Lemma { claim, predicates, .. } = &*self.lemmas[number];
        let conclusion = match &claim.alternatives[..] {
            [] => return false,
            [only] => only,
            _ => return true,
        };
        let fresh: Vec<_> = (0..claim.variables).map(|_| case.store.fresh()).collect();
        let renamed = |it: &Constraint| it.substitute(&mut |var: VarId| fresh[var.index()].clone());
        let copy: Vec<_> = claim.premise.iter().chain(conclusion).map(renamed).collect();
        let Some(Goal { store, mut calls }) =
            Goal { store: case.store.clone(), calls: Vec::new() }.and(&copy)
        else {
            return false;
        };
        let concluded = calls.split_off(predicates.len());
        case.store = store;
        let is_consistent = case.store.equate(&arguments(calls.iter()), &instance);
        concluded.into_iter().filter(|_| is_consistent).for_each(|call| self.assume(call, case, 0));
        is_consistent
    }

    /// Adds a fact, and the body of its clause if only one is possible.
    fn assume(&self, call: Call, case: &mut Case, depth: usize) {
        let definition = &self.prover.definitions()[call.pred];
        let alternatives = definition.alternatives(&case.store, &call.args);
        let is_unfolded = depth < MOST_UNFOLDINGS - 1 && alternatives.len() <= MOST_ALTERNATIVES;
        let bodies = alternatives.filter_map(|it| definition.resolve(it, &case.store, &call.args));
        let mut bodies = Vec::from_iter(bodies.take(if is_unfolded { 2 } else { 0 }));
        case.facts.push(Fact { call, root: None, level: 0 });
        let (Some(body), None) = (bodies.pop(), bodies.pop()) else { return };
        case.store = body.store;
        body.calls.into_iter().for_each(|call| self.assume(call, case, depth + 1));
    }

    /// Whether the conclusion follows from the store and the calls of `facts`.
    fn is_covered(&mut self, facts: &Goal) -> bool {
        let terms = [self.test.universal, &arguments(facts.calls.iter())].concat();
        let mut rest = vec![facts.store.clone()];
        for depth in 0..=MOST_UNFOLDINGS {
            let mut cover = Vec::new();
            for alternative in &self.test.claim.alternatives {
                if let Some(goal) =
                    (Goal { store: facts.store.clone(), calls: Vec::new() }).and(alternative)
                {
                    self.derive(goal, &facts.calls, depth, &mut |store| {
                        cover.push(store.project(&terms))
                    });
                }
            }
            let left = rest.iter().map(|part| self.prover.uncovered(part, &terms, &cover));
            let Some(left) = left.collect::<Option<Vec<_>>>() else { return false };
            rest = left.concat();
            if rest.is_empty() || self.test.claim.concluded_calls().next().is_none() {
                break;
            }
        }
        rest.is_empty()
    }

    /// The answers that resolve calls with facts, and with clauses exactly `unfoldings` times.
    fn derive(
        &mut self,
        mut goal: Goal,
        facts: &[Call],
        unfoldings: usize,
        found: &mut dyn FnMut(&Store),
    ) {
        let Some(call) = goal.calls.pop() else {
            if unfoldings == 0 && goal.store.may_hold() {
                found(&goal.store);
            }
            return;
        };
        for fact in facts.iter().filter(|fact| fact.pred == call.pred) {
            let mut goal = goal.clone();
            if goal.store.equate(&call.args, &fact.args) && self.step(&goal.store) {
                self.derive(goal, facts, unfoldings, found);
            }
        }
        let alternatives =
            self.prover.definitions()[call.pred].alternatives(&goal.store, &call.args);
        if unfoldings == 0 || alternatives.len() > MOST_ALTERNATIVES {
            return;
        }
        for alternative in alternatives {
            let definition = &self.prover.definitions()[call.pred];
            if let Some(mut body) = definition.resolve(alternative, &goal.store, &call.args)
                && self.step(&body.store)
            {
                body.calls.extend_from_slice(&goal.calls);
                self.derive(body, facts, unfoldings - 1, found);
            }
        }
    }
}

pub(super) fn arguments<'a>(calls: impl Iterator<Item = &'a Call>) -> Vec<Term> {
    calls.flat_map(|call| &call.args).cloned().collect()
}
