//! Clauses, rules and declarations: everything that ends with a full stop.

use super::operators::SENTENCE;
use super::reader::Reader;
use super::token::{Bracket, Kind};
use super::{
    Clause, Declaration, Enumeration, Folder, Parser, Tree, Written, rule, take_annotations,
    take_doc,
};
use crate::diagnostic::{Attempt, Diagnostic, fail};
use crate::program::Annotations;
use crate::source::Dialect;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Section {
    Program,
    Rules,
    Expect,
}

impl Parser {
    /// A whole `.pl` or `.chr` file.
    pub(super) fn prolog(&mut self, reader: &mut Reader, folder: &Folder) {
        let spec = &self.out.spec;
        let (clauses, constraints, commands) =
            (spec.clauses.len(), spec.constraints.len(), self.commands.len());
        while *reader.peek() != Kind::End {
            self.recovering(reader, |parser, reader| {
                let tree = parser.stopped_term(reader)?;
                match tree.operation() {
                    Some((":-" | "?-", [goals])) => {
                        for directive in goals.conjuncts() {
                            let done = parser.directive(directive, reader, folder);
                            parser.recover(done);
                        }
                    }
                    Some((
                        "constraints" | "chr_constraint" | "chr_type" | "handler" | "rules",
                        [_],
                    )) => {
                        let done = parser.directive(&tree, reader, folder);
                        parser.recover(done);
                    }
                    _ if tree.atom() == Some("end_of_file") => {
                        while *reader.peek() != Kind::End {
                            reader.bump();
                        }
                    }
                    _ if rule::is_rule(&tree) => {
                        parser.rule(tree, reader.dialect, Section::Rules, false)
                    }
                    _ => parser.clause(tree, reader.dialect, None),
                }
                Ok(())
            });
        }
        let spec = &mut self.out.spec;
        if reader.dialect == Dialect::Chr || spec.constraints.len() > constraints {
            spec.clauses[clauses..]
                .iter_mut()
                .for_each(|it| it.serves_rules = it.dialect != Dialect::Spec);
            self.skipped.extend(self.commands.drain(commands..));
        }
    }

    /// One sentence of a section.
    pub(super) fn sentence(&mut self, reader: &mut Reader, section: Section) {
        let doc = take_doc(reader, reader.at);
        self.recovering(reader, |parser, reader| {
            // These words are keywords only before a name, so predicates may have them too.
            let keyword = match (reader.peek(), &reader.ahead(1).kind) {
                (Kind::Word(word), Kind::Word(_) | Kind::Quoted(_) | Kind::Variable(_))
                    if reader.starts_term(1) && !reader.is_word(1, ":-") =>
                {
                    word.clone()
                }
                _ => return parser.clause_or_rule(reader, section, doc, false),
            };
            match &*keyword {
                "type" => parser.enumeration(reader, doc),
                "pred" | "constraint" => {
                    reader.bump();
                    let trees = reader.members()?;
                    parser.stop(reader)?;
                    let spec = &mut parser.out.spec;
                    let list = if &*keyword == "pred" {
                        &mut spec.signatures
                    } else {
                        &mut spec.constraints
                    };
                    list.extend(
                        trees.into_iter().map(|tree| Declaration { tree, doc: doc.clone() }),
                    );
                    Ok(())
                }
                _ => {
                    let trusted = section == Section::Rules && reader.eat_word("trusted");
                    parser.clause_or_rule(reader, section, doc, trusted)
                }
            }
        });
    }

    /// Runs `read`, and after an error moves past the sentence that it began.
    fn recovering(
        &mut self,
        reader: &mut Reader,
        read: impl FnOnce(&mut Self, &mut Reader) -> Attempt<()>,
    ) {
        let start = reader.at;
        let result = read(self, reader);
        if self.recover(result).is_some() {
            return;
        }
        reader.at = start;
        let mut braces = 0_usize;
        while !reader.eat(&Kind::Stop) {
            match reader.peek() {
                Kind::End => return,
                Kind::Open(Bracket::Curly) => braces += 1,
                Kind::Close(Bracket::Curly) if reader.dialect == Dialect::Spec => {
                    let Some(fewer) = braces.checked_sub(1) else { return };
                    braces = fewer;
                }
                Kind::Word(name) | Kind::Quoted(name) => {
                    self.out.spec.damage.names.insert(name.clone());
                }
                _ => {}
            }
            reader.bump();
        }
    }

    fn stopped_term(&mut self, reader: &mut Reader) -> Attempt<Tree> {
        let tree = reader.term(SENTENCE)?;
        self.stop(reader).map(|()| tree)
    }

    /// The full stop. Where it alone seems to be missing, the sentence still counts.
    fn stop(&mut self, reader: &mut Reader) -> Attempt<()> {
        let help = match reader.peek() {
            Kind::Stop => return reader.expect(&Kind::Stop),
            Kind::End => "end the sentence with `.`",
            Kind::Close(Bracket::Curly) if reader.dialect == Dialect::Spec => {
                "end the sentence with `.`"
            }
            Kind::Word(word) if word.starts_with(char::is_alphabetic) => {
                "end the sentence with `.`, or put `,` before its next goal"
            }
            Kind::Open(Bracket::Round) => {
                let error =
                    Diagnostic::error(reader.span(), "expected an operator or `.`, found `(`");
                return fail(error.help("no space may come between a name and its arguments"));
            }
            _ => return reader.expected("an operator, `,` or `.`"),
        };
        self.report(
            Diagnostic::error(reader.previous_span(), "missing full stop after this").help(help),
        );
        Ok(())
    }

    /// `type colour = red | green.`
    fn enumeration(&mut self, reader: &mut Reader, doc: Option<String>) -> Attempt<()> {
        let annotations = Annotations { doc, ..take_annotations(reader) };
        reader.bump();
        let name = reader.term(0)?;
        let existing =
            reader.eat_word("as").then(|| reader.path("the path of a Rust enum")).transpose()?;
        reader.expect(&Kind::Word("=".into()))?;
        let mut values = Vec::new();
        while values.is_empty() || *reader.peek() == Kind::Bar {
            let mut annotations = take_annotations(reader);
            if reader.eat(&Kind::Bar) {
                let later = take_annotations(reader);
                annotations.doc = later.doc.or(annotations.doc);
                annotations.attributes.extend(later.attributes);
            }
            values.push((reader.term(0)?, annotations));
        }
        if *reader.peek() == Kind::Comma || reader.is_word(0, ";") {
            return reader.expected("`|` between the values");
        }
        self.stop(reader)?;
        self.out.spec.enumerations.push(Enumeration { name, values, annotations, existing });
        Ok(())
    }

    fn clause_or_rule(
        &mut self,
        reader: &mut Reader,
        section: Section,
        doc: Option<String>,
        trusted: bool,
    ) -> Attempt<()> {
        let tree = self.stopped_term(reader)?;
        let (message, help) = match (section, rule::is_rule(&tree)) {
            _ if matches!(tree.operation(), Some((":-" | "?-", [_]))) => {
                ("a directive belongs in a Prolog file", "remove it, or `include` a `.pl` file")
            }
            (Section::Program, false) => {
                self.clause(tree, Dialect::Spec, doc);
                return Ok(());
            }
            (Section::Rules | Section::Expect, true) => {
                self.rule(tree, Dialect::Spec, section, trusted);
                return Ok(());
            }
            (Section::Program, true) => {
                ("this is a rule, not a clause", "move it to `rules { ... }`")
            }
            (Section::Rules | Section::Expect, false) => {
                ("this is not a rule", "a rule has `<=>` or `==>`; clauses go in `program { ... }`")
            }
        };
        self.report(Diagnostic::error(tree.span, message).help(help));
        self.out.spec.damage.note(&tree);
        Ok(())
    }

    fn clause(&mut self, tree: Tree, dialect: Dialect, doc: Option<String>) {
        let span = tree.span;
        let (head, body) = tree.split(":-").map_or_else(|fact| (fact, None), |(h, b)| (h, Some(b)));
        self.out.spec.clauses.push(Clause {
            head,
            body,
            written: Written::AsItIs,
            dialect,
            serves_rules: false,
            doc,
            span,
        });
    }

    fn rule(&mut self, tree: Tree, dialect: Dialect, section: Section, trusted: bool) {
        let rule = rule::read(tree, dialect, trusted, &mut self.out.diagnostics);
        let rule = self.recover(rule);
        let spec = &mut self.out.spec;
        if section == Section::Expect { &mut spec.expectations } else { &mut spec.rules }
            .extend(rule);
    }
}
