//! Search, as an iterator.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::iter::FusedIterator;

use super::var::Universe;
use super::{Solution, Sort, Var};
use crate::engine::{Machine, Mark, Program, Running};
use crate::error::Error;
use crate::search::{Labelling, Query, Search};

/// The iterator of [`Solver::solutions`](crate::Solver::solutions).
///
/// An error means that search could not tell whether there are more solutions, and is the last
/// item. Set the options before taking the first item; later they have no effect.
///
/// To count the solutions and learn of an error, write
/// `try_fold(0, |count, found| found.map(|_| count + 1))`.
#[must_use = "search happens as solutions are taken"]
pub struct Solutions<'a, C: Program> {
    machine: &'a mut Machine<C>,
    start: Mark,
    stage: Stage,
}

enum Stage {
    Preparing(Result<Query, Error>),
    Searching(Box<Search>, Solution),
    Labelling(Box<Labelling>, Solution),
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

    fn start(&mut self, mut query: Query) -> Stage {
        query.prepare(&self.machine.store);
        let labelling = Labelling::new(self.machine, &query);
        let blank = Solution::blank(self.machine, &query.vars, labelling.as_ref());
        match labelling {
            Some(labelling) => Stage::Labelling(labelling.into(), blank),
            None => Stage::Searching(Search::new(self.machine, query).into(), blank),
        }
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
        let m = &mut *self.machine;
        let next = match &mut self.stage {
            Stage::Labelling(labelling, last) => {
                let found = labelling.advance(&mut m.store, &mut m.meter);
                found.map(|found| found.then(|| last.next_masks(labelling.solution())))
            }
            Stage::Searching(search, last) => {
                let found = search.advance(m);
                found.map(|found| found.then(|| last.next_values(m, search.vars())))
            }
            Stage::Preparing(_) | Stage::Finished => Ok(None),
        };
        if !matches!(next, Ok(Some(_))) {
            self.stage = Stage::Finished;
        }
        next.map_err(Error::from).transpose()
    }

    /// How many solutions search finds before it ends. An error is not counted and is lost, so
    /// there may be more. Adaptors such as `map` and `take` have their own `count`, which takes an
    /// error for an item.
    fn count(self) -> usize {
        self.filter(Result::is_ok).count()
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
