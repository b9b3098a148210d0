//! The values that are missing between the bounds of an integer variable.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use super::{Position, bits};

const WORDS: usize = 4;
const WIDTH: u64 = 64 * WORDS as u64;

/// Gaps do not overlap, but may touch, and may lie outside the bounds. The newest is closed first.
#[derive(Clone)]
pub(super) enum Gaps {
    /// A bit for each value of a window that holds the bounds. Each value counts as a gap of its own.
    Dense { start: i64, missing: [u64; WORDS], recent: Vec<Recent> },
    /// The last value of each gap and the event that made it, under its first value.
    Sparse(BTreeMap<i64, (i64, Position)>),
}

/// Some places in a window, and the event on the trail that took them.
#[derive(Clone, Copy)]
pub(super) struct Recent {
    first: u8,
    last: u8,
    made: Position,
}

impl Default for Gaps {
    fn default() -> Gaps {
        Gaps::Sparse(BTreeMap::new())
    }
}

#[inline(always)]
fn place(start: i64, int: i64) -> Option<usize> {
    (int >= start && int.abs_diff(start) < WIDTH).then(|| int.abs_diff(start) as usize)
}

/// The words of a window, with only the places from `low` to `high`.
#[inline]
fn between(start: i64, missing: &[u64; WORDS], low: i64, high: i64) -> [u64; WORDS] {
    let [first, end] = [i128::from(low), i128::from(high) + 1]
        .map(|it| (it - i128::from(start)).clamp(0, WIDTH.into()) as u32);
    let from = |place: u32, at: usize| u64::MAX.unbounded_shl(place.saturating_sub(64 * at as u32));
    core::array::from_fn(|at| missing[at] & from(first, at) & !from(end, at))
}

impl Gaps {
    /// The first and last values of the gap that an integer lies in.
    #[inline(always)]
    pub fn around(&self, int: i64) -> Option<(i64, i64)> {
        match self {
            Gaps::Dense { start, missing, .. } => place(*start, int)
                .filter(|at| missing[at / 64] >> (at % 64) & 1 == 1)
                .map(|_| (int, int)),
            Gaps::Sparse(all) => Gaps::entry(all, int).map(|(first, (last, _))| (first, last)),
        }
    }

    #[inline(never)]
    fn entry(all: &BTreeMap<i64, (i64, Position)>, int: i64) -> Option<(i64, (i64, Position))> {
        all.range(..=int)
            .next_back()
            .map(|(&first, &rest)| (first, rest))
            .filter(|it| int <= it.1.0)
    }

    /// The event that took an integer which lies in a gap, if it is still on the trail.
    pub fn cause(&self, int: i64) -> Option<Position> {
        match self {
            Gaps::Dense { start, recent, .. } => {
                let at = place(*start, int)? as u8;
                recent.iter().rfind(|it| (it.first..=it.last).contains(&at)).map(|it| it.made)
            }
            Gaps::Sparse(all) => {
                Some(Gaps::entry(all, int)?.1.1).filter(|&it| it != Position::NONE)
            }
        }
    }

    /// The gaps that start from `low` to `high`, ascending.
    pub fn within(&self, low: i64, high: i64) -> impl Iterator<Item = (i64, i64)> {
        let (start, words, all) = match self {
            Gaps::Dense { start, missing, .. } => {
                (*start, between(*start, missing, low, high), None)
            }
            Gaps::Sparse(all) => (0, [0; WORDS], Some(all.range(low..=high))),
        };
        let places = words
            .into_iter()
            .zip(0..)
            .flat_map(|(word, at)| bits(word).map(move |bit| 64 * at + i64::from(bit)));
        let ranges = all.into_iter().flatten().map(|(&first, &(last, _))| (first, last));
        places.map(move |at| (start + at, start + at)).chain(ranges)
    }

    /// How many values those hold.
    #[inline]
    pub fn count(&self, low: i64, high: i64) -> u128 {
        match self {
            Gaps::Dense { start, missing, .. } => between(*start, missing, low, high)
                .iter()
                .map(|it| it.count_ones())
                .sum::<u32>()
                .into(),
            Gaps::Sparse(_) => {
                self.within(low, high).map(|it| u128::from(it.1.abs_diff(it.0)) + 1).sum()
            }
        }
    }

    /// Adds a gap within the bounds. Those can widen only once every gap made within them is closed.
    #[inline]
    pub fn open(&mut self, (first, last): (i64, i64), (low, high): (i64, i64), made: Position) {
        let is_narrow = first == last && high.abs_diff(low) < WIDTH;
        match self {
            Gaps::Dense { missing, .. } if *missing != [0; WORDS] => {}
            Gaps::Dense { start, .. } if is_narrow => *start = low,
            Gaps::Dense { .. } => *self = Gaps::default(),
            Gaps::Sparse(all) if all.is_empty() && is_narrow => {
                *self = Gaps::Dense { start: low, missing: [0; WORDS], recent: Vec::new() };
            }
            Gaps::Sparse(_) => {}
        }
        match self {
            Gaps::Dense { start, missing, recent } => {
                let [first, last] =
                    [first, last].map(|it| place(*start, it).expect("the window holds the bounds"));
                (first..=last).for_each(|at| missing[at / 64] |= 1 << (at % 64));
                recent.push(Recent { first: first as u8, last: last as u8, made });
            }
            Gaps::Sparse(all) => _ = all.insert(first, (last, made)),
        }
    }

    /// Takes back the newest gap, which starts at `first`.
    #[inline]
    pub fn close(&mut self, first: i64) {
        match self {
            Gaps::Dense { start, missing, recent } => {
                let newest = recent.pop().expect("its event is on the trail");
                debug_assert_eq!(place(*start, first), Some(newest.first.into()));
                (newest.first..=newest.last)
                    .for_each(|at| missing[usize::from(at / 64)] &= !(1 << (at % 64)));
            }
            Gaps::Sparse(all) => _ = all.remove(&first),
        }
    }

    /// Follows the emptying of the trail, which held the event for the gap that starts at `first`.
    pub fn forget(&mut self, first: i64) {
        match self {
            Gaps::Dense { recent, .. } => recent.clear(),
            Gaps::Sparse(all) => {
                all.get_mut(&first).into_iter().for_each(|it| it.1 = Position::NONE)
            }
        }
    }
}
