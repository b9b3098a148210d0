//! Circuits in CaDiCaL, by Tseitin's encoding, with its default options.

use std::path::Path;
use std::process::Command;

use crate::harness::{self, Timed, best};
use crate::netlist::{Netlist, Operation, Wire};

/// As in DIMACS: a variable's number from 1, negative if it is negated.
type Literal = i64;

/// CaDiCaL reports hundredths of a second, and the shell thousandths. 10 and 20 are its verdicts.
const SCRIPT: &str = r#"TIMEFORMAT='%3U %3S'; { time cadical -q -n "$0" 2>&3; } 3>&2 2>&1; (($? == 10 || $? == 20))"#;

/// Whether some input sets a wire. The time leaves out what the process takes on an empty formula.
pub fn can_set(netlist: &Netlist, wire: Wire) -> Timed<bool> {
    let empty = harness::write("search/empty.cnf", "p cnf 0 0\n");
    let formula = harness::write("search/circuit.cnf", dimacs(netlist, wire));
    let (idle, busy) = (best(|| run(&empty)), best(|| run(&formula)));
    Timed { seconds: (busy.seconds - idle.seconds).max(0.001), ..busy }
}

fn run(formula: &Path) -> Timed<bool> {
    let mut command = Command::new("bash");
    command.env("LC_ALL", "C").args(["-c", SCRIPT]).arg(formula);
    let output = harness::run(&mut command, "CaDiCaL (Debian: cadical)");
    let (verdict, times) = output.split_once('\n').expect("a verdict, and then the times");
    let seconds = times.split_whitespace().map(|it| it.parse::<f64>().expect("a time")).sum();
    Timed { seconds, result: verdict == "s SATISFIABLE" }
}

fn dimacs(netlist: &Netlist, set: Wire) -> String {
    let literal = |wire: Wire| wire as Literal + 1;
    let (mut clauses, mut vars) = (vec![vec![literal(set)]], netlist.names.len() as Literal);
    for gate in &netlist.gates {
        let output = if gate.inverts { -literal(gate.output) } else { literal(gate.output) };
        let inputs: Vec<Literal> = gate.inputs.iter().copied().map(literal).collect();
        match (gate.operation, &inputs[..]) {
            (Operation::Xor, &[mut so_far, ref middle @ .., last]) => {
                for &input in middle {
                    vars += 1;
                    clauses.extend(xor(so_far, input, vars));
                    so_far = vars;
                }
                clauses.extend(xor(so_far, last, output));
            }
            (Operation::Or, _) => {
                clauses.extend(and(&Vec::from_iter(inputs.iter().map(|input| -input)), -output));
            }
            // With one input, every operation is a buffer.
            (Operation::And | Operation::Xor, _) => clauses.extend(and(&inputs, output)),
        }
    }
    let words = |clause: &Vec<Literal>| String::from_iter(clause.iter().map(|it| format!("{it} ")));
    let lines: String = clauses.iter().map(|clause| words(clause) + "0\n").collect();
    format!("p cnf {vars} {}\n{lines}", clauses.len())
}

fn and(inputs: &[Literal], output: Literal) -> Vec<Vec<Literal>> {
    let all = inputs.iter().map(|input| -input).chain([output]).collect();
    inputs.iter().map(|&input| vec![-output, input]).chain([all]).collect()
}

fn xor(x: Literal, y: Literal, z: Literal) -> [Vec<Literal>; 4] {
    [[-x, -y, -z], [x, y, -z], [x, -y, z], [-x, y, z]].map(Vec::from)
}
