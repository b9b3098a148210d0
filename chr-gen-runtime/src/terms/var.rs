//! Variables as users hold them.

use alloc::collections::BTreeMap;
use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;
use core::fmt;
use core::hash::{Hash, Hasher};
use core::marker::PhantomData;
use core::sync::atomic::{AtomicUsize, Ordering};

use super::Term;
use crate::core::VarId;

/// A logical variable whose values are of type `T`: `i64`, `bool`, an enumeration of the spec, or [`Term`].
///
/// It belongs to the solver that made it and to the clones made of that solver afterwards, until
/// they roll back to a mark older than the variable.
pub struct Var<T> {
    pub(crate) id: VarId,
    epoch: usize,
    sort: PhantomData<fn() -> T>,
}

impl<T> Var<T> {
    /// The same variable, seen as a term. Use it to put variables of several sorts in one slice.
    #[must_use]
    pub fn as_term(self) -> Var<Term> {
        self.cast()
    }

    pub(crate) fn cast<U>(self) -> Var<U> {
        Var { id: self.id, epoch: self.epoch, sort: PhantomData }
    }

    pub(crate) fn key(self) -> (VarId, usize) {
        (self.id, self.epoch)
    }
}

impl Var<bool> {
    /// The same variable, as the integer 0 or 1, for a constraint that takes integers.
    #[must_use]
    pub fn as_int(self) -> Var<i64> {
        self.cast()
    }
}

impl<T> Clone for Var<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Var<T> {}

impl<T> PartialEq for Var<T> {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl<T> Eq for Var<T> {}

impl<T> Hash for Var<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}

impl<T> fmt::Display for Var<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "_{}", self.id.0)
    }
}

impl<T> fmt::Debug for Var<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// The names that the user has given to variables.
pub(crate) type Names = BTreeMap<VarId, Arc<str>>;

/// Tells a solver's variables from others with the same number. A solver starts an epoch, unique in
/// the process, when it is made, cloned or rolled back, and a variable bears the one it was made in.
#[derive(Clone)]
pub(crate) struct Epochs(Vec<(VarId, usize)>);

/// A number that no other call returns.
pub(crate) fn unique() -> usize {
    static NEXT: AtomicUsize = AtomicUsize::new(0);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

impl Epochs {
    pub fn new() -> Epochs {
        Epochs(vec![(VarId(0), unique())])
    }

    /// Starts an epoch for the variables from `first` on.
    pub fn restart(&mut self, first: VarId) {
        while self.0.pop_if(|&mut (start, _)| start >= first).is_some() {}
        self.0.push((first, unique()));
    }

    pub fn var<T>(&self, id: VarId) -> Var<T> {
        let (_, epoch) = self.0[self.0.partition_point(|&(start, _)| start <= id) - 1];
        Var { id, epoch, sort: PhantomData }
    }
}
