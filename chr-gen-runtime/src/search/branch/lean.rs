//! Which way the objective wants each variable to go.

use alloc::collections::VecDeque;
use alloc::vec;
use alloc::vec::Vec;

use crate::core::{Atom, Side, VarId};
use crate::search::model::Model;

#[derive(Clone, Copy, Default)]
pub(in crate::search) struct Leaning {
    /// The end of its range that costs least.
    pub(super) side: Option<Side>,
    /// How strongly, from 0 to 1.
    pub(super) weight: f64,
}

impl Leaning {
    /// For a variable that a relaxation puts this far up its range.
    pub fn towards(fraction: f64) -> Leaning {
        let side = Some(if fraction > 0.5 { Side::Upper } else { Side::Lower });
        Leaning { side, weight: (2.0 * fraction - 1.0).abs() }
    }
}

/// Follows sums back from a variable to be minimised. A sum that keeps a variable from where it is
/// wanted would have its other terms small.
pub(super) fn towards(model: &Model, objective: Option<VarId>) -> Vec<Leaning> {
    let mut leanings = vec![Leaning::default(); model.roles.len()];
    let Some(objective) = objective else { return leanings };
    leanings[objective.0 as usize].side = Some(Side::Lower);
    let (mut queue, mut seen) =
        (VecDeque::from([(objective, Side::Lower)]), hashbrown::HashSet::new());
    while let Some((var, side)) = queue.pop_front() {
        for (id, sum) in model.store.sums.on(var).filter(|(_, sum)| sum.condition == Atom::TRUE) {
            let is_in_the_way = sum.linear.factor_of(var).is_some_and(|it| Side::least(it) != side);
            if !is_in_the_way || !seen.insert(id) {
                continue;
            }
            let most = sum.linear.terms.iter().map(|term| term.0.abs()).max().unwrap_or(1);
            for &(factor, other) in &sum.linear.terms {
                let leaning = &mut leanings[other.0 as usize];
                if leaning.side.is_none() {
                    *leaning = Leaning {
                        side: Some(Side::least(factor)),
                        weight: factor.abs() as f64 / most as f64,
                    };
                    // Only a quantity passes its leaning on: what is discrete gets decided itself.
                    queue.extend(
                        model
                            .domains()
                            .size(other)
                            .is_none_or(|it| it > 2)
                            .then_some((other, Side::least(factor))),
                    );
                }
            }
        }
    }
    leanings
}
