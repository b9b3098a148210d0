//! The clauses that search proves constraints with.

use super::Plan;
use crate::logic::{Call, PredId, Primitive, Term};
use crate::program::{self, Program};
use crate::rules::RuleSet;

pub struct Clause {
    pub variables: u32,
    pub head: Vec<Term>,
    pub primitives: Vec<Primitive>,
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
    let prepared: Vec<Option<Vec<Clause>>> = program
        .pred_ids()
        .map(|pred| {
            let clauses = program
                .predicate(pred)
                .clauses()
                .filter(|_| plan.predicate(pred).table.is_none())?;
            Some(clauses.iter().map(|it| solved(it, &rules.analysis(pred).invariants)).collect())
        })
        .collect();
    let reach: Vec<Vec<bool>> = program.pred_ids().map(|pred| reachable(&prepared, pred)).collect();
    let recursions: Vec<_> =
        program.pred_ids().map(|pred| recursion(program, &prepared, &reach, pred)).collect();
    for ((predicate, clauses), recursion) in
        plan.predicates.iter_mut().zip(prepared).zip(recursions)
    {
        predicate.clauses = clauses.map(|clauses| (recursion, clauses));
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
            let mut occurs = false;
            term.each_var(&mut |other| occurs |= other == *var);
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
    Clause { variables: variables.len() as u32, head, primitives, calls }
}

fn size(term: &Term) -> usize {
    match term {
        Term::Compound(_, args) => 1 + args.iter().map(size).sum::<usize>(),
        _ => 1,
    }
}

/// For each predicate, whether one or more calls lead to it from `start`.
fn reachable(clauses: &[Option<Vec<Clause>>], start: PredId) -> Vec<bool> {
    let (mut reached, mut stack) = (vec![false; clauses.len()], vec![start]);
    while let Some(pred) = stack.pop() {
        for call in clauses[pred.index()].iter().flatten().flat_map(|clause| &clause.calls) {
            if !std::mem::replace(&mut reached[call.pred.index()], true) {
                stack.push(call.pred);
            }
        }
    }
    reached
}

fn recursion(
    program: &Program,
    clauses: &[Option<Vec<Clause>>],
    reach: &[Vec<bool>],
    pred: PredId,
) -> Recursion {
    let in_cycle =
        |other: &PredId| reach[pred.index()][other.index()] && reach[other.index()][pred.index()];
    let descends_at = |at: usize| {
        let mut all =
            program.pred_ids().filter(in_cycle).flat_map(|it| clauses[it.index()].iter().flatten());
        all.all(|clause| {
            let mut recursive = clause.calls.iter().filter(|call| in_cycle(&call.pred));
            recursive.all(|call| {
                call.args.get(at).zip(clause.head.get(at)).is_some_and(|(a, b)| is_inside(a, b))
            })
        })
    };
    if !in_cycle(&pred) {
        Recursion::None
    } else if (0..program.predicate(pred).arity()).any(descends_at) {
        Recursion::Structural
    } else {
        Recursion::General
    }
}

fn is_inside(part: &Term, whole: &Term) -> bool {
    matches!(whole, Term::Compound(_, args) if args.iter().any(|arg| arg == part || is_inside(part, arg)))
}
