//! Claims that are proved, for later inductions to use, and guesses at those that one lacks.
//!
//! Two kinds are guessed. A proof that ends in a call may need to know that some argument is a
//! numeral, or a list. And a claim about a call whose accumulator starts at a constant has to be
//! generalised to any start before induction can prove it.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::induction::{MOST_UNFOLDINGS, arguments};
use super::{Claim, Prover, Test, Verdict};
use crate::logic::{Call, Constraint, PredId, Primitive, Relation, Sum, Term, VarId};
use crate::program::Sort;
use crate::tabling::Goal;
use crate::theory::{Linear, Outcome, Projection, Store};

/// How many answers of a generalised premise a guess must fit.
const ANSWERS: usize = 6;
/// The most variables of such a premise, and the most guesses at its conclusion that are put to a proof.
const MOST_VARIABLES: usize = 5;
const MOST_GUESSES: usize = 2;

#[derive(Debug)]
pub(super) struct Lemma {
    pub claim: Claim,
    /// Those of the premise's calls.
    pub predicates: Vec<PredId>,
    /// What the premise's primitives say of those calls' arguments.
    pub premise: Projection,
}

impl Lemma {
    pub fn new(claim: Claim, premise: &Goal) -> Lemma {
        let predicates = premise.calls.iter().map(|call| call.pred).collect();
        Lemma {
            claim,
            predicates,
            premise: premise.store.project(&arguments(premise.calls.iter())),
        }
    }
}

#[derive(Debug, Default)]
pub(super) struct Lemmas {
    all: Vec<Rc<Lemma>>,
    /// The predicates whose arguments have been tried against those of one argument.
    typed: BTreeSet<PredId>,
    /// The generalised premises that have been tried.
    generalised: Vec<Vec<Constraint>>,
}

impl Lemmas {
    pub fn iter(&self) -> impl Iterator<Item = Rc<Lemma>> {
        self.all.iter().cloned()
    }
}

impl Prover {
    /// Keeps a valid claim for later proofs.
    pub fn learn(&mut self, claim: Claim) {
        let premise =
            self.premise(&claim).filter(|it| !it.calls.is_empty() && claim.narrowed.is_empty());
        self.lemmas.all.extend(premise.map(|it| Rc::new(Lemma::new(claim, &it))));
    }

    /// Whether the lemmas give a claim with nothing unfolded. What the invariants alone give is not
    /// known in this sense, since no rule states one on the sizes of terms.
    pub fn is_known(&mut self, claim: &Claim) -> bool {
        let is_by_sizes = self.premise(claim).is_some_and(|goal| {
            let has_trees = |call: &Call| self.definitions()[call.pred].sorts.contains(&Sort::Term);
            goal.calls.iter().any(has_trees) && !self.definitions().admit(&goal)
        });
        !is_by_sizes && self.induces(claim, 0)
    }

    /// Whether induction proves a claim, if need be with lemmas that are guessed and proved for it.
    pub fn proves_with_guesses(&mut self, claim: &Claim) -> bool {
        self.induces(claim, MOST_UNFOLDINGS) || {
            let before = self.lemmas.all.len();
            self.learn_types(claim);
            self.generalise(claim);
            self.lemmas.all.len() > before && self.induces(claim, MOST_UNFOLDINGS)
        }
    }

    fn induces(&mut self, claim: &Claim, deepest: usize) -> bool {
        let universal: Vec<_> = claim.universal().into_iter().map(Term::Var).collect();
        self.premise(claim).is_none_or(|goal| {
            self.by_induction(Test { claim, goal: &goal, universal: &universal }, deepest)
        })
    }

    fn learn_types(&mut self, claim: &Claim) {
        let callees = |prover: &Prover, pred| {
            Vec::from_iter(prover.definitions()[pred].clauses.iter().flat_map(|it| it.callees()))
        };
        let is_type = |prover: &Prover, pred: PredId| {
            prover.definitions()[pred].sorts.len() == 1 && prover.definitions()[pred].unbounded
        };
        let needed = claim.concluded_calls().flat_map(|call| callees(self, call.pred));
        let types: BTreeSet<PredId> = needed.filter(|&it| is_type(self, it)).collect();
        for call in
            claim.premise.iter().filter_map(Constraint::as_call).filter(|_| !types.is_empty())
        {
            if !self.lemmas.typed.insert(call.pred) {
                continue;
            }
            let args = Term::variables(call.args.len());
            let premise = vec![Constraint::Call(Call { pred: call.pred, args: args.clone() })];
            for (&pred, arg) in types
                .iter()
                .filter(|&&it| it != call.pred)
                .flat_map(|it| args.iter().map(move |arg| (it, arg)))
            {
                let typed = Constraint::Call(Call { pred, args: vec![arg.clone()] });
                let lemma = Claim::failure(args.len(), premise.clone()).implying(vec![typed]);
                if self.prove(&lemma) == Verdict::Valid {
                    self.learn(lemma);
                }
            }
        }
    }

    /// Puts a variable in the place of each constant in turn, and looks for what then follows.
    fn generalise(&mut self, claim: &Claim) {
        let calls = claim.premise.iter().filter_map(Constraint::as_call);
        let calls: Vec<Call> =
            calls.map(|it| self.definitions().unwrapped(it).unwrap_or(it.clone())).collect();
        let places = calls
            .iter()
            .enumerate()
            .flat_map(|(number, call)| (0..call.args.len()).map(move |at| (number, at)));
        for (number, at) in places.filter(|&(number, at)| calls[number].args[at].is_ground()) {
            let mut general = calls.clone();
            general[number].args[at] = Term::Var(VarId(claim.variables as u32));
            let premise: Vec<Constraint> = general.into_iter().map(Constraint::Call).collect();
            if !self.definitions()[calls[number].pred].recursive
                || self.lemmas.generalised.contains(&premise)
            {
                continue;
            }
            self.lemmas.generalised.push(premise.clone());
            let base = Claim::failure(claim.variables + 1, premise);
            let mut lemmas =
                self.guesses(&base).into_iter().map(|guess| base.clone().implying(vec![guess]));
            if let Some(lemma) = lemmas.find(|lemma| self.induces(lemma, MOST_UNFOLDINGS)) {
                return self.learn(lemma);
            }
        }
    }

    /// What the first answers of a premise agree on: an equation, or a call of one of its predicates.
    /// Each speaks of variables of all its calls.
    fn guesses(&mut self, base: &Claim) -> Vec<Constraint> {
        let (variables, calls) =
            (base.universal(), base.premise.iter().filter_map(Constraint::as_call));
        let Some(goal) = self.premise(base).filter(|_| variables.len() <= MOST_VARIABLES) else {
            return Vec::new();
        };
        let integers = Vec::from_iter(
            variables.iter().copied().map(Term::Var).filter(|it| goal.store.is_integer(it)),
        );
        let (answers, _) = self.forest.answers(goal, self.limits, ANSWERS);
        let all = Term::variables(base.variables);
        let models = answers.iter().filter_map(|it| {
            if let Outcome::Found(values) = it.model(&all) { Some(values) } else { None }
        });
        let models: Vec<Vec<Term>> = models.collect();
        let is_own = |var: &VarId, call: &Call| {
            calls.clone().all(|it| std::ptr::eq(it, call) == VarId::all_in(&it.args).contains(var))
        };
        let spans = |guess: &Constraint| {
            calls
                .clone()
                .all(|call| Constraint::variables([guess]).iter().any(|var| is_own(var, call)))
        };
        let holds_in = |answer: &Store, equation: &Primitive| match equation {
            Primitive::Compare(left, relation, right) => Linear::of(left, *relation, right)
                .is_some_and(|it| answer.entails_literal(&it.into())),
            _ => false,
        };
        let equations =
            sums(&integers).filter(|it| answers.iter().all(|answer| holds_in(answer, it)));
        let mut found =
            Vec::from_iter(equations.map(Constraint::Primitive).filter(spans).take(MOST_GUESSES));
        let predicates =
            BTreeSet::from_iter(calls.clone().map(|call| (call.pred, call.args.len())));
        for (pred, args) in predicates.into_iter().flat_map(|(pred, arity)| {
            arrangements(&variables, arity).into_iter().map(move |it| (pred, it))
        }) {
            let guess = Constraint::Call(Call { pred, args });
            let is_wanted = found.len() < MOST_GUESSES && spans(&guess) && models.len() == ANSWERS;
            if is_wanted
                && models.iter().rev().all(|values| self.evaluate(&guess, values) == Some(true))
            {
                found.push(guess);
            }
        }
        found
    }
}

/// Each equation between two sums of different terms.
fn sums(terms: &[Term]) -> impl Iterator<Item = Primitive> {
    (0..3usize.pow(terms.len() as u32)).filter_map(move |number| {
        let digit = |at: usize| number / 3usize.pow(at as u32) % 3;
        let side = |wanted| {
            Sum((0..terms.len())
                .filter(|&at| digit(at) == wanted)
                .map(|at| (1, terms[at].clone()))
                .collect())
        };
        let (left, right) = (side(1), side(2));
        (!left.0.is_empty() && left < right).then_some(Primitive::Compare(
            left,
            Relation::Eq,
            right,
        ))
    })
}

/// Each sequence of so many different variables.
fn arrangements(variables: &[VarId], count: usize) -> Vec<Vec<Term>> {
    (0..count).fold(vec![Vec::new()], |all, _| {
        let longer = all.iter().flat_map(|chosen: &Vec<Term>| {
            let unused = variables.iter().copied().map(Term::Var).filter(|it| !chosen.contains(it));
            unused.map(|var| [&chosen[..], &[var]].concat())
        });
        longer.collect()
    })
}
