//! Finding one solution, and then better ones, where nothing can be learned.

use alloc::vec::Vec;

use super::optimise::{ABYSS, Assignment, cost};
use super::random::Random;
use super::{Control, Host, Problem, draw};
use crate::core::signature::Relation;
use crate::core::{Error, Flow, Halt, Value, unless_failed};
use crate::propagators::Store;

fn impose(store: &mut Store, wishes: &[(Value, Value)]) -> Flow {
    wishes.iter().try_for_each(|&(var, value)| store.unify(var, value))
}

/// Each preference that some solution keeps along with those before it.
fn attainable(
    m: &mut dyn Host,
    preferred: &[(Value, Value)],
    control: &mut Control,
) -> Flow<Vec<(Value, Value)>> {
    let mut kept = Vec::new();
    for &wish in preferred {
        kept.push(wish);
        if unless_failed(m.witness(control, &mut |store| impose(store, &kept), &[], &[]))?.is_none()
        {
            kept.pop();
        }
    }
    Ok(kept)
}

/// Tries a bound below the best so far, and after a failure halves the distance to it.
pub(super) fn solve(
    m: &mut dyn Host,
    problem: &Problem,
    wanted: &[Value],
    control: &mut Control,
    found: &mut dyn FnMut(Assignment),
) -> Flow {
    let (mut best, mut refuted, mut step) = (None::<i128>, None::<i128>, 1);
    // A resumed run may bind a variable before search could try its preferred value.
    let (required, mut preferred) = match m.is_suspended() {
        true => (attainable(m, &problem.preferred, control)?, Vec::new()),
        false => (Vec::new(), problem.preferred.clone()),
    };
    let terms = &m.store().terms;
    if let Some(weights) = problem.weights.as_ref().map(draw::listed) {
        let mut random = Random::new(problem.seed);
        let draw =
            |var| Some((Value::var(var), draw::value(&mut random, &terms.domains, var, &weights)?));
        preferred.extend(terms.vars_of(problem.vars.iter().copied()).into_iter().filter_map(draw));
    }
    loop {
        let bound = best.map(|best| {
            refuted
                .map_or(best - step, |refuted| refuted.midpoint(best).clamp(refuted + 1, best - 1))
        });
        let least = best.map_or(0, |best| (best - 1).min(i64::MIN.into()));
        let bound = bound.map(|bound| bound.max(least));
        let mut tell = |store: &mut Store| match problem.objective.zip(bound) {
            Some((objective, bound)) => store.linear(&[(1, objective)], -bound, Relation::Le),
            None => impose(store, &required),
        };
        let outcome = match m.witness(control, &mut tell, wanted, &preferred) {
            Err(Halt::Error(Error::Overflow)) if best.is_some_and(|it| it < ABYSS) => {
                Err(Error::Unbounded.into())
            }
            outcome => outcome,
        };
        match unless_failed(outcome)? {
            Some(assignment) => {
                best = problem.objective.map(|_| cost(&assignment));
                step = if bound.is_some() { 2 * step } else { 1 };
                m.meter().reset();
                found(assignment);
            }
            None => refuted = bound,
        }
        if best.is_none_or(|best| refuted == Some(best - 1)) {
            return Ok(());
        }
    }
}
