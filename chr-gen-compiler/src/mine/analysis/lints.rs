//! Predicates, clauses and bases that have no solution.

use crate::diagnostic::{Diagnostic, Lint};
use crate::logic::{Call, Constraint, PredId, Term};
use crate::mine::prove::{Claim, Prover, Verdict};
use crate::print::{self, Printer};
use crate::program::{Clause, Predicate, Program, Provenance, Task};

/// Bases longer than this get a subset from which nothing can be dropped, but not the smallest.
const MOST_SUBSET_MEMBERS: usize = 8;
/// The steps of a goal that only finds a failure which is plain to see.
const GLANCE: u64 = 2;

/// Reports the predicates that have no solution and, if there is none, the clauses that never hold.
/// Once that has taken `steps`, it only glances at those that are left.
pub fn check_clauses(program: &Program, prover: &mut Prover, steps: u64) -> Vec<Diagnostic> {
    let deadline = prover.forest.steps + steps;
    let pace = |prover: &mut Prover| {
        if prover.forest.steps > deadline {
            prover.limits.steps = GLANCE;
        }
    };
    let is_empty = |pred| {
        pace(prover);
        has_no_solution(program, prover, pred)
    };
    let is_empty: Vec<_> = program.pred_ids().map(is_empty).collect();
    let report = |pred: PredId| empty_predicate(program, prover, pred, &is_empty);
    let errors: Vec<_> =
        program.pred_ids().filter(|it| is_empty[it.index()]).filter_map(report).collect();
    if !errors.is_empty() {
        return errors;
    }
    let mut warnings = Vec::new();
    for predicate in
        program.predicates.iter().filter(|it| is_written(it) && it.provenance == Provenance::Own)
    {
        // One clause with disjunctions stands for several, which share its span.
        for cases in predicate.clauses().unwrap_or_default().chunk_by(|a, b| a.span == b.span) {
            pace(prover);
            if cases.iter().all(|clause| never_holds(prover, clause)) {
                let warning = Diagnostic::warning(
                    Lint::DeadClause,
                    cases[0].span,
                    "this clause can never hold",
                );
                warnings
                    .push(warning.help("its body has no solution: mend it, or remove the clause"));
            }
        }
    }
    warnings
}

/// Whether its clauses are some that the spec has.
fn is_written(predicate: &Predicate) -> bool {
    !predicate.auxiliary && predicate.negates.is_none()
}

fn has_no_solution(program: &Program, prover: &mut Prover, pred: PredId) -> bool {
    if let Some(rows) = &prover.definitions()[pred].rows {
        return rows.is_empty();
    }
    let predicate = program.predicate(pred);
    predicate.clauses().is_some() && predicate.provenance == Provenance::Own && {
        let call = Call { pred, args: Term::variables(predicate.arity()) };
        fails(prover, predicate.arity(), vec![Constraint::Call(call)])
    }
}

/// `None` if another predicate is to blame.
fn empty_predicate(
    program: &Program,
    prover: &Prover,
    pred: PredId,
    is_empty: &[bool],
) -> Option<Diagnostic> {
    let (predicate, definitions) = (program.predicate(pred), prover.definitions());
    let clauses = predicate.clauses()?;
    let recurs = |call: &Call| definitions[call.pred].component == definitions[pred].component;
    let is_to_blame = |call: &Call| {
        is_empty[call.pred.index()] && !recurs(call) && is_written(program.predicate(call.pred))
    };
    let has_base_case = clauses.iter().any(|clause| !clause.calls.iter().any(recurs));
    let component = &definitions.order[definitions[pred].component];
    let is_first = component.iter().find(|other| is_empty[other.index()]) == Some(&pred);
    if !is_written(predicate)
        || !is_first
        || clauses.iter().flat_map(|it| &it.calls).any(is_to_blame)
    {
        return None;
    }
    let message = format!("{} has no solution", print::indicator(program, pred));
    let error = Diagnostic::error(clauses.first().map_or(predicate.span, |it| it.span), message);
    Some(error.help(match has_base_case {
        true => "none of its clauses can hold: look for constraints that contradict each other",
        false => "every clause recurses: add a base case, a clause that ends the recursion",
    }))
}

fn never_holds(prover: &mut Prover, clause: &Clause) -> bool {
    if clause.calls.is_empty() {
        return !clause.primitives.is_empty() && prover.definitions().body(clause).is_none();
    }
    let calls = clause.calls.iter().cloned().map(Constraint::Call);
    let body = calls.chain(clause.primitives.iter().cloned().map(Constraint::Primitive));
    fails(prover, clause.variables.len(), body.collect())
}

fn fails(prover: &mut Prover, variables: usize, goal: Vec<Constraint>) -> bool {
    prover.prove(&Claim::failure(variables, goal)) == Verdict::Valid
}

/// Reports each base that has no solution, with the fewest of its constraints that conflict.
pub fn check_bases(program: &Program, prover: &mut Prover) -> Vec<Diagnostic> {
    let check = |task: &Task| {
        let conflict = smallest_conflict(prover, task)?;
        let printer = Printer::new(program, &task.variables);
        let text = |at: &usize| format!("`{}`", printer.constraint(&task.base[*at].0));
        let (last, others) = conflict.split_last()?;
        let cause = match others.iter().map(text).collect::<Vec<_>>().join(", ") {
            others if others.is_empty() => format!("{} never holds", text(last)),
            others => format!("{others} and {} cannot hold together", text(last)),
        };
        let error =
            Diagnostic::error(task.base[*last].1, format!("this base has no solution: {cause}"));
        Some(
            error
                .help("every rule would be valid for it: change or remove a constraint named here"),
        )
    };
    program.tasks.iter().filter(|task| task.plain_call().is_none()).filter_map(check).collect()
}

/// Positions in the base.
fn smallest_conflict(prover: &mut Prover, task: &Task) -> Option<Vec<usize>> {
    let mut conflicts = |members: &[usize]| {
        let goal = members.iter().map(|&at| task.base[at].0.clone());
        fails(prover, task.variables.len(), goal.collect())
    };
    let mut best: Vec<usize> = (0..task.base.len()).collect();
    if !conflicts(&best) {
        return None;
    }
    for at in (0..best.len()).rev() {
        let others = [&best[..at], &best[at + 1..]].concat();
        if conflicts(&others) {
            best = others;
        }
    }
    if task.base.len() > MOST_SUBSET_MEMBERS {
        return Some(best);
    }
    let smaller = crate::mine::subsets(task.base.len(), best.len().saturating_sub(1));
    Some({ smaller }.find(|members| conflicts(members)).unwrap_or(best))
}
