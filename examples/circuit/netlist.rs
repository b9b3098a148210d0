//! Combinational circuits, and their simulation.

/// An index into [`Netlist::names`].
pub type Wire = usize;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operation {
    And,
    Or,
    Xor,
}

/// An operation on one input or more. With one, it is a buffer or an inverter.
#[derive(Debug)]
pub struct Gate {
    pub operation: Operation,
    pub inverts: bool,
    pub inputs: Vec<Wire>,
    pub output: Wire,
}

#[derive(Debug, Default)]
pub struct Netlist {
    pub names: Vec<String>,
    pub inputs: Vec<Wire>,
    pub outputs: Vec<Wire>,
    /// Each comes after those that drive it.
    pub gates: Vec<Gate>,
}

impl Netlist {
    /// A new wire.
    pub fn wire(&mut self, name: impl Into<String>) -> Wire {
        self.names.push(name.into());
        self.names.len() - 1
    }

    /// The output of a new gate.
    pub fn gate(&mut self, operation: Operation, inputs: &[Wire]) -> Wire {
        let output = self.wire(format!("w{}", self.names.len()));
        self.gates.push(Gate { operation, inverts: false, inputs: inputs.to_vec(), output });
        output
    }

    /// The value of every wire.
    pub fn simulate(&self, inputs: &[bool]) -> Vec<bool> {
        let mut values = vec![false; self.names.len()];
        self.inputs.iter().zip(inputs).for_each(|(&wire, &value)| values[wire] = value);
        for gate in &self.gates {
            let ones = gate.inputs.iter().filter(|&&wire| values[wire]).count();
            let value = match gate.operation {
                Operation::And => ones == gate.inputs.len(),
                Operation::Or => ones > 0,
                Operation::Xor => ones % 2 == 1,
            };
            values[gate.output] = value != gate.inverts;
        }
        values
    }

    /// A circuit whose one output says whether any of this one's differs from another's. Inputs and
    /// outputs are paired in order, and the two have as many of each.
    pub fn miter(mut self, other: &Netlist) -> Netlist {
        let mut wires: Vec<Wire> = other.names.iter().map(|name| self.wire(name)).collect();
        other.inputs.iter().zip(&self.inputs).for_each(|(&theirs, &ours)| wires[theirs] = ours);
        for gate in &other.gates {
            let inputs = gate.inputs.iter().map(|&input| wires[input]).collect();
            self.gates.push(Gate { inputs, output: wires[gate.output], ..*gate });
        }
        let pairs = std::mem::take(&mut self.outputs).into_iter().zip(&other.outputs);
        let differences: Vec<_> = pairs
            .map(|(ours, &theirs)| self.gate(Operation::Xor, &[ours, wires[theirs]]))
            .collect();
        self.outputs = vec![self.gate(Operation::Or, &differences)];
        self
    }
}
