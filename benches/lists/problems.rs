//! The problems, with chr-gen's model of each. An answer is checked before it is given.

use chr_gen::prelude::*;
use fastrand::Rng;

use crate::puzzle::Clues;

chr_solver! { mod distinct; use { all_different } }

use distinct::{Solver, all_different};

pub enum Problem {
    Nonogram(Clues),
    Queens(i64),
    Golomb(usize),
    /// The rows, with `None` for a hole.
    LatinSquare(Vec<Vec<Option<i64>>>),
}

fn are_distinct(values: impl IntoIterator<Item = i64>) -> bool {
    let mut seen = std::collections::BTreeSet::new();
    values.into_iter().all(|value| seen.insert(value))
}

/// Finds a column for a value of a new row, moving others along an augmenting path.
fn place(value: usize, free: &[Vec<usize>], row: &mut [Option<usize>], seen: &mut [bool]) -> bool {
    free[value].iter().any(|&column| {
        !std::mem::replace(&mut seen[column], true)
            && row[column].is_none_or(|other| place(other, free, row, seen))
            && {
                row[column] = Some(value);
                true
            }
    })
}

impl Problem {
    pub fn nonogram(size: usize, filled: f64, seed: u64) -> Problem {
        let mut rng = Rng::with_seed(seed);
        Problem::Nonogram(Clues::of(&Vec::from_iter(
            (0..size).map(|_| (0..size).map(|_| rng.f64() < filled).collect()),
        )))
    }

    /// A random square, built row by row, of which a random 40% is then taken out.
    pub fn latin_square(order: usize, seed: u64) -> Problem {
        let (mut rng, mut free, mut cells) =
            (Rng::with_seed(seed), vec![Vec::from_iter(0..order); order], Vec::new());
        for _ in 0..order {
            let mut row = vec![None; order];
            free.iter_mut().for_each(|columns| rng.shuffle(columns));
            assert!((0..order).all(|value| place(value, &free, &mut row, &mut vec![false; order])));
            free.iter_mut()
                .enumerate()
                .for_each(|(value, columns)| columns.retain(|&at| row[at] != Some(value)));
            cells.extend(row.into_iter().map(|value| value.map(|it| it as i64)));
        }
        rng.choose_multiple(0..cells.len(), cells.len() * 2 / 5)
            .into_iter()
            .for_each(|at| cells[at] = None);
        Problem::LatinSquare(cells.chunks(order).map(<[_]>::to_vec).collect())
    }

    /// The problem as `peer.cpp` reads it.
    pub fn describe(&self) -> String {
        let counted = |numbers: &Vec<i64>| {
            numbers.iter().fold(numbers.len().to_string(), |all, it| format!("{all} {it}")) + "\n"
        };
        match self {
            Problem::Nonogram(Clues { rows, columns }) => {
                format!(
                    "nonogram {}\n{}",
                    rows.len(),
                    String::from_iter(rows.iter().chain(columns).map(counted))
                )
            }
            Problem::Queens(count) => format!("queens {count}"),
            Problem::Golomb(marks) => format!("golomb {marks}"),
            Problem::LatinSquare(rows) => {
                let lines = rows
                    .iter()
                    .map(|row| counted(&row.iter().map(|it| it.unwrap_or(-1)).collect()));
                format!("latin {}\n{}", rows.len(), String::from_iter(lines))
            }
        }
    }

    /// The length of a ruler, and 0 for the others.
    pub fn solve(&self) -> i64 {
        let outcome = match self {
            Problem::Nonogram(clues) => clues.solve().map(|found| {
                assert_eq!(found.map(|it| Clues::of(&it)).as_ref(), Some(clues));
                0
            }),
            &Problem::Queens(count) => queens(count).map(|()| 0),
            &Problem::Golomb(marks) => golomb(marks),
            Problem::LatinSquare(rows) => latin_square(rows).map(|()| 0),
        };
        outcome.expect("the problem has an answer")
    }
}

fn queens(count: i64) -> Result<(), Error> {
    let mut s = Solver::new();
    let rows = Vec::from_iter((0..count).map(|_| s.int(0..count)));
    s.post(all_different(&rows))?;
    for slope in [1, -1] {
        let diagonals = Vec::from_iter(rows.iter().map(|_| s.var::<i64>()));
        (0..count)
            .zip(rows.iter().zip(&diagonals))
            .try_for_each(|(at, (&row, &it))| s.post(eq(it, row + slope * at)))?;
        s.post(all_different(diagonals))?;
    }
    let found = s.search(&rows).first()?.ok_or(Error::Inconsistent)?;
    assert!([-1, 0, 1].iter().all(|slope| are_distinct(
        (0..).zip(&rows).map(|(at, &row)| found.value(row) + slope * at)
    )));
    Ok(())
}

fn golomb(count: usize) -> Result<i64, Error> {
    let (mut s, longest) = (Solver::new(), (count * count) as i64);
    let marks = Vec::from_iter((0..count).map(|at| s.int(0..=longest * i64::from(at > 0))));
    let pairs = || (0..count).flat_map(|low| (low + 1..count).map(move |high| (low, high)));
    let mut gaps = Vec::new();
    for (low, high) in pairs() {
        let steps = (high - low) as i64;
        gaps.push(s.int(steps * (steps + 1) / 2..=longest));
        s.post(eq(gaps[gaps.len() - 1], marks[high] - marks[low]))?;
    }
    s.post(lt(gaps[0], gaps[gaps.len() - 1]))?;
    s.post(all_different(gaps))?;
    let best = s.search(&marks).minimize(marks[count - 1])?.ok_or(Error::Inconsistent)?;
    assert!(are_distinct(
        pairs().map(|(low, high)| best.value(marks[high]) - best.value(marks[low]))
    ));
    Ok(best.objective())
}

fn latin_square(rows: &[Vec<Option<i64>>]) -> Result<(), Error> {
    let (mut s, order) = (Solver::new(), rows.len());
    let cell = |given: &Option<i64>| s.int(given.map_or(0..order as i64, |it| it..it + 1));
    let cells: Vec<Var<i64>> = rows.iter().flatten().map(cell).collect();
    let columns = (0..order).map(|at| cells.iter().copied().skip(at).step_by(order).collect());
    let lines: Vec<Vec<Var<i64>>> = cells.chunks(order).map(<[_]>::to_vec).chain(columns).collect();
    lines.iter().try_for_each(|line| s.post(all_different(line)))?;
    let found = s.search(&cells).first()?.ok_or(Error::Inconsistent)?;
    assert!(lines.iter().all(|line| are_distinct(line.iter().map(|&cell| found.value(cell)))));
    Ok(())
}
