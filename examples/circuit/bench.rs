//! The ISCAS `.bench` format: lines such as `INPUT(a)`, `OUTPUT(c)` and `c = NAND(a, b)`.

use std::collections::HashMap;

use crate::netlist::{Gate, Netlist, Operation, Wire};
use crate::text::{self, LineError};

pub fn parse(text: &str) -> Result<Netlist, LineError> {
    let mut reader = Reader::default();
    for line in text::lines(text) {
        let (line, code) = line?;
        reader.statement(line, code).map_err(|message| LineError { line, message })?;
    }
    reader.finish()
}

#[derive(Default)]
struct Reader<'a> {
    /// Its gates are in the file's order until the end.
    netlist: Netlist,
    wires: HashMap<&'a str, Wire>,
    /// The line on which each wire first appears.
    mentioned: Vec<usize>,
    /// The line that drives each wire.
    defined: HashMap<Wire, usize>,
}

impl<'a> Reader<'a> {
    fn statement(&mut self, line: usize, code: &'a str) -> Result<(), String> {
        let (output, call) = code.split_once('=').map_or((None, code), |(a, b)| (Some(a), b));
        let call = call.strip_suffix(')').and_then(|call| call.split_once('('));
        let expected = "expected `INPUT(name)`, `OUTPUT(name)` or `name = GATE(name, ...)`";
        let (kind, names) = call.ok_or(expected)?;
        let wires = names.split(',').map(|name| self.wire(line, name));
        let wires = wires.collect::<Result<Vec<_>, _>>()?;
        match (output, &*kind.trim().to_uppercase(), &wires[..]) {
            (None, "INPUT", &[wire]) => {
                self.define(line, wire)?;
                self.netlist.inputs.push(wire);
            }
            (None, "OUTPUT", &[wire]) => self.netlist.outputs.push(wire),
            (None, ..) => return Err(expected.into()),
            (Some(output), kind, _) => {
                let (operation, inverts) = gate(kind, wires.len())?;
                let output = self.wire(line, output)?;
                self.define(line, output)?;
                self.netlist.gates.push(Gate { operation, inverts, inputs: wires, output });
            }
        }
        Ok(())
    }

    fn wire(&mut self, line: usize, name: &'a str) -> Result<Wire, String> {
        let name = name.trim();
        if name.is_empty() || name.contains(|c: char| c.is_whitespace() || "(),=".contains(c)) {
            return Err(format!("expected the name of a wire, found `{name}`"));
        }
        Ok(*self.wires.entry(name).or_insert_with(|| {
            self.mentioned.push(line);
            self.netlist.wire(name)
        }))
    }

    fn define(&mut self, line: usize, wire: Wire) -> Result<(), String> {
        let Some(earlier) = self.defined.insert(wire, line) else { return Ok(()) };
        Err(format!("`{}` is already defined on line {earlier}", self.netlist.names[wire]))
    }

    fn finish(self) -> Result<Netlist, LineError> {
        let Reader { mut netlist, mentioned, defined, .. } = self;
        if let Some(wire) = (0..mentioned.len()).find(|wire| !defined.contains_key(wire)) {
            let message = format!("`{}` is never defined", netlist.names[wire]);
            return Err(LineError { line: mentioned[wire], message });
        }
        if netlist.outputs.is_empty() {
            let line = defined.into_values().max().unwrap_or(1);
            return Err(LineError { line, message: "the circuit has no `OUTPUT`".into() });
        }
        sort(&mut netlist).map_err(|wire| LineError {
            line: defined[&wire],
            message: format!("`{}` depends on itself", netlist.names[wire]),
        })?;
        Ok(netlist)
    }
}

/// The operation of a kind of gate, and whether it inverts.
fn gate(kind: &str, inputs: usize) -> Result<(Operation, bool), String> {
    Ok(match kind {
        "NOT" | "BUF" | "BUFF" if inputs > 1 => {
            return Err(format!("`{kind}` takes one input, not {inputs}"));
        }
        "AND" | "BUF" | "BUFF" => (Operation::And, false),
        "NAND" | "NOT" => (Operation::And, true),
        "OR" | "NOR" => (Operation::Or, kind == "NOR"),
        "XOR" | "XNOR" => (Operation::Xor, kind == "XNOR"),
        _ => return Err(format!("`{kind}` is not AND, NAND, OR, NOR, XOR, XNOR, NOT or BUFF")),
    })
}

/// Puts each gate after those that drive it, or gives a wire on a cycle.
fn sort(netlist: &mut Netlist) -> Result<(), Wire> {
    let roots: Vec<Wire> = netlist.gates.iter().map(|gate| gate.output).collect();
    let mut waiting: HashMap<Wire, Gate> =
        roots.iter().copied().zip(netlist.gates.drain(..)).collect();
    let mut on_path = vec![false; netlist.names.len()];
    for root in roots {
        let mut path = vec![root];
        while let Some(&wire) = path.last() {
            on_path[wire] = true;
            let mut inputs = waiting.get(&wire).into_iter().flat_map(|gate| &gate.inputs);
            match inputs.find(|input| waiting.contains_key(input)) {
                Some(&input) if on_path[input] => return Err(input),
                Some(&input) => path.push(input),
                None => {
                    netlist.gates.extend(waiting.remove(&wire));
                    path.pop();
                }
            }
        }
    }
    Ok(())
}
