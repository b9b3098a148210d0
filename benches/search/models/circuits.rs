//! Generated circuits, and copies that are built otherwise and compute the same.

use crate::netlist::Operation::{And, Or, Xor};
use crate::netlist::{Gate, Netlist, Wire};

/// A ripple-carry adder of two numbers.
pub fn adder(width: usize) -> Netlist {
    let (mut netlist, [xs, ys]) = with_two_numbers(width);
    netlist.outputs = add(&mut netlist, &xs, &ys);
    netlist
}

/// An array multiplier of two numbers.
pub fn multiplier(width: usize) -> Netlist {
    let (mut netlist, [xs, ys]) = with_two_numbers(width);
    let mut total = Vec::new();
    for (shift, &y) in ys.iter().enumerate() {
        let partial: Vec<_> = xs.iter().map(|&x| netlist.gate(And, &[x, y])).collect();
        let high = total.split_off(shift);
        total.extend(add(&mut netlist, &partial, &high));
    }
    netlist.outputs = total;
    netlist
}

fn with_two_numbers(width: usize) -> (Netlist, [Vec<Wire>; 2]) {
    let mut netlist = Netlist::default();
    let numbers: [Vec<Wire>; 2] =
        ["x", "y"].map(|name| (0..width).map(|at| netlist.wire(format!("{name}{at}"))).collect());
    netlist.inputs = numbers.concat();
    (netlist, numbers)
}

/// The sum of two numbers, lowest bit first. The second may have fewer bits.
fn add(netlist: &mut Netlist, xs: &[Wire], ys: &[Wire]) -> Vec<Wire> {
    let (mut sum, mut carry) = (Vec::new(), None);
    for (at, &x) in xs.iter().enumerate() {
        let mut bit = x;
        for addend in [ys.get(at).copied(), carry.take()].into_iter().flatten() {
            let both = netlist.gate(And, &[bit, addend]);
            carry = Some(carry.map_or(both, |earlier| netlist.gate(Or, &[earlier, both])));
            bit = netlist.gate(Xor, &[bit, addend]);
        }
        sum.push(bit);
    }
    sum.extend(carry);
    sum
}

/// A copy in which De Morgan's law has rewritten a third of the gates that it applies to.
pub fn de_morgan(netlist: &Netlist, seed: u64) -> Netlist {
    let (mut copy, mut rng) = (without_gates(netlist), fastrand::Rng::with_seed(seed));
    for gate in &netlist.gates {
        let mut gate = Gate { inputs: gate.inputs.clone(), ..*gate };
        if gate.operation != Xor && gate.inputs.len() > 1 && rng.u8(..3) == 0 {
            for input in &mut gate.inputs {
                let output = copy.wire(format!("not{input}"));
                copy.gates.push(Gate {
                    operation: And,
                    inverts: true,
                    inputs: vec![*input],
                    output,
                });
                *input = output;
            }
            gate.operation = if gate.operation == And { Or } else { And };
            gate.inverts = !gate.inverts;
        }
        copy.gates.push(gate);
    }
    copy
}

pub fn copy(netlist: &Netlist) -> Netlist {
    let gates = netlist.gates.iter().map(|gate| Gate { inputs: gate.inputs.clone(), ..*gate });
    Netlist { gates: gates.collect(), ..without_gates(netlist) }
}

fn without_gates(Netlist { names, inputs, outputs, .. }: &Netlist) -> Netlist {
    Netlist {
        names: names.clone(),
        inputs: inputs.clone(),
        outputs: outputs.clone(),
        gates: vec![],
    }
}
