//! One query, run by chr-gen, by SWI-Prolog and in plain Rust.

use std::collections::HashMap;
use std::fmt::Display;

use chr_gen::{Program, Solver, Term, Var};

use crate::harness::{self, Options, Timed, best, time};

/// Seconds.
pub struct Times {
    pub chr_gen: f64,
    pub plain: f64,
    pub swi: Option<f64>,
    /// Not seconds: how many rules chr-gen fired.
    pub firings: u64,
}

pub struct Contest<'a, C: Program> {
    /// The name of the `.chr` file.
    pub program: &'a str,
    /// The solver that made the query's variables.
    pub solver: Solver<C>,
    pub vars: Vec<Var<Term>>,
    pub goals: Vec<C>,
}

impl<'a, C: Program + Clone + Display> Contest<'a, C> {
    pub fn ground(program: &'a str, goals: impl IntoIterator<Item = C>) -> Self {
        Contest { program, solver: Solver::new(), vars: Vec::new(), goals: Vec::from_iter(goals) }
    }

    /// Times all three. SWI-Prolog must leave the same bindings and the same store as chr-gen, and
    /// `plain` must return what `answer` reads from them.
    pub fn run<T: PartialEq>(
        &self,
        options: &Options,
        plain: impl Fn() -> T,
        answer: impl Fn(&Solver<C>) -> T,
    ) -> Times {
        let ours = best(|| {
            let (mut solver, goals) = (self.solver.clone(), self.goals.clone());
            time(|| {
                goals.into_iter().for_each(|goal| solver.post(goal).expect("the query succeeds"));
                solver
            })
        });
        let plain = best(|| time(&plain));
        assert!(plain.result == answer(&ours.result), "plain Rust disagrees on {}", self.program);
        let swi = (!options.alone).then(|| self.swi_prolog()).map(|theirs| {
            let bindings = ours.result.resolve(Term::list(self.vars.clone())).to_string();
            let store = ours.result.store().map(|constraint| constraint.to_string());
            let same = canonical([bindings].into_iter().chain(store)) == canonical(theirs.result);
            assert!(same, "SWI-Prolog disagrees on {}", self.program);
            theirs.seconds
        });
        Times { chr_gen: ours.seconds, plain: plain.seconds, swi, firings: self.firings() }
    }

    fn firings(&self) -> u64 {
        let mut solver = self.solver.clone();
        solver.count_firings();
        self.goals.iter().for_each(|goal| solver.post(goal.clone()).expect("the query succeeds"));
        solver.firings().map(|(_, count)| count).sum()
    }

    fn swi_prolog(&self) -> Timed<Vec<String>> {
        let goals: Vec<_> = self.goals.iter().map(C::to_string).collect();
        let query = format!("query({}, [{}]).", Term::list(self.vars.clone()), goals.join(",\n"));
        let query = harness::write("chr/query.pl", query);
        let program = harness::source(&format!("chr/programs/{}.chr", self.program));
        best(|| harness::timed(&harness::swi_prolog("chr/driver.pl", &[&program, &query])))
    }
}

/// The words of some lines, whatever their order, their spacing and their names for variables.
fn canonical(lines: impl IntoIterator<Item = String>) -> Vec<Vec<String>> {
    let mut vars = HashMap::new();
    let mut rename = |word: &str| {
        if !word.starts_with('_') {
            return word.to_string();
        }
        let fresh = format!("_{}", vars.len());
        vars.entry(word.to_string()).or_insert(fresh).clone()
    };
    let words = |line: String| {
        let words = line.split([' ', ',', '(', ')', '[', ']']).filter(|word| !word.is_empty());
        words.map(&mut rename).collect()
    };
    let mut lines: Vec<_> = lines.into_iter().map(words).collect();
    lines.sort();
    lines
}
