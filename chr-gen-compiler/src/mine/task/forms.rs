//! Implications as the paper's rules, and their transformation into simplification rules.
//!
//! `C ==> D` becomes `C <=> D, E` for the smallest `E` within `C` that lacks a call of the base and
//! for which `D, E ==> C` is valid.

use super::closure::Oracle;
use super::{Bits, Miner, Plan};
use crate::logic::{Constraint, Primitive, Set, Term, VarId};
use crate::mine::prove::{Claim, Verdict};
use crate::mine::subsets;
use crate::rules::{Kind, Rule};

/// The most constraints among which the smallest `E` is looked for.
const MOST_CHOSEN_FROM: usize = 6;

impl Miner<'_, '_> {
    pub(super) fn rule(&mut self, kind: Kind, lhs: &Bits, rhs: &Bits) -> Rule {
        let left = self.candidates.constraints(lhs).cloned().collect();
        let lhs = [self.base.clone(), self.merge_memberships(left)].concat();
        let rhs = self.apart(rhs, &lhs);
        Rule {
            kind,
            lhs,
            rhs: if kind == Kind::Splitting { rhs } else { self.merge_memberships(rhs) },
        }
    }

    /// The candidates, with existential variables that neither `context` nor each other share.
    fn apart(&mut self, set: &Bits, context: &[Constraint]) -> Vec<Constraint> {
        if set.iter().all(|at| self.candidates.all[at].existential.is_empty()) {
            return self.candidates.constraints(set).cloned().collect();
        }
        let plain = set.iter().map(|at| &self.candidates.all[at]).flat_map(|it| {
            Constraint::variables([&it.constraint])
                .into_iter()
                .filter(|var| !it.existential.contains(var))
        });
        let mut taken = Constraint::variables(context);
        taken.extend(plain);
        let rename = |at: usize| {
            let candidate = &self.candidates.all[at];
            let local =
                |var: &VarId| self.names.local(&self.names.0[var.index()].clone(), &mut taken);
            let fresh: Vec<_> = candidate.existential.iter().map(local).collect();
            candidate.constraint.substitute(&mut |var| {
                Term::Var(
                    candidate
                        .existential
                        .iter()
                        .position(|it| *it == var)
                        .map_or(var, |at| fresh[at]),
                )
            })
        };
        set.iter().map(rename).collect()
    }

    /// Joins a variable's automatic disequations into what they leave of its domain.
    fn merge_memberships(&self, constraints: Vec<Constraint>) -> Vec<Constraint> {
        let Some(call) = self.task.plain_call().filter(|_| self.plan == Plan::Memberships) else {
            return constraints;
        };
        let domains = &self.prover.definitions()[call.pred].domains;
        let excluded = |constraint: &Constraint| match constraint {
            Constraint::Primitive(Primitive::Ne(Term::Var(var), value)) if value.is_ground() => {
                Some((*var, value.clone())).filter(|_| var.index() < domains.len())
            }
            _ => None,
        };
        let all: Vec<_> = constraints.iter().filter_map(excluded).collect();
        let mut done = Vec::new();
        let merge = |constraint: Constraint| {
            let Some((var, _)) = excluded(&constraint) else { return Some(constraint) };
            if done.contains(&var) {
                return None;
            }
            done.push(var);
            let values: Set = all.iter().filter(|it| it.0 == var).map(|it| it.1.clone()).collect();
            let left = domains[var.index()].as_ref()?.difference(&values);
            Some(match (left.len(), values.len()) {
                (1, _) => Constraint::Primitive(Primitive::Eq(Term::Var(var), left.iter().next()?)),
                (_, 1) => constraint,
                _ => Constraint::Primitive(Primitive::In(Term::Var(var), left)),
            })
        };
        constraints.into_iter().filter_map(merge).collect()
    }

    pub(super) fn alternatives(&self, alternatives: &[usize]) -> Vec<Vec<Constraint>> {
        alternatives.iter().map(|&at| vec![self.candidates.all[at].constraint.clone()]).collect()
    }

    /// A claim from the primitives of the base and of `known`, within the base's domains.
    pub(super) fn without_calls(&mut self, known: &Bits, alternatives: &[usize]) -> Claim {
        let alternatives = self.alternatives(alternatives);
        let context = [self.base.clone(), alternatives.concat()].concat();
        let mut premise = self.apart(&self.primitives(known), &context);
        premise.extend(self.base.iter().filter(|it| it.as_primitive().is_some()).cloned());
        let narrowed = self.base.iter().filter_map(Constraint::as_call).cloned().collect();
        Claim { variables: self.names.0.len(), premise, narrowed, alternatives }
    }

    /// Whether the primitives of `known` imply the base.
    pub(super) fn is_solved(&mut self, known: &Bits) -> bool {
        if let Oracle::Masks(masks) = &self.oracle {
            return masks.assignments(known) == self.witnesses.extent(known).len();
        }
        if let Some(&is_solved) = self.solved.get(known) {
            return is_solved;
        }
        let calls = self.base.iter().filter(|it| it.as_call().is_some()).cloned().collect();
        let claim = self.without_calls(known, &[]).implying(calls);
        let is_solved = self.prover.prove(&claim) == Verdict::Valid;
        self.solved.insert(known.clone(), is_solved);
        is_solved
    }

    /// The simplification rule for `lhs`, from which the primitives `whole` and the `calls` follow.
    pub(super) fn simplification(
        &mut self,
        lhs: &Bits,
        whole: &Bits,
        calls: &Bits,
    ) -> Option<Rule> {
        let guard = self.primitives(lhs);
        let kept = self.fewest_kept(lhs, &whole.union(&guard), calls)?;
        let essential = self.essential(lhs, whole);
        let members: Vec<usize> = guard.iter().collect();
        let chosen = subsets(
            members.len(),
            if members.len() > MOST_CHOSEN_FROM { 0 } else { members.len() },
        );
        let mut chosen = chosen.map(|it| it.into_iter().map(|at| members[at]).collect::<Bits>());
        let again =
            chosen.find(|it| self.store_sees(&essential.union(it), &guard)).unwrap_or(guard);
        let mut rule = self.rule(Kind::Simplification, lhs, &essential.union(calls));
        let again = self.candidates.constraints(&again).cloned().collect();
        rule.rhs.extend(self.merge_memberships(again));
        rule.rhs.extend(self.base.iter().filter(|it| it.as_primitive().is_some()).cloned());
        rule.rhs.extend(kept);
        Some(rule)
    }

    /// The fewest calls of the left-hand side that, with `known` and `calls`, imply the others.
    fn fewest_kept(&mut self, lhs: &Bits, known: &Bits, calls: &Bits) -> Option<Vec<Constraint>> {
        let all = self.base.iter().chain(self.candidates.constraints(lhs));
        let heads: Vec<_> = all.filter(|it| it.as_call().is_some()).cloned().collect();
        if heads.len() == 1 && calls.is_empty() {
            return self.is_solved(known).then(Vec::new);
        }
        let in_base = self.base.iter().filter_map(Constraint::as_call).count();
        let most = if heads.len() > MOST_CHOSEN_FROM { 0 } else { heads.len() - 1 };
        let mut given =
            self.apart(&known.union(calls), &[self.base.clone(), heads.clone()].concat());
        given.extend(self.base.iter().filter(|it| it.as_primitive().is_some()).cloned());
        subsets(heads.len(), most).find_map(|members| {
            if (0..in_base).all(|at| members.contains(&at)) || self.is_spent() {
                return None;
            }
            let select = |is_kept| {
                let heads =
                    heads.iter().enumerate().filter(|(at, _)| members.contains(at) == is_kept);
                heads.map(|(_, head)| head.clone()).collect::<Vec<_>>()
            };
            let claim = Claim {
                variables: self.names.0.len(),
                premise: [given.clone(), select(true)].concat(),
                narrowed: heads.iter().filter_map(Constraint::as_call).cloned().collect(),
                alternatives: vec![select(false)],
            };
            (self.prover.prove(&claim) == Verdict::Valid).then(|| select(true))
        })
    }
}
