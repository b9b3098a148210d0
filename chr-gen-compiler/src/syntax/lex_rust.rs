//! The lexer for the macro's input.

use litrs::Literal;
use proc_macro2::{Delimiter, Group, Punct, Spacing, Span, TokenStream, TokenTree};

use super::token::{
    Attribute, Bracket, Fault, Kind, Sink, Tokens, Unsupported, identifier, leading_symbol,
};
use crate::source::Location;

pub fn lex(input: TokenStream, sink: Sink<'_>) -> Option<Tokens> {
    let mut lexer = Lexer { sink, run: Vec::new() };
    // Groups nest as deep as the user likes, so they are walked without recursion.
    let mut open = vec![(input.into_iter(), None)];
    while let Some((trees, close)) = open.last_mut().filter(|_| !lexer.sink.is_full()) {
        match trees.next() {
            Some(TokenTree::Punct(punct)) => lexer.punct(punct),
            Some(TokenTree::Ident(ident)) => {
                let text = ident.to_string();
                lexer.push(identifier(text.strip_prefix("r#").unwrap_or(&text)), ident.span());
            }
            Some(TokenTree::Literal(literal)) => lexer.literal(&literal),
            Some(TokenTree::Group(group)) if lexer.attribute(&group) => {}
            Some(TokenTree::Group(group)) => {
                let bracket = bracket(&group);
                if let Some(bracket) = bracket {
                    lexer.push(Kind::Open(bracket), group.span_open());
                }
                let close = bracket.map(|bracket| (bracket, group.span_close()));
                open.push((group.stream().into_iter(), close));
            }
            None => {
                if let Some((bracket, span)) = *close {
                    lexer.push(Kind::Close(bracket), span);
                }
                open.pop();
            }
        }
    }
    lexer.flush();
    lexer.sink.finish(Location::Macro(Span::call_site()))
}

/// A fragment of `macro_rules!` has no brackets, but an expression in one keeps its precedence.
fn bracket(group: &Group) -> Option<Bracket> {
    let is_operator =
        |tree| matches!(tree, TokenTree::Punct(punct) if "+-*/".contains(punct.as_char()));
    match group.delimiter() {
        Delimiter::Parenthesis => Some(Bracket::Round),
        Delimiter::Bracket => Some(Bracket::Square),
        Delimiter::Brace => Some(Bracket::Curly),
        Delimiter::None => group.stream().into_iter().any(is_operator).then_some(Bracket::Round),
    }
}

struct Lexer<'a> {
    sink: Sink<'a>,
    /// Symbols not yet cut into operators. Their spacing is ignored, since it does not reliably
    /// survive `macro_rules!`.
    run: Vec<Punct>,
}

impl Lexer<'_> {
    fn push(&mut self, kind: Kind, span: Span) {
        self.flush();
        self.sink.push(kind, Location::Macro(span), false);
    }

    fn reject(&mut self, fault: Fault, span: Span) {
        self.flush();
        self.sink.reject(Location::Macro(span), fault);
    }

    fn punct(&mut self, punct: Punct) {
        let span = punct.span();
        match punct.as_char() {
            ',' => self.push(Kind::Comma, span),
            '|' => self.push(Kind::Bar, span),
            '\'' => {
                let mend = "in the macro, write a quoted atom as a string: \"New York\"";
                self.reject(Fault::new("a lifetime is not a term", mend), span);
            }
            '%' => {
                let mend =
                    "in the macro a comment starts with `//`; the remainder is `rem` or `mod`";
                self.reject(Fault::new("`%` means nothing here", mend), span);
            }
            // The one place where spacing matters: `lhs: -X <= Y` holds no `:-`.
            ':' if punct.spacing() == Spacing::Alone && self.follows_side() => {
                self.push(Kind::Word(":".into()), span);
            }
            _ => self.run.push(punct),
        }
    }

    fn follows_side(&self) -> bool {
        matches!(self.sink.last(), Some(Kind::Word(word)) if matches!(&**word, "lhs" | "rhs"))
    }

    fn flush(&mut self) {
        if self.run.is_empty() {
            return;
        }
        let text: String = self.run.iter().map(Punct::as_char).collect();
        let mut at = 0;
        while at < text.len() {
            let rest = &text[at..];
            let symbol = if rest == "." { rest } else { &rest[..leading_symbol(rest)] };
            let kind = if symbol == "." { Kind::Stop } else { Kind::Word(symbol.into()) };
            self.sink.push(kind, Location::Macro(self.run[at].span()), false);
            at += symbol.len();
        }
        self.run.clear();
    }

    /// Takes `group` as the rest of an attribute, if it follows a `#`.
    fn attribute(&mut self, group: &Group) -> bool {
        if group.delimiter() != Delimiter::Bracket {
            return false;
        }
        let Some(hash) = self.run.pop_if(|last| last.as_char() == '#') else { return false };
        self.flush();
        let attribute = doc_line(group.stream()).map_or_else(
            || {
                let span = self.sink.sources.add_token(Location::Macro(group.span()));
                let trees = [TokenTree::Punct(hash), TokenTree::Group(group.clone())];
                Attribute::Rust(trees.into_iter().collect(), span)
            },
            Attribute::Doc,
        );
        self.sink.attach(attribute);
        true
    }

    fn literal(&mut self, literal: &proc_macro2::Literal) {
        let (text, span) = (literal.to_string(), literal.span());
        let unsigned = text.strip_prefix('-').inspect(|_| self.push(Kind::Word("-".into()), span));
        // Rust reads the end of `X = 1.` as a float.
        let unsigned = unsigned.unwrap_or(&text);
        let before_stop = unsigned.strip_suffix('.');
        match Literal::parse(before_stop.unwrap_or(unsigned)) {
            Ok(Literal::Integer(integer)) => match integer.value() {
                Some(value) => self.push(Kind::Int(value), span),
                None => self.reject(Fault::integer_too_large(), span),
            },
            Ok(Literal::Float(_)) => self.push(Kind::Unsupported(Unsupported::Float), span),
            Ok(Literal::String(string)) => self.push(Kind::Quoted(string.value().into()), span),
            Ok(Literal::Char(letter)) => {
                self.push(Kind::Quoted(letter.value().to_string().into()), span);
            }
            _ => {
                self.reject(Fault::new("this is not a term", "write an integer or a string"), span)
            }
        }
        if before_stop.is_some() {
            self.push(Kind::Stop, span);
        }
    }
}

/// The text of `doc = "..."`.
fn doc_line(attribute: TokenStream) -> Option<String> {
    let unwrap = |tree| match tree {
        TokenTree::Group(group) if group.delimiter() == Delimiter::None => group.stream(),
        other => other.into(),
    };
    match &attribute.into_iter().flat_map(unwrap).collect::<Vec<_>>()[..] {
        [TokenTree::Ident(name), TokenTree::Punct(_), TokenTree::Literal(text)]
            if name == "doc" =>
        {
            Some(litrs::StringLit::parse(text.to_string()).ok()?.value().to_owned())
        }
        _ => None,
    }
}
