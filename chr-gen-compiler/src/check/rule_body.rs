//! The bodies of hand-written rules.

use super::arithmetic::linear;
use super::formula::{Conjunction, Literal};
use super::rules::RuleReader;
use super::scope::Lifted;
use super::{indicator, limit_goals};
use crate::diagnostic::{Attempt, Diagnostic, Span, fail};
use crate::limits;
use crate::logic::{Call, Constraint, PredId, Primitive, Relation, Sum, Term};
use crate::program::{Expr, Goal, Operands, Provenance, Test, TypeTest};
use crate::source::Dialect;
use crate::syntax::{Form, Shape, Tree};

/// When the value of arithmetic is wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Wanted {
    /// At once, so its operands must be known.
    Now,
    /// Whenever it is known: it is a constraint, if it is linear.
    Eventually,
}

impl<'a> RuleReader<'_, 'a> {
    pub fn rule_body(&mut self, body: &'a Tree) -> Vec<Goal> {
        if self.is_prolog() {
            return self.opaque(&[body]);
        }
        let goals = self.body(&[body]);
        goals.map_err(|fault| self.faults.push(fault)).unwrap_or_default()
    }

    /// A body whose disjunctions are left for search. The goals after one go into each branch.
    fn body(&mut self, trees: &[&'a Tree]) -> Attempt<Vec<Goal>> {
        let trees: Vec<&Tree> = trees.iter().flat_map(|tree| tree.conjuncts()).collect();
        let mut goals = Vec::new();
        for (at, &tree) in trees.iter().enumerate() {
            limit_goals(self.goals + 1, tree.span)?;
            let Some(cases) = self.plain_cases(tree) else {
                goals.extend(self.sequence(&[tree]));
                continue;
            };
            self.goals += 1;
            // Each later disjunction nests inside this one and at least doubles it.
            let later = trees[at..].iter().filter_map(|tree| self.plain_cases(tree)).count();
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

    /// The cases of a disjunction that is no if-then-else.
    fn plain_cases(&self, tree: &'a Tree) -> Option<&'a [Tree]> {
        let Shape::Any(cases) = &tree.shape else { return None };
        cases.iter().all(|case| !matches!(Form::of(case), Some(Form::If(..)))).then_some(cases)
    }

    /// A goal that has no other goals in it.
    pub fn goal(&mut self, tree: &'a Tree, form: Form<'a>, goals: &mut Vec<Goal>) -> Attempt<()> {
        if self.scope.dialect != Dialect::Spec
            && matches!(form, Form::Constrain(..) | Form::In(..) | Form::AllDifferent(_))
        {
            // CLP(FD) waits for the operands of any function, so only what can be posted will do.
            for literal in Conjunction::literals(self.checker, &mut self.scope, tree)? {
                goals.push(match literal.constraint.clone() {
                    Constraint::Primitive(primitive) => Goal::Post(primitive),
                    Constraint::Call(product) => Goal::Call(product),
                });
                self.note(literal);
            }
            return Ok(());
        }
        form.parts().into_iter().try_for_each(|part| self.part(part, tree.span, goals))
    }

    fn part(&mut self, form: Form<'a>, span: Span, goals: &mut Vec<Goal>) -> Attempt<()> {
        let is_arithmetic = |side| self.scope.is_arithmetic(side);
        let mut wanted = Wanted::Now;
        let goal = match form {
            Form::Fail => Some(Goal::Fail),
            Form::Builtin(builtin, args) => Some(Goal::Builtin(builtin, self.scope.terms(args)?)),
            Form::Call(pred, args) => return self.call(pred, args, span, goals),
            Form::Rust(path, args) => Some(Goal::Rust(None, self.scope.rust_call(path, args)?)),
            Form::Unify(term, Tree { shape: Shape::Rust(path, args), .. })
            | Form::Unify(Tree { shape: Shape::Rust(path, args), .. }, term) => {
                Some(Goal::Rust(Some(self.scope.term(term)?), self.scope.rust_call(path, args)?))
            }
            Form::Is(left, right) => {
                let when = if self.is_logical { Wanted::Eventually } else { Wanted::Now };
                let (term, expr) = (self.scope.term(left)?, self.scope.expr(right)?);
                Some(self.evaluate(term, expr, right.span, when))
            }
            Form::Unify(term, value) | Form::Unify(value, term)
                if is_arithmetic(value) && !is_arithmetic(term) =>
            {
                let (term, expr) = (self.scope.term(term)?, self.scope.expr(value)?);
                Some(self.evaluate(term, expr, value.span, Wanted::Eventually))
            }
            Form::Unify(left, right) if is_arithmetic(left) => {
                Some(self.constrain(left, Relation::Eq, right)?)
            }
            Form::Differ(left, right) if is_arithmetic(left) || is_arithmetic(right) => {
                Some(self.constrain(left, Relation::Ne, right)?)
            }
            Form::Constrain(left, relation, right) => Some(self.constrain(left, relation, right)?),
            Form::Compare(left, relation, right) => {
                let (x, y) = (self.scope.expr(left)?, self.scope.expr(right)?);
                Some(match self.linear_comparison((left, &x), relation, (right, &y)) {
                    Some(primitive) if self.operands == Operands::Integers => Goal::Post(primitive),
                    _ => Goal::Check(Test::Compare(x, relation, y)),
                })
            }
            Form::Identical(..)
            | Form::Distinct(..)
            | Form::Clash(..)
            | Form::Type(..)
            | Form::Order(..)
                if !(self.is_logical && matches!(form, Form::Type(TypeTest::Integer, _))) =>
            {
                self.question(form, span)?.map(Goal::Check)
            }
            _ => {
                wanted = Wanted::Eventually;
                self.primitive(form, span)?.map(Goal::Post)
            }
        };
        self.settle_lifted(wanted, goals);
        goal.into_iter().for_each(|goal| self.push(goal, span, goals));
        Ok(())
    }

    pub fn push(&mut self, goal: Goal, span: Span, goals: &mut Vec<Goal>) {
        if !matches!(goal, Goal::Post(_) | Goal::Call(_) | Goal::Fail) {
            self.illogical.get_or_insert(span);
        }
        goals.push(goal);
    }

    /// Posts a comparison. A side that is not linear is evaluated first.
    fn constrain(&mut self, left: &'a Tree, relation: Relation, right: &'a Tree) -> Attempt<Goal> {
        let mut side = |tree: &'a Tree| -> Attempt<Sum> {
            let expr = self.scope.expr(tree)?;
            Ok(linear(&expr).unwrap_or_else(|| {
                let var = self.scope.fresh();
                self.scope.lifted.push(Lifted { var, expr, span: tree.span });
                Term::Var(var).into()
            }))
        };
        let primitive = Primitive::Compare(side(left)?, relation, side(right)?);
        self.note(Literal::between(primitive.clone(), left, right));
        Ok(Goal::Post(primitive))
    }

    fn evaluate(&mut self, term: Term, expr: Expr, span: Span, wanted: Wanted) -> Goal {
        let sum = linear(&expr);
        if sum.is_none() || self.operands != Operands::Integers {
            self.note(Literal::primitive(Primitive::Integer(term.clone()), span));
        }
        let Some(sum) = sum else { return Goal::Is(term, expr) };
        let primitive = Primitive::Compare(term.clone().into(), Relation::Eq, sum);
        self.note(Literal::primitive(primitive.clone(), span));
        if wanted == Wanted::Now { Goal::Is(term, expr) } else { Goal::Post(primitive) }
    }

    /// Gives values to the variables that stand for arithmetic inside the terms just read.
    fn settle_lifted(&mut self, wanted: Wanted, goals: &mut Vec<Goal>) {
        for Lifted { var, expr, span } in std::mem::take(&mut self.scope.lifted) {
            let goal = self.evaluate(Term::Var(var), expr, span, wanted);
            self.push(goal, span, goals);
        }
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
            if let Some(new) =
                self.scope.first_new(arg).filter(|_| is_ground && !self.context.is_helper)
            {
                let constraint = indicator(&self.checker.program, pred);
                let message = format!(
                    "argument {} of {constraint} must be ground, but nothing binds this",
                    at + 1
                );
                let help = "give it a value first, or declare the argument with `?` instead of `+`";
                return fail(Diagnostic::error(new.span, message).help(help));
            }
            call.args.push(self.scope.term(arg)?);
            self.settle_lifted(if is_ground { Wanted::Now } else { Wanted::Eventually }, goals);
        }
        self.note_call(&call, args, span);
        let predicate = self.checker.program.predicate(pred);
        let is_solved =
            self.is_prolog() && predicate.is_defined() && predicate.provenance == Provenance::Own;
        self.push(if is_solved { Goal::Solve(call) } else { Goal::Call(call) }, span, goals);
        Ok(())
    }
}
