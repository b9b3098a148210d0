//! The primitive constraints: finite trees, finite sets and linear integer arithmetic.
//!
//! The solver may fail to see a contradiction, but never invents one. Where a number or a term grows
//! too large it forgets a constraint and marks the store as *inexact*; such a store still refutes,
//! but gives no model, and its projections cannot be negated.

mod hull;
mod integers;
mod linear;
mod literal;
mod model;
mod project;
mod store;
mod subtract;
mod tell;
#[cfg(test)]
mod tests;
mod values;

pub use hull::{AffineHull, convex_hull};
pub use integers::System;
pub use linear::{Form, Linear, Sign};
pub use literal::{Literal, holds};
pub use project::Projection;
pub use store::Store;

/// The result of a search for a solution.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome<T> {
    Found(T),
    /// There is none.
    Refuted,
    Unknown,
}

impl<T> Outcome<T> {
    /// The outcome for a disjunction, whose alternatives are tried until one has a solution.
    fn any(alternatives: impl Iterator<Item = Outcome<T>>) -> Outcome<T> {
        let mut overall = Outcome::Refuted;
        for outcome in alternatives {
            match outcome {
                Outcome::Found(_) => return outcome,
                Outcome::Unknown => overall = Outcome::Unknown,
                Outcome::Refuted => {}
            }
        }
        overall
    }
}
