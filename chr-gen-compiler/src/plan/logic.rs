//! What a search that learns may assume of each predicate.

use super::{Plan, Recursion};
use crate::logic::{PredId, Primitive, Term};
use crate::program::{Chr, Goal, Origin, Test};
use crate::rules::RuleSet;

/// The most rules of one predicate that are given as data. They come in order of priority.
const MOST_IMPLICATIONS: usize = 32;

#[derive(Default)]
pub struct Logic {
    /// Whether a rule that is not logic could fire on a constraint, or on one that it leads to.
    pub is_procedural: bool,
    pub implications: Vec<Implication>,
    /// Arguments of which the first accumulates, and is never longer than the second.
    pub accumulators: Vec<[usize; 2]>,
}

/// A mined rule with one head, less the calls in its body.
pub struct Implication {
    pub variables: usize,
    pub head: Vec<Term>,
    pub guard: Vec<Primitive>,
    /// `None` for a failure.
    pub body: Option<Vec<Primitive>>,
}

pub(super) fn describe(plan: &mut Plan, rules: &RuleSet) {
    let program = plan.program;
    for (pred, predicate) in program.pred_ids().zip(&mut plan.predicates) {
        let clauses = predicate.clauses.iter().flat_map(|it| &it.1);
        let grows = |at: usize| {
            let mut calls = clauses
                .clone()
                .flat_map(|it| it.calls.iter().map(move |call| (&it.head[at], call)));
            calls.any(|(own, call)| {
                call.pred == pred && call.args[at] != *own && call.args[at].contains(own)
            })
        };
        let pairs = rules.analysis(pred).never_longer.iter().copied();
        predicate.logic.accumulators = pairs.filter(|it| grows(it[0])).collect();
    }
    let unchecked = plan.rules.iter().filter(|rule| rule.chr.origin == Origin::Unchecked);
    let declared = program.pred_ids().filter(|&pred| !program.predicate(pred).is_defined());
    let mut open: Vec<PredId> =
        unchecked.flat_map(|rule| heads(&rule.chr)).chain(declared).collect();
    let mut posters: Vec<Vec<PredId>> = vec![Vec::new(); plan.predicates.len()];
    for rule in &plan.rules {
        rule.chr
            .calls()
            .iter()
            .for_each(|call| posters[call.pred.index()].extend(heads(&rule.chr)));
    }
    while let Some(pred) = open.pop() {
        plan.predicates[pred.index()].logic.is_procedural = true;
        open.append(&mut posters[pred.index()]);
    }
    for rule in &plan.rules {
        let predicate = &mut plan.predicates[rule.chr.heads[0].call.pred.index()];
        let is_unfolded = matches!(predicate.clauses, Some((Recursion::None, _)));
        if is_unfolded && predicate.logic.implications.len() < MOST_IMPLICATIONS {
            predicate.logic.implications.extend(implication(&rule.chr));
        }
    }
}

fn heads(chr: &Chr) -> impl Iterator<Item = PredId> {
    chr.heads.iter().map(|head| head.call.pred)
}

/// `None` unless the rule is mined, and infers something when something else is known.
fn implication(chr: &Chr) -> Option<Implication> {
    let (Origin::Mined, [head]) = (chr.origin, &chr.heads[..]) else { return None };
    let asked = |test: &Test| if let Test::Entailed(it) = test { Some(it.clone()) } else { None };
    let told = |goal: &Goal| if let Goal::Post(it) = goal { Some(it.clone()) } else { None };
    let guard: Vec<_> = chr.guard.iter().map(asked).collect::<Option<_>>()?;
    let body =
        (!chr.body.contains(&Goal::Fail)).then(|| Vec::from_iter(chr.body.iter().filter_map(told)));
    let head = head.call.args.clone();
    let is_distinct =
        |(at, arg): (usize, &Term)| matches!(arg, Term::Var(_)) && !head[..at].contains(arg);
    let has_fired = guard.is_empty() && head.iter().enumerate().all(is_distinct);
    let is_useful = !has_fired && body.as_ref().is_none_or(|body| !body.is_empty());
    is_useful.then_some(Implication { variables: chr.variables.len(), head, guard, body })
}
