//! Constraint solvers mined from logic programs at compile time.
//!
//! Write what a constraint means. [`chr_solver!`] finds valid Constraint Handling Rules for it and
//! compiles them to Rust. Your binary holds those rules and a small `no_std` runtime.
//!
//! ```
//! use chr_gen::prelude::*;
//!
//! chr_solver! {
//!     pub mod minimum;
//!     program {
//!         min(X, Y, Z) :- X <= Y, Z = X.
//!         min(X, Y, Z) :- Y <= X, Z = Y.
//!     };
//! }
//!
//! let mut s = minimum::Solver::new();
//! let [x, y, z]: [Var<i64>; 3] = std::array::from_fn(|_| s.var());
//! s.post(minimum::min(x, y, z))?;
//! assert!(s.entails(le(z, x)));
//!
//! s.post(le(x, y))?;
//! s.post(eq(x, 3))?;
//! assert_eq!(s.value(z), Some(3));
//!
//! s.post(one_of(y, 0..=5))?;
//! let mut values = Vec::new();
//! for found in s.solutions(&[x, y, z]) {
//!     values.push(found?.value(y));
//! }
//! assert_eq!(values, [3, 4, 5]);
//! # Ok::<(), Error>(())
//! ```
//!
//! | to | see |
//! | --- | --- |
//! | define constraints | [`chr_solver!`] |
//! | make variables and terms | [`Solver::var`], [`Solver::int`], [`Solver::reify`], [`Term`] |
//! | add constraints | [`Solver::post`], [`eq`], [`le`], [`one_of`], [`Expr`] |
//! | add rows known at run time | [`Table`] |
//! | read what follows | [`Solver::entails`], [`Solver::value`], [`Solver::values`], [`Solver::store`] |
//! | find one solution, or the best | [`Solver::search`], [`Search`] |
//! | list all solutions | [`Solver::solutions`], [`Solutions`] |
//! | go back | [`Solver::checkpoint`], [`Solver::rollback`], [`Solver::choose`], [`Solver::retract`] |
//! | bound the work | [`Solver::set_step_limit`], [`Solver::set_interrupt`] |
//! | learn why | [`Solver::record`], [`Solver::why_failed`], [`Solver::why_not`], [`Solver::trace`] |
//!
//! # Features
//!
//! - `macro` (default): [`chr_solver!`]. Without it, this crate serves code that `chr-gen expand`
//!   has written.
//! - `build`: `chr_gen::build::expand`, for build scripts.

#![no_std]
#![warn(missing_docs)]

#[cfg(feature = "build")]
pub mod build;

pub use chr_gen_runtime::{
    Answer, Answers, Argument, Best, Choice, Comparable, Error, Explanation, Expr, Factor, Firing,
    InTable, Mark, Members, NoSpec, Operand, Possible, Post, Posted, Primitive, Program, RaggedRow,
    Search, Side, Solution, Solutions, Solver, Sort, Stateful, Statistics, Table, Term, TermView,
    UnknownAtom, Var, eq, ge, gt, le, lt, ne, none_of, one_of,
};

/// A solver that needs no spec, for [`Table`]s and the built-in constraints alone.
pub type PlainSolver = Solver<NoSpec>;

/// Makes an enum of your crate a [`Sort`], with an atom for each variant.
///
/// The enum must be `Copy`, and to stand in a spec also `Eq` and `Hash`. There it is named as in
/// `type size as self::Size = small | "extra large".`
///
/// ```
/// use chr_gen::prelude::*;
///
/// #[derive(Clone, Copy, Debug, PartialEq)]
/// enum Size { Small, ExtraLarge }
///
/// chr_gen::sort!(Size { Small => "small", ExtraLarge => "extra large" });
///
/// let mut s = chr_gen::PlainSolver::new();
/// let size: Var<Size> = s.var();
/// s.post(ne(size, "small"))?;
/// assert_eq!(s.value(size), Some(Size::ExtraLarge));
/// # Ok::<(), Error>(())
/// ```
#[macro_export]
macro_rules! sort {
    ($sort:ty { $($variant:ident => $atom:literal),+ $(,)? }) => {
        impl $crate::internal::v2::Enumeration for $sort {
            const VALUES: &'static [Self] = &[$(Self::$variant),+];
            const NAMES: &'static [&'static str] = &[$($atom),+];

            fn index(self) -> usize {
                enum Position { $($variant),+ }
                match self { $(Self::$variant => Position::$variant as usize),+ }
            }
        }
        const _: () = ::core::assert!(
            $crate::internal::v2::are_distinct(&[$($atom),+]),
            "two variants have the same atom"
        );
    };
}

/// What most programs need.
pub mod prelude {
    #[cfg(feature = "macro")]
    #[doc(no_inline)]
    pub use crate::chr_solver;
    #[doc(no_inline)]
    pub use crate::{Error, Term, Var, eq, ge, gt, le, lt, ne, none_of, one_of};
}

/// What generated code calls. Programs should not.
#[doc(hidden)]
pub mod internal {
    #[cfg(feature = "macro")]
    pub use chr_gen_macros::solver;
    /// Users check generated code in, so what it names is versioned.
    pub use chr_gen_runtime::abi::v1;
    pub use chr_gen_runtime::abi::v2;
}

/// Mines a solver from a spec, and defines it as a module.
///
/// A spec is a list of sections, all described in `docs/spec-language.md`:
///
/// ```
/// chr_gen::chr_solver! {
///     /// The default is `pub mod solver`.
///     pub mod traffic;
///
///     // What the constraints mean.
///     program {
///         type light = red | amber | green.
///         next(red, green). next(green, amber). next(amber, red).
///     };
///
///     // Which rules to look for. With no `base`, each predicate is one task.
///     base { next(A, B) };
///     candidates auto;
///
///     // The build fails unless the mined rules derive these.
///     expect { next(A, A) ==> false. };
///     options { consistency = arc };
/// }
///
/// let mut s = traffic::Solver::new();
/// let after = s.var();
/// s.post(traffic::next(traffic::Light::Red, after))?;
/// assert_eq!(s.value(after), Some(traffic::Light::Green));
/// # Ok::<(), chr_gen::Error>(())
/// ```
///
/// # The module
///
/// | item | what it is |
/// | --- | --- |
/// | `Solver` | [`Solver`] for this spec |
/// | a function for each predicate | Makes the constraint from variables or values. An argument of sort `term` takes those of any sort |
/// | `Constraint` | An enum with a variant for each predicate. A field is a [`Term`], an [`Operand`], or a plain value if it is declared ground |
/// | an enum for each `type` | `Copy`, `Ord`, `Display` and `FromStr`, with its values listed in `ALL` and their text from `as_atom` |
/// | `RULES` | The rules as text, which the module's documentation shows too |
///
/// Types and variants are in camel case. A keyword becomes a raw identifier, as in `r#type`. A
/// name with several arities gets each as a suffix, as in `path_2`. A name that is taken, or that
/// Rust reserves, gets a `_`. In a variant, common symbols become words and other punctuation is left out, but
/// for a `_` between digits: `"C++"` is `CPlusPlus`, and `"1.6 L"` is `_1_6L`.
#[cfg(feature = "macro")]
#[macro_export]
macro_rules! chr_solver {
    ($($spec:tt)*) => {
        $crate::internal::solver! { $crate; $($spec)* }
    };
}

/// Compiles and runs the Rust blocks of the manual.
#[cfg(doctest)]
mod manual {
    #[doc = include_str!("../README.md")]
    struct Readme;
    #[doc = include_str!("../docs/tutorial.md")]
    struct Tutorial;
    #[doc = include_str!("../docs/spec-language.md")]
    struct SpecLanguage;
    #[doc = include_str!("../docs/how-it-works.md")]
    struct HowItWorks;
    #[doc = include_str!("../docs/search.md")]
    struct Search;
    #[doc = include_str!("../docs/lists.md")]
    struct Lists;
    #[doc = include_str!("../docs/recursion.md")]
    struct Recursion;
    #[doc = include_str!("../docs/tables.md")]
    struct Tables;
    #[doc = include_str!("../docs/recipes.md")]
    struct Recipes;
    #[cfg(feature = "build")]
    #[doc = include_str!("../docs/command-line.md")]
    struct CommandLine;
}
