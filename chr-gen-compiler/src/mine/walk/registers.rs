//! What the steps do with each register: pass it along, count it down, or add to it.

use super::Context;
use crate::logic::{Call, Primitive, Term, VarId};
use crate::program::Clause;
use crate::rules::{Transition, Walk};
use crate::theory::{Linear, Sign, Store};

pub fn analyse(context: Context, walk: &mut Walk) {
    let invariants: Vec<Vec<Primitive>> =
        walk.phases.iter().map(|it| invariants(context, &it.rest.calls)).collect();
    let rests: Vec<Clause> = walk.phases.iter().map(|phase| phase.rest.clone()).collect();
    for (phase, own) in walk.phases.iter_mut().zip(&invariants) {
        let inputs = phase.registers + walk.lists.len();
        for transition in &mut phase.transitions {
            let (rest, after) = (&rests[transition.to], transition.clause.head[inputs..].to_vec());
            let known =
                invariants[transition.to].iter().filter_map(|it| on_registers(it, rest, &after));
            drop_implied(&mut transition.clause, &Vec::from_iter(known));
            transition.carries =
                after.iter().map(|term| carry(&transition.clause, inputs, term)).collect();
        }
        // The end of an open list can still bound the registers.
        phase.rest.primitives.extend(own.iter().cloned());
    }
    for register in 0..walk.phases[0].registers {
        for (phase, at) in counter(walk, register).into_iter().flatten().enumerate() {
            walk.phases[phase].counters.push(at);
        }
    }
}

/// Makes each transition check the bounds that hold after it, so that a graph grows no dead ends.
pub fn bound(context: Context, walk: &mut Walk) {
    let rests: Vec<Clause> = walk.phases.iter().map(|phase| phase.rest.clone()).collect();
    for phase in walk.phases.iter_mut().filter(|it| it.counters.is_empty()) {
        for Transition { to, clause, .. } in &mut phase.transitions {
            let after = clause.head[phase.registers + walk.lists.len()..].to_vec();
            let all = invariants(context, &rests[*to].calls).into_iter();
            let is_bound = |it: &Primitive| {
                linear(it)
                    .is_some_and(|it| it.sign == Sign::NonPositive && it.form.terms.len() == 1)
            };
            clause.primitives.extend(
                all.filter_map(|it| on_registers(&it, &rests[*to], &after)).filter(is_bound),
            );
        }
    }
}

fn invariants(context: Context, calls: &[Call]) -> Vec<Primitive> {
    let of_call = |call: &Call| -> Vec<Primitive> {
        let all = context.rules.analysis(call.pred).invariants.iter();
        all.map(|it| it.substitute(&mut |var| call.args[var.index()].clone())).collect()
    };
    calls.iter().flat_map(of_call).collect()
}

/// A primitive of a phase with its registers filled in, if it speaks of nothing else.
fn on_registers(primitive: &Primitive, rest: &Clause, values: &[Term]) -> Option<Primitive> {
    let mut is_whole = true;
    let filled = primitive.substitute(&mut |var| {
        let value = rest.head.iter().zip(values).find(|it| *it.0 == Term::Var(var));
        is_whole &= value.is_some();
        value.map_or(Term::Var(var), |it| it.1.clone())
    });
    is_whole.then_some(filled)
}

/// Drops the inequalities that hold anyway whenever the rest of the list can be walked, as `N > 0`
/// does before a count of `N - 1`. They would hide that a register is only counted down.
fn drop_implied(clause: &mut Clause, known: &[Primitive]) {
    for at in (0..clause.primitives.len()).rev().filter(|_| !known.is_empty()) {
        let Primitive::Compare(left, relation, right) = clause.primitives[at].clone() else {
            continue;
        };
        let others = [&clause.primitives[..at], &clause.primitives[at + 1..]].concat();
        let mut store = Store::new(clause.variables.len());
        let holds = others.iter().chain(known).all(|it| store.post(it));
        let mut is_integer = true;
        clause.primitives[at].each_var(&mut |var| is_integer &= store.is_integer(&Term::Var(var)));
        let is_bound =
            linear(&clause.primitives[at]).is_some_and(|it| it.sign == Sign::NonPositive);
        if holds
            && is_integer
            && is_bound
            && !(store.post(&Primitive::Compare(left, relation.negated(), right))
                && store.may_hold())
        {
            clause.primitives = others;
        }
    }
}

pub fn linear(primitive: &Primitive) -> Option<Linear> {
    let Primitive::Compare(left, relation, right) = primitive else { return None };
    Linear::of(left, *relation, right).map(Linear::tightened)
}

/// The equation in which two variables have the coefficients 1 and -1, signed so that `plus` has 1.
pub fn link(clause: &Clause, plus: VarId, minus: VarId) -> Option<Linear> {
    clause.primitives.iter().filter_map(linear).filter(|it| it.sign == Sign::Zero).find_map(|it| {
        match (it.form.coefficient(plus), it.form.coefficient(minus)) {
            (1, -1) => Some(it),
            (-1, 1) => Some(it.form.negated().is(Sign::Zero)),
            _ => None,
        }
    })
}

fn carry(clause: &Clause, inputs: usize, after: &Term) -> Option<(usize, i64)> {
    let Term::Var(after) = *after else { return None };
    let offset = |(at, before): (usize, &Term)| match *before {
        Term::Var(before) if before == after => Some((at, 0)),
        Term::Var(before) => {
            let equation = link(clause, before, after).filter(|it| it.form.terms.len() == 2)?;
            Some((at, i64::try_from(equation.form.constant).ok()?))
        }
        _ => None,
    };
    clause.head[..inputs].iter().enumerate().filter_map(offset).min_by_key(|it| it.1 != 0)
}

/// The register after a transition that differs from one before by an amount which depends on neither.
fn added_to(transition: &Transition, inputs: usize, register: usize) -> Option<usize> {
    let clause = &transition.clause;
    let Term::Var(before) = clause.head[register] else { return None };
    let uses = |own: VarId| {
        let mut count = 0;
        let visit = &mut |var| count += usize::from(var == own);
        clause.head.iter().for_each(|it| it.each_var(visit));
        clause.calls.iter().for_each(|it| it.each_var(visit));
        let primitives = clause.primitives.iter().filter(|it| !matches!(it, Primitive::Integer(_)));
        primitives.for_each(|it| it.each_var(visit));
        count
    };
    clause.head[inputs..].iter().position(|after| match *after {
        Term::Var(after) if after == before => uses(before) == 2,
        Term::Var(after) => {
            uses(before) == 2 && uses(after) == 2 && link(clause, before, after).is_some()
        }
        _ => false,
    })
}

/// The place in each phase of a register of the first, if steps only add to it, and not all alike.
fn counter(walk: &Walk, register: usize) -> Option<Vec<usize>> {
    let (mut places, mut offsets) = (vec![None; walk.phases.len()], Vec::new());
    places[0] = Some(register);
    for (at, phase) in walk.phases.iter().enumerate() {
        let own = places[at].filter(|own| !phase.counters.contains(own))?;
        for transition in &phase.transitions {
            let next = added_to(transition, phase.registers + walk.lists.len(), own)?;
            (*places[transition.to].get_or_insert(next) == next).then_some(())?;
            offsets.push(transition.carries[next].map(|it| it.1));
        }
    }
    let is_uniform = offsets.iter().all(|it| it.is_some() && *it == offsets[0]);
    places.into_iter().collect::<Option<_>>().filter(|_| !is_uniform)
}
