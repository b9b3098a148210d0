//! Permutations of a predicate's arguments that keep its solutions.
//!
//! Rules that mirror one another are all run. A JSON report sets all but one of them apart.

use std::collections::BTreeSet;

use super::closure::{Implication, Using};
use super::{Bits, Mined, Miner};
use crate::logic::{Call, Constraint, Term, VarId};
use crate::mine::prove::{Claim, Verdict};
use crate::rules::{Kind, Rule};

/// Up to this arity every permutation is tried, up to the next pairs of swaps, and then swaps alone.
const MOST_PERMUTED: usize = 4;
const MOST_SWAPPED_TWICE: usize = 6;
/// The most elements of a group, or of the orbit of a rule, that are worked out.
const MOST_IMAGES: usize = 256;

/// Variable `i` goes to variable `self[i]`.
pub type Permutation = Vec<usize>;

impl Miner<'_, '_> {
    /// Generators of the symmetries that can be proved of a plain call.
    pub(super) fn find_symmetries(&mut self, call: &Call) -> Vec<Permutation> {
        let (arity, mut generators) = (call.args.len(), Vec::new());
        let identity: Permutation = (0..arity).collect();
        // Arguments that swaps connect can be permuted in every way.
        let mut classes = identity.clone();
        let mut group = BTreeSet::from([identity.clone()]);
        for permutation in permutations(arity) {
            let is_known = group.contains(&permutation)
                || (0..arity).all(|at| classes[at] == classes[permutation[at]]);
            if is_known || self.is_spent() || !self.is_symmetry(call, &permutation) {
                continue;
            }
            if let [a, b] = (0..arity).filter(|&at| permutation[at] != at).collect::<Vec<_>>()[..] {
                let (kept, merged) = (classes[a], classes[b]);
                classes.iter_mut().filter(|it| **it == merged).for_each(|it| *it = kept);
            }
            generators.push(permutation);
            if arity <= MOST_SWAPPED_TWICE {
                let compose = |it: &Permutation, by: &Permutation| {
                    Some(it.iter().map(|&at| by[at]).collect())
                };
                group = orbit(identity.clone(), &generators, compose);
            }
        }
        generators
    }

    fn is_symmetry(&mut self, call: &Call, permutation: &[usize]) -> bool {
        let definition = &self.prover.definitions()[call.pred];
        let kind = |at: usize| (definition.sorts[at], &definition.domains[at]);
        if (0..permutation.len()).any(|at| kind(at) != kind(permutation[at])) {
            return false;
        }
        if let Some(rows) = &definition.rows {
            return rows.iter().all(|row| {
                let image = || permutation.iter().map(|&at| &row[at]);
                image().eq(row) || rows.binary_search_by(|other| other.iter().cmp(image())).is_ok()
            });
        }
        let image = Constraint::Call(permuted(call, permutation));
        let claim =
            Claim::failure(self.names.0.len(), self.base.clone()).implying(vec![image.clone()]);
        !self.witnesses.refute(&image, self.prover) && self.prover.prove(&claim) == Verdict::Valid
    }

    pub(super) fn symmetry_rule(&self, call: &Call, permutation: &[usize]) -> Rule {
        let rhs = vec![Constraint::Call(permuted(call, permutation))];
        Rule { kind: Kind::Propagation, lhs: self.base.clone(), rhs }
    }

    /// For each rule, whether the symmetries make it of an earlier one.
    pub(super) fn mirrored(
        &mut self,
        rules: &[Implication],
        symmetries: &[Permutation],
    ) -> Vec<bool> {
        if symmetries.is_empty() {
            return vec![false; rules.len()];
        }
        let images: Vec<_> = symmetries.iter().map(|it| self.candidate_images(it)).collect();
        let image = |(lhs, both): &(Bits, Option<Bits>), images: &Vec<Option<usize>>| {
            let map = |set: &Bits| set.iter().map(|at| images[at]).collect::<Option<Bits>>();
            Some((map(lhs)?, both.as_ref().map_or(Some(None), |it| map(it).map(Some))?))
        };
        let mut listed = BTreeSet::new();
        let is_mirrored = |rule: &Implication| {
            // Closed sets compare equal however the rule spells them.
            let mut close =
                |set: &Bits| self.close(set, Using::Primitives).unwrap_or_else(|| set.clone());
            let key = (close(&rule.lhs), rule.rhs.as_ref().map(|rhs| close(&rhs.union(&rule.lhs))));
            listed.contains(&key) || {
                listed.extend(orbit(key, &images, image));
                false
            }
        };
        rules.iter().map(is_mirrored).collect()
    }

    fn candidate_images(&self, permutation: &[usize]) -> Vec<Option<usize>> {
        let mut image = |var: VarId| {
            Term::Var(permutation.get(var.index()).map_or(var, |&at| VarId(at as u32)))
        };
        let primitives = self
            .candidates
            .all
            .iter()
            .map(|it| it.constraint.as_primitive().filter(|_| it.existential.is_empty()));
        primitives
            .map(|it| self.candidates.find(&it?.substitute(&mut image), &self.store))
            .collect()
    }
}

/// The permutation, if the rule says nothing but that a plain call is symmetric.
pub fn stated_by(mined: &Mined, call: &Call) -> Option<Permutation> {
    let rule = mined.propagation.as_ref()?;
    let ([_], [Constraint::Call(image)]) = (&rule.lhs[..], &rule.rhs[..]) else { return None };
    let position = |arg: &Term| call.args.iter().position(|it| it == arg);
    let permutation: Permutation = image.args.iter().map(position).collect::<Option<_>>()?;
    let is_onto = (0..call.args.len()).all(|at| permutation.contains(&at));
    (image.pred == call.pred && is_onto).then_some(permutation)
}

fn permuted(call: &Call, permutation: &[usize]) -> Call {
    Call { pred: call.pred, args: permutation.iter().map(|&at| call.args[at].clone()).collect() }
}

/// The permutations worth trying, those that move the fewest arguments first.
fn permutations(arity: usize) -> Vec<Permutation> {
    let swapped = |it: &Permutation| {
        let pairs = (0..arity).flat_map(|b| (0..b).map(move |a| (a, b)));
        let swap = |(a, b)| {
            let mut permutation = it.clone();
            permutation.swap(a, b);
            permutation
        };
        pairs.map(swap).collect::<Vec<_>>()
    };
    let rounds = match arity {
        ..=MOST_PERMUTED => MOST_PERMUTED - 1,
        _ if arity <= MOST_SWAPPED_TWICE => 2,
        _ => 1,
    };
    let mut all: BTreeSet<Permutation> = BTreeSet::from([(0..arity).collect()]);
    for _ in 0..rounds.min(arity.saturating_sub(1)) {
        all.extend(all.iter().flat_map(swapped).collect::<Vec<_>>());
    }
    let moved = |it: &Permutation| (0..arity).filter(|&at| it[at] != at).collect::<Vec<_>>();
    let mut all = Vec::from_iter(all);
    all.sort_by_cached_key(|it| (moved(it).len(), moved(it)));
    all
}

/// What the generators make of `start`, as far as [`MOST_IMAGES`] allows.
fn orbit<T: Clone + Ord, G>(
    start: T,
    generators: &[G],
    apply: impl Fn(&T, &G) -> Option<T>,
) -> BTreeSet<T> {
    let (mut seen, mut due) = (BTreeSet::from([start.clone()]), vec![start]);
    while let Some(element) = due.pop().filter(|_| seen.len() < MOST_IMAGES) {
        let images = generators.iter().filter_map(|generator| apply(&element, generator));
        due.extend(images.filter(|image| seen.insert(image.clone())));
    }
    seen
}
