//! Users' crates that read a spec's files, through the macro or from a build script.

use std::fs;
use std::path::Path;
use std::process::Command;

const MAIN: &str = r#"
    fn main() {
        let mut s = doubling::Solver::new();
        let x: chr_gen::Var<i64> = s.var();
        s.post(doubling::double(1, x)).unwrap();
        s.solutions(&[x]).for_each(|found| print!("{}", found.unwrap().value(x)));
    }"#;
const BUILD: &str = r#"
    fn main() {
        let module = chr_gen::build::expand("specs/top.chrgen").unwrap();
        std::fs::write(std::env::var("OUT_DIR").unwrap() + "/solver.rs", module).unwrap();
    }"#;
const MACRO: &str = r#"chr_gen::chr_solver! { mod doubling; include "specs/top.chrgen" }"#;
const INCLUDE: &str = r#"include!(concat!(env!("OUT_DIR"), "/solver.rs"));"#;

/// Runs a crate of `files` after each edit of a file that its spec includes at second hand.
fn sees_an_edit(name: &str, dependencies: &str, files: &[(&str, &str)]) {
    let (workspace, scratch) = (env!("CARGO_MANIFEST_DIR"), Path::new(env!("CARGO_TARGET_TMPDIR")));
    let root = scratch.join(name);
    let write = |name: &str, text: &str| {
        fs::create_dir_all(root.join(name).parent().unwrap()).unwrap();
        fs::write(root.join(name), text).unwrap();
    };
    let dependencies = dependencies.replace("PATH", &format!("path = {workspace:?}"));
    write(
        "Cargo.toml",
        &format!("[package]\nname = \"{name}\"\nedition = \"2024\"\n[workspace]\n{dependencies}"),
    );
    write("specs/top.chrgen", "pub mod doubling; include \"facts.pl\"");
    files.iter().for_each(|(name, text)| write(name, text));
    fs::copy(Path::new(workspace).join("Cargo.lock"), root.join("Cargo.lock")).unwrap();
    let run = |facts: &str| {
        write("specs/facts.pl", facts);
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["run", "--offline", "--target-dir"]).arg(scratch.join("rebuild"));
        let output = cargo.current_dir(&root).output().unwrap();
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap())
    };
    for value in [2, 7] {
        let [printed, errors] = run(&format!("double(0, 0). double(1, {value})."));
        assert_eq!(printed, value.to_string(), "{errors}");
    }
    let [_, errors] = run("double(0, 0).\ndouble(1, 2) :- !.");
    for part in ["the cut", "--> specs/facts.pl:2:17", "2 | double(1, 2) :- !."] {
        assert!(errors.contains(part), "{errors}");
    }
}

#[test]
fn cargo_runs_the_macro_again_when_an_included_file_changes() {
    sees_an_edit(
        "by-macro",
        "[dependencies]\nchr-gen = { PATH }",
        &[("src/main.rs", &[MACRO, MAIN].concat())],
    );
}

#[test]
fn cargo_runs_a_build_script_again_when_an_included_file_changes() {
    let dependencies = r#"
        [dependencies]
        chr-gen = { PATH, default-features = false }
        [build-dependencies]
        chr-gen = { PATH, default-features = false, features = ["build"] }"#;
    let main = [INCLUDE, MAIN].concat();
    sees_an_edit("by-script", dependencies, &[("src/main.rs", &main), ("build.rs", BUILD)]);
}
