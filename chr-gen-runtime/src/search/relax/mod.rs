//! A lower bound on a weighted sum, from the constraints on its terms.
//!
//! Bounds alone say little of `3 * a + 5 * b + 9 * c` if the three add up to 1: each may be 0. But the
//! objective is also `3 + 2 * b + 6 * c`, which shows that it is at least 3, and that `c` is out once
//! it is to be below 9. In general, multiples of the linear constraints are added to the objective
//! to leave as large a constant as can be: Lagrangian relaxation. The result is posted as one more
//! sum, which propagates and explains as any other. It is valid whatever the multipliers are, so they
//! may be found in floating point, and roughly.

mod probe;
mod volume;

use alloc::vec;
use alloc::vec::Vec;

use hashbrown::{HashMap, HashSet};

use super::branch::Leaning;
use super::model::{Model, Role};
use crate::core::signature::Relation;
use crate::core::{Atom, Few, Flow, Side, Values, VarId};
use crate::propagators::Linear;

/// Multipliers are rounded to this many parts of one.
const SCALE: i128 = 64;
/// No factor or bound may be larger, so that nothing here can overflow.
const LARGEST: i128 = 1 << 30;
/// The fewest terms of an objective that is worth the work.
const FEWEST_TERMS: usize = 3;

/// Posts the bound if it beats the plain one, and gives the values that the relaxation leans to.
pub(super) fn strengthen(model: &mut Model, objective: VarId) -> Flow<Vec<(VarId, Leaning)>> {
    let sums = model.store.sums.all.iter().filter(|(_, sum)| sum.condition == Atom::TRUE);
    let mut rows: Vec<Linear> = sums.map(|(_, sum)| Linear::clone(&sum.linear)).collect();
    let Some(cost) =
        expand(model, objective, &mut rows).filter(|it| it.terms.len() >= FEWEST_TERMS)
    else {
        return Ok(Vec::new());
    };
    rows.retain(|row| is_small(model, row) && row.factor_of(objective).is_none());
    rows.extend(probe::rows(model, &cost, &rows)?);
    let domains = model.domains();
    let (multipliers, means) = volume::ascend(domains, &cost, &rows);
    let (mut terms, mut constant): (Few<_>, _) =
        (cost.terms.iter().map(|&(k, var)| (SCALE * k, var)).collect(), SCALE * cost.constant);
    let multiple = |(row, &multiplier): (_, &f64)| {
        (row, ((multiplier * SCALE as f64 + 0.5) as i128).min(LARGEST))
    };
    let used: Vec<(&Linear, i128)> =
        rows.iter().zip(&multipliers).map(multiple).filter(|it| it.1 > 0).collect();
    for &(row, by) in &used {
        terms.extend(row.terms.iter().map(|&(factor, var)| (by * factor, var)));
        constant += by * row.constant;
    }
    terms.push((-SCALE, objective));
    let least = |terms: &[(i128, VarId)]| -> i128 {
        let mut merged: HashMap<VarId, i128> = HashMap::new();
        terms.iter().for_each(|&(factor, var)| *merged.entry(var).or_default() += factor);
        merged
            .into_iter()
            .map(|(var, k)| k * i128::from(Side::least(k).code(domains.bound(var, Side::least(k)))))
            .sum()
    };
    if least(&terms[..terms.len() - 1]) + constant <= SCALE * (least(&cost.terms) + cost.constant) {
        return Ok(Vec::new());
    }
    let mut leanings: Vec<_> =
        means.into_iter().map(|(var, mean)| (var, Leaning::towards(mean))).collect();
    // What a row leaves unused costs its multiplier too. With that the sum equals the objective.
    let known: HashSet<&Linear> = rows.iter().collect();
    for (row, by) in used.into_iter().filter(|(row, _)| !known.contains(&row.side(-1, 0))) {
        let Some(most @ 1..) = row.least(model.domains(), 1).map(|least| -least) else { continue };
        let slack = model.new_integer(&Values::range(0, most));
        model.roles[slack.0 as usize] = if most == 1 { Role::Discrete } else { Role::Auxiliary };
        let mut uses = row.side(-1, 0);
        uses.terms.push((-1, slack));
        model.store.sums.add(&mut model.store.terms.domains, uses, Atom::TRUE, false);
        leanings.push((slack, Leaning::towards(0.0)));
        terms.push((by, slack));
    }
    let bound = Linear::new(terms, constant, Relation::Le)?;
    model.store.sums.add(&mut model.store.terms.domains, bound, Atom::TRUE, false);
    model.store.propagate()?;
    model.store.forget();
    Ok(leanings)
}

fn is_small(model: &Model, row: &Linear) -> bool {
    let is_small = |&(factor, var): &(i128, VarId)| {
        let (low, high) = model.domains().bounds(var);
        [factor, low, high].iter().all(|number| number.abs() <= LARGEST)
    };
    row.terms.iter().all(is_small) && row.constant.abs() <= LARGEST * LARGEST
}

/// Whether a variable is a quantity that a row can take across its whole range.
fn is_bounded_by(model: &Model, var: VarId, row: &Linear) -> bool {
    let ((low, high), slack) = (model.domains().bounds(var), row.least(model.domains(), 1));
    let is_endless = Side::BOTH.into_iter().any(|side| model.domains().end(var, side).is_none());
    model.domains().size(var) != Some(2)
        && (is_endless || slack.is_none_or(|least| high - low >= -least))
}

/// A sum that the objective is no less than. A quantity in it that only one row keeps from its
/// cheaper end is replaced by the rest of that row, which leaves `rows`.
fn expand(model: &Model, objective: VarId, rows: &mut Vec<Linear>) -> Option<Linear> {
    let mut rows_of: HashMap<VarId, Vec<usize>> = HashMap::new();
    for (at, row) in rows.iter().enumerate() {
        row.terms.iter().for_each(|term| rows_of.entry(term.1).or_default().push(at));
    }
    let (mut open, mut terms, mut constant) = (vec![(1i128, objective)], Few::new(), 0i128);
    let mut is_used = vec![false; rows.len()];
    while let Some((cost, var)) = open.pop() {
        let opposes = |&&at: &&usize| {
            !is_used[at] && rows[at].factor_of(var).is_some_and(|it| it.signum() != cost.signum())
        };
        let opposing: Few<usize> =
            rows_of.get(&var).into_iter().flatten().filter(opposes).take(2).copied().collect();
        match opposing[..] {
            [at] if (var == objective || is_bounded_by(model, var, &rows[at]))
                && rows[at].factor_of(var)?.abs() == 1
                && rows[at]
                    .terms
                    .iter()
                    .all(|it| it.1 == var || it.0.abs() <= LARGEST / cost.abs()) =>
            {
                // Its mirror image, if it is half of an equation, would lead back.
                let mirror = rows[at].side(-1, 0);
                rows_of[&var].iter().for_each(|&it| is_used[it] |= it == at || rows[it] == mirror);
                open.extend(
                    rows[at]
                        .terms
                        .iter()
                        .filter(|it| it.1 != var)
                        .map(|&(k, it)| (k * cost.abs(), it)),
                );
                constant = constant.checked_add(rows[at].constant.checked_mul(cost.abs())?)?;
            }
            _ => terms.push((cost, var)),
        }
    }
    let mut is_used = is_used.into_iter();
    rows.retain(|_| is_used.next() == Some(false));
    terms.sort_unstable_by_key(|term: &(i128, VarId)| term.1);
    terms.dedup_by(|later, kept| (later.1 == kept.1).then(|| kept.0 += later.0).is_some());
    terms.retain(|term| term.0 != 0);
    Some(Linear { terms, constant, relation: Relation::Le })
        .filter(|it| is_small(model, it) && it.factor_of(objective).is_none())
}
