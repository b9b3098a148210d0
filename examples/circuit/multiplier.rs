//! Factoring a number by running a multiplier backwards.

use chr_gen::Error;

use crate::netlist::Operation::{And, Or, Xor};
use crate::netlist::{Netlist, Wire};
use crate::solve;

/// A circuit whose inputs are two numbers and whose outputs are their product, all lowest bit first.
pub struct Multiplier {
    netlist: Netlist,
    /// How many of the inputs are the first factor's.
    width: usize,
}

impl Multiplier {
    /// An array multiplier that is just wide enough for any two factors of a number.
    pub fn fitting(number: u64) -> Multiplier {
        let bits = number.max(4).ilog2() as usize + 1;
        let (mut netlist, width) = (Netlist::default(), bits.div_ceil(2));
        let xs: Vec<_> = (0..width).map(|at| netlist.wire(format!("x{at}"))).collect();
        let ys: Vec<_> = (0..bits - 1).map(|at| netlist.wire(format!("y{at}"))).collect();
        let zero = netlist.gate(Xor, &[xs[0], xs[0]]);
        let mut total = vec![zero; width];
        for (shift, &y) in ys.iter().enumerate() {
            let mut carry = zero;
            for (bit, &x) in total[shift..].iter_mut().zip(&xs) {
                let partial = netlist.gate(And, &[x, y]);
                let half = netlist.gate(Xor, &[*bit, partial]);
                let carries = [[*bit, partial], [half, carry]].map(|pair| netlist.gate(And, &pair));
                *bit = netlist.gate(Xor, &[half, carry]);
                carry = netlist.gate(Or, &carries);
            }
            total.push(carry);
        }
        (netlist.inputs, netlist.outputs) = ([xs, ys].concat(), total);
        Multiplier { netlist, width }
    }

    /// Takes the halves of a circuit's inputs as the factors. Its outputs may be in any order, as
    /// the last two of c6288 are, so simulation finds the weight of each.
    pub fn recognise(netlist: Netlist) -> Result<Multiplier, String> {
        let (bits, width) = (netlist.inputs.len(), netlist.inputs.len() / 2);
        if !(2..=64).contains(&width) || bits % 2 == 1 || netlist.outputs.len() != bits {
            return Err(
                "a multiplier has two inputs of 2 to 64 bits, and as many outputs as inputs".into(),
            );
        }
        let mut multiplier = Multiplier { netlist, width };
        let (mut rng, most) = (fastrand::Rng::with_seed(0), u128::MAX >> (128 - width));
        let samples: Vec<_> = (0..200).map(|_| [(); 2].map(|()| rng.u128(0..=most))).collect();
        let runs: Vec<_> =
            samples.iter().map(|&[x, y]| (x * y, multiplier.simulate(x, y))).collect();
        let output = |bit: usize| {
            let mut outputs = multiplier.netlist.outputs.iter().copied();
            outputs
                .find(|&wire| runs.iter().all(|(product, run)| run[wire] == is_set(*product, bit)))
                .ok_or(format!("this is no multiplier: no output is bit {bit} of the product"))
        };
        multiplier.netlist.outputs = (0..bits).map(output).collect::<Result<_, _>>()?;
        Ok(multiplier)
    }

    fn simulate(&self, x: u128, y: u128) -> Vec<bool> {
        let bits = [x, y].into_iter().flat_map(|n| (0..self.width).map(move |at| is_set(n, at)));
        self.netlist.simulate(&Vec::from_iter(bits))
    }

    /// Two numbers above 1 that fit the inputs and have this product, the lesser first.
    pub fn factor(self, number: u64, steps: u64) -> Result<[u64; 2], Error> {
        let Multiplier { mut netlist, width } = self;
        if number.checked_ilog2().is_some_and(|top| top as usize >= netlist.outputs.len()) {
            return Err(Error::Inconsistent);
        }
        let product = netlist.outputs.iter().enumerate();
        let mut wanted: Vec<(Wire, bool)> =
            product.map(|(at, &wire)| (wire, is_set(number.into(), at))).collect();
        let inputs = netlist.inputs.clone();
        for high_bits in [&inputs[1..width], &inputs[width + 1..]] {
            wanted.push((netlist.gate(Or, high_bits), true));
        }
        let bits = solve::inputs(&netlist, &wanted, steps)?;
        let value = |bits: &[bool]| bits.iter().rfold(0, |high, &bit| 2 * high + u64::from(bit));
        let (x, y) = (value(&bits[..width]), value(&bits[width..]));
        Ok([x.min(y), x.max(y)])
    }
}

fn is_set(number: u128, bit: usize) -> bool {
    number >> bit & 1 == 1
}
