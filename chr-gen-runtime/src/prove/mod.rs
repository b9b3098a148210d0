//! Proofs from the clauses: resolution, tabling, and the goals that a solution has still to prove.
//!
//! Rules only prune, and may be too weak to tell that a constraint is false. So a solution counts
//! only once each constraint in the store has been derived from its clauses. The helpers of
//! hand-written rules are solved in the same way.

mod clause;
mod compute;
mod conditions;
mod deepening;
mod entail;
mod frozen;
mod goals;
mod helpers;
mod negation;
mod tabling;

pub(crate) use compute::Answers;
pub(crate) use conditions::are_met;
pub(crate) use deepening::Deepening;
pub(crate) use frozen::Frozen;
pub(crate) use goals::{Call, CellId, Commit, Goals, Item, List};
pub(crate) use tabling::answers;
