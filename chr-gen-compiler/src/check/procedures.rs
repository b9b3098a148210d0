//! Procedural helpers. The clauses of each become the branches of one rule's body.

use std::collections::BTreeSet;

use super::Checker;
use super::control::Context;
use super::rules::RuleReader;
use super::scope::{SPARE_NAMES, name_all};
use crate::diagnostic::Attempt;
use crate::logic::{Call, Name, PredId, Primitive, Term};
use crate::program::{Chr, Definition, Goal, Head, Origin, Predicate, Provenance, Role, Sort};
use crate::source::Dialect;
use crate::syntax::{Helper, HelperKind, Shape};

fn key(helper: &Helper) -> (bool, &str, usize) {
    (helper.kind == HelperKind::Library, &helper.name, helper.arity)
}

impl<'a> Checker<'a> {
    pub(super) fn declare_helper(&mut self, helper: &'a Helper) -> Attempt<()> {
        let (sorts, span) = (vec![Sort::Term; helper.arity], helper.clauses[0].head.name_span());
        let is_own = helper.kind == HelperKind::Own;
        let predicate = Predicate {
            auxiliary: !is_own,
            provenance: if is_own { Provenance::Own } else { Provenance::Hidden },
            parameters: parameter_names(helper),
            ..Predicate::new(helper.name.clone(), sorts, Definition::Helper, span)
        };
        let logical = self.find(&helper.name, helper.arity);
        let pred = self.add_predicate(predicate)?;
        self.helpers.insert(key(helper), pred);
        if let (Some(logical), HelperKind::Copy | HelperKind::Substitute) = (logical, helper.kind) {
            self.program.predicates[logical.index()].in_order = Some(pred);
            self.notes[logical.index()].is_substituted = helper.kind == HelperKind::Substitute;
        }
        Ok(())
    }

    pub(super) fn procedures(&mut self) {
        for helper in &self.spec.helpers {
            let Some(&pred) = self.helpers.get(&key(helper)) else { continue };
            let rule = self.procedure(pred, helper);
            let rule = self.recover(rule);
            self.program.helpers.extend(rule);
        }
    }

    fn procedure(&mut self, pred: PredId, helper: &'a Helper) -> Attempt<Chr> {
        let mut reader = RuleReader::new(self, Dialect::Prolog, false);
        let is_library = helper.kind == HelperKind::Library;
        reader.context =
            Context { is_helper: true, is_library, is_ordered: true, ..Context::default() };
        let args = Vec::from_iter((0..helper.arity).map(|_| reader.scope.fresh()));
        let mut branches = Vec::new();
        for clause in &helper.clauses {
            reader.scope.set_met(&BTreeSet::new());
            reader.goals = 0;
            let patterns = reader.scope.terms(clause.head.functor().map_or(&[], |it| it.1));
            let patterns = patterns.map_err(|fault| reader.faults.push(fault)).unwrap_or_default();
            let head = Goal::Head(args.iter().copied().zip(patterns).collect());
            branches.push([vec![head], reader.sequence(&Vec::from_iter(&clause.body))].concat());
        }
        let RuleReader { scope, operands, barrier, faults, .. } = reader;
        // The logical reading of a copy has reported its faults.
        let is_copy = matches!(helper.kind, HelperKind::Copy | HelperKind::Substitute);
        let is_broken = self
            .find(&helper.name, helper.arity)
            .is_some_and(|it| self.notes[it.index()].is_broken);
        self.report_all(if is_copy && is_broken { Vec::new() } else { faults })?;
        for clause in helper.clauses.iter().filter(|_| helper.kind == HelperKind::Own) {
            self.warn_of_singletons([&clause.head].into_iter().chain(&clause.body));
        }
        let call = Call { pred, args: args.into_iter().map(Term::Var).collect() };
        let is_plain = branches.len() == 1 && barrier.is_none();
        Ok(Chr {
            name: None,
            variables: name_all(&scope.names, SPARE_NAMES),
            heads: vec![Head { call, role: Role::Removed, passive: false }],
            guard: Vec::new(),
            body: if is_plain { branches.concat() } else { vec![Goal::Choice(barrier, branches)] },
            origin: Origin::Unchecked,
            operands,
        })
    }

    /// Whether a call of a predicate in a guard could put a constraint in the store.
    pub(super) fn posts(&self, pred: PredId) -> bool {
        let (mut due, mut seen) = (vec![pred], BTreeSet::from([pred]));
        while let Some(next) = due.pop() {
            let predicate = self.program.predicate(next);
            if !predicate.is_helper() && (next != pred || !predicate.is_defined()) {
                return true;
            }
            let own = self.program.helpers.iter().filter(|it| it.heads[0].call.pred == next);
            for goal in own.flat_map(Chr::goals) {
                match goal {
                    Goal::Call(call) => due.extend(seen.insert(call.pred).then_some(call.pred)),
                    Goal::Post(primitive) if !matches!(primitive, Primitive::Eq(..)) => {
                        return true;
                    }
                    _ => {}
                }
            }
        }
        false
    }
}

/// For each argument, the first name that a head has for it and for no earlier one.
fn parameter_names(helper: &Helper) -> Vec<Option<Name>> {
    let mut names = Vec::new();
    for at in 0..helper.arity {
        let mut written =
            helper.clauses.iter().filter_map(|clause| match &clause.head.functor()?.1[at].shape {
                Shape::Variable(name) if !name.starts_with('_') => Some(name.clone()),
                _ => None,
            });
        names.push(written.find(|name| !names.contains(&Some(name.clone()))));
    }
    names
}
