//! Rules with user-defined constraints on the right.

use chr_gen::prelude::*;

use crate::solvers::general::{RULES, and, min, neg, xor};
use crate::{assert_mined, assert_stored, fresh};

/// Asserts that fixing one argument of `xor` at 1 makes the other two complements.
fn xor_gives_neg(rule: &str, fixed: usize, [a, b]: [usize; 2]) -> Result<(), Error> {
    assert_mined(RULES, rule);
    let (mut s, vars @ [x, y, z]) = fresh();
    s.post(xor(x, y, z))?;
    s.post(eq(vars[fixed], 1))?;
    assert_stored(&s, &neg(vars[a], vars[b]));
    Ok(())
}

#[test]
fn xor_with_z_true_is_neg() -> Result<(), Error> {
    xor_gives_neg("xor(X, Y, 1) ==> neg(X, Y).", 2, [0, 1])
}

#[test]
fn xor_with_y_true_is_neg() -> Result<(), Error> {
    xor_gives_neg("xor(X, 1, Z) ==> neg(X, Z).", 1, [0, 2])
}

#[test]
fn xor_with_x_true_is_neg() -> Result<(), Error> {
    xor_gives_neg("xor(1, Y, Z) ==> neg(Y, Z).", 0, [1, 2])
}

#[test]
fn and_is_min() -> Result<(), Error> {
    assert_mined(RULES, "and(X, Y, Z) ==> min(X, Y, Z).");
    let (mut s, [x, y, z]) = fresh();
    s.post(and(x, y, z))?;
    assert_stored(&s, &min(x, y, z));
    Ok(())
}

#[test]
fn min_is_symmetric() -> Result<(), Error> {
    assert_mined(RULES, "min(X, Y, Z) ==> min(Y, X, Z).");
    let (mut s, [x, y, z]) = fresh();
    s.post(min(x, y, z))?;
    assert_stored(&s, &min(y, x, z));
    assert_eq!(s.store().count(), 2);
    Ok(())
}

#[test]
fn xor_is_symmetric() -> Result<(), Error> {
    assert_mined(RULES, "xor(X, Y, Z) ==> xor(Y, X, Z).");
    let (mut s, [x, y, z]) = fresh();
    s.post(xor(x, y, z))?;
    assert_stored(&s, &xor(y, x, z));
    assert_eq!(s.store().count(), 2);
    Ok(())
}
