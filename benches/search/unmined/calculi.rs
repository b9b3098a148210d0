//! The calculi of the `intervals` example.

use chr_gen::Solver;
use chr_gen::prelude::*;

use crate::calculus::{self, Calculus};
use crate::deadline::Deadline;
use crate::decide;
use crate::network::Network;

chr_solver! { pub mod allen; include "search/unmined/allen.chrgen" }
chr_solver! {
    pub mod rcc8;
    include "intervals/rcc8.chrgen";
    base { compose(R, S, T) }; candidates {};
    base { converse(R, S) }; candidates {};
    options { allow = no_rules };
}

/// Makes a calculus of the sort that has the same name as one in the example.
macro_rules! calculus {
    ($module:ident, $sort:ident, $identity:ident) => {
        impl Calculus for $module::$sort {
            type Constraint = $module::Constraint;
            const NAME: &str = calculus::$sort::NAME;
            const WORDS: &[&str] = calculus::$sort::WORDS;
            const RELATIONS: &[Self] = Self::ALL;
            const IDENTITY: Self = Self::$identity;

            fn compose(ab: Var<Self>, bc: Var<Self>, ac: Var<Self>) -> Self::Constraint {
                $module::compose(ab, bc, ac)
            }

            fn converse(ab: Var<Self>, ba: Var<Self>) -> Self::Constraint {
                $module::converse(ab, ba)
            }
        }
    };
}

calculus!(allen, Allen, Equals);
calculus!(rcc8, Rcc8, Eq);

pub fn is_consistent<R: Calculus>(
    network: &Network<R>,
    deadline: &mut Deadline,
) -> Result<bool, Error> {
    let mut s = Solver::new();
    match decide::post(&mut s, network) {
        Ok(pairs) => Ok(s.search(&pairs).stop_when(|| deadline.has_passed()).first()?.is_some()),
        Err(Error::Inconsistent) => Ok(false),
        Err(error) => Err(error),
    }
}
