//! Rules over declared constraints, under the refined operational semantics.

use std::sync::{Arc, Mutex};

use chr_gen::prelude::*;

use crate::{solve, store, vars};

chr_solver! {
    mod classic;
    rules {
        constraint gcd(+int), leq(?, ?), upto(+int), prime(+int), fib(+int, ?).
        zero @ gcd(0) <=> true.
        step @ gcd(N) / gcd(M) <=> N <= M | L is M - N, gcd(L).

        leq(X, X) <=> true.
        leq(X, Y), leq(Y, X) <=> X = Y.
        leq(X, Y) / leq(X, Y) <=> true.
        leq(X, Y), leq(Y, Z) ==> leq(X, Z).

        upto(1) <=> true.
        upto(N) <=> prime(N), M is N - 1, upto(M).
        prime(I) / prime(J) <=> J mod I =:= 0 | true.

        fib(N, A) / fib(N, B) <=> A = B.
        fib(N, M) ==> N < 2 | M = 1.
        fib(N, M) ==> N >= 2 | A is N - 1, B is N - 2, fib(A, X), fib(B, Y), M is X + Y.
    };
}

#[test]
fn the_classic_programs_compute() -> Result<(), Error> {
    let mut s = classic::Solver::new();
    s.post(classic::gcd(1071))?;
    s.post(classic::gcd(462))?;
    s.post(classic::upto(12))?;
    let cycle: [Var<Term>; 12] = vars(&mut s);
    (0..12).try_for_each(|at| s.post(classic::leq(cycle[at], cycle[(at + 1) % 12])))?;
    assert!(cycle.iter().all(|&var| s.entails(eq(var, cycle[0]))));
    assert_eq!(store(&s), ["gcd(21)", "prime(11)", "prime(2)", "prime(3)", "prime(5)", "prime(7)"]);
    let number: Var<i64> = s.var();
    assert_eq!(s.post(classic::fib(92, number)), Err(Error::Overflow));
    s.post(classic::fib(91, number))?;
    assert_eq!(s.value(number), Some(7_540_113_804_746_346_429));
    Ok(())
}

#[test]
fn firings_are_traced_and_counted() -> Result<(), Error> {
    let (mut s, lines) = (classic::Solver::new(), Arc::new(Mutex::new(Vec::new())));
    let sink = lines.clone();
    s.trace(move |firing| sink.lock().expect("no panic").push(format!("{:?}", firing.heads())));
    s.count_firings();
    s.post(classic::gcd(4))?;
    s.post(classic::gcd(6))?;
    let expected = ["[gcd(4), gcd(6)]", "[gcd(2), gcd(4)]", "[gcd(2), gcd(2)]", "[gcd(0)]"];
    assert_eq!(*lines.lock().expect("no panic"), expected);
    let counts: Vec<_> = s.firings().map(|(rule, count)| (&rule[..4], count)).collect();
    assert_eq!(counts, [("zero", 1), ("step", 3)]);
    Ok(())
}

fn is_square(n: i64) -> bool {
    n.isqrt().pow(2) == n
}

fn label(n: i64) -> Term {
    Term::atom(format!("n{n}"))
}

chr_solver! {
    mod semantics;
    program {
        small(X) :- X in 1..=3.
        apart(X, Y) :- small(X), small(Y), X != Y.
    };
    rules {
        constraint a(?), b(?), pair(?, ?), go, item(+int), eat, log(+int), spin(+int), either(?int).
        constraint divide(+int, +int, ?int), square(?int, ?), all_apart(?), state(?, ?).

        a(X), a(Y) ==> pair(X, Y).
        a(X), b(X) ==> log(0).

        go, item(N) ==> log(N), eat.
        eat, item(_) <=> true.

        spin(N) <=> spin(N).
        either(X) <=> (X = 1 ; X = 2, log(2) ; fail ; X = 1).
        divide(A, B, Q) <=> Q is A / B + A mod B.
        square(N, L) <=> self::is_square(N) | M is i64::abs(N), L = self::label(M).
        all_apart([X, Y, Z]) <=> apart(X, Y), apart(Y, Z), apart(X, Z).
        apart(1, _) ==> log(1).
        state(X, S) <=> ground(X) | S = ground.
        state(X, S) <=> nonvar(X) | S = partial.
    };
}

#[test]
fn one_constraint_never_fills_two_heads_but_its_copy_does() -> Result<(), Error> {
    let mut s = semantics::Solver::new();
    s.post(semantics::a(1))?;
    assert_eq!(store(&s), ["a(1)"]);
    s.post(semantics::a(1))?;
    assert_eq!(store(&s), ["a(1)", "a(1)", "pair(1, 1)", "pair(1, 1)"]);
    Ok(())
}

#[test]
fn a_partner_removed_in_the_middle_of_a_join_is_not_matched() -> Result<(), Error> {
    let mut s = semantics::Solver::new();
    (1..=3).try_for_each(|n| s.post(semantics::item(n)))?;
    s.post(semantics::go())?;
    // Each firing eats the newest item, which is the one that it matched.
    assert_eq!(store(&s), ["go", "log(1)", "log(2)", "log(3)"]);
    Ok(())
}

#[test]
fn matching_binds_nothing_aliasing_wakes_and_rollback_forgets_history() -> Result<(), Error> {
    let mut s = semantics::Solver::new();
    let [x, y, z]: [Var<Term>; 3] = vars(&mut s);
    let logs = |s: &semantics::Solver| store(s).iter().filter(|it| *it == "log(0)").count();
    s.post(semantics::a(x))?;
    s.post(semantics::b(y))?;
    let mark = s.checkpoint();
    for _ in 0..2 {
        assert_eq!((logs(&s), s.entails(eq(x, y))), (0, false));
        s.post(eq(x, y))?;
        s.post(eq(y, Term::list([z])))?;
        s.post(eq(z, 1))?;
        assert_eq!(logs(&s), 1);
        s.rollback(mark);
    }
    Ok(())
}

#[test]
fn a_loop_is_stopped_by_the_step_limit() {
    let mut s = semantics::Solver::new();
    s.set_step_limit(1000);
    assert_eq!(s.post(semantics::spin(1)), Err(Error::StepLimit));
    assert_eq!(s.post(semantics::a(1)), Ok(()));
}

#[test]
fn search_explores_a_disjunctive_body() -> Result<(), Error> {
    let mut s = semantics::Solver::new();
    let x = s.var();
    s.post(semantics::either(x))?;
    assert_eq!(solve(&mut s, &[x])?, [[1], [2]]);
    s.post(gt(x, 2))?;
    assert_eq!(solve::<i64>(&mut s, &[])?.len(), 0);
    Ok(())
}

#[test]
fn bad_arithmetic_is_an_error() -> Result<(), Error> {
    let mut s = semantics::Solver::new();
    let q = s.var();
    assert_eq!(s.post(semantics::divide(1, 0, q)), Err(Error::DivisionByZero));
    assert_eq!(s.post(semantics::divide(i64::MIN, -1, q)), Err(Error::Overflow));
    s.post(semantics::divide(-7, 2, q))?;
    assert_eq!(s.value(q), Some(-3 + 1));
    Ok(())
}

#[test]
fn rust_functions_and_type_tests_wait_for_their_arguments() -> Result<(), Error> {
    let mut s = semantics::Solver::new();
    let (n, [name, x, state]): (Var<i64>, [Var<Term>; 3]) = (s.var(), vars(&mut s));
    s.post(semantics::square(n, name))?;
    s.post(semantics::square(8, name))?;
    s.post(semantics::state(x, state))?;
    assert_eq!((s.value(name), s.value(state)), (None, None));
    s.post(eq(x, Term::list([n])))?;
    s.post(eq(n, 9))?;
    assert_eq!((s.value(name), s.value(state)), (Some(label(9)), Some(Term::atom("partial"))));
    Ok(())
}

#[test]
fn hand_written_rules_post_and_match_mined_constraints() -> Result<(), Error> {
    let mut s = semantics::Solver::new();
    let [x, y, z]: [Var<i64>; 3] = vars(&mut s);
    s.post(semantics::all_apart(Term::list([x, y, z])))?;
    assert_eq!(solve(&mut s, &[x, y, z])?.len(), 6);
    s.post(eq(x, 1))?;
    assert_eq!(s.bounds(y), (Some(2), Some(3)));
    assert_eq!(store(&s).iter().filter(|it| *it == "log(1)").count(), 2);
    Ok(())
}

/// Defines a solver with one rule that posts `item(N, X)` for each number, and then loops.
macro_rules! loader {
    ($($number:literal)*) => {
        chr_solver! {
            mod loader;
            rules {
                constraint load(+int), item(+int, ?).
                load(N) <=> N > 0 | M is N - 1, $(item($number, X), item(N, X),)* X = M, load(M).
            };
        }
    };
}

loader! {
    0 1 2 3 4 5 6 7 8 9 0 1 2 3 4 5 6 7 8 9 0 1 2 3 4 5 6 7 8 9 0 1 2 3 4 5 6 7 8 9
    0 1 2 3 4 5 6 7 8 9 0 1 2 3 4 5 6 7 8 9 0 1 2 3 4 5 6 7 8 9 0 1 2 3 4 5 6 7 8 9
}

#[test]
fn a_body_of_many_goals_runs_them_all_in_order() -> Result<(), Error> {
    let mut s = loader::Solver::new();
    s.post(loader::load(2))?;
    let round =
        |n| (0..80).flat_map(move |at| [loader::item(at % 10, n - 1), loader::item(n, n - 1)]);
    let expected: Vec<_> = round(2).chain(round(1)).chain([loader::load(0)]).collect();
    assert_eq!(s.store().collect::<Vec<_>>(), expected);
    Ok(())
}

chr_solver! {
    mod waking;
    rules {
        constraint token(+int), copy(+int), fits(?int, ?int, ?int), plan(?int, ?int, ?int), done.
        constraint crowd(?int, ?int, ?int, ?int).

        token(N) ==> copy(N).
        copy(N), copy(N) <=> fail.

        fits(X, Y, Z) <=> X + Y <= Z | done.
        plan(X, Y, Z) <=> W + Y <= Z, W = X.

        crowd(0, A, B, C) <=> A != B, B != C, A != C.
    };
}

#[test]
fn turning_splitting_rules_on_fires_no_other_rule_again() -> Result<(), Error> {
    let mut s = waking::Solver::new();
    s.post(waking::token(1))?;
    assert_eq!(s.solutions::<i64>(&[]).splitting_rules_first().count(), 1);
    Ok(())
}

#[test]
fn a_guard_wakes_whenever_a_linear_constraint_comes_to_entail_it() -> Result<(), Error> {
    let mut s = waking::Solver::new();
    let [x, y, z] = vars(&mut s);
    s.post(waking::fits(x, y, z))?;
    s.post(waking::plan(x, y, z))?;
    assert_eq!(store(&s), ["done"]);
    Ok(())
}

#[test]
fn what_a_rule_posts_for_the_objectives_value_is_decided_too() -> Result<(), Error> {
    let mut s = waking::Solver::new();
    let [cost, a, b, c]: [Var<i64>; 4] = vars(&mut s);
    s.post(ge(cost, 0))?;
    // Within one of each other, so they cannot all differ.
    for (x, y) in [(a, b), (b, c), (c, a), (b, a), (c, b), (a, c)] {
        s.post(le(x, y + 1))?;
    }
    s.post(waking::crowd(cost, a, b, c))?;
    let best = s.solutions::<i64>(&[]).minimize(cost).last().transpose()?;
    assert_eq!(best.map(|found| found.value(cost)), Some(1));
    Ok(())
}
