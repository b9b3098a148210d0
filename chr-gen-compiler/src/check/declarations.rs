//! The names of a spec: enumerations, predicates and constraints.

use std::collections::BTreeSet;

use super::{Checker, Notes, indicator};
use crate::diagnostic::{Attempt, Diagnostic, Failure, Span, fail, nearest};
use crate::limits;
use crate::logic::{Name, PredId};
use crate::print::atom;
use crate::program::{Definition, Demand, EnumId, Enumeration, Mode, Predicate, Sort};
use crate::source::Dialect;
use crate::syntax::{self, Declaration, HelperKind, Shape, Tree};

/// What the type `any` asks of an argument.
const ANY: (Sort, Demand) = (Sort::Term, Demand::Nothing);

impl<'a> Checker<'a> {
    pub(super) fn declarations(&mut self) {
        let spec = self.spec;
        self.program.state.clone_from(&spec.state);
        for enumeration in &spec.enumerations {
            let done = self.enumeration(enumeration);
            self.recover(done);
        }
        for declaration in &spec.constraints {
            let done = self.constraint(declaration);
            self.recover(done);
        }
        for clause in &spec.clauses {
            let done = self.clause_head(clause);
            self.recover(done);
        }
        for helper in &spec.helpers {
            let done = self.declare_helper(helper);
            self.recover(done);
        }
        for provided in &spec.provided {
            if let Some(pred) = self.find(&provided.name, provided.arity) {
                let predicate = &mut self.program.predicates[pred.index()];
                (predicate.provenance, predicate.native) = (provided.provenance, provided.native);
                self.notes[pred.index()].is_mined = Some(provided.is_mined);
            }
        }
        for declaration in &spec.signatures {
            let done = self.signature(declaration);
            self.recover(done);
        }
    }

    pub(super) fn find(&self, name: &str, arity: usize) -> Option<PredId> {
        let namesakes = self.ids.get(name)?;
        namesakes.iter().copied().find(|&pred| self.program.predicate(pred).arity() == arity)
    }

    /// Why `name/arity` is not found.
    pub(super) fn undefined(&self, name: &str, arity: usize, span: Span) -> Failure {
        if self.spec.damage.may_hide(name) {
            return Failure::REPORTED;
        }
        let listed = |name: &str| {
            let namesakes = self.ids[name].iter().map(|&pred| indicator(&self.program, pred));
            namesakes.collect::<Vec<_>>().join(" or ")
        };
        let shown = atom(name);
        if syntax::is_in_library(name, arity) {
            let error =
                Diagnostic::error(span, format!("no predicate `{shown}/{arity}` in this program"));
            return error
                .help(format!("the library has it: add the section `use {{ {shown} }}`"))
                .into();
        }
        if self.ids.contains_key(name) {
            let arguments = if arity == 1 { "argument" } else { "arguments" };
            let message = format!(
                "`{shown}` has {arity} {arguments} here, but is defined as {}",
                listed(name)
            );
            return Diagnostic::error(span, message).into();
        }
        let message = format!("no predicate `{shown}/{arity}` in this program");
        // Suggestions cost a pass over all names, so they stop where reports do.
        let is_shown = self.diagnostics.len() < limits::DIAGNOSTICS;
        match nearest(name, self.ids.keys().map(|name| &**name).filter(|_| is_shown)) {
            Some(near) => {
                Diagnostic::error(span, format!("{message}; did you mean {}?", listed(near)))
            }
            None => Diagnostic::error(span, message)
                .help("define it by clauses, or declare it as a constraint"),
        }
        .into()
    }

    pub(super) fn add_predicate(&mut self, predicate: Predicate) -> Attempt<PredId> {
        limit_definitions(self.program.predicates.len(), "predicates", predicate.span)?;
        let id = PredId(self.program.predicates.len() as u32);
        if !(predicate.is_helper() && predicate.auxiliary) {
            self.ids.entry(predicate.name.clone()).or_default().push(id);
        }
        self.program.predicates.push(predicate);
        self.notes.push(Notes::default());
        Ok(id)
    }

    fn enumeration(&mut self, written: &syntax::Enumeration) -> Attempt<()> {
        let Shape::Atom(name) = &written.name.shape else {
            let error = Diagnostic::error(written.name.span, "the name of a type is an atom");
            return fail(
                error.help("start it with a small letter; its Rust enum is in camel case"),
            );
        };
        limit_definitions(self.program.enumerations.len(), "enumerations", written.name.span)?;
        if self.known_sort(name).is_some() {
            let message = format!("there is a sort named `{name}` already");
            return fail(Diagnostic::error(written.name.span, message));
        }
        let (mut values, mut variants, mut seen) = (Vec::new(), Vec::new(), BTreeSet::new());
        for (value, annotations) in &written.values {
            match &value.shape {
                Shape::Atom(name) if seen.insert(name) => {
                    values.push(name.clone());
                    variants.push(annotations.clone());
                }
                Shape::Atom(name) => {
                    let message = format!("`{}` is listed twice", atom(name));
                    self.diagnostics.push(Diagnostic::error(value.span, message));
                }
                _ => self.diagnostics.push(
                    Diagnostic::error(value.span, "the values of an enumeration are atoms")
                        .help("start it with a small letter, or put it in quotes"),
                ),
            }
        }
        let (annotations, existing) = (written.annotations.clone(), written.existing.clone());
        let has_attributes =
            variants.iter().chain([&annotations]).any(|it| !it.attributes.is_empty());
        if existing.is_some() && has_attributes {
            let error =
                Diagnostic::error(written.name.span, "an attribute has no effect on this type");
            self.diagnostics.push(error.help("put it on the Rust enum that the type stands for"));
        }
        self.program.enumerations.push(Enumeration {
            name: name.clone(),
            values,
            annotations,
            variants,
            existing,
        });
        Ok(())
    }

    fn known_sort(&self, name: &str) -> Option<Sort> {
        let position = self.program.enumerations.iter().position(|known| *known.name == *name);
        match name {
            "int" => Some(Sort::Int),
            "term" => Some(Sort::Term),
            _ => position.map(|at| Sort::Enum(EnumId(at as u32))),
        }
    }

    /// A sort, or the nearest sort to a type of SWI-Prolog's. A fault is reported and gives `term`.
    fn sort(&mut self, written: &Tree) -> (Sort, Demand) {
        let mut tree = written;
        // Bounded, since renamings may form a cycle.
        for _ in 0..=self.spec.chr_types.len().min(limits::NESTING) {
            let Some((name, args)) = tree.functor() else { break };
            let chr_type = self.spec.chr_types.iter().find(|(known, _)| **known == *name);
            match (self.known_sort(name).filter(|_| args.is_empty()), chr_type, name) {
                (Some(sort), ..) => return (sort, Demand::Nothing),
                (_, Some((_, Some(renamed))), _) if renamed.functor().is_some() => tree = renamed,
                (_, Some(_), _) | (.., "any") => return ANY,
                (.., "natural" | "dense_int") => return (Sort::Int, Demand::Natural),
                _ => break,
            }
        }
        let name = tree.functor().map_or("_", |(name, _)| name);
        if !self.spec.damage.may_hide(name) {
            let enumerations = self.program.enumerations.iter().map(|known| &*known.name);
            let error = Diagnostic::error(tree.span, format!("`{name}` is not a sort"))
                .help("a sort is `int`, `term` or a declared enumeration; there are no floats")
                .suggest(name, enumerations.chain(["int", "term"]));
            self.diagnostics.push(error);
        }
        ANY
    }

    /// `p(+int, ?)` or `p/2`.
    fn constraint(&mut self, Declaration { tree, doc }: &Declaration) -> Attempt<()> {
        let (name, (modes, (sorts, demands))) = match (tree.operation(), tree.functor()) {
            (Some(("/", [name, Tree { shape: Shape::Int(arity), .. }])), _)
                if (0..=limits::ARITY as i64).contains(arity) =>
            {
                (name.atom(), vec![(Mode::Any, ANY); *arity as usize].into_iter().unzip())
            }
            (Some(("/", _)), _) | (_, None) => (None, Default::default()),
            (_, Some((name, args))) => (Some(name), args.iter().map(|arg| self.moded(arg)).unzip()),
        };
        let Some(name) = name else {
            let help = format!(
                "write `name(+int, ?term)` or `name/2`, with at most {} arguments",
                limits::ARITY
            );
            return fail(
                Diagnostic::error(tree.span, "expected a constraint to declare").help(help),
            );
        };
        let definition = Definition::Declared(modes);
        let (span, doc) = (tree.span, doc.clone());
        let mut predicate =
            Predicate { demands, doc, ..Predicate::new(name.into(), sorts, definition, span) };
        // A type of SWI-Prolog's binds no variable, as narrowing to its one value would.
        for sort in predicate.sorts.iter_mut().filter(|_| tree.is_prolog) {
            if matches!(*sort, Sort::Enum(id) if self.program.enumeration(id).values.len() == 1) {
                *sort = Sort::Term;
            }
        }
        syntax::check_definable(name, predicate.arity(), tree, span)?;
        if let Some(earlier) = self.find(name, predicate.arity()) {
            let message = format!("{} is declared twice", indicator(&self.program, earlier));
            return fail(Diagnostic::error(span, message));
        }
        self.add_predicate(predicate).map(drop)
    }

    fn moded(&mut self, argument: &Tree) -> (Mode, (Sort, Demand)) {
        let (mode, sort) = match argument.functor() {
            Some(("+", sort @ ([] | [_]))) => (Mode::Ground, sort.first()),
            Some(("?" | "-", sort @ ([] | [_]))) => (Mode::Any, sort.first()),
            _ => (Mode::Any, Some(argument)),
        };
        (mode, sort.map_or(ANY, |sort| self.sort(sort)))
    }

    fn clause_head(&mut self, clause: &syntax::Clause) -> Attempt<()> {
        let span = clause.head.name_span();
        let Some((name, args)) = clause.head.functor() else {
            let error = Diagnostic::error(span, "this cannot be the head of a clause");
            return fail(error.help("a head is `name` or `name(Arguments)`, one for each clause"));
        };
        // The clauses of a `.pl` file with rules are tasks too, so long as all of them are logical.
        let has_procedures =
            clause.serves_rules && self.spec.helpers.iter().any(|it| it.kind == HelperKind::Own);
        let pred = match self.find(name, args.len()) {
            Some(pred) => pred,
            None => {
                syntax::check_definable(name, args.len(), &clause.head, span)?;
                let pred = self.add_predicate(defined(name.into(), args.len(), span))?;
                self.notes[pred.index()].is_helper =
                    clause.dialect == Dialect::Chr || clause.serves_rules && has_procedures;
                self.notes[pred.index()].is_broken = self.spec.damage.may_hide(name);
                pred
            }
        };
        let predicate = &mut self.program.predicates[pred.index()];
        if !predicate.is_defined() {
            let message = format!(
                "{} is a declared constraint, so it has no clauses",
                indicator(&self.program, pred)
            );
            return fail(
                Diagnostic::error(span, message).help("remove the declaration or the clause"),
            );
        }
        if predicate.doc.is_none() {
            predicate.doc.clone_from(&clause.doc);
        }
        Ok(())
    }

    fn signature(&mut self, Declaration { tree, doc }: &Declaration) -> Attempt<()> {
        let Some((name, args)) = tree.functor().filter(|_| tree.operation().is_none()) else {
            return fail(Diagnostic::error(tree.span, "expected `name(sort, ...)`"));
        };
        let sorts = args.iter().map(|arg| self.sort(arg).0).collect();
        let span = tree.name_span();
        let pred =
            self.find(name, args.len()).ok_or_else(|| self.undefined(name, args.len(), span))?;
        let predicate = &mut self.program.predicates[pred.index()];
        predicate.doc = doc.clone().or(predicate.doc.take());
        if !predicate.is_defined() || self.notes[pred.index()].stated.replace(sorts).is_some() {
            let message =
                format!("the sorts of {} are declared twice", indicator(&self.program, pred));
            return fail(Diagnostic::error(span, message));
        }
        Ok(())
    }
}

fn limit_definitions(before: usize, kind: &str, span: Span) -> Attempt<()> {
    if before < limits::DEFINITIONS {
        return Ok(());
    }
    let message = format!("this spec has more {kind} than the limit of {}", limits::DEFINITIONS);
    fail(Diagnostic::error(span, message).help("split it into several solvers"))
}

/// A predicate whose clauses and sorts are still to come.
pub fn defined(name: Name, arity: usize, span: Span) -> Predicate {
    Predicate::new(name, vec![Sort::Term; arity], Definition::Clauses(Vec::new()), span)
}
