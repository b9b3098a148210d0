//! The problems. Gecode's tables are worked out here in plain Rust, not taken from chr-gen.

use std::collections::BTreeMap;

use chr_gen::prelude::*;
use chr_gen::{PlainSolver, Program, Solver, Sort, Table};
use fastrand::Rng;

use crate::facts;
use crate::harness::SEEDS;
use crate::harness::network::{Network, Node, Rows, semiprime, tuples};

chr_solver! { mod allen; include "../examples/intervals/allen.chrgen" }
chr_solver! { mod random; include "specs/random.pl" }
chr_solver! { mod adder; include "specs/adder.chrgen" }
chr_solver! { mod life; include "specs/life.chrgen" }

pub struct Model {
    /// One for each seed.
    pub networks: Vec<Network>,
    pub rows: Rows,
    /// Makes a chr-gen solver, posts the network and counts its solutions.
    pub count: fn(&Network) -> u64,
}

/// The rows of each relation, as a program that has loaded them holds them.
pub struct Relations(BTreeMap<&'static str, Vec<Vec<i64>>>);

impl Relations {
    pub fn new(rows: &Rows) -> Relations {
        let mut all = BTreeMap::<_, Vec<_>>::new();
        rows.iter().for_each(|(name, row)| {
            all.entry(*name).or_default().push(row.iter().map(|&it| it as i64).collect())
        });
        Relations(all)
    }

    /// Makes a [`Table`] of each, and posts a network of them.
    pub fn post(&self, network: &Network) -> Option<(PlainSolver, Vec<Var<i64>>)> {
        let tables = BTreeMap::from_iter(
            self.0.iter().map(|(&name, rows)| (name, Table::new(rows).expect("even rows"))),
        );
        network.post(&integers(network), |name, vars| tables[name].on(vars))
    }
}

pub fn integers(network: &Network) -> Vec<i64> {
    (0..=network.domains.iter().flatten().copied().max().unwrap_or(0) as i64).collect()
}

pub fn count<C: Program, T: Sort>(posted: Option<(Solver<C>, Vec<Var<T>>)>) -> u64 {
    let Some((mut solver, vars)) = posted else { return 0 };
    solver.solutions(&vars).map(|found| found.map(|_| 1).expect("no limit")).sum()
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
pub fn allen_with_solutions() -> Model {
    allen(|rng, actual| Vec::from_iter((0..13).filter(|&it| it == actual || rng.u8(0..100) < 30)))
}

/// Each pair of intervals may be related in so many random ways, too few for a solution.
pub fn allen_without_solutions<const WAYS: usize>() -> Model {
    allen(|rng, _| {
        let mut relations = Vec::from_iter(0..13);
        rng.shuffle(&mut relations);
        relations[..WAYS].sort_unstable();
        relations[..WAYS].to_vec()
    })
}

/// `allowed` gives the relations of a pair, from the one that it has in a random scenario.
fn allen(allowed: fn(&mut Rng, usize) -> Vec<usize>) -> Model {
    const INTERVALS: usize = 16;
    let network = |seed| {
        let (mut network, mut rng) = (Network::default(), Rng::with_seed(seed));
        let interval = |_| {
            let start = rng.usize(0..20);
            [start, start + rng.usize(1..12)]
        };
        let hidden: [_; INTERVALS] = std::array::from_fn(interval);
        let mut pair = [[0; INTERVALS]; INTERVALS];
        for k in 0..INTERVALS {
            for j in 0..k {
                pair[j][k] = network.var(allowed(&mut rng, relation(&hidden[j], &hidden[k])));
                let triangle = |i: usize| ("compose", vec![pair[i][j], pair[j][k], pair[i][k]]);
                network.constraints.extend((0..j).map(triangle));
            }
        }
        network
    };
    let triples = tuples(6, 6).filter(|ends| ends.chunks(2).all(|ends| ends[0] < ends[1]));
    let row = |ends: Vec<usize>| {
        let pairs = [(0, 2), (2, 4), (0, 4)];
        ("compose", pairs.map(|(a, b)| relation(&ends[a..], &ends[b..])).to_vec())
    };
    let count = |network: &Network| {
        count(network.post(allen::Allen::ALL, |_, v| allen::compose(v[0], v[1], v[2])))
    };
    Model { networks: SEEDS.map(network).into(), rows: triples.map(row).collect(), count }
}

pub fn random_tables<const CONSTRAINTS: usize>() -> Model {
    const VARIABLES: usize = 24;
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
    Model { networks: SEEDS.map(network).into(), rows: facts.map(row).collect(), count }
}

/// A random relation: its name, arity and number of values, and the share of all tuples that it has. Then how
/// many variables and constraints a network of it has.
type Shape = (&'static str, u32, usize, f64, [usize; 2]);

const WIDE: [Shape; 4] = [
    ("pairs90", 2, 90, 0.2, [10, 28]),
    ("pairs200", 2, 200, 0.15, [7, 18]),
    ("triples90", 3, 90, 0.02, [6, 6]),
    ("triples200", 3, 200, 0.003, [6, 5]),
];

pub fn wide_tables<const AT: usize>() -> Model {
    let (name, arity, values, share, [variables, constraints]) = WIDE[AT];
    let network = |seed| {
        let (mut network, mut rng) = (Network::default(), Rng::with_seed(seed));
        let mut nodes: Vec<Node> = (0..variables).map(|_| network.var(0..values)).collect();
        // The first few tie each variable to those before it.
        network.constraints.extend(nodes.windows(arity as usize).map(|it| (name, it.to_vec())));
        while network.constraints.len() < constraints {
            rng.shuffle(&mut nodes);
            let scope = &nodes[..arity as usize];
            let is_new =
                network.constraints.iter().all(|it| !scope.iter().all(|node| it.1.contains(node)));
            network.constraints.extend(is_new.then(|| (name, scope.to_vec())));
        }
        network
    };
    let mut rng = Rng::with_seed(0);
    let row = |_| (name, Vec::from_iter((0..arity).map(|_| rng.usize(..values))));
    // A row with one value twice would let whole groups of variables take that value.
    let is_mixed =
        |(_, row): &(_, Vec<usize>)| (1..row.len()).all(|at| !row[..at].contains(&row[at]));
    let rows = (0..(share * values.pow(arity) as f64) as usize).map(row).filter(is_mixed).collect();
    let count = |network: &Network| {
        count(network.post(&integers(network), facts::call::<facts::wide::Constraint>))
    };
    Model { networks: SEEDS.map(network).into(), rows, count }
}

pub fn factoring() -> Model {
    let network =
        |seed| Network::factoring(16, semiprime(16, seed), |net, bits| net.gate("adder", &bits));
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
    Model { networks: SEEDS.map(network).into(), rows: ands.chain(adders).collect(), count }
}

/// The patterns in a box that never change, when all outside it is dead and one random cell is
/// alive. Gecode gets the smaller relation `still`, in which a cell and its successor are one
/// argument.
pub fn still_lifes() -> Model {
    let (height, width) = (7, 7);
    let network = |seed| {
        let (mut network, mut rng) = (Network::default(), Rng::with_seed(seed));
        let mut board = vec![vec![network.var([0]); width + 4]; height + 4];
        for row in &mut board[2..height + 2] {
            row[2..width + 2].fill_with(|| network.var(0..2));
        }
        network.domains[board[rng.usize(2..height + 2)][rng.usize(2..width + 2)]] = vec![1];
        for rows in board.windows(3) {
            for left in 0..width + 2 {
                let mut block: Vec<_> = rows.iter().flat_map(|row| &row[left..left + 3]).collect();
                block[4..].rotate_left(1);
                network.constraints.push(("still", block.into_iter().copied().collect()));
            }
        }
        network
    };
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
        networks: SEEDS.map(network).into(),
        rows: tuples(9, 2).filter(is_still).map(|row| ("still", row)).collect(),
        count,
    }
}
