//! Clauses, with their disjunctions multiplied out.

use std::collections::BTreeMap;

use super::declarations::defined;
use super::formula::{Conjunction, Formula, Literal};
use super::operands::Evaluated;
use super::scope::{SPARE_NAMES, name_all};
use super::{Checker, limit_goals};
use crate::diagnostic::{Attempt, Diagnostic, Failure, Span, fail};
use crate::limits;
use crate::logic::{Call, Constraint, Name, PredId, Primitive, Term, VarId};
use crate::program::{Clause, Predicate};
use crate::source::Dialect;
use crate::syntax::{self, Written};

/// The most clauses that a product of disjunctions becomes. Beyond it, a disjunction becomes a
/// predicate of its own.
const PRODUCT: usize = 256;
/// Once a spec has this many clauses, no product is multiplied out.
const CLAUSES: usize = 1 << 16;

/// A clause without disjunction, whose sorts are still to be found.
pub struct Draft {
    pub head: Call,
    /// Where each argument of the head stands.
    pub parts: Vec<Span>,
    pub body: Vec<Literal>,
    pub names: Vec<Option<Name>>,
    pub evaluated: Evaluated,
    pub dialect: Dialect,
    pub span: Span,
}

impl Draft {
    /// The clause, with the `guards` that make it imply its sorts and with no unused variable.
    pub fn finish(self, guards: Vec<Primitive>) -> Clause {
        let (mut names, mut numbers) = (Vec::new(), vec![None; self.names.len()]);
        let mut renumber = |var: VarId| {
            Term::Var(*numbers[var.index()].get_or_insert_with(|| {
                names.push(self.names[var.index()].clone());
                VarId(names.len() as u32 - 1)
            }))
        };
        let head = self.head.substitute(&mut renumber).args;
        let mut primitives: Vec<_> =
            guards.iter().map(|guard| guard.substitute(&mut renumber)).collect();
        let mut calls = Vec::new();
        for literal in &self.body {
            match literal.constraint.substitute(&mut renumber) {
                Constraint::Call(call) => calls.push(call),
                Constraint::Primitive(primitive) => primitives.push(primitive),
            }
        }
        Clause {
            variables: name_all(&names, SPARE_NAMES),
            head,
            primitives,
            calls,
            span: self.span,
        }
    }
}

/// For each argument, the first name that some clause has for it: in its head, or else in its call
/// of the same predicate. A head that has a variable for every argument decides.
pub fn parameters(drafts: &[&Draft], arity: usize) -> Vec<Option<Name>> {
    let name = |draft: &Draft, arg: &Term| match arg {
        Term::Var(var) => draft.names[var.index()].clone().filter(|it| !it.starts_with('_')),
        _ => None,
    };
    let names =
        |draft: &Draft, call: &Call| Vec::from_iter(call.args.iter().map(|arg| name(draft, arg)));
    let recursive = drafts.iter().flat_map(|draft| {
        let calls = draft.calls().filter(|call| call.pred == draft.head.pred);
        calls.flat_map(|call| [names(draft, &draft.head), names(draft, call)])
    });
    let heads =
        drafts.iter().filter(|it| !it.names.is_empty()).map(|draft| names(draft, &draft.head));
    let is_whole = |all: &Vec<Option<Name>>| {
        (0..arity).all(|at| all[at].is_some() && !all[..at].contains(&all[at]))
    };
    let mut chosen = vec![None; arity];
    for all in heads.clone().find(is_whole).into_iter().chain(recursive).chain(heads) {
        for (at, name) in all.into_iter().enumerate() {
            if chosen[at].is_none() && !chosen.contains(&name) {
                chosen[at] = name;
            }
        }
    }
    chosen
}

impl<'a> Checker<'a> {
    pub(super) fn drafts(&mut self) -> Vec<Draft> {
        let mut drafts = Vec::new();
        for clause in &self.spec.clauses {
            let pred = clause.head.functor().and_then(|(name, args)| self.find(name, args.len()));
            // A head that is not a defined predicate has been reported.
            let Some(pred) = pred.filter(|&pred| self.program.predicate(pred).is_defined()) else {
                continue;
            };
            let done = self.draft(pred, clause, &mut drafts);
            self.notes[pred.index()].is_broken |= self.recover(done).is_none();
        }
        drafts
    }

    fn draft(
        &mut self,
        pred: PredId,
        clause: &'a syntax::Clause,
        drafts: &mut Vec<Draft>,
    ) -> Attempt<()> {
        let args = clause.head.functor().map_or(&[][..], |(_, args)| args);
        let mut scope = self.scope(clause.dialect);
        let head = Call { pred, args: scope.terms(args)? };
        let mut body = Conjunction::of(self, &mut scope, None)?;
        let mut is_whole = true;
        for goal in clause.body.iter().flat_map(syntax::Tree::conjuncts) {
            let members = Conjunction::of(self, &mut scope, Some(goal));
            is_whole &= self.recover(members).map(|members| body.extend(members)).is_some();
        }
        if !is_whole {
            return Err(Failure::REPORTED);
        }
        match &clause.written {
            Written::AsItIs if !scope.names.is_empty() => {
                self.warn_of_singletons([&clause.head].into_iter().chain(&clause.body));
            }
            Written::With(body) => self.warn_of_singletons([&clause.head, body]),
            Written::AsItIs | Written::Never => {}
        }
        let mut occurrences = occurrences(&body);
        head.each_var(&mut |var| *occurrences.entry(var).or_default() += 1);
        let evaluated = self.evaluated(clause, &scope);
        let mut product = Product {
            checker: self,
            clause,
            pred,
            names: scope.names,
            evaluated,
            occurrences,
            drafts,
        };
        let cases = product.cases(body)?;
        product.add(&head, &args.iter().map(|arg| arg.span).collect::<Vec<_>>(), cases);
        Ok(())
    }
}

fn occurrences(conjunction: &[Formula]) -> BTreeMap<VarId, usize> {
    let mut counts = BTreeMap::new();
    for member in conjunction {
        member.each_literal(&mut |literal| {
            literal.constraint.each_var(&mut |var| *counts.entry(var).or_default() += 1);
        });
    }
    counts
}

/// Multiplies out the body of one clause.
struct Product<'s, 'a> {
    checker: &'s mut Checker<'a>,
    clause: &'a syntax::Clause,
    pred: PredId,
    names: Vec<Option<Name>>,
    evaluated: Evaluated,
    /// How often each variable occurs in the clause.
    occurrences: BTreeMap<VarId, usize>,
    drafts: &'s mut Vec<Draft>,
}

impl Product<'_, '_> {
    fn add(&mut self, head: &Call, parts: &[Span], cases: Vec<Vec<Literal>>) {
        self.drafts.extend(cases.into_iter().map(|body| Draft {
            head: head.clone(),
            parts: parts.to_vec(),
            body,
            names: self.names.clone(),
            evaluated: self.evaluated.clone(),
            dialect: self.clause.dialect,
            span: self.clause.span,
        }));
    }

    fn cases(&mut self, conjunction: Vec<Formula>) -> Attempt<Vec<Vec<Literal>>> {
        limit_goals(conjunction.len(), self.clause.span)?;
        let mut product = vec![Vec::new()];
        for member in conjunction {
            let inside = occurrences(std::slice::from_ref(&member));
            let mut factor = Vec::new();
            match member {
                Formula::Literal(literal) => factor.push(vec![literal]),
                Formula::Any(cases) => {
                    for case in cases {
                        factor.extend(self.cases(case)?);
                    }
                }
            }
            let most = if self.drafts.len() < CLAUSES { PRODUCT } else { 1 };
            if factor.len() > 1 && product.len() > 1 && factor.len() * product.len() > most {
                factor = vec![vec![self.auxiliary(&inside, factor)?]];
            }
            if let [only] = &factor[..] {
                product.iter_mut().for_each(|case| case.extend_from_slice(only));
            } else {
                let pairs = product
                    .iter()
                    .flat_map(|left| factor.iter().map(move |right| [&left[..], right].concat()));
                product = pairs.collect();
            }
        }
        Ok(product)
    }

    /// Defines a predicate by `cases`, over the variables that they share with the rest of the
    /// clause, and calls it.
    fn auxiliary(
        &mut self,
        inside: &BTreeMap<VarId, usize>,
        cases: Vec<Vec<Literal>>,
    ) -> Attempt<Literal> {
        let shared = inside.iter().filter(|&(var, &count)| count < self.occurrences[var]);
        let args: Vec<Term> = shared.map(|(&var, _)| Term::Var(var)).collect();
        let span = self.clause.span;
        if args.len() > limits::ARITY {
            let message = format!(
                "a disjunction here shares more than the limit of {} variables",
                limits::ARITY
            );
            return fail(Diagnostic::error(span, message).help("split the clause into predicates"));
        }
        let program = &self.checker.program;
        let mut name =
            format!("{}_case{}", program.predicate(self.pred).name, program.predicates.len());
        while self.checker.ids.contains_key(&*name) {
            name.push('_');
        }
        let predicate = Predicate { auxiliary: true, ..defined(name.into(), args.len(), span) };
        let call = Call { pred: self.checker.add_predicate(predicate)?, args };
        self.add(&call, &vec![span; call.args.len()], cases);
        Ok(Literal::call(call, &[], span))
    }
}
