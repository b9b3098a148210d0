//! List concatenation, a recursive constraint. Its rules are proved by tabling, which does the
//! induction.
//!
//! ```text
//! cargo run --example append
//! ```

use chr_gen::prelude::*;

chr_solver! {
    mod lists;
    program {
        append([], Y, Y).
        append([H|X], Y, [H|Z]) :- append(X, Y, Z).
    };
}

/// Every way to cut a list in two.
fn splits(list: Term) -> Result<Vec<String>, Error> {
    let mut s = lists::Solver::new();
    let [front, back]: [Var<Term>; 2] = [s.var(), s.var()];
    s.post(lists::append(front, back, list))?;
    let show = |found: chr_gen::Solution| format!("{} {}", found.value(front), found.value(back));
    s.solutions(&[front, back]).map(|found| found.map(show)).collect()
}

fn main() -> Result<(), Error> {
    println!("{}", lists::RULES);

    let mut s = lists::Solver::new();
    let [x, y, z]: [Var<Term>; 3] = std::array::from_fn(|_| s.var());
    s.post(lists::append(Term::list([1, 2]), Term::list([3]), z))?;
    println!("append([1, 2], [3], Z) gives Z = {}", s.resolve(z));

    s.post(lists::append(x, y, x))?;
    println!("append(X, Y, X) gives Y = {}, whatever X is", s.resolve(y));

    println!("append(X, Y, [1, 2, 3]) has these solutions:");
    splits(Term::list([1, 2, 3]))?.iter().for_each(|split| println!("  {split}"));
    Ok(())
}

#[test]
fn runs_backwards() -> Result<(), Error> {
    assert_eq!(splits(Term::list([1, 2]))?, ["[] [1, 2]", "[1] [2]", "[1, 2] []"]);
    main()
}
