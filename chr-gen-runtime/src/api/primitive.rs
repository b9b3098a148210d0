//! The constraints that every solver knows.

use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;
use core::ops::{Bound, Range, RangeBounds, RangeFrom, RangeInclusive, RangeTo, RangeToInclusive};

use super::InTable;
use super::expr::{Expr, Purpose};
use crate::chr::{Machine, Program};
use crate::core::signature::Relation;
use crate::core::{Flow, INFINITY, Values};
use crate::propagators::{Fact, Polarity};
use crate::terms::{Argument, Enumeration, Operand, Sort, Term, Var};

/// A built-in constraint, made by [`eq`], [`ne`], [`le`], [`lt`], [`ge`], [`gt`], [`one_of`] or
/// [`none_of`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use = "a constraint does nothing until it is posted"]
pub struct Primitive(pub(super) Kind);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Terms(Term, Polarity, Term),
    Compare(Box<(Expr, Operator, Expr)>),
    Member(Term, Polarity, Set),
    /// The variable says whether the constraint holds.
    Reified(Var<bool>, Box<Primitive>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    Eq,
    Ne,
    Le,
    Lt,
    Ge,
    Gt,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Set {
    /// Inclusive. An end may be infinite.
    Range(i128, i128),
    Listed(Vec<Term>),
}

pub enum Form {
    Term(Term),
    Expr(Expr),
}

/// A side of [`eq`] or [`ne`]: a variable, a value, text for an atom, a list or an [`Expr`].
#[diagnostic::on_unimplemented(
    message = "a constraint cannot compare `{Self}`",
    note = "integers are `i64`: convert another with `as i64`",
    note = "an enum of your own becomes a sort with `chr_gen::sort!`"
)]
pub trait Side {
    /// The type of its values.
    type Sort: Sort;
    #[doc(hidden)]
    fn form(self) -> Form;
}

macro_rules! sides {
    ($([$($generics:tt)*] $side:ty => $sort:ty;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Side for $side {
            type Sort = $sort;

            fn form(self) -> Form {
                Form::Term(self.into())
            }
        }
    )*};
}

sides! {
    [] i64 => i64;
    [] bool => bool;
    [] Term => Term;
    [] &Term => Term;
    [] &i64 => i64;
    [] &str => Term;
    [] &&str => Term;
    [] String => Term;
    [] &String => Term;
    [E: Enumeration] E => E;
    [T: Sort] &Var<T> => T;
    [T: Sort] Var<T> => T;
    [T: Sort] Operand<T> => T;
    [T: Into<Term>] Vec<T> => Term;
    [T: Into<Term>, const N: usize] [T; N] => Term;
    [T: Into<Term> + Clone] &Vec<T> => Term;
    [T: Into<Term> + Clone] &[T] => Term;
    [T: Into<Term> + Clone, const N: usize] &[T; N] => Term;
}

#[diagnostic::do_not_recommend]
impl Side for &Expr {
    type Sort = i64;

    fn form(self) -> Form {
        Form::Expr(self.clone())
    }
}

#[diagnostic::do_not_recommend]
impl Side for Expr {
    type Sort = i64;

    fn form(self) -> Form {
        Form::Expr(self)
    }
}

/// Pairs of sorts that can hold equal values: any sort with itself and with [`Term`], and `bool`
/// with `i64`.
#[diagnostic::on_unimplemented(message = "a `{Self}` is never equal to a `{T}`")]
pub trait Comparable<T> {}

impl<T: Sort> Comparable<T> for T {}
impl Comparable<Term> for i64 {}
impl Comparable<i64> for Term {}
impl Comparable<i64> for bool {}
impl Comparable<bool> for i64 {}
impl Comparable<Term> for bool {}
impl Comparable<bool> for Term {}
#[diagnostic::do_not_recommend]
impl<E: Enumeration> Comparable<Term> for E {}
#[diagnostic::do_not_recommend]
impl<E: Enumeration> Comparable<E> for Term {}

fn equation(a: Form, polarity: Polarity, b: Form) -> Primitive {
    let expr = |form| match form {
        Form::Expr(expr) => Some(expr),
        Form::Term(term) => Operand::<i64>::from_term(&term).map(|operand| match operand {
            Operand::Var(var) => var.into(),
            Operand::Value(int) => int.into(),
        }),
    };
    let operator = if polarity == Polarity::Is { Operator::Eq } else { Operator::Ne };
    match (a, b) {
        (Form::Term(a), Form::Term(b)) => Primitive(Kind::Terms(a, polarity, b)),
        (a, b) => match expr(a).zip(expr(b)) {
            Some((a, b)) => compare(a, operator, b),
            // A sum is an integer and the other side is not, so they differ as 0 and 1 do.
            None => compare(0, operator, 1),
        },
    }
}

fn compare(a: impl Argument<Expr>, operator: Operator, b: impl Argument<Expr>) -> Primitive {
    Primitive(Kind::Compare(Box::new((a.convert(), operator, b.convert()))))
}

/// `a = b`.
pub fn eq<A: Side<Sort: Comparable<B::Sort>>, B: Side>(a: A, b: B) -> Primitive {
    equation(a.form(), Polarity::Is, b.form())
}

/// `a != b`.
pub fn ne<A: Side<Sort: Comparable<B::Sort>>, B: Side>(a: A, b: B) -> Primitive {
    equation(a.form(), Polarity::IsNot, b.form())
}

/// `a <= b`.
pub fn le(a: impl Argument<Expr>, b: impl Argument<Expr>) -> Primitive {
    compare(a, Operator::Le, b)
}

/// `a < b`.
pub fn lt(a: impl Argument<Expr>, b: impl Argument<Expr>) -> Primitive {
    compare(a, Operator::Lt, b)
}

/// `a >= b`.
pub fn ge(a: impl Argument<Expr>, b: impl Argument<Expr>) -> Primitive {
    compare(a, Operator::Ge, b)
}

/// `a > b`.
pub fn gt(a: impl Argument<Expr>, b: impl Argument<Expr>) -> Primitive {
    compare(a, Operator::Gt, b)
}

/// `var in values`. A range is never expanded. A listed term that is not ground is
/// [`Error::Unbound`](crate::Error::Unbound).
pub fn one_of<T: Sort>(var: Var<T>, values: impl Members<T>) -> Primitive {
    Primitive(Kind::Member(var.into(), Polarity::Is, values.set()))
}

/// `var not in values`.
pub fn none_of<T: Sort>(var: Var<T>, values: impl Members<T>) -> Primitive {
    Primitive(Kind::Member(var.into(), Polarity::IsNot, values.set()))
}

/// The values of [`one_of`] and [`none_of`]: a range of integers, an array, a slice or a `Vec`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a set of values for a `Var<{T}>`",
    note = "give a range of `i64`, or an array, a slice or a `Vec` of values of the variable's sort"
)]
pub trait Members<T> {
    #[doc(hidden)]
    fn set(self) -> Set;
}

macro_rules! lists {
    (@ $([$($generics:tt)*] $sort:ty => $list:ty;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T: Sort + Comparable<$sort>, $($generics)*> Members<T> for $list {
            fn set(self) -> Set {
                Set::Listed(self.iter().cloned().map(Into::into).collect())
            }
        }
    )*};
    ($([$($generics:tt)*] $sort:ty => $item:ty),*) => {$(
        lists! {
            @ [$($generics)* const N: usize] $sort => [$item; N];
            [$($generics)* const N: usize] $sort => &[$item; N];
            [$($generics)*] $sort => &[$item];
            [$($generics)*] $sort => Vec<$item>;
            [$($generics)*] $sort => &Vec<$item>;
        }
    )*};
}

lists!([V: Sort,] V => V, [] Term => &str, [] Term => String);

macro_rules! ranges {
    ($($range:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T: Comparable<i64>> Members<T> for $range {
            fn set(self) -> Set {
                let end = |bound: Bound<&i64>, outwards: i128| match bound {
                    Bound::Included(&end) => i128::from(end),
                    Bound::Excluded(&end) => i128::from(end) - outwards,
                    Bound::Unbounded => outwards * INFINITY,
                };
                Set::Range(end(self.start_bound(), -1), end(self.end_bound(), 1))
            }
        }
    )*};
}

ranges!(Range<i64>, RangeInclusive<i64>, RangeFrom<i64>, RangeTo<i64>, RangeToInclusive<i64>);

/// Anything that has been posted to a solver whose own constraints are `C`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Posted<C> {
    /// A constraint of the spec.
    Constraint(C),
    /// A built-in constraint.
    Primitive(Primitive),
    /// A constraint on a [`Table`](crate::Table).
    Table(InTable),
}

/// What a solver whose own constraints are `C` can be told: those, any [`Primitive`], and any [`InTable`].
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a constraint of this solver",
    note = "post a constraint of its own module, one such as `eq(x, 1)` or `le(x, y)`, or `table.on(&vars)`"
)]
pub trait Post<C> {
    #[doc(hidden)]
    fn posted(self) -> Posted<C>;
}

#[diagnostic::do_not_recommend]
impl<C: Program> Post<C> for C {
    fn posted(self) -> Posted<C> {
        Posted::Constraint(self)
    }
}

impl<C> Post<C> for Primitive {
    fn posted(self) -> Posted<C> {
        Posted::Primitive(self)
    }
}

impl<C> Post<C> for Posted<C> {
    fn posted(self) -> Posted<C> {
        self
    }
}

impl Primitive {
    /// Whether the bindings and the domains of the variables will say all that it does.
    pub(super) fn only_binds_or_bounds(&self) -> bool {
        match &self.0 {
            Kind::Terms(_, polarity, _) => *polarity == Polarity::Is,
            Kind::Compare(sides) => {
                let (left, _, right) = &**sides;
                left.parts.len() + right.parts.len() == 0
                    && left.sum.terms.len() + right.sum.terms.len() <= 1
            }
            Kind::Member(..) | Kind::Reified(..) => false,
        }
    }

    /// The fact that it states. The store is told what its products and quotients are.
    pub(super) fn import<P: Program>(&self, m: &mut Machine<P>, purpose: Purpose) -> Flow<Fact> {
        Ok(match &self.0 {
            Kind::Terms(a, polarity, b) => Fact::Equal(m.import(a)?, *polarity, m.import(b)?),
            Kind::Member(term, polarity, Set::Range(low, high)) => {
                Fact::Member(m.import(term)?, *polarity, Values::range(*low, *high).into())
            }
            Kind::Member(term, polarity, Set::Listed(members)) => {
                let ground =
                    |member| m.import(member).map_err(Into::into).and_then(|value| m.ground(value));
                let members = members.iter().map(ground).collect::<Result<Vec<_>, _>>()?;
                Fact::Member(m.import(term)?, *polarity, m.store.values(&[], &members).into())
            }
            Kind::Reified(flag, primitive) => {
                Fact::Reified(m.owned(*flag)?, primitive.import(m, purpose)?.into())
            }
            Kind::Compare(comparison) => {
                let (a, operator, b) = Clone::clone(&**comparison);
                let (sum, relation) = match operator {
                    Operator::Eq => (a - b, Relation::Eq),
                    Operator::Ne => (a - b, Relation::Ne),
                    Operator::Le => (a - b, Relation::Le),
                    Operator::Lt => (a - b + 1, Relation::Le),
                    Operator::Ge => (b - a, Relation::Le),
                    Operator::Gt => (b - a + 1, Relation::Le),
                };
                Fact::Linear(sum.import(m, purpose)?, sum.sum.constant, relation)
            }
        })
    }
}
