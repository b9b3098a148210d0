//! Recursive programs beside SWI-Prolog, on the same file, from the empty solver to the last answer.

#[path = "../harness/mod.rs"]
mod harness;

use chr_gen::prelude::*;
use fastrand::Rng;
use harness::{Options, Timed, best, figure, header, millis, row, time};
use programs::{Constraint, Solver};

chr_solver! { mod programs; include "prolog/programs.pl" }

struct Query {
    name: String,
    /// The call, given the variable that is asked for and another.
    call: Box<dyn Fn(Var<Term>, Var<Term>) -> Constraint>,
    most: Option<usize>,
    /// Whether Prolog would give wrong answers without the occurs check.
    needs_check: bool,
}

fn query(name: String, call: impl Fn(Var<Term>, Var<Term>) -> Constraint + 'static) -> Query {
    Query { name, call: Box::new(call), most: None, needs_check: false }
}

fn queries() -> Vec<Query> {
    let rising = |count: i64| Term::list(1..=count);
    let shuffled = |count: i64| {
        let mut items = Vec::from_iter(1..=count);
        Rng::with_seed(1).shuffle(&mut items);
        Term::list(items)
    };
    let on = |name: &str, (count, list): (i64, Term), call: fn(Term, Var<Term>) -> Constraint| {
        query(format!("{name}, {count}"), move |x, _| call(list.clone(), x))
    };
    let queens =
        |count: i64| query(format!("queens, {count}"), move |x, _| programs::queens(count, x));
    vec![
        on("naive reverse", (2_000, rising(2_000)), programs::nrev),
        on("quicksort", (100_000, shuffled(100_000)), programs::qsort),
        on("all permutations", (8, rising(8)), programs::perm),
        on("all splits", (100_000, rising(100_000)), programs::split),
        on("all members", (100_000, rising(100_000)), |list, x| programs::mem(x, list)),
        queens(8),
        Query { most: Some(1), ..queens(16) },
        query("zebra".into(), |x, houses| programs::zebra(houses, x)),
        Query { needs_check: true, ..query("typed terms, 7".into(), |x, _| programs::typed(7, x)) },
        on("permutation sort", (10, shuffled(10)), programs::psort),
    ]
}

fn ours(query: &Query) -> Timed<Vec<String>> {
    let Timed { seconds, result } = time(|| {
        let mut s = Solver::new();
        let [x, other] = [s.var(), s.var()];
        s.post((query.call)(x, other)).expect("an answer");
        let found = s.solutions(&[x]).take(query.most.unwrap_or(usize::MAX));
        Vec::from_iter(found.map(|it| it.expect("no limit is met").value(x)))
    });
    Timed { seconds, result: result.iter().map(|it| it.to_string().replace(' ', "")).collect() }
}

fn theirs(query: &Query) -> Timed<Vec<String>> {
    let mut s = Solver::new();
    let [x, other] = [s.var(), s.var()];
    let most = query.most.map_or("all".into(), |most| most.to_string());
    let text = format!("query({}, {x}, {most}, {}).", (query.call)(x, other), query.needs_check);
    harness::timed(&harness::swi_prolog(
        "prolog/driver.pl",
        &[&harness::write("prolog/query.pl", text)],
    ))
}

fn main() {
    let options = Options::from_args();
    header(&["query", "answers", "chr-gen ms", "SWI-Prolog ms", "speed-up"]);
    let compare = |query: &Query| {
        let sorted = |mut timed: Timed<Vec<String>>| {
            timed.result.sort_unstable();
            timed
        };
        let ours = sorted(best(|| ours(query)));
        let theirs =
            ours.check((!options.alone).then(|| sorted(best(|| theirs(query)))), &query.name);
        let ratio = theirs.map(|theirs| theirs / ours.seconds);
        row(&[
            &query.name,
            &ours.result.len(),
            &millis(ours.seconds),
            &millis(theirs),
            &figure(ratio),
        ]);
        ratio
    };
    let mut queries = queries();
    // The last is won by pruning and not by speed, and would swamp the mean.
    let last = queries.pop();
    let ratios =
        Vec::from_iter(queries.iter().filter(|it| options.wants(&it.name)).filter_map(compare));
    let mean = ratios.iter().product::<f64>().powf(1.0 / ratios.len() as f64);
    row(&[&"geometric mean", &"", &"", &"", &figure((!ratios.is_empty()).then_some(mean))]);
    last.filter(|it| options.wants(&it.name)).as_ref().and_then(compare);
}
