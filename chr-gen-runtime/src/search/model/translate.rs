//! From facts about the solver's terms to goals on the model's variables.
//!
//! Each translation is exact, so it may be negated. `None` means that a variable has no image.

use alloc::vec::Vec;

use super::{Coding, Goal, Image, Model};
use crate::core::signature::Relation;
use crate::core::{Atom, Few, Form, INFINITY, Side, Value, Values, VarId, bits};
use crate::propagators::{Fact, Linear, Pair, Polarity};
use crate::terms::Terms;

impl Model {
    /// Atoms that follow from a fact, and whether they say all that it does.
    pub fn atoms(&self, terms: &Terms, var: VarId, set: &Values) -> (Vec<Atom>, bool) {
        let goals = match self.image_of(var).map(|image| self.member(terms, image, set)) {
            Some(Goal::All(goals)) => goals,
            Some(goal) => alloc::vec![goal],
            None => return (Vec::new(), false),
        };
        let atom = |goal: &Goal| if let Goal::Atom(atom) = *goal { Some(atom) } else { None };
        let atoms: Vec<Atom> = goals.iter().filter_map(atom).collect();
        let is_whole = atoms.len() == goals.len();
        (atoms, is_whole)
    }

    pub(super) fn translate(&mut self, terms: &Terms, fact: &Fact) -> Option<Goal> {
        let (goal, polarity) = match *fact {
            Fact::Linear(ref sum, constant, relation) => {
                return self.sum(terms, sum, constant, relation);
            }
            Fact::Reified(flag, ref fact) => {
                let (flag, fact) = (
                    self.equations(terms, &[(flag, Value::small(1))])?,
                    self.translate(terms, fact)?,
                );
                let (only_if, when) =
                    (Goal::any([flag.negated(), fact.clone()]), Goal::any([flag, fact.negated()]));
                return Some(Goal::all([only_if, when]));
            }
            Fact::Product(operands, polarity) => (self.is_product(terms, operands)?, polarity),
            Fact::Functor(term, polarity, functor) => {
                let mut values = terms.values_of_term(term).unwrap_or(Values::all());
                values.others.retain(|&constant| terms.has_functor(constant, functor));
                let goal = match terms.resolve(term).is_var() {
                    true if values.open => return None,
                    true => self.term_in(terms, term, &Values::new(Vec::new(), values.others))?,
                    false => Goal::constant(terms.has_functor(term, functor)),
                };
                (goal, polarity)
            }
            Fact::Equal(a, polarity, b) => (self.equations(terms, &[(a, b)])?, polarity),
            Fact::Member(term, polarity, ref set) => (self.term_in(terms, term, set)?, polarity),
        };
        Some(if polarity == Polarity::Is { goal } else { goal.negated() })
    }

    fn sum(
        &mut self,
        terms: &Terms,
        sum: &[(i128, Value)],
        mut constant: i128,
        relation: Relation,
    ) -> Option<Goal> {
        let mut open = Few::new();
        for &(factor, value) in sum {
            let value = terms.resolve(value);
            let int = match (value.as_var(), terms.domains.as_int(value)) {
                (_, Some(int)) => int,
                (Some(var), _) => {
                    let Image { var, coding: Coding::Offset(offset) } = self.image(terms, var)?
                    else {
                        return None;
                    };
                    open.push((factor, var));
                    offset
                }
                // It is false, and so is its opposite, which a negation would have to be.
                (None, None) => return Some(Goal::FALSE),
            };
            constant = constant.checked_add(factor.checked_mul(int.into())?)?;
        }
        let linear =
            Linear::new(open, Some(constant).filter(|it| it.unsigned_abs() <= 1 << 126)?, relation);
        Some(self.linear(linear.ok()?))
    }

    pub(super) fn linear(&self, linear: Linear) -> Goal {
        let domains = self.domains();
        if linear.relation == Relation::Le {
            return match linear.terms[..] {
                _ if linear.least(domains, 1).is_some_and(|least| least > 0) => Goal::FALSE,
                _ if linear.least(domains, -1).is_some_and(|least| least >= 0) => Goal::TRUE,
                [(1, var)] => self.bound(var, Side::Upper, -linear.constant),
                [(-1, var)] => self.bound(var, Side::Lower, !linear.constant),
                _ => Goal::Linear(linear.into()),
            };
        }
        let equal = match (&linear.terms[..], linear.difference()) {
            (&[(factor, var)], _) => self.equals(var, -linear.constant * factor),
            (_, Some((x, y, offset))) => Goal::Pair(Pair::new(x, Relation::Eq, y, offset)),
            _ => Goal::all([1, -1].map(|sign| self.linear(linear.side(sign, 0)))),
        };
        if linear.relation == Relation::Eq { equal } else { equal.negated() }
    }

    /// The goal for a bound in the code of [`Side`].
    fn bound(&self, var: VarId, side: Side, bound: i128) -> Goal {
        let atom = i64::try_from(bound).map(|bound| self.domains().bound_atom(var, side, bound));
        self.atom(atom.unwrap_or(Atom::constant(bound > 0)))
    }

    fn equals(&self, var: VarId, int: i128) -> Goal {
        self.atom(
            i64::try_from(int).map_or(Atom::FALSE, |int| !self.domains().differs_atom(var, int)),
        )
    }

    fn atom(&self, atom: Atom) -> Goal {
        match atom {
            _ if self.domains().holds(atom) => Goal::TRUE,
            _ if self.domains().refutes(atom) => Goal::FALSE,
            _ => Goal::Atom(atom),
        }
    }

    /// That all of some pairs of terms are equal.
    pub(super) fn equations(&mut self, terms: &Terms, pairs: &[(Value, Value)]) -> Option<Goal> {
        let Some(pairs) = terms.unifier(pairs) else { return Some(Goal::FALSE) };
        if let [(var, term)] = pairs[..] {
            return self.equation(terms, var.as_var()?, term);
        }
        Goal::try_all(
            pairs.into_iter().map(|(var, term)| self.equation(terms, var.as_var()?, term)),
        )
    }

    fn equation(&mut self, terms: &Terms, var: VarId, term: Value) -> Option<Goal> {
        let image = self.image(terms, var)?;
        if terms.is_ground(term) {
            return Some(self.is(terms, &image, terms.find_constant(term).unwrap_or(term)));
        }
        let Some(other) = term.as_var() else {
            let case = |value| {
                Some(Goal::all([
                    self.is(terms, &image, value),
                    self.equations(terms, &[(term, value)])?,
                ]))
            };
            return Goal::try_any(terms.domains.values(var).others.into_iter().map(case));
        };
        let (a, b) = (image, self.image(terms, other)?);
        let domains = self.domains();
        let is_alike = match (&a.coding, &b.coding) {
            (Coding::Offset(_), Coding::Offset(_)) => {
                return self.sum(terms, &[(1, Value::var(var)), (-1, term)], 0, Relation::Eq);
            }
            (Coding::Codes(a), Coding::Codes(b)) => a == b,
            (Coding::Letters | Coding::Offset(0), Coding::Letters | Coding::Offset(0)) => {
                domains.form(a.var) == domains.form(b.var)
            }
            _ => false,
        };
        if is_alike {
            return Some(Goal::Pair(Pair::new(a.var, Relation::Eq, b.var, 0)));
        }
        let listed = if let Coding::Offset(_) = a.coding { other } else { var };
        let case = |value| Goal::all([self.is(terms, &a, value), self.is(terms, &b, value)]);
        Some(Goal::any(self.constants(terms, listed).into_iter().map(case)))
    }

    /// The values of a variable of the solver whose image has letters or codes.
    fn constants(&self, terms: &Terms, var: VarId) -> Vec<Value> {
        match (self.image_of(var), terms.domains.letters(var)) {
            (Some(Image { coding: Coding::Codes(codes), .. }), _) => codes.to_vec(),
            (_, Some((alphabet, mask))) => {
                bits(mask).map(|bit| alphabet.letters[bit as usize]).collect()
            }
            _ => unreachable!("it has letters or codes"),
        }
    }

    /// That a variable has a value.
    fn is(&self, terms: &Terms, &Image { var, ref coding }: &Image, constant: Value) -> Goal {
        match (coding, terms.domains.as_int(constant), self.domains().form(var)) {
            (&Coding::Offset(offset), Some(int), _) => {
                self.equals(var, i128::from(int) - i128::from(offset))
            }
            (Coding::Letters, _, Form::Letters(alphabet)) => {
                self.atom(Atom::within(var, terms.domains.alphabets[alphabet].mask_of(constant)))
            }
            (Coding::Codes(codes), ..) => codes
                .binary_search(&constant)
                .map_or(Goal::FALSE, |at| self.equals(var, at as i128)),
            _ => Goal::FALSE,
        }
    }

    fn term_in(&mut self, terms: &Terms, term: Value, set: &Values) -> Option<Goal> {
        let term = terms.resolve(term);
        if let Some(var) = term.as_var() {
            let image = self.image(terms, var)?;
            return Some(self.member(terms, &image, set));
        }
        if terms.is_ground(term) {
            return Some(Goal::constant(terms.entails_in(term, set)));
        }
        let listed =
            Goal::try_any(set.others.iter().map(|&it| self.equations(terms, &[(term, it)])))?;
        Some(if set.open { listed.negated() } else { listed })
    }

    fn member(&self, terms: &Terms, &Image { var, ref coding }: &Image, set: &Values) -> Goal {
        let places = |constants: &[Value]| {
            let places =
                constants.iter().zip(0..).filter(|&(&it, _)| terms.domains.is_member(it, set));
            Values::new(places.map(|(_, place)| (place, place)).collect(), Vec::new())
        };
        match (coding, self.domains().form(var)) {
            (Coding::Letters, Form::Letters(alphabet)) => {
                let bits = places(&terms.domains.alphabets[alphabet].letters).ints.into_iter();
                let mask = bits.flat_map(|(low, high)| low..=high).map(|bit| 1 << bit).sum();
                self.atom(Atom::within(var, mask))
            }
            (Coding::Codes(codes), _) => self.in_ranges(var, &places(codes)),
            (&Coding::Offset(offset), _) => self.in_ranges(var, &set.shifted(-offset)),
            (Coding::Letters, _) => unreachable!("it has a mask"),
        }
    }

    fn in_ranges(&self, var: VarId, set: &Values) -> Goal {
        if let Some((alphabet, _)) = self.domains().letters(var) {
            let members =
                alphabet.ints.iter().zip(0..).filter(|&(&int, _)| set.has_int(int.into()));
            return self.atom(Atom::within(var, members.map(|(_, bit)| 1 << bit).sum()));
        }
        let Some((low, high)) = set.bounds() else { return Goal::FALSE };
        let gaps = set.ints.windows(2).map(|pair| match (pair[0].1, pair[1].0) {
            (below, above) if below + 2 == above => self.equals(var, below + 1).negated(),
            (below, above) => Goal::any([
                self.bound(var, Side::Upper, below),
                self.bound(var, Side::Lower, !above),
            ]),
        });
        debug_assert!(low != INFINITY);
        Goal::all(
            [self.bound(var, Side::Lower, !low), self.bound(var, Side::Upper, high)]
                .into_iter()
                .chain(gaps),
        )
    }
}
