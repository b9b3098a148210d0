//! Proving the least makespan of a job shop, beside Aries.

use chr_gen::Error;

use crate::deadline::Deadline;
use crate::harness::{Options, best, time};
use crate::peers::aries;
use crate::shop::{self, Job, Step};
use crate::table::{Table, Times};
use crate::{data, jsplib, unmined};

/// The numbers of jobs and of machines, and a seed.
const SEEDED: [(usize, usize, u64); 6] =
    [(8, 8, 1), (10, 5, 2), (10, 10, 3), (10, 10, 4), (10, 15, 5), (12, 12, 6)];

pub fn run(options: &Options) {
    let files = data::files(options, "jobshop", "txt");
    let public = files.into_iter().map(|(name, path)| (name, data::read(&path, jsplib::parse)));
    let seeded = SEEDED.map(|(jobs, machines, seed)| {
        (format!("random {jobs} by {machines}, seed {seed}"), random(jobs, machines, seed))
    });
    let mut table = Table::new("makespan", "Aries ms");
    for group in [Vec::from_iter(public), seeded.into()] {
        for (name, jobs) in group {
            let name = format!("shop {name}");
            if options.wants(&name) {
                compare(options, &mut table, &name, &jobs);
            }
        }
        table.mean();
    }
}

fn compare(options: &Options, table: &mut Table, name: &str, jobs: &[Job]) {
    let ours = best(|| time(|| makespan(jobs).expect("a schedule")));
    let peer = (!options.alone).then(|| best(|| time(|| aries::makespan(jobs))));
    let unmined = unmined::attempt(ours.seconds, |deadline| unmined_makespan(jobs, deadline));
    let [peer, unmined] = [peer, unmined].map(|other| ours.check(other, name));
    table.row(name, &ours.result.to_string(), Times { ours: ours.seconds, peer, unmined });
}

fn makespan(jobs: &[Job]) -> Result<i64, Error> {
    let mut s = shop::tasks::Solver::new();
    let (starts, makespan) = shop::post(&mut s, jobs)?;
    let best = s.search(&starts).minimize(makespan)?.ok_or(Error::Inconsistent)?;
    best.is_optimal().then(|| best.objective()).ok_or(Error::Interrupted)
}

fn unmined_makespan(jobs: &[Job], mut deadline: Deadline) -> Result<i64, Error> {
    let mut s = unmined::shop::tasks::Solver::new();
    let (starts, makespan) = unmined::shop::post(&mut s, jobs)?;
    let search = s.search(&starts).stop_when(|| deadline.has_passed());
    let best = search.minimize(makespan)?.ok_or(Error::Inconsistent)?;
    best.is_optimal().then(|| best.objective()).ok_or(Error::Interrupted)
}

/// Each job visits every machine, in an order of its own, for 1 to 99 units of time.
fn random(jobs: usize, machines: usize, seed: u64) -> Vec<Job> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let job = |_| {
        let mut steps: Job =
            (0..machines).map(|machine| Step { machine, duration: rng.i64(1..100) }).collect();
        rng.shuffle(&mut steps);
        steps
    };
    (0..jobs).map(job).collect()
}
