//! Telling the spec's own goals from those that are built in.

use super::Checker;
use crate::diagnostic::{Attempt, Diagnostic, Failure};
use crate::syntax::{Form, Shape, Tree, refusal};

impl Checker<'_> {
    /// The goals within some conjunctions and disjunctions, but for the faulty ones.
    pub(super) fn forms<'t>(&self, goals: impl Iterator<Item = &'t Tree>) -> Vec<Form<'t>> {
        let within = |goal| match self.known_form(goal) {
            Some(Form::All(goals) | Form::Any(goals)) => self.forms(goals.iter()),
            form => form.into_iter().collect(),
        };
        goals.flat_map(within).collect()
    }

    /// `None` for a faulty goal, at none of the cost of saying why.
    pub(super) fn known_form<'t>(&self, goal: &'t Tree) -> Option<Form<'t>> {
        let call = || {
            goal.functor()
                .and_then(|(name, args)| Some(Form::Call(self.find(name, args.len())?, args)))
        };
        // A Prolog file's own `in` or `<=` does not change what they mean in spec syntax.
        match !goal.is_prolog && matches!(goal.operation(), Some((_, [_, _]))) {
            true => Form::of(goal).or_else(call),
            false => call().or_else(|| Form::of(goal)),
        }
    }

    pub(super) fn form<'t>(&self, goal: &'t Tree) -> Attempt<Form<'t>> {
        self.known_form(goal)
            .ok_or_else(|| self.unknown(goal, "has no place in a logical definition"))
    }

    /// Why a goal has no form. `verdict` is what to say of one of Prolog's that is refused.
    pub(super) fn unknown(&self, goal: &Tree, verdict: &str) -> Failure {
        let Some((name, args)) = goal.functor() else {
            let is_call = goal.is_prolog && matches!(goal.shape, Shape::Variable(_));
            let message = if is_call {
                format!("a variable as a goal (`call/1`) {verdict}")
            } else {
                "this is not a goal".into()
            };
            return Diagnostic::error(goal.span, message)
                .help("a goal is a call such as `p(X)` or a constraint such as `X = 1`")
                .into();
        };
        match refusal(name, args.len()).filter(|_| !self.ids.contains_key(name)) {
            Some((what, help)) => {
                Diagnostic::error(goal.span, format!("{what} {verdict}")).help(help).into()
            }
            None => self.undefined(name, args.len(), goal.name_span()),
        }
    }
}
