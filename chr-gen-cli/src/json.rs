//! The report of `mine --format json`.

use chr_gen_compiler::logic::Constraint;
use chr_gen_compiler::print::{Printer, reason};
use chr_gen_compiler::program::Program;
use chr_gen_compiler::rules::{Consistency, Kind, Listed, Reach, RuleSet, TaskReport, Undecided};
use serde_json::{Value, json};

pub fn report(program: &Program, rules: &RuleSet) -> String {
    let tasks: Vec<_> = rules.tasks.iter().map(|report| task(program, rules, report)).collect();
    format!("{:#}\n", json!({ "version": 1, "tasks": tasks }))
}

fn task(program: &Program, rules: &RuleSet, task: &TaskReport) -> Value {
    let printer = Printer::new(program, &task.variables);
    let texts = |constraints: &[Constraint]| -> Vec<_> {
        constraints.iter().map(|constraint| printer.constraint(constraint)).collect()
    };
    let rule = |Listed { rule, .. }: &Listed| {
        let (lhs, rhs) = (texts(&rule.lhs), texts(&rule.rhs));
        json!({ "kind": kind(rule.kind), "lhs": lhs, "rhs": rhs })
    };
    let (mirrored, distinct): (Vec<_>, Vec<_>) = task.rules.iter().partition(|it| it.is_mirrored);
    let idle = distinct.iter().enumerate().filter_map(|(at, it)| Some((at, reason(it.idle?))));
    let (not_run, reasons): (Vec<_>, Vec<_>) = idle.unzip();
    let mirrored = mirrored.into_iter().filter(|it| it.idle.is_none());
    let Undecided { depth, steps, theory } = task.undecided;
    json!({
        "base": texts(&task.base),
        "undecided": task.undecided.total(),
        "rules": distinct.into_iter().map(rule).collect::<Vec<_>>(),
        "mirrored": mirrored.map(rule).collect::<Vec<_>>(),
        "not_run": not_run,
        "not_run_because": reasons,
        "goals": task.goals,
        "undecided_by": { "depth": depth, "steps": steps, "theory": theory },
        "left_out": task.left_out,
        "closed_form": task.closed_form,
        "consistency": (task.consistency == Consistency::Arc).then_some("arc"),
        "on_a_closed_list": task.walker.and_then(|it| rules.analysis(it).reach).map(Reach::phrase),
    })
}

pub fn kind(kind: Kind) -> &'static str {
    match kind {
        Kind::Failure => "failure",
        Kind::Simplification => "simplification",
        Kind::Propagation => "propagation",
        Kind::Splitting => "splitting",
    }
}
