//! What mining adds to a user's build, in Cargo's default profiles.
//!
//! One package in the target directory has two binaries for each spec. One calls the macro, and the
//! other holds what `chr-gen expand` prints.

mod harness;

use std::fs;
use std::path::PathBuf;
use std::process::Command;
use std::time::Instant;

use chr_gen::prelude::*;
use harness::{Options, Timed, best, figure, header, row};

chr_solver! { mod allen; include "../examples/intervals/allen.chrgen" }

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");

fn main() {
    let options = Options::from_args();
    let endpoints = harness::source("../examples/intervals/allen.chrgen");
    let spec = |name: &str| harness::source(&format!("specs/{name}.chrgen"));
    let prolog = |name: &str| harness::source(&format!("specs/{name}.pl"));
    // A name, a spec, and a goal that makes the binary use its solver.
    let mut specs = vec![
        ("min", spec("min"), "i64", "min(x, y, z)"),
        ("append", spec("append"), "Term", "append(x, y, z)"),
        ("gates", spec("gates"), "i64", "and(x, y, z)"),
        ("adder", spec("adder"), "i64", "adder(x, y, z, 0, 1)"),
        ("allen_table", allen_facts(), "solver::Allen", "compose(x, y, z)"),
        ("allen_endpoints", endpoints, "solver::Allen", "compose(x, y, z)"),
        ("life", spec("life"), "i64", "life(x, y, z, 0, 0, 0, 0, 0, 0, 1)"),
        ("lambda", prolog("lambda"), "Term", "typed(x, y, z)"),
        ("peano", prolog("peano"), "Term", "times(x, y, z)"),
        ("lists", prolog("lists"), "Term", "append(x, y, z)"),
        ("textbook", prolog("textbook"), "Term", "app(x, y, z)"),
    ];
    let (range, rows) = harness::renault::read(options.data.as_deref(), "big");
    let goal =
        range.constraints.iter().find(|it| it.1.len() == 3).map(|it| format!("{}(x, y, z)", it.0));
    let file = harness::write("build_time/big.pl", harness::network::facts(&rows));
    specs.extend(goal.as_deref().map(|goal| ("renault_big", file, "i64", goal)));
    let specs = Vec::from_iter(specs.iter().filter(|(name, ..)| options.wants(name)));

    _ = fs::remove_dir_all(harness::scratch("build_time/user"));
    let manifest = format!(
        "[package]\nname = \"user\"\nedition = \"2024\"\n[workspace]\n\
         [dependencies]\nchr-gen = {{ path = {ROOT:?} }}\n"
    );
    harness::write("build_time/user/Cargo.toml", manifest);
    let lock = fs::read(harness::source("../Cargo.lock")).expect("the workspace's lock file");
    harness::write("build_time/user/Cargo.lock", lock);
    let cold = build(&["check"], "empty", "fn main() {}").seconds;

    header(&["spec", "`cargo check` s", "pre-expanded s", "mining adds s"]);
    let mut release = Vec::new();
    for (name, spec, sort, goal) in specs {
        let main = format!(
            "use chr_gen::prelude::*;
            fn main() -> Result<(), Error> {{
                let mut s = solver::Solver::new();
                let [x, y, z]: [Var<{sort}>; 3] = std::array::from_fn(|_| s.var());
                s.post(solver::{goal})?;
                println!(\"{{:?}}\", s.solutions(&[x, y, z]).next());
                Ok(())
            }}"
        );
        let mined = format!("chr_solver! {{ include {spec:?} }}\n{main}");
        let mut expand = Command::new(env!("CARGO"));
        expand.args(["run", "-q", "-p", "chr-gen-cli", "--", "expand"]).arg(spec).current_dir(ROOT);
        let expanded = harness::run(&mut expand, "Cargo") + &main;
        let with = best(|| build(&["check"], name, &mined)).seconds;
        let without = best(|| build(&["check"], &format!("{name}_expanded"), &expanded)).seconds;
        row(&[name, &figure(with), &figure(without), &format!("{:.2}", with - without)]);
        release.extend(["allen_table", "lists"].contains(name).then_some((name, mined)));
    }

    header(&["build", "s"]);
    row(&[&"all dependencies, cold `cargo check`", &figure(cold)]);
    let arguments = ["build", "--release"];
    if !release.is_empty() {
        let cold = build(&arguments, "empty", "fn main() {}").seconds;
        row(&[&"all dependencies, cold `cargo build --release`", &figure(cold)]);
    }
    for (name, source) in release {
        let warm = best(|| build(&arguments, name, &source)).seconds;
        row(&[&format!("{name}, `cargo build --release`"), &figure(warm)]);
    }
}

/// Writes a binary's source anew, and times Cargo on it by the wall clock.
fn build(arguments: &[&str], binary: &str, source: &str) -> Timed<()> {
    harness::write(&format!("build_time/user/src/bin/{binary}.rs"), source);
    let package = harness::scratch("build_time/user");
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(arguments).args(["--offline", "--bin", binary, "--target-dir", "target"]);
    let start = Instant::now();
    harness::run(cargo.current_dir(package), "Cargo");
    Timed { seconds: start.elapsed().as_secs_f64(), result: () }
}

/// Writes a spec that lists Allen's composition table as facts.
fn allen_facts() -> PathBuf {
    let mut solver = allen::Solver::new();
    let [r, s, t]: [Var<allen::Allen>; 3] = std::array::from_fn(|_| solver.var());
    solver.post(allen::compose(r, s, t)).expect("a table with rows");
    let fact = |row: chr_gen::Solution| allen::compose(row.value(r), row.value(s), row.value(t));
    let rows = solver.solutions(&[r, s, t]);
    let facts: String = rows.map(|row| format!("{}.\n", fact(row.expect("no limit")))).collect();
    let values = Vec::from_iter(allen::Allen::ALL.iter().map(ToString::to_string)).join(" | ");
    harness::write(
        "build_time/allen.chrgen",
        format!("program {{\ntype allen = {values}.\n{facts}}}"),
    )
}
