//! Statements about one variable: what reasons and clauses are made of.

use core::fmt;
use core::ops::Not;

use super::VarId;

/// An end of an integer variable's range.
///
/// A *bound* is kept so that less is tighter on both sides: an upper bound as it is, and a lower
/// bound `l` as `!l`, which is `-l - 1`. Unlike negation that cannot overflow, and `x <= y + c` adds
/// `c` to a bound in either direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Side {
    Upper = 0,
    Lower = 1,
}

impl Side {
    pub const BOTH: [Side; 2] = [Side::Upper, Side::Lower];

    /// The side that gives `factor * x` its least value.
    #[inline(always)]
    pub fn least(factor: i128) -> Side {
        if factor > 0 { Side::Lower } else { Side::Upper }
    }

    /// Turns a value into a bound on this side, and back.
    #[inline(always)]
    pub fn code(self, int: i64) -> i64 {
        int ^ -(self as i64)
    }
}

impl Not for Side {
    type Output = Side;

    #[inline(always)]
    fn not(self) -> Side {
        if self == Side::Upper { Side::Lower } else { Side::Upper }
    }
}

/// What an [`Atom`] says of its variable.
///
/// A variable whose domain is a mask has only `Within`, and any other has the rest. So no two
/// events ever say the same thing in different words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Claim {
    Bound(Side, i64),
    Within(u64),
    Equals(i64),
    Differs(i64),
    Constant(bool),
}

/// A [`Claim`] about a variable, in twelve bytes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(C, packed(4))]
pub(crate) struct Atom {
    /// The variable, above three bits for the kind of claim.
    pub(super) key: u32,
    pub(super) word: i64,
}

pub(super) const WITHIN: u32 = 2;
const EQUALS: u32 = 4;
const DIFFERS: u32 = 5;

impl Atom {
    pub const TRUE: Atom = Atom { key: 6, word: 0 };
    pub const FALSE: Atom = Atom { key: 7, word: 0 };

    #[inline(always)]
    fn new(var: VarId, kind: u32, word: i64) -> Atom {
        debug_assert!(var.0 < 1 << 29);
        Atom { key: var.0 << 3 | kind, word }
    }

    #[inline(always)]
    pub fn bound(var: VarId, side: Side, bound: i64) -> Atom {
        if bound == i64::MAX { Atom::TRUE } else { Atom::new(var, side as u32, bound) }
    }

    #[inline(always)]
    pub fn within(var: VarId, mask: u64) -> Atom {
        Atom::new(var, WITHIN, mask as i64)
    }

    #[inline(always)]
    pub fn differs(var: VarId, int: i64) -> Atom {
        Atom::new(var, DIFFERS, int)
    }

    #[inline(always)]
    pub fn constant(truth: bool) -> Atom {
        if truth { Atom::TRUE } else { Atom::FALSE }
    }

    /// Any variable at all, for a constant.
    #[inline(always)]
    pub fn var(self) -> VarId {
        VarId(self.key >> 3)
    }

    /// Whether it is about this variable.
    #[inline(always)]
    pub fn concerns(self, var: VarId) -> bool {
        self.var() == var && !matches!(self.claim(), Claim::Constant(_))
    }

    #[inline(always)]
    pub fn claim(self) -> Claim {
        match self.key & 7 {
            0 => Claim::Bound(Side::Upper, self.word),
            1 => Claim::Bound(Side::Lower, self.word),
            WITHIN => Claim::Within(self.word as u64),
            EQUALS => Claim::Equals(self.word),
            DIFFERS => Claim::Differs(self.word),
            kind => Claim::Constant(kind == Atom::TRUE.key),
        }
    }

    /// Whether this bound became false when the other side's moved from `old` to `new`.
    #[inline(always)]
    pub fn is_passed(self, old: i64, new: i64) -> bool {
        (new < !self.word) & (!self.word <= old)
    }

    /// Whether this mask became false when the variable's went from `old` to `new`.
    #[inline(always)]
    pub fn is_emptied(self, old: u64, new: u64) -> bool {
        (new & self.word as u64 == 0) & (old & self.word as u64 != 0)
    }

    /// The atom that holds when both do, if they are bounds on one side or masks of one variable.
    #[inline]
    pub fn and(self, other: Atom) -> Option<Atom> {
        match (self.claim(), other.claim()) {
            _ if self.key != other.key => None,
            (Claim::Bound(_, a), Claim::Bound(_, b)) => Some(Atom { word: a.min(b), ..self }),
            (Claim::Within(a), Claim::Within(b)) => Some(Atom::within(self.var(), a & b)),
            _ => (self == other).then_some(self),
        }
    }
}

impl Not for Atom {
    type Output = Atom;

    #[inline(always)]
    fn not(self) -> Atom {
        match self.key & 7 {
            0 | 1 => Atom { key: self.key ^ 1, word: !self.word - 1 },
            WITHIN => Atom { word: !self.word, ..self },
            _ => Atom { key: self.key ^ 1, ..self },
        }
    }
}

impl fmt::Debug for Atom {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let var = self.var().0;
        match self.claim() {
            Claim::Bound(Side::Upper, bound) => write!(f, "_{var} <= {bound}"),
            Claim::Bound(Side::Lower, bound) => write!(f, "_{var} >= {}", !bound),
            Claim::Within(mask) => write!(f, "_{var} in {mask:#x}"),
            Claim::Equals(int) => write!(f, "_{var} = {int}"),
            Claim::Differs(int) => write!(f, "_{var} != {int}"),
            Claim::Constant(truth) => write!(f, "{truth}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_negation_of_a_bound_is_the_next_value_on_the_other_side() {
        let x = VarId(3);
        for int in [i64::MIN, -1, 0, i64::MAX - 1] {
            let (below, above) =
                (Atom::bound(x, Side::Upper, int), Atom::bound(x, Side::Lower, !(int + 1)));
            assert_eq!((!below, !above), (above, below));
        }
        assert_eq!(!Atom::bound(x, Side::Lower, !i64::MIN), Atom::FALSE);
    }
}
