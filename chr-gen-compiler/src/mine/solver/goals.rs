//! Whether the solver has derived the right-hand side of a rule.

use super::{Environment, Solver, Stop};
use crate::logic::{Call, Primitive};
use crate::program::{Chr, Goal};

/// How a solver falls short of a rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shortfall {
    Body,
    /// It derives the body, but keeps a head that the rule removes.
    Removal,
}

impl Solver<'_> {
    /// Posts a rule's left side to this empty solver; `None` if it then does all that the rule does.
    pub fn shortfall(&mut self, rule: &Chr) -> Option<Shortfall> {
        let mut env = Environment::new(rule.variables.len());
        let posted = rule.heads.iter().try_for_each(|head| self.post_call(&head.call, &mut env));
        match posted.and_then(|()| self.post_guard(rule, &mut env)).and_then(|()| self.run()) {
            Err(Stop::Failed) => None,
            Ok(()) if self.has_derived(&rule.body.iter().collect::<Vec<_>>(), &env) => {
                rule.removed().any(|call| self.holds(call, &env)).then_some(Shortfall::Removal)
            }
            _ => Some(Shortfall::Body),
        }
    }

    /// Whether the goals would add nothing, for some values of the variables that are missing.
    pub fn has_derived(&mut self, goals: &[&Goal], env: &Environment) -> bool {
        // Calls and equations give the missing variables their values, so they go first.
        let rank = |goal: &Goal| match goal {
            Goal::Post(Primitive::Eq(left, right)) if env.knows(left) || env.knows(right) => 0,
            Goal::Call(_) => 1,
            _ => 2,
        };
        let Some(at) = (0..goals.len()).min_by_key(|&at| rank(goals[at])) else { return true };
        let rest = [&goals[..at], &goals[at + 1..]].concat();
        match goals[at] {
            Goal::Post(primitive) => {
                let mut env = env.clone();
                self.entails_primitive(primitive, &mut env) && self.has_derived(&rest, &env)
            }
            Goal::Call(call) => {
                let is_stored = (0..self.calls.len()).any(|id| {
                    self.match_call(call, id, env).is_some_and(|env| self.has_derived(&rest, &env))
                });
                is_stored || (self.absorbs(call, env) && self.has_derived(&rest, env))
            }
            Goal::Or(branches) => {
                let branches: Vec<_> = branches
                    .iter()
                    .map(|it| it.iter().chain(rest.iter().copied()).collect())
                    .collect();
                self.has_derived_any(&branches, env) || self.splits_into(&branches, env)
            }
            _ => false,
        }
    }

    fn has_derived_any(&mut self, branches: &[Vec<&Goal>], env: &Environment) -> bool {
        branches.iter().any(|goals| self.has_derived(goals, env))
    }

    /// Whether a disjunctive rule applies, each of whose alternatives derives one of `branches`.
    fn splits_into(&mut self, branches: &[Vec<&Goal>], env: &Environment) -> bool {
        self.rules.iter().enumerate().any(|(number, rule)| {
            let Some(Goal::Or(alternatives)) = rule.body.last() else { return false };
            let mut unfired = self.clone();
            unfired.history.retain(|(fired, _)| *fired != number);
            unfired.instance(number).is_some_and(|(_, own)| {
                alternatives.iter().all(|goals| {
                    let mut solver = self.clone();
                    let outcome =
                        solver.post_goals(goals, &mut own.clone()).and_then(|()| solver.run());
                    outcome == Err(Stop::Failed)
                        || (outcome.is_ok() && solver.has_derived_any(branches, env))
                })
            })
        })
    }

    /// Whether the rules would simplify the call away to what the store says already.
    fn absorbs(&self, call: &Call, env: &Environment) -> bool {
        let mut solver = Solver { has_learned: Some(false), ..self.clone() };
        call.args.iter().all(|arg| env.knows(arg))
            && solver.post_call(call, &mut env.clone()).and_then(|()| solver.run()).is_ok()
            && solver.has_learned == Some(false)
            && solver.calls[self.calls.len()..].iter().all(|call| !call.is_alive)
    }
}
