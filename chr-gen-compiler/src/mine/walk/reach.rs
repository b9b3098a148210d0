//! How much the steps of a walk prune, and so when its states must be packed.
//!
//! Constraints that are each arc consistent are so together if they form no cycle. That is asked
//! first of the goals of each transition, and then of the steps.

use super::registers::{linear, link};
use super::{Context, is_cell};
use crate::logic::{Constraint, Primitive, Term, VarId};
use crate::program::Clause;
use crate::rules::{Consistency, Packing, Phase, Reach, Transition, Walk};
use crate::theory::Sign;

fn transitions(walk: &Walk) -> impl Iterator<Item = (&Phase, &Transition)> {
    walk.phases.iter().flat_map(|phase| phase.transitions.iter().map(move |it| (phase, it)))
}

fn goals(clause: &Clause) -> impl Iterator<Item = Constraint> {
    let calls = clause.calls.iter().cloned().map(Constraint::Call);
    calls.chain(clause.primitives.iter().cloned().map(Constraint::Primitive))
}

fn items<'a>(walk: &Walk, phase: &Phase, transition: &'a Transition) -> &'a [Term] {
    &transition.clause.head[phase.registers..][..walk.lists.len()]
}

/// Whether some register gets an item onto a list.
pub fn builds_lists(walk: &Walk) -> bool {
    transitions(walk).any(|(phase, transition)| {
        let own = VarId::all_in(items(walk, phase, transition));
        let is_open = |term: &Term| {
            std::iter::successors(Some(term), |it| it.args().last())
                .last()
                .is_some_and(|it| !it.is_ground())
        };
        let holds_item = |term: &Term| own.iter().any(|&var| term.contains(&Term::Var(var)));
        let (before, after) = transition.clause.head.split_at(phase.registers);
        before
            .iter()
            .chain(&after[walk.lists.len()..])
            .any(|it| is_cell(it) && is_open(it) && holds_item(it))
    })
}

pub fn calls_recursion(context: Context, walk: &Walk) -> bool {
    walk.steps().flat_map(|clause| &clause.calls).any(|call| context.recurs(call.pred))
}

/// Whether the store keeps a clause on distinct variables arc consistent. Only the first `count`
/// arguments must be simple.
fn is_acyclic(context: Context, clause: &Clause, count: usize) -> bool {
    let is_simple = |term: &Term| term.is_ground() || matches!(term, Term::Var(_));
    let is_consistent = |goal: &Constraint| match goal {
        Constraint::Call(call) => {
            context.rules.analysis(call.pred).consistency == Consistency::Arc
                && call.args.iter().all(is_simple)
        }
        Constraint::Primitive(Primitive::Eq(a, b) | Primitive::Ne(a, b)) => {
            is_simple(a) && is_simple(b)
        }
        Constraint::Primitive(
            Primitive::In(it, _)
            | Primitive::NotIn(it, _)
            | Primitive::Integer(it)
            | Primitive::Unlike(it, _),
        ) => is_simple(it),
        Constraint::Primitive(comparison) => linear(comparison).is_some_and(|it| {
            it.sign != Sign::Zero
                || matches!(it.form.terms[..], [] | [_] | [(_, 1), (_, -1)] | [(_, -1), (_, 1)])
        }),
    };
    let mut classes: Vec<usize> = (0..clause.variables.len()).collect();
    let mut joins = |goal: &Constraint| {
        let own: Vec<usize> =
            Constraint::variables([goal]).iter().map(|var| classes[var.index()]).collect();
        classes.iter_mut().filter(|it| own.contains(it)).for_each(|it| *it = own[0]);
        (0..own.len()).all(|at| !own[..at].contains(&own[at]))
    };
    clause.head[..count].iter().all(is_simple)
        && goals(clause).all(|it| is_consistent(&it) && joins(&it))
}

fn has_acyclic_steps(context: Context, walk: &Walk) -> bool {
    let mut endings = walk
        .phases
        .iter()
        .flat_map(|phase| phase.endings.iter().flatten().map(move |it| (phase, it)));
    transitions(walk).all(|(_, it)| is_acyclic(context, &it.clause, it.clause.head.len()))
        && endings.all(|(phase, it)| is_acyclic(context, it, phase.registers))
}

/// Whether the steps share too little to form a cycle.
fn is_chain_acyclic(walk: &Walk) -> bool {
    let is_shared = |phase: &Phase, own: &Transition| {
        let mut parallel = phase.transitions.iter().filter(|it| it.to == own.to);
        own.carries.iter().any(Option::is_some) && parallel.all(|it| it.carries == own.carries)
    };
    // A register that is shared with other steps does not tell one phase from another.
    let keeps_phases_apart = !transitions(walk).any(|(phase, it)| is_shared(phase, it));
    let has_one_course = transitions(walk).all(|(phase, it)| it.to == phase.transitions[0].to);
    walk.phases.iter().all(|phase| phase.registers <= 1) && (keeps_phases_apart || has_one_course)
}

/// Whether it passes over any items with its arguments unchanged, or counted, until it stops at one.
fn only_looks_for_an_exit(walk: &Walk) -> bool {
    let [looking, found] = &walk.phases[..] else { return false };
    let mut onward = looking.transitions.iter().filter(|it| it.to == 0);
    let (Some(only), None) = (onward.next(), onward.next()) else { return false };
    let inputs = &only.clause.head[..looking.registers + walk.lists.len()];
    let is_counted = |it: &&Option<(usize, i64)>| it.is_some_and(|it| it.1 != 0);
    let conditions = goals(&only.clause)
        .filter(|it| !matches!(it, Constraint::Primitive(Primitive::Integer(_))));
    goals(&found.rest).next().is_none()
        && inputs == Term::variables(inputs.len())
        && only.carries.iter().enumerate().all(|(at, it)| it.is_some_and(|it| it.0 == at))
        && conditions.count() == only.carries.iter().filter(is_counted).count()
}

/// Whether a transition passes each register along, if it is not a counter.
fn passes_along(phase: &Phase, transition: &Transition) -> bool {
    let carries =
        transition.carries.iter().enumerate().filter(|it| !phase.counters.contains(&it.0));
    { carries }.all(|(at, carry)| {
        carry.is_some_and(|it| it.0 == at) && *carry == phase.transitions[0].carries[at]
    })
}

/// What each transition adds to the counter, if that is all that one step does to the next.
/// `None` among them is an amount that is not constant.
fn amounts(walk: &Walk) -> Option<Vec<Option<i128>>> {
    let [phase] = &walk.phases[..] else { return None };
    let [counter] = phase.counters[..] else { return None };
    let amount = |it: &Transition| {
        let inputs = phase.registers + walk.lists.len();
        let amount = match (&it.clause.head[counter], &it.clause.head[inputs + counter]) {
            (&Term::Var(before), &Term::Var(after)) if before != after => {
                link(&it.clause, before, after)
                    .filter(|it| it.form.terms.len() == 2)
                    .map(|it| it.form.constant)
            }
            _ => Some(0),
        };
        passes_along(phase, it).then_some(amount)
    };
    phase.transitions.iter().map(amount).collect()
}

/// Whether no transition relates an item to another variable.
fn compares_items_with_constants(walk: &Walk) -> bool {
    transitions(walk).all(|(phase, transition)| {
        let clause = &transition.clause;
        VarId::all_in(items(walk, phase, transition)).into_iter().all(|var| {
            let mut others =
                goals(clause).map(|it| Constraint::variables([&it])).filter(|it| it.contains(&var));
            clause.head.iter().filter(|it| it.contains(&Term::Var(var))).count() == 1
                && others.all(|it| it.len() == 1)
        })
    })
}

/// Chooses how the walk runs, and gives what that reaches.
pub fn settle(context: Context, walk: &mut Walk) -> Reach {
    let (is_acyclic, amounts) = (has_acyclic_steps(context, walk), amounts(walk));
    let constants: Option<Vec<i128>> = amounts.iter().flatten().copied().collect();
    let is_count = |all: &[i128]| all.iter().all(|a| all.iter().all(|b| a - b <= 1));
    let has_counters = !walk.phases[0].counters.is_empty();
    let (packing, reach) = match (amounts, constants) {
        (Some(_), None) => (Packing::WhenOpen, Reach::SumBounds),
        (Some(_), Some(all)) if is_acyclic && is_count(&all) && walk.phases[0].registers == 1 => {
            (Packing::Never, Reach::Arc)
        }
        (Some(_), Some(all)) if is_acyclic && is_count(&all) => {
            (Packing::WhenOpen, Reach::ArcWhenFew)
        }
        _ if is_acyclic
            && !has_counters
            && (is_chain_acyclic(walk) || only_looks_for_an_exit(walk)) =>
        {
            let is_automaton = compares_items_with_constants(walk);
            (if is_automaton { Packing::AtOnce } else { Packing::Never }, Reach::Arc)
        }
        _ if compares_items_with_constants(walk) => (Packing::AtOnce, Reach::ArcWhenFew),
        _ => (Packing::WhenFew, Reach::ArcWhenFew),
    };
    (walk.packing, walk.is_late) = (packing, builds_lists(walk));
    if walk.is_late || calls_recursion(context, walk) { Reach::Steps } else { reach }
}

/// What unfolding rules reach, if a chain would only do their work more slowly.
pub fn of_unfolding(walk: &Walk, reach: Reach) -> Option<Reach> {
    let looks_ahead =
        walk.phases.iter().flat_map(|it| &it.rest.calls).flat_map(|it| &it.args).any(is_cell);
    let is_single = |phase: &Phase| {
        phase.transitions.len() == 1
            && phase.rest.calls.len() == 1
            && phase.endings.iter().all(|it| it.len() <= 1)
    };
    (!looks_ahead && walk.phases.iter().all(is_single)).then_some(())?;
    // Each step of such a walk is a constraint of its own, which its graph would seldom improve on.
    let is_independent = |(phase, it): (&Phase, &Transition)| {
        let is_plain = it.clause.calls.is_empty()
            && VarId::all_in(&it.clause.head).len() == it.clause.variables.len();
        phase.counters.is_empty() && passes_along(phase, it) && (is_plain || phase.registers > 1)
    };
    match reach {
        Reach::Arc | Reach::Steps => Some(reach),
        Reach::ArcWhenFew if transitions(walk).all(is_independent) => Some(Reach::Steps),
        Reach::ArcWhenFew | Reach::SumBounds => None,
    }
}
