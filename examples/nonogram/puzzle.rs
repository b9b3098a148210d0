//! A nonogram: the lengths of the runs of filled cells in each row and column of a picture.

use chr_gen::prelude::*;

chr_solver! {
    pub mod lines;
    program {
        /// The cells, each 0 or 1, have runs of 1 with these lengths.
        line([], []).
        line([0|Cells], Runs) :- line(Cells, Runs).
        line([1|Cells], [N|Runs]) :- run(Cells, N - 1, Runs).

        /// The cells begin with the last `N` of a run.
        run([], 0, []).
        run([0|Cells], 0, Runs) :- line(Cells, Runs).
        run([1|Cells], N, Runs) :- N > 0, run(Cells, N - 1, Runs).
    };
    options { consistency = arc };
}

pub type Picture = Vec<Vec<bool>>;

#[derive(Debug, PartialEq, Eq)]
pub struct Clues {
    pub rows: Vec<Vec<i64>>,
    pub columns: Vec<Vec<i64>>,
}

fn columns<T: Copy>(rows: &[Vec<T>]) -> Vec<Vec<T>> {
    let width = rows.first().map_or(0, Vec::len);
    (0..width).map(|at| rows.iter().map(|row| row[at]).collect()).collect()
}

impl Clues {
    pub fn of(picture: &[Vec<bool>]) -> Clues {
        let runs = |line: &Vec<bool>| {
            line.split(|filled| !filled).map(|run| run.len() as i64).filter(|&it| it > 0).collect()
        };
        Clues {
            rows: picture.iter().map(runs).collect(),
            columns: columns(picture).iter().map(runs).collect(),
        }
    }

    /// Posts the puzzle, and gives its cells row by row.
    pub fn post(&self, s: &mut lines::Solver) -> Result<Vec<Vec<Var<bool>>>, Error> {
        let row = |_| self.columns.iter().map(|_| s.var()).collect();
        let cells: Vec<Vec<Var<bool>>> = self.rows.iter().map(row).collect();
        for (line, runs) in
            cells.iter().zip(&self.rows).chain(columns(&cells).iter().zip(&self.columns))
        {
            s.post(lines::line(line, runs))?;
        }
        Ok(cells)
    }

    /// A picture with these clues.
    pub fn solve(&self) -> Result<Option<Picture>, Error> {
        let mut s = lines::Solver::new();
        let cells = self.post(&mut s)?;
        let found = s.search(&cells.concat()).first()?;
        Ok(found.map(|it| {
            cells.iter().map(|row| row.iter().map(|&cell| it.value(cell)).collect()).collect()
        }))
    }
}
