use chr_gen_compiler::program::{Program, Sort};
use chr_gen_compiler::source::Dialect;

use crate::{assert_errors, checked, clauses, compile, program};

fn signatures(program: &Program) -> String {
    let name = |sort: &Sort| match sort {
        Sort::Int => "int",
        Sort::Enum(id) => &program.enumeration(*id).name,
        Sort::Term => "term",
    };
    let signatures = program.predicates.iter().map(|predicate| {
        format!(
            "{}({})",
            predicate.name,
            predicate.sorts.iter().map(name).collect::<Vec<_>>().join(", ")
        )
    });
    signatures.collect::<Vec<_>>().join(" ")
}

#[test]
fn a_sort_is_what_the_clauses_guarantee() {
    for (text, expected) in [
        ("p(0, a). p(1, 2).", "p(int, term)"),
        ("len([], 0). len([_|T], N) :- len(T, M), N = M + 1.", "len(term, int)"),
        ("even(0). even(N) :- odd(M), N = M + 1. odd(N) :- even(N - 1).", "even(int) odd(int)"),
        ("p(X, Y) :- Y = Z, Z = X, X in 1..=3.", "p(int, int)"),
        ("type c = r | g | b. p(r). q(X) :- p(X). q(g).", "p(c) q(c)"),
        ("type big = a | b | c. type small = a | b. p(a). q(c).", "p(small) q(big)"),
        ("type c = r | g. p(r). p(f(r)).", "p(term)"),
        ("pred p(term). p(1).", "p(term)"),
    ] {
        assert_eq!(signatures(&program(text)), expected, "{text}");
    }
}

#[test]
fn a_caller_does_not_narrow_a_polymorphic_predicate() {
    let text =
        "member(X, [X|_]). member(X, [_|T]) :- member(X, T). big(X, L) :- member(X, L), X > 9.";
    assert_eq!(signatures(&program(text)), "member(term, term) big(int, term)");
}

#[test]
fn an_open_argument_takes_the_sort_of_its_other_clauses() {
    let count = program("count([], N, N). count([_|T], A, N) :- count(T, A + 1, N).");
    assert_eq!(signatures(&count), "count(term, int, int)");
    assert_eq!(clauses(&count)[0], "count([], N, N) :- integer(N)");
    assert_eq!(
        clauses(&program("type c = r | g. p(r, _). p(_, g).")),
        ["p(r, A) :- A in {g, r}", "p(A, g) :- A in {g, r}"]
    );
    assert_eq!(signatures(&program("p(0, a). p(X, X).")), "p(term, term)");
}

#[test]
fn a_clause_gains_only_the_guards_that_it_lacks() {
    assert_eq!(
        clauses(&program("pred p(int, int). p(X, Y) :- X > 0, X != Y.")),
        ["p(X, Y) :- integer(Y), X > 0, X != Y"]
    );
}

#[test]
fn prolog_files_may_mix_integers_and_structures() {
    let text = "value(N, N) :- N >= 0. value(neg(E), V) :- value(E, W), V is -W.";
    assert_eq!(signatures(&checked(compile(text, Dialect::Prolog))), "value(term, int)");
}

#[test]
fn clashes_name_both_sorts() {
    assert_errors(
        Dialect::Spec,
        "program { type colour = red | green. type size = small | large. c(red). s(small). l([]). $ }",
        &[
            ("p(X) :- c(X), X > 1.", "used here as `int` (arithmetic), but before as `colour`"),
            ("p(X) :- c(X), s(X).", "as `size` (argument 1 of `s/1`), but before as `colour`"),
            ("p(X) :- c(X), X = Y, Y > 1.", "used here as `int`"),
            ("p(X) :- l(X), X > 1.", "`term` (argument 1 of `l/1`, never an integer)"),
            ("p :- c(1).", "expected `colour` (argument 1 of `c/1`), found the `int` 1"),
            ("p(X) :- X != blue, c(X).", "`blue` is not a value of `colour`"),
            ("p(X) :- c(X), X in {red, gren}.", "did you mean `green`?"),
            ("p(red). p(large). p(green).", "`large` is not a value of `colour`"),
            ("p(red). p(1).", "declare `pred p(term).`"),
            ("p(X) :- X > 0. p(f(1)).", "a compound `term` here, but an `int`"),
            ("pred p(int). p(a).", "expected `int` (argument 1 of `p/1`), found the atom `a`"),
            ("pred p(float). p(1).", "`float` is not a sort"),
            ("pred c(colour, int).", "defined as `c/1`"),
            ("type size = tiny.", "named `size` already"),
            ("type t = a | a.", "listed twice"),
        ],
    );
}

#[test]
fn in_prolog_an_open_argument_keeps_an_assumed_sort_only_if_every_call_meets_it() {
    let count = "count([], N, N). count([_|T], A, N) :- B is A + 1, count(T, B, N).";
    let read = |caller| checked(compile(&format!("{count} {caller}"), Dialect::Prolog));
    assert_eq!(
        signatures(&read("len(L, N) :- count(L, 0, N).")),
        "count(term, int, int) len(term, int)"
    );
    let open = read("same([A], [N]) :- count([], A, N).");
    assert_eq!(signatures(&open), "count(term, term, term) same(term, term)");
    assert_eq!(open.predicates[0].rust_sorts, [Sort::Term, Sort::Int, Sort::Int]);
}
