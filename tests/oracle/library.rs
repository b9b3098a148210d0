//! The library, and definitions like its own, against their meanings.

use chr_gen::Program;
use chr_gen::internal::v2::PredId;
use chr_gen::prelude::*;
use fastrand::Rng;

use crate::running::supports::{Argument, Case};
use crate::seeds;

chr_solver! {
    mod library;
    use {
        all_different, append, count, element, increasing, last, length, lex_le, max_list, member,
        min_list, no_overlap, nth0, nth1, permutation, reverse, select, sum_list,
    };
}

chr_solver! {
    mod others;
    program {
        // No 2 follows a 1, and the last item is not 0.
        delta(start, 0, zero). delta(start, 1, one). delta(start, 2, start). delta(start, 3, start).
        delta(zero, 0, zero). delta(zero, 1, one). delta(zero, 2, start). delta(zero, 3, start).
        delta(one, 0, zero). delta(one, 1, one). delta(one, 3, start).
        accepted(List) :- runs(List, start).
        runs([], State) :- State != zero.
        runs([X|T], State) :- delta(State, X, Next), runs(T, Next).

        peaks([], 0). peaks([_], 0). peaks([_, _], 0).
        peaks([A, B, C|T], N + 1) :- A < B, B > C, peaks([B, C|T], N).
        peaks([A, B, C|T], N) :- (A >= B ; B <= C), peaks([B, C|T], N).

        greatest([X|T], Max) :- greatest_from(T, X, Max).
        greatest_from([], Max, Max).
        greatest_from([X|T], SoFar, Max) :- greatest_from(T, max(X, SoFar) + 0, Max).

        // Each block is so many items above 1, with something else between two blocks.
        blocks(Items, []) :- gap(Items, []).
        blocks(Items, [N|Ns]) :- gap(Items, Start), block(N, Start, Rest), after(Rest, Ns).
        after([], []).
        after([X|Items], Ns) :- X <= 1, blocks(Items, Ns).
        gap(Rest, Rest).
        gap([X|T], Rest) :- X <= 1, gap(T, Rest).
        block(0, Rest, Rest).
        block(N, [X|T], Rest) :- N > 0, X > 1, block(N - 1, T, Rest).

        marks([], []).
        marks([X|T], [1|U]) :- X > 1, marks(T, U).
        marks([X|T], [0|U]) :- X <= 1, marks(T, U).
    };
}

#[derive(Clone, Copy)]
enum Kind {
    Item,
    /// A count or an index.
    Number,
    List,
    /// A list with one item fewer than the others.
    Shorter,
    /// A list of about the same length as the others.
    Similar,
}

use Kind::{Item, List, Number, Shorter, Similar};

type Meaning = fn(&[&[i64]]) -> bool;

fn check<P: Program>(name: &str, kinds: &[Kind], is_exact: bool, holds: Meaning) {
    let pred = P::signature().predicates.iter().position(|it| it.name == name).unwrap();
    let make = |args: &[Term]| P::from_parts(PredId(pred as u32), args).unwrap();
    let lists = kinds.iter().filter(|it| !matches!(it, Item | Number)).count();
    let mut solvable = 0;
    for seed in seeds(60) {
        let mut rng = Rng::with_seed(seed);
        let length = rng.usize(1..=[5, 3, 2][lists - 1]);
        // Values far apart are kept as bounds and gaps, and close ones as masks.
        let items = if seed % 3 == 0 { vec![0, 1, 100, 200] } else { vec![0, 1, 2, 3] };
        let argument = |kind: &Kind| match kind {
            Item => Argument { length: None, values: items.clone() },
            Number => Argument { length: None, values: Vec::from_iter(0..6) },
            List => Argument { length: Some(length), values: items.clone() },
            Shorter => Argument { length: Some(length - 1), values: items.clone() },
            Similar => {
                Argument { length: Some(length - 1 + rng.usize(..3)), values: items.clone() }
            }
        };
        let arguments = kinds.iter().map(argument).collect();
        println!("{name}, seed {seed}");
        solvable +=
            u64::from(Case { arguments, make: &make, holds: &holds, is_exact }.check(&mut rng));
    }
    assert!(solvable > 0, "no case of {name} had a solution");
}

fn at(list: &[i64], index: i64) -> Option<&i64> {
    list.get(usize::try_from(index).ok()?)
}

fn sorted(list: &[i64]) -> Vec<i64> {
    let mut list = list.to_vec();
    list.sort_unstable();
    list
}

#[test]
fn posting_leaves_exactly_the_supported_values() {
    let check = |name, kinds, holds| check::<library::Constraint>(name, kinds, true, holds);
    check("member", &[Item, List], |it| it[1].contains(&it[0][0]));
    check("element", &[Number, List, Item], |it| at(it[1], it[0][0] - 1) == it[2].first());
    check("nth0", &[Number, List, Item], |it| at(it[1], it[0][0]) == it[2].first());
    check("nth1", &[Number, List, Item], |it| at(it[1], it[0][0] - 1) == it[2].first());
    check("last", &[List, Item], |it| it[0].last() == it[1].first());
    check("length", &[List, Number], |it| it[0].len() as i64 == it[1][0]);
    check("count", &[Item, List, Number], |it| {
        it[1].iter().filter(|&&x| x == it[0][0]).count() as i64 == it[2][0]
    });
    check("increasing", &[List], |it| it[0].is_sorted());
    check("lex_le", &[List, Similar], |it| it[0] <= it[1]);
    check("max_list", &[List, Item], |it| it[0].iter().max() == it[1].first());
    check("min_list", &[List, Item], |it| it[0].iter().min() == it[1].first());
    check("all_different", &[List], |it| sorted(it[0]).windows(2).all(|pair| pair[0] != pair[1]));
    check("reverse", &[List, List], |it| it[0].iter().rev().eq(it[1]));
    check("append", &[Shorter, Similar, List], |it| it[..2].concat() == it[2]);
}

#[test]
fn the_rest_of_the_library_loses_no_solution() {
    let check = |name, kinds, holds| check::<library::Constraint>(name, kinds, false, holds);
    check("sum_list", &[List, Number], |it| it[0].iter().sum::<i64>() == it[1][0]);
    check("permutation", &[List, List], |it| sorted(it[0]) == sorted(it[1]));
    check("select", &[Item, List, Shorter], |it| {
        (0..it[1].len()).any(|at| [&it[2][..at], it[0], &it[2][at..]].concat() == it[1])
    });
    check("no_overlap", &[List, List], |it| {
        let is_before = |a: usize, b: usize| it[0][a] + it[1][a] <= it[0][b];
        (0..it[0].len()).all(|a| (0..a).all(|b| is_before(a, b) || is_before(b, a)))
    });
}

#[test]
fn so_do_automata_windows_accumulators_and_results() {
    let check = |name, kinds, holds| check::<others::Constraint>(name, kinds, true, holds);
    check("accepted", &[List], |it| {
        it[0].iter().all(|&x| x < 4)
            && !it[0].windows(2).any(|pair| pair == [1, 2])
            && it[0].last() != Some(&0)
    });
    check("peaks", &[List, Number], |it| {
        it[0].windows(3).filter(|it| it[0] < it[1] && it[1] > it[2]).count() as i64 == it[1][0]
    });
    check("greatest", &[List, Item], |it| it[0].iter().max() == it[1].first());
    check("marks", &[List, List], |it| {
        it[0].iter().map(|&x| i64::from(x > 1)).eq(it[1].iter().copied())
    });
}

#[test]
fn so_does_a_grammar_that_hands_on_the_rest_of_its_list() {
    let holds =
        |it: &[&[i64]]| it[0].split(|&x| x <= 1).map(<[_]>::len).filter(|&it| it > 0).eq([2, 1]);
    let make = |args: &[Term]| others::blocks(&args[0], [2, 1]);
    let arguments = vec![Argument { length: Some(6), values: vec![0, 1, 2, 3] }];
    let case = Case { arguments, make: &make, holds: &holds, is_exact: true };
    assert!(seeds(40).filter(|&seed| case.check(&mut Rng::with_seed(seed))).count() > 0);
}
