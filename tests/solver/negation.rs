//! Negation: by complement, by a negated definition, and by waiting.
//!
//! `tests/oracle` puts random negations to brute force.

use chr_gen::prelude::*;

use crate::{solve, store, tuples, vars};

chr_solver! {
    mod denials;
    program {
        edge(a, b). edge(b, c). edge(c, d).
        place(a). place(b). place(c). place(d).
        path(X, Y) :- edge(X, Y).
        path(X, Z) :- path(X, Y), edge(Y, Z).
        cut_off(X, Y) :- place(X), place(Y), not path(X, Y).
        dead_end(X) :- place(X), not edge(X, _).
        inner(X) :- place(X), not (X = a ; dead_end(X)).
        unlinked(X, Y) :- place(X), place(Y), not (edge(X, Z), edge(Z, Y)).

        within(X, Low, High) :- Low <= X, X <= High.
        is_within(X, Low, High, 1) :- within(X, Low, High).
        is_within(X, Low, High, 0) :- integer(X), integer(Low), integer(High), not within(X, Low, High).

        mem(X, [X|_]).
        mem(X, [_|T]) :- mem(X, T).
        absent(X, List) :- not mem(X, List).
        is_mem(X, List, 1) :- mem(X, List).
        is_mem(X, List, 0) :- not mem(X, List).

        outside(Xs, Ys) :- mem(X, Xs), not mem(X, Ys).
        subset(Xs, Ys) :- not outside(Xs, Ys).

        composite(N) :- A > 1, B > 1, A < N, B < N, N = A * B.
        prime(N) :- N > 1, not composite(N).
    };
    expect {
        not mem(X, [Y|_]) ==> X != Y.
        mem(X, List), not mem(X, List) ==> false.
        dead_end(X) ==> X = d.
        inner(X) ==> X in {b, c}.
        unlinked(a, Y) ==> Y != c.
        place(X), not edge(_, X) ==> X = a.
    };
}

chr_solver! {
    mod guards;
    program { mem(X, [X|_]). mem(X, [_|T]) :- mem(X, T). };
    rules { constraint offer/2, fresh/1. offer(X, Seen) <=> not mem(X, Seen) | fresh(X). };
}

chr_solver! {
    mod based;
    program { and(0, 0, 0). and(0, 1, 0). and(1, 0, 0). and(1, 1, 1). };
    base { X in 0..=1, Y in 0..=1, Z in 0..=1, not and(X, Y, Z) };
    candidates { X = 0, Y = 0, Z = 1 };
    base { and(X, Y, Z) };
    candidates { lhs: X = 0; rhs: not and(Y, Y, 2), Z = 0 };
    expect { not and(0, Y, Z), Y in 0..=1, Z in 0..=1 ==> Z = 1. };
}

chr_solver! { mod prolog; include "tests/solver/prolog/negation.pl" }

use denials::*;

#[test]
fn a_table_is_denied_by_its_complement() -> Result<(), Error> {
    let mut s = Solver::new();
    let to: Var<Term> = s.var();
    s.post(cut_off(Term::atom("b"), to))?;
    assert_eq!(Vec::from_iter(s.values(to).unwrap()), ["a", "b"].map(Term::atom));
    Ok(())
}

#[test]
fn two_clauses_reify_a_predicate_in_both_directions() -> Result<(), Error> {
    let mut s = Solver::new();
    let (x, flag) = (s.int(0..=9), s.var());
    s.post(is_within(x, 3, 20, flag))?;
    let start = s.checkpoint();
    s.post(eq(flag, 0))?;
    assert_eq!(s.bounds(x), (Some(0), Some(2)));
    s.rollback(start);
    s.post(gt(x, 4))?;
    assert_eq!(s.value(flag), Some(1));
    Ok(())
}

#[test]
fn a_negated_recursion_prunes_before_anything_is_ground() -> Result<(), Error> {
    let mut s = Solver::new();
    let (x, tail) = (s.int(1..=3), s.var::<Term>());
    s.post(absent(x, Term::cons(1, tail)))?;
    assert_eq!(s.bounds(x), (Some(2), Some(3)));
    s.post(eq(tail, [3]))?;
    assert_eq!((s.value(x), store(&s)), (Some(2), vec![]));
    Ok(())
}

#[test]
fn search_over_negations_finds_just_the_solutions() -> Result<(), Error> {
    let mut s = Solver::new();
    let all @ [a, b, c, d] = [(); 4].map(|()| s.int(0..=2));
    let start = s.checkpoint();
    s.post(subset([a, b], [c, d]))?;
    let mut expected = tuples(&[0, 1, 2], 4);
    expected.retain(|it| it[..2].iter().all(|x| it[2..].contains(x)));
    assert_eq!(solve(&mut s, &all)?, expected);
    assert_eq!(s.search(&all).count()?, expected.len() as _);
    s.rollback(start);
    s.post(is_mem(a, [b, c], d))?;
    let mut expected = tuples(&[0, 1, 2], 4);
    expected.retain(|it| it[3] == i64::from(it[1..3].contains(&it[0])));
    assert_eq!(solve(&mut s, &all)?, expected);
    Ok(())
}

#[test]
fn a_negation_with_no_definition_waits_until_it_is_decided() -> Result<(), Error> {
    let mut s = Solver::new();
    let n = s.int(0..=30);
    s.post(prime(n))?;
    assert_eq!(s.post(eq(n, 21)), Err(Error::Inconsistent));
    assert_eq!(solve(&mut s, &[n])?.concat(), [2, 3, 5, 7, 11, 13, 17, 19, 23, 29]);
    assert_eq!(s.search(&[n]).maximize(n)?.map(|best| best.objective()), Some(29));
    s.post(eq(n, 13))?;
    assert_eq!(store(&s), [""; 0]);
    Ok(())
}

#[test]
fn a_negated_guard_wakes_when_the_store_entails_it() -> Result<(), Error> {
    let mut s = guards::Solver::new();
    let x = s.int(1..=3);
    s.post(guards::offer(x, [1, 2]))?;
    s.post(ne(x, 1))?;
    assert!(store(&s)[0].starts_with("offer"));
    s.post(ne(x, 2))?;
    assert_eq!(store(&s), ["fresh(3)"]);
    Ok(())
}

#[test]
fn a_base_with_a_negation_is_mined_like_any_other() {
    assert!(based::RULES.contains("not and(0, Y, Z) "), "{}", based::RULES);
}

#[test]
fn prolog_control_over_pure_goals_runs_in_every_direction() -> Result<(), Error> {
    let mut s = prolog::Solver::new();
    let [x, y]: [Var<i64>; 2] = vars(&mut s);
    s.post(prolog::larger(x, 3, 5))?;
    assert_eq!(s.value(x), Some(5));
    s.post(one_of(y, [1, 2, 5]))?;
    s.post(prolog::distinct([x.into(), y.into(), Term::int(1)]))?;
    assert_eq!(s.value(y), Some(2));

    let [rest, found, missing, tree]: [Var<Term>; 4] = vars(&mut s);
    s.post(prolog::without(2, [1, 2, 3, 2], rest))?;
    assert_eq!(s.resolve(rest).to_string(), "[1, 3]");
    let pairs = Term::list([Term::compound("-", [1, 7])]);
    s.post(prolog::lookup(1, &pairs, found))?;
    s.post(prolog::lookup(2, &pairs, missing))?;
    assert_eq!(solve(&mut s, &[found, missing])?, [[Term::int(7), Term::atom("none")]]);
    s.post(prolog::leaf(tree))?;
    assert_eq!(s.post(eq(tree, Term::compound("node", [x, y]))), Err(Error::Inconsistent));
    s.post(eq(tree, Term::compound("node", [x])))
}
