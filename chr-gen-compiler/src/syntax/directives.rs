//! The directives of `.pl` and `.chr` files.

use std::path::Path;

use super::operators::{DISJUNCTION, Fixity, Operator, SENTENCE};
use super::reader::Reader;
use super::{Declaration, Enumeration, Folder, Parser, Shape, Tree};
use crate::diagnostic::{Attempt, Diagnostic, fail};
use crate::logic::NIL;
use crate::program::Annotations;
use crate::source::Dialect;

/// A directive that runs a goal. A CHR file may have them, and they are skipped.
pub(super) struct Command {
    pub name: String,
    pub error: Diagnostic,
}

impl Parser {
    pub(super) fn directive(
        &mut self,
        tree: &Tree,
        reader: &mut Reader,
        folder: &Folder,
    ) -> Attempt<()> {
        if let Shape::List(files, None) = &tree.shape {
            return files.iter().try_for_each(|file| self.load(file, reader, folder));
        }
        let Some((name, args)) = tree.functor() else {
            return fail(Diagnostic::error(tree.span, "expected a directive"));
        };
        match (name, args) {
            ("op", [priority, kind, names]) => operator(reader, priority, kind, names)?,
            ("module", [_, exports]) => {
                for export in exports.elements() {
                    if let Some(("op", [priority, kind, names])) = export.functor() {
                        operator(reader, priority, kind, names)?;
                    }
                }
            }
            ("use_module" | "ensure_loaded" | "include" | "consult", [files, ..]) => {
                files.elements().iter().try_for_each(|file| self.load(file, reader, folder))?;
            }
            ("chr_constraint" | "constraints", [list]) => {
                let declare = |tree: &Tree| Declaration { tree: tree.clone(), doc: None };
                self.out.spec.constraints.extend(list.conjuncts().into_iter().map(declare));
            }
            ("chr_type", [definition]) => self.chr_type(definition)?,
            ("chr_option", [option, _]) => {
                if !matches!(
                    option.atom(),
                    Some(
                        "debug"
                            | "optimize"
                            | "check_guard_bindings"
                            | "line_numbers"
                            | "toplevel_show_store"
                            | "mode"
                            | "type_declaration"
                            | "type_definition"
                            | "verbosity"
                    )
                ) {
                    let name = option.functor().map_or("_", |(name, _)| name);
                    let message = format!("the `chr_option` `{name}` is not supported");
                    return fail(Diagnostic::error(option.span, message).help("remove it"));
                }
            }
            ("table", [tables]) => {
                check_tables(tables)?;
                self.out.spec.tabled.extend(tables.conjuncts().into_iter().cloned());
            }
            // None of these changes what the clauses mean.
            (
                "discontiguous" | "dynamic" | "multifile" | "public" | "style_check" | "encoding"
                | "handler" | "rules",
                [_],
            )
            | ("set_prolog_flag", [_, _]) => {}
            _ => {
                let message = format!("the directive `{name}/{}` is not supported", args.len());
                let help = "a spec only defines constraints and runs nothing; remove it";
                let error = Diagnostic::error(tree.span, message).help(help);
                if matches!(name, "if" | "elif" | "else" | "endif" | "chr_preprocessor") {
                    return fail(error);
                }
                self.commands.push(Command { name: format!(":- {name}/{}", args.len()), error });
            }
        }
        Ok(())
    }

    /// Includes a file of the user's. What a library offers is there without being asked for.
    /// The two files share their operators.
    fn load(&mut self, file: &Tree, reader: &mut Reader, folder: &Folder) -> Attempt<()> {
        if let Some((_, [_])) = file.functor() {
            return Ok(());
        }
        let name = path(file)
            .ok_or_else(|| Diagnostic::error(file.span, "expected a path in single quotes"))?;
        let names = [format!("{name}.pl"), format!("{name}.chr"), name];
        let found = names.iter().find(|it| folder.path.join(it).is_file());
        let named = &names[if Dialect::of(Path::new(&names[2])).is_some() { 2 } else { 0 }];
        self.operators = Some(std::mem::take(&mut reader.operators));
        self.include(found.unwrap_or(named), file.span, folder);
        reader.operators = self.operators.take().unwrap_or_default();
        Ok(())
    }

    fn chr_type(&mut self, definition: &Tree) -> Attempt<()> {
        let spec = &mut self.out.spec;
        let (name, renamed) = match definition.operation() {
            Some(("==", [name, other])) => (name, Some(other.clone())),
            Some(("--->", [name, cases])) => {
                let values = match &cases.shape {
                    Shape::Any(cases) => cases.clone(),
                    _ => vec![cases.clone()],
                };
                let is_plain = |tree: &Tree| tree.atom().is_some_and(|atom| atom != NIL);
                if is_plain(name) && values.iter().all(is_plain) {
                    spec.enumerations.push(Enumeration {
                        name: name.clone(),
                        values: values.into_iter().map(|it| (it, Annotations::default())).collect(),
                        annotations: Annotations::default(),
                        existing: None,
                    });
                    return Ok(());
                }
                (name, None)
            }
            _ => (definition, None),
        };
        let Some((name, _)) = name.functor() else {
            return fail(Diagnostic::error(name.span, "expected the name of a type"));
        };
        spec.chr_types.push((name.into(), renamed));
        Ok(())
    }
}

/// `name` or `folder/name`.
fn path(file: &Tree) -> Option<String> {
    match file.functor()? {
        (name, []) => Some(name.into()),
        ("/", [folder, name]) => Some(format!("{}/{}", path(folder)?, path(name)?)),
        _ => None,
    }
}

/// Every predicate is tabled anyway, but modes such as `min` would drop answers.
fn check_tables(tables: &Tree) -> Attempt<()> {
    for table in tables.conjuncts() {
        if let Shape::Compound(_, modes) = &table.shape
            && modes.iter().any(|mode| !matches!(mode.shape, Shape::Variable(_)))
        {
            let error = Diagnostic::error(table.span, "tabling with modes is not supported");
            return fail(error.help("a predicate means all of its answers; write `name/arity`"));
        }
    }
    Ok(())
}

fn operator(reader: &mut Reader, priority: &Tree, kind: &Tree, names: &Tree) -> Attempt<()> {
    let number =
        if let Shape::Int(number) = priority.shape { number.try_into().ok() } else { None };
    let Some(number) = number.filter(|&number| number <= SENTENCE) else {
        return fail(Diagnostic::error(priority.span, "expected a priority from 0 to 1200"));
    };
    let notation = kind.atom().unwrap_or_default();
    let Some(fixity) = Fixity::of(notation) else {
        return fail(Diagnostic::error(kind.span, "expected a kind of operator, such as `xfx`"));
    };
    for name in names.elements() {
        let name = name.unqualified();
        if name.atom() == Some("|") && number >= DISJUNCTION {
            continue;
        }
        let Some(name) = name.atom().filter(|name| !matches!(*name, "," | ";" | "|" | "not in"))
        else {
            return fail(Diagnostic::error(name.span, "this cannot be declared an operator"));
        };
        reader.operators.declare(fixity, name.into(), Operator::new(number, notation));
    }
    Ok(())
}
