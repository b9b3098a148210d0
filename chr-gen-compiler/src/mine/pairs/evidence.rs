//! What the common solutions of two calls agree on. The rows of tables prove it, and samples suggest it.

use std::collections::{BTreeMap, BTreeSet};

use super::sharing::{Classes, Sharing};
use crate::logic::{Term, VarId};
use crate::mine::samples::Samples;
use crate::theory::{Literal, Store};

/// How many rows can be compared for the price of one step.
const ROWS_PER_STEP: u64 = 8;

/// That a place is equal to an earlier one, as a variable, or to a constant.
pub type Equation = (usize, Term);

/// `None` if there is no common solution.
pub type Consequences = Option<Vec<Equation>>;

fn place(at: usize) -> Term {
    Term::Var(VarId(at as u32))
}

/// Each two places that are not shared.
fn unshared(arities: [usize; 2], sharing: &Sharing) -> Vec<(usize, usize)> {
    let classes = Classes::new(arities, sharing).0;
    let own = Vec::from_iter((0..classes.len()).filter(|&at| classes[at] == at));
    own.iter()
        .flat_map(|&b| own.iter().take_while(move |&&a| a < b).map(move |&a| (a, b)))
        .collect()
}

fn agreement<'a>(
    arities: [usize; 2],
    sharing: &Sharing,
    rows: impl Iterator<Item = [&'a Vec<Term>; 2]>,
    steps: &mut u64,
) -> Consequences {
    let value = |row: [&'a Vec<Term>; 2], at: usize| {
        row[0].get(at).unwrap_or_else(|| &row[1][at - arities[0]])
    };
    let mut rows = rows.peekable();
    let first = *rows.peek()?;
    let constants = (0..arities[0] + arities[1]).map(|at| (at, value(first, at).clone()));
    let mut left = Vec::from_iter(
        constants.chain(unshared(arities, sharing).into_iter().map(|(a, b)| (b, place(a)))),
    );
    for (row, count) in rows.zip(1..) {
        *steps += u64::from(count % ROWS_PER_STEP == 0);
        left.retain(|(at, other)| {
            value(row, *at)
                == if let Term::Var(var) = other { value(row, var.index()) } else { other }
        });
        if left.is_empty() {
            break;
        }
    }
    Some(left)
}

pub fn of_rows(
    [first, second]: [&[Vec<Term>]; 2],
    sharing: &Sharing,
    steps: &mut u64,
) -> Consequences {
    let mut by_key: BTreeMap<Vec<&Term>, Vec<&Vec<Term>>> = BTreeMap::new();
    second.iter().for_each(|row| {
        by_key.entry(sharing.iter().map(|it| &row[it.1]).collect()).or_default().push(row)
    });
    *steps += 1 + second.len() as u64 / ROWS_PER_STEP;
    let partners =
        |row: &Vec<Term>| by_key.get(&Vec::from_iter(sharing.iter().map(|it| &row[it.0]))).cloned();
    let joined = first
        .iter()
        .flat_map(|row| partners(row).into_iter().flatten().map(move |other| [row, other]));
    agreement([first[0].len(), second[0].len()], sharing, joined, steps)
}

/// What the two tables find one at a time, by arc consistency.
pub fn of_each_table(tables: [&[Vec<Term>]; 2], sharing: &Sharing) -> Consequences {
    let mut rows = tables.map(Vec::from_iter);
    let mut count = usize::MAX;
    while std::mem::replace(&mut count, rows[0].len() + rows[1].len()) != count {
        for (&(a, b), own) in sharing.iter().flat_map(|it| [(it, 0), (it, 1)]) {
            let values = BTreeSet::from_iter(rows[1 - own].iter().map(|&row| &row[[b, a][own]]));
            rows[own].retain(|row| values.contains(&row[[a, b][own]]));
        }
    }
    let arities = tables.map(|it| it[0].len());
    let (first, second) = (*rows[0].first()?, *rows[1].first()?);
    let each =
        rows[0].iter().map(|&row| [row, second]).chain(rows[1].iter().map(|&row| [first, row]));
    agreement(arities, &Vec::new(), each, &mut 0)
}

/// The stores in which an answer of each call holds, with each place as a variable. Small ones come first.
pub fn joined<'a>(
    [first, second]: [&'a Samples; 2],
    sharing: &'a Sharing,
    steps: &'a mut u64,
) -> impl Iterator<Item = Store> + 'a {
    let (places, width) =
        (Term::variables(first.kinds.len() + second.kinds.len()), first.kinds.len());
    let shared: (Vec<Term>, Vec<Term>) =
        sharing.iter().map(|&(a, b)| (place(a), place(width + b))).unzip();
    let mut pairs = Vec::from_iter(
        (0..first.answers.len()).flat_map(|a| (0..second.answers.len()).map(move |b| (a, b))),
    );
    pairs.sort_by_key(|&(a, b)| (a + b, a == b));
    pairs.into_iter().filter_map(move |(a, b)| {
        let (left, right) = (&first.answers[a], &second.answers[b]);
        sharing.iter().all(|&(a, b)| may_unify(&left.terms[a], &right.terms[b])).then_some(())?;
        *steps += 1;
        let mut store = Store::new(places.len());
        store.equate(&shared.0, &shared.1);
        store.assume(&places[..width], left).and_then(|_| store.assume(&places[width..], right))?;
        store.may_hold().then_some(store)
    })
}

/// Whether two terms have the same symbols wherever neither has a variable.
fn may_unify(a: &Term, b: &Term) -> bool {
    match (a, b) {
        (Term::Var(_), _) | (_, Term::Var(_)) => true,
        (Term::Compound(f, left), Term::Compound(g, right)) => {
            f == g
                && left.len() == right.len()
                && left.iter().zip(&**right).all(|(a, b)| may_unify(a, b))
        }
        _ => a == b,
    }
}

pub fn of_samples(samples: [&Samples; 2], sharing: &Sharing, steps: &mut u64) -> Consequences {
    let kinds = Vec::from_iter(samples.iter().flat_map(|it| &it.kinds));
    let mut left = unshared(samples.map(|it| it.kinds.len()), sharing);
    left.retain(|&(a, b)| kinds[a].is_like(kinds[b]));
    let mut stores = joined(samples, sharing, steps).peekable();
    stores.peek()?;
    while !left.is_empty()
        && let Some(store) = stores.next()
    {
        left.retain(|&(a, b)| {
            let (a, b) = (place(a), place(b));
            store.resolve(&a) == store.resolve(&b) || store.entails_literal(&Literal::Eq(a, b))
        });
    }
    Some(left.into_iter().map(|(a, b)| (b, place(a))).collect())
}
