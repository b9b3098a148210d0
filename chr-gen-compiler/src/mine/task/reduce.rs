//! The removal of redundant rules and redundant conclusions.

use super::closure::{Implication, Using};
use super::{Bits, Miner};
use crate::logic::{Primitive, Relation, Term};

impl Miner<'_, '_> {
    /// Drops each rule that the others derive, the most specific first.
    ///
    /// Right-hand sides are still whole here, so a rule that stays can stand in for more others.
    pub(super) fn drop_redundant(&mut self, rules: &mut Vec<Implication>) {
        for at in (0..rules.len()).rev() {
            if self.is_spent() {
                return;
            }
            let rule = rules.remove(at);
            if !self.derives(rules, &rule.lhs, rule.rhs.as_ref()) {
                rules.insert(at, rule);
            }
        }
    }

    /// Drops from one rule the conclusions that the solver reaches without them.
    pub(super) fn trim(&mut self, rules: &mut [Implication], at: usize) {
        let (lhs, Some(whole)) = (rules[at].lhs.clone(), rules[at].rhs.clone()) else { return };
        let mut rhs = self.beyond(&lhs, &whole);
        for candidate in self.least_telling_first(&rhs) {
            let fewer = rhs.without(candidate);
            rules[at].rhs = Some(fewer.clone());
            if !self.is_spent() && self.derives(rules, &lhs, Some(&whole)) {
                rhs = fewer;
            }
        }
        rules[at].rhs = Some(rhs);
    }

    /// Few members of `whole` from which, with `lhs`, the store alone sees the others.
    pub(super) fn essential(&mut self, lhs: &Bits, whole: &Bits) -> Bits {
        let lhs = self.primitives(lhs);
        let mut rhs = self.beyond(&lhs, whole);
        for candidate in self.least_telling_first(&rhs) {
            let fewer = rhs.without(candidate);
            if self.store_sees(&lhs.union(&fewer), whole) {
                rhs = fewer;
            }
        }
        rhs
    }

    pub(super) fn store_sees(&mut self, given: &Bits, wanted: &Bits) -> bool {
        self.close(given, Using::Primitives).is_some_and(|closed| wanted.is_subset(&closed))
    }

    /// The members of `whole` that the store does not see in `lhs` alone.
    fn beyond(&mut self, lhs: &Bits, whole: &Bits) -> Bits {
        whole.difference(&self.close(lhs, Using::Primitives).unwrap_or_else(|| lhs.clone()))
    }

    /// Whether the rules derive `rhs`, or failure if there is none.
    fn derives(&mut self, rules: &[Implication], lhs: &Bits, rhs: Option<&Bits>) -> bool {
        self.prover.forest.steps += 1;
        let derived = self.derive(rules, lhs, rhs);
        derived.is_none_or(|derived| rhs.is_some_and(|rhs| rhs.is_subset(&derived)))
    }

    pub(super) fn least_telling_first(&self, set: &Bits) -> Vec<usize> {
        let rank = |primitive: &Primitive| match primitive {
            Primitive::Ne(..) | Primitive::NotIn(..) | Primitive::Compare(_, Relation::Ne, _) => 0,
            Primitive::In(..) | Primitive::Integer(_) | Primitive::Unlike(..) => 1,
            Primitive::Compare(_, Relation::Le | Relation::Ge, _) => 2,
            Primitive::Compare(_, Relation::Lt | Relation::Gt, _) => 3,
            Primitive::Compare(_, Relation::Eq, _) => 4,
            Primitive::Eq(Term::Var(_), Term::Var(_)) => 6,
            Primitive::Eq(left, right) if left.is_ground() || right.is_ground() => 7,
            Primitive::Eq(..) => 5,
        };
        let mut order: Vec<usize> = set.iter().collect();
        order.reverse();
        order.sort_by_key(|&at| self.candidates.all[at].constraint.as_primitive().map(rank));
        order
    }
}
