//! Which entries of the library a spec gets.

use chr_gen_compiler::program::Program;
use chr_gen_compiler::source::Dialect;

use crate::{assert_errors, checked, clauses, compile, spec};

fn names(program: &Program) -> Vec<&str> {
    let mut names = Vec::from_iter(program.predicates.iter().map(|it| &*it.name));
    names.sort_unstable();
    names
}

#[test]
fn only_what_is_used_is_read() {
    assert_eq!(names(&spec("program { p(1). }")), ["p"]);
    assert_eq!(names(&spec("use { last, member, last }")), ["last", "member"]);
    let prolog = checked(compile("p(X, L) :- member(X, L) ; sumlist(L, X).", Dialect::Prolog));
    assert_eq!(names(&prolog), ["member", "p", "sumlist"]);
}

#[test]
fn a_definition_of_the_spec_wins() {
    assert_eq!(clauses(&spec("use { last }; program { last(a, b). }")), ["last(a, b)"]);
    let prolog = checked(compile("p(X) :- member(X, 1). member(2, 1).", Dialect::Prolog));
    assert_eq!(clauses(&prolog), ["p(X) :- member(X, 1)", "member(2, 1)"]);
}

#[test]
fn a_name_that_is_missing_gets_its_mend() {
    assert_errors(
        Dialect::Spec,
        "$",
        &[
            ("use { membr }", "did you mean `member`?"),
            ("use { sumlist }", "the library has no constraint of this name"),
            ("program { p(X) :- member(X, [1]). }", "use { member }"),
        ],
    );
    assert_errors(Dialect::Prolog, "$", &[("p(L) :- increasing(L).", "`increasing/1`")]);
}
