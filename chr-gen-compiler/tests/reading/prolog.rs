use chr_gen_compiler::program::{Definition, EnumId, Goal, Mode, Sort};
use chr_gen_compiler::source::Dialect;

use crate::{checked, clauses, compile, rules};

#[test]
fn pure_prolog_keeps_its_meanings() {
    let text = r"#!/usr/bin/env swipl
        :- module(sample, [p/2, op(700, xfx, likes)]).
        :- use_module(library(clpfd)).
        :- table p/2, q/1.
        :- discontiguous p/2.
        p(X, Y) :- X = Y + 1. % Structural.
        q(X) :- X in 1..3 \/ 7, X #\= 2. /* A block
        comment. */
        p(X, Y) :- X is Y + 1, dif(X, 0'a), X =\= 2, Y =< 9.
        q(X) :- X in 0..sup, between(1, 5, X), [X] ins 2..4, all_different([X, 3]).
        'it''s' likes 'a\n\x41\\u00e9'.
        r(- 1, -1, -(1), a - 1, -, (a, b), 'Élan', été).";
    assert_eq!(
        clauses(&checked(compile(text, Dialect::Prolog))),
        [
            "p(X, Y) :- integer(Y), X = '+'(Y, 1)",
            "p(X, Y) :- X = Y + 1, X != 97, X != 2, Y <= 9",
            "q(X) :- X in {1, 2, 3, 7}, X != 2",
            "q(X) :- X >= 0, X >= 1, X <= 5, X in 2..=4, X != 3",
            r"likes('it\'s', 'a\nAé')",
            "r('-'(1), -1, '-'(1), '-'(a, 1), '-', ','(a, b), 'Élan', 'été')",
        ]
    );
}

#[test]
fn swi_prologs_chr_is_read() {
    let text = r"
        :- use_module(library(chr)).
        :- chr_option(optimize, full).
        :- op(700, xfx, ~>).
        :- chr_type colour ---> red ; blue.
        :- chr_type list(T) ---> [] ; [T|list(T)].
        :- chr_type node == natural.
        :- chr_constraint (+node) ~> (?node), paint(+colour, ?list(int), -), go/0.
        link @ A ~> B \ (A ~> C) # Id <=> B \== C, small(A) | D is A // 2, D > 0, small(D), go pragma passive(Id).
        small(X) :- X < 9.";
    let program = checked(compile(text, Dialect::Chr));
    assert_eq!(program.predicates[0].sorts, [Sort::Int, Sort::Int]);
    assert_eq!(program.predicates[1].sorts, [Sort::Enum(EnumId(0)), Sort::Term, Sort::Term]);
    assert!(
        matches!(&program.predicates[1].definition, Definition::Declared(modes) if modes == &[Mode::Ground, Mode::Any, Mode::Any])
    );
    assert_eq!(
        rules(&program),
        [
            r"link @ '~>'(A, B) \ '~>'(A, C) # passive <=> B \== C, small(A) | D is A // 2, D > 0, small(D), go."
        ]
    );
    assert!(matches!(
        &program.rules[0].rule.body[..],
        [Goal::Is(..), Goal::Check(_), Goal::Solve(_), Goal::Call(_)]
    ));
    assert!(program.tasks.is_empty());
}

#[test]
fn a_text_without_a_name_is_told_by_its_sections() {
    assert_eq!(Dialect::guess("% Gates.\nprogram {\n  p(1).\n}"), Dialect::Spec);
    assert_eq!(Dialect::guess("include \"gates.pl\""), Dialect::Spec);
    assert_eq!(Dialect::guess("program(a).\nbase(1).\nmod(X) :- base(X) ; true."), Dialect::Prolog);
    assert_eq!(Dialect::guess(":- chr_constraint c/1."), Dialect::Chr);
}

#[test]
fn an_infix_operator_may_be_named_without_brackets() {
    let text = ":- op(700, xfx, [before, ~>]).
        :- chr_constraint before/2.
        :- chr_constraint ~> /2, mod/2.
        p(- = a, a:b-c, a xor b + c).";
    let program = checked(compile(text, Dialect::Chr));
    let names: Vec<_> = program.predicates.iter().map(|it| &*it.name).collect();
    assert_eq!(names, ["before", "~>", "mod", "p"]);
    assert_eq!(clauses(&program), ["p('='('-', a), ':'(a, '-'(b, c)), '+'(xor(a, b), c))"]);
}

#[test]
fn a_term_that_a_clause_would_have_to_evaluate_is_reported() {
    let warns = |text| {
        let compilation = compile(text, Dialect::Prolog);
        assert!(!compilation.has_errors(), "{}", compilation.describe_all());
        compilation.describe_all().contains("which Prolog would evaluate")
    };
    assert!(warns("e(1). e(1 + 2). v(V) :- e(E), V is E."));
    assert!(warns("s([], 0). s([H|T], S) :- s(T, R), S is R + H. t(S) :- s([1, 3 - 1], S)."));
    assert!(warns("c(_, []). c(N, [x|T]) :- N > 0, c(N - 1, T)."));
    assert!(!warns("v(N, N) :- integer(N). v(A + B, V) :- v(A, X), v(B, Y), V is X + Y."));
    assert!(!warns("s([], 0). s([_-H|T], S) :- s(T, R), S is R + H. t(S) :- s([1-2, a-3], S)."));
    assert!(!warns("id(X, X). p(X) :- id(1 + 2, X). q(Y) :- id(3, X), Y is X."));
}
