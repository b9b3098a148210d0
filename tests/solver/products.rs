//! Products, quotients and remainders of variables, against Rust's own arithmetic.

use chr_gen::Expr;
use chr_gen::prelude::*;
use fastrand::Rng;

use crate::{solve, vars};

chr_solver! {
    mod arithmetic;
    program {
        times(X, Y, X * Y).
        quotient(X, Y, X / Y).
        remainder(X, Y, X rem Y).
        floor(X, Y, X div Y).
        modulo(X, Y, X mod Y).
        either(X, Y, Z) :- Z = (X + 1) * (Y - 1) ; Z = X * X.
    };
    options { allow = no_rules };
}

use arithmetic::*;

type Operation = (fn(&mut Solver, [Var<i64>; 3]) -> Result<(), Error>, fn([i64; 3]) -> bool);

const OPERATIONS: [Operation; 11] = [
    (|s, [x, y, z]| s.post(eq(x * y, z)), |[x, y, z]| x * y == z),
    (|s, [x, y, z]| s.post(eq(x / y, z)), |[x, y, z]| x.checked_div(y) == Some(z)),
    (|s, [x, y, z]| s.post(eq(x % y, z)), |[x, y, z]| x.checked_rem(y) == Some(z)),
    (
        |s, [x, y, z]| s.post(le(x * x - y * z, 7 / (z + 9))),
        |[x, y, z]| z != -9 && x * x - y * z <= 7 / (z + 9),
    ),
    (|s, [x, y, z]| s.post(ne(x % 3 * y, z / 2)), |[x, y, z]| x % 3 * y != z / 2),
    (|s, [x, y, z]| s.post(times(x, y, z)), |[x, y, z]| x * y == z),
    (|s, [x, y, z]| s.post(quotient(x, y, z)), |[x, y, z]| x.checked_div(y) == Some(z)),
    (|s, [x, y, z]| s.post(remainder(x, y, z)), |[x, y, z]| x.checked_rem(y) == Some(z)),
    (
        |s, [x, y, z]| s.post(floor(x, y, z)),
        |[x, y, z]| y != 0 && (x as f64 / y as f64).floor() == z as f64,
    ),
    (|s, [x, y, z]| s.post(modulo(x, y, z)), |[x, y, z]| y != 0 && (x % y + y) % y == z),
    (|s, [x, y, z]| s.post(either(x, y, z)), |[x, y, z]| z == (x + 1) * (y - 1) || z == x * x),
];

#[test]
fn each_operation_has_exactly_the_solutions_of_its_definition() -> Result<(), Error> {
    for (seed, (post, holds)) in (0..220).zip(OPERATIONS.iter().cycle()) {
        let (mut rng, mut s) = (Rng::with_seed(seed), Solver::new());
        let domains = [6, 4, if seed % 2 == 0 { 12 } else { 40 }]
            .map(|most| Vec::from_iter((-most..=most).filter(|&it| it == most || rng.bool())));
        let vars = domains.each_ref().map(|domain| s.int(domain));
        let [xs, ys, zs] = &domains;
        let all = xs
            .iter()
            .flat_map(|&x| ys.iter().flat_map(move |&y| zs.iter().map(move |&z| [x, y, z])));
        let expected: Vec<Vec<i64>> = all.filter(|&it| holds(it)).map(Vec::from).collect();
        if let Err(error) = post(&mut s, vars) {
            assert_eq!((error, expected.len()), (Error::Inconsistent, 0), "seed {seed}");
            continue;
        }
        assert_eq!(solve(&mut s, &vars)?, expected, "seed {seed}");
        let best = s.search(&vars).audited().maximize(vars[0] * vars[1] - vars[2])?;
        let greatest = expected.iter().map(|it| it[0] * it[1] - it[2]).max();
        assert_eq!(best.map(|it| it.objective()), greatest, "seed {seed}");
    }
    Ok(())
}

#[test]
fn bounds_go_both_ways_and_a_number_is_factored() -> Result<(), Error> {
    let mut s = Solver::new();
    let (x, y, z) = (s.int(2..), s.int(2..), s.var());
    s.post(eq(x * y, z))?;
    assert_eq!(s.bounds(z), (Some(4), None));
    s.post(eq(z, 1009 * 2003))?;
    s.post(le(x, y))?;
    assert_eq!(solve(&mut s, &[x, y])?, [[1009, 2003]]);
    assert_eq!(s.search(&[x]).first()?.map(|it| it.value(x)), Some(1009));
    Ok(())
}

#[test]
fn a_question_does_not_assume_that_a_divisor_is_not_zero() -> Result<(), Error> {
    let mut s = Solver::new();
    let (x, y) = (s.int(0..=9), s.int(0..=3));
    assert!(!s.entails(le(x / y, 9)));
    assert!(s.entails(le(x * y, 27)));
    s.post(ge(x % y, 0))?;
    assert_eq!(s.bounds(y), (Some(1), Some(3)));
    assert!(s.entails(le(x / y, 9)));
    assert_eq!(s.post(eq(x / 0, 1)), Err(Error::Inconsistent));
    assert_eq!(eq((x + 1) * y % 2, 0).to_string(), "(((_0 + 1) * _1) % 2) = 0");
    Ok(())
}

#[test]
fn no_product_wraps_creeps_or_needs_a_deep_stack() -> Result<(), Error> {
    let mut s = Solver::new();
    let [x, y, z]: [Var<i64>; 3] = vars(&mut s);
    s.post(eq(x * y, z))?;
    s.post(eq(x, 1 << 40))?;
    assert_eq!(s.post(eq(y, 1 << 40)), Err(Error::Overflow));
    let [a, b] = [s.int(1..), s.int(1..)];
    _ = s.post(lt(a * b, a));
    let flags = Vec::from_iter((0..20_000).map(|_| s.int(0..=1)));
    s.post(eq(flags.iter().copied().product::<Expr>(), 1))?;
    assert_eq!(s.value(flags[0]), Some(1));
    Ok(())
}
