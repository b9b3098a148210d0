//! Primitive propagation rules and splitting rules.

use chr_gen::prelude::*;

use crate::solvers::{conjunction, lists, primitive};
use crate::{assert_mined, fresh, rules};

#[test]
fn part_1_min_is_y_if_y_is_at_most_x() -> Result<(), Error> {
    let (mut s, [x, y, z]) = fresh();
    s.post(primitive::min(x, y, z))?;
    s.post(le(y, x))?;
    assert!(s.entails(eq(z, y)));
    assert_eq!(s.store().count(), 1);
    Ok(())
}

/// Asserts that `append` derives the second primitive of `rule` once it is given the first.
fn append_derives(rule: fn([Var<Term>; 3]) -> [chr_gen::Primitive; 2]) -> Result<(), Error> {
    let (mut s, vars @ [x, y, z]) = fresh();
    let [given, derived] = rule(vars);
    s.post(lists::append(x, y, z))?;
    assert!(!s.entails(derived.clone()));
    s.post(given)?;
    assert!(s.entails(derived), "{s}");
    Ok(())
}

#[test]
fn part_2_appending_nothing_gives_the_first_list() -> Result<(), Error> {
    append_derives(|[x, y, z]| [eq(y, Term::nil()), eq(x, z)])
}

#[test]
fn part_2_only_appending_nothing_gives_the_first_list() -> Result<(), Error> {
    append_derives(|[x, y, z]| [eq(x, z), eq(y, Term::nil())])
}

#[test]
fn part_2_appending_something_gives_another_list() -> Result<(), Error> {
    append_derives(|[x, y, z]| [ne(y, Term::nil()), ne(x, z)])
}

#[test]
fn part_2_appending_to_something_gives_something() -> Result<(), Error> {
    append_derives(|[x, _, z]| [ne(x, Term::nil()), ne(z, Term::nil())])
}

chr_solver! {
    mod redundant;
    program { p(a). p(b). q(a). q(c). r(a). r(b). r(c). s(a, a). };
    base { p(X) };
    candidates { lhs: q(X); rhs: r(X) };
    base { s(X, Y) };
    candidates { rhs: X = Y, X = a, Y = a };
    options { simplify = false };
}

#[test]
fn part_3_redundant_rules_and_conclusions_are_removed() {
    assert_eq!(rules(redundant::RULES), ["p(X) ==> r(X).", "s(X, Y) ==> X = a, Y = a."]);
}

#[test]
fn part_3_y_is_greater_if_it_is_not_the_min() -> Result<(), Error> {
    let (mut s, [x, y, z]) = fresh();
    s.post(primitive::min(x, y, z))?;
    s.post(ne(z, y))?;
    assert!(s.entails(gt(y, x)));
    Ok(())
}

#[test]
fn part_4_a_false_conjunction_splits() -> Result<(), Error> {
    assert_mined(conjunction::RULES, "and(X, Y, 0) ==> (X = 0 ; Y = 0).");
    let (mut s, [x, y]) = fresh();
    s.post(conjunction::and(x, y, 0))?;
    assert_eq!((s.value(x), s.value(y)), (None, None));
    let found = s.solutions(&[x, y]).splitting_rules_first();
    let found = found.map(|found| found.map(|it| [it.value(x), it.value(y)]));
    let mut found = found.collect::<Result<Vec<_>, _>>()?;
    found.sort_unstable();
    assert_eq!(found, [[0, 0], [0, 1], [1, 0]]);
    Ok(())
}

#[test]
fn part_4_min_splits() {
    assert_mined(primitive::RULES, "min(X, Y, Z) ==> (Z = X ; Z = Y).");
}

#[test]
fn part_4_no_rule_splits_where_one_propagates() {
    let splitting = rules(conjunction::RULES).into_iter().filter(|rule| rule.contains(';'));
    for rule in splitting {
        let solved = ["and(0, ", ", 0, Z)", ", 1) "];
        assert!(!solved.iter().any(|head| rule.contains(head)), "{rule}");
    }
}
