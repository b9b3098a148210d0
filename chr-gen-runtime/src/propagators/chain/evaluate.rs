//! Running a clause on ground terms without the store, where each goal only tests or computes.

use crate::core::signature::{Clause, Literal, Pattern, Relation};
use crate::core::{Few, Value, View};
use crate::terms::Terms;

/// Why a clause gives no result.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stop {
    Failed,
    /// It needs the store: a goal has several solutions, or waits for another.
    Undecided,
}

struct Evaluation<'a> {
    terms: &'a mut Terms,
    bindings: Few<Option<Value>>,
}

fn check(holds: bool) -> Result<(), Stop> {
    if holds { Ok(()) } else { Err(Stop::Failed) }
}

/// The last arguments of a clause, given the first. All are the words that stand for them in sets.
pub(super) fn evaluate(
    terms: &mut Terms,
    clause: &Clause,
    args: &[Value],
) -> Result<Few<Value>, Stop> {
    let mut run = Evaluation { terms, bindings: Few::from_elem(None, clause.variables as usize) };
    let (given, wanted) = clause.head.split_at(args.len());
    given.iter().zip(args).try_for_each(|(pattern, &arg)| run.bind(pattern, arg))?;
    let mut waiting = Few::from_iter(clause.body);
    while !waiting.is_empty() {
        let mut outcomes =
            waiting.iter().map(|&&(literal, args)| run.goal(literal, args)).enumerate();
        let (at, outcome) =
            outcomes.find(|it| it.1 != Err(Stop::Undecided)).ok_or(Stop::Undecided)?;
        outcome?;
        waiting.remove(at);
    }
    let result = |pattern| {
        let term = run.build(pattern)?;
        Ok(if args.contains(&term) { term } else { run.terms.constant(term) })
    };
    wanted.iter().map(result).collect()
}

impl Evaluation<'_> {
    fn is_known(&self, pattern: &Pattern) -> bool {
        match *pattern {
            Pattern::Var(index) => self.bindings[index as usize].is_some(),
            Pattern::Compound(_, args) => args.iter().all(|arg| self.is_known(arg)),
            Pattern::Int(_) | Pattern::Atom(_) => true,
        }
    }

    fn build(&mut self, pattern: &Pattern) -> Result<Value, Stop> {
        self.is_known(pattern)
            .then(|| self.terms.build(pattern, &mut self.bindings))
            .ok_or(Stop::Undecided)
    }

    fn bind(&mut self, pattern: &Pattern, term: Value) -> Result<(), Stop> {
        let term = self.terms.resolve(term);
        match (pattern, self.terms.view(term)) {
            (&Pattern::Var(index), _) => {
                let known = *self.bindings[index as usize].get_or_insert(term);
                check(known == term || self.terms.identical(known, term))
            }
            (&Pattern::Compound(f, patterns), View::Compound(g, args)) => {
                check(f == g && patterns.len() == args.len())?;
                let args = Few::from_slice(args);
                patterns.iter().zip(args).try_for_each(|(pattern, arg)| self.bind(pattern, arg))
            }
            (_, view) => check(pattern.may_match(view)),
        }
    }

    fn int(&mut self, pattern: &Pattern) -> Result<i128, Stop> {
        let term = self.build(pattern)?;
        self.terms.domains.as_int(term).map(i128::from).ok_or(Stop::Failed)
    }

    fn goal(&mut self, literal: Literal, args: &[Pattern]) -> Result<(), Stop> {
        match literal {
            Literal::Eq => {
                let known = usize::from(!self.is_known(&args[0]));
                let term = self.build(&args[known])?;
                self.bind(&args[1 - known], term)
            }
            Literal::Ne => {
                let (left, right) = (self.build(&args[0])?, self.build(&args[1])?);
                check(!self.terms.identical(left, right))
            }
            Literal::In(set) | Literal::NotIn(set) => {
                let term = self.build(&args[0])?;
                let is_member = self
                    .terms
                    .find_constant(term)
                    .is_some_and(|it| self.terms.domains.is_member(it, &self.terms.set(set)));
                check(is_member == matches!(literal, Literal::In(_)))
            }
            Literal::Integer => self.int(&args[0]).map(drop),
            Literal::NotInteger => check(!self.build(&args[0])?.is_int()),
            Literal::NotFunctor(name, arity) => {
                let term = self.build(&args[0])?;
                check(!self.terms.has_functor(term, (name, arity)))
            }
            Literal::Linear(factors, constant, relation) => {
                self.linear(factors, args, constant, relation)
            }
            Literal::Call(_) | Literal::Product => Err(Stop::Undecided),
        }
    }

    /// Tests a sum, or solves it for its one unknown.
    fn linear(
        &mut self,
        factors: &[i128],
        args: &[Pattern],
        mut sum: i128,
        relation: Relation,
    ) -> Result<(), Stop> {
        let mut unknown = None;
        for (&factor, arg) in factors.iter().zip(args) {
            if self.is_known(arg) {
                let term = factor.checked_mul(self.int(arg)?);
                sum = term.and_then(|term| sum.checked_add(term)).ok_or(Stop::Undecided)?;
            } else if unknown.replace((factor, arg)).is_some() {
                return Err(Stop::Undecided);
            }
        }
        match (unknown, relation) {
            (None, Relation::Eq) => check(sum == 0),
            (None, Relation::Ne) => check(sum != 0),
            (None, Relation::Le) => check(sum <= 0),
            (Some((factor @ (1 | -1), arg)), Relation::Eq) => {
                let int = sum.checked_mul(-factor).and_then(|it| i64::try_from(it).ok());
                let int = self.terms.domains.int(int.ok_or(Stop::Undecided)?);
                self.bind(arg, int)
            }
            (Some(_), _) => Err(Stop::Undecided),
        }
    }
}
