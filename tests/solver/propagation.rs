//! What mined rules derive on unbound variables, and when they wake.

use chr_gen::prelude::*;

use crate::specs::{lists, minimum};
use crate::{store, vars};

#[test]
fn a_guard_wakes_the_moment_a_path_entails_it() -> Result<(), Error> {
    let mut s = minimum::Solver::new();
    let [x, y, z, v, w] = vars(&mut s);
    s.post(minimum::min(x, y, z))?;
    s.post(le(x, v))?;
    s.post(lt(w, y))?;
    assert!(!s.entails(eq(z, x)));
    s.post(le(v, w))?;
    assert!(s.entails(eq(z, x)));
    assert_eq!(store(&s), [""; 0]);
    Ok(())
}

#[test]
fn a_cycle_of_order_makes_its_variables_equal_or_fails_at_once() -> Result<(), Error> {
    let mut s = minimum::Solver::new();
    let [x, y, z]: [Var<i64>; 3] = vars(&mut s);
    s.post(one_of(x, 0..=i64::MAX))?;
    s.post(le(x, y))?;
    s.post(le(y, z))?;
    assert_eq!(s.post(lt(z, x)), Err(Error::Inconsistent));
    s.post(le(z, x))?;
    assert_eq!((s.resolve(x), s.resolve(y)), (s.resolve(z), s.resolve(z)));
    Ok(())
}

#[test]
fn linear_constraints_that_raise_each_other_do_not_creep() -> Result<(), Error> {
    let mut s = minimum::Solver::new();
    let [x, y, z]: [Var<i64>; 3] = vars(&mut s);
    [x, y, z].into_iter().try_for_each(|var| s.post(one_of(var, 0..=1 << 60)))?;
    s.post(le(x + y, z))?;
    assert_eq!(s.post(lt(z, x + y)), Err(Error::Inconsistent));
    assert_eq!(s.post(lt(z, x)), Err(Error::Inconsistent));
    assert!(s.entails(le(y, z)));
    Ok(())
}

chr_solver! {
    mod two_heads;
    program {
        and(0, 0, 0). and(0, 1, 0). and(1, 0, 0). and(1, 1, 1).
        neg(0, 1). neg(1, 0).
    };
    base { and(X, Y, Z), neg(X, Y) };
    candidates { lhs: ; rhs: Z = 0 };
    options { simplify = false };
}

#[test]
fn a_two_headed_rule_fires_once_however_its_heads_come_to_match() -> Result<(), Error> {
    for order in [[0, 1, 2], [1, 0, 2], [2, 0, 1], [2, 1, 0], [0, 2, 1], [1, 2, 0]] {
        let mut s = two_heads::Solver::new();
        let [x, y, z, w, other] = vars(&mut s);
        s.count_firings();
        for step in order {
            assert_eq!(s.value(z), None);
            match step {
                0 => s.post(two_heads::and(x, y, z))?,
                1 => s.post(two_heads::neg(x, w))?,
                _ => s.post(eq(w, y))?,
            }
        }
        assert_eq!(s.value(z), Some(0));
        s.post(eq(x, other))?;
        s.post(eq(x, 1))?;
        assert_eq!(s.firings().map(|(_, count)| count).collect::<Vec<_>>(), [1], "{order:?}");
    }
    Ok(())
}

chr_solver! {
    mod overlapping;
    program {
        and(0, 0, 0). and(0, 1, 0). and(1, 0, 0). and(1, 1, 1).
        neg(0, 1). neg(1, 0).
    };
    base { and(X, Y, Z) };
    candidates { lhs: X = 1; rhs: Y = Z };
    base { and(X, Y, Z), neg(X, Y) };
    candidates { rhs: Z = 0 };
}

/// `and(1, Y, Z) <=> Y = Z` is valid, but `neg` has no rule of its own to take over.
#[test]
fn a_constraint_is_not_simplified_away_from_a_rule_that_needs_it() -> Result<(), Error> {
    let mut s = overlapping::Solver::new();
    let [y, z] = vars(&mut s);
    s.post(overlapping::and(1, y, z))?;
    assert!(s.entails(eq(y, z)));
    s.post(overlapping::neg(1, y))?;
    assert_eq!(s.value(z), Some(0));
    Ok(())
}

#[test]
fn post_computes_with_lists() -> Result<(), Error> {
    let mut s = lists::Solver::new();
    let [tail, y, z, front]: [Var<Term>; 4] = vars(&mut s);
    s.post(lists::append(Term::list([1, 2]), y, z))?;
    assert_eq!(s.resolve(z), Term::cons(1, Term::cons(2, s.resolve(y))));
    s.post(lists::append(Term::cons(7, tail), Term::list([8]), front))?;
    s.post(eq(tail, Term::nil()))?;
    assert_eq!(s.value(front), Some(Term::list([7, 8])));
    assert_eq!(store(&s), [""; 0]);
    Ok(())
}

#[test]
fn post_ends_on_lists_that_would_have_to_contain_themselves() {
    let a = || Term::atom("a");
    for shape in 0..5 {
        let mut s = lists::Solver::new();
        s.set_step_limit(10_000);
        let [x, y, z]: [Var<Term>; 3] = vars(&mut s);
        let goals = match shape {
            0 => vec![lists::append(x, Term::list([a()]), x)],
            1 => vec![lists::append(Term::cons(a(), x), y, x)],
            2 => vec![lists::append(x, Term::list([a()]), Term::cons(a(), x))],
            3 => vec![lists::append(Term::cons(a(), x), y, z), lists::append(z, y, x)],
            _ => vec![
                lists::append(Term::cons(a(), x), y, z),
                lists::append(Term::cons(a(), z), y, x),
            ],
        };
        let outcome = goals.into_iter().try_for_each(|goal| s.post(goal));
        assert!(matches!(outcome, Ok(()) | Err(Error::Inconsistent)), "{shape}: {outcome:?}");
        assert!(shape != 2 || outcome.is_ok());
    }
}
