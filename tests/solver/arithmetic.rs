//! Arithmetic where a term could stand. `tests/oracle` tries the whole grammar on ground values.

use chr_gen::prelude::*;

use crate::{solve, store, vars};

chr_solver! {
    mod functions;
    program {
        safe(X, Y, D) :- X != Y, abs(X - Y) != D.
        next_to(X, Y) :- X in 1..=3, Y in 1..=3, (X = Y ; abs(X - Y) = 1).
    };
    options { allow = no_rules };
}

#[test]
fn a_function_beside_an_equals_sign_is_arithmetic() -> Result<(), Error> {
    let mut s = functions::Solver::new();
    let [x, y] = vars(&mut s);
    s.post(functions::next_to(x, y))?;
    assert_eq!(solve(&mut s, &[x, y])?.len(), 7);
    let queens: [Var<i64>; 6] = vars(&mut s);
    for (row, &queen) in queens.iter().enumerate() {
        s.post(one_of(queen, 1..=6))?;
        for (above, &other) in queens[..row].iter().enumerate() {
            s.post(functions::safe(queen, other, (row - above) as i64))?;
        }
    }
    assert_eq!(solve(&mut s, &queens)?.len(), 4);
    Ok(())
}

chr_solver! {
    mod sums;
    program { less(X, Y) :- X < Y. };
    rules {
        constraint within(?int, ?int), outside(?int, ?int), gapped(?int, ?int), unlike(?int, ?).
        constraint avoid(+int, ?int).
        within(X, Y) <=> X + Y in 0..=3 | true.
        outside(X, Y) <=> X + Y not in 0..=3 | true.
        gapped(X, Y) <=> X + Y in {0..=1, 3..=9} | true.
        unlike(X, T) <=> [X + 1, T] != [1, 2] | true.
        avoid(N, X) <=> X != N * N.

        less(X, Y) ==> Y - X in 0..=1 | Y = X + 1.
    };
}

#[test]
fn a_guard_on_a_sum_fires_as_soon_as_the_store_entails_it() -> Result<(), Error> {
    let mut s = sums::Solver::new();
    let [x, y]: [Var<i64>; 2] = vars(&mut s);
    let term: Var<Term> = s.var();
    for constraint in [sums::within(x, y), sums::outside(x, y), sums::gapped(x, y)] {
        s.post(constraint)?;
    }
    s.post(sums::unlike(x, term))?;
    let left_after = |posts: &[chr_gen::Primitive]| -> Result<String, Error> {
        let mut s = s.clone();
        posts.iter().try_for_each(|it| s.post(it.clone()))?;
        Ok(store(&s).iter().map(|it| &it[..1]).collect())
    };
    assert_eq!(left_after(&[ge(x + y, 0)])?, "gouw");
    assert_eq!(left_after(&[ge(x + y, 0), le(x + y, 3)])?, "gou");
    assert_eq!(left_after(&[ge(x + y, 0), le(x + y, 3), ne(x + y, 2)])?, "ou");
    assert_eq!(left_after(&[ge(x, 2), ge(y, 2)])?, "gw");
    assert_eq!(left_after(&[ne(term, 2)])?, "gow");
    Ok(())
}

#[test]
fn a_rule_over_defined_constraints_may_ask_about_a_sum() -> Result<(), Error> {
    let mut s = sums::Solver::new();
    s.count_firings();
    let [x, y]: [Var<i64>; 2] = vars(&mut s);
    s.post(le(y, x + 1))?;
    s.post(ge(y, x))?;
    s.post(sums::less(x, y))?;
    assert!(s.firings().any(|(rule, count)| rule.contains("Y - X in {0, 1} |") && count == 1));
    Ok(())
}

#[test]
fn a_body_posts_a_disequality_with_any_arithmetic() -> Result<(), Error> {
    let mut s = sums::Solver::new();
    let x = s.var();
    s.post(sums::avoid(2, x))?;
    s.post(one_of(x, 3..=5))?;
    assert_eq!(solve(&mut s, &[x])?, [[3], [5]]);
    Ok(())
}
