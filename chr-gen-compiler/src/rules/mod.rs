//! What `mine` hands to `plan`: the rules to run, and an account of how they were found.

mod walk;

pub use walk::{Packing, Phase, Reach, Transition, Walk};

use crate::logic::{Constraint, Name, PredId, Primitive, Set, Term};
use crate::program::Chr;

#[derive(Clone, Debug, Default)]
pub struct RuleSet {
    /// What is known of each predicate, indexed by [`PredId`].
    pub analyses: Vec<Analysis>,
    /// Every rule that the solver runs, in order of priority: the hand-written ones, then the
    /// mined ones as `docs/mining.md` orders them.
    pub rules: Vec<Chr>,
    pub tasks: Vec<TaskReport>,
}

impl RuleSet {
    pub fn analysis(&self, pred: PredId) -> &Analysis {
        &self.analyses[pred.index()]
    }
}

#[derive(Clone, Debug, Default)]
pub struct Analysis {
    /// For each argument, its values if they are finitely many. Posting narrows to them first.
    pub domains: Vec<Option<Set>>,
    /// The whole relation, if it is finite and small enough to list.
    pub table: Option<Table>,
    /// What holds of every solution, with argument `i` as variable `i`. Proofs prune by it.
    pub invariants: Vec<Primitive>,
    /// Arguments of which the first has, in every solution, no longer a spine than the second.
    pub never_longer: Vec<[usize; 2]>,
    pub consistency: Consistency,
    /// What is reached on closed lists, if it walks along any.
    pub reach: Option<Reach>,
    /// Its steps, unless unfolding rules lay them.
    pub walk: Option<Walk>,
}

/// A finite relation. Whatever the rules, a constraint on it fails once it is ground and not a row.
#[derive(Clone, Debug)]
pub struct Table {
    /// Ground, distinct and ascending. Each domain is exactly its column's values.
    pub rows: Vec<Vec<Term>>,
    /// Whether the rows stand for every valid membership and equality rule: a value goes when no
    /// possible row holds it, and two arguments are unified when every possible row equates them.
    /// A row is possible if it fits the domains and is equal where the arguments are.
    pub closed_form: bool,
    /// Whether the constraint leaves the store once it is a ground row or, in closed form, once
    /// every assignment left is a row.
    pub drops_solved: bool,
}

/// What the rules of a predicate were proved to reach.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Consistency {
    #[default]
    Unproved,
    /// Every value left in a domain is part of a solution of the constraint.
    Arc,
}

#[derive(Clone, Debug, Default)]
pub struct TaskReport {
    /// The name of each variable in `base` and `rules`; all distinct.
    pub variables: Vec<Name>,
    pub base: Vec<Constraint>,
    pub rules: Vec<Listed>,
    /// How many goals were evaluated.
    pub goals: u64,
    pub undecided: Undecided,
    /// What `auto` left out to fit the budget, a phrase each.
    pub left_out: Vec<String>,
    /// Whether the membership rules were too many to list; see [`Table::closed_form`].
    pub closed_form: bool,
    pub consistency: Consistency,
    /// The predicate, if the base is a call of one that walks along lists.
    pub walker: Option<PredId>,
}

/// A valid rule that a task found.
#[derive(Clone, Debug)]
pub struct Listed {
    pub rule: Rule,
    pub chr: Chr,
    /// Whether a symmetry of the base makes it of another rule.
    pub is_mirrored: bool,
    /// Whether it only tells trees apart, or compares terms of different kinds.
    pub is_minor: bool,
    /// Why the solver does not run it, if it does not.
    pub idle: Option<Idle>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Idle {
    /// With it, the rules are not proved to end.
    MayLoop,
    /// It adds its own head with the arguments permuted.
    Symmetry,
    /// It adds a call that no hand-written rule, and no rule with several heads, can match.
    Unmatched,
    /// It is a transitivity, which adds a call for each two terms that a chain of calls links.
    Quadratic,
}

/// How many tests hit each bound.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Undecided {
    pub depth: u64,
    pub steps: u64,
    /// The primitive solver neither refuted the goal nor found a ground solution.
    pub theory: u64,
}

impl Undecided {
    pub fn total(self) -> u64 {
        self.depth + self.steps + self.theory
    }
}

/// A rule as the paper writes it, before equalities are substituted and guards split off.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rule {
    pub kind: Kind,
    /// Begins with the base.
    pub lhs: Vec<Constraint>,
    pub rhs: Vec<Constraint>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    /// The right-hand side is empty.
    Failure,
    Simplification,
    Propagation,
    /// The right-hand side holds the alternatives.
    Splitting,
}
