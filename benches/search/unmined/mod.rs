//! The examples' models on solvers with no mined rules, to show what mining buys.
//!
//! An example ties its posts to its own spec, so each file here repeats them for a spec whose tasks
//! have no candidates. The answers of the two are compared.

pub mod calculi;
pub mod circuit;
pub mod shop;
pub mod week;

use chr_gen::Error;

use crate::deadline::{Deadline, best_within};
use crate::harness::Timed;

pub fn check_that_none_has_rules() {
    let specs = [calculi::allen::RULES, calculi::rcc8::RULES, circuit::gates::RULES];
    for rules in specs.into_iter().chain([shop::tasks::RULES, week::shifts::RULES]) {
        // Even a task with no rule has a heading, but a table in closed form has a comment too.
        let is_heading = |line: &str| line.starts_with("% ") && line.ends_with(')');
        let is_empty = rules.lines().all(|line| line.is_empty() || is_heading(line));
        assert!(is_empty && !rules.contains("closed form"), "rules were mined:\n{rules}");
    }
}

/// Times some work, unless it takes over a second and over three times the mined solver's seconds.
pub fn attempt<T>(mined: f64, work: impl Fn(Deadline) -> Result<T, Error>) -> Option<Timed<T>> {
    best_within((3.0 * mined).max(1.0), |deadline| match work(deadline) {
        Err(Error::Interrupted) => None,
        outcome => Some(outcome.expect("no error but the deadline")),
    })
}
