//! The runtime of the solvers that `chr-gen` generates. Use it through that crate.

#![no_std]
#![allow(dead_code)]

extern crate alloc;

mod arena;
mod error;
mod signature;
mod store;

pub use error::Error;

/// What generated code and the miner call. Programs should not.
#[doc(hidden)]
pub mod internal {
    pub use crate::error::{Flow, Halt, require};
    pub use crate::signature::*;
    pub use crate::store::{
        Mark, Relation, Store, Strength, Symbol, Ticket, Value, Values, VarId, View, mix,
    };
}
