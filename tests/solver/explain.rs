//! Saying why.

use chr_gen::prelude::*;
use chr_gen::{Posted, Primitive};
use fastrand::Rng;

use crate::specs::{gates, minimum};
use crate::vars;

#[test]
fn a_failure_is_explained_by_just_the_posts_that_it_needs() -> Result<(), Error> {
    let mut s = minimum::Solver::new();
    s.record();
    let [x, y, z, w] = ["x", "y", "z", "w"].map(|name| s.named_var::<i64>(name));
    s.post(le(w, 9))?;
    s.post(minimum::min(x, y, z))?;
    s.post(le(w, y))?;
    s.post(one_of(x, 1..=4))?;
    assert!(s.why_failed().is_none());
    assert_eq!(s.post(gt(z, 5)), Err(Error::Inconsistent));
    let expected = "these cannot all hold:
  min(x, y, z)
  x in 1..=4
  z > 5
by:
  min(X, Y, Z) ==> Z <= X, Z <= Y.";
    assert_eq!(s.why_failed().expect("it is recording").to_string(), expected);
    Ok(())
}

#[test]
fn a_fact_is_explained_through_table_rules_and_after_a_rollback() -> Result<(), Error> {
    let mut s = gates::Solver::new();
    let [a, b, c, d] = vars(&mut s);
    s.post(gates::neg(a, b))?;
    assert!(s.why(le(a, 1)).is_none());
    s.record();
    let mark = s.checkpoint();
    s.post(eq(c, 0))?;
    s.rollback(mark);
    s.post(gates::and(b, d, c))?;
    s.post(eq(d, 1))?;
    s.post(eq(a, 1))?;
    let why = s.why(eq(c, 0)).expect("it is entailed");
    assert_eq!(why.posts(), [Posted::Constraint(gates::and(b, d, c)), Posted::Primitive(eq(a, 1))]);
    assert_eq!(why.rules().iter().map(|rule| &rule[..4]).collect::<Vec<_>>(), ["and(", "neg("]);
    assert!(s.why(eq(c, 1)).is_none());
    Ok(())
}

#[test]
fn linear_posts_that_fail_only_in_their_own_order_bring_no_others() -> Result<(), Error> {
    let mut s = minimum::Solver::new();
    s.record();
    let [x, y, z, other]: [Var<i64>; 4] = vars(&mut s);
    (0..3).try_for_each(|value| s.post(ne(other, value)))?;
    let needed = [eq(z - y + x, 1), eq(x - z, -3), le(x, 2)];
    needed.iter().try_for_each(|primitive| s.post(primitive.clone()))?;
    assert_eq!(s.post(eq(y - z, 2)), Err(Error::Inconsistent));
    let expected: Vec<_> =
        needed.into_iter().chain([eq(y - z, 2)]).map(Posted::Primitive).collect();
    assert_eq!(s.why_failed().expect("it is recording").posts(), expected);
    Ok(())
}

chr_solver! {
    mod mixed;
    include "tests/paper/specs/min.pl";
    program { follows(0, 1). follows(1, 2). follows(2, 0). follows(-1, -1). follows(3, 1). };
}

fn random_primitive(rng: &mut Rng, vars: &[Var<i64>]) -> Primitive {
    let [x, y, z] = std::array::from_fn(|_| vars[rng.usize(..vars.len())]);
    let constant = rng.i64(-3..=3);
    match rng.u8(..8) {
        0 => eq(x + y - z, constant),
        1 => eq(x - y, constant),
        2 => le(x + 2 * y, z + constant),
        3 => le(x, y + constant),
        4 => ne(x, y),
        5 => one_of(x, constant..=constant + 3),
        6 => le(x, constant),
        _ => ge(x, constant),
    }
}

fn random_post(rng: &mut Rng, vars: &[Var<i64>]) -> Posted<mixed::Constraint> {
    let [x, y, z] = std::array::from_fn(|_| vars[rng.usize(..vars.len())]);
    match rng.u8(..8) {
        0 => Posted::Constraint(mixed::min(x, y, z)),
        1 => Posted::Constraint(mixed::follows(x, y)),
        _ => Posted::Primitive(random_primitive(rng, vars)),
    }
}

fn post(s: &mut mixed::Solver, posted: &Posted<mixed::Constraint>) -> Result<(), Error> {
    match posted.clone() {
        Posted::Constraint(constraint) => s.post(constraint),
        Posted::Primitive(primitive) => s.post(primitive),
        other => unreachable!("{other:?} was not posted"),
    }
}

/// Asserts that some posts bring a blank solver to a state that `is_reached`, and that none is spare.
fn assert_minimal(
    blank: &mixed::Solver,
    posts: &[Posted<mixed::Constraint>],
    is_reached: impl Fn(&mut mixed::Solver) -> bool,
    context: &str,
) {
    let suffice_without = |left_out: Option<usize>| {
        let mut s = blank.clone();
        let mut others = posts.iter().enumerate().filter(|&(at, _)| Some(at) != left_out);
        others.all(|(_, posted)| post(&mut s, posted).is_ok()) && is_reached(&mut s)
    };
    assert!(suffice_without(None), "too few in {context}");
    for at in 0..posts.len() {
        assert!(!suffice_without(Some(at)), "post {at} is spare in {context}");
    }
}

#[test]
fn random_explanations_are_enough_and_have_no_spare_post() {
    let (mut failures, mut facts) = (0, 0);
    for seed in 0..300 {
        let (mut rng, mut blank) = (Rng::with_seed(seed), mixed::Solver::new());
        let vars: [Var<i64>; 6] = vars(&mut blank);
        let mut s = blank.clone();
        s.record();
        for _ in 0..16 {
            let posted = random_post(&mut rng, &vars);
            if post(&mut s, &posted) == Err(Error::Inconsistent) {
                let why = s.why_failed().expect("it is recording");
                let (last, others) = why.posts().split_last().expect("the post that failed");
                assert_eq!(*last, posted);
                let fails = |s: &mut _| post(s, last) == Err(Error::Inconsistent);
                assert_minimal(&blank, others, fails, &format!("seed {seed}: {why}"));
                failures += usize::from(others.len() > 1);
            }
            let fact = random_primitive(&mut rng, &vars);
            if let Some(why) = s.why(fact.clone()) {
                let follows = |s: &mut mixed::Solver| s.entails(fact.clone());
                assert_minimal(&blank, why.posts(), follows, &format!("seed {seed}: {why}"));
                facts += usize::from(why.posts().len() > 1);
            }
        }
    }
    assert!(failures > 200 && facts > 200, "only {failures} failures and {facts} facts");
}
