//! A sufficient test that a set of logical rules ends.
//!
//! Only a cycle in the graph from heads' predicates to bodies' predicates can make rules fire
//! forever. All the rules on the cycles of a component must end for the same [`Reason`].

use std::collections::BTreeSet;

use crate::logic::{Call, PredId, Primitive, Term, VarId};
use crate::program::{Chr, Goal, Origin, Role, Test};
use crate::tabling::components;
use crate::theory::Store;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Reason {
    /// They only add calls on terms that are there already. Those are finitely many, and a copy of
    /// a stored call is dropped.
    Saturates,
    /// They replace a call by calls on its subterms.
    Shrinks,
    /// They are unfolding rules, whose guards see to it.
    Descends,
}

/// Whether a rule can bear on [`ends`] at all.
pub fn matters(rule: &Chr) -> bool {
    // It adds calls only on finitely many variables, which no unfolding rule takes until one is bound.
    let is_bounded = rule.guard.iter().any(|test| matches!(test, Test::Given(_)));
    !rule.calls().is_empty() && !is_bounded
        || removes_with_partner(rule)
        || has_fresh_variables(rule)
}

pub fn ends(rules: &[&Chr], predicates: usize) -> bool {
    let (mut edges, mut by_head) = (vec![Vec::new(); predicates], vec![Vec::new(); predicates]);
    for &rule in rules {
        for head in &rule.heads {
            by_head[head.call.pred.index()].push(rule);
            edges[head.call.pred.index()].extend(rule.calls().iter().map(|call| call.pred.index()));
        }
    }
    // Whether the rules of a predicate, or those that they lead to, make variables. Binding those
    // can make a term grow as fast as it is taken apart.
    let mut grows = vec![false; predicates];
    for rule in rules.iter().filter(|rule| has_fresh_variables(rule)) {
        rule.heads.iter().for_each(|head| grows[head.call.pred.index()] = true);
    }
    components(&edges).into_iter().all(|members| {
        let is_growing =
            members.iter().any(|&it| grows[it] || edges[it].iter().any(|&to| grows[to]));
        members.iter().for_each(|&it| grows[it] = is_growing);
        let is_cyclic = members.len() > 1 || edges[members[0]].contains(&members[0]);
        !is_cyclic || {
            let own: Vec<_> = members.iter().flat_map(|&it| &by_head[it]).copied().collect();
            let members = BTreeSet::from_iter(members);
            component_ends(&own, &|pred| members.contains(&pred.index()), is_growing)
        }
    })
}

/// `own` are the rules with a head in the component.
fn component_ends(own: &[&Chr], is_member: &dyn Fn(PredId) -> bool, is_growing: bool) -> bool {
    let mut reasons = own.iter().filter_map(|rule| {
        let mut calls = rule.calls();
        calls.retain(|call| is_member(call.pred));
        (!calls.is_empty()).then(|| reason(rule, &calls, is_growing))
    });
    let Some(Some(first)) = reasons.next() else { return false };
    // A call that a partner removes can be added again, and fire the same rules as a new call.
    let may_revive = |rule: &&Chr| {
        let removes_member =
            rule.heads.iter().any(|it| it.role == Role::Removed && is_member(it.call.pred));
        removes_member && removes_with_partner(rule) && (is_growing || !merges_heads(rule))
    };
    reasons.all(|other| other == Some(first))
        && (first != Reason::Saturates || !own.iter().any(may_revive))
}

/// Why a rule ends that makes these calls within its own component.
fn reason(rule: &Chr, calls: &[&Call], is_growing: bool) -> Option<Reason> {
    if rule.origin == Origin::Mined && rule.guard.iter().any(|it| !matches!(it, Test::Entailed(_)))
    {
        return Some(Reason::Descends);
    }
    if rule.heads.iter().all(|head| head.role == Role::Kept) {
        let is_there = |arg: &Term| {
            let mut args = rule.heads.iter().flat_map(|head| &head.call.args);
            arg.is_ground() || args.any(|it| it == arg || (!is_growing && it.contains(arg)))
        };
        return calls.iter().flat_map(|call| &call.args).all(is_there).then_some(Reason::Saturates);
    }
    let [head] = &rule.heads[..] else { return None };
    let is_smaller = |call: &&Call| {
        let (old, new) = (&head.call.args, &call.args);
        new.len() <= old.len()
            && old != new
            && old.iter().zip(new).all(|(old, new)| old.contains(new))
    };
    (!is_growing && calls.iter().all(is_smaller)).then_some(Reason::Shrinks)
}

fn removes_with_partner(rule: &Chr) -> bool {
    rule.heads.len() > 1 && rule.heads.iter().any(|head| head.role == Role::Removed)
}

/// Whether the body makes two heads the same. The store never holds two copies, so each firing
/// binds a variable.
fn merges_heads(rule: &Chr) -> bool {
    let mut store = Store::new(rule.variables.len());
    let is_consistent = rule.body.iter().all(|goal| match goal {
        Goal::Post(equation @ Primitive::Eq(..)) => store.post(equation),
        other => *other != Goal::Fail,
    });
    let Some(values) = store.substitution().filter(|_| is_consistent) else {
        return !is_consistent;
    };
    let heads =
        rule.heads.iter().map(|head| head.call.substitute(&mut |var| values[var.index()].clone()));
    let heads: Vec<_> = heads.collect();
    (1..heads.len()).any(|at| heads[..at].contains(&heads[at]))
}

fn has_fresh_variables(rule: &Chr) -> bool {
    let mut known = vec![false; rule.variables.len()];
    rule.heads.iter().for_each(|head| head.call.each_var(&mut |var| known[var.index()] = true));
    let mut is_fresh = false;
    let mut visit = |var: VarId| is_fresh |= !known[var.index()];
    for goal in rule.goals() {
        match goal {
            Goal::Post(primitive) => primitive.each_var(&mut visit),
            Goal::Call(call) => call.each_var(&mut visit),
            _ => {}
        }
    }
    is_fresh
}

/// Whether the calls that a rule adds can lead back to one of its heads.
pub fn is_on_cycle(rule: &Chr, rules: &[&Chr]) -> bool {
    let mut reached: Vec<PredId> = rule.calls().iter().map(|call| call.pred).collect();
    let matches = |rule: &Chr, reached: &[PredId]| {
        rule.heads.iter().any(|it| reached.contains(&it.call.pred))
    };
    let mut rest = rules.to_vec();
    while let Some(at) = rest.iter().position(|other| matches(other, &reached)) {
        reached.extend(rest.swap_remove(at).calls().iter().map(|call| call.pred));
    }
    matches(rule, &reached)
}
