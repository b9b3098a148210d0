//! Which predicates have their clauses compiled, for the runtime's resolver.

use std::collections::BTreeSet;

use super::schedule::{self, Body};
use super::{Clause, Plan, Predicate, Recursion};
use crate::logic::{Call, PredId, Term, VarId};
use crate::program::{Native, Origin};
use crate::tabling::components;

/// A predicate's clauses are bits of a word.
const MOST_CLAUSES: usize = 64;
/// The resolver's integers are narrower than the store's.
const WIDEST: u64 = (1 << 60) - 1;

pub struct Procedure {
    pub bodies: Vec<Body>,
    /// Whether it leads to a recursion.
    pub recurs: bool,
    /// Whether it is a recursion that has no choice of clause on a whole term.
    pub is_test: bool,
    /// Whether it leads to a walk, and so narrows its arguments to domains.
    pub walks: bool,
}

/// Compiles each predicate that leads to a recursion, with all that it calls, if all of those can be.
pub(super) fn choose(plan: &mut Plan) {
    let program = plan.program;
    let clauses = |pred: usize| plan.predicates[pred].clauses.as_ref().map_or(&[][..], |it| &it.1);
    let callees =
        |pred| clauses(pred).iter().flat_map(|it| &it.calls).map(|call| call.pred.index());
    let edges = Vec::from_iter((0..plan.predicates.len()).map(|pred| callees(pred).collect()));
    // A hand-written rule is owed a sight of the calls that it can match.
    let written =
        plan.rules.iter().filter(|it| matches!(it.chr.origin, Origin::Checked | Origin::Unchecked));
    let watched =
        BTreeSet::from_iter(written.flat_map(|it| &it.chr.heads).map(|it| it.call.pred.index()));
    // For each predicate that can be compiled, whether it leads to a recursion.
    let mut recurs: Vec<Option<bool>> = vec![None; edges.len()];
    let order = components(&edges);
    let idle = Vec::from_iter(
        (0..edges.len()).map(|it| clauses(it).iter().filter_map(idle_call).collect::<Vec<_>>()),
    );
    let mut is_left_recursive = vec![false; edges.len()];
    for cycle in components(&idle) {
        is_left_recursive[cycle[0]] = cycle.len() > 1 || idle[cycle[0]].contains(&cycle[0]);
    }
    for members in order.iter().filter(|_| program.options.simplify) {
        let is_own = |call: &Call| members.contains(&call.pred.index());
        let is_fit = |&pred: &usize| {
            let (predicate, own) = (&plan.predicates[pred], clauses(pred));
            let has_clauses = predicate.clauses.is_some()
                && own.len() <= MOST_CLAUSES
                && own.iter().all(is_narrow)
                && !is_left_recursive[pred];
            (has_clauses || predicate.table.is_some()) && !watched.contains(&pred)
        };
        let calls = members.iter().flat_map(|&pred| clauses(pred)).flat_map(|it| &it.calls);
        let each =
            calls.map(|call| if is_own(call) { Some(true) } else { recurs[call.pred.index()] });
        let found = { each }.try_fold(false, |any, it| Some(any | it?));
        let found = found.filter(|_| members.iter().all(is_fit));
        members.iter().for_each(|&pred| recurs[pred] = found);
    }
    let mut walks = Vec::from_iter(plan.predicates.iter().map(|it| it.walking.is_some()));
    for &pred in order.iter().flatten() {
        walks[pred] |= edges[pred].iter().any(|&callee: &usize| walks[callee]);
    }
    let tests = Vec::from_iter(plan.predicates.iter().map(is_test));
    let mut is_needed = Vec::from_iter(recurs.iter().map(|&it| it == Some(true)));
    for &pred in order.iter().rev().flatten() {
        let is_reached = is_needed[pred];
        edges[pred].iter().for_each(|&callee: &usize| is_needed[callee] |= is_reached);
    }
    let is_product = |pred: PredId| program.predicate(pred).native == Some(Native::Product);
    for pred in program.pred_ids().filter(|&it| is_needed[it.index()] && !is_product(it)) {
        let predicate = &mut plan.predicates[pred.index()];
        let body = |clause: &Clause| {
            let mut body = schedule::body(clause, is_product);
            body.tests = tests_of(&body.calls, &tests);
            body
        };
        predicate.procedure = predicate.clauses.as_ref().map(|(_, clauses)| Procedure {
            bodies: clauses.iter().map(body).collect(),
            recurs: recurs[pred.index()] == Some(true),
            is_test: tests[pred.index()],
            walks: walks[pred.index()],
        });
    }
}

fn is_narrow(clause: &Clause) -> bool {
    fn fits(term: &Term) -> bool {
        !matches!(term, Term::Int(int) if int.unsigned_abs() > WIDEST)
            && term.args().iter().all(fits)
    }
    let mut terms = clause.head.iter().chain(clause.calls.iter().flat_map(|call| &call.args));
    terms.all(fits) && clause.primitives.iter().all(|it| it.terms().into_iter().all(fits))
}

/// The predicate that a clause begins by calling, if it has taken nothing apart and worked nothing out.
fn idle_call(clause: &Clause) -> Option<usize> {
    let mut known = VarId::all_in(&clause.head);
    clause.primitives.iter().for_each(|it| it.each_var(&mut |var| var.add_to(&mut known)));
    let is_unchanged = |arg: &Term| {
        clause.head.contains(arg) || matches!(arg, Term::Var(var) if !known.contains(var))
    };
    clause.calls.first().filter(|call| call.args.iter().all(is_unchanged)).map(|it| it.pred.index())
}

fn is_test(predicate: &Predicate) -> bool {
    let Some((Recursion::Structural, clauses)) = &predicate.clauses else { return false };
    let differ = |a: &Clause, b: &Clause| a.head.iter().zip(&b.head).any(|(a, b)| clash(a, b));
    clauses.iter().enumerate().all(|(at, first)| clauses[..at].iter().all(|it| differ(first, it)))
}

/// The places of the calls that only test what an earlier one makes.
fn tests_of(calls: &[Call], is_test: &[bool]) -> Vec<usize> {
    let tests = |&at: &usize| {
        let makes_all = |earlier: &Call| {
            let made = VarId::all_in(&earlier.args);
            VarId::all_in(&calls[at].args).iter().all(|it| made.contains(it))
        };
        is_test[calls[at].pred.index()] && calls[..at].iter().any(makes_all)
    };
    (0..calls.len()).filter(tests).collect()
}

fn clash(a: &Term, b: &Term) -> bool {
    match (a, b) {
        (Term::Var(_), _) | (_, Term::Var(_)) => false,
        (Term::Compound(f, left), Term::Compound(g, right))
            if f == g && left.len() == right.len() =>
        {
            left.iter().zip(&**right).any(|(a, b)| clash(a, b))
        }
        _ => a != b,
    }
}
