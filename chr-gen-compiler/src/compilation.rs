//! One spec on its way through the stages.

use std::collections::BTreeSet;
use std::fmt::Write;

use crate::diagnostic::{Diagnostic, Severity};
use crate::logic::Name;
use crate::mine::{self, Progress};
use crate::program::Program;
use crate::rules::RuleSet;
use crate::source::{Dialect, File, Place, Sources};
use crate::syntax::{self, Header, Parsed};
use crate::{check, limits};

/// A spec that has been checked.
#[derive(Debug)]
pub struct Compilation {
    pub header: Header,
    pub sources: Sources,
    /// Incomplete if there are errors.
    pub program: Program,
    /// Names that sentences with syntax errors may have defined.
    pub(crate) lost: BTreeSet<Name>,
    diagnostics: Vec<Diagnostic>,
}

impl Compilation {
    pub fn new(mut parsed: Parsed) -> Self {
        let (mut program, mut more) = check::check(&parsed.spec);
        // A clause may go from logic to procedure, and from there to being skipped.
        for _ in 0..2 {
            let Some(next) = parsed.reread(&more) else { break };
            (program, more) = check::check(&next.spec);
            parsed = next;
        }
        let Parsed { spec, sources, diagnostics, .. } = parsed;
        let (header, lost) = (spec.header, spec.damage.names);
        let mut compilation = Compilation { header, sources, program, lost, diagnostics };
        compilation.report(more);
        compilation
    }

    pub fn of_file(file: File) -> Self {
        Compilation::new(syntax::parse_file(file))
    }

    /// The solver's rules, unless there is an error before mining or during it.
    pub fn mine(&mut self, progress: &mut dyn FnMut(Progress)) -> Option<RuleSet> {
        if self.has_errors() {
            return None;
        }
        let (rules, diagnostics) = mine::mine(&mut self.program, progress);
        self.report(diagnostics);
        (!self.has_errors()).then_some(rules)
    }

    /// In the order of the text, without repeats and without the warnings that the spec allows.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    pub(crate) fn report(&mut self, more: Vec<Diagnostic>) {
        self.diagnostics.extend(more);
        // A warning beside an error is too often its consequence.
        let has_errors = self.has_errors();
        self.diagnostics.retain(|diagnostic| match diagnostic.severity {
            Severity::Error => true,
            Severity::Warning(lint) => !has_errors && !self.program.options.allowed.contains(&lint),
        });
        self.diagnostics.sort_by(|a, b| (a.span, &a.message).cmp(&(b.span, &b.message)));
        self.diagnostics.dedup();
        if let Some(first) = self.diagnostics.get_mut(limits::DIAGNOSTICS) {
            first.message = format!("only the first {} problems are shown", limits::DIAGNOSTICS);
            first.help = None;
            self.diagnostics.truncate(limits::DIAGNOSTICS + 1);
        }
    }

    /// A diagnostic as plain text. If it lies in a file, that includes the place and the line.
    pub fn describe(&self, diagnostic: &Diagnostic) -> String {
        let mut text = diagnostic.message.clone();
        if let Place::File(file, range) = self.sources.place(diagnostic.span) {
            _ = write!(text, "\n{}", file.excerpt(range));
        }
        if let Some(help) = &diagnostic.help {
            _ = write!(text, "\nhelp: {help}");
        }
        text
    }

    /// All the diagnostics as plain text.
    pub fn describe_all(&self) -> String {
        let describe = |diagnostic: &Diagnostic| {
            let severity = if diagnostic.is_error() { "error" } else { "warning" };
            format!("{severity}: {}\n", self.describe(diagnostic))
        };
        self.diagnostics.iter().map(describe).collect::<Vec<_>>().join("\n")
    }
}

/// The program of a spec written as in a `.chrgen` file, or else its errors as text.
pub fn program(text: &str) -> Result<Program, String> {
    let compilation = Compilation::of_file(File::from_text("spec", text, Dialect::Spec));
    if compilation.has_errors() { Err(compilation.describe_all()) } else { Ok(compilation.program) }
}
