//! Hand-written rules: their heads, and whether they have a meaning to check.

use std::collections::BTreeMap;

use super::clash::Sorts;
use super::control::Context;
use super::formula::Literal;
use super::scope::{SPARE_NAMES, Scope, name_all};
use super::{Checker, indicator, limit_goals, never_fires};
use crate::diagnostic::{Attempt, Diagnostic, Failure, Span, fail};
use crate::limits;
use crate::logic::{Call, Name, PredId, Primitive, Term, VarId};
use crate::program::{
    Chr, Demand, Head, Operands, Origin, Role, Sort, Test, TypeTest, WrittenRule,
};
use crate::source::Dialect;
use crate::syntax::{self, Form, Shape, Tree, variables};

impl<'a> Checker<'a> {
    pub(super) fn rules(&mut self) {
        for rule in &self.spec.rules {
            let rule = self.rule(rule, false);
            let rule = self.recover(rule);
            self.program.rules.extend(rule);
        }
        forbid_waiting(&mut self.program.rules);
        self.diagnostics.extend(never_fires::warnings(&self.program));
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
        let mut reader = RuleReader::new(self, written.dialect, declared.is_none());
        let mut tests = Vec::from_iter(written.guard.iter().flat_map(Tree::conjuncts));
        let (heads, mut guard) = reader.heads(written, &mut tests)?;
        let head_variables = reader.head_variables(written);
        reader.guard(&tests, &mut guard);
        limit_goals(heads.len() + guard.len(), written.span)?;
        let body = reader.rule_body(&written.body);
        let RuleReader { scope, operands, illogical, uses, faults, .. } = reader;
        self.report_all(faults)?;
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
        let rule =
            Chr { name: written.name.clone(), variables, heads, guard, body, origin, operands };
        Ok(WrittenRule { rule, head_variables, trusted: written.trusted, span: written.span })
    }

    /// A constraint without clauses among the heads or the goals of a rule.
    fn declared_constraint(&self, rule: &syntax::Rule) -> Option<(PredId, Span)> {
        let heads = rule.heads.iter().map(|head| &head.tree);
        let mut goals: Vec<&Tree> = heads.chain([&rule.body]).chain(&rule.guard).rev().collect();
        while let Some(goal) = goals.pop() {
            match self.known_form(goal) {
                Some(Form::Call(pred, _)) if !self.program.predicate(pred).is_defined() => {
                    return Some((pred, goal.span));
                }
                form => goals.extend(form.map_or(&[][..], Form::goals)),
            }
        }
        None
    }

    /// Reports the faults of a rule or a helper, which is lost if it has any.
    pub(super) fn report_all(&mut self, faults: Vec<Failure>) -> Attempt<()> {
        let outcome = if faults.is_empty() { Ok(()) } else { Err(Failure::REPORTED) };
        self.diagnostics.extend(faults.into_iter().filter_map(Failure::diagnostic));
        outcome
    }
}

/// Reads one rule, or the clauses of one helper.
pub struct RuleReader<'s, 'a> {
    pub checker: &'s Checker<'a>,
    pub scope: Scope<'a>,
    pub operands: Operands,
    /// Whether all its constraints are defined by clauses.
    pub is_logical: bool,
    /// The first test or goal that is no constraint.
    pub illogical: Option<Span>,
    /// The variables that modes make ground.
    pub ground: Vec<VarId>,
    /// Those that heads show to be of an enumeration.
    enumerated: Vec<VarId>,
    /// What bears on sorts, for each way through the body.
    pub uses: Vec<Vec<Literal>>,
    /// The one of `uses` that is being read.
    pub branch: usize,
    /// How many goals have been read.
    pub goals: usize,
    pub context: Context,
    /// What a cut here goes back to, once there is one.
    pub barrier: Option<VarId>,
    pub faults: Vec<Failure>,
}

impl<'s, 'a> RuleReader<'s, 'a> {
    pub fn new(checker: &'s Checker<'a>, dialect: Dialect, is_logical: bool) -> Self {
        let is_prolog = !is_logical && dialect != Dialect::Spec;
        RuleReader {
            checker,
            scope: checker.scope(dialect),
            operands: if is_prolog { Operands::Evaluated } else { Operands::Integers },
            is_logical,
            illogical: None,
            ground: Vec::new(),
            enumerated: Vec::new(),
            uses: vec![Vec::new()],
            branch: 0,
            goals: 0,
            context: Context::default(),
            barrier: None,
            faults: Vec::new(),
        }
    }

    /// Whether it reads goals as Prolog runs them.
    pub fn is_prolog(&self) -> bool {
        self.operands != Operands::Integers
    }

    pub fn note(&mut self, literal: Literal) {
        // An operand in Prolog need be no integer, only no atom.
        let mut bears = self.operands == Operands::Integers
            || !matches!(literal.constraint.as_primitive(), Some(Primitive::Compare(..)));
        literal.constraint.each_var(&mut |var| bears |= self.enumerated.contains(&var));
        self.uses[self.branch].extend(bears.then_some(literal));
    }

    pub fn note_call(&mut self, call: &Call, args: &[Tree], span: Span) {
        let mut call = call.clone();
        let demands = &self.checker.program.predicate(call.pred).demands;
        for (arg, &demand) in call.args.iter_mut().zip(demands) {
            if demand == Demand::Value
                && self.operands != Operands::Integers
                && !matches!(arg, Term::Atom(_))
            {
                // The helper gets the argument's value, which says nothing of its sort.
                *arg = Term::Int(0);
            }
        }
        self.note(Literal::call(call, args, span));
    }

    /// The heads, and the guard that the primitives among them come to. Those of a logical rule take
    /// in the patterns among its `tests`.
    fn heads(
        &mut self,
        rule: &'a syntax::Rule,
        tests: &mut Vec<&'a Tree>,
    ) -> Attempt<(Vec<Head>, Vec<Test>)> {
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
        let is_matched =
            |name: &Name| rule.heads.iter().any(|head| variables(&head.tree).contains(name));
        tests.retain(|&test| match self.checker.known_form(test) {
            Some(Form::Unify(left, right)) if self.is_logical => {
                variables(test).iter().all(is_matched) || !self.scope.alias(left, right)
            }
            _ => true,
        });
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
            let is_logical_helper =
                rule.dialect != Dialect::Spec && self.checker.notes[pred.index()].is_helper;
            if is_logical_helper || self.checker.program.predicate(pred).is_helper() {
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
            if let Some(lifted) = self.scope.lifted.first() {
                let error = Diagnostic::error(
                    lifted.span,
                    "a head is matched, so it cannot hold arithmetic",
                );
                return fail(error.help("put a variable here, and compare it in the guard"));
            }
            let predicate = self.checker.program.predicate(pred);
            for (_, arg) in call.args.iter().enumerate().filter(|&(at, _)| predicate.is_ground(at))
            {
                arg.each_var(&mut |var| self.ground.push(var));
            }
            for (arg, _) in
                call.args.iter().zip(&predicate.sorts).filter(|it| matches!(it.1, Sort::Enum(_)))
            {
                arg.each_var(&mut |var| self.enumerated.push(var));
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

    /// The constraint that a goal without parts makes of terms, if it makes one.
    pub fn primitive(&mut self, form: Form<'a>, span: Span) -> Attempt<Option<Primitive>> {
        let (primitive, sides) = match form {
            Form::Unify(left, right) => return self.between(Primitive::Eq, left, right).map(Some),
            Form::Differ(left, right) => return self.between(Primitive::Ne, left, right).map(Some),
            Form::Member(term, set) => (
                Primitive::In(self.scope.term(term)?, self.scope.set(set)?),
                vec![term.span, set.span],
            ),
            Form::NotIn(term, set) => (
                Primitive::NotIn(self.scope.term(term)?, self.scope.set(set)?),
                vec![term.span, set.span],
            ),
            Form::Integer(term) | Form::Type(TypeTest::Integer, term) => {
                (Primitive::Integer(self.scope.term(term)?), Vec::new())
            }
            _ => return Ok(None),
        };
        self.note(Literal { parts: sides, ..Literal::primitive(primitive.clone(), span) });
        Ok(Some(primitive))
    }

    pub fn between(
        &mut self,
        make: fn(Term, Term) -> Primitive,
        left: &'a Tree,
        right: &'a Tree,
    ) -> Attempt<Primitive> {
        let primitive = make(self.scope.term(left)?, self.scope.term(right)?);
        self.note(Literal::between(primitive.clone(), left, right));
        Ok(primitive)
    }
}

/// Marks the rules of Prolog files whose guards get no second chance. If such a guard were merely
/// false for an unbound operand, a later rule would act as if the comparison had been refuted.
fn forbid_waiting(rules: &mut [WrittenRule]) {
    let mut removed: BTreeMap<PredId, Vec<Call>> = BTreeMap::new();
    for WrittenRule { rule, .. } in rules.iter_mut().rev() {
        let is_doomed = |head: &Head| {
            removed
                .get(&head.call.pred)
                .into_iter()
                .flatten()
                .any(|it| never_fires::subsumes(it, &head.call, &mut BTreeMap::new()))
        };
        if rule.operands == Operands::Evaluated
            && !rule.guard.is_empty()
            && rule.heads.iter().any(is_doomed)
        {
            rule.operands = Operands::EvaluatedAtOnce;
        }
        if let ([Head { call, role: Role::Removed, passive: false }], []) =
            (&rule.heads[..], &rule.guard[..])
        {
            removed.entry(call.pred).or_default().push(call.clone());
        }
    }
}
