//! Finite sets of ground terms, with integer ranges left unexpanded.

use super::Term;

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Set {
    /// Inclusive and ascending, with a gap between neighbours.
    ranges: Vec<(i64, i64)>,
    /// The members that are not integers, ascending.
    others: Vec<Term>,
}

impl Set {
    /// The union of inclusive `ranges` and ground `terms`, given in any order.
    pub fn new(
        ranges: impl IntoIterator<Item = (i64, i64)>,
        terms: impl IntoIterator<Item = Term>,
    ) -> Self {
        let mut pieces: Vec<_> = ranges.into_iter().filter(|(low, high)| low <= high).collect();
        let mut set = Set::default();
        for term in terms {
            match term {
                Term::Int(value) => pieces.push((value, value)),
                other => set.others.push(other),
            }
        }
        set.others.sort();
        set.others.dedup();
        pieces.sort_unstable();
        for (low, high) in pieces {
            match set.ranges.last_mut() {
                Some((_, end)) if low <= end.saturating_add(1) => *end = high.max(*end),
                _ => set.ranges.push((low, high)),
            }
        }
        set
    }

    pub fn ranges(&self) -> &[(i64, i64)] {
        &self.ranges
    }

    /// The members that are not integers.
    pub fn others(&self) -> &[Term] {
        &self.others
    }

    pub fn is_empty(&self) -> bool {
        self.ranges.is_empty() && self.others.is_empty()
    }

    pub fn len(&self) -> u128 {
        let ints = self.ranges.iter().map(|&(low, high)| u128::from(high.abs_diff(low)) + 1);
        ints.sum::<u128>() + self.others.len() as u128
    }

    pub fn contains(&self, term: &Term) -> bool {
        match term {
            Term::Int(value) => {
                let at = self.ranges.partition_point(|(_, high)| high < value);
                self.ranges.get(at).is_some_and(|(low, _)| low <= value)
            }
            other => self.others.binary_search(other).is_ok(),
        }
    }

    /// The members, ascending.
    pub fn iter(&self) -> impl Iterator<Item = Term> + '_ {
        let ints = self.ranges.iter().flat_map(|&(low, high)| low..=high);
        ints.map(Term::Int).chain(self.others.iter().cloned())
    }

    #[must_use]
    pub fn union(&self, other: &Set) -> Set {
        let ranges = self.ranges.iter().chain(&other.ranges).copied();
        Set::new(ranges, self.others.iter().chain(&other.others).cloned())
    }

    #[must_use]
    pub fn intersection(&self, other: &Set) -> Set {
        self.difference(&self.difference(other))
    }

    #[must_use]
    pub fn difference(&self, other: &Set) -> Set {
        let mut ranges = Vec::new();
        for &(low, high) in &self.ranges {
            let mut start = Some(low);
            for &(from, to) in other.ranges.iter().filter(|&&(from, to)| from <= high && low <= to)
            {
                ranges.extend(start.filter(|&start| start < from).map(|start| (start, from - 1)));
                start = to.checked_add(1);
            }
            ranges.extend(start.filter(|&start| start <= high).map(|start| (start, high)));
        }
        let others = self.others.iter().filter(|term| !other.contains(term)).cloned().collect();
        Set { ranges, others }
    }
}

impl FromIterator<Term> for Set {
    fn from_iter<I: IntoIterator<Item = Term>>(terms: I) -> Self {
        Set::new([], terms)
    }
}
