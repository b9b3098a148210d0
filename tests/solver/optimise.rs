//! What `search` offers, and models that a plain depth-first search cannot finish.
//!
//! Nothing is timed. A step limit, or a size that only near-linear work can finish, does that job.

use chr_gen::Expr;
use chr_gen::prelude::*;
use fastrand::Rng;

use crate::specs::{gates, lists, minimum};
use crate::{solve, vars};

chr_solver! {
    mod plan;
    program {
        no_overlap(S1, D1, S2, _) :- S1 + D1 <= S2.
        no_overlap(S1, _, S2, D2) :- S2 + D2 <= S1.
        /// If `A` is at version `V`, then `B` is within `Low..=High`.
        needs(A, V, _, _, _) :- A != V.
        needs(A, A, B, Low, High) :- B >= Low, B <= High.
        odd_one(A) :- A mod 3 =:= 1.
        odd_one(A) :- A < 0.
        safe(A, B, Distance) :- A != B, abs(A - B) != Distance.
    };
    rules {
        constraint triple(?int).
        triple(X) <=> ground(X) | X mod 3 =:= 0.
    }
}

fn pigeons(s: &mut plan::Solver, count: i64) -> Result<Vec<Var<i64>>, Error> {
    let holes: Vec<_> = (0..count).map(|_| s.int(1..count)).collect();
    for (at, &hole) in holes.iter().enumerate() {
        holes[..at].iter().try_for_each(|&other| s.post(ne(hole, other)))?;
    }
    Ok(holes)
}

#[test]
fn a_hundred_queens_are_posted_and_placed() -> Result<(), Error> {
    let mut s = plan::Solver::new();
    let rows: Vec<_> = (0..100).map(|_| s.int(1..=100)).collect();
    let pairs = || (0..100).flat_map(|i| (0..i).map(move |j| (i, j, (i - j) as i64)));
    for (i, j, distance) in pairs() {
        [0, distance, -distance]
            .into_iter()
            .try_for_each(|it| s.post(ne(rows[i], rows[j] + it)))?;
    }
    s.set_step_limit(100_000);
    let found = s.search(&rows).first()?.expect("a placement");
    assert!(pairs().all(|(i, j, d)| ![0, d].contains(&(found.value(rows[i]) - found.value(rows[j])).abs())));
    Ok(())
}

#[test]
fn an_offset_shares_holes_in_both_directions() -> Result<(), Error> {
    let mut s = plan::Solver::new();
    let (x, y) = (s.int(1..=8), s.var());
    s.post(eq(y, x + 2))?;
    s.post(ne(x, 4))?;
    s.post(none_of(y, 8..=9))?;
    let values = |var| s.values(var).map(Vec::from_iter);
    assert_eq!((values(x), values(y)), (Some(vec![1, 2, 3, 5, 8]), Some(vec![3, 4, 5, 7, 10])));
    Ok(())
}

#[test]
fn long_sums_and_many_small_domains_take_about_linear_time() -> Result<(), Error> {
    let mut s = plan::Solver::new();
    let digits: Vec<_> = (0..40_000).map(|_| s.int(0..=2)).collect();
    let total: Var<i64> = s.var();
    s.post(eq(total, digits.iter().copied().sum::<Expr>()))?;
    s.post(ge(total, 40_000))?;
    let in_order = s.solutions(&digits).smallest_domain_first().next().expect("a solution")?;
    for found in [in_order, s.search(&digits).first()?.expect("a solution")] {
        assert!(digits.iter().map(|&digit| found.value(digit)).sum::<i64>() >= 40_000);
    }
    Ok(())
}

#[test]
fn a_ring_of_tasks_is_refuted_whatever_the_horizon() -> Result<(), Error> {
    let mut s = plan::Solver::new();
    s.set_step_limit(1000);
    let tasks = [(); 9].map(|()| (s.int(0..=i64::MAX / 2), s.int(1..=5)));
    tasks.windows(2).try_for_each(|pair| s.post(le(pair[0].0 + pair[0].1, pair[1].0)))?;
    let closing = le(tasks[8].0 + tasks[8].1, tasks[0].0);
    assert_eq!(s.post(closing.clone()), Err(Error::Inconsistent));
    // The same when only search can close the ring, in either of two ways.
    let ways = [s.reify(closing)?, s.reify(le(tasks[5].0, tasks[1].0))?];
    s.post(ge(ways[0] + ways[1], 1))?;
    assert!(s.search(&tasks.map(|it| it.0)).first()?.is_none());
    Ok(())
}

#[test]
fn objectives_do_not_creep() -> Result<(), Error> {
    const MOST: i64 = 1_000_000_000_000;
    let mut s = plan::Solver::new();
    let (x, y, cost) = (s.int(0..=MOST), s.int(0..=MOST), s.var());
    s.post(eq(cost, -x))?;
    s.post(le(x + 3 * y, MOST))?;
    assert!(s.solutions(&[x]).minimize(cost).collect::<Result<Vec<_>, _>>()?.len() < 100);
    let mut improvements = 0;
    let best = s.search(&[x]).on_improvement(|_| improvements += 1).maximize(x + 4 * y)?;
    assert_eq!(best.map(|it| (it.objective(), it.is_optimal())), Some((MOST / 3 * 4 + 1, true)));
    assert!(improvements < 500);
    // Hand-written rules are searched in order, and the bound still moves in growing steps.
    s.post(plan::triple(x))?;
    s.set_step_limit(10_000);
    assert_eq!(s.search(&[x]).maximize(x)?.map(|it| it.value(x)), Some(MOST - 1));
    Ok(())
}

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
fn no_search_thrashes_on_variables_that_have_nothing_to_do_with_a_conflict() -> Result<(), Error> {
    let mut s = plan::Solver::new();
    let mut all: Vec<_> = (0..40).map(|_| s.int(0..=3)).collect();
    all.windows(2).try_for_each(|pair| s.post(plan::needs(pair[0], 1, pair[1], 1, 2)))?;
    let [a, b, c] = [(); 3].map(|()| s.int(1..=2));
    all.extend([a, b, c]);
    for v in 1..=2 {
        s.post(plan::needs(a, v, b, v, v))?;
        s.post(plan::needs(a, v, c, v, v))?;
    }
    s.post(plan::needs(b, 1, c, 2, 2))?;
    // The last of them can hold only if the very first variable is not 0.
    s.post(plan::needs(all[0], 0, c, 1, 2))?;
    let is_clear = s.reify(eq(all[0], 0))?;
    s.post(le(b + c + is_clear, 4))?;
    s.set_step_limit(100_000);
    let first = s.solutions(&all).next().expect("a solution")?;
    let expected = [vec![1; 40], vec![2; 3]].concat();
    assert_eq!(Vec::from_iter(all.iter().map(|&var| first.value(var))), expected);
    s.post(plan::needs(b, 2, c, 1, 1))?;
    assert_eq!(solve(&mut s, &all), Ok(Vec::new()));
    assert_eq!(s.search(&all).count(), Ok(0));
    assert!(s.search(&all).first()?.is_none());

    let mut s = gates::Solver::new();
    let wires: [Var<i64>; 63] = vars(&mut s);
    wires.chunks(3).try_for_each(|it| s.post(gates::xor(it[0], it[1], it[2])))?;
    [(60, 61), (61, 62), (62, 60)]
        .into_iter()
        .try_for_each(|(i, j)| s.post(gates::neg(wires[i], wires[j])))?;
    s.set_step_limit(100_000);
    assert_eq!(solve(&mut s, &wires), Ok(Vec::new()));
    Ok(())
}

#[test]
fn help_from_learning_leaves_the_order_of_solutions_as_it_is() -> Result<(), Error> {
    for seed in 0..4 {
        let (mut rng, mut s) = (Rng::with_seed(seed), plan::Solver::new());
        let (key, free) = (s.int(0..=3), [(); 13].map(|()| s.int(0..=1)));
        // Three that cannot all differ, unless the key has one of two values.
        let opening = [rng.i64(0..=1), rng.i64(2..=3)];
        let is_open = s.reify(one_of(key, opening))?;
        let last = [(); 3].map(|()| s.int(0..=2));
        for (i, j) in [(0, 1), (1, 2), (2, 0)] {
            s.post(ne(last[i], last[j]))?;
            s.post(le(last[i], is_open + 1))?;
        }
        let all = [&[key][..], &free, &last].concat();
        let mut keys = Vec::new();
        for found in s.solutions(&all).step_by(6 << 12) {
            let found = found?;
            keys.push([key, free[0], free[1], last[2]].map(|var| found.value(var)));
        }
        assert_eq!(keys, opening.map(|key| [[key, 0, 0, 2], [key, 1, 0, 2]]).concat());
    }
    Ok(())
}

#[test]
fn a_weighted_assignment_is_bounded_by_its_relaxation() -> Result<(), Error> {
    const SIZE: usize = 12;
    let (mut rng, mut s) = (Rng::with_seed(1), plan::Solver::new());
    let weights = [(); SIZE].map(|()| [(); SIZE].map(|()| rng.i64(0..100)));
    let jobs = [(); SIZE].map(|()| s.int(0..SIZE as i64));
    let mut cost = Expr::default();
    for job in 0..SIZE {
        let takers =
            jobs.iter().map(|&it| s.reify(eq(it, job as i64))).collect::<Result<Vec<_>, _>>()?;
        s.post(eq(takers.iter().copied().sum::<Expr>(), 1))?;
        cost =
            cost + takers.iter().zip(&weights).map(|(&takes, own)| own[job] * takes).sum::<Expr>();
    }
    // The least cost of giving each set of jobs to the first few people.
    let mut least = vec![0; 1 << SIZE];
    for set in 1usize..1 << SIZE {
        let own = weights[set.count_ones() as usize - 1];
        let ways =
            (0..SIZE).filter(|job| set >> job & 1 == 1).map(|job| least[set ^ 1 << job] + own[job]);
        least[set] = ways.min().unwrap_or(0);
    }
    s.set_step_limit(20_000);
    let best = s.search(&jobs).minimize(cost)?.expect("an assignment");
    assert_eq!((best.objective(), best.is_optimal()), (least[(1 << SIZE) - 1], true));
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
fn a_polytope_has_an_optimum_and_a_count_though_no_bound_propagates() -> Result<(), Error> {
    let mut s = plan::Solver::new();
    let [x, y]: [Var<i64>; 2] = vars(&mut s);
    s.post(le(2 * x - y, 4))?;
    s.post(le(2 * y - x, 4))?;
    assert_eq!(s.search(&[y]).maximize(x)?.map(|it| it.objective()), Some(4));
    s.post(eq(x + y, 1))?;
    assert_eq!(s.search(&[x, y]).count(), Ok(2));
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
fn a_knapsack_with_two_of_each_item_is_bounded_too() -> Result<(), Error> {
    let (mut rng, mut s) = (Rng::with_seed(1), plan::Solver::new());
    let mut items = [(); 36].map(|()| (rng.i64(2..100), rng.i64(1..100), s.int(0..=2)));
    items[0].0 = 1;
    let capacity = items.iter().map(|it| it.0).sum::<i64>() / 2;
    s.post(le(items.iter().map(|&(weight, _, taken)| weight * taken).sum::<Expr>(), capacity))?;
    // The greatest profit for each capacity.
    let mut most = vec![0; capacity as usize + 1];
    for &(weight, profit, _) in items.iter().chain(&items) {
        for room in (weight as usize..most.len()).rev() {
            most[room] = most[room].max(most[room - weight as usize] + profit);
        }
    }
    s.set_step_limit(50_000);
    let profit: Expr = items.iter().map(|&(_, profit, taken)| profit * taken).sum();
    let best = s.search(&items.map(|it| it.2)).maximize(profit)?.expect("nothing always fits");
    assert_eq!((best.objective(), best.is_optimal()), (most[capacity as usize], true));
    Ok(())
}

#[test]
fn queens_by_absolute_differences_need_few_conflicts() -> Result<(), Error> {
    let mut s = plan::Solver::new();
    let rows: Vec<_> = (0..24).map(|_| s.int(1..=24)).collect();
    let pairs = (0..24).flat_map(|i| (0..i).map(move |j| (i, j)));
    let pairs: Vec<_> = pairs.map(|(i, j)| (rows[i], rows[j], (i - j) as i64)).collect();
    pairs.iter().try_for_each(|&(a, b, distance)| s.post(plan::safe(a, b, distance)))?;
    let found = s.search(&rows).first()?.expect("they can be placed");
    for (a, b, distance) in pairs {
        assert!(![0, distance].contains(&(found.value(a) - found.value(b)).abs()));
    }
    assert!(s.statistics().conflicts < 2000);
    Ok(())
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
