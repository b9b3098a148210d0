//! Running a circuit backwards, with a solver mined from the gates' truth tables.

use chr_gen::prelude::*;
use fastrand::Rng;

use crate::netlist::{Gate, Netlist, Operation, Wire};

chr_solver! {
    mod gates;
    program {
        neg(0, 1). neg(1, 0).
        and(0, 0, 0). and(0, 1, 0). and(1, 0, 0). and(1, 1, 1).
        or(0, 0, 0).  or(0, 1, 1).  or(1, 0, 1).  or(1, 1, 1).
        xor(0, 0, 0). xor(0, 1, 1). xor(1, 0, 1). xor(1, 1, 0).

        nand(X, Y, Z) :- and(X, Y, W), neg(W, Z).
        nor(X, Y, Z) :- or(X, Y, W), neg(W, Z).
        xnor(X, Y, Z) :- xor(X, Y, W), neg(W, Z).
    };
}

/// The steps of one short try.
const TRY: u64 = 500;

/// Inputs that give some wires their wanted values.
///
/// # Errors
/// [`Error::Inconsistent`] if there are none, and [`Error::StepLimit`] if `steps` are too few to tell.
pub fn inputs(netlist: &Netlist, wanted: &[(Wire, bool)], steps: u64) -> Result<Vec<bool>, Error> {
    let mut s = gates::Solver::new();
    let vars: Vec<Var<i64>> = netlist.names.iter().map(|_| s.var()).collect();
    netlist.inputs.iter().try_for_each(|&wire| s.post(one_of(vars[wire], [0, 1])))?;
    netlist.gates.iter().try_for_each(|gate| post(&mut s, &vars, gate))?;
    wanted.iter().try_for_each(|&(wire, value)| s.post(eq(vars[wire], i64::from(value))))?;

    let mut attempt = |order: &[Wire], steps: u64| {
        s.set_step_limit(steps);
        let order: Vec<_> = order.iter().map(|&wire| vars[wire]).collect();
        let found = s.solutions(&order).next().unwrap_or(Err(Error::Inconsistent))?;
        Ok(netlist.inputs.iter().map(|&wire| found.value(vars[wire]) == 1).collect())
    };

    // No one order suits all circuits, so two strategies take turns. One labels the inputs, with
    // twice the steps each round. The other spends as many on short tries at wires in random order.
    let (inputs, mut rng) = (narrowest_first(netlist, wanted), Rng::with_seed(0));
    let (mut wires, mut left) = (Vec::from_iter(0..vars.len()), steps);
    let mut tries = 1;
    loop {
        for turn in 0..=tries {
            rng.shuffle(&mut wires);
            let (order, share) = if turn == 0 { (&inputs, tries * TRY) } else { (&wires, TRY) };
            match attempt(order, share.min(left)) {
                Err(Error::StepLimit) if left > share => left -= share,
                answer => return answer,
            }
        }
        tries *= 2;
    }
}

/// The inputs, starting with those of the wanted wires that depend on the fewest. On a multiplier
/// that is from the lowest bits up, so each bit of the product prunes as early as it can.
fn narrowest_first(netlist: &Netlist, wanted: &[(Wire, bool)]) -> Vec<Wire> {
    let mut supports: Vec<_> = wanted.iter().map(|&(wire, _)| netlist.support(wire)).collect();
    supports.sort_by_key(Vec::len);
    let (mut inputs, needed) = (netlist.inputs.clone(), supports.concat());
    inputs
        .sort_by_cached_key(|input| needed.iter().position(|it| it == input).unwrap_or(usize::MAX));
    inputs
}

/// Posts a gate as a chain of gates with two inputs, of which only the last may invert.
fn post(s: &mut gates::Solver, vars: &[Var<i64>], gate: &Gate) -> Result<(), Error> {
    let binary = |inverts, x, y, z| match (gate.operation, inverts) {
        (Operation::And, false) => gates::and(x, y, z),
        (Operation::And, true) => gates::nand(x, y, z),
        (Operation::Or, false) => gates::or(x, y, z),
        (Operation::Or, true) => gates::nor(x, y, z),
        (Operation::Xor, false) => gates::xor(x, y, z),
        (Operation::Xor, true) => gates::xnor(x, y, z),
    };
    let (mut so_far, output) = (vars[gate.inputs[0]], vars[gate.output]);
    let [middle @ .., last] = &gate.inputs[1..] else {
        return if gate.inverts {
            s.post(gates::neg(so_far, output))
        } else {
            s.post(eq(so_far, output))
        };
    };
    for &input in middle {
        let next = s.var();
        s.post(binary(false, so_far, vars[input], next))?;
        so_far = next;
    }
    s.post(binary(gate.inverts, so_far, vars[*last], output))
}
