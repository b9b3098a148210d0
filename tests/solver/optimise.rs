//! What `search` offers: its options, its witnesses and its errors.

use chr_gen::prelude::*;

use crate::hard_models::{pigeons, plan};
use crate::specs::{lists, minimum};
use crate::{solve, vars};

#[test]
fn unbounded_integers_get_witnesses_optima_and_refutations() -> Result<(), Error> {
    let mut s = plan::Solver::new();
    let [a, b, end]: [Var<i64>; 3] = vars(&mut s);
    s.post(ge(a, 0))?;
    s.post(le(a + 3, b))?;
    s.post(le(b + 3, end))?;
    let last = s.solutions(&[a, b]).minimize(end).collect::<Result<Vec<_>, _>>()?.pop();
    assert_eq!(last.map(|it| [a, b, end].map(|var| it.value(var))), Some([0, 3, 6]));
    assert_eq!(s.search(&[a, b]).minimize(end)?.map(|it| it.objective()), Some(6));
    assert_eq!(s.search(&[a]).maximize(end).err(), Some(Error::Unbounded));
    assert_eq!(s.search(&[a]).count(), Err(Error::Unbounded));

    let [x, y]: [Var<i64>; 2] = vars(&mut s);
    s.post(eq(7 * x - 5 * y, 3_000_000_000_001))?;
    s.post(ne(x, y))?;
    let found = s.search(&[x, y]).first()?.expect("a witness");
    assert_eq!(7 * i128::from(found.value(x)) - 5 * i128::from(found.value(y)), 3_000_000_000_001);

    let mut s = plan::Solver::new();
    let starts: [Var<i64>; 3] = vars(&mut s);
    for (i, j) in [(0, 1), (0, 2), (1, 2)] {
        s.post(plan::no_overlap(starts[i], 4, starts[j], 4))?;
        s.post(le(starts[i] - starts[j], 7))?;
        s.post(le(starts[j] - starts[i], 7))?;
    }
    assert!(s.search(&starts).first()?.is_none());
    Ok(())
}

#[test]
fn terms_get_witnesses_too() -> Result<(), Error> {
    let mut s = lists::Solver::new();
    let [front, back, whole]: [Var<Term>; 3] = vars(&mut s);
    let item = s.int(1..=9);
    s.post(lists::append(front, Term::cons(item, back), whole))?;
    s.post(ne(front, Term::nil()))?;
    s.post(eq(back, Term::nil()))?;
    let best = s.search(&[front, whole]).maximize(item)?.expect("a list");
    let [front, whole] = [front, whole].map(|it| best.value(it).as_list().expect("a list"));
    assert!(!front.is_empty() && whole == [front, vec![Term::int(9)]].concat());
    Ok(())
}

#[test]
fn a_stopped_search_gives_its_best_so_far_or_else_the_error() -> Result<(), Error> {
    let mut s = plan::Solver::new();
    let holes: Vec<_> = (0..14).map(|_| s.int(1..=20)).collect();
    let highest = s.int(1..=20);
    for (at, &hole) in holes.iter().enumerate() {
        holes[..at].iter().try_for_each(|&other| s.post(ne(hole, other)))?;
        s.post(le(hole, highest))?;
    }
    assert_eq!(
        s.search(&holes).stop_when(|| true).minimize(highest).err(),
        Some(Error::Interrupted)
    );
    let (mut polls, mut seen) = (0..50, Vec::new());
    let search = s.search(&holes).stop_when(|| polls.next().is_none());
    let best = search.on_improvement(|best| seen.push(best.objective())).maximize(-highest)?;
    assert_eq!(best.map(|it| (it.objective(), it.is_optimal())), Some((-14, false)));
    assert!(seen.is_sorted_by(|a, b| a < b) && seen.last() == Some(&-14));
    let statistics = s.statistics();
    assert!(statistics.decisions > 0 && statistics.conflicts > 0 && statistics.restarts > 0);
    s.post(le(highest, 13))?;
    s.set_step_limit(500);
    assert_eq!(s.search(&holes).first().err(), Some(Error::StepLimit));
    assert_eq!(s.search(&holes).count(), Err(Error::StepLimit));
    Ok(())
}

#[test]
fn preferences_are_kept_in_order_and_a_seed_repeats_its_answer() -> Result<(), Error> {
    for is_in_order in [false, true] {
        let mut s = plan::Solver::new();
        let [x, y, z] = [(); 3].map(|()| s.int(0..=200));
        s.post(eq(x + y + z, 300))?;
        if is_in_order {
            s.post(plan::triple(z))?;
        }
        let search = s.search(&[x, y, z]).prefer(y, 170).prefer(x, 150).prefer(z, 99);
        assert_eq!(
            search.first()?.map(|it| [x, y, z].map(|var| it.value(var))),
            Some([31, 170, 99])
        );
    }
    let mut s = plan::Solver::new();
    let starts = [(); 6].map(|()| s.int(0..=500));
    (0..36)
        .filter(|it| it / 6 < it % 6)
        .try_for_each(|it| s.post(plan::no_overlap(starts[it / 6], 9, starts[it % 6], 9)))?;
    let mut answer = |seed| s.search(&starts).seed(seed).first().map(|it| format!("{it:?}"));
    assert_eq!(answer(7)?, answer(7)?);
    Ok(())
}

#[test]
fn a_preference_is_kept_whole_or_not_at_all_however_far_off_it_is() -> Result<(), Error> {
    let mut s = plan::Solver::new();
    let a = s.int(-45..=64);
    s.post(plan::odd_one(a))?;
    let found = s.search(&[a]).prefer(a, 41).prefer(a, 60).prefer(a, 25).first()?;
    assert_eq!(found.map(|it| it.value(a)), Some(25));

    let [x, y, z]: [Var<i64>; 3] = vars(&mut s);
    s.post(eq(x, y + z))?;
    let found = s.search(&[x, y, z]).prefer(x, 1 << 40).prefer(y, -77).prefer(z, 0).first()?;
    assert_eq!(
        found.map(|it| [x, y, z].map(|var| it.value(var))),
        Some([1 << 40, -77, (1 << 40) + 77])
    );

    let mut s = lists::Solver::new();
    let [head, list]: [Var<Term>; 2] = vars(&mut s);
    s.post(eq(list, Term::list([Term::from(head), Term::int(5)])))?;
    let wish = |tail| Term::list([1, tail]);
    let found = s.search(&[list]).prefer(list, wish(4)).prefer(list, wish(5)).first()?;
    assert_eq!(found.map(|it| it.value(list)), Some(wish(5)));
    Ok(())
}

#[test]
fn an_objective_with_large_factors_and_no_least_value_is_unbounded() -> Result<(), Error> {
    let mut s = plan::Solver::new();
    let ([x, y], length): ([Var<i64>; 2], _) = (vars(&mut s), s.int(-45..=64));
    s.post(plan::no_overlap(x, length, y, length))?;
    s.set_step_limit(1_000_000);
    let cost = 920_148_981 * x + 81_395_338 * y - length;
    assert_eq!(s.search(&[x, y]).minimize(cost).err(), Some(Error::Unbounded));
    Ok(())
}

#[test]
fn an_optimum_that_does_not_fit_is_an_error() {
    for other in [1, 9, 1 << 62] {
        let mut s = plan::Solver::new();
        let (low, high) =
            (s.int([i64::MIN, i64::MIN + other]), s.int([i64::MAX - 5, i64::MAX - 1]));
        assert_eq!(s.search(&[low]).maximize(-1 * low).err(), Some(Error::Overflow));
        assert_eq!(s.search(&[high]).minimize(high + 10).err(), Some(Error::Overflow));
        let best = s.search(&[high]).minimize(high + 3).map(|it| it.map(|it| it.objective()));
        assert_eq!(best, Ok(Some(i64::MAX - 2)));
    }
}

#[test]
fn a_reified_constraint_propagates_both_ways_and_counts_in_sums() -> Result<(), Error> {
    let mut s = minimum::Solver::new();
    let (x, y) = (s.int(0..=5), s.int(0..=5));
    let (below, three) = (s.reify(lt(x, y))?, s.reify(eq(x, 3))?);
    assert_eq!(s.search(&[below, three]).count(), Ok(4));
    assert_eq!(
        s.search(&[x, y]).maximize(3 * below + 2 * three + x - y)?.map(|it| it.objective()),
        Some(5)
    );
    s.post(eq(three, true))?;
    s.post(le(y, 3))?;
    assert_eq!((s.value(x), s.value(below)), (Some(3), Some(false)));
    let foreign = minimum::Solver::new().int(0..=1);
    assert_eq!(s.reify(le(foreign, 0)).err(), Some(Error::ForeignVariable));
    assert_eq!(s.search(&[foreign]).first().err(), Some(Error::ForeignVariable));
    Ok(())
}

#[test]
fn a_variable_in_a_sum_needs_no_type_annotation() -> Result<(), Error> {
    let mut s = minimum::Solver::new();
    let [x, y, z] = [s.var(), s.var(), s.var()];
    let (a, b) = (s.var(), s.var());
    s.post(le(x + 1, 2 * y - z))?;
    s.post(le(a, 3))?;
    s.post(ge(3 * b, 4))?;
    assert!(s.entails(lt(a, 2 * b)));
    Ok(())
}

#[test]
fn counting_multiplies_what_is_unconstrained_and_an_empty_domain_leaves_nothing()
-> Result<(), Error> {
    let mut s = minimum::Solver::new();
    let mut all: Vec<_> = (0..100).map(|_| s.int(0..=1)).collect();
    s.post(ne(all[0], all[1]))?;
    assert_eq!(s.search(&all).count(), Ok(1 << 99));
    let mark = s.checkpoint();
    all.push(s.int(Vec::<i64>::new()));
    assert_eq!((s.search(&all).count(), s.post(le(all[0], 1))), (Ok(0), Err(Error::Inconsistent)));
    s.rollback(mark);
    all[100] = s.int(0..1 << 40);
    assert_eq!(s.search(&all).count(), Err(Error::Overflow));
    Ok(())
}

#[test]
fn a_search_that_finds_nothing_names_the_posts_to_blame() -> Result<(), Error> {
    let mut s = plan::Solver::new();
    s.record();
    let other = s.int(0..=9);
    let holes = pigeons(&mut s, 3)?;
    s.post(le(holes[0], other))?;
    assert!(s.why_failed().is_none());
    let expected = "these cannot all hold:\n  _1 in 1..=2\n  _2 in 1..=2\n  _3 in 1..=2\n  _2 != _1\n  _3 != _1\n  _3 != _2";
    let mut copy = s.clone();
    assert!(s.search(&holes).first()?.is_none() && solve(&mut copy, &holes)?.is_empty());
    assert_eq!(
        [s, copy].map(|it| it.why_failed().map(|why| why.to_string())),
        [(); 2].map(|()| Some(expected.into()))
    );
    Ok(())
}

#[test]
fn a_callback_that_panics_leaves_the_solver_as_it_was() {
    let mut s = plan::Solver::new();
    let x = s.int(0..=9);
    let before = s.to_string();
    let search = std::panic::AssertUnwindSafe(|| {
        s.search(&[x]).on_improvement(|_| panic!("on purpose")).maximize(2 * x)
    });
    assert!(std::panic::catch_unwind(search).is_err());
    assert_eq!(s.to_string(), before);
}
