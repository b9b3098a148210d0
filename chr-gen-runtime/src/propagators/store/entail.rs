//! Asking whether the store entails a constraint.
//!
//! Bounds and differences are decided outright. Otherwise a few stored constraints are subtracted
//! from the question, each cancelling a variable, in the hope of reaching one of those forms.

use super::Store;
use crate::core::signature::Relation;
use crate::core::{Few, Side, Value, Values, VarId};
use crate::propagators::linear::fits;
use crate::propagators::{Linear, Pair};

/// How many stored constraints one proof may combine.
const DEPTH: u32 = 3;
/// How many combinations one question may try at each depth.
const TRIES: u32 = 48;
/// How many of the constraints that wait on a variable are looked at, the newest first.
const LOOKED_AT: usize = 64;

impl Store {
    /// Whether two terms are identical, or are integers that the store pins to each other.
    pub fn entails_equal(&self, a: Value, b: Value) -> bool {
        self.terms.identical(a, b) || self.entails_linear(&[(1, a), (-1, b)], 0, Relation::Eq)
    }

    pub fn entails_differ(&self, a: Value, b: Value) -> bool {
        if let Some(var) = self.resolve(a).as_var().filter(|_| b.is_atom()) {
            return !self.terms.domains.admits(var, b);
        }
        self.terms.unifier(&[(a, b)]).is_none_or(|pairs| {
            let is_apart = |&(a, b): &(Value, Value)| {
                let vars = a.as_var().zip(b.as_var());
                vars.is_some_and(|(x, y)| {
                    self.pairs.contains(Pair::new(x, Relation::Ne, y, 0))
                        || self.globals.keeps_apart(&self.terms.domains, x, y)
                }) || self.entails_apart(&[(1, a), (-1, b)], 0)
            };
            self.terms.is_forbidden(&pairs) || pairs.iter().any(is_apart)
        })
    }

    pub fn entails_not_in(&self, value: Value, set: &Values) -> bool {
        self.terms.entails_not_in(value, set, |member| self.entails_differ(value, member))
    }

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
            (Relation::Ne, Some((x, y, 0)), _) => self.entails_differ(Value::var(x), Value::var(y)),
            (Relation::Ne, _, &[(factor, var)]) => {
                !self.terms.domains.values(var).has_int(-linear.constant * factor)
            }
            (Relation::Ne, ..) => self.is_stored(&linear) || self.is_off_zero(&linear),
        }
    }

    /// Whether the order of integers keeps a sum from zero.
    pub(crate) fn entails_apart(&self, sum: &[(i128, Value)], constant: i128) -> bool {
        self.question(sum, constant, Relation::Ne).is_some_and(|linear| self.is_off_zero(&linear))
    }

    fn question(
        &self,
        sum: &[(i128, Value)],
        constant: i128,
        relation: Relation,
    ) -> Option<Linear> {
        let integers = sum.iter().all(|&(_, value)| self.terms.is_integer(value));
        integers.then(|| {
            Linear::of(&self.terms.domains, sum.iter().copied(), constant, relation).ok()
        })?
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
        if let (Some((x, y, offset)), Relation::Ne) = (linear.difference(), linear.relation) {
            return self.pairs.contains(Pair::new(x, Relation::Ne, y, offset));
        }
        let mirror = Linear { relation: linear.relation, ..linear.side(-1, 0) };
        let quietest = linear
            .terms
            .iter()
            .map(|&(_, var)| var)
            .min_by_key(|&var| self.sums.all.watches.of(var).len());
        quietest.into_iter().flat_map(|var| self.linears_on(var)).any(|stored| {
            stored == *linear || (linear.relation != Relation::Le && stored == mirror)
        })
    }

    fn linears_on(&self, var: VarId) -> impl Iterator<Item = Linear> {
        let newest = self.sums.on(var).rev().take(LOOKED_AT);
        newest.filter_map(|(_, sum)| sum.linear.updated(&self.terms.domains).ok())
    }

    /// Whether the store entails `terms + constant <= 0`.
    fn proves(&self, goal: &Linear) -> bool {
        let shallow = goal.terms.len() <= 2 && self.sums.all.is_unused();
        let deepest = if shallow && goal.difference().is_some() { 0 } else { DEPTH };
        self.follows_directly(goal) || (1..=deepest).any(|depth| self.follows(goal, depth, &mut 0))
    }

    fn follows_directly(&self, goal: &Linear) -> bool {
        let domains = &self.terms.domains;
        let has_path =
            |(x, y, offset): (_, _, i64)| self.differences.has_path(domains, x, y, offset.into());
        goal.least(domains, -1).is_some_and(|least| least >= 0)
            || goal.difference().is_some_and(has_path)
    }

    fn follows(&self, goal: &Linear, depth: u32, tries: &mut u32) -> bool {
        let mut terms = goal.terms.clone();
        terms.sort_by_key(|&(_, var)| self.sums.all.watches.of(var).len());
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
            let agrees = stored.factor_of(var)?.signum() == sign;
            match stored.relation {
                Relation::Le | Relation::Eq if agrees => Some(stored),
                Relation::Eq => Some(stored.side(-1, 0)),
                Relation::Le | Relation::Ne => None,
            }
        });
        let side = Side::least(sign);
        let edges = edges
            .then(|| self.differences.open_links(&self.terms.domains, var, side))
            .into_iter()
            .flatten();
        linears.chain(edges.filter_map(move |edge| {
            let terms = Few::from_slice(&[(sign, var), (-sign, edge.other)]);
            Linear::new(terms, -i128::from(edge.weight), Relation::Le).ok()
        }))
    }
}

/// What is left to prove of `goal` once `premise` has cancelled `var`.
fn subtract(goal: &Linear, premise: &Linear, var: VarId) -> Option<Linear> {
    let (scale, times) = (premise.factor_of(var)?.abs(), -goal.factor_of(var)?.abs());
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
