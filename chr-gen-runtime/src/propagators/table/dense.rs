//! Look-ups with an entry for every state of a constraint's domains.
//!
//! A state's number has a digit for each distinct argument: its mask, less one. So a change to one
//! domain changes the number by a product, whatever the other domains are.

use alloc::vec::Vec;

use hashbrown::HashMap;

use super::VariantId;
use super::memo::Entry;
use crate::core::Few;
use crate::core::signature::Column;

/// The most states that one variant may have.
const MOST_STATES: u64 = 1 << 20;
/// The most that all variants may have.
const MOST_IN_ALL: usize = 1 << 24;

/// The states of all variants, numbered one after the other. It is a cache, so a clone starts empty.
#[derive(Default)]
pub(super) struct Dense {
    firsts: HashMap<VariantId, u32>,
    /// A bit for each state that is known to need no revision. Most look-ups end here, and it is
    /// small enough to stay near the processor.
    pub stable: Vec<u64>,
    /// For each state, [`Dense::UNKNOWN`], [`Dense::FAILS`] or the values to remove.
    pub entries: Vec<u32>,
}

impl Clone for Dense {
    fn clone(&self) -> Dense {
        Dense::default()
    }
}

/// How a column's mask counts in a state's number: shifted right, less one, and times the weight.
#[derive(Clone, Copy)]
pub(super) struct Digit {
    pub shift: u32,
    pub weight: u32,
}

impl Dense {
    pub const UNKNOWN: u32 = 0;
    pub const FAILS: u32 = u32::MAX;

    /// The number of a variant's first state and its columns' digits, if it has few enough states.
    pub fn number(
        &mut self,
        variant: VariantId,
        columns: &[Column],
        classes: &[u8],
    ) -> Option<(u32, Few<Digit>)> {
        let (mut digits, mut states, mut width) = (Few::new(), 1u64, 0);
        for ((column, &class), at) in columns.iter().zip(classes).zip(0..) {
            let shift = column.domain.trailing_zeros();
            let span = column.domain >> shift;
            digits.push(Digit { shift, weight: if class == at { states as u32 } else { 0 } });
            let radix = if class == at { u64::MAX >> span.leading_zeros() } else { 1 };
            states = states.checked_mul(radix).filter(|&states| states <= MOST_STATES)?;
            width += span.ilog2() + 1;
        }
        let (first, end) = (self.entries.len(), self.entries.len() + states as usize);
        if !self.firsts.contains_key(&variant) && width < u32::BITS && end <= MOST_IN_ALL {
            self.firsts.insert(variant, first as u32);
            self.entries.resize(end, Dense::UNKNOWN);
            self.stable.resize(end.div_ceil(64), 0);
        }
        Some((*self.firsts.get(&variant)?, digits))
    }

    pub fn learn(&mut self, state: u32, entry: Entry) {
        self.entries[state as usize] = entry.removed() as u32;
        self.stable[state as usize / 64] |= u64::from(entry.removed() == 0) << (state % 64);
    }

    #[inline(always)]
    pub fn is_stable(&self, state: u32) -> bool {
        self.stable[state as usize / 64] >> (state % 64) & 1 == 1
    }
}
