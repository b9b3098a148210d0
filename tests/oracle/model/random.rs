//! Random terms and goals that respect sorts.

use std::ops::RangeInclusive;

use super::{COLOURS, Family, Goal, Predicate, Relation, Set, Sort, Term};

/// The sort of each variable.
pub type Variables = Vec<Sort>;

pub struct Random {
    pub rng: fastrand::Rng,
    universe: Vec<Term>,
}

impl Random {
    pub fn new(seed: u64, universe: Vec<Term>) -> Random {
        Random { rng: fastrand::Rng::with_seed(seed), universe }
    }

    /// Drawn as 64 bits, so that a seed means the same on any machine.
    pub fn within(&mut self, range: RangeInclusive<usize>) -> usize {
        self.rng.u64(*range.start() as u64..=*range.end() as u64) as usize
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.within(1..=count) == 1
    }

    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.within(0..=items.len() - 1)].clone()
    }

    pub fn several<T>(
        &mut self,
        count: RangeInclusive<usize>,
        mut make: impl FnMut(&mut Random) -> T,
    ) -> Vec<T> {
        (0..self.within(count)).map(|_| make(self)).collect()
    }

    pub fn value(&mut self, sort: Sort) -> Term {
        if sort == Sort::Colour {
            return Term::atom(self.pick(&COLOURS));
        }
        let mut values = self.universe.clone();
        values.retain(|value| sort == Sort::Term || matches!(value, Term::Int(_)));
        self.pick(&values)
    }

    /// From one to `most` distinct values.
    pub fn values(&mut self, sort: Sort, most: usize) -> Vec<Term> {
        let mut values = self.several(1..=most, |random| random.value(sort));
        values.sort();
        values.dedup();
        values
    }

    /// A variable that may stand where `sort` is wanted, or a value if there is none.
    pub fn variable(&mut self, vars: &[Sort], sort: Sort) -> Term {
        let fitting: Vec<_> = (0..vars.len()).filter(|&var| vars[var] == sort).collect();
        if fitting.is_empty() { self.value(sort) } else { Term::Var(self.pick(&fitting)) }
    }

    /// A call on `vars`, to which it adds one about once in `rarity` arguments.
    pub fn call(&mut self, predicates: &[Predicate], vars: &mut Variables, rarity: usize) -> Goal {
        let pred = self.within(0..=predicates.len() - 1);
        let argument = |&sort: &Sort| {
            if self.one_in(10) {
                self.value(sort)
            } else if vars.len() < 4 && (!vars.contains(&sort) || self.one_in(rarity)) {
                vars.push(sort);
                Term::Var(vars.len() - 1)
            } else {
                self.variable(vars, sort)
            }
        };
        Goal::Call(pred, predicates[pred].sorts.iter().map(argument).collect())
    }

    pub fn relation(&mut self) -> Relation {
        self.pick(&[Relation::Le, Relation::Lt, Relation::Ge, Relation::Gt])
    }

    /// A primitive on `vars`, which is not empty.
    pub fn primitive(&mut self, family: Family, vars: &[Sort]) -> Goal {
        let at = self.within(0..=vars.len() - 1);
        let (var, sort) = (Term::Var(at), vars[at]);
        let other =
            std::iter::repeat_with(|| self.variable(vars, sort)).take(3).find(|it| *it != var);
        let is_order = family == Family::Order;
        let other = match other {
            Some(other) if is_order || self.one_in(2) => other,
            _ => self.value(sort),
        };
        match self.within(0..=9) {
            0..=4 if sort == Sort::Int && family.has_sums() => self.linear(vars, var),
            2..=6 if sort == Sort::Int && is_order => Goal::order(var, self.relation(), other),
            5..=6 if sort == Sort::Int => Goal::order(var, self.relation(), other),
            7 if !is_order && self.one_in(2) => Goal::In(var, Set::of(&self.values(sort, 3))),
            7 if !is_order => Goal::NotIn(var, Set::of(&self.values(sort, 2))),
            1 | 3 | 8 => Goal::Ne(var, other),
            _ => Goal::Eq(var, other),
        }
    }

    fn linear(&mut self, vars: &[Sort], var: Term) -> Goal {
        let factor = |random: &mut Random| random.pick(&[1, 1, 1, 1, -1, -1, 2, -2, 3]);
        let left = vec![(self.pick(&[1, 1, 1, 2, 3]), var)];
        let mut right = self.several(1..=2, |it| (factor(it), it.variable(vars, Sort::Int)));
        right.extend(self.one_in(2).then(|| (1, self.value(Sort::Int))));
        let order = self.relation();
        let relation = self.pick(&[order, order, order, Relation::Eq, Relation::Eq, Relation::Ne]);
        Goal::Compare(left, relation, right)
    }
}
