//! Good multipliers for some rows, by Barahona and Anbil's volume algorithm (2000).
//!
//! For given multipliers, each variable goes to its cheaper end, which gives a bound and violates
//! some rows. A running mean of those assignments approaches a solution of the linear relaxation, and
//! the multipliers move by how much that mean violates each row.

use alloc::vec;
use alloc::vec::Vec;

use hashbrown::HashMap;

use crate::core::{Domains, VarId};
use crate::propagators::Linear;

/// The most rounds, and the most terms that all rounds together may go through.
const MOST_ROUNDS: usize = 2000;
const MOST_TERMS: usize = 10_000_000;
/// The weight of each new assignment in the mean.
const NOVELTY: f64 = 0.03;
/// After this many rounds in a row with no better bound, the step shrinks.
const PATIENCE: u32 = 15;

/// A row on variables that are numbered from zero and scaled to `0.0..=1.0`.
struct Row {
    terms: Vec<(f64, u32)>,
    constant: f64,
    /// The sum of the squares of its factors.
    norm: f64,
}

impl Row {
    fn value(&self, point: &[f64]) -> f64 {
        self.constant
            + self.terms.iter().map(|&(factor, at)| factor * point[at as usize]).sum::<f64>()
    }
}

/// A multiplier for each row, and how far up its range each variable is in the mean.
pub(super) fn ascend(
    domains: &Domains,
    cost: &Linear,
    rows: &[Linear],
) -> (Vec<f64>, Vec<(VarId, f64)>) {
    let (mut vars, mut numbers) = (Vec::new(), HashMap::new());
    let mut convert = |linear: &Linear| {
        let (mut terms, mut constant) = (Vec::new(), linear.constant as f64);
        for &(factor, var) in &linear.terms {
            let (low, high) = domains.bounds(var);
            let number = *numbers.entry(var).or_insert(vars.len() as u32);
            vars.extend((number as usize == vars.len()).then_some(var));
            terms.push(((factor * (high - low)) as f64, number));
            constant += (factor * low) as f64;
        }
        let norm = terms.iter().map(|term| term.0 * term.0).sum::<f64>().max(1.0);
        Row { terms, constant, norm }
    };
    let (cost, rows) = (convert(cost), Vec::from_iter(rows.iter().map(&mut convert)));
    let mut reduced = vec![0.0; vars.len()];
    let mut bound_at = |multipliers: &[f64], point: &mut [f64]| {
        reduced.fill(0.0);
        let mut bound = 0.0;
        for (row, by) in rows
            .iter()
            .zip(multipliers.iter().copied())
            .chain([(&cost, 1.0)])
            .filter(|it| it.1 > 0.0)
        {
            row.terms.iter().for_each(|&(factor, at)| reduced[at as usize] += by * factor);
            bound += by * row.constant;
        }
        point.iter_mut().zip(&reduced).for_each(|(value, &cost)| *value = f64::from(cost < 0.0));
        bound + reduced.iter().map(|cost| cost.min(0.0)).sum::<f64>()
    };
    let (mut best, mut mean) = (vec![0.0; rows.len()], vec![0.0; vars.len()]);
    let (mut tried, mut point, mut slopes) = (best.clone(), mean.clone(), best.clone());
    let mut bound = bound_at(&best, &mut mean);
    // What a step aims to gain at first: a part of how far the objective can range.
    let mut aim = 0.01 * cost.terms.iter().map(|term| term.0.abs()).sum::<f64>();
    let (least_aim, mut misses) = (1e-4 * aim, 0);
    let size = rows.iter().map(|row| row.terms.len()).sum::<usize>() + vars.len();
    for _ in 0..MOST_ROUNDS.min(MOST_TERMS / size) {
        let mut steepness = 0.0;
        for ((slope, row), &multiplier) in slopes.iter_mut().zip(&rows).zip(&best) {
            let violation =
                Some(row.value(&mean)).filter(|&it| it > 0.0 || multiplier > 0.0).unwrap_or(0.0);
            *slope = violation / row.norm;
            steepness += violation * *slope;
        }
        if steepness < 1e-9 || aim < least_aim {
            break;
        }
        for ((tried, best), slope) in tried.iter_mut().zip(&best).zip(&slopes) {
            *tried = (best + aim / steepness * slope).max(0.0);
        }
        let reached = bound_at(&tried, &mut point);
        mean.iter_mut().zip(&point).for_each(|(mean, value)| *mean += NOVELTY * (value - *mean));
        if reached > bound {
            best.copy_from_slice(&tried);
            (bound, aim, misses) = (reached, 1.1 * aim, 0);
        } else if misses == PATIENCE {
            (aim, misses) = (0.66 * aim, 0);
        } else {
            misses += 1;
        }
    }
    (best, vars.into_iter().zip(mean).collect())
}
