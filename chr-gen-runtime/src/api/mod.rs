//! What users see: the solver, its variables, terms and primitive constraints.

mod answers;
mod changes;
mod choices;
mod explain;
mod expr;
mod plain;
mod possible;
mod primitive;
mod print;
mod print_store;
mod read;
mod search;
mod solution;
mod solutions;
mod solver;
mod state;
mod table;

pub use answers::{Answer, Answers};
pub use choices::Choice;
pub use explain::Explanation;
pub use expr::{Expr, Factor};
pub use plain::NoSpec;
pub use possible::Possible;
pub use primitive::{
    Comparable, Members, Post, Posted, Primitive, Side, eq, ge, gt, le, lt, ne, none_of, one_of,
};
pub use print::write_constraint;
pub use search::{Best, Search};
pub use solution::Solution;
pub use solutions::Solutions;
pub use solver::{Mark, Solver};
pub use state::Stateful;
pub use table::{InTable, RaggedRow, Table};
