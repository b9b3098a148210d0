//! `Solver::search` beside other solvers, from the empty solver to the answer.
//!
//! `cargo bench --features peers --bench search -- [--alone] [--data DIR] [FILTER]...`
//!
//! Seeded instances always run. `DIR` adds those in its `jobshop/`, `iscas85/` and `networks/`.

mod data;
mod deadline;
#[path = "../harness/mod.rs"]
mod harness;
mod models;
mod peers;
mod problems;
mod table;
mod unmined;

// The examples' own models and readers, which look for each other at the crate's root.
#[path = "../../examples/circuit/bench.rs"]
mod bench;
#[path = "../../examples/intervals/calculus.rs"]
mod calculus;
#[path = "../../examples/intervals/decide.rs"]
mod decide;
#[path = "../../examples/schedule/jsplib.rs"]
mod jsplib;
#[path = "../../examples/circuit/netlist.rs"]
#[allow(dead_code, reason = "only the example simulates circuits")]
mod netlist;
#[path = "../../examples/intervals/network.rs"]
mod network;
#[path = "../../examples/schedule/shop.rs"]
mod shop;
#[path = "../../examples/circuit/solve.rs"]
mod solve;
#[path = "../../examples/shared/text.rs"]
mod text;
#[path = "../../examples/roster/week.rs"]
mod week;

#[path = "models/flat_week.rs"]
mod flat_week;
use week::shifts;

fn main() {
    let options = harness::Options::from_args();
    unmined::check_that_none_has_rules();
    problems::job_shops::run(&options);
    problems::miters::run(&options);
    problems::feasibility::run(&options);
    problems::rosters::run(&options);
    problems::networks::run(&options);
}
