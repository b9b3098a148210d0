//! From text to a checked program: everything before mining.

mod chr_files;
mod clauses;
mod files;
mod functions;
mod fuzz;
mod library;
mod limits;
mod prolog;
mod rules;
mod sorts;

use chr_gen_compiler::Compilation;
use chr_gen_compiler::logic::{Call, Constraint};
use chr_gen_compiler::print::{self, Printer};
use chr_gen_compiler::program::Program;
use chr_gen_compiler::source::{Dialect, File};

fn compile(text: &str, dialect: Dialect) -> Compilation {
    Compilation::of_file(File::from_text("spec", text, dialect))
}

/// The program of a compilation that has no error.
#[track_caller]
fn checked(compilation: Compilation) -> Program {
    assert!(!compilation.has_errors(), "{}", compilation.describe_all());
    compilation.program
}

#[track_caller]
fn spec(text: &str) -> Program {
    checked(compile(text, Dialect::Spec))
}

/// The program whose `program` section is `text`.
#[track_caller]
fn program(text: &str) -> Program {
    spec(&format!("program {{ {text} }}"))
}

/// Every clause as text, with its primitives before its calls.
fn clauses(program: &Program) -> Vec<String> {
    let mut lines = Vec::new();
    for pred in program.pred_ids() {
        for clause in program.predicate(pred).clauses().unwrap_or_default() {
            let printer = Printer::new(program, &clause.variables);
            let head = printer.call(&Call { pred, args: clause.head.clone() });
            let primitives = clause.primitives.iter().cloned().map(Constraint::Primitive);
            let body: Vec<_> =
                primitives.chain(clause.calls.iter().cloned().map(Constraint::Call)).collect();
            lines.push(if body.is_empty() {
                head
            } else {
                format!("{head} :- {}", printer.conjunction(&body))
            });
        }
    }
    lines
}

fn rules(program: &Program) -> Vec<String> {
    program.rules.iter().map(|written| print::chr(program, &written.rule)).collect()
}

/// Asserts that there is exactly one error, and that its report holds `expected`.
#[track_caller]
fn assert_error(compilation: &Compilation, expected: &str) {
    let report = compilation.describe_all();
    assert!(
        compilation.has_errors() && compilation.diagnostics().len() == 1,
        "wanted `{expected}` alone:\n{report}"
    );
    assert!(report.contains(expected), "wanted `{expected}`:\n{report}");
}

/// Checks each text, put in `template` for its `$`, against the error that follows it.
#[track_caller]
fn assert_errors(dialect: Dialect, template: &str, cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        assert_error(&compile(&template.replace('$', text), dialect), expected);
    }
}
