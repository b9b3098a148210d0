//! Any name in a spec gives working Rust.

use chr_gen::prelude::*;

use crate::{solve, store, vars};

chr_solver! {
    mod awkward;
    program {
        type solver = self | all | "Self" | "*/ \" \\ `" | "1st" | "größer".
        type option = some | none.
        pred type(solver, option).
        type(self, some). type("*/ \" \\ `", none). type("größer", none).
        post(1). post(2).
        match(X) :- post(X), X > 1.
        match(X, Y) :- post(X), post(Y), X < Y.
        crate(0).
        "a b"(1). a_b(2).
        new.
    };
    options { allow = no_rules };
}

#[test]
fn predicates_may_be_named_as_keywords_methods_or_each_other() -> Result<(), Error> {
    let mut s = awkward::Solver::new();
    let [a, b, c, d, e, f, g] = vars(&mut s);
    s.post(awkward::post(a))?;
    s.post(awkward::match_1(b))?;
    s.post(awkward::match_2(c, d))?;
    s.post(awkward::crate_(e))?;
    s.post(awkward::a_b_(f))?;
    s.post(awkward::a_b(g))?;
    s.post(awkward::new())?;
    assert_eq!(solve(&mut s, &[b, c, d, e, f, g])?, [[2, 1, 2, 0, 1, 2]]);
    assert_eq!(awkward::a_b_(1).to_string(), "'a b'(1)");
    Ok(())
}

#[test]
fn atoms_keep_their_text() -> Result<(), Error> {
    let mut s = awkward::Solver::new();
    let x: Var<awkward::Solver_> = s.var();
    s.post(awkward::r#type(x, awkward::Option::None))?;
    let names: Vec<_> = solve(&mut s, &[x])?.concat().iter().map(ToString::to_string).collect();
    assert_eq!(names, ["*/ \" \\ `", "größer"]);
    assert!(store(&s).len() <= 1 && awkward::Solver_::ALL.contains(&awkward::Solver_::Größer));
    Ok(())
}
