//! The four problems. Gecode's tables are worked out here in plain Rust, not taken from chr-gen.

use std::collections::BTreeSet;

use chr_gen::prelude::*;
use chr_gen::{Program, Solver, Sort};
use fastrand::Rng;

use crate::harness::network::{Network, Node, tuples};
use crate::harness::{Timed, time};

chr_solver! { mod allen; include "../examples/intervals/allen.chrgen" }
chr_solver! { mod random; include "specs/random.pl" }
chr_solver! { mod adder; include "specs/adder.chrgen" }
chr_solver! { mod life; include "specs/life.chrgen" }

pub struct Model {
    pub networks: Vec<Network>,
    /// Each row of each relation.
    pub rows: BTreeSet<(&'static str, Vec<usize>)>,
    /// Counts the solutions with chr-gen.
    pub count: fn(&Network) -> Timed<u64>,
}

fn count<C: Program, T: Sort>((mut solver, vars): (Solver<C>, Vec<Var<T>>)) -> Timed<u64> {
    time(|| solver.solutions(&vars).map(|found| found.map(|_| 1).expect("no limit")).sum())
}

/// The position in `Allen::ALL` of the relation between two intervals.
fn relation(a: &[usize], b: &[usize]) -> usize {
    use allen::Allen::*;
    use std::cmp::Ordering::{Equal, Greater, Less};
    let relation = match (a[0].cmp(&b[0]), a[1].cmp(&b[1])) {
        _ if a[1] < b[0] => Before,
        _ if a[0] > b[1] => After,
        _ if a[1] == b[0] => Meets,
        _ if a[0] == b[1] => MetBy,
        (Less, Less) => Overlaps,
        (Less, Equal) => FinishedBy,
        (Less, Greater) => Contains,
        (Equal, Less) => Starts,
        (Equal, Equal) => Equals,
        (Equal, Greater) => StartedBy,
        (Greater, Less) => During,
        (Greater, Equal) => Finishes,
        (Greater, Greater) => OverlappedBy,
    };
    relation as usize
}

/// Each pair of intervals may be related as in a hidden scenario, or in a few random other ways.
pub fn allen() -> Model {
    const INTERVALS: usize = 16;
    let (mut network, mut rng) = (Network::default(), Rng::with_seed(1));
    let interval = |_| {
        let start = rng.usize(0..20);
        [start, start + rng.usize(1..12)]
    };
    let hidden: [_; INTERVALS] = std::array::from_fn(interval);
    let mut pair = [[0; INTERVALS]; INTERVALS];
    for k in 0..INTERVALS {
        for j in 0..k {
            let actual = relation(&hidden[j], &hidden[k]);
            pair[j][k] = network.var((0..13).filter(|&it| it == actual || rng.u8(0..100) < 34));
            let triangle = |i: usize| ("compose", vec![pair[i][j], pair[j][k], pair[i][k]]);
            network.constraints.extend((0..j).map(triangle));
        }
    }
    let triples = tuples(6, 6).filter(|ends| ends.chunks(2).all(|ends| ends[0] < ends[1]));
    let row = |ends: Vec<usize>| {
        let pairs = [(0, 2), (2, 4), (0, 4)];
        ("compose", pairs.map(|(a, b)| relation(&ends[a..], &ends[b..])).to_vec())
    };
    let count = |network: &Network| {
        count(network.post(allen::Allen::ALL, |_, v| allen::compose(v[0], v[1], v[2])))
    };
    Model { networks: vec![network], rows: triples.map(row).collect(), count }
}

pub fn random_tables() -> Model {
    const VARIABLES: usize = 24;
    const CONSTRAINTS: usize = 60;
    let network = |seed| {
        let (mut network, mut rng) = (Network::default(), Rng::with_seed(seed));
        let mut nodes: Vec<Node> = (0..VARIABLES).map(|_| network.var(0..6)).collect();
        for name in ["p", "q", "r"].into_iter().cycle().take(CONSTRAINTS) {
            rng.shuffle(&mut nodes);
            network.constraints.push((name, nodes[..3].to_vec()));
        }
        network
    };
    let facts = include_str!("../specs/random.pl").lines().skip(1).flat_map(str::split_whitespace);
    let row = |fact: &'static str| {
        (&fact[..1], fact.split(['(', ',', ')']).filter_map(|cell| cell.parse().ok()).collect())
    };
    let count = |network: &Network| {
        count(network.post(&[0, 1, 2, 3, 4, 5], |name, v| match name {
            "p" => random::p(v[0], v[1], v[2]),
            "q" => random::q(v[0], v[1], v[2]),
            _ => random::r(v[0], v[1], v[2]),
        }))
    };
    Model { networks: (1..=5).map(network).collect(), rows: facts.map(row).collect(), count }
}

pub fn factoring() -> Model {
    let products =
        [40_009 * 50_021, 32_771 * 65_521, 46_337 * 46_349, 36_007 * 60_013, 44_021 * 55_001];
    let network = |product| Network::factoring(16, product, |net, bits| net.gate("adder", &bits));
    let ands = tuples(2, 2).map(|bits| ("and", vec![bits[0], bits[1], bits[0] & bits[1]]));
    let adders = tuples(3, 2).map(|bits| {
        let total: usize = bits.iter().sum();
        ("adder", [bits, vec![total % 2, total / 2]].concat())
    });
    let count = |network: &Network| {
        count(network.post(&[0, 1], |name, v| match name {
            "and" => adder::and(v[0], v[1], v[2]),
            _ => adder::adder(v[0], v[1], v[2], v[3], v[4]),
        }))
    };
    Model { networks: products.map(network).into(), rows: ands.chain(adders).collect(), count }
}

/// The patterns in a box that never change, when all outside it is dead. Gecode gets the smaller
/// relation `still`, in which a cell and its successor are one argument.
pub fn still_lifes() -> Model {
    let (height, width) = (7, 7);
    let mut network = Network::default();
    let mut board = vec![vec![network.var([0]); width + 4]; height + 4];
    for row in &mut board[2..height + 2] {
        row[2..width + 2].fill_with(|| network.var(0..2));
    }
    for rows in board.windows(3) {
        for left in 0..width + 2 {
            let mut block: Vec<_> = rows.iter().flat_map(|row| &row[left..left + 3]).collect();
            block[4..].rotate_left(1);
            network.constraints.push(("still", block.into_iter().copied().collect()));
        }
    }
    let is_still = |block: &Vec<usize>| match block[..8].iter().sum::<usize>() {
        2 => true,
        3 => block[8] == 1,
        _ => block[8] == 0,
    };
    let count = |network: &Network| {
        count(network.post(&[0, 1], |_, v| {
            life::life(v[0], v[1], v[2], v[3], v[4], v[5], v[6], v[7], v[8], v[8])
        }))
    };
    Model {
        networks: vec![network],
        rows: tuples(9, 2).filter(is_still).map(|row| ("still", row)).collect(),
        count,
    }
}
