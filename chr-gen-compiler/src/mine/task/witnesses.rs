//! Ground solutions of the base. Each refutes every rule whose left side it meets and whose right
//! side it does not, so few candidates ever reach the prover.

use std::rc::Rc;

use super::{Bits, Candidates};
use crate::logic::{Constraint, Term, VarId};
use crate::mine::prove::Prover;
use crate::program::Task;
use crate::tabling::{End, Goal, Limits};
use crate::theory::{Outcome, Projection, Store};

/// How many primitives can be evaluated for the price of one step.
const EVALUATIONS_PER_STEP: usize = 256;
/// How many answers of a recursive predicate its task starts with.
const MOST_SAMPLES: usize = 4;

/// What is known of one candidate, as sets of witnesses.
#[derive(Clone, Debug, Default)]
struct Column {
    holds: Bits,
    fails: Bits,
    /// Where its evaluation hit a bound.
    unknown: Bits,
}

#[derive(Debug)]
pub struct Witnesses {
    /// Each gives a value to every variable that a candidate does not hold to be existential.
    given: Rc<[Vec<Term>]>,
    found: Vec<Vec<Term>>,
    /// Indexed by candidate. Those of the right side's calls are filled in on demand.
    columns: Vec<Column>,
    /// Whether every solution is here, and known to meet or fail each candidate of the left side.
    pub are_all: bool,
}

impl Witnesses {
    /// `rows` are all solutions of the base, if those are known. They are set aside if the prover's
    /// step count passes `deadline` before they are evaluated.
    pub fn new(
        rows: Option<Rc<[Vec<Term>]>>,
        candidates: &Candidates,
        prover: &mut Prover,
        deadline: u64,
    ) -> Self {
        let mut witnesses = Witnesses {
            are_all: rows.is_some(),
            given: rows.unwrap_or_default(),
            found: Vec::new(),
            columns: vec![Column::default(); candidates.all.len()],
        };
        if witnesses.evaluate_from(0, candidates, prover, deadline).is_none() {
            return Witnesses::new(None, candidates, prover, deadline);
        }
        witnesses.are_all &= witnesses.columns.iter().all(|column| column.unknown.is_empty());
        witnesses
    }

    fn len(&self) -> usize {
        self.given.len() + self.found.len()
    }

    pub fn add(&mut self, values: Vec<Term>, candidates: &Candidates, prover: &mut Prover) {
        self.found.push(values);
        self.evaluate_from(self.len() - 1, candidates, prover, u64::MAX);
    }

    /// `None` if the deadline passes first.
    fn evaluate_from(
        &mut self,
        first: usize,
        candidates: &Candidates,
        prover: &mut Prover,
        deadline: u64,
    ) -> Option<()> {
        let eager = candidates.left.union(&candidates.right);
        prover.forest.steps += (eager.len() * (self.len() - first) / EVALUATIONS_PER_STEP) as u64;
        for candidate in eager.iter() {
            for witness in first..self.len() {
                (prover.forest.steps <= deadline).then_some(())?;
                self.evaluate(candidate, witness, candidates, prover);
            }
        }
        Some(())
    }

    fn evaluate(
        &mut self,
        at: usize,
        witness: usize,
        candidates: &Candidates,
        prover: &mut Prover,
    ) {
        let values =
            self.given.get(witness).unwrap_or_else(|| &self.found[witness - self.given.len()]);
        let candidate = &candidates.all[at];
        let truth = if candidate.existential.is_empty() {
            prover.evaluate(&candidate.constraint, values)
        } else {
            let instance: Constraint = candidate.constraint.substitute(&mut |var| match candidate
                .existential
                .iter()
                .position(|other| *other == var)
            {
                Some(at) => Term::Var(VarId(at as u32)),
                None => values[var.index()].clone(),
            });
            prover.is_satisfiable(candidate.existential.len(), &[instance])
        };
        let column = &mut self.columns[at];
        match truth {
            Some(true) => column.holds.insert(witness),
            Some(false) => column.fails.insert(witness),
            None => column.unknown.insert(witness),
        }
    }

    /// The witnesses that meet every candidate of the set.
    pub fn extent(&self, set: &Bits) -> Bits {
        let mut extent = Bits::below(self.len());
        for candidate in set.iter() {
            extent = extent.intersection(&self.columns[candidate].holds);
        }
        extent
    }

    /// Those of the `extent` that fail the candidate.
    pub fn failing(&self, extent: &Bits, candidate: usize) -> Bits {
        extent.intersection(&self.columns[candidate].fails)
    }

    /// Those of `among` that no witness of the extent fails.
    pub fn unrefuted(&self, extent: &Bits, among: &Bits) -> Bits {
        let mut unrefuted = Bits::default();
        for candidate in among.iter() {
            if !self.columns[candidate].fails.meets(extent) {
                unrefuted.insert(candidate);
            }
        }
        unrefuted
    }

    /// Whether a witness fails a constraint that is no candidate.
    pub fn refute(&self, constraint: &Constraint, prover: &mut Prover) -> bool {
        let mut all = self.given.iter().chain(&self.found);
        all.any(|values| prover.evaluate(constraint, values) == Some(false))
    }

    /// Whether a call of the right side holds throughout the extent; `None` if that is not known
    /// by the time that the prover's step count passes `deadline`.
    pub fn all_meet(
        &mut self,
        extent: &Bits,
        call: usize,
        candidates: &Candidates,
        prover: &mut Prover,
        deadline: u64,
    ) -> Option<bool> {
        let column = &self.columns[call];
        for witness in extent.difference(&column.holds).difference(&column.unknown).iter() {
            if self.columns[call].fails.meets(extent) {
                break;
            }
            if prover.forest.steps > deadline {
                return None;
            }
            self.evaluate(call, witness, candidates, prover);
        }
        let column = &self.columns[call];
        let is_refuted = column.fails.meets(extent);
        (is_refuted || !column.unknown.meets(extent)).then_some(!is_refuted)
    }
}

/// Solutions of a recursive predicate with items that all differ. Counterexamples are as small as
/// can be, so each refutes far less.
pub fn some_solutions(task: &Task, prover: &mut Prover, variables: usize) -> Vec<Vec<Term>> {
    let Some(call) = task.plain_call().filter(|it| prover.definitions()[it.pred].unbounded) else {
        return Vec::new();
    };
    let solution = |answer: &Projection| {
        let mut store = Store::new(variables);
        store.assume(&call.args, answer)?;
        let Outcome::Found(values) = store.model(&Term::variables(variables)) else { return None };
        Some(values)
    };
    prover.samples(call.pred).answers.iter().take(MOST_SAMPLES).filter_map(solution).collect()
}

/// Every solution of the base, if they are few enough for a task of so many steps.
pub fn all_solutions(
    task: &Task,
    prover: &mut Prover,
    base: &Goal,
    steps: u64,
) -> Option<Rc<[Vec<Term>]>> {
    if let Some(call) = task.plain_call() {
        return prover.definitions()[call.pred].rows.clone();
    }
    let variables = Term::variables(Constraint::variables(task.base.iter().map(|it| &it.0)).len());
    let arithmetic = base.store.arithmetic();
    variables.iter().all(|var| base.store.values(var, &arithmetic).is_some()).then_some(())?;
    let mut limits = Limits { steps: steps / 4, ..prover.limits };
    let most = limits.steps as usize;
    let (answers, End::Complete) = prover.forest.answers(base.clone(), limits, most) else {
        return None;
    };
    let mut rows = Vec::new();
    for answer in answers {
        rows.extend(answer.rows(&variables, most - rows.len(), &mut limits.steps)?);
    }
    Some(rows.into())
}
