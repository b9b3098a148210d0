//! Simplification rules.

use chr_gen::prelude::*;

use crate::solvers::lists::{RULES, append};
use crate::{assert_mined, assert_solved, fresh, rules};

#[test]
fn appending_to_nothing_simplifies() -> Result<(), Error> {
    assert_mined(RULES, "append([], Y, Z) <=> Y = Z.");
    let (mut s, [x, y, z]): (_, [Var<Term>; 3]) = fresh();
    s.post(append(x, y, z))?;
    s.post(eq(x, Term::nil()))?;
    assert!(s.entails(eq(y, z)));
    assert_solved(&s);
    Ok(())
}

chr_solver! {
    /// Listing the base as a candidate invites `append(X, Y, Z), X = [] <=> append(X, Y, Z), Y = Z`.
    mod tempted;
    include "tests/paper/specs/append.pl";
    base { append(X, Y, Z) };
    candidates { lhs: X = [], Y = Z; rhs: X = [], Y = Z, append(X, Y, Z) };
}

#[test]
fn no_simplification_keeps_the_base() {
    assert_mined(tempted::RULES, "append([], Y, Z) <=> Y = Z.");
    for rule in [RULES, tempted::RULES].into_iter().flat_map(rules) {
        assert!(rule.split_once("<=>").is_none_or(|(_, rhs)| !rhs.contains("append")), "{rule}");
    }
}

#[test]
fn appending_nothing_does_not_simplify_since_the_first_may_be_no_list() -> Result<(), Error> {
    assert_mined(RULES, "append(X, [], Z) ==> X = Z.");
    let (mut s, [x, z]): (_, [Var<Term>; 2]) = fresh();
    s.post(append(x, Term::nil(), z))?;
    s.post(eq(x, Term::cons(1, Term::atom("a"))))?;
    assert!(s.solutions(&[z]).next().transpose()?.is_none());
    Ok(())
}

chr_solver! {
    /// Read literally, the transformation makes `min(X, Y, Z) <=> min(Y, X, Z)`.
    mod symmetric;
    include "tests/paper/specs/min.pl";
    base { min(X, Y, Z) };
    candidates { rhs: min(Y, X, Z) };
}

#[test]
fn a_symmetry_stays_a_propagation_rule() {
    assert_eq!(rules(symmetric::RULES), ["min(X, Y, Z) ==> min(Y, X, Z)."]);
}
