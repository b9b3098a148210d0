//! A grid of tiles drawn at random, from a file of the tiles that may touch.

use std::collections::HashSet;
use std::fs;

use chr_gen::prelude::*;
use chr_gen::{PlainSolver, Table};
use fastrand::Rng;

use crate::harness::{self, figure, header, millis, row, time};

const TILES: usize = 200;
const COLOURS: u8 = 6;

/// A line for each two tiles whose edges match, after `east` or `south`.
fn rules(seed: u64) -> String {
    let mut rng = Rng::with_seed(seed);
    let edges = [(); TILES].map(|()| [(); 4].map(|()| rng.u8(..COLOURS)));
    let pairs = (0..TILES)
        .flat_map(|a| (0..TILES).flat_map(move |b| [(0, "east", a, b), (1, "south", a, b)]));
    let matching = pairs.filter(|&(side, _, a, b)| edges[a][side] == edges[b][side + 2]);
    matching.map(|(_, way, a, b)| format!("{way} tile{a} tile{b}\n")).collect()
}

fn generate(text: &str, width: usize, seed: u64) -> Result<Vec<Term>, Error> {
    let table = |way: &str| {
        Table::new(text.lines().filter_map(|it| it.strip_prefix(way)).map(str::split_whitespace))
    };
    let (east, south, mut s) = (table("east")?, table("south")?, PlainSolver::new());
    let cells = Vec::from_iter((0..width * width).map(|_| s.var::<Term>()));
    cells
        .chunks(width)
        .flat_map(|row| row.windows(2))
        .try_for_each(|pair| s.post(east.on(pair)))?;
    cells.iter().zip(&cells[width..]).try_for_each(|(&a, &b)| s.post(south.on(&[a, b])))?;
    let found = s.search(&cells).seed(seed).weights([("tile0", 20.0)]).random()?.expect("a tiling");
    Ok(cells.iter().map(|&cell| found.value(cell)).collect())
}

pub fn run() {
    header(&["grid", "cells", "ms", "growth"]);
    let mut last = None;
    for width in [300, 949] {
        let solve = |seed| {
            let path = harness::write("gecode/tiles.txt", rules(seed));
            let text = || fs::read_to_string(&path).expect("it was just written");
            let (found, text) =
                (time(|| generate(&text(), width, seed).expect("no limit")), text());
            let (lines, tiles) = (HashSet::<&str>::from_iter(text.lines()), &found.result);
            let fits = |way, at: usize, step: usize| {
                lines.contains(&*format!("{way} {} {}", tiles[at], tiles[at + step]))
            };
            assert!((0..tiles.len() - width).all(|at| fits("south", at, width)));
            assert!((0..tiles.len()).all(|at| at % width == width - 1 || fits("east", at, 1)));
            found.seconds
        };
        let seconds = (solve(1) + solve(2)) / 2.0;
        row(&[
            &format!("{width} by {width}"),
            &(width * width),
            &millis(seconds),
            &figure(last.map(|last| seconds / last)),
        ]);
        last = Some(seconds);
    }
}
