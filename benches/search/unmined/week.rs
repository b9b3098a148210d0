//! The week of the `roster` example.

use chr_gen::Expr;
use chr_gen::prelude::*;

use crate::week::{DAYS, Dislikes};

chr_solver! {
    pub mod shifts;
    program {
        type shift = off | early | late | night.

        pred may_follow(shift, shift).
        may_follow(_, off). may_follow(off, _). may_follow(early, _).
        may_follow(late, late). may_follow(late, night).
        may_follow(night, night).
    };
    base { may_follow(A, B) }; candidates {};
    options { allow = no_rules };
}

use shifts::Shift;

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
