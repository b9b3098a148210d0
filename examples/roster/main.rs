//! A week's roster that its people dislike as little as can be.
//!
//! ```text
//! cargo run --release --example roster -- [PEOPLE [SECONDS]]
//! ```
//!
//! The model is in `week.rs`. What each person thinks of each shift is drawn at random.

mod week;

use std::process::ExitCode;
use std::time::{Duration, Instant};

use chr_gen::Error;
use week::{DAYS, Dislikes, Shift};

const USAGE: &str = "usage: roster [PEOPLE [SECONDS]], for at most 1000 people";

struct Roster {
    weeks: Vec<[Shift; DAYS]>,
    dislike: i64,
    is_optimal: bool,
}

fn optimise(people: &[Dislikes], should_stop: impl FnMut() -> bool) -> Result<Roster, Error> {
    let mut s = week::shifts::Solver::new();
    let (weeks, dislike) = week::post(&mut s, people)?;
    let search = s.search(weeks.as_flattened()).stop_when(should_stop);
    let best = search.minimize(dislike)?.ok_or(Error::Inconsistent)?;
    let weeks = weeks.iter().map(|week| week.map(|day| best.value(day))).collect();
    Ok(Roster { weeks, dislike: best.objective(), is_optimal: best.is_optimal() })
}

fn run(args: &[&str]) -> Result<String, String> {
    let (people, seconds) = match *args {
        [] => ("10", "2"),
        [people] => (people, "2"),
        [people, seconds] => (people, seconds),
        _ => return Err(USAGE.into()),
    };
    let people = people.parse().ok().filter(|&count| count <= 1000).ok_or(USAGE)?;
    let limit =
        seconds.parse().ok().and_then(|it| Duration::try_from_secs_f64(it).ok()).ok_or(USAGE)?;
    let begun = Instant::now();
    let Roster { weeks, dislike, is_optimal } =
        optimise(&week::dislikes(people, 1), || begun.elapsed() > limit)
            .map_err(|error| format!("no roster was found: {error}"))?;
    let verdict = if is_optimal { "the least possible" } else { "the least found in the time" };
    let lines = weeks.iter().map(|week| week.map(|shift| format!("{shift:6}")).join(" ") + "\n");
    Ok(format!("{}The dislike adds up to {dislike}, {verdict}.", String::from_iter(lines)))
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
fn a_roster_keeps_the_rules_and_costs_what_it_says() -> Result<(), Error> {
    let (people, mut polls) = (week::dislikes(10, 1), 0..300);
    let Roster { weeks, dislike, .. } = optimise(&people, || polls.next().is_none())?;
    let mut total = 0;
    for (week, dislikes) in weeks.iter().zip(&people) {
        assert!(week.iter().filter(|&&shift| shift == Shift::Off).count() >= 2);
        assert!(week.windows(2).all(|days| days[1] == Shift::Off || days[0] <= days[1]));
        let place = |day: usize| week::WORKED.iter().position(|&shift| shift == week[day]);
        total += (0..DAYS).filter_map(|day| Some(dislikes[day][place(day)?])).sum::<i64>();
    }
    for (day, shift) in (0..DAYS).flat_map(|day| week::WORKED.map(|shift| (day, shift))) {
        assert_eq!(weeks.iter().filter(|week| week[day] == shift).count(), 2);
    }
    assert_eq!(dislike, total);
    Ok(())
}
