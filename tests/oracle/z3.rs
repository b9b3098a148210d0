//! The claims about non-recursive arithmetic programs, proved by Z3 over all the integers.

use std::io::Write;
use std::process::{Command, Stdio};

use chr_gen_compiler::source::Dialect;

use crate::claims::{Claim, Mined, claims};
use crate::model::{Clause, Family, Goal, Set, Spec, Sum, Term};
use crate::{for_each_seed, seeds};

fn apply(operator: &str, args: impl IntoIterator<Item = String>) -> String {
    format!("({operator} {})", args.into_iter().collect::<Vec<_>>().join(" "))
}

fn int(int: i128) -> String {
    if int < 0 { format!("(- {})", -int) } else { int.to_string() }
}

fn term(term: &Term) -> String {
    if let Term::Int(value) = term { int(*value) } else { term.to_string() }
}

fn member(of: &Term, set: &Set) -> String {
    let within = |&(low, high): &(i128, i128)| apply("<=", [int(low), term(of), int(high)]);
    apply("or false", set.ranges.iter().map(within))
}

fn all(goals: &[Goal]) -> String {
    let sum = |sum: &Sum| {
        apply("+ 0", sum.iter().map(|(k, it)| apply("*", [int((*k).into()), term(it)])))
    };
    let formula = |goal: &Goal| match goal {
        Goal::Call(pred, args) => apply(&format!("p{pred}"), args.iter().map(term)),
        Goal::Eq(a, b) => apply("=", [a, b].map(term)),
        Goal::Ne(a, b) => apply("distinct", [a, b].map(term)),
        Goal::Compare(a, relation, b) => {
            apply(&relation.to_string().replace("!=", "distinct"), [a, b].map(sum))
        }
        Goal::In(it, set) => member(it, set),
        Goal::NotIn(it, set) => apply("not", [member(it, set)]),
        Goal::Integer(_) => "true".into(),
        Goal::Functor(..) | Goal::Tail(..) => "false".into(),
        Goal::Not(goal) => apply("not", [all(&[Goal::clone(goal)])]),
        Goal::Or(branches) => apply("or false", branches.iter().map(|it| all(it))),
    };
    apply("and true", goals.iter().map(formula))
}

fn declared(vars: impl IntoIterator<Item = usize>) -> String {
    apply("", vars.into_iter().map(|var| format!("(V{var} Int)")))
}

/// The goals, with their variables that are not `free` existential.
fn exists(goals: &[Goal], free: &[usize]) -> String {
    let mut own = Goal::variables(goals);
    own.retain(|var| !free.contains(var));
    if own.is_empty() { all(goals) } else { apply("exists", [declared(own), all(goals)]) }
}

/// In these families a clause's head is its first variables.
fn definitions(spec: &Spec) -> String {
    let mut text = String::new();
    for (pred, predicate) in spec.predicates.iter().enumerate() {
        let head: Vec<_> = (0..predicate.sorts.len()).collect();
        let cases =
            apply("or", predicate.clauses.iter().map(|Clause { body, .. }| exists(body, &head)));
        text += &apply("define-fun", [format!("p{pred}"), declared(head), "Bool".into(), cases]);
    }
    text
}

/// Asks for a counterexample.
fn question(Claim { shared, given, then, .. }: &Claim) -> String {
    let constants: String =
        shared.iter().map(|var| format!("(declare-const V{var} Int)")).collect();
    let (given, then) = (all(given), exists(then, shared));
    format!("(push){constants}(assert {given})(assert (not {then}))(check-sat-using qsat)(pop)\n")
}

#[test]
#[ignore = "needs Z3"]
fn z3_proves_the_rules_of_arithmetic_programs() {
    let is_arithmetic =
        |&seed: &u64| matches!(Family::of(seed), Family::Order | Family::Linear | Family::Extreme);
    let (mut proved, mut unknown) = (0, 0);
    for_each_seed(
        seeds(100).filter(is_arithmetic),
        |seed| Spec::random(seed).to_string(),
        |seed| {
            let spec = Spec::random(seed);
            let Some(mined) = Mined::new(&spec.to_string(), Dialect::Spec) else { return };
            let claims = claims(&spec, &mined);
            let script = definitions(&spec) + &claims.iter().map(question).collect::<String>();
            let mut z3 = Command::new("z3");
            let mut z3 = z3
                .args(["-in", "-t:500"])
                .stdin(Stdio::piped())
                .stdout(Stdio::piped())
                .spawn()
                .unwrap();
            z3.stdin.take().unwrap().write_all(script.as_bytes()).unwrap();
            let answers = String::from_utf8(z3.wait_with_output().unwrap().stdout).unwrap();
            assert_eq!(answers.lines().count(), claims.len(), "{answers}");
            for (claim, answer) in claims.iter().zip(answers.lines()) {
                match answer {
                    "unsat" => proved += 1,
                    "unknown" => unknown += 1,
                    _ => panic!("Z3 answers {answer} on {}", claim.source),
                }
            }
        },
    );
    println!("{proved} claims proved, {unknown} unknown");
    assert!(proved > 50 * unknown);
}
