//! The encoding into CHR.

use chr_gen::prelude::*;

use crate::solvers::{conjunction, minimum};
use crate::{assert_mined, assert_solved, fresh};

#[test]
fn an_equation_on_the_left_is_substituted() -> Result<(), Error> {
    assert_mined(conjunction::RULES, "and(X, Y, 1) <=> X = 1, Y = 1.");
    let (mut s, [x, y, z]) = fresh();
    s.post(conjunction::and(x, y, z))?;
    assert_eq!(s.value(z), None);
    s.post(eq(z, 1))?;
    assert_eq!((s.value(x), s.value(y)), (Some(1), Some(1)));
    assert_solved(&s);
    Ok(())
}

#[test]
fn any_other_primitive_on_the_left_becomes_the_guard() {
    assert_mined(minimum::RULES, "min(X, Y, Z) <=> X <= Y | Z = X.");
}
