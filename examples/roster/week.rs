//! The model of a week's roster.

use chr_gen::Expr;
use chr_gen::prelude::*;

chr_solver! {
    pub mod shifts;
    program {
        type shift = off | early | late | night.

        /// The second may be worked on the day after the first: nobody starts earlier than before.
        pred may_follow(shift, shift).
        may_follow(_, off). may_follow(off, _). may_follow(early, _).
        may_follow(late, late). may_follow(late, night).
        may_follow(night, night).
    };
}

pub use shifts::Shift;

pub const DAYS: usize = 7;
pub const WORKED: [Shift; 3] = [Shift::Early, Shift::Late, Shift::Night];

/// How much a person dislikes each of [`WORKED`] on each day.
pub type Dislikes = [[i64; 3]; DAYS];

/// Dislikes from 0 to 9 for some people.
pub fn dislikes(people: usize, seed: u64) -> Vec<Dislikes> {
    let mut rng = fastrand::Rng::with_seed(seed);
    (0..people).map(|_| [(); DAYS].map(|()| WORKED.map(|_| rng.i64(0..10)))).collect()
}

/// One person's shifts.
pub type Week = [Var<Shift>; DAYS];

/// Posts a week in which a fifth of the people work each shift, and everybody has two days off. It
/// gives each person's shifts, and their dislike of them all.
pub fn post(s: &mut shifts::Solver, people: &[Dislikes]) -> Result<(Vec<Week>, Expr), Error> {
    let (mut weeks, mut dislike) = (Vec::new(), Expr::default());
    let mut staff: [[Vec<Var<bool>>; 3]; DAYS] = Default::default();
    for dislikes in people {
        let week: Week = std::array::from_fn(|_| s.var());
        week.windows(2).try_for_each(|days| s.post(shifts::may_follow(days[0], days[1])))?;
        let days_off = week.iter().map(|&day| s.reify(eq(day, Shift::Off)));
        let days_off: Expr = days_off.sum::<Result<_, _>>()?;
        s.post(ge(days_off, 2))?;
        for (day, at) in (0..DAYS).flat_map(|day| (0..3).map(move |at| (day, at))) {
            let works = s.reify(eq(week[day], WORKED[at]))?;
            dislike = dislike + dislikes[day][at] * works;
            staff[day][at].push(works);
        }
        weeks.push(week);
    }
    for working in staff.into_iter().flatten() {
        s.post(eq(working.into_iter().sum::<Expr>(), people.len() as i64 / 5))?;
    }
    Ok((weeks, dislike))
}
