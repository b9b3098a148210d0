//! The normal form of a linear constraint.

use crate::error::{Error, Flow};
use crate::store::values::INFINITY;
use crate::store::{Few, Store, Value, VarId};

/// How a sum compares with zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    Le,
    Eq,
    Ne,
}

impl Relation {
    #[inline]
    pub(super) fn holds(self, sum: i128) -> bool {
        match self {
            Relation::Le => sum <= 0,
            Relation::Eq => sum == 0,
            Relation::Ne => sum != 0,
        }
    }
}

/// `terms + constant` in a relation to zero. The variables ascend, and their coefficients are not
/// zero and have no common factor.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Linear {
    pub terms: Few<(i128, VarId)>,
    pub constant: i128,
    pub relation: Relation,
}

/// Keeps a number well inside `i128`, so that negating it or adding a few cannot overflow.
pub(super) fn fits(number: Option<i128>) -> Flow<i128> {
    const LIMIT: i128 = 1 << 126;
    number.filter(|number| (-LIMIT..=LIMIT).contains(number)).ok_or(Error::Overflow.into())
}

fn gcd(a: u128, b: u128) -> u128 {
    if b == 0 || a == 1 { a } else { gcd(b, a % b) }
}

impl Linear {
    /// Normalises terms in any order.
    pub(super) fn new(
        mut terms: Few<(i128, VarId)>,
        mut constant: i128,
        relation: Relation,
    ) -> Flow<Linear> {
        terms.sort_unstable_by_key(|&(_, var)| var);
        for at in 1..terms.len() {
            if terms[at].1 == terms[at - 1].1 {
                terms[at].0 = fits(terms[at].0.checked_add(terms[at - 1].0))?;
                terms[at - 1].0 = 0;
            }
        }
        terms.retain(|&mut (factor, _)| factor != 0);
        let divisor =
            terms.iter().fold(0, |all, (factor, _)| gcd(factor.unsigned_abs(), all)) as i128;
        if divisor > 1 {
            terms.iter_mut().for_each(|(factor, _)| *factor /= divisor);
            if relation != Relation::Le && constant % divisor != 0 {
                return Ok(Linear { terms: Few::new(), constant: 1, relation });
            }
            constant = -(-constant).div_euclid(divisor);
        }
        Ok(Linear { terms, constant, relation })
    }

    /// `sign * (terms + constant) + offset <= 0`.
    #[must_use]
    pub(super) fn side(&self, sign: i128, offset: i128) -> Linear {
        let terms = self.terms.iter().map(|&(factor, var)| (sign * factor, var)).collect();
        Linear { terms, constant: sign * self.constant + offset, relation: Relation::Le }
    }

    /// The variables of `x - y + constant`, if it has that form.
    pub(super) fn difference(&self) -> Option<(VarId, VarId)> {
        match self.terms[..] {
            [(1, x), (-1, y)] | [(-1, y), (1, x)] => Some((x, y)),
            _ => None,
        }
    }

    pub fn values(&self) -> impl Iterator<Item = (i128, Value)> {
        self.terms.iter().map(|&(factor, var)| (factor, Value::var(var)))
    }
}

impl Store {
    /// Normalises a sum of integers and integer variables.
    pub(super) fn normalise(
        &self,
        sum: impl IntoIterator<Item = (i128, Value)>,
        mut constant: i128,
        relation: Relation,
    ) -> Flow<Linear> {
        let mut terms = Few::new();
        for (factor, value) in sum {
            let value = self.resolve(value);
            if let Some(var) = value.as_var() {
                terms.push((fits(Some(factor))?, var));
            } else {
                let int = self.as_int(value).ok_or(crate::error::Halt::NonInteger)?;
                let product = factor.checked_mul(int.into());
                constant = fits(product.and_then(|product| product.checked_add(constant)))?;
            }
        }
        Linear::new(terms, fits(Some(constant))?, relation)
    }

    /// The least value of `factor * var`, if there is one that is not too large to work with.
    #[inline]
    pub(super) fn least(&self, factor: i128, var: VarId) -> Option<i128> {
        let (low, high) = self.bounds(var);
        let end = if factor > 0 { low } else { high };
        match factor {
            _ if end.abs() == INFINITY => None,
            1 | -1 => Some(factor * end),
            _ => fits(factor.checked_mul(end)).ok(),
        }
    }
}
