//! Arithmetic and induction, with automatic candidates, on unbound variables.

use chr_gen::prelude::*;

use crate::solvers::automatic::append;
use crate::{assert_solved, fresh};

chr_solver! {
    mod more;
    program {
        abs(X, Y) :- X >= 0, Y = X.
        abs(X, Y) :- X < 0, Y = -X.

        no_overlap(S1, D1, S2, _D2) :- S1 + D1 <= S2.
        no_overlap(S1, _D1, S2, D2) :- S2 + D2 <= S1.

        length([], 0).
        length([_|T], N + 1) :- length(T, N).

        add(z, Y, Y).
        add(s(X), Y, s(Z)) :- add(X, Y, Z).
    };
}

#[test]
fn abs_is_at_least_zero_and_both_signs() -> Result<(), Error> {
    let (mut s, [x, y]) = fresh();
    s.post(more::abs(x, y))?;
    assert!(s.entails(ge(y, 0)) && s.entails(ge(y, x)) && s.entails(ge(y, -x)));
    assert!(!s.entails(ge(x, 0)) && !s.entails(gt(y, 0)));
    Ok(())
}

#[test]
fn abs_of_a_natural_number_simplifies() -> Result<(), Error> {
    let (mut s, [x, y]) = fresh();
    s.post(more::abs(x, y))?;
    s.post(ge(x, 0))?;
    assert!(s.entails(eq(y, x)));
    assert_solved(&s);
    Ok(())
}

#[test]
fn a_task_that_is_not_first_is_second() -> Result<(), Error> {
    let (mut s, [s1, d1, s2, d2]) = fresh();
    s.post(more::no_overlap(s1, d1, s2, d2))?;
    let mark = s.checkpoint();
    for [s1, d1, s2, d2] in [[s1, d1, s2, d2], [s2, d2, s1, d1]] {
        assert!(!s.entails(le(s2 + d2, s1)));
        s.post(gt(s1 + d1, s2))?;
        assert!(s.entails(le(s2 + d2, s1)));
        s.rollback(mark);
    }
    Ok(())
}

#[test]
fn a_length_is_not_negative() -> Result<(), Error> {
    let (mut s, [n]) = fresh();
    let list: Var<Term> = s.var();
    s.post(more::length(list, n))?;
    assert_eq!(s.bounds(n), (Some(0), None));
    Ok(())
}

#[test]
fn length_zero_simplifies_to_the_empty_list() -> Result<(), Error> {
    let (mut s, [list]): (_, [Var<Term>; 1]) = fresh();
    s.post(more::length(list, 0))?;
    assert_eq!(s.value(list), Some(Term::nil()));
    assert_solved(&s);
    Ok(())
}

#[test]
fn only_the_empty_list_appends_to_the_second() -> Result<(), Error> {
    let (mut s, [x, y, z]): (_, [Var<Term>; 3]) = fresh();
    s.post(append(x, y, z))?;
    s.post(eq(y, z))?;
    assert_eq!(s.value(x), Some(Term::nil()));
    Ok(())
}

#[test]
fn only_zero_adds_up_to_the_second() -> Result<(), Error> {
    let (mut s, [x, y, z]): (_, [Var<Term>; 3]) = fresh();
    s.post(more::add(x, y, z))?;
    s.post(eq(y, z))?;
    assert_eq!(s.value(x), Some(Term::atom("z")));
    Ok(())
}
