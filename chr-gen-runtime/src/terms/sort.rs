//! The Rust types that variables range over, and what converts to them.

use alloc::string::String;
use core::fmt;

use super::{Term, TermView, Var};

/// The values of a sort.
#[derive(Clone, Copy)]
pub enum Universe {
    Integers,
    /// The integers 0 and 1.
    Booleans,
    Atoms(&'static [&'static str]),
    Terms,
}

/// A type that variables can range over: `i64`, `bool`, an enumeration of a spec, or [`Term`].
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a sort",
    note = "the sorts are `i64`, `bool`, `Term`, the enumerations of a spec, and enums given to `chr_gen::sort!`"
)]
pub trait Sort: Clone + Into<Term> {
    #[doc(hidden)]
    const UNIVERSE: Universe;
    #[doc(hidden)]
    fn from_term(term: &Term) -> Option<Self>;
}

/// Implemented by generated code for each `type` of a spec, and by `sort!`.
pub trait Enumeration: Copy + 'static {
    const VALUES: &'static [Self];
    const NAMES: &'static [&'static str];
    fn index(self) -> usize;
}

impl Sort for i64 {
    const UNIVERSE: Universe = Universe::Integers;

    fn from_term(term: &Term) -> Option<i64> {
        term.as_int()
    }
}

impl Sort for bool {
    const UNIVERSE: Universe = Universe::Booleans;

    fn from_term(term: &Term) -> Option<bool> {
        term.as_int().filter(|int| matches!(int, 0 | 1)).map(|int| int == 1)
    }
}

impl Sort for Term {
    const UNIVERSE: Universe = Universe::Terms;

    fn from_term(term: &Term) -> Option<Term> {
        Some(term.clone())
    }
}

#[diagnostic::do_not_recommend]
impl<E: Enumeration> Sort for E {
    const UNIVERSE: Universe = Universe::Atoms(E::NAMES);

    fn from_term(term: &Term) -> Option<E> {
        let atom = term.as_atom()?;
        E::NAMES.iter().position(|&name| name == atom).map(|at| E::VALUES[at])
    }
}

/// The error of parsing text as a value of an enumeration. It displays with the values that there are.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnknownAtom {
    text: String,
    atoms: &'static [&'static str],
}

impl fmt::Display for UnknownAtom {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MOST_SHOWN: usize = 20;
        write!(f, "{:?} is not one of", self.text)?;
        let mut shown = self
            .atoms
            .iter()
            .take(MOST_SHOWN)
            .zip(core::iter::once(" ").chain(core::iter::repeat(", ")));
        shown.try_for_each(|(atom, before)| write!(f, "{before}{atom:?}"))?;
        f.write_str(if self.atoms.len() > MOST_SHOWN { ", ..." } else { "" })
    }
}

impl core::error::Error for UnknownAtom {}

/// The value whose atom has this text.
pub fn parse_atom<E: Enumeration>(text: &str) -> Result<E, UnknownAtom> {
    let found = E::NAMES.iter().position(|&name| name == text);
    found.map(|at| E::VALUES[at]).ok_or_else(|| UnknownAtom { text: text.into(), atoms: E::NAMES })
}

/// The position of an atom among some, looking from one position on and round.
const fn find(atom: &str, atoms: &[&str], from: usize) -> Option<usize> {
    let mut at = from;
    while at < from + atoms.len() {
        let (mut a, mut b) = (atom.as_bytes(), atoms[at % atoms.len()].as_bytes());
        while let ([x, xs @ ..], [y, ys @ ..]) = (a, b)
            && *x == *y
        {
            (a, b) = (xs, ys);
        }
        if a.is_empty() && b.is_empty() {
            return Some(at % atoms.len());
        }
        at += 1;
    }
    None
}

/// Whether an enumeration has just these distinct atoms, in any order. The same order takes linear time.
#[must_use]
pub const fn has_atoms<E: Enumeration>(atoms: &[&str]) -> bool {
    let mut at = 0;
    while at < atoms.len() && find(atoms[at], E::NAMES, at).is_some() {
        at += 1;
    }
    at == atoms.len() && at == E::NAMES.len()
}

#[must_use]
pub const fn are_distinct(mut atoms: &[&str]) -> bool {
    while let [first, rest @ ..] = atoms
        && find(first, rest, 0).is_none()
    {
        atoms = rest;
    }
    atoms.is_empty()
}

/// What a constraint takes where it needs a `T`: whatever converts into one.
#[diagnostic::on_unimplemented(
    message = "a constraint cannot take `{Self}` here",
    label = "this does not convert into `{T}`",
    note = "give a variable or a value of the argument's sort; in a sum or an order, that is `i64` or `bool`",
    note = "convert another integer with `as i64`, and text to a value of an enumeration with `.parse()`"
)]
pub trait Argument<T> {
    #[doc(hidden)]
    fn convert(self) -> T;
}

#[diagnostic::do_not_recommend]
impl<T, A: Into<T>> Argument<T> for A {
    #[inline]
    fn convert(self) -> T {
        self.into()
    }
}

/// An argument of a constraint: a variable or a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operand<T> {
    /// A variable. In a constraint read from the store, it is unbound.
    Var(Var<T>),
    /// A known value.
    Value(T),
}

impl<T: Sort> From<T> for Operand<T> {
    fn from(value: T) -> Self {
        Operand::Value(value)
    }
}

impl<T: Sort> From<Var<T>> for Operand<T> {
    fn from(var: Var<T>) -> Self {
        Operand::Var(var)
    }
}

impl<T: Sort> From<&Var<T>> for Operand<T> {
    fn from(var: &Var<T>) -> Self {
        Operand::Var(*var)
    }
}

impl From<&i64> for Operand<i64> {
    fn from(int: &i64) -> Self {
        Operand::Value(*int)
    }
}

impl<T: Sort> From<Operand<T>> for Term {
    fn from(operand: Operand<T>) -> Term {
        match operand {
            Operand::Var(var) => var.into(),
            Operand::Value(value) => value.into(),
        }
    }
}

impl<T: Sort> Operand<T> {
    #[doc(hidden)]
    pub fn from_term(term: &Term) -> Option<Self> {
        match term.view() {
            TermView::Var(var) => Some(Operand::Var(var.cast())),
            _ => T::from_term(term).map(Operand::Value),
        }
    }
}
