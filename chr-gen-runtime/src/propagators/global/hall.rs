//! Hall intervals: *k* integers whose ranges lie within *k* values in a row.
//!
//! The ranges are taken by their upper ends, and each is given the least value that is free. A run
//! of given values that reaches such an end is a Hall interval (Puget, AAAI 1998). Runs are kept by
//! union-find, as López-Ortiz, Quimper, Tromp and van Beek do (IJCAI 2003).

use alloc::vec::Vec;

use super::{Item, bound_atom};
use crate::core::{Atom, Domains, Flow, Level, Reason, Side, VarId};

/// An item's range, mirrored while upper bounds are pruned.
#[derive(Clone, Copy)]
struct Range {
    low: i128,
    high: i128,
    var: VarId,
    offset: i128,
    /// The bucket that starts at `low`.
    bucket: usize,
}

/// The values from one lower end up to the next.
#[derive(Clone, Copy)]
struct Bucket {
    start: i128,
    /// The least value that is free, and the start of the run of given values before it.
    free: i128,
    run: i128,
    /// A later bucket if this one is full, and otherwise itself.
    next: usize,
}

/// Beyond every `i64`, even with an offset.
const FAR: i128 = 1 << 100;

#[derive(Clone, Default)]
pub(super) struct Hall {
    ranges: Vec<Range>,
    buckets: Vec<Bucket>,
    /// Those found so far, apart and ascending.
    intervals: Vec<(i128, i128)>,
}

impl Hall {
    pub fn prune(&mut self, domains: &mut Domains, items: &[Item]) -> Flow {
        self.ranges.clear();
        for item in items {
            let var = item.term.as_var().map(|var| domains.representative(var));
            if let Some(var) = var.filter(|&var| domains.is_integer(var)) {
                let ((low, high), offset) = (domains.bounds(var), i128::from(item.offset));
                let (low, high) = (low.max(-FAR) + offset, high.min(FAR) + offset);
                self.ranges.push(Range { low, high, var, offset, bucket: 0 });
            }
        }
        self.ranges.sort_unstable_by_key(|range| range.low);
        self.raise(domains, Side::Lower)?;
        self.ranges.reverse();
        self.ranges.iter_mut().for_each(|it| (it.low, it.high) = (-it.high, -it.low));
        self.raise(domains, Side::Upper)
    }

    fn find(&mut self, mut bucket: usize) -> usize {
        while self.buckets[bucket].next != bucket {
            self.buckets[bucket].next = self.buckets[self.buckets[bucket].next].next;
            bucket = self.buckets[bucket].next;
        }
        bucket
    }

    /// Moves each lower end past the interval that it lies in. The ranges come by those ends, and
    /// are left by their upper ones.
    fn raise(&mut self, domains: &mut Domains, side: Side) -> Flow {
        self.buckets.clear();
        self.intervals.clear();
        for range in &mut self.ranges {
            if self.buckets.last().is_none_or(|last| last.start < range.low) {
                let (start, next) = (range.low, self.buckets.len());
                self.buckets.push(Bucket { start, free: start, run: start, next });
            }
            range.bucket = self.buckets.len() - 1;
        }
        self.ranges.sort_unstable_by_key(|range| range.high);
        for at in 0..self.ranges.len() {
            let range @ Range { low, high, var, offset, bucket } = self.ranges[at];
            let mut bucket = self.find(bucket);
            let Bucket { free, run, .. } = self.buckets[bucket];
            if free > high {
                let reason = self.reason(domains, side, (run, high), at + 1, None);
                return domains.fail(Atom::FALSE, reason);
            }
            let around = self.intervals.get(self.intervals.partition_point(|it| it.1 < low));
            if let Some(&interval) = around.filter(|it| it.0 <= low) {
                let reason = self.reason(domains, side, interval, at, Some(range));
                let bound = match side {
                    Side::Lower => !(interval.1 + 1 - offset),
                    Side::Upper => -(interval.1 + 1) - offset,
                };
                domains.tighten_far(var, side, bound, reason)?;
            }
            self.buckets[bucket].free += 1;
            if self.buckets.get(bucket + 1).is_some_and(|next| next.start == free + 1) {
                self.buckets[bucket].next = bucket + 1;
                bucket = self.find(bucket);
                self.buckets[bucket].run = run;
            }
            if self.buckets[bucket].free == high + 1 {
                while self.intervals.pop_if(|it| it.0 >= run).is_some() {}
                self.intervals.push((run, high));
            }
        }
        Ok(())
    }

    /// That those of the first `count` ranges which lie in an interval do, and that another starts in it.
    fn reason(
        &self,
        domains: &mut Domains,
        side: Side,
        (first, last): (i128, i128),
        count: usize,
        other: Option<Range>,
    ) -> Reason {
        if domains.trail.level == Level::ROOT {
            return Reason::Given;
        }
        let atom = |range: &Range, towards: Side, end: i128| {
            let end = if side == Side::Lower { end } else { -end };
            bound_atom(domains, range.var, towards, end - range.offset)
        };
        let within = self.ranges[..count].iter().filter(|it| it.low >= first && it.high <= last);
        let atoms = within.flat_map(|it| [atom(it, side, first), atom(it, !side, last)]);
        let atoms: Vec<Atom> = atoms.chain(other.map(|it| atom(&it, side, first))).collect();
        domains.trail.because(atoms)
    }
}
