//! Recursive predicates: induction, unfolding rules, and that the rules end.

use insta::assert_snapshot;

use super::programs::{APPEND, LENGTH};
use super::{attempt, mine};

const ADD: &str = "add(z, Y, Y). add(s(X), Y, s(Z)) :- add(X, Y, Z).";
const PARITY: &str =
    "even(z). even(s(X)) :- odd(X). odd(s(X)) :- even(X). nat(z). nat(s(X)) :- nat(X).";

#[test]
fn append() {
    let expected = "expect {
        append([H|T], Y, Z) <=> Z = [H|U], append(T, Y, U).
        append([1, 2], [3], Z) <=> Z = [1, 2, 3].
        append(X, Y, Y) ==> X = [].
        append(X, [a], X) ==> false.
    }";
    assert_snapshot!(mine(APPEND, expected).listing());
}

#[test]
fn unfolding_ends_on_a_list_that_it_lengthens() {
    // A solver that does not stop derives nothing, not even `true`.
    mine(APPEND, "expect { append([a|X], Y, X) ==> true. append([a, b|X], [c], [a|X]) ==> true. }");
}

#[test]
fn length() {
    let expected = "expect {
        length(L, N) ==> N >= 0.
        length(L, 0) <=> L = [].
        length([a, b], N) <=> N = 2.
        length(L, 2) <=> L = [_, _].
    }";
    assert_snapshot!(mine(LENGTH, expected).listing(), @r"
    % length(T, N)
    length([], N) <=> N = 0.
    length(T, 0) <=> T = [].
    length([_|T], N) <=> N = M + 1, length(T, M). % along [_|T]
    length(T, N) <=> ground(N), N > 0, N <= 1000000 | T = [_|T1], N = M + 1, length(T1, M).
    length(T, N) ==> N >= 0.
    length(T, N) ==> T != [] | N != 0.
    length(T, N) ==> N != 0 | T = [_|_].
    % On a closed list: arc consistency, if no variable occurs twice.

    % length(T, N), length(T1, N1)
    length(T, N) \ length(T, N1) <=> N = N1.
    ");
}

#[test]
fn numerals() {
    let clauses = [ADD, "mul(z, _, z). mul(s(X), Y, Z) :- mul(X, Y, W), add(W, Y, Z)."].concat();
    mine(
        &clauses,
        "expect { add(X, Y, Y) ==> X = z. mul(s(s(z)), s(s(z)), Z) <=> Z = s(s(s(s(z)))). }",
    );
}

#[test]
fn mutual_recursion_unfolds() {
    mine(PARITY, "expect { even(s(s(z))) <=> true. odd(s(s(z))) ==> false. }");
}

#[test]
fn guards_select_clauses() {
    let clauses = "merge([], Y, Y). merge([A|X], [], [A|X]).
        merge([A|X], [B|Y], [A|Z]) :- A <= B, merge(X, [B|Y], Z).
        merge([A|X], [B|Y], [B|Z]) :- A > B, merge([A|X], Y, Z).
        member(X, [X|_]). member(X, [_|T]) :- member(X, T).";
    mine(
        clauses,
        "expect { merge([1, 4], [2, 3], Z) <=> Z = [1, 2, 3, 4]. member(c, [a, b]) ==> false. }",
    );
}

#[test]
fn a_recursion_that_does_not_descend_is_not_unfolded() {
    let clauses = "swap(z, z). swap(s(X), Y) :- swap(s(Y), X). fib(0, 0). fib(1, 1).
        fib(N, F) :- N > 1, fib(N - 1, A), fib(N - 2, B), F = A + B.";
    let mined = attempt(clauses, "options { budget = 500 }");
    assert!(mined.rules.rules.iter().all(|rule| rule.calls().is_empty()), "{}", mined.listing());
}

#[test]
fn a_listed_call_that_could_loop_is_not_run() {
    let mined = mine(PARITY, "base { nat(X) }; candidates { rhs: nat(s(X)) }");
    assert_snapshot!(mined.listing(), @r"
    % nat(X)
    nat(X) ==> nat(s(X)). % not run: it might loop
    ");
    assert!(mined.rules.rules.is_empty());
}

#[test]
fn equivalent_predicates_do_not_rewrite_each_other_forever() {
    let tasks = "base { p(X) }; candidates { rhs: q(X) }; base { q(X) }; candidates { rhs: p(X) }";
    assert_eq!(
        mine("p(X) :- X > 0. q(X) :- X >= 1.", tasks).on_paper(),
        ["p(X) ==> q(X)", "q(X) ==> p(X)"]
    );
}

#[test]
fn induction_proves_rules_on_several_calls() {
    let rules = "rules {
        append(X, Y, Z), append(X, Y, W) ==> Z = W.
        append(X, Y, Z), length(X, A), length(Y, B), length(Z, C) ==> C = A + B.
        even(X), odd(X) ==> false.
        even(X) ==> nat(X).
        leq(X, Y), leq(Y, Z) ==> leq(X, Z).
        leq(X, Y), leq(Y, X) ==> X = Y.
    }; base { append(X, Y, Z) }; candidates { X = [], Y = Z }";
    mine(&[APPEND, LENGTH, PARITY, "leq(z, _). leq(s(X), s(Y)) :- leq(X, Y)."].concat(), rules);
}

#[test]
fn undecided_tests_are_counted_and_give_no_rule() {
    let task = "base { even(X) }; candidates { rhs: X != s(s(s(s(s(s(s(s(z)))))))) }; options { depth = 2 }";
    let mined = attempt(PARITY, task);
    assert!(mined.rules.rules.is_empty());
    assert_eq!(mined.rules.tasks[0].undecided.depth, 1);
}
