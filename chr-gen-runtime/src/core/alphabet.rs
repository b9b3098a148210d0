//! The lists of values that masks select from.

use alloc::sync::Arc;

use super::{Side, Value};

/// The positions of the set bits, ascending.
#[inline]
pub(crate) fn bits(mut mask: u64) -> impl Iterator<Item = u32> {
    core::iter::from_fn(move || {
        let bit = (mask != 0).then(|| mask.trailing_zeros())?;
        mask &= mask - 1;
        Some(bit)
    })
}

#[derive(Clone)]
pub(crate) struct Alphabet {
    pub letters: Arc<[Value]>,
    /// The letters that are integers. They come first, and ascend.
    pub ints: Arc<[i64]>,
}

impl Alphabet {
    /// The bit of a constant, or none if it is not a letter.
    pub fn mask_of(&self, constant: Value) -> u64 {
        self.letters.iter().position(|&letter| letter == constant).map_or(0, |bit| 1 << bit)
    }

    #[inline]
    pub fn mask_of_int(&self, int: i64) -> u64 {
        self.ints.binary_search(&int).map_or(0, |bit| 1 << bit)
    }

    /// The integer letters that meet a bound. Bits past the last letter mean nothing.
    #[inline]
    pub fn within(&self, side: Side, bound: i64) -> u64 {
        let first = |count: usize| u64::MAX.checked_shr(64 - count as u32).unwrap_or(0);
        match side {
            Side::Upper => first(self.ints.partition_point(|&int| int <= bound)),
            Side::Lower => !first(self.ints.partition_point(|&int| !int > bound)),
        }
    }

    /// A bound of the letters in a mask, which is not empty and selects only integers.
    #[inline]
    pub fn bound(&self, mask: u64, side: Side) -> i64 {
        match side {
            Side::Upper => self.ints[mask.ilog2() as usize],
            Side::Lower => !self.ints[mask.trailing_zeros() as usize],
        }
    }
}
