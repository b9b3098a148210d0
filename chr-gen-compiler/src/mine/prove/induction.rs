//! Proof by induction on the derivations of a premise's calls.
//!
//! The calls are unfolded together, a few levels deep. In each case the calls met so far are *facts*.
//! Where facts make up a smaller instance of the premise, its conclusion is assumed. The case is
//! closed if it has no solution, or if the conclusion unfolds to facts.

use super::{Prover, Test};
use crate::logic::{Call, Constraint, Term, VarId};
use crate::tabling::Goal;
use crate::theory::{Projection, Store};

/// How many times the premise's calls are unfolded, and how many times the conclusion's.
const MOST_UNFOLDINGS: usize = 3;
/// A call with more rows or clauses than this is not unfolded.
const MOST_ALTERNATIVES: usize = 16;
/// The most calls of a premise that are matched against facts.
const MOST_CALLS: usize = 4;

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
}

struct Induction<'a> {
    prover: &'a mut Prover,
    test: Test<'a>,
    /// What the premise's primitives say of its calls' arguments.
    premise: Projection,
    deadline: u64,
}

impl Prover {
    pub(super) fn by_induction(&mut self, test: Test) -> bool {
        let Goal { store, calls } = test.goal;
        let premise = store.project(&arguments(calls.iter()));
        let fact =
            |(root, call): (usize, &Call)| Fact { call: call.clone(), root: Some(root), level: 0 };
        let case =
            Case { store: store.clone(), facts: calls.iter().enumerate().map(fact).collect() };
        let deadline = self.forest.steps + self.limits.steps;
        calls.len() <= MOST_CALLS
            && Induction { prover: self, test, premise, deadline }.close(case, 0)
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
        for instance in self.smaller_instances(&case, level) {
            if !self.assume_conclusion(&mut case, &instance) {
                return true;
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
        level < MOST_UNFOLDINGS.min(self.prover.limits.depth) && self.unfold(case, 0, level)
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
            self.step(&body.store) && self.unfold(Case { store: body.store, facts }, at + 1, level)
        })
    }

    /// The arguments of each choice of facts that fits the premise. The facts have different roots
    /// and one is at `level`, so together their derivations are smaller than the premise's.
    fn smaller_instances(&mut self, case: &Case, level: usize) -> Vec<Vec<Term>> {
        let mut choices: Vec<Vec<&Fact>> = vec![Vec::new()];
        for call in &self.test.goal.calls {
            let fits = |fact: &&Fact| fact.call.pred == call.pred && fact.root.is_some();
            let extend = |chosen: &Vec<_>| {
                let is_new = |fact: &&Fact| chosen.iter().all(|it: &&Fact| it.root != fact.root);
                let facts = case.facts.iter().filter(fits).filter(is_new);
                facts.map(|fact| [&chosen[..], &[fact]].concat()).collect::<Vec<_>>()
            };
            choices = choices.iter().flat_map(extend).take(MOST_ALTERNATIVES.pow(2)).collect();
        }
        choices.retain(|chosen| level > 0 && chosen.iter().any(|fact| fact.level == level));
        self.prover.forest.steps += case.store.weight() * choices.len() as u64 / 2;
        let all = choices.iter().map(|chosen| arguments(chosen.iter().map(|fact| &fact.call)));
        all.filter(|args| case.store.entails(args, &self.premise)).collect()
    }

    /// Adds the claim, for an instance of its premise. False if the case is then contradictory.
    fn assume_conclusion(&mut self, case: &mut Case, instance: &[Term]) -> bool {
        let claim = self.test.claim;
        let conclusion = match &claim.alternatives[..] {
            [] => return false,
            [only] => only,
            _ => return true,
        };
        let fresh: Vec<_> = (0..claim.variables).map(|_| case.store.fresh()).collect();
        let renamed = |it: &Constraint| it.substitute(&mut |var: VarId| fresh[var.index()].clone());
        let copy: Vec<_> = claim.premise.iter().chain(conclusion).map(renamed).collect();
        let Some(Goal { store, calls }) =
            Goal { store: case.store.clone(), calls: Vec::new() }.and(&copy)
        else {
            return false;
        };
        let (premise, concluded) = calls.split_at(self.test.goal.calls.len());
        case.store = store;
        case.facts.extend(concluded.iter().map(|call| Fact {
            call: call.clone(),
            root: None,
            level: 0,
        }));
        case.store.equate(&arguments(premise.iter()), instance)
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

fn arguments<'a>(calls: impl Iterator<Item = &'a Call>) -> Vec<Term> {
    calls.flat_map(|call| &call.args).cloned().collect()
}
