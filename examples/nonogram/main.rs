//! Makes a nonogram of a picture, and solves it again from its clues alone.
//!
//! ```text
//! cargo run --release --example nonogram -- [PICTURE]
//! ```
//!
//! A picture is a text file with `#` for a filled cell, and `.` or a space for an empty one. The
//! model is in `puzzle.rs`: one call for each row and each column.

mod puzzle;
#[path = "../shared/text.rs"]
#[allow(dead_code, reason = "a picture has no comments")]
mod text;

use std::process::ExitCode;

use chr_gen::Error;
use puzzle::{Clues, Picture};
use text::LineError;

const TEAPOT: &str = "\
......###......
....#######....
#..#########.##
##.##########.#
.############.#
..###########.#
...###########.
...#########...
....#######....";

fn parse(text: &str) -> Result<Picture, LineError> {
    let lines = || text.trim_end().lines().map(str::trim_end);
    let width = lines()
        .map(|line| line.chars().count())
        .max()
        .ok_or(LineError { line: 1, message: "the picture is empty".into() })?;
    let row = |(line, number): (&str, usize)| {
        let cell = |letter| match letter {
            '#' | '.' | ' ' => Ok(letter == '#'),
            _ => Err(LineError {
                line: number,
                message: format!("expected `#` or `.`, found {letter:?}"),
            }),
        };
        line.chars().chain(std::iter::repeat('.')).take(width).map(cell).collect()
    };
    lines().zip(1..).map(row).collect()
}

fn report(picture: &Picture) -> Result<String, Error> {
    let (clues, mut s) = (Clues::of(picture), puzzle::lines::Solver::new());
    let cells = clues.post(&mut s)?.concat();
    let open = cells.iter().filter(|&&cell| s.value(cell).is_none()).count();
    let found = clues.solve()?.ok_or(Error::Inconsistent)?;
    let lines = found.iter().zip(&clues.rows).map(|(row, runs)| {
        format!(
            "{}  {runs:?}\n",
            String::from_iter(row.iter().map(|&it| if it { '#' } else { '.' }))
        )
    });
    let verdict =
        if found == *picture { "the picture" } else { "another picture with the same clues" };
    Ok(format!(
        "{}Posting left {open} of {} cells open. This is {verdict}.",
        String::from_iter(lines),
        cells.len()
    ))
}

fn run(args: &[String]) -> Result<String, String> {
    let picture = match args {
        [] => parse(TEAPOT).map_err(|error| error.to_string())?,
        [path] => text::read(path, parse)?,
        _ => return Err("usage: nonogram [PICTURE]".into()),
    };
    report(&picture).map_err(|error| error.to_string())
}

fn main() -> ExitCode {
    run(&Vec::from_iter(std::env::args().skip(1)))
        .map(|report| println!("{report}"))
        .map_err(|message| eprintln!("{message}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

#[test]
fn a_puzzle_goes_to_the_search_that_learns() -> Result<(), Error> {
    let mut s = puzzle::lines::Solver::new();
    let cells = Clues::of(&[vec![true, false], vec![false, true]]).post(&mut s)?;
    assert!(s.search(&cells.concat()).first()?.is_some());
    // The compiled clauses would count none.
    assert!(s.statistics().decisions > 0);
    Ok(())
}

#[test]
fn each_answer_has_the_clues_of_its_picture() -> Result<(), Error> {
    let mut rng = fastrand::Rng::with_seed(1);
    let random = (1..12)
        .map(|size| Vec::from_iter((0..size).map(|_| (0..14).map(|_| rng.bool()).collect())));
    for picture in random.chain(parse(TEAPOT)) {
        let clues = Clues::of(&picture);
        assert_eq!(clues.solve()?.map(|found| Clues::of(&found)), Some(clues));
    }
    assert_eq!(parse("#.\n#x").map_err(|error| error.line), Err(2));
    Ok(())
}
