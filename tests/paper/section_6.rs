//! The rules that earlier methods could not find.

use chr_gen::prelude::*;

use crate::solvers::automatic;
use crate::{assert_mined, fresh};

chr_solver! {
    mod singletons;
    include "tests/paper/specs/append.pl";
    base { append(X, Y, Z) };
    candidates { lhs: Z = [A]; rhs: X = [A], Y = [A] };
    options { splitting = true };
}

#[test]
fn appending_to_one_element_splits() -> Result<(), Error> {
    assert_mined(singletons::RULES, "append(X, Y, [A]) ==> (X = [A] ; Y = [A]).");
    let (mut s, [x, y]): (_, [Var<Term>; 2]) = fresh();
    s.post(singletons::append(x, y, Term::list([7])))?;
    let found = s.solutions(&[x, y]).splitting_rules_first();
    let firsts = found.map(|found| found.map(|it| it.value(x).to_string()));
    assert_eq!(firsts.collect::<Result<Vec<_>, _>>()?, ["[7]", "[]"]);
    Ok(())
}

#[test]
fn the_symmetry_of_min_needs_no_hint() {
    assert_mined(automatic::RULES, "min(X, Y, Z) ==> min(Y, X, Z).");
}

#[test]
fn appending_nothing_needs_no_hint() -> Result<(), Error> {
    let (mut s, [x, z]): (_, [Var<Term>; 2]) = fresh();
    s.post(automatic::append(x, Term::nil(), z))?;
    assert!(s.entails(eq(x, z)));
    Ok(())
}

#[test]
fn the_bounds_of_min_need_no_hint() -> Result<(), Error> {
    let (mut s, [x, y, z]) = fresh();
    s.post(automatic::min(x, y, z))?;
    assert!(s.entails(le(z, x)) && s.entails(le(z, y)));
    Ok(())
}
