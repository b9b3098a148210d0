//! The classic hand-written CHR programs, beside SWI-Prolog and plain Rust.

mod contest;
#[path = "../harness/mod.rs"]
mod harness;
mod plain;
mod solvers;

use std::hint::black_box;

use chr_gen::prelude::*;
use contest::{Contest, Times};
use fastrand::Rng;
use harness::{Options, figure, header, millis, row};

struct Benchmark {
    name: &'static str,
    /// Whether it is one of the five programs by which CHR systems are usually compared.
    is_classic: bool,
    run: fn(&Options) -> Times,
}

const BENCHMARKS: [Benchmark; 9] = [
    Benchmark { name: "gcd of 5 and 10,000,000", is_classic: true, run: gcd },
    Benchmark { name: "leq, a cycle of 100", is_classic: true, run: leq },
    Benchmark { name: "primes up to 20,000", is_classic: true, run: primes },
    Benchmark { name: "tak(500, 450, 405)", is_classic: true, run: tak },
    Benchmark { name: "ram, 200,000 rounds", is_classic: true, run: ram },
    Benchmark { name: "union-find, 100,000", is_classic: false, run: union_find::<100_000> },
    Benchmark { name: "union-find, 1,000,000", is_classic: false, run: union_find::<1_000_000> },
    Benchmark { name: "paths, 100 nodes", is_classic: false, run: paths },
    Benchmark { name: "merge sort, 32,768", is_classic: false, run: merge_sort },
];

fn main() {
    let options = Options::from_args();
    header(&["program", "firings", "chr-gen ms", "plain Rust ms", "SWI-Prolog ms", "speed-up"]);
    let mut classics = Vec::new();
    for Benchmark { name, is_classic, run } in BENCHMARKS.iter().filter(|it| options.wants(it.name))
    {
        let Times { chr_gen, plain, swi, firings } = run(&options);
        let speed_up = swi.map(|swi| swi / chr_gen);
        row(&[name, &firings, &millis(chr_gen), &millis(plain), &millis(swi), &figure(speed_up)]);
        classics.extend(speed_up.filter(|_| *is_classic));
    }
    if classics.len() > 1 {
        let name = format!("geometric mean of the {} classics", classics.len());
        let mean = classics.iter().product::<f64>().powf(1.0 / classics.len() as f64);
        row(&[&name, &"", &"", &"", &"", &figure(mean)]);
    }
}

/// What a pattern picks from each constraint in the store that it matches, sorted.
macro_rules! stored {
    ($pattern:pat => $picked:expr) => {
        |solver| {
            let pick = |constraint| if let $pattern = constraint { Some($picked) } else { None };
            let mut picked: Vec<_> = solver.store().filter_map(pick).collect();
            picked.sort();
            picked
        }
    };
}

fn gcd(options: &Options) -> Times {
    use solvers::gcd::*;
    let (a, b) = black_box((5, 10_000_000));
    let answer = |solver: &Solver| solver.store().collect();
    Contest::ground("gcd", [gcd(a), gcd(b)]).run(options, || vec![gcd(plain::gcd(a, b))], answer)
}

fn leq(options: &Options) -> Times {
    use solvers::leq::*;
    let (size, mut solver) = (black_box(100), Solver::new());
    let vars: Vec<Var<Term>> = (0..size).map(|_| solver.var()).collect();
    let goals = (0..size).map(|at| leq(vars[at], vars[(at + 1) % size])).collect();
    let equal = |s: &Solver| vars.iter().filter(|&&var| s.entails(eq(var, vars[0]))).count();
    let contest = Contest { program: "leq", solver, vars: vars.clone(), goals };
    contest.run(options, || plain::leq(size), equal)
}

fn primes(options: &Options) -> Times {
    use solvers::primes::*;
    let limit = black_box(20_000);
    let contest = Contest::ground("primes", [candidate(limit)]);
    contest.run(options, || plain::primes(limit), stored!(Constraint::Prime(prime) => prime))
}

fn tak(options: &Options) -> Times {
    use solvers::tak::*;
    let ((x, y, z), mut solver) = (black_box((500, 450, 405)), Solver::new());
    let result: Var<i64> = solver.var();
    let (vars, goals) = (vec![result.as_term()], vec![tak(x, y, z, result)]);
    let plain = || Some(plain::tak(x, y, z, &mut Default::default()));
    Contest { program: "tak", solver, vars, goals }.run(options, plain, |s| s.value(result))
}

fn ram(options: &Options) -> Times {
    use solvers::ram::{Operation::*, *};
    // Counts cell 1 down and cell 2 up, by the 1 in cell 0.
    let program = black_box([(1, Add, 0, 2), (2, Sub, 0, 1), (0, Cjump, 1, 3), (0, Halt, 0, 0)]);
    let memory = [1, 200_000, 0];
    let cells = (0..).zip(memory).map(|(address, value)| mem(address, value));
    let code = (0..).zip(program).map(|(label, (next, op, b, a))| prog(label, next, op, b, a));
    Contest::ground("ram", cells.chain(code).chain([pc(0)])).run(
        options,
        || (0..).zip(plain::ram(&program, memory.to_vec())).collect(),
        stored!(Constraint::Mem(address, value) => (address, value)),
    )
}

/// Half of the operations make elements, and half unite random pairs of them.
fn union_find<const OPERATIONS: i64>(options: &Options) -> Times {
    use solvers::union_find::*;
    let (size, mut rng) = (OPERATIONS / 2, Rng::with_seed(1));
    let pairs: Vec<_> = (0..size).map(|_| (rng.i64(0..size), rng.i64(0..size))).collect();
    let goals = (0..size).map(make).chain(pairs.iter().map(|&(a, b)| union(a, b)));
    Contest::ground("union_find", goals).run(
        options,
        || plain::union_find(size as usize, &pairs),
        stored!(Constraint::Root(root, _) => root),
    )
}

fn paths(options: &Options) -> Times {
    use solvers::paths::*;
    let (size, mut rng) = (100, Rng::with_seed(1));
    let random_edge = |_| (rng.i64(0..size), rng.i64(0..size), rng.i64(1..100));
    let edges: Vec<_> = (0..4 * size).map(random_edge).collect();
    Contest::ground("paths", edges.iter().map(|&(from, to, length)| edge(from, to, length))).run(
        options,
        || plain::paths(size as usize, &edges),
        stored!(Constraint::Path(from, to, length) => (from, to, length)),
    )
}

fn merge_sort(options: &Options) -> Times {
    use solvers::merge_sort::*;
    let mut numbers = Vec::from_iter(0..1 << 15);
    Rng::with_seed(1).shuffle(&mut numbers);
    Contest::ground("merge_sort", numbers.iter().map(|&number| chain(0, number))).run(
        options,
        || plain::merge_sort(numbers.clone()),
        stored!(Constraint::Next(number, next) => (number, next)),
    )
}
