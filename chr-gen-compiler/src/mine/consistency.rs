//! The proof that a finite predicate's rules reach arc consistency.
//!
//! A value has no support in a *box* of domains if every row that holds it has lost some other
//! value. The rules are arc consistent if they remove each value from each largest such box.

use super::solver::{Solver, Stop};
use crate::diagnostic::{Diagnostic, Span};
use crate::logic::{Call, Constraint, PredId, Primitive, Set, Term};
use crate::print::{self, Printer};
use crate::program::{Program, Task};
use crate::rules::{Reach, RuleSet};

/// How many rows can be tested for the price of one step.
const ROWS_PER_STEP: u64 = 64;

#[derive(Clone, Debug)]
pub enum Failure {
    /// The predicate has no table.
    NotFinite,
    TooLarge,
    /// It walks along a list, and reaches less.
    Walk(Reach),
    /// The domains that stay as they are, though one argument's value has no support in them.
    Unpruned(Vec<Set>, usize, Term),
}

pub fn prove_arc(
    program: &Program,
    rules: &RuleSet,
    pred: PredId,
    steps: u64,
) -> Result<(), Failure> {
    let analysis = rules.analysis(pred);
    let table = analysis.table.as_ref().ok_or(Failure::NotFinite)?;
    let domains: Vec<Set> = analysis.domains.iter().flatten().cloned().collect();
    let empty = Solver::new(program, &rules.analyses, &rules.rules);
    let mut proof = Proof { empty, pred, steps_left: steps };
    for (column, domain) in domains.iter().enumerate() {
        for value in domain.iter() {
            proof.spend(table.rows.len() as u64 / ROWS_PER_STEP)?;
            let supports: Vec<_> = table.rows.iter().filter(|row| row[column] == value).collect();
            proof.boxes(&domains, &supports, (column, &value))?;
        }
    }
    Ok(())
}

struct Proof<'a> {
    empty: Solver<'a>,
    pred: PredId,
    steps_left: u64,
}

impl Proof<'_> {
    fn spend(&mut self, steps: u64) -> Result<(), Failure> {
        self.steps_left = self.steps_left.checked_sub(steps + 1).ok_or(Failure::TooLarge)?;
        Ok(())
    }

    /// Checks the boxes within `domains` that hold none of the `supports`.
    fn boxes(
        &mut self,
        domains: &[Set],
        supports: &[&Vec<Term>],
        target: (usize, &Term),
    ) -> Result<(), Failure> {
        // Each box comes with the values whose removal an earlier branch has tried.
        let mut due = vec![(domains.to_vec(), vec![Set::default(); domains.len()], 0)];
        while let Some((domains, mut kept, from)) = due.pop() {
            let is_inside =
                |row: &&Vec<Term>| row.iter().zip(&domains).all(|(it, set)| set.contains(it));
            let skipped = supports[from..].iter().position(is_inside);
            self.spend(skipped.unwrap_or(supports.len() - from) as u64 / ROWS_PER_STEP)?;
            let Some(at) = skipped.map(|skipped| from + skipped) else {
                self.check(domains, target)?;
                continue;
            };
            for (column, value) in supports[at].iter().enumerate().filter(|it| it.0 != target.0) {
                let value = Set::from_iter([value.clone()]);
                if domains[column].len() > 1 && value.intersection(&kept[column]).is_empty() {
                    let mut smaller = domains.clone();
                    smaller[column] = domains[column].difference(&value);
                    due.push((smaller, kept.clone(), at + 1));
                    kept[column] = kept[column].union(&value);
                }
            }
        }
        Ok(())
    }

    fn check(&mut self, domains: Vec<Set>, (column, value): (usize, &Term)) -> Result<(), Failure> {
        let args = Term::variables(domains.len());
        let removed = Constraint::Primitive(Primitive::Ne(args[column].clone(), value.clone()));
        let mut solver = self.empty.clone();
        let mut env = solver.variables(args.len());
        let outcome = state(self.pred, &domains).try_for_each(|it| solver.post(&it, &mut env));
        let outcome = outcome.and_then(|()| solver.run());
        self.spend(solver.steps())?;
        match outcome {
            Err(Stop::Failed) => Ok(()),
            Err(Stop::Unknown) => Err(Failure::TooLarge),
            Ok(()) if solver.entails(&removed, &mut env) => Ok(()),
            Ok(()) => Err(Failure::Unpruned(domains, column, value.clone())),
        }
    }
}

/// The call, and the domain of each argument.
fn state(pred: PredId, domains: &[Set]) -> impl Iterator<Item = Constraint> {
    let args = Term::variables(domains.len());
    let within = args.clone().into_iter().zip(domains).map(|(var, set)| match set.iter().next() {
        Some(only) if set.len() == 1 => Primitive::Eq(var, only),
        _ => Primitive::In(var, set.clone()),
    });
    std::iter::once(Constraint::Call(Call { pred, args })).chain(within.map(Constraint::Primitive))
}

/// The error for `consistency = arc`, which stands at `span`. The task is a plain call of `pred`.
pub fn report(
    program: &Program,
    task: &Task,
    pred: PredId,
    failure: &Failure,
    span: Span,
) -> Diagnostic {
    let name = print::indicator(program, pred);
    let (message, help) = match failure {
        Failure::NotFinite => (
            format!("arc consistency cannot be proved of {name}, whose solutions are not a table"),
            "give every argument a finite domain, with at most 65,536 solutions in all, or walk along a list",
        ),
        Failure::Walk(reach) => (
            format!(
                "arc consistency cannot be proved of {name}: on a closed list it becomes {}",
                reach.phrase()
            ),
            "it is proved of walks that neither add up their items, nor build lists, nor call other recursive predicates",
        ),
        Failure::TooLarge => (
            format!("proving {name} arc consistent takes more than the budget"),
            "raise `budget`, or write `candidates auto`, which needs no such proof",
        ),
        Failure::Unpruned(domains, column, value) => {
            let printer = Printer::new(program, &task.variables);
            let state = printer.conjunction(&state(pred, domains).collect::<Vec<_>>());
            let (var, value) = (&task.variables[*column], printer.term(value));
            (
                format!(
                    "the rules for {name} are not arc consistent: in `{state}` no solution has `{var} = {value}`, but they leave that value"
                ),
                "add `V != c` candidates to both sides, or write `candidates auto`",
            )
        }
    };
    Diagnostic::error(span, message).help(help)
}
