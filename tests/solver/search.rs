//! Search is right however little the rules do.

use std::collections::HashSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use chr_gen::prelude::*;

use crate::specs::{gates, lists, minimum};
use crate::{solve, vars};

chr_solver! {
    mod bare;
    program {
        edge(1, 2). edge(2, 3). edge(3, 1). edge(3, 4). edge(5, 5).
        path(X, Y) :- path(X, Z), edge(Z, Y).
        path(X, Y) :- edge(X, Y).

        member(X, [X|_]).
        member(X, [_|T]) :- member(X, T).
        reach(G, X, Y) :- reach(G, X, Z), reach(G, Z, Y).
        reach(G, X, Y) :- member(e(X, Y), G).

        even(z).
        even(s(N)) :- odd(N).
        odd(s(N)) :- even(N).

        bits([]).
        bits([B|T]) :- (B = 0 ; B = 1), bits(T).

        length([], 0).
        length([_|T], N) :- length(T, M), N = M + 1.

        select(X, [X|T], T).
        select(X, [H|T], [H|U]) :- select(X, T, U).
        permutation([], []).
        permutation(L, [H|T]) :- select(H, L, R), permutation(R, T).

        pred positive(term).
        positive(X) :- X > 0.
        positive(one).
    };
    base { edge(X, Y) };
    candidates { X = Y };
    options { allow = no_rules };
}

fn numeral(n: usize) -> Term {
    (0..n).fold(Term::atom("z"), |term, _| Term::compound("s", [term]))
}

#[test]
fn append_splits_a_list_in_every_way() -> Result<(), Error> {
    let mut s = lists::Solver::new();
    let [x, y]: [Var<Term>; 2] = vars(&mut s);
    s.post(lists::append(x, y, Term::list(0..40)))?;
    let splits: Vec<_> = (0..=40).map(|at| vec![Term::list(0..at), Term::list(at..40)]).collect();
    assert_eq!(solve(&mut s, &[x, y])?, splits);
    assert_eq!(s.value(x), None);
    Ok(())
}

#[test]
fn left_recursion_over_a_cyclic_graph_gives_every_answer() -> Result<(), Error> {
    let mut s = bare::Solver::new();
    let [x, y] = vars(&mut s);
    s.post(bare::path(x, y))?;
    let mut expected: Vec<_> = (1..=3).flat_map(|x| (1..=4).map(move |y| vec![x, y])).collect();
    expected.push(vec![5, 5]);
    assert_eq!(solve(&mut s, &[x, y])?, expected);
    Ok(())
}

#[test]
fn double_recursion_ends_on_a_graph_given_as_data() -> Result<(), Error> {
    let mut s = bare::Solver::new();
    let edges = (0..12).map(|at| [at, (at + 1) % 12]).chain([[20, 0], [3, 30]]);
    let graph = Term::list(edges.map(|ends| Term::compound("e", ends)));
    let to: Var<Term> = s.var();
    s.post(bare::reach(&graph, 0, to))?;
    let found: HashSet<Term> = solve(&mut s, &[to])?.concat().into_iter().collect();
    assert_eq!(found, (0..12).chain([30]).map(Term::int).collect());
    s.post(bare::reach(&graph, 0, 20))?;
    assert_eq!(solve::<Term>(&mut s, &[])?.len(), 0);
    Ok(())
}

#[test]
fn endless_solutions_come_lazily_each_once_and_none_is_starved() -> Result<(), Error> {
    let mut s = bare::Solver::new();
    let [n, list]: [Var<Term>; 2] = vars(&mut s);
    s.post(bare::odd(n))?;
    let odd = s
        .solutions(&[n])
        .take(30)
        .map(|found| Ok(found?.value(n)))
        .collect::<Result<Vec<_>, Error>>()?;
    assert_eq!(odd, (0..30).map(|half| numeral(2 * half + 1)).collect::<Vec<_>>());
    s.post(bare::bits(list))?;
    let lists = s.solutions(&[list]).take(600).map(|found| Ok(found?.value(list)));
    let lists = lists.collect::<Result<HashSet<_>, Error>>()?;
    assert!(lists.len() == 600 && lists.contains(&Term::list([1; 6])));
    Ok(())
}

#[test]
fn an_assignment_with_several_proofs_is_given_once() -> Result<(), Error> {
    let mut s = bare::Solver::new();
    let [x, order]: [Var<Term>; 2] = vars(&mut s);
    s.post(bare::member(x, Term::list([1, 2, 1])))?;
    s.post(bare::permutation(Term::list([1, 1, 2, 3]), order))?;
    assert_eq!(solve(&mut s, &[x])?.concat(), [Term::int(1), Term::int(2)]);
    assert_eq!(solve(&mut s, &[order])?.len(), 12);
    Ok(())
}

#[test]
fn a_list_is_built_to_a_length() -> Result<(), Error> {
    let mut s = bare::Solver::new();
    let list: Var<Term> = s.var();
    s.post(bare::length(list, 3))?;
    assert_eq!(solve(&mut s, &[list]), Err(Error::Unbounded));
    s.post(bare::bits(list))?;
    assert_eq!(solve(&mut s, &[list])?.len(), 8);
    Ok(())
}

#[test]
fn a_clause_that_needs_an_integer_is_just_false_of_other_terms() -> Result<(), Error> {
    let mut s = bare::Solver::new();
    let x: Var<Term> = s.var();
    s.post(bare::member(
        x,
        Term::list([Term::atom("two"), Term::atom("one"), Term::int(0), Term::int(3)]),
    ))?;
    s.post(bare::positive(x))?;
    assert_eq!(solve(&mut s, &[x])?.concat(), [Term::atom("one"), Term::int(3)]);
    Ok(())
}

#[test]
fn many_goals_before_a_deep_one_do_not_make_search_thrash() -> Result<(), Error> {
    let mut s = bare::Solver::new();
    for _ in 0..100 {
        let x: Var<Term> = s.var();
        s.post(bare::member(x, Term::list([1, 2, 3])))?;
    }
    s.post(bare::even(numeral(2000)))?;
    assert_eq!(solve::<Term>(&mut s, &[])?.len(), 1);
    Ok(())
}

#[test]
fn a_proof_that_cannot_end_is_a_limit_error_and_the_solver_stays_usable() -> Result<(), Error> {
    let mut s = bare::Solver::new();
    let n: Var<Term> = s.var();
    s.set_step_limit(20_000);
    s.post(bare::even(n))?;
    let mark = s.checkpoint();
    s.post(bare::odd(n))?;
    assert_eq!(solve(&mut s, &[n]), Err(Error::StepLimit));
    s.rollback(mark);
    assert_eq!(s.solutions(&[n]).next().transpose()?.map(|found| found.value(n)), Some(numeral(0)));
    Ok(())
}

#[test]
fn another_thread_can_stop_a_search() -> Result<(), Error> {
    let mut s = gates::Solver::new();
    let pigeons: [Var<i64>; 14] = vars(&mut s);
    for (at, &pigeon) in pigeons.iter().enumerate() {
        s.post(one_of(pigeon, 1..=13))?;
        pigeons[..at].iter().try_for_each(|&other| s.post(ne(pigeon, other)))?;
    }
    let flag = Arc::new(AtomicBool::new(false));
    s.set_interrupt(flag.clone());
    let searcher = std::thread::spawn(move || (solve(&mut s, &pigeons), s));
    flag.store(true, Ordering::Relaxed);
    let (outcome, mut s) = searcher.join().expect("no panic");
    assert_eq!(outcome, Err(Error::Interrupted));
    flag.store(false, Ordering::Relaxed);
    s.post(eq(pigeons[0], 1))?;
    assert_eq!(s.bounds(pigeons[1]), (Some(2), Some(13)));
    Ok(())
}

#[test]
fn minimising_ends_on_the_optimum_even_with_no_upper_bound() -> Result<(), Error> {
    let mut s = minimum::Solver::new();
    let [x, y, z, cost] = vars(&mut s);
    s.post(minimum::min(x, y, z))?;
    [x, y].into_iter().try_for_each(|var| s.post(one_of(var, 0..=9)))?;
    s.post(eq(x + y, 11))?;
    s.post(ge(cost, 20 - 3 * z))?;
    let costs = s.solutions(&[x, y]).minimize(cost).map(|found| Ok(found?.value(cost)));
    assert_eq!(costs.collect::<Result<Vec<_>, Error>>()?, [14, 11, 8, 5]);
    Ok(())
}

chr_solver! {
    mod splitting;
    program {
        min(X, Y, Z) :- X <= Y, Z = X.
        min(X, Y, Z) :- Y <= X, Z = Y.
    };
    options { splitting = true };
}

#[test]
fn splitting_rules_wait_for_search_which_still_gives_each_solution_once() -> Result<(), Error> {
    let mut s = splitting::Solver::new();
    let [x, y, z] = vars(&mut s);
    s.count_firings();
    s.post(splitting::min(x, y, z))?;
    [x, y].into_iter().try_for_each(|var| s.post(one_of(var, 0..=3)))?;
    let splits = |s: &splitting::Solver| s.firings().filter(|(rule, _)| rule.contains(';')).count();
    let plain = solve(&mut s, &[x, y, z])?;
    assert_eq!((plain.len(), splits(&s)), (16, 0));
    let split = s.solutions(&[x, y, z]).splitting_rules_first().collect::<Result<Vec<_>, _>>()?;
    let mut split: Vec<_> =
        split.iter().map(|found| [x, y, z].map(|var| found.value(var)).to_vec()).collect();
    split.sort();
    assert!(split == plain && splits(&s) > 0);
    Ok(())
}

#[test]
fn an_error_is_not_counted_as_a_solution() -> Result<(), Error> {
    let mut s = gates::Solver::new();
    let pigeons: [Var<i64>; 9] = vars(&mut s);
    assert_eq!(solve(&mut s, &pigeons), Err(Error::Unbounded));
    assert_eq!(s.solutions(&pigeons).count(), 0);
    for (at, &pigeon) in pigeons.iter().enumerate() {
        s.post(one_of(pigeon, 1..=8))?;
        pigeons[..at].iter().try_for_each(|&other| s.post(ne(pigeon, other)))?;
    }
    s.set_step_limit(20);
    assert_eq!(s.solutions(&pigeons).count(), 0);
    let count = s.solutions(&pigeons).try_fold(0, |count, found| found.map(|_| count + 1));
    assert_eq!(count, Err(Error::StepLimit));

    let mut s = gates::Solver::new();
    let [x, y, z] = vars(&mut s);
    s.post(gates::xor(x, y, z))?;
    assert_eq!(s.solutions(&[x, y, z]).count(), 4);
    Ok(())
}
