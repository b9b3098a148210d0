//! Compact-table, after Demeulenaere and others (CP 2016).
//!
//! A constraint keeps the set of rows that are left, with its words that are not zero listed first.
//! Where those words are sparse, looking at the rows themselves is cheaper than their bit sets.

use alloc::vec::Vec;

use super::View;
use super::nodes::{Nodes, Span, contains};
use crate::core::bits;

/// Where a constraint's state is.
///
/// In `words`: how many words of rows are not zero, those words, and for each column the size and the
/// words of its domain at the last revision. In `hints`: the order of the words, and for each bit of each
/// column its *residue*, the word in which it last had a row.
#[derive(Clone, Copy)]
pub(super) struct Place {
    words: u32,
    hints: u32,
}

#[derive(Clone, Default)]
pub(super) struct Compact {
    words: Vec<u64>,
    hints: Vec<u32>,
    /// The words that have changed, each with what it held.
    pub saved: Vec<(u32, u64)>,
}

/// The rows that one constraint has left.
struct Left<'a> {
    view: &'a View,
    rows: &'a mut [u64],
    order: &'a mut [u32],
    limit: usize,
    /// Where `rows` starts among all the words.
    first: usize,
    saved: &'a mut Vec<(u32, u64)>,
}

impl Compact {
    pub fn add(&mut self, view: &View) -> Place {
        let place = Place { words: self.words.len() as u32, hints: self.hints.len() as u32 };
        let all = || (0..).zip(&view.possible);
        self.hints.extend(all().filter(|it| *it.1 != 0).map(|it| it.0));
        self.words.push((self.hints.len() - place.hints as usize) as u64);
        self.hints.extend(all().filter(|it| *it.1 == 0).map(|it| it.0));
        self.words.extend_from_slice(&view.possible);
        for column in &view.columns {
            self.words.push(column.domain.iter().map(|it| u64::from(it.count_ones())).sum());
            self.words.extend_from_slice(&column.domain);
            self.hints.resize(self.hints.len() + column.letters.len(), 0);
        }
        place
    }

    /// Drops the state of the newest constraint.
    pub fn remove(&mut self, place: Place) {
        self.words.truncate(place.words as usize);
        self.hints.truncate(place.hints as usize);
    }

    #[inline]
    pub fn rollback(&mut self, saved: usize) {
        self.saved.drain(saved..).rev().for_each(|(at, old)| self.words[at as usize] = old);
    }

    /// Each word of rows that is not zero, with its number.
    pub fn left(&self, place: Place) -> impl Iterator<Item = (usize, u64)> {
        let words = &self.words[place.words as usize..];
        let order = &self.hints[place.hints as usize..][..words[0] as usize];
        order.iter().map(|&at| (at as usize, words[1 + at as usize]))
    }

    /// Runs some work on the rows, the domains last seen and the residues. `None` if no row is left.
    #[inline(always)]
    fn with(
        &mut self,
        place: Place,
        view: &View,
        work: impl FnOnce(&mut Left, &mut [u64], &mut [u32]),
    ) -> Option<()> {
        let (first, width) = (place.words as usize + 1, view.possible.len());
        let (limit, rest) = self.words[first - 1..].split_first_mut()?;
        let (rows, seen) = rest.split_at_mut(width);
        let (order, residues) = self.hints[place.hints as usize..].split_at_mut(width);
        let mut left =
            Left { view, rows, order, limit: *limit as usize, first, saved: &mut self.saved };
        work(&mut left, seen, residues);
        if left.limit as u64 != *limit {
            left.saved.push((place.words, core::mem::replace(limit, left.limit as u64)));
        }
        (*limit > 0).then_some(())
    }

    /// Keeps only some rows of a constraint that has not been revised yet.
    pub fn retain(
        &mut self,
        place: Place,
        view: &View,
        is_kept: impl Fn(usize) -> bool,
    ) -> Option<()> {
        self.with(place, view, |left, _, _| left.retain(is_kept))
    }

    pub fn revise(
        &mut self,
        (place, view, args): (Place, &View, &[Span]),
        is_fresh: bool,
        nodes: &mut Nodes,
        scratch: &mut Vec<u64>,
    ) -> Option<()> {
        self.with(place, view, |left, seen, mut residues| {
            let (before, mut at, mut changed, mut last) = (left.saved.len(), 0, 0, 0);
            for (column, &arg) in args.iter().enumerate() {
                let (size, was) = (nodes.size(arg), seen[at] as usize);
                if size != was && left.limit > 0 && !view.columns[column].repeats {
                    let old = &seen[at + 1..][..arg.width as usize];
                    left.update(column, (nodes.domain(arg), size), (old, was), scratch);
                    (changed, last) = (changed + 1, column);
                }
                at += 1 + arg.width as usize;
            }
            if left.limit == 0 {
                return;
            }
            let (has_lost, first) =
                (is_fresh || left.saved.len() > before, left.first + left.rows.len());
            at = 0;
            for (column, &arg) in args.iter().enumerate() {
                let own;
                (own, residues) = residues.split_at_mut(view.columns[column].letters.len());
                // The only column that has changed has lost no row of the values that it has left.
                if has_lost && nodes.size(arg) > 1 && (is_fresh || changed > 1 || column != last) {
                    left.filter(column, arg, own, nodes, scratch);
                }
                if nodes.size(arg) as u64 != seen[at] {
                    let now = [nodes.size(arg) as u64]
                        .into_iter()
                        .chain(nodes.domain(arg).iter().copied());
                    for (at, word) in (at..).zip(now) {
                        left.saved
                            .push(((first + at) as u32, core::mem::replace(&mut seen[at], word)));
                    }
                }
                at += 1 + arg.width as usize;
            }
        })
    }
}

impl Left<'_> {
    /// About how many rows a word has.
    #[inline(always)]
    fn density(&self) -> usize {
        let count = |at: usize| self.rows[self.order[at] as usize].count_ones() as usize;
        (count(0) + count(self.limit / 2)).div_ceil(2)
    }

    /// Replaces each word by a part of it, given its number.
    #[inline(always)]
    fn narrow(&mut self, part: impl Fn(usize, u64) -> u64) {
        for place in (0..self.limit).rev() {
            let at = self.order[place] as usize;
            let (old, new) = (self.rows[at], part(at, self.rows[at]));
            if new != old {
                self.saved.push(((self.first + at) as u32, old));
                self.rows[at] = new;
                if new == 0 {
                    self.limit -= 1;
                    self.order.swap(place, self.limit);
                }
            }
        }
    }

    #[inline(always)]
    fn retain(&mut self, is_kept: impl Fn(usize) -> bool) {
        self.narrow(|at, word| {
            bits(word).map(|bit| u64::from(is_kept(64 * at + bit as usize)) << bit).sum()
        });
    }

    /// Drops the rows whose values a column has lost.
    #[inline(always)]
    fn update(
        &mut self,
        column: usize,
        (domain, size): (&[u64], usize),
        (old, was): (&[u64], usize),
        mask: &mut Vec<u64>,
    ) {
        let (rows, own, width) = (&*self.view.rows, &self.view.columns[column], self.rows.len());
        let (supports, few) = (rows.supports(column), size.min(was - size));
        if supports.is_empty() || few > 2 && few > 3 * self.density() {
            return self.retain(|row| contains(domain, own.bits[rows.cell(row, column)] as usize));
        }
        let flip = if few == size { 0 } else { u64::MAX };
        let words =
            domain.iter().zip(old).map(|(now, old)| now ^ old & flip).zip((0..).step_by(64));
        let values =
            words.flat_map(|(word, first)| bits(word).map(move |bit| first + bit as usize));
        let sets = values.map(|bit| &supports[own.letters[bit] as usize * width..][..width]);
        if few == 1 {
            return sets.for_each(|set| self.narrow(|at, word| word & (set[at] ^ flip)));
        }
        mask.resize(mask.len().max(width), 0);
        let (mask, order) = (&mut mask[..width], &self.order[..self.limit]);
        if 3 * order.len() > width {
            mask.fill(0);
            sets.for_each(|set| mask.iter_mut().zip(set).for_each(|(mask, set)| *mask |= set));
        } else {
            order.iter().for_each(|&at| mask[at as usize] = 0);
            sets.for_each(|set| order.iter().for_each(|&at| mask[at as usize] |= set[at as usize]));
        }
        self.narrow(|at, word| word & (mask[at] ^ flip));
    }

    /// Takes from a node the values that no row is left for. Some are held, so that cannot fail.
    #[inline(always)]
    fn filter(
        &self,
        column: usize,
        arg: Span,
        residues: &mut [u32],
        nodes: &mut Nodes,
        held: &mut Vec<u64>,
    ) {
        let (rows, own, width) = (&*self.view.rows, &self.view.columns[column], self.rows.len());
        let (supports, order, size) =
            (rows.supports(column), &self.order[..self.limit], nodes.size(arg));
        if supports.is_empty()
            || order.len() < 4 * size
                && order.len() * self.density() < (size * order.len()).min(4 * size)
        {
            held.clear();
            held.resize(arg.width as usize, 0);
            for &at in order {
                for bit in bits(self.rows[at as usize]) {
                    let bit = own.bits[rows.cell(64 * at as usize + bit as usize, column)] as usize;
                    held[bit / 64] |= 1 << (bit % 64);
                }
            }
            nodes.remove(arg, |at, _| !held[at]);
            return;
        }
        nodes.remove(arg, |word, values| {
            let mut lost = 0;
            for bit in bits(values) {
                let value = 64 * word + bit as usize;
                let set = &supports[own.letters[value] as usize * width..][..width];
                let holds = |at: u32| self.rows[at as usize] & set[at as usize] != 0;
                if !holds(residues[value]) {
                    match order.iter().find(|&&at| holds(at)) {
                        Some(&at) => residues[value] = at,
                        None => lost |= 1 << bit,
                    }
                }
            }
            lost
        });
    }
}
