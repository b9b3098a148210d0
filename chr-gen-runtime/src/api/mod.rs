//! What users see: the solver, its variables, terms and primitive constraints.

mod convert;
mod explain;
mod expr;
mod primitive;
mod print;
mod solution;
mod solutions;
mod solver;
mod term;
mod var;

pub use explain::Explanation;
pub use expr::{Expr, Factor};
pub use primitive::{
    Comparable, Members, Post, Posted, Primitive, Side, eq, ge, gt, le, lt, ne, none_of, one_of,
};
pub use print::write_constraint;
pub(crate) use print::write_list;
pub use solution::Solution;
pub use solutions::Solutions;
pub use solver::{Mark, Solver};
pub use term::{Term, TermView};
pub(crate) use var::Epochs;
pub use var::{Enumeration, Operand, Sort, Var};
