//! The solver: posting, and going back.

use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::cell::RefCell;
use core::sync::atomic::AtomicBool;

use super::choices::Choices;
use super::explain::Journal;
use super::expr::Purpose;
use super::primitive::Kind;
use super::{Answers, Members, Post, Posted, Primitive, Search, Solutions, one_of};
use crate::chr::{self, Firing, Machine, Program};
use crate::core::{Error, Few, Flow, Halt, VarId};
use crate::prove;
use crate::resolve::Goal;
use crate::search::Statistics;
use crate::terms::{Names, Sort, Universe, Var, unique};

/// A store of constraints, with the rules of one spec. Each generated module names its own as
/// `Solver`; `C` is that module's `Constraint`.
///
/// A method that is given a variable of another solver, or one that was rolled back, returns
/// [`Error::ForeignVariable`] if it returns errors, and panics if not.
pub struct Solver<C: Program> {
    /// In a cell because a question must build its terms in the store, for as long as it takes.
    pub(super) machine: RefCell<Machine<C>>,
    /// The variables that the user has made, ascending.
    pub(super) vars: Vec<VarId>,
    pub(super) names: Names,
    pub(super) checkpoints: Vec<Checkpoint>,
    /// Whether the state is that of the last checkpoint.
    pub(super) at_checkpoint: bool,
    /// How many posts have succeeded.
    pub(super) posts: usize,
    /// What they have left, each with the number of posts before it. Nothing follows `Residue::Other`.
    residues: Vec<(usize, Residue)>,
    pub(super) journal: Option<Box<Journal<C>>>,
    pub(super) choices: Choices<C>,
    /// The user's variables that stood for open terms after so many posts.
    pub(super) followers: Option<(usize, Vec<VarId>)>,
    /// The first variable that was made with no values.
    pub(super) valueless: Option<VarId>,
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
pub(super) struct Checkpoint {
    pub id: usize,
    pub state: chr::Mark,
    pub posts: usize,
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
                        if m.compute(pred, &args, prove::Answers::OneOrDomain)? {
                            return Ok(());
                        }
                        if !C::COMPILED.is_empty() {
                            residue = Residue::Call((pred, args.clone()));
                        }
                        C::post(m, pred, &args)
                    },
                )?;
            }
            Posted::Table(table) => {
                residue = Residue::Other;
                table.add(self)?;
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
            choices: Choices::new(),
            followers: None,
            valueless: None,
            statistics: Statistics::default(),
        }
    }

    /// A new variable, which may take any value of its sort.
    pub fn var<T: Sort>(&mut self) -> Var<T> {
        let id = self.machine.get_mut().store.var_of(T::UNIVERSE);
        self.vars.push(id);
        self.note_var(id, T::UNIVERSE);
        self.machine.get_mut().epochs.var(id)
    }

    pub(super) fn note_var(&mut self, var: VarId, universe: Universe) {
        self.at_checkpoint = false;
        self.choices.note_var(var, universe);
        if let Some(journal) = &mut self.journal {
            journal.vars.push((var, universe));
        }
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

    pub(super) fn post_any(&mut self, posted: Posted<C>) -> Result<(), Error> {
        if self.is_contradictory() {
            return Err(Error::Inconsistent);
        }
        let outcome = self.machine.get_mut().add(&posted);
        if outcome.is_ok() {
            self.choices.note_post(&posted);
        }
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

    /// Goes back to a mark. The mark can be used again; the variables, marks and choices made since cannot.
    ///
    /// # Panics
    /// If the mark is another solver's, or the solver has rolled back past it.
    #[track_caller]
    pub fn rollback(&mut self, mark: Mark) {
        let Some(&checkpoint) = self.checkpoints.get(mark.depth).filter(|it| it.id == mark.id)
        else {
            panic!("the mark is not, or no longer, one of this solver's");
        };
        self.go_back(checkpoint);
        let machine = self.machine.get_mut();
        let first = machine.store.terms.domains.next_var();
        machine.epochs.restart(first);
        self.checkpoints.truncate(mark.depth + 1);
        self.vars.truncate(self.vars.partition_point(|&var| var < first));
        self.names.split_off(&first);
        self.valueless.take_if(|var| *var >= first);
        self.at_checkpoint = true;
    }

    /// Undoes the posts since some state. Gives them and the variables since, if a choice has kept them.
    pub(super) fn go_back(
        &mut self,
        checkpoint: Checkpoint,
    ) -> (Vec<Posted<C>>, Vec<(VarId, Universe)>) {
        let machine = self.machine.get_mut();
        machine.rollback(checkpoint.state);
        let first = machine.store.terms.domains.next_var();
        self.residues.truncate(self.residues.partition_point(|it| it.0 < checkpoint.posts));
        (self.posts, self.followers) = (checkpoint.posts, None);
        if self.journal.as_mut().is_some_and(|journal| !journal.rewind(checkpoint.posts, first)) {
            self.journal = None;
            self.record();
        }
        self.choices.rewind(checkpoint.posts, first)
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
            choices: self.choices.clone(),
            followers: None,
            ..*self
        }
    }
}
