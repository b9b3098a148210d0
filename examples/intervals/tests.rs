use chr_gen::Solver;
use fastrand::Rng;

use super::*;
use crate::network::Network;

fn decide(text: &str) -> Result<Vec<bool>, String> {
    Ok(verdicts(text).map_err(|error| error.to_string())?.map(Result::unwrap).collect())
}

#[test]
fn decides_both_calculi() {
    let chain = "2 # a name\n0 1 ( < m )\n1 2 ( < m )\n";
    let allen = format!("{chain}0 2 ( d o )\n.\n{chain}2 0 (>)\n.\n1\n1 1 ( < )\n.\n1\n0 1 ( )\n.");
    assert_eq!(decide(&allen), Ok(vec![false, true, false, false]));
    let nested = "2\n0 1 ( NTPP )\n2 1 ( tppi )\n";
    let rcc8 = format!("{nested}0 2 ( TPP EC )\n.\n{nested}0 2 ( NTPP DC )\n.");
    assert_eq!(decide(&rcc8), Ok(vec![false, true]));
}

#[test]
fn the_tables_have_their_known_sizes() {
    fn rows<R: Calculus>() -> Result<u128, Error> {
        let mut s = Solver::new();
        let triangle = decide::post(&mut s, &Network::<R> { nodes: 3, edges: Vec::new() })?;
        s.search(&triangle).count()
    }
    assert_eq!([rows::<Allen>(), rows::<Rcc8>()], [Ok(409), Ok(193)]);
}

#[test]
fn search_that_learns_gives_the_verdicts_of_search_in_order() {
    fn compare<R: Calculus>(percent: u8) {
        let (mut rng, mut seen, nodes) = (Rng::with_seed(1), [false; 2], 7);
        for _ in 0..100 {
            let mut some =
                || R::RELATIONS.iter().copied().filter(|_| rng.u8(..100) < percent).collect();
            let pairs = (0..nodes).flat_map(|j| (0..j).map(move |i| (i, j)));
            let network =
                Network::<R> { nodes, edges: pairs.map(|(i, j)| (i, j, some())).collect() };
            let mut s = Solver::new();
            let pairs = decide::post(&mut s, &network);
            let expected =
                pairs.is_ok_and(|pairs| s.solutions(&pairs).next().transpose().unwrap().is_some());
            assert_eq!(decide::is_consistent(&network), Ok(expected));
            seen[usize::from(expected)] = true;
        }
        assert_eq!(seen, [true, true]);
    }
    compare::<Allen>(40);
    compare::<Rcc8>(40);
}

#[test]
fn names_the_line_of_each_mistake() {
    for (text, error) in [
        ("1\n0 2 ( < )\n.", "line 2: `2` is not a node from 0 to 1"),
        ("1\n0 1 ( < )\n0 1 ( DC )\n.", "line 3: `DC` is not in Allen's algebra"),
        ("1\n0 1 <\n.", "line 2: expected `i j ( relations )`"),
        ("1\n0 1 ( < )", "line 2: the network does not end"),
        ("0 1 ( < )\n.", "line 1: expected a network's highest node number"),
        ("1000\n.", "line 1: a network may have at most 256 nodes"),
        ("", "line 1: the file holds no network"),
    ] {
        let found = decide(text).unwrap_err();
        assert!(found.starts_with(error), "{found}");
    }
}
