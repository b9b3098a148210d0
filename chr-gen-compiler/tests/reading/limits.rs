//! These run on a test thread's stack, a quarter the size of rustc's.

use std::path::Path;

use chr_gen_compiler::source::Dialect;
use chr_gen_compiler::{Compilation, syntax};

use crate::{assert_error, assert_errors, compile, program};

fn nested(open: &str, inner: &str, close: &str, depth: usize) -> String {
    open.repeat(depth) + inner + &close.repeat(depth)
}

fn deep_clauses(depth: usize) -> [String; 7] {
    [
        format!("p({}).", nested("f(", "a", ")", depth)),
        format!("p({}).", nested("[", "a", "]", depth)),
        format!("p([{}a]).", "a, ".repeat(depth)),
        format!("p(X) :- X = {}1.", "X + ".repeat(depth)),
        format!("p(X) :- X = {}X.", "- ".repeat(depth)),
        format!("p :- {}.", nested("(", "p", ")", depth)),
        format!("p :- {}.", nested("(p ; p, ", "p", ")", depth / 3)),
    ]
}

#[test]
fn deep_terms_are_read_up_to_the_limit_and_refused_beyond_it() {
    for text in deep_clauses(250) {
        assert_eq!(program(&text).predicates.len(), 1);
    }
    for text in deep_clauses(20_000) {
        let text = format!("program {{ {text} }}");
        let tokens = syntax::parse_tokens(text.parse().unwrap(), Path::new(""));
        assert_error(&Compilation::new(tokens), "deeper than the limit of 256");
        assert_error(&compile(&text, Dialect::Spec), "deeper than the limit of 256");
    }
}

#[test]
fn each_limit_has_its_error() {
    let doubling: String = (0..60).map(|at| format!(", X{at} = f(X{0}, X{0})", at + 1)).collect();
    assert_errors(
        Dialect::Spec,
        "program { p(_). }; $",
        &[
            (&format!("program {{ q({}a). }}", "a, ".repeat(64)), "over the limit of 64"),
            (
                &format!("program {{ q :- {}q. }}", "q, ".repeat(20_000)),
                "more goals than the limit",
            ),
            (
                &format!("rules {{ p(X) ==> {}true. }}", "(p(X) ; true), ".repeat(900)),
                "more goals than the limit",
            ),
            (&format!("base {{ {}p(X) }}", "p(X), ".repeat(32)), "more calls than the limit of 32"),
            (&format!("rules {{ p(X0){doubling} ==> true. }}"), "no head binds"),
            (
                &format!("base {{ p(X) }}; candidates {{ {} }}", "X = 1, ".repeat(5000)),
                "more candidates than the limit",
            ),
            (
                &format!(
                    "program {{ {} }}",
                    (0..4096).map(|at| format!("q{at}. ")).collect::<String>()
                ),
                "more predicates than the limit",
            ),
            (
                &format!("rules {{ {}p(_) ==> true. }}", "p(_), ".repeat(32)),
                "more heads than the limit",
            ),
            (&",".repeat(8_000_001), "each as a `chr_gen::Table`"),
        ],
    );
}

#[test]
fn a_flood_of_errors_is_cut_short() {
    let compilation = compile(&"p :- !.\n".repeat(5000), Dialect::Prolog);
    assert_eq!(compilation.diagnostics().len(), 101);
    assert_eq!(compilation.diagnostics()[100].message, "only the first 100 problems are shown");
}

#[test]
fn large_tables_and_long_disjunctions_are_fine() {
    let facts: String = (0..20_000).map(|row| format!("t({row}, a{}).", row % 100)).collect();
    assert_eq!(program(&facts).predicates[0].clauses().unwrap().len(), 20_000);
    let cases: Vec<_> = (0..5000).map(|value| format!("X = {value}")).collect();
    let program = program(&format!("p(X) :- {}.", cases.join(" ; ")));
    assert_eq!(program.predicates[0].clauses().unwrap().len(), 5000);
}
