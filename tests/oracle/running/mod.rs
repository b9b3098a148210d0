//! Checks of generated solvers. They run in the crates that `batch` builds, which hold this module
//! and `model` but no compiler.

pub mod builders;
pub mod grammar;
pub mod mined;
pub mod pure;
pub mod queries;
mod subject;
pub mod supports;
pub mod walkers;
pub mod written;

pub use subject::{Subject, subject};
