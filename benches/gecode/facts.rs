//! Solvers whose facts are too many to keep in the repository, or are not ours to keep.
//!
//! A first run writes them to `facts/`, and then builds and runs the benchmark again with them.

use std::process::{Command, exit};
use std::{env, fs};

use chr_gen::internal::v2::PredId;
use chr_gen::{Program, Term, Var};

use crate::harness;
use crate::harness::network::{Rows, facts};

macro_rules! solvers {
    ($($name:ident $path:literal)*) => {$(
        #[cfg(feature = "facts")]
        chr_gen::chr_solver! { pub mod $name; include $path; options { allow = no_rules } }
        #[cfg(not(feature = "facts"))]
        pub mod $name {
            pub type Constraint = chr_gen::NoSpec;
        }
    )*};
}

solvers! { wide "facts/wide.pl" medium "facts/medium.pl" big "facts/big.pl" }

/// The constraint of this name.
pub fn call<C: Program>(name: &str, vars: &[Var<i64>]) -> C {
    let pred =
        C::signature().predicates.iter().position(|it| it.name == name).expect("a predicate");
    C::from_parts(PredId(pred as u32), &Vec::from_iter(vars.iter().map(Term::from)))
        .expect("integers")
}

/// Writes the files that have changed, and ends the process unless it was built with them.
pub fn require(files: [(&str, &Rows); 3]) {
    let mut is_current = cfg!(feature = "facts");
    fs::create_dir_all(harness::source("facts")).expect("a writable folder");
    for (name, rows) in files {
        let (path, text) = (harness::source(&format!("facts/{name}.pl")), facts(rows));
        if !fs::read_to_string(&path).is_ok_and(|old| old == text) {
            fs::write(path, text).expect("a writable folder");
            is_current = false;
        }
    }
    if !is_current {
        let mut cargo = Command::new(env!("CARGO"));
        cargo
            .args(["bench", "--features", "facts", "--bench", "gecode", "--"])
            .args(env::args().skip(1));
        exit(cargo.status().ok().and_then(|it| it.code()).unwrap_or(1));
    }
}
