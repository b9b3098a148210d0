//! The runtime of the solvers that `chr-gen` generates. Use it through that crate.
//!
//! Each layer builds on those before it. Traces and search also read terms out as users see them.
//!
//! - `signature`: what generated code says about a spec, as static data.
//! - `store`: terms, variables and primitive constraints, with a trail.
//! - `engine`: stored constraints, wake-ups and history, for the generated rules.
//! - `search`: labelling, and proofs from the clauses.
//! - `api`: the typed face of all that.

#![no_std]

extern crate alloc;

mod api;
mod arena;
mod engine;
mod error;
mod search;
mod signature;
mod store;

pub use api::{
    Comparable, Explanation, Expr, Factor, Mark, Members, Operand, Post, Posted, Primitive, Side,
    Solution, Solutions, Solver, Sort, Term, TermView, Var, eq, ge, gt, le, lt, ne, none_of,
    one_of,
};
pub use engine::{Firing, Program};
pub use error::Error;

/// What generated code and the miner call. Programs should not.
#[doc(hidden)]
pub mod internal {
    pub use crate::api::{Enumeration, write_constraint};
    pub use crate::engine::{
        Active, AnyPool, Arg, Fate, Machine, Mode, Pool, Shape, Terms, Verdict, arithmetic, hash,
        terms,
    };
    pub use crate::error::{Flow, Halt, require};
    pub use crate::signature::*;
    pub use crate::store::{
        Handle, Mark, PoolId, Relation, Slot, Store, Strength, Symbol, Ticket, Value, Values,
        VarId, View,
    };
}
