//! Replaces a predicate's clauses by its answers, or by its rows, where those are few enough.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use super::domains;
use crate::logic::{Call, PredId, Set, Term};
use crate::mine::bounds::Bounds;
use crate::program;
use crate::tabling::{Clause, Definition, End, Forest, Goal};
use crate::theory::{Store, holds};

/// The most rows that are worked out from clauses.
const MOST_ROWS: usize = 1 << 16;
/// The most values in all such rows of a program.
pub const MOST_CELLS: usize = 1 << 20;
/// The most answers that replace the clauses of a predicate that is not finite.
const MOST_ANSWERS: usize = 64;

/// The rows, if every clause is a ground fact.
pub fn facts(clauses: &[program::Clause]) -> Option<Vec<Vec<Term>>> {
    let row = |clause: &program::Clause| {
        let is_fact = clause.variables.is_empty()
            && clause.calls.is_empty()
            && clause.primitives.iter().all(|primitive| holds(primitive, &[]) == Some(true));
        is_fact.then(|| clause.head.clone())
    };
    clauses.iter().map(row).collect()
}

pub fn set_rows(definition: &mut Definition, mut rows: Vec<Vec<Term>>) {
    rows.sort();
    rows.dedup();
    for (column, domain) in definition.domains.iter_mut().enumerate() {
        let mut values = BTreeSet::new();
        let mut last = None;
        for value in rows.iter().map(|row| &row[column]) {
            if last.replace(value) != Some(value) {
                values.insert(value);
            }
        }
        *domain = Some(values.into_iter().cloned().collect::<Set>().into());
    }
    definition.rows = Some(rows.into());
    definition.clauses.clear();
    (definition.recursive, definition.unbounded) = (false, false);
}

/// `cells_left` is the room for values in rows.
pub fn solve(forest: &mut Forest, pred: PredId, bounds: Bounds, cells_left: &mut usize) {
    let args = Term::variables(forest.definitions[pred].sorts.len());
    let was_flat = forest.definitions[pred].is_flat();
    let answers = if was_flat {
        let bodies = forest.definitions[pred].clauses.iter().filter_map(|it| it.body(args.len()));
        bodies.map(|body| body.store).collect()
    } else {
        let Some(answers) = all_answers(forest, Call { pred, args: args.clone() }, bounds) else {
            return;
        };
        answers
    };
    let most = MOST_ROWS.min(*cells_left / args.len().max(1));
    let allowed = bounds.listing_goal().steps.min(bounds.analysis().saturating_sub(forest.steps));
    let mut steps_left = allowed;
    let rows = rows(&answers, &args, most, &mut steps_left);
    forest.steps += allowed - steps_left;
    let definition = &mut forest.definitions[pred];
    if let Some(rows) = rows {
        *cells_left -= rows.len() * args.len();
        return set_rows(definition, rows);
    }
    if was_flat {
        (definition.recursive, definition.unbounded) = (false, false);
    } else if answers.len() <= MOST_ANSWERS {
        let clause = |store| Clause::new(&args, &Goal { store, calls: Vec::new() });
        let clauses: Vec<_> = answers.into_iter().map(clause).collect();
        if clauses.iter().all(|clause| clause.solved.exact) {
            definition.clauses = clauses;
            (definition.recursive, definition.unbounded) = (false, false);
            domains::refine(&mut forest.definitions, &[pred]);
        }
    }
}

/// The answers to the most general call, unless they are too many or seem to have no end.
fn all_answers(forest: &mut Forest, call: Call, bounds: Bounds) -> Option<Vec<Store>> {
    if forest.steps > bounds.analysis() {
        return None;
    }
    let definition = &forest.definitions[call.pred];
    let is_finite = definition.box_size().is_some();
    // An argument can be finite though the recursion that it rests on is not, so that is cut short.
    let rests_on_infinite = definition.clauses.iter().flat_map(Clause::callees).any(|callee| {
        let callee = &forest.definitions[callee];
        callee.unbounded && callee.box_size().is_none()
    });
    let (limits, mut open_left) = match (is_finite, definition.unbounded) {
        (true, _) if rests_on_infinite => (bounds.listed_goal(), usize::MAX),
        (true, _) => (bounds.listing_goal(), usize::MAX),
        (false, true) => (bounds.quick_goal(), 0),
        (false, false) => (bounds.written_goal(), MOST_ANSWERS),
    };
    let (args, mut answers) = (call.args.clone(), Vec::new());
    let goal = Goal { store: Store::new(args.len()), calls: vec![call] };
    let end = forest.solve(goal, limits, &mut |store| {
        let is_open = |arg| store.values(arg, &store.arithmetic()).is_none();
        if !is_finite && args.iter().any(is_open) {
            let Some(left) = open_left.checked_sub(1) else { return ControlFlow::Break(()) };
            open_left = left;
        }
        answers.push(store);
        ControlFlow::Continue(())
    });
    (end == End::Complete).then_some(answers)
}

fn rows(answers: &[Store], args: &[Term], most: usize, steps: &mut u64) -> Option<Vec<Vec<Term>>> {
    let mut rows = Vec::new();
    for answer in answers {
        rows.extend(answer.rows(args, most - rows.len(), steps)?);
    }
    Some(rows)
}
