//! Finite constraint networks, described once for chr-gen and for its peers.

use std::collections::BTreeSet;
use std::fmt::Write;

use chr_gen::prelude::*;
use chr_gen::{Post, Program, Solver, Sort};

/// A variable's position in its network, which is also the order of labelling.
pub type Node = usize;

/// Each row of each relation.
pub type Rows = BTreeSet<(&'static str, Vec<usize>)>;

/// The rows as a Prolog program, which may not be empty.
pub fn facts(rows: &Rows) -> String {
    let mut text = String::from(if rows.is_empty() { "none(0).\n" } else { "" });
    for (name, row) in rows {
        _ = writeln!(
            text,
            "{name}({}).",
            Vec::from_iter(row.iter().map(usize::to_string)).join(",")
        );
    }
    text
}

#[derive(Default)]
pub struct Network {
    /// The values of each variable, as positions in a list of all the values.
    pub domains: Vec<Vec<usize>>,
    pub constraints: Vec<(&'static str, Vec<Node>)>,
}

impl Network {
    pub fn var(&mut self, domain: impl IntoIterator<Item = usize>) -> Node {
        self.domains.push(Vec::from_iter(domain));
        self.domains.len() - 1
    }

    /// Posts a Boolean constraint whose last `N` arguments are new, and returns those.
    pub fn gate<const N: usize>(&mut self, name: &'static str, inputs: &[Node]) -> [Node; N] {
        let outputs = std::array::from_fn(|_| self.var(0..2));
        self.constraints.push((name, [inputs, &outputs].concat()));
        outputs
    }

    /// An array multiplier with a fixed product. The factors' bits come first, alternately and the
    /// lowest first. `adder` makes the sum and the carry of three bits.
    pub fn factoring(
        width: usize,
        product: u64,
        adder: impl Fn(&mut Network, [Node; 3]) -> [Node; 2],
    ) -> Network {
        let mut net = Network::default();
        let (xs, ys): (Vec<_>, Vec<_>) = (0..width).map(|_| (net.var(0..2), net.var(0..2))).unzip();
        let zero = net.var([0]);
        let mut total = vec![zero; width];
        for (shift, &y) in ys.iter().enumerate() {
            let mut carry = zero;
            for (bit, &x) in total[shift..].iter_mut().zip(&xs) {
                let [partial] = net.gate("and", &[x, y]);
                [*bit, carry] = adder(&mut net, [*bit, partial, carry]);
            }
            total.push(carry);
        }
        for (at, bit) in total.into_iter().enumerate() {
            net.domains[bit] = vec![(product >> at & 1) as usize];
        }
        net
    }

    /// A solver that holds the network, and its variables; `None` if posting refutes it.
    pub fn post<C: Program, T: Sort, P: Post<C>>(
        &self,
        values: &[T],
        constraint: impl Fn(&str, &[Var<T>]) -> P,
    ) -> Option<(Solver<C>, Vec<Var<T>>)> {
        let mut solver = Solver::new();
        let vars: Vec<Var<T>> = self.domains.iter().map(|_| solver.var()).collect();
        let narrowed = vars.iter().zip(&self.domains).try_for_each(|(&var, domain)| {
            solver.post(one_of(var, Vec::from_iter(domain.iter().map(|&at| values[at].clone()))))
        });
        let posted = narrowed.and_then(|()| {
            self.constraints.iter().try_for_each(|(name, nodes)| {
                solver.post(constraint(name, &Vec::from_iter(nodes.iter().map(|&it| vars[it]))))
            })
        });
        match posted {
            Ok(()) => Some((solver, vars)),
            Err(Error::Inconsistent) => None,
            Err(error) => panic!("{error}"),
        }
    }
}

/// The product of two random primes of so many bits.
pub fn semiprime(width: usize, seed: u64) -> u64 {
    let mut rng = fastrand::Rng::with_seed(seed);
    let numbers = std::iter::repeat_with(|| rng.u64(1 << (width - 1)..1 << width));
    numbers.filter(|number| (2..=number.isqrt()).all(|it| number % it != 0)).take(2).product()
}

/// Every list of so many values below `base`.
pub fn tuples(length: u32, base: usize) -> impl Iterator<Item = Vec<usize>> {
    let digits = move |number| (0..length).map(|at| number / base.pow(at) % base).collect();
    (0..base.pow(length)).map(digits)
}
