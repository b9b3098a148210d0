//! Random specs through rustc: one crate holds many solvers, and runs the checks of `running`.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use chr_gen_compiler::rules::Consistency;
use chr_gen_compiler::source::{Dialect, File};
use chr_gen_compiler::{Compilation, emit, plan};

use crate::claims::Mined;
use crate::model::{Family, Spec};
use crate::running::builders::Builder;
use crate::running::grammar::Phrases;
use crate::running::pure;
use crate::running::walkers::Walker;
use crate::running::written::Written;
use crate::{for_each_seed, procedures, seeds, terms};

/// The most seeds in one crate.
const SIZE: usize = 40;

struct Batch {
    name: &'static str,
    modules: String,
    /// Each seed, with the expression that checks it.
    cases: Vec<(u64, String)>,
}

impl Batch {
    /// Adds a solver, and returns the expression that makes a subject of it.
    fn add(&mut self, mined: &Mined) -> String {
        format!("running::subject::<{}>()", self.add_module(mined))
    }

    /// Adds a solver, and returns the type of its constraints.
    fn add_module(&mut self, mined: &Mined) -> String {
        let items =
            emit::items(&plan::plan(&mined.program, &mined.rules), &"::chr_gen".parse().unwrap());
        let module = format!("solver{}", self.modules.len());
        _ = writeln!(self.modules, "mod {module} {{ {items} }}");
        format!("{module}::Constraint")
    }

    /// Adds a CHR file, and returns the check of its queries.
    fn add_queries(&mut self, text: &str, most_skipped: usize) -> Option<String> {
        let compilation = Compilation::of_file(File::from_text("program", text, Dialect::Chr));
        assert!(!compilation.has_errors(), "{}", compilation.describe_all());
        let solver = self.add_module(&Mined::new(text, Dialect::Chr)?);
        Some(format!("running::queries::check::<{solver}>({text:?}, {most_skipped})"))
    }

    /// Returns the crate's directory and its program, which takes a seed.
    fn build(&self) -> (PathBuf, PathBuf) {
        let workspace = Path::new(env!("CARGO_MANIFEST_DIR"));
        let scratch = Path::new(env!("CARGO_TARGET_TMPDIR")).join("oracle");
        let (name, modules, root) = (self.name, &self.modules, scratch.join(self.name));
        let runtime = workspace.join("chr-gen-runtime");
        let manifest = format!(
            "[package]\nname = {name:?}\nedition = \"2024\"\n[workspace]\n\
             [dependencies]\nchr-gen = {{ path = {workspace:?}, default-features = false }}\n\
             chr-gen-runtime = {{ path = {runtime:?}, features = [\"audit\"] }}\nfastrand = \"2\"\n\
             [profile.dev]\ndebug = false\nincremental = false\n"
        );
        let [model, running] =
            ["model", "running"].map(|it| workspace.join(format!("tests/oracle/{it}/mod.rs")));
        let arms: Vec<_> =
            self.cases.iter().map(|(seed, check)| format!("{seed} => {check},")).collect();
        let main = format!(
            "#[path = {model:?}] pub mod model;\n#[path = {running:?}] pub mod running;\n{modules}\n\
             fn main() {{ match std::env::args().nth(1).unwrap().parse::<u64>().unwrap() {{\n\
             {}\n_ => unreachable!() }} }}",
            arms.join("\n")
        );
        fs::create_dir_all(root.join("src")).unwrap();
        fs::write(root.join("Cargo.toml"), manifest).unwrap();
        fs::write(root.join("src/main.rs"), main).unwrap();
        fs::copy(workspace.join("Cargo.lock"), root.join("Cargo.lock")).unwrap();
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["build", "--offline", "--message-format=short", "--target-dir"]);
        succeeds(cargo.arg(&scratch).current_dir(&root));
        (root, scratch.join("debug").join(name))
    }
}

fn succeeds(command: &mut Command) {
    let output = command.output().unwrap();
    assert!(
        output.status.success(),
        "{}: {}",
        output.status,
        String::from_utf8_lossy(&output.stderr)
    );
}

/// `prepare` adds a seed's solvers to a batch and returns their check, unless it has none.
fn run(
    name: &'static str,
    seeds: impl Iterator<Item = u64>,
    show: fn(u64) -> String,
    prepare: fn(u64, &mut Batch) -> Option<String>,
) {
    let all: Vec<_> = seeds.collect();
    let mut checked = 0;
    for seeds in all.chunks(SIZE) {
        let mut batch = Batch { name, modules: String::new(), cases: Vec::new() };
        for_each_seed(seeds.iter().copied(), show, |seed| {
            let check = prepare(seed, &mut batch);
            batch.cases.extend(check.map(|check| (seed, check)));
        });
        let (root, program) = batch.build();
        for_each_seed(batch.cases.iter().map(|case| case.0), show, |seed| {
            succeeds(Command::new(&program).arg(seed.to_string()).current_dir(&root));
        });
        checked += batch.cases.len();
    }
    assert!(checked * 10 >= all.len() * 9, "only {checked} specs were accepted");
}

fn add_mined(seed: u64, batch: &mut Batch) -> Option<String> {
    let spec = Spec::random(seed);
    let mine = |simplify| Mined::new(&Spec { simplify, ..spec.clone() }.to_string(), Dialect::Spec);
    let both = [mine(true)?, mine(false)?];
    let is_arc = |&pred: &usize| {
        both.iter().all(|it| it.rules.analysis(it.pred(pred)).consistency == Consistency::Arc)
    };
    let arc: Vec<_> = (0..spec.predicates.len()).filter(is_arc).collect();
    let [with, without] = both.each_ref().map(|mined| batch.add(mined));
    Some(format!("running::mined::check({seed}, [{with}, {without}], &{arc:?})"))
}

#[test]
fn generated_solvers_agree_with_brute_force() {
    run("mined", seeds(16), |seed| Spec::random(seed).to_string(), add_mined);
}

/// Only these specs show a rule that is missing, and a rule is seldom all that gives an inference.
#[test]
fn finite_solvers_derive_every_valid_rule_of_their_candidates() {
    let is_fit = |&seed: &u64| {
        Family::of(seed).is_finite() && Spec::random(seed).tasks.iter().all(|task| !task.auto)
    };
    run("finite", seeds(200).filter(is_fit), |seed| Spec::random(seed).to_string(), add_mined);
}

#[test]
#[ignore = "needs SWI-Prolog"]
fn hand_written_programs_agree_with_swi_prolog() {
    let text = |seed| Written::random(seed).text();
    run("written", seeds(8), text, |seed, batch| {
        let solver = batch.add(&Mined::new(&Written::random(seed).text(), Dialect::Chr)?);
        Some(format!("running::written::check({seed}, {solver})"))
    });
}

#[test]
fn guards_bodies_and_clauses_mean_what_the_manual_says() {
    let text = |seed| Phrases::random(seed).text();
    run("grammar", seeds(8), text, |seed, batch| {
        let mined = Mined::new(&Phrases::random(seed).text(), Dialect::Spec);
        let solver = batch.add(&mined.expect("the grammar gives no sort clash"));
        Some(format!("running::grammar::check({seed}, {solver})"))
    });
}

#[test]
fn walks_along_lists_leave_exactly_the_supported_values() {
    let text = |seed| Walker::random(seed).text();
    run("walkers", seeds(8), text, |seed, batch| {
        let solver = batch.add_module(&Mined::new(&Walker::random(seed).text(), Dialect::Spec)?);
        Some(format!("running::walkers::check::<{solver}>({seed})"))
    });
}

#[test]
fn walks_that_build_lists_keep_a_planted_solution() {
    let text = |seed| Builder::random(seed).text();
    run("builders", seeds(8), text, |seed, batch| {
        let solver = batch.add_module(&Mined::new(&Builder::random(seed).text(), Dialect::Spec)?);
        Some(format!("running::builders::check::<{solver}>({seed})"))
    });
}

#[test]
#[ignore = "needs SWI-Prolog"]
fn pure_programs_have_the_answers_of_swi_prolog() {
    run("pure", seeds(6), pure::text, |seed, batch| {
        let solver = batch.add_module(&Mined::new(&pure::text(seed), Dialect::Spec)?);
        Some(format!("running::pure::check::<{solver}>({seed})"))
    });
}

#[test]
#[ignore = "needs SWI-Prolog"]
fn each_construct_of_chr_files_runs_as_in_swi_prolog() {
    const FILES: [&str; 3] = [
        include_str!("programs/library.chr"),
        include_str!("programs/order.chr"),
        include_str!("programs/syntax.chr"),
    ];
    run(
        "constructs",
        0..FILES.len() as u64,
        |_| String::new(),
        |at, batch| batch.add_queries(FILES[at as usize], 0),
    );
}

#[test]
#[ignore = "needs SWI-Prolog"]
fn procedural_programs_agree_with_swi_prolog() {
    run("procedures", seeds(6), procedures::text, |seed, batch| {
        batch.add_queries(&procedures::text(seed), procedures::QUERIES / 2)
    });
}

#[test]
#[ignore = "needs SWI-Prolog"]
fn terms_are_read_as_swi_prolog_writes_them() {
    run(
        "terms",
        seeds(2),
        |_| String::new(),
        |seed, batch| batch.add_queries(&terms::text(seed), 0),
    );
}
