//! Formulas over the variables of a model, with negation pushed down to the leaves.

use alloc::vec::Vec;

use crate::core::signature::Relation;
use crate::core::{Atom, Few, VarId};
use crate::propagators::{Linear, Pair};

#[derive(Clone, PartialEq)]
pub(super) enum Goal {
    Atom(Atom),
    /// An inequality on several variables.
    Linear(alloc::boxed::Box<Linear>),
    Pair(Pair),
    /// Two or more goals, none of them a constant or another `All`.
    All(Vec<Goal>),
    /// The same for `Any`.
    Any(Vec<Goal>),
}

impl Goal {
    pub const TRUE: Goal = Goal::Atom(Atom::TRUE);
    pub const FALSE: Goal = Goal::Atom(Atom::FALSE);

    pub fn constant(truth: bool) -> Goal {
        if truth { Goal::TRUE } else { Goal::FALSE }
    }

    pub fn all(goals: impl IntoIterator<Item = Goal>) -> Goal {
        Goal::join(goals, Atom::TRUE, Goal::All)
    }

    pub fn any(goals: impl IntoIterator<Item = Goal>) -> Goal {
        Goal::join(goals, Atom::FALSE, Goal::Any)
    }

    /// `None` if any of the goals is.
    pub fn try_all(goals: impl IntoIterator<Item = Option<Goal>>) -> Option<Goal> {
        goals.into_iter().collect::<Option<Vec<_>>>().map(Goal::all)
    }

    pub fn try_any(goals: impl IntoIterator<Item = Option<Goal>>) -> Option<Goal> {
        goals.into_iter().collect::<Option<Vec<_>>>().map(Goal::any)
    }

    fn join(
        goals: impl IntoIterator<Item = Goal>,
        neutral: Atom,
        wrap: fn(Vec<Goal>) -> Goal,
    ) -> Goal {
        let (mut kept, mut is_decided) = (Few::new(), false);
        for goal in goals {
            match (goal, neutral == Atom::TRUE) {
                (Goal::All(members), true) | (Goal::Any(members), false) => kept.extend(members),
                (Goal::Atom(atom), _) if atom == neutral => {}
                (Goal::Atom(atom), _) if atom == !neutral => is_decided = true,
                (goal, _) => kept.push(goal),
            }
        }
        match kept.len() {
            _ if is_decided => Goal::Atom(!neutral),
            0 => Goal::Atom(neutral),
            1 => kept.remove(0),
            _ => wrap(kept.into_vec()),
        }
    }

    #[must_use]
    pub fn negated(&self) -> Goal {
        match self {
            &Goal::Atom(atom) => Goal::Atom(!atom),
            Goal::Linear(linear) => Goal::Linear(linear.side(-1, 1).into()),
            &Goal::Pair(pair) => {
                let relation =
                    if pair.relation == Relation::Eq { Relation::Ne } else { Relation::Eq };
                Goal::Pair(Pair { relation, ..pair })
            }
            Goal::All(goals) => Goal::Any(goals.iter().map(Goal::negated).collect()),
            Goal::Any(goals) => Goal::All(goals.iter().map(Goal::negated).collect()),
        }
    }

    /// Whether a sum or a pair is on a variable.
    pub fn relates(&self, var: VarId) -> bool {
        match self {
            Goal::Linear(linear) => linear.factor_of(var).is_some(),
            Goal::Pair(pair) => pair.x == var || pair.y == var,
            Goal::Atom(_) | Goal::All(_) | Goal::Any(_) => false,
        }
    }

    /// Whether this plainly follows from another: each of its alternatives is one of this one's.
    pub fn is_weaker_than(&self, other: &Goal) -> bool {
        match (self, other) {
            (_, Goal::Any(alternatives)) => alternatives.iter().all(|it| self.is_weaker_than(it)),
            (Goal::All(goals), _) => goals.iter().all(|it| it.is_weaker_than(other)),
            (Goal::Any(alternatives), _) => alternatives.iter().any(|it| it.is_weaker_than(other)),
            (_, Goal::All(goals)) => goals.iter().any(|it| self.is_weaker_than(it)),
            _ => self == other,
        }
    }
}
