//! Deciding a network. Each pair of nodes is a variable, and each triangle a `compose`.
//!
//! `Solver::solutions` would decide it too, by trying base relations one at a time. This search is
//! built on `checkpoint` and `rollback` instead, and splits a pair's relations only until they are
//! tractable, which takes far fewer choices.

use std::cmp::Ordering;

use chr_gen::Solver;
use chr_gen::prelude::*;

use crate::calculus::Calculus;
use crate::network::Network;

pub fn is_consistent<R: Calculus>(network: &Network<R>) -> Result<bool, Error> {
    let mut s = Solver::new();
    match post(&mut s, network) {
        Ok(pairs) => search(&mut s, &pairs),
        Err(Error::Inconsistent) => Ok(false),
        Err(error) => Err(error),
    }
}

/// Posts a network, and returns the variable of each pair.
pub fn post<R: Calculus>(
    s: &mut Solver<R::Constraint>,
    network: &Network<R>,
) -> Result<Vec<Var<R>>, Error> {
    // `to[j][i]` is the relation of `i` to `j`, for `i < j`.
    let to: Vec<Vec<Var<R>>> =
        (0..network.nodes).map(|j| (0..j).map(|_| s.var()).collect()).collect();
    for &(i, j, ref allowed) in &network.edges {
        let relation = s.var::<R>();
        s.post(one_of(relation, allowed))?;
        match i.cmp(&j) {
            Ordering::Less => s.post(eq(relation, to[j][i]))?,
            Ordering::Greater => s.post(R::converse(relation, to[i][j]))?,
            Ordering::Equal => s.post(one_of(relation, [R::IDENTITY]))?,
        }
    }
    for k in 0..network.nodes {
        for j in 0..k {
            (0..j).try_for_each(|i| s.post(R::compose(to[j][i], to[k][j], to[k][i])))?;
        }
    }
    Ok(to.concat())
}

fn search<R: Calculus>(s: &mut Solver<R::Constraint>, pairs: &[Var<R>]) -> Result<bool, Error> {
    let mut failures = vec![0; pairs.len()];
    let mut untried = Vec::new();
    while let Some((pair, set)) = most_pressing(s, pairs, &failures) {
        let (mark, part) = (s.checkpoint(), tractable_part(&set));
        untried.push((mark, pair, none_of(pairs[pair], &part)));
        untried.push((mark, pair, one_of(pairs[pair], &part)));
        loop {
            let Some((mark, pair, choice)) = untried.pop() else { return Ok(false) };
            s.rollback(mark);
            match s.post(choice) {
                Ok(()) => break,
                Err(Error::Inconsistent) => failures[pair] += 1,
                Err(error) => return Err(error),
            }
        }
    }
    Ok(true)
}

/// Of the pairs that are not yet tractable, one with few relations left that has often failed.
fn most_pressing<R: Calculus>(
    s: &Solver<R::Constraint>,
    pairs: &[Var<R>],
    failures: &[u32],
) -> Option<(usize, Vec<R>)> {
    let sets = pairs.iter().map(|&pair| Vec::from_iter(s.values(pair).into_iter().flatten()));
    let ease = |(pair, set): &(usize, Vec<R>)| set.len() as f64 / f64::from(1 + failures[*pair]);
    let hard = sets.enumerate().filter(|(_, set)| !R::is_tractable(set));
    hard.min_by(|a, b| ease(a).total_cmp(&ease(b)))
}

/// A largest tractable subset.
fn tractable_part<R: Calculus>(set: &[R]) -> Vec<R> {
    subsets(set).filter(|part| R::is_tractable(part)).max_by_key(Vec::len).unwrap_or_default()
}

pub fn subsets<R: Copy>(set: &[R]) -> impl Iterator<Item = Vec<R>> {
    let chosen = |bits: usize| (0..set.len()).filter(move |at| bits >> at & 1 == 1);
    (0..1 << set.len()).map(move |bits| chosen(bits).map(|at| set[at]).collect())
}
