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
        "RULES"(3).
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
    s.post(awkward::RULES_(3))?;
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

mod arithmetic {
    pub fn is_odd(n: i64) -> bool {
        n % 2 != 0
    }
}

struct Table;

impl Table {
    fn double(n: i64) -> i64 {
        2 * n
    }
}

chr_solver! {
    mod calls;
    rules {
        constraint number(+int).
        number(N) <=> arithmetic::is_odd(N) | M is Table::double(N), number(M).
    };
}

#[test]
fn a_rust_path_may_start_with_a_name_that_generated_code_uses_too() -> Result<(), Error> {
    let mut s = calls::Solver::new();
    s.post(calls::number(3))?;
    assert_eq!(store(&s), ["number(6)"]);
    Ok(())
}

chr_solver! {
    mod normal_forms;
    program {
        type t = "\u{c5}" | "\u{212b}" | "K" | "\u{212a}" | "\u{8c48}" | "\u{f900}" | "\u{4e3d}"
            | "\u{2f800}" | "\u{ac01}" | "\u{ac00}\u{11a8}" | "\u{1100}\u{1161}\u{11a8}" | "A\u{30a}".
        "\u{3a9}"("\u{c5}").
        "\u{2126}"("\u{212b}").
    }
}

#[test]
fn atoms_that_differ_only_in_normal_form_stay_apart() {
    use normal_forms::T;
    assert_eq!([T::Å, T::Å_, T::K_].map(|it| it.to_string()), ["\u{c5}", "\u{212b}", "\u{212a}"]);
    assert_eq!(T::ALL.len(), 12);
}

#[no_implicit_prelude]
mod bare {
    ::chr_gen::chr_solver! { pub mod mixed; include "tests/compatibility/v1/spec.chrgen" }
    ::chr_gen::chr_solver! { pub mod operands; include "tests/compatibility/v2/operands.chrgen" }
}

#[test]
fn generated_code_needs_no_prelude() -> Result<(), Error> {
    let mut s = bare::mixed::Solver::new();
    s.post(bare::mixed::gcd(4))?;
    s.post(bare::mixed::gcd(6))?;
    assert_eq!(store(&s), ["gcd(2)"]);
    bare::operands::Solver::new().post(bare::operands::sum(1, 2))
}
