//! Stands in for the peers that are crates, in a build without them.

use std::process::exit;

use crate::deadline::Deadline;
use crate::models::Answer;
use crate::models::disequalities::Disequalities;
use crate::shop::Job;

pub fn makespan(_: &[Job]) -> i64 {
    refuse()
}

pub fn disequalities(_: &Disequalities, _: Deadline) -> Option<Answer> {
    refuse()
}

pub fn roster(_: usize, _: Deadline) -> Option<Answer> {
    refuse()
}

fn refuse() -> ! {
    eprintln!("error: Aries and Pumpkin are built only with `--features peers`.");
    eprintln!("Pass `-- --alone` to time chr-gen without them.");
    exit(1)
}
