//! Sets of ground terms, closed under intersection and complement.

use alloc::vec::Vec;

use super::Value;

/// The end of a range that has none.
pub(crate) const INFINITY: i128 = i128::MAX;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Values {
    /// Inclusive and ascending, with a gap between neighbours.
    pub(crate) ints: Vec<(i128, i128)>,
    /// Atoms and interned compound terms, ascending as words.
    pub(crate) others: Vec<Value>,
    /// Whether `others` lists the non-integers that are left out, rather than those that are in.
    pub(crate) open: bool,
}

impl Values {
    pub(crate) fn all() -> Values {
        Values { open: true, ..Values::range(-INFINITY, INFINITY) }
    }

    pub(crate) fn range(low: i128, high: i128) -> Values {
        let ints = (low <= high).then_some((low, high)).into_iter().collect();
        Values { ints, others: Vec::new(), open: false }
    }

    /// The set of some inclusive ranges and some constants that are not integers, in any order.
    pub(crate) fn new(mut ranges: Vec<(i64, i64)>, mut others: Vec<Value>) -> Values {
        others.sort_unstable();
        others.dedup();
        ranges.sort_unstable();
        let mut ints: Vec<(i128, i128)> = Vec::new();
        for (low, high) in ranges.into_iter().filter(|(low, high)| low <= high) {
            let (low, high) = (i128::from(low), i128::from(high));
            match ints.last_mut() {
                Some((_, end)) if low <= *end + 1 => *end = high.max(*end),
                _ => ints.push((low, high)),
            }
        }
        Values { ints, others, open: false }
    }

    /// Its integers, each with a number added.
    #[must_use]
    pub(crate) fn shifted(&self, by: i64) -> Values {
        let shift = |end: i128| if end.abs() == INFINITY { end } else { end + i128::from(by) };
        let ints = self.ints.iter().map(|&(low, high)| (shift(low), shift(high))).collect();
        Values { ints, others: Vec::new(), open: false }
    }

    #[must_use]
    pub(crate) fn complement(&self) -> Values {
        let mut ints = Vec::with_capacity(self.ints.len() + 1);
        let mut start = Some(-INFINITY);
        for &(low, high) in &self.ints {
            ints.extend(start.filter(|&start| start < low).map(|start| (start, low - 1)));
            start = high.checked_add(1);
        }
        ints.extend(start.map(|start| (start, INFINITY)));
        Values { ints, others: self.others.clone(), open: !self.open }
    }

    #[must_use]
    pub(crate) fn intersection(&self, other: &Values) -> Values {
        let (mut ints, mut i, mut j) = (Vec::new(), 0, 0);
        while let (Some(a), Some(b)) = (self.ints.get(i), other.ints.get(j)) {
            let (low, high) = (a.0.max(b.0), a.1.min(b.1));
            ints.extend((low <= high).then_some((low, high)));
            if a.1 < b.1 { i += 1 } else { j += 1 }
        }
        let open = self.open && other.open;
        let (closed, rest) = if other.open { (self, other) } else { (other, self) };
        let mut others = closed.others.clone();
        others.retain(|&value| open || rest.has_other(value));
        if open {
            others.extend(&rest.others);
            others.sort_unstable();
            others.dedup();
        }
        Values { ints, others, open }
    }

    pub(crate) fn union(sets: &[&Values]) -> Values {
        if let [only] = sets {
            return Values::clone(only);
        }
        let mut ints: Vec<_> = sets.iter().flat_map(|set| &set.ints).copied().collect();
        ints.sort_unstable();
        ints.dedup_by(|next, kept| {
            (next.0 <= kept.1.saturating_add(1)).then(|| kept.1 = kept.1.max(next.1)).is_some()
        });
        let (mut others, open): (Vec<Value>, _) = match sets.iter().find(|set| set.open) {
            Some(set) => (set.others.clone(), true),
            None => (sets.iter().flat_map(|set| &set.others).copied().collect(), false),
        };
        others.retain(|&it| !open || sets.iter().all(|set| !set.has_other(it)));
        others.sort_unstable();
        others.dedup();
        Values { ints, others, open }
    }

    /// A superset with at most so many ranges, and as many other terms listed.
    #[must_use]
    pub(crate) fn outline(&self, most: usize) -> Values {
        let ints =
            if self.ints.len() > most { Vec::from_iter(self.bounds()) } else { self.ints.clone() };
        match self.others.len() > most {
            true => Values { ints, others: Vec::new(), open: true },
            false => Values { ints, others: self.others.clone(), open: self.open },
        }
    }

    pub(crate) fn has_int(&self, int: i128) -> bool {
        let at = self.ints.partition_point(|&(_, high)| high < int);
        self.ints.get(at).is_some_and(|&(low, _)| low <= int)
    }

    pub(crate) fn has_other(&self, constant: Value) -> bool {
        self.others.binary_search(&constant).is_ok() != self.open
    }

    pub(crate) fn only_ints(&self) -> bool {
        !self.open && self.others.is_empty()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.only_ints() && self.ints.is_empty()
    }

    /// The least and the greatest integer.
    pub(crate) fn bounds(&self) -> Option<(i128, i128)> {
        Some((self.ints.first()?.0, self.ints.last()?.1))
    }

    /// The number of members, if it is finite.
    pub(crate) fn len(&self) -> Option<u128> {
        let endless = self.bounds().is_some_and(|(low, high)| low == -INFINITY || high == INFINITY);
        let ints = self.ints.iter().map(|&(low, high)| high.abs_diff(low) + 1);
        (!self.open && !endless).then(|| ints.sum::<u128>() + self.others.len() as u128)
    }

    pub(crate) fn ranges(&self) -> &[(i128, i128)] {
        &self.ints
    }

    /// The non-integers that are listed, and whether they are the ones left out.
    pub(crate) fn listed(&self) -> (&[Value], bool) {
        (&self.others, self.open)
    }
}
