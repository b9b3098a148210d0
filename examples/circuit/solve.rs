//! Running a circuit backwards, with a solver mined from the gates' truth tables.

use chr_gen::prelude::*;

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

    let inputs: Vec<_> = netlist.inputs.iter().map(|&wire| vars[wire]).collect();
    s.set_step_limit(steps);
    let found = s.search(&inputs).first()?.ok_or(Error::Inconsistent)?;
    Ok(inputs.iter().map(|&input| found.value(input) == 1).collect())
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
