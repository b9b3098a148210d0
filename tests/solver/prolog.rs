//! Prolog files keep Prolog's meanings.

use chr_gen::Operand;
use chr_gen::prelude::*;

use crate::{solve, store, vars};

chr_solver! { mod rules; include "tests/solver/prolog/rules.chr" }
chr_solver! { mod helpers; include "tests/solver/prolog/helpers.chr" }
chr_solver! { mod sorting; include "tests/solver/prolog/order.pl"; options { allow = no_rules } }

fn atom(name: &str) -> Term {
    Term::atom(name)
}

fn apply(name: &str, a: impl Into<Term>, b: impl Into<Term>) -> Term {
    Term::compound(name, [a.into(), b.into()])
}

fn value(term: impl Into<Term>) -> Result<Option<i64>, Error> {
    let mut s = rules::Solver::new();
    let result = s.var();
    s.post(rules::value(term, result)).map(|()| s.value(result))
}

#[test]
fn arithmetic_evaluates_a_term_that_arrives_in_a_variable() -> Result<(), Error> {
    let mut s = rules::Solver::new();
    let [sum, next]: [Var<i64>; 2] = vars(&mut s);
    s.post(rules::fuel(3))?;
    s.post(rules::even(apply("*", 3, 2)))?;
    s.post(rules::sum(sum))?;
    s.post(rules::next(apply("-", 3, 1), next))?;
    assert_eq!(store(&s), ["lap", "lap", "lap"]);
    assert_eq!((s.value(sum), s.value(next)), (Some(6), Some(3)));
    let names = ["+", "-", "*", "//", "div", "mod", "rem", "min", "max"];
    let expected = [-5, -9, -14, -3, -4, 1, -1, -7, 2];
    assert_eq!(names.map(|name| value(apply(name, -7, 2))), expected.map(|it| Ok(Some(it))));
    let values = ["+", "-", "abs", "sign"].map(|name| value(Term::compound(name, [-7])));
    assert_eq!(values, [-7, 7, 7, -1].map(|it| Ok(Some(it))));
    assert_eq!(value(apply("//", 1, 0)), Err(Error::DivisionByZero));
    assert_eq!(value(apply("+", i64::MAX, 1)), Err(Error::Overflow));
    assert_eq!(value(apply("f", 1, 1)), Err(Error::NotAnInteger));
    Ok(())
}

#[test]
fn a_term_to_evaluate_may_be_deep_or_share_its_parts() -> Result<(), Error> {
    let deep = (0..200_000).fold(Term::from(0), |sum, _| apply("+", sum, 1));
    assert_eq!(value(deep), Ok(Some(200_000)));
    let mut s = rules::Solver::new();
    let power: Var<i64> = s.var();
    s.post(rules::double(62, 1, power))?;
    assert_eq!(s.value(power), Some(1 << 62));
    Ok(())
}

#[test]
fn the_left_side_of_is_is_not_evaluated() -> Result<(), Error> {
    let mut s = rules::Solver::new();
    for term in [2.into(), apply("+", 1, 1), atom("two")] {
        s.post(rules::is_two(term))?;
    }
    assert_eq!(s.store().count(), 2);
    Ok(())
}

#[test]
fn a_comparison_of_an_atom_is_an_error() {
    let mut s = rules::Solver::new();
    let result: Var<Term> = s.var();
    assert_eq!(s.post(rules::age(atom("forty"), result)), Err(Error::NotAnInteger));
    assert_eq!(
        s.post(rules::larger(1, apply("+", atom("a"), 1), result)),
        Err(Error::NotAnInteger)
    );
    assert_eq!(s.post(rules::even(atom("two"))), Err(Error::NotAnInteger));
}

#[test]
fn a_guard_waits_for_an_operand_unless_a_later_rule_would_take_over() -> Result<(), Error> {
    let mut s = rules::Solver::new();
    let ([n, young, old], [a, b, c]): ([Var<i64>; 3], [Var<Term>; 3]) =
        (vars(&mut s), vars(&mut s));
    assert_eq!(s.post(rules::age(n, a)), Err(Error::Unbound));
    s.post(lt(young, 10))?;
    s.post(gt(old, 30))?;
    s.post(rules::age(young, a))?;
    s.post(rules::age(old, b))?;
    assert_eq!([a, b].map(|it| s.value(it)), [Some(atom("minor")), Some(atom("adult"))]);
    s.post(rules::larger(apply("+", n, 1), 5, c))?;
    assert_eq!(s.value(c), None);
    s.post(eq(n, 2))?;
    assert_eq!(s.value(c), Some(5.into()));
    Ok(())
}

#[test]
fn a_natural_is_not_negative() -> Result<(), Error> {
    let mut s = rules::Solver::new();
    let level: Var<i64> = s.var();
    assert_eq!(s.post(rules::stock(-2)), Err(Error::WrongSort));
    assert_eq!(s.post(rules::level(-1)), Err(Error::WrongSort));
    s.post(rules::stock(0))?;
    s.post(rules::level(level))?;
    assert_eq!(s.post(eq(level, -1)), Err(Error::Inconsistent));
    Ok(())
}

#[test]
fn operators_are_read_as_in_swi_prolog() -> Result<(), Error> {
    let mut s = rules::Solver::new();
    s.post(rules::start())?;
    assert_eq!(store(&s), ["owner(ann)"]);
    assert_eq!(s.post(rules::before(1, 1)), Err(Error::Inconsistent));
    Ok(())
}

/// Whether the guard that calls a helper is true now.
fn ask(s: &helpers::Solver, helper: &str, term: impl Into<Term>) -> Result<bool, Error> {
    let mut s = s.clone();
    let before = s.store().count();
    s.post(helpers::ask(atom(helper), term)).map(|()| s.store().count() == before)
}

#[test]
fn a_helper_in_a_guard_is_true_if_it_is_entailed() -> Result<(), Error> {
    let mut s = helpers::Solver::new();
    let ([x, y, z], [m, n]): ([Var<Term>; 3], [Var<i64>; 2]) = (vars(&mut s), vars(&mut s));
    s.post(ne(x, z))?;
    s.post(one_of(m, 2..=4))?;
    s.post(ge(n, 20))?;
    let (list, open) = (|a, b| Term::list([a, b]), |head: Term| Term::cons(head, x));
    let cases: [(_, Term, Term); 11] = [
        ("box", Term::compound("box", [x]), x.into()),
        ("same", list(x, x), list(x, y)),
        ("apart", list(x, z), list(x, y)),
        ("adult", n.into(), x.into()),
        ("digit", m.into(), n.into()),
        ("fits", Term::list([m, m]), Term::list([m, n])),
        ("odd_box", apply("box", 7, x), apply("box", m, x)),
        ("proper", Term::list(vec![x; 5_000]), open(y.into())),
        ("has_a", Term::cons(y, open(atom("a"))), open(y.into())),
        ("pair", list(x, y), Term::list([x, y, z])),
        ("reached", apply("at", atom("c"), x), apply("at", y, x)),
    ];
    for (helper, entailed, not_entailed) in cases {
        assert!(ask(&s, helper, entailed)?, "{helper}");
        assert!(!ask(&s, helper, not_entailed)?, "{helper}");
    }
    Ok(())
}

#[test]
fn a_helper_in_a_guard_wakes_and_leaves_its_variables_alone() -> Result<(), Error> {
    let mut s = helpers::Solver::new();
    let [m, n]: [Var<i64>; 2] = vars(&mut s);
    s.post(helpers::ask(atom("fits"), Term::list([m, n])))?;
    s.post(le(m, 4))?;
    assert_eq!((s.store().count(), s.bounds(n)), (1, (None, None)));
    s.post(le(n, 6))?;
    assert_eq!(s.store().count(), 0);
    Ok(())
}

#[test]
fn a_helper_evaluates_its_argument_or_raises_an_error() {
    let mut s = helpers::Solver::new();
    assert_eq!(ask(&s, "adult", apply("+", 9, 9)), Ok(true));
    assert_eq!(ask(&s, "adult", apply("+", 9, 8)), Ok(false));
    assert_eq!(ask(&s, "adult", atom("forty")), Err(Error::NotAnInteger));
    assert_eq!(ask(&s, "limit", atom("none")), Ok(true));
    assert_eq!(ask(&s, "limit", atom("some")), Err(Error::NotAnInteger));
    assert_eq!(ask(&s, "digit", atom("one")), Ok(false));
    let unknown: Var<Term> = s.var();
    assert_eq!(s.post(helpers::admit(17)), Ok(()));
    assert_eq!(s.post(helpers::admit(unknown)), Err(Error::Unbound));
    assert_eq!(s.post(helpers::product(apply("-", 2, 1), 1)), Err(Error::NotAnInteger));
}

#[test]
fn an_inferred_sort_drops_no_answer() -> Result<(), Error> {
    let sorted = |list: Term| {
        let mut s = sorting::Solver::new();
        let result = s.var();
        s.post(sorting::order(list, result))?;
        solve::<Term>(&mut s, &[result]).map(|all| all.concat())
    };
    assert_eq!(sorted(Term::list([atom("a")]))?, [Term::list([atom("a")])]);
    assert_eq!(sorted(Term::list([3, 1, 2]))?, [Term::list([1, 2, 3])]);
    let mut s = helpers::Solver::new();
    let top: Var<Term> = s.var();
    s.post(helpers::top(Term::list([atom("a")]), top))?;
    assert_eq!(s.value(top), Some(atom("a")));
    Ok(())
}

#[test]
fn the_rust_side_of_such_a_predicate_still_takes_integers() {
    let put = sorting::put(1, Term::nil(), Term::nil());
    assert!(matches!(put, sorting::Constraint::Put(Operand::Value(1_i64), ..)));
}
