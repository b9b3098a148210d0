use std::path::Path;

use chr_gen_compiler::logic::{Primitive, Relation, Sum, Term};
use chr_gen_compiler::print::Printer;
use chr_gen_compiler::source::Dialect;
use chr_gen_compiler::{Compilation, syntax};

use crate::{assert_errors, checked, clauses, compile, program, spec};

#[test]
fn both_lexers_read_the_same_spec() {
    let text = r#"
        /// About the module.
        pub(crate) mod sample;
        program {
            type colour = red | "dark green".
            /// About `p`.
            p(X, Y) :- X=-1, Y = 1.
            p(X, Y) :- X<=-Y, Y in -2..=0x10, X not in {1, 3..=4}. // A comment.
            q([a, "B c" | T], T, "dark green", -9223372036854775808).
        };
        base { p(X, Y) };
        candidates { lhs: -X <= Y, auto; rhs: X != 1_000 }
    "#;
    let tokens = Compilation::new(syntax::parse_tokens(text.parse().unwrap(), Path::new("")));
    for compilation in [tokens, compile(text, Dialect::Spec)] {
        let header = &compilation.header;
        assert_eq!((&*header.visibility, &*header.name), ("pub(crate)", "sample"));
        assert_eq!(header.doc.as_deref(), Some("About the module."));
        let program = checked(compilation);
        assert_eq!(program.predicates[0].doc.as_deref(), Some("About `p`."));
        assert_eq!(
            clauses(&program),
            [
                "p(X, Y) :- X = -1, Y = 1",
                "p(X, Y) :- X <= -Y, Y in -2..=16, X not in {1, 3, 4}",
                "q([a, 'B c'|T], T, 'dark green', -9223372036854775808)",
            ]
        );
        let task = &program.tasks[0];
        let printer = Printer::new(&program, &task.variables);
        assert_eq!((&*printer.conjunction(&task.lhs.listed), task.lhs.auto), ("-X <= Y", true));
        assert_eq!((&*printer.conjunction(&task.rhs.listed), task.rhs.auto), ("X != 1000", false));
    }
}

#[test]
fn disjunctions_are_multiplied_out() {
    assert_eq!(
        clauses(&program("p(X, Y) :- (X = a ; X = b, Y = c), (Y = c ; Y = d).")),
        [
            "p(X, Y) :- X = a, Y = c",
            "p(X, Y) :- X = a, Y = d",
            "p(X, Y) :- X = b, Y = c, Y = c",
            "p(X, Y) :- X = b, Y = c, Y = d",
        ]
    );
}

#[test]
fn a_large_product_of_disjunctions_gets_auxiliary_predicates() {
    let names: Vec<_> = (0..40).map(|number| format!("X{number}")).collect();
    let body: Vec<_> = names.iter().map(|name| format!("({name} = 0 ; {name} = 1)")).collect();
    let program = program(&format!("p({}) :- {}.", names.join(", "), body.join(", ")));
    assert_eq!(program.predicates[0].clauses().unwrap().len(), 256);
    assert!(program.predicates[1..].iter().all(|case| case.auxiliary && case.arity() == 1));
    assert_eq!((program.predicates.len(), program.tasks.len()), (33, 1));
}

#[test]
fn arithmetic_in_an_argument_is_a_constraint() {
    assert_eq!(
        clauses(&program(
            "len([], 0). len([_|T], N + 1) :- len(T, N). two(1 + 1). data(\"+\"(1, 1))."
        )),
        ["len([], 0)", "len([A|T], B) :- B = N + 1, len(T, N)", "two(2)", "data('+'(1, 1))"]
    );
    assert_eq!(
        clauses(&program("p(X, Y) :- X = 3 * (Y - 2) - -(Y).")),
        ["p(X, Y) :- X = 3 * Y - 6 + Y"]
    );
}

/// Whether some clause of `f(X, Y)`, which has one more variable at most, holds of `x` and `y`.
fn holds(definition: &chr_gen_compiler::program::Program, x: i64, y: i64) -> bool {
    definition.predicates[0].clauses().unwrap().iter().any(|clause| {
        (-12..=12).any(|other| {
            // The function's value is the third variable to be met, or the fourth.
            [[x, y, y, other], [x, y, other, y]].iter().any(|values| {
                let value = |sum: &Sum| -> i64 {
                    let product = |(factor, term): &(i64, Term)| match term {
                        Term::Var(var) => factor * values[var.index()],
                        Term::Int(value) => factor * value,
                        other => panic!("{other:?} is no integer"),
                    };
                    sum.0.iter().map(product).sum()
                };
                clause.primitives.iter().all(|primitive| {
                    let Primitive::Compare(left, relation, right) = primitive else { return true };
                    let order = value(left).cmp(&value(right));
                    match relation {
                        Relation::Eq => order.is_eq(),
                        Relation::Ne => order.is_ne(),
                        Relation::Le => order.is_le(),
                        Relation::Lt => order.is_lt(),
                        Relation::Ge => order.is_ge(),
                        Relation::Gt => order.is_gt(),
                    }
                })
            })
        })
    })
}

#[test]
fn integer_functions_become_linear_cases_with_prologs_rounding() {
    type Function = fn(i64) -> i64;
    let functions: [(&str, Function); 12] = [
        ("abs(X)", i64::abs),
        ("sign(X)", i64::signum),
        ("min(X, 2)", |x| x.min(2)),
        ("max(X, -2)", |x| x.max(-2)),
        ("X // 3", |x| x / 3),
        ("X // -3", |x| x / -3),
        ("X rem 3", |x| x % 3),
        ("X rem -3", |x| x % -3),
        ("X div 3", |x| x.div_euclid(3)),
        ("X div -3", |x| (-x).div_euclid(3)),
        ("X mod 3", |x| x.rem_euclid(3)),
        ("X mod -3", |x| -(-x).rem_euclid(3)),
    ];
    for (text, function) in functions {
        let definition = program(&format!("f(X, Y) :- Y is {text}."));
        for x in -7..=7 {
            let found: Vec<_> = (-9..=9).filter(|&y| holds(&definition, x, y)).collect();
            assert_eq!(found, [function(x)], "{text} at {x}");
            let folded = program(&format!("f(0 + {}).", text.replace('X', &format!("({x})"))));
            assert_eq!(clauses(&folded), [format!("f({})", function(x))], "{text} at {x}");
        }
    }
}

#[test]
fn an_implicit_task_takes_its_names_from_a_head() {
    let program = program("p(0, 0). p(Low, High) :- Low < High. q(1, 2, 3). r(A, A, 1, 2).");
    let names: Vec<_> = program.tasks.iter().map(|task| task.variables.join(" ")).collect();
    assert_eq!(names, ["Low High", "X Y Z", "A B C D"]);
}

#[test]
fn candidates_may_have_variables_of_their_own_in_patterns() {
    let program =
        spec("program { p([X], [X]). }; base { p(A, _) }; candidates { A = [B], B = 1, A != [_] }");
    assert_eq!(program.tasks[0].variables.join(" "), "A C B D");
}

#[test]
fn keywords_are_names_too() {
    let program = program(
        "type(a). pred(X) :- type(X). constraint. trusted :- constraint. in(1). integer(a). p :- integer(a).",
    );
    assert_eq!(program.predicates.len(), 7);
}

#[test]
fn faulty_sections_are_named() {
    assert_errors(
        Dialect::Spec,
        "program { p(1, 2). }; $",
        &[
            ("bsae { p(X, Y) }", "did you mean `base`?"),
            ("q(1).", "clauses go inside `program"),
            ("program { q(X) :- X => 3. }", "write `>=`"),
            ("base { p(X, Y) } options { }", "expected `;` after this section"),
            ("base { X = 1 }", "calls no predicate"),
            ("base { (p(X, 1) ; p(1, X)) }", "several cases"),
            ("base { p(X, Y }; candidates { X = Y }", "expected `,` or `)`"),
            ("candidates { X = 1 }", "follow no `base`"),
            ("base { p(X, Y) }; candidates auto; candidates auto", "has its candidates already"),
            ("base { p(X, Y) }; candidates { p(X + 1, Y) }", "a single constraint"),
            ("base { p(X, Y) }; candidates { X = _ }", "nothing binds `_`"),
            ("options { depth = 1 }; options { depth = 2 }", "another value already"),
            ("options { allow = [singelton] }", "did you mean `singleton`?"),
            ("mod a; mod b", "has a `mod` line already"),
            ("rules { p(1, 1). }", "this is not a rule"),
            ("program { p(X, Y) ==> X < Y. }", "move it to `rules"),
            ("program { q(1). ", "never closed"),
            ("program { q(X) :- p(X, X). X > 1. }", "needs `,` where it has `.`"),
            ("program { q(9223372036854775808). }", "too large"),
        ],
    );
}

#[test]
fn a_broken_clause_causes_no_further_error() {
    assert_errors(
        Dialect::Spec,
        "program { $ q(X) :- p(X), X > 0. }; base { p(X) }",
        &[("p(a :- true.", "found `:-`"), ("p(a). p(X) :- r(X).", "no predicate `r/1`")],
    );
}

#[test]
fn an_empty_spec_is_an_error() {
    assert_errors(
        Dialect::Spec,
        "$",
        &[("", "defines no constraint"), ("mod m; program {}", "defines no constraint")],
    );
}

#[test]
fn a_warning_can_be_allowed() {
    let text = "program { p(X, Y, _Z, _) :- X = 1. }";
    assert!(
        compile(text, Dialect::Spec).describe_all().starts_with("warning: `Y` occurs only once")
    );
    let allowed = compile(&format!("{text}; options {{ allow = singleton }}"), Dialect::Spec);
    assert_eq!(allowed.diagnostics(), []);
}
