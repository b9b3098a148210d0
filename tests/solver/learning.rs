//! `search` against brute force, on seeded random mixes of every kind of constraint.
//!
//! Each search is audited: it restarts all the time, and each of its reasons and learned clauses is
//! checked against all the solutions of its model.

use chr_gen::prelude::*;
use chr_gen::{Expr, Posted, Primitive};
use fastrand::Rng;

use crate::{solve, tuples};

chr_solver! {
    mod mix;
    program {
        xor(0, 0, 0). xor(0, 1, 1). xor(1, 0, 1). xor(1, 1, 0).
        latin(X, Y, Z) :- X in 0..=4, Y in 0..=4, Z = (X + 2 * Y) mod 5.
        no_overlap(S1, D1, S2, _) :- S1 + D1 <= S2.
        no_overlap(S1, _, S2, D2) :- S2 + D2 <= S1.
        max(X, Y, X) :- X >= Y.
        max(X, Y, Y) :- Y >= X.
        pred needs(int, int, int, int).
        needs(A, V, _, _) :- A != V.
        needs(A, A, B, Low) :- B >= Low.
        pred near(int, int).
        near(X, Y) :- X - Y = 2 * K, K in -1..=1.
        pred either(int, int, int).
        either(X, Y, Z) :- xor(X, Y, Z).
        either(X, Y, Z) :- max(X, Y, M), M < Z.
        member(X, [X|_]).
        member(X, [_|T]) :- member(X, T).
    };
    rules {
        constraint odd(?int).
        odd(X) <=> ground(X) | X mod 2 =:= 1.
    }
}

chr_solver! {
    mod wide;
    program {
        type colour = red | green | blue | grey.
        pred tint(int, colour).
        tint(0, red). tint(1, red). tint(1, green). tint(2, blue). tint(3, green). tint(3, grey).
        pred clash(colour, colour, int).
        clash(A, A, N) :- N > 1.
        clash(A, B, N) :- A != B, N < 3.
    };
    options { masks = false };
}

/// The truth of a constraint for given values of the variables.
type Meaning<'a> = dyn Fn(&[i64]) -> bool + 'a;
type Case<C> = (Posted<C>, Box<Meaning<'static>>);

struct Problem {
    rng: Rng,
    vars: Vec<Var<i64>>,
    /// How far apart the values lie. A wide range is kept as bounds and gaps, and a narrow one as a mask.
    stride: i64,
}

impl Problem {
    fn pick<const N: usize>(&mut self) -> ([Var<i64>; N], [usize; N]) {
        let places = [(); N].map(|()| self.rng.usize(..self.vars.len()));
        (places.map(|at| self.vars[at]), places)
    }

    fn primitive(&mut self) -> (Primitive, Box<Meaning<'static>>) {
        let (([x, y, z], [i, j, k]), c) = (self.pick(), self.stride * self.rng.i64(-2..=3));
        let [a, b] = [(); 2].map(|()| self.rng.i64(-3..=3));
        match self.rng.u8(..9) {
            0 => (le(x + c, y), Box::new(move |v| v[i] + c <= v[j])),
            1 | 2 => (ne(x, y + c), Box::new(move |v| v[i] != v[j] + c)),
            3 => (eq(x, y + c), Box::new(move |v| v[i] == v[j] + c)),
            4 => (
                le(a * x + b * y + z, 2 * c),
                Box::new(move |v| a * v[i] + b * v[j] + v[k] <= 2 * c),
            ),
            5 => (eq(x + y, z + c), Box::new(move |v| v[i] + v[j] == v[k] + c)),
            6 => (ne(a * x + y, z + c), Box::new(move |v| a * v[i] + v[j] != v[k] + c)),
            7 => {
                (none_of(x, c..=c + a.abs()), Box::new(move |v| !(c..=c + a.abs()).contains(&v[i])))
            }
            _ => (
                ne(Term::list([x, y]), Term::list([z.into(), Term::int(c)])),
                Box::new(move |v| [v[i], v[j]] != [v[k], c]),
            ),
        }
    }

    fn case(&mut self, s: &mut mix::Solver, is_procedural: bool) -> Case<mix::Constraint> {
        let (([x, y, z], [i, j, k]), stride) = (self.pick(), self.stride);
        let [c, d] = [(); 2].map(|()| stride * self.rng.i64(0..=3));
        let xor =
            move |v: &[i64]| [i, j].iter().all(|&it| matches!(v[it], 0 | 1)) && v[i] ^ v[j] == v[k];
        let (constraint, holds): (_, Box<Meaning<'static>>) = match self.rng.u8(..20) {
            0 if stride == 1 => (mix::xor(x, y, z), Box::new(xor)),
            1 | 2 if stride == 1 => {
                (mix::latin(x, y, z), Box::new(move |v| (v[i] + 2 * v[j]) % 5 == v[k]))
            }
            0..6 => (
                mix::no_overlap(x, c, y, d),
                Box::new(move |v| v[i] + c <= v[j] || v[j] + d <= v[i]),
            ),
            6 => (
                mix::no_overlap(x, z, y, d),
                Box::new(move |v| v[i] + v[k] <= v[j] || v[j] + d <= v[i]),
            ),
            7 => (mix::max(x, y, z), Box::new(move |v| v[i].max(v[j]) == v[k])),
            8 => (mix::needs(x, c, y, d), Box::new(move |v| v[i] != c || v[j] >= d)),
            9 => (mix::near(x, y), Box::new(move |v| matches!(v[i] - v[j], -2 | 0 | 2))),
            10 => (mix::either(x, y, z), Box::new(move |v| xor(v) || v[i].max(v[j]) < v[k])),
            11 => (
                mix::member(x, Term::list([y, z])),
                Box::new(move |v| v[i] == v[j] || v[i] == v[k]),
            ),
            12 if is_procedural => (mix::odd(x), Box::new(move |v| v[i] % 2 == 1)),
            12..15 => {
                let (primitives, tests): (Vec<_>, Vec<_>) =
                    (0..3).map(|_| self.primitive()).unzip();
                let flags = primitives.into_iter().map(|it| s.reify(it).expect("a new flag"));
                let (sum, count): (Expr, _) = (flags.sum(), self.rng.usize(1..=2));
                let holds = move |v: &[i64]| tests.iter().filter(|test| test(v)).count() == count;
                return (Posted::Primitive(eq(sum, count as i64)), Box::new(holds));
            }
            _ => {
                let (primitive, holds) = self.primitive();
                return (Posted::Primitive(primitive), holds);
            }
        };
        (Posted::Constraint(constraint), holds)
    }

    /// Checks every kind of search against the solutions, and counts the reasons that were audited.
    fn check(&mut self, s: &mut mix::Solver, solutions: &[Vec<i64>]) -> u64 {
        let (vars, seed, before) = (self.vars.clone(), self.rng.u64(..), s.to_string());
        let first = s.search(&vars).seed(seed).audited().first().expect("an answer");
        let first = first.map(|found| Vec::from_iter(vars.iter().map(|&var| found.value(var))));
        assert!(
            first.as_ref().map_or(solutions.is_empty(), |it| solutions.contains(it)),
            "{s}{first:?}"
        );
        let mut audited = s.statistics().audited;

        let weights: Vec<i64> = vars.iter().map(|_| self.rng.i64(-3..=3)).collect();
        let objective: Expr = vars.iter().zip(&weights).map(|(&var, &weight)| weight * var).sum();
        let cost = |values: &Vec<i64>| values.iter().zip(&weights).map(|(a, b)| a * b).sum::<i64>();
        for is_least in [true, false] {
            let search = s.search(&vars).audited();
            let best = if is_least {
                search.minimize(objective.clone())
            } else {
                search.maximize(objective.clone())
            };
            let best = best.expect("an answer").map(|best| {
                let values = Vec::from_iter(vars.iter().map(|&var| best.value(var)));
                assert!(
                    best.is_optimal()
                        && solutions.contains(&values)
                        && cost(&values) == best.objective(),
                    "{s}"
                );
                best.objective()
            });
            let costs = solutions.iter().map(cost);
            assert_eq!(best, if is_least { costs.min() } else { costs.max() }, "{s}{objective:?}");
            audited += s.statistics().audited;
        }

        let asked = self.rng.usize(..=vars.len());
        let mut parts: Vec<_> = solutions.iter().map(|it| it[..asked].to_vec()).collect();
        parts.dedup();
        assert_eq!(s.search(&vars[..asked]).count(), Ok(parts.len() as u128), "{s}");
        assert_eq!(solve(s, &vars[..asked]), Ok(parts), "{s}");
        assert_eq!(s.to_string(), before);
        audited
    }
}

/// `CHR_GEN_SEEDS` asks for more.
fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("CHR_GEN_SEEDS").ok().and_then(|it| it.parse().ok()).unwrap_or(usual)
}

#[test]
fn every_search_agrees_with_brute_force_between_rollbacks() {
    let mut audited = 0;
    for seed in seeds(60) {
        let (mut s, stride) = (mix::Solver::new(), [1, 1, 40][seed as usize % 3]);
        let values: Vec<i64> = (0..5).map(|it| it * stride).collect();
        let vars = (0..5).map(|_| s.int(&values)).collect();
        let (mut problem, mut solutions) =
            (Problem { rng: Rng::with_seed(seed), vars, stride }, tuples(&values, 5));
        for _ in 0..3 {
            let (mark, earlier) = (s.checkpoint(), solutions.clone());
            for _ in 0..3 {
                let (constraint, holds) = problem.case(&mut s, seed % 4 == 0);
                let left: Vec<_> = solutions.iter().filter(|it| holds(it)).cloned().collect();
                match s.post(constraint.clone()) {
                    Ok(()) => solutions = left,
                    Err(error) => {
                        assert!(error == Error::Inconsistent && left.is_empty(), "{s}{constraint}")
                    }
                }
            }
            audited += problem.check(&mut s, &solutions);
            if solutions.is_empty() || problem.rng.u8(..4) == 0 {
                s.rollback(mark);
                solutions = earlier;
            }
        }
    }
    assert!(audited > 3000, "only {audited} reasons were checked");
}

#[test]
fn so_does_search_on_enumerations_and_tables_without_masks() -> Result<(), Error> {
    use wide::Colour::{self, Blue, Green, Grey, Red};
    let tints = [(0, Red), (1, Red), (1, Green), (2, Blue), (3, Green), (3, Grey)];
    for seed in seeds(60) {
        let (mut rng, mut s) = (Rng::with_seed(seed), wide::Solver::new());
        let numbers = [(); 3].map(|()| s.int(0..4));
        let colours: [Var<Colour>; 3] = crate::vars(&mut s);
        let mut solutions = tuples(&[0, 1, 2, 3], 6);
        for _ in 0..5 {
            let [n, a, b] = [(); 3].map(|()| rng.usize(..3));
            let colour = |v: &[i64], at: usize| Colour::ALL[v[3 + at] as usize];
            let (posted, holds): (_, &Meaning) = match rng.u8(..4) {
                0 => (s.post(ne(colours[a], colours[b])), &|v| colour(v, a) != colour(v, b)),
                1 => (s.post(wide::tint(numbers[n], colours[a])), &|v| {
                    tints.contains(&(v[n], colour(v, a)))
                }),
                _ => (s.post(wide::clash(colours[a], colours[b], numbers[n])), &|v| {
                    if colour(v, a) == colour(v, b) { v[n] > 1 } else { v[n] < 3 }
                }),
            };
            solutions.retain(|it| posted.is_err() || holds(it));
        }
        let red = s.reify(eq(colours[0], Red))?;
        let cost = |v: &Vec<i64>| v[0] - v[1] + 2 * v[2] - 3 * i64::from(v[3] == 0);
        let search = s.search(&colours).audited();
        let best = search.minimize(numbers[0] - numbers[1] + 2 * numbers[2] - 3 * red)?;
        let values = best.as_ref().map(|best| {
            [numbers.map(|it| best.value(it)), colours.map(|it| best.value(it) as i64)].concat()
        });
        assert!(values.is_none_or(|it| solutions.contains(&it)), "{s}");
        assert_eq!(best.map(|it| it.objective()), solutions.iter().map(cost).min(), "{s}");
    }
    Ok(())
}
