//! What had become of a value by the time of some inference.

use crate::core::{Atom, Claim, Domains, Position, Value, VarId};

/// What an explanation makes of a value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Status {
    Left,
    /// It was gone by then, and the explanation need not say so yet.
    Lost,
    /// It makes the atom true, or the explanation says that it is gone.
    Cut,
}

impl Status {
    /// For a value of a variable, with its bit if that has a mask, when `atom` was inferred at a position.
    #[inline]
    pub fn of(
        domains: &Domains,
        var: VarId,
        (value, bit): (Value, u64),
        atom: Atom,
        at: Position,
    ) -> Self {
        let int = domains.as_int(value).unwrap_or(0);
        let satisfies = atom.concerns(var)
            && match atom.claim() {
                Claim::Within(mask) => mask & bit != 0,
                Claim::Bound(side, bound) => side.code(int) <= bound,
                Claim::Differs(other) => int != other,
                Claim::Equals(other) => int == other,
                Claim::Constant(truth) => truth,
            };
        let was_left = || match bit {
            0 if domains.admits_int(var, int) => true,
            0 => {
                let mut is_later = false;
                domains.causes(Atom::differs(var, int), &mut |cause, _| is_later = cause >= at);
                is_later
            }
            _ => domains.mask_before(var, at).0 & bit != 0,
        };
        match satisfies {
            true => Status::Cut,
            false if was_left() => Status::Left,
            false => Status::Lost,
        }
    }
}
