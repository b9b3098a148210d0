//! Search, as an iterator.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;
use core::iter::FusedIterator;

use hashbrown::HashMap;

use super::term::Name;
use super::var::Universe;
use super::{Sort, Term, Var};
use crate::engine::{Machine, Mark, Program, Running};
use crate::error::Error;
use crate::search::{Query, Search};
use crate::signature::Signature;
use crate::store::{Value, VarId};

/// The iterator of [`Solver::solutions`](crate::Solver::solutions).
///
/// An error means that search could not tell whether there are more solutions, and is the last
/// item. Set the options before taking the first item; later they have no effect.
#[must_use = "search happens as solutions are taken"]
pub struct Solutions<'a, C: Program> {
    machine: &'a mut Machine<C>,
    start: Mark,
    stage: Stage,
}

enum Stage {
    Preparing(Result<Query, Error>),
    /// The last solution is kept so that the next can take over its memory.
    Searching(alloc::boxed::Box<Search>, Arc<Assignment>),
    Finished,
}

impl<'a, C: Program> Solutions<'a, C> {
    pub(super) fn new<T: Sort>(machine: &'a mut Machine<C>, vars: &[Var<T>]) -> Self {
        let start = machine.mark();
        let order = match T::UNIVERSE {
            Universe::Atoms(names) => machine.store.atoms(names),
            Universe::Integers | Universe::Terms => Vec::new(),
        };
        let vars: Result<_, _> = vars.iter().map(|&var| machine.owned(var)).collect();
        let query = vars.map(|vars| Query { vars, order, ..Query::default() });
        Solutions { machine, start, stage: Stage::Preparing(query) }
    }

    fn with(mut self, option: impl FnOnce(&mut Query, &Machine<C>) -> Result<(), Error>) -> Self {
        if let Stage::Preparing(Ok(query)) = &mut self.stage
            && let Err(error) = option(query, self.machine)
        {
            self.stage = Stage::Preparing(Err(error));
        }
        self
    }

    /// Labels the variable with the fewest values left first.
    pub fn smallest_domain_first(self) -> Self {
        self.with(|query, _| {
            query.smallest_domain_first = true;
            Ok(())
        })
    }

    /// Branches on the splitting rules that apply before labelling. The spec mines those under
    /// `options { splitting = true }`.
    pub fn splitting_rules_first(self) -> Self {
        self.with(|query, _| {
            query.splitting_first = true;
            Ok(())
        })
    }

    /// Gives only solutions in which `objective` is less than in all before. If the iterator ends
    /// without an error, its last solution is optimal. Each holds the objective's value too.
    pub fn minimize(self, objective: Var<i64>) -> Self {
        self.with(|query, machine| {
            query.objective = Some(machine.owned(objective)?);
            Ok(())
        })
    }

    fn start(&mut self, query: Query) -> Stage {
        let search = Search::new(self.machine, query);
        let vars = search.vars().iter().filter_map(|var| var.as_var());
        let keys = vars.map(|var| self.machine.epochs.var::<Term>(var).key());
        let positions = Arc::new(keys.zip(0..).collect());
        let (values, terms) = Default::default();
        let assignment = Assignment { signature: C::signature(), positions, values, terms };
        Stage::Searching(search.into(), Arc::new(assignment))
    }
}

impl<C: Program> Iterator for Solutions<'_, C> {
    type Item = Result<Solution, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if let Stage::Preparing(query) = &mut self.stage {
            let query = core::mem::replace(query, Ok(Query::default()));
            self.stage = Stage::Finished;
            match query {
                Ok(query) => self.stage = self.start(query),
                Err(error) => return Some(Err(error)),
            }
        }
        let Stage::Searching(search, assignment) = &mut self.stage else { return None };
        let outcome = search.advance(self.machine);
        if outcome == Ok(true) {
            Arc::make_mut(assignment).read(self.machine, search.vars());
            return Some(Ok(Solution(assignment.clone())));
        }
        self.stage = Stage::Finished;
        outcome.err().map(|halt| Err(halt.into()))
    }
}

impl<C: Program> FusedIterator for Solutions<'_, C> {}

impl<C: Program> Drop for Solutions<'_, C> {
    fn drop(&mut self) {
        self.machine.rollback(self.start);
        self.machine.release(self.start);
        self.machine.running = Running::Committed;
    }
}

#[derive(Clone)]
struct Assignment {
    signature: &'static Signature,
    positions: Arc<HashMap<(VarId, usize), usize>>,
    values: Vec<Value>,
    /// The values that mean nothing outside the store, by ascending position.
    terms: Vec<(usize, Term)>,
}

impl Assignment {
    fn read<C: Program>(&mut self, machine: &Machine<C>, vars: &[Value]) {
        self.values.clear();
        self.values.extend(vars.iter().map(|&var| machine.store.resolve(var)));
        self.terms.clear();
        for (at, &value) in self.values.iter().enumerate() {
            if value.as_immediate().is_none() && self.name(value).is_none() {
                self.terms.push((at, machine.export(value)));
            }
        }
    }

    #[inline]
    fn name(&self, value: Value) -> Option<&'static str> {
        self.signature.static_name(value.as_atom()?)
    }

    fn term(&self, at: usize) -> Term {
        match (self.values[at].as_immediate(), self.name(self.values[at])) {
            (Some(int), _) => Term::int(int),
            (_, Some(name)) => Term::named(Name::Static(name), Vec::new()),
            _ => self.terms[self.terms.partition_point(|entry| entry.0 < at)].1.clone(),
        }
    }
}

/// The values of the variables that a search was asked for. It does not borrow the solver.
#[derive(Clone)]
pub struct Solution(Arc<Assignment>);

impl Solution {
    /// The value of a variable.
    ///
    /// # Panics
    /// If the variable was not given to [`Solver::solutions`](crate::Solver::solutions) or to
    /// [`Solutions::minimize`].
    #[track_caller]
    pub fn value<T: Sort>(&self, var: Var<T>) -> T {
        let term = self.0.positions.get(&var.key()).map(|&at| self.0.term(at));
        match term.as_ref().and_then(T::from_term) {
            Some(value) => value,
            None => panic!("the search was not asked for the variable {var}"),
        }
    }
}

impl fmt::Debug for Solution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries((0..self.0.values.len()).map(|at| self.0.term(at))).finish()
    }
}
