//! What only solving can find wrong with a spec.

use insta::assert_snapshot;

use super::programs::{AND, APPEND, KLEENE, MIN};
use super::{attempt, mine};

/// Nobody knows whether every positive integer has a solution.
const COLLATZ: &str = "reaches(1). reaches(N) :- N = 2 * M, M > 0, reaches(M).
    reaches(N) :- N = 2 * M + 1, M > 0, reaches(3 * N + 1).";

#[test]
fn a_predicate_without_solutions_is_blamed_but_not_its_callers() {
    let clauses = "endless(s(X)) :- endless(X). caller(X) :- endless(X). torn(X) :- X < 0, X > 0.";
    assert_snapshot!(attempt(clauses, "").messages(), @r"
    error: `endless/1` has no solution
    error: `torn/1` has no solution
    ");
}

#[test]
fn a_clause_is_dead_only_if_all_its_alternatives_are() {
    let clauses = "p(X) :- X > 0, (X < 0 ; X > 5). q(1). q(X) :- p(X), X < 3.";
    assert_snapshot!(attempt(clauses, "").messages(), @"warning: this clause can never hold");
}

#[test]
fn an_unsatisfiable_base_names_a_smallest_conflict() {
    let base = "base { lt(X, Y), lt(Y, Z), lt(Z, X), lt(A, B), B <= A }";
    assert_snapshot!(attempt("lt(X, Y) :- X < Y.", base).messages(), @"error: this base has no solution: `lt(A, B)` and `B <= A` cannot hold together");
}

#[test]
fn a_task_without_rules_is_warned_of() {
    assert_snapshot!(attempt(MIN, "base { min(X, Y, Z) }; candidates { X = 1 }").messages(), @"warning: this task gave no rule");
}

#[test]
fn listed_candidates_must_fit_the_budget() {
    let task = "base { equiv(X, Y, Z) }; candidates { X = t, Y = t, Z = t, X = f, Y = f, Z = f }";
    assert_snapshot!(attempt(KLEENE, &format!("{task}; options {{ budget = 5 }}")).messages(), @"error: these candidates take more than the budget of 5 steps");
}

#[test]
fn a_false_rule_gets_a_counterexample() {
    let rules = "rules {
        and(X, Y, Z) ==> X = Z.
        min(X, Y, Z) ==> Z < X.
        append(X, [], Z) <=> X = Z.
        trusted append(X, Y, Z) ==> append(Y, X, Z).
        append(X, _, Z) ==> Z != [] | X = [_|_].
    }";
    assert_snapshot!(attempt(&[AND, MIN, APPEND].concat(), rules).messages(), @r"
    error: this rule is false; counterexample: X = 1, Y = 0, Z = 0
    error: this rule is false; counterexample: X = 0, Y = 0, Z = 0
    error: this rule is false from right to left; counterexample: X = a, Z = a
    error: this rule is false; counterexample: X = [], Y = a, Z = a
    error: this rule is false; counterexample: X = [], Z = a, A = a
    ");
}

#[test]
fn valid_rules_run_before_the_mined_ones() {
    let mined = mine(AND, "rules { zero @ and(0, _, Z) <=> Z = 0. }");
    assert_eq!(mined.rules.rules[0].name.as_deref(), Some("zero"));
}

#[test]
fn an_undecided_rule_needs_trust() {
    let spec =
        |trust| format!("rules {{ {trust} reaches(N) <=> N > 0. }}; options {{ budget = 100 }}");
    assert_snapshot!(attempt(COLLATZ, &spec("")).messages(), @"error: this rule is undecided from right to left: its test hit the bound on depth");
    mine(COLLATZ, &spec("trusted"));
}

#[test]
fn a_valid_rule_that_may_loop_is_warned_of() {
    let unfolding = "rules { append([H|T], Y, Z) <=> Z = [H|U], append(T, Y, U). }";
    assert_snapshot!(attempt(APPEND, unfolding).messages(), @"warning: with this rule, a `post` may not end");
    let order = "rules { leq(X, X) <=> true. leq(X, Y), leq(Y, X) <=> X = Y. leq(X, Y), leq(Y, Z) ==> leq(X, Z). }";
    mine("leq(X, Y) :- X <= Y.", order);
}

#[test]
fn an_expectation_that_is_not_met_says_why() {
    let sections = "base { and(X, Y, Z) }; candidates { X = 0, Z = 0 }; expect {
        and(0, _, Z) <=> Z = 0.
        and(X, _, 1) ==> X = 1.
        and(X, _, _) ==> X = 1.
        reaches(N) ==> reaches(N + 1).
    }";
    assert_snapshot!(attempt(&[AND, COLLATZ].concat(), sections).messages(), @r"
    error: the solver does not derive this rule, which is valid, but out of the candidates' reach
    error: the solver does not derive this rule, which is false; counterexample: X = 0, A = 0, B = 0
    error: the solver does not derive this rule, which is undecided: its test hit the bound on depth
    ");
}
