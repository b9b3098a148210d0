//! A job shop: each job visits the machines in its own order, a machine does one thing at a time,
//! and the last job should end as early as it can.
//!
//! ```text
//! cargo run --release --example schedule
//! ```

use chr_gen::prelude::*;

chr_solver! {
    mod shop;
    program {
        /// Of two tasks, each with a start and a duration, one ends before the other starts.
        no_overlap(S1, D1, S2, _) :- S1 + D1 <= S2.
        no_overlap(S1, _, S2, D2) :- S2 + D2 <= S1.

        max(X, Y, X) :- X >= Y.
        max(X, Y, Y) :- Y >= X.
    };
    // Mines `no_overlap(..) ==> S1 + D1 <= S2 ; S2 + D2 <= S1`, for search to branch on.
    options { splitting = true };
}

/// A machine and a duration for each step.
type Job = [(usize, i64)];

/// Fisher and Thompson's 6 by 6 instance (1963).
const JOBS: [&Job; 6] = [
    &[(2, 1), (0, 3), (1, 6), (3, 7), (5, 3), (4, 6)],
    &[(1, 8), (2, 5), (4, 10), (5, 10), (0, 10), (3, 4)],
    &[(2, 5), (3, 4), (5, 8), (0, 9), (1, 1), (4, 7)],
    &[(1, 5), (0, 5), (2, 5), (3, 3), (4, 8), (5, 9)],
    &[(2, 9), (1, 3), (4, 5), (5, 4), (0, 3), (3, 1)],
    &[(1, 3), (3, 3), (5, 9), (0, 10), (4, 4), (2, 1)],
];

struct Task<Time> {
    job: usize,
    machine: usize,
    start: Time,
    duration: i64,
}

/// The least makespan, and a schedule that has it.
fn optimise(jobs: &[&Job]) -> Result<(i64, Vec<Task<i64>>), Error> {
    let horizon: i64 = jobs.concat().iter().map(|&(_, duration)| duration).sum();
    let mut s = shop::Solver::new();
    let mut tasks: Vec<Task<Var<i64>>> = Vec::new();
    let mut makespan = s.var();
    s.post(eq(makespan, 0))?;
    for (job, steps) in jobs.iter().enumerate() {
        let mut ready = s.var();
        s.post(eq(ready, 0))?;
        for &(machine, duration) in *steps {
            let [start, end] = [s.var(), s.var()];
            s.post(le(ready, start))?;
            s.post(eq(end, start + duration))?;
            s.post(le(end, horizon))?;
            for rival in tasks.iter().filter(|task| task.machine == machine) {
                s.post(shop::no_overlap(rival.start, rival.duration, start, duration))?;
            }
            tasks.push(Task { job, machine, start, duration });
            ready = end;
        }
        let latest = s.var();
        s.post(shop::max(makespan, ready, latest))?;
        makespan = latest;
    }

    // Each solution is better than the one before, so the last is optimal.
    let starts: Vec<_> = tasks.iter().map(|task| task.start).collect();
    let search = s.solutions(&starts).splitting_rules_first().minimize(makespan);
    let best = search.last().ok_or(Error::Inconsistent)??;
    let fix = |Task { job, machine, start, duration }| Task {
        job,
        machine,
        start: best.value(start),
        duration,
    };
    Ok((best.value(makespan), tasks.into_iter().map(fix).collect()))
}

fn main() -> Result<(), Error> {
    let (makespan, tasks) = optimise(&JOBS)?;
    println!("The shortest schedule takes {makespan}. Each digit is a job:");
    for machine in 0..6 {
        let cell = |time| {
            let runs = |task: &&Task<i64>| (task.start..task.start + task.duration).contains(&time);
            let task = tasks.iter().filter(|task| task.machine == machine).find(runs);
            task.map_or(".".into(), |task| task.job.to_string())
        };
        println!("machine {machine}  {}", (0..makespan).map(cell).collect::<String>());
    }
    Ok(())
}

#[test]
fn proves_the_known_optimum() -> Result<(), Error> {
    let (makespan, tasks) = optimise(&JOBS)?;
    assert_eq!(makespan, 55);
    let end = |task: &Task<i64>| task.start + task.duration;
    for (at, a) in tasks.iter().enumerate() {
        assert!(0 <= a.start && end(a) <= makespan);
        for b in &tasks[at + 1..] {
            assert!(a.job != b.job || end(a) <= b.start);
            assert!(a.machine != b.machine || end(a) <= b.start || end(b) <= a.start);
        }
    }
    Ok(())
}
