//! A relation as it looks from some nodes, whose bits need not be the letters of its columns.

use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;

use super::members;
use crate::core::Few;
use crate::propagators::table::Rows;

/// Stands for a letter that has no bit, and for a bit that has no letter.
pub(in crate::propagators::table) const ABSENT: u32 = u32::MAX;
/// A binary relation gets a matrix if that has at most so many bits, or so many for each row.
const MATRIX_BITS: (usize, usize) = (1 << 20, 1 << 8);

pub(in crate::propagators::table) struct View {
    pub rows: Arc<Rows>,
    /// The rows whose letters all have bits, and that agree where a node is repeated.
    pub possible: Vec<u64>,
    pub(super) columns: Vec<Column>,
    /// For each argument, the first one with the same node, if bits are letters and fit a word.
    pub(super) direct: Option<Few<u8>>,
    /// For each of two nodes and each of its bits, the bits of the other that go with it.
    pub(super) matrix: Option<[Vec<u64>; 2]>,
}

pub(super) struct Column {
    /// The letter of each bit, and the bit of each letter.
    pub letters: Box<[u32]>,
    pub bits: Box<[u32]>,
    /// The bits whose letters occur in it.
    pub domain: Box<[u64]>,
    /// Whether an earlier column has the same node.
    pub repeats: bool,
}

/// How a column meets its node.
pub(in crate::propagators::table) struct Argument {
    /// The node's bit for each letter.
    pub bits: Box<[u32]>,
    /// How many bits the node has.
    pub size: usize,
    /// The first column with the same node.
    pub class: usize,
}

fn set(words: &mut [u64], bit: usize) {
    words[bit / 64] |= 1 << (bit % 64);
}

impl View {
    pub fn new(rows: Arc<Rows>, args: Vec<Argument>) -> View {
        let is_plain =
            |it: &Argument| it.size <= 64 && it.bits.iter().copied().eq(0..it.size as u32);
        let direct = (args.len() <= 16 && args.iter().all(is_plain))
            .then(|| args.iter().map(|it| it.class as u8).collect());
        let mut possible = rows.all().to_vec();
        for (at, arg) in args.iter().enumerate() {
            let is_lost = |(letter, &bit): (usize, &u32)| bit == ABSENT && rows.occurs(at, letter);
            if arg.class != at || arg.bits.iter().enumerate().any(is_lost) {
                for row in 0..rows.len() {
                    let bit = |column: usize| args[column].bits[rows.cell(row, column)];
                    let is_out = bit(at) == ABSENT || bit(at) != bit(arg.class);
                    possible[row / 64] &= !(u64::from(is_out) << (row % 64));
                }
            }
        }
        let matrix = match &args[..] {
            [x, y]
                if y.class == 1
                    && x.size * y.size <= MATRIX_BITS.0.max(MATRIX_BITS.1 * rows.len()) =>
            {
                let [x_width, y_width] = [x, y].map(|it| it.size.div_ceil(64));
                let (mut forward, mut backward) =
                    (vec![0; x.size * y_width], vec![0; y.size * x_width]);
                for row in members(&possible) {
                    let [a, b] = [x.bits[rows.cell(row, 0)], y.bits[rows.cell(row, 1)]]
                        .map(|it| it as usize);
                    set(&mut forward[a * y_width..], b);
                    set(&mut backward[b * x_width..], a);
                }
                Some([forward, backward])
            }
            _ => None,
        };
        let column = |(at, Argument { bits, size, class }): (usize, Argument)| {
            let (mut letters, mut domain) = (vec![ABSENT; size], vec![0; size.div_ceil(64)]);
            for (letter, &bit) in bits.iter().enumerate() {
                if bit != ABSENT && rows.occurs(at, letter) {
                    letters[bit as usize] = letter as u32;
                    set(&mut domain, bit as usize);
                }
            }
            Column { letters: letters.into(), bits, domain: domain.into(), repeats: class != at }
        };
        let columns = args.into_iter().enumerate().map(column).collect();
        View { rows, possible, columns, direct, matrix }
    }
}
