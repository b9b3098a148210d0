//! From a program to the rules that its solver runs.

use crate::diagnostic::Diagnostic;
use crate::program::Program;
use crate::rules::{Analysis, RuleSet};

/// How far mining has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Progress {
    /// The task being mined, counted from zero.
    pub task: usize,
    pub tasks: usize,
    /// The steps spent on this task.
    pub steps: u64,
    pub budget: u64,
}

/// Passes the hand-written rules through, with nothing known of any predicate.
pub fn mine(program: &Program, _: &mut dyn FnMut(Progress)) -> (RuleSet, Vec<Diagnostic>) {
    let analyses = program.predicates.iter().map(|predicate| Analysis {
        domains: vec![None; predicate.arity()],
        ..Analysis::default()
    });
    let rules = program.rules.iter().map(|written| written.rule.clone()).collect();
    (RuleSet { analyses: analyses.collect(), rules, tasks: Vec::new() }, Vec::new())
}
