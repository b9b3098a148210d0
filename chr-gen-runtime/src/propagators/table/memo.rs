//! The look-up from an instance's domains to what its rules make of them.

use alloc::boxed::Box;
use alloc::vec;

use super::outcome::Outcome;

/// How many bits of a word the packed domains may take.
const KEY_BITS: u32 = 53;
/// Keys of up to this many bits have a slot each from the start.
const EXACT_BITS: u32 = 6;
const MOST_SLOTS: usize = 1 << 16;

/// An [`Outcome`] in one word: the removed values, packed like a key, below two 4-bit argument
/// numbers and two flags.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Entry(u64);

impl Entry {
    pub const FAILS: Entry = Entry(u64::MAX);
    const ALIASES: u64 = 1 << 61;
    const SOLVED: u64 = 1 << 62;

    #[inline(always)]
    pub fn removed(self) -> u64 {
        self.0 & ((1 << KEY_BITS) - 1)
    }

    #[inline(always)]
    pub fn is_solved(self) -> bool {
        self.0 & Entry::SOLVED != 0
    }

    #[inline(always)]
    pub fn alias(self) -> Option<(u8, u8)> {
        let pair = (self.0 >> KEY_BITS) as u8;
        (self.0 & Entry::ALIASES != 0).then_some((pair >> 4, pair & 15))
    }
}

/// Where a column's domain sits in a key.
#[derive(Clone, Copy)]
struct Field {
    rotation: u32,
    bits: u64,
}

/// A direct-mapped cache, which doubles while it keeps missing.
#[derive(Clone)]
pub(super) struct Memo {
    fields: Box<[Field]>,
    /// The column that each bit of a key belongs to.
    columns: [u8; 64],
    width: u32,
    /// Keys with their entries. No key is zero, since no domain is empty.
    slots: Box<[(u64, Entry)]>,
    multiplier: u64,
    shift: u32,
    misses: usize,
}

impl Memo {
    /// A memo for columns with these domains, unless they do not fit a key. One that will only pack them
    /// needs no slots.
    pub fn new(domains: impl Iterator<Item = u64>, has_slots: bool) -> Option<Memo> {
        let (mut fields, mut owners, mut width) = (vec![], [0; 64], 0);
        for (domain, index) in domains.zip(0..) {
            let low = domain.trailing_zeros();
            let span = domain.checked_ilog2()? + 1 - low;
            if width + span > KEY_BITS || index >= 16 {
                return None;
            }
            owners[width as usize..][..span as usize].fill(index);
            fields.push(Field {
                rotation: (64 + width - low) % 64,
                bits: ((1 << span) - 1) << width,
            });
            width += span;
        }
        let (fields, slots) = (fields.into(), Box::default());
        let mut memo =
            Memo { fields, columns: owners, width, slots, multiplier: 0, shift: 0, misses: 0 };
        memo.resize(if has_slots { width.min(EXACT_BITS) } else { 1 });
        Some(memo)
    }

    fn resize(&mut self, bits: u32) {
        self.multiplier = if bits == self.width { 1 << (64 - bits) } else { 0x9E37_79B9_7F4A_7C15 };
        (self.shift, self.misses) = (64 - bits, 0);
        let empty = vec![(0, Entry(0)); 1 << bits].into();
        for (key, entry) in core::mem::replace(&mut self.slots, empty) {
            if key != 0 {
                self.slots[self.slot(key)] = (key, entry);
            }
        }
    }

    #[inline(always)]
    pub fn key(&self, masks: impl Iterator<Item = u64>) -> u64 {
        masks.zip(&self.fields).fold(0, |key, (mask, field)| key | mask.rotate_left(field.rotation))
    }

    #[inline(always)]
    fn slot(&self, key: u64) -> usize {
        (key.wrapping_mul(self.multiplier) >> self.shift) as usize
    }

    #[inline(always)]
    pub fn get(&self, key: u64) -> Option<Entry> {
        let (stored, entry) = self.slots[self.slot(key)];
        (stored == key).then_some(entry)
    }

    /// Takes the first column's part out of some packed values, and gives it as a mask.
    #[inline(always)]
    pub fn take_column(&self, packed: &mut u64) -> (usize, u64) {
        let column = usize::from(self.columns[packed.trailing_zeros() as usize % 64]);
        let field = self.fields[column];
        let part = *packed & field.bits;
        *packed ^= part;
        (column, part.rotate_right(field.rotation))
    }

    pub fn insert(&mut self, key: u64, entry: Entry) {
        self.misses += 1;
        let bits = 64 - self.shift;
        if self.misses > self.slots.len() / 2 && self.slots.len() < MOST_SLOTS && bits < self.width
        {
            self.resize(bits + 1);
        }
        self.slots[self.slot(key)] = (key, entry);
    }

    /// The entry that only narrows some masks.
    #[inline]
    pub fn removal(&self, before: &[u64], after: &[u64]) -> Entry {
        Entry(self.key(before.iter().zip(after).map(|(before, after)| before ^ after)))
    }

    pub fn entry(&self, masks: &[u64], outcome: Option<&Outcome>) -> Entry {
        outcome.map_or(Entry::FAILS, |outcome| {
            let Entry(removed) = self.removal(masks, &outcome.masks);
            let alias =
                outcome.alias.map(|(a, b)| Entry::ALIASES | u64::from(a << 4 | b) << KEY_BITS);
            Entry(removed | alias.unwrap_or(0) | if outcome.solved { Entry::SOLVED } else { 0 })
        })
    }
}
