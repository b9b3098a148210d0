//! The rules of a recursive predicate that few readers would look for.
//!
//! They are valid and they run. But that two lists differ seldom prunes, and neither does a rule for
//! a call that has a list where its items go.

use super::{Mined, Miner};
use crate::logic::{Constraint, Primitive, Term};
use crate::mine::samples::Kind as Sample;
use crate::rules::{Kind, Rule};

impl Miner<'_, '_> {
    /// Marks the minor rules, and makes one of the minor conclusions of any other.
    pub(super) fn set_minor_apart(&mut self, all: Vec<Mined>) -> Vec<Mined> {
        let is_listed = !self.task.lhs.listed.is_empty() || !self.task.rhs.listed.is_empty();
        let call = self
            .task
            .plain_call()
            .filter(|it| !is_listed && self.prover.definitions()[it.pred].unbounded);
        let Some(kinds) = call.map(|it| self.prover.samples(it.pred).kinds.clone()) else {
            return all;
        };
        let kind = |term: &Term| match term {
            Term::Var(var) => kinds.get(var.index()).cloned(),
            _ => Some(Sample::of(term)),
        };
        let is_mixed = |it: &Constraint| match it.as_primitive() {
            Some(Primitive::Eq(a, b) | Primitive::Ne(a, b)) => {
                kind(a).zip(kind(b)).is_some_and(|(a, b)| !a.is_like(&b))
            }
            _ => false,
        };
        let differs = |it: &Constraint, may_be_constant: bool| match it.as_primitive() {
            Some(Primitive::Ne(a, b)) => {
                kind(a).is_some_and(|it| it.functor().is_some())
                    && (may_be_constant || !b.is_ground() && !a.is_ground())
            }
            _ => false,
        };
        // As in `T != [] | T = [_|_]`, which only says that `T` is a list.
        let is_typing = |lhs: &[Constraint], it: &Constraint| {
            match it.as_primitive() {
            Some(Primitive::Eq(var, Term::Compound(..))) => lhs.iter().any(|guard| {
                matches!(guard.as_primitive(), Some(Primitive::Ne(own, end)) if own == var && end.is_ground())
            }),
            _ => false,
        }
        };
        let mut sorted = Vec::new();
        for mut mined in all {
            let Some(Rule { kind, lhs, rhs }) = mined.propagation.clone() else { continue };
            let (minor, telling): (Vec<_>, Vec<_>) = rhs
                .into_iter()
                .partition(|it| is_mixed(it) || differs(it, true) || is_typing(&lhs, it));
            let is_plain = kind == Kind::Propagation && mined.simplification.is_none();
            mined.is_minor = lhs.iter().any(|it| is_mixed(it) || differs(it, false))
                || is_plain && telling.is_empty();
            if is_plain && !mined.is_minor && !minor.is_empty() {
                sorted.push(Mined::new(Rule { kind, lhs: lhs.clone(), rhs: telling }));
                mined = Mined { is_minor: true, ..Mined::new(Rule { kind, lhs, rhs: minor }) };
            }
            sorted.push(mined);
        }
        sorted
    }
}
