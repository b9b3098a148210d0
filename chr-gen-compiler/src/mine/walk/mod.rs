//! Predicates that walk along lists.
//!
//! Such a predicate is an automaton (Beldiceanu, Carlsson and Petit, CP 2004). `derive` finds its
//! phases and its *step relation* by unfolding the clauses on one item at a time. `registers` finds
//! what the steps do with each register, `rules` mines what their transitions have in common, and
//! `reach` proves how much they prune.

mod derive;
mod reach;
mod registers;
mod rules;
mod unfold;

use self::derive::Nil;
use super::subsets;
use crate::logic::{CONS, PredId, Term};
use crate::program::{Chr, Origin, Predicate, Program, Sort};
use crate::rules::{Packing, Reach, RuleSet, Walk};
use crate::tabling::Definitions;

/// The most arguments of a predicate that are tried as lists.
const MOST_LISTS: usize = 4;

/// What all the parts need to know.
#[derive(Clone, Copy)]
struct Context<'a> {
    program: &'a Program,
    definitions: &'a Definitions,
    rules: &'a RuleSet,
}

impl Context<'_> {
    /// Whether the runtime would have to recur to try a call.
    fn recurs(&self, pred: PredId) -> bool {
        self.definitions[pred].unbounded && self.program.predicate(pred).native.is_none()
    }
}

/// What is reached on closed lists, and the walk unless the unfolding rules lay the same steps.
pub fn find(
    program: &Program,
    definitions: &Definitions,
    rules: &RuleSet,
    pred: PredId,
) -> Option<(Reach, Option<Walk>)> {
    let (context, predicate) = (Context { program, definitions, rules }, program.predicate(pred));
    // One clause that does not recur is always unfolded.
    let has_cases = definitions[pred].recursive || predicate.clauses()?.len() > 1;
    (definitions[pred].unbounded && has_cases).then_some(())?;
    let walks = choices(predicate).into_iter().filter_map(|lists| {
        let walk = derive::walk(context, pred, lists.clone(), Nil::Generalised)?;
        let other =
            reach::builds_lists(&walk).then(|| derive::walk(context, pred, lists, Nil::Kept));
        Some(other.flatten().filter(|it| !reach::builds_lists(it)).unwrap_or(walk))
    });
    let mut fallback = None;
    let mut walk = walks
        .filter(|walk| !is_watched(context, walk))
        .find(|walk| {
            fallback.get_or_insert_with(|| walk.clone());
            !reach::builds_lists(walk) && !reach::calls_recursion(context, walk)
        })
        .or(fallback)?;
    registers::analyse(context, &mut walk);
    let reach = reach::settle(context, &mut walk);
    let unfolds = |rule: &Chr| {
        rule.removed().any(|it| it.pred == pred)
            && rule.calls().iter().any(|it| walk.members().any(|own| own == it.pred))
    };
    if let Some(reach) =
        reach::of_unfolding(&walk, reach).filter(|_| rules.rules.iter().any(unfolds))
    {
        return Some((reach, None));
    }
    if walk.packing != Packing::Never {
        registers::bound(context, &mut walk);
    }
    rules::mine(context, &mut walk);
    Some((reach, Some(walk)))
}

/// The sets of arguments to try: those with a list pattern, the most first, and then each other term.
fn choices(predicate: &Predicate) -> Vec<Vec<usize>> {
    let clauses = predicate.clauses().unwrap_or_default();
    let terms = (0..predicate.arity()).filter(|&at| predicate.sorts[at] == Sort::Term);
    let (mut lists, mut others): (Vec<usize>, Vec<usize>) = terms.partition(|&at| {
        clauses.iter().any(|clause| {
            let equated = clause.primitives.iter().filter_map(|it| it.equated_to(&clause.head[at]));
            is_cell(&clause.head[at]) || { equated }.any(is_cell)
        })
    });
    lists.truncate(MOST_LISTS);
    others.truncate(MOST_LISTS);
    let sets = subsets(lists.len(), MOST_LISTS).skip(1);
    let mut sets: Vec<Vec<usize>> =
        sets.map(|set| set.iter().map(|&at| lists[at]).collect()).collect();
    sets.sort_by_key(|set| std::cmp::Reverse(set.len()));
    sets.extend(others.into_iter().map(|at| vec![at]));
    sets
}

fn is_cell(term: &Term) -> bool {
    matches!(term, Term::Compound(name, args) if &**name == CONS && args.len() == 2)
}

/// Whether a hand-written rule, or one that a `base` gave several heads, could match a call that a chain would
/// keep to itself.
fn is_watched(context: Context, walk: &Walk) -> bool {
    let is_foreign = |rule: &&Chr| match rule.origin {
        Origin::Mined | Origin::Splitting => rule.heads.len() > 1,
        Origin::Paired => false,
        Origin::Checked | Origin::Unchecked => true,
    };
    let mut heads = context.rules.rules.iter().filter(is_foreign).flat_map(|rule| &rule.heads);
    heads.any(|head| walk.members().any(|pred| pred == head.call.pred))
}
