//! What generated code calls today: all of `v1`, and more.

pub use super::v1::*;
pub use crate::core::signature::{Implication, Join, Logic};
pub use crate::core::walk::{Packing, Phase, Transition, Walk};
pub use crate::propagators::Moment;
pub use crate::resolve::{Check, Compiled, Next, Procedure, Resolver, Word};
pub use crate::terms::{are_distinct, has_atoms, parse_atom};
