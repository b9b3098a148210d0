//! The bodies of hand-written rules.

use super::arithmetic::linear;
use super::form::Form;
use super::formula::Literal;
use super::rules::RuleReader;
use super::{indicator, limit_goals};
use crate::diagnostic::{Attempt, Diagnostic, Span, fail};
use crate::limits;
use crate::logic::{Call, PredId, Primitive, Relation, Term};
use crate::program::{Goal, Test, TypeTest};
use crate::source::Dialect;
use crate::syntax::{Shape, Tree};

/// When the value of arithmetic is wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Wanted {
    /// At once, so its operands must be known.
    Now,
    /// Whenever it is known: it is a constraint, if it is linear.
    Eventually,
}

impl<'a> RuleReader<'_, 'a> {
    /// Goals after a disjunction go into each branch.
    pub fn body(&mut self, trees: &[&'a Tree]) -> Attempt<Vec<Goal>> {
        let trees: Vec<&Tree> = trees.iter().flat_map(|tree| tree.conjuncts()).collect();
        let mut goals = Vec::new();
        for (at, &tree) in trees.iter().enumerate() {
            self.goals += 1;
            limit_goals(self.goals, tree.span)?;
            let Shape::Any(cases) = &tree.shape else {
                self.goal(tree, &mut goals)?;
                continue;
            };
            // Each later disjunction nests inside this one and at least doubles it.
            let later =
                trees[at..].iter().filter(|tree| matches!(tree.shape, Shape::Any(_))).count();
            limit_goals(
                if later > limits::GOALS.ilog2() as usize { usize::MAX } else { 0 },
                tree.span,
            )?;
            let before = self.uses[self.branch].clone();
            let mut branches = Vec::new();
            for case in cases {
                self.branch = self.uses.len();
                self.uses.push(before.clone());
                branches.push(self.body(&[&[case], &trees[at + 1..]].concat())?);
            }
            goals.push(Goal::Or(branches));
            break;
        }
        Ok(goals)
    }

    fn goal(&mut self, tree: &'a Tree, goals: &mut Vec<Goal>) -> Attempt<()> {
        let form = self.checker.form(tree)?;
        let is_arithmetic = |side| self.scope.is_arithmetic(side);
        let posts_comparisons = self.is_logical || self.scope.dialect == Dialect::Spec;
        let read = match form {
            Form::Fail => vec![Goal::Fail],
            Form::Call(pred, args) => return self.call(pred, args, tree.span, goals),
            Form::Rust(path, args) => vec![Goal::Rust(None, self.scope.rust_call(path, args)?)],
            Form::Unify(term, Tree { shape: Shape::Rust(path, args), .. })
            | Form::Unify(Tree { shape: Shape::Rust(path, args), .. }, term) => {
                vec![Goal::Rust(Some(self.scope.term(term)?), self.scope.rust_call(path, args)?)]
            }
            Form::Is(left, right) => {
                let wanted = if self.is_logical { Wanted::Eventually } else { Wanted::Now };
                let term = self.scope.term(left)?;
                vec![self.evaluate(term, right, wanted)?]
            }
            Form::Unify(term, value) | Form::Unify(value, term)
                if is_arithmetic(value) && !is_arithmetic(term) =>
            {
                let term = self.scope.term(term)?;
                vec![self.evaluate(term, value, Wanted::Eventually)?]
            }
            Form::Compare(left, relation, right) => {
                vec![match self.comparison(left, relation, right)? {
                    Test::Entailed(primitive) if posts_comparisons => Goal::Post(primitive),
                    _ => Goal::Check(Test::Compare(
                        self.scope.expr(left)?,
                        relation,
                        self.scope.expr(right)?,
                    )),
                }]
            }
            Form::Type(TypeTest::Integer, _) if self.is_logical => self.posts(tree)?,
            Form::Identical(..) | Form::Distinct(..) | Form::Clash(..) | Form::Type(..) => {
                self.questions(tree, form)?.into_iter().map(Goal::Check).collect()
            }
            _ => self.posts(tree)?,
        };
        self.settle_lifted(Wanted::Now, goals)?;
        read.into_iter().for_each(|goal| self.push(goal, tree.span, goals));
        Ok(())
    }

    fn push(&mut self, goal: Goal, span: Span, goals: &mut Vec<Goal>) {
        if !matches!(goal, Goal::Post(_) | Goal::Call(_) | Goal::Fail) {
            self.illogical.get_or_insert(span);
        }
        goals.push(goal);
    }

    fn posts(&mut self, tree: &'a Tree) -> Attempt<Vec<Goal>> {
        Ok(self.primitives(tree)?.into_iter().map(Goal::Post).collect())
    }

    fn evaluate(&mut self, term: Term, value: &'a Tree, wanted: Wanted) -> Attempt<Goal> {
        let expr = self.scope.expr(value)?;
        let Some(sum) = linear(&expr) else {
            self.note(Literal::primitive(Primitive::Integer(term.clone()), value.span));
            return Ok(Goal::Is(term, expr));
        };
        let primitive = Primitive::Compare(term.clone().into(), Relation::Eq, sum);
        self.note(Literal::primitive(primitive.clone(), value.span));
        Ok(if wanted == Wanted::Now { Goal::Is(term, expr) } else { Goal::Post(primitive) })
    }

    /// Gives values to the variables that stand for arithmetic inside the terms just read.
    fn settle_lifted(&mut self, wanted: Wanted, goals: &mut Vec<Goal>) -> Attempt<()> {
        for (var, value) in std::mem::take(&mut self.scope.lifted) {
            let goal = self.evaluate(Term::Var(var), value, wanted)?;
            self.settle_lifted(Wanted::Now, goals)?;
            self.push(goal, value.span, goals);
        }
        Ok(())
    }

    fn call(
        &mut self,
        pred: PredId,
        args: &'a [Tree],
        span: Span,
        goals: &mut Vec<Goal>,
    ) -> Attempt<()> {
        let mut call = Call { pred, args: Vec::new() };
        for (at, arg) in args.iter().enumerate() {
            let is_ground = self.checker.program.predicate(pred).is_ground(at);
            if let Some(new) = self.scope.first_new(arg).filter(|_| is_ground) {
                let constraint = indicator(&self.checker.program, pred);
                let message = format!(
                    "argument {} of {constraint} must be ground, but nothing binds this",
                    at + 1
                );
                let help = "give it a value first, or declare the argument with `?` instead of `+`";
                return fail(Diagnostic::error(new.span, message).help(help));
            }
            call.args.push(self.scope.term(arg)?);
            self.settle_lifted(if is_ground { Wanted::Now } else { Wanted::Eventually }, goals)?;
        }
        self.note(Literal::call(call.clone(), args, span));
        let is_helper = self.scope.dialect != Dialect::Spec
            && self.checker.program.predicate(pred).clauses().is_some();
        self.push(
            if is_helper && !self.is_logical { Goal::Solve(call) } else { Goal::Call(call) },
            span,
            goals,
        );
        Ok(())
    }
}
