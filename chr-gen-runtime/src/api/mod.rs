//! What users see: the solver, its variables, terms and primitive constraints.

mod answers;
mod explain;
mod expr;
mod primitive;
mod print;
mod print_store;
mod search;
mod solution;
mod solutions;
mod solver;

pub use answers::{Answer, Answers};
pub use explain::Explanation;
pub use expr::{Expr, Factor};
pub use primitive::{
    Comparable, Members, Post, Posted, Primitive, Side, eq, ge, gt, le, lt, ne, none_of, one_of,
};
pub use print::write_constraint;
pub use search::{Best, Search};
pub use solution::Solution;
pub use solutions::Solutions;
pub use solver::{Mark, Solver};
