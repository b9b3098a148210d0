//! The two calculi, and the words that network files have for their relations.

use chr_gen::prelude::*;
use chr_gen::{Program, Sort};

chr_solver! { pub mod allen; include "intervals/allen.chrgen" }
chr_solver! { pub mod rcc8; include "intervals/rcc8.chrgen" }

pub use allen::Allen;
pub use rcc8::Rcc8;

/// A set of base relations, exactly one of which holds between any two things.
pub trait Calculus: Sort + Copy + PartialEq + 'static {
    type Constraint: Program;
    const NAME: &str;
    /// In the order declared.
    const WORDS: &[&str];
    const RELATIONS: &[Self];
    const IDENTITY: Self;

    fn compose(ab: Var<Self>, bc: Var<Self>, ac: Var<Self>) -> Self::Constraint;
    fn converse(ab: Var<Self>, ba: Var<Self>) -> Self::Constraint;

    /// Whether a set of relations is in a class for which propagation alone decides a network.
    fn is_tractable(set: &[Self]) -> bool;

    fn named(word: &str) -> Option<Self> {
        let at = Self::WORDS.iter().position(|known| known.eq_ignore_ascii_case(word))?;
        Some(Self::RELATIONS[at])
    }
}

impl Calculus for Allen {
    type Constraint = allen::Constraint;
    const NAME: &str = "Allen's algebra";
    const WORDS: &[&str] = &["<", ">", "d", "di", "o", "oi", "m", "mi", "s", "si", "f", "fi", "="];
    const RELATIONS: &[Self] = Allen::ALL;
    const IDENTITY: Self = Allen::Equals;

    fn compose(ab: Var<Self>, bc: Var<Self>, ac: Var<Self>) -> Self::Constraint {
        allen::compose(ab, bc, ac)
    }

    fn converse(ab: Var<Self>, ba: Var<Self>) -> Self::Constraint {
        allen::converse(ab, ba)
    }

    /// Nebel and Bürckert's ORD-Horn class, as Ligozat describes it: the set's convex hull adds only
    /// relations of lower dimension.
    fn is_tractable(set: &[Self]) -> bool {
        let Some(first) = set.first() else { return true };
        let (mut low, mut high, mut dimension) = (first.zones(), first.zones(), 0);
        for relation in set {
            let [start, end] = relation.zones();
            low = [low[0].min(start), low[1].min(end)];
            high = [high[0].max(start), high[1].max(end)];
            dimension = dimension.max(relation.dimension());
        }
        let in_hull = |it: &Allen| (0..2).all(|at| (low[at]..=high[at]).contains(&it.zones()[at]));
        Allen::ALL.iter().all(|it| it.dimension() < dimension || !in_hull(it) || set.contains(it))
    }
}

impl Allen {
    /// Where the first interval starts and ends, if the second runs from 1 to 3.
    fn zones(self) -> [u8; 2] {
        match self {
            Allen::Before => [0, 0],
            Allen::Meets => [0, 1],
            Allen::Overlaps => [0, 2],
            Allen::FinishedBy => [0, 3],
            Allen::Contains => [0, 4],
            Allen::Starts => [1, 2],
            Allen::Equals => [1, 3],
            Allen::StartedBy => [1, 4],
            Allen::During => [2, 2],
            Allen::Finishes => [2, 3],
            Allen::OverlappedBy => [2, 4],
            Allen::MetBy => [3, 4],
            Allen::After => [4, 4],
        }
    }

    /// How many of the first interval's endpoints are free to move.
    fn dimension(self) -> usize {
        self.zones().iter().filter(|&zone| zone % 2 == 0).count()
    }
}

impl Calculus for Rcc8 {
    type Constraint = rcc8::Constraint;
    const NAME: &str = "RCC-8";
    const WORDS: &[&str] = &["DC", "EC", "PO", "TPP", "NTPP", "TPPI", "NTPPI", "EQ"];
    const RELATIONS: &[Self] = Rcc8::ALL;
    const IDENTITY: Self = Rcc8::Eq;

    fn compose(ab: Var<Self>, bc: Var<Self>, ac: Var<Self>) -> Self::Constraint {
        rcc8::compose(ab, bc, ac)
    }

    fn converse(ab: Var<Self>, ba: Var<Self>) -> Self::Constraint {
        rcc8::converse(ab, ba)
    }

    /// Renz and Nebel's class H8.
    fn is_tractable(set: &[Self]) -> bool {
        let has = |relation| set.contains(&relation);
        let sides = [[Rcc8::Tpp, Rcc8::Ntpp], [Rcc8::Tppi, Rcc8::Ntppi]].map(|side| side.map(has));
        let skips_overlap = !has(Rcc8::Po) && sides.iter().all(|side| side.contains(&true));
        let skips_touching = has(Rcc8::Eq) && sides.contains(&[false, true]);
        !skips_overlap && !skips_touching
    }
}
