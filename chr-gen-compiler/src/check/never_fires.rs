//! Hand-written rules that can never fire, because of their guards or of the rules before them.

use std::collections::BTreeMap;

use super::formula::falsehood;
use crate::diagnostic::{Diagnostic, Lint};
use crate::logic::{Call, Primitive, Term, VarId};
use crate::program::{Chr, Head, Operands, Origin, Program, Role, Test, WrittenRule};
use crate::theory::{Linear, System};

/// The most heads of a rule that are matched against another's in every order.
const MOST_HEADS: usize = 5;

pub type Bindings<'t> = BTreeMap<VarId, &'t Term>;

/// Whether every constraint that matches `special` matches `general` too.
pub fn subsumes<'t>(general: &Call, special: &'t Call, values: &mut Bindings<'t>) -> bool {
    fn matches<'t>(general: &Term, special: &'t Term, values: &mut Bindings<'t>) -> bool {
        match (general, special) {
            (Term::Var(var), _) => *values.entry(*var).or_insert(special) == special,
            (Term::Compound(f, a), Term::Compound(g, b)) if f == g && a.len() == b.len() => {
                a.iter().zip(b.iter()).all(|(a, b)| matches(a, b, values))
            }
            _ => general == special,
        }
    }
    general.pred == special.pred
        && general.args.iter().zip(&special.args).all(|(a, b)| matches(a, b, values))
}

/// Each way in which some heads match as many of another rule's.
fn matchings<'t>(
    general: &[Head],
    special: &[&'t Head],
    values: &Bindings<'t>,
) -> Vec<Bindings<'t>> {
    let Some((first, rest)) = general.split_first() else { return vec![values.clone()] };
    let ways = (0..special.len()).flat_map(|at| {
        let (mut values, mut others) = (values.clone(), special.to_vec());
        let fits = subsumes(&first.call, &others.remove(at).call, &mut values);
        if fits { matchings(rest, &others, &values) } else { Vec::new() }
    });
    ways.collect()
}

fn linear(primitive: &Primitive) -> Option<Linear> {
    let Primitive::Compare(left, relation, right) = primitive else { return None };
    Linear::of(left, *relation, right)
}

pub fn warnings(program: &Program) -> Vec<Diagnostic> {
    let rules = program.rules.iter().enumerate().filter(|it| it.1.rule.origin == Origin::Unchecked);
    let warning = |(at, written): (usize, &WrittenRule)| {
        let (cause, mend) = cause(program, &program.rules[..at], &written.rule)?;
        let message = format!("this rule can never fire, since {cause}");
        Some(Diagnostic::warning(Lint::NeverFires, written.span, message).help(mend))
    };
    rules.filter_map(warning).collect()
}

fn cause(
    program: &Program,
    earlier: &[WrittenRule],
    rule: &Chr,
) -> Option<(&'static str, &'static str)> {
    let asked = Vec::from_iter(rule.guard.iter().flat_map(Test::primitives));
    // What holds whenever the rule is tried and its guard succeeds.
    let mut known = Vec::from_iter(asked.iter().filter_map(linear));
    let is_refuted = |rows: &[Linear]| System(rows.to_vec()).is_refuted(rule.variables.len());
    if asked.contains(&falsehood()) || is_refuted(&known) {
        return Some(("its guard cannot hold", "correct the guard, or remove the rule"));
    }
    if rule.heads.iter().all(|head| head.passive) {
        return Some(("all its heads are passive", "leave one head active"));
    }
    let heads = Vec::from_iter(rule.heads.iter().filter(|_| rule.heads.len() <= MOST_HEADS));
    let others = earlier.iter().map(|it| &it.rule).enumerate();
    for (_, other) in others.filter(|&(at, other)| takes_precedence(&earlier[..at], other, rule)) {
        for values in matchings(&other.heads, &heads, &Bindings::new()) {
            let Some(mut tests) = instance(&other.guard, &values) else { continue };
            let denial = |test: &Primitive| linear(test).map(|it| it.negated());
            tests.retain(|it| {
                !asked.contains(it)
                    && !denial(it).is_some_and(|row| is_refuted(&[&known[..], &[row]].concat()))
            });
            match &tests[..] {
                [] => {
                    let cause = "an earlier rule always removes one of its heads first";
                    return Some((cause, "move it before that rule, or remove it"));
                }
                [only] if is_decided(program, other) => known.extend(denial(only)),
                _ => {}
            }
        }
    }
    None
}

/// Whether `other` removes a head, and is tried first on any constraints that `rule` is tried on.
fn takes_precedence(before: &[WrittenRule], other: &Chr, rule: &Chr) -> bool {
    let is_kept_before = |head: &Head| {
        let mut heads = before.iter().flat_map(|it| &it.rule.heads);
        heads.any(|it| it.call.pred == head.call.pred && it.role == Role::Kept)
    };
    other.removed().next().is_some()
        && other.heads.iter().all(|head| !head.passive)
        && (other.heads.len() == rule.heads.len()
            || matches!(&other.heads[..], [only] if !is_kept_before(only)))
}

/// A guard on another rule's variables, if it holds only primitives.
fn instance(guard: &[Test], values: &Bindings) -> Option<Vec<Primitive>> {
    let test = |test: &Test| match test {
        Test::Entailed(primitive) => Some(primitive.substitute(&mut |var| values[&var].clone())),
        _ => None,
    };
    guard.iter().map(test).collect()
}

/// Whether the comparisons of its guard are never left undecided.
fn is_decided(program: &Program, rule: &Chr) -> bool {
    let is_ground = |head: &Head| {
        (0..head.call.args.len()).all(|at| program.predicate(head.call.pred).is_ground(at))
    };
    rule.operands == Operands::EvaluatedAtOnce || rule.heads.iter().all(is_ground)
}
