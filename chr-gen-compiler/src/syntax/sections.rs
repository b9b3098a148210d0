//! The sections of the macro and of `.chrgen` files.

use super::operators::ARGUMENT;
use super::reader::Reader;
use super::sentences::Section;
use super::terms::is_identifier;
use super::token::{Attribute, Bracket, Kind};
use super::{Candidates, Folder, Header, Parser, Task, Tree, take_doc};
use crate::diagnostic::{Attempt, Diagnostic, Span, fail};

const SECTIONS: [&str; 9] =
    ["program", "base", "candidates", "rules", "expect", "options", "include", "use", "state"];
const OPEN: Kind = Kind::Open(Bracket::Curly);
const CLOSE: Kind = Kind::Close(Bracket::Curly);

/// What a `candidates` section would belong to.
#[derive(Clone, Copy)]
enum Owner {
    Nothing,
    Task(usize),
    BrokenTask,
}

impl Parser {
    pub(super) fn sections(&mut self, reader: &mut Reader, folder: &Folder) {
        let mut owner = Owner::Nothing;
        while *reader.peek() != Kind::End {
            let start = reader.at;
            let section = self.section(reader, folder, &mut owner);
            if self.recover(section).is_none() {
                reader.at = start;
                let defines =
                    !["base", "candidates", "options"].iter().any(|s| reader.is_word(0, s));
                self.out.spec.damage.unbounded |= defines;
                skip_section(reader);
            } else if !reader.eat_word(";") && *reader.peek() != Kind::End {
                let error =
                    Diagnostic::error(reader.previous_span(), "expected `;` after this section");
                self.report(error.help("sections end with `;`"));
                reader.eat(&Kind::Comma);
                reader.eat(&Kind::Stop);
            }
        }
    }

    fn section(&mut self, reader: &mut Reader, folder: &Folder, owner: &mut Owner) -> Attempt<()> {
        let span = reader.span();
        let Kind::Word(keyword) = reader.peek().clone() else {
            return reader.expected("a section");
        };
        if matches!(&*keyword, "pub" | "mod") {
            return self.header(reader);
        }
        reader.bump();
        match &*keyword {
            "program" => self.block(reader, Section::Program),
            "rules" => self.block(reader, Section::Rules),
            "expect" => self.block(reader, Section::Expect),
            "options" => list(reader).map(|options| self.out.spec.options.extend(options)),
            "use" => list(reader).map(|names| self.out.spec.uses.extend(names)),
            "state" => match self.out.spec.state.replace(reader.path("the path of a Rust type")?) {
                Some(_) => fail(
                    Diagnostic::error(span, "this spec has a `state` already")
                        .help("put both in one struct"),
                ),
                None => Ok(()),
            },
            "base" => {
                *owner = Owner::BrokenTask;
                let base = list(reader)?;
                *owner = Owner::Task(self.out.spec.tasks.len());
                self.out.spec.tasks.push(Task { base, candidates: None, span: reader.since(span) });
                Ok(())
            }
            "candidates" => self.candidates(reader, span, *owner),
            "include" => {
                let Kind::Quoted(name) = reader.peek().clone() else {
                    return reader.expected("a path in quotes");
                };
                self.include(&name, reader.span(), folder);
                reader.bump();
                Ok(())
            }
            _ => {
                let error = Diagnostic::error(span, format!("unknown section `{keyword}`"));
                fail(match reader.peek() {
                    Kind::Open(Bracket::Round) => error.help("clauses go inside `program { ... }`"),
                    _ => error
                        .help(format!("the sections are `{}`", SECTIONS.join("`, `")))
                        .suggest(&keyword, SECTIONS),
                })
            }
        }
    }

    /// The `mod` line. That of an included file is ignored, so the file can also stand alone.
    fn header(&mut self, reader: &mut Reader) -> Attempt<()> {
        let start = reader.at;
        let visibility = visibility(reader)?;
        if !reader.eat_word("mod") {
            return reader.expected("`mod`");
        }
        let name = match reader.peek() {
            Kind::Word(name) | Kind::Variable(name)
                if is_identifier(name)
                    && !matches!(&**name, "self" | "Self" | "super" | "crate") =>
            {
                name.clone()
            }
            _ => return reader.expected("the module's name"),
        };
        let span = reader.span();
        reader.bump();
        let doc = take_doc(reader, start);
        let attributes = reader.attributes.remove(&start).into_iter().flatten();
        let attributes = attributes.filter_map(|attribute| match attribute {
            Attribute::Rust(tokens, _) => Some(tokens),
            Attribute::Doc(_) => None,
        });
        let header =
            Header { doc, attributes: attributes.collect(), visibility, name, span: Some(span) };
        match self.out.spec.header.span {
            _ if self.depth > 1 => {}
            None => self.out.spec.header = header,
            Some(_) => {
                let error = Diagnostic::error(span, "this spec has a `mod` line already");
                self.report(error.help("each solver needs a `chr_solver!` of its own"));
            }
        }
        Ok(())
    }

    fn block(&mut self, reader: &mut Reader, section: Section) -> Attempt<()> {
        let open = reader.span();
        reader.expect(&OPEN)?;
        while !reader.eat(&CLOSE) {
            if *reader.peek() == Kind::End {
                return fail(Diagnostic::error(open, "this `{` is never closed"));
            }
            self.sentence(reader, section);
        }
        Ok(())
    }

    fn candidates(&mut self, reader: &mut Reader, start: Span, owner: Owner) -> Attempt<()> {
        let is_auto = reader.is_word(0, "auto");
        let (lhs, rhs) = if is_auto {
            let auto = vec![reader.term(0)?];
            (auto.clone(), auto)
        } else if reader.is_word(2, ":") {
            sides(reader)?
        } else {
            list(reader).map(|both| (both.clone(), both))?
        };
        let candidates = Candidates { lhs, rhs, span: reader.since(start) };
        match owner {
            Owner::Task(task) => {
                if self.out.spec.tasks[task].candidates.replace(candidates).is_some() {
                    let error = Diagnostic::error(start, "this task has its candidates already");
                    self.report(error.help("join the two lists, or start a task with `base`"));
                }
            }
            Owner::Nothing if !is_auto => {
                let error = Diagnostic::error(start, "these candidates follow no `base`");
                self.report(error.help("put `base { ... }` before them, to name their variables"));
            }
            Owner::Nothing | Owner::BrokenTask => {}
        }
        Ok(())
    }
}

fn visibility(reader: &mut Reader) -> Attempt<String> {
    if !reader.eat_word("pub") {
        return Ok(String::new());
    }
    if !reader.eat(&Kind::Open(Bracket::Round)) {
        return Ok("pub".to_owned());
    }
    let mut scope = if reader.eat_word("in") { "in " } else { "" }.to_owned();
    loop {
        match reader.peek() {
            Kind::Word(name) | Kind::Variable(name) if is_identifier(name) => scope += name,
            _ => return reader.expected("a module path"),
        }
        reader.bump();
        if !reader.eat_word("::") {
            return reader.expect(&Kind::Close(Bracket::Round)).map(|()| format!("pub({scope})"));
        }
        scope += "::";
    }
}

/// `{ a, b }`.
fn list(reader: &mut Reader) -> Attempt<Vec<Tree>> {
    reader.expect(&OPEN)?;
    let members = reader.members()?;
    reader.eat(&Kind::Stop);
    reader.close(Bracket::Curly).map(|()| members)
}

/// `{ lhs: a, b; rhs: c }`.
fn sides(reader: &mut Reader) -> Attempt<(Vec<Tree>, Vec<Tree>)> {
    let (mut lhs, mut rhs) = (Vec::new(), Vec::new());
    reader.expect(&OPEN)?;
    while !reader.eat(&CLOSE) {
        let side = match () {
            () if reader.is_word(1, ":") && reader.eat_word("lhs") => &mut lhs,
            () if reader.is_word(1, ":") && reader.eat_word("rhs") => &mut rhs,
            () => return reader.expected("`lhs:` or `rhs:`"),
        };
        reader.bump();
        while !reader.eat_word(";") && *reader.peek() != CLOSE {
            side.push(reader.term(ARGUMENT)?);
            if !reader.eat(&Kind::Comma) && !reader.is_word(0, ";") && *reader.peek() != CLOSE {
                return reader.expected("`,`, `;` or `}`");
            }
        }
    }
    Ok((lhs, rhs))
}

/// Moves past the section that starts at the next token.
fn skip_section(reader: &mut Reader) {
    let mut depth = 0_usize;
    loop {
        match reader.peek() {
            Kind::End => return,
            Kind::Open(Bracket::Curly) => depth += 1,
            Kind::Close(Bracket::Curly) => depth = depth.saturating_sub(1),
            _ => {}
        }
        reader.bump();
        let starts_section = SECTIONS.iter().any(|section| reader.is_word(0, section))
            && matches!(reader.ahead(1).kind, OPEN | Kind::Quoted(_));
        if depth == 0 && (starts_section || reader.eat_word(";")) {
            return;
        }
    }
}
