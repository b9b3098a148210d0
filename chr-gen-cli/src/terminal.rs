//! What goes to standard error: diagnostics, progress and the summary.

use std::io::Write;
use std::time::{Duration, Instant};

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use chr_gen_compiler::Compilation;
use chr_gen_compiler::diagnostic::{Diagnostic, Severity};
use chr_gen_compiler::mine::Progress;
use chr_gen_compiler::print::Printer;
use chr_gen_compiler::program::Program;
use chr_gen_compiler::rules::{Consistency, Kind, RuleSet, TaskReport};
use chr_gen_compiler::source::Place;
use indicatif::{ProgressBar, ProgressStyle};

use crate::json;

/// How long mining goes on before it earns a progress bar.
const PATIENCE: Duration = Duration::from_millis(500);

/// Keeps colour only for a terminal. A closed stream leaves nobody to complain to.
fn say(text: &str) {
    _ = writeln!(anstream::stderr(), "{text}");
}

fn render(group: Group<'_>) -> String {
    Renderer::styled().render(&[group])
}

pub fn error(message: &str) {
    say(&render(Group::with_title(Level::ERROR.primary_title(message))));
}

pub fn note(message: &str) {
    say(&render(Group::with_title(Level::NOTE.primary_title(message))));
}

pub fn diagnostics(compilation: &Compilation) {
    for diagnostic in compilation.diagnostics() {
        say(&(render(group(compilation, diagnostic)) + "\n"));
    }
}

fn group<'a>(compilation: &'a Compilation, diagnostic: &'a Diagnostic) -> Group<'a> {
    let level = if diagnostic.is_error() { Level::ERROR } else { Level::WARNING };
    let mut group = Group::with_title(level.primary_title(&diagnostic.message));
    if let Place::File(file, range) = compilation.sources.place(diagnostic.span) {
        let snippet = Snippet::source(&file.text).path(file.name.to_string_lossy());
        group = group.element(snippet.annotation(AnnotationKind::Primary.span(range)));
    }
    group = group.elements(diagnostic.help.iter().map(|help| Level::HELP.message(help)));
    match diagnostic.severity {
        Severity::Warning(lint) => group.element(Level::NOTE.message(lint.how_to_allow())),
        Severity::Error => group,
    }
}

/// Runs `work`, with a progress bar if it takes long and standard error is a terminal.
pub fn with_progress<T>(work: impl FnOnce(&mut dyn FnMut(Progress)) -> T) -> T {
    let (start, mut bar) = (Instant::now(), None);
    let result = work(&mut |progress| {
        if start.elapsed() >= PATIENCE {
            let bar = bar.get_or_insert_with(|| {
                let style = ProgressStyle::with_template(
                    "mining {msg} {wide_bar} {percent}% of its budget",
                );
                ProgressBar::no_length().with_style(style.expect("the template is valid"))
            });
            bar.set_message(format!("task {} of {}", progress.task + 1, progress.tasks));
            bar.set_length(progress.budget);
            bar.set_position(progress.steps);
        }
    });
    bar.inspect(ProgressBar::finish_and_clear);
    result
}

pub fn summary(program: &Program, rules: &RuleSet) {
    for task in &rules.tasks {
        let base = Printer::new(program, &task.variables).conjunction(&task.base);
        say(&format!("{base}: {}", account(task)));
        let reach = task.walker.and_then(|pred| rules.analysis(pred).reach);
        reach.inspect(|reach| say(&format!("  on a closed list: {}", reach.phrase())));
        task.left_out.iter().for_each(|phrase| say(&format!("  left out: {phrase}")));
    }
    if !program.rules.is_empty() {
        say(&counted(program.rules.len() as u64, "hand-written rule"));
    }
}

fn account(task: &TaskReport) -> String {
    let kinds = [Kind::Propagation, Kind::Simplification, Kind::Failure, Kind::Splitting];
    let kinds = kinds.map(|kind| {
        (task.rules.iter().filter(|it| it.rule.kind == kind).count() as u64, json::kind(kind))
    });
    let undecided = task.undecided;
    let bounds = [
        (undecided.depth, "at the depth bound"),
        (undecided.steps, "at the step bound"),
        (undecided.theory, "beyond the primitive solver"),
    ];
    let mut parts = vec![
        counted(task.rules.len() as u64, "rule") + &breakdown(&kinds),
        counted(task.goals, "goal"),
        format!("{} undecided{}", undecided.total(), breakdown(&bounds)),
    ];
    parts.extend(task.closed_form.then(|| "membership rules in closed form".into()));
    parts.extend((task.consistency == Consistency::Arc).then(|| "arc consistent".into()));
    parts.join(", ")
}

fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// ` (3 this, 1 that)`, without the counts of zero.
fn breakdown(counts: &[(u64, &str)]) -> String {
    let parts: Vec<_> = counts
        .iter()
        .filter(|(count, _)| *count > 0)
        .map(|(count, what)| format!("{count} {what}"))
        .collect();
    if parts.is_empty() { String::new() } else { format!(" ({})", parts.join(", ")) }
}
