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
}
