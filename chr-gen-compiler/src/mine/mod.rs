//! From a program to the rules that its solver runs, after Abdennadher and Rigotti, "Automatic
//! Generation of CHR Constraint Solvers" (2005). `docs/mining.md` lists where this departs from them.
//!
//! `negation` gives clauses to the negated predicates, and `analysis` learns what it can of each one.
//! `task` then searches each task's *candidates* for rules on its *base*, asking `prove` what is valid
//! and `solver` what is redundant. `pairs` adds rules with two heads. `assemble` makes one solver of
//! them all, and `walk` adds the steps of predicates on lists.

mod analysis;
mod assemble;
mod bounds;
mod consistency;
mod negation;
mod pairs;
mod prove;
mod samples;
mod solver;
mod task;
#[cfg(test)]
mod tests;
mod walk;
mod written;

use std::collections::BTreeSet;

use self::assemble::{Assembly, encode};
use self::bounds::Bounds;
use self::consistency::Failure;
use self::prove::Prover;
use self::task::{Context, Derivation, Yield};
use self::written::Judge;
use crate::diagnostic::{Diagnostic, Lint};
use crate::logic::{Call, PredId};
use crate::program::{Chr, Definition, Origin, Predicate, Program, Provenance, Task};
use crate::rules::{Analysis, Consistency, Reach, RuleSet};
use crate::tabling::Definitions;

/// How far mining has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Progress {
    /// How many tasks are done.
    pub task: usize,
    pub tasks: usize,
    /// The steps spent on this task.
    pub steps: u64,
    pub budget: u64,
}

/// It adds to the program what its negations need. The rule set is of use only if no diagnostic is an error.
pub fn mine(
    program: &mut Program,
    progress: &mut dyn FnMut(Progress),
) -> (RuleSet, Vec<Diagnostic>) {
    let first_made = PredId(program.predicates.len() as u32);
    negation::define(program);
    let forest = analysis::analyse(program, Bounds::new(program));
    negation::add_tasks(program, &forest.definitions, first_made);
    let (program, bounds) = (&*program, Bounds::new(program));
    let mut prover = Prover::new(forest, bounds.quick_goal());
    let analyses = program.pred_ids().map(|pred| analysis::summary(&prover.definitions()[pred]));
    let mut rules = RuleSet { analyses: analyses.collect(), ..RuleSet::default() };
    let mut diagnostics = analysis::check_clauses(program, &mut prover, bounds.checks());
    if diagnostics.iter().any(Diagnostic::is_error) {
        return (rules, diagnostics);
    }
    prover.limits = bounds.listed_goal();
    let conflicts = analysis::check_bases(program, &mut prover);
    let mut yields = match conflicts.is_empty() {
        true => mine_tasks(program, &mut prover, &mut rules.analyses, progress),
        false => Err(conflicts),
    };
    let mut explored = BTreeSet::new();
    if let (Ok(yields), true) = (&mut yields, program.options.pairs) {
        explored = paired(program, prover.definitions(), yields);
        yields.extend(pairs::mine(program, &mut prover, &explored));
    }
    let mut judge = Judge { program, prover, explored };
    diagnostics.extend(judge.check_rules());
    match yields {
        Ok(yields) if !diagnostics.iter().any(Diagnostic::is_error) => {
            finish(program, judge.prover.definitions(), yields, &mut rules, &mut diagnostics);
            diagnostics.extend(judge.check_expectations(&rules));
        }
        other => diagnostics.extend(other.err().unwrap_or_default()),
    }
    (rules, diagnostics)
}

/// What each task yields, in the program's order. Those with one call are mined first.
fn mine_tasks(
    program: &Program,
    prover: &mut Prover,
    analyses: &mut [Analysis],
    progress: &mut dyn FnMut(Progress),
) -> Result<Vec<Yield>, Vec<Diagnostic>> {
    let (tasks, bounds) = (&program.tasks, Bounds::new(program));
    let needs_none =
        |it: &Predicate| it.native.is_some() || matches!(it.definition, Definition::Negation);
    let mut has_task: Vec<bool> = program.predicates.iter().map(needs_none).collect();
    tasks.iter().filter_map(only_call).for_each(|call| has_task[call.pred.index()] = true);
    let mut order: Vec<usize> = (0..tasks.len()).collect();
    order.sort_by_key(|&at| only_call(&tasks[at]).is_none());
    let needs_background = tasks.iter().any(|task| only_call(task).is_none());
    let (mut yields, mut background) = (Vec::new(), Vec::new());
    for (done, at) in order.into_iter().enumerate() {
        let context =
            Context { program, bounds, analyses, has_task: &has_task, background: &background };
        let mut report =
            |steps, budget| progress(Progress { task: done, tasks: tasks.len(), steps, budget });
        match task::mine(&tasks[at], context, prover, &mut report) {
            Ok(found) => {
                if let Some(call) = only_call(&tasks[at]) {
                    let table = analyses[call.pred.index()].table.as_mut();
                    table
                        .into_iter()
                        .for_each(|table| table.closed_form |= found.report.closed_form);
                    background.extend(primitive_rules(&found).filter(|_| needs_background));
                }
                yields.push((at, found));
            }
            // Each further one could take as long to fail.
            Err(error) => return Err(vec![error]),
        }
    }
    yields.sort_by_key(|(at, _)| *at);
    Ok(yields.into_iter().map(|(_, found)| found).collect())
}

/// The predicates that no `base` speaks for, and whose calls can stay in the store or be unwrapped.
fn paired(program: &Program, definitions: &Definitions, yields: &[Yield]) -> BTreeSet<PredId> {
    let stays = |found: &Yield| {
        found.mined.iter().filter_map(|it| it.simplification.as_ref()).all(|it| it.lhs.len() > 1)
    };
    let implicit = program.tasks.iter().zip(yields).filter(|it| it.0.is_implicit);
    let calls = implicit.filter_map(|(task, found)| {
        task.plain_call().filter(|it| stays(found) || definitions.unwrapped(it).is_some())
    });
    let waiting = program.pred_ids().filter(|&it| {
        matches!(
            program.predicate(it),
            Predicate { definition: Definition::Negation, auxiliary: false, .. }
        )
    });
    calls.map(|call| call.pred).chain(waiting).collect()
}

fn only_call(task: &Task) -> Option<&Call> {
    let mut calls = task.base.iter().filter_map(|(constraint, _)| constraint.as_call());
    calls.next().filter(|_| calls.next().is_none())
}

fn primitive_rules(found: &Yield) -> impl Iterator<Item = Chr> {
    let primitive = found.mined.iter().filter(|mined| mined.derivation == Derivation::Primitive);
    primitive.filter_map(|mined| encode(mined.propagation.as_ref()?, &found.report.variables, None))
}

/// Fills in the rules, the reports and what is proved of them.
fn finish(
    program: &Program,
    definitions: &Definitions,
    yields: Vec<Yield>,
    rules: &mut RuleSet,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let assembly =
        Assembly::new(program, &rules.analyses, &yields, Bounds::new(program), diagnostics);
    let is_complete: Vec<_> = yields.iter().map(|found| found.is_complete).collect();
    rules.tasks = yields.into_iter().map(|found| found.report).collect();
    assembly.list(&mut rules.tasks);
    rules.rules = assembly.rules();
    rules.rules.extend(negation::rules(program, definitions));
    let mut has_partner = vec![false; program.predicates.len()];
    for rule in
        rules.rules.iter().filter(|rule| rule.heads.len() > 1 && rule.origin != Origin::Paired)
    {
        rule.heads.iter().for_each(|head| has_partner[head.call.pred.index()] = true);
    }
    for (analysis, has_partner) in rules.analyses.iter_mut().zip(has_partner) {
        if let Some(table) = &mut analysis.table {
            table.drops_solved = program.options.simplify && !has_partner;
        }
    }
    let calls =
        program.tasks.iter().enumerate().filter_map(|(at, it)| Some((at, it.plain_call()?.pred)));
    let mut failures = Vec::new();
    for (at, pred) in calls.clone() {
        match prove_consistency(program, rules, pred, is_complete[at]) {
            Ok(()) => {
                rules.analyses[pred.index()].consistency = Consistency::Arc;
                rules.tasks[at].consistency = Consistency::Arc;
            }
            Err(failure) => failures.push((at, pred, failure)),
        }
    }
    // A chain takes the place of the unfolding rules that `auto` asks for.
    for (at, pred) in
        calls.filter(|&(at, _)| program.tasks[at].lhs.auto && program.options.simplify)
    {
        if let Some((reach, walk)) = walk::find(program, definitions, rules, pred) {
            let analysis = &mut rules.analyses[pred.index()];
            (analysis.reach, analysis.walk, rules.tasks[at].walker) =
                (Some(reach), walk, Some(pred));
        }
    }
    let is_helper = helpers(program);
    for (at, pred, failure) in failures {
        let failure = match (failure, rules.analysis(pred).reach) {
            (_, Some(Reach::Arc | Reach::ArcWhenFew)) => continue,
            // A predicate that only helps to define others need not be finite.
            (Failure::NotFinite, _) if is_helper[pred.index()] => continue,
            (_, Some(reach)) => Failure::Walk(reach),
            (failure, None) => failure,
        };
        let report = |span| consistency::report(program, &program.tasks[at], pred, &failure, span);
        diagnostics.extend(program.options.arc_consistency.map(report));
    }
    let tasks = 0..program.tasks.len();
    diagnostics.extend(tasks.filter_map(|at| warn_if_fruitless(program, &is_helper, rules, at)));
}

fn prove_consistency(
    program: &Program,
    rules: &RuleSet,
    pred: PredId,
    is_complete: bool,
) -> Result<(), Failure> {
    let is_removed_by_hand =
        program.rules.iter().flat_map(|it| it.rule.removed()).any(|it| it.pred == pred);
    if is_complete && !is_removed_by_hand {
        return Ok(());
    }
    let bounds = Bounds::new(program);
    let steps = if program.options.arc_consistency.is_some() {
        bounds.budget
    } else {
        bounds.allowance() / 2
    };
    consistency::prove_arc(program, rules, pred, steps)
}

/// For each predicate, whether another one's clause calls it, or it is not the spec's own.
fn helpers(program: &Program) -> Vec<bool> {
    let mut is_helper =
        Vec::from_iter(program.predicates.iter().map(|it| it.provenance != Provenance::Own));
    for pred in program.pred_ids() {
        let clauses = program.predicate(pred).clauses().unwrap_or_default();
        for call in clauses.iter().flat_map(|clause| &clause.calls) {
            is_helper[call.pred.index()] |= call.pred != pred;
        }
    }
    is_helper
}

fn warn_if_fruitless(
    program: &Program,
    is_helper: &[bool],
    rules: &RuleSet,
    at: usize,
) -> Option<Diagnostic> {
    let (task, report) = (&program.tasks[at], &rules.tasks[at]);
    let is_automatic = task.lhs.auto && task.rhs.auto;
    // Without a `base`, nobody asked for rules on a helper or on what hand-written rules see to.
    let is_served = task.plain_call().is_some_and(|call| {
        let heads = program
            .rules
            .iter()
            .filter(|it| it.rule.origin == Origin::Checked)
            .flat_map(|it| &it.rule.heads);
        is_helper[call.pred.index()] || { heads }.any(|head| head.call.pred == call.pred)
    });
    if !report.rules.is_empty()
        || report.walker.is_some()
        || (is_automatic && (is_served || report.consistency == Consistency::Arc))
    {
        return None;
    }
    let help = match report.undecided.total() {
        0 if is_automatic => "search will still solve it; list `candidates` for it to propagate".into(),
        0 => "no candidate follows from the base and other candidates: list others, or write `candidates auto`".into(),
        count => format!("{count} of its tests were undecided: raise `depth` or `budget` in `options`"),
    };
    Some(Diagnostic::warning(Lint::NoRules, task.span, "this task gave no rule").help(help))
}

/// The subsets of `0..count` with at most `most` members, the smallest first.
fn subsets(count: usize, most: usize) -> impl Iterator<Item = Vec<usize>> {
    let larger = move |level: &Vec<Vec<usize>>| {
        let extend = |set: &Vec<usize>| {
            let added = set.last().map_or(0, |last| last + 1)..count;
            added.map(|member| [set, &[member][..]].concat()).collect::<Vec<_>>()
        };
        (level.first()?.len() < most).then(|| level.iter().flat_map(extend).collect())
    };
    std::iter::successors(Some(vec![Vec::new()]), larger).flatten()
}
