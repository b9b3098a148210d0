//! A predicate that walks along lists, described as an automaton with registers.
//!
//! Generated code builds these through their functions, so that they can grow.

use super::signature::Clause;

/// The automaton of one predicate. It starts in its first phase, with the arguments that are not
/// its lists in its registers, and reads one item of each list at a step.
#[derive(Clone, Copy, Debug)]
pub struct Walk {
    /// The arguments that are walked along, ascending.
    pub(crate) lists: &'static [u8],
    /// At most 32. With none, it is [`Walk::ALL_DIFFERENT`].
    pub(crate) phases: &'static [Phase],
    pub(crate) packing: Packing,
    /// Whether all the lists are of one length in every solution.
    pub(crate) is_lockstep: bool,
    /// Whether the predicate's unfolding rules go first.
    pub(crate) is_late: bool,
}

/// When the states of a walk are worth listing, as the nodes of a graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Packing {
    /// Its steps are arc consistent as they are.
    Never,
    WhenFew,
    /// The same, but its steps only add to a sum once its other arguments are known.
    WhenOpen,
    /// From a known start, each step compares its items with constants. So a graph says all that
    /// the steps would, and takes their place.
    AtOnce,
}

/// What is left of the predicate's clauses after some items: a few calls on the rest of the lists.
#[derive(Debug)]
pub struct Phase {
    /// The registers that steps only add to. Every phase has as many, in the same order.
    pub(crate) counters: &'static [u8],
    pub(crate) transitions: &'static [Transition],
    /// For each list, the ways to end if it is empty. Their heads are the registers, then the lists.
    pub(crate) endings: &'static [&'static [Clause]],
    /// The calls, with a head of the same kind. It has no goal if anything may follow.
    pub(crate) rest: Clause,
    /// What the transitions have in common: all of them, or those to one phase. The head of a rule
    /// is that of such a transition, but has the registers after only if it names a phase.
    pub(crate) rules: &'static [(Option<usize>, Clause)],
}

#[derive(Debug)]
pub struct Transition {
    pub(crate) to: usize,
    /// Its head is the registers before, then the items, then the registers after.
    pub(crate) clause: Clause,
    /// For each register after, the earlier argument of the head that it equals but for a constant.
    pub(crate) carries: &'static [Option<(u8, i64)>],
}

impl Walk {
    /// For a predicate whose one argument is a list of terms that all differ.
    pub const ALL_DIFFERENT: Walk = Walk::new(&[0], &[], Packing::Never);

    #[must_use]
    pub const fn new(lists: &'static [u8], phases: &'static [Phase], packing: Packing) -> Walk {
        Walk { lists, phases, packing, is_lockstep: false, is_late: false }
    }

    #[must_use]
    pub const fn lockstep(self, is_lockstep: bool) -> Walk {
        Walk { is_lockstep, ..self }
    }

    #[must_use]
    pub const fn late(self, is_late: bool) -> Walk {
        Walk { is_late, ..self }
    }
}

impl Phase {
    #[must_use]
    pub const fn new(
        counters: &'static [u8],
        transitions: &'static [Transition],
        endings: &'static [&'static [Clause]],
        rest: Clause,
    ) -> Phase {
        Phase { counters, transitions, endings, rest, rules: &[] }
    }

    #[must_use]
    pub const fn with_rules(self, rules: &'static [(Option<usize>, Clause)]) -> Phase {
        Phase { rules, ..self }
    }

    /// Which counter a register is, if any.
    pub(crate) fn counter(&self, register: usize) -> Option<usize> {
        self.counters.iter().position(|&it| usize::from(it) == register)
    }
}

impl Transition {
    #[must_use]
    pub const fn new(to: usize, clause: Clause, carries: &'static [Option<(u8, i64)>]) -> Self {
        Transition { to, clause, carries }
    }
}
