//! Finite trees, as users build and read them.

use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::hash::{Hash, Hasher};
use core::ops::Deref;

use smallvec::SmallVec;

use super::{Enumeration, Seen, Var};
use crate::core::{Few, mix};

pub(crate) const NIL: &str = "[]";
/// The name of `'[]'`, which SWI-Prolog tells from the empty list. It sorts as that atom does.
pub(crate) const QUOTED_NIL: &str = "[]\0";
pub(crate) const CONS: &str = "[|]";

/// An integer, an atom, a variable, or a functor applied to terms.
///
/// Cloning one takes constant time, and no operation on it needs a deep call stack. Two terms are
/// equal if they are written alike; whether a solver makes them equal is a question for
/// [`Solver::entails`](crate::Solver::entails).
#[derive(Clone)]
pub struct Term(Repr);

#[derive(Clone)]
enum Repr {
    Var(Var<Term>),
    /// A variable with the name that it prints under.
    NamedVar(Arc<(Var<Term>, Arc<str>)>),
    Int(i64),
    Atom(Name),
    Compound(Arc<Node>),
}

#[derive(Clone)]
pub(crate) enum Name {
    Static(&'static str),
    Shared(Arc<str>),
}

impl Deref for Name {
    type Target = str;

    fn deref(&self) -> &str {
        match self {
            Name::Static(name) => name,
            Name::Shared(name) => name,
        }
    }
}

/// A list's cell takes one allocation.
pub(crate) type Args = SmallVec<[Term; 2]>;

struct Node {
    functor: Name,
    args: Args,
    digest: u64,
}

impl Drop for Node {
    fn drop(&mut self) {
        if self.args.is_empty() {
            return;
        }
        // Along a list there is one orphan at a time, and `others` stays empty.
        let mut others = Vec::new();
        let mut release = |node: &mut Node| {
            let mut next = None;
            while let Some(Term(repr)) = node.args.pop() {
                if let Repr::Compound(child) = repr {
                    others.extend(next.replace(child));
                }
            }
            next.or_else(|| others.pop())
        };
        let mut orphan = release(self);
        while let Some(node) = orphan {
            orphan = release(Arc::into_inner(node).as_mut().unwrap_or(self));
        }
    }
}

/// The top of a [`Term`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TermView<'a> {
    /// A variable.
    Var(Var<Term>),
    /// An integer.
    Int(i64),
    /// An atom. The empty list is the atom `[]`.
    Atom(&'a str),
    /// A functor and at least one argument. A list cell has the functor `[|]` and two.
    Compound(&'a str, &'a [Term]),
}

impl Term {
    /// An integer.
    #[must_use]
    pub fn int(int: i64) -> Term {
        Term(Repr::Int(int))
    }

    /// An atom, which may have any name.
    #[must_use]
    pub fn atom(name: impl AsRef<str>) -> Term {
        Term::named(Name::Shared(name.as_ref().into()), Args::new())
    }

    /// The empty list.
    #[must_use]
    pub fn nil() -> Term {
        Term(Repr::Atom(Name::Static(NIL)))
    }

    /// `[head|tail]`.
    #[must_use]
    pub fn cons(head: impl Into<Term>, tail: impl Into<Term>) -> Term {
        Term::named(Name::Static(CONS), Args::from_buf([head.into(), tail.into()]))
    }

    /// A proper list.
    #[must_use]
    pub fn list<T: Into<Term>>(items: impl IntoIterator<Item = T>) -> Term {
        let items: Vec<Term> = items.into_iter().map(Into::into).collect();
        items.into_iter().rfold(Term::nil(), |tail, head| Term::cons(head, tail))
    }

    /// `functor(args...)`, or the atom `functor` if there are no arguments.
    #[must_use]
    pub fn compound<T: Into<Term>>(
        functor: impl AsRef<str>,
        args: impl IntoIterator<Item = T>,
    ) -> Term {
        Term::named(
            Name::Shared(functor.as_ref().into()),
            args.into_iter().map(Into::into).collect(),
        )
    }

    pub(crate) fn named(functor: Name, args: Args) -> Term {
        if args.is_empty() {
            return Term(Repr::Atom(functor));
        }
        let digest = args.iter().map(Term::digest).fold(digest(&functor), mix);
        Term(Repr::Compound(Arc::new(Node { functor, args, digest })))
    }

    /// A compound term whose arguments are taken off the top of a stack.
    #[inline]
    pub(crate) fn popped(functor: Name, arity: usize, stack: &mut Vec<Term>) -> Term {
        let mut args = stack.drain(stack.len() - arity..);
        // Collecting takes as long as all the rest.
        match (arity == 2).then(|| args.next().zip(args.next())).flatten() {
            Some((first, second)) => Term::named(functor, Args::from_buf([first, second])),
            None => Term::named(functor, args.collect()),
        }
    }

    pub(crate) fn named_var(var: Var<Term>, name: Arc<str>) -> Term {
        Term(Repr::NamedVar(Arc::new((var, name))))
    }

    /// The name of a variable that has one.
    pub(crate) fn var_name(&self) -> Option<&str> {
        let Repr::NamedVar(named) = &self.0 else { return None };
        Some(&named.1)
    }

    /// The top of the term, to match on.
    #[must_use]
    pub fn view(&self) -> TermView<'_> {
        match &self.0 {
            Repr::Var(var) => TermView::Var(*var),
            Repr::NamedVar(named) => TermView::Var(named.0),
            Repr::Int(int) => TermView::Int(*int),
            Repr::Atom(name) => TermView::Atom(name),
            Repr::Compound(node) => TermView::Compound(&node.functor, &node.args),
        }
    }

    /// The integer, if the term is one.
    #[must_use]
    pub fn as_int(&self) -> Option<i64> {
        let Repr::Int(int) = self.0 else { return None };
        Some(int)
    }

    /// The name, if the term is an atom.
    #[must_use]
    pub fn as_atom(&self) -> Option<&str> {
        let Repr::Atom(name) = &self.0 else { return None };
        Some(name)
    }

    /// The items, if the term is a proper list.
    #[must_use]
    pub fn as_list(&self) -> Option<Vec<Term>> {
        let (mut items, mut rest) = (Vec::new(), self);
        while let TermView::Compound(CONS, [head, tail]) = rest.view() {
            items.push(head.clone());
            rest = tail;
        }
        (rest.as_atom() == Some(NIL)).then_some(items)
    }

    /// An address that is the same for the copies of a compound term, if it has any.
    pub(crate) fn shared(&self) -> Option<usize> {
        let Repr::Compound(node) = &self.0 else { return None };
        (Arc::strong_count(node) > 1).then(|| Arc::as_ptr(node).addr())
    }

    fn digest(&self) -> u64 {
        match &self.0 {
            Repr::Var(var) => !u64::from(var.id.0),
            Repr::NamedVar(named) => !u64::from(named.0.id.0),
            Repr::Int(int) => *int as u64,
            Repr::Atom(name) => digest(name),
            Repr::Compound(node) => node.digest,
        }
    }
}

fn digest(name: &str) -> u64 {
    name.bytes().map(u64::from).fold(1, mix)
}

impl PartialEq for Term {
    fn eq(&self, other: &Term) -> bool {
        let (mut stack, mut seen) = (Few::from_slice(&[(self, other)]), Seen::new());
        while let Some((a, b)) = stack.pop() {
            match (&a.0, &b.0) {
                (Repr::Compound(a), Repr::Compound(b)) => {
                    if (a.digest, a.args.len()) != (b.digest, b.args.len())
                        || *a.functor != *b.functor
                    {
                        return false;
                    }
                    if !Arc::ptr_eq(a, b) && seen.enter((Arc::as_ptr(a), Arc::as_ptr(b))) {
                        stack.extend(a.args.iter().zip(&b.args));
                    }
                }
                _ if a.view() != b.view() => return false,
                _ => {}
            }
        }
        true
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.digest());
    }
}

impl From<i64> for Term {
    fn from(int: i64) -> Term {
        Term::int(int)
    }
}

/// A truth value is the integer 0 or 1.
impl From<bool> for Term {
    fn from(truth: bool) -> Term {
        Term::int(truth.into())
    }
}

impl<T> From<Var<T>> for Term {
    fn from(var: Var<T>) -> Term {
        Term(Repr::Var(var.as_term()))
    }
}

#[diagnostic::do_not_recommend]
impl<E: Enumeration> From<E> for Term {
    fn from(value: E) -> Term {
        Term(Repr::Atom(Name::Static(E::NAMES[value.index()])))
    }
}

macro_rules! conversions {
    ($($(#[$doc:meta])* [$($generics:tt)*] $from:ty, |$it:ident| $term:expr;)*) => {$(
        $(#[$doc])*
        impl<$($generics)*> From<$from> for Term {
            fn from($it: $from) -> Term {
                $term
            }
        }
    )*};
}

conversions! {
    [] &Term, |term| term.clone();
    [] &i64, |int| Term::int(*int);
    [T] &Var<T>, |var| Term::from(*var);
    /// Text is an atom, even if it looks like a number.
    [] &str, |name| Term::atom(name);
    [] &&str, |name| Term::atom(name);
    [] String, |name| Term::atom(name);
    [] &String, |name| Term::atom(name);
    /// Arrays, slices and vectors are lists.
    [T: Into<Term>] Vec<T>, |items| Term::list(items);
    [T: Into<Term>, const N: usize] [T; N], |items| Term::list(items);
    [T: Into<Term> + Clone] &Vec<T>, |items| Term::list(items.iter().cloned());
    [T: Into<Term> + Clone] &[T], |items| Term::list(items.iter().cloned());
    [T: Into<Term> + Clone, const N: usize] &[T; N], |items| Term::list(items.iter().cloned());
}
