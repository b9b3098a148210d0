//! Time and heap memory at two sizes, a factor of ten apart.

mod harness;

use chr_gen::prelude::*;
use chr_gen::{Program, Solver, Sort};
use harness::{Options, best, figure, header, millis, row, time};
use peak_alloc::PeakAlloc;

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

chr_solver! { mod gates; include "specs/gates.chrgen" }
chr_solver! { mod minimum; include "specs/min.chrgen" }
chr_solver! { mod lists; include "specs/append.chrgen" }
chr_solver! {
    mod library;
    use { all_different, count, element, increasing, lex_le, max_list, member, sum_list };
    program {
        no_two_ones([], _).
        no_two_ones([0|Rest], _) :- no_two_ones(Rest, 0).
        no_two_ones([1|Rest], 0) :- no_two_ones(Rest, 1).
    };
}
chr_solver! { mod programs; include "prolog/programs.pl" }
chr_solver! {
    mod loops;
    program {
        jump(N, X, Y) :- X >= 1, X <= N, Y >= 1, Y <= N, (Y = X + 2 ; Y = X - 2).
        reach(N, X, Y) :- jump(N, X, Y).
        reach(N, X, Y) :- reach(N, X, Z), jump(N, Z, Y).
        swap(0, Pair, Pair).
        swap(N, pair(A, B), Last) :- N > 0, swap(N - 1, pair(B, A), Last).
    };
}
chr_solver! { mod gcd; include "chr/programs/gcd.chr" }
chr_solver! { mod ram; include "chr/programs/ram.chr" }

/// The bytes that a solver holds.
#[derive(Default)]
struct Footprint {
    per_variable: Option<f64>,
    per_constraint: Option<f64>,
}

type Job = fn(usize) -> Result<Footprint, Error>;

const JOBS: [(&str, usize, Job); 21] = [
    ("xor chain", 100_000, xor_chain),
    ("min chain", 10_000, min_chain),
    ("order chain", 10_000, order_chain),
    ("append chain", 10_000, append_chain),
    ("append of one list", 100_000, long_list),
    ("recursion, quicksort", 100_000, quicksort),
    ("recursion, all suffixes", 100_000, suffixes),
    ("recursion, a loop that drops its terms", 1_000_000, long_loop),
    ("recursion, left", 5_000, left_recursion),
    ("list, member", 10_000, |n| on_a_list(n, 9, |items, x| library::member(x, items))),
    ("list, element", 10_000, |n| on_a_list(n, 9, |items, at| library::element(at, items, 3))),
    ("list, count", 10_000, |n| on_a_list(n, 9, |items, times| library::count(3, items, times))),
    ("list, increasing", 10_000, |n| on_a_list(n, 9, |items, _| library::increasing(items))),
    ("list, lex_le", 10_000, |n| {
        on_a_list(n, 9, |items, _| library::lex_le(&items[..n / 2], &items[n / 2..]))
    }),
    ("list, max_list", 10_000, |n| on_a_list(n, 9, |items, most| library::max_list(items, most))),
    ("list, sum_list", 10_000, |n| on_a_list(n, 9, |items, sum| library::sum_list(items, sum))),
    ("list, all_different", 10_000, |n| {
        on_a_list(n, n as i64, |items, _| library::all_different(items))
    }),
    ("list, an automaton", 10_000, |n| {
        on_a_list(n, 9, |items, start| library::no_two_ones(items, start))
    }),
    ("gcd of 5 and n", 1_000_000, subtract),
    ("ram, n rounds", 100_000, count_down),
    ("pigeons, n conflicts", 100_000, pigeons),
];

fn main() {
    let options = Options::from_args();
    header(&["job", "n", "ms", "growth", "peak KiB", "growth", "B/variable", "B/constraint"]);
    for (name, size, job) in JOBS.iter().filter(|(name, ..)| options.wants(name)) {
        let mut smaller = None;
        for size in [*size, 10 * size] {
            let before = HEAP.current_usage();
            HEAP.reset_peak_usage();
            let run = best(|| time(|| job(size).expect("the job has a solution")));
            let peak = (HEAP.peak_usage() - before) as f64 / 1024.0;
            let growth = smaller.map(|(seconds, kib)| (run.seconds / seconds, peak / kib));
            let (slower, larger) = growth.unzip();
            let Footprint { per_variable, per_constraint } = run.result;
            let figures = [slower, Some(peak), larger, per_variable, per_constraint].map(figure);
            row(&[name, &size, &millis(run.seconds), &figures.join(" | ")]);
            smaller = Some((run.seconds, peak));
        }
    }
}

/// A chain of constraints, each between the last one's result, an input and its own result.
struct Chain<C: Program, T> {
    solver: Solver<C>,
    inputs: Vec<Var<T>>,
    /// One more than the inputs: the first is the start of the chain.
    results: Vec<Var<T>>,
    footprint: Footprint,
}

impl<C: Program, T: Sort> Chain<C, T> {
    fn new<P: chr_gen::Post<C>>(
        size: usize,
        link: impl Fn(Var<T>, Var<T>, Var<T>) -> P,
    ) -> Result<Self, Error> {
        let (mut inputs, mut results) = (Vec::with_capacity(size), Vec::with_capacity(size + 1));
        let mut solver = Solver::new();
        let empty = HEAP.current_usage();
        inputs.resize_with(size, || solver.var());
        results.resize_with(size + 1, || solver.var());
        let with_vars = HEAP.current_usage();
        for (&input, ends) in inputs.iter().zip(results.windows(2)) {
            solver.post(link(ends[0], input, ends[1]))?;
        }
        let footprint = Footprint {
            per_variable: Some((with_vars - empty) as f64 / (2 * size + 1) as f64),
            per_constraint: Some((HEAP.current_usage() - with_vars) as f64 / size as f64),
        };
        Ok(Chain { solver, inputs, results, footprint })
    }
}

/// Sets every input, and then the start, which decides the whole chain in one `post`.
fn xor_chain(size: usize) -> Result<Footprint, Error> {
    let Chain { mut solver, inputs, results, footprint } = Chain::<_, i64>::new(size, gates::xor)?;
    inputs.iter().try_for_each(|&input| solver.post(eq(input, 1)))?;
    solver.post(eq(results[0], 0))?;
    assert_eq!(solver.value(results[size]), Some(size as i64 % 2));
    Ok(footprint)
}

/// Sets the start, and then the inputs from first to last, ascending.
fn min_chain(size: usize) -> Result<Footprint, Error> {
    let Chain { mut solver, inputs, results, footprint } =
        Chain::<_, i64>::new(size, minimum::min)?;
    solver.post(eq(results[0], 0))?;
    (1..).zip(inputs).try_for_each(|(value, input)| solver.post(eq(input, value)))?;
    assert_eq!(solver.value(results[size]), Some(0));
    Ok(footprint)
}

/// Asks whether the ends are ordered, and then closes the cycle, which makes all equal.
fn order_chain(size: usize) -> Result<Footprint, Error> {
    let Chain { mut solver, results, footprint, .. } =
        Chain::<minimum::Constraint, i64>::new(size, |x, _, y| le(x, y))?;
    assert!(solver.entails(le(results[0], results[size])));
    solver.post(le(results[size], results[0]))?;
    assert!(solver.entails(eq(results[0], results[size / 2])));
    Ok(footprint)
}

/// Empties the last list, which empties all the others.
fn append_chain(size: usize) -> Result<Footprint, Error> {
    let Chain { mut solver, results, footprint, .. } = Chain::<_, Term>::new(size, lists::append)?;
    solver.post(eq(results[size], Term::nil()))?;
    assert_eq!(solver.value(results[0]), Some(Term::nil()));
    Ok(footprint)
}

fn long_list(size: usize) -> Result<Footprint, Error> {
    let (mut solver, last) = (lists::Solver::new(), size as i64);
    let whole: Var<Term> = solver.var();
    solver.post(lists::append(Term::list(0..last), Term::list([last]), whole))?;
    assert!(solver.value(whole) == Some(Term::list(0..=last)));
    Ok(Footprint::default())
}

fn on_a_small_stack(
    job: impl FnOnce() -> Result<(), Error> + Send + 'static,
) -> Result<Footprint, Error> {
    let thread = std::thread::Builder::new().stack_size(256 * 1024).spawn(job);
    thread.expect("a thread").join().expect("no panic").map(|()| Footprint::default())
}

fn quicksort(size: usize) -> Result<Footprint, Error> {
    on_a_small_stack(move || {
        let (mut solver, mut items) = (programs::Solver::new(), Vec::from_iter(0..size as i64));
        fastrand::Rng::with_seed(1).shuffle(&mut items);
        let sorted: Var<Term> = solver.var();
        solver.post(programs::qsort(items, sorted))?;
        assert!(solver.value(sorted) == Some(Term::list(0..size as i64)));
        Ok(())
    })
}

fn suffixes(size: usize) -> Result<Footprint, Error> {
    on_a_small_stack(move || {
        let mut solver = programs::Solver::new();
        let [front, back]: [Var<Term>; 2] = [solver.var(), solver.var()];
        solver.post(programs::app(front, back, Term::list(0..size as i64)))?;
        assert_eq!(solver.solutions(&[back]).count(), size + 1);
        Ok(())
    })
}

fn long_loop(size: usize) -> Result<Footprint, Error> {
    on_a_small_stack(move || {
        let (mut solver, pair) = (loops::Solver::new(), Term::compound("pair", [1, 2]));
        let last: Var<Term> = solver.var();
        solver.post(loops::swap(size as i64, &pair, last))?;
        assert_eq!(solver.value(last), Some(pair));
        Ok(())
    })
}

/// Shows that steps of two lead from 1 to no even number.
fn left_recursion(size: usize) -> Result<Footprint, Error> {
    on_a_small_stack(move || {
        let mut solver = loops::Solver::new();
        solver.post(loops::reach(size as i64, 1, 2))?;
        assert!(solver.solutions::<i64>(&[]).next().transpose()?.is_none());
        Ok(())
    })
}

/// Posts a constraint on items from 0 to `most` and one more integer, and then fixes the middle item.
fn on_a_list(
    size: usize,
    most: i64,
    constraint: impl Fn(&[Var<i64>], Var<i64>) -> library::Constraint,
) -> Result<Footprint, Error> {
    let mut solver = library::Solver::new();
    let items = Vec::from_iter((0..size).map(|_| solver.int(0..=most)));
    let other = solver.int(0..=size as i64);
    solver.post(constraint(&items, other))?;
    solver.post(eq(items[size / 2], 1))?;
    Ok(Footprint::default())
}

fn subtract(size: usize) -> Result<Footprint, Error> {
    let mut solver = gcd::Solver::new();
    [5, size as i64].into_iter().try_for_each(|number| solver.post(gcd::gcd(number)))?;
    assert!(solver.store().eq([gcd::gcd(5)]));
    Ok(Footprint::default())
}

fn count_down(size: usize) -> Result<Footprint, Error> {
    use ram::{Operation::*, mem, pc, prog};
    let mut solver = ram::Solver::new();
    let code = [prog(0, 1, Sub, 0, 1), prog(1, 0, Cjump, 1, 2), prog(2, 0, Halt, 0, 0)];
    let start = [mem(0, 1), mem(1, size as i64), pc(0)];
    code.into_iter().chain(start).try_for_each(|goal| solver.post(goal))?;
    assert!(solver.store().any(|cell| cell == mem(1, 0)));
    Ok(Footprint::default())
}

/// Searches for a place for thirteen pigeons in twelve holes, for at least `size` conflicts.
fn pigeons(size: usize) -> Result<Footprint, Error> {
    let mut solver = minimum::Solver::new();
    let holes = [(); 13].map(|()| solver.int(1..=12));
    for (at, &hole) in holes.iter().enumerate() {
        holes[..at].iter().try_for_each(|&other| solver.post(ne(hole, other)))?;
    }
    // A step is a conflict or a decision, and there are under two decisions for each conflict.
    solver.set_step_limit(3 * size as u64);
    assert_eq!(solver.search(&holes).first().err(), Some(Error::StepLimit));
    assert!(solver.statistics().conflicts >= size as u64);
    Ok(Footprint::default())
}
