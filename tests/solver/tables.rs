//! Finite relations: every path through the compiler gives the same solutions, and the masks reach
//! the same fixpoint as the general rules.

use chr_gen::prelude::*;
use chr_gen::{Program, Solver};
use fastrand::Rng;

use crate::{solve, tuples, vars};

fn holds(relation: usize, [x, y, z]: [i64; 3]) -> bool {
    match relation {
        0 => z == x.min(y) && x < 2 && y < 2,
        1 => (x + 2 * y + z) % 4 == 0 || (x, y, z) == (1, 1, 0),
        _ => (x == 0 && y == z) || (x > y && z != 1),
    }
}

/// Defines a module with those three relations, and a function that makes their constraints.
macro_rules! relations {
    ($name:ident; $($tasks:tt)*) => {
        chr_solver! {
            mod $name;
            program {
                value(X) :- X in 0..=3.
                p(0, 0, 0). p(0, 1, 0). p(1, 0, 0). p(1, 1, 1).
                q(X, Y, Z) :- value(X), value(Y), value(Z), K in 0..=3, X + 2 * Y + Z = 4 * K.
                q(1, 1, 0).
                r(X, Y, Z) :- value(X), value(Y), value(Z), (X = 0, Y = Z ; X > Y, Z != 1).
            };
            $($tasks)*
        }

        fn $name(relation: usize, [x, y, z]: [Var<i64>; 3]) -> $name::Constraint {
            [$name::p, $name::q, $name::r][relation](x, y, z)
        }
    };
}

relations! { tuned; base { p(X, Y, Z) }; base { q(X, Y, Z) }; base { r(X, Y, Z) }; }
relations! { general; base { p(X, Y, Z) }; base { q(X, Y, Z) }; base { r(X, Y, Z) }; options { masks = false }; }
relations! { useless; base { q(X, Y, Z) }; candidates { X = 9 }; options { allow = no_rules }; }

/// The domains and aliases after each post, or `None` where it failed, and then all solutions.
type Run = (Vec<Option<Vec<(Vec<i64>, usize)>>>, Vec<Vec<i64>>);

/// Builds a random network, checks its solutions against brute force, and tells what it saw.
fn run<C: Program>(seed: u64, constraint: fn(usize, [Var<i64>; 3]) -> C) -> Run {
    let (mut rng, mut s) = (Rng::with_seed(seed), Solver::<C>::new());
    let vars: [Var<i64>; 5] = vars(&mut s);
    vars.iter().for_each(|&var| s.post(one_of(var, 0..=3)).expect("a fresh variable"));
    let (mut models, mut states) = (tuples(&[0, 1, 2, 3], 5), Vec::new());
    for _ in 0..6 {
        let (at, kind, value) =
            ([(); 3].map(|()| rng.usize(..5)), rng.usize(..6), rng.i64(..).rem_euclid(4));
        let [x, y, z] = at.map(|at| vars[at]);
        let outcome = match kind {
            0..3 => s.post(constraint(kind, [x, y, z])),
            3 => s.post(eq(x, y)),
            4 => s.post(ne(x, value)),
            _ => s.post(le(x, y)),
        };
        let mut left = models.clone();
        left.retain(|model| match (kind, at.map(|at| model[at])) {
            (0..3, args) => holds(kind, args),
            (3, [x, y, _]) => x == y,
            (4, [x, ..]) => x != value,
            (_, [x, y, _]) => x <= y,
        });
        assert!(outcome.is_ok() || left.is_empty(), "seed {seed}");
        let state = |&var: &Var<i64>| {
            let class = vars.iter().take_while(|&&other| !s.entails(eq(var, other))).count();
            (s.values(var).expect("a finite domain").collect(), class)
        };
        states.push(outcome.ok().map(|()| vars.iter().map(state).collect()));
        models = if outcome.is_ok() { left } else { models };
    }
    assert_eq!(solve(&mut s, &vars).as_ref(), Ok(&models), "seed {seed}");
    let mut fronts: Vec<_> = models.iter().map(|model| model[..2].to_vec()).collect();
    fronts.dedup();
    assert_eq!(solve(&mut s, &vars[..2]), Ok(fronts), "seed {seed}");
    let count = s.solutions(&vars).smallest_domain_first().map(Result::unwrap).count();
    assert_eq!(count, models.len(), "seed {seed}");
    (states, models)
}

#[test]
fn masks_and_general_rules_reach_the_same_fixpoints() {
    for seed in 0..400 {
        assert_eq!(run(seed, tuned), run(seed, general), "seed {seed}");
    }
}

#[test]
fn search_is_right_with_useless_candidates() {
    let solutions: usize = (0..400).map(|seed| run(seed, useless).1.len()).sum();
    assert!(solutions > 1000);
}

chr_solver! {
    mod large;
    program {
        sum(X, Y, Z) :- X in 0..=69, Y in 0..=69, Z = X + Y.
        shape(circle(1), round). shape(circle(2), round). shape(box(1, 2), square). shape(dot, round).
    };
}

#[test]
fn thousands_of_rows_over_wide_domains_are_arc_consistent() -> Result<(), Error> {
    let mut s = large::Solver::new();
    let [x, y, z] = vars(&mut s);
    s.post(large::sum(x, y, z))?;
    s.post(one_of(x, [0, 10, 69]))?;
    s.post(one_of(z, [5, 79, 137, 200]))?;
    assert_eq!(s.values(y).map(Vec::from_iter), Some(vec![5, 10, 68, 69]));
    assert_eq!(solve(&mut s, &[z, x])?, [[5, 0], [79, 10], [79, 69], [137, 69]]);
    Ok(())
}

#[test]
fn a_table_of_compound_terms_meets_terms_with_variables() -> Result<(), Error> {
    let mut s = large::Solver::new();
    let [shape, size, kind]: [Var<Term>; 3] = vars(&mut s);
    s.post(large::shape(shape, kind))?;
    s.post(eq(shape, Term::compound("circle", [size])))?;
    assert_eq!(s.value(kind), Some(Term::atom("round")));
    assert_eq!(solve(&mut s, &[size])?.concat(), [Term::int(1), Term::int(2)]);
    s.post(ne(size, 1))?;
    assert_eq!(s.value(shape), Some(Term::compound("circle", [2])));
    Ok(())
}

chr_solver! {
    mod widths;
    program {
        // The domains of the first fit a key, but have too many states to number. Those of the
        // second do not fit a key.
        near(X, Y, Z) :- X in 10..=21, Y in 10..=21, Z in 10..=21, (X + Y) mod 5 = Z mod 4.
        far(X, Y, Z) :- X in 0..=23, Y in 0..=23, Z in 0..=23, (X + Y) mod 24 = Z.
    };
}

#[test]
fn search_is_right_whatever_the_width_of_the_domains() {
    for seed in 0..12 {
        let (mut rng, mut s) = (Rng::with_seed(seed), widths::Solver::new());
        let vars: [Var<i64>; 4] = vars(&mut s);
        let values = Vec::from_iter((0..24).filter(|_| rng.bool()));
        vars.iter().for_each(|&var| s.post(one_of(var, &values)).expect("a fresh variable"));
        let [a, b] = [(); 2].map(|()| [(); 3].map(|()| rng.usize(..4)));
        let mut models = tuples(&values, 4);
        models.retain(|model| {
            let ([x, y, z], [u, v, w]) = (a.map(|at| model[at]), b.map(|at| model[at]));
            let near = [x, y, z].iter().all(|it| (10..=21).contains(it)) && (x + y) % 5 == z % 4;
            near && (u + v) % 24 == w
        });
        let ([x, y, z], [u, v, w]) = (a.map(|at| vars[at]), b.map(|at| vars[at]));
        let posted = s.post(widths::near(x, y, z)).and_then(|()| s.post(widths::far(u, v, w)));
        let found = posted.map_or(Ok(Vec::new()), |()| solve(&mut s, &vars));
        assert_eq!(found, Ok(models), "seed {seed}");
    }
}
