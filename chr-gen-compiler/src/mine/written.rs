//! Hand-written rules and expectations, put to the validity tests.

use super::bounds::Bounds;
use super::prove::{Claim, Prover, Verdict};
use super::solver::{Linked, Shortfall, Solver};
use crate::diagnostic::Diagnostic;
use crate::logic::{Constraint, Name, Term, VarId};
use crate::print::Printer;
use crate::program::{Chr, Goal, Origin, Program, Role, Test, WrittenRule};
use crate::rules::RuleSet;
use crate::tabling::Bound;

/// Why a rule was not found valid.
enum Flaw {
    /// Holds the counterexample as text.
    False(Direction, String),
    Undecided(Direction, Bound),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    Forward,
    /// From the body back to the heads that a simplification removes.
    Backward,
}

/// Reports the hand-written rules that are false, or undecided and not trusted.
pub fn check_rules(program: &Program, prover: &mut Prover) -> Vec<Diagnostic> {
    let check = |prover: &mut Prover, written: &WrittenRule| match flaw(program, prover, written)? {
        Flaw::Undecided(..) if written.trusted => None,
        flaw @ Flaw::Undecided(..) => {
            let help = "raise `depth` or `budget` in `options`, or put `trusted` before the rule to vouch for it";
            Some(Diagnostic::error(written.span, format!("this rule {}", flaw.cause())).help(help))
        }
        flaw => Some(
            Diagnostic::error(written.span, format!("this rule {}", flaw.cause()))
                .help(flaw.mend()),
        ),
    };
    let checked = program.rules.iter().filter(|it| it.rule.origin == Origin::Checked);
    errors(program, prover, checked, check)
}

/// Reports the expected rules that the solver's rules, run by the miner's interpreter, do not derive.
pub fn check_expectations(
    program: &Program,
    rules: &RuleSet,
    prover: &mut Prover,
) -> Vec<Diagnostic> {
    let linked = program.expectations.first().and_then(|_| Linked::new(program, &rules.analyses));
    let empty = || Solver::new(program, &rules.analyses, &rules.rules).with_walks(linked.as_ref());
    let check = |prover: &mut Prover, expected: &WrittenRule| {
        let shortfall = shortfall(program, empty(), &expected.rule)?;
        let (cause, mend) = match flaw(program, prover, expected) {
            Some(flaw) => (flaw.cause(), flaw.mend()),
            None => ("is valid, but out of the candidates' reach".into(), shortfall),
        };
        let message = format!("the solver does not derive this rule, which {cause}");
        Some(Diagnostic::error(expected.span, message).help(mend))
    };
    errors(program, prover, &program.expectations, check)
}

/// The errors in the rules. Once there is one, the rest are looked for only for so many steps.
fn errors<'a>(
    program: &Program,
    prover: &mut Prover,
    rules: impl IntoIterator<Item = &'a WrittenRule>,
    check: impl Fn(&mut Prover, &WrittenRule) -> Option<Diagnostic>,
) -> Vec<Diagnostic> {
    let deadline = prover.forest.steps + 2 * Bounds::new(program).checks();
    let mut errors = Vec::new();
    for rule in rules {
        errors.extend(check(prover, rule));
        if !errors.is_empty() && prover.forest.steps > deadline {
            break;
        }
    }
    errors
}

/// What to do about a valid rule that the solver does not derive; `None` if it does.
fn shortfall(program: &Program, mut empty: Solver, rule: &Chr) -> Option<&'static str> {
    Some(match (empty.shortfall(rule)?, rule.body.last()) {
        (Shortfall::Removal, _) => {
            "its right side is derived, but its heads are not removed: expect `==>`, or move it to `rules`"
        }
        (_, Some(Goal::Or(_))) if !program.options.splitting => {
            "set `splitting = true` in `options`"
        }
        _ => {
            "give its heads a `base` with the rest of it among the `candidates`, or move it to `rules`"
        }
    })
}

fn flaw(program: &Program, prover: &mut Prover, written: &WrittenRule) -> Option<Flaw> {
    let (rule, bounds) = (&written.rule, Bounds::new(program));
    let mut calls = rule.heads.iter().map(|head| &head.call).chain(rule.calls());
    let recurses = calls.any(|call| prover.definitions()[call.pred].unbounded);
    prover.limits = if recurses { bounds.written_goal() } else { bounds.finite_goal() };
    let mut doubt = None;
    for (direction, claim) in claims(rule) {
        match prover.prove(&claim) {
            Verdict::Valid => {}
            Verdict::Refuted(values)
                if claim.premise.iter().all(|it| prover.evaluate(it, &values) == Some(true)) =>
            {
                return Some(Flaw::False(
                    direction,
                    counterexample(program, written, &claim, &values),
                ));
            }
            Verdict::Refuted(_) => doubt = doubt.or(Some(Flaw::Undecided(direction, Bound::Depth))),
            Verdict::Undecided(bound) => doubt = doubt.or(Some(Flaw::Undecided(direction, bound))),
        }
    }
    doubt
}

/// All that a rule asserts. One that removes heads also says that each alternative implies them.
fn claims(rule: &Chr) -> Vec<(Direction, Claim)> {
    let heads = |role| {
        let heads = rule.heads.iter().filter(move |head| head.role == role);
        heads.map(|head| Constraint::Call(head.call.clone())).collect::<Vec<_>>()
    };
    let guard = rule.guard.iter().flat_map(|test| match test {
        Test::Holds(call) => vec![Constraint::Call(call.clone())],
        _ => test.primitives().into_iter().map(Constraint::Primitive).collect(),
    });
    let context: Vec<_> = heads(Role::Kept).into_iter().chain(guard).collect();
    let (removed, alternatives) = (heads(Role::Removed), alternatives(&rule.body));
    let given =
        |more: &[Constraint]| Claim::failure(rule.variables.len(), [&context, more].concat());
    let mut claims =
        vec![(Direction::Forward, Claim { alternatives: alternatives.clone(), ..given(&removed) })];
    for alternative in alternatives.iter().filter(|_| !removed.is_empty()) {
        let claim = Claim { narrowed: rule.removed().cloned().collect(), ..given(alternative) };
        claims.push((Direction::Backward, claim.implying(removed.clone())));
    }
    claims
}

fn alternatives(goals: &[Goal]) -> Vec<Vec<Constraint>> {
    let mut common = Vec::new();
    for goal in goals {
        match goal {
            Goal::Post(primitive) => common.push(Constraint::Primitive(primitive.clone())),
            Goal::Call(call) => common.push(Constraint::Call(call.clone())),
            Goal::Or(branches) => {
                let rests = branches.iter().flat_map(|branch| alternatives(branch));
                return rests.map(|rest| [common.clone(), rest].concat()).collect();
            }
            _ => return Vec::new(),
        }
    }
    vec![common]
}

fn counterexample(
    program: &Program,
    written: &WrittenRule,
    claim: &Claim,
    values: &[Term],
) -> String {
    let (names, universal) = (&written.rule.variables, claim.universal());
    let printer = Printer::new(program, names);
    let mut value = |var: VarId| {
        if universal.contains(&var) { values[var.index()].clone() } else { Term::Var(var) }
    };
    let others = universal.iter().map(|&var| (names[var.index()].clone(), Term::Var(var)));
    let others =
        others.filter(|(name, _)| written.head_variables.iter().all(|(known, _)| known != name));
    let variables = written.head_variables.iter().cloned().chain(others);
    let binding = |(name, term): (Name, Term)| {
        format!("{name} = {}", printer.term(&term.substitute(&mut value)))
    };
    match variables.map(binding).collect::<Vec<_>>() {
        bindings if bindings.is_empty() => String::new(),
        bindings => format!("; counterexample: {}", bindings.join(", ")),
    }
}

impl Flaw {
    /// Completes "this rule ...".
    fn cause(&self) -> String {
        let side =
            |direction| if direction == Direction::Backward { " from right to left" } else { "" };
        match self {
            Flaw::False(direction, counterexample) => {
                format!("is false{}{counterexample}", side(*direction))
            }
            Flaw::Undecided(direction, bound) => {
                let reason = match bound {
                    Bound::Depth => "its test hit the bound on depth",
                    Bound::Steps => "its test hit the bound on steps",
                    Bound::Theory => "its primitives could be neither refuted nor solved",
                };
                format!("is undecided{}: {reason}", side(*direction))
            }
        }
    }

    fn mend(&self) -> &'static str {
        match self {
            Flaw::False(Direction::Forward, _) => {
                "there its left side holds and its right side does not"
            }
            Flaw::False(Direction::Backward, _) => {
                "there its right side holds and a head that it removes does not; write `==>` to keep the heads"
            }
            Flaw::Undecided(..) => {
                "raise `depth` or `budget` in `options`, or put it in `rules` as `trusted`"
            }
        }
    }
}
