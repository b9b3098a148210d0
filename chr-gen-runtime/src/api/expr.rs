//! Linear integer expressions.

use core::iter::Sum;
use core::ops::{Add, Mul, Neg, Sub};

use crate::terms::Var;
use smallvec::{SmallVec, smallvec};

/// A sum of integer variables with constant factors, such as `x + 2 * y - 1`.
///
/// It is built with `+`, `-`, `*` and [`Iterator::sum`]. Arithmetic on it is exact: should a
/// factor outgrow 128 bits, posting it gives [`Error::Overflow`](crate::Error::Overflow).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Expr {
    pub(super) terms: SmallVec<[(i128, Var<i64>); 2]>,
    pub(super) constant: i128,
    pub(super) overflowed: bool,
}

impl Expr {
    /// `self + factor * other`.
    fn plus(mut self, factor: i128, other: Expr) -> Expr {
        let mut exact = |number: Option<i128>| {
            self.overflowed |= number.is_none_or(|number| number.unsigned_abs() > 1 << 126);
            number.unwrap_or(0)
        };
        let constant = exact(other.constant.checked_mul(factor));
        self.constant = exact(self.constant.checked_add(constant));
        self.terms.extend(
            other.terms.into_iter().map(|(own, var)| (exact(own.checked_mul(factor)), var)),
        );
        self.overflowed |= other.overflowed;
        self
    }
}

impl From<i64> for Expr {
    fn from(constant: i64) -> Expr {
        Expr { constant: constant.into(), ..Expr::default() }
    }
}

/// The sorts `T` of the variables that a sum takes: `i64` and `bool`.
///
/// Two plain impls would say so, but then `let x = s.var(); le(x, 3)` would need a type annotation.
/// A trait object's own impl goes before any other when rustc looks for an associated type, so a
/// variable whose sort is not known yet is taken to be an `i64`.
#[doc(hidden)]
#[diagnostic::on_unimplemented(
    message = "a sum takes variables of sort `i64` or `bool`, not `{T}`",
    label = "this is not an integer"
)]
pub trait Summand<T> {
    type Output;
}

impl<Any: ?Sized> Summand<bool> for Any {
    type Output = Expr;
}

type Summands = dyn Summand<i64, Output = Expr>;

/// A `bool` counts as 0 or 1.
impl<T> From<Var<T>> for Expr
where
    Summands: Summand<T, Output = Expr>,
{
    fn from(var: Var<T>) -> Expr {
        Expr { terms: smallvec![(1, var.cast())], ..Expr::default() }
    }
}

/// What a variable or an [`Expr`] can be multiplied by: an `i64`.
#[diagnostic::on_unimplemented(
    message = "a constraint can multiply a variable only by an `i64`, not by `{Self}`",
    label = "this product is not linear",
    note = "define a product of variables as a predicate over finite domains"
)]
pub trait Factor {
    #[doc(hidden)]
    fn factor(self) -> i64;
}

impl Factor for i64 {
    fn factor(self) -> i64 {
        self
    }
}

macro_rules! operators {
    ($([$($sort:ident)?] $operand:ty),*) => {$(
        impl<$($sort,)? R: Into<Expr>> Add<R> for $operand $(where Summands: Summand<$sort, Output = Expr>)? {
            type Output = Expr;

            fn add(self, other: R) -> Expr {
                Expr::from(self).plus(1, other.into())
            }
        }

        impl<$($sort,)? R: Into<Expr>> Sub<R> for $operand $(where Summands: Summand<$sort, Output = Expr>)? {
            type Output = Expr;

            fn sub(self, other: R) -> Expr {
                Expr::from(self).plus(-1, other.into())
            }
        }

        impl<$($sort,)? R: Factor> Mul<R> for $operand $(where Summands: Summand<$sort, Output = Expr>)? {
            type Output = Expr;

            fn mul(self, factor: R) -> Expr {
                Expr::default().plus(factor.factor().into(), self.into())
            }
        }

        impl<$($sort)?> Neg for $operand $(where Summands: Summand<$sort, Output = Expr>)? {
            type Output = Expr;

            fn neg(self) -> Expr {
                self * -1
            }
        }

        impl<$($sort)?> Add<$operand> for i64 $(where Summands: Summand<$sort, Output = Expr>)? {
            type Output = Expr;

            fn add(self, other: $operand) -> Expr {
                other + self
            }
        }

        impl<$($sort)?> Sub<$operand> for i64 $(where Summands: Summand<$sort, Output = Expr>)? {
            type Output = Expr;

            fn sub(self, other: $operand) -> Expr {
                Expr { constant: self.into(), ..Expr::default() } - other
            }
        }

        impl<$($sort)?> Mul<$operand> for i64 $(where Summands: Summand<$sort, Output = Expr>)? {
            type Output = Expr;

            fn mul(self, other: $operand) -> Expr {
                other * self
            }
        }
    )*};
}

operators!([T] Var<T>, [] Expr);

impl<T: Into<Expr>> Sum<T> for Expr {
    fn sum<I: Iterator<Item = T>>(items: I) -> Expr {
        items.fold(Expr::default(), Add::add)
    }
}
