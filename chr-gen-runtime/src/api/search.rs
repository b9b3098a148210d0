//! Asking for one solution, the best one, their number, or the values that they have.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::fmt;

use super::expr::Purpose;
use super::{Expr, Possible, Solution, Solver, eq, gt, lt};
use crate::chr::{Machine, Mark, Program};
use crate::core::{Error, Flow, Halt, Side, Value, require};
use crate::search::{self, Assignment, Control, Problem};
use crate::terms::{Sort, Term, Var};

/// A search that has not started, from [`Solver::search`]. Set any options, and then call
/// [`first`](Self::first), [`random`](Self::random), [`minimize`](Self::minimize), [`maximize`](Self::maximize),
/// [`count`](Self::count) or [`possible`](Self::possible). Each leaves the solver as it found it.
#[must_use = "nothing is searched until a method such as `first` or `minimize` is called"]
pub struct Search<'a, C: Program> {
    solver: &'a mut Solver<C>,
    vars: Vec<Var<Term>>,
    preferred: Vec<(Var<Term>, Term)>,
    weights: Vec<(Term, f64)>,
    problem: Problem,
    should_stop: Box<dyn FnMut() -> bool + 'a>,
    on_improvement: Box<dyn FnMut(&Best) + 'a>,
}

/// The best solution that a search has found. It does not borrow the solver.
#[derive(Clone)]
pub struct Best {
    solution: Solution,
    objective: i64,
    is_optimal: bool,
}

impl Best {
    /// The value of a variable.
    ///
    /// # Panics
    /// If the variable was not given to [`Solver::search`], and is not in the objective.
    #[track_caller]
    pub fn value<T: Sort>(&self, var: Var<T>) -> T {
        self.solution.value(var)
    }

    /// The value of the objective.
    #[must_use]
    pub fn objective(&self) -> i64 {
        self.objective
    }

    /// Whether the search has proved that no solution is better. If not, it was stopped first.
    #[must_use]
    pub fn is_optimal(&self) -> bool {
        self.is_optimal
    }
}

impl fmt::Debug for Best {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Best { solution, objective, is_optimal } = self;
        let mut fields = f.debug_struct("Best");
        fields
            .field("values", solution)
            .field("objective", objective)
            .field("is_optimal", is_optimal)
            .finish()
    }
}

/// Brings a machine back to a mark, even if a user's function panics.
struct Restore<'a, C: Program>(&'a mut Machine<C>, Mark);

impl<C: Program> Drop for Restore<'_, C> {
    fn drop(&mut self) {
        self.0.end_search(self.1);
    }
}

impl<'a, C: Program> Search<'a, C> {
    pub(super) fn new<T>(solver: &'a mut Solver<C>, vars: &[Var<T>]) -> Self {
        let (vars, preferred) = (vars.iter().map(|var| var.as_term()).collect(), Vec::new());
        let (should_stop, on_improvement) = (Box::new(|| false), Box::new(|_: &Best| {}));
        let (weights, problem) = Default::default();
        Search { solver, vars, preferred, weights, problem, should_stop, on_improvement }
    }

    /// Breaks ties by this seed. The same problem and seed give the same answer; other seeds may
    /// give others, and take more or less time.
    pub fn seed(mut self, seed: u64) -> Self {
        self.problem.seed = seed;
        self
    }

    /// Stops the search once `test` returns `true`, as if it had been
    /// [interrupted](Error::Interrupted). It is called at the start, and then every few dozen steps.
    pub fn stop_when(mut self, test: impl FnMut() -> bool + 'a) -> Self {
        self.should_stop = Box::new(test);
        self
    }

    /// Calls `callback` with each solution that is better than all before it, as it is found.
    pub fn on_improvement(mut self, callback: impl FnMut(&Best) + 'a) -> Self {
        self.on_improvement = Box::new(callback);
        self
    }

    /// Tries this value of a variable first. The first solution keeps each preference that can be
    /// kept along with those before it. Better solutions need not.
    pub fn prefer<T: Sort>(mut self, var: Var<T>, value: T) -> Self {
        self.preferred.push((var.as_term(), value.into()));
        self
    }

    /// Makes [`random`](Self::random) draw a value in proportion to its weight, for any variable. A value that
    /// is not listed has the weight 1, and one whose weight is not above 0 is tried last.
    pub fn weights<T: Into<Term>>(mut self, weights: impl IntoIterator<Item = (T, f64)>) -> Self {
        let bounded =
            |weight: f64| if weight > 0.0 { weight.min(f64::from(f32::MAX)) } else { 0.0 };
        self.weights
            .extend(weights.into_iter().map(|(value, weight)| (value.into(), bounded(weight))));
        self
    }

    /// Restarts all the time, and panics on any reason or clause that brute force refutes.
    #[cfg(feature = "audit")]
    #[doc(hidden)]
    pub fn audited(mut self) -> Self {
        self.problem.is_audited = true;
        self
    }

    /// Any one solution, or `None` if there is none.
    ///
    /// # Errors
    /// [`Error::Interrupted`] or [`Error::StepLimit`] if the search is stopped before it can tell,
    /// and [`Error::Unbounded`] if endlessly many values would have to be tried.
    pub fn first(mut self) -> Result<Option<Solution>, Error> {
        let (vars, mut found) = (self.vars.clone(), None);
        self.solve(None, &mut |values| found = Some(Solution::of::<C>(&vars, values)))?;
        self.solver.note_search(found.is_some());
        Ok(found)
    }

    /// A solution drawn at random by the [`seed`](Self::seed), or `None` if there is none. Each variable with
    /// finitely many values draws one of those that it has left by its turn, by their [`weights`](Self::weights).
    /// So solutions are not all equally likely.
    ///
    /// # Errors
    /// As for [`Self::first`].
    pub fn random(mut self) -> Result<Option<Solution>, Error> {
        self.problem.weights = Some(Default::default());
        self.first()
    }

    /// The values that each variable has in some solution, or `None` if there is no solution. Unlike
    /// [`Solver::values`], it lists none that is a dead end.
    ///
    /// # Errors
    /// As for [`Self::first`]. [`Error::Unbounded`] also if a variable has endlessly many.
    pub fn possible(mut self) -> Result<Option<Possible>, Error> {
        let vars = self.vars.clone();
        let found = self.run(|m, _, control| Possible::find(m, &vars, control).map(Some))?;
        self.solver.note_search(found.is_some());
        Ok(found)
    }

    /// A solution with the least value of an objective, or `None` if there is no solution. A search
    /// that is stopped gives its best so far, which [is not optimal](Best::is_optimal).
    ///
    /// # Errors
    /// As for [`Self::first`]. [`Error::Unbounded`] also if the objective has no least value, and
    /// [`Error::Overflow`] if that does not fit an `i64`.
    pub fn minimize(self, objective: impl Into<Expr>) -> Result<Option<Best>, Error> {
        self.optimise(objective.into(), |cost| cost)
    }

    /// The same for the greatest value.
    ///
    /// # Errors
    /// As for [`Self::minimize`].
    pub fn maximize(self, objective: impl Into<Expr>) -> Result<Option<Best>, Error> {
        // Unlike `-x`, `-x - 1` fits an `i64` whenever `x` does.
        self.optimise(-objective.into() - 1, |cost| !cost)
    }

    fn optimise(mut self, cost: Expr, objective: fn(i64) -> i64) -> Result<Option<Best>, Error> {
        let parts = cost.vars().map(Var::as_term);
        let (vars, mut best) = (Vec::from_iter(self.vars.iter().copied().chain(parts)), None);
        let mut on_improvement = core::mem::replace(&mut self.on_improvement, Box::new(|_| {}));
        self.check_range(&cost, Side::Lower)?;
        let outcome = self.solve(Some(cost.clone()), &mut |mut values| {
            let objective =
                objective(values.pop().and_then(|it| it.as_int()).expect("the objective's value"));
            let solution = Solution::of::<C>(&vars, values);
            on_improvement(best.insert(Best { solution, objective, is_optimal: false }));
        });
        if outcome.is_ok() && best.is_none() {
            self.check_range(&cost, Side::Upper)?;
        }
        match outcome {
            Ok(()) => self.solver.note_search(best.is_some()),
            Err(Error::Interrupted | Error::StepLimit) if best.is_some() => {}
            Err(error) => return Err(error),
        }
        Ok(best.map(|best| Best { is_optimal: outcome.is_ok(), ..best }))
    }

    /// Gives an error if a solution has a cost beyond an `i64` on a side. The variable that stands for
    /// the cost would hide that solution.
    fn check_range(&mut self, cost: &Expr, side: Side) -> Result<(), Error> {
        let statistics = self.solver.statistics;
        let is_beyond = self.run(|m, _, control| {
            let (terms, mut end) = (cost.import(m, Purpose::Tell)?, Some(cost.sum.constant));
            m.run(|_| Ok(()))?;
            for (factor, value) in terms {
                let (value, domains) = (m.store.resolve(value), &m.store.terms.domains);
                let towards = if factor < 0 { !side } else { side };
                let own =
                    value.as_var().map_or(domains.as_int(value), |var| domains.end(var, towards));
                end = end
                    .zip(own)
                    .map(|(end, own)| end.saturating_add(factor.saturating_mul(own.into())));
            }
            require(end.is_some_and(|end| i64::try_from(end).is_err()))?;
            let beyond = match side {
                Side::Lower => lt(cost.clone(), i64::MIN),
                Side::Upper => gt(cost.clone(), i64::MAX),
            };
            let (fact, mut is_solved) = (beyond.import(m, Purpose::Tell)?, false);
            m.run(|m| m.store.tell(&fact))?;
            search::solve(m, &Problem::default(), control, &mut |_| is_solved = true)
                .map(|()| is_solved)
        })?;
        self.solver.statistics = statistics;
        if is_beyond { Err(Error::Overflow) } else { Ok(()) }
    }

    /// The number of assignments of the variables that extend to a solution. Where all variables have
    /// few values, it multiplies the counts of independent parts and remembers them. Otherwise it lists them.
    ///
    /// # Errors
    /// As for [`Self::first`]. [`Error::Unbounded`] if there are endlessly many, and
    /// [`Error::Overflow`] if too many for a `u128`.
    pub fn count(mut self) -> Result<u128, Error> {
        let goals = self.solver.goals();
        let mut count = |is_enclosed: bool| {
            self.run(|m, problem, control| {
                if is_enclosed {
                    search::enclose(m, &problem.vars, control)?;
                }
                let start = m.mark();
                search::count(m, start, (&problem.vars, goals.as_deref()), control)
            })
        };
        let count = match count(false) {
            Err(Error::Unbounded) => count(true)?,
            outcome => outcome?,
        };
        self.solver.note_search(count > 0);
        Ok(count)
    }

    fn solve(
        &mut self,
        cost: Option<Expr>,
        found: &mut dyn FnMut(Assignment),
    ) -> Result<(), Error> {
        let goals = self.solver.goals();
        self.run(|m, problem, control| {
            if cost.is_none()
                && problem.preferred.is_empty()
                && problem.weights.is_none()
                && let Some(values) = search::first(m, (&problem.vars, goals.as_deref()), control)?
            {
                found(values);
                return Ok(());
            }
            if let Some(cost) = cost {
                problem.reported = cost.vars().map(|var| m.owned(var)).collect::<Result<_, _>>()?;
                let id = m.store.var_of(i64::UNIVERSE);
                let fact = eq(m.epochs.var::<i64>(id), cost).import(m, Purpose::Tell)?;
                m.run(|m| m.store.tell(&fact))?;
                problem.objective = Some(Value::var(id));
            }
            search::solve(m, problem, control, found)
        })
    }

    /// Runs a search between a mark and a rollback. A failure gives the default.
    fn run<T: Default>(
        &mut self,
        search: impl FnOnce(&mut Machine<C>, &mut Problem, &mut Control) -> Flow<T>,
    ) -> Result<T, Error> {
        let is_empty = self.solver.is_contradictory();
        let machine = self.solver.machine.get_mut();
        let start = machine.mark();
        let (restore, problem) = (Restore(machine, start), &mut self.problem);
        let m = &mut *restore.0;
        problem.vars = self.vars.iter().map(|&var| m.owned(var)).collect::<Result<_, _>>()?;
        problem.preferred.clear();
        for (var, value) in &self.preferred {
            let value = m.import(value)?;
            problem.preferred.push((m.owned(*var)?, m.ground(value)?));
        }
        if let Some(weights) = &mut problem.weights {
            for (value, weight) in &self.weights {
                let value = m.import(value)?;
                weights.insert(m.store.terms.constant(m.ground(value)?), *weight);
            }
        }
        m.meter.reset();
        let mut control = Control::new(&mut self.should_stop);
        let outcome = if is_empty { Err(Halt::Failed) } else { search(m, problem, &mut control) };
        self.solver.statistics = control.statistics;
        outcome.or_else(|halt| if halt.is_failure() { Ok(T::default()) } else { Err(halt.into()) })
    }
}
