//! Mining tasks: bases and their candidates.

use std::collections::BTreeSet;

use super::clash::Sorts;
use super::formula::{Conjunction, Literal};
use super::scope::{SPARE_NAMES, Scope, name_all};
use super::{Checker, limit_goals};
use crate::diagnostic::{Attempt, Diagnostic, Failure, Span, fail};
use crate::limits;
use crate::logic::{Call, Constraint, Name, PredId, Primitive, Term, VarId};
use crate::program::{Candidates, Program, Task};
use crate::source::Dialect;
use crate::syntax::{self, Shape, Tree};

impl<'a> Checker<'a> {
    pub(super) fn tasks(&mut self) {
        for task in &self.spec.tasks {
            let task = self.task(task);
            let task = self.recover(task);
            self.program.tasks.extend(task);
        }
        let is_task = |pred: &PredId| {
            let notes = &self.notes[pred.index()];
            notes.is_mined.unwrap_or(self.spec.tasks.is_empty()) && !notes.is_helper
        };
        let implicit = self
            .program
            .pred_ids()
            .filter(is_task)
            .filter_map(|it| implicit_task(&self.program, it));
        let implicit: Vec<Task> = implicit.collect();
        self.program.tasks.extend(implicit);
    }

    fn task(&mut self, task: &'a syntax::Task) -> Attempt<Task> {
        let mut scope = self.scope(Dialect::Spec);
        let base = self.base(task, &mut scope)?;
        let bound = scope.names.len();
        let (written, span) = match &task.candidates {
            Some(candidates) => ([&candidates.lhs[..], &candidates.rhs[..]], candidates.span),
            None => ([&[][..]; 2], task.span),
        };
        let [lhs, rhs] = written.map(|side| self.side(side, &mut scope));
        let (lhs, rhs) = (lhs?, rhs?);
        let mut sorts = Sorts::new(&self.program, &self.notes, &scope.names);
        self.diagnostics.extend(sorts.admit(base.iter()));
        let mut introduced = BTreeSet::new();
        for (_, candidate) in lhs.iter().chain(&rhs) {
            self.diagnostics.extend(sorts.clone().admit([candidate].into_iter()));
            each_local(&candidate.constraint, &mut |var| _ = introduced.insert(var));
        }
        for (tree, _) in lhs.iter().chain(&rhs) {
            tree.walk(&mut |tree| {
                if let (Shape::Variable(name), Some(var)) = (&tree.shape, scope.known(tree))
                    && var.index() >= bound
                    && !introduced.contains(&var)
                {
                    self.diagnostics.push(unbound(name, tree.span, &scope.names[..bound]));
                }
            });
        }
        let side = |listed: Vec<(_, Literal)>, written: &[Tree]| Candidates {
            listed: listed.into_iter().map(|(_, literal)| literal.constraint).collect(),
            auto: task.candidates.is_none() || written.iter().any(is_auto),
            span,
        };
        Ok(Task {
            variables: name_all(&scope.names, SPARE_NAMES),
            base: base.into_iter().map(|literal| (literal.constraint, literal.span)).collect(),
            lhs: side(lhs, written[0]),
            rhs: side(rhs, written[1]),
            is_implicit: false,
            span: task.span,
        })
    }

    fn base(&mut self, task: &'a syntax::Task, scope: &mut Scope<'a>) -> Attempt<Vec<Literal>> {
        let (mut base, mut is_whole) = (Vec::new(), true);
        for goal in &task.base {
            let literals = Conjunction::literals(self, scope, goal);
            is_whole &= self.recover(literals).map(|literals| base.extend(literals)).is_some();
        }
        if !is_whole {
            return Err(Failure::REPORTED);
        }
        limit_goals(base.len(), task.span)?;
        let calls = base.iter().filter(|literal| literal.constraint.as_call().is_some()).count();
        if calls > limits::HEADS {
            let message = format!("this base has more calls than the limit of {}", limits::HEADS);
            return fail(
                Diagnostic::error(task.span, message)
                    .help("each is a head of every rule: define a predicate for some of them"),
            );
        }
        if calls == 0 {
            let error = Diagnostic::error(task.span, "this base calls no predicate");
            return fail(
                error.help("name the constraint to mine rules for, as in `base { p(X, Y) }`"),
            );
        }
        Ok(base)
    }

    /// The candidates of one side, each with its text. The faulty ones are reported and left out.
    fn side(
        &mut self,
        written: &'a [Tree],
        scope: &mut Scope<'a>,
    ) -> Attempt<Vec<(&'a Tree, Literal)>> {
        if let Some(excess) = written.get(limits::CANDIDATES) {
            let message =
                format!("there are more candidates than the limit of {}", limits::CANDIDATES);
            return fail(
                Diagnostic::error(excess.span, message)
                    .help("list fewer, or write `candidates auto`"),
            );
        }
        let mut candidates = Vec::new();
        for tree in written.iter().filter(|tree| !is_auto(tree)) {
            let literal = Conjunction::literals(self, scope, tree).and_then(|literals| {
                <[Literal; 1]>::try_from(literals).or_else(|_| {
                    let error = Diagnostic::error(tree.span, "a candidate is a single constraint");
                    fail(error.help("list its parts one by one, or define a predicate for it"))
                })
            });
            scope.lifted.clear();
            candidates.extend(self.recover(literal).map(|[literal]| (tree, literal)));
        }
        Ok(candidates)
    }
}

/// The task that a predicate is when no `base` names it.
pub fn implicit_task(program: &Program, pred: PredId) -> Option<Task> {
    let predicate = program.predicate(pred);
    let span = predicate.clauses().filter(|_| !predicate.auxiliary)?.first()?.span;
    let spare = if predicate.arity() <= 3 { "XYZ" } else { SPARE_NAMES };
    let call = Call { pred, args: Term::variables(predicate.arity()) };
    let (variables, base) =
        (name_all(&predicate.parameters, spare), vec![(Constraint::Call(call), span)]);
    Some(Task { variables, base, lhs: auto(span), rhs: auto(span), is_implicit: true, span })
}

fn auto(span: Span) -> Candidates {
    Candidates { listed: Vec::new(), auto: true, span }
}

fn is_auto(candidate: &Tree) -> bool {
    candidate.atom() == Some("auto")
}

/// Visits the variables that a candidate may bring in: those of a pattern or of a call.
fn each_local(candidate: &Constraint, visit: &mut dyn FnMut(VarId)) {
    match candidate {
        Constraint::Call(call) => call.each_var(visit),
        Constraint::Primitive(Primitive::Eq(left, right) | Primitive::Ne(left, right)) => {
            let patterns =
                [left, right].into_iter().filter(|side| matches!(side, Term::Compound(..)));
            patterns.for_each(|pattern| pattern.each_var(visit));
        }
        Constraint::Primitive(_) => {}
    }
}

fn unbound(name: &str, span: Span, base: &[Option<Name>]) -> Diagnostic {
    let names: Vec<_> = base.iter().flatten().map(|name| format!("`{name}`")).collect();
    let error = Diagnostic::error(span, format!("nothing binds `{name}` in this candidate"));
    match &names[..] {
        [] => error.help("a candidate speaks of the variables of its base, which names none"),
        _ => error.help(format!("the variables of the base are {}", names.join(", "))),
    }
}
