//! Posting, asking and reading.

use chr_gen::prelude::*;
use chr_gen::{Operand, TermView};

use crate::specs::colours::{self, Colour};
use crate::specs::{gates, lists, minimum};
use crate::{solve, store, vars};

#[test]
fn a_solver_propagates_and_then_searches() -> Result<(), Error> {
    let mut s = minimum::Solver::new();
    let [x, y, z] = vars(&mut s);
    s.post(minimum::min(x, y, z))?;
    assert!(s.entails(le(z, x)));
    s.post(le(x, y))?;
    s.post(eq(x, 3))?;
    assert_eq!(s.value(z), Some(3));
    s.post(one_of(y, 0..=5))?;
    assert_eq!(solve(&mut s, &[x, y, z])?, [[3, 3, 3], [3, 4, 3], [3, 5, 3]]);
    Ok(())
}

#[test]
fn domains_and_bounds_can_be_read() -> Result<(), Error> {
    let mut s = minimum::Solver::new();
    let [x, y]: [Var<i64>; 2] = vars(&mut s);
    assert!(s.values(x).is_none());
    s.post(ge(x, 2))?;
    assert_eq!(s.bounds(x), (Some(2), None));
    s.post(one_of(x, ..6))?;
    s.post(ne(x, 4))?;
    assert_eq!(s.values(x).map(Vec::from_iter), Some(vec![2, 3, 5]));
    s.post(one_of(y, i64::MIN..=i64::MAX))?;
    assert_eq!(s.values(y).and_then(|mut values| values.next()), Some(i64::MIN));
    s.post(one_of(y, vec![9, 7, 8]))?;
    s.post(none_of(y, &[8][..]))?;
    assert_eq!(s.values(y).map(Vec::from_iter), Some(vec![7, 9]));
    Ok(())
}

#[test]
fn enumerations_are_rust_enums_in_their_declared_order() -> Result<(), Error> {
    let mut s = colours::Solver::new();
    let [a, b, free]: [Var<Colour>; 3] = vars(&mut s);
    s.post(colours::next(a, b))?;
    s.post(ne(b, Colour::Blue))?;
    assert_eq!(s.values(a).map(Vec::from_iter), Some(vec![Colour::Red, Colour::Blue]));
    assert_eq!(solve(&mut s, &[free])?.concat(), Colour::ALL);
    assert_eq!(
        solve(&mut s, &[b, a])?,
        [[Colour::Red, Colour::Blue], [Colour::Green, Colour::Red]]
    );
    assert_eq!(Colour::Green.to_string(), "green");
    Ok(())
}

#[test]
fn variables_of_mixed_sorts_are_searched_as_terms() -> Result<(), Error> {
    let mut s = colours::Solver::new();
    let (colour, size) = (s.var::<Colour>(), s.var::<i64>());
    s.post(colours::next(colour, Colour::Red))?;
    s.post(one_of(size, [2, 1]))?;
    let found = s.solutions(&[colour.as_term(), size.as_term()]).collect::<Result<Vec<_>, _>>()?;
    let found: Vec<_> = found.iter().map(|it| (it.value(colour), it.value(size))).collect();
    assert_eq!(found, [(Colour::Blue, 1), (Colour::Blue, 2)]);
    Ok(())
}

#[test]
fn the_store_holds_each_constraint_once_and_can_be_matched_on() -> Result<(), Error> {
    let mut s = gates::Solver::new();
    let [x, y] = vars(&mut s);
    s.post(gates::and(x, y, 0))?;
    s.post(gates::and(x, y, 0))?;
    let expected = gates::Constraint::And(Operand::Var(x), Operand::Var(y), Operand::Value(0));
    assert_eq!(s.store().collect::<Vec<_>>(), [expected]);
    s.post(eq(x, 0))?;
    assert_eq!(store(&s), [""; 0]);
    Ok(())
}

#[test]
fn terms_are_built_printed_and_taken_apart() {
    let term = Term::compound("f", [Term::list([1, 2]), Term::cons(Term::atom("it's"), 7)]);
    assert_eq!(term.to_string(), r"f([1, 2], ['it\'s'|7])");
    assert_eq!(Term::list([Term::nil(), Term::atom("[]\0")]).to_string(), "[[], '[]']");
    let TermView::Compound("f", [list, improper]) = term.view() else { panic!("{term}") };
    assert_eq!(list.as_list(), Some(vec![Term::int(1), Term::int(2)]));
    assert_eq!(improper.as_list(), None);
    assert_eq!(Term::compound("a", [0; 0]), Term::atom("a"));
    assert_eq!(Term::atom("[]"), Term::nil());
}

#[test]
fn a_partly_known_term_resolves_but_has_no_value() -> Result<(), Error> {
    let mut s = lists::Solver::new();
    let [list, tail]: [Var<Term>; 2] = vars(&mut s);
    s.post(eq(list, Term::cons(1, tail)))?;
    assert_eq!((s.value(list), s.resolve(list)), (None, Term::cons(1, tail)));
    assert_eq!(s.post(eq(tail, Term::cons(0, list))), Err(Error::Inconsistent));
    s.post(eq(tail, Term::nil()))?;
    assert_eq!(s.value(list), Some(Term::list([1])));
    Ok(())
}

#[test]
fn a_solver_displays_its_state() -> Result<(), Error> {
    let mut s = minimum::Solver::new();
    let [x, y, z, w] = ["X", "Y", "Z", "W"].map(|name| s.named_var::<i64>(name));
    s.post(minimum::min(x, y, z))?;
    s.post(one_of(x, 1..=9))?;
    s.post(eq(w, 4))?;
    assert_eq!(s.to_string(), "min(X, Y, Z)\nX in 1..=9\nZ in ..=9\nW = 4\nZ <= X\nZ <= Y\n");
    Ok(())
}

#[test]
fn each_kind_of_trouble_has_its_own_error() -> Result<(), Error> {
    let mut s = minimum::Solver::new();
    let [x, y]: [Var<i64>; 2] = vars(&mut s);
    assert_eq!(s.post(eq(x, Term::atom("a"))), Err(Error::NotAnInteger));
    assert_eq!(s.post(gt(x, i64::MAX)), Err(Error::Overflow));
    s.post(eq(y, x + 1))?;
    assert_eq!(s.post(eq(x, i64::MAX)), Err(Error::Overflow));
    assert_eq!(solve(&mut s, &[x]), Err(Error::Unbounded));
    s.post(eq(x, i64::MAX - 1))?;
    assert_eq!(s.value(y), Some(i64::MAX));
    Ok(())
}

#[test]
fn a_solver_can_be_cloned_and_sent_to_a_thread() -> Result<(), Error> {
    let mut s = gates::Solver::new();
    let [x, y] = vars(&mut s);
    s.post(gates::neg(x, y))?;
    let mut copy = s.clone();
    let theirs = std::thread::spawn(move || copy.post(eq(x, 0)).map(|()| copy.value(y)));
    assert_eq!(theirs.join().expect("no panic")?, Some(1));
    assert_eq!(s.value(y), None);
    Ok(())
}

#[test]
fn a_resolved_term_displays_its_variables_under_their_names() {
    let mut s = crate::specs::lists::Solver::new();
    let (alpha, other): (Var<Term>, Var<Term>) = (s.named_var("alpha"), s.var());
    let term = Term::compound("pair", [alpha, other]);
    assert_eq!(s.resolve(&term).to_string(), "pair(alpha, _1)");
    assert_eq!(s.resolve(&term), term);
}
