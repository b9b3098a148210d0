//! Hand-written rules: their heads and guards, and whether they have a meaning to check.

use super::arithmetic::linear;
use super::clash::Sorts;
use super::form::Form;
use super::formula::{Conjunction, Literal, falsehood};
use super::scope::{SPARE_NAMES, Scope, name_all};
use super::{Checker, indicator, limit_goals};
use crate::diagnostic::{Attempt, Diagnostic, Span, fail};
use crate::limits;
use crate::logic::{Call, Constraint, Name, PredId, Primitive, Relation, Term, VarId};
use crate::program::{Chr, Head, Origin, Test, TypeTest, WrittenRule};
use crate::source::Dialect;
use crate::syntax::{self, Shape, Tree};

impl<'a> Checker<'a> {
    pub(super) fn rules(&mut self) {
        for rule in &self.spec.rules {
            let rule = self.rule(rule, false);
            let rule = self.recover(rule);
            self.program.rules.extend(rule);
        }
        for rule in &self.spec.expectations {
            let rule = self.rule(rule, true);
            let rule = self.recover(rule);
            self.program.expectations.extend(rule);
        }
    }

    fn rule(&mut self, written: &'a syntax::Rule, is_expected: bool) -> Attempt<WrittenRule> {
        let declared = self.declared_constraint(written);
        if let Some((pred, span)) = declared.filter(|_| is_expected) {
            let message = format!(
                "{} has no clauses, so nothing can be expected of it",
                indicator(&self.program, pred)
            );
            return fail(Diagnostic::error(span, message));
        }
        let mut reader = RuleReader {
            checker: self,
            scope: Scope::new(written.dialect),
            is_logical: declared.is_none(),
            illogical: None,
            ground: Vec::new(),
            uses: vec![Vec::new()],
            branch: 0,
            goals: 0,
        };
        let (heads, mut guard) = reader.heads(written)?;
        let head_variables = reader.head_variables(written);
        for test in written.guard.iter().flat_map(Tree::conjuncts) {
            reader.test(test, &mut guard)?;
        }
        limit_goals(heads.len() + guard.len(), written.span)?;
        let body = reader.body(&[&written.body])?;
        let RuleReader { scope, illogical, uses, .. } = reader;
        for branch in &uses {
            self.diagnostics
                .extend(Sorts::new(&self.program, &self.notes, &scope.names).admit(branch.iter()));
        }
        let origin = match (declared, illogical) {
            (None, None) => Origin::Checked,
            (None, Some(span)) if !written.trusted => {
                let error = Diagnostic::error(
                    span,
                    "this is not a logical constraint, so the rule cannot be checked",
                );
                return fail(if is_expected {
                    error
                } else {
                    error.help("put `trusted` before the rule to vouch for it")
                });
            }
            _ => Origin::Unchecked,
        };
        if declared.is_some() {
            let heads = written.heads.iter().map(|head| &head.tree);
            self.warn_of_singletons(heads.chain(&written.guard).chain([&written.body]));
        }
        let variables = name_all(&scope.names, SPARE_NAMES);
        let rule = Chr { name: written.name.clone(), variables, heads, guard, body, origin };
        Ok(WrittenRule { rule, head_variables, trusted: written.trusted, span: written.span })
    }

    /// A constraint without clauses among the heads or the goals of a rule.
    fn declared_constraint(&self, rule: &syntax::Rule) -> Option<(PredId, Span)> {
        let mut goals: Vec<&Tree> =
            rule.heads.iter().map(|head| &head.tree).chain([&rule.body]).rev().collect();
        while let Some(goal) = goals.pop() {
            if let Shape::All(members) | Shape::Any(members) = &goal.shape {
                goals.extend(members);
            } else if let Some(pred) =
                goal.functor().and_then(|(name, args)| self.find(name, args.len()))
                && self.program.predicate(pred).clauses().is_none()
            {
                return Some((pred, goal.span));
            }
        }
        None
    }
}

/// Reads one rule.
pub struct RuleReader<'s, 'a> {
    pub checker: &'s Checker<'a>,
    pub scope: Scope<'a>,
    /// Whether all its constraints are defined by clauses.
    pub is_logical: bool,
    /// The first test or goal that is no constraint.
    pub illogical: Option<Span>,
    /// The variables that modes make ground.
    ground: Vec<VarId>,
    /// What bears on sorts, for each way through the body.
    pub uses: Vec<Vec<Literal>>,
    /// The one of `uses` that is being read.
    pub branch: usize,
    /// How many goals have been read.
    pub goals: usize,
}

impl<'a> RuleReader<'_, 'a> {
    pub fn note(&mut self, literal: Literal) {
        self.uses[self.branch].push(literal);
    }

    /// The heads, and the guard that the primitives among them come to.
    fn heads(&mut self, rule: &'a syntax::Rule) -> Attempt<(Vec<Head>, Vec<Test>)> {
        limit_goals(rule.heads.len(), rule.span)?;
        let (mut calls, mut conditions) = (Vec::new(), Vec::new());
        for head in &rule.heads {
            match self.checker.form(&head.tree)? {
                Form::Call(pred, args) => calls.push((head, pred, args)),
                _ if !self.is_logical => {
                    let error = Diagnostic::error(
                        head.tree.span,
                        "only a constraint can be a head of this rule",
                    );
                    return fail(error.help("move this to the guard: `Head <=> Guard | Body`"));
                }
                Form::Unify(left, right) if self.scope.alias(left, right) => {}
                _ => conditions.push(&head.tree),
            }
        }
        if calls.is_empty() {
            return fail(Diagnostic::error(
                rule.span,
                "this rule has no constraint of the program in its head",
            ));
        }
        if calls.len() > limits::HEADS {
            let message = format!("this rule has more heads than the limit of {}", limits::HEADS);
            return fail(
                Diagnostic::error(rule.span, message).help("gather some of them by another rule"),
            );
        }
        let mut heads = Vec::new();
        for (head, pred, args) in calls {
            if rule.dialect != Dialect::Spec && self.checker.notes[pred.index()].is_helper {
                let message = format!(
                    "{} is not declared as a constraint",
                    indicator(&self.checker.program, pred)
                );
                return fail(
                    Diagnostic::error(head.tree.name_span(), message)
                        .help("only constraints can be heads"),
                );
            }
            let call = Call { pred, args: self.scope.terms(args)? };
            if let Some((_, tree)) = self.scope.lifted.first() {
                let error =
                    Diagnostic::error(tree.span, "a head is matched, so it cannot hold arithmetic");
                return fail(error.help("put a variable here, and compare it in the guard"));
            }
            let predicate = self.checker.program.predicate(pred);
            for (_, arg) in call.args.iter().enumerate().filter(|&(at, _)| predicate.is_ground(at))
            {
                arg.each_var(&mut |var| self.ground.push(var));
            }
            self.note(Literal::call(call.clone(), args, head.tree.span));
            heads.push(Head { call, role: head.role, passive: head.passive });
        }
        let mut guard = Vec::new();
        conditions.into_iter().try_for_each(|condition| self.test(condition, &mut guard))?;
        Ok((heads, guard))
    }

    fn head_variables(&mut self, rule: &'a syntax::Rule) -> Vec<(Name, Term)> {
        let mut found: Vec<(Name, Term)> = Vec::new();
        for head in &rule.heads {
            head.tree.walk(&mut |tree| {
                if let Shape::Variable(name) = &tree.shape
                    && &**name != "_"
                    && found.iter().all(|(known, _)| known != name)
                    && self.scope.first_new(tree).is_none()
                {
                    found.extend(self.scope.term(tree).ok().map(|term| (name.clone(), term)));
                }
            });
        }
        found
    }

    fn test(&mut self, tree: &'a Tree, guard: &mut Vec<Test>) -> Attempt<()> {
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
        let tests = match defined.and_then(|left| self.scope.variable(left)) {
            Some(var) => {
                self.ground.push(var);
                vec![Test::Let(var, self.scope.expr(read)?)]
            }
            None => self.questions(tree, form)?,
        };
        // Arithmetic may be lifted from inside lifted arithmetic, and is needed before it.
        let position = guard.len();
        while let Some((var, lifted)) = self.scope.lifted.pop() {
            guard.insert(position, Test::Let(var, self.scope.expr(lifted)?));
            self.illogical.get_or_insert(lifted.span);
        }
        if tests.iter().any(|test| !matches!(test, Test::Entailed(_))) {
            self.illogical.get_or_insert(tree.span);
        }
        guard.extend(tests);
        Ok(())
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
            Form::Call(pred, _) if self.checker.program.predicate(pred).clauses().is_none() => {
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

    /// A goal as questions to the store.
    pub fn questions(&mut self, tree: &'a Tree, form: Form<'a>) -> Attempt<Vec<Test>> {
        let is_arithmetic =
            |left, right| self.scope.is_arithmetic(left) || self.scope.is_arithmetic(right);
        let test = match form {
            Form::Fail => Test::Entailed(falsehood()),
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
            Form::Identical(left, right) => self.entailed(Primitive::Eq, left, right)?,
            Form::Clash(left, right) => self.entailed(Primitive::Ne, left, right)?,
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
                self.note(Literal::call(call.clone(), args, tree.span));
                Test::Holds(call)
            }
            _ => return Ok(self.primitives(tree)?.into_iter().map(Test::Entailed).collect()),
        };
        Ok(vec![test])
    }

    /// The meaning of a goal that is built in and logical.
    pub fn primitives(&mut self, tree: &'a Tree) -> Attempt<Vec<Primitive>> {
        let mut primitives = Vec::new();
        for literal in Conjunction::literals(self.checker, &mut self.scope, tree)? {
            if let Constraint::Primitive(primitive) = &literal.constraint {
                primitives.push(primitive.clone());
            }
            self.note(literal);
        }
        Ok(primitives)
    }

    fn entailed(
        &mut self,
        make: fn(Term, Term) -> Primitive,
        left: &'a Tree,
        right: &'a Tree,
    ) -> Attempt<Test> {
        let primitive = make(self.scope.term(left)?, self.scope.term(right)?);
        self.note(Literal::between(primitive.clone(), left, right));
        Ok(Test::Entailed(primitive))
    }

    pub fn comparison(
        &mut self,
        left: &'a Tree,
        relation: Relation,
        right: &'a Tree,
    ) -> Attempt<Test> {
        let (x, y) = (self.scope.expr(left)?, self.scope.expr(right)?);
        let Some((x, y)) = linear(&x).zip(linear(&y)) else {
            return Ok(Test::Compare(x, relation, y));
        };
        let primitive = Primitive::Compare(x, relation, y);
        self.note(Literal::between(primitive.clone(), left, right));
        Ok(Test::Entailed(primitive))
    }
}
