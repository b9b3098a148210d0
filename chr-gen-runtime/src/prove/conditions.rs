//! Whether the conditions of an answer can be met, as those of `A * B = 21, 1 < A, 1 < B` can.

use alloc::vec::Vec;

use crate::core::signature::Relation;
use crate::core::{Flow, Value, VarId, unless_failed};
use crate::propagators::{Obstacle, Store};

/// Whether the constraints on some variables have a solution, if that can be told
/// within the allowance. The store must be settled, and is left as it was.
pub(crate) fn are_met(
    store: &mut Store,
    vars: &[VarId],
    allowance: &mut u64,
) -> Flow<Option<bool>> {
    let start = store.mark();
    let outcome = search(store, vars, allowance);
    store.rollback(start);
    store.release(start);
    outcome
}

fn search(store: &mut Store, vars: &[VarId], allowance: &mut u64) -> Flow<Option<bool>> {
    let (mut choices, mut is_complete, mut is_alive) = (Vec::new(), true, true);
    while let Some(left) = allowance.checked_sub(1) {
        *allowance = left;
        if is_alive {
            let domains = &store.terms.domains;
            let mut open = vars.iter().copied();
            match open
                .find_map(|var| store.obstacle(Some(var).filter(|&it| domains.is_unbound(it))?))
            {
                None => return Ok(Some(true)),
                Some(Obstacle::Endless(_)) => is_complete = false,
                Some(obstacle) => choices.push((store.mark(), obstacle, 0)),
            }
        }
        let Some((mark, obstacle, next)) = choices.last_mut() else {
            return Ok(is_complete.then_some(false));
        };
        store.rollback(*mark);
        *next += 1;
        is_alive = match take(store, obstacle, *next) {
            Some(told) => unless_failed(told.and_then(|()| store.propagate()))?.is_some(),
            None => {
                store.release(*mark);
                choices.pop();
                false
            }
        };
    }
    Ok(None)
}

/// Tells a case of a decision, if it has one of that number. They count from 1.
fn take(store: &mut Store, obstacle: &Obstacle, case: u32) -> Option<Flow> {
    Some(match (obstacle, case) {
        (Obstacle::Sign(sign), 1..=3) => store.decide_sign(sign, case.cmp(&2)),
        (&Obstacle::Finite(var), 1 | 2) if store.is_integer(Value::var(var)) => {
            let (low, high) = store.terms.domains.bounds(var);
            let middle = (low + high).div_euclid(2);
            let (factor, constant) = if case == 1 { (1, -middle) } else { (-1, middle + 1) };
            store.linear(&[(factor, Value::var(var))], constant, Relation::Le)
        }
        (&Obstacle::Finite(var), 1 | 2) => {
            let other = store.terms.domains.values(var).others[0];
            if case == 1 {
                store.unify(Value::var(var), other)
            } else {
                store.differ(Value::var(var), other)
            }
        }
        _ => return None,
    })
}
