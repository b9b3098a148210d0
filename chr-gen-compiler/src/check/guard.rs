//! The guards of hand-written rules.

use super::arithmetic::linear;
use super::form::Form;
use super::formula::{Literal, falsehood};
use super::rules::RuleReader;
use super::scope::Lifted;
use crate::diagnostic::{Attempt, Diagnostic, Span, fail};
use crate::logic::{Call, Primitive, Relation, Term};
use crate::program::{Expr, Operands, Test, TypeTest};
use crate::source::Dialect;
use crate::syntax::{Shape, Tree};

impl<'a> RuleReader<'_, 'a> {
    /// Adds the tests of one goal to a guard.
    pub fn test(&mut self, tree: &'a Tree, guard: &mut Vec<Test>) -> Attempt<()> {
        let form = self.checker.form(tree)?;
        self.refuse_effects(tree, form)?;
        let (defined, read) = match form {
            Form::Is(left, right)
                if matches!(left.shape, Shape::Variable(_))
                    && self.scope.first_new(left).is_some() =>
            {
                (Some(left), right)
            }
            _ => (None, tree),
        };
        if let Some(new) = self.scope.first_new(read) {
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
                self.push_test(test, tree.span, guard);
            }
        }
        Ok(())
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
    fn refuse_effects(&self, tree: &'a Tree, form: Form<'a>) -> Attempt<()> {
        const BINDS: &str = "a guard only asks, and this one would bind a variable";
        const POSTS: &str = "a guard only asks, and this one would post a constraint";
        let is_prolog = self.scope.dialect != Dialect::Spec;
        let may_be_free =
            |tree| self.scope.known(tree).is_some_and(|var| !self.ground.contains(&var));
        let (message, help) = match form {
            Form::Any(_) => ("a guard cannot hold a disjunction", "write a rule for each case"),
            Form::Call(pred, _) if !self.checker.program.predicate(pred).is_defined() => {
                (POSTS, "make the constraint a kept head, or move it to the body")
            }
            _ if self.is_logical => return Ok(()),
            Form::Unify(..) => (BINDS, "write `==` to ask whether the two are equal"),
            Form::Is(left, _) if may_be_free(left) => (BINDS, "write `=:=` to compare the two"),
            Form::Differ(..) if is_prolog => (POSTS, "write `\\=` or `\\==`"),
            Form::Constrain(..) | Form::In(..) | Form::AllDifferent(_) if is_prolog => {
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
        let is_prolog = self.operands != Operands::Integers;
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
            Form::Type(test, term) => Test::Type(test, self.scope.term(term)?),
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
            Some(primitive) => Test::Entailed(primitive),
            None => Test::Compare(x, relation, y),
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
