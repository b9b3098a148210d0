//! Integer expressions.

use alloc::vec::Vec;
use core::iter::{Product, Sum};
use core::ops::{Add, Div, Mul, Neg, Rem, Sub};

use smallvec::{SmallVec, smallvec};

use crate::chr::{Machine, Program};
use crate::core::signature::Relation;
use crate::core::{Error, Few, Flow, Value, require};
use crate::terms::{Argument, Var};

/// An integer expression over variables, such as `x + 2 * y - 1` or `x * y % z`.
///
/// It is built from variables and `i64`s, or references to them, with `+`, `-`, `*`, `/`, `%`, `.sum::<Expr>()` and [`Iterator::product`]. As in Rust,
/// a quotient is rounded towards zero. Posting a division also posts that its divisor is not zero.
///
/// Sums are exact: should a factor outgrow 128 bits, posting gives [`Error::Overflow`]. So does a
/// product, a quotient or an operand of one that cannot fit an `i64`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Expr {
    pub(super) sum: Linear,
    /// What is not linear, each after those that it needs. A flat list, so that no depth is too great.
    pub(super) parts: Vec<(Linear, Operator, Linear)>,
    overflowed: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Linear {
    pub terms: SmallVec<[(i128, Unknown); 2]>,
    pub constant: i128,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Unknown {
    Var(Var<i64>),
    /// An index into [`Expr::parts`].
    Part(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    Times,
    Quotient,
    Remainder,
}

/// Why an expression is brought into a store.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    Tell,
    /// A question must not assume that a divisor is not zero, so it fails unless that is known.
    Ask,
}

impl Expr {
    /// Takes over the parts of another, and gives its sum.
    fn adopt(&mut self, mut other: Expr) -> Linear {
        let operands = other.parts.iter_mut().flat_map(|(a, _, b)| [a, b]);
        for (_, unknown) in operands.chain([&mut other.sum]).flat_map(|it| &mut it.terms) {
            if let Unknown::Part(at) = unknown {
                *at += self.parts.len();
            }
        }
        self.parts.append(&mut other.parts);
        self.overflowed |= other.overflowed;
        other.sum
    }

    /// `self + factor * other`.
    fn plus(mut self, factor: i128, other: Expr) -> Expr {
        let other = self.adopt(other);
        let mut exact = |number: Option<i128>| {
            self.overflowed |= number.is_none_or(|number| number.unsigned_abs() > 1 << 126);
            number.unwrap_or(0)
        };
        let constant = exact(other.constant.checked_mul(factor));
        self.sum.constant = exact(self.sum.constant.checked_add(constant));
        let terms = other.terms.into_iter().map(|(own, it)| (exact(own.checked_mul(factor)), it));
        self.sum.terms.extend(terms);
        self
    }

    fn constant(&self) -> Option<i128> {
        (self.sum.terms.is_empty() && !self.overflowed).then_some(self.sum.constant)
    }

    fn apply(mut self, operator: Operator, other: Expr) -> Expr {
        match (self.constant(), operator, other.constant()) {
            (_, Operator::Times, Some(factor)) => Expr::default().plus(factor, self),
            (Some(factor), Operator::Times, _) => Expr::default().plus(factor, other),
            _ => {
                let right = self.adopt(other);
                let part =
                    Linear { terms: smallvec![(1, Unknown::Part(self.parts.len()))], constant: 0 };
                self.parts.push((core::mem::replace(&mut self.sum, part), operator, right));
                self
            }
        }
    }

    pub(super) fn vars(&self) -> impl Iterator<Item = Var<i64>> {
        let operands = self.parts.iter().flat_map(|(a, _, b)| [a, b]);
        let terms = operands.chain([&self.sum]).flat_map(|it| &it.terms);
        terms.filter_map(|term| if let Unknown::Var(var) = term.1 { Some(var) } else { None })
    }

    /// The terms of the sum in a store, to which it tells what each part is.
    pub(super) fn import<P: Program>(
        &self,
        m: &mut Machine<P>,
        purpose: Purpose,
    ) -> Flow<Few<(i128, Value)>> {
        if self.overflowed {
            return Err(Error::Overflow.into());
        }
        let terms = |m: &Machine<P>, sum: &Linear, parts: &[Value]| -> Flow<Few<_>> {
            let term = |&(factor, unknown): &(i128, Unknown)| match unknown {
                Unknown::Var(var) => Ok((factor, m.owned(var)?)),
                Unknown::Part(at) => Ok((factor, parts[at])),
            };
            sum.terms.iter().map(term).collect()
        };
        let mut parts = Vec::new();
        for (left, operator, right) in &self.parts {
            let mut operand = |sum: &Linear| match (terms(m, sum, &parts)?, sum.constant) {
                (terms, 0) if matches!(terms[..], [(1, _)]) => Ok(terms[0].1),
                (mut terms, constant) => {
                    let value = m.store.var();
                    terms.push((-1, value));
                    m.store.linear(&terms, constant, Relation::Eq).map(|()| value)
                }
            };
            let (x, y, result) = (operand(left)?, operand(right)?, m.store.var());
            if purpose == Purpose::Ask && *operator != Operator::Times {
                m.store.propagate()?;
                require(m.store.entails_linear(&[(1, y)], 0, Relation::Ne))?;
            }
            let other = m.store.var();
            match operator {
                Operator::Times => m.store.multiply(x, y, result)?,
                Operator::Quotient => m.store.divide(x, y, result, other)?,
                Operator::Remainder => m.store.divide(x, y, other, result)?,
            }
            parts.push(result);
        }
        terms(m, &self.sum, &parts)
    }
}

impl From<i64> for Expr {
    fn from(constant: i64) -> Expr {
        Expr { sum: Linear { constant: constant.into(), ..Linear::default() }, ..Expr::default() }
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
        let sum = Linear { terms: smallvec![(1, Unknown::Var(var.cast()))], constant: 0 };
        Expr { sum, ..Expr::default() }
    }
}

impl<T> From<&Var<T>> for Expr
where
    Summands: Summand<T, Output = Expr>,
{
    fn from(var: &Var<T>) -> Expr {
        Expr::from(*var)
    }
}

impl From<&i64> for Expr {
    fn from(constant: &i64) -> Expr {
        Expr::from(*constant)
    }
}

impl From<&Expr> for Expr {
    fn from(expr: &Expr) -> Expr {
        expr.clone()
    }
}

/// What a variable or an [`Expr`] can be multiplied or divided by: an `i64`, a variable or an `Expr`.
#[diagnostic::on_unimplemented(
    message = "a constraint cannot multiply or divide by `{Self}`",
    label = "this is not an `i64`, an integer variable or an expression",
    note = "convert another integer with `as i64`"
)]
pub trait Factor {
    #[doc(hidden)]
    fn factor(self) -> Expr;
}

macro_rules! factors {
    ($([$($sort:ident)?] $factor:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($sort)?> Factor for $factor $(where Summands: Summand<$sort, Output = Expr>)? {
            fn factor(self) -> Expr {
                self.into()
            }
        }
    )*};
}

factors!([] i64, [] &i64, [] Expr, [] &Expr, [T] Var<T>, [T] &Var<T>);

macro_rules! operators {
    ($([$($sort:ident)?] $operand:ty),*) => {$(
        operators!(@ [$($sort)?] $operand, Add add Argument<Expr>, |a, b| a.plus(1, b.convert()));
        operators!(@ [$($sort)?] $operand, Sub sub Argument<Expr>, |a, b| a.plus(-1, b.convert()));
        operators!(@ [$($sort)?] $operand, Mul mul Factor, |a, b| a.apply(Operator::Times, b.factor()));
        operators!(@ [$($sort)?] $operand, Div div Factor, |a, b| a.apply(Operator::Quotient, b.factor()));
        operators!(@ [$($sort)?] $operand, Rem rem Factor, |a, b| a.apply(Operator::Remainder, b.factor()));

        impl<$($sort)?> Neg for $operand $(where Summands: Summand<$sort, Output = Expr>)? {
            type Output = Expr;

            fn neg(self) -> Expr {
                self * -1
            }
        }
    )*};
    (@ [$($sort:ident)?] $operand:ty, $trait:ident $method:ident $bound:path, |$a:ident, $b:ident| $result:expr) => {
        impl<$($sort,)? R: $bound> $trait<R> for $operand $(where Summands: Summand<$sort, Output = Expr>)? {
            type Output = Expr;

            fn $method(self, $b: R) -> Expr {
                let $a = Expr::from(self);
                $result
            }
        }

        impl<$($sort)?> $trait<$operand> for i64 $(where Summands: Summand<$sort, Output = Expr>)? {
            type Output = Expr;

            fn $method(self, other: $operand) -> Expr {
                <Expr as From<i64>>::from(self).$method(other)
            }
        }
    };
}

operators!([T] Var<T>, [T] &Var<T>, [] Expr, [] &Expr);

impl<T: Into<Expr>> Sum<T> for Expr {
    fn sum<I: Iterator<Item = T>>(items: I) -> Expr {
        items.fold(Expr::default(), Add::add)
    }
}

impl<T: Factor> Product<T> for Expr {
    fn product<I: Iterator<Item = T>>(items: I) -> Expr {
        items.fold(1.into(), Mul::mul)
    }
}
