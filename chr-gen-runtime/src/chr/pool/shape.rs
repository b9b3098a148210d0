//! What generated code knows of stored constraints: their arguments, keys and handles.

use super::REMOVED;
use crate::core::signature::{PredId, Wake};
use crate::core::{Value, mix};
use crate::propagators::{Store, Ticket};

/// A pool's number within its solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PoolId(pub u16);

/// A place in a pool.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot(pub(super) u32);

/// Names a stored constraint, and stays safe to use once the constraint is gone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Handle {
    pub slot: Slot,
    pub serial: u64,
}

impl Slot {
    pub(super) const NONE: Slot = Slot(u32::MAX);
}

/// An argument of a stored constraint; its pool's [`Shape`] says of which kind.
#[derive(Clone, Copy, Debug)]
pub struct Arg(pub(super) i64);

impl Arg {
    #[inline(always)]
    pub fn int(self) -> i64 {
        self.0
    }

    #[inline(always)]
    pub fn value(self) -> Value {
        Value(self.0)
    }

    #[inline(always)]
    pub fn ticket(self) -> Ticket {
        Ticket(self.0)
    }
}

impl From<i64> for Arg {
    #[inline(always)]
    fn from(int: i64) -> Arg {
        Arg(int)
    }
}

impl From<Value> for Arg {
    #[inline(always)]
    fn from(value: Value) -> Arg {
        Arg(value.0)
    }
}

impl From<Ticket> for Arg {
    #[inline(always)]
    fn from(ticket: Ticket) -> Arg {
        Arg(ticket.0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// An `i64`, unboxed.
    Int,
    Ground,
    Any,
}

/// What a pool holds. A constraint on a table has its [`Ticket`] after its arguments, and one that
/// walks along lists has a variable there, which its chain binds once it is solved.
#[derive(Debug)]
pub struct Shape {
    pub id: PoolId,
    pub predicate: PredId,
    pub modes: &'static [Mode],
    /// The arguments that key each index.
    pub keys: &'static [&'static [u8]],
    /// The arguments whose variables some rule waits for.
    pub watched: &'static [u8],
    pub wake: Wake,
}

impl Shape {
    /// The arguments of a constraint that may hold variables.
    pub(crate) fn values(&self, args: &[Arg]) -> impl Iterator<Item = Value> {
        args.iter()
            .zip(self.modes)
            .filter(|(_, mode)| **mode == Mode::Any)
            .map(|(arg, _)| arg.value())
    }

    #[inline(always)]
    pub(super) fn hash(&self, index: usize, args: &[Arg], store: &Store) -> u32 {
        let part = |&at: &u8| match self.modes[usize::from(at)] {
            Mode::Int => args[usize::from(at)].0 as u64,
            Mode::Ground | Mode::Any => store.hash(store.resolve(args[usize::from(at)].value())),
        };
        hash(self.keys[index].iter().map(part))
    }
}

/// The hash of a key, from those of its parts.
#[inline(always)]
pub fn hash(parts: impl IntoIterator<Item = u64>) -> u32 {
    (parts.into_iter().fold(0, mix) >> 32) as u32
}

impl Handle {
    /// Newer than any constraint: where a join starts, and what an unstored constraint has.
    pub const NEWEST: Handle = Handle { slot: Slot::NONE, serial: REMOVED - 1 };
    /// Older than any constraint: where a join ends.
    pub const OLDEST: Handle = Handle { slot: Slot::NONE, serial: 0 };

    /// Where a walk over neighbours resumes after this one.
    #[must_use]
    pub fn before(self) -> Handle {
        Handle { serial: self.serial - 1, ..self }
    }

    /// Where an inner loop starts: at `self` if its outer loop is still at `before`.
    #[inline(always)]
    #[must_use]
    pub fn under(self, before: Handle, now: Handle) -> Handle {
        if before.serial == now.serial { self } else { Handle::NEWEST }
    }
}

/// The constraint whose rules are running. It is stored only once it must be.
#[derive(Clone, Copy)]
pub struct Active<const N: usize> {
    pub args: [Arg; N],
    pub handle: Handle,
}

impl<const N: usize> Active<N> {
    #[inline(always)]
    pub fn new(args: [Arg; N]) -> Self {
        Active { args, handle: Handle::NEWEST }
    }

    #[inline(always)]
    pub fn is_stored(&self) -> bool {
        self.handle.slot != Slot::NONE
    }
}
