//! A program's predicates in the form that resolution uses.

use std::ops::{Index, IndexMut, Range};
use std::rc::Rc;

use super::{Invariant, components};
use crate::logic::{Call, Constraint, PredId, Set, Term};
use crate::program::{self, Program, Sort};
use crate::theory::{Literal, Projection, Store};

/// A store, and the calls that are yet to be resolved.
#[derive(Clone, Debug)]
pub struct Goal {
    pub store: Store,
    pub calls: Vec<Call>,
}

impl Goal {
    pub fn new(variables: usize) -> Goal {
        Goal { store: Store::new(variables), calls: Vec::new() }
    }

    /// The goal with more constraints; `None` if they are seen to contradict it.
    pub fn and<'a>(
        mut self,
        constraints: impl IntoIterator<Item = &'a Constraint>,
    ) -> Option<Goal> {
        for constraint in constraints {
            match constraint {
                Constraint::Call(call) => self.calls.push(call.clone()),
                Constraint::Primitive(primitive) => self.store.post(primitive).then_some(())?,
            }
        }
        Some(self)
    }
}

/// A clause with its primitives solved.
#[derive(Clone, Debug)]
pub struct Clause {
    /// Its terms are the arguments of the head, and then those of each call.
    pub solved: Projection,
    /// Each call's predicate and arity.
    calls: Vec<(PredId, usize)>,
}

impl Clause {
    pub fn new(head: &[Term], body: &Goal) -> Clause {
        let args = body.calls.iter().flat_map(|call| &call.args);
        let terms: Vec<Term> = head.iter().chain(args).cloned().collect();
        let calls = body.calls.iter().map(|call| (call.pred, call.args.len())).collect();
        Clause { solved: body.store.project(&terms), calls }
    }

    /// A clause that may hold of anything, and is known to hold of nothing.
    pub fn unknown(arity: usize) -> Clause {
        Clause { solved: Projection::unknown(arity), calls: Vec::new() }
    }

    pub fn callees(&self) -> impl Iterator<Item = PredId> {
        self.calls.iter().map(|(pred, _)| *pred)
    }

    /// The body for a call with these arguments, under `store`.
    pub fn resolve(&self, store: &Store, args: &[Term]) -> Option<Goal> {
        if !args.iter().zip(&self.solved.terms).all(|(arg, head)| store.may_equal(arg, head)) {
            return None;
        }
        let mut store = store.clone();
        let mut rest = store.assume(args, &self.solved)?.into_iter();
        let call = |&(pred, arity)| Call { pred, args: rest.by_ref().take(arity).collect() };
        Some(Goal { store, calls: self.calls.iter().map(call).collect() })
    }

    /// The body, with the head's arguments as the variables `0..arity`.
    pub fn body(&self, arity: usize) -> Option<Goal> {
        self.resolve(&Store::new(arity), &Term::variables(arity))
    }
}

/// One predicate. It starts out with no solution, and is filled in after all that it calls.
#[derive(Clone, Debug, Default)]
pub struct Definition {
    pub sorts: Vec<Sort>,
    /// Unused once there are `rows`.
    pub clauses: Vec<Clause>,
    /// All solutions, ascending.
    pub rows: Option<Rc<[Vec<Term>]>>,
    /// For each argument, a finite set that holds its values.
    pub domains: Vec<Option<Rc<Set>>>,
    pub invariant: Invariant,
    /// Whether `clauses` lead back to this predicate.
    pub recursive: bool,
    /// Whether `clauses` lead to any recursion.
    pub unbounded: bool,
    /// Whether the runtime has a propagator for it, in the place of rules.
    pub is_native: bool,
    /// The number of its component in the program's call graph.
    pub component: usize,
}

impl Definition {
    /// The number of tuples within the domains, if they are all finite.
    pub fn box_size(&self) -> Option<u128> {
        self.domains.iter().try_fold(1, |size, set| Some(set.as_ref()?.len().saturating_mul(size)))
    }

    /// Whether the predicate says no more than its domains do.
    pub fn is_box(&self) -> bool {
        self.rows.as_ref().is_some_and(|rows| self.box_size() == Some(rows.len() as u128))
    }

    /// Whether its clauses call nothing, so that they are its answers.
    pub fn is_flat(&self) -> bool {
        self.rows.is_none() && self.clauses.iter().all(|clause| clause.calls.is_empty())
    }

    /// What posting a call says of one argument before any rule runs: its domain or its sort.
    fn demand(&self, at: usize, arg: &Term) -> Option<Literal> {
        match &self.domains[at] {
            Some(set) => Some(Literal::In(arg.clone(), set.clone())),
            None => (self.sorts[at] == Sort::Int).then(|| Literal::Integer(arg.clone())),
        }
    }

    /// Whether the term lies within the domain and the sort of argument `at` already.
    pub fn admits(&self, store: &Store, at: usize, arg: &Term) -> bool {
        self.demand(at, arg).is_none_or(|literal| store.entails_literal(&literal))
    }

    /// The numbers of the rows or clauses that a call might resolve with.
    pub fn alternatives(&self, store: &Store, args: &[Term]) -> Range<usize> {
        let Some(rows) = &self.rows else { return 0..self.clauses.len() };
        let known = |arg| store.resolve(arg).filter(Term::is_ground);
        let prefix: Vec<Term> = args.iter().map_while(known).collect();
        let start = rows.partition_point(|row| row[..prefix.len()] < *prefix);
        start..start + rows[start..].partition_point(|row| row.starts_with(&prefix))
    }

    /// The body of one of the [`alternatives`](Self::alternatives) for a call.
    pub fn resolve(&self, alternative: usize, store: &Store, args: &[Term]) -> Option<Goal> {
        let Some(rows) = &self.rows else { return self.clauses[alternative].resolve(store, args) };
        let row = &rows[alternative];
        if !args.iter().zip(row).all(|(arg, value)| store.may_equal(arg, value)) {
            return None;
        }
        let mut store = store.clone();
        store.equate(args, row).then_some(Goal { store, calls: Vec::new() })
    }
}

#[derive(Clone, Debug, Default)]
pub struct Definitions {
    all: Vec<Definition>,
    /// The components of the call graph, callees first.
    pub order: Vec<Vec<PredId>>,
}

impl Definitions {
    pub fn new(program: &Program) -> Definitions {
        let callees = |predicate: &program::Predicate| {
            let calls = predicate.clauses().unwrap_or_default().iter().flat_map(|it| &it.calls);
            calls.map(|call| call.pred.index()).collect()
        };
        let edges: Vec<Vec<usize>> = program.predicates.iter().map(callees).collect();
        let blank = |predicate: &program::Predicate| Definition {
            sorts: predicate.sorts.clone(),
            domains: vec![None; predicate.arity()],
            is_native: predicate.native.is_some(),
            ..Definition::default()
        };
        let mut all: Vec<_> = program.predicates.iter().map(blank).collect();
        let mut order = Vec::new();
        for members in components(&edges) {
            for &member in &members {
                all[member].component = order.len();
                all[member].recursive = members.len() > 1 || edges[member].contains(&member);
            }
            order.push(members.into_iter().map(|member| PredId(member as u32)).collect());
        }
        Definitions { all, order }
    }

    /// Keeps the calls' arguments within their sorts and domains.
    pub fn narrow(&self, store: &mut Store, calls: &[Call]) -> bool {
        calls.iter().all(|call| {
            let mut args = call.args.iter().enumerate();
            args.all(|(at, arg)| self[call.pred].demand(at, arg).is_none_or(|it| store.tell(&it)))
        })
    }

    /// The body of a clause, within its callees' domains; `None` if it is seen never to hold.
    pub fn body(&self, clause: &program::Clause) -> Option<Goal> {
        let mut store = Store::new(clause.variables.len());
        let holds = self.narrow(&mut store, &clause.calls)
            && clause.primitives.iter().all(|primitive| store.post(primitive))
            && store.may_hold();
        let calls = clause.calls.iter().filter(|call| !self[call.pred].is_box());
        holds.then(|| Goal { store, calls: calls.cloned().collect() })
    }

    /// The one call that a call implies, if its predicate only passes its arguments on to another.
    /// It need not follow from that one, which may lack a sort. A table is never unfolded, and a
    /// native predicate is never matched.
    pub fn unwrapped(&self, call: &Call) -> Option<Call> {
        let (definition, arity) = (&self[call.pred], call.args.len());
        let [Clause { solved, calls }] = &definition.clauses[..] else { return None };
        let ([(pred, _)], (head, args)) = (&calls[..], solved.terms.split_at(arity)) else {
            return None;
        };
        let is_plain = !definition.recursive
            && definition.rows.is_none()
            && !self[*pred].is_native
            && solved.literals.iter().all(|it| matches!(it, Literal::Integer(_)))
            && solved.visible == arity
            && head == Term::variables(arity);
        let inner = Call { pred: *pred, args: args.into() };
        let inner =
            is_plain.then(|| inner.substitute(&mut |var| call.args[var.index()].clone()))?;
        self.unwrapped(&inner).or(Some(inner))
    }

    /// Solves the clauses of a predicate.
    pub fn define(&mut self, pred: PredId, clauses: &[program::Clause]) {
        let solve = |clause: &program::Clause| Some(Clause::new(&clause.head, &self.body(clause)?));
        let clauses: Vec<_> = clauses.iter().filter_map(solve).collect();
        let unbounded = clauses.iter().flat_map(Clause::callees).any(|pred| self[pred].unbounded);
        self[pred].unbounded = unbounded || self[pred].recursive;
        self[pred].clauses = clauses;
    }
}

impl Index<PredId> for Definitions {
    type Output = Definition;

    fn index(&self, pred: PredId) -> &Definition {
        &self.all[pred.index()]
    }
}

impl IndexMut<PredId> for Definitions {
    fn index_mut(&mut self, pred: PredId) -> &mut Definition {
        &mut self.all[pred.index()]
    }
}
