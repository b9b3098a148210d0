//! Domains, tables and invariants.

use insta::assert_snapshot;

use super::programs::{LENGTH, allen};
use super::{Mined, attempt, mine};
use crate::logic::Set;
use crate::print::Printer;

fn domains(mined: &Mined, name: &str) -> Vec<Option<u128>> {
    mined.analysis(name).domains.iter().map(|domain| domain.as_ref().map(Set::len)).collect()
}

#[test]
fn relations_defined_by_clauses_get_tables() {
    let life = "bit(0). bit(1).
        life(A, B, C, D, E, F, G, H, Now, Next) :-
            bit(A), bit(B), bit(C), bit(D), bit(E), bit(F), bit(G), bit(H), bit(Now),
            S = A + B + C + D + E + F + G + H,
            (S = 3, Next = 1 ; S = 2, Next = Now ; S not in {2, 3}, Next = 0).";
    assert_eq!(attempt(life, "").rows("life"), Some(512));
    assert_eq!(attempt(&allen(), "base { allen(X, Y, Z) }").rows("allen"), Some(409));
}

#[test]
fn finite_recursion_gets_tables() {
    let mined = attempt(
        "edge(a, b). edge(b, c). edge(c, a). edge(c, d).
        path(X, Y) :- path(X, Z), edge(Z, Y). path(X, Y) :- edge(X, Y).
        even(0). even(N) :- N = M + 1, M < 99, odd(M). odd(N) :- N = M + 1, M < 99, even(M).
        leq(z, _). leq(s(X), s(Y)) :- leq(X, Y). small(X) :- leq(X, s(s(z))).",
        "base { edge(X, Y) }",
    );
    let rows = ["path", "even", "odd", "small", "leq"].map(|name| mined.rows(name));
    assert_eq!(rows, [Some(12), Some(50), Some(50), Some(3), None]);
}

#[test]
fn relations_too_large_to_list_still_get_domains() {
    let mined = attempt(
        "p(X) :- X in 1..=1000000. q(X, Y, Z) :- X in 0..=100, Y in 0..=100, 0 <= Z, Z <= 100.
        all(C, []) :- C in {red, green}. all(C, [C|T]) :- all(C, T).",
        "",
    );
    assert_eq!(["p", "q", "all"].map(|name| mined.rows(name)), [None; 3]);
    assert_eq!(domains(&mined, "p"), [Some(1_000_000)]);
    assert_eq!(domains(&mined, "q"), [Some(101); 3]);
    assert_eq!(domains(&mined, "all"), [Some(2), None]);
}

#[test]
fn a_recursive_predicate_has_invariants_without_a_task() {
    let mined = attempt(&[LENGTH, "other(a)."].concat(), "base { other(X) }");
    let names = ["L".into(), "N".into()];
    let printer = Printer::new(&mined.program, &names);
    let invariants = mined.analysis("length").invariants.iter().map(|it| printer.primitive(it));
    assert_eq!(invariants.collect::<Vec<_>>(), ["N >= 0"]);
}

#[test]
fn a_listing_states_the_domains_and_sorts_that_its_rules_lean_on() {
    assert_snapshot!(mine("p(1, Y) :- Y > 3.", "").listing(), @r"
    % p(X, Y)
    % Given what posting p(X, Y) imposes: X = 1.
    p(X, Y) <=> Y >= 4.
    ");
    assert_snapshot!(mine("pred same(int, int). same(X, X).", "").listing(), @r"
    % same(X, Y)
    % Given what posting same(X, Y) imposes: integer(X), integer(Y).
    same(X, Y) <=> Y = X.
    same(X, Y) ==> same(Y, X). % not run: it would only add a mirror image
    ");
    let by_hand = "base { q(X) }; rules { p(X, Y) <=> Y > 3. }";
    assert_snapshot!(mine("p(1, Y) :- Y > 3. q(0).", by_hand).listing(), @r"
    % Given what posting p(X, Y) imposes: X = 1.
    p(X, Y) <=> Y > 3.

    % q(X)
    % Given what posting q(X) imposes: X = 0.
    q(X) <=> X = 0.
    % Proved: arc consistency.
    ");
}
