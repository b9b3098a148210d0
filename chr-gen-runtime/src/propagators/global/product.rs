//! The product of two integers, and the remainder of dividing one by another, on bounds.

use super::bound_atom;
use crate::core::{Atom, Domains, Few, Flow, INFINITY, Reason, Side, Value, VarId};

/// How often one constraint may narrow in one run. Like sums, products can creep.
const MOST_REVISIONS: u32 = 256;

/// The least and the greatest value. Either may be infinite.
type Range = (i128, i128);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operation {
    Times,
    /// It takes the sign of the dividend. The divisor is not zero.
    Remainder,
}

/// The operation on the first two integers gives the third.
#[derive(Clone)]
pub(crate) struct Product {
    pub operation: Operation,
    pub terms: [Value; 3],
    /// The run in which it was last revised, and how often it was in that run.
    revisions: (u64, u32),
}

fn is_infinite(end: i128) -> bool {
    end.unsigned_abs() >= INFINITY.unsigned_abs()
}

fn times(a: i128, b: i128) -> i128 {
    a.saturating_mul(b).max(-INFINITY)
}

fn negated((low, high): Range) -> Range {
    (-high, -low)
}

/// The integers that give one of `products` when multiplied by one of some positive `factors`.
fn quotients(products: Range, factors: Range) -> Range {
    let highest = |product: i128| match product {
        _ if is_infinite(product) => INFINITY,
        0.. => product / factors.0,
        _ => product.div_euclid(factors.1),
    };
    (-highest(-products.0), highest(products.1))
}

/// The least range around those parts of some others that lie within `own`.
fn hull(own: Range, parts: impl IntoIterator<Item = Range>) -> Range {
    let parts = parts.into_iter().map(|it| (it.0.max(own.0), it.1.min(own.1)));
    parts
        .filter(|it| it.0 <= it.1)
        .fold((1, 0), |all, it| if all.0 > all.1 { it } else { (all.0.min(it.0), all.1.max(it.1)) })
}

impl Product {
    pub fn new(operation: Operation, terms: [Value; 3]) -> Product {
        Product { operation, terms, revisions: (0, 0) }
    }

    fn var(&self, domains: &Domains, at: usize) -> Option<VarId> {
        let var = self.terms[at].as_var().map(|var| domains.representative(var));
        var.filter(|&var| domains.is_integer(var))
    }

    fn range(&self, domains: &Domains, at: usize) -> Range {
        match domains.as_int(domains.resolve(self.terms[at])) {
            Some(int) => (int.into(), int.into()),
            None => domains.bounds(self.var(domains, at).expect("it is an integer")),
        }
    }

    fn may_be_zero(&self, domains: &Domains, at: usize) -> bool {
        let var = self.var(domains, at);
        var.map_or(self.range(domains, at) == (0, 0), |var| domains.admits_int(var, 0))
    }

    /// All that a revision reads of some terms.
    fn reason(&self, domains: &mut Domains, read: &[usize]) -> Reason {
        let mut atoms = Few::new();
        for var in read.iter().filter_map(|&at| self.var(domains, at)) {
            let (low, high) = domains.bounds(var);
            atoms.push(bound_atom(domains, var, Side::Lower, low));
            atoms.push(bound_atom(domains, var, Side::Upper, high));
            let has_gap = low < 0 && high > 0 && !domains.admits_int(var, 0);
            atoms.extend(has_gap.then(|| domains.differs_atom(var, 0)));
        }
        domains.trail.because(atoms)
    }

    fn narrow(&self, domains: &mut Domains, at: usize, (low, high): Range, read: &[usize]) -> Flow {
        let own = self.range(domains, at);
        if low <= own.0 && own.1 <= high {
            return Ok(());
        }
        let reason = self.reason(domains, read);
        match self.var(domains, at).filter(|_| low <= high) {
            Some(var) => domains.clamp(var, low, high, reason),
            None => domains.fail(Atom::FALSE, reason),
        }
    }

    pub(super) fn revise(&mut self, domains: &mut Domains, run: u64) -> Flow {
        let count = if self.revisions.0 == run { self.revisions.1 + 1 } else { 0 };
        self.revisions = (run, count);
        let [x, y] = [0, 1].map(|at| self.range(domains, at));
        if x.0 == x.1 && y.0 == y.1 {
            let result = match self.operation {
                Operation::Times => Some(x.0 * y.0),
                Operation::Remainder => x.0.checked_rem(y.0),
            };
            return self.narrow(domains, 2, result.map_or((1, 0), |it| (it, it)), &[0, 1]);
        }
        match self.operation {
            _ if count > MOST_REVISIONS => Ok(()),
            Operation::Times if self.var(domains, 0) == self.var(domains, 1) => {
                self.square(domains)
            }
            Operation::Times => self.multiply(domains),
            Operation::Remainder => self.divide(domains),
        }
    }

    fn multiply(&self, domains: &mut Domains) -> Flow {
        let [x, y] = [0, 1].map(|at| self.range(domains, at));
        let mut corners = [times(x.0, y.0), times(x.0, y.1), times(x.1, y.0), times(x.1, y.1)];
        corners.sort_unstable();
        self.narrow(domains, 2, (corners[0], corners[3]), &[0, 1])?;
        for (own, other) in [(0, 1), (1, 0)] {
            if !self.may_be_zero(domains, 2) && self.may_be_zero(domains, own) {
                let reason = self.reason(domains, &[2]);
                match self.var(domains, own) {
                    Some(var) => domains.remove(var, 0, reason)?,
                    None => domains.fail(Atom::FALSE, reason)?,
                }
            }
            if !(self.may_be_zero(domains, other) && self.may_be_zero(domains, 2)) {
                let (factors, products) = (self.range(domains, other), self.range(domains, 2));
                let signs = [(products, factors), (negated(products), negated(factors))];
                let parts = signs.into_iter().filter(|(_, factors)| factors.1 > 0);
                let parts = parts.map(|(products, it)| quotients(products, (it.0.max(1), it.1)));
                self.narrow(domains, own, hull(self.range(domains, own), parts), &[0, 1, 2])?;
            }
        }
        Ok(())
    }

    fn square(&self, domains: &mut Domains) -> Flow {
        let (low, high) = self.range(domains, 0);
        let (least, most) = (0.clamp(low, high).abs(), high.max(-low));
        self.narrow(domains, 2, (times(least, least), times(most, most)), &[0])?;
        let (low, high) = self.range(domains, 2);
        let least = if low > 0 { (low - 1).isqrt() + 1 } else { 0 };
        let roots = (least, if is_infinite(high) { INFINITY } else { high.isqrt() });
        self.narrow(domains, 0, hull(self.range(domains, 0), [roots, negated(roots)]), &[0, 2])
    }

    fn divide(&self, domains: &mut Domains) -> Flow {
        let [x, y] = [0, 1].map(|at| self.range(domains, at));
        let most = y.1.max(-y.0);
        let most = if is_infinite(most) { most } else { most - 1 };
        self.narrow(domains, 2, (x.0.min(0).max(-most), x.1.max(0).min(most)), &[0, 1])?;
        let (low, high) = self.range(domains, 2);
        let dividends =
            (if low > 0 { low } else { -INFINITY }, if high < 0 { high } else { INFINITY });
        self.narrow(domains, 0, dividends, &[2])?;
        let divisors = (0.clamp(low, high).abs() + 1, INFINITY);
        self.narrow(
            domains,
            1,
            hull(self.range(domains, 1), [divisors, negated(divisors)]),
            &[1, 2],
        )
    }
}
