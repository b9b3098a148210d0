//! Constraint solvers mined from logic programs at compile time.

#![no_std]

#[cfg(feature = "build")]
pub mod build;

pub use chr_gen_runtime::{
    Comparable, Error, Explanation, Expr, Factor, Firing, Mark, Members, Operand, Post, Posted,
    Primitive, Program, Side, Solution, Solutions, Solver, Sort, Term, TermView, Var, eq, ge, gt,
    le, lt, ne, none_of, one_of,
};

/// What most programs need.
pub mod prelude {
    #[cfg(feature = "macro")]
    pub use crate::chr_solver;
    pub use crate::{Error, Term, Var, eq, ge, gt, le, lt, ne, none_of, one_of};
}

/// What generated code calls. Programs should not.
#[doc(hidden)]
pub mod internal {
    #[cfg(feature = "macro")]
    pub use chr_gen_macros::solver;
    pub use chr_gen_runtime::internal::*;
}

/// Mines a solver from a spec, and defines it as a module.
#[cfg(feature = "macro")]
#[macro_export]
macro_rules! chr_solver {
    ($($spec:tt)*) => {
        $crate::internal::solver! { $crate; $($spec)* }
    };
}
