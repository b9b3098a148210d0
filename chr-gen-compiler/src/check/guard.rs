//! The guards of hand-written rules.

use super::arithmetic::linear;
use super::control::Context;
use super::formula::{Literal, falsehood};
use super::rules::RuleReader;
use super::scope::Lifted;
use crate::diagnostic::{Attempt, Diagnostic, Span, fail};
use crate::logic::{CONS, Call, Primitive, Relation, Term};
use crate::program::{Expr, Test, TypeTest};
use crate::syntax::{Form, Shape, Tree};

/// A test that also holds if one of some operands is known to be no integer.
fn or_no_integer(test: Test, operands: Vec<&Term>) -> Test {
    let variables = operands.into_iter().filter(|it| matches!(it, Term::Var(_)));
    let others = variables.flat_map(|it| {
        [TypeTest::Atom, TypeTest::Compound].map(|kind| Test::Type(kind, it.clone()))
    });
    others.fold(test, |test, other| Test::If([vec![other], Vec::new(), vec![test]].into()))
}

impl<'a> RuleReader<'_, 'a> {
    /// Reads a guard. From the first goal that is more than a test, the rest are run.
    pub fn guard(&mut self, trees: &[&'a Tree], guard: &mut Vec<Test>) {
        for (at, &tree) in trees.iter().enumerate() {
            if self.must_run(tree) {
                let context =
                    Context { is_guard: true, is_ordered: true, asks: true, ..self.context };
                let goals = self.within(context, |reader| reader.opaque(&trees[at..]));
                return self.push_test(Test::Run(goals), tree.span, guard);
            }
            let done = self.test(tree, guard);
            self.faults.extend(done.err());
        }
    }

    fn must_run(&self, tree: &'a Tree) -> bool {
        let is_open = |tree| self.scope.first_new(tree).is_some();
        let Ok(form) = self.form(tree) else { return false };
        match form {
            _ if !self.is_prolog() => !self.is_test(tree, true),
            Form::Unify(left, right) => is_open(left) && is_open(right),
            Form::Is(left, right) => {
                is_open(right) || is_open(left) && !matches!(left.shape, Shape::Variable(_))
            }
            Form::Call(..) => match self.substituted(form) {
                _ if is_open(tree) || self.calls_helper(form) => true,
                copy @ Form::Call(pred, _) => self.calls_helper(copy) && !self.checker.posts(pred),
                _ => false,
            },
            _ => is_open(tree) || !self.is_test(tree, true),
        }
    }

    /// Whether a goal can be put as a [`Test`], which binds nothing of the store and has one outcome.
    pub fn is_test(&self, tree: &'a Tree, is_guard: bool) -> bool {
        let Ok(form) = self.form(tree) else { return true };
        match form {
            Form::Call(..) => !self.is_prolog() && !self.calls_helper(form),
            Form::All(_) | Form::Any(_) | Form::Not(_) | Form::If(..) => {
                form.goals().iter().all(|goal| self.is_test(goal, is_guard))
            }
            _ if !self.is_prolog() => true,
            Form::Cut | Form::Builtin(..) => false,
            Form::Is(left, _) => is_guard || matches!(left.shape, Shape::Int(_)),
            Form::Unify(..)
            | Form::Differ(..)
            | Form::Constrain(..)
            | Form::In(..)
            | Form::NotIn(..)
            | Form::AllDifferent(_) => is_guard,
            _ => true,
        }
    }

    /// Adds the tests of one goal to a guard or a condition.
    pub fn test(&mut self, tree: &'a Tree, guard: &mut Vec<Test>) -> Attempt<()> {
        let form = self.form(tree)?;
        self.refuse_effects(tree, form)?;
        let is_open = |tree| self.scope.first_new(tree).is_some();
        let is_new = |tree: &'a Tree| matches!(tree.shape, Shape::Variable(_)) && is_open(tree);
        let (defined, read) = match form {
            Form::All(parts) => {
                guard.extend(self.tests(parts));
                return Ok(());
            }
            Form::Any(_) | Form::If(..) | Form::Not(_) => {
                let test = self.cases(std::slice::from_ref(tree))?;
                test.into_iter().for_each(|test| self.push_test(test, tree.span, guard));
                return Ok(());
            }
            Form::Is(left, right) if is_new(left) => (Some(left), right),
            Form::Unify(left, right) if is_new(left) && self.scope.is_arithmetic(right) => {
                (Some(left), right)
            }
            Form::Unify(pattern, term) | Form::Unify(term, pattern)
                if is_open(pattern)
                    && !is_open(term)
                    && (!self.is_logical || self.context.is_condition) =>
            {
                return self.pattern(term, pattern, guard);
            }
            _ => (None, tree),
        };
        // In a condition of Prolog's, a test may well be of a new variable.
        if let Some(new) =
            self.scope.first_new(read).filter(|_| !(self.is_prolog() && self.context.is_condition))
        {
            let name = if let Shape::Variable(name) = &new.shape { name } else { "_" };
            let error =
                Diagnostic::error(new.span, format!("no head binds `{name}`, and a guard may not"));
            return fail(error.help("match the pattern in a head, or compute the value with `is`"));
        }
        if let Some(var) = defined.and_then(|left| self.scope.variable(left)) {
            self.ground.push(var);
            let test = Test::Let(var, self.scope.expr(read)?);
            self.push_test(test, tree.span, guard);
            return Ok(());
        }
        for part in form.parts() {
            if let Some(test) = self.question(part, tree.span)? {
                let is_of_now = matches!(
                    part,
                    Form::Identical(..) | Form::Distinct(..) | Form::Clash(..) | Form::Fail
                );
                let test = if is_of_now { test } else { self.decided(test) };
                self.push_test(test, tree.span, guard);
            }
        }
        Ok(())
    }

    /// The tests of a conjunction. Each fault is noted, and reading goes on.
    fn tests(&mut self, trees: &'a [Tree]) -> Vec<Test> {
        let mut tests = Vec::new();
        for tree in trees {
            let done = self.test(tree, &mut tests);
            self.faults.extend(done.err());
        }
        tests
    }

    /// Tests whose failure decides something, so that "not yet known" must not pass for it.
    pub fn condition(&mut self, trees: &'a [Tree]) -> Vec<Test> {
        self.within(Context { is_condition: true, ..self.context }, |reader| reader.tests(trees))
    }

    /// The tests of a disjunction, whose cases may have conditions.
    fn cases(&mut self, cases: &'a [Tree]) -> Attempt<Vec<Test>> {
        let Some((first, rest)) = cases.split_first() else {
            return Ok(vec![Test::Entailed(falsehood())]);
        };
        let (one, before) = (std::slice::from_ref, self.scope.met());
        let (condition, then) = match (self.form(first)?, rest) {
            (Form::Any(inner), []) => return self.cases(inner),
            (Form::Not(goals), []) => {
                let condition = self.condition(goals);
                self.scope.set_met(&before);
                return Ok(vec![Test::If([condition, self.cases(&[])?, Vec::new()].into())]);
            }
            (Form::If([condition, then], _), _) => (
                self.condition(one(condition)),
                self.within(self.context, |reader| reader.tests(one(then))),
            ),
            (_, []) => return Ok(self.within(self.context, |reader| reader.tests(one(first)))),
            _ => (self.within(self.context, |reader| reader.tests(one(first))), Vec::new()),
        };
        let otherwise = self.beside(&before, |reader| reader.cases(rest))?;
        Ok(vec![Test::If([condition, then, otherwise].into())])
    }

    /// `Term = Pattern`, where only the pattern has new variables.
    fn pattern(&mut self, term: &'a Tree, pattern: &'a Tree, guard: &mut Vec<Test>) -> Attempt<()> {
        let (value, lifted, before) =
            (self.scope.term(term)?, self.scope.lifted.len(), self.scope.met());
        let shape = self.scope.term(pattern)?;
        if let Some(lifted) = self.scope.lifted.drain(lifted..).next() {
            let error = Diagnostic::error(
                lifted.span,
                "a pattern is matched, so it cannot hold arithmetic",
            );
            return fail(error.help("put a variable here, and compare it afterwards"));
        }
        let test =
            self.decided(Test::Match(value, shape, Vec::from_iter(&self.scope.met() - &before)));
        self.push_test(test, pattern.span, guard);
        Ok(())
    }

    /// In a condition in spec syntax, a constraint must be entailed or refuted.
    fn decided(&self, test: Test) -> Test {
        let opposite = match &test {
            _ if self.is_prolog() || !self.context.is_condition => None,
            Test::Entailed(primitive @ Primitive::Compare(..)) => {
                primitive.opposite().map(|it| or_no_integer(Test::Entailed(it), primitive.terms()))
            }
            Test::Entailed(primitive) => primitive.opposite().map(Test::Entailed),
            Test::EntailedOfSums(sums, primitive) => primitive.opposite().map(|it| {
                let operands = sums.iter().flat_map(|it| &it.1.0).map(|it| &it.1).collect();
                or_no_integer(Test::EntailedOfSums(sums.clone(), it), operands)
            }),
            Test::Match(term, pattern, _) => {
                Some(Test::Entailed(Primitive::Ne(term.clone(), pattern.clone())))
            }
            Test::Holds(call) | Test::Follows(call) if !call.args.is_empty() => Some(Test::Type(
                TypeTest::Ground,
                Term::Compound(CONS.into(), call.args.clone().into()),
            )),
            _ => None,
        };
        opposite.into_iter().fold(test, |test, opposite| Test::Decided([test, opposite].into()))
    }

    /// Adds a test, after giving values to the arithmetic inside its terms.
    fn push_test(&mut self, test: Test, span: Span, guard: &mut Vec<Test>) {
        for Lifted { var, expr, span } in std::mem::take(&mut self.scope.lifted) {
            guard.push(Test::Let(var, expr));
            self.illogical.get_or_insert(span);
        }
        let is_logical = match &test {
            Test::Follows(call) => self.checker.program.predicate(call.pred).negates.is_some(),
            _ => matches!(test, Test::Entailed(_) | Test::EntailedOfSums(..)),
        };
        if !is_logical {
            self.illogical.get_or_insert(span);
        }
        guard.push(test);
    }

    /// Refuses a guard that would change the store.
    pub fn refuse_effects(&self, tree: &'a Tree, form: Form<'a>) -> Attempt<()> {
        const BINDS: &str = "a guard only asks, and this one would bind a variable";
        const POSTS: &str = "a guard only asks, and this one would post a constraint";
        let is_plain = !self.is_prolog() && !self.context.is_condition;
        let may_be_free =
            |tree| self.scope.known(tree).is_some_and(|var| !self.ground.contains(&var));
        let (message, help) = match form {
            Form::Call(pred, _) if self.checker.posts(pred) => {
                (POSTS, "make the constraint a kept head, or move it to the body")
            }
            Form::Cut | Form::Builtin(..) if !self.is_prolog() => (
                "this is not a logical constraint, so the rule cannot be checked",
                "declare the rule's heads as constraints",
            ),
            _ if self.is_logical => return Ok(()),
            Form::Unify(left, right)
                if is_plain && [left, right].iter().all(|it| self.scope.known(it).is_some()) =>
            {
                (BINDS, "write `==` to ask whether the two are equal")
            }
            Form::Is(left, _) if may_be_free(left) && !self.is_prolog() => {
                (BINDS, "write `=:=` to compare the two")
            }
            Form::Differ(..) if self.is_prolog() => (POSTS, "write `\\=` or `\\==`"),
            Form::Constrain(..) | Form::In(..) | Form::AllDifferent(_) if self.is_prolog() => {
                (POSTS, "compare with `<`, `=<` or `=:=`")
            }
            _ => return Ok(()),
        };
        fail(Diagnostic::error(tree.span, message).help(help))
    }

    /// A goal without parts as a question to the store; `None` for `true`.
    pub fn question(&mut self, form: Form<'a>, span: Span) -> Attempt<Option<Test>> {
        let is_arithmetic =
            |left, right| self.scope.is_arithmetic(left) || self.scope.is_arithmetic(right);
        let is_prolog = self.is_prolog();
        Ok(Some(match form {
            Form::Fail => Test::Entailed(falsehood()),
            // Prolog does not evaluate the left side.
            Form::Is(left, right) if is_prolog && !matches!(left.shape, Shape::Int(_)) => {
                let (var, expr) = (self.scope.fresh(), self.scope.expr(right)?);
                self.scope.lifted.push(Lifted { var, expr, span });
                Test::Entailed(Primitive::Eq(self.scope.term(left)?, Term::Var(var)))
            }
            Form::Is(left, right) => self.comparison(left, Relation::Eq, right)?,
            Form::Compare(left, relation, right) | Form::Constrain(left, relation, right) => {
                self.comparison(left, relation, right)?
            }
            Form::Unify(left, right) | Form::Identical(left, right)
                if is_arithmetic(left, right) =>
            {
                self.comparison(left, Relation::Eq, right)?
            }
            Form::Differ(left, right) | Form::Clash(left, right) | Form::Distinct(left, right)
                if is_arithmetic(left, right) =>
            {
                self.comparison(left, Relation::Ne, right)?
            }
            Form::Identical(left, right) => {
                Test::Entailed(self.between(Primitive::Eq, left, right)?)
            }
            Form::Clash(left, right) => Test::Entailed(self.between(Primitive::Ne, left, right)?),
            Form::Distinct(left, right) => {
                Test::Distinct(self.scope.term(left)?, self.scope.term(right)?)
            }
            Form::Type(TypeTest::Integer, term) if self.is_logical => {
                Test::Entailed(Primitive::Integer(self.scope.term(term)?))
            }
            Form::Type(TypeTest::Atom, term) if term.is_prolog => {
                Test::Type(TypeTest::Name, self.scope.term(term)?)
            }
            Form::Type(test, term) => Test::Type(test, self.scope.term(term)?),
            Form::Order(left, relation, right) => {
                Test::Order(self.scope.term(left)?, relation, self.scope.term(right)?)
            }
            Form::Rust(path, args) => Test::Rust(self.scope.rust_call(path, args)?),
            Form::Call(pred, args) => {
                let call = Call { pred, args: self.scope.terms(args)? };
                self.note_call(&call, args, span);
                let is_negation = self.checker.program.predicate(pred).negates.is_some();
                if is_prolog || is_negation { Test::Follows(call) } else { Test::Holds(call) }
            }
            _ => return Ok(self.primitive(form, span)?.map(|it| self.with_sums(it))),
        }))
    }

    /// Asks for a primitive without waiting for the values of the linear sums in it.
    fn with_sums(&mut self, primitive: Primitive) -> Test {
        let (mut own, mut sums) = (Vec::new(), Vec::new());
        primitive.each_var(&mut |var| own.push(var));
        for lifted in std::mem::take(&mut self.scope.lifted) {
            let Some(sum) = linear(&lifted.expr).filter(|_| own.contains(&lifted.var)) else {
                self.scope.lifted.push(lifted);
                continue;
            };
            let defining =
                Primitive::Compare(Term::Var(lifted.var).into(), Relation::Eq, sum.clone());
            self.note(Literal::primitive(defining, lifted.span));
            sums.push((lifted.var, sum));
        }
        if sums.is_empty() {
            Test::Entailed(primitive)
        } else {
            Test::EntailedOfSums(sums, primitive)
        }
    }

    fn comparison(&mut self, left: &'a Tree, relation: Relation, right: &'a Tree) -> Attempt<Test> {
        let (x, y) = (self.scope.expr(left)?, self.scope.expr(right)?);
        Ok(match self.linear_comparison((left, &x), relation, (right, &y)) {
            Some(primitive) if !(self.is_prolog() && self.context.is_condition) => {
                Test::Entailed(primitive)
            }
            _ => Test::Compare(x, relation, y),
        })
    }

    /// A comparison as a constraint, if both its sides are linear.
    pub fn linear_comparison(
        &mut self,
        (left, x): (&Tree, &Expr),
        relation: Relation,
        (right, y): (&Tree, &Expr),
    ) -> Option<Primitive> {
        let primitive = Primitive::Compare(linear(x)?, relation, linear(y)?);
        self.note(Literal::between(primitive.clone(), left, right));
        Some(primitive)
    }
}
