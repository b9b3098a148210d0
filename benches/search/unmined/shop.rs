//! The job shop of the `schedule` example.

use chr_gen::prelude::*;

use crate::shop::Job;

chr_solver! {
    pub mod tasks;
    program {
        no_overlap(S1, D1, S2, _) :- S1 + D1 <= S2.
        no_overlap(S1, _, S2, D2) :- S2 + D2 <= S1.
    };
    base { no_overlap(S1, D1, S2, D2) }; candidates {};
    options { allow = no_rules };
}

pub fn post(s: &mut tasks::Solver, jobs: &[Job]) -> Result<(Vec<Var<i64>>, Var<i64>), Error> {
    let steps = jobs.concat();
    let horizon = steps.iter().map(|step| step.duration).sum();
    let load =
        |machine| steps.iter().filter(|it| it.machine == machine).map(|it| it.duration).sum();
    let makespan = s.int(steps.iter().map(|step| load(step.machine)).max().unwrap_or(0)..=horizon);
    let mut starts = Vec::new();
    for job in jobs {
        let own: Vec<_> = job.iter().map(|_| s.int(0..=horizon)).collect();
        for ((step, &start), &next) in
            job.iter().zip(&own).zip(own.iter().skip(1).chain([&makespan]))
        {
            s.post(le(start + step.duration, next))?;
        }
        starts.extend(own);
    }
    for (at, (a, &start)) in steps.iter().zip(&starts).enumerate() {
        for (b, &other) in steps[..at].iter().zip(&starts).filter(|(b, _)| b.machine == a.machine) {
            s.post(tasks::no_overlap(other, b.duration, start, a.duration))?;
        }
    }
    Ok((starts, makespan))
}
