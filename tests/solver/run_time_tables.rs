//! Tables made at run time, beside a spec's and the built-in constraints, against brute force.

use std::collections::BTreeSet;

use chr_gen::prelude::*;
use chr_gen::{PlainSolver, Posted, Table};
use fastrand::Rng;

use crate::{solve, tuples, vars};

chr_solver! {
    mod beside;
    program {
        step(0, 1). step(1, 2). step(2, 0). step(3, 3).
        far(X, Y) :- X in 0..=70, Y in {0, 2, 3, 70}, X mod 3 != Y mod 2.
    };
    options { allow = no_rules };
}

const VARIABLES: usize = 4;

type Test<'a> = Box<dyn Fn(&[Term]) -> bool + 'a>;

/// Five values of one kind or of several, in the order of search, and others that no variable has.
fn values(rng: &mut Rng) -> (Vec<Term>, Vec<Term>) {
    let boxed = |int: i64| Term::compound("box", [int]);
    let own = match rng.u8(..4) {
        0 => [0, 1, 2, 3, 4].map(Term::int),
        1 => [-3, 0, 2, 70, 1000].map(Term::int),
        2 => ["a", "b", "c", "d", "e"].map(Term::atom),
        _ => [0.into(), 2.into(), "a".into(), boxed(0), boxed(2)],
    };
    (own.into(), (2000..2000 + [0, 0, 90, 1100][rng.usize(..4)]).map(Term::int).collect())
}

struct Case {
    s: beside::Solver,
    vars: [Var<Term>; VARIABLES],
    models: Vec<Vec<Term>>,
    /// The rows that each table has, and on which variables it is.
    posted: Vec<(Vec<Vec<Term>>, Vec<usize>)>,
}

fn case(seed: u64) -> Case {
    let (rng, mut s) = (&mut Rng::with_seed(seed), beside::Solver::new());
    let ((own, others), vars): (_, [Var<Term>; VARIABLES]) = (values(rng), vars(&mut s));
    let (mut models, mut posted, mut tables) = (tuples(&own, VARIABLES), Vec::new(), Vec::new());
    for arity in [2, 2, 3, rng.usize(1..5)] {
        let mut rows = tuples(&own, arity);
        rows.retain(|_| rng.u8(..10) < 6);
        let stray = |it: &Term| [vec![it.clone()], vec![it.clone(); arity - 1]].concat();
        rows.extend(others.iter().map(stray).chain(rows.first().cloned()));
        rng.shuffle(&mut rows);
        tables.push((Table::new(&rows).expect("rows of one length"), rows, arity));
    }
    let is_early = rng.bool();
    let bound = |s: &mut beside::Solver| vars.iter().try_for_each(|&var| s.post(one_of(var, &own)));
    if is_early {
        bound(&mut s).expect("new variables");
    }
    for _ in 0..rng.usize(2..8) {
        let (at, value) = ([(); 4].map(|()| rng.usize(..VARIABLES)), &own[rng.usize(..5)]);
        let ([x, y, ..], (table, rows, arity)) = (at.map(|at| vars[at]), &tables[rng.usize(..4)]);
        let int = |model: &[Term], place: usize| model[at[place]].as_int();
        let boxed = |term: Term| Term::compound("box", [term]);
        let kind = rng.u8(..12);
        let (post, holds): (Posted<_>, Test) = match kind {
            0 => (Posted::Primitive(eq(x, y)), Box::new(|it| it[at[0]] == it[at[1]])),
            1 => (Posted::Primitive(ne(x, y)), Box::new(|it| it[at[0]] != it[at[1]])),
            2 => (Posted::Primitive(ne(x, value)), Box::new(|it| it[at[0]] != *value)),
            3 => (
                Posted::Primitive(eq(x, boxed(y.into()))),
                Box::new(|it| it[at[0]] == boxed(it[at[1]].clone())),
            ),
            4 | 5 => {
                let pred = chr_gen::internal::v2::PredId(u32::from(kind) - 4);
                let call =
                    chr_gen::Program::from_parts(pred, &[x.into(), y.into()]).expect("a predicate");
                let holds = move |it: &[Term]| match (kind, int(it, 0).zip(int(it, 1))) {
                    (4, Some(pair)) => [(0, 1), (1, 2), (2, 0), (3, 3)].contains(&pair),
                    (_, Some((x @ 0..=70, y @ (0 | 2 | 3 | 70)))) => x % 3 != y % 2,
                    _ => false,
                };
                (Posted::Constraint(call), Box::new(holds))
            }
            _ => {
                let row =
                    |it: &[Term]| Vec::from_iter(at[..*arity].iter().map(|&at| it[at].clone()));
                let args = Vec::from_iter(at[..*arity].iter().map(|&at| vars[at]));
                (Posted::Table(table.on(&args)), Box::new(move |it| rows.contains(&row(it))))
            }
        };
        let (mark, left) =
            (s.checkpoint(), Vec::from_iter(models.iter().filter(|it| holds(it)).cloned()));
        match s.post(post) {
            Ok(()) if rng.u8(..6) == 0 || left.is_empty() && !is_early => s.rollback(mark),
            Ok(()) => {
                posted.extend((kind > 5).then(|| (rows.clone(), at[..*arity].to_vec())));
                models = left;
            }
            Err(error) => assert!(left.is_empty(), "{error} in seed {seed}"),
        }
    }
    bound(&mut s).expect("there is a solution, or they are bound already");
    Case { s, vars, models, posted }
}

#[test]
fn each_value_that_a_post_leaves_is_in_a_row_that_is_left() {
    for seed in 0..300 {
        let Case { s, vars, posted, .. } = case(seed);
        let Some(left) =
            vars.iter().map(|&var| s.values(var).map(Vec::from_iter)).collect::<Option<Vec<_>>>()
        else {
            continue;
        };
        for (rows, at) in posted {
            let is_left = |row: &&Vec<Term>| {
                let agree = |a: usize, b: usize| {
                    row[a] == row[b] || !s.entails(eq(vars[at[a]], vars[at[b]]))
                };
                (0..at.len()).all(|a| left[at[a]].contains(&row[a]) && (0..a).all(|b| agree(a, b)))
            };
            let rows = Vec::from_iter(rows.iter().filter(is_left));
            for (column, &var) in at.iter().enumerate() {
                assert!(
                    left[var].iter().all(|it| rows.iter().any(|row| row[column] == *it)),
                    "seed {seed}"
                );
            }
        }
    }
}

#[test]
fn every_search_agrees_with_brute_force() -> Result<(), Error> {
    let mut solvable = 0;
    for seed in 0..300 {
        let Case { mut s, vars, models, .. } = case(seed);
        let set = |all: &[Vec<Term>], width: usize| {
            BTreeSet::from_iter(all.iter().map(|it| format!("{:?}", &it[..width])))
        };
        let listed = solve(&mut s, &vars)?;
        assert_eq!(
            (set(&listed, VARIABLES), listed.len()),
            (set(&models, VARIABLES), models.len()),
            "seed {seed}"
        );
        assert!(
            listed == models || models.concat().iter().any(|it| it.to_string().starts_with("box")),
            "seed {seed}"
        );
        for width in [VARIABLES, 2, 0] {
            assert_eq!(
                s.search(&vars[..width]).count()?,
                set(&models, width).len() as u128,
                "seed {seed}"
            );
        }
        let found = [
            s.search(&vars).first()?,
            s.search(&vars).audited().first()?,
            s.search(&vars).seed(seed).random()?,
        ];
        for found in found.map(|it| it.map(|it| vars.map(|var| it.value(var)).to_vec())) {
            assert!(found.map_or(models.is_empty(), |it| models.contains(&it)), "seed {seed}");
        }
        let possible = s.search(&vars).possible()?;
        for (at, &var) in vars.iter().enumerate() {
            let values = possible.iter().flat_map(|it| it.values(var)).map(|it| it.to_string());
            let expected = BTreeSet::from_iter(models.iter().map(|it| it[at].to_string()));
            assert_eq!(BTreeSet::from_iter(values), expected, "seed {seed}");
        }
        solvable += usize::from(possible.is_some());
    }
    assert!(solvable > 200);
    Ok(())
}

/// Networks that take some search, with and without a sum that sends it to the search that learns.
#[test]
fn learning_from_tables_is_sound() -> Result<(), Error> {
    let (mut audited, mut refuted) = (0, 0);
    for seed in 0..60 {
        let (rng, mut s) = (&mut Rng::with_seed(seed), PlainSolver::new());
        let values = [0, 1, 2, 3].map(|it| it * [1, 50][seed as usize % 2]);
        let (vars, mut models) = ([(); 6].map(|()| s.int(values)), tuples(&values, 6));
        let mut is_posted = s.post(le(vars.iter().sum::<chr_gen::Expr>(), 10 * values[1])).is_ok();
        models.retain(|it| it.iter().sum::<i64>() <= 10 * values[1]);
        for arity in [2, 3, 3, 2, 3, 3, 2, 3, 3, 3, 3] {
            let (mut rows, mut at) = (tuples(&values, arity), [0, 1, 2, 3, 4, 5]);
            rows.retain(|_| rng.u8(..10) < 5);
            rng.shuffle(&mut at);
            is_posted &= s.post(Table::new(&rows)?.on(&at.map(|it| vars[it])[..arity])).is_ok();
            models
                .retain(|model| rows.iter().any(|row| row[..] == at.map(|it| model[it])[..arity]));
        }
        if is_posted {
            let best = s.search(&vars).audited().maximize(vars[0] - vars[5])?;
            assert_eq!(
                best.map(|it| it.objective()),
                models.iter().map(|it| it[0] - it[5]).max(),
                "seed {seed}"
            );
            audited += s.statistics().audited;
            assert_eq!(s.search(&vars).count()?, models.len() as u128, "seed {seed}");
            let possible = s.search(&vars).possible()?.map(|it| it.values(vars[2]));
            assert_eq!(
                possible.unwrap_or_default(),
                Vec::from_iter(BTreeSet::from_iter(models.iter().map(|it| it[2])))
            );
        }
        assert!(is_posted || models.is_empty(), "seed {seed}");
        refuted += usize::from(models.is_empty());
    }
    assert!(audited > 200 && (5..55).contains(&refuted), "{audited} checks, {refuted} refuted");
    Ok(())
}

#[test]
fn wide_domains_and_many_rows_have_the_solutions_of_a_join() -> Result<(), Error> {
    for seed in 0..4 {
        let (rng, mut s) = (&mut Rng::with_seed(seed), PlainSolver::new());
        let rows = Vec::from_iter(
            (0..[6000, 900][seed as usize % 2]).map(|_| [(); 3].map(|()| rng.i64(0..130))),
        );
        let pairs = Vec::from_iter((0..9000).map(|_| [(); 2].map(|()| rng.i64(0..130))));
        let ([x, y, z, w], triples) = (vars::<i64, 4>(&mut s), Table::new(&rows)?);
        [triples.on(&[x, y, z]), triples.on(&[w, z, y]), Table::new(&pairs)?.on(&[w, x])]
            .into_iter()
            .try_for_each(|it| s.post(it))?;
        let (pairs, mut expected) = (BTreeSet::from_iter(pairs), BTreeSet::new());
        let ends = BTreeSet::from_iter(rows.iter().map(|&[w, z, y]| [y, z, w]));
        for &[x, y, z] in &rows {
            let ws = ends.range([y, z, 0]..[y, z, 130]).filter(|it| pairs.contains(&[it[2], x]));
            expected.extend(ws.map(|it| vec![x, y, z, it[2]]));
        }
        assert_eq!(s.search(&[x, y, z, w]).count()?, expected.len() as u128);
        assert!(solve(&mut s, &[x, y, z, w])?.into_iter().eq(expected), "seed {seed}");
    }
    Ok(())
}

#[test]
fn a_column_with_thousands_of_values_is_counted() -> Result<(), Error> {
    let (mut s, sums) = (PlainSolver::new(), Table::new((0..3000).map(|it| [it, it % 7, 2 * it]))?);
    let all: [Var<i64>; 5] = vars(&mut s);
    [&all[..3], &all[2..]].into_iter().try_for_each(|it| s.post(sums.on(it)))?;
    assert_eq!((s.search(&all).count()?, s.search(&[all[1]]).count()?), (1500, 7));
    Ok(())
}

#[test]
fn a_table_unifies_the_columns_on_which_its_rows_agree_and_is_displayed_by_name()
-> Result<(), Error> {
    let fits =
        Table::new([["city", "a", "a"], ["city", "b", "b"], ["road", "a", "b"]])?.named("fits");
    let mut s = PlainSolver::new();
    let [frame, front, rear]: [Var<Term>; 3] =
        ["frame", "front", "rear"].map(|name| s.named_var(name));
    s.post(fits.on(&[frame, front, rear]))?;
    assert!(s.to_string().ends_with("fits(frame, front, rear)\n"), "{s}");
    s.post(eq(frame, "city"))?;
    assert!(s.entails(eq(front, rear)) && !s.to_string().contains("fits"));
    Ok(())
}

#[test]
fn rows_and_arguments_of_the_wrong_length_or_with_variables_are_errors() -> Result<(), Error> {
    let ragged = Table::new(vec![vec![1, 2], vec![3, 4], vec![5]]).unwrap_err();
    assert_eq!(ragged.to_string(), "the row at index 2 has length 1, but the first has length 2");
    let mut s = PlainSolver::new();
    let x: Var<i64> = s.var();
    assert_eq!(s.post(Table::new([[1, 2]])?.on(&[x])), Err(Error::WrongLength));
    assert_eq!(s.post(Table::new([[x]])?.on(&[1])), Err(Error::Unbound));
    assert_eq!(s.post(Table::new(Vec::<Vec<i64>>::new())?.on(&[x])), Err(Error::Inconsistent));
    s.post(Table::new([[0; 0]])?.on::<i64>(&[]))?;
    s.post(Table::new([[i64::MAX, 1], [i64::MIN, 2]])?.on(&[x.into(), Term::int(2)]))?;
    assert_eq!(s.value(x), Some(i64::MIN));
    Ok(())
}
