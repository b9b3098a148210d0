//! Linear relations between the sizes of a predicate's arguments, which prune hopeless goals.
//!
//! They end what tabling cannot: `append(X, Y, Y)` calls `append(X1, [H|Y1], Y1)`, and so on with
//! ever larger terms, but no solution has a second argument longer than its third.

use super::{Definition, Definitions, Goal};
use crate::logic::{Call, Primitive, Relation, Term, VarId};
use crate::program::{Measure, Sort};
use crate::theory::{Form, Linear, Sign, Store, System};

/// Holds of every solution. Variable `i` is argument `i` if its sort is `int`, and otherwise the
/// number of compounds that `measure` counts in it.
#[derive(Clone, Debug)]
pub struct Invariant {
    pub measure: Measure,
    pub rows: Vec<Linear>,
}

impl Default for Invariant {
    fn default() -> Self {
        Invariant { measure: Measure::Spine, rows: Vec::new() }
    }
}

impl Invariant {
    /// The part that speaks of integer arguments alone.
    pub fn primitives(&self, sorts: &[Sort]) -> Vec<Primitive> {
        let is_int = |(var, _): &(VarId, i128)| sorts[var.index()] == Sort::Int;
        let plain = self.rows.iter().filter(|row| row.form.terms.iter().all(is_int));
        plain.filter_map(|row| row.clone().tightened().to_primitive()).collect()
    }
}

/// A goal as linear arithmetic. Beside the store's variables it has one for each size in use.
pub struct Sizes<'a> {
    definitions: &'a Definitions,
    store: &'a Store,
    /// What each further variable measures.
    measured: Vec<(VarId, Measure)>,
    pub system: System,
}

impl<'a> Sizes<'a> {
    /// The arithmetic of the goal's store, with the invariants of its calls.
    pub fn new(definitions: &'a Definitions, goal: &'a Goal) -> Self {
        let (store, system) = (&goal.store, goal.store.arithmetic());
        let mut sizes = Sizes { definitions, store, measured: Vec::new(), system };
        for call in &goal.calls {
            let rows = &definitions[call.pred].invariant.rows;
            if !rows.is_empty()
                && let Some(forms) = sizes.of(call)
            {
                let rows =
                    rows.iter().filter_map(|row| Some(row.form.compose(&forms)?.is(row.sign)));
                sizes.system.0.extend(rows);
            }
        }
        sizes
    }

    /// What the variables of the predicate's invariant stand for in this call.
    pub fn of(&mut self, call: &Call) -> Option<Vec<Form>> {
        let definition = &self.definitions[call.pred];
        let dimension = |(arg, sort): (&Term, &Sort)| {
            let arg = self.store.resolve(arg)?;
            match sort {
                Sort::Int => Form::of(&arg),
                _ => self.measure(&arg, definition.invariant.measure),
            }
        };
        call.args.iter().zip(&definition.sorts).map(dimension).collect()
    }

    fn measure(&mut self, term: &Term, measure: Measure) -> Option<Form> {
        match term {
            Term::Var(var) if !self.store.is_integer(term) => Some(self.unknown(*var, measure)),
            Term::Compound(_, args) => {
                let skipped = if measure == Measure::Spine { args.len() - 1 } else { 0 };
                let add = |sum: Form, arg| sum.plus(1, &self.measure(arg, measure)?);
                args[skipped..].iter().try_fold(Form::constant(1), add)
            }
            _ => Some(Form::default()),
        }
    }

    fn unknown(&mut self, var: VarId, measure: Measure) -> Form {
        let known = self.measured.iter().position(|other| *other == (var, measure));
        let index = self.store.variables() + known.unwrap_or(self.measured.len());
        let size = Form::var(VarId(index as u32));
        if known.is_none() {
            self.measured.push((var, measure));
            self.system.0.push(size.negated().is(Sign::NonPositive));
        }
        size
    }

    pub fn variables(&self) -> usize {
        self.store.variables() + self.measured.len()
    }
}

impl Definition {
    /// The trees among the arguments of a recursive predicate, of which the first is never longer than
    /// the second, by the invariant's measure.
    pub fn never_longer(&self) -> Vec<[usize; 2]> {
        let size = |at: usize| Form::var(VarId(at as u32));
        let trees =
            (0..self.sorts.len()).filter(|&at| self.recursive && self.sorts[at] == Sort::Term);
        let sizes = trees.clone().map(|at| Linear::new(size(at), Relation::Ge));
        let system = System(self.invariant.rows.iter().cloned().chain(sizes).collect());
        let holds = |&[short, long]: &[usize; 2]| {
            let most = || system.bounds(&size(short).plus(-1, &size(long))?)?.1;
            short != long && most().is_some_and(|most| most <= 0)
        };
        trees
            .clone()
            .flat_map(|short| trees.clone().map(move |long| [short, long]))
            .filter(holds)
            .collect()
    }
}

impl Definitions {
    /// The arithmetic of the goal's store, with what the invariants of its calls add.
    pub fn arithmetic(&self, goal: &Goal) -> System {
        Sizes::new(self, goal).system
    }

    /// False only if the invariants show that the goal has no solution.
    pub fn admit(&self, goal: &Goal) -> bool {
        if goal.calls.iter().all(|call| self[call.pred].invariant.rows.is_empty()) {
            return true;
        }
        let sizes = Sizes::new(self, goal);
        !sizes.system.is_refuted(sizes.variables())
    }
}
