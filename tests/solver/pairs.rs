//! The rules with two heads that a program gets with no `base`.

use chr_gen::prelude::*;

use crate::vars;

chr_solver! {
    mod paired;
    program {
        and(0, 0, 0). and(0, 1, 0). and(1, 0, 0). and(1, 1, 1).
        neg(0, 1). neg(1, 0).
        step(1, 2). step(1, 3). step(2, 3). step(3, 1).
        // It is a function, though what it calls is not.
        small_step(X, Y) :- step(X, Y), Y <= 2.
        app([], Y, Y).
        app([H|X], Y, [H|Z]) :- app(X, Y, Z).
        leq(z, _).
        leq(s(X), s(Y)) :- leq(X, Y).
    };
}

chr_solver! {
    mod single;
    program { and(0, 0, 0). and(0, 1, 0). and(1, 0, 0). and(1, 1, 1). };
    options { pairs = false };
}

use paired::*;

#[test]
fn gates_on_the_same_wires_agree_until_a_rollback() -> Result<(), Error> {
    let mut s = Solver::new();
    let [x, y, other, first, second]: [Var<i64>; 5] = vars(&mut s);
    s.post(and(x, y, first))?;
    s.post(and(other, x, second))?;
    let start = s.checkpoint();
    s.post(eq(other, y))?;
    assert!(s.entails(eq(first, second)));
    s.rollback(start);
    assert!(!s.entails(eq(first, second)));
    s.post(neg(x, y))?;
    assert_eq!(s.value(first), Some(0));
    Ok(())
}

#[test]
fn the_option_switches_them_off() -> Result<(), Error> {
    let mut s = single::Solver::new();
    let [x, y, first, second]: [Var<i64>; 4] = vars(&mut s);
    s.post(single::and(x, y, first))?;
    s.post(single::and(x, y, second))?;
    assert!(!s.entails(eq(first, second)));
    Ok(())
}

#[test]
fn what_holds_of_a_narrower_predicate_is_not_said_of_the_one_it_calls() -> Result<(), Error> {
    let mut s = Solver::new();
    let [x, a, b]: [Var<i64>; 3] = vars(&mut s);
    s.post(step(x, a))?;
    s.post(step(x, b))?;
    assert_eq!(s.search(&[x, a, b]).count()?, 6);
    Ok(())
}

#[test]
fn recursive_predicates_cancel_and_are_antisymmetric() -> Result<(), Error> {
    let mut s = Solver::new();
    let [x, y, z, front, a, b]: [Var<Term>; 6] = vars(&mut s);
    s.post(app(x, y, z))?;
    s.post(app(front, y, z))?;
    s.post(leq(a, b))?;
    s.post(leq(b, a))?;
    assert!(s.entails(eq(x, front)) && s.entails(eq(a, b)));
    assert!(
        RULES.contains("leq(X, Y1). % not run: it would square the number of calls"),
        "{RULES}"
    );
    Ok(())
}

#[test]
fn unfolding_keeps_what_equal_arguments_imply() -> Result<(), Error> {
    for items in [&["a"][..], &["a", "b", "c"]] {
        let mut s = Solver::new();
        let [x, y, z]: [Var<Term>; 3] = vars(&mut s);
        let front = items.iter().rfold(x.into(), |rest: Term, it| Term::cons(Term::atom(it), rest));
        s.post(app(front, y, z))?;
        assert_eq!(s.post(eq(y, z)), Err(Error::Inconsistent));
    }
    Ok(())
}
