//! The normal form of a linear constraint.

use crate::core::signature::Relation;
use crate::core::{Domains, Error, Few, Flow, Halt, Side, Value, VarId};

/// `terms + constant` in a relation to zero. The variables ascend, and their coefficients are not
/// zero and have no common factor.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Linear {
    pub terms: Few<(i128, VarId)>,
    pub constant: i128,
    pub relation: Relation,
}

/// Keeps a number well inside `i128`, so that negating it or adding a few cannot overflow.
pub(crate) fn fits(number: Option<i128>) -> Flow<i128> {
    const LIMIT: i128 = 1 << 126;
    number.filter(|number| (-LIMIT..=LIMIT).contains(number)).ok_or(Error::Overflow.into())
}

fn gcd(a: u128, b: u128) -> u128 {
    if b == 0 || a == 1 { a } else { gcd(b, a % b) }
}

impl Linear {
    /// Normalises terms in any order.
    pub fn new(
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
    pub fn side(&self, sign: i128, offset: i128) -> Linear {
        let terms = self.terms.iter().map(|&(factor, var)| (sign * factor, var)).collect();
        Linear { terms, constant: sign * self.constant + offset, relation: Relation::Le }
    }

    /// `x`, `y` and `c` if it relates `x` to `y + c`, and both `c` and `-c` fit an `i64`.
    pub fn difference(&self) -> Option<(VarId, VarId, i64)> {
        let ([(1, x), (-1, y)] | [(-1, y), (1, x)]) = self.terms[..] else { return None };
        let offset = i64::try_from(-self.constant).ok().filter(|&offset| offset != i64::MIN)?;
        Some((x, y, offset))
    }

    pub fn values(&self) -> impl Iterator<Item = (i128, Value)> {
        self.terms.iter().map(|&(factor, var)| (factor, Value::var(var)))
    }

    /// Normalises a sum of integers and integer variables.
    pub fn of(
        domains: &Domains,
        sum: impl IntoIterator<Item = (i128, Value)>,
        mut constant: i128,
        relation: Relation,
    ) -> Flow<Linear> {
        let mut terms = Few::new();
        for (factor, value) in sum {
            let value = domains.resolve(value);
            if let Some(var) = value.as_var() {
                terms.push((fits(Some(factor))?, var));
            } else {
                let int = domains.as_int(value).ok_or(Halt::NonInteger)?;
                let product = factor.checked_mul(int.into());
                constant = fits(product.and_then(|product| product.checked_add(constant)))?;
            }
        }
        Linear::new(terms, fits(Some(constant))?, relation)
    }

    /// The same constraint, with what is now known of its variables.
    pub fn updated(&self, domains: &Domains) -> Flow<Linear> {
        Linear::of(domains, self.values(), self.constant, self.relation)
    }

    /// The least value of `sign * (terms + constant)`, if it has one that can be worked with.
    pub fn least(&self, domains: &Domains, sign: i128) -> Option<i128> {
        self.terms.iter().try_fold(sign * self.constant, |sum, &(factor, var)| {
            fits(sum.checked_add(least(domains, sign * factor, var)?)).ok()
        })
    }

    pub fn factor_of(&self, var: VarId) -> Option<i128> {
        let at = self.terms.binary_search_by_key(&var, |term| term.1).ok()?;
        Some(self.terms[at].0)
    }
}

/// The least value of `factor * var`, if there is one that is not too large to work with.
#[inline(always)]
pub(super) fn least(domains: &Domains, factor: i128, var: VarId) -> Option<i128> {
    let end = i128::from(domains.end(var, Side::least(factor))?);
    match i64::try_from(factor) {
        Ok(factor) => Some(i128::from(factor) * end),
        Err(_) => fits(factor.checked_mul(end)).ok(),
    }
}
