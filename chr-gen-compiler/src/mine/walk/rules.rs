//! The propagation rules of a step relation.
//!
//! The runtime narrows domains by the transitions themselves, which stand for every membership rule
//! as the rows of a table do. What is left to mine is how two arguments compare, whichever
//! transition is taken: that the greatest item of a list is no less than the first.

use std::collections::BTreeSet;

use super::Context;
use super::derive::tidy;
use crate::check::name_all;
use crate::logic::{Primitive, Relation, Term};
use crate::program::Clause;
use crate::rules::{Transition, Walk};
use crate::theory::Store;

/// A step with more transitions, or with more arguments, is not mined.
const MOST_TRANSITIONS: usize = 8;
const MOST_ARGUMENTS: usize = 8;

pub fn mine(context: Context, walk: &mut Walk) {
    let counters: Vec<Vec<usize>> = walk.phases.iter().map(|it| it.counters.clone()).collect();
    for phase in walk.phases.iter_mut().filter(|it| it.transitions.len() <= MOST_TRANSITIONS) {
        let inputs = phase.registers + walk.lists.len();
        let before: Vec<usize> = (0..inputs).filter(|at| !phase.counters.contains(at)).collect();
        let all: Vec<&Transition> = phase.transitions.iter().collect();
        let targets = BTreeSet::from_iter(all.iter().map(|it| it.to));
        if targets.len() > 1 {
            phase.rules.extend(rule(context, &all, inputs, &before).map(|it| (None, it)));
        }
        for to in targets {
            let own: Vec<&Transition> = all.iter().copied().filter(|it| it.to == to).collect();
            // What every transition passes along is one term on both sides.
            let is_new = |&at: &usize| {
                !counters[to].contains(&at)
                    && own
                        .iter()
                        .any(|it| it.carries[at].is_none() || it.carries[at] != own[0].carries[at])
            };
            let after = (0..own[0].carries.len()).filter(is_new).map(|at| inputs + at);
            let places: Vec<usize> = before.iter().copied().chain(after).collect();
            phase.rules.extend(
                rule(context, &own, own[0].clause.head.len(), &places).map(|it| (Some(to), it)),
            );
        }
    }
}

/// The strongest comparison of each two of some arguments that all the transitions imply.
fn rule(
    context: Context,
    transitions: &[&Transition],
    arity: usize,
    places: &[usize],
) -> Option<Clause> {
    (transitions.len() > 1 && places.len() <= MOST_ARGUMENTS).then_some(())?;
    let body = |it: &&Transition| {
        Some((context.definitions.body(&it.clause)?.store, it.clause.head.clone()))
    };
    let bodies: Vec<(Store, Vec<Term>)> = transitions.iter().filter_map(body).collect();
    let compare = |terms: &[Term], (a, b): (usize, usize), relation| {
        Primitive::Compare(terms[a].clone().into(), relation, terms[b].clone().into())
    };
    let is_valid = |pair, relation: Relation| {
        bodies.iter().all(|(store, head)| {
            let mut store = store.clone();
            !(store.post(&compare(head, pair, relation.negated())) && store.may_hold())
        })
    };
    let is_integer = |at: &usize| bodies.iter().all(|(store, head)| store.is_integer(&head[*at]));
    let integers: Vec<usize> = places.iter().copied().filter(is_integer).collect();
    let (head, mut primitives) = (Term::variables(arity), Vec::new());
    for pair in
        integers.iter().flat_map(|&a| integers.iter().map(move |&b| (a, b))).filter(|(a, b)| a != b)
    {
        if is_valid(pair, Relation::Le) {
            let relation = if is_valid(pair, Relation::Lt) { Relation::Lt } else { Relation::Le };
            primitives.push(compare(&head, pair, relation));
        }
    }
    let (variables, span) = (name_all(&vec![None; arity], "ABCDEFGH"), transitions[0].clause.span);
    (!primitives.is_empty())
        .then(|| tidy(Clause { variables, head, primitives, calls: Vec::new(), span }))
}
