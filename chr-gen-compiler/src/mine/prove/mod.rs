//! The validity tests.
//!
//! A rule is valid if no solution of its left-hand side lies outside the *cover*: the exact answers
//! of its right-hand side. A cover that lacks some answers still proves a rule; only a complete one
//! refutes it, so every counterexample is checked on its own.

mod induction;
mod lemmas;

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::rc::Rc;

use self::induction::MOST_UNFOLDINGS;
use self::lemmas::Lemmas;
use super::samples::Samples;
use crate::logic::{Call, Constraint, PredId, Term, VarId};
use crate::tabling::{Bound, Calls, Definitions, End, Forest, Goal, Limits};
use crate::theory::{Outcome, Projection, Store, holds};

/// The most answers taken from a right-hand side that recurses.
const MOST_RECURSIVE_ANSWERS: usize = 8;
/// The most solutions outside an incomplete cover that are tried as counterexamples.
const MOST_SUSPECTS: usize = 6;

/// Wherever the premise holds, so does one of the alternatives.
///
/// A variable that occurs only in an alternative is existential.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Claim {
    pub variables: usize,
    pub premise: Vec<Constraint>,
    /// Calls whose sorts and domains are assumed, though they need not hold themselves.
    pub narrowed: Vec<Call>,
    pub alternatives: Vec<Vec<Constraint>>,
}

impl Claim {
    /// The claim that the constraints have no solution.
    pub fn failure(variables: usize, premise: Vec<Constraint>) -> Claim {
        Claim { variables, premise, ..Claim::default() }
    }

    pub fn implying(self, conclusion: Vec<Constraint>) -> Claim {
        Claim { alternatives: vec![conclusion], ..self }
    }

    /// The variables that are not existential, ascending.
    pub fn universal(&self) -> Vec<VarId> {
        let mut all = Constraint::variables(&self.premise);
        self.narrowed.iter().for_each(|call| call.each_var(&mut |var| var.add_to(&mut all)));
        all.sort_unstable();
        all
    }

    fn concluded_calls(&self) -> impl Iterator<Item = &Call> {
        self.alternatives.iter().flatten().filter_map(Constraint::as_call)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    Valid,
    /// A ground value for each variable. Those of the existential ones mean nothing.
    Refuted(Vec<Term>),
    Undecided(Bound),
}

impl Verdict {
    /// This verdict if it is decided, and otherwise the other if that is.
    fn or_else(self, other: impl FnOnce() -> Verdict) -> Verdict {
        let Verdict::Undecided(_) = self else { return self };
        match other() {
            Verdict::Undecided(_) => self,
            decided => decided,
        }
    }
}

#[derive(Debug)]
pub struct Prover {
    pub forest: Forest,
    /// The bounds on each goal.
    pub limits: Limits,
    pub(super) samples: BTreeMap<PredId, Rc<Samples>>,
    lemmas: Lemmas,
}

impl Prover {
    pub fn new(forest: Forest, limits: Limits) -> Prover {
        Prover { forest, limits, samples: BTreeMap::new(), lemmas: Lemmas::default() }
    }

    pub fn definitions(&self) -> &Definitions {
        &self.forest.definitions
    }

    pub fn prove(&mut self, claim: &Claim) -> Verdict {
        let goal = self.premise(claim);
        self.forest.steps += goal.as_ref().map_or(1, |goal| goal.store.weight());
        let Some(goal) = goal else { return Verdict::Valid };
        let universal: Vec<_> = claim.universal().into_iter().map(Term::Var).collect();
        let test = Test { claim, goal: &goal, universal: &universal };
        let recursive =
            goal.calls.iter().filter(|it| self.definitions()[it.pred].unbounded).count();
        let concludes_calls = claim.concluded_calls().next().is_some();
        // Most such claims are false, and one solution shows it sooner than any answers of the calls.
        if goal.calls.is_empty()
            && claim.concluded_calls().any(|it| self.definitions()[it.pred].unbounded)
            && let Outcome::Found(values) = goal.store.model(&Term::variables(claim.variables))
            && self.refutes(test, &values)
        {
            return Verdict::Refuted(values);
        }
        // Tabling takes calls one at a time, so it seldom ends where several recurse together.
        let induction_first = recursive > 1 || (recursive == 1 && concludes_calls);
        if induction_first && self.by_induction(test, MOST_UNFOLDINGS) {
            return Verdict::Valid;
        }
        let verdict = if concludes_calls {
            self.by_answers(test).or_else(|| self.by_failure(test, Calls::Tabled))
        } else {
            self.by_failure(test, Calls::Tabled).or_else(|| self.by_answers(test))
        };
        if recursive == 0 || !matches!(verdict, Verdict::Undecided(_)) {
            return verdict;
        }
        if !induction_first && self.by_induction(test, MOST_UNFOLDINGS) {
            return Verdict::Valid;
        }
        verdict.or_else(|| self.by_failure(test, Calls::Generalised))
    }

    /// Whether the constraints, in which `variables` are existential, have a solution.
    pub fn is_satisfiable(&mut self, variables: usize, goal: &[Constraint]) -> Option<bool> {
        let Some(goal) = Goal::new(variables).and(goal) else { return Some(false) };
        let mut is_doubtful = false;
        let end = self.forest.solve(goal, self.limits, &mut |store| match store.model(&[]) {
            Outcome::Found(_) => ControlFlow::Break(()),
            outcome => {
                is_doubtful |= outcome == Outcome::Unknown;
                ControlFlow::Continue(())
            }
        });
        match end {
            End::Stopped => Some(true),
            End::Complete if !is_doubtful => Some(false),
            _ => None,
        }
    }

    /// The truth of a constraint where each variable `i` is the ground term `values[i]`.
    pub fn evaluate(&mut self, constraint: &Constraint, values: &[Term]) -> Option<bool> {
        let call = match constraint {
            Constraint::Primitive(primitive) => return holds(primitive, values),
            Constraint::Call(call) => call.substitute(&mut |var| values[var.index()].clone()),
        };
        match &self.definitions()[call.pred].rows {
            Some(rows) => Some(rows.binary_search(&call.args).is_ok()),
            None => self.is_satisfiable(0, &[Constraint::Call(call)]),
        }
    }

    /// The constraints as a goal, within its calls' domains; `None` if it is seen to fail.
    pub fn goal(&self, variables: usize, constraints: &[Constraint]) -> Option<Goal> {
        let mut goal = Goal::new(variables).and(constraints)?;
        self.definitions().narrow(&mut goal.store, &goal.calls).then_some(goal)
    }

    fn premise(&self, claim: &Claim) -> Option<Goal> {
        let mut goal = self.goal(claim.variables, &claim.premise)?;
        self.definitions().narrow(&mut goal.store, &claim.narrowed).then_some(goal)
    }

    /// The paper's first test: the left-hand side fails once the right-hand side is denied.
    fn by_failure(&mut self, test: Test, calls: Calls) -> Verdict {
        let limits = Limits { calls, ..self.limits };
        self.outside_cover(test, &test.goal.store, &test.goal.calls, limits)
    }

    /// The paper's second test: the right-hand side covers each answer of the left-hand side.
    fn by_answers(&mut self, test: Test) -> Verdict {
        if test.goal.calls.is_empty() && test.claim.concluded_calls().next().is_none() {
            return Verdict::Undecided(Bound::Theory);
        }
        let is_recursive = test.goal.calls.iter().any(|it| self.definitions()[it.pred].unbounded);
        let most = if is_recursive { 2 * MOST_RECURSIVE_ANSWERS } else { usize::MAX };
        let (answers, end) = self.forest.answers(test.goal.clone(), self.limits, most);
        let deadline = self.forest.steps + self.limits.steps;
        for answer in &answers {
            match self.outside_cover(test, answer, &[], self.limits) {
                Verdict::Valid if self.forest.steps <= deadline => {}
                Verdict::Valid => return Verdict::Undecided(Bound::Steps),
                other => return other,
            }
        }
        match end {
            End::Complete => Verdict::Valid,
            End::Stopped => Verdict::Undecided(Bound::Depth),
            End::Cut(bound) => Verdict::Undecided(bound),
        }
    }

    /// Looks for a solution of `store` and `calls` that no alternative covers.
    fn outside_cover(
        &mut self,
        test: Test,
        store: &Store,
        calls: &[Call],
        limits: Limits,
    ) -> Verdict {
        let (cover, lack) = self.cover(test, store);
        let Some(branches) = self.uncovered(store, test.universal, &cover) else {
            return Verdict::Undecided(Bound::Steps);
        };
        let variables = Term::variables(test.claim.variables);
        let most = if lack.is_some() { MOST_SUSPECTS } else { 1 };
        let mut doubt = None;
        let deadline = self.forest.steps + limits.steps;
        for store in branches {
            if self.forest.steps > deadline {
                return Verdict::Undecided(doubt.unwrap_or(Bound::Steps));
            }
            let mut suspects = Vec::new();
            let goal = Goal { store, calls: calls.to_vec() };
            let end = self.forest.solve(goal, limits, &mut |store| {
                match store.model(&variables) {
                    Outcome::Found(values) => suspects.push(Some(values)),
                    Outcome::Unknown => suspects.push(None),
                    Outcome::Refuted => {}
                }
                let enough = suspects.iter().flatten().count() >= most;
                if enough || suspects.len() >= MOST_SUSPECTS {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                }
            });
            if !suspects.is_empty() {
                doubt = doubt.or(lack).or(Some(Bound::Theory));
            } else if let End::Cut(bound) = end {
                doubt = doubt.or(Some(bound));
            }
            if let Some(values) = suspects.into_iter().flatten().find(|it| self.refutes(test, it)) {
                return Verdict::Refuted(values);
            }
        }
        doubt.map_or(Verdict::Valid, Verdict::Undecided)
    }

    /// Answers of the alternatives under `store`, and the bound that kept others from being found.
    fn cover(&mut self, test: Test, store: &Store) -> (Vec<Projection>, Option<Bound>) {
        let (mut cover, mut lack) = (Vec::new(), None);
        for alternative in &test.claim.alternatives {
            // Primitives alone are projected without the store, which would only add to the work.
            let is_primitive = alternative.iter().all(|it| it.as_primitive().is_some());
            let store = if is_primitive { Store::new(test.claim.variables) } else { store.clone() };
            let Some(goal) = Goal { store, calls: Vec::new() }.and(alternative) else { continue };
            if is_primitive {
                cover.push(goal.store.project(test.universal));
                continue;
            }
            let is_recursive = goal.calls.iter().any(|it| self.definitions()[it.pred].unbounded);
            let most = if is_recursive { MOST_RECURSIVE_ANSWERS } else { usize::MAX };
            let (answers, end) = self.forest.answers(goal, self.limits, most);
            cover.extend(answers.iter().map(|answer| answer.project(test.universal)));
            lack = match end {
                End::Complete => lack,
                End::Stopped => Some(Bound::Depth),
                End::Cut(bound) => Some(bound),
            };
        }
        (cover, lack)
    }

    /// Stores that hold what the cover leaves of `store`; `None` if they take too many steps.
    fn uncovered(
        &mut self,
        store: &Store,
        terms: &[Term],
        cover: &[Projection],
    ) -> Option<Vec<Store>> {
        let deadline = self.forest.steps + self.limits.steps;
        let mut rest = vec![store.clone()];
        for answer in cover {
            self.forest.steps += rest.iter().map(Store::weight).sum::<u64>();
            if self.forest.steps > deadline {
                return None;
            }
            rest = rest.iter().flat_map(|part| part.subtract(terms, answer)).collect();
        }
        Some(rest)
    }

    /// Whether, at a solution of the premise's calls, its primitives hold and no alternative does.
    fn refutes(&mut self, test: Test, values: &[Term]) -> bool {
        let mut primitives = test.claim.premise.iter().filter_map(Constraint::as_primitive);
        let mut known = |var: VarId| match test.universal.contains(&Term::Var(var)) {
            true => values[var.index()].clone(),
            false => Term::Var(var),
        };
        primitives.all(|primitive| holds(primitive, values) == Some(true))
            && test.claim.alternatives.iter().all(|alternative| {
                let instance: Vec<_> =
                    alternative.iter().map(|it| it.substitute(&mut known)).collect();
                self.is_satisfiable(values.len(), &instance) == Some(false)
            })
    }
}

/// A claim, with what every test needs of it.
#[derive(Clone, Copy)]
struct Test<'a> {
    claim: &'a Claim,
    /// The premise.
    goal: &'a Goal,
    universal: &'a [Term],
}
