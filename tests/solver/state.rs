//! Checkpoints, retractions, clones and failures leave exactly the state that the surviving posts give.

use chr_gen::prelude::*;
use chr_gen::{Choice, Posted, Table};
use fastrand::Rng;

use crate::{solve, vars};

chr_solver! {
    mod mixed;
    program {
        min(X, Y, Z) :- X <= Y, Z = X.
        min(X, Y, Z) :- Y <= X, Z = Y.
        xor(0, 0, 0). xor(0, 1, 1). xor(1, 0, 1). xor(1, 1, 0).
        append([], Y, Y).
        append([H|T], Y, [H|U]) :- append(T, Y, U).
    };
    rules {
        constraint link(?, ?), seen(?), token(+int).
        link(X, Y), link(Y, Z) ==> seen([X, Z]).
        link(X, X) <=> seen(X).
        // Not confluent, so it shows if going back changes the order of the store.
        token(N), link(X, _) <=> seen([N, X]).
    };
}

type Vars = ([Var<i64>; 5], [Var<Term>; 3]);

fn table<T: Into<Term> + Clone, const N: usize>(rows: &[[T; N]]) -> Table {
    Table::new(rows.to_vec()).expect("rows of one length")
}

/// A post is a seed, so that it can be made again on another solver's variables.
fn post(seed: u64, (ints, terms): Vars) -> Posted<mixed::Constraint> {
    let mut rng = Rng::with_seed(seed);
    let [x, y, z] = [(); 3].map(|()| ints[rng.usize(..5)]);
    let [a, b, c] = [(); 3].map(|()| terms[rng.usize(..3)]);
    let n = rng.i64(0..3);
    match rng.u8(..16) {
        0 => Posted::Constraint(mixed::min(x, y, z)),
        1 => Posted::Constraint(mixed::xor(x, y, z)),
        2 => Posted::Constraint(mixed::append(a, b, c)),
        3 | 4 => Posted::Constraint(mixed::link(x, y)),
        5 => Posted::Constraint(mixed::token(n)),
        6 => Posted::Primitive(eq(x, y)),
        7 => Posted::Primitive(ne(x, y)),
        8 => Posted::Primitive(lt(x, y + n)),
        9 => Posted::Primitive(eq(x + y, z + n)),
        10 => Posted::Primitive(one_of(x, 0..=n)),
        11 => Posted::Primitive(eq(a, Term::cons(x, b))),
        12 => Posted::Table(table(&[[0, 1], [1, 0], [1, 2], [2, 2], [3, n]]).on(&[x, y])),
        13 => Posted::Table(table(&[[0, 0, 1], [1, n, 0], [2, 1, 1], [1, 1, 2]]).on(&[x, y, z])),
        14 => {
            let rows = [[Term::nil(), 0.into()], [[1].into(), 1.into()], [[n, 2].into(), 2.into()]];
            Posted::Table(table(&rows).on(&[a, x.as_term()]))
        }
        _ => Posted::Primitive(ne(a, Term::list([x]))),
    }
}

fn fresh() -> (mixed::Solver, Vars) {
    let mut s = mixed::Solver::new();
    let all = (vars(&mut s), vars(&mut s));
    (s, all)
}

#[test]
fn any_sequence_of_operations_equals_a_replay_of_the_surviving_posts() {
    for seed in 0..300 {
        let (mut rng, (mut s, all)) = (Rng::with_seed(seed), fresh());
        let (mut survivors, mut marks) = (Vec::<(u64, Option<Choice>)>::new(), Vec::new());
        for _ in 0..40 {
            match rng.u8(..16) {
                0 | 1 => marks.push((s.checkpoint(), survivors.len())),
                2 | 3 if !marks.is_empty() => {
                    marks.truncate(rng.usize(1..=marks.len()));
                    let (mark, posts) = marks[marks.len() - 1];
                    s.rollback(mark);
                    survivors.truncate(posts);
                }
                4 => s = s.clone(),
                5 => {
                    s.set_step_limit(200);
                    s.solutions(&all.0[..rng.usize(..3)]).take(rng.usize(..3)).for_each(drop);
                    s.set_step_limit(None);
                }
                6 | 7 => {
                    let at = rng.usize(..=survivors.len());
                    if let Some(&(_, Some(choice))) = survivors.get(at) {
                        // Without it, a rule that is not confluent may make a later post fail.
                        survivors.drain(at..at + usize::from(s.retract(choice).is_ok()));
                        marks.retain(|&(_, posts)| posts <= at);
                    }
                }
                8..12 => {
                    let next = rng.u64(..);
                    survivors
                        .extend(s.choose(post(next, all)).ok().map(|choice| (next, Some(choice))));
                }
                _ => {
                    let next = rng.u64(..);
                    survivors.extend(s.post(post(next, all)).ok().map(|()| (next, None)));
                }
            }
        }
        let (mut replay, theirs) = fresh();
        survivors
            .iter()
            .for_each(|&(it, _)| replay.post(post(it, theirs)).expect("it succeeded before"));
        assert_eq!(s.to_string(), replay.to_string(), "seed {seed}");
    }
}

#[test]
fn a_variable_of_another_solver_or_from_before_a_rollback_is_refused() -> Result<(), Error> {
    let (mut s, mut other) = (mixed::Solver::new(), mixed::Solver::new());
    let (own, foreign): (Var<i64>, Var<i64>) = (s.var(), other.var());
    assert_eq!(s.post(eq(own, foreign)), Err(Error::ForeignVariable));
    let mut copy = s.clone();
    let mark = s.checkpoint();
    let (stale, theirs): (Var<i64>, Var<i64>) = (s.var(), copy.var());
    assert_eq!(s.post(mixed::min(own, own, theirs)), Err(Error::ForeignVariable));
    s.rollback(mark);
    let new: Var<i64> = s.var();
    assert_eq!(s.post(le(stale, 1)), Err(Error::ForeignVariable));
    assert_eq!(solve(&mut s, &[stale]), Err(Error::ForeignVariable));
    s.post(le(new, own))?;
    copy.post(le(theirs, own))
}

#[test]
#[should_panic(expected = "the variable is not, or no longer, one of this solver's")]
fn reading_a_foreign_variable_panics() {
    let ((s, _), (_, (theirs, _))) = (fresh(), fresh());
    s.value(theirs[0]);
}

#[test]
#[should_panic(expected = "the mark is not, or no longer, one of this solver's")]
fn a_mark_that_was_rolled_back_past_panics() {
    let (mut s, _) = fresh();
    let early = s.checkpoint();
    s.var::<i64>();
    let late = s.checkpoint();
    s.rollback(early);
    s.var::<i64>();
    let _same_depth = s.checkpoint();
    s.rollback(late);
}
