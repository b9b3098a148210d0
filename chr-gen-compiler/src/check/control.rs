//! Goals that run in their place: conjunctions, choices, if-then-else, negation as failure and cuts.

use std::collections::BTreeSet;

use super::limit_goals;
use super::rules::RuleReader;
use crate::diagnostic::{Attempt, Span};
use crate::logic::VarId;
use crate::program::{Cut, Goal, Provenance};
use crate::syntax::{Form, Tree};

/// Where the goal that is being read stands.
#[derive(Clone, Copy, Default)]
pub struct Context {
    pub is_helper: bool,
    pub is_library: bool,
    pub is_guard: bool,
    /// Whether logical predicates run in Prolog's order too.
    pub is_ordered: bool,
    /// Whether goals in spec syntax are questions, as in a guard.
    pub asks: bool,
    /// Whether its failure leads to another branch.
    pub is_condition: bool,
}

impl<'a> RuleReader<'_, 'a> {
    /// What a goal is here.
    pub fn form(&self, goal: &'a Tree) -> Attempt<Form<'a>> {
        let checker = self.checker;
        let Some((name, args)) = goal.functor().filter(|_| self.is_prolog()) else {
            return checker.form(goal);
        };
        let is_own = |pred: &_| checker.program.predicate(*pred).provenance == Provenance::Own;
        let pred = match checker.find(name, args.len()).filter(is_own) {
            Some(own) if !self.context.is_library => checker
                .program
                .predicate(own)
                .in_order
                .filter(|_| self.context.is_ordered)
                .or(Some(own)),
            _ => checker.helpers.get(&(true, name, args.len())).copied(),
        };
        let other =
            || if self.context.is_library { Form::of(goal) } else { checker.known_form(goal) };
        let form = pred.map(|pred| Form::Call(pred, args)).or_else(other);
        form.ok_or_else(|| checker.unknown(goal, "is not supported"))
    }

    pub fn calls_helper(&self, form: Form<'a>) -> bool {
        matches!(form, Form::Call(pred, _) if self.checker.program.predicate(pred).is_helper())
    }

    /// Reads something in another context. What holds only in a branch says nothing of sorts.
    pub fn within<T>(&mut self, context: Context, read: impl FnOnce(&mut Self) -> T) -> T {
        let (outer, uses) =
            (std::mem::replace(&mut self.context, context), self.uses[self.branch].len());
        let result = read(self);
        self.context = outer;
        self.uses[self.branch].truncate(uses);
        result
    }

    /// Reads a further branch, which knows only the variables from `before` the last one.
    pub fn beside<T>(&mut self, before: &BTreeSet<VarId>, read: impl FnOnce(&mut Self) -> T) -> T {
        let earlier = self.scope.met();
        self.scope.set_met(before);
        let result = read(self);
        self.scope.set_met(&(&earlier | &self.scope.met()));
        result
    }

    /// A conjunction whose cuts reach no further than its start.
    pub fn opaque(&mut self, trees: &[&'a Tree]) -> Vec<Goal> {
        let outer = self.barrier.take();
        let goals = self.sequence(trees);
        match std::mem::replace(&mut self.barrier, outer) {
            None => goals,
            barrier => vec![Goal::Choice(barrier, vec![goals])],
        }
    }

    /// A conjunction. Each fault is noted, and reading goes on.
    pub fn sequence(&mut self, trees: &[&'a Tree]) -> Vec<Goal> {
        let mut goals = Vec::new();
        for tree in trees.iter().flat_map(|tree| tree.conjuncts()) {
            self.goals += 1;
            if let Err(fault) = limit_goals(self.goals, tree.span) {
                self.faults.extend((self.goals == crate::limits::GOALS + 1).then_some(fault));
                break;
            }
            let done = self.control(tree, &mut goals);
            self.faults.extend(done.err());
        }
        goals
    }

    fn control(&mut self, tree: &'a Tree, goals: &mut Vec<Goal>) -> Attempt<()> {
        let form = self.form(tree)?;
        let goal = match form {
            Form::All(parts) => self.sequence(&Vec::from_iter(parts)),
            Form::Any(cases) => self.alternatives(cases, tree.span)?,
            Form::If(..) => self.alternatives(std::slice::from_ref(tree), tree.span)?,
            Form::Not(parts) => {
                let before = self.scope.met();
                let goal =
                    self.conditional(parts, Cut::Hard, |_| vec![Goal::Fail], |_| Ok(Vec::new()))?;
                self.scope.set_met(&before);
                vec![goal]
            }
            Form::Cut => {
                let barrier = self.barrier.unwrap_or_else(|| self.scope.fresh());
                vec![Goal::Cut(*self.barrier.insert(barrier), Cut::Hard)]
            }
            _ if self.context.asks && !self.is_prolog() && !self.calls_helper(form) => {
                let mut tests = Vec::new();
                self.test(tree, &mut tests)?;
                tests.into_iter().map(Goal::Check).collect()
            }
            _ => {
                if self.context.is_guard {
                    self.refuse_effects(tree, form)?;
                }
                return self.goal(tree, self.substituted(form), goals);
            }
        };
        goal.into_iter().for_each(|goal| self.push(goal, tree.span, goals));
        Ok(())
    }

    /// A call as the procedure that stands in for its logical predicate, if there is one.
    pub fn substituted(&self, form: Form<'a>) -> Form<'a> {
        let Form::Call(pred, args) = form else { return form };
        let is_due =
            self.is_prolog() && !self.is_logical && self.checker.notes[pred.index()].is_substituted;
        let copy = self.checker.program.predicate(pred).in_order.filter(|_| is_due);
        Form::Call(copy.unwrap_or(pred), args)
    }

    /// The goals of a disjunction, whose cases may have conditions.
    fn alternatives(&mut self, cases: &'a [Tree], span: Span) -> Attempt<Vec<Goal>> {
        let (before, mut branches) = (self.scope.met(), Vec::new());
        limit_goals(self.goals + cases.len(), span)?;
        for (at, case) in cases.iter().enumerate() {
            let Some(Form::If([condition, then], cut)) = self.checker.known_form(case) else {
                let read =
                    |reader: &mut Self| reader.within(reader.context, |it| it.sequence(&[case]));
                branches.push(self.beside(&before, read));
                continue;
            };
            let context = Context { is_ordered: true, ..self.context };
            let then = |reader: &mut Self| reader.within(context, |it| it.sequence(&[then]));
            let otherwise = |reader: &mut Self| reader.alternatives(&cases[at + 1..], span);
            let condition = std::slice::from_ref(condition);
            branches.push(vec![
                self.beside(&before, |it| it.conditional(condition, cut, then, otherwise))?,
            ]);
            break;
        }
        Ok(match branches.len() {
            0 => vec![Goal::Fail],
            1 => branches.concat(),
            _ => vec![Goal::Choice(None, branches)],
        })
    }

    fn conditional(
        &mut self,
        condition: &'a [Tree],
        cut: Cut,
        then: impl FnOnce(&mut Self) -> Vec<Goal>,
        otherwise: impl FnOnce(&mut Self) -> Attempt<Vec<Goal>>,
    ) -> Attempt<Goal> {
        let before = self.scope.met();
        self.goals += 1;
        if condition.iter().all(|goal| self.is_test(goal, false)) {
            let (tests, then) = (self.condition(condition), then(self));
            return Ok(Goal::If(tests, [then, self.beside(&before, otherwise)?]));
        }
        let context = Context {
            is_ordered: true,
            asks: true,
            is_condition: !self.is_prolog(),
            ..self.context
        };
        let condition = self.within(context, |reader| reader.opaque(&Vec::from_iter(condition)));
        let barrier = self.scope.fresh();
        let first = [condition, vec![Goal::Cut(barrier, cut)], then(self)].concat();
        let second =
            [vec![Goal::Cut(barrier, Cut::Hard)], self.beside(&before, otherwise)?].concat();
        Ok(Goal::Choice(Some(barrier), vec![first, second]))
    }
}
