//! Linear constraints over the integers.
//!
//! One on a single variable narrows its domain. A difference `x <= y + c` becomes an edge of a graph,
//! where it is decided completely. Any other waits and propagates bounds.

mod entail;
mod graph;
mod linear;
mod propagate;
mod sweep;

pub(crate) use graph::{Direction, Edge};
pub(crate) use linear::Linear;
pub use linear::Relation;
