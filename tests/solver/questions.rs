//! What a configurator and a generator ask.

use chr_gen::prelude::*;
use chr_gen::{Expr, PlainSolver, Table};

use crate::vars;

/// Three variables that differ pairwise, of which only the last has a third value.
fn triangle(s: &mut PlainSolver) -> Result<[Var<i64>; 3], Error> {
    let differ = Table::new([[0, 1], [0, 2], [1, 0], [1, 2]])?.named("differ");
    let [x, y, z] = ["x", "y", "z"].map(|name| s.named_var(name));
    [[x, y], [y, z], [x, z]].iter().try_for_each(|pair| s.post(differ.on(pair))).map(|()| [x, y, z])
}

#[test]
fn a_value_that_only_search_rules_out_is_not_possible_and_is_explained() -> Result<(), Error> {
    let mut s = PlainSolver::new();
    s.record();
    let spare = s.int(0..=5);
    let [x, _, z] = triangle(&mut s)?;
    let possible = s.search(&[x, z, spare]).possible()?.expect("there is a solution");
    assert_eq!((possible.values(z), possible.values(spare).len()), (vec![2], 6));
    assert_eq!(s.values(z).map(Iterator::count), Some(3));
    let why = s.why_not(le(z, 1)).expect("no solution meets it").to_string();
    assert_eq!(
        why,
        "these cannot all hold:\n  differ(x, y)\n  differ(y, z)\n  differ(x, z)\n  z <= 1"
    );
    assert_eq!(s.why_not(eq(z, 0)).map(|it| it.posts().len()), Some(4));
    assert!(s.why_not(eq(z, 2)).is_none());
    Ok(())
}

#[test]
fn possible_values_of_terms_and_of_integers_that_only_search_bounds() -> Result<(), Error> {
    let mut s = PlainSolver::new();
    let ([x, y], pair) = (vars::<i64, 2>(&mut s), s.var::<Term>());
    [eq(x * x, y), le(y, 4), ne(x, 1), eq(pair, [x, y])]
        .into_iter()
        .try_for_each(|it| s.post(it))?;
    let possible = s.search(&[y.as_term(), pair]).possible()?.expect("there is a solution");
    assert_eq!((possible.values(y), possible.values(pair).len()), (vec![0, 1, 4], 4));
    let free = s.var::<i64>();
    assert_eq!(s.search(&[free]).possible().err(), Some(Error::Unbounded));
    Ok(())
}

#[test]
fn far_too_many_solutions_to_list_are_counted() -> Result<(), Error> {
    let (mut s, apart) = (PlainSolver::new(), Table::new([[0, 0], [0, 1], [1, 0]])?);
    let chain: [Var<i64>; 150] = vars(&mut s);
    chain.windows(2).try_for_each(|pair| s.post(apart.on(pair)))?;
    let fibonacci = (0..150).fold((1u128, 2), |(a, b), _| (b, a + b)).0;
    assert_eq!(s.search(&chain).count()?, fibonacci);
    let digits = [(); 60].map(|()| s.int(0..=1));
    s.post(eq(digits.iter().sum::<Expr>(), 30))?;
    assert_eq!(s.search(&digits).count()?, (1..=30).fold(1, |ways, k| ways * (30 + k) / k));
    assert_eq!(s.search(&[&chain[..], &digits].concat()).count(), Err(Error::Overflow));
    Ok(())
}

#[test]
fn a_choice_is_retracted_while_later_variables_posts_and_choices_stay() -> Result<(), Error> {
    let mut s = PlainSolver::new();
    s.record();
    let x = s.int(0..=9);
    let low = s.choose(le(x, 3))?;
    let y = s.named_var("y");
    s.post(eq(y, 2 * x + 1))?;
    let high = s.choose(ge(y, 5))?;
    assert_eq!((s.bounds(y), s.choose(eq(x, 9))), ((Some(5), Some(7)), Err(Error::Inconsistent)));
    s.retract(low)?;
    assert_eq!((s.bounds(y), s.retract(low)), ((Some(5), Some(19)), Err(Error::ForeignChoice)));
    assert_eq!(s.why_not(eq(x, 0)).map(|it| it.posts().len()), Some(3));
    s.retract(high)?;
    assert_eq!(s.bounds(y), (Some(1), Some(19)));
    Ok(())
}

chr_solver! {
    mod needy;
    rules { constraint double(?int, ?int). double(X, Y) <=> Y is 2 * X. };
}

#[test]
fn a_choice_that_a_later_post_needs_stays() -> Result<(), Error> {
    let mut s = needy::Solver::new();
    let [x, y] = vars(&mut s);
    let three = s.choose(eq(x, 3))?;
    let doubled = s.choose(needy::double(x, y))?;
    assert_eq!((s.retract(three), s.value(y)), (Err(Error::Unbound), Some(6)));
    [doubled, three].into_iter().try_for_each(|it| s.retract(it))?;
    assert_eq!((s.value(x), s.value(y)), (None, None));
    Ok(())
}

#[test]
fn values_are_drawn_by_their_weights_and_a_seed_repeats_its_solution() -> Result<(), Error> {
    let values = [0, 1, 2, 500];
    for has_table in [true, false] {
        let mut s = PlainSolver::new();
        let cells = [(); 400].map(|()| s.int(values));
        let any = Table::new(crate::tuples(&values, 2).into_iter().filter(|it| it[..] != [2, 2]))?;
        for pair in cells.windows(2) {
            if has_table { s.post(any.on(pair)) } else { s.post(ne(pair[0] + pair[1], 4)) }?;
        }
        let mut draw = |seed| {
            let found = s.search(&cells).seed(seed).weights([(0, 0.0), (500, 6.0)]).random();
            found.map(|it| cells.map(|cell| it.as_ref().expect("there is a solution").value(cell)))
        };
        let drawn = draw(1)?;
        assert!(drawn == draw(1)? && drawn != draw(2)?);
        let counts = values.map(|value| drawn.iter().filter(|&&it| it == value).count());
        assert!(matches!(counts, [0, 30..75, 25..75, 270..330]), "{counts:?}");
    }
    Ok(())
}

#[test]
fn a_tracked_post_gives_the_variables_that_it_has_changed() -> Result<(), Error> {
    let mut s = PlainSolver::new();
    let [x, y, z] = triangle(&mut s)?.map(Var::as_term);
    let [alias, list, other]: [Var<Term>; 3] = vars(&mut s);
    assert_eq!(s.post_tracked(eq(alias, y))?, [y, alias]);
    s.post(eq(list, [z, other]))?;
    assert_eq!(s.post_tracked(ne(z, 7))?, []);
    assert_eq!(s.post_tracked(eq(z, 0)), Err(Error::Inconsistent));
    assert_eq!(s.post_tracked(eq(x, 0))?, [x, y, z, alias, list]);
    assert_eq!(s.post_tracked(eq(other, "end"))?, [list, other]);
    Ok(())
}
