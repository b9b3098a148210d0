//! The constraints that a store holds. Unlike [`Primitive`]s they are closed under negation.

use std::rc::Rc;

use super::{Form, Linear, Store};
use crate::logic::{Name, Primitive, Set, Shape, Term, VarId};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Literal {
    Eq(Term, Term),
    Ne(Term, Term),
    Integer(Term),
    NotInteger(Term),
    /// The term is not a compound of this name and arity.
    NotFunctor(Term, Name, usize),
    In(Term, Rc<Set>),
    NotIn(Term, Rc<Set>),
    /// Its variables are integers, and it holds of them.
    Linear(Rc<Linear>),
}

impl From<Linear> for Literal {
    fn from(linear: Linear) -> Literal {
        Literal::Linear(Rc::new(linear))
    }
}

impl Literal {
    pub fn each_var(&self, visit: &mut dyn FnMut(VarId)) {
        match self {
            Literal::Eq(left, right) | Literal::Ne(left, right) => {
                left.each_var(visit);
                right.each_var(visit);
            }
            Literal::Integer(term)
            | Literal::NotInteger(term)
            | Literal::NotFunctor(term, ..)
            | Literal::In(term, _)
            | Literal::NotIn(term, _) => term.each_var(visit),
            Literal::Linear(linear) => linear.form.terms.iter().for_each(|(var, _)| visit(*var)),
        }
    }

    pub fn any_var(&self, mut test: impl FnMut(VarId) -> bool) -> bool {
        let mut found = false;
        self.each_var(&mut |var| found = found || test(var));
        found
    }

    /// `None` if a linear constraint overflows or gets a term that is no integer.
    ///
    /// Variables of a linear constraint may cancel, so that they are integers must be said apart.
    pub fn substitute(&self, with: &mut dyn FnMut(VarId) -> Term) -> Option<Literal> {
        Some(match self {
            Literal::Eq(left, right) => Literal::Eq(left.substitute(with), right.substitute(with)),
            Literal::Ne(left, right) => Literal::Ne(left.substitute(with), right.substitute(with)),
            Literal::Integer(term) => Literal::Integer(term.substitute(with)),
            Literal::NotInteger(term) => Literal::NotInteger(term.substitute(with)),
            Literal::NotFunctor(term, name, arity) => {
                Literal::NotFunctor(term.substitute(with), name.clone(), *arity)
            }
            Literal::In(term, set) => Literal::In(term.substitute(with), set.clone()),
            Literal::NotIn(term, set) => Literal::NotIn(term.substitute(with), set.clone()),
            Literal::Linear(linear) => {
                let mut form = Form::constant(linear.form.constant);
                for &(var, coefficient) in &linear.form.terms {
                    form.add(coefficient, &with(var))?;
                }
                form.is(linear.sign).into()
            }
        })
    }

    /// The negation, unless that needs new variables. Those of a linear literal must be integers.
    pub fn negated(self) -> Option<Literal> {
        Some(match self {
            Literal::Eq(left, right) => Literal::Ne(left, right),
            Literal::Ne(left, right) => Literal::Eq(left, right),
            Literal::Integer(term) => Literal::NotInteger(term),
            Literal::NotInteger(term) => Literal::Integer(term),
            Literal::NotFunctor(..) => return None,
            Literal::In(term, set) => Literal::NotIn(term, set),
            Literal::NotIn(term, set) => Literal::In(term, set),
            Literal::Linear(linear) => linear.negated().into(),
        })
    }

    /// The one spelling among those that differ by swapping sides or by scaling.
    #[must_use]
    pub fn oriented(self) -> Literal {
        match self {
            Literal::Eq(left, right) if right < left => Literal::Eq(right, left),
            Literal::Ne(left, right) if right < left => Literal::Ne(right, left),
            Literal::Linear(linear) => Rc::unwrap_or_clone(linear).tightened().into(),
            other => other,
        }
    }

    pub fn unlike(term: Term, shape: &Shape) -> Literal {
        match shape {
            Shape::Integer => Literal::NotInteger(term),
            Shape::Functor(name, arity) => Literal::NotFunctor(term, name.clone(), *arity),
        }
    }

    /// The literal as a primitive; `None` if its numbers are too large.
    pub fn spelled(&self) -> Option<Primitive> {
        match self.clone() {
            Literal::Integer(term) => Some(Primitive::Integer(term)),
            Literal::NotInteger(term) => Some(Primitive::Unlike(term, Shape::Integer)),
            Literal::NotFunctor(term, name, arity) => {
                Some(Primitive::Unlike(term, Shape::Functor(name, arity)))
            }
            _ => self.to_primitive(),
        }
    }

    /// The same, unless it says only what shape a term has.
    pub fn to_primitive(&self) -> Option<Primitive> {
        match self {
            Literal::Eq(left, right) => Some(Primitive::Eq(left.clone(), right.clone())),
            Literal::Ne(left, right) => Some(Primitive::Ne(left.clone(), right.clone())),
            Literal::In(term, set) => Some(Primitive::In(term.clone(), Set::clone(set))),
            Literal::NotIn(term, set) => Some(Primitive::NotIn(term.clone(), Set::clone(set))),
            Literal::Linear(linear) => linear.to_primitive(),
            Literal::Integer(_) | Literal::NotInteger(_) | Literal::NotFunctor(..) => None,
        }
    }
}

/// Whether a primitive holds where each variable `i` is the ground term `values[i]`. `None` if its
/// numbers overflow.
pub fn holds(primitive: &Primitive, values: &[Term]) -> Option<bool> {
    fn with<R>(term: &Term, values: &[Term], then: impl FnOnce(&Term) -> R) -> R {
        match term {
            Term::Var(var) => then(&values[var.index()]),
            Term::Compound(..) => then(&term.substitute(&mut |var| values[var.index()].clone())),
            _ => then(term),
        }
    }
    Some(match primitive {
        Primitive::Eq(a, b) => with(a, values, |a| with(b, values, |b| a == b)),
        Primitive::Ne(a, b) => with(a, values, |a| with(b, values, |b| a != b)),
        Primitive::In(term, set) => with(term, values, |term| set.contains(term)),
        Primitive::NotIn(term, set) => with(term, values, |term| !set.contains(term)),
        Primitive::Integer(term) => with(term, values, |term| matches!(term, Term::Int(_))),
        Primitive::Unlike(term, shape) => {
            with(term, values, |term| Shape::of(term).as_ref() != Some(shape))
        }
        Primitive::Compare(left, relation, right) => {
            let mut total = 0i128;
            for (side, sum) in [(1, left), (-1, right)] {
                for (factor, term) in &sum.0 {
                    let Term::Int(value) = with(term, values, Term::clone) else {
                        return Some(false);
                    };
                    total = total.checked_add(side * *factor as i128 * value as i128)?;
                }
            }
            Linear::new(Form::constant(total.signum()), *relation).truth()?
        }
    })
}

impl Store {
    /// Adds a primitive; false if that is seen to be a contradiction.
    pub fn post(&mut self, primitive: &Primitive) -> bool {
        match primitive {
            Primitive::Eq(left, right) => self.tell(&Literal::Eq(left.clone(), right.clone())),
            Primitive::Ne(left, right) => self.tell(&Literal::Ne(left.clone(), right.clone())),
            Primitive::In(term, set) => self.tell(&Literal::In(term.clone(), set.clone().into())),
            Primitive::NotIn(term, set) => {
                self.tell(&Literal::NotIn(term.clone(), set.clone().into()))
            }
            Primitive::Integer(term) => self.tell(&Literal::Integer(term.clone())),
            Primitive::Unlike(term, shape) => self.tell(&Literal::unlike(term.clone(), shape)),
            Primitive::Compare(left, relation, right) => {
                let mut terms = left.0.iter().chain(&right.0);
                terms.all(|(_, term)| self.integer(term))
                    && self.tell_if_known(Linear::of(left, *relation, right).map(Literal::from))
            }
        }
    }
}
