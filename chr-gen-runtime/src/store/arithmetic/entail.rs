//! Asking linear constraints.
//!
//! Bounds and differences are decided outright. Otherwise a few stored constraints are subtracted
//! from the question, each cancelling a variable, in the hope of reaching one of those forms.

use super::linear::fits;
use super::{Direction, Linear, Relation};
use crate::store::pending::Pending;
use crate::store::{Few, Store, Value, VarId};

/// How many stored constraints one proof may combine.
const DEPTH: u32 = 3;
/// How many combinations one question may try at each depth.
const TRIES: u32 = 48;
/// How many of the constraints that wait on a variable are looked at, the newest first.
const LOOKED_AT: usize = 64;

impl Store {
    /// Whether the store entails that the terms are integers, and that their sum and `constant`
    /// relate so to zero.
    pub fn entails_linear(
        &self,
        sum: &[(i128, Value)],
        constant: i128,
        relation: Relation,
    ) -> bool {
        let Some(linear) = self.question(sum, constant, relation) else { return false };
        match (relation, linear.difference(), &linear.terms[..]) {
            (_, _, []) => relation.holds(linear.constant),
            (Relation::Le, ..) => self.proves(&linear),
            (Relation::Eq, ..) => self.is_pinned(&linear),
            (Relation::Ne, Some((x, y)), _) if linear.constant == 0 => {
                self.entails_differ(Value::var(x), Value::var(y))
            }
            (Relation::Ne, _, &[(factor, var)]) => {
                !self.domain(var).has_int(-linear.constant * factor)
            }
            (Relation::Ne, ..) => self.is_stored(&linear) || self.is_off_zero(&linear),
        }
    }

    /// Whether the order of integers keeps a sum from zero.
    pub(in crate::store) fn entails_apart(&self, sum: &[(i128, Value)], constant: i128) -> bool {
        self.question(sum, constant, Relation::Ne).is_some_and(|linear| self.is_off_zero(&linear))
    }

    fn question(
        &self,
        sum: &[(i128, Value)],
        constant: i128,
        relation: Relation,
    ) -> Option<Linear> {
        let integers = sum.iter().all(|&(_, value)| self.is_integer(value));
        integers.then(|| self.normalise(sum.iter().copied(), constant, relation).ok())?
    }

    /// Whether the sum is entailed to be zero.
    pub(super) fn is_pinned(&self, linear: &Linear) -> bool {
        self.proves(&linear.side(1, 0)) && self.proves(&linear.side(-1, 0))
    }

    fn is_off_zero(&self, linear: &Linear) -> bool {
        self.proves(&linear.side(1, 1)) || self.proves(&linear.side(-1, 1))
    }

    /// Whether the store entails the negation.
    pub(super) fn refutes(&self, linear: &Linear) -> bool {
        match linear.relation {
            Relation::Le => self.proves(&linear.side(-1, 1)),
            Relation::Ne => self.is_pinned(linear),
            Relation::Eq => {
                self.is_off_zero(linear)
                    || self.is_stored(&Linear { relation: Relation::Ne, ..linear.clone() })
            }
        }
    }

    /// Whether this very constraint waits in the store.
    pub(super) fn is_stored(&self, linear: &Linear) -> bool {
        let mirror = Linear { relation: linear.relation, ..linear.side(-1, 0) };
        let quietest =
            linear.terms.iter().map(|&(_, var)| var).min_by_key(|&var| self.attached(var).len());
        quietest.into_iter().flat_map(|var| self.linears_on(var)).any(|stored| {
            stored == *linear || (linear.relation != Relation::Le && stored == mirror)
        })
    }

    fn linears_on(&self, var: VarId) -> impl Iterator<Item = Linear> {
        self.pending_on(var).rev().take(LOOKED_AT).filter_map(|id| {
            match &self.pending[id].constraint {
                Pending::Linear(it) => self.normalise(it.values(), it.constant, it.relation).ok(),
                _ => None,
            }
        })
    }

    /// Whether the store entails `terms + constant <= 0`.
    fn proves(&self, goal: &Linear) -> bool {
        let shallow = goal.terms.len() <= 2 && self.pending.next_id().0 == 0;
        let deepest = if shallow && goal.difference().is_some() { 0 } else { DEPTH };
        self.follows_directly(goal) || (1..=deepest).any(|depth| self.follows(goal, depth, &mut 0))
    }

    fn follows_directly(&self, goal: &Linear) -> bool {
        let mut greatest = goal.terms.iter().map(|&(factor, var)| self.least(-factor, var));
        let add = |sum: i128, least: Option<i128>| fits(sum.checked_sub(least?)).ok();
        greatest.try_fold(goal.constant, add).is_some_and(|greatest| greatest <= 0)
            || goal.difference().is_some_and(|(x, y)| self.has_path(x, y, -goal.constant))
    }

    fn follows(&self, goal: &Linear, depth: u32, tries: &mut u32) -> bool {
        let mut terms = goal.terms.clone();
        terms.sort_by_key(|&(_, var)| self.attached(var).len());
        for (factor, var) in terms {
            // Paths have been tried on a difference already, and bounds on a single variable.
            let edges = goal.terms.len() > 1 && goal.difference().is_none();
            for premise in self.premises(var, factor.signum(), edges) {
                *tries += 1;
                if *tries > TRIES {
                    return false;
                }
                let follows = subtract(goal, &premise, var).is_some_and(|rest| match depth {
                    1 => self.follows_directly(&rest),
                    _ => self.follows(&rest, depth - 1, tries),
                });
                if follows {
                    return true;
                }
            }
        }
        false
    }

    /// Stored inequalities in which `var` has a coefficient of this sign.
    fn premises(&self, var: VarId, sign: i128, edges: bool) -> impl Iterator<Item = Linear> {
        let linears = self.linears_on(var).filter_map(move |stored| {
            let agrees = coefficient(&stored, var)?.signum() == sign;
            match stored.relation {
                Relation::Le | Relation::Eq if agrees => Some(stored),
                Relation::Eq => Some(stored.side(-1, 0)),
                Relation::Le | Relation::Ne => None,
            }
        });
        let direction = if sign > 0 { Direction::Up } else { Direction::Down };
        let edges = edges.then(|| self.edges(var, direction)).into_iter().flatten();
        linears.chain(edges.filter_map(move |edge| {
            let terms = Few::from_slice(&[(sign, var), (-sign, edge.other)]);
            Linear::new(terms, -edge.weight, Relation::Le).ok()
        }))
    }
}

fn coefficient(linear: &Linear, var: VarId) -> Option<i128> {
    linear.terms.iter().find(|term| term.1 == var).map(|term| term.0)
}

/// What is left to prove of `goal` once `premise` has cancelled `var`.
fn subtract(goal: &Linear, premise: &Linear, var: VarId) -> Option<Linear> {
    let (scale, times) = (coefficient(premise, var)?.abs(), -coefficient(goal, var)?.abs());
    let (mut terms, mut constant) = (Few::new(), 0i128);
    for (linear, by) in [(goal, scale), (premise, times)] {
        for &(factor, var) in &linear.terms {
            terms.push((fits(factor.checked_mul(by)).ok()?, var));
        }
        constant = fits(constant.checked_add(linear.constant.checked_mul(by)?)).ok()?;
    }
    // The goal's sum is an integer, so it is enough to show that it is below one.
    Linear::new(terms, fits(constant.checked_sub(scale - 1)).ok()?, Relation::Le).ok()
}
