//! A place in the tokens of one source.

use std::collections::BTreeMap;

use super::operators::Operators;
use super::token::{Attribute, Kind, Token, Tokens};
use crate::diagnostic::{Attempt, Diagnostic, Failure, Span, fail};
use crate::source::Dialect;

pub struct Reader {
    pub tokens: Vec<Token>,
    pub attributes: BTreeMap<usize, Vec<Attribute>>,
    pub operators: Operators,
    pub dialect: Dialect,
    /// The index of the next token.
    pub at: usize,
    /// How many terms are being read.
    pub nesting: usize,
    pub context: Context,
}

/// What ends a term, whatever its priority.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Context {
    Free,
    /// A comma.
    Argument,
    /// A comma or a bar.
    Element,
}

impl Reader {
    pub fn new(tokens: Tokens, dialect: Dialect) -> Reader {
        let Tokens { list: tokens, attributes } = tokens;
        Reader {
            tokens,
            attributes,
            operators: Operators::new(dialect),
            dialect,
            at: 0,
            nesting: 0,
            context: Context::Free,
        }
    }

    pub fn ahead(&self, count: usize) -> &Token {
        &self.tokens[(self.at + count).min(self.tokens.len() - 1)]
    }

    pub fn peek(&self) -> &Kind {
        &self.tokens[self.at].kind
    }

    pub fn span(&self) -> Span {
        self.tokens[self.at].span
    }

    pub fn previous_span(&self) -> Span {
        self.tokens[self.at.saturating_sub(1)].span
    }

    /// From `start` to the last token read.
    pub fn since(&self, start: Span) -> Span {
        start.to(self.previous_span())
    }

    pub fn bump(&mut self) {
        if self.at + 1 < self.tokens.len() {
            self.at += 1;
        }
    }

    pub fn eat(&mut self, kind: &Kind) -> bool {
        let found = self.peek() == kind;
        if found {
            self.bump();
        }
        found
    }

    pub fn is_word(&self, ahead: usize, word: &str) -> bool {
        matches!(&self.ahead(ahead).kind, Kind::Word(found) if **found == *word)
    }

    pub fn eat_word(&mut self, word: &str) -> bool {
        let found = self.is_word(0, word);
        if found {
            self.bump();
        }
        found
    }

    pub fn expect(&mut self, kind: &Kind) -> Attempt<()> {
        if self.eat(kind) { Ok(()) } else { self.expected(&kind.to_string()) }
    }

    pub fn expected<T>(&self, wanted: &str) -> Attempt<T> {
        match self.peek() {
            Kind::Invalid => Err(Failure::REPORTED),
            found => {
                fail(Diagnostic::error(self.span(), format!("expected {wanted}, found {found}")))
            }
        }
    }
}
