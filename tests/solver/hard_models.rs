//! Models that a plain depth-first search cannot finish.
//!
//! Nothing is timed. A step limit, or a size that only near-linear work can finish, does that job.

use chr_gen::Expr;
use chr_gen::prelude::*;
use fastrand::Rng;

use crate::specs::gates;
use crate::{solve, vars};

chr_solver! {
    pub mod plan;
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

pub fn pigeons(s: &mut plan::Solver, count: i64) -> Result<Vec<Var<i64>>, Error> {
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
        .try_for_each(|(i, j)| s.post(ne(wires[i], wires[j])))?;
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
