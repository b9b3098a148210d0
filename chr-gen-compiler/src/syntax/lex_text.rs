//! The lexer for files.

use unicode_ident::{is_xid_continue, is_xid_start};

use super::token::{
    Attribute, Bracket, Fault, Kind, Sink, Tokens, Unsupported, identifier, leading_symbol,
};
use crate::logic::{NIL, QUOTED_NIL};
use crate::source::{Dialect, FileId, Location};

/// The most line breaks between Prolog's quotes.
const QUOTED_LINES: usize = 5;

pub fn lex(file: FileId, sink: Sink<'_>) -> Option<Tokens> {
    let source = sink.sources.file(file);
    let (text, dialect) = (source.text.clone(), source.dialect);
    let mut lexer = Lexer { file, text: &text, at: 0, dialect, sink };
    if text.starts_with("#!") {
        lexer.take_while(|next| next != '\n');
    }
    loop {
        let previous_end = lexer.at;
        lexer.skip_layout();
        let start = lexer.at;
        let Some(first) = lexer.bump().filter(|_| !lexer.sink.is_full()) else {
            return lexer.sink.finish(Location::File(file, previous_end..previous_end));
        };
        let token = lexer.token(first, start);
        let location = Location::File(file, start..lexer.at);
        match token {
            Ok(kind) => _ = lexer.sink.push(kind, location, start > previous_end),
            Err(fault) => lexer.sink.reject(location, fault),
        }
    }
}

/// White space, with the invisible characters that pasting leaves behind.
fn is_layout(letter: char) -> bool {
    letter.is_whitespace() || matches!(letter, '\u{FEFF}' | '\u{200B}' | '\u{2060}')
}

/// Whether it joins with its like into one atom. Prolog counts Unicode's symbols and punctuation too.
fn is_symbol(letter: char, dialect: Dialect) -> bool {
    let is_other = || !(is_xid_continue(letter) || is_layout(letter) || letter.is_control());
    "+-*/\\^<>=~:.?@#&$".contains(letter)
        || dialect != Dialect::Spec && !letter.is_ascii() && !"‘’“”".contains(letter) && is_other()
}

/// A quoted atom of Prolog's. It can be an operator only if it needs its quotes.
fn quoted_atom(text: String) -> Kind {
    let is_bare = text.starts_with(char::is_lowercase) && text.chars().all(is_xid_continue)
        || text.chars().all(|letter| is_symbol(letter, Dialect::Prolog));
    match &*text {
        NIL => Kind::Quoted(QUOTED_NIL.into()),
        "," | "|" | ";" | "!" | "{}" | "not in" => Kind::Quoted(text.into()),
        _ if is_bare => Kind::Quoted(text.into()),
        _ => Kind::Word(text.into()),
    }
}

/// Whether Rust text closes its strings and its brackets. rustc's own lexer would report it if not.
fn is_balanced(text: &str) -> bool {
    let (mut open, mut letters) = (Vec::new(), text.chars());
    while let Some(letter) = letters.next() {
        match (open.last(), letter) {
            (Some('"'), '\\') => _ = letters.next(),
            (Some(&close), _) if close == letter => _ = open.pop(),
            (Some('"'), _) => {}
            (_, '(' | '[' | '{' | '"') => {
                open.extend("([{\"".find(letter).and_then(|at| ")]}\"".chars().nth(at)))
            }
            (_, ')' | ']' | '}') => return false,
            _ => {}
        }
    }
    open.is_empty()
}

struct Lexer<'a> {
    file: FileId,
    text: &'a str,
    at: usize,
    dialect: Dialect,
    sink: Sink<'a>,
}

impl<'a> Lexer<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn peek(&self) -> Option<char> {
        self.rest().chars().next()
    }

    fn bump(&mut self) -> Option<char> {
        self.peek().inspect(|next| self.at += next.len_utf8())
    }

    fn eat(&mut self, wanted: char) -> bool {
        self.peek() == Some(wanted) && self.bump().is_some()
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.chars().take_while(|&next| wanted(next)).map(char::len_utf8).sum();
        self.at += length;
        &rest[..length]
    }

    fn skip_layout(&mut self) {
        let mut starts_line = false;
        loop {
            starts_line |= self.take_while(is_layout).contains('\n');
            match self.rest().as_bytes() {
                [b'%', ..] => _ = self.take_while(|next| next != '\n'),
                [b'/', b'*', ..] => match self.rest()[2..].find("*/") {
                    Some(length) => self.at += length + 4,
                    None => return,
                },
                [b'/', b'/', ..] if self.allows_rust_comment(starts_line) => {
                    let line = self.take_while(|next| next != '\n');
                    if let Some(doc) = line.strip_prefix("///").filter(|doc| !doc.starts_with('/'))
                    {
                        self.sink.attach(Attribute::Doc(doc.to_owned()));
                    }
                }
                [b'#', b'[', ..] if self.dialect == Dialect::Spec && self.attribute().is_some() => {
                }
                _ => return,
            }
        }
    }

    /// Takes a Rust attribute: the shortest text up to a `]` whose brackets and quotes match.
    fn attribute(&mut self) -> Option<()> {
        const MOST_BRACKETS: usize = 32;
        let mut texts =
            self.rest().match_indices(']').take(MOST_BRACKETS).map(|(at, _)| &self.rest()[..=at]);
        let text = texts.find(|text| is_balanced(text))?;
        let span =
            self.sink.sources.add_token(Location::File(self.file, self.at..self.at + text.len()));
        self.sink.attach(Attribute::Rust(text.parse().ok()?, span));
        self.at += text.len();
        Some(())
    }

    /// A `.chrgen` file may keep the macro's comments wherever `//` cannot be a division.
    fn allows_rust_comment(&self, starts_line: bool) -> bool {
        let follows_operand = matches!(
            self.sink.last(),
            Some(Kind::Variable(_) | Kind::Int(_) | Kind::Close(Bracket::Round))
        );
        self.dialect == Dialect::Spec && (starts_line || !follows_operand)
    }

    fn token(&mut self, first: char, start: usize) -> Result<Kind, Fault> {
        let is_prolog = self.dialect != Dialect::Spec;
        Ok(match first {
            '(' => Kind::Open(Bracket::Round),
            '[' => Kind::Open(Bracket::Square),
            '{' => Kind::Open(Bracket::Curly),
            ')' => Kind::Close(Bracket::Round),
            ']' => Kind::Close(Bracket::Square),
            '}' => Kind::Close(Bracket::Curly),
            ',' => Kind::Comma,
            '|' => Kind::Bar,
            ';' => Kind::Word(";".into()),
            '0'..='9' => self.number(start)?,
            '"' if is_prolog => {
                self.quoted(first).map(|_| Kind::Unsupported(Unsupported::String))?
            }
            '`' if is_prolog => Kind::Codes(self.quoted(first)?.into()),
            '\'' if is_prolog => quoted_atom(self.quoted(first)?),
            '\'' | '"' => Kind::Quoted(self.quoted(first)?.into()),
            _ if first == '_' || is_xid_start(first) => {
                self.take_while(is_xid_continue);
                identifier(&self.text[start..self.at])
            }
            '/' if self.eat('*') => {
                return Err(Fault::new("this comment is never closed", "end it with `*/`"))
                    .inspect_err(|_| self.at = self.text.len());
            }
            _ if first == '!' || is_symbol(first, self.dialect) => self.symbol(start),
            _ => return Err(self.stray(first)),
        })
    }

    fn symbol(&mut self, start: usize) -> Kind {
        let rest = &self.text[start..];
        let follows_operand = match self.sink.last() {
            Some(Kind::Word(word)) => word.starts_with(char::is_alphabetic),
            last => {
                !matches!(last, None | Some(Kind::Open(_) | Kind::Comma | Kind::Bar | Kind::Stop))
            }
        };
        if self.dialect == Dialect::Spec || rest.starts_with("!=") && follows_operand {
            self.at = start + leading_symbol(rest);
        } else if !rest.starts_with('!') {
            while self.peek().is_some_and(|next| is_symbol(next, self.dialect))
                && !self.rest().starts_with("/*")
            {
                self.bump();
            }
        }
        // In Prolog it is an atom before a closing bracket, and reads a dict's key after a variable.
        let is_key = matches!(self.sink.last(), Some(Kind::Variable(_)))
            && self.rest().starts_with(char::is_alphanumeric);
        let is_inner_dot = self.dialect != Dialect::Spec
            && (is_key || self.rest().starts_with([',', ')', ']', '|']));
        match &self.text[start..self.at] {
            "." if !is_inner_dot => Kind::Stop,
            symbol => Kind::Word(symbol.into()),
        }
    }

    fn stray(&mut self, letter: char) -> Fault {
        let plain = match letter {
            '‘' | '’' | '“' | '”' => {
                let line = self.rest().chars().take_while(|&next| next != '\n').take(200);
                if let Some(length) = line.collect::<String>().find(['’', '”']) {
                    self.at += length + '’'.len_utf8();
                }
                Some("'")
            }
            '−' | '–' | '—' => Some("-"),
            '≤' => Some("=<"),
            '≥' => Some(">="),
            '，' => Some(","),
            '。' | '．' => Some("."),
            _ => None,
        };
        let mend = match plain {
            Some(plain) => format!("write the plain `{plain}`"),
            None => "put it in quotes if it is part of an atom".to_owned(),
        };
        let (shown, code) = (letter.escape_debug(), u32::from(letter));
        Fault::new(format!("unexpected character `{shown}` (U+{code:04X})"), mend)
    }

    fn number(&mut self, start: usize) -> Result<Kind, Fault> {
        self.at = start;
        let (radix, prefix) = match self.rest().as_bytes() {
            [b'0', b'\'', ..] => return self.character_code(),
            [b'0', b'x', digit, ..] if digit.is_ascii_hexdigit() => (16, 2),
            [b'0', b'o', b'0'..=b'7', ..] => (8, 2),
            [b'0', b'b', b'0' | b'1', ..] => (2, 2),
            _ => (10, 0),
        };
        self.at += prefix;
        let mut value = self.digits(radix);
        match (self.rest().as_bytes(), value) {
            _ if radix != 10 => {}
            ([b'\'', digit, ..], Some(radix @ 2..=36))
                if char::from(*digit).is_digit(radix as u32) =>
            {
                self.at += 1;
                value = self.digits(radix as u32);
            }
            (
                [b'.' | b'e' | b'E' | b'r', b'0'..=b'9', ..]
                | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..],
                _,
            ) => {
                self.at += 1;
                self.take_while(|next| next.is_ascii_alphanumeric());
                if self.text[..self.at].ends_with(['e', 'E']) && (self.eat('+') || self.eat('-')) {
                    self.take_while(|next| next.is_ascii_digit());
                }
                return Ok(Kind::Unsupported(Unsupported::Float));
            }
            _ => {}
        }
        Ok(value.map_or(Kind::Unsupported(Unsupported::LargeInteger), Kind::Int))
    }

    /// Digits in groups. In Prolog a group may follow `_` and any layout, or a single space.
    fn digits(&mut self, radix: u32) -> Option<u64> {
        let mut digits = String::new();
        loop {
            let group = self.take_while(|next| next.is_digit(radix) || next == '_');
            digits += &group.replace('_', "");
            let next = match self.rest().strip_prefix(' ') {
                _ if group.ends_with('_') => self.rest().trim_start(),
                next => next.filter(|_| radix <= 10).unwrap_or_default(),
            };
            if self.dialect == Dialect::Spec || !next.starts_with(|next: char| next.is_digit(radix))
            {
                return u64::from_str_radix(&digits, radix).ok();
            }
            self.at = self.text.len() - next.len();
        }
    }

    /// `0'a`.
    fn character_code(&mut self) -> Result<Kind, Fault> {
        self.at += 2;
        let letter = match self.bump() {
            Some('\\') => self.escape()?,
            Some('\'') => Some('\'').inspect(|&quote| _ = self.eat(quote)),
            other => other,
        };
        let fault = || Fault::new("`0'` is not followed by a character", "write its code instead");
        letter.map(|letter| Kind::Int(letter.into())).ok_or_else(fault)
    }

    fn quoted(&mut self, quote: char) -> Result<String, Fault> {
        let mut text = Ok(String::new());
        let is_closed_soon =
            |rest: &str| rest.lines().take(1 + QUOTED_LINES).any(|it| it.contains(quote));
        loop {
            let may_break = || self.dialect != Dialect::Spec && is_closed_soon(self.rest());
            let letter = match self
                .peek()
                .filter(|&next| next != '\n' || may_break())
                .and_then(|_| self.bump())
            {
                None => {
                    let mend = format!("end it with `{quote}`; a line break inside is `\\n`");
                    return Err(Fault::new("this quote is not closed on its line", mend));
                }
                Some(next) if next == quote && !self.eat(quote) => return text,
                Some('\\') => self.escape(),
                letter => Ok(letter),
            };
            match (&mut text, letter) {
                (Ok(text), Ok(letter)) => text.extend(letter),
                (Ok(_), Err(fault)) => text = Err(fault),
                (Err(_), _) => {}
            }
        }
    }

    /// What follows a backslash, in Prolog's spelling or Rust's. A line break stands for nothing,
    /// and so does `\c` with the layout after it.
    fn escape(&mut self) -> Result<Option<char>, Fault> {
        let code = match self.bump() {
            Some('\n') => return Ok(None),
            Some('c') => {
                self.take_while(is_layout);
                return Ok(None);
            }
            Some(same @ ('\\' | '\'' | '"' | '`')) => Some(same.into()),
            Some('a') => Some(7),
            Some('b') => Some(8),
            Some('t') => Some(9),
            Some('n') => Some(10),
            Some('v') => Some(11),
            Some('f') => Some(12),
            Some('r') => Some(13),
            Some('e') => Some(27),
            Some('s') => Some(32),
            Some('x') => self.code(16, '\\'),
            Some('0'..='7') => {
                self.at -= 1;
                self.code(8, '\\')
            }
            Some('u') if self.eat('{') => self.code(16, '}'),
            Some(width @ ('u' | 'U')) => {
                let digits = self.rest().get(..if width == 'u' { 4 } else { 8 }).unwrap_or("");
                u32::from_str_radix(digits, 16).ok().inspect(|_| self.at += digits.len())
            }
            _ => None,
        };
        let fault = || Fault::new("this text has an unknown escape", "a backslash is `\\\\`");
        code.and_then(char::from_u32).map(Some).ok_or_else(fault)
    }

    fn code(&mut self, radix: u32, end: char) -> Option<u32> {
        let digits = self.take_while(|next| next.is_digit(radix));
        self.eat(end);
        u32::from_str_radix(digits, radix).ok()
    }
}
