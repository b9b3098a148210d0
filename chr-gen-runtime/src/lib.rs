//! The runtime of the solvers that `chr-gen` generates. Use it through that crate.
//!
//! Each layer imports only those before it.
//!
//! - `core`: domains and atoms, one trail with reasons, one queue.
//! - `terms`: the heap, unification, disequality of trees.
//! - `resolve`: resolution with the compiled clauses, apart from the store.
//! - `propagators`: tables, sums, differences, pairs and clauses, and the store that runs them.
//! - `chr`: stored constraints, wake-ups and history, for the generated rules.
//! - `prove`: proofs from the clauses.
//! - `search`: enumeration in order, and search that learns.
//! - `api`: what users call.
//! - `abi`: what generated code may name.

#![no_std]

extern crate alloc;

mod api;
mod chr;
mod core;
mod propagators;
mod prove;
mod resolve;
mod search;
mod terms;

#[doc(hidden)]
pub mod abi;

pub use self::api::{
    Answer, Answers, Best, Choice, Comparable, Explanation, Expr, Factor, InTable, Mark, Members,
    NoSpec, Possible, Post, Posted, Primitive, RaggedRow, Search, Side, Solution, Solutions,
    Solver, Stateful, Table, eq, ge, gt, le, lt, ne, none_of, one_of,
};
pub use self::chr::{Firing, Program};
pub use self::core::Error;
pub use self::search::Statistics;
pub use self::terms::{Argument, Operand, Sort, Term, TermView, UnknownAtom, Var};
