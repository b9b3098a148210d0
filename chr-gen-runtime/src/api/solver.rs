//! The solver: posting, asking and going back.

use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;
use core::cell::RefCell;
use core::fmt;
use core::sync::atomic::AtomicBool;

use hashbrown::HashSet;

use super::explain::Journal;
use super::expr::Purpose;
use super::primitive::Kind;
use super::print::Printer;
use super::{Answers, Members, Post, Posted, Primitive, Search, Solutions, one_of};
use crate::chr::{self, Firing, Machine, PoolId, Program, Terms};
use crate::core::{Error, Few, Flow, Halt, Value, VarId};
use crate::propagators::Strength;
use crate::resolve::Goal;
use crate::search::Statistics;
use crate::terms::{Names, Sort, Term, Var, unique};

/// A store of constraints, with the rules of one spec. Each generated module names its own as
/// `Solver`; `C` is that module's `Constraint`.
///
/// A method that is given a variable of another solver, or one that was rolled back, returns
/// [`Error::ForeignVariable`] if it returns errors, and panics if not.
pub struct Solver<C: Program> {
    /// In a cell because a question must build its terms in the store, for as long as it takes.
    pub(super) machine: RefCell<Machine<C>>,
    /// The variables that the user has made, ascending.
    vars: Vec<VarId>,
    pub(super) names: Names,
    checkpoints: Vec<Checkpoint>,
    /// Whether the state is that of the last checkpoint.
    at_checkpoint: bool,
    /// How many posts have succeeded.
    pub(super) posts: usize,
    /// What they have left, each with the number of posts before it. Nothing follows `Residue::Other`.
    residues: Vec<(usize, Residue)>,
    pub(super) journal: Option<Box<Journal<C>>>,
    /// The first variable that was made with no values.
    valueless: Option<VarId>,
    pub(super) statistics: Statistics,
}

/// More calls than this are a constraint problem, and no program to run.
const MOST_GOALS: usize = 256;

/// A state to go back to, from [`Solver::checkpoint`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use = "a mark is only of use to `rollback`"]
pub struct Mark {
    depth: usize,
    id: usize,
}

#[derive(Clone, Copy)]
struct Checkpoint {
    id: usize,
    state: chr::Mark,
    posts: usize,
}

#[track_caller]
pub(super) fn own<T>(result: Result<T, Error>) -> T {
    match result {
        Ok(value) => value,
        Err(error) => panic!("{error}"),
    }
}

/// What a post has left for the compiled clauses to solve.
#[derive(Clone)]
pub(super) enum Residue {
    /// Only bindings and domains.
    Nothing,
    Call(Goal),
    /// Something that they know nothing of.
    Other,
}

impl<C: Program> Machine<C> {
    pub(super) fn add(&mut self, posted: &Posted<C>) -> Flow<Residue> {
        let mut residue = Residue::Nothing;
        match posted {
            Posted::Constraint(constraint) => {
                let (pred, terms) = constraint.to_parts();
                self.attempt(
                    |m| terms.iter().map(|term| Ok(m.import(term)?)).collect::<Flow<Few<_>>>(),
                    |m, args| {
                        if m.compute(pred, &args)? {
                            return Ok(());
                        }
                        if !C::COMPILED.is_empty() {
                            residue = Residue::Call((pred, args.clone()));
                        }
                        C::post(m, pred, &args)
                    },
                )?;
            }
            Posted::Primitive(primitive) => {
                if !C::COMPILED.is_empty() && !primitive.only_binds_or_bounds() {
                    residue = Residue::Other;
                }
                self.attempt(
                    |m| primitive.import(m, Purpose::Tell),
                    |m, fact| m.store.tell(&fact),
                )?;
            }
        }
        Ok(residue)
    }

    pub(super) fn entails(&mut self, primitive: &Primitive) -> Result<bool, Error> {
        let ask = |m: &mut Self| {
            let fact = primitive.import(m, Purpose::Ask)?;
            m.store.propagate().map(|()| m.store.entails(&fact))
        };
        match self.in_passing(ask) {
            Err(Halt::Error(Error::ForeignVariable)) => Err(Error::ForeignVariable),
            answer => Ok(answer == Ok(true)),
        }
    }
}

impl<C: Program> Solver<C> {
    /// A solver with no variables and no constraints.
    #[must_use]
    pub fn new() -> Self {
        Solver {
            machine: RefCell::new(Machine::new()),
            vars: Vec::new(),
            names: Names::new(),
            checkpoints: Vec::new(),
            at_checkpoint: false,
            posts: 0,
            residues: Vec::new(),
            journal: None,
            valueless: None,
            statistics: Statistics::default(),
        }
    }

    /// A new variable, which may take any value of its sort.
    pub fn var<T: Sort>(&mut self) -> Var<T> {
        let machine = self.machine.get_mut();
        let id = machine.store.var_of(T::UNIVERSE);
        self.vars.push(id);
        self.at_checkpoint = false;
        if let Some(journal) = &mut self.journal {
            journal.vars.push((id, T::UNIVERSE));
        }
        machine.epochs.var(id)
    }

    /// A new variable that goes by this name when the solver or an explanation is displayed.
    pub fn named_var<T: Sort>(&mut self, name: impl AsRef<str>) -> Var<T> {
        let var = self.var();
        self.names.insert(var.id, name.as_ref().into());
        var
    }

    /// A new integer variable with these values: a range, an array, a slice or a `Vec`.
    ///
    /// If there are none, the solver has no solution until it is rolled back past the variable.
    pub fn int(&mut self, values: impl Members<i64>) -> Var<i64> {
        let var = self.var();
        if self.post(one_of(var, values)).is_err() {
            self.valueless.get_or_insert(var.id);
        }
        var
    }

    /// A new variable that is `true` exactly when a primitive constraint holds. In an
    /// [`Expr`](crate::Expr) it counts as 0 or 1.
    ///
    /// # Errors
    /// As for [`Self::post`].
    pub fn reify(&mut self, primitive: Primitive) -> Result<Var<bool>, Error> {
        // What is wrong with the constraint itself is found before there is a variable to take back.
        self.machine.get_mut().in_passing(|m| primitive.import(m, Purpose::Tell).map(drop))?;
        let flag = self.var();
        self.post(Primitive(Kind::Reified(flag, primitive.into()))).map(|()| flag)
    }

    pub(super) fn is_contradictory(&self) -> bool {
        self.valueless.is_some()
    }

    /// Adds a constraint, and runs the rules until none applies.
    ///
    /// Success does not prove that there is a solution; [`Self::search`] does.
    ///
    /// # Errors
    /// [`Error::Inconsistent`] if the rules show that there is no solution. After any error the
    /// solver is as it was before the call.
    pub fn post(&mut self, constraint: impl Post<C>) -> Result<(), Error> {
        self.post_any(constraint.posted())
    }

    fn post_any(&mut self, posted: Posted<C>) -> Result<(), Error> {
        if self.is_contradictory() {
            return Err(Error::Inconsistent);
        }
        let outcome = self.machine.get_mut().add(&posted);
        if let Some(journal) = &mut self.journal {
            journal.note(posted, outcome.as_ref().map(drop).map_err(|&halt| halt));
        }
        match (outcome?, self.residues.last()) {
            (Residue::Nothing, _) | (_, Some((_, Residue::Other))) => {}
            _ if self.residues.len() == MOST_GOALS => {
                self.residues.push((self.posts, Residue::Other))
            }
            (residue, _) => self.residues.push((self.posts, residue)),
        }
        self.posts += 1;
        self.at_checkpoint = false;
        Ok(())
    }

    /// Calls that say all that has been posted, given the bindings and the domains, if any do.
    pub(super) fn goals(&self) -> Option<Vec<Goal>> {
        let goal = |(_, it): &(_, Residue)| {
            if let Residue::Call(goal) = it { Some(goal.clone()) } else { None }
        };
        self.residues.iter().map(goal).collect::<Option<_>>().filter(|_| !C::COMPILED.is_empty())
    }

    /// Whether the primitive constraints known so far imply this one. `true` is certain; `false`
    /// means only that it has not been derived.
    #[track_caller]
    pub fn entails(&self, primitive: Primitive) -> bool {
        own(self.machine.borrow_mut().entails(&primitive))
    }

    /// The value of a variable, if all of it is known.
    #[track_caller]
    pub fn value<T: Sort>(&self, var: Var<T>) -> Option<T> {
        let machine = self.machine.borrow();
        let value = own(machine.owned(var));
        machine.store.is_ground(value).then(|| T::from_term(&machine.export(value)))?
    }

    /// A variable or a term, with all that is known of its variables' values filled in. The
    /// variables that are left display under the names of [`Self::named_var`].
    #[track_caller]
    pub fn resolve(&self, term: impl Into<Term>) -> Term {
        let term = term.into();
        let mut machine = self.machine.borrow_mut();
        own(machine.in_passing(|m| m.import(&term).map(|it| m.export_named(it, &self.names))))
    }

    /// The values left to a variable in the order of search, or `None` if they are endless or are
    /// compound terms that are only partly known.
    #[track_caller]
    pub fn values<T: Sort>(&self, var: Var<T>) -> Option<impl Iterator<Item = T> + use<T, C>> {
        let machine = self.machine.borrow();
        let store = &machine.store;
        let value = store.resolve(own(machine.owned(var)));
        let (ranges, mut others) = match value.as_var().map(|var| store.terms.domains.values(var)) {
            Some(domain) => domain
                .len()
                .map(|_| (domain.ranges().to_vec(), store.terms.sorted(domain.listed().0)))?,
            None => store.is_ground(value).then(|| (Vec::new(), vec![value]))?,
        };
        if let crate::terms::Universe::Atoms(names) = T::UNIVERSE {
            let name = |atom: &Value| atom.as_atom().map(|symbol| &**store.name(symbol));
            others.sort_by_key(|atom| names.iter().position(|&it| Some(it) == name(atom)));
        }
        let others: Vec<Term> = others.into_iter().map(|value| machine.export(value)).collect();
        let ints = ranges.into_iter().flat_map(|(low, high)| low as i64..=high as i64);
        Some(ints.map(Term::int).chain(others).filter_map(|term| T::from_term(&term)))
    }

    /// The least and the greatest value left to an integer variable, where it has them.
    #[track_caller]
    pub fn bounds(&self, var: Var<i64>) -> (Option<i64>, Option<i64>) {
        let machine = self.machine.borrow();
        let value = machine.store.resolve(own(machine.owned(var)));
        match value.as_var().map(|var| machine.store.terms.domains.bounds(var)) {
            Some((low, high)) => (low.try_into().ok(), high.try_into().ok()),
            None => (machine.store.as_int(value), machine.store.as_int(value)),
        }
    }

    /// The constraints of the spec that no rule has removed, with their variables resolved.
    pub fn store(&self) -> impl Iterator<Item = C> + use<C> {
        let m = self.machine.borrow();
        let stored = m.stored(0, |_| true).into_iter();
        let stored = stored.map(|(shape, args)| (shape.predicate, m.terms(shape, args)));
        let is_pooled =
            |pred| (0..C::POOLS).any(|id| C::pool(&m.pools, PoolId(id)).shape().predicate == pred);
        let mut listed = HashSet::new();
        let posted =
            m.store.tables.instances().filter(|&(_, strength, _)| strength == Strength::Rules);
        let tables = posted.filter_map(|(table, _, vars)| {
            let pred = C::signature().table(table).predicate;
            let args: Terms = vars.iter().map(|&var| m.export(Value::var(var))).collect();
            (!is_pooled(pred) && listed.insert((pred, args.clone()))).then_some((pred, args))
        });
        let all = stored.chain(tables).filter_map(|(pred, args)| C::from_parts(pred, &args));
        all.collect::<Vec<_>>().into_iter()
    }

    /// Starts to ask for one solution, for the best one, or for their number. A solution has the
    /// values of `vars`; for variables of several sorts, see [`Var::as_term`].
    ///
    /// This search learns from its failures and chooses its own order. It needs no options.
    pub fn search<T: Sort>(&mut self, vars: &[Var<T>]) -> Search<'_, C> {
        Search::new(self, vars)
    }

    /// How much work the last [`search`](Self::search) did.
    #[must_use]
    pub fn statistics(&self) -> Statistics {
        self.statistics
    }

    /// The assignments of `vars` that extend to a solution of all the constraints, each once.
    ///
    /// Variables with finitely many values are labelled in the order given, least value first. The
    /// rest get their values from the clauses. For variables of several sorts, see
    /// [`Var::as_term`]. The solver is as it was once the iterator is dropped.
    pub fn solutions<T: Sort>(&mut self, vars: &[Var<T>]) -> Solutions<'_, C> {
        Solutions::new(self, vars)
    }

    /// The most general answers for `vars`, each once. They come as those of
    /// [`solutions`](Self::solutions) do, but a variable that has endlessly many values may stay open.
    pub fn answers<T: Sort>(&mut self, vars: &[Var<T>]) -> Answers<'_, C> {
        Answers::new(self, vars)
    }

    /// Marks the present state.
    pub fn checkpoint(&mut self) -> Mark {
        if !core::mem::replace(&mut self.at_checkpoint, true) {
            let state = self.machine.get_mut().mark();
            self.checkpoints.push(Checkpoint { id: unique(), state, posts: self.posts });
        }
        let depth = self.checkpoints.len() - 1;
        Mark { depth, id: self.checkpoints[depth].id }
    }

    /// Goes back to a mark. The mark can be used again; the variables and marks made since cannot.
    ///
    /// # Panics
    /// If the mark is another solver's, or the solver has rolled back past it.
    #[track_caller]
    pub fn rollback(&mut self, mark: Mark) {
        let Some(&checkpoint) = self.checkpoints.get(mark.depth).filter(|it| it.id == mark.id)
        else {
            panic!("the mark is not, or no longer, one of this solver's");
        };
        let machine = self.machine.get_mut();
        machine.rollback(checkpoint.state);
        let first = machine.store.terms.domains.next_var();
        machine.epochs.restart(first);
        self.checkpoints.truncate(mark.depth + 1);
        self.vars.truncate(self.vars.partition_point(|&var| var < first));
        self.names.split_off(&first);
        self.residues.truncate(self.residues.partition_point(|it| it.0 < checkpoint.posts));
        self.valueless.take_if(|var| *var >= first);
        (self.at_checkpoint, self.posts) = (true, checkpoint.posts);
        if self.journal.as_mut().is_some_and(|journal| !journal.rewind(checkpoint.posts, first)) {
            self.journal = None;
            self.record();
        }
    }

    /// Limits the steps of each `post`, and of the search for each solution, to stop a program that
    /// loops or a search that takes too long with [`Error::StepLimit`]. A step is a decision of
    /// search, or a firing of a rule that was not compiled into a table.
    ///
    /// With no limit, only proofs are bounded: to two million steps a solution.
    pub fn set_step_limit(&mut self, limit: impl Into<Option<u64>>) {
        self.machine.get_mut().meter.limit = limit.into();
    }

    /// Makes `post` and search stop with [`Error::Interrupted`] while the flag is `true`. Another
    /// thread can raise it; it is looked at about every thousand steps.
    pub fn set_interrupt(&mut self, flag: Arc<AtomicBool>) {
        self.machine.get_mut().meter.interrupt = Some(flag);
    }

    /// Calls `tracer` at each firing of a rule from now on, in this solver and its later clones.
    pub fn trace(&mut self, tracer: impl Fn(&Firing<C>) + Send + Sync + 'static) {
        self.machine.get_mut().observe().tracer = Some(Arc::new(tracer));
    }

    /// Starts counting the firings of each rule, from zero. Undoing a firing does not uncount it.
    pub fn count_firings(&mut self) {
        self.machine.get_mut().count_firings();
    }

    /// The text of each rule that has fired since [`Self::count_firings`], with how often it has.
    pub fn firings(&self) -> impl Iterator<Item = (&'static str, u64)> + use<C> {
        self.machine.borrow().firings().into_iter()
    }
}

impl<C: Program> Default for Solver<C> {
    fn default() -> Self {
        Solver::new()
    }
}

impl<C: Program> Clone for Solver<C> {
    fn clone(&self) -> Self {
        let mut machine = self.machine.borrow().clone();
        machine.epochs.restart(machine.store.terms.domains.next_var());
        Solver {
            machine: RefCell::new(machine),
            vars: self.vars.clone(),
            names: self.names.clone(),
            checkpoints: self.checkpoints.clone(),
            residues: self.residues.clone(),
            journal: self.journal.clone(),
            ..*self
        }
    }
}

/// A line for each constraint in the store, for each variable of which something is known, and for
/// each primitive constraint between variables.
impl<C: Program> fmt::Display for Solver<C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let printer = Printer(&self.names);
        for constraint in self.store() {
            printer.constraint(f, &constraint)?;
            writeln!(f)?;
        }
        let machine = self.machine.borrow();
        self.vars.iter().try_for_each(|&var| printer.variable(f, &machine, var))?;
        printer.relations(f, &machine, &mut |_| true)
    }
}

impl<C: Program> fmt::Debug for Solver<C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
