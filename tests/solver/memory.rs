//! What a solver allocates. These count bytes; nothing is timed.

use allocation_counter::measure;
use chr_gen::prelude::*;

use crate::specs::{gates, lists, minimum};
use crate::vars;

/// The bytes that `rounds` more rounds leave allocated, after a few to warm up.
fn growth(rounds: i64, mut round: impl FnMut(i64) -> Result<(), Error>) -> i64 {
    let mut run = |numbers: std::ops::Range<i64>| {
        numbers.into_iter().try_for_each(&mut round).expect("consistent")
    };
    run(0..1000);
    measure(|| run(1000..1000 + rounds)).bytes_current
}

#[test]
fn posting_and_rolling_back_a_million_times_does_not_grow() -> Result<(), Error> {
    let mut s = gates::Solver::new();
    let [a, b] = vars(&mut s);
    s.post(gates::neg(a, b))?;
    let round = |n: i64| {
        let (mark, c) = (s.checkpoint(), s.var());
        s.post(gates::and(a, n % 2, c))?;
        s.rollback(mark);
        Ok(())
    };
    assert_eq!(growth(1_000_000, round), 0);
    Ok(())
}

#[test]
fn neither_do_terms_names_history_and_failed_posts() -> Result<(), Error> {
    let (mut s, mut t) = (lists::Solver::new(), minimum::Solver::new());
    let ([front, back], [x, y]): ([Var<Term>; 2], [Var<i64>; 2]) = (vars(&mut s), vars(&mut t));
    t.post(le(0, x))?;
    let round = |n: i64| {
        let (marks, z) = ((s.checkpoint(), t.checkpoint()), t.named_var("z"));
        let item = Term::compound(format!("f{n}"), [i64::MAX - n]);
        s.post(ne(back, &item))?;
        s.post(lists::append(front, back, Term::list([item])))?;
        t.post(minimum::min(x, y, z))?;
        assert_eq!(t.post(gt(z, x + n)), Err(Error::Inconsistent));
        s.rollback(marks.0);
        t.rollback(marks.1);
        Ok(())
    };
    assert!(growth(20_000, round) < 2000);
    Ok(())
}

chr_solver! {
    mod counter;
    rules {
        constraint count(+int), total(+int).
        count(0) <=> true.
        count(N), total(T) <=> total(T + N), count(N - 1).
    };
}

#[test]
fn a_loop_of_rules_runs_in_constant_memory() {
    let peak = |rounds: i64| {
        let mut s = counter::Solver::new();
        s.post(counter::total(0)).expect("consistent");
        let peak = measure(|| s.post(counter::count(rounds)).expect("consistent")).bytes_max;
        assert_eq!(s.store().collect::<Vec<_>>(), [counter::total(rounds * (rounds + 1) / 2)]);
        peak
    };
    assert_eq!(peak(100_000), peak(100));
}

#[test]
fn search_over_tables_allocates_nothing_once_it_is_warm() -> Result<(), Error> {
    let mut s = gates::Solver::new();
    let wires: [Var<i64>; 31] = vars(&mut s);
    (0..15)
        .try_for_each(|at| s.post(gates::xor(wires[2 * at + 1], wires[2 * at + 2], wires[at])))?;
    let mut solutions = s.solutions(&wires);
    assert_eq!(solutions.by_ref().take(40_000).map(Result::unwrap).count(), 40_000);
    let rest = solutions.map(Result::unwrap);
    assert_eq!(measure(|| assert_eq!(rest.count(), 25_536)).count_total, 0);
    Ok(())
}
