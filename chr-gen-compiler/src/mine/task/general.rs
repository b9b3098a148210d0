//! General propagation rules, which have a call on the right, and splitting rules.

use super::search::Generator;
use super::{Bits, Derivation, Mined, Miner, Mode};
use crate::logic::{Call, Constraint, Primitive, Term, VarId};
use crate::mine::prove::Verdict;
use crate::rules::Kind;
use crate::tabling::Bound;

/// The most candidates on the left of a general or splitting rule that `auto` proposes.
const LONGEST_AUTOMATIC: usize = 1;
/// How many pairs of alternatives can be looked over for the price of one step.
const PAIRS_PER_STEP: usize = 64;

impl Miner<'_, '_> {
    pub(super) fn general_rules(&mut self, generators: &[Generator]) -> Vec<Mined> {
        let mut found: Vec<(&Bits, usize)> = Vec::new();
        let mut mined = Vec::new();
        for generator in generators {
            let Generator { lhs, derived, valid, .. } = generator;
            let Some(applicable) = self.candidates.applicable(&self.base, lhs) else { continue };
            for at in self.candidates.calls.intersection(&applicable).iter() {
                let listed = self.candidates.all[at].listed;
                if !listed && (lhs.len() > LONGEST_AUTOMATIC || self.is_spent()) {
                    continue;
                }
                let says_the_same =
                    |other| other == at || (!listed && self.is_rearranged(other, at));
                if found
                    .iter()
                    .any(|&(earlier, other)| earlier.is_subset(derived) && says_the_same(other))
                    || !self.follows(generator, at)
                {
                    continue;
                }
                found.push((lhs, at));
                let (whole, calls) =
                    (valid.intersection(&self.candidates.right), Bits::default().with(at));
                let is_simpler = self.simplifies() && self.may_replace_base(at);
                mined.push(Mined {
                    simplification: is_simpler
                        .then(|| self.simplification(lhs, &whole, &calls))
                        .flatten(),
                    derivation: if listed { Derivation::Listed } else { Derivation::Automatic },
                    ..Mined::new(self.rule(Kind::Propagation, lhs, &calls))
                });
            }
        }
        mined
    }

    fn call(&self, at: usize) -> Option<&Call> {
        self.candidates.all[at].constraint.as_call()
    }

    /// Whether two calls differ only in the order of their arguments.
    fn is_rearranged(&self, first: usize, second: usize) -> bool {
        let contents = |at| {
            let call = self.call(at)?;
            let mut variables = VarId::all_in(&call.args);
            variables.sort_unstable();
            Some((call.pred, variables))
        };
        contents(first) == contents(second)
    }

    /// Whether, given the equations that follow, the call is on the left already, or is an automatic
    /// one whose arguments are no longer distinct variables.
    fn is_degenerate(&self, generator: &Generator, at: usize) -> bool {
        let mut store = self.store.clone();
        let known = generator.derived.iter().map(|at| &self.candidates.all[at]);
        let plain = known.filter(|it| it.existential.is_empty());
        if !plain.filter_map(|it| it.constraint.as_primitive()).all(|it| store.post(it)) {
            return true;
        }
        let resolved = |call: &Call| {
            let args = call.args.iter().map(|arg| store.resolve(arg)).collect::<Option<_>>()?;
            Some(Call { pred: call.pred, args })
        };
        let Some(call) = self.call(at).and_then(resolved) else { return true };
        let lhs = self.base.iter().chain(self.candidates.constraints(&generator.lhs));
        let is_plain = VarId::all_in(&call.args).into_iter().map(Term::Var).eq(call.args.clone());
        lhs.filter_map(Constraint::as_call).filter_map(resolved).any(|head| head == call)
            || !(is_plain || self.candidates.all[at].listed)
    }

    fn follows(&mut self, generator: &Generator, call: usize) -> bool {
        let lhs = &generator.lhs;
        let extent = self.witnesses.extent(lhs);
        let deadline = self.deadline.max(self.prover.forest.steps + self.prover.limits.steps);
        match self.witnesses.all_meet(&extent, call, &self.candidates, self.prover, deadline) {
            Some(false) => false,
            _ if self.is_degenerate(generator, call) => false,
            Some(true) if self.witnesses.are_all => true,
            _ => {
                // Between recursive predicates, a call is proved in a few steps or not at all.
                let recurs = |it: &Call| self.prover.definitions()[it.pred].unbounded;
                let calls = [self.task.plain_call(), self.call(call)];
                if !self.candidates.all[call].listed
                    && calls.iter().all(|it| it.is_some_and(recurs))
                {
                    self.doubts.entry(vec![call]).or_insert((1, Bound::Steps));
                }
                !self.is_spent() && self.test(lhs, &[call], &mut Vec::new()) == Verdict::Valid
            }
        }
    }

    /// Whether a call is simple enough to stand in for the base: it must not trade tables for
    /// clauses, and an automatic one must have fewer arguments.
    fn may_replace_base(&self, at: usize) -> bool {
        let Some(call) = self.call(at) else { return false };
        let heads = self.base.iter().filter_map(Constraint::as_call);
        let is_table = |call: &Call| self.prover.definitions()[call.pred].rows.is_some();
        let width: usize = heads.clone().map(|head| head.args.len()).sum();
        (is_table(call) || !heads.clone().all(is_table))
            && (self.candidates.all[at].listed || call.args.len() < width)
    }

    /// The rules `C ==> d1 ; d2` in which neither alternative follows alone and the base matters.
    pub(super) fn splitting_rules(&mut self, generators: &[Generator]) -> Vec<Mined> {
        let mut found: Vec<(&Bits, [usize; 2])> = Vec::new();
        let mut failing = Vec::new();
        let is_automatic = self.mode == Mode::Scaled;
        for Generator { lhs, derived, valid, .. } in generators {
            let Some(applicable) = self.candidates.applicable(&self.base, lhs) else { continue };
            if is_automatic && lhs.len() > LONGEST_AUTOMATIC {
                break;
            }
            let open = self.candidates.right.intersection(&applicable).difference(valid);
            let mut order = self.least_telling_first(&open);
            order.reverse();
            for (count, &second) in order.iter().enumerate() {
                if self.is_spent() {
                    break;
                }
                self.prover.forest.steps += 1 + (count / PAIRS_PER_STEP) as u64;
                let against = self.witnesses.failing(&self.witnesses.extent(lhs), second);
                for &first in &order[..count] {
                    let pair = [first.min(second), first.max(second)];
                    // A choice between values is worth stating even where a vaguer rule implies it.
                    let is_implied_by = |&(earlier, other): &(&Bits, [usize; 2])| {
                        let may_yield = is_automatic
                            && (earlier == lhs || !pair.iter().all(|&at| self.fixes_value(at)));
                        earlier.is_subset(derived)
                            && (other == pair || (may_yield && self.is_weaker(lhs, pair, other)))
                    };
                    if !self.witnesses.failing(&against, first).is_empty() || self.is_spent() {
                        continue;
                    }
                    let is_implied = found.iter().any(is_implied_by);
                    self.prover.forest.steps += (found.len() / PAIRS_PER_STEP) as u64;
                    if is_implied || self.follows_by_theory(valid, &pair) {
                        continue;
                    }
                    if self.test(lhs, &pair, &mut failing) == Verdict::Valid {
                        found.push((lhs, pair));
                    }
                }
            }
        }
        let rule = |(lhs, pair): (&Bits, [usize; 2])| {
            self.rule(Kind::Splitting, lhs, &pair.into_iter().collect())
        };
        found.into_iter().map(rule).map(Mined::new).collect()
    }

    fn fixes_value(&self, at: usize) -> bool {
        matches!(self.candidates.all[at].constraint.as_primitive(), Some(Primitive::Eq(_, value)) if value.is_ground())
    }

    /// Whether, as far as the witnesses tell, each alternative of `other` implies one of `pair`.
    fn is_weaker(&self, lhs: &Bits, pair: [usize; 2], other: [usize; 2]) -> bool {
        let pair = pair.into_iter().collect();
        let implies_one =
            |at| !self.witnesses.unrefuted(&self.witnesses.extent(&lhs.with(at)), &pair).is_empty();
        other.into_iter().all(implies_one)
    }
}
