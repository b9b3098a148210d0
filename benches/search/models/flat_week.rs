//! The week of the `roster` example as the peers have it: a table for each two days, and sums of flags.
//!
//! It is compiled twice, for the module `shifts` beside it: with mined rules and with none.

use chr_gen::Expr;
use chr_gen::prelude::*;

use super::shifts::{self, Shift};
use crate::week::{DAYS, Dislikes};

type Week = [Var<Shift>; DAYS];

const WORKED: [Shift; 3] = [Shift::Early, Shift::Late, Shift::Night];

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
