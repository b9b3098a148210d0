//! Tabled resolution for constraint logic programs, after Cui and Warren.
//!
//! A call to a recursive predicate is projected onto its arguments. If it entails the *pattern* of
//! an earlier call, it is not unfolded but becomes a *consumer* of that call's *table*, and is
//! resumed with each of its *answers*. When no consumer has an answer left to take, every table is
//! *complete*. Predicates that are not recursive are resolved in place.

mod components;
mod definitions;
mod forest;
mod infer;
mod invariant;
mod table;
#[cfg(test)]
mod tests;

pub use components::components;
pub use definitions::{Clause, Definition, Definitions, Goal};
pub use forest::{Bound, Calls, End, Forest, Limits};
pub use infer::infer_invariants;
pub use invariant::Invariant;
