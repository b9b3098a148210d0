//! Random specs, judged by a brute-force evaluator, by Z3 and by SWI-Prolog.
//!
//! `CHR_GEN_SEEDS=5000` runs each test on that many seeds, and `CHR_GEN_SEEDS=70..71` on those.

mod batch;
mod claims;
mod library;
mod listing;
pub mod model;
mod procedures;
pub mod running;
mod terms;
mod validity;
mod z3;

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

fn seeds(count: u64) -> Range<u64> {
    let Ok(asked) = std::env::var("CHR_GEN_SEEDS") else { return 0..count };
    let (start, end) = asked.split_once("..").unwrap_or(("0", &asked));
    let number = |text: &str| text.parse().expect("CHR_GEN_SEEDS is a count or a range");
    number(start)..number(end)
}

/// Tests every seed, and shows the spec of each that fails.
fn for_each_seed(
    seeds: impl Iterator<Item = u64>,
    show: fn(u64) -> String,
    mut test: impl FnMut(u64),
) {
    let fails = |&seed: &u64| {
        let outcome = catch_unwind(AssertUnwindSafe(|| test(seed)));
        outcome.inspect_err(|_| println!("in seed {seed}:\n{}", show(seed))).is_err()
    };
    let failed: Vec<_> = seeds.filter(fails).collect();
    assert!(failed.is_empty(), "these seeds failed: {failed:?}");
}
