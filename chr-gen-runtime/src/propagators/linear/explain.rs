//! Why a sum narrowed a variable.

use alloc::vec::Vec;

use super::{Linear, Sum, Sums, fits};
use crate::core::signature::Relation;
use crate::core::{Atom, Domains, Position, Side, SumId, VarId};

/// An inequality when it was posted.
pub(super) struct Origin {
    /// For each term, the bound that gave it its least value.
    bounds: Vec<i64>,
    /// The least value of the whole at those bounds, if it can be worked with.
    least: Option<i128>,
}

impl Origin {
    pub fn new(domains: &Domains, linear: &Linear) -> Origin {
        let bounds: Vec<_> = linear
            .terms
            .iter()
            .map(|&(factor, var)| domains.bound(var, Side::least(factor)))
            .collect();
        let least = linear.terms.iter().zip(&bounds).try_fold(
            linear.constant,
            |sum, (&(factor, _), &bound)| {
                fits(sum.checked_add(factor.checked_mul(Side::least(factor).code(bound).into())?))
                    .ok()
            },
        );
        Origin { bounds, least }
    }
}

/// A term whose least value has risen since.
struct Raised {
    gain: i128,
    made: Position,
    factor: i128,
    var: VarId,
    bound: i64,
    /// Whether it had a least value to fall back on.
    was_bounded: bool,
}

impl Sums {
    /// The atoms that made an inequality infer `atom` at a position. Slack that the inference did
    /// not need goes to leaving out the bounds that add least, and then to weakening the latest.
    pub fn explain(
        &self,
        domains: &Domains,
        id: SumId,
        atom: Atom,
        at: Position,
        out: &mut Vec<Atom>,
    ) {
        let Sum { linear, condition, origin: Some(origin), .. } = &self.all[id] else {
            unreachable!("a sum that simplifies is in no model");
        };
        debug_assert_eq!(linear.relation, Relation::Le);
        let (mut surplus, mut raised) = (origin.least.map(|least| least - 1), Vec::new());
        for (&(factor, var), &first) in linear.terms.iter().zip(&origin.bounds) {
            let (side, is_inferred) = (Side::least(factor), atom.concerns(var));
            let (bound, made) = match is_inferred {
                true => (!domains.bound_implying(atom, !side) - 1, Position::NONE),
                false if domains.bound(var, side) == first => continue,
                false => domains.bound_before(var, side, at),
            };
            let gain = factor.abs().saturating_mul(i128::from(first) - i128::from(bound));
            surplus = surplus.and_then(|sum| fits(sum.checked_add(gain)).ok());
            if gain > 0 && made != Position::NONE {
                raised.push(Raised {
                    gain,
                    made,
                    factor,
                    var,
                    bound,
                    was_bounded: first != i64::MAX,
                });
            }
        }
        debug_assert!(surplus.is_none_or(|surplus| surplus >= 0), "the sum implies {atom:?}");
        if let Some(mut surplus @ 1..) = surplus {
            raised.sort_unstable_by_key(|it| (it.gain, core::cmp::Reverse(it.made)));
            raised.retain(|it| {
                let is_needed = it.gain > surplus || !it.was_bounded;
                surplus -= if is_needed { 0 } else { it.gain };
                is_needed
            });
            if let Some(Raised { factor, bound, .. }) = raised.iter_mut().max_by_key(|it| it.made) {
                *bound =
                    (i128::from(*bound) + surplus / factor.abs()).min((i64::MAX - 1).into()) as i64;
            }
        }
        out.extend(
            raised.iter().map(|it| domains.bound_atom(it.var, Side::least(it.factor), it.bound)),
        );
        if atom == Atom::FALSE || !condition.concerns(atom.var()) {
            out.push(*condition);
        }
    }
}
