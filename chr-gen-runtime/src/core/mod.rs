//! Variables and their domains, with the trail and the queue that every propagator shares.
//!
//! A propagator reads [`Domains`], and narrows them with a [`Reason`]. Each change is an [`Event`]
//! on the trail, which serves three ends: propagators hear of changes by reading along it, a
//! rollback undoes it from the end, and a search that learns follows its reasons back from a failure.
//!
//! For example, with `x` in `0..=9` and `y <= x - 2`, narrowing `x` to at most 5 adds one event. The
//! edge hears of it and adds another, `y <= 3`, whose reason is the edge. If that leads to a failure,
//! the edge is asked to explain the [`Atom`] `y <= 3`, and answers `x <= 5`.

mod alphabet;
pub(crate) mod arena;
mod atom;
mod constraints;
mod domains;
mod error;
mod fingerprint;
mod gaps;
mod history;
mod meter;
mod narrow;
mod queue;
pub(crate) mod signature;
mod trail;
mod value;
mod values;
pub(crate) mod walk;
mod watches;

pub(crate) use alphabet::{Alphabet, bits};
pub(crate) use arena::{Arena, Id, Interner, id};
pub(crate) use atom::{Atom, Claim, Side};
pub(crate) use constraints::{Constraints, ConstraintsMark};
pub(crate) use domains::{Domains, Form};
pub(crate) use error::unless_failed;
pub use error::{Error, Flow, Halt, require};
pub(crate) use fingerprint::Fingerprint;
pub(crate) use meter::Meter;
pub(crate) use queue::{Queue, Task};
pub(crate) use trail::{Change, Event, Level, Mark, Position, Reason};
pub(crate) use value::{NodeId, WideId};
pub use value::{Symbol, Value, VarId, View};
pub(crate) use values::INFINITY;
pub use values::Values;
pub(crate) use watches::{FARTHEST, Watches, ends};

/// A list that is usually short.
pub(crate) type Few<T> = smallvec::SmallVec<[T; 6]>;

id! {
    /// A constraint on terms that waits for more to be known of them.
    pub(crate) PendingId
}
id! {
    /// A constraint on a table whose domains are masks.
    pub(crate) InstanceId
}
id! {
    /// A constraint on a table that has no masks.
    pub(crate) WideTableId
}
id! {
    /// A linear constraint that is neither a bound nor a difference.
    pub(crate) SumId
}
id! {
    /// A difference `x <= y + c`.
    pub(crate) EdgeId
}
id! {
    /// An `x = y + c` or an `x != y + c`.
    pub(crate) PairId
}
id! {
    /// A disjunction of atoms.
    pub(crate) ClauseId
}
id! {
    /// A primitive constraint whose truth is a variable's value.
    pub(crate) ReifiedId
}

id! {
    /// A graph, an `all_different` or a product.
    pub(crate) GlobalId
}

/// Folds one more word into a hash.
#[inline(always)]
pub fn mix(hash: u64, word: u64) -> u64 {
    (hash.rotate_left(29) ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}
