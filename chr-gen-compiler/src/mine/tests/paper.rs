//! The rules printed in the paper, by section.

use insta::assert_snapshot;

use super::mine;
use super::programs::{AND, APPEND, MIN, NEG, XOR};

const MIN_TASK: &str =
    "base { min(X, Y, Z) }; candidates { X <= Y, Y <= X, Z = X, Z = Y, Z <= X, Z <= Y }";
const APPEND_TASK: &str = "base { append(X, Y, Z) };
    candidates { X = [], Y = [], Z = [], X = Y, X = Z, Y = Z, X != Y, X != Z, Y != Z, X != [], Y != [], Z != [] }";

#[test]
fn section_1_min() {
    assert_snapshot!(mine(MIN, MIN_TASK).on_paper().join("\n"), @r"
    min(X, Y, Z), X <= Y <=> Z = X, X <= Y
    min(X, Y, Z), Y <= X <=> Z = Y, Y <= X
    min(X, Y, Z) ==> Z <= X, Z <= Y
    ");
}

#[test]
fn section_2_1_min_by_propagation() {
    let mined = mine(MIN, &format!("{MIN_TASK}; options {{ simplify = false }}"));
    mined.assert_lists("min(X, Y, Z), Y <= X ==> Z = Y");
    assert_eq!(mined.rules.tasks[0].undecided.total(), 0);
}

#[test]
fn section_2_2_append() {
    let expected = "expect {
        append(X, [], Z) ==> X = Z.
        append(X, Y, X) ==> Y = [].
        append(X, Y, Z) ==> Y != [] | X != Z.
        append(X, Y, Z) ==> X != [] | Z != [].
    }";
    for task in [APPEND_TASK, "base { append(X, Y, Z) }"] {
        assert_eq!(
            mine(APPEND, &format!("{task}; {expected}")).rules.tasks[0].undecided.total(),
            0
        );
    }
}

#[test]
fn section_2_3_redundant_rules_and_conclusions_go() {
    let mined = mine(
        "p(a). p(b). q(a). r(a). r(b). r(c). s(a, a).",
        "base { p(X) }; candidates { lhs: q(X); rhs: r(X) };
        base { s(X, Y) }; candidates { X = Y, X = a, Y = a }; options { simplify = false }",
    );
    assert_eq!(mined.on_paper(), ["p(X) ==> r(X)", "s(X, Y) ==> X = a, Y = a"]);
}

#[test]
fn section_2_3_contrapositives() {
    let task = "base { min(X, Y, Z) }; candidates { Y <= X, Y > X, Z = Y, Z != Y }; options { simplify = false }";
    let mined = mine(MIN, task);
    mined.assert_lists("min(X, Y, Z), Y <= X ==> Z = Y");
    mined.assert_lists("min(X, Y, Z), Z != Y ==> Y > X");
}

#[test]
fn section_2_4_splitting_rules() {
    let splitting =
        |clauses, task: &str| mine(clauses, &format!("{task}; options {{ splitting = true }}"));
    splitting(AND, "base { and(X, Y, Z) }").assert_lists("and(X, Y, Z), Z = 0 ==> X = 0 ; Y = 0");
    for task in [MIN_TASK, "base { min(X, Y, Z) }"] {
        splitting(MIN, task).assert_lists("min(X, Y, Z) ==> Z = X ; Z = Y");
    }
    let task = "base { append(X, Y, Z) }; candidates { X = [A], Y = [A], Z = [A] };
        expect { append(X, Y, [A]) ==> (X = [A] ; Y = [A]). }";
    splitting(APPEND, task).assert_lists("append(X, Y, Z), Z = [A] ==> X = [A] ; Y = [A]");
}

#[test]
fn section_3_xor_implies_neg() {
    let expected = "expect { xor(X, Y, 1) ==> neg(X, Y). xor(X, 1, Z) ==> neg(X, Z). xor(1, Y, Z) ==> neg(Y, Z). }";
    let listed = "base { xor(X, Y, Z) }; candidates { lhs: X = 1, Y = 1, Z = 1; rhs: neg(X, Y), neg(X, Z), neg(Y, Z) };";
    mine(&[XOR, NEG].concat(), expected);
    mine(&[XOR, NEG].concat(), &format!("{listed} {expected}"));
    mine(&[XOR, NEG].concat(), "").assert_lists("xor(X, Y, Z), Z = 1 ==> neg(X, Y)");
}

#[test]
fn section_3_and_implies_min() {
    for task in ["", "base { and(X, Y, Z) }; candidates { min(X, Y, Z) };"] {
        let mined = mine(
            &[AND, MIN].concat(),
            &format!("{task} expect {{ and(X, Y, Z) ==> min(X, Y, Z). }}"),
        );
        mined.assert_lists("and(X, Y, Z) ==> min(X, Y, Z)");
    }
}

#[test]
fn section_3_symmetries_are_found_and_lose_nothing() {
    let mined =
        mine(MIN, "expect { min(X, Y, Z) <=> X <= Y | Z = X. min(X, Y, Z) <=> Y <= X | Z = Y. }");
    assert_snapshot!(mined.listing(), @r"
    % min(X, Y, Z)
    min(X, Y, Z) <=> X <= Y | Z = X.
    min(X, Y, Z) <=> Y <= X | Z = Y.
    min(X, Y, Z) <=> X != Z | Z = Y, Y < X.
    min(X, Y, Z) <=> Y != Z | Z = X, X < Y.
    min(X, Y, Z) ==> Z <= X, Z <= Y.
    min(X, Y, Z) ==> min(Y, X, Z). % not run: it would only add a mirror image

    % min(X, Y, Z), min(X1, Y1, Z1)
    min(X, Y, Z) \ min(X, Y, Z1) <=> Z = Z1.
    min(X, Y, Z), min(Y, X, Z1) ==> Z = Z1.
    ");
    mine(XOR, "").assert_lists("xor(X, Y, Z) ==> xor(Y, X, Z)");
}

#[test]
fn section_4_a_symmetry_is_never_a_simplification() {
    let task = "base { min(X, Y, Z) }; candidates { min(Y, X, Z) }; expect { min(X, Y, Z) ==> min(Y, X, Z). }";
    assert_eq!(mine(MIN, task).on_paper(), ["min(X, Y, Z) ==> min(Y, X, Z)"]);
}

#[test]
fn section_4_append_simplifies_only_where_it_may() {
    let mined = mine(APPEND, APPEND_TASK);
    mined.assert_lists("append(X, Y, Z), X = [] <=> Y = Z, X = []");
    mined.assert_lists("append(X, Y, Z), Y = [] ==> X = Z");
    assert!(!mined.on_paper().iter().any(|rule| rule.matches("append").count() > 1));
}

#[test]
fn section_5_equations_are_substituted_and_the_rest_is_a_guard() {
    let and = mine(AND, "");
    and.assert_lists("and(X, Y, Z), Z = 1 <=> X = 1, Y = 1, Z = 1");
    assert!(and.listing().contains("\nand(X, Y, 1) <=> X = 1, Y = 1.\n"));
    assert!(mine(MIN, MIN_TASK).listing().contains("\nmin(X, Y, Z) <=> X <= Y | Z = X.\n"));
}
