//! The calls that the rules of Prolog files make to clauses, read before the clauses have sorts.

use std::collections::BTreeMap;

use super::Checker;
use super::values::Values;
use crate::logic::Call;
use crate::program::Sort;
use crate::source::Dialect;
use crate::syntax::Form;

pub struct HelperCall {
    pub call: Call,
    /// What the rule guarantees of each argument.
    pub values: Vec<Values>,
}

impl Checker<'_> {
    pub(super) fn helper_calls(&self) -> Vec<HelperCall> {
        let mut found = Vec::new();
        for rule in self.spec.rules.iter().filter(|rule| rule.dialect != Dialect::Spec) {
            let mut scope = self.scope(rule.dialect);
            let (mut sorts, mut calls) = (BTreeMap::new(), Vec::new());
            for form in self.forms(rule.heads.iter().map(|head| &head.tree)) {
                let Form::Call(pred, args) = form else { continue };
                let declared = args.iter().zip(&self.program.predicate(pred).sorts);
                let sorted = declared.filter(|(_, sort)| **sort != Sort::Term);
                sorts.extend(sorted.filter_map(|(arg, &sort)| Some((scope.variable(arg)?, sort))));
            }
            for form in self.forms(rule.guard.iter().chain([&rule.body])) {
                match form {
                    Form::Is(left, _) => sorts.extend(scope.variable(left).zip(Some(Sort::Int))),
                    Form::Call(pred, args) if self.program.predicate(pred).is_defined() => {
                        calls.extend(scope.terms(args).ok().map(|args| Call { pred, args }));
                    }
                    _ => {}
                }
            }
            let mut variables = vec![Values::open(); scope.names.len()];
            for (var, sort) in sorts {
                variables[var.index()] = Values::of_sort(sort, &self.program);
            }
            found.extend(calls.into_iter().map(|call| {
                let values = call.args.iter().map(|arg| Values::of_term(arg, &variables)).collect();
                HelperCall { call, values }
            }));
        }
        found
    }
}
