//! Search, as an iterator.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::iter::FusedIterator;

use super::{Solution, Solver};
use crate::chr::{Machine, Mark, Program};
use crate::core::Error;
use crate::search::{Control, Listed, Listing, Query};
use crate::terms::{Sort, Universe, Var};

/// The iterator of [`Solver::solutions`](crate::Solver::solutions).
///
/// An error means that search could not tell whether there are more solutions, and is the last
/// item. Set the options before taking the first item; later they have no effect.
///
/// To count the solutions and learn of an error, write
/// `try_fold(0, |count, found| found.map(|_| count + 1))`.
#[must_use = "search happens as solutions are taken"]
pub struct Solutions<'a, C: Program> {
    solver: &'a mut Solver<C>,
    start: Mark,
    stage: Stage,
    has_found: bool,
}

enum Stage {
    Preparing(Result<Query, Error>),
    /// With the last solution, whose memory the next may take over.
    Searching(Box<Listing>, Solution),
    Finished,
}

impl<'a, C: Program> Solutions<'a, C> {
    pub(super) fn new<T: Sort>(solver: &'a mut Solver<C>, vars: &[Var<T>]) -> Self {
        let (goals, machine) = (solver.goals(), solver.machine.get_mut());
        let start = machine.mark();
        let order = match T::UNIVERSE {
            Universe::Atoms(names) => machine.store.atoms(names),
            Universe::Integers | Universe::Booleans | Universe::Terms => Vec::new(),
        };
        let vars: Result<_, _> = vars.iter().map(|&var| machine.owned(var)).collect();
        let stage = Stage::Preparing(vars.map(|vars| Query {
            vars,
            order,
            goals,
            is_ordered: true,
            ..Query::default()
        }));
        Solutions { solver, start, stage, has_found: false }
    }

    fn with(mut self, option: impl FnOnce(&mut Query, &Machine<C>) -> Result<(), Error>) -> Self {
        if let Stage::Preparing(Ok(query)) = &mut self.stage
            && let Err(error) = option(query, self.solver.machine.get_mut())
        {
            self.stage = Stage::Preparing(Err(error));
        }
        self
    }

    /// Lets a solution keep variables. It is then read from the [`solver`](Self::solver).
    pub(super) fn open(self) -> Self {
        self.with(|query, _| {
            query.is_open = true;
            Ok(())
        })
    }

    pub(super) fn solver(&mut self) -> &mut Solver<C> {
        self.solver
    }

    pub(super) fn finish(&mut self) {
        self.stage = Stage::Finished;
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
        let m = self.solver.machine.get_mut();
        let vars = Vec::from_iter(query.vars.iter().copied().chain(query.objective));
        let listing = Listing::new(m, self.start, query);
        let blank = Solution::blank(m, &vars, &listing.current());
        Stage::Searching(listing.into(), blank)
    }

    /// Goes to the next solution, if there is one.
    #[inline]
    pub(super) fn advance(&mut self) -> Option<Result<(), Error>> {
        if let Stage::Preparing(query) = &mut self.stage {
            let query = core::mem::replace(query, Ok(Query::default()));
            self.stage = Stage::Finished;
            match query {
                Ok(_) if self.solver.is_contradictory() => self.solver.note_search(false),
                Ok(query) => self.stage = self.start(query),
                Err(error) => return Some(Err(error)),
            }
        }
        let (Stage::Searching(listing, _), m) = (&mut self.stage, self.solver.machine.get_mut())
        else {
            return None;
        };
        let outcome = listing.advance(m, &mut Control::default());
        if outcome == Ok(true) {
            self.has_found = true;
            return Some(Ok(()));
        }
        self.stage = Stage::Finished;
        if outcome.is_ok() {
            self.solver.note_search(self.has_found);
        }
        outcome.err().map(|halt| Err(halt.into()))
    }
}

impl<C: Program> Iterator for Solutions<'_, C> {
    type Item = Result<Solution, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if let Err(error) = self.advance()? {
            return Some(Err(error));
        }
        let Stage::Searching(listing, last) = &mut self.stage else { return None };
        Some(Ok(match listing.current() {
            Listed::Masks(_, masks) => last.next_masks(masks),
            Listed::Values(vars) => last.next_values(self.solver.machine.get_mut(), vars),
            Listed::Terms(values) => last.next_terms(values),
        }))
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
        self.solver.machine.get_mut().end_search(self.start);
    }
}
