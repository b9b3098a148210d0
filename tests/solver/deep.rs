//! Large inputs on a small stack. Anything worse than about linear time would not finish.

use chr_gen::prelude::*;

use crate::specs::{gates, lists, minimum};
use crate::{solve, vars};

const LONG: i64 = 1_000_000;

pub fn on_a_small_stack(test: fn() -> Result<(), Error>) -> Result<(), Error> {
    let thread = std::thread::Builder::new().stack_size(256 * 1024).spawn(test);
    thread.expect("a thread").join().expect("no panic")
}

#[test]
fn a_chain_of_a_million_gates_propagates() -> Result<(), Error> {
    on_a_small_stack(|| {
        let mut s = gates::Solver::new();
        let wires: Vec<Var<i64>> = (0..=LONG).map(|_| s.var()).collect();
        wires.windows(2).try_for_each(|pair| s.post(gates::neg(pair[0], pair[1])))?;
        s.post(eq(wires[0], 1))?;
        assert_eq!(s.value(wires[LONG as usize]), Some(1));
        Ok(())
    })
}

chr_solver! {
    mod relay;
    rules {
        constraint next(?, ?), count(+int, ?).
        next(X, Y) <=> nonvar(X) | Y is X + 1.
        count(0, R) <=> R = 0.
        count(N, R) <=> M is N - 1, count(M, S), R is S + 1.
    };
}

#[test]
fn a_million_rules_wake_or_call_each_other() -> Result<(), Error> {
    on_a_small_stack(|| {
        let mut s = relay::Solver::new();
        let links: Vec<Var<Term>> = (0..=LONG).map(|_| s.var()).collect();
        links.windows(2).try_for_each(|pair| s.post(relay::next(pair[0], pair[1])))?;
        s.post(relay::count(LONG, links[0]))?;
        assert_eq!(s.value(links[LONG as usize]), Some(Term::int(2 * LONG)));
        Ok(())
    })
}

#[test]
fn long_chains_of_minima_and_of_offsets_propagate() -> Result<(), Error> {
    on_a_small_stack(|| {
        let mut s = minimum::Solver::new();
        let links: Vec<[Var<i64>; 3]> = (0..30_000).map(|_| vars(&mut s)).collect();
        for pair in links.windows(2) {
            let ([least, other, step], [next_least, _, next_step]) = (pair[0], pair[1]);
            s.post(minimum::min(least, other, next_least))?;
            s.post(eq(next_step, step + 1))?;
        }
        let ([first, _, start], [last, _, end]) = (links[0], links[links.len() - 1]);
        assert!(s.entails(le(last, first)));
        s.post(le(first, 5))?;
        s.post(eq(start, 1))?;
        assert_eq!((s.bounds(last), s.value(end)), ((None, Some(5)), Some(30_000)));
        s.post(le(first, last))?;
        assert_eq!(s.store().count(), 0);
        Ok(())
    })
}

#[test]
fn a_variable_in_every_constraint_does_not_wake_them_all_at_each_post() -> Result<(), Error> {
    let mut s = minimum::Solver::new();
    let [hub, mut least] = vars(&mut s);
    for _ in 0..30_000 {
        let [next, other] = vars(&mut s);
        s.post(minimum::min(other, hub, next))?;
        s.post(ne(hub, other))?;
        s.post(le(next, least))?;
        least = next;
    }
    assert!(s.entails(le(least, hub)) && s.store().count() == 30_000);
    Ok(())
}

#[test]
fn a_long_list_is_appended_compared_printed_and_dropped() -> Result<(), Error> {
    on_a_small_stack(|| {
        let mut s = lists::Solver::new();
        let [joined, twice, rest]: [Var<Term>; 3] = vars(&mut s);
        let unknown: Vec<Var<Term>> = (0..100_000).map(|_| s.var()).collect();
        s.post(lists::append(joined, Term::nil(), twice))?;
        s.post(lists::append(Term::list(unknown), Term::list([100_000]), joined))?;
        s.post(lists::append(Term::list(0..100_000), rest, twice))?;
        let whole = Term::list(0..=100_000);
        assert!(s.entails(eq(joined, &whole)) && s.value(twice).as_ref() == Some(&whole));
        assert!(whole.to_string().ends_with("99999, 100000]"));
        assert_eq!(solve(&mut s, &[rest])?, [[Term::list([100_000])]]);
        Ok(())
    })
}

#[test]
fn shared_subterms_are_visited_once() -> Result<(), Error> {
    on_a_small_stack(|| {
        let mut s = lists::Solver::new();
        let [x, y, top]: [Var<Term>; 3] = vars(&mut s);
        let tower = |leaf: Var<Term>| {
            (0..500).fold(Term::from(leaf), |it, _| Term::compound("f", [&it, &it]))
        };
        s.post(eq(top, tower(x)))?;
        assert!(!s.entails(ne(top, tower(y))));
        s.post(eq(top, tower(y)))?;
        assert!(s.entails(eq(x, y)) && s.resolve(top) == s.resolve(tower(y)));
        assert_eq!(s.post(eq(x, top)), Err(Error::Inconsistent));
        Ok(())
    })
}
