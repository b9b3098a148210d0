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

use crate::diagnostic::{Attempt, Diagnostic, Span};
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
    /// Kept if some clauses of CHR files have been read as logic.
    input: Option<Input>,
}

#[derive(Clone, Debug)]
enum Input {
    Tokens(TokenStream, PathBuf),
    File(File),
}

/// Parses the macro's input, whose includes are relative to `directory`.
pub fn parse_tokens(input: TokenStream, directory: &Path) -> Parsed {
    parse(Input::Tokens(input, directory.into()), Vec::new())
}

pub fn parse_file(file: File) -> Parsed {
    parse(Input::File(file), Vec::new())
}

fn parse(input: Input, illogical: Vec<Span>) -> Parsed {
    let mut parser = Parser { illogical, ..Parser::default() };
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
    let input = parser.out.spec.clauses.iter().any(|it| it.serves_rules).then_some(input);
    Parsed { input, ..parser.out }
}

impl Parsed {
    /// A second reading, if some of these places, where logic has found fault, are in clauses of CHR
    /// files. Those are then procedural.
    pub(crate) fn reread(&mut self, faults: &[Span]) -> Option<Parsed> {
        let input = self.input.take()?;
        let clauses = self.spec.clauses.iter().filter(|it| it.serves_rules).map(|it| it.span);
        let has_fault = |clause: &Span| {
            faults.iter().any(|it| (clause.first..=clause.last).contains(&it.first))
        };
        let illogical = Vec::from_iter(clauses.filter(has_fault));
        (!illogical.is_empty()).then(|| parse(input, illogical))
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
    /// The clauses that an earlier reading could not take as logic.
    illogical: Vec<Span>,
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
