//! Runs a Boolean circuit backwards: finds inputs that give the wanted outputs, or on which two
//! circuits differ.
//!
//! ```text
//! cargo run --release --example circuit -- factor 60491
//! cargo run --release --example circuit -- factor 4292870399 c6288.bench
//! cargo run --release --example circuit -- solve c17.bench G22gat=1 G23gat=0
//! cargo run --release --example circuit -- solve c17.bench 10
//! cargo run --release --example circuit -- random c880.bench 7
//! cargo run --release --example circuit -- equivalent c499.bench rewritten.bench
//! ```
//!
//! The solver is in `solve.rs`. The rest reads netlists in the ISCAS `.bench` format, and builds them.

mod bench;
mod multiplier;
mod netlist;
mod solve;
#[cfg(test)]
mod tests;
#[path = "../shared/text.rs"]
mod text;

use std::process::ExitCode;

use chr_gen::Error;
use multiplier::Multiplier;
use netlist::{Netlist, Wire};

const USAGE: &str = "\
usage: circuit COMMAND [--steps N]
  factor NUMBER [FILE]      factor on the multiplier in FILE, or on one built to fit
  solve FILE NAME=BIT...    find inputs that give these wires these values
  solve FILE BITS           the same, with a bit for each output in the file's order
  random FILE [SEED]        the same, for the outputs of a random input vector
  equivalent FILE FILE      prove that two circuits give the same outputs, or show where not";

const STEPS: u64 = 10_000_000;

fn main() -> ExitCode {
    let args: Vec<String> = std::env::args().skip(1).collect();
    match run(&Vec::from_iter(args.iter().map(String::as_str)), STEPS) {
        Ok(answer) => println!("{answer}"),
        Err(message) => {
            eprintln!("{message}");
            return ExitCode::FAILURE;
        }
    }
    ExitCode::SUCCESS
}

fn run(args: &[&str], steps: u64) -> Result<String, String> {
    if let Some(at) = args.iter().position(|&arg| arg == "--steps") {
        let steps = number(args.get(at + 1).ok_or(USAGE)?)?;
        return run(&[&args[..at], &args[at + 2..]].concat(), steps);
    }
    match *args {
        [] => run(&["factor", "60491"], steps),
        ["factor", product] => {
            let product = number(product)?;
            factor(Multiplier::fitting(product), product, steps)
        }
        ["factor", product, path] => {
            let multiplier = Multiplier::recognise(text::read(path, bench::parse)?)?;
            factor(multiplier, number(product)?, steps)
        }
        ["solve", path, ref values @ ..] if !values.is_empty() => {
            let netlist = text::read(path, bench::parse)?;
            justify(&netlist, &wanted(&netlist, values)?, steps)
        }
        ["random", path] => run(&["random", path, "1"], steps),
        ["random", path, seed] => {
            let netlist = text::read(path, bench::parse)?;
            justify(&netlist, &reachable(&netlist, number(seed)?), steps)
        }
        ["equivalent", first, second] => {
            compare(text::read(first, bench::parse)?, &text::read(second, bench::parse)?, steps)
        }
        ["--help" | "-h"] => Ok(USAGE.into()),
        _ => Err(USAGE.into()),
    }
}

fn number(text: &str) -> Result<u64, String> {
    text.parse().map_err(|_| format!("`{text}` is not a whole number of at most 64 bits"))
}

/// Reads `NAME=BIT` pairs, or one string of bits.
fn wanted(netlist: &Netlist, values: &[&str]) -> Result<Vec<(Wire, bool)>, String> {
    if let [bits] = values
        && bits.chars().all(|bit| "01".contains(bit))
    {
        let (given, outputs) = (bits.len(), &netlist.outputs);
        if given != outputs.len() {
            return Err(format!("the circuit has {} outputs, not {given}", outputs.len()));
        }
        return Ok(outputs.iter().copied().zip(bits.chars().map(|bit| bit == '1')).collect());
    }
    let pair = |value: &&str| {
        let Some((name, bit @ ("0" | "1"))) = value.split_once('=') else {
            return Err(format!("expected NAME=0 or NAME=1, found `{value}`"));
        };
        let wire = netlist.names.iter().position(|known| known == name);
        Ok((wire.ok_or(format!("the circuit has no wire `{name}`"))?, bit == "1"))
    };
    values.iter().map(pair).collect()
}

/// The outputs for some random inputs.
fn reachable(netlist: &Netlist, seed: u64) -> Vec<(Wire, bool)> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let values = netlist.simulate(&Vec::from_iter(netlist.inputs.iter().map(|_| rng.bool())));
    netlist.outputs.iter().map(|&wire| (wire, values[wire])).collect()
}

fn justify(netlist: &Netlist, wanted: &[(Wire, bool)], steps: u64) -> Result<String, String> {
    let inputs = match solve::inputs(netlist, wanted, steps) {
        Err(Error::Inconsistent) => return Ok("no inputs give these outputs".into()),
        found => found.map_err(undecided)?,
    };
    let values = netlist.simulate(&inputs);
    assert!(wanted.iter().all(|&(wire, value)| values[wire] == value), "simulation disagrees");
    let [inputs, outputs] =
        [&netlist.inputs, &netlist.outputs].map(|it| show(netlist, &values, it));
    Ok(format!("inputs:{inputs}\noutputs:{outputs}\nchecked by simulation"))
}

/// Inputs and outputs are paired by name if the two circuits have the same names, and else in order.
fn compare(first: Netlist, second: &Netlist, steps: u64) -> Result<String, String> {
    let sizes = |it: &Netlist| (it.inputs.len(), it.outputs.len());
    let (ours, theirs) = (sizes(&first), sizes(second));
    if ours != theirs {
        return Err(format!("the numbers of inputs and outputs differ: {ours:?} and {theirs:?}"));
    }
    let paired = |ours: &[Wire], theirs: &[Wire]| {
        let namesake =
            |&wire: &Wire| ours.iter().find(|&&it| first.names[it] == second.names[wire]);
        theirs
            .iter()
            .map(|wire| namesake(wire).copied())
            .collect::<Option<_>>()
            .unwrap_or(ours.to_vec())
    };
    let (inputs, outputs) =
        (paired(&first.inputs, &second.inputs), paired(&first.outputs, &second.outputs));
    let miter = Netlist { inputs, outputs, ..first }.miter(second);
    let inputs = match solve::inputs(&miter, &[(miter.outputs[0], true)], steps) {
        Err(Error::Inconsistent) => return Ok("the circuits are equivalent".into()),
        found => found.map_err(undecided)?,
    };
    let values = miter.simulate(&inputs);
    assert!(values[miter.outputs[0]], "simulation disagrees");
    Ok(format!(
        "the circuits differ at{}\nchecked by simulation",
        show(&miter, &values, &miter.inputs)
    ))
}

fn show(netlist: &Netlist, values: &[bool], wires: &[Wire]) -> String {
    wires
        .iter()
        .map(|&wire| format!(" {}={}", netlist.names[wire], u8::from(values[wire])))
        .collect()
}

fn factor(multiplier: Multiplier, product: u64, steps: u64) -> Result<String, String> {
    match multiplier.factor(product, steps) {
        Ok([x, y]) => Ok(format!("{product} = {x} * {y}")),
        Err(Error::Inconsistent) => Ok(format!("no two inputs above 1 give the product {product}")),
        Err(error) => Err(undecided(error)),
    }
}

fn undecided(error: Error) -> String {
    format!("undecided: {error}; `--steps N` sets it, to {STEPS} by default")
}
