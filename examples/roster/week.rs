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

        /// Each shift of the list may follow the one before it.
        in_succession([]).
        in_succession([_]).
        in_succession([Today, Tomorrow|Later]) :-
            may_follow(Today, Tomorrow), in_succession([Tomorrow|Later]).

        /// So many of the shifts are this one.
        pred occurs(shift, term, int).
        occurs(_, [], 0).
        occurs(Shift, [Shift|Rest], Times + 1) :- occurs(Shift, Rest, Times).
        occurs(Shift, [Other|Rest], Times) :- Other != Shift, occurs(Shift, Rest, Times).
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
    for dislikes in people {
        let (week, days_off): (Week, _) = (std::array::from_fn(|_| s.var()), s.int(2..));
        s.post(shifts::in_succession(week))?;
        s.post(shifts::occurs(Shift::Off, week, days_off))?;
        for (day, at) in (0..DAYS).flat_map(|day| (0..3).map(move |at| (day, at))) {
            dislike = dislike + dislikes[day][at] * s.reify(eq(week[day], WORKED[at]))?;
        }
        weeks.push(week);
    }
    for (day, shift) in (0..DAYS).flat_map(|day| WORKED.map(|shift| (day, shift))) {
        let staff = Vec::from_iter(weeks.iter().map(|week| week[day]));
        s.post(shifts::occurs(shift, staff, people.len() as i64 / 5))?;
    }
    Ok((weeks, dislike))
}
