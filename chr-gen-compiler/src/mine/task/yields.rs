//! What a task hands to the assembly.

use crate::program::Measure;
use crate::rules::{Rule, TaskReport};

/// A valid rule, in the forms that it may take. Which one runs depends on the whole spec.
#[derive(Clone, Debug)]
pub struct Mined {
    /// The form that removes nothing: a propagation, failure or splitting rule.
    pub propagation: Option<Rule>,
    pub simplification: Option<Rule>,
    pub derivation: Derivation,
    /// Whether a symmetry makes it of an earlier rule.
    pub is_mirrored: bool,
    pub is_minor: bool,
}

impl Mined {
    pub fn new(rule: Rule) -> Mined {
        Mined {
            propagation: Some(rule),
            simplification: None,
            derivation: Derivation::Primitive,
            is_mirrored: false,
            is_minor: false,
        }
    }
}

/// How a rule was found, which says what is on its right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Derivation {
    Primitive,
    /// A call that the user listed.
    Listed,
    /// The body of a clause.
    Unfolding(Option<Descent>),
    /// A call that `auto` proposed.
    Automatic,
    /// The head with its arguments permuted, as `auto` found it.
    Symmetry,
    /// What the clauses that match a pattern have in common.
    Pattern,
    /// Failure, once the first of these arguments is a tail of the second.
    Tail([usize; 2]),
    /// Equations or failure, for two heads that no `base` named.
    Pair,
    /// A call across two others. Beside unfolding it ends only if it is kept to the user's variables.
    Transitivity {
        is_guarded: bool,
    },
}

/// The argument on which an unfolding rule's recursion ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Descent {
    Enters(usize, Measure),
    Counts(usize),
}

#[derive(Debug)]
pub struct Yield {
    /// Without its rules.
    pub report: TaskReport,
    pub mined: Vec<Mined>,
    /// Whether every membership and equality rule of a finite predicate is derived, be it by
    /// `mined` or in closed form.
    pub is_complete: bool,
}
