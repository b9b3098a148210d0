//! The clauses that search proves constraints with.

use super::Plan;
use crate::logic::{Call, Primitive, Term};
use crate::program::{self, Native};
use crate::rules::RuleSet;
use crate::tabling::components;

pub struct Clause {
    pub variables: u32,
    pub head: Vec<Term>,
    pub primitives: Vec<Primitive>,
    /// How many of those, from the end, are its predicate's invariants.
    pub invariants: usize,
    pub calls: Vec<Call>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Recursion {
    None,
    /// At some position, each recursive call has a proper part of the head's argument.
    Structural,
    General,
}

pub(super) fn prepare(plan: &mut Plan, rules: &RuleSet) {
    let program = plan.program;
    let mut prepared: Vec<Option<Vec<Clause>>> = program
        .pred_ids()
        .map(|pred| {
            let clauses = program
                .predicate(pred)
                .clauses()
                .filter(|_| plan.predicate(pred).table.is_none())?;
            // The runtime's own product needs none of its clauses.
            let is_kept = program.predicate(pred).native != Some(Native::Product);
            Some(
                clauses
                    .iter()
                    .filter(|_| is_kept)
                    .map(|it| solved(it, &rules.analysis(pred).invariants))
                    .collect(),
            )
        })
        .collect();
    let callees = |clauses: &Option<Vec<Clause>>| {
        clauses.iter().flatten().flat_map(|it| &it.calls).map(|call| call.pred.index()).collect()
    };
    for component in components(&prepared.iter().map(callees).collect::<Vec<_>>()) {
        let recursion = recursion(&prepared, &component, program.predicates[component[0]].arity());
        for pred in component {
            plan.predicates[pred].clauses =
                prepared[pred].take().map(|clauses| (recursion, clauses));
        }
    }
}

/// The most nodes in a term that is substituted. Substituting larger ones can double a clause at
/// each step.
const LARGEST_SUBSTITUTED: usize = 16;

/// The clause with its predicate's invariants, and with its equations substituted, so that its head
/// shows which calls it can match.
fn solved(clause: &program::Clause, invariants: &[Primitive]) -> Clause {
    let program::Clause { mut head, mut primitives, mut calls, variables, .. } = clause.clone();
    let binding = |primitive: &Primitive| match primitive {
        Primitive::Eq(Term::Var(var), term) | Primitive::Eq(term, Term::Var(var)) => {
            let occurs = term.contains(&Term::Var(*var));
            (!occurs && size(term) <= LARGEST_SUBSTITUTED).then(|| (*var, term.clone()))
        }
        _ => None,
    };
    while head.iter().map(size).sum::<usize>() <= LARGEST_SUBSTITUTED * head.len()
        && let Some((at, (var, term))) =
            primitives.iter().enumerate().find_map(|(at, it)| Some((at, binding(it)?)))
    {
        primitives.remove(at);
        let with = &mut |other| if other == var { term.clone() } else { Term::Var(other) };
        head.iter_mut().for_each(|arg| *arg = arg.substitute(with));
        primitives.iter_mut().for_each(|primitive| *primitive = primitive.substitute(with));
        calls.iter_mut().for_each(|call| *call = call.substitute(with));
    }
    primitives
        .extend(invariants.iter().map(|it| it.substitute(&mut |var| head[var.index()].clone())));
    Clause {
        variables: variables.len() as u32,
        head,
        primitives,
        invariants: invariants.len(),
        calls,
    }
}

fn size(term: &Term) -> usize {
    1 + term.args().iter().map(size).sum::<usize>()
}

/// The recursion of the predicates in one strongly connected component, which ascend.
fn recursion(clauses: &[Option<Vec<Clause>>], component: &[usize], arity: usize) -> Recursion {
    let own = component.iter().flat_map(|&pred| clauses[pred].iter().flatten());
    let calls = own.flat_map(|clause| clause.calls.iter().map(move |call| (clause, call)));
    let recursive = calls.filter(|(_, call)| component.binary_search(&call.pred.index()).is_ok());
    let descends_at = |at: usize| {
        recursive.clone().all(|(clause, call)| {
            let pair = call.args.get(at).zip(clause.head.get(at));
            pair.is_some_and(|(part, whole)| part != whole && whole.contains(part))
        })
    };
    if recursive.clone().next().is_none() {
        Recursion::None
    } else if (0..arity).any(descends_at) {
        Recursion::Structural
    } else {
        Recursion::General
    }
}
