//! The variables that Prolog clauses evaluate.
//!
//! Prolog's `X > 0` evaluates whatever term `X` is bound to. A clause means a relation, in which that
//! comparison holds only of integers. The difference is made up where a rule calls a helper, by a
//! [`Demand`], and is reported where a term of the program's own would meet it.

use std::collections::{BTreeMap, BTreeSet};

use super::Checker;
use super::clauses::Draft;
use super::helpers::HelperCall;
use super::scope::Scope;
use crate::diagnostic::{Diagnostic, Lint, Span};
use crate::logic::{Call, Constraint, PredId, Primitive, Term, VarId};
use crate::program::Demand;
use crate::source::Dialect;
use crate::syntax::{self, Form, Tree, is_function};

/// The most terms that are followed into clauses. Past it, a warning may be missed.
const STEPS: usize = 1 << 18;

/// How the arithmetic of one clause uses its variables.
#[derive(Clone, Default)]
pub struct Evaluated {
    /// Each operand, with the first place where it is one.
    operands: BTreeMap<VarId, Span>,
    /// The variables that occur once, apart from where they are operands.
    otherwise_unused: BTreeSet<VarId>,
}

impl Checker<'_> {
    pub(super) fn evaluated(&self, clause: &syntax::Clause, scope: &Scope) -> Evaluated {
        let mut evaluated = Evaluated::default();
        if clause.dialect == Dialect::Spec {
            return evaluated;
        }
        let mut counts: BTreeMap<VarId, usize> = BTreeMap::new();
        for tree in [&clause.head].into_iter().chain(&clause.body) {
            tree.walk(&mut |it| {
                scope.known(it).into_iter().for_each(|var| *counts.entry(var).or_default() += 1)
            });
        }
        for form in self.forms(clause.body.iter()) {
            let sides: &[&Tree] = match form {
                Form::Is(_, right) => &[right],
                Form::Compare(left, _, right) | Form::Constrain(left, _, right) => &[left, right],
                _ => &[],
            };
            for side in sides {
                side.walk(&mut |tree| {
                    if let Some(var) = scope.known(tree) {
                        evaluated.operands.entry(var).or_insert(tree.span);
                        counts.entry(var).and_modify(|count| *count -= 1);
                    }
                });
            }
        }
        evaluated.otherwise_unused =
            counts.iter().filter(|it| *it.1 == 1).map(|it| *it.0).collect();
        evaluated
    }

    /// Gives each defined predicate its demands.
    pub(super) fn find_demands(&mut self, drafts: &[Draft]) {
        let (mut pending, mut passed) = (Vec::new(), BTreeMap::<_, Vec<_>>::new());
        let mut kept_whole = BTreeSet::new();
        for draft in drafts {
            for (at, arg) in draft.head.args.iter().enumerate() {
                let own = (draft.head.pred, at);
                if !matches!(arg, Term::Var(var) if draft.evaluated.otherwise_unused.contains(var))
                {
                    kept_whole.insert(own);
                }
                let Term::Var(var) = *arg else { continue };
                if draft.dialect != Dialect::Spec && !draft.tests_integer(var) {
                    pending.extend(draft.operand(var).map(|_| own));
                    draft.passes(var).for_each(|to| passed.entry(to).or_default().push(own));
                }
            }
        }
        while let Some((pred, at)) = pending.pop() {
            self.program.predicates[pred.index()].demands[at] =
                if kept_whole.contains(&(pred, at)) { Demand::Integer } else { Demand::Value };
            pending.extend(passed.remove(&(pred, at)).unwrap_or_default());
        }
    }

    /// Warns of each operand that a term such as `N - 1`, written in the program, can reach.
    pub(super) fn warn_of_unevaluated(&mut self, drafts: &[Draft], helpers: &[HelperCall]) {
        if drafts.iter().all(|draft| draft.evaluated.operands.is_empty()) {
            return;
        }
        let mut flow = Flow { drafts, ..Flow::default() };
        for (index, draft) in drafts.iter().enumerate() {
            flow.clauses.entry(draft.head.pred).or_default().push(index);
            draft
                .calls()
                .for_each(|call| flow.callers.entry(call.pred).or_default().push((index, call)));
        }
        flow.start(helpers);
        for (span, name) in flow.follow() {
            let message = format!(
                "this can be bound to a `{name}` term, which Prolog would evaluate and a clause does not"
            );
            let help =
                "compute the value with `is` where the term is built, or test `integer/1` here";
            self.diagnostics.push(Diagnostic::warning(Lint::Unevaluated, span, message).help(help));
        }
    }
}

impl Draft {
    fn primitives(&self) -> impl Iterator<Item = &Primitive> {
        self.body.iter().filter_map(|literal| literal.constraint.as_primitive())
    }

    pub fn calls(&self) -> impl Iterator<Item = &Call> {
        self.body.iter().filter_map(|literal| literal.constraint.as_call())
    }

    fn tests_integer(&self, var: VarId) -> bool {
        self.primitives().any(|it| *it == Primitive::Integer(Term::Var(var)))
    }

    /// Where this alternative of the clause evaluates a variable that it does not test first.
    fn operand(&self, var: VarId) -> Option<Span> {
        let span = *self.evaluated.operands.get(&var)?;
        let mut is_compared = false;
        for comparison in self.primitives().filter(|it| matches!(it, Primitive::Compare(..))) {
            comparison.each_var(&mut |other| is_compared |= other == var);
        }
        (is_compared && !self.tests_integer(var)).then_some(span)
    }

    /// The arguments of calls that a variable is.
    fn passes(&self, var: VarId) -> impl Iterator<Item = (PredId, usize)> {
        self.calls().flat_map(move |call| positions(call, var).map(|at| (call.pred, at)))
    }

    /// Each equation, both ways round.
    fn equations(&self) -> impl Iterator<Item = (&Term, &Term)> {
        let equations = self.body.iter().filter_map(|literal| match &literal.constraint {
            Constraint::Primitive(Primitive::Eq(left, right)) => {
                Some([(left, right), (right, left)])
            }
            _ => None,
        });
        equations.flatten()
    }
}

fn positions(call: &Call, var: VarId) -> impl Iterator<Item = usize> {
    (0..call.args.len()).filter(move |&at| call.args[at] == Term::Var(var))
}

/// The name of a term's function, if Prolog can evaluate all of it that is written.
fn evaluable(term: &Term) -> Option<&str> {
    let Term::Compound(name, args) = term else { return None };
    let fits = |arg: &Term| matches!(arg, Term::Var(_) | Term::Int(_)) || evaluable(arg).is_some();
    (is_function(name, args.len()) && args.iter().all(fits)).then_some(name)
}

fn holds_evaluable(term: &Term) -> bool {
    evaluable(term).is_some() || term.args().iter().any(holds_evaluable)
}

/// Where a term in a clause comes from. One from a caller is not followed back to other callers.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Source {
    Caller,
    Within,
}

/// That a variable of the draft with this index can be bound to a term.
type Binding<'d> = (usize, VarId, &'d Term, Source);

/// Follows written terms through heads, calls and equations.
#[derive(Default)]
struct Flow<'d> {
    drafts: &'d [Draft],
    clauses: BTreeMap<PredId, Vec<usize>>,
    callers: BTreeMap<PredId, Vec<(usize, &'d Call)>>,
    seen: BTreeSet<Binding<'d>>,
    pending: Vec<Binding<'d>>,
    steps: usize,
}

impl<'d> Flow<'d> {
    fn start(&mut self, helpers: &'d [HelperCall]) {
        let written =
            |call: &'d Call| call.args.iter().enumerate().filter(|(_, arg)| holds_evaluable(arg));
        for (index, draft) in self.drafts.iter().enumerate() {
            written(&draft.head).for_each(|(at, arg)| self.give_back(draft.head.pred, at, arg));
            for call in draft.calls() {
                written(call).for_each(|(at, arg)| self.pass(call.pred, at, arg));
            }
            for (side, other) in draft.equations() {
                self.bind(index, side, other, Source::Within);
            }
        }
        // A whole argument of a helper is seen to as the rule runs.
        for HelperCall { call, .. } in helpers {
            let nested = written(call).filter(|(_, arg)| evaluable(arg).is_none());
            nested.for_each(|(at, arg)| self.pass(call.pred, at, arg));
        }
    }

    /// Each operand that is reached, with the name of a function that reaches it.
    fn follow(&mut self) -> BTreeMap<Span, &'d str> {
        let mut reached = BTreeMap::new();
        while let Some((index, var, term, source)) = self.pending.pop() {
            let draft = &self.drafts[index];
            if draft.tests_integer(var) {
                continue;
            }
            reached.extend(draft.operand(var).zip(evaluable(term)));
            draft.passes(var).for_each(|(pred, at)| self.pass(pred, at, term));
            for (_, other) in draft.equations().filter(|(side, _)| **side == Term::Var(var)) {
                self.bind(index, other, term, source);
            }
            if source == Source::Within {
                positions(&draft.head, var)
                    .for_each(|at| self.give_back(draft.head.pred, at, term));
            }
        }
        reached
    }

    fn pass(&mut self, pred: PredId, at: usize, term: &'d Term) {
        for index in
            self.clauses.get(&pred).filter(|_| self.steps < STEPS).cloned().unwrap_or_default()
        {
            self.bind(index, &self.drafts[index].head.args[at], term, Source::Caller);
        }
    }

    fn give_back(&mut self, pred: PredId, at: usize, term: &'d Term) {
        for (index, call) in
            self.callers.get(&pred).filter(|_| self.steps < STEPS).cloned().unwrap_or_default()
        {
            self.bind(index, &call.args[at], term, Source::Within);
        }
    }

    fn bind(&mut self, index: usize, pattern: &Term, term: &'d Term, source: Source) {
        self.steps += 1;
        match (pattern, term) {
            (Term::Var(var), _) if holds_evaluable(term) => {
                let binding = (index, *var, term, source);
                self.pending.extend(self.seen.insert(binding).then_some(binding));
            }
            (Term::Compound(f, parts), Term::Compound(g, args))
                if f == g && parts.len() == args.len() =>
            {
                parts
                    .iter()
                    .zip(args.iter())
                    .for_each(|(part, arg)| self.bind(index, part, arg, source));
            }
            _ => {}
        }
    }
}
