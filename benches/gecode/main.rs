//! chr-gen's tables beside Gecode, from the empty solver to the last solution of the same search.
//!
//! With `--all-models`, it times every formulation for Gecode at every copying distance.

#[path = "../harness/mod.rs"]
mod harness;
mod models;

use std::path::PathBuf;
use std::process::Command;

use harness::network::Network;
use harness::{Options, Timed, best, header, row, speed_ups, time, total_millis};
use models::Model;

/// How many decisions Gecode makes between copies of its state.
const DISTANCES: [u32; 4] = [1, 2, 4, 8];

struct Benchmark {
    name: &'static str,
    model: fn() -> Model,
    /// Those of `peer.cpp` that apply, the fastest first.
    formulations: &'static [&'static str],
    /// The fastest for the first formulation.
    distance: u32,
}

const BENCHMARKS: [Benchmark; 7] = [
    Benchmark {
        name: "allen, with solutions",
        model: models::allen_with_solutions,
        formulations: &["table", "automaton"],
        distance: 1,
    },
    Benchmark {
        name: "allen, 5 relations a pair, refuted",
        model: models::allen_without_solutions::<5>,
        formulations: &["table", "automaton"],
        distance: 1,
    },
    Benchmark {
        name: "allen, 7 relations a pair, refuted",
        model: models::allen_without_solutions::<7>,
        formulations: &["table", "automaton"],
        distance: 1,
    },
    Benchmark {
        name: "ternary tables, 60 constraints",
        model: models::random_tables::<60>,
        formulations: &["table", "automaton"],
        distance: 1,
    },
    Benchmark {
        name: "ternary tables, 400 constraints",
        model: models::random_tables::<400>,
        formulations: &["table", "automaton"],
        distance: 1,
    },
    Benchmark {
        name: "factoring, 16 by 16 bits",
        model: models::factoring,
        formulations: &["linear", "clauses", "bool-table", "table", "automaton"],
        distance: 1,
    },
    Benchmark {
        name: "still lifes, 7 by 7",
        model: models::still_lifes,
        formulations: &["linear", "bool-table", "table", "automaton"],
        distance: 1,
    },
];

fn main() {
    let options = Options::from_args();
    let peer = (!options.alone).then(|| harness::gecode_peer("gecode"));
    header(&[
        "problem",
        "solutions",
        "chr-gen's tables ms",
        "Gecode ms",
        "speed-up",
        "Gecode's model",
    ]);
    for benchmark in BENCHMARKS.iter().filter(|it| options.wants(it.name)) {
        let (name, model) = (benchmark.name, (benchmark.model)());
        let (ours, counts) =
            apart(model.networks.iter().map(|it| best(|| time(|| (model.count)(it)))));
        let solutions: u64 = counts.iter().sum();
        let report = |theirs: &[f64], how: &str| {
            let speed_up = speed_ups(&ours, theirs);
            row(&[&name, &solutions, &total_millis(&ours), &total_millis(theirs), &speed_up, &how]);
        };
        let Some(peer) = &peer else {
            report(&[], "-");
            continue;
        };
        let write =
            |(at, network)| harness::write(&format!("gecode/{at}.txt"), describe(&model, network));
        let files = Vec::from_iter(model.networks.iter().enumerate().map(write));
        let mut settings = vec![(benchmark.formulations[0], benchmark.distance)];
        if options.has("--all-models") {
            let formulations = benchmark.formulations.iter();
            settings = formulations.flat_map(|&it| DISTANCES.map(|far| (it, far))).collect();
        }
        for (formulation, distance) in settings {
            let count = |file: &PathBuf| {
                let mut command = Command::new(peer);
                command.arg(file).args([formulation, &distance.to_string()]);
                let Timed { seconds, result } =
                    harness::timed(&harness::run(&mut command, harness::GECODE));
                Timed { seconds, result: result[0].parse().expect("a count") }
            };
            let (theirs, their_counts) = apart(files.iter().map(count));
            assert_eq!(their_counts, counts, "Gecode disagrees on {name}");
            report(&theirs, &format!("{formulation}, distance {distance}"));
        }
    }
}

fn apart(runs: impl Iterator<Item = Timed<u64>>) -> (Vec<f64>, Vec<u64>) {
    runs.map(|run| (run.seconds, run.result)).unzip()
}

/// A network as `peer.cpp` reads it.
fn describe(model: &Model, network: &Network) -> String {
    let line = |keyword: &str, name: &str, numbers: &[usize]| {
        let listed: Vec<_> = numbers.iter().map(usize::to_string).collect();
        format!("{keyword} {name} {} {}\n", numbers.len(), listed.join(" "))
    };
    let vars = network.domains.iter().map(|domain| line("var", "_", domain));
    let rows = model.rows.iter().map(|(name, row)| line("row", name, row));
    let posts = network.constraints.iter().map(|(name, nodes)| line("post", name, nodes));
    vars.chain(rows).chain(posts).collect()
}
