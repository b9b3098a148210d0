//! The introduction's solver for `min`.

use chr_gen::prelude::*;

use crate::solvers::minimum::{RULES, min};
use crate::{assert_solved, fresh, rules};

#[test]
fn min_simplifies_to_y_if_y_is_at_most_x() -> Result<(), Error> {
    let (mut s, [x, y, z]) = fresh();
    s.post(min(x, y, z))?;
    s.post(le(y, x))?;
    assert!(s.entails(eq(z, y)) && !s.entails(eq(z, x)));
    assert_solved(&s);
    Ok(())
}

#[test]
fn min_simplifies_to_x_if_x_is_at_most_y() -> Result<(), Error> {
    let (mut s, [x, y, z]) = fresh();
    s.post(min(x, y, z))?;
    s.post(le(x, y))?;
    assert!(s.entails(eq(z, x)) && !s.entails(eq(z, y)));
    assert_solved(&s);
    Ok(())
}

#[test]
fn min_is_at_most_both() -> Result<(), Error> {
    let (mut s, [x, y, z]) = fresh();
    s.post(min(x, y, z))?;
    assert!(s.entails(le(z, x)) && s.entails(le(z, y)) && !s.entails(le(x, y)));
    Ok(())
}

#[test]
fn those_three_rules_are_all_that_is_mined() {
    let printed = [
        "min(X, Y, Z) <=> X <= Y | Z = X.",
        "min(X, Y, Z) <=> Y <= X | Z = Y.",
        "min(X, Y, Z) ==> Z <= X, Z <= Y.",
    ];
    assert_eq!(rules(RULES), printed);
}
