//! The terms and constraints that every stage after parsing speaks of.

mod constraint;
mod set;
mod term;

pub use constraint::{Call, Constraint, PredId, Primitive, Relation, Shape, Sum};
pub use set::Set;
pub use term::{CONS, NIL, Name, QUOTED_NIL, Term, VarId};
