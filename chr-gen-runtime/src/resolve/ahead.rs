//! Running a test on as much of a term as has been generated.
//!
//! In `sort(L, S) :- permutation(L, S), sorted(S)`, the last call could refute most permutations by
//! their first items. So before each choice it is run as far as it leaves none, with every goal that
//! does passed over. If that fails, so would the whole test.

use super::{Next, Resolver, Word};
use crate::core::Few;

/// What a choice does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Choosing {
    Leaves,
    /// It passes over its goal.
    Passes,
    HasPassed,
}

impl Resolver {
    /// Makes the first goal of the continuation a test of those that will be put before it.
    pub fn look_ahead(&mut self) {
        self.tests = self.heap.node(0, &[self.continuation, self.tests]);
    }

    /// Notes that a frame is entered, and so is ahead no longer.
    #[inline(always)]
    pub(super) fn reach(&mut self, frame: usize) {
        if let Some(&[test, rest]) = self.tests.as_node().map(|cell| self.heap.args(cell))
            && test == Word::node(frame)
        {
            self.tests = rest;
        }
    }

    /// Fails if the nearest test does. It binds nothing.
    #[inline(never)]
    pub(super) fn run_test(&mut self) -> Option<()> {
        let frame = self.heap.args(self.tests.as_node()?)[0].as_node()?;
        let (heap, registers) = (&mut self.heap, (self.continuation, self.waiting, self.tests));
        let (below, mut goal) = ((heap.boundary, heap.kept), Few::from_slice(heap.args(frame)));
        (heap.boundary, heap.kept) = (heap.cells.len(), heap.trail.len());
        goal.pop();
        goal.push(Word::NIL);
        self.continuation = heap.node(heap.cells[frame].name(), &goal);
        let fails = self.fails_for_sure();
        self.heap.undo(self.heap.kept);
        self.heap.cells.truncate(self.heap.boundary);
        (self.heap.boundary, self.heap.kept) = below;
        (self.continuation, self.waiting, self.tests) = registers;
        self.choosing = Choosing::Leaves;
        (!fails).then_some(())
    }

    /// It gives up at the next pause.
    fn fails_for_sure(&mut self) -> bool {
        let mut next = Next::Proceed;
        while self.heap.fuel > 0 {
            self.choosing = Choosing::Passes;
            self.heap.fuel -= 1;
            let outcome = match (next, self.continuation.as_node()) {
                (Next::Call(pred), _) => self.program.procedures[pred as usize]
                    .code
                    .map_or(Some(Next::Proceed), |code| code(self, 0)),
                (Next::Proceed, Some(frame)) => self.enter(frame),
                (Next::Proceed, None) => break,
            };
            next = match outcome {
                Some(next) => next,
                None if self.choosing == Choosing::HasPassed => Next::Proceed,
                None => return true,
            };
        }
        false
    }
}
