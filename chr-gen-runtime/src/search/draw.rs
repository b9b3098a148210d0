//! Drawing values at random, in proportion to their weights.

use alloc::vec::Vec;

use hashbrown::HashMap;

use super::model::{Model, Role};
use super::random::Random;
use crate::core::{Domains, Value, VarId};
use crate::terms::Terms;

/// The constants whose weight need not be 1. None is negative, and their sum is finite.
pub(crate) type Weights = HashMap<Value, f64>;

/// One of some options. If none has any weight, all are as likely.
pub(super) fn pick<T, I: Iterator<Item = (T, f64)>>(
    random: &mut Random,
    options: impl Fn() -> I,
) -> T {
    let total: f64 = options().map(|it| it.1).sum();
    let mut point = random.fraction() * total;
    let drawn = options().filter(|it| it.1 > 0.0).find(|it| {
        point -= it.1;
        point < 0.0
    });
    drawn.or_else(|| options().nth(random.below(options().count()))).expect("there is an option").0
}

/// The weights in an order that no hash decides.
pub(super) fn listed(weights: &Weights) -> Vec<(Value, f64)> {
    let mut all = Vec::from_iter(weights.iter().map(|(&value, &weight)| (value, weight)));
    all.sort_unstable_by_key(|it| it.0);
    all
}

/// A value of a variable that has finitely many, unless that is an integer of over 61 bits.
pub(super) fn value(
    random: &mut Random,
    domains: &Domains,
    var: VarId,
    weights: &[(Value, f64)],
) -> Option<Value> {
    let weighted = || weights.iter().copied().filter(|it| domains.admits(var, it.0));
    let plain = domains.size(var)? - weighted().count() as u128;
    let rest = (plain > 0).then_some((None, plain as f64));
    pick(random, || weighted().map(|(value, weight)| (Some(value), weight)).chain(rest)).or_else(
        || {
            let others = domains.values_of(&[], weighted().map(|it| it.0)).complement();
            let (values, mut at) =
                (domains.values(var).intersection(&others), random.below(plain as usize) as i128);
            for &(low, high) in values.ranges() {
                if at <= high - low {
                    return Value::immediate((low + at) as i64);
                }
                at -= high - low + 1;
            }
            values.listed().0.get(at as usize).copied()
        },
    )
}

/// The draws of a search that learns.
pub(super) struct Draws {
    random: Random,
    /// For each variable that is drawn, the weights of its values in the model.
    weights: HashMap<VarId, Vec<(Value, f64)>>,
    /// An integer is reached by two decisions, one on each bound.
    last: Option<(VarId, i64)>,
}

impl Draws {
    /// Draws the values of the finite variables among some terms, and has them decided early.
    pub fn new(
        model: &mut Model,
        terms: &Terms,
        vars: &[Value],
        (weights, seed): (&Weights, u64),
    ) -> Draws {
        let (listed, mut weights) = (listed(weights), HashMap::new());
        for var in terms
            .vars_of(vars.iter().copied())
            .into_iter()
            .filter(|&it| terms.domains.size(it).is_some())
        {
            let Some(image) = model.image_of(var).cloned() else { continue };
            let own = listed
                .iter()
                .filter_map(|&(it, weight)| Some((model.constant(terms, &image, it)?, weight)));
            weights.insert(image.var, own.collect());
            model.roles[image.var.0 as usize] = Role::Discrete;
        }
        Draws { random: Random::new(!seed), weights, last: None }
    }

    /// The value to try: a bit's number for a mask, and otherwise an integer.
    pub fn phase(&mut self, domains: &Domains, var: VarId) -> Option<i64> {
        if let Some((_, int)) =
            self.last.take().filter(|it| it.0 == var && domains.admits_int(var, it.1))
        {
            return Some(int);
        }
        let value = value(&mut self.random, domains, var, self.weights.get(&var)?)?;
        match domains.letters(var) {
            Some((alphabet, _)) => Some(alphabet.mask_of(value).trailing_zeros().into()),
            None => domains.as_int(value).inspect(|&int| self.last = Some((var, int))),
        }
    }
}
