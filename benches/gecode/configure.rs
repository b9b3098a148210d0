//! A configurator's session on a car range: the first car, and the open values around each of ten choices.

use std::path::Path;
use std::process::Command;

use chr_gen::prelude::*;
use chr_gen::{Program, Solver};
use fastrand::Rng;

use crate::facts;
use crate::harness::network::{Network, Rows};
use crate::harness::{self, SEEDS, best, header, row, speed_ups, time, total_millis};
use crate::models::{Relations, integers};

const CHOICES: usize = 10;
/// Gecode is credited with the better of these numbers of decisions between copies.
const DISTANCES: [&str; 2] = ["8", "1000"];

/// Each choice takes two draws: one for a variable that has several values, and one for its value.
fn session<C: Program>(
    (mut s, vars): (Solver<C>, Vec<Var<i64>>),
    draws: &[usize],
) -> Vec<Vec<Vec<i64>>> {
    s.search(&vars).first().expect("no limit").expect("a car");
    let mut steps = Vec::new();
    for draw in draws.chunks(2).map(Some).chain([None]) {
        let possible = s.search(&vars).possible().expect("no limit").expect("a car");
        let values = Vec::from_iter(vars.iter().map(|&var| possible.values(var)));
        let open = Vec::from_iter(vars.iter().zip(&values).filter(|it| it.1.len() > 1));
        if let Some(draw) = draw.filter(|_| !open.is_empty()) {
            let (var, values) = open[draw[0] % open.len()];
            s.choose(eq(var, values[draw[1] % values.len()])).expect("a possible value");
        }
        steps.push(values);
    }
    steps
}

pub fn start() {
    header(&[
        "range",
        "cars",
        "counted in ms",
        "Gecode ms",
        "compiled in ms",
        "speed-up",
        "at run time ms",
        "speed-up",
    ]);
}

pub fn run<C: Program>(name: &str, (network, rows): &(Network, Rows), peer: Option<&Path>) {
    let (relations, values) = (Relations::new(rows), integers(network));
    let compiled = || network.post(&values, facts::call::<C>).expect("a car");
    let loaded = || relations.post(network).expect("a car");
    let (mut ours, mut theirs) = ([Vec::new(), Vec::new()], Vec::new());
    let file = harness::write("gecode/range.txt", crate::describe(rows, network));
    for mut rng in SEEDS.map(Rng::with_seed) {
        let draws = [(); 2 * CHOICES].map(|()| rng.usize(..1 << 20));
        let (first, second) = (
            best(|| time(|| session(compiled(), &draws))),
            best(|| time(|| session(loaded(), &draws))),
        );
        ours[0].push(first.seconds);
        ours[1].extend(first.check(Some(second), name));
        let line = |values: &Vec<i64>| values.iter().map(|it| format!("{it} ")).collect::<String>();
        let expected = Vec::from_iter(first.result.iter().flatten().map(line));
        let times = peer.into_iter().flat_map(|peer| DISTANCES.map(|it| (peer, it))).map(
            |(peer, distance)| {
                let mut command = Command::new(peer);
                command
                    .arg(&file)
                    .args(["configure", distance])
                    .args(draws.map(|it| it.to_string()));
                let theirs = harness::timed(&harness::run(&mut command, harness::GECODE));
                assert!(theirs.result == expected, "Gecode disagrees on {name}");
                theirs.seconds
            },
        );
        theirs.extend(times.reduce(f64::min));
    }
    let (mut s, vars) = loaded();
    let cars = time(|| s.search(&vars).count().expect("they fit"));
    let cells = |ours: &[f64]| format!("{} | {}", total_millis(ours), speed_ups(ours, &theirs));
    row(&[
        &name,
        &cars.result,
        &total_millis(&[cars.seconds]),
        &total_millis(&theirs),
        &cells(&ours[0]),
        &cells(&ours[1]),
    ]);
}
