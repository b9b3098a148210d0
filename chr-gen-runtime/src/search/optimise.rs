//! Finding one solution, and then better ones.
//!
//! Each solution bounds the objective for good. While better ones come easily, the next is asked for
//! a step lower, and the step doubles. Between restarts, some of the time goes to neighbourhoods of
//! the best solution: more while they improve it, and less when only the proof is left.

use alloc::vec::Vec;

use super::branch::Brancher;
use super::draw::Draws;
use super::learn::{Guide, Learner, Outcome};
use super::model::{Model, Role};
use super::neighbourhood::Neighbourhoods;
use super::random::Random;
use super::relax;
use super::restart::Restarts;
use super::window::Windows;
use super::{Control, Host, Problem, bisect, descent};
use crate::core::{Atom, Error, Flow, Halt, INFINITY, Side, Value, Values, VarId, unless_failed};
use crate::terms::Term;

/// The conflicts that a try at a lower step, or one neighbourhood, may have.
const STEP_CONFLICTS: u64 = 50;
const NEIGHBOURHOOD_CONFLICTS: u64 = 50;
/// The least and the most time for neighbourhoods, as a multiple of that for the whole problem.
const SHARES: (f64, f64) = (0.04, 8.0);
const FIRST_SHARE: f64 = 0.25;
/// After this many better solutions in a row, the bound moves in steps again.
const STREAK: u32 = 4;
/// An objective with no bound that has fallen this far, and is not soon proved least, has no least value.
pub(super) const ABYSS: i128 = -(1 << 62);

/// The values of a problem's variables, then of those reported, and then the objective's if it has one.
pub(crate) type Assignment = Vec<Term>;

/// Searches until no better solution is left, and passes each to `found`. Without an objective, no
/// solution is better than the first. The caller holds a mark, and rolls back to it.
pub(crate) fn solve(
    m: &mut dyn Host,
    problem: &Problem,
    control: &mut Control,
    found: &mut dyn FnMut(Assignment),
) -> Flow {
    let wanted: Vec<Value> =
        problem.vars.iter().chain(&problem.reported).copied().chain(problem.objective).collect();
    m.meter().reset();
    if m.needs_order() {
        return bisect::solve(m, problem, &wanted, control, found);
    }
    match unless_failed(descent::first(m, problem, &wanted, control))? {
        Some(None) => {}
        settled => {
            settled.flatten().into_iter().for_each(found);
            return Ok(());
        }
    }
    let Some(mut model) = unless_failed(Model::new(m, &wanted))? else { return Ok(()) };
    let Some(preferred) = preferences(&mut model, m, problem)? else {
        return bisect::solve(m, problem, &wanted, control, found);
    };
    let Some(mut driver) = unless_failed(Driver::new(m, model, problem, &wanted))? else {
        return Ok(());
    };
    let outcome = match driver.run(m, control, &preferred, found) {
        Err(Halt::Error(Error::Overflow)) if driver.is_in_abyss() => Err(Error::Unbounded.into()),
        outcome => outcome,
    };
    #[cfg(feature = "audit")]
    driver.learner.count_checks();
    control.statistics.add(driver.learner.statistics);
    outcome
}

/// Whether a search shows that there is no solution. `effort` limits it, and the first to show that
/// sets it to some multiple of its own.
pub(crate) fn refutes(m: &mut dyn Host, effort: &mut Option<u64>) -> bool {
    let (mut polls, mut is_solved) = (0, false);
    let mut is_spent = || {
        polls += 1;
        effort.is_some_and(|most| polls > most)
    };
    let outcome =
        solve(m, &Problem::default(), &mut Control::new(&mut is_spent), &mut |_| is_solved = true);
    let is_refuted = outcome.is_ok() && !is_solved;
    *effort = effort.or(is_refuted.then_some(16 * polls + 1000));
    is_refuted
}

/// A flag that imposes each preference, unless the model cannot say one of them.
fn preferences(model: &mut Model, m: &dyn Host, problem: &Problem) -> Flow<Option<Vec<Atom>>> {
    let (terms, mut flags) = (&m.store().terms, Vec::new());
    for &(term, value) in problem.preferred.iter().filter(|it| !terms.is_ground(it.0)) {
        let wish = terms.resolve(term).as_var().zip(terms.values_of_term(value));
        let Some((atoms, true)) = wish.map(|(var, value)| model.atoms(terms, var, &value)) else {
            return Ok(None);
        };
        let flag = model.new_flag(Role::Auxiliary);
        atoms.into_iter().try_for_each(|atom| model.add_clause(&[!flag, atom]))?;
        flags.push(flag);
    }
    Ok(Some(flags))
}

pub(super) fn cost(assignment: &Assignment) -> i128 {
    assignment.last().and_then(Term::as_int).expect("the objective is an integer").into()
}

struct Driver {
    learner: Learner,
    /// The solver's variable to minimise, unless it has only one value.
    objective: Option<VarId>,
    targets: Vec<VarId>,
    windows: Windows,
    random: Random,
    restarts: Restarts,
    /// The objective's value in the best solution.
    best: Option<i128>,
    is_audited: bool,
}

impl Driver {
    fn new(
        m: &mut dyn Host,
        mut model: Model,
        problem: &Problem,
        wanted: &[Value],
    ) -> Flow<Driver> {
        let terms = &m.store().terms;
        let minimised =
            problem.objective.and_then(|it| Some(model.image_of(terms.resolve(it).as_var()?)?.var));
        let leanings =
            minimised.map_or(Ok(Vec::new()), |var| relax::strengthen(&mut model, var))?;
        let draws = problem
            .weights
            .as_ref()
            .map(|it| Draws::new(&mut model, terms, &problem.vars, (it, problem.seed)));
        let windows = Windows::new(&mut model);
        let image = |value: Value| Some(model.image_of(terms.resolve(value).as_var()?)?.var);
        let objective = problem.objective.and_then(|value| terms.resolve(value).as_var());
        let targets: Vec<VarId> = problem.vars.iter().copied().filter_map(image).collect();
        let mut random = Random::new(problem.seed);
        let mut brancher = Brancher::new(&model, &targets, minimised, &leanings, &mut random);
        draws.into_iter().for_each(|draws| brancher.draw_by(draws));
        let (learner, restarts) = (Learner::new(model, brancher, wanted), Restarts::rapid());
        let driver = Driver {
            learner,
            objective,
            targets,
            windows,
            random,
            restarts,
            best: None,
            is_audited: problem.is_audited,
        };
        #[cfg(feature = "audit")]
        if problem.is_audited {
            return Ok(Driver {
                learner: driver.learner.audited(m),
                restarts: Restarts::incessant(),
                ..driver
            });
        }
        Ok(driver)
    }

    fn run(
        &mut self,
        m: &mut dyn Host,
        control: &mut Control,
        preferred: &[Atom],
        found: &mut dyn FnMut(Assignment),
    ) -> Flow {
        let mut search = Round { driver: self, m, control, found };
        loop {
            // Preferences come before the window, which must not be why one is dropped.
            let (conflicts, is_widest) =
                (search.driver.restarts.next(), search.driver.windows.is_widest());
            let guide_by = |_: &mut Driver, guide: &mut Guide| {
                guide.suggest(if is_widest { guide.len() } else { 0 }, preferred);
            };
            match search.attempt(conflicts, guide_by)? {
                Outcome::Solved(_) => break,
                Outcome::Infeasible => return Ok(()),
                Outcome::Refuted(_) => search.driver.windows.widen(),
                Outcome::Undecided => {}
            }
        }
        let Some(objective) = search.driver.objective else { return Ok(()) };
        search.improve(objective)
    }

    /// Whether the objective has no lower bound.
    fn is_endless(&self) -> bool {
        let model = &self.learner.model;
        let image = self.objective.and_then(|var| model.image_of(var));
        image.is_some_and(|it| {
            model.domains().letters(it.var).is_none()
                && model.domains().end(it.var, Side::Lower).is_none()
        })
    }

    fn is_in_abyss(&self) -> bool {
        self.best.is_some_and(|best| best < ABYSS) && self.is_endless()
    }

    /// The atoms that the objective is at most a value.
    fn at_most(&self, m: &dyn Host, objective: VarId, value: i128) -> Vec<Atom> {
        self.learner.model.atoms(&m.store().terms, objective, &Values::range(-INFINITY, value)).0
    }
}

/// A driver with all that one call lends it.
struct Round<'a, 'b> {
    driver: &'a mut Driver,
    m: &'a mut dyn Host,
    control: &'a mut Control<'b>,
    found: &'a mut dyn FnMut(Assignment),
}

impl Round<'_, '_> {
    /// Searches once from the root. A solution is passed on, and bounds the objective.
    fn attempt(
        &mut self,
        conflicts: u64,
        guide_by: impl FnOnce(&mut Driver, &mut Guide),
    ) -> Flow<Outcome> {
        let (driver, mut guide) = (&mut *self.driver, Guide::default());
        let window = driver.windows.current(&mut driver.learner)?;
        window.into_iter().for_each(|atom| guide.assume(atom));
        guide_by(driver, &mut guide);
        let mut outcome = driver.learner.solve(self.m, self.control, &guide, conflicts)?;
        match &mut outcome {
            Outcome::Undecided => driver.learner.statistics.restarts += 1,
            Outcome::Solved(assignment) => {
                let assignment = core::mem::take(assignment);
                driver.best = driver.objective.map(|_| cost(&assignment));
                self.m.meter().reset();
                (self.found)(assignment);
                if let Some((objective, best)) = driver.objective.zip(driver.best) {
                    if best == i64::MIN.into() && driver.is_endless() {
                        return Err(Error::Unbounded.into());
                    }
                    let atoms = driver.at_most(self.m, objective, best - 1);
                    atoms.into_iter().try_for_each(|atom| driver.learner.require(&[atom]))?;
                }
            }
            Outcome::Refuted(_) | Outcome::Infeasible => {}
        }
        Ok(outcome)
    }

    /// Asks for ever larger improvements while they come.
    fn gallop(&mut self, objective: VarId) -> Flow {
        let mut step = 1i128;
        while let Some(best) = self.driver.best {
            if self.driver.is_endless() {
                self.driver.windows.make_room(step);
            }
            let atoms = self.driver.at_most(self.m, objective, (best - step).max(i64::MIN.into()));
            match self.attempt(STEP_CONFLICTS, |_, guide| {
                atoms.into_iter().for_each(|it| guide.assume(it))
            })? {
                Outcome::Solved(_) => {
                    step = (2 * step).max(self.driver.best.map_or(0, |now| best - now))
                }
                Outcome::Refuted(_) | Outcome::Undecided if step > 1 => step /= 4,
                _ => break,
            }
            step = step.max(1);
        }
        Ok(())
    }

    fn improve(&mut self, objective: VarId) -> Flow {
        let driver = &mut *self.driver;
        let image = driver.learner.model.image_of(objective).expect("an integer has an image").var;
        let mut neighbourhoods =
            Neighbourhoods::new(&driver.learner.model, driver.targets.clone(), image);
        let has_choices = driver.learner.model.roles.contains(&Role::Discrete);
        if !driver.is_audited {
            driver.restarts = Restarts::slow();
        }
        let mut share = FIRST_SHARE;
        self.gallop(objective)?;
        loop {
            let start = self.driver.learner.work;
            let end = self
                .driver
                .learner
                .statistics
                .conflicts
                .saturating_add(self.driver.restarts.next());
            let mut streak = 0;
            while let Some(left @ 1..) = end.checked_sub(self.driver.learner.statistics.conflicts) {
                match self.attempt(left, |_, _| {})? {
                    Outcome::Infeasible => return Ok(()),
                    Outcome::Solved(_) => streak += 1,
                    Outcome::Refuted(_) | Outcome::Undecided => {}
                }
                if streak == STREAK {
                    streak = 0;
                    self.gallop(objective)?;
                }
            }
            if self.driver.is_in_abyss() {
                return Err(Error::Unbounded.into());
            }
            let (middle, between) = (self.driver.learner.work, self.driver.best);
            let allowance = (share * (middle - start) as f64) as u64;
            let mut end = middle + allowance;
            while has_choices && self.driver.learner.work < end {
                let guide_by = |driver: &mut Driver, guide: &mut Guide| {
                    neighbourhoods.choose(&driver.learner, &mut driver.random, guide);
                };
                let outcome = self.attempt(NEIGHBOURHOOD_CONFLICTS, guide_by)?;
                neighbourhoods.adapt(&outcome);
                self.driver.learner.work += self.driver.targets.len() as u64 + 1;
                match outcome {
                    Outcome::Infeasible => return Ok(()),
                    Outcome::Solved(_) => end = self.driver.learner.work + allowance,
                    Outcome::Refuted(_) | Outcome::Undecided => {}
                }
            }
            let factor = if between == self.driver.best { 0.6 } else { 2.5 };
            share = (share * factor).clamp(SHARES.0, SHARES.1);
        }
    }
}
