//! What the runtime's store makes of memberships and equalities between the arguments of a finite
//! predicate, worked out on bit masks.

use std::rc::Rc;

use super::{Bits, Candidates};
use crate::logic::{Primitive, Set, Term, VarId};

/// Stands for all other values in a domain of one value. Narrowing to such a domain binds the
/// argument, but the rule that says so is still worth listing.
const OTHER: u128 = 1 << 127;

#[derive(Clone, Copy, Debug)]
enum Mask {
    Within(usize, u128),
    Equal(usize, usize),
}

#[derive(Debug)]
pub struct Masks {
    /// For each argument, over one numbering of all the arguments' values.
    domains: Vec<u128>,
    /// The primitive candidates.
    candidates: Vec<Option<Mask>>,
}

/// The domain and the representative of each argument.
struct State {
    domains: Vec<u128>,
    classes: Vec<usize>,
}

impl Masks {
    /// `None` unless the candidates allow it. Argument `i` is variable `i`.
    pub fn new(domains: &[Option<Rc<Set>>], candidates: &Candidates) -> Option<Masks> {
        let all =
            domains.iter().try_fold(Set::default(), |all, set| Some(all.union(set.as_ref()?)))?;
        if all.len() > u128::from(OTHER.ilog2()) {
            return None;
        }
        let values: Vec<Term> = all.iter().collect();
        let bit = |term: &Term| values.binary_search(term).map_or(0, |at| 1u128 << at);
        let bits = |set: &Set| values.iter().filter(|it| set.contains(it)).map(bit).sum::<u128>();
        let column = |var: &VarId| Some(var.index()).filter(|&at| at < domains.len());
        let mask = |primitive: &Primitive| match primitive {
            Primitive::Eq(Term::Var(x), Term::Var(y)) => Some(Mask::Equal(column(x)?, column(y)?)),
            Primitive::Eq(Term::Var(x), c) | Primitive::Eq(c, Term::Var(x)) if c.is_ground() => {
                Some(Mask::Within(column(x)?, bit(c)))
            }
            Primitive::Ne(Term::Var(x), c) | Primitive::Ne(c, Term::Var(x)) if c.is_ground() => {
                Some(Mask::Within(column(x)?, !bit(c)))
            }
            Primitive::In(Term::Var(x), set) => Some(Mask::Within(column(x)?, bits(set))),
            Primitive::NotIn(Term::Var(x), set) => Some(Mask::Within(column(x)?, !bits(set))),
            _ => None,
        };
        let mut masks = vec![None; candidates.all.len()];
        for at in candidates.left.union(&candidates.right).iter() {
            masks[at] = Some(mask(candidates.all[at].constraint.as_primitive()?)?);
        }
        let domain = |set: &Rc<Set>| if set.len() == 1 { bits(set) | OTHER } else { bits(set) };
        Some(Masks { domains: domains.iter().flatten().map(domain).collect(), candidates: masks })
    }

    fn state(&self, set: &Bits) -> Option<State> {
        let (mut domains, mut classes) =
            (self.domains.clone(), Vec::from_iter(0..self.domains.len()));
        for candidate in set.iter() {
            let (class, allowed) = match self.candidates[candidate] {
                Some(Mask::Within(column, mask)) => (classes[column], mask),
                Some(Mask::Equal(x, y)) if classes[x] != classes[y] => {
                    let (kept, merged) = (classes[x], classes[y]);
                    classes.iter_mut().filter(|it| **it == merged).for_each(|it| *it = kept);
                    (kept, domains[merged])
                }
                _ => continue,
            };
            domains[class] &= allowed;
            if domains[class] == 0 {
                return None;
            }
        }
        Some(State { domains, classes })
    }

    /// The candidates that the set entails; `None` if it is contradictory.
    pub fn closure(&self, set: &Bits) -> Option<Bits> {
        let State { domains, classes } = self.state(set)?;
        let (domains, classes) = (&domains[..], &classes[..]);
        let mut closure = Bits::default();
        for (at, mask) in self.candidates.iter().enumerate() {
            let is_entailed = match *mask {
                Some(Mask::Within(column, mask)) => domains[classes[column]] & !mask == 0,
                Some(Mask::Equal(x, y)) => {
                    let (a, b) = (domains[classes[x]], domains[classes[y]]);
                    classes[x] == classes[y] || (a == b && a & (a - 1) == 0 && a != OTHER)
                }
                None => false,
            };
            if is_entailed {
                closure.insert(at);
            }
        }
        Some(closure)
    }

    /// How many assignments within the domains meet the set.
    pub fn assignments(&self, set: &Bits) -> usize {
        let Some(State { domains, classes }) = self.state(set) else { return 0 };
        let roots = (0..classes.len()).filter(|&at| classes[at] == at);
        roots
            .fold(1, |count, at| count.saturating_mul((domains[at] & !OTHER).count_ones() as usize))
    }
}
