//! A roster as numbers, person by person and day by day, so that one check serves every solver.

use crate::week::DAYS;

/// The shifts are numbered in the order of their declaration.
pub const OFF: i32 = 0;
pub const EARLY: i32 = 1;
pub const LATE: i32 = 2;
pub const NIGHT: i32 = 3;
pub const WORKED: [i32; 3] = [EARLY, LATE, NIGHT];

/// The second may not be worked on the day after the first.
pub const FORBIDDEN: [(i32, i32); 3] = [(LATE, EARLY), (NIGHT, EARLY), (NIGHT, LATE)];

pub fn is_valid(people: usize, cells: &[i32]) -> bool {
    let is_restful = |week: &[i32]| {
        week.iter().filter(|&&shift| shift == OFF).count() >= 2
            && week.windows(2).all(|days| !FORBIDDEN.contains(&(days[0], days[1])))
    };
    let staff = |day: usize, shift| cells.chunks(DAYS).filter(|week| week[day] == shift).count();
    cells.len() == people * DAYS
        && cells.chunks(DAYS).all(is_restful)
        && (0..DAYS).all(|day| WORKED.iter().all(|&shift| staff(day, shift) == people / 5))
}
