//! Sets of candidates or of witnesses.

const WORD: usize = u128::BITS as usize;

/// A set of small numbers. The first word is inline, so that most sets allocate nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Bits {
    low: u128,
    /// Does not end in zero.
    high: Vec<u128>,
}

impl Bits {
    /// The numbers `0..count`.
    pub fn below(count: usize) -> Bits {
        let word = |start: usize| u128::MAX >> (start + WORD).saturating_sub(count);
        let mut words = (0..count).step_by(WORD).map(word);
        Bits { low: words.next().unwrap_or(0), high: words.collect() }
    }

    pub fn is_empty(&self) -> bool {
        self.low == 0 && self.high.is_empty()
    }

    pub fn len(&self) -> usize {
        self.high.iter().fold(self.low.count_ones(), |sum, word| sum + word.count_ones()) as usize
    }

    pub fn contains(&self, number: usize) -> bool {
        let word = match number / WORD {
            0 => self.low,
            at => self.high.get(at - 1).copied().unwrap_or(0),
        };
        (word >> (number % WORD)) & 1 == 1
    }

    pub fn insert(&mut self, number: usize) {
        let bit = 1 << (number % WORD);
        match number / WORD {
            0 => self.low |= bit,
            at => {
                self.high.resize(self.high.len().max(at), 0);
                self.high[at - 1] |= bit;
            }
        }
    }

    #[must_use]
    pub fn with(&self, number: usize) -> Bits {
        let mut bits = self.clone();
        bits.insert(number);
        bits
    }

    #[must_use]
    pub fn without(&self, number: usize) -> Bits {
        self.difference(&Bits::default().with(number))
    }

    pub fn is_subset(&self, other: &Bits) -> bool {
        self.low & !other.low == 0
            && (self.high.is_empty()
                || self.high.len() <= other.high.len()
                    && self.high.iter().zip(&other.high).all(|(a, b)| a & !b == 0))
    }

    pub fn meets(&self, other: &Bits) -> bool {
        self.low & other.low != 0
            || !self.high.is_empty() && self.high.iter().zip(&other.high).any(|(a, b)| a & b != 0)
    }

    pub fn add_all(&mut self, other: &Bits) {
        self.low |= other.low;
        if !other.high.is_empty() {
            self.high.resize(self.high.len().max(other.high.len()), 0);
            self.high.iter_mut().zip(&other.high).for_each(|(a, b)| *a |= b);
        }
    }

    #[must_use]
    pub fn union(&self, other: &Bits) -> Bits {
        let mut bits = self.clone();
        bits.add_all(other);
        bits
    }

    #[must_use]
    pub fn intersection(&self, other: &Bits) -> Bits {
        self.filtered(other, 0)
    }

    #[must_use]
    pub fn difference(&self, other: &Bits) -> Bits {
        self.filtered(other, u128::MAX)
    }

    /// The members whose bit in `other`, flipped by `flip`, is set.
    fn filtered(&self, other: &Bits, flip: u128) -> Bits {
        let mut high = Vec::new();
        if !self.high.is_empty() {
            let word =
                |(at, word): (usize, &u128)| word & (other.high.get(at).unwrap_or(&0) ^ flip);
            high.extend(self.high.iter().enumerate().map(word));
            while high.pop_if(|word| *word == 0).is_some() {}
        }
        Bits { low: self.low & (other.low ^ flip), high }
    }

    /// The members, ascending.
    pub fn iter(&self) -> Members<'_> {
        Members { word: self.low, start: 0, rest: &self.high }
    }
}

impl FromIterator<usize> for Bits {
    fn from_iter<I: IntoIterator<Item = usize>>(numbers: I) -> Bits {
        let mut bits = Bits::default();
        numbers.into_iter().for_each(|number| bits.insert(number));
        bits
    }
}

#[derive(Clone)]
pub struct Members<'a> {
    word: u128,
    start: usize,
    rest: &'a [u128],
}

impl Iterator for Members<'_> {
    type Item = usize;

    fn next(&mut self) -> Option<usize> {
        while self.word == 0 {
            let [word, rest @ ..] = self.rest else { return None };
            *self = Members { word: *word, start: self.start + WORD, rest };
        }
        let number = self.start + self.word.trailing_zeros() as usize;
        self.word &= self.word - 1;
        Some(number)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::Bits;

    #[test]
    fn agrees_with_a_plain_set_across_words() {
        let samples = [&[][..], &[0, 127], &[5, 128], &[127, 128, 400], &[400], &[0, 5, 128, 400]];
        for (a, b) in samples.iter().flat_map(|a| samples.iter().map(move |b| (a, b))) {
            let [x, y] = [a, b].map(|it| it.iter().copied().collect::<Bits>());
            let [a, b] = [a, b].map(|it| it.iter().copied().collect::<BTreeSet<_>>());
            assert_eq!(x.union(&y), a.union(&b).copied().collect());
            assert_eq!(x.intersection(&y), a.intersection(&b).copied().collect());
            assert_eq!(x.difference(&y), a.difference(&b).copied().collect());
            assert_eq!((x.is_subset(&y), x.meets(&y)), (a.is_subset(&b), !a.is_disjoint(&b)));
            assert_eq!(x.iter().collect::<BTreeSet<_>>(), a);
        }
        for count in [0, 1, 128, 129, 256] {
            assert_eq!(Bits::below(count), (0..count).collect());
        }
    }
}
