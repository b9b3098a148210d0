//! Recursive predicates as programs: what posting computes, and what search lists.

use chr_gen::prelude::*;

use crate::deep::on_a_small_stack;
use crate::{solve, store, vars};

chr_solver! {
    mod programs;
    program {
        join([], L, L).
        join([H|T], L, [H|R]) :- join(T, L, R).
        take(X, [X|T], T).
        take(X, [H|T], [H|R]) :- take(X, T, R).
        arrange([], []).
        arrange(L, [X|P]) :- take(X, L, R), arrange(R, P).
        upto(N, N, [N]).
        upto(I, N, [I|T]) :- I < N, upto(I + 1, N, T).
        item_of(L, Y) :- join(_, [Y|_], L).
        split_of(N, Y) :- upto(1, N, L), join(_, [Y|_], L).

        quick([], []).
        quick([P|T], S) :- divide(T, P, L, G), quick(L, A), quick(G, B), join(A, [P|B], S).
        divide([], _, [], []).
        divide([X|T], P, [X|L], G) :- X <= P, divide(T, P, L, G).
        divide([X|T], P, L, [X|G]) :- X > P, divide(T, P, L, G).
        ordered([]). ordered([_]).
        ordered([A, B|T]) :- A <= B, ordered([B|T]).
        slow_sort(L, S) :- arrange(L, S), ordered(S).

        flip(L, R) :- onto(L, [], R).
        onto([], A, A).
        onto([H|T], A, R) :- onto(T, [H|A], R).
        // Each turn makes a list, and drops the last.
        churn(0, L, L).
        churn(N, L, R) :- N > 0, flip(L, M), churn(N - 1, M, R).

        gcd(X, 0, X) :- X > 0.
        gcd(X, Y, G) :- Y > 0, gcd(Y, X mod Y, G).
        digits(0, 0).
        digits(N, Sum + N mod 10) :- N > 0, digits(N / 10, Sum).
        doubled(0, 1).
        doubled(N, 2 * P) :- N > 0, doubled(N - 1, P).

        collatz(1, 0).
        collatz(N, S + 1) :- N > 1, N mod 2 = 0, collatz(N / 2, S).
        collatz(N, S + 1) :- N > 1, N mod 2 = 1, collatz(3 * N + 1, S).

        sum(E, A, B) :- atom_or_bracket(E, A, B).
        sum(plus(X, Y), A, C) :- atom_or_bracket(X, A, [plus|B]), sum(Y, B, C).
        atom_or_bracket(X, [name(X)|A], A).
        atom_or_bracket(bracket(E), [open|A], B) :- sum(E, A, [close|B]).

        numeral(z).
        numeral(s(N)) :- numeral(N).
        either(X) :- numeral(X).
        either(other).
    };
    options { max_lhs = 0, allow = no_rules };
}

chr_solver! {
    mod cycles;
    program {
        jump(N, X, Y) :- X >= 1, X <= N, Y >= 1, Y <= N, (Y = X + 2 ; Y = X - 2).
        reach(N, X, Y) :- jump(N, X, Y).
        reach(N, X, Y) :- reach(N, X, Z), jump(N, Z, Y).
        wander(N, X, Y) :- jump(N, X, Y).
        wander(N, X, Y) :- jump(N, X, Z), wander(N, Z, Y).

        mem(X, [X|_]).
        mem(X, [_|T]) :- mem(X, T).
        overlap(X, Y) :- X <= T, T <= X + 2, Y <= T, T <= Y + 2.
        linked(L, X, Y) :- mem(Y, L), overlap(X, Y).
        linked(L, X, Y) :- linked(L, X, Z), mem(Y, L), overlap(Z, Y).
    };
    options { max_lhs = 0, allow = no_rules };
}

use programs::*;

const LONG: i64 = 100_000;

#[test]
fn posting_computes_a_call_that_leaves_no_choice() -> Result<(), Error> {
    on_a_small_stack(|| {
        let mut s = Solver::new();
        let (sorted, mut items) = (s.var::<Term>(), Vec::from_iter(0..LONG));
        fastrand::Rng::with_seed(1).shuffle(&mut items);
        s.post(quick(items, sorted))?;
        assert!(s.value(sorted) == Some(Term::list(0..LONG)) && store(&s).is_empty());
        assert_eq!(s.post(quick([2, 1], [2, 1])), Err(Error::Inconsistent));
        Ok(())
    })
}

#[test]
fn a_list_that_becomes_known_later_is_sorted_then() -> Result<(), Error> {
    let mut s = Solver::new();
    let [list, sorted]: [Var<Term>; 2] = vars(&mut s);
    s.post(quick(list, sorted))?;
    let start = s.checkpoint();
    for (items, expected) in [([3, 1, 2], [1, 2, 3]), ([5, 5, 4], [4, 5, 5])] {
        s.post(eq(list, items))?;
        assert_eq!(s.value(sorted), Some(Term::list(expected)));
        s.rollback(start);
    }
    Ok(())
}

#[test]
fn a_long_run_keeps_what_it_needs_of_all_that_it_makes() -> Result<(), Error> {
    let mut s = Solver::new();
    let result: Var<Term> = s.var();
    s.post(churn(1001, Term::list(0..1000), result))?;
    assert!(s.value(result) == Some(Term::list((0..1000).rev())));
    Ok(())
}

#[test]
fn arithmetic_divides_and_outgrows_the_resolvers_words() -> Result<(), Error> {
    let mut s = Solver::new();
    let [divisor, sum, power]: [Var<i64>; 3] = vars(&mut s);
    s.post(gcd(1071, 462, divisor))?;
    s.post(digits(98_765, sum))?;
    assert_eq!([divisor, sum].map(|it| s.value(it)), [Some(21), Some(35)]);
    s.post(doubled(62, power))?;
    assert_eq!(solve(&mut s, &[power])?, [[1 << 62]]);
    Ok(())
}

#[test]
fn all_splits_take_time_in_proportion_to_their_number() -> Result<(), Error> {
    on_a_small_stack(|| {
        let mut s = Solver::new();
        let [item, front, back]: [Var<Term>; 3] = vars(&mut s);
        let start = s.checkpoint();
        s.post(split_of(LONG, item))?;
        assert_eq!(s.solutions(&[item]).count(), LONG as usize);
        s.rollback(start);
        s.post(join(front, back, Term::list(0..LONG)))?;
        assert_eq!(s.solutions(&[back]).count(), LONG as usize + 1);
        Ok(())
    })
}

#[test]
fn each_answer_comes_once_and_finite_variables_least_first() -> Result<(), Error> {
    let mut s = Solver::new();
    let [order, item, rest]: [Var<Term>; 3] = vars(&mut s);
    let start = s.checkpoint();
    s.post(arrange([1, 1, 2, 3], order))?;
    assert_eq!((s.solutions(&[order]).count(), s.search(&[order]).count()?), (12, 12));
    s.post(ne(order, [1, 1, 2, 3]))?;
    assert_eq!(s.solutions(&[order]).count(), 11);
    s.rollback(start);
    s.post(take(item, [3, 1, 2, 1], rest))?;
    let items = solve(&mut s, &[item, rest])?.into_iter().map(|it| it[0].to_string());
    assert_eq!(Vec::from_iter(items), ["1", "1", "2", "3"]);
    Ok(())
}

#[test]
fn a_test_still_prunes_the_generator_before_it() -> Result<(), Error> {
    let mut s = Solver::new();
    let sorted: Var<Term> = s.var();
    s.post(slow_sort(Term::list((0..13).rev()), sorted))?;
    assert_eq!(solve(&mut s, &[sorted])?, [[Term::list(0..13)]]);
    Ok(())
}

#[test]
fn answers_of_a_call_that_lays_no_walk_keep_the_order_of_its_clauses() -> Result<(), Error> {
    let mut s = Solver::new();
    let item: Var<Term> = s.var();
    s.post(item_of([3, 1, 2], item))?;
    assert_eq!(solve(&mut s, &[item])?.concat(), [3, 1, 2].map(Term::int));
    Ok(())
}

#[test]
fn an_input_with_few_values_is_labelled_though_it_is_not_asked_for() -> Result<(), Error> {
    let mut s = Solver::new();
    let [start, steps]: [Var<i64>; 2] = vars(&mut s);
    s.post(ge(start, 25))?;
    s.post(le(start, 27))?;
    s.post(collatz(start, steps))?;
    assert_eq!(solve(&mut s, &[start, steps])?, [[25, 23], [26, 10], [27, 111]]);
    assert_eq!(s.search(&[steps]).count()?, 3);
    Ok(())
}

#[test]
fn a_grammar_whose_rules_call_each_other_first_is_compiled() -> Result<(), Error> {
    let mut s = Solver::new();
    let tree: Var<Term> = s.var();
    let name = |name: i64| Term::compound("name", [name]);
    let [plus, open, close] = ["plus", "open", "close"].map(Term::atom);
    s.post(sum(tree, [name(1), plus.clone(), open, name(2), plus, name(3), close], Term::nil()))?;
    assert_eq!(s.resolve(tree).to_string(), "plus(1, bracket(plus(2, 3)))");
    Ok(())
}

#[test]
fn an_endless_branch_hides_no_answer() -> Result<(), Error> {
    let mut s = Solver::new();
    let x: Var<Term> = s.var();
    s.post(either(x))?;
    assert!(
        s.solutions(&[x]).take(40).any(|it| it.is_ok_and(|it| it.value(x) == Term::atom("other")))
    );
    Ok(())
}

#[test]
fn an_accumulator_that_has_outgrown_its_result_ends_the_search() -> Result<(), Error> {
    let mut s = Solver::new();
    let list: Var<Term> = s.var();
    s.post(flip(list, [1, 2, 3]))?;
    assert_eq!(solve(&mut s, &[list])?, [[Term::list([3, 2, 1])]]);
    Ok(())
}

#[test]
fn an_answer_that_comes_again_without_end_meets_the_step_limit() -> Result<(), Error> {
    let mut s = Solver::new();
    let [open, hidden]: [Var<Term>; 2] = ["X", "N"].map(|name| s.named_var(name));
    s.set_step_limit(10_000);
    s.post(numeral(hidden))?;
    let found = Vec::from_iter(s.answers(&[open]).map(|it| it.map(|it| it.to_string())));
    assert_eq!(found, [Ok("true".into()), Err(Error::StepLimit)]);
    Ok(())
}

#[test]
fn cycles_end_and_the_step_limit_governs_their_tables() -> Result<(), Error> {
    let holds = |call, limit: Option<u64>| {
        let mut s = cycles::Solver::new();
        s.set_step_limit(limit);
        s.post(call).and_then(|()| solve::<i64>(&mut s, &[])).map(|all| !all.is_empty())
    };
    assert_eq!(holds(cycles::wander(50, 1, 2), None), Ok(false));
    assert_eq!(holds(cycles::wander(50, 1, 49), None), Ok(true));
    assert_eq!(holds(cycles::reach(2_000, 1, 2), Some(5_000)), Err(Error::StepLimit));
    assert_eq!(holds(cycles::reach(2_000, 1, 2), Some(u64::MAX)), Ok(false));
    assert_eq!(holds(cycles::linked([0, 1, 9], 0, 1), None), Ok(true));
    assert_eq!(holds(cycles::linked([0, 1, 9], 0, 9), None), Ok(false));
    Ok(())
}
