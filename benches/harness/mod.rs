//! What the benchmarks share: their command line, their clock, their peers and their tables.

#![allow(dead_code, reason = "each benchmark uses its own part of this module")]

pub mod network;
pub mod renault;

use std::fmt::{Debug, Display};
use std::path::{Path, PathBuf};
use std::process::{Command, exit};
use std::{env, fs};

use cpu_time::ProcessTime;

/// The seeds of each random problem: the first five, so that none is chosen for its result.
pub const SEEDS: [u64; 5] = [1, 2, 3, 4, 5];

pub const GECODE: &str = "g++ and Gecode (Debian: g++ libgecode-dev)";

/// `cargo bench --bench NAME -- [--alone] [--data DIR] [FILTER]...`
pub struct Options {
    /// Whether to leave out the peer, as when profiling.
    pub alone: bool,
    /// A folder of public instances, which are not in this repository.
    pub data: Option<PathBuf>,
    flags: Vec<String>,
    filters: Vec<String>,
}

impl Options {
    /// Ends the process unless `cargo bench` started it: `cargo test --all-targets` does too.
    pub fn from_args() -> Options {
        let mut args: Vec<String> = env::args().skip(1).collect();
        let data = args.iter().position(|arg| arg == "--data").map(|at| {
            if !args.get(at + 1).is_some_and(|path| Path::new(path).is_dir()) {
                eprintln!("error: `--data` takes a folder, as seen from benches/");
                exit(1);
            }
            PathBuf::from(args.remove(at + 1))
        });
        let (flags, filters): (Vec<_>, _) = args.into_iter().partition(|arg| arg.starts_with('-'));
        if !flags.iter().any(|flag| flag == "--bench") {
            exit(0);
        }
        Options { alone: flags.iter().any(|flag| flag == "--alone"), data, flags, filters }
    }

    pub fn has(&self, flag: &str) -> bool {
        self.flags.iter().any(|given| given == flag)
    }

    pub fn wants(&self, name: &str) -> bool {
        self.filters.is_empty() || self.filters.iter().any(|filter| name.contains(filter))
    }
}

/// A result, and the seconds that it took.
pub struct Timed<T> {
    pub seconds: f64,
    pub result: T,
}

impl<T: Debug + PartialEq> Timed<T> {
    /// The seconds of another solver, if it ran. It must have the same result on the named problem.
    #[track_caller]
    pub fn check(&self, other: Option<Timed<T>>, name: &str) -> Option<f64> {
        let other = other?;
        assert_eq!(self.result, other.result, "the solvers disagree on {name}");
        Some(other.seconds)
    }
}

/// Times some work in processor time, as the peers do.
pub fn time<T>(work: impl FnOnce() -> T) -> Timed<T> {
    let start = ProcessTime::now();
    let result = std::hint::black_box(work());
    Timed { seconds: start.elapsed().as_secs_f64(), result }
}

/// The fastest of five runs, or of as many as it takes to spend three seconds.
pub fn best<T>(mut run: impl FnMut() -> Timed<T>) -> Timed<T> {
    let mut best = run();
    let mut spent = best.seconds;
    for _ in 1..5 {
        if spent >= 3.0 {
            break;
        }
        let next = run();
        spent += next.seconds;
        if next.seconds < best.seconds {
            best = next;
        }
    }
    best
}

/// A file under `benches/`.
pub fn source(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A path in the target directory.
pub fn scratch(name: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(name)
}

/// Writes a file in the target directory.
pub fn write(name: &str, text: impl AsRef<[u8]>) -> PathBuf {
    let path = scratch(name);
    fs::create_dir_all(path.parent().expect("a folder")).expect("a writable target directory");
    fs::write(&path, text).expect("a writable target directory");
    path
}

/// The output of a command that comes with some Debian packages.
pub fn run(command: &mut Command, packages: &str) -> String {
    let problem = match command.output() {
        Ok(output) if output.status.success() => {
            return String::from_utf8_lossy(&output.stdout).into_owned();
        }
        Ok(output) => format!("{}\n{}", output.status, String::from_utf8_lossy(&output.stderr)),
        Err(error) => error.to_string(),
    };
    eprintln!("error: could not run {}: {problem}", command.get_program().display());
    eprintln!("This benchmark needs {packages}. Pass `-- --alone` to time chr-gen without it.");
    exit(1)
}

/// Reads the output of a peer, which prints its seconds on one line and its result on the rest.
pub fn timed(output: &str) -> Timed<Vec<String>> {
    let mut lines = output.lines();
    let seconds = lines.next().and_then(|line| line.parse().ok()).expect("a time from the peer");
    Timed { seconds, result: lines.map(String::from).collect() }
}

/// The program built from the `peer.cpp` of a benchmark's folder.
pub fn gecode_peer(folder: &str) -> PathBuf {
    let (source, binary) =
        (source(&format!("{folder}/peer.cpp")), scratch(&format!("{folder}-peer")));
    let modified = |path: &Path| path.metadata().and_then(|file| file.modified()).ok();
    if modified(&binary) < modified(&source) {
        let mut command = Command::new("g++");
        command.args(["-O3", "-DNDEBUG", "-std=c++17", "-o"]).args([&binary, &source]);
        command.args(["search", "int", "kernel", "support"].map(|it| format!("-lgecode{it}")));
        run(&mut command, GECODE);
    }
    binary
}

/// Loads a driver into SWI-Prolog, and calls its `main` with some files as arguments.
pub fn swi_prolog(driver: &str, files: &[&Path]) -> String {
    let mut command = Command::new("swipl");
    command.args(["-O", "--stack-limit=8g", "--on-error=status", "-g", "main", "-t", "halt"]);
    command.arg(source(driver)).arg("--").args(files);
    run(&mut command, "SWI-Prolog (Debian: swi-prolog-nox)")
}

/// Starts a Markdown table.
pub fn header(columns: &[&str]) {
    println!("\n| {} |\n| --- |{}", columns.join(" | "), " ---: |".repeat(columns.len() - 1));
}

pub fn row(cells: &[&dyn Display]) {
    println!("|{}", cells.iter().map(|cell| format!(" {cell} |")).collect::<String>());
}

/// A number to three significant digits, or a dash if it was not measured.
pub fn figure(number: impl Into<Option<f64>>) -> String {
    number.into().map_or("-".into(), |number| {
        let decimals = (2.0 - number.log10().floor()).clamp(0.0, 4.0) as usize;
        format!("{number:.decimals$}")
    })
}

/// The median of how many times faster we were on each seed, with the least and the greatest.
pub fn speed_ups(ours: &[f64], theirs: &[f64]) -> String {
    let mut ratios = Vec::from_iter(theirs.iter().zip(ours).map(|(theirs, ours)| theirs / ours));
    ratios.sort_by(f64::total_cmp);
    let [least, .., greatest] = ratios[..] else { return figure(ratios.pop()) };
    format!("{} ({} to {})", figure(ratios[ratios.len() / 2]), figure(least), figure(greatest))
}

/// The sum of some seconds as milliseconds, or a dash if there are none.
pub fn total_millis(seconds: &[f64]) -> String {
    millis(seconds.iter().copied().reduce(|a, b| a + b))
}

/// Seconds, shown as milliseconds.
pub fn millis(seconds: impl Into<Option<f64>>) -> String {
    figure(seconds.into().map(|seconds| seconds * 1e3))
}
