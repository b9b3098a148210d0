//! The first few answers of a predicate, and the *kind* of term that they show each argument to be.
//!
//! They only suggest what is worth proving, and how to list it. No rule rests on them.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::prove::Prover;
use crate::logic::{CONS, Call, NIL, Name, PredId, Shape, Term};
use crate::tabling::{Goal, Limits};
use crate::theory::{Literal, Projection, Store};

const MOST_ANSWERS: usize = 9;
const MOST_STEPS: u64 = 160;

/// How the terms of an argument begin. It is empty for one that may be anything, like an item of a list.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Kind(BTreeSet<Result<Shape, Term>>);

impl Kind {
    pub fn of(constant: &Term) -> Kind {
        Kind([Shape::of(constant).ok_or(constant.clone())].into())
    }

    pub fn is_like(&self, other: &Kind) -> bool {
        self == other || !self.0.is_disjoint(&other.0)
    }

    /// The name and arity of a compound term of this kind.
    pub fn functor(&self) -> Option<(&Name, usize)> {
        self.0.iter().find_map(|top| {
            if let Ok(Shape::Functor(name, arity)) = top { Some((name, *arity)) } else { None }
        })
    }

    /// The atoms of this kind.
    pub fn constants(&self) -> impl Iterator<Item = &Term> {
        self.0.iter().filter_map(|top| top.as_ref().err())
    }

    fn add(&mut self, term: &Term, literals: &[Literal]) {
        let members = literals.iter().flat_map(|literal| match literal {
            Literal::Integer(own) if own == term => vec![Term::Int(0)],
            Literal::In(own, set) if own == term => {
                set.iter().take(1).chain(set.others().iter().cloned()).collect()
            }
            _ => Vec::new(),
        });
        let known = members.chain([term.clone()]).filter(|it| !matches!(it, Term::Var(_)));
        self.0.extend(known.flat_map(|it| Kind::of(&it).0));
    }
}

#[derive(Debug)]
pub struct Samples {
    /// None for a table, whose rows say more.
    pub answers: Vec<Projection>,
    pub kinds: Vec<Kind>,
}

impl Prover {
    pub fn samples(&mut self, pred: PredId) -> Rc<Samples> {
        if let Some(known) = self.samples.get(&pred) {
            return known.clone();
        }
        let definition = &self.definitions()[pred];
        let args = Term::variables(definition.sorts.len());
        let (mut kinds, mut answers) = (vec![Kind::default(); args.len()], Vec::new());
        for ((kind, domain), arg) in kinds.iter_mut().zip(&definition.domains).zip(&args) {
            kind.add(
                arg,
                &Vec::from_iter(domain.iter().map(|set| Literal::In(arg.clone(), set.clone()))),
            );
        }
        if definition.rows.is_none() {
            let goal = Goal {
                store: Store::new(args.len()),
                calls: vec![Call { pred, args: args.clone() }],
            };
            let (stores, _) = self.forest.answers(
                goal,
                Limits { steps: MOST_STEPS, ..self.limits },
                MOST_ANSWERS,
            );
            answers.extend(stores.iter().map(|store| store.project(&args)));
        }
        for answer in &answers {
            kinds
                .iter_mut()
                .zip(&answer.terms)
                .for_each(|(kind, term)| kind.add(term, &answer.literals));
        }
        // One that is only ever passed on, like the second of `append`, is of the kind that it becomes.
        for (at, answer) in (0..args.len()).flat_map(|at| answers.iter().map(move |it| (at, it))) {
            let same = (0..args.len()).filter(|&other| answer.terms[other] == answer.terms[at]);
            if kinds[at].0.is_empty() {
                kinds[at] = Kind(same.flat_map(|other| kinds[other].0.clone()).collect());
            }
        }
        // An argument that is never a constant, like the list of `member`, may be compared with one.
        for at in 0..args.len() {
            let like = kinds.iter().filter(|it| it.is_like(&kinds[at]));
            kinds[at] = Kind(like.flat_map(|it| it.0.clone()).collect());
            if kinds[at].functor() == Some((&CONS.into(), 2)) {
                kinds[at].add(&Term::Atom(NIL.into()), &[]);
            }
        }
        self.samples.entry(pred).or_insert(Samples { answers, kinds }.into()).clone()
    }
}
