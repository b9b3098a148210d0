//! Negations that have no clauses of their own. Each waits until the call that it denies is decided.

use super::answers;
use super::helpers::HELPER_STEPS;
use crate::chr::{Machine, Program};
use crate::core::signature::PredId;
use crate::core::{Flow, Meter, Value, require, unless_failed};
use crate::propagators::Store;

/// The steps for a call with variables, which is tried at each change to them.
const GLANCE: u64 = 512;

/// Whether a call has no answer that fits the store, if that can be told. The store must be settled,
/// and is left as it was.
pub(super) fn has_no_answer(
    store: &mut Store,
    meter: &mut Meter,
    (pred, args): (PredId, &[Value]),
    allowance: &mut u64,
) -> Flow<Option<bool>> {
    let Some(all) = answers(store, meter, (pred, args), allowance)? else { return Ok(None) };
    if args.iter().all(|&arg| store.is_ground(arg)) && all.iter().any(|it| it.is_ground()) {
        return Ok(Some(false));
    }
    let start = store.mark();
    let is_refuted = all.iter().all(|answer| {
        store.rollback(start);
        matches!(unless_failed(answer.apply(store, args).and_then(|_| store.propagate())), Ok(None))
    });
    store.rollback(start);
    store.release(start);
    Ok(is_refuted.then_some(true))
}

impl<P: Program> Machine<P> {
    /// Whether a call is found to have no solution. It wakes nothing, so a rollback may follow.
    pub(crate) fn is_refuted(&mut self, pred: PredId, args: &[Value]) -> Flow<bool> {
        Ok(self.denial(pred, args)? == Some(true))
    }

    fn denial(&mut self, pred: PredId, args: &[Value]) -> Flow<Option<bool>> {
        self.store.propagate()?;
        let is_ground = args.iter().all(|&arg| self.store.is_ground(arg));
        let allowance = &mut if is_ground { HELPER_STEPS } else { GLANCE };
        self.unlocked(|m| has_no_answer(&mut m.store, &mut m.meter, (pred, args), allowance))
    }

    /// Fails if a call is entailed, and says whether it is refuted.
    pub fn denies(&mut self, pred: PredId, args: &[Value]) -> Flow<bool> {
        self.absorb()?;
        match self.denial(pred, args)? {
            Some(truth) => require(truth).map(|()| true),
            // For a ground call, this is the error that it cannot be decided.
            None => require(!self.entails_call(pred, args)?).map(|()| false),
        }
    }
}
