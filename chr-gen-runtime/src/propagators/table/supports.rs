//! A table as bit sets of rows.

use alloc::sync::Arc;
use alloc::vec;

use smallvec::SmallVec;

use crate::core::bits;
use crate::core::signature::Table;

/// As many rows as a loop over them handles in a few vector instructions.
type Block = [u64; 4];
const BLOCK_ROWS: usize = 256;

pub(super) type Rows = SmallVec<[Block; 2]>;

#[inline(always)]
fn combine(a: Block, b: Block, with: impl Fn(u64, u64) -> u64) -> Block {
    [with(a[0], b[0]), with(a[1], b[1]), with(a[2], b[2]), with(a[3], b[3])]
}

#[inline(always)]
fn meet(a: Block, b: Block) -> Block {
    combine(a, b, |a, b| a & b)
}

#[inline(always)]
fn is_empty(block: Block) -> bool {
    block[0] | block[1] | block[2] | block[3] == 0
}

pub(super) fn count(rows: &[Block]) -> u64 {
    rows.as_flattened().iter().map(|word| u64::from(word.count_ones())).sum()
}

/// For each block of rows, column and value, the rows that hold that value there.
#[derive(Clone)]
pub(super) struct Supports {
    arity: usize,
    /// The number of values that each column has room for.
    stride: usize,
    sets: Arc<[Block]>,
}

impl Supports {
    pub fn new(table: &Table) -> Supports {
        let arity = table.columns.len();
        let stride = table.rows.iter().max().map_or(0, |&bit| usize::from(bit) + 1);
        let mut sets = vec![[0; 4]; table.len().div_ceil(BLOCK_ROWS) * arity * stride];
        for (row, values) in table.rows.chunks(arity).enumerate() {
            for (column, &bit) in values.iter().enumerate() {
                let set = (row / BLOCK_ROWS * arity + column) * stride + usize::from(bit);
                sets[set][row % BLOCK_ROWS / 64] |= 1 << (row % 64);
            }
        }
        Supports { arity, stride, sets: sets.into() }
    }

    #[inline(always)]
    fn blocks(&self) -> impl Iterator<Item = impl Fn(usize, u32) -> Block> {
        let blocks = self.sets.chunks_exact(self.arity * self.stride);
        blocks.map(|sets| |column: usize, bit: u32| sets[column * self.stride + bit as usize])
    }

    /// The rows within the domains that are equal where `classes` says that the arguments are.
    #[inline]
    pub fn possible(&self, masks: &[u64], classes: &[u8]) -> Rows {
        let mut rows = Rows::new();
        for holding in self.blocks() {
            let mut block = [u64::MAX; 4];
            for (column, (&mask, &class)) in masks.iter().zip(classes).enumerate() {
                let sets =
                    bits(mask).map(|bit| meet(holding(column, bit), holding(class.into(), bit)));
                block = meet(block, sets.fold([0; 4], |all, set| combine(all, set, |a, b| a | b)));
            }
            rows.push(block);
        }
        rows
    }

    /// The values of a domain that some of the rows hold.
    #[inline]
    pub fn held(&self, rows: &[Block], column: usize, mask: u64) -> u64 {
        let mut held = 0;
        for (holding, &block) in self.blocks().zip(rows) {
            for bit in bits(mask & !held) {
                held |= u64::from(!is_empty(meet(block, holding(column, bit)))) << bit;
            }
        }
        held
    }

    /// Whether two columns with this domain are equal in all the rows.
    pub fn agree(&self, rows: &[Block], (a, b): (usize, usize), mask: u64) -> bool {
        self.blocks().zip(rows).all(|(holding, &block)| {
            bits(mask).all(|bit| meet(block, holding(a, bit)) == meet(block, holding(b, bit)))
        })
    }
}
