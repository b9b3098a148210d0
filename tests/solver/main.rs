//! Generated solvers, through the public API.

mod answers;
mod api;
mod arithmetic;
mod control;
mod deep;
mod explain;
mod hand_written;
mod hard_models;
mod learning;
mod lists;
mod memory;
mod names;
mod negation;
mod optimise;
mod pairs;
mod primitives;
mod products;
mod prolog;
mod propagation;
mod questions;
mod recursion;
mod run_time_tables;
mod search;
mod specs;
mod state;
mod tables;

use std::fmt::Display;

use chr_gen::{Error, Program, Solver, Sort, Var};

fn vars<T: Sort, const N: usize>(solver: &mut Solver<impl Program>) -> [Var<T>; N] {
    std::array::from_fn(|_| solver.var())
}

/// The constraints in the store, as sorted text.
fn store(solver: &Solver<impl Program + Display>) -> Vec<String> {
    let mut constraints: Vec<_> = solver.store().map(|constraint| constraint.to_string()).collect();
    constraints.sort();
    constraints
}

/// Every solution, in the order of search.
fn solve<T: Sort>(
    solver: &mut Solver<impl Program>,
    vars: &[Var<T>],
) -> Result<Vec<Vec<T>>, Error> {
    let values = |found: chr_gen::Solution| vars.iter().map(|&var| found.value(var)).collect();
    solver.solutions(vars).map(|found| found.map(values)).collect()
}

/// Every list of `length` items from `values`, in lexicographic order.
fn tuples<T: Clone>(values: &[T], length: usize) -> Vec<Vec<T>> {
    (0..length).fold(vec![Vec::new()], |shorter, _| {
        let longer = |tuple: &Vec<T>| -> Vec<Vec<T>> {
            values.iter().map(|value| [&tuple[..], std::slice::from_ref(value)].concat()).collect()
        };
        shorter.iter().flat_map(longer).collect()
    })
}
