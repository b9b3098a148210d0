//! The optimum of a weighted roster, from OR-Tools.

use std::process::Command;

use crate::harness::{self, Timed};
use crate::week::Dislikes;

pub fn least_dislike(people: &[Dislikes]) -> Timed<i64> {
    let mut command = Command::new("python3");
    // Rust prints nested arrays of integers as JSON has them.
    command.arg(harness::source("search/peers/roster.py")).arg(format!("{people:?}"));
    let Timed { seconds, result } =
        harness::timed(&harness::run(&mut command, "OR-Tools (PyPI: ortools)"));
    Timed { seconds, result: result.concat().parse().expect("an optimum") }
}
