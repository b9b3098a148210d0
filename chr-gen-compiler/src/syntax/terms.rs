//! Reading terms, by the precedence of their operators.

use super::operators::{
    ARGUMENT, BAR, COMPARISON, CONJUNCTION, DISJUNCTION, Fixity, Operator, Priority, SENTENCE,
};
use super::reader::{Context, Reader};
use super::token::{Bracket, Kind, Unsupported};
use super::tree::{Shape, Tree};
use crate::diagnostic::{Attempt, Diagnostic, Span, fail};
use crate::limits;
use crate::logic::{NIL, Name};
use crate::source::Dialect;

impl Reader {
    /// A term whose operators bind no more loosely than `most`.
    pub fn term(&mut self, most: Priority) -> Attempt<Tree> {
        if self.nesting > limits::NESTING {
            return too_deep(self.span());
        }
        self.nesting += 1;
        let term = self.operand(most).and_then(|left| self.operations(left, most));
        self.nesting -= 1;
        term
    }

    fn tree(&self, shape: Shape, start: Span) -> Attempt<Tree> {
        let is_prolog = self.dialect != Dialect::Spec;
        let tree = Tree { is_prolog, ..Tree::new(shape, self.since(start)) };
        if tree.depth > limits::NESTING { too_deep(start) } else { Ok(tree) }
    }

    /// Extends `left` by infix and postfix operators.
    fn operations(&mut self, mut left: Tree, most: Priority) -> Attempt<Tree> {
        let mut priority = 0;
        while let Some((name, fixity, operator)) = self.next_operator(most) {
            if operator.priority > most {
                break;
            }
            if priority > operator.left {
                let message = format!("`{name}` cannot follow the operator before it");
                let help = match &*name {
                    "=>" => "write `>=` for \"at least\"",
                    _ => {
                        "join two goals with a comma, end a clause with a full stop, or add brackets"
                    }
                };
                return fail(Diagnostic::error(self.span(), message).help(help));
            }
            let (start, separator) = (left.span, self.peek().clone());
            let shape = match &*name {
                "," => Shape::All(self.chain(left, &separator, CONJUNCTION)?),
                ";" => Shape::Any(self.chain(left, &separator, DISJUNCTION)?),
                _ => {
                    self.at += if &*name == "not in" { 2 } else { 1 };
                    let mut args = vec![left];
                    if fixity == Fixity::Infix {
                        args.push(self.term(operator.right)?);
                    }
                    Shape::Operation(name, args)
                }
            };
            left = self.tree(shape, start)?;
            priority = operator.priority;
        }
        Ok(left)
    }

    fn next_operator(&self, most: Priority) -> Option<(Name, Fixity, Operator)> {
        let infix = |name: &str, priority, kind| {
            Some((name.into(), Fixity::Infix, Operator::new(priority, kind)))
        };
        match self.peek() {
            Kind::Comma if most >= CONJUNCTION && self.context == Context::Free => {
                infix(",", CONJUNCTION, "xfy")
            }
            Kind::Bar if self.context != Context::Element => infix("|", BAR, "xfy"),
            Kind::Word(word)
                if &**word == "not"
                    && self.is_word(1, "in")
                    && self.operators.get(Fixity::Infix, word).is_none() =>
            {
                infix("not in", COMPARISON, "xfx")
            }
            Kind::Word(word) => {
                let find = |fixity| Some((word.clone(), fixity, self.operators.get(fixity, word)?));
                match (find(Fixity::Infix), find(Fixity::Postfix)) {
                    (Some(infix), Some(_)) if self.starts_term(1) => Some(infix),
                    (infix, postfix) => postfix.or(infix),
                }
            }
            _ => None,
        }
    }

    fn chain(&mut self, first: Tree, separator: &Kind, priority: Priority) -> Attempt<Vec<Tree>> {
        let mut members = vec![first];
        while self.eat(separator) {
            members.push(self.term(priority - 1)?);
        }
        Ok(members)
    }

    /// Whether the token so far ahead begins a term, rather than going on with one.
    pub fn starts_term(&self, ahead: usize) -> bool {
        match &self.ahead(ahead).kind {
            Kind::Close(_) | Kind::Comma | Kind::Bar | Kind::Stop | Kind::End => false,
            Kind::Word(word) => {
                self.operators.get(Fixity::Infix, word).is_none()
                    || self.operators.get(Fixity::Prefix, word).is_some()
                    || ((&**word != ";" || self.dialect != Dialect::Spec)
                        && self.opens_arguments(ahead + 1))
            }
            _ => true,
        }
    }

    /// Whether the token so far ahead is an infix operator that has no right operand and so can
    /// only be an atom, as in `:- chr_constraint before/2`.
    fn is_operator_as_atom(&self, ahead: usize) -> bool {
        let is_infix = |ahead| {
            matches!(&self.ahead(ahead).kind, Kind::Word(word) if &**word != ";")
                && !self.starts_term(ahead)
        };
        self.dialect != Dialect::Spec
            && is_infix(ahead)
            && !self.starts_term(ahead + 1)
            && (!is_infix(ahead + 1) || self.starts_term(ahead + 2))
    }

    fn opens_arguments(&self, ahead: usize) -> bool {
        let token = self.ahead(ahead);
        matches!(token.kind, Kind::Open(Bracket::Round))
            && (!token.spaced || self.dialect == Dialect::Spec)
    }

    fn operand(&mut self, most: Priority) -> Attempt<Tree> {
        let start = self.span();
        let shape = match self.peek().clone() {
            Kind::Word(_) | Kind::Variable(_) if self.is_path(1) => self.rust_call()?,
            Kind::Word(_) if self.is_path(0) => self.rust_call()?,
            Kind::Word(tag) | Kind::Variable(tag) if self.opens_dict(&tag) => {
                self.bump();
                self.enclosed(Bracket::Curly)?;
                Shape::Unsupported(Unsupported::Dict)
            }
            Kind::Word(word) => self.word(word, most)?,
            Kind::Quoted(name) => {
                let shape = self.application(name)?;
                return Ok(Tree { is_quoted: true, ..self.tree(shape, start)? });
            }
            Kind::Variable(name) if self.opens_arguments(1) => {
                let message = format!("`{name}` is a variable, so it cannot take arguments");
                let help = "the name of a predicate or a functor starts with a small letter";
                return fail(Diagnostic::error(start, message).help(help));
            }
            Kind::Variable(_) if self.is_word(1, ".") => {
                self.at += 2;
                self.term(0).map(|_| Shape::Unsupported(Unsupported::Dict))?
            }
            Kind::Variable(name) => self.single(Shape::Variable(name)),
            Kind::Int(value) => self.integer(i128::from(value)),
            Kind::Unsupported(what) => self.single(Shape::Unsupported(what)),
            Kind::Codes(text) if text.is_empty() => self.single(Shape::Atom(NIL.into())),
            Kind::Codes(text) => {
                let code = |letter| Tree::new(Shape::Int(u32::from(letter).into()), start);
                self.single(Shape::List(text.chars().map(code).collect(), None))
            }
            Kind::Open(Bracket::Round) => {
                self.bump();
                let inner = self.within(Context::Free)?;
                self.expect(&Kind::Close(Bracket::Round))?;
                return Ok(inner);
            }
            Kind::Open(Bracket::Square) => self.list()?,
            Kind::Open(Bracket::Curly) if self.dialect != Dialect::Spec => {
                match self.enclosed(Bracket::Curly)? {
                    Some(inner) => Shape::Compound("{}".into(), vec![inner]),
                    None => self.applied("{}".into(), start)?,
                }
            }
            Kind::Open(Bracket::Curly) => Shape::Set(self.bracketed(Bracket::Curly)?),
            _ => return self.expected("a term"),
        };
        self.tree(shape, start)
    }

    fn single(&mut self, shape: Shape) -> Shape {
        self.bump();
        shape
    }

    fn integer(&mut self, value: i128) -> Shape {
        self.single(
            value.try_into().map_or(Shape::Unsupported(Unsupported::LargeInteger), Shape::Int),
        )
    }

    /// A term inside brackets. SWI-Prolog lets even an argument have any priority.
    fn within(&mut self, context: Context) -> Attempt<Tree> {
        let is_strict = self.dialect == Dialect::Spec && context != Context::Free;
        let outer = std::mem::replace(&mut self.context, context);
        let term = self.term(if is_strict { ARGUMENT } else { SENTENCE });
        self.context = outer;
        term
    }

    /// A pair of brackets, and the term in them if there is one.
    fn enclosed(&mut self, bracket: Bracket) -> Attempt<Option<Tree>> {
        self.bump();
        let close = Kind::Close(bracket);
        let inner = (*self.peek() != close).then(|| self.within(Context::Free)).transpose()?;
        self.expect(&close).map(|()| inner)
    }

    fn opens_dict(&self, tag: &Name) -> bool {
        let next = self.ahead(1);
        self.dialect != Dialect::Spec
            && (next.kind == Kind::Open(Bracket::Curly) && !next.spaced)
            && (&**tag == "_"
                || is_identifier(tag) && self.operators.get(Fixity::Prefix, tag).is_none())
    }

    /// Whether the token so far ahead is the `::` of a Rust path. A Prolog file may have its own use for it.
    fn is_path(&self, ahead: usize) -> bool {
        let is_operator = |fixity| self.operators.get(fixity, &"::".into()).is_some();
        self.is_word(ahead, "::")
            && (self.dialect == Dialect::Spec
                || matches!(self.ahead(ahead + 1).kind, Kind::Word(_) | Kind::Variable(_))
                    && self.starts_term(ahead + 1)
                    && ![Fixity::Prefix, Fixity::Infix, Fixity::Postfix]
                        .into_iter()
                        .any(is_operator))
    }

    fn word(&mut self, word: Name, most: Priority) -> Attempt<Shape> {
        let is_spec = self.dialect == Dialect::Spec;
        let next = self.ahead(1);
        if let Kind::Int(value) = next.kind
            && &*word == "-"
            && (is_spec || !next.spaced)
        {
            self.bump();
            return Ok(self.integer(-i128::from(value)));
        }
        // In spec syntax `-(X + Y)` is arithmetic, and symbols are atoms only in quotes.
        let is_operator = is_spec && word.starts_with(|first: char| first.is_ascii_punctuation());
        let denies_choice = is_spec && &*word == "not" && self.opens_choice(1);
        if (is_operator || denies_choice || !self.opens_arguments(1))
            && (self.starts_term(1) || self.is_operator_as_atom(1))
            && let Some(operator) = self.operators.get(Fixity::Prefix, &word)
        {
            self.bump();
            return Ok(Shape::Operation(word, vec![self.term(operator.right.min(most))?]));
        }
        if is_operator && !matches!(&*word, "+" | "-" | "?" | "!") {
            return self.expected("a term");
        }
        self.application(word)
    }

    /// Whether a bracket lies so far ahead that holds a disjunction, and so no arguments.
    fn opens_choice(&self, ahead: usize) -> bool {
        let mut depth = 0;
        let inside = self.tokens.iter().skip(self.at + ahead).map_while(|token| {
            depth += i32::from(matches!(token.kind, Kind::Open(_)));
            depth -= i32::from(matches!(token.kind, Kind::Close(_)));
            (depth > 0).then_some((depth, token))
        });
        { inside }.any(|(depth, token)| {
            depth == 1 && matches!(&token.kind, Kind::Word(word) if &**word == ";")
        })
    }

    /// An atom, with its arguments if it has any.
    fn application(&mut self, name: Name) -> Attempt<Shape> {
        let start = self.span();
        self.bump();
        self.applied(name, start)
    }

    /// The same, once the atom has been read.
    fn applied(&mut self, name: Name, start: Span) -> Attempt<Shape> {
        if !self.opens_arguments(0) {
            return Ok(Shape::Atom(name));
        }
        let args = self.bracketed(Bracket::Round)?;
        if args.len() > limits::ARITY {
            let (count, limit) = (args.len(), limits::ARITY);
            let message = format!("`{name}` has {count} arguments, over the limit of {limit}");
            return fail(Diagnostic::error(start, message).help("group some of them in a term"));
        }
        if args.is_empty() {
            let error =
                Diagnostic::error(self.since(start), format!("`{name}()` has no arguments"));
            return fail(error.help(format!("write `{name}` without brackets")));
        }
        Ok(Shape::Compound(name, args))
    }

    /// Names with `::` between them.
    pub fn path(&mut self, wanted: &str) -> Attempt<Vec<Name>> {
        let mut path = Vec::new();
        while path.is_empty() || self.eat_word("::") {
            match self.peek() {
                Kind::Word(name) | Kind::Variable(name) if is_path_segment(name, &path) => {
                    path.push(name.clone());
                }
                _ => return self.expected(wanted),
            }
            self.bump();
        }
        Ok(path)
    }

    fn rust_call(&mut self) -> Attempt<Shape> {
        self.eat_word("::");
        let (start, path) = (self.span(), self.path("the name of a Rust module or function")?);
        if path.len() < 2 || !self.opens_arguments(0) {
            let error = Diagnostic::error(self.since(start), "this Rust path is not a call");
            return fail(error.help("call a function as `self::f(X)`; an atom has no `::`"));
        }
        Ok(Shape::Rust(path, self.bracketed(Bracket::Round)?))
    }

    /// Terms between commas and brackets.
    fn bracketed(&mut self, bracket: Bracket) -> Attempt<Vec<Tree>> {
        self.bump();
        let members = self.members_in(Context::Argument)?;
        self.close(bracket).map(|()| members)
    }

    /// Terms between commas, up to a closing bracket. Spec syntax allows a last comma.
    pub fn members(&mut self) -> Attempt<Vec<Tree>> {
        self.members_in(Context::Argument)
    }

    fn members_in(&mut self, context: Context) -> Attempt<Vec<Tree>> {
        let mut members = Vec::new();
        loop {
            let may_end = members.is_empty() || self.dialect == Dialect::Spec;
            if may_end && matches!(self.peek(), Kind::Close(_)) {
                return Ok(members);
            }
            members.push(self.within(context)?);
            if !self.eat(&Kind::Comma) {
                return Ok(members);
            }
        }
    }

    pub fn close(&mut self, bracket: Bracket) -> Attempt<()> {
        let close = Kind::Close(bracket);
        if self.eat(&close) { Ok(()) } else { self.expected(&format!("`,` or {close}")) }
    }

    fn list(&mut self) -> Attempt<Shape> {
        let start = self.span();
        self.bump();
        let items = self.members_in(Context::Element)?;
        let has_tail = !items.is_empty() && self.eat(&Kind::Bar);
        let tail = if has_tail { Some(Box::new(self.within(Context::Element)?)) } else { None };
        self.close(Bracket::Square)?;
        match (items.is_empty(), self.dialect) {
            (true, Dialect::Spec) => Ok(Shape::Atom(NIL.into())),
            (true, _) => self.applied(NIL.into(), start),
            (false, _) => Ok(Shape::List(items, tail)),
        }
    }
}

pub fn is_identifier(text: &str) -> bool {
    text != "_"
        && text.starts_with(|first| first == '_' || unicode_ident::is_xid_start(first))
        && text.chars().all(unicode_ident::is_xid_continue)
}

fn is_path_segment(name: &str, before: &[Name]) -> bool {
    match name {
        "self" | "crate" => before.is_empty(),
        "super" => before.iter().all(|segment| matches!(&**segment, "self" | "super")),
        _ => name != "Self" && is_identifier(name),
    }
}

fn too_deep<T>(span: Span) -> Attempt<T> {
    let message = format!("this term nests deeper than the limit of {}", limits::NESTING);
    let help = "each element of a list and each operator counts as a level";
    fail(Diagnostic::error(span, message).help(help))
}
