//! Each test reads as a spec and the rules or diagnostics that it gives. What a solver derives is
//! stated in the spec's own `expect` section.

mod analysis;
mod arithmetic;
mod diagnostics;
mod finite;
mod large;
mod paper;
mod programs;
mod recursion;
mod walks;

use crate::diagnostic::Diagnostic;
use crate::logic::PredId;
use crate::print::{self, Printer};
use crate::program::Program;
use crate::rules::{Analysis, RuleSet, TaskReport};

struct Mined {
    program: Program,
    rules: RuleSet,
    diagnostics: Vec<Diagnostic>,
}

/// Mines `program { clauses }` followed by other sections.
fn attempt(clauses: &str, sections: &str) -> Mined {
    let text = format!("program {{ {clauses} }}; {sections}");
    let mut program = crate::program(&text).unwrap_or_else(|errors| panic!("{errors}"));
    let (rules, diagnostics) = super::mine(&mut program, &mut |_| ());
    Mined { program, rules, diagnostics }
}

/// The same, for a spec that must give no diagnostic.
#[track_caller]
fn mine(clauses: &str, sections: &str) -> Mined {
    let mined = attempt(clauses, sections);
    assert!(mined.diagnostics.is_empty(), "{}\n{}", mined.messages(), mined.listing());
    mined
}

impl Mined {
    fn listing(&self) -> String {
        print::listing(&self.program, &self.rules)
    }

    fn messages(&self) -> String {
        let line = |it: &Diagnostic| {
            format!("{}: {}\n", if it.is_error() { "error" } else { "warning" }, it.message)
        };
        self.diagnostics.iter().map(line).collect()
    }

    /// The listed rules as the paper writes them.
    fn on_paper(&self) -> Vec<String> {
        let of_task = |task: &TaskReport| {
            let printer = Printer::new(&self.program, &task.variables);
            task.rules.iter().map(|it| printer.rule(&it.rule)).collect::<Vec<_>>()
        };
        self.rules.tasks.iter().flat_map(of_task).collect()
    }

    #[track_caller]
    fn assert_lists(&self, rule: &str) {
        assert!(self.on_paper().iter().any(|it| it == rule), "{:#?}", self.on_paper());
    }

    fn analysis(&self, name: &str) -> &Analysis {
        let is_named = |pred: &PredId| &*self.program.predicate(*pred).name == name;
        self.rules.analysis(self.program.pred_ids().find(is_named).unwrap())
    }

    fn rows(&self, name: &str) -> Option<usize> {
        self.analysis(name).table.as_ref().map(|table| table.rows.len())
    }
}
