//! chr-gen's tables beside Gecode, from the empty solver to the last solution of the same search.
//!
//! With `--all-models`, it times every formulation for Gecode at every copying distance.

mod configure;
mod facts;
#[path = "../harness/mod.rs"]
mod harness;
mod models;
mod tiles;

use std::path::{Path, PathBuf};
use std::process::Command;

use harness::network::{Network, Rows};
use harness::{Options, Timed, best, header, row, speed_ups, time, total_millis};
use models::{Relations, wide_tables};

/// How many decisions Gecode makes between copies of its state.
const DISTANCES: [u32; 4] = [1, 2, 4, 8];

struct Benchmark {
    name: &'static str,
    model: fn() -> models::Model,
    /// Those of `peer.cpp` that apply, the fastest first.
    formulations: &'static [&'static str],
    /// The fastest for the first formulation.
    distance: u32,
}

const BENCHMARKS: [Benchmark; 11] = [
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
        name: "binary tables, 90 values",
        model: wide_tables::<0>,
        formulations: &["table"],
        distance: 1,
    },
    Benchmark {
        name: "binary tables, 200 values",
        model: wide_tables::<1>,
        formulations: &["table"],
        distance: 1,
    },
    Benchmark {
        name: "ternary tables, 90 values",
        model: wide_tables::<2>,
        formulations: &["table"],
        distance: 1,
    },
    Benchmark {
        name: "ternary tables, 200 values",
        model: wide_tables::<3>,
        formulations: &["table"],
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
    let [medium, big] =
        ["medium", "big"].map(|it| harness::renault::read(options.data.as_deref(), it));
    let wide = [wide_tables::<0>, wide_tables::<1>, wide_tables::<2>, wide_tables::<3>];
    let wide = wide.into_iter().flat_map(|model| model().rows).collect();
    facts::require([("wide", &wide), ("medium", &medium.1), ("big", &big.1)]);
    networks(&options, peer.as_deref());
    let ranges = [
        ("renault medium", &medium, configure::run::<facts::medium::Constraint> as fn(_, _, _)),
        ("renault big", &big, configure::run::<facts::big::Constraint>),
    ];
    if !big.1.is_empty() {
        configure::start();
        for (name, range, run) in ranges.into_iter().filter(|it| options.wants(it.0)) {
            run(name, range, peer.as_deref());
        }
    }
    if options.wants("tiles") {
        tiles::run();
    }
}

fn networks(options: &Options, peer: Option<&Path>) {
    header(&[
        "problem",
        "solutions",
        "Gecode ms",
        "compiled in ms",
        "speed-up",
        "at run time ms",
        "speed-up",
        "Gecode's model",
    ]);
    for benchmark in BENCHMARKS.iter().filter(|it| options.wants(it.name)) {
        let (name, model) = (benchmark.name, (benchmark.model)());
        let (ours, counts) =
            apart(model.networks.iter().map(|it| best(|| time(|| (model.count)(it)))));
        let relations = Relations::new(&model.rows);
        let (loaded, same) = apart(
            model.networks.iter().map(|it| best(|| time(|| models::count(relations.post(it))))),
        );
        assert_eq!(same, counts, "the tables disagree on {name}");
        let solutions: u64 = counts.iter().sum();
        let report = |theirs: &[f64], how: &str| {
            let cells =
                |ours: &[f64]| format!("{} | {}", total_millis(ours), speed_ups(ours, theirs));
            row(&[&name, &solutions, &total_millis(theirs), &cells(&ours), &cells(&loaded), &how]);
        };
        let Some(peer) = peer else {
            report(&[], "-");
            continue;
        };
        let write = |(at, network)| {
            harness::write(&format!("gecode/{at}.txt"), describe(&model.rows, network))
        };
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
fn describe(rows: &Rows, network: &Network) -> String {
    let line = |keyword: &str, name: &str, numbers: &[usize]| {
        let listed: Vec<_> = numbers.iter().map(usize::to_string).collect();
        format!("{keyword} {name} {} {}\n", numbers.len(), listed.join(" "))
    };
    let vars = network.domains.iter().map(|domain| line("var", "_", domain));
    let rows = rows.iter().map(|(name, row)| line("row", name, row));
    let posts = network.constraints.iter().map(|(name, nodes)| line("post", name, nodes));
    vars.chain(rows).chain(posts).collect()
}
