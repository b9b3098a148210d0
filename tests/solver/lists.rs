//! Constraints over lists: what posting infers, and lists that only linear work can finish.
//!
//! `tests/oracle` puts them to brute force.

use chr_gen::prelude::*;

use crate::{solve, store, vars};

chr_solver! {
    mod library;
    use { all_different, count, element, increasing, lex_le, max_list, member, permutation, select, sum_list };
    program {
        /// The spec's own `select` wins, and changes nothing else in the library.
        select(yes, X, X).
        marks([], []).
        marks([X|T], [big|U]) :- X > 9, marks(T, U).
        marks([X|T], [small|U]) :- X <= 9, marks(T, U).
        dedup([], []). dedup([X], [X]).
        dedup([X, X|T], U) :- dedup([X|T], U).
        dedup([X, Y|T], [X|U]) :- X != Y, dedup([Y|T], U).
        // Each step would lengthen the list that it reads.
        doubled([], []).
        doubled([X|T], [X, X|U]) :- doubled(T, U).
        doubled([0|T], [0|U]) :- doubled(T, U).
    };
    expect {
        member(X, [Y]) ==> X = Y.
        member(X, [X|T]) <=> true.
        member(X, [A, B]), X != A ==> X = B.
        member(X, [A, B]), X != B ==> X = A.
        member(X, [1, 2, 3]) ==> X in {1, 2, 3}.
        increasing([A, B, C|T]) ==> B <= C.
        lex_le([A|S], [B|T]) ==> A <= B.
        max_list([A, B, C], M) ==> C <= M.
        all_different([A, B, C|T]) ==> A != C.
    };
}

use library::*;

const LONG: i64 = 30_000;

fn values<T: chr_gen::Sort>(s: &Solver, var: Var<T>) -> Vec<T> {
    s.values(var).expect("finitely many").collect()
}

#[test]
fn an_argument_that_is_passed_along_keeps_the_values_of_the_items_that_it_could_be()
-> Result<(), Error> {
    let mut s = Solver::new();
    let [x, index, price]: [Var<i64>; 3] = vars(&mut s);
    s.post(member(x, [7]))?;
    assert_eq!((s.value(x), store(&s)), (Some(7), vec![]));
    s.post(element(index, [30, 1000, 20, 30], price))?;
    assert_eq!((values(&s, index), values(&s, price)), (vec![1, 2, 3, 4], vec![20, 30, 1000]));
    s.post(eq(price, 30))?;
    assert_eq!(values(&s, index), [1, 4]);
    Ok(())
}

#[test]
fn an_open_list_is_walked_as_far_as_it_is_known() -> Result<(), Error> {
    let mut s = Solver::new();
    let [tail, rest]: [Var<Term>; 2] = vars(&mut s);
    let list = |items: &[i64], tail: Var<Term>| {
        items.iter().rfold(tail.into(), |rest: Term, &it| Term::cons(it, rest))
    };
    assert_eq!(s.post(increasing(list(&[3, 4, 1], tail))), Err(Error::Inconsistent));
    s.post(increasing(list(&[3, 4], tail)))?;
    assert_eq!(s.post(eq(tail, list(&[4, 2], rest))), Err(Error::Inconsistent));
    s.post(eq(tail, list(&[4, 9], rest)))?;
    assert_eq!(s.post(eq(rest, [8])), Err(Error::Inconsistent));
    s.post(eq(rest, [9]))?;
    assert_eq!(store(&s), [""; 0]);

    let (tail, times) = (s.var(), s.var());
    s.post(count(1, list(&[1, 0, 1], tail), times))?;
    assert_eq!(s.bounds(times), (Some(2), None));
    s.post(all_different(list(&[5, 6], tail)))?;
    assert_eq!(s.post(eq(tail, [1, 5])), Err(Error::Inconsistent));
    Ok(())
}

#[test]
fn a_list_in_step_with_another_is_built_though_the_clauses_overlap() -> Result<(), Error> {
    let mut s = Solver::new();
    let (x, found): (_, Var<Term>) = (s.int(0..=99), s.var());
    s.post(marks([x.into(), Term::int(50)], found))?;
    let first = s.resolve(found).as_list().expect("it is closed")[0].clone();
    s.post(eq(&first, Term::atom("small")))?;
    assert_eq!(
        (s.resolve(found).to_string(), s.bounds(x)),
        ("[small, big]".into(), (Some(0), Some(9)))
    );
    Ok(())
}

#[test]
fn a_result_whose_end_is_known_before_its_front_keeps_its_solutions() -> Result<(), Error> {
    let mut s = Solver::new();
    let [x, y, first, second] = [(); 4].map(|()| s.int(-10..=10));
    s.post(dedup([x, y], [first, second]))?;
    s.post(eq(y, 2))?;
    assert_eq!((s.value(second), values(&s, x).len()), (Some(2), 20));
    Ok(())
}

#[test]
fn posting_ends_though_a_step_lengthens_its_own_list() -> Result<(), Error> {
    let mut s = Solver::new();
    let tail: Var<Term> = s.var();
    assert_eq!(s.post(doubled(Term::cons(1, tail), tail)), Err(Error::Inconsistent));
    s.post(doubled(Term::cons(1, tail), Term::cons(1, Term::cons(1, tail))))?;
    _ = s.post(marks(Term::cons(1, tail), tail));
    Ok(())
}

#[test]
fn a_spec_has_its_own_definition_and_the_library_keeps_its_meaning() -> Result<(), Error> {
    let mut s = Solver::new();
    let shuffled: Var<Term> = s.var();
    s.post(select(Term::atom("yes"), 1, 1))?;
    assert_eq!(s.post(select(1, [1], Term::nil())), Err(Error::Inconsistent));
    s.post(permutation([1, 2, 3], shuffled))?;
    assert_eq!(solve(&mut s, &[shuffled])?.len(), 6);
    Ok(())
}

#[test]
#[expect(clippy::needless_borrows_for_generic_args, reason = "references are under test")]
fn slices_arrays_and_vectors_are_lists() {
    let mut s = Solver::new();
    let [x, y]: [Var<i64>; 2] = vars(&mut s);
    let (array, vector, expected) = ([x, y], vec![x, y], all_different(Term::list([x, y])));
    let made = [
        all_different(array),
        all_different(&array),
        all_different(&array[..]),
        all_different(&vector),
        all_different(vector.clone()),
    ];
    assert!(made.iter().all(|it| *it == expected));
    assert_eq!(Term::from(vec![vec![1], vec![2, 3]]).to_string(), "[[1], [2, 3]]");
}

#[test]
fn a_sum_is_one_linear_constraint() -> Result<(), Error> {
    let mut s = Solver::new();
    let [x, y, z, total]: [Var<i64>; 4] = vars(&mut s);
    s.post(sum_list([x, y, z], total))?;
    assert!(s.entails(eq(x + y + z, total)));
    assert_eq!(s.to_string().matches(" = 0").count(), 1, "{s}");
    Ok(())
}

#[test]
fn hall_sets_are_found_among_any_terms_and_hall_intervals_among_wide_ranges() -> Result<(), Error> {
    let mut s = Solver::new();
    let [a, b, c]: [Var<Term>; 3] = vars(&mut s);
    let colours = ["red", "blue"].map(Term::atom);
    [a, b].into_iter().try_for_each(|it| s.post(one_of(it, &colours)))?;
    s.post(all_different([a, b, c]))?;
    assert_eq!(s.post(eq(c, &colours[0])), Err(Error::Inconsistent));
    assert_eq!(s.post(eq(c, a)), Err(Error::Inconsistent));

    let (mut items, other) = (Vec::from_iter((0..500).map(|_| s.int(1..=500))), s.int(1..));
    items.push(other);
    s.post(all_different(&items))?;
    assert_eq!(s.bounds(other), (Some(501), None));
    Ok(())
}

#[test]
fn long_lists_take_about_linear_time() -> Result<(), Error> {
    let mut s = Solver::new();
    let items = Vec::from_iter((0..LONG).map(|at| s.int(LONG - at..=2 * LONG + at)));
    let [x, index, greatest, times]: [Var<i64>; 4] = vars(&mut s);
    let start = s.checkpoint();
    s.post(increasing(&items))?;
    assert_eq!(s.bounds(items[items.len() - 1]).0, Some(LONG));
    s.rollback(start);
    s.post(max_list(&items, greatest))?;
    assert_eq!(s.bounds(greatest), (Some(LONG), Some(3 * LONG - 1)));
    s.rollback(start);
    s.post(count(5, &items, times))?;
    assert_eq!(s.bounds(times), (Some(0), Some(5)));
    s.post(element(index, Vec::from_iter((0..LONG).map(|at| 3 * at)), x))?;
    assert_eq!(values(&s, x).len(), LONG as usize);
    s.post(all_different(&items))
}
