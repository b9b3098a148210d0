//! The rules printed in Abdennadher and Rigotti, "Automatic Generation of CHR Constraint Solvers"
//! (2005), by section; the sizes of known solvers; and rules that the paper's method cannot reach.

mod beyond;
mod section_1;
mod section_2;
mod section_3;
mod section_4;
mod section_5;
mod section_6;
mod sizes;
mod solvers;

use std::fmt::Display;

use chr_gen::{Program, Solver, Sort, Var};

/// A new solver with some unbound variables.
fn fresh<C: Program, T: Sort, const N: usize>() -> (Solver<C>, [Var<T>; N]) {
    let mut solver = Solver::new();
    let vars = std::array::from_fn(|_| solver.var());
    (solver, vars)
}

/// The lines of a module's `RULES` that are rules, without their notes.
fn rules(listing: &str) -> Vec<&str> {
    let lines = listing.lines().filter_map(|line| line.split('%').next());
    lines.map(str::trim).filter(|rule| !rule.is_empty()).collect()
}

#[track_caller]
fn assert_mined(listing: &str, rule: &str) {
    assert!(rules(listing).contains(&rule), "`{rule}` is not among\n{listing}");
}

#[track_caller]
fn assert_stored<C: Program + Display + PartialEq>(solver: &Solver<C>, constraint: &C) {
    assert!(solver.store().any(|it| it == *constraint), "{constraint} is not in\n{solver}");
}

#[track_caller]
fn assert_solved(solver: &Solver<impl Program>) {
    assert_eq!(solver.store().count(), 0, "constraints are left in\n{solver}");
}
