//! The meaning of a spec, by brute force.
//!
//! Finite predicates are computed bottom-up. The rest are unfolded depth first, and variables that
//! are left are given values one by one. No constraint is judged until it is ground, so a model is
//! always a true one; that there is none is claimed only if no choice was cut short.

use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap};

use super::{Clause, Goal, Relation, Spec, Sum, Term};

/// Above the variables of any clause, rule or query.
const FRESH: usize = 1000;

/// How much of a goal's tree to visit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    /// A few values for each variable that nothing limits, and a few unfoldings.
    Sample,
    /// The whole universe, and as many unfoldings as its terms need.
    All,
}

type GroundCall = (usize, Vec<Term>);

pub struct Evaluator {
    spec: Spec,
    rows: Vec<BTreeSet<Vec<Term>>>,
    /// The truth of ground calls; `None` if it is unknown or being found.
    known: RefCell<HashMap<GroundCall, Option<bool>>>,
    rng: RefCell<fastrand::Rng>,
}

impl Evaluator {
    pub fn new(spec: &Spec) -> Evaluator {
        let mut evaluator = Evaluator {
            spec: spec.clone(),
            rows: vec![BTreeSet::new(); spec.predicates.len()],
            known: RefCell::default(),
            rng: RefCell::new(fastrand::Rng::with_seed(0)),
        };
        // What a predicate denies comes before it, and is complete by the time that it joins in.
        (1..=spec.predicates.len()).for_each(|count| while evaluator.derive_rows(count) {});
        evaluator
    }

    /// Applies the clauses of the first so many predicates, and says whether that gave a row.
    fn derive_rows(&mut self, count: usize) -> bool {
        let before = self.rows.clone();
        for (pred, predicate) in self.spec.predicates[..count].iter().enumerate() {
            for Clause { head, body } in predicate.clauses.iter().filter(|_| predicate.is_finite) {
                let goals: Vec<_> = predicate.sort_goals(head).chain(body.clone()).collect();
                let rows = self.models(&goals, head, Reach::All);
                self.rows[pred].extend(rows);
            }
        }
        self.rows != before
    }

    /// The values of `shown` in models of the goals.
    pub fn models(&self, goals: &[Goal], shown: &[Term], reach: Reach) -> BTreeSet<Vec<Term>> {
        let mut search = Search::new(self, reach, if shown.is_empty() { 1 } else { usize::MAX });
        search.visit(State::new(goals, shown));
        search.found
    }

    /// Whether the goals have a model, if that can be told.
    pub fn holds(&self, goals: &[Goal]) -> Option<bool> {
        self.decide(|search| search.visit(State::new(goals, &[])))
    }

    /// The same, once the first variables have these values.
    pub fn holds_at(&self, goals: &[Goal], values: &[Term]) -> Option<bool> {
        let value = |var| values.get(var).cloned().unwrap_or(Term::Var(var));
        self.holds(&goals.iter().map(|goal| goal.map(&value)).collect::<Vec<_>>())
    }

    fn decide(&self, start: impl FnOnce(&mut Search)) -> Option<bool> {
        let mut search = Search::new(self, Reach::All, 1);
        search.fuel = 600;
        start(&mut search);
        if search.found.is_empty() { search.is_complete.then_some(false) } else { Some(true) }
    }

    fn call_holds(&self, pred: usize, args: &[Term]) -> Option<bool> {
        if self.spec.predicates[pred].is_finite {
            return Some(self.rows[pred].contains(args));
        }
        let key = (pred, args.to_vec());
        if let Some(&known) = self.known.borrow().get(&key) {
            return known;
        }
        // Counting down from a large number would exhaust the stack.
        let is_large = |arg: &Term| matches!(arg, Term::Int(int) if int.abs() > 60);
        if self.spec.family.is_recursive() && args.iter().any(is_large) {
            return None;
        }
        self.known.borrow_mut().insert(key.clone(), None);
        let truth = self.decide(|search| search.unfold(&State::new(&[], &[]), pred, args));
        self.known.borrow_mut().insert(key, truth);
        truth
    }
}

#[derive(Clone)]
struct State {
    goals: Vec<Goal>,
    shown: Vec<Term>,
    unfoldings: usize,
}

impl State {
    fn new(goals: &[Goal], shown: &[Term]) -> State {
        State { goals: goals.to_vec(), shown: shown.to_vec(), unfoldings: 0 }
    }

    fn with(&self, goals: impl IntoIterator<Item = Goal>) -> State {
        let goals = goals.into_iter().chain(self.goals.iter().cloned()).collect();
        State { goals, shown: self.shown.clone(), unfoldings: self.unfoldings }
    }

    fn bind(&mut self, var: usize, value: &Term) {
        let with = |other| if other == var { value.clone() } else { Term::Var(other) };
        for goal in self.goals.iter_mut().filter(|goal| goal.has_var(&mut |other| other == var)) {
            *goal = goal.map(&with);
        }
        self.shown.iter_mut().for_each(|term| *term = term.map(&with));
    }
}

/// What can be made of a goal without a choice.
enum Step {
    Truth(Option<bool>),
    Bind(usize, Term),
    Parts(Vec<Goal>),
    Wait,
}

struct Search<'a> {
    evaluator: &'a Evaluator,
    reach: Reach,
    wanted: usize,
    found: BTreeSet<Vec<Term>>,
    fuel: usize,
    is_complete: bool,
}

impl<'a> Search<'a> {
    fn new(evaluator: &'a Evaluator, reach: Reach, wanted: usize) -> Self {
        let fuel = if reach == Reach::All { usize::MAX } else { 400 };
        Search { evaluator, reach, wanted, found: BTreeSet::new(), fuel, is_complete: true }
    }

    fn visit(&mut self, mut state: State) {
        if self.found.len() >= self.wanted || self.fuel == 0 {
            self.is_complete = false;
            return;
        }
        self.fuel -= 1;
        let mut at = 0;
        while at < state.goals.len() {
            match self.step(&state.goals[at]) {
                Step::Truth(Some(true)) => _ = state.goals.remove(at),
                Step::Truth(truth) => {
                    self.is_complete &= truth.is_some();
                    return;
                }
                Step::Parts(parts) => _ = state.goals.splice(at..=at, parts),
                Step::Wait => at += 1,
                Step::Bind(var, value) => {
                    state.goals.remove(at);
                    state.bind(var, &value);
                    at = 0;
                }
            }
        }
        self.choose(state);
    }

    fn step(&self, goal: &Goal) -> Step {
        let truth = |truth| Step::Truth(Some(truth));
        match goal {
            Goal::Eq(a, b) | Goal::Ne(a, b) if a == b => truth(matches!(goal, Goal::Eq(..))),
            Goal::Eq(Term::Var(var), term) | Goal::Eq(term, Term::Var(var)) => {
                let is_cyclic = term.has_var(&mut |other| other == *var);
                if is_cyclic { truth(false) } else { Step::Bind(*var, term.clone()) }
            }
            Goal::Eq(Term::Node(f, a), Term::Node(g, b)) if f == g && a.len() == b.len() => {
                Step::Parts(equations(a, b).collect())
            }
            Goal::Eq(..) => truth(false),
            Goal::Compare(left, relation, right) => match difference(left, right) {
                None => truth(false),
                Some((vars, constant)) => match (&vars[..], relation) {
                    ([], _) => truth(relation.admits(constant)),
                    (&[(factor, var)], Relation::Eq) if factor != 0 => match constant % factor {
                        0 => Step::Bind(var, Term::Int(-constant / factor)),
                        _ => truth(false),
                    },
                    _ => Step::Wait,
                },
            },
            Goal::Integer(term @ (Term::Int(_) | Term::Node(..))) => {
                truth(matches!(term, Term::Int(_)))
            }
            _ if goal.has_var(&mut |_| true) => Step::Wait,
            Goal::Ne(..) => truth(true),
            Goal::In(term, set) => truth(set.contains(term)),
            Goal::NotIn(term, set) => truth(!set.contains(term)),
            Goal::Call(pred, args) => Step::Truth(self.evaluator.call_holds(*pred, args)),
            Goal::Functor(term, name, arity) => {
                truth(matches!(term, Term::Node(f, args) if f == name && args.len() == *arity))
            }
            Goal::Tail(part, Term::Node(_, args)) if !args.is_empty() => {
                let last = args[args.len() - 1].clone();
                if *part == last { truth(true) } else { self.step(&Goal::Tail(part.clone(), last)) }
            }
            Goal::Tail(..) => truth(false),
            Goal::Not(goal) => {
                Step::Truth(self.evaluator.holds(&[Goal::clone(goal)]).map(|it| !it))
            }
            Goal::Integer(_) | Goal::Or(_) => Step::Wait,
        }
    }

    fn choose(&mut self, mut state: State) {
        let urgency = |goal: &Goal| match goal {
            Goal::In(_, set) if set.members().is_some() => Some(0),
            Goal::Or(_) => Some(1),
            Goal::Call(..) => Some(2),
            _ => None,
        };
        let urgent = state.goals.iter().enumerate().filter_map(|(at, it)| Some((urgency(it)?, at)));
        let Some((_, at)) = urgent.min() else { return self.label(state) };
        let branches: Vec<Vec<Goal>> = match state.goals.remove(at) {
            Goal::In(term, set) => {
                let members = set.members().into_iter().flatten();
                members.map(|member| vec![Goal::Eq(term.clone(), member)]).collect()
            }
            Goal::Call(pred, args) if self.evaluator.spec.predicates[pred].is_finite => {
                self.evaluator.rows[pred]
                    .iter()
                    .map(|row| equations(&args, row).collect())
                    .collect()
            }
            Goal::Call(pred, args) => return self.unfold(&state, pred, &args),
            Goal::Or(branches) => branches,
            _ => unreachable!("the goal has an urgency"),
        };
        self.branch(&state, branches);
    }

    fn branch(&mut self, state: &State, mut branches: Vec<Vec<Goal>>) {
        if self.reach == Reach::Sample {
            self.evaluator.rng.borrow_mut().shuffle(&mut branches);
        }
        branches.into_iter().for_each(|goals| self.visit(state.with(goals)));
    }

    fn unfold(&mut self, state: &State, pred: usize, args: &[Term]) {
        if state.unfoldings >= if self.reach == Reach::All { 14 } else { 5 } {
            self.is_complete = false;
            return;
        }
        let state = State { unfoldings: state.unfoldings + 1, ..state.clone() };
        let predicate = &self.evaluator.spec.predicates[pred];
        let rename = |var| Term::Var(var + FRESH * state.unfoldings);
        let branch = |clause: &Clause| {
            let head: Vec<_> = clause.head.iter().map(|term| term.map(&rename)).collect();
            let body = clause.body.iter().map(|goal| goal.map(&rename));
            equations(&head, args).chain(predicate.sort_goals(args)).chain(body).collect()
        };
        self.branch(&state, predicate.clauses.iter().map(branch).collect());
    }

    /// Gives a value to one variable of a state that holds only primitives.
    fn label(&mut self, state: State) {
        let shown = Goal::Call(0, state.shown.clone());
        let vars = Goal::variables(&[&[shown], &state.goals[..]].concat());
        let Some(&var) = vars.first() else {
            self.found.insert(state.shown);
            return;
        };
        let is_integer = state.goals.iter().any(|goal| {
            matches!(goal, Goal::Integer(_) | Goal::Compare(..))
                && goal.has_var(&mut |it| it == var)
        });
        let mut values = self.evaluator.spec.universe.clone();
        values.retain(|value| !is_integer || matches!(value, Term::Int(_)));
        // The last integer has a value next to some edge, if it has one at all.
        let edges = state.goals.iter().flat_map(|goal| edges(goal, var));
        values.extend(edges.flat_map(|edge| edge - 1..=edge + 1).map(Term::Int));
        let has_edges = |goal: &Goal| !matches!(goal, Goal::Not(goal) if goal.is_call());
        self.is_complete &= is_integer && vars.len() == 1 && state.goals.iter().all(has_edges);
        values.sort();
        values.dedup();
        if self.reach == Reach::Sample {
            self.evaluator.rng.borrow_mut().shuffle(&mut values);
            values.truncate(if vars.len() > 2 { 3 } else { 5 });
        }
        self.branch(
            &state,
            values.into_iter().map(|it| vec![Goal::Eq(Term::Var(var), it)]).collect(),
        );
    }
}

fn equations<'a>(left: &'a [Term], right: &'a [Term]) -> impl Iterator<Item = Goal> + 'a {
    left.iter().zip(right).map(|(a, b)| Goal::Eq(a.clone(), b.clone()))
}

/// `left - right` as variables with their coefficients and a constant, unless a term is a tree.
fn difference(left: &Sum, right: &Sum) -> Option<(Vec<(i128, usize)>, i128)> {
    let (mut vars, mut constant) = (Vec::<(i128, usize)>::new(), 0);
    for (sign, (factor, term)) in
        left.iter().map(|it| (1, it)).chain(right.iter().map(|it| (-1, it)))
    {
        let factor = sign * i128::from(*factor);
        match term {
            Term::Int(int) => constant += factor * int,
            Term::Var(var) => match vars.iter_mut().find(|it| it.1 == *var) {
                Some(known) => known.0 += factor,
                None => vars.push((factor, *var)),
            },
            Term::Node(..) => return None,
        }
    }
    Some((vars, constant))
}

/// The values of `var` near which a goal on it alone changes its truth.
fn edges(goal: &Goal, var: usize) -> Vec<i128> {
    match goal {
        Goal::Compare(left, _, right) => match difference(left, right) {
            Some((vars, constant)) if vars.len() == 1 && vars[0].1 == var && vars[0].0 != 0 => {
                vec![-constant / vars[0].0]
            }
            _ => Vec::new(),
        },
        Goal::Ne(Term::Int(int), _) | Goal::Ne(_, Term::Int(int)) => vec![*int],
        Goal::In(_, set) | Goal::NotIn(_, set) => {
            set.ranges.iter().flat_map(|&(low, high)| [low, high]).collect()
        }
        _ => Vec::new(),
    }
}

impl Relation {
    /// Whether `difference` stands in this relation to zero.
    fn admits(self, difference: i128) -> bool {
        match self {
            Relation::Eq => difference == 0,
            Relation::Ne => difference != 0,
            Relation::Le => difference <= 0,
            Relation::Lt => difference < 0,
            Relation::Ge => difference >= 0,
            Relation::Gt => difference > 0,
        }
    }
}
