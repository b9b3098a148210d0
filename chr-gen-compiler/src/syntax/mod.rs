//! Rust tokens or file text to a [`Spec`].
//!
//! Each kind of input has a lexer, and they share the rest: `reader` reads Prolog terms, and the
//! parser takes those as clauses, rules and directives. After an error it goes on at the next full
//! stop or section.

mod directives;
mod form;
mod helpers;
mod include;
mod lex_rust;
mod lex_text;
mod library;
mod negation;
mod operators;
mod reader;
mod rule;
mod sections;
mod sentences;
mod spec;
mod terms;
mod token;
mod tree;

use std::path::{Path, PathBuf};

use proc_macro2::TokenStream;

pub(crate) use form::{Form, binary, check_definable, is_function, refusal, unary};
pub use library::is_in_library;
pub(crate) use negation::variables;
pub use spec::{
    Candidates, Clause, Declaration, Enumeration, Head, Header, Helper, HelperKind, Negation,
    Provided, Rule, Spec, Task, Written,
};
pub use token::Unsupported;
pub use tree::{Shape, Tree};

use crate::diagnostic::{Attempt, Diagnostic, Lint, Severity, Span};
use crate::program::Annotations;
use crate::source::{Dialect, File, Sources};
use directives::Command;
use operators::Operators;
use reader::Reader;
use token::{Attribute, Sink, Tokens};

/// What was read, whether or not all of it made sense.
#[derive(Debug, Default)]
pub struct Parsed {
    pub spec: Spec,
    pub sources: Sources,
    pub diagnostics: Vec<Diagnostic>,
    /// Kept if there are clauses of CHR files.
    input: Option<(Input, Findings)>,
}

/// What checking has found in earlier readings.
#[derive(Clone, Debug, Default)]
struct Findings {
    /// The clauses that could not be taken as logic.
    illogical: Vec<Span>,
    /// Those that could not be taken as procedures, each with its first error.
    faulty: Vec<(Span, String)>,
}

#[derive(Clone, Debug)]
enum Input {
    Tokens(TokenStream, PathBuf),
    File(File),
}

/// Parses the macro's input, whose includes are relative to `directory`.
pub fn parse_tokens(input: TokenStream, directory: &Path) -> Parsed {
    parse(Input::Tokens(input, directory.into()), Findings::default())
}

pub fn parse_file(file: File) -> Parsed {
    parse(Input::File(file), Findings::default())
}

fn parse(input: Input, findings: Findings) -> Parsed {
    let mut parser = Parser { findings, ..Parser::default() };
    match input.clone() {
        Input::Tokens(tokens, path) => {
            let tokens = lex_rust::lex(tokens, parser.sink());
            parser.source(tokens, Dialect::Spec, &Folder { path, name: PathBuf::new() });
        }
        Input::File(file) => parser.file(file),
    }
    parser.out.diagnostics.extend(parser.commands.drain(..).map(|it| it.error));
    parser.helpers();
    negation::name_negations(&mut parser.out.spec);
    parser.library();
    let Spec { clauses, helpers, .. } = &parser.out.spec;
    let mut all = clauses.iter().chain(helpers.iter().flat_map(|it| &it.clauses));
    let input = all.any(|it| it.serves_rules).then_some((input, parser.findings));
    Parsed { input, ..parser.out }
}

impl Parsed {
    /// Another reading, if checking has found fault with clauses of CHR files. Logical ones are then
    /// procedural, and procedural ones are skipped if no rule needs them.
    pub(crate) fn reread(&mut self, problems: &[Diagnostic]) -> Option<Parsed> {
        let (input, mut findings) = self.input.take()?;
        let fault = |clause: &Clause, lint: Option<Lint>| {
            problems.iter().filter(|_| clause.serves_rules).find(|it| {
                (it.is_error() || Some(it.severity) == lint.map(Severity::Warning))
                    && (clause.span.first..=clause.span.last).contains(&it.span.first)
            })
        };
        let before = findings.illogical.len() + findings.faulty.len();
        let logical = self.spec.clauses.iter();
        findings.illogical.extend(
            logical.filter(|it| fault(it, Some(Lint::Unevaluated)).is_some()).map(|it| it.span),
        );
        let own = self
            .spec
            .helpers
            .iter()
            .filter(|it| it.kind == HelperKind::Own)
            .flat_map(|it| &it.clauses);
        findings
            .faulty
            .extend(own.filter_map(|it| Some((it.span, fault(it, None)?.message.clone()))));
        (findings.illogical.len() + findings.faulty.len() > before).then(|| parse(input, findings))
    }
}

/// What a source's includes are relative to.
struct Folder {
    path: PathBuf,
    /// How messages name it.
    name: PathBuf,
}

#[derive(Default)]
struct Parser {
    out: Parsed,
    /// The canonical paths of the files being read, outermost first.
    reading: Vec<PathBuf>,
    /// Those of the files read to their end.
    finished: Vec<PathBuf>,
    /// How many sources are being read.
    depth: usize,
    /// Those of the Prolog file that is loading another.
    operators: Option<Operators>,
    /// The directives that run a goal, until their file is known to be a CHR file or not.
    commands: Vec<Command>,
    /// Those of CHR files.
    skipped: Vec<Command>,
    findings: Findings,
}

impl Parser {
    fn sink(&mut self) -> Sink<'_> {
        Sink::new(&mut self.out.sources, &mut self.out.diagnostics)
    }

    fn source(&mut self, tokens: Option<Tokens>, dialect: Dialect, folder: &Folder) {
        let Some(tokens) = tokens else {
            self.out.spec.damage.unbounded = true;
            return;
        };
        let mut reader = Reader::new(tokens, dialect);
        self.depth += 1;
        let shared = self.operators.take();
        match (dialect, shared) {
            (Dialect::Spec, shared) => {
                self.sections(&mut reader, folder);
                self.operators = shared;
            }
            (_, None) => self.prolog(&mut reader, folder),
            (_, Some(operators)) => {
                reader.operators = operators;
                self.prolog(&mut reader, folder);
                self.operators = Some(reader.operators);
            }
        }
        self.depth -= 1;
        for attribute in reader.attributes.into_values().flatten() {
            if let Attribute::Rust(_, span) = attribute {
                let error = Diagnostic::error(span, "an attribute has no effect here");
                self.report(
                    error.help("only the `mod` line, a `type` and its values take attributes"),
                );
            }
        }
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        self.out.diagnostics.push(diagnostic);
    }

    /// Reports the error of `read`, if it has one.
    fn recover<T>(&mut self, read: Attempt<T>) -> Option<T> {
        read.map_err(|failure| self.out.diagnostics.extend(failure.diagnostic())).ok()
    }
}

/// Takes what is written before the next token.
fn take_annotations(reader: &mut Reader) -> Annotations {
    let doc = take_doc(reader, reader.at);
    let attributes = reader.attributes.remove(&reader.at).into_iter().flatten();
    let text = |attribute| {
        if let Attribute::Rust(tokens, _) = attribute { Some(tokens.to_string()) } else { None }
    };
    Annotations { doc, attributes: attributes.filter_map(text).collect() }
}

/// Takes the doc comment before the token at `index`.
fn take_doc(reader: &mut Reader, index: usize) -> Option<String> {
    let mut lines = Vec::new();
    reader.attributes.get_mut(&index)?.retain(|attribute| {
        let Attribute::Doc(line) = attribute else { return true };
        lines.push(line.strip_prefix(' ').unwrap_or(line).to_owned());
        false
    });
    (!lines.is_empty()).then(|| lines.join("\n"))
}
