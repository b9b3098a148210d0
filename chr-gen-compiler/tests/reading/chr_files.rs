use chr_gen_compiler::diagnostic::{Lint, Severity};
use chr_gen_compiler::source::Dialect;

use crate::{assert_errors, checked, compile, rules};

#[test]
fn what_a_logical_clause_cannot_have_is_refused() {
    assert_errors(
        Dialect::Prolog,
        "q.\n$",
        &[
            ("p :- !.", "the cut (`!`) has no place in a logical definition\n --> spec:2:6"),
            (r"p :- \+ p.", "negation through recursion has no meaning: `p/0` negates `p/0`"),
            ("p(X) :- var(X).", "`var`, a test"),
            ("p(X) :- X @< a.", "inspecting terms (`@</2`)"),
            ("p(X) :- X is 1 mod 0.", "divides by zero"),
            ("p --> [a].", "grammar rules"),
            (":- initialization(main).", "the directive `initialization/1`"),
        ],
    );
}

#[test]
fn what_is_outside_the_subset_is_refused_by_name_and_line() {
    assert_errors(
        Dialect::Chr,
        ":- chr_constraint c/1. c(X) ==> p(X). p(0).\n$",
        &[
            ("p(X) :- findall(Y, p(Y), X).", "(`findall/3`) is not supported\n --> spec:2:9"),
            ("p(X) :- X.", "`call/1`"),
            ("p(X) :- assertz(p(X)).", "`assertz/1`"),
            ("p(X) :- {X = 2 * X}.", "`library(clpr)`"),
            ("p(X) :- X is 1 / 2.", "divide integers with `//`"),
            ("p(X) :- X is 2 ** 3.", "`**/2` is not an integer function"),
            ("p(1.0e-3).", "a float"),
            ("p(\"text\").", "strings are not supported"),
            ("p(99999999999999999999).", "too large"),
            ("p(_{a: 1}).", "dicts are not supported"),
            ("p(D) :- p(D.key), p(D).", "dicts are not supported"),
            ("p (a).", "no space may come between"),
            ("p(‘a’).", "write the plain `'`"),
            ("p('a).\n.", "not closed on its line"),
            ("/* p.", "never closed"),
            (":- if(true).", "the directive `if/1`"),
            (":- table path(_, min).", "tabling with modes"),
            (":- chr_option(store, c/1-ground).", "`store` is not supported"),
            (":- chr_constraint d(+float).", "`float` is not a sort"),
            ("c(X) <=> writeln(X).", "a side effect (`writeln/1`)"),
            ("c(X) <=> dif(X, a) | true.", "would post a constraint"),
            ("c(X) <=> q(X) | true. q(X) :- !, c(X).", "would post a constraint"),
            ("c(_) ==> true pragma no_history.", "`no_history` is not a supported pragma"),
            ("p(_) ==> true.", "not declared as a constraint"),
        ],
    );
}

#[test]
fn one_run_reports_every_refusal() {
    let text = ":- chr_constraint c/1.
        c(X) <=> read(X) | write(X), ( X > 0 -> nl ; assert(X) ), p(X) pragma fast.
        p(X) :- call(X), X is 2.5.
        p(X) :- format(X).";
    let report = compile(text, Dialect::Chr).describe_all();
    let names = [
        "`fast`",
        "`read/1`",
        "`write/1`",
        "`nl/0`",
        "`assert/1`",
        "`call/1`",
        "a float",
        "`format/1`",
    ];
    assert_eq!(report.matches("error:").count(), names.len(), "{report}");
    assert!(names.iter().all(|name| report.contains(name)), "{report}");
}

#[test]
fn what_no_rule_needs_and_cannot_run_gets_one_warning() {
    let text = ":- chr_constraint c/1.
        user:portray(c(_)).
        :- initialization(main).
        c(0) <=> true.
        main :- demo, show.
        show :- writeln(1.5).
        demo :- c(1).
        odd :- X is [1] + 0, c(X).";
    for dialect in [Dialect::Chr, Dialect::Prolog] {
        let compilation = compile(text, dialect);
        let [warning] = compilation.diagnostics() else { panic!("{}", compilation.describe_all()) };
        assert_eq!(warning.severity, Severity::Warning(Lint::Skipped));
        assert!(
            warning
                .message
                .ends_with("`portray/1`, `:- initialization/1`, `main/0`, `show/0`, `odd/0`")
        );
        let program = checked(compilation);
        assert_eq!(Vec::from_iter(program.predicates.iter().map(|it| &*it.name)), ["c", "demo"]);
    }
}

#[test]
fn only_logical_clauses_are_mined() {
    let tasks = |more: &str| {
        let text =
            format!(":- chr_constraint c/1. c(X) <=> small(X) | true. small(1). small(2). {more}");
        checked(compile(&text, Dialect::Prolog)).tasks.len()
    };
    assert_eq!((tasks(""), tasks("first(X) :- small(X), !.")), (1, 0));
}

#[test]
fn control_is_listed_as_it_was_written() {
    let rule = r"c(X) <=> X = f(Y), Y @< a | (c(Y) -> (Y = 1 ; Y = 2) ; (var(Y) -> false ; true)).";
    assert_eq!(
        rules(&checked(compile(&format!(":- chr_constraint c/1. {rule}"), Dialect::Chr))),
        [rule]
    );
}

#[test]
fn a_rule_that_can_never_fire_is_reported() {
    let never = |text: &str| {
        let compilation =
            compile(&format!(":- chr_constraint c/1, d/1, n(+int).\n{text}"), Dialect::Chr);
        assert!(!compilation.has_errors(), "{}", compilation.describe_all());
        compilation.describe_all().matches("can never fire").count()
    };
    for text in [
        "c(_) <=> true. c(0) <=> fail.",
        "c(_) <=> true. c(X), d(X) ==> fail.",
        r"c(X) \ d(X) <=> true. d(1), c(1) <=> fail.",
        "n(X) <=> X > 0 | true. n(X) <=> X > 5 | fail.",
        "n(X) <=> X > 0 | true. n(X) <=> X =< 0 | true. n(_) <=> fail.",
        "c(X) <=> X > 1, X < 1 | true.",
        "c(_) # passive <=> true.",
    ] {
        assert_eq!(never(text), 1, "{text}");
    }
    for text in [
        "c(0) <=> true. c(_) <=> fail.",
        "c(_) ==> true. c(0) <=> fail.",
        "c(X) ==> d(X). c(_) <=> true. c(X), d(X) ==> fail.",
        "c(X), d(X) # passive <=> true. c(X), d(X) <=> fail.",
        "n(X) <=> X > 0 | true. n(X) <=> X < 0 | true. n(_) <=> fail.",
        "c(X) <=> var(X) | true. c(_) <=> fail.",
    ] {
        assert_eq!(never(text), 0, "{text}");
    }
}
