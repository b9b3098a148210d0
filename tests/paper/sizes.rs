//! Rule sets are no larger than the known ones, and as strong.

use std::collections::BTreeSet;

use chr_gen::prelude::*;
use chr_gen::{Program, Solver};

use crate::{fresh, rules};

/// Every list of `N` integers below `bound`.
fn tuples<const N: usize>(bound: i64) -> impl Iterator<Item = [i64; N]> {
    (0..bound.pow(N as u32))
        .map(move |code| std::array::from_fn(|at| code / bound.pow(at as u32) % bound))
}

fn adder_rows() -> Vec<[i64; 5]> {
    tuples(2).filter(|[a, b, c, sum, carry]| a + b + c == sum + 2 * carry).collect()
}

chr_solver! { mod adder; include "tests/paper/specs/adder.chrgen"; options { simplify = false } }
chr_solver! { mod simplifying_adder; include "tests/paper/specs/adder.chrgen" }

#[test]
fn the_full_adder_needs_no_more_rules_than_the_published_solver() {
    assert!(rules(adder::RULES).len() <= 28, "{}", adder::RULES);
}

/// Each argument is 0, 1 or the unknown numbered from 2 in order of first occurrence.
fn ways_to_fix_or_alias() -> Vec<[i64; 5]> {
    let is_in_order =
        |way: &[i64; 5]| (0..5).all(|at| way[at] <= way[..at].iter().fold(1, |a, &b| a.max(b)) + 1);
    tuples(7).filter(is_in_order).collect()
}

fn derives_every_equality<C: Program>(adder: fn([Var<i64>; 5]) -> C) {
    let ways = ways_to_fix_or_alias();
    assert_eq!(ways.len(), 674);
    for way in ways {
        let (mut s, vars) = fresh();
        // The constants stand beside the arguments, as two more columns.
        let columns = |row: &[i64; 5]| [&[0, 1], &row[..]].concat();
        let sides: Vec<Term> =
            [0, 1].map(Term::int).into_iter().chain(vars.map(Term::from)).collect();
        let pairs = || tuples(7).map(|pair: [i64; 2]| pair.map(|at| at as usize));
        let given: Vec<_> =
            pairs().filter(|&[a, b]| columns(&way)[a] == columns(&way)[b]).collect();
        let mut rows: Vec<_> = adder_rows().iter().map(columns).collect();
        rows.retain(|row| given.iter().all(|&[a, b]| row[a] == row[b]));
        s.post(adder(vars)).unwrap();
        let outcome = given.iter().try_for_each(|&[a, b]| s.post(eq(&sides[a], &sides[b])));
        assert_eq!(outcome.err(), rows.is_empty().then_some(Error::Inconsistent), "{way:?}");
        for [a, b] in pairs().filter(|_| !rows.is_empty()) {
            let is_implied = rows.iter().all(|row| row[a] == row[b]);
            assert_eq!(s.entails(eq(&sides[a], &sides[b])), is_implied, "{way:?}: {a} and {b}");
        }
    }
}

#[test]
fn the_full_adder_derives_every_equality_by_propagation() {
    derives_every_equality(|[a, b, c, sum, carry]| adder::adder(a, b, c, sum, carry));
}

#[test]
fn the_full_adder_derives_every_equality_with_simplification() {
    derives_every_equality(|[a, b, c, sum, carry]| simplifying_adder::adder(a, b, c, sum, carry));
}

/// Asserts that there are `minimal` left-hand sides of minimal rules `V = c, … ==> W != d`, that no
/// more rules were mined, and that the solver removes exactly the values that those rules do.
fn matches_the_minimal_rules<C: Program, const N: usize>(
    minimal: usize,
    listing: &str,
    constraint: fn([Var<i64>; N]) -> C,
    rows: &[[i64; N]],
) {
    let free = rows.iter().flatten().max().unwrap() + 1;
    let left = |fixed: [i64; N]| -> BTreeSet<(usize, i64)> {
        let fits = |row: &&[i64; N]| (0..N).all(|at| fixed[at] == free || fixed[at] == row[at]);
        rows.iter().filter(fits).flat_map(|row| row.iter().copied().enumerate()).collect()
    };
    let mut count = 0;
    for fixed in tuples::<N>(free + 1) {
        let (mut s, vars): (Solver<C>, _) = fresh();
        let (bound, open): (Vec<_>, Vec<_>) = (0..N).partition(|&at| fixed[at] != free);
        s.post(constraint(vars)).unwrap();
        let outcome = bound.iter().try_for_each(|&at| s.post(eq(vars[at], fixed[at])));
        let supported = left(fixed);
        assert_eq!(outcome.err(), supported.is_empty().then_some(Error::Inconsistent), "{fixed:?}");
        if outcome.is_ok() {
            let kept = (0..N).flat_map(|at| s.values(vars[at]).unwrap().map(move |it| (at, it)));
            assert_eq!(kept.collect::<BTreeSet<_>>(), supported, "{fixed:?}");
            let freed = |&at: &usize| {
                left(std::array::from_fn(|it| if it == at { free } else { fixed[it] }))
            };
            let weaker: Vec<_> = bound.iter().map(freed).collect();
            let is_new =
                |it| !supported.contains(&it) && weaker.iter().all(|left| left.contains(&it));
            count += usize::from(open.iter().any(|&at| (0..free).any(|value| is_new((at, value)))));
        }
    }
    assert_eq!(count, minimal);
    println!("{} rules for {minimal} minimal ones", rules(listing).len());
    assert!(rules(listing).len() <= minimal, "{listing}");
}

chr_solver! {
    mod conjunction;
    include "tests/paper/specs/gates.pl";
    base { and(X, Y, Z) };
    candidates {
        lhs: X = 0, Y = 0, Z = 0, X = 1, Y = 1, Z = 1;
        rhs: X != 0, Y != 0, Z != 0, X != 1, Y != 1, Z != 1
    };
}

#[test]
fn and_has_at_most_6_rules() {
    let rows: Vec<_> = tuples(2).filter(|[x, y, z]| x & y == *z).collect();
    matches_the_minimal_rules(6, conjunction::RULES, |[x, y, z]| conjunction::and(x, y, z), &rows);
}

chr_solver! {
    /// 2 is the unknown truth value.
    mod kleene;
    program {
        equivalent(0, 0, 1). equivalent(0, 1, 0). equivalent(0, 2, 2).
        equivalent(1, 0, 0). equivalent(1, 1, 1). equivalent(1, 2, 2).
        equivalent(2, 0, 2). equivalent(2, 1, 2). equivalent(2, 2, 2).
    };
    base { equivalent(X, Y, Z) };
    candidates {
        lhs: X = 0, Y = 0, Z = 0, X = 1, Y = 1, Z = 1, X = 2, Y = 2, Z = 2;
        rhs: X != 0, Y != 0, Z != 0, X != 1, Y != 1, Z != 1, X != 2, Y != 2, Z != 2
    };
}

#[test]
fn kleenes_equivalence_has_at_most_20_rules() {
    let row = |[x, y]: [i64; 2]| [x, y, if x.max(y) == 2 { 2 } else { (x == y).into() }];
    let rows: Vec<_> = tuples(3).map(row).collect();
    matches_the_minimal_rules(20, kleene::RULES, |[x, y, z]| kleene::equivalent(x, y, z), &rows);
}

chr_solver! {
    mod pruning_adder;
    include "tests/paper/specs/adder.pl";
    base { adder(A, B, C, S, O) };
    candidates {
        lhs: A = 0, B = 0, C = 0, S = 0, O = 0, A = 1, B = 1, C = 1, S = 1, O = 1;
        rhs: A != 0, B != 0, C != 0, S != 0, O != 0, A != 1, B != 1, C != 1, S != 1, O != 1
    };
}

#[test]
fn the_full_adder_has_at_most_52_rules() {
    let adder = |[a, b, c, sum, carry]: [Var<i64>; 5]| pruning_adder::adder(a, b, c, sum, carry);
    matches_the_minimal_rules(52, pruning_adder::RULES, adder, &adder_rows());
}

chr_solver! { mod allen; include "tests/paper/specs/allen.chrgen" }

/// Numbered as in the spec.
fn allen_relation([a, b]: [i64; 2], [c, d]: [i64; 2]) -> i64 {
    match () {
        () if b <= c => (b == c).into(),
        () if d <= a => 11 + i64::from(d < a),
        () => [[2, 7, 8], [3, 6, 9], [4, 5, 10]][(a.cmp(&c) as i8 + 1) as usize]
            [(b.cmp(&d) as i8 + 1) as usize],
    }
}

#[test]
fn allens_composition_has_at_most_498_rules() {
    let intervals: Vec<[i64; 2]> = tuples(6).filter(|[start, end]| start < end).collect();
    let row = |three: [i64; 3]| {
        let [i, j, k] = three.map(|at| intervals[at as usize]);
        [allen_relation(i, j), allen_relation(j, k), allen_relation(i, k)]
    };
    let rows = Vec::from_iter(tuples(intervals.len() as i64).map(row).collect::<BTreeSet<_>>());
    assert_eq!(rows.len(), 409);
    matches_the_minimal_rules(498, allen::RULES, |[r, s, t]| allen::compose(r, s, t), &rows);
}
