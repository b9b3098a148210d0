//! A primitive constraint as a value, which can be told, asked, negated or reified.

use alloc::sync::Arc;

use super::Store;
use crate::core::signature::{Literal, Relation};
use crate::core::{Few, Flow, INFINITY, ReifiedId, Task, Value, Values};
use crate::propagators::Linear;
use crate::terms::{Functor, Terms};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Polarity {
    Is,
    IsNot,
}

impl Polarity {
    fn negated(self) -> Polarity {
        if self == Polarity::Is { Polarity::IsNot } else { Polarity::Is }
    }
}

#[derive(Clone)]
#[expect(clippy::large_enum_variant, reason = "it is made for each post, and seldom kept")]
pub(crate) enum Fact {
    Equal(Value, Polarity, Value),
    /// The terms are integers, and their sum and the constant relate so to zero.
    Linear(Few<(i128, Value)>, i128, Relation),
    Member(Value, Polarity, Arc<Values>),
    Functor(Value, Polarity, Functor),
    /// The first, which is 0 or 1, is 1 exactly if the fact holds.
    Reified(Value, Arc<Fact>),
    /// They are integers, and the last is the product of the other two, or is not.
    Product([Value; 3], Polarity),
}

impl Fact {
    /// What a goal of a clause says, unless it is a call.
    pub fn of(terms: &Terms, literal: Literal, args: &[Value]) -> Option<Fact> {
        Some(match literal {
            Literal::Call(_) => return None,
            Literal::Eq => Fact::Equal(args[0], Polarity::Is, args[1]),
            Literal::Ne => Fact::Equal(args[0], Polarity::IsNot, args[1]),
            Literal::In(set) => Fact::Member(args[0], Polarity::Is, terms.set(set)),
            Literal::NotIn(set) => Fact::Member(args[0], Polarity::IsNot, terms.set(set)),
            Literal::Product => Fact::Product([args[0], args[1], args[2]], Polarity::Is),
            Literal::Integer => {
                Fact::Member(args[0], Polarity::Is, Values::range(-INFINITY, INFINITY).into())
            }
            Literal::NotInteger => {
                Fact::Member(args[0], Polarity::IsNot, Values::range(-INFINITY, INFINITY).into())
            }
            Literal::NotFunctor(name, arity) => {
                Fact::Functor(args[0], Polarity::IsNot, (name, arity))
            }
            Literal::Linear(factors, constant, relation) => Fact::Linear(
                factors.iter().copied().zip(args.iter().copied()).collect(),
                constant,
                relation,
            ),
        })
    }

    /// What holds exactly when this does not, if the terms of a sum are integers.
    #[must_use]
    pub fn negated(&self) -> Fact {
        match self.clone() {
            Fact::Reified(flag, fact) => Fact::Reified(flag, fact.negated().into()),
            Fact::Product(terms, polarity) => Fact::Product(terms, polarity.negated()),
            Fact::Equal(a, polarity, b) => Fact::Equal(a, polarity.negated(), b),
            Fact::Member(term, polarity, set) => Fact::Member(term, polarity.negated(), set),
            Fact::Functor(term, polarity, functor) => {
                Fact::Functor(term, polarity.negated(), functor)
            }
            Fact::Linear(sum, constant, Relation::Eq) => Fact::Linear(sum, constant, Relation::Ne),
            Fact::Linear(sum, constant, Relation::Ne) => Fact::Linear(sum, constant, Relation::Eq),
            Fact::Linear(sum, constant, Relation::Le) => Fact::Linear(
                sum.into_iter().map(|(k, it)| (-k, it)).collect(),
                1 - constant,
                Relation::Le,
            ),
        }
    }

    /// Whether another plainly holds exactly when this does not.
    pub fn is_opposite(&self, other: &Fact, terms: &Terms) -> bool {
        let linear = |sum: &[(i128, Value)], constant, relation| {
            let is_integer = sum.iter().all(|term| terms.is_integer(term.1));
            Linear::of(&terms.domains, sum.iter().copied(), constant, relation)
                .ok()
                .filter(|_| is_integer)
        };
        match (&self.negated(), other) {
            (&Fact::Equal(a, own, b), &Fact::Equal(c, its, d)) => {
                let [a, b, c, d] = [a, b, c, d].map(|it| terms.resolve(it));
                own == its && ((a, b) == (c, d) || (a, b) == (d, c))
            }
            (Fact::Member(a, own, left), Fact::Member(b, its, right)) => {
                (a, own, left) == (b, its, right)
            }
            (Fact::Linear(a, c, own), Fact::Linear(b, d, its)) => {
                linear(a, *c, *own).is_some_and(|it| Some(it) == linear(b, *d, *its))
            }
            _ => false,
        }
    }

    /// Puts `term + offset` in the place of a variable, where a sum or a set can take the offset.
    pub fn shift(&mut self, var: Value, term: Value, offset: i64) {
        match self {
            Fact::Member(own, Polarity::Is, set) if *own == var => {
                (*own, *set) = (term, set.shifted(-offset).into());
            }
            Fact::Linear(sum, constant, _) => {
                for (factor, own) in sum.iter_mut().filter(|it| it.1 == var) {
                    let shifted =
                        factor.checked_mul(offset.into()).and_then(|it| it.checked_add(*constant));
                    shifted.into_iter().for_each(|shifted| (*own, *constant) = (term, shifted));
                }
            }
            _ => {}
        }
    }

    /// The terms that it speaks of.
    pub fn operands(&self) -> Few<Value> {
        match self {
            Fact::Equal(a, _, b) => Few::from_slice(&[*a, *b]),
            Fact::Reified(flag, fact) => fact.operands().into_iter().chain([*flag]).collect(),
            Fact::Product(terms, _) => Few::from_slice(terms),
            Fact::Member(term, ..) | Fact::Functor(term, ..) => Few::from_slice(&[*term]),
            Fact::Linear(sum, ..) => sum.iter().map(|&(_, value)| value).collect(),
        }
    }
}

impl Store {
    pub(crate) fn tell(&mut self, fact: &Fact) -> Flow {
        match fact {
            Fact::Equal(a, Polarity::Is, b) => self.terms.unify(*a, *b),
            Fact::Equal(a, Polarity::IsNot, b) => self.differ(*a, *b),
            Fact::Linear(sum, constant, relation) => self.linear(sum, *constant, *relation),
            Fact::Member(term, Polarity::Is, set) => self.terms.restrict(*term, set),
            Fact::Member(term, Polarity::IsNot, set) => self.terms.exclude(*term, set),
            &Fact::Functor(term, Polarity::Is, functor) => {
                self.terms.require_functor(term, functor)
            }
            &Fact::Functor(term, Polarity::IsNot, functor) => {
                self.terms.forbid_functor(term, functor)
            }
            Fact::Reified(flag, fact) => self.reify(*flag, fact.clone()),
            &Fact::Product([x, y, z], Polarity::Is) => self.multiply(x, y, z),
            &Fact::Product([x, y, z], Polarity::IsNot) => {
                let product = self.var();
                self.multiply(x, y, product)?;
                self.linear(&[(1, product), (-1, z)], 0, Relation::Ne)
            }
        }
    }

    /// Tells a primitive goal of a clause.
    pub fn tell_goal(&mut self, literal: Literal, args: &[Value]) -> Flow {
        match Fact::of(&self.terms, literal, args) {
            _ if literal == Literal::Integer => self.integer(args[0]),
            Some(fact) => self.tell(&fact),
            None => unreachable!("calls are proved, not told"),
        }
    }

    pub fn entails_goal(&self, literal: Literal, args: &[Value]) -> bool {
        Fact::of(&self.terms, literal, args).is_some_and(|fact| self.entails(&fact))
    }

    pub(crate) fn entails(&self, fact: &Fact) -> bool {
        match fact {
            Fact::Equal(a, Polarity::Is, b) => self.entails_equal(*a, *b),
            Fact::Equal(a, Polarity::IsNot, b) => self.entails_differ(*a, *b),
            Fact::Linear(sum, constant, relation) => self.entails_linear(sum, *constant, *relation),
            Fact::Member(term, Polarity::Is, set) => self.terms.entails_in(*term, set),
            Fact::Member(term, Polarity::IsNot, set) => self.entails_not_in(*term, set),
            &Fact::Functor(term, Polarity::Is, functor) => self.terms.has_functor(term, functor),
            &Fact::Functor(term, Polarity::IsNot, functor) => {
                self.terms.lacks_functor(term, functor)
            }
            &Fact::Product([x, y, z], polarity) => self.known_factor(x, y).is_some_and(|term| {
                let relation = if polarity == Polarity::Is { Relation::Eq } else { Relation::Ne };
                self.entails_linear(&[term, (-1, z)], 0, relation)
            }),
            Fact::Reified(flag, fact) => match self.terms.resolve(*flag).as_immediate() {
                Some(1) => self.entails(fact),
                truth => truth.is_some() && self.entails(&fact.negated()),
            },
        }
    }

    fn reify(&mut self, flag: Value, fact: Arc<Fact>) -> Flow {
        let vars = self.terms.vars_of(fact.operands().into_iter().chain([flag]));
        let id = self.reified.push((flag, fact));
        vars.into_iter().for_each(|var| self.reified.watches.add(&mut self.terms.domains, var, id));
        self.terms.domains.queue.push(Task::Reified(id));
        Ok(())
    }

    pub(super) fn revise_reified(&mut self, id: ReifiedId) -> Flow {
        let Some((flag, fact)) = self.reified.get(id).cloned() else { return Ok(()) };
        let truth = match self.terms.resolve(flag).as_immediate() {
            Some(truth) => {
                self.reified.retire(id);
                return if truth == 1 { self.tell(&fact) } else { self.tell(&fact.negated()) };
            }
            None if self.entails(&fact) => 1,
            None if self.entails(&fact.negated()) => 0,
            None => return Ok(()),
        };
        self.reified.retire(id);
        self.terms.unify(flag, Value::small(truth))
    }
}
