//! What both lexers produce.

use std::collections::BTreeMap;
use std::fmt;

use proc_macro2::TokenStream;

use crate::diagnostic::{Diagnostic, Span};
use crate::limits;
use crate::logic::Name;
use crate::source::{Location, Sources};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bracket {
    Round,
    Square,
    Curly,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Kind {
    /// An atom without quotes, of letters or of symbols. It may be an operator.
    Word(Name),
    Quoted(Name),
    Variable(Name),
    /// Without its sign, so that `i64::MIN` fits.
    Int(u64),
    /// Text in back quotes, which stands for the list of its codes.
    Codes(Name),
    Unsupported(Unsupported),
    Open(Bracket),
    Close(Bracket),
    Comma,
    Bar,
    Stop,
    /// The lexer has reported it.
    Invalid,
    End,
}

/// A term that is read, so that a clause which is never run may hold it, and refused anywhere else.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unsupported {
    Float,
    /// A string of a Prolog file, which is no atom there.
    String,
    LargeInteger,
    Dict,
}

impl Unsupported {
    pub fn name(self) -> &'static str {
        match self {
            Unsupported::Float => "a float",
            Unsupported::String => "a string",
            Unsupported::LargeInteger => "an integer that is too large",
            Unsupported::Dict => "a dict",
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Kind::Word(name) | Kind::Variable(name) => return write!(f, "`{name}`"),
            Kind::Quoted(name) => return write!(f, "`{name:?}`"),
            Kind::Int(value) => return write!(f, "`{value}`"),
            Kind::Codes(_) => "a list of codes",
            Kind::Unsupported(what) => what.name(),
            Kind::Open(Bracket::Round) => "`(`",
            Kind::Open(Bracket::Square) => "`[`",
            Kind::Open(Bracket::Curly) => "`{`",
            Kind::Close(Bracket::Round) => "`)`",
            Kind::Close(Bracket::Square) => "`]`",
            Kind::Close(Bracket::Curly) => "`}`",
            Kind::Comma => "`,`",
            Kind::Bar => "`|`",
            Kind::Stop => "`.`",
            Kind::Invalid => "an invalid token",
            Kind::End => "the end of the text",
        })
    }
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
    /// Whether it is known to follow white space. A macro cannot tell.
    pub spaced: bool,
}

#[derive(Clone, Debug)]
pub enum Attribute {
    /// One line of a doc comment.
    Doc(String),
    /// Any other Rust attribute, whole.
    Rust(TokenStream, Span),
}

/// The tokens of one source, of which the last is [`Kind::End`].
#[derive(Debug, Default)]
pub struct Tokens {
    pub list: Vec<Token>,
    /// By the index of the token that they precede.
    pub attributes: BTreeMap<usize, Vec<Attribute>>,
}

/// Collects a lexer's output.
pub struct Sink<'a> {
    pub sources: &'a mut Sources,
    diagnostics: &'a mut Vec<Diagnostic>,
    tokens: Tokens,
}

impl<'a> Sink<'a> {
    pub fn new(sources: &'a mut Sources, diagnostics: &'a mut Vec<Diagnostic>) -> Self {
        Sink { sources, diagnostics, tokens: Tokens::default() }
    }

    pub fn push(&mut self, kind: Kind, location: Location, spaced: bool) -> Span {
        let span = self.sources.add_token(location);
        self.tokens.list.push(Token { kind, span, spaced });
        span
    }

    pub fn reject(&mut self, location: Location, fault: Fault) {
        let span = self.push(Kind::Invalid, location, true);
        self.diagnostics.push(Diagnostic::error(span, fault.cause).help(fault.mend));
    }

    pub fn attach(&mut self, attribute: Attribute) {
        self.tokens.attributes.entry(self.tokens.list.len()).or_default().push(attribute);
    }

    pub fn last(&self) -> Option<&Kind> {
        self.tokens.list.last().map(|token| &token.kind)
    }

    pub fn is_full(&self) -> bool {
        self.sources.token_count() > limits::TOKENS
    }

    /// The tokens, unless they are too many to go on with.
    pub fn finish(mut self, end: Location) -> Option<Tokens> {
        if self.is_full() {
            let cause = format!("this spec is longer than the limit of {} tokens", limits::TOKENS);
            self.reject(end, Fault::new(cause, limits::FEWER_FACTS));
            return None;
        }
        self.push(Kind::End, end, true);
        Some(self.tokens)
    }
}

/// Why some text is no token.
pub struct Fault {
    cause: String,
    mend: String,
}

impl Fault {
    pub fn new(cause: impl Into<String>, mend: impl Into<String>) -> Fault {
        Fault { cause: cause.into(), mend: mend.into() }
    }

    pub fn integer_too_large() -> Fault {
        Fault::new("this integer is too large", "integers are `i64`")
    }
}

/// An identifier as a variable or an atom, by its first letter.
pub fn identifier(text: &str) -> Kind {
    if text.starts_with(|first: char| first == '_' || first.is_uppercase()) {
        Kind::Variable(text.into())
    } else {
        Kind::Word(text.into())
    }
}

/// The length of the operator that a run of symbols begins with in spec syntax, where `X=-1` holds
/// two of them.
pub fn leading_symbol(run: &str) -> usize {
    const LONGEST_FIRST: [&str; 32] = [
        "#\\=", "#=<", "#>=", "<=>", "==>", "=:=", "=\\=", "\\==", "!==", "..=", "=..", "-->",
        "*->", ":-", "::", "<=", "=<", ">=", "==", "!=", "\\=", "\\+", "\\/", "..", "->", "=>",
        "//", "**", "#=", "#<", "#>", "&&",
    ];
    LONGEST_FIRST.iter().find(|symbol| run.starts_with(**symbol)).map_or(1, |symbol| symbol.len())
}
