//! The candidates of a task, numbered so that sets of them are [`Bits`].
//!
//! A *local* is a variable that is not in the base. On the left it is bound by the pattern or call
//! that holds it. On the right it is the same variable if the left binds it, and existential if not;
//! each reading is a candidate of its own.

use std::collections::BTreeMap;

use super::Bits;
use crate::logic::{Constraint, Primitive, Term, VarId};
use crate::theory::{Linear, Literal, Store};

/// A candidate with more locals is read only with all of them bound, or none.
const MOST_MIXED_LOCALS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sides {
    Left,
    Right,
    Both,
}

#[derive(Clone, Debug)]
pub struct Proposal {
    pub constraint: Constraint,
    pub sides: Sides,
    /// Whether the user wrote it.
    pub listed: bool,
}

#[derive(Clone, Debug)]
pub struct Candidate {
    pub constraint: Constraint,
    pub listed: bool,
    pub existential: Vec<VarId>,
    /// Its other locals.
    needed: Vec<VarId>,
    /// The candidate that holds exactly when this one does not.
    pub negation: Option<usize>,
}

#[derive(Debug, Default)]
pub struct Candidates {
    pub all: Vec<Candidate>,
    pub left: Bits,
    /// The primitives of the right side.
    pub right: Bits,
    /// The calls of the right side. None of them is also in `left`.
    pub calls: Bits,
    /// The primitives, in the spelling that they share with all that say the same.
    by_literal: BTreeMap<Literal, usize>,
    /// Whether a left-hand side can hold a variable that is not in a call of the base.
    pub has_locals: bool,
}

impl Candidates {
    /// `store` holds the base's sorts and domains.
    pub fn new(base: &[Constraint], store: &Store, proposals: &[Proposal]) -> Candidates {
        let in_base = Constraint::variables(base);
        let on_left =
            proposals.iter().filter(|it| it.sides != Sides::Right).map(|it| &it.constraint);
        let bindable = Constraint::variables(base.iter().chain(on_left));
        let in_calls = Constraint::variables(base.iter().filter(|it| it.as_call().is_some()));
        let has_locals = bindable.len() > in_calls.len();
        let mut set = Candidates { has_locals, ..Candidates::default() };
        let mut numbers = BTreeMap::new();
        for Proposal { constraint, sides, listed } in proposals {
            let mut locals = Constraint::variables([constraint]);
            locals.retain(|var| !in_base.contains(var));
            let mut number = |needed: Vec<VarId>, is_concluded_call: bool| {
                let key = (constraint, needed.clone(), is_concluded_call);
                *numbers.entry(key).or_insert_with(|| {
                    let existential =
                        locals.iter().copied().filter(|it| !needed.contains(it)).collect();
                    let (constraint, listed) = (constraint.clone(), *listed);
                    set.all.push(Candidate {
                        constraint,
                        listed,
                        existential,
                        needed,
                        negation: None,
                    });
                    set.all.len() - 1
                })
            };
            if *sides != Sides::Right {
                set.left.insert(number(locals.clone(), false));
            }
            if *sides != Sides::Left {
                let is_call = constraint.as_call().is_some();
                let side = if is_call { &mut set.calls } else { &mut set.right };
                let shared: Vec<_> =
                    locals.iter().copied().filter(|it| bindable.contains(it)).collect();
                // Anything but a pattern or a call holds for some value of a local.
                let can_introduce =
                    is_call || matches!(constraint, Constraint::Primitive(Primitive::Eq(..)));
                let mut readings = readings(&shared);
                readings.retain(|needed| can_introduce || needed.len() == locals.len());
                readings.into_iter().for_each(|needed| side.insert(number(needed, is_call)));
            }
        }
        set.pair_negations(store);
        set
    }

    fn pair_negations(&mut self, store: &Store) {
        let literal = |it: &Candidate| {
            spelling(it.constraint.as_primitive().filter(|_| it.existential.is_empty())?, store)
        };
        let literals: Vec<_> = self.all.iter().map(literal).collect();
        let numbered = literals.iter().enumerate().rev();
        self.by_literal = numbered.filter_map(|(at, it)| Some((it.clone()?, at))).collect();
        for (candidate, literal) in self.all.iter_mut().zip(literals) {
            let negated = literal.and_then(Literal::negated).map(Literal::oriented);
            candidate.negation = negated.and_then(|it| self.by_literal.get(&it).copied());
        }
    }

    /// The first candidate that says what the primitive does, if that is plain from their form.
    pub fn find(&self, primitive: &Primitive, store: &Store) -> Option<usize> {
        self.by_literal.get(&spelling(primitive, store)?).copied()
    }

    pub fn constraints<'a>(
        &'a self,
        set: &'a Bits,
    ) -> impl Iterator<Item = &'a Constraint> + Clone {
        set.iter().map(|at| &self.all[at].constraint)
    }

    /// The candidates that can follow from a left-hand side. `None` if the left-hand side is no
    /// head and guard, because matching its calls would not give each of its variables a value.
    pub fn applicable(&self, base: &[Constraint], lhs: &Bits) -> Option<Bits> {
        if !self.has_locals {
            return Some(Bits::below(self.all.len()));
        }
        let lhs = base.iter().chain(self.constraints(lhs));
        let mut bound = Constraint::variables(lhs.clone().filter(|it| it.as_call().is_some()));
        let is_bound = |term: &Term, bound: &[VarId]| {
            VarId::all_in(std::slice::from_ref(term)).iter().all(|var| bound.contains(var))
        };
        while let Some(equation) = lhs.clone().find(|it| match it {
            Constraint::Primitive(Primitive::Eq(a, b)) => {
                is_bound(a, &bound) != is_bound(b, &bound)
            }
            _ => false,
        }) {
            equation.each_var(&mut |var| var.add_to(&mut bound));
        }
        let fits = |it: &Candidate| {
            it.needed.iter().all(|var| bound.contains(var))
                && !it.existential.iter().any(|var| bound.contains(var))
        };
        let applicable = (0..self.all.len()).filter(|&at| fits(&self.all[at]));
        (Constraint::variables(lhs).len() == bound.len()).then(|| applicable.collect())
    }
}

/// The sets of `locals` that a left-hand side may bind.
fn readings(locals: &[VarId]) -> Vec<Vec<VarId>> {
    if locals.len() > MOST_MIXED_LOCALS {
        return vec![Vec::new(), locals.to_vec()];
    }
    let subsets = crate::mine::subsets(locals.len(), locals.len());
    subsets.map(|members| members.into_iter().map(|at| locals[at]).collect()).collect()
}

/// `None` for a comparison of what may not be integers, which has no plain negation.
pub fn spelling(primitive: &Primitive, store: &Store) -> Option<Literal> {
    Some(Literal::oriented(match primitive.clone() {
        Primitive::Eq(left, right) => Literal::Eq(left, right),
        Primitive::Ne(left, right) => Literal::Ne(left, right),
        Primitive::In(term, set) => Literal::In(term, set.into()),
        Primitive::NotIn(term, set) => Literal::NotIn(term, set.into()),
        Primitive::Integer(term) => Literal::Integer(term),
        Primitive::Unlike(term, shape) => Literal::unlike(term, &shape),
        Primitive::Compare(left, relation, right) => {
            let are_integers =
                left.0.iter().chain(&right.0).all(|(_, term)| store.is_integer(term));
            Linear::of(&left, relation, &right).filter(|_| are_integers)?.into()
        }
    }))
}
