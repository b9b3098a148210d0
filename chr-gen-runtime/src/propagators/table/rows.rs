//! The rows of a relation, with a bit set of them for each letter of each column.

use alloc::vec;
use alloc::vec::Vec;

use smallvec::SmallVec;

use crate::core::bits;
use crate::core::signature::{Layout, Table};

/// As many rows as a loop over them handles in a few vector instructions.
type Block = [u64; 4];
const BLOCK_ROWS: usize = 256;
/// A column with more letters has no bit sets, which would take far more room than its cells.
const MOST_SUPPORTED: usize = 1 << 10;

pub(super) type RowSet = SmallVec<[Block; 2]>;

#[inline(always)]
fn combine(a: Block, b: Block, with: impl Fn(u64, u64) -> u64) -> Block {
    [with(a[0], b[0]), with(a[1], b[1]), with(a[2], b[2]), with(a[3], b[3])]
}

#[inline(always)]
fn meet(a: Block, b: Block) -> Block {
    combine(a, b, |a, b| a & b)
}

#[inline(always)]
fn union(sets: impl Iterator<Item = Block>) -> Block {
    sets.fold([0; 4], |all, set| combine(all, set, |a, b| a | b))
}

#[inline(always)]
fn is_empty(block: Block) -> bool {
    block[0] | block[1] | block[2] | block[3] == 0
}

pub(super) fn count(rows: &[Block]) -> u64 {
    rows.as_flattened().iter().map(|word| u64::from(word.count_ones())).sum()
}

/// Distinct rows. A cell is a *letter*: a position in its column's list of values.
pub(crate) struct Rows {
    cells: Vec<u32>,
    columns: Vec<Column>,
    all: RowSet,
}

struct Column {
    /// The letters that occur in it. One with more than a word's worth has them all.
    present: u64,
    /// The rows that hold each letter.
    supports: Vec<Block>,
}

impl Rows {
    /// `letters` says how many each column has. There is at least one column.
    pub fn new(letters: &[usize], cells: Vec<u32>) -> Rows {
        let count = cells.len() / letters.len();
        let blocks = count.div_ceil(BLOCK_ROWS);
        let column = |&letters: &usize| Column {
            present: 0,
            supports: vec![[0; 4]; if letters <= MOST_SUPPORTED { letters * blocks } else { 0 }],
        };
        let mut columns = Vec::from_iter(letters.iter().map(column));
        let mut all = RowSet::from_elem([0; 4], blocks);
        for (word, rows) in cells.chunks(64 * letters.len()).enumerate() {
            all.as_flattened_mut()[word] = u64::MAX >> (64 - rows.len() / letters.len());
            for (at, Column { present, supports }) in columns.iter_mut().enumerate() {
                let supports = supports.as_flattened_mut();
                for (row, bit) in rows.chunks_exact(letters.len()).zip(0..) {
                    *present |= 1u64.wrapping_shl(row[at]);
                    if let Some(word) = supports.get_mut(row[at] as usize * 4 * blocks + word) {
                        *word |= 1 << bit;
                    }
                }
            }
        }
        Rows { cells, columns, all }
    }

    /// Those of a spec's table, whose alphabets have so many letters.
    pub(super) fn of(table: &Table, letters: &[usize]) -> Rows {
        let cells = match table.layout {
            Layout::Masks(_) => table.rows.iter().map(|&it| it.into()).collect(),
            Layout::Wide => {
                table.rows.as_chunks().0.iter().map(|&it| u16::from_le_bytes(it).into()).collect()
            }
        };
        Rows::new(letters, cells)
    }

    pub fn len(&self) -> usize {
        self.cells.len() / self.columns.len()
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> &[u32] {
        &self.cells[row * self.columns.len()..][..self.columns.len()]
    }

    #[inline(always)]
    pub(super) fn cell(&self, row: usize, column: usize) -> usize {
        self.cells[row * self.columns.len() + column] as usize
    }

    /// The set of all rows. Every set of them has as many words.
    pub(super) fn all(&self) -> &[u64] {
        self.all.as_flattened()
    }

    /// The sets of a column's letters, one after another, if it has them.
    #[inline(always)]
    pub(super) fn supports(&self, column: usize) -> &[u64] {
        self.columns[column].supports.as_flattened()
    }

    pub(super) fn occurs(&self, column: usize, letter: usize) -> bool {
        self.columns[column].present.wrapping_shr(letter as u32) & 1 == 1
    }

    #[inline(always)]
    fn holding(&self, column: usize, letter: u32, block: usize) -> Block {
        self.columns[column].supports[letter as usize * self.all.len() + block]
    }

    /// The rows within some masks that are equal where `classes` says that the arguments are.
    #[inline]
    pub(super) fn possible(&self, masks: &[u64], classes: &[u8]) -> RowSet {
        let mut rows = RowSet::from_slice(&self.all);
        for (column, (&mask, &class)) in masks.iter().zip(classes).enumerate() {
            let (present, class) = (self.columns[column].present, usize::from(class));
            let (kept, lost) = (present & mask, present & !mask);
            if class != column {
                for (at, block) in rows.iter_mut().enumerate() {
                    let both =
                        |bit| meet(self.holding(column, bit, at), self.holding(class, bit, at));
                    *block =
                        meet(*block, union(bits(kept & self.columns[class].present).map(both)));
                }
            } else if lost != 0 {
                let (few, flip) = if lost.count_ones() < kept.count_ones() {
                    (lost, u64::MAX)
                } else {
                    (kept, 0)
                };
                for (at, block) in rows.iter_mut().enumerate() {
                    let some = union(bits(few).map(|bit| self.holding(column, bit, at)));
                    *block = combine(*block, some, |a, b| a & (b ^ flip));
                }
            }
        }
        rows
    }

    /// The letters of a mask that some of the rows hold.
    #[inline]
    pub(super) fn held(&self, rows: &[Block], column: usize, mask: u64) -> u64 {
        let (mut held, mask) = (0, mask & self.columns[column].present);
        for (at, &block) in rows.iter().enumerate().filter(|it| !is_empty(*it.1)) {
            for bit in bits(mask & !held) {
                held |= u64::from(!is_empty(meet(block, self.holding(column, bit, at)))) << bit;
            }
        }
        held
    }

    /// Applies every valid membership rule to some masks, and gives the rows that are left, if any are.
    #[inline]
    pub(super) fn keep_supported(&self, masks: &mut [u64], classes: &[u8]) -> Option<RowSet> {
        let rows = Some(self.possible(masks, classes))
            .filter(|it| !is_empty(union(it.iter().copied())))?;
        for (column, mask) in masks.iter_mut().enumerate().filter(|it| !it.1.is_power_of_two()) {
            *mask = self.held(&rows, column, *mask);
        }
        Some(rows)
    }

    /// Whether two columns with this mask are equal in all the rows.
    pub(super) fn agree(&self, rows: &[Block], (a, b): (usize, usize), mask: u64) -> bool {
        rows.iter().enumerate().all(|(at, &block)| {
            let held = |column, bit| meet(block, self.holding(column, bit, at));
            bits(mask).all(|bit| held(a, bit) == held(b, bit))
        })
    }
}
