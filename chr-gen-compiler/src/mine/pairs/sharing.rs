//! The ways in which two calls can share arguments, and which of them are worth a look.
//!
//! The arguments of both calls are numbered in one row, as *places*: the first call's, then the second's.

use crate::mine::samples::Kind;

/// Each argument of the first call that is also one of the second, ascending.
pub type Sharing = Vec<(usize, usize)>;

/// Every way for arguments that are alike to be shared, the fewest first.
pub fn all(first: &[Kind], second: &[Kind]) -> Vec<Sharing> {
    let mut all: Vec<Sharing> = vec![Vec::new()];
    for (a, kind) in first.iter().enumerate() {
        for (at, b) in (0..all.len()).flat_map(|at| (0..second.len()).map(move |b| (at, b))) {
            if kind.is_like(&second[b]) && all[at].iter().all(|it| it.1 != b) {
                all.push([&all[at][..], &[(a, b)]].concat());
            }
        }
    }
    all.sort_by_key(|it| (it.len(), it.iter().filter(|(a, b)| a != b).count()));
    all
}

/// The same arguments in the same places.
pub fn key(positions: impl IntoIterator<Item = usize>) -> Sharing {
    positions.into_iter().map(|at| (at, at)).collect()
}

/// The same, seen from the second call.
pub fn flipped(sharing: &Sharing) -> Sharing {
    sorted(sharing.iter().map(|&(a, b)| (b, a)))
}

pub fn sorted(pairs: impl IntoIterator<Item = (usize, usize)>) -> Sharing {
    let mut sharing = Vec::from_iter(pairs);
    sharing.sort_unstable();
    sharing
}

/// Each two arguments of a predicate that are alike, and whether no third is.
fn twins(kinds: &[Kind]) -> impl Iterator<Item = (usize, usize, bool)> {
    let pairs = (0..kinds.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
    let alike = pairs.filter(|&(a, b)| kinds[a].is_like(&kinds[b]));
    alike.map(|(a, b)| (a, b, kinds.iter().filter(|it| it.is_like(&kinds[a])).count() == 2))
}

/// Two calls with two arguments swapped: for antisymmetry, and for commutativity with a result apart.
pub fn swaps(kinds: &[Kind]) -> Vec<Sharing> {
    let of_twins = |(a, b, are_alone): (usize, usize, bool)| {
        let others = Vec::from_iter((0..kinds.len()).filter(|&at| at != a && at != b));
        let without = |result| {
            sorted(
                key(others.iter().copied().filter(|&at| Some(at) != result))
                    .into_iter()
                    .chain([(a, b), (b, a)]),
            )
        };
        others
            .iter()
            .copied()
            .map(Some)
            .chain(are_alone.then_some(None))
            .map(without)
            .collect::<Vec<_>>()
    };
    twins(kinds).flat_map(of_twins).collect()
}

/// Two calls of which one goes on where the other ends, each with the arguments that are their ends.
pub fn chains(kinds: &[Kind]) -> impl Iterator<Item = (Sharing, [usize; 2])> {
    twins(kinds).filter(|it| it.2).map(|(a, b, _)| {
        let others = key((0..kinds.len()).filter(|&at| at != a && at != b));
        (sorted(others.into_iter().chain([(b, a)])), [a, b])
    })
}

/// For each place, the first that is known to be equal to it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Classes(pub Vec<usize>);

impl Classes {
    pub fn new(arities: [usize; 2], sharing: &Sharing) -> Classes {
        let mut classes = Classes((0..arities[0] + arities[1]).collect());
        sharing.iter().for_each(|&(a, b)| _ = classes.merge(a, arities[0] + b));
        classes
    }

    /// Says whether they were apart.
    pub fn merge(&mut self, a: usize, b: usize) -> bool {
        let (kept, gone) = (self.0[a].min(self.0[b]), self.0[a].max(self.0[b]));
        self.0.iter_mut().filter(|it| **it == gone).for_each(|it| *it = kept);
        kept != gone
    }
}
