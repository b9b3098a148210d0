//! The gates of the `circuit` example.

use chr_gen::prelude::*;

use crate::deadline::Deadline;
use crate::netlist::{Gate, Netlist, Operation, Wire};

chr_solver! {
    pub mod gates;
    program {
        neg(0, 1). neg(1, 0).
        and(0, 0, 0). and(0, 1, 0). and(1, 0, 0). and(1, 1, 1).
        or(0, 0, 0).  or(0, 1, 1).  or(1, 0, 1).  or(1, 1, 1).
        xor(0, 0, 0). xor(0, 1, 1). xor(1, 0, 1). xor(1, 1, 0).

        nand(X, Y, Z) :- and(X, Y, W), neg(W, Z).
        nor(X, Y, Z) :- or(X, Y, W), neg(W, Z).
        xnor(X, Y, Z) :- xor(X, Y, W), neg(W, Z).
    };
    base { neg(X, Y) }; candidates {};
    base { and(X, Y, Z) }; candidates {};
    base { or(X, Y, Z) }; candidates {};
    base { xor(X, Y, Z) }; candidates {};
    base { nand(X, Y, Z) }; candidates {};
    base { nor(X, Y, Z) }; candidates {};
    base { xnor(X, Y, Z) }; candidates {};
    options { allow = no_rules };
}

/// Whether some input sets a wire.
pub fn can_set(netlist: &Netlist, wire: Wire, mut deadline: Deadline) -> Result<bool, Error> {
    let mut s = gates::Solver::new();
    let vars: Vec<Var<i64>> = netlist.names.iter().map(|_| s.var()).collect();
    let inputs: Vec<_> = netlist.inputs.iter().map(|&wire| vars[wire]).collect();
    inputs.iter().try_for_each(|&input| s.post(one_of(input, [0, 1])))?;
    netlist.gates.iter().try_for_each(|gate| post(&mut s, &vars, gate))?;
    match s.post(eq(vars[wire], 1)) {
        Err(Error::Inconsistent) => return Ok(false),
        posted => posted?,
    }
    Ok(s.search(&inputs).stop_when(|| deadline.has_passed()).first()?.is_some())
}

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
