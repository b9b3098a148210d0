//! Constraints over lists beside Gecode, from the empty solver to the answer.
//!
//! Gecode runs each problem with every propagation level and branching that `peer.cpp` has for it,
//! and is credited with the one that does best on the whole row.

#[path = "../harness/mod.rs"]
mod harness;
mod problems;
#[path = "../../examples/nonogram/puzzle.rs"]
mod puzzle;

use std::process::Command;

use harness::{Options, Timed, best, figure, header, row, speed_ups, time, total_millis};
use problems::Problem;

/// What a run of Gecode that is stopped counts as, in seconds.
const LIMIT: f64 = 5.0;
const DISTINCT: &[&str] = &[
    "domain size",
    "domain failures",
    "bounds size",
    "bounds failures",
    "value size",
    "value failures",
];

struct Benchmark {
    name: &'static str,
    problems: Vec<Problem>,
    settings: &'static [&'static str],
}

fn benchmarks() -> Vec<Benchmark> {
    let seeded = |make: &dyn Fn(u64) -> Problem| harness::SEEDS.map(make).into();
    let nonograms = |name, size, filled| Benchmark {
        name,
        problems: seeded(&|seed| Problem::nonogram(size, filled, seed)),
        settings: &["domain failures", "domain order"],
    };
    let squares = |name, order| Benchmark {
        name,
        problems: seeded(&|seed| Problem::latin_square(order, seed)),
        settings: DISTINCT,
    };
    vec![
        nonograms("nonograms, 20 by 20, half filled", 20, 0.5),
        nonograms("nonograms, 25 by 25, 40% filled", 25, 0.4),
        nonograms("nonograms, 30 by 30, half filled", 30, 0.5),
        nonograms("nonograms, 50 by 50, 70% filled", 50, 0.7),
        Benchmark { name: "100 queens", problems: vec![Problem::Queens(100)], settings: DISTINCT },
        Benchmark {
            name: "Golomb ruler, 10 marks",
            problems: vec![Problem::Golomb(10)],
            settings: &["bounds order", "value order", "domain order"],
        },
        squares("Latin squares, order 25", 25),
        squares("Latin squares, order 30", 30),
    ]
}

/// Gecode's seconds on each problem, unless they add up to more than `most`.
fn gecode(problems: &[Problem], answers: &[i64], setting: &str, most: f64) -> Option<Vec<f64>> {
    let mut seconds = Vec::new();
    for (problem, answer) in problems.iter().zip(answers) {
        let left = Some(most - seconds.iter().sum::<f64>()).filter(|&left| left > 0.0)?;
        let mut command = Command::new(harness::gecode_peer("lists"));
        command.arg(harness::write("lists/problem.txt", problem.describe()));
        command.args(setting.split(' ')).arg(LIMIT.min(left).to_string());
        let run = harness::timed(&harness::run(&mut command, harness::GECODE));
        assert!(
            run.result[0] == "stopped" || run.result[0] == answer.to_string(),
            "Gecode disagrees"
        );
        seconds.push(run.seconds);
    }
    Some(seconds).filter(|all| all.iter().sum::<f64>() < most)
}

fn main() {
    let options = Options::from_args();
    header(&[
        "problem",
        "chr-gen ms",
        "Gecode ms",
        "speed-up",
        "geometric mean",
        "Gecode's best",
        "stopped",
    ]);
    for Benchmark { name, problems, settings } in
        benchmarks().iter().filter(|it| options.wants(it.name))
    {
        let runs = problems.iter().map(|problem| best(|| time(|| problem.solve())));
        let (ours, answers): (Vec<f64>, Vec<i64>) =
            runs.map(|Timed { seconds, result }| (seconds, result)).unzip();
        let (mut theirs, mut winner) = (Vec::new(), "-");
        for setting in settings.iter().filter(|_| !options.alone) {
            let most = theirs.iter().copied().reduce(|a, b| a + b).unwrap_or(f64::MAX);
            if let Some(faster) = gecode(problems, &answers, setting, most) {
                (theirs, winner) = (faster, setting);
            }
        }
        let logs = theirs.iter().zip(&ours).map(|(theirs, ours)| (theirs / ours).ln());
        let mean = figure(logs.reduce(|a, b| a + b).map(|sum| (sum / ours.len() as f64).exp()));
        let stopped = theirs.iter().filter(|&&seconds| seconds >= LIMIT).count();
        row(&[
            name,
            &total_millis(&ours),
            &total_millis(&theirs),
            &speed_ups(&ours, &theirs),
            &mean,
            &winner,
            &stopped,
        ]);
    }
}
