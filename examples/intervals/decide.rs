//! Deciding a network. Each pair of nodes is a variable, and each triangle a `compose`.

use std::cmp::Ordering;

use chr_gen::Solver;
use chr_gen::prelude::*;

use crate::calculus::Calculus;
use crate::network::Network;

pub fn is_consistent<R: Calculus>(network: &Network<R>) -> Result<bool, Error> {
    let mut s = Solver::new();
    match post(&mut s, network) {
        Ok(pairs) => Ok(s.search(&pairs).first()?.is_some()),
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
