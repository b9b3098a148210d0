//! A predicate that walks along lists, as an automaton with registers.

use crate::logic::PredId;
use crate::program::Clause;

/// It starts in its first phase, with the arguments that are not its lists in its registers.
#[derive(Clone, Debug)]
pub struct Walk {
    /// The arguments that are walked along, ascending.
    pub lists: Vec<usize>,
    pub phases: Vec<Phase>,
    pub packing: Packing,
    /// Whether a list has a next item whenever another has.
    pub is_lockstep: bool,
    /// Whether unfolding rules go first, as they do where the steps build lists.
    pub is_late: bool,
}

/// When the runtime lists the states as the nodes of a graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Packing {
    /// The steps are arc consistent as they are.
    Never,
    WhenFew,
    /// The same, but not once the steps only add to a sum.
    WhenOpen,
    /// In place of the steps, if the start is known.
    AtOnce,
}

/// What is left of a call after some items: a few goals on the rest of the lists.
#[derive(Clone, Debug)]
pub struct Phase {
    pub registers: usize,
    /// The registers that steps only add to. Every phase has as many, in the same order.
    pub counters: Vec<usize>,
    pub transitions: Vec<Transition>,
    /// For each list, the ways to end if it is empty. Their heads are the registers, then the lists.
    pub endings: Vec<Vec<Clause>>,
    /// The goals, with a head of the same kind.
    pub rest: Clause,
    /// What all the transitions imply, or all those to one phase.
    pub rules: Vec<(Option<usize>, Clause)>,
}

#[derive(Clone, Debug)]
pub struct Transition {
    pub to: usize,
    /// Its head is the registers before, then an item of each list, then the registers after.
    pub clause: Clause,
    /// For each register after, the earlier argument of the head that it equals but for a constant.
    pub carries: Vec<Option<(usize, i64)>>,
}

/// What `post` reaches on closed lists in which no variable occurs twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    Arc,
    /// Arc consistency, if the states are few enough to pack.
    ArcWhenFew,
    /// Each step is arc consistent, and the bounds of their sum hold.
    SumBounds,
    /// No more is proved than that each step is propagated.
    Steps,
}

impl Reach {
    /// Completes "On a closed list: ...".
    pub fn phrase(self) -> &'static str {
        match self {
            Reach::Arc => "arc consistency, if no variable occurs twice",
            Reach::ArcWhenFew => {
                "arc consistency, if no variable occurs twice and no step has over 8,192 pairs of a state and an item"
            }
            Reach::SumBounds => "one linear constraint, which narrows bounds",
            Reach::Steps => "a step for each item, with no proof of arc consistency",
        }
    }
}

impl Walk {
    /// The predicates that it unfolds.
    pub fn members(&self) -> impl Iterator<Item = PredId> {
        self.phases.iter().flat_map(|phase| &phase.rest.calls).map(|call| call.pred)
    }

    /// The transitions and the endings.
    pub fn steps(&self) -> impl Iterator<Item = &Clause> {
        self.phases.iter().flat_map(|phase| {
            phase.transitions.iter().map(|it| &it.clause).chain(phase.endings.iter().flatten())
        })
    }
}
