use chr_gen_compiler::program::{Goal, Origin, Program, Test};
use chr_gen_compiler::source::Dialect;

use crate::{assert_errors, rules, spec};

const TEMPLATE: &str = "
    program { append([], Y, Y). append([H|X], Y, [H|Z]) :- append(X, Y, Z). less(X, Y) :- X < Y. };
    rules { constraint gcd(+int), cell(?int), any/2, done. $ }";

fn with_rules(text: &str) -> Program {
    spec(&TEMPLATE.replace('$', text))
}

#[test]
fn rules_keep_their_parts() {
    for (written, read) in [
        (
            "step @ gcd(N) / gcd(M) <=> N <= M | gcd(M mod N).",
            "step @ gcd(N) \\ gcd(M) <=> N <= M | A is M mod N, gcd(A).",
        ),
        (
            "done, gcd(N) # passive / cell(N), done <=> true.",
            "done, gcd(N) # passive \\ cell(N), done <=> true.",
        ),
        ("gcd(_) # Id, done ==> fail pragma passive(Id).", "gcd(A) # passive, done ==> false."),
        ("cell(X) ==> cell(X + 1).", "cell(X) ==> A = X + 1, cell(A)."),
        (
            "any(X, Y) <=> X !== Y, var(X) | (X = 1 ; X = 2), done.",
            "any(X, Y) <=> X \\== Y, var(X) | (X = 1, done ; X = 2, done).",
        ),
        (
            "gcd(N) ==> self::odd(N + 1), M is crate::f(N) | T = self::g(M), any(T, T).",
            "gcd(N) ==> A is N + 1, self::odd(A), M is crate::f(N) | T = self::g(M), any(T, T).",
        ),
        (
            "gcd(N) ==> 0 is N / 2, less(N, 3) | done.",
            "gcd(N) ==> 0 =:= N // 2, less(N, 3) | done.",
        ),
    ] {
        let program = with_rules(written);
        assert_eq!(rules(&program), [read]);
        assert_eq!(program.rules[0].rule.origin, Origin::Unchecked);
    }
}

#[test]
fn primitives_in_a_head_are_substituted_or_asked() {
    for (written, read) in [
        ("append(X, Y, Z), Y = [] ==> X = Z.", "append(X, [], Z) ==> X = Z."),
        ("append(X, Y, Z), Z = [_], X = Z ==> Y = [].", "append([A], Y, [A]) ==> Y = []."),
        ("append(X, Y, Z), X != Z ==> Y != [].", "append(X, Y, Z) ==> X != Z | Y != []."),
        ("append(X, Y, Z), X = [a|X] ==> false.", "append(X, Y, Z) ==> X == [a|X] | false."),
        (
            "less(X, Y), Y = X + 1 ==> X = Y | Z is X + Y, less(Z, Z).",
            "less(X, Y) ==> Y = X + 1, X == Y | Z = X + Y, less(Z, Z).",
        ),
    ] {
        let program = with_rules(written);
        assert_eq!(rules(&program), [read]);
        let rule = &program.rules[0].rule;
        assert_eq!(rule.origin, Origin::Checked);
        assert!(rule.guard.iter().all(|test| matches!(test, Test::Entailed(_))));
        assert!(
            rule.body.iter().all(|goal| matches!(goal, Goal::Post(_) | Goal::Call(_) | Goal::Fail))
        );
    }
}

#[test]
fn a_trusted_rule_may_be_illogical() {
    let program = with_rules("trusted lazy @ less(X, Y) ==> nonvar(X) | X < Y.");
    assert!(program.rules[0].trusted);
    assert_eq!(program.rules[0].rule.origin, Origin::Unchecked);
}

#[test]
fn faulty_rules_are_named() {
    assert_errors(
        Dialect::Spec,
        TEMPLATE,
        &[
            ("any(X, Y) <=> X = Y | true.", "write `==`"),
            ("cell(X) <=> X is 1 + 1 | true.", "write `=:=`"),
            ("any(X, _) <=> X == f(Y) | true.", "no head binds `Y`"),
            ("done <=> cell(1) | true.", "would post a constraint"),
            ("any(X, _) <=> X = f(Y + 1) | cell(Y).", "cannot hold arithmetic"),
            ("less(X, Y) ==> (X < 0 -> Y > 0 ; true).", "put `trusted`"),
            ("gcd(N), N > 0 <=> true.", "move this to the guard"),
            ("gcd(N + 1) <=> gcd(N).", "cannot hold arithmetic"),
            ("done <=> gcd(_).", "must be ground"),
            ("done / gcd(_) ==> true.", "cannot be divided"),
            ("done <=> true pragma passive(Id).", "no head has this mark"),
            ("less(X, Y) ==> var(X) | X < Y.", "put `trusted`"),
            ("cell(X) <=> X = a.", "found the atom `a`"),
            ("constraint done/0.", "declared twice"),
            ("}; program { done. ", "so it has no clauses"),
            ("}; program { p :- done. ", "only hand-written rules can use it"),
            ("}; expect { done ==> false. ", "nothing can be expected"),
        ],
    );
}
