//! Saying why.

use chr_gen::Posted;
use chr_gen::prelude::*;

use crate::specs::{gates, minimum};
use crate::vars;

#[test]
fn a_failure_is_explained_by_just_the_posts_that_it_needs() -> Result<(), Error> {
    let mut s = minimum::Solver::new();
    s.record();
    let [x, y, z, w] = ["x", "y", "z", "w"].map(|name| s.named_var::<i64>(name));
    s.post(le(w, 9))?;
    s.post(minimum::min(x, y, z))?;
    s.post(le(w, y))?;
    s.post(one_of(x, 1..=4))?;
    assert!(s.why_failed().is_none());
    assert_eq!(s.post(gt(z, 5)), Err(Error::Inconsistent));
    let expected = "these cannot all hold:
  min(x, y, z)
  x in 1..=4
  z > 5
by:
  min(X, Y, Z) ==> Z <= X, Z <= Y.";
    assert_eq!(s.why_failed().expect("it is recording").to_string(), expected);
    Ok(())
}

#[test]
fn a_fact_is_explained_through_table_rules_and_after_a_rollback() -> Result<(), Error> {
    let mut s = gates::Solver::new();
    let [a, b, c, d] = vars(&mut s);
    s.post(gates::neg(a, b))?;
    assert!(s.why(le(a, 1)).is_none());
    s.record();
    let mark = s.checkpoint();
    s.post(eq(c, 0))?;
    s.rollback(mark);
    s.post(gates::and(b, d, c))?;
    s.post(eq(d, 1))?;
    s.post(eq(a, 1))?;
    let why = s.why(eq(c, 0)).expect("it is entailed");
    assert_eq!(why.posts(), [Posted::Constraint(gates::and(b, d, c)), Posted::Primitive(eq(a, 1))]);
    assert_eq!(why.rules().iter().map(|rule| &rule[..4]).collect::<Vec<_>>(), ["and(", "neg("]);
    assert!(s.why(eq(c, 1)).is_none());
    Ok(())
}
