//! Constraints whose domains fit a word between them, so that a revision can be looked up.
//!
//! Where the states of the domains are few, each has a number, with a digit for each distinct argument:
//! its mask, less one. So a change to one domain changes the number by a product, whatever the others are.

use super::View;
use super::nodes::{Nodes, Span};
use crate::core::Few;
use crate::propagators::table::memo::{Entry, Memo};

/// A cache pays only if so many constraints share it.
const SHARED: usize = 8;
/// The most states that are numbered for one view, and for all.
const MOST_STATES: u64 = 1 << 20;
const MOST_IN_ALL: usize = 1 << 24;

/// The entries of a numbered state that are no values to remove.
const UNKNOWN: u32 = 0;
const FAILS: u32 = u32::MAX;

/// How a column's mask counts in a state's number: shifted right, less one, and times the weight.
#[derive(Clone, Copy)]
pub(super) struct Digit {
    shift: u32,
    pub weight: u32,
}

impl Digit {
    #[inline(always)]
    pub fn worth(self, values: u64) -> u32 {
        ((values >> self.shift) as u32).wrapping_mul(self.weight)
    }
}

#[derive(Clone)]
pub(super) struct Cache {
    memo: Memo,
    /// The number of its first state, and its columns' digits.
    pub numbering: Option<(u32, Few<Digit>)>,
}

impl Cache {
    /// One for a view that so many constraints have, if that pays. `numbered` counts the states of all.
    pub fn new(view: &View, uses: usize, numbered: &mut usize) -> Option<Cache> {
        view.direct.as_ref().filter(|_| uses >= SHARED)?;
        let (mut digits, mut states, mut width) = (Few::new(), 1u64, 0);
        for column in &view.columns {
            let shift = column.domain[0].trailing_zeros();
            let span = column.domain[0].checked_shr(shift)?;
            digits.push(Digit { shift, weight: if column.repeats { 0 } else { states as u32 } });
            states = states.saturating_mul(if column.repeats {
                1
            } else {
                u64::MAX >> span.leading_zeros()
            });
            width += span.ilog2() + 1;
        }
        let is_numbered = states <= MOST_STATES && width < u32::BITS && *numbered < MOST_IN_ALL;
        (is_numbered || view.matrix.is_none()).then_some(())?;
        let memo = Memo::new(view.columns.iter().map(|it| it.domain[0]), !is_numbered)?;
        let first = *numbered as u32;
        *numbered += if is_numbered { states as usize } else { 0 };
        Some(Cache { memo, numbering: is_numbered.then_some((first, digits)) })
    }

    #[inline(always)]
    pub fn revise(&mut self, view: &View, args: &[Span], nodes: &mut Nodes) -> Option<()> {
        let key = self.memo.key(args.iter().map(|arg| nodes.words[arg.first as usize]));
        let entry = self.memo.get(key).unwrap_or_else(|| {
            let entry = self.work_out(view, args, nodes);
            self.memo.insert(key, entry);
            entry
        });
        (entry != Entry::FAILS).then(|| self.remove(args, entry.removed(), nodes))
    }

    /// The same for a state that has a number, and is not known to be stable.
    #[inline(always)]
    pub fn revise_numbered(
        &self,
        (view, args): (&View, &[Span]),
        (state, entries): (usize, &mut [u32]),
        nodes: &mut Nodes,
    ) -> Option<()> {
        if entries[state] == UNKNOWN {
            entries[state] = self.work_out(view, args, nodes).removed() as u32;
            nodes.stable[state / 64] |= u64::from(entries[state] == 0) << (state % 64);
        }
        (entries[state] != FAILS).then(|| self.remove(args, entries[state].into(), nodes))
    }

    #[inline(always)]
    fn remove(&self, args: &[Span], mut packed: u64, nodes: &mut Nodes) {
        while packed != 0 {
            let (column, values) = self.memo.take_column(&mut packed);
            nodes.remove(Span { width: 1, ..args[column] }, |_, _| values);
        }
    }

    #[inline(never)]
    fn work_out(&self, view: &View, args: &[Span], nodes: &Nodes) -> Entry {
        let mut before = [0; 16];
        before.iter_mut().zip(args).for_each(|(mask, arg)| *mask = nodes.words[arg.first as usize]);
        let (mut after, classes) = (before, view.direct.as_deref().unwrap_or_default());
        match view.rows.keep_supported(&mut after[..args.len()], classes) {
            Some(_) => self.memo.removal(&before[..args.len()], &after),
            None => Entry::FAILS,
        }
    }
}
