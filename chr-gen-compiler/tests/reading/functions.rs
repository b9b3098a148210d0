use chr_gen_compiler::source::Dialect;

use crate::{assert_errors, checked, clauses, compile, rules};

/// How the one function in a spec is read, and whether there is a warning.
#[track_caller]
fn reading(text: &str) -> (&'static str, bool) {
    let compilation = compile(&format!("{text}; options {{ allow = singleton }}"), Dialect::Spec);
    let warns = !compilation.diagnostics().is_empty();
    let program = checked(compilation);
    let is_data = clauses(&program)
        .iter()
        .any(|it| ["abs", "sign", "min", "max"].iter().any(|name| it.contains(name)));
    (if is_data { "data" } else { "arithmetic" }, warns)
}

#[track_caller]
fn assert_read(expected: (&str, bool), programs: &[&str]) {
    for text in programs {
        assert_eq!(reading(&format!("program {{ {text} }}")), expected, "{text}");
    }
}

#[test]
fn a_function_is_arithmetic_beside_arithmetic_or_an_integer() {
    assert_read(
        ("arithmetic", false),
        &[
            "p(X, Y, D) :- abs(X - Y) != D.",
            "p(X, Y, I, J) :- abs(X - Y) != abs(I).",
            "p(X) :- sign(X) = 1.",
            "p(X) :- abs(X) in 1..=3.",
            "p(X) :- abs(X) not in {1, 3}.",
            "p(X, Z) :- Z = max(X, 0).",
            "p(X, Y, Z) :- Z = min(X, Y), Z > 0.",
            "p(X, Z) :- Z = max(abs(X), 1).",
            "pred p(int, int, int). p(X, Y, Z) :- Z = max(X, Y).",
            "pred p(int, int). p(X, abs(X)).",
            "p(X, Y, abs(X - Y)).",
            "p(X, [abs(X - 1)]).",
            "p(X) :- [abs(X)] = [1].",
            "n(1). n(2). p(X, Z) :- n(X), Z = abs(X).",
            "n(1). q(Y) :- n(X), Y = abs(X). p(Z) :- q(Y), Z = sign(Y).",
            "n(1). p(X) :- n(abs(X)).",
            "p(X, Z) :- (X = 1 ; X = 2), Z = abs(X).",
        ],
    );
}

#[test]
fn a_program_that_builds_such_terms_keeps_them() {
    assert_read(
        ("data", false),
        &[
            "size(leaf, 0). size(max(A, B), M + N) :- size(A, M), size(B, N).",
            "swap(max(A, _), T) :- T = max(A, A).",
            "first(max(A, _), A). example(max(1, 2)).",
            "p(T) :- T = max(a, 1).",
            "p(X, T) :- T = min([X], 1).",
            "p(X, T) :- T = max(X).",
            "p(X, T) :- T = \"abs\"(X - 1).",
            "p(X, Y, [max(X, Y)]).",
            "pred p(int, term). p(X, T) :- T = abs(X).",
            "type c = r | g. c(r). p(X, T) :- c(X), T = max(X, 1).",
        ],
    );
}

#[test]
fn an_unclear_function_is_data_with_a_warning() {
    assert_read(
        ("data", true),
        &[
            "p(X, Y, Z) :- Z = max(X, Y).",
            "p(X, Y, max(X, Y)).",
            "p(T) :- T = max(1, 2).",
            "p(X, [max(X, 0)]).",
            "p(A, B, T) :- (T = 0 ; T = max(A, B)).",
            "pred p(int, term). p(X, T) :- T = abs(X - 1).",
            "first(max(A, _), A). p(X, T) :- T = max(X, 0).",
        ],
    );
    let report = compile("program { p(X, Z) :- Z = abs(X). }", Dialect::Spec).describe_all();
    assert!(report.contains("write `abs(X) + 0` for its value, or `\"abs\"(X)` for the term"));
}

#[test]
fn rules_and_tasks_are_read_the_same_way() {
    let text = "rules {
        constraint c(+int, +int), d(?), e(+int).
        c(X, Y) <=> abs(X) == Y | e(max(X, Y)).
        d(min(A, B)) <=> d(min(B, A)).
    }";
    let compilation = compile(text, Dialect::Spec);
    assert_eq!(compilation.diagnostics(), []);
    let read = rules(&checked(compilation));
    assert_eq!(read[0], "c(X, Y) <=> abs(X) =:= Y | A is max(X, Y), e(A).");
    assert_eq!(read[1], "d('min'(A, B)) <=> d('min'(B, A)).");
    let cases = [("base { p(X) }; candidates { abs(X) = 1 }", "has several cases")];
    assert_errors(Dialect::Spec, "program { p(1). }; $", &cases);
}

#[test]
fn a_constant_without_a_value_is_named_as_such() {
    assert_errors(
        Dialect::Spec,
        "program { p(X, Y) :- $, X = Y. }",
        &[
            ("4000000000 * 4000000000 * X = Y", "this arithmetic overflows"),
            ("X * (9223372036854775807 + 1) = Y", "this arithmetic overflows"),
            ("X mod (4000000000 * 4000000000) = Y", "this arithmetic overflows"),
            ("X in 1..=4000000000 * 4000000000", "this arithmetic overflows"),
            ("X in {4000000000 * 4000000000}", "this arithmetic overflows"),
            ("1 / 0 * X = Y", "divides by zero"),
        ],
    );
}
