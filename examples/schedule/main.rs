//! A job shop: each job visits the machines in its own order, a machine does one thing at a time,
//! and the last job should end as early as it can.
//!
//! ```text
//! cargo run --release --example schedule
//! cargo run --release --example schedule -- ft10.txt [SECONDS]
//! ```
//!
//! The model is in `shop.rs`. A file is in the format of JSPLIB.

mod jsplib;
mod shop;
#[path = "../shared/text.rs"]
mod text;

use std::process::ExitCode;
use std::time::{Duration, Instant};

use chr_gen::Error;
use shop::Job;

const USAGE: &str = "usage: schedule [FILE [SECONDS]]";

/// Fisher and Thompson's 6 by 6 instance (1963).
const SMALL: &str = "6 6
    2 1  0 3  1  6  3  7  5  3  4 6
    1 8  2 5  4 10  5 10  0 10  3 4
    2 5  3 4  5  8  0  9  1  1  4 7
    1 5  0 5  2  5  3  3  4  8  5 9
    2 9  1 3  4  5  5  4  0  3  3 1
    1 3  3 3  5  9  0 10  4  4  2 1";

struct Schedule {
    /// For each step, job by job.
    starts: Vec<i64>,
    makespan: i64,
    is_optimal: bool,
}

fn optimise(jobs: &[Job], limit: Duration) -> Result<Schedule, Error> {
    let (mut s, begun) = (shop::tasks::Solver::new(), Instant::now());
    let (starts, makespan) = shop::post(&mut s, jobs)?;
    let search = s.search(&starts).stop_when(move || begun.elapsed() > limit);
    let best = search.minimize(makespan)?.ok_or(Error::Inconsistent)?;
    let starts = starts.iter().map(|&start| best.value(start)).collect();
    Ok(Schedule { starts, makespan: best.objective(), is_optimal: best.is_optimal() })
}

fn run(args: &[&str]) -> Result<String, String> {
    let (jobs, limit) = match *args {
        [] => (jsplib::parse(SMALL).map_err(|error| error.to_string())?, Duration::MAX),
        ["--help" | "-h"] => return Ok(USAGE.into()),
        [path] => (text::read(path, jsplib::parse)?, Duration::MAX),
        [path, seconds] => {
            let limit = seconds.parse().ok().and_then(|it| Duration::try_from_secs_f64(it).ok());
            (
                text::read(path, jsplib::parse)?,
                limit.ok_or(format!("`{seconds}` is not a number of seconds"))?,
            )
        }
        _ => return Err(USAGE.into()),
    };
    let Schedule { starts, makespan, is_optimal } =
        optimise(&jobs, limit).map_err(|error| format!("no schedule was found: {error}"))?;
    let kind = if is_optimal { "shortest schedule" } else { "best schedule so far" };
    let (mut report, mut starts) =
        (format!("The {kind} takes {makespan}. The steps start at:"), starts.iter());
    for (number, job) in jobs.iter().enumerate() {
        let own: String =
            starts.by_ref().take(job.len()).map(|start| format!(" {start:5}")).collect();
        report += &format!("\njob {number:<3}{own}");
    }
    Ok(report)
}

fn main() -> ExitCode {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let outcome = run(&Vec::from_iter(args.iter().map(String::as_str)));
    outcome
        .map(|report| println!("{report}"))
        .map_err(|message| eprintln!("{message}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

#[test]
fn proves_the_known_optimum() -> Result<(), Error> {
    let jobs = jsplib::parse(SMALL).expect("a job shop");
    let Schedule { starts, makespan, is_optimal } = optimise(&jobs, Duration::MAX)?;
    assert_eq!((makespan, is_optimal), (55, true));
    let steps =
        jobs.iter().enumerate().flat_map(|(job, steps)| steps.iter().map(move |it| (job, it)));
    let tasks: Vec<_> = steps
        .zip(starts)
        .map(|((job, it), start)| (job, it.machine, start..start + it.duration))
        .collect();
    for (at, (job, machine, a)) in tasks.iter().enumerate() {
        assert!(0 <= a.start && a.end <= makespan);
        for (other_job, other_machine, b) in &tasks[at + 1..] {
            assert!(job != other_job || a.end <= b.start);
            assert!(machine != other_machine || a.end <= b.start || b.end <= a.start);
        }
    }
    Ok(())
}

#[test]
fn names_the_line_of_each_mistake() {
    for (text, error) in [
        ("# nothing", "line 1: the file holds no job shop"),
        ("2", "line 1: expected the number of jobs and that of machines"),
        ("2 2\n0 1 1 1", "line 2: the file ends after 1 of its 2 jobs"),
        ("1 2\n0 1 1 1\n0 1", "line 3: there are more jobs than the 1 announced"),
        ("1 2\n0 1 2 1", "line 2: there is no machine 2"),
        ("1 2\n0 1 1", "line 2: the last step has a machine and no duration"),
        ("1 2\n0 -1", "line 2: `-1` is not a whole number"),
    ] {
        let found = jsplib::parse(text).unwrap_err().to_string();
        assert!(found.starts_with(error), "{found}");
    }
}
