//! Looking for solutions.
//!
//! There are two ways, because they promise different things. `enumerate` gives every solution, in
//! an order that users can rely on, and runs the solver's own rules. `learn` gives one solution, or
//! the best, as fast as it can; it works on a `model` of the constraints, and `branch`, `restart`,
//! `window`, `relax`, `neighbourhood` and `optimise` steer it. `lookahead` lends its help to `enumerate`,
//! and `race` runs the compiled clauses beside it. `descent` tries a store of tables first, `possible` finds
//! the values that solutions have, and `parts` counts them.

mod bisect;
mod branch;
mod control;
mod descent;
mod draw;
mod enumerate;
mod host;
mod learn;
mod listing;
mod lookahead;
mod model;
mod neighbourhood;
mod optimise;
mod parts;
mod possible;
mod race;
mod random;
mod relax;
mod restart;
mod smallest;
mod window;

use alloc::vec::Vec;

pub(crate) use control::Control;
pub use control::Statistics;
pub(crate) use enumerate::{PROOF_STEPS, Query};
use host::Host;
pub(crate) use listing::{Listed, Listing, count, enclose, first};
pub(crate) use optimise::{Assignment, refutes, solve};
pub(crate) use possible::possible;

use crate::core::Value;

/// What one solution, or the best, is wanted of.
#[derive(Default)]
pub(crate) struct Problem {
    pub vars: Vec<Value>,
    /// More variables whose values are wanted.
    pub reported: Vec<Value>,
    /// An integer to minimise.
    pub objective: Option<Value>,
    /// Variables, each with the value to try first.
    pub preferred: Vec<(Value, Value)>,
    pub seed: u64,
    /// If values are to be drawn at random.
    pub weights: Option<draw::Weights>,
    /// Whether a test wants every reason checked, and many restarts.
    pub is_audited: bool,
}
