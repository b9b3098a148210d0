//! Boolean gates beside SWI-Prolog, from the empty solver to the last solution of the same search.

#[path = "../harness/mod.rs"]
mod harness;

use chr_gen::prelude::*;
use fastrand::Rng;
use harness::network::{Network, Node, semiprime};
use harness::{Options, SEEDS, best, header, row, speed_ups, time, total_millis};

// SWI-Prolog is given the rules with one head, and both sides must run the same.
chr_solver! { mod gates; include "specs/gates.chrgen"; options { pairs = false } }

const DRIVER: &str = "circuits/driver.pl";

struct Problem {
    name: &'static str,
    /// How many of a network's first variables are its inputs.
    inputs: usize,
    network: fn(u64) -> Network,
}

const PROBLEMS: [Problem; 3] = [
    Problem {
        name: "factoring, 12 by 12 bits",
        inputs: 24,
        network: |seed| Network::factoring(12, semiprime(12, seed), adder),
    },
    Problem {
        name: "two 7-bit adders never differ",
        inputs: 14,
        network: |seed| differing_adders(7, seed),
    },
    Problem {
        name: "random gates, soon refuted",
        inputs: 16,
        network: |seed| random_gates(16, seed),
    },
];

/// What does the work in chr-gen's search.
#[derive(Clone, Copy)]
enum Engine {
    MinedRules,
    Tables,
}

fn main() {
    let options = Options::from_args();
    if !options.alone {
        check_that_both_infer_the_same();
    }
    header(&[
        "problem",
        "gates",
        "solutions",
        "SWI-Prolog ms",
        "mined rules ms",
        "speed-up",
        "tables ms",
        "speed-up",
    ]);
    for &Problem { name, inputs, network } in PROBLEMS.iter().filter(|it| options.wants(it.name)) {
        let networks = SEEDS.map(network);
        let (mut rules, mut tables, mut theirs, mut solutions) = (vec![], vec![], vec![], 0);
        for network in &networks {
            let [by_rules, by_tables] = [Engine::MinedRules, Engine::Tables]
                .map(|engine| best(|| time(|| solve(network, inputs, engine))));
            assert_eq!(by_rules.result, by_tables.result);
            if !options.alone {
                let job = harness::write("circuits/search.pl", search(network, inputs));
                let swi = best(|| harness::timed(&harness::swi_prolog(DRIVER, &[&job])));
                assert_eq!(by_rules.result, swi.result, "SWI-Prolog disagrees on {name}");
                theirs.push(swi.seconds);
            }
            rules.push(by_rules.seconds);
            tables.push(by_tables.seconds);
            solutions += by_rules.result.len();
        }
        let cells = |ours: &[f64]| format!("{} | {}", total_millis(ours), speed_ups(ours, &theirs));
        let gates = networks[0].constraints.len();
        row(&[&name, &gates, &solutions, &total_millis(&theirs), &cells(&rules), &cells(&tables)]);
    }
}

/// The inputs of each solution, as a string of bits.
fn solve(network: &Network, inputs: usize, engine: Engine) -> Vec<String> {
    let Some((mut solver, vars)) = network.post(&[0, 1], gate) else { return Vec::new() };
    let bits = |found: chr_gen::Solution| -> String {
        vars[..inputs].iter().map(|&var| found.value(var).to_string()).collect()
    };
    let search = match engine {
        // The spec has no splitting rules, but asking for them keeps search on the rules.
        Engine::MinedRules => solver.solutions(&vars).splitting_rules_first(),
        Engine::Tables => solver.solutions(&vars),
    };
    search.map(|found| bits(found.expect("no limit"))).collect()
}

fn gate(name: &str, v: &[Var<i64>]) -> gates::Constraint {
    match name {
        "and" => gates::and(v[0], v[1], v[2]),
        "or" => gates::or(v[0], v[1], v[2]),
        "xor" => gates::xor(v[0], v[1], v[2]),
        _ => gates::neg(v[0], v[1]),
    }
}

fn adder(net: &mut Network, [x, y, z]: [Node; 3]) -> [Node; 2] {
    let mut gate = |name, inputs: [Node; 2]| net.gate::<1>(name, &inputs)[0];
    let half = gate("xor", [x, y]);
    let carries = [gate("and", [x, y]), gate("and", [half, z])];
    [gate("xor", [half, z]), gate("or", carries)]
}

/// Asks for two numbers whose sum changes when each full adder's inputs are taken in reverse. The
/// seed picks the order in which their digits are labelled.
fn differing_adders(width: usize, seed: u64) -> Network {
    let mut net = Network::default();
    let mut bits: Vec<_> = (0..width).map(|_| [net.var(0..2), net.var(0..2)]).collect();
    Rng::with_seed(seed).shuffle(&mut bits);
    let [mut carry, mut other_carry, mut differ] = [net.var([0]); 3];
    for [x, y] in bits {
        let (sum, other_sum);
        [sum, carry] = adder(&mut net, [x, y, carry]);
        [other_sum, other_carry] = adder(&mut net, [other_carry, y, x]);
        let [here] = net.gate("xor", &[sum, other_sum]);
        [differ] = net.gate("or", &[differ, here]);
    }
    net.domains[differ] = vec![1];
    net
}

/// Gates on random earlier wires. The last ones get random values, too many to have a solution.
fn random_gates(inputs: usize, seed: u64) -> Network {
    const GATES: usize = 500;
    const FIXED: usize = 32;
    let (mut net, mut rng) = (Network::default(), Rng::with_seed(seed));
    net.domains.resize(inputs, vec![0, 1]);
    for wires in inputs..inputs + GATES {
        let name = ["and", "or", "xor"][rng.usize(..3)];
        net.gate::<1>(name, &[rng.usize(..wires), rng.usize(..wires)]);
    }
    net.domains[inputs + GATES - FIXED..].fill_with(|| vec![rng.usize(..2)]);
    net
}

/// The driver's job of finding all solutions.
fn search(network: &Network, inputs: usize) -> String {
    let list = |nodes: &[Node]| {
        let term = |&node: &Node| match network.domains[node][..] {
            [value] => value.to_string(),
            _ => format!("X{node}"),
        };
        Vec::from_iter(nodes.iter().map(term)).join(", ")
    };
    let goals = network.constraints.iter().map(|(name, nodes)| format!("{name}({})", list(nodes)));
    let (goals, all) = (Vec::from_iter(goals), Vec::from_iter(0..network.domains.len()));
    format!("search([{}], [{}], [{}]).", list(&all[..inputs]), list(&all), goals.join(",\n"))
}

/// Posts each gate in both solvers, with every pattern of constants and shared variables.
fn check_that_both_infer_the_same() {
    let (mut jobs, mut ours) = (String::new(), Vec::new());
    for (name, arity) in [("and", 3), ("or", 3), ("xor", 3), ("neg", 2)] {
        for pattern in harness::network::tuples(arity, 5) {
            let args = Vec::from_iter(pattern.iter().map(|&at| ["0", "1", "A", "B", "C"][at]));
            jobs += &format!("infer({name}({})).\n", args.join(", "));
            ours.push(infer(name, &pattern).unwrap_or("false".into()));
        }
    }
    let theirs = harness::swi_prolog(DRIVER, &[&harness::write("circuits/infer.pl", jobs)]);
    assert_eq!(ours, Vec::from_iter(theirs.lines()), "gates.chr differs from the mined rules");
}

/// What the driver prints for `infer`. In a pattern, 0 and 1 are constants and the rest variables.
fn infer(name: &str, pattern: &[usize]) -> Result<String, Error> {
    let mut s = gates::Solver::new();
    let vars: [Var<i64>; 5] = std::array::from_fn(|_| s.var());
    (0..).zip(&vars[..2]).try_for_each(|(value, &var)| s.post(eq(var, value)))?;
    let args = Vec::from_iter(pattern.iter().map(|&at| vars[at]));
    s.post(gate(name, &args))?;
    let mut seen = vec![Term::int(0), Term::int(1)];
    let letter = |term: Term| {
        let at = seen.iter().position(|known| *known == term).unwrap_or(seen.len());
        seen.extend((at == seen.len()).then_some(term));
        ["0", "1", "A", "B", "C"][at]
    };
    Ok(args.iter().map(|&var| s.resolve(var)).map(letter).collect())
}
