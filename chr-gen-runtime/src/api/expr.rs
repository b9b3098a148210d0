//! Linear integer expressions.

use core::iter::Sum;
use core::ops::{Add, Mul, Neg, Sub};

use smallvec::{SmallVec, smallvec};

use super::Var;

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

impl From<Var<i64>> for Expr {
    fn from(var: Var<i64>) -> Expr {
        Expr { terms: smallvec![(1, var)], ..Expr::default() }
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
    ($($operand:ty),*) => {$(
        impl<R: Into<Expr>> Add<R> for $operand {
            type Output = Expr;

            fn add(self, other: R) -> Expr {
                Expr::from(self).plus(1, other.into())
            }
        }

        impl<R: Into<Expr>> Sub<R> for $operand {
            type Output = Expr;

            fn sub(self, other: R) -> Expr {
                Expr::from(self).plus(-1, other.into())
            }
        }

        impl<R: Factor> Mul<R> for $operand {
            type Output = Expr;

            fn mul(self, factor: R) -> Expr {
                Expr::default().plus(factor.factor().into(), self.into())
            }
        }

        impl Neg for $operand {
            type Output = Expr;

            fn neg(self) -> Expr {
                self * -1
            }
        }

        impl Add<$operand> for i64 {
            type Output = Expr;

            fn add(self, other: $operand) -> Expr {
                other + self
            }
        }

        impl Sub<$operand> for i64 {
            type Output = Expr;

            fn sub(self, other: $operand) -> Expr {
                Expr::from(self) - other
            }
        }

        impl Mul<$operand> for i64 {
            type Output = Expr;

            fn mul(self, other: $operand) -> Expr {
                other * self
            }
        }
    )*};
}

operators!(Var<i64>, Expr);

impl<T: Into<Expr>> Sum<T> for Expr {
    fn sum<I: Iterator<Item = T>>(items: I) -> Expr {
        items.fold(Expr::default(), Add::add)
    }
}
