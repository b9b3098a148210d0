//! The domains of a network, their trail, and the constraints that their changes have made due.

use alloc::collections::VecDeque;
use alloc::vec::Vec;

use super::cached::Digit;
use super::{ConstraintId, Node};
use crate::core::{Arena, Few, Id};

/// The bits of a constraint's state, unless that is a number. With any set, a change does not queue it.
pub(super) mod due {
    /// Its first argument has changed, and some other.
    pub const FIRST: u32 = 1;
    pub const OTHER: u32 = 2;
    /// It has never been revised.
    pub const FRESH: u32 = 4;
    pub const RUNNING: u32 = 8;
    pub const RETIRED: u32 = 16;
}

/// A node, and where its words are.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub node: Node,
    pub first: u32,
    pub width: u32,
}

/// Values that have been taken from one word of a node.
#[derive(Clone, Copy)]
pub(crate) struct Removal {
    pub node: Node,
    word: u32,
    pub values: u64,
}

#[derive(Clone, Copy)]
pub(super) struct Watch {
    pub constraint: ConstraintId,
    pub due: u8,
    pub is_costly: bool,
}

#[derive(Clone)]
pub(super) struct Variable {
    pub span: Span,
    /// The constraints whose states are numbers, and the others.
    pub numbered: Vec<(ConstraintId, Digit)>,
    pub watches: Few<Watch>,
}

#[derive(Clone, Default)]
pub(super) struct Nodes {
    pub words: Vec<u64>,
    pub sizes: Vec<u32>,
    pub variables: Arena<Node, Variable>,
    pub removals: Vec<Removal>,
    /// For each constraint, the number of its state or the bits of [`due`].
    pub states: Vec<u32>,
    /// A bit for each number whose state is known to need no revision. Most look-ups end here, and it
    /// is small enough to stay near the processor.
    pub stable: Vec<u64>,
    /// Numbered constraints that were unstable when a domain changed, up to `unstable_len`. Writing
    /// past that length and then moving it saves a branch that cannot be predicted.
    pub unstable: Vec<ConstraintId>,
    pub unstable_len: usize,
    /// The cheap constraints that are due, and the costly.
    pub queues: [VecDeque<ConstraintId>; 2],
}

/// The positions of the set bits of some words, ascending.
#[inline(always)]
pub(crate) fn members(words: &[u64]) -> impl Iterator<Item = usize> {
    let (mut at, mut word) = (0, words.first().copied().unwrap_or(0));
    core::iter::from_fn(move || {
        while word == 0 {
            at += 1;
            word = *words.get(at)?;
        }
        let bit = word.trailing_zeros() as usize;
        word &= word - 1;
        Some(64 * at + bit)
    })
}

#[inline(always)]
pub(crate) fn contains(words: &[u64], bit: usize) -> bool {
    words[bit / 64] >> (bit % 64) & 1 == 1
}

impl Nodes {
    #[inline(always)]
    pub fn domain(&self, span: Span) -> &[u64] {
        &self.words[span.first as usize..][..span.width as usize]
    }

    #[inline(always)]
    pub fn size(&self, span: Span) -> usize {
        self.sizes[span.node.index()] as usize
    }

    /// The number of the first bit of a removal's word.
    pub fn offset(&self, removal: Removal) -> usize {
        64 * (removal.word - self.variables[removal.node].span.first) as usize
    }

    /// Takes the values that `lost` picks from each word of a node. `None` if none is left.
    #[inline(always)]
    pub fn remove(&mut self, span: Span, mut lost: impl FnMut(usize, u64) -> u64) -> Option<()> {
        let before = self.removals.len();
        for word in span.first..span.first + span.width {
            let left = self.words[word as usize];
            let values = left & lost((word - span.first) as usize, left);
            if values != 0 {
                self.words[word as usize] ^= values;
                self.sizes[span.node.index()] -= values.count_ones();
                self.removals.push(Removal { node: span.node, word, values });
            }
        }
        if let Some(&Removal { values, .. }) = self.removals.get(before) {
            self.wake(span.node, values);
        }
        (self.size(span) > 0).then_some(())
    }

    /// A node that is in a numbered constraint has one word. If that is empty, a rollback follows.
    #[inline(always)]
    fn wake(&mut self, node: Node, values: u64) {
        let (Variable { numbered, watches, .. }, mut len) =
            (&self.variables[node], self.unstable_len);
        if self.unstable.len() < len + numbered.len() {
            self.unstable.resize(2 * (len + numbered.len()), ConstraintId(0));
        }
        for &(constraint, digit) in numbered {
            let state = &mut self.states[constraint.index()];
            *state = state.wrapping_sub(digit.worth(values));
            self.unstable[len] = constraint;
            let word = self.stable.get(*state as usize / 64).copied().unwrap_or(0);
            len += usize::from(word >> (*state % 64) & 1 == 0);
        }
        self.unstable_len = len;
        for &Watch { constraint, due, is_costly } in watches {
            let state = &mut self.states[constraint.index()];
            if *state == 0 {
                self.queues[usize::from(is_costly)].push_back(constraint);
            }
            *state |= u32::from(due);
        }
    }

    #[inline]
    pub fn rollback(&mut self, removals: usize) {
        for Removal { node, word, values } in self.removals.drain(removals..) {
            self.words[word as usize] |= values;
            self.sizes[node.index()] += values.count_ones();
            for &(constraint, digit) in &self.variables[node].numbered {
                let state = &mut self.states[constraint.index()];
                *state = state.wrapping_add(digit.worth(values));
            }
        }
        self.unstable_len = 0;
        for queue in &mut self.queues {
            queue.drain(..).for_each(|constraint| self.states[constraint.index()] &= due::RETIRED);
        }
    }
}
