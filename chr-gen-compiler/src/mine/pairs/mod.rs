//! Rules with two heads that no `base` asked for.
//!
//! A task for each two calls would cost too much, so this explores a theory as QuickSpec and HipSpec
//! do. `sharing` proposes ways for two calls to share arguments. `evidence` says what their common
//! solutions agree on, which is seldom anything. What is left is proved, callees first, and each
//! rule is a lemma for the rest.

mod evidence;
mod laws;
mod sharing;

use std::collections::BTreeSet;

use self::laws::Pair;
use super::bounds::Bounds;
use super::prove::Prover;
use super::task::Yield;
use crate::logic::{Call, PredId, Term};
use crate::program::{Program, Provenance};

/// A table with more values in its rows gets no such rule.
const MOST_CELLS: usize = 1 << 12;
const MOST_ARGUMENTS: usize = 8;
/// Two different predicates are paired only if both are small, and written at most this far apart.
const FARTHEST: u32 = 6;

/// The rules on some predicates, and between them.
pub fn mine(program: &Program, prover: &mut Prover, chosen: &BTreeSet<PredId>) -> Vec<Yield> {
    let bounds = Bounds::new(program);
    let is_fit = |pred: &PredId| {
        let (arity, definition) = (program.predicate(*pred).arity(), &prover.definitions()[*pred]);
        let cells = definition.rows.as_ref().map_or(1, |rows| rows.len() * arity);
        let call = Call { pred: *pred, args: Term::variables(arity) };
        let stored = prover.definitions().unwrapped(&call).map_or(*pred, |it| it.pred);
        let denies = [*pred, stored].iter().any(|&it| program.predicate(it).negates.is_some());
        let is_plain = !denies && !definition.is_box();
        chosen.contains(pred)
            && is_plain
            && (1..=MOST_ARGUMENTS).contains(&arity)
            && (1..=MOST_CELLS).contains(&cells)
    };
    let order: Vec<PredId> =
        prover.definitions().order.iter().flatten().copied().filter(is_fit).collect();
    let is_own = |pred: PredId| program.predicate(pred).provenance == Provenance::Own;
    let own = order.iter().map(|&pred| [pred; 2]);
    let others = order.iter().flat_map(|&b| order.iter().map(move |&a| [a, b]));
    let others = others.filter(|&[a, b]| a < b && b.0 - a.0 <= FARTHEST && is_own(a) && is_own(b));
    prover.limits = bounds.pair_goal();
    let (deadline, mut yields) = (prover.forest.steps + bounds.pairs(order.len()), Vec::new());
    let defeats = &mut vec![0; program.predicates.len()];
    for predicates in own.chain(others) {
        if prover.forest.steps > deadline {
            break;
        }
        yields.extend(
            Pair::new(program, prover, defeats, predicates)
                .explore()
                .map(|found| (predicates, found)),
        );
    }
    if let Some((_, last)) = yields.last_mut().filter(|_| prover.forest.steps > deadline) {
        last.report.left_out.push("some pairs of calls".into());
    }
    for negation in chosen.iter().copied() {
        // A table's own rules leave little for this one to find.
        let positive = program.predicate(negation).negates.filter(|&it| {
            !program.predicate(it).auxiliary && prover.definitions()[it].rows.is_none()
        });
        yields.extend(positive.map(|it| {
            ([it, negation], Pair::new(program, prover, defeats, [it, negation]).contradiction())
        }));
    }
    yields.sort_by_key(|&([a, b], _)| (a != b, a, b));
    yields.into_iter().map(|(_, found)| found).collect()
}
