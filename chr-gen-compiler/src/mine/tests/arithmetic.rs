//! Automatic candidates over the integers.

use insta::assert_snapshot;

use super::mine;

#[test]
fn abs() {
    let mined = mine(
        "abs(X, Y) :- X >= 0, Y = X. abs(X, Y) :- X < 0, Y = -X.",
        "expect { abs(X, Y) ==> Y >= 0, Y >= X, Y >= -X. abs(X, Y) <=> X >= 0 | Y = X. abs(X, Y) <=> X < 0 | Y = -X. }",
    );
    assert_snapshot!(mined.listing(), @r"
    % abs(X, Y)
    abs(X, Y) <=> X >= 0 | Y = X.
    abs(X, Y) <=> X != Y | Y = -X, X < 0.
    abs(X, Y) <=> Y != -X | Y = X, X > 0.
    abs(X, Y) ==> Y >= -X, X <= Y, Y >= 0.
    abs(X, Y) ==> X <= 0 | Y = -X.

    % abs(X, Y), abs(X1, Y1)
    abs(X, Y) \ abs(X, Y1) <=> Y = Y1.
    ");
}

#[test]
fn no_overlap() {
    let mined = mine(
        "no_overlap(S1, D1, S2, D2) :- S1 + D1 <= S2 ; S2 + D2 <= S1.",
        "expect {
            no_overlap(S1, D1, S2, D2) ==> S1 + D1 > S2 | S2 + D2 <= S1.
            no_overlap(S1, D1, S2, D2) ==> S2 + D2 > S1 | S1 + D1 <= S2.
        }",
    );
    assert_snapshot!(mined.listing(), @r"
    % no_overlap(S1, D1, S2, D2)
    no_overlap(S1, D1, S2, D2) <=> S1 + D1 > S2 | S2 + D2 <= S1.
    no_overlap(S1, D1, S2, D2) <=> S2 + D2 > S1 | S1 + D1 <= S2.
    no_overlap(S1, D1, S2, D2) ==> no_overlap(S2, D2, S1, D1). % not run: it would only add a mirror image
    ");
}

#[test]
fn a_face_of_the_hull_that_no_clause_states() {
    let clauses = "axis(X, Y) :- Y = 0, X in 0..=200000. axis(X, Y) :- X = 0, Y in 0..=300000.";
    mine(clauses, "expect { axis(X, Y) ==> 3 * X + 2 * Y <= 600000. }");
}

#[test]
fn integers_are_tighter_than_rationals() {
    mine(
        "half(X, Y) :- 2 * Y <= X, X <= 2 * Y + 1.",
        "rules { half(X, Y), half(X, Z) ==> Y = Z. }",
    );
    mine("even(X) :- X = 2 * _Y. fourfold(X) :- X = 4 * _Y.", "rules { fourfold(X) ==> even(X). }");
}

#[test]
fn a_comparison_is_false_of_what_is_no_integer() {
    let clauses = "pred p(term). p(X) :- X = none. p(X) :- X > 0.";
    let mined = mine(
        clauses,
        "base { p(X) }; candidates { X > 0, X != none }; options { simplify = false }",
    );
    assert_eq!(mined.on_paper(), ["p(X), X != none ==> X > 0"]);
}

#[test]
fn automatic_candidates_scale_down_and_say_so() {
    let clauses = "p(A, B, C, D, E, F, G) :- A + B <= C, D = E + 2 * F, G >= 0.
        p(A, B, C, D, E, F, G) :- A + B > C, D + G = E, F < A.";
    let [full, scaled] =
        ["", "options { budget = 60 }"].map(|options| mine(clauses, options).rules);
    assert!((1..full.rules.len()).contains(&scaled.rules.len()));
    assert_snapshot!(scaled.tasks[0].left_out.join("; "), @"some left-hand sides of 1 or more candidates");
}
