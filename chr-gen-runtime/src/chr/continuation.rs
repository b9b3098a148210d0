//! What is left to do, on the heap.
//!
//! Generated code calls itself directly. When the call stack grows too deep, or a choice point needs
//! to know what follows it, each caller saves the rest of its work as a *frame* and returns
//! [`Halt::Deferred`].

use alloc::sync::Arc;
use alloc::vec::Vec;

use super::{Active, Fate, Machine, PoolId, Program};
use crate::core::{Flow, Halt};

/// How many bytes of call stack the rules may take before they defer.
const STACK: usize = 16 * 1024;

/// The locals that deferred work needs.
pub trait Saved: Copy + Send + Sync + 'static {}

impl<T: Copy + Send + Sync + 'static> Saved for T {}

pub(crate) type Step<P, A, T = ()> = fn(&mut Machine<P>, A) -> Flow<T>;
pub(super) type Frame<P> = Arc<dyn Fn(&mut Machine<P>) -> Flow + Send + Sync>;

/// A list of frames, as one more than the index of its first. Lists share their tails.
#[derive(Clone, Copy, Default)]
pub(super) struct List(usize);

pub(super) struct Continuation<P: Program> {
    frames: Vec<(Frame<P>, List)>,
    pub next: List,
    /// How many frames a choice point, or the rule whose guard is being asked, may come back to.
    pub kept: usize,
    /// The frames of the callers that are returning, innermost first.
    unwound: Vec<Frame<P>>,
}

impl<P: Program> Continuation<P> {
    pub fn new() -> Self {
        Continuation { frames: Vec::new(), next: List(0), kept: 0, unwound: Vec::new() }
    }

    /// How many frames must be kept for the present list to stay whole.
    pub fn height(&self) -> usize {
        self.kept.max(self.next.0)
    }

    pub fn push(&mut self, frame: Frame<P>) {
        self.frames.truncate(self.height());
        self.frames.push((frame, self.next));
        self.next = List(self.frames.len());
    }

    /// Puts the work of the callers that have returned before the rest.
    pub fn link(&mut self) {
        while let Some(frame) = self.unwound.pop() {
            self.push(frame);
        }
    }

    pub fn pop(&mut self) -> Option<Frame<P>> {
        self.frames.truncate(self.height());
        let at = self.next.0.checked_sub(1)?;
        let (frame, next) =
            if at < self.kept { self.frames[at].clone() } else { self.frames.pop()? };
        self.next = next;
        Some(frame)
    }

    /// Takes all the frames of the list, first to last.
    pub fn take(&mut self) -> Vec<Frame<P>> {
        core::iter::from_fn(|| self.pop()).collect()
    }
}

#[inline(always)]
pub(super) fn stack_position() -> usize {
    let local = 0u8;
    (&raw const local).addr()
}

impl<P: Program> Machine<P> {
    /// Whether a new call should be deferred.
    #[inline(always)]
    pub fn is_deep(&self) -> bool {
        stack_position().abs_diff(self.control.stack_base) > STACK
    }

    /// Passes on a halt, first saving the caller's remaining work if the halt is a deferral.
    ///
    /// Generated code gives that work as function pointers. A chain of closures would count against
    /// rustc's recursion limit.
    #[cold]
    pub fn defer<A: Saved, T>(&mut self, halt: Halt, rest: Step<P, A>, locals: A) -> Flow<T> {
        self.save(halt, move |m| rest(m, locals))
    }

    /// Defers a body that leaves its last call to its caller, for whom `call` will stand in.
    #[cold]
    pub fn defer_call<A: Saved, T: 'static>(
        &mut self,
        halt: Halt,
        rest: Step<P, A, T>,
        locals: A,
        call: Step<P, T>,
    ) -> Flow<T> {
        self.save(halt, move |m| rest(m, locals).and_then(|args| call(m, args)))
    }

    /// Defers the occurrences of a stored constraint from number `at` on, with its loops at `from`.
    #[cold]
    pub fn defer_occurrences<const N: usize, C: Saved>(
        &mut self,
        halt: Halt,
        run: fn(&mut Self, Active<N>, u32, C) -> Flow,
        (pool, this): (PoolId, Active<N>),
        (at, from): (u32, C),
    ) -> Flow<Fate> {
        self.save(halt, move |m| {
            if P::pool(&m.pools, pool).holds(this.handle) { run(m, this, at, from) } else { Ok(()) }
        })
    }

    pub(super) fn save<T>(
        &mut self,
        halt: Halt,
        rest: impl Fn(&mut Self) -> Flow + Send + Sync + 'static,
    ) -> Flow<T> {
        if halt == Halt::Deferred {
            self.control.continuation.unwound.push(Arc::new(rest));
        }
        Err(halt)
    }
}
