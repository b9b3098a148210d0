//! The roster's shifts. A predicate with no candidates lays no steps, so its week is the flat one.

#[path = "../models/flat_week.rs"]
#[allow(clippy::duplicate_mod, reason = "it is for another solver")]
mod flat;

use chr_gen::prelude::*;

pub use flat::post;

chr_solver! {
    pub mod shifts;
    program {
        type shift = off | early | late | night.

        pred may_follow(shift, shift).
        may_follow(_, off). may_follow(off, _). may_follow(early, _).
        may_follow(late, late). may_follow(late, night).
        may_follow(night, night).
    };
    base { may_follow(A, B) }; candidates {};
    options { allow = no_rules };
}
