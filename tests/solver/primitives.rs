//! The primitive store against brute force, on seeded random constraints.

use chr_gen::prelude::*;
use chr_gen::{Expr, Primitive, TermView};
use fastrand::Rng;

use crate::specs::minimum::Solver;
use crate::{solve, tuples, vars};

/// A constraint, and its truth for given values of the variables.
type Case<T> = (Primitive, Box<dyn Fn(&[T]) -> bool>);

/// Posts random constraints, and checks every failure, entailment and solution along the way.
fn check<T: chr_gen::Sort + PartialEq + std::fmt::Debug>(
    s: &mut Solver,
    vars: &[Var<T>],
    values: &[T],
    mut case: impl FnMut() -> Case<T>,
) {
    let mut models = tuples(values, vars.len());
    for _ in 0..6 {
        let (constraint, holds) = case();
        let left: Vec<_> = models.iter().filter(|model| holds(model)).cloned().collect();
        assert!(
            !s.entails(constraint.clone()) || left == models,
            "{s}does not entail {constraint}"
        );
        match s.post(constraint.clone()) {
            Ok(()) => models = left,
            Err(error) => {
                assert!(error == Error::Inconsistent && left.is_empty(), "{s}{constraint}: {error}")
            }
        }
    }
    assert_eq!(solve(s, vars), Ok(models.clone()), "{s}");
    let mut firsts: Vec<_> = models.iter().map(|model| vec![model[0].clone()]).collect();
    firsts.dedup();
    assert_eq!(solve(s, &vars[..1]), Ok(firsts), "{s}");
}

fn linear(rng: &mut Rng, vars: &[Var<i64>], centre: i64) -> Case<i64> {
    let terms: Vec<(i64, usize)> = match rng.u8(..3) {
        0 => (0..rng.u8(1..4)).map(|_| (rng.i64(-3..=3), rng.usize(..vars.len()))).collect(),
        _ => [1, -1].map(|factor| (factor, rng.usize(..vars.len()))).into(),
    };
    let sum: Expr = terms.iter().map(|&(factor, at)| factor * (vars[at] - centre)).sum();
    let (bound, relation) = (rng.i64(-2..=2), rng.usize(..6));
    let constraint = [eq::<Expr, i64>, ne, le, lt, ge, gt][relation](sum, bound);
    let compare = [i64::eq, i64::ne, i64::le, i64::lt, i64::ge, i64::gt][relation];
    let value =
        move |model: &[i64]| terms.iter().map(|&(factor, at)| factor * (model[at] - centre)).sum();
    (constraint, Box::new(move |model| compare(&value(model), &bound)))
}

#[test]
fn linear_constraints_agree_with_brute_force_even_at_the_ends_of_i64() {
    for seed in 0..900 {
        let (mut rng, mut s) = (Rng::with_seed(seed), Solver::new());
        let centre = [0, i64::MAX - 2, i64::MIN + 2][seed as usize % 3];
        let values: Vec<i64> =
            (-2..=2).filter(|&at| at != 1 || seed % 2 == 0).map(|at| centre + at).collect();
        let vars: [Var<i64>; 4] = vars(&mut s);
        vars.iter().for_each(|&var| s.post(one_of(var, &values)).expect("a fresh variable"));
        check(&mut s, &vars, &values, || linear(&mut rng, &vars, centre));
    }
}

#[test]
fn differences_on_unbounded_variables_are_decided_completely() {
    const NONE: i64 = 1 << 40;
    for seed in 0..400 {
        let (mut rng, mut s) = (Rng::with_seed(seed), Solver::new());
        let vars: [Var<i64>; 6] = vars(&mut s);
        // The least `c` known with `x - y <= c`.
        let mut least: [[i64; 6]; 6] =
            std::array::from_fn(|x| std::array::from_fn(|y| NONE * i64::from(x != y)));
        for _ in 0..12 {
            let mark = s.checkpoint();
            for _ in 0..seed % 4 {
                let [a, b, c] = [(); 3].map(|()| vars[rng.usize(..6)]);
                _ = s.post(if rng.bool() { eq(a, 0) } else { eq(a, b) });
                _ = s.post(le(b + 3, c));
            }
            s.rollback(mark);
            let (a, b, c) = (rng.usize(..6), rng.usize(..6), rng.i64(-1..=1));
            let consistent = least[b][a] + c >= 0;
            assert_eq!(s.post(le(vars[a], vars[b] + c)).is_ok(), consistent, "{s}");
            let before = least;
            for (x, y) in (0..36).map(|at| (at / 6, at % 6)).filter(|_| consistent) {
                least[x][y] = least[x][y].min(before[x][a] + c + before[b][y]);
            }
            for (x, y) in (0..36).map(|at| (at / 6, at % 6)) {
                let c = rng.i64(-2..=2);
                assert_eq!(s.entails(le(vars[x] - vars[y], c)), least[x][y] <= c, "{s}");
                assert_eq!(
                    s.resolve(vars[x]) == s.resolve(vars[y]),
                    (least[x][y], least[y][x]) == (0, 0)
                );
            }
        }
    }
}

#[test]
fn a_difference_still_holds_after_a_rollback_unbinds_one_of_its_ends() -> Result<(), Error> {
    let mut s = Solver::new();
    let [v, w, x, y]: [Var<i64>; 4] = vars(&mut s);
    s.post(le(v, w))?;
    s.post(le(x, y))?;
    let mark = s.checkpoint();
    s.post(eq(y, 5))?;
    s.post(le(w + 10, x))?;
    s.rollback(mark);
    assert!(s.entails(le(x, y)));
    assert_eq!(s.post(lt(y, x)), Err(Error::Inconsistent));
    Ok(())
}

fn term(rng: &mut Rng, vars: &[Var<Term>], depth: u32) -> Term {
    match rng.u8(..if depth == 0 { 5 } else { 8 }) {
        0 => Term::atom("a"),
        1 => Term::int(0),
        2..5 => vars[rng.usize(..vars.len())].into(),
        5 => Term::compound("f", [term(rng, vars, depth - 1)]),
        _ => Term::compound("g", [term(rng, vars, depth - 1), term(rng, vars, depth - 1)]),
    }
}

fn substitute(term: &Term, vars: &[Var<Term>], model: &[Term]) -> Term {
    match term.view() {
        TermView::Var(var) => {
            model[vars.iter().position(|&it| it == var).expect("a test variable")].clone()
        }
        TermView::Compound(name, args) => {
            Term::compound(name, args.iter().map(|it| substitute(it, vars, model)))
        }
        _ => term.clone(),
    }
}

#[test]
fn constraints_on_trees_agree_with_brute_force() {
    let (zero, a) = (Term::int(0), Term::atom("a"));
    let (f, g) =
        (|x: &Term| Term::compound("f", [x]), |x: &Term, y: &Term| Term::compound("g", [x, y]));
    let values = [zero.clone(), a.clone(), f(&zero), f(&a), f(&f(&a)), g(&a, &zero)];
    for seed in 0..900 {
        let (mut rng, mut s) = (Rng::with_seed(seed), Solver::new());
        let vars: [Var<Term>; 3] = vars(&mut s);
        vars.iter().for_each(|&var| s.post(one_of(var, &values)).expect("a fresh variable"));
        check(&mut s, &vars, &values, || {
            let (left, right, equal) =
                (term(&mut rng, &vars, 2), term(&mut rng, &vars, 2), rng.u8(..3) == 0);
            let constraint = if equal { eq(&left, &right) } else { ne(&left, &right) };
            let holds = move |model: &[Term]| {
                (substitute(&left, &vars, model) == substitute(&right, &vars, model)) == equal
            };
            (constraint, Box::new(holds))
        });
    }
}

#[test]
fn a_disequality_of_lists_reduces_to_one_of_their_tails() -> Result<(), Error> {
    let mut s = Solver::new();
    let [head, a, b]: [Var<Term>; 3] = vars(&mut s);
    s.post(ne(Term::cons(head, a), Term::cons(head, b)))?;
    assert!(s.entails(ne(a, b)) && s.entails(ne(Term::list([a, head]), Term::list([b, head]))));
    assert!(s.entails(ne(a, Term::cons(head, a))) && !s.entails(ne(a, head)));
    assert_eq!(s.post(eq(b, a)), Err(Error::Inconsistent));
    Ok(())
}

#[test]
fn a_disequality_of_long_lists_follows_each_binding() -> Result<(), Error> {
    let mut s = Solver::new();
    let items: [Var<i64>; 1000] = vars(&mut s);
    s.post(ne(Term::list(items), Term::list(0..1000)))?;
    for (&item, value) in items[..998].iter().zip(0..) {
        s.post(eq(item, value))?;
    }
    let [.., x, y] = items;
    assert!(s.entails(ne(Term::list([x, y]), Term::list([998, 999]))));
    s.post(one_of(x, 998..=999))?;
    s.post(eq(y, 999))?;
    assert_eq!(s.value(x), Some(999));
    Ok(())
}

#[test]
fn unbounded_variables_that_are_not_asked_for_are_still_solved() -> Result<(), Error> {
    let mut s = Solver::new();
    let [n, x, y, z]: [Var<i64>; 4] = vars(&mut s);
    s.post(one_of(n, 0..=3))?;
    let mark = s.checkpoint();
    // Three different integers, all within `n` of each other.
    for (a, b) in [(x, y), (y, z), (z, x)] {
        s.post(ne(a, b))?;
        s.post(le(a, b + n))?;
        s.post(le(b, a + n))?;
    }
    assert_eq!(solve(&mut s, &[n])?, [[2], [3]]);
    s.rollback(mark);
    s.post(eq(6 * x + 4 * y, n + 100))?;
    assert_eq!(solve(&mut s, &[n])?, [[0], [2]]);
    Ok(())
}
