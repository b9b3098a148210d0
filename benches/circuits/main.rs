//! Mined Boolean gates beside SWI-Prolog, with the same rules and the same search.

#[path = "../harness/mod.rs"]
mod harness;

use chr_gen::prelude::*;
use harness::network::{Network, Node};
use harness::{Options, best, figure, header, millis, row, time};

chr_solver! { mod gates; include "specs/gates.chrgen" }

const DRIVER: &str = "circuits/driver.pl";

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
        "same rules ms",
        "speed-up",
        "usual search ms",
        "speed-up",
    ]);
    // The inputs of each network are its first variables.
    let problems = [
        ("factoring, 12 by 12 bits", 24, Network::factoring(12, 3003 * 3315, adder)),
        ("factoring, 14 by 14 bits", 28, Network::factoring(14, 10_007 * 12_011, adder)),
        ("two 8-bit adders never differ", 16, differing_adders(8)),
    ];
    for (name, inputs, network) in problems.iter().filter(|(name, ..)| options.wants(name)) {
        let [ours, usual] = [true, false].map(|with_rules| {
            best(|| {
                let (mut solver, vars) = network.post(&[0, 1], gate);
                let bits = |found: chr_gen::Solution| -> String {
                    vars[..*inputs].iter().map(|&var| found.value(var).to_string()).collect()
                };
                // The spec has no splitting rules, but asking for them keeps search on the rules.
                let search = solver.solutions(&vars);
                let search = if with_rules { search.splitting_rules_first() } else { search };
                time(|| Vec::from_iter(search.map(|it| bits(it.expect("no limit")))))
            })
        });
        assert_eq!(ours.result, usual.result);
        let theirs = (!options.alone).then(|| {
            let job = harness::write("circuits/search.pl", search(network, *inputs));
            let theirs = best(|| harness::timed(&harness::swi_prolog(DRIVER, &[&job])));
            assert_eq!(ours.result, theirs.result, "SWI-Prolog disagrees on {name}");
            theirs.seconds
        });
        let (gates, solutions) = (network.constraints.len(), ours.result.len());
        let cells = |seconds: f64| {
            format!("{} | {}", millis(seconds), figure(theirs.map(|it| it / seconds)))
        };
        row(&[
            name,
            &gates,
            &solutions,
            &millis(theirs),
            &cells(ours.seconds),
            &cells(usual.seconds),
        ]);
    }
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

/// Asks for two numbers whose sum changes when each full adder's inputs are taken in reverse.
fn differing_adders(width: usize) -> Network {
    let mut net = Network::default();
    let bits: Vec<_> = (0..width).map(|_| [net.var(0..2), net.var(0..2)]).collect();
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
