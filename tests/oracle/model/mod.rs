//! Specs as the oracle's own data. Nothing here uses the product.

mod evaluate;
mod negation;
mod programs;
mod random;
mod tasks;
mod text;

use std::rc::Rc;

pub use evaluate::{Evaluator, Reach};
pub use programs::Family;
pub use random::{Random, Variables};
pub use text::listed;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Term {
    Var(usize),
    /// Wider than the product's integers, so that the oracle does not overflow where they do.
    Int(i128),
    /// An atom if it has no arguments.
    Node(Rc<str>, Rc<[Term]>),
}

impl Term {
    pub fn node(name: &str, args: impl IntoIterator<Item = Term>) -> Term {
        Term::Node(name.into(), args.into_iter().collect())
    }

    pub fn atom(name: &str) -> Term {
        Term::node(name, [])
    }

    pub fn cons(head: Term, tail: Term) -> Term {
        Term::node("[|]", [head, tail])
    }

    pub fn variables(count: usize) -> Vec<Term> {
        (0..count).map(Term::Var).collect()
    }

    pub fn is_ground(&self) -> bool {
        !self.has_var(&mut |_| true)
    }

    fn has_var(&self, test: &mut dyn FnMut(usize) -> bool) -> bool {
        match self {
            Term::Var(var) => test(*var),
            Term::Int(_) => false,
            Term::Node(_, args) => args.iter().any(|arg| arg.has_var(test)),
        }
    }

    pub fn map(&self, with: &dyn Fn(usize) -> Term) -> Term {
        match self {
            Term::Var(var) => with(*var),
            Term::Node(name, args) if !self.is_ground() => {
                Term::Node(name.clone(), args.iter().map(|arg| arg.map(with)).collect())
            }
            _ => self.clone(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Eq,
    Ne,
    Le,
    Lt,
    Ge,
    Gt,
}

/// Terms with their coefficients.
pub type Sum = Vec<(i64, Term)>;

/// Inclusive ranges of integers, and other ground terms.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Set {
    pub ranges: Vec<(i128, i128)>,
    pub others: Vec<Term>,
}

impl Set {
    pub fn of(members: &[Term]) -> Rc<Set> {
        let mut set = Set::default();
        for member in members {
            match member {
                Term::Int(int) => set.ranges.push((*int, *int)),
                other => set.others.push(other.clone()),
            }
        }
        Rc::new(set)
    }

    pub fn contains(&self, term: &Term) -> bool {
        match term {
            Term::Int(int) => self.ranges.iter().any(|(low, high)| (low..=high).contains(&int)),
            other => self.others.contains(other),
        }
    }

    /// `None` if they are too many to try.
    pub fn members(&self) -> Option<Vec<Term>> {
        let ints = self.ranges.iter().flat_map(|&(low, high)| low..=high).map(Term::Int);
        let is_small = self.ranges.iter().all(|(low, high)| high - low < 64);
        is_small.then(|| ints.chain(self.others.iter().cloned()).collect())
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Goal {
    /// Of the predicate at this position in the spec.
    Call(usize, Vec<Term>),
    Eq(Term, Term),
    Ne(Term, Term),
    /// False unless all of its terms are integers.
    Compare(Sum, Relation, Sum),
    In(Term, Rc<Set>),
    NotIn(Term, Rc<Set>),
    Integer(Term),
    /// A compound term of this name and arity.
    Functor(Term, Rc<str>, usize),
    /// The first is reached from the second by taking last arguments, once or more.
    Tail(Term, Term),
    Or(Vec<Vec<Goal>>),
    /// It has no variable of its own.
    Not(Rc<Goal>),
}

impl Goal {
    pub const FALSE: Goal = Goal::Or(Vec::new());

    pub fn order(left: Term, relation: Relation, right: Term) -> Goal {
        Goal::Compare(vec![(1, left)], relation, vec![(1, right)])
    }

    pub fn is_call(&self) -> bool {
        matches!(self.positive(), Goal::Call(..))
    }

    /// What it denies, or else itself.
    pub fn positive(&self) -> &Goal {
        if let Goal::Not(goal) = self { goal } else { self }
    }

    fn has_var(&self, test: &mut dyn FnMut(usize) -> bool) -> bool {
        match self {
            Goal::Call(_, args) => args.iter().any(|arg| arg.has_var(test)),
            Goal::Eq(a, b) | Goal::Ne(a, b) | Goal::Tail(a, b) => {
                a.has_var(test) || b.has_var(test)
            }
            Goal::Functor(term, ..) => term.has_var(test),
            Goal::Not(goal) => goal.has_var(test),
            Goal::Compare(a, _, b) => a.iter().chain(b).any(|(_, term)| term.has_var(test)),
            Goal::In(term, _) | Goal::NotIn(term, _) | Goal::Integer(term) => term.has_var(test),
            Goal::Or(branches) => branches.iter().flatten().any(|goal| goal.has_var(test)),
        }
    }

    /// The variables of the goals, in order of first occurrence.
    pub fn variables(goals: &[Goal]) -> Vec<usize> {
        let mut all = Vec::new();
        for goal in goals {
            goal.has_var(&mut |var| {
                all.extend((!all.contains(&var)).then_some(var));
                false
            });
        }
        all
    }

    pub fn map(&self, with: &dyn Fn(usize) -> Term) -> Goal {
        let sum = |sum: &Sum| sum.iter().map(|(factor, term)| (*factor, term.map(with))).collect();
        let all = |goals: &Vec<Goal>| goals.iter().map(|goal| goal.map(with)).collect();
        match self {
            Goal::Call(pred, args) => {
                Goal::Call(*pred, args.iter().map(|it| it.map(with)).collect())
            }
            Goal::Eq(a, b) => Goal::Eq(a.map(with), b.map(with)),
            Goal::Ne(a, b) => Goal::Ne(a.map(with), b.map(with)),
            Goal::Compare(a, relation, b) => Goal::Compare(sum(a), *relation, sum(b)),
            Goal::In(term, set) => Goal::In(term.map(with), set.clone()),
            Goal::NotIn(term, set) => Goal::NotIn(term.map(with), set.clone()),
            Goal::Integer(term) => Goal::Integer(term.map(with)),
            Goal::Functor(term, name, arity) => Goal::Functor(term.map(with), name.clone(), *arity),
            Goal::Tail(a, b) => Goal::Tail(a.map(with), b.map(with)),
            Goal::Or(branches) => Goal::Or(branches.iter().map(all).collect()),
            Goal::Not(goal) => Goal::Not(goal.map(with).into()),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Int,
    /// The enumeration of [`COLOURS`].
    Colour,
    Term,
}

pub const COLOURS: [&str; 3] = ["red", "green", "blue"];

impl Sort {
    /// What the sort says of a term.
    pub fn goal(self, term: Term) -> Option<Goal> {
        match self {
            Sort::Int => Some(Goal::Integer(term)),
            Sort::Colour => Some(Goal::In(term, Set::of(&COLOURS.map(Term::atom)))),
            Sort::Term => None,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Clause {
    pub head: Vec<Term>,
    pub body: Vec<Goal>,
}

#[derive(Clone, Debug)]
pub struct Predicate {
    pub sorts: Vec<Sort>,
    pub clauses: Vec<Clause>,
    /// Whether each clause limits each of its variables to a few values.
    pub is_finite: bool,
}

impl Predicate {
    pub fn sort_goals<'a>(&'a self, args: &'a [Term]) -> impl Iterator<Item = Goal> + 'a {
        self.sorts.iter().zip(args).filter_map(|(sort, arg)| sort.goal(arg.clone()))
    }
}

#[derive(Clone, Debug)]
pub struct Task {
    /// Of the variables of the base, which are the first.
    pub sorts: Vec<Sort>,
    pub base: Vec<Goal>,
    pub lhs: Vec<Goal>,
    pub rhs: Vec<Goal>,
    pub auto: bool,
}

/// Predicate `i` is named `pi`, and variable `i` is named `Vi`.
#[derive(Clone, Debug)]
pub struct Spec {
    pub family: Family,
    pub predicates: Vec<Predicate>,
    /// The values that are tried for a variable that nothing limits.
    pub universe: Vec<Term>,
    pub tasks: Vec<Task>,
    /// Whether the tasks are written. Without them, the miner looks for rules with two heads.
    pub has_bases: bool,
    pub simplify: bool,
    pub splitting: bool,
    pub masks: bool,
}

impl Spec {
    /// A spec in which each predicate and each base has a solution. After a round of the families
    /// comes one with negation, one with no bases, and one with both.
    pub fn random(seed: u64) -> Spec {
        let family = Family::of(seed);
        let mut random = Random::new(seed, family.universe());
        let (has_negation, has_bases) = (seed / 10 % 2 == 1, (seed / 20).is_multiple_of(2));
        loop {
            let mut predicates = family.predicates(&mut random);
            if has_negation {
                negation::add_predicates(&mut random, family, &mut predicates);
            }
            let mut tasks = tasks::tasks(&mut random, family, &predicates);
            if has_negation {
                negation::add_to_tasks(&mut random, &predicates, &mut tasks);
            }
            tasks.iter_mut().for_each(|task| task.auto |= !has_bases);
            let spec = Spec {
                family,
                tasks,
                has_bases,
                predicates,
                universe: family.universe(),
                simplify: !random.one_in(4),
                splitting: random.one_in(3),
                masks: !random.one_in(4),
            };
            let evaluator = Evaluator::new(&spec);
            let calls = (0..spec.predicates.len()).map(|pred| vec![spec.call(pred)]);
            let mut goals = calls.chain(spec.tasks.iter().map(|task| task.base.clone()));
            if goals.all(|goals| !evaluator.models(&goals, &[], Reach::Sample).is_empty()) {
                return spec;
            }
        }
    }

    /// A call whose arguments are the first variables.
    pub fn call(&self, pred: usize) -> Goal {
        Goal::Call(pred, Term::variables(self.predicates[pred].sorts.len()))
    }
}
