//! Hand-written rules and expectations, put to the validity tests.

use std::collections::BTreeSet;

use super::bounds::Bounds;
use super::pairs;
use super::prove::{Claim, Prover, Verdict};
use super::solver::{Linked, Shortfall, Solver};
use crate::diagnostic::Diagnostic;
use crate::logic::{Constraint, Name, PredId, Term, VarId};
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

pub struct Judge<'a> {
    pub program: &'a Program,
    pub prover: Prover,
    /// The predicates whose rules with two heads are lemmas already.
    pub explored: BTreeSet<PredId>,
}

impl Judge<'_> {
    /// Reports the hand-written rules that are false, or undecided and not trusted.
    pub fn check_rules(&mut self) -> Vec<Diagnostic> {
        let check = |judge: &mut Judge, written: &WrittenRule| {
            let flaw = judge
                .flaw(written)
                .filter(|it| !(written.trusted && matches!(it, Flaw::Undecided(..))))?;
            Some(
                Diagnostic::error(written.span, format!("this rule {}", flaw.cause()))
                    .help(flaw.mend()),
            )
        };
        self.errors(self.program.rules.iter().filter(|it| it.rule.origin == Origin::Checked), check)
    }

    /// Reports the expected rules that the solver's rules, run by the miner's interpreter, do not derive.
    pub fn check_expectations(&mut self, rules: &RuleSet) -> Vec<Diagnostic> {
        let program = self.program;
        let linked =
            program.expectations.first().and_then(|_| Linked::new(program, &rules.analyses));
        let empty =
            || Solver::new(program, &rules.analyses, &rules.rules).with_walks(linked.as_ref());
        let check = |judge: &mut Judge, expected: &WrittenRule| {
            let shortfall = shortfall(program, empty(), &expected.rule)?;
            let (cause, mend) = match judge.flaw(expected) {
                Some(flaw) => (flaw.cause(), flaw.mend()),
                None => ("is valid, but out of the candidates' reach".into(), shortfall),
            };
            let message = format!("the solver does not derive this rule, which {cause}");
            Some(Diagnostic::error(expected.span, message).help(mend))
        };
        self.errors(&program.expectations, check)
    }

    /// The errors in the rules. Once there is one, the rest are looked for only for so many steps.
    fn errors<'a>(
        &mut self,
        rules: impl IntoIterator<Item = &'a WrittenRule>,
        check: impl Fn(&mut Judge, &WrittenRule) -> Option<Diagnostic>,
    ) -> Vec<Diagnostic> {
        let deadline = self.prover.forest.steps + 2 * Bounds::new(self.program).checks();
        let mut errors = Vec::new();
        for rule in rules {
            errors.extend(check(self, rule));
            if !errors.is_empty() && self.prover.forest.steps > deadline {
                break;
            }
        }
        errors
    }

    /// A rule that is proved becomes a lemma.
    fn flaw(&mut self, written: &WrittenRule) -> Option<Flaw> {
        let (rule, bounds) = (&written.rule, Bounds::new(self.program));
        let recurses = rule.predicates().any(|pred| self.prover.definitions()[pred].unbounded);
        let limits = if recurses { bounds.written_goal() } else { bounds.finite_goal() };
        let mut doubt = None;
        for (direction, claim) in claims(rule) {
            self.prover.limits = limits;
            let bound = match self.prover.prove(&claim) {
                Verdict::Valid => None,
                Verdict::Refuted(values)
                    if claim
                        .premise
                        .iter()
                        .all(|it| self.prover.evaluate(it, &values) == Some(true)) =>
                {
                    return Some(Flaw::False(
                        direction,
                        counterexample(self.program, written, &claim, &values),
                    ));
                }
                Verdict::Refuted(_) => Some(Bound::Depth),
                Verdict::Undecided(bound) => {
                    Some(bound).filter(|_| !self.proves_with_lemmas(rule, &claim))
                }
            };
            match bound {
                Some(bound) => doubt = doubt.or(Some(Flaw::Undecided(direction, bound))),
                None if recurses => self.prover.learn(claim),
                None => {}
            }
        }
        doubt
    }

    fn proves_with_lemmas(&mut self, rule: &Chr, claim: &Claim) -> bool {
        let (limits, new) =
            (self.prover.limits, &self.program.cone(rule.predicates()) - &self.explored);
        pairs::mine(self.program, &mut self.prover, &new);
        self.explored.extend(new);
        self.prover.limits = limits;
        self.prover.proves_with_guesses(claim)
    }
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

/// All that a rule asserts. One that removes heads also says that each alternative implies them.
fn claims(rule: &Chr) -> Vec<(Direction, Claim)> {
    let heads = |role| {
        let heads = rule.heads.iter().filter(move |head| head.role == role);
        heads.map(|head| Constraint::Call(head.call.clone())).collect::<Vec<_>>()
    };
    let guard = rule.guard.iter().flat_map(|test| match test {
        Test::Holds(call) | Test::Follows(call) => vec![Constraint::Call(call.clone())],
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
                "if it rests on another fact, put that in `rules` before it, as a lemma; if only on larger \
                 terms, raise `depth` and `budget`; or vouch for it in `rules` as `trusted`"
            }
        }
    }
}
