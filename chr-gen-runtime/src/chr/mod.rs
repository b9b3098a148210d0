//! The rule engine: CHR's refined operational semantics over a [`Store`].
//!
//! Generated code has a function for each occurrence of a constraint in a head, and these call each
//! other directly. The procedural helpers of Prolog files are compiled as rule bodies are, and add
//! choice points and cuts to them.

pub mod arithmetic;
mod choice;
mod continuation;
mod convert;
mod disjunction;
mod neighbours;
mod observe;
mod operands;
mod pool;
mod wake;
mod watchers;

use alloc::vec::Vec;

pub(crate) use continuation::Step;
pub(crate) use disjunction::Disjunction;
pub use observe::Firing;
pub use pool::{Active, AnyPool, Arg, Handle, Mode, Pool, PoolId, Shape, Slot, hash};

use crate::core::signature::{Join, Logic, Meaning, PredId, Predicate, Signature};
use crate::core::{Few, Flow, Meter, Value};
use crate::propagators::{Joined, Store};
use crate::resolve::Compiled;
use crate::terms::{Epochs, Term};
use watchers::{Watcher, Watchers};

/// The arguments of a constraint as a user sees them.
pub type Terms = Few<Term>;

#[inline]
pub fn terms<const N: usize>(args: [Term; N]) -> Terms {
    args.into_iter().collect()
}

/// What a Rust function may return when a rule's body calls it as a goal.
#[diagnostic::on_unimplemented(
    message = "a Rust function that is a goal must return `bool` or `()`"
)]
pub trait Verdict {
    fn holds(self) -> bool;
}

impl Verdict for bool {
    fn holds(self) -> bool {
        self
    }
}

impl Verdict for () {
    fn holds(self) -> bool {
        true
    }
}

/// What generated code provides. It is implemented by a module's `Constraint` enum.
pub trait Program: Clone + Send + 'static {
    /// A [`Pool`] for each predicate that needs one.
    #[doc(hidden)]
    type Pools: Clone + Default + Send;
    #[doc(hidden)]
    const POOLS: u16;
    #[doc(hidden)]
    const JOINS: &'static [Join] = &[];
    #[doc(hidden)]
    const COMPILED: Compiled = Compiled::new(&[], &[]);
    /// Whether woken constraints run by their pools first, as in SWI-Prolog, and not just by age.
    #[doc(hidden)]
    const WAKES_BY_POOL: bool = false;
    /// Whether no cut, condition or helper's test could go another way if its result were narrowed beforehand.
    #[doc(hidden)]
    const IS_STEADFAST: bool = true;
    #[doc(hidden)]
    fn signature() -> &'static Signature;
    #[doc(hidden)]
    fn pool(pools: &Self::Pools, id: PoolId) -> &dyn AnyPool;
    #[doc(hidden)]
    fn pool_mut(pools: &mut Self::Pools, id: PoolId) -> &mut dyn AnyPool;
    /// Adds a constraint and runs its rules.
    #[doc(hidden)]
    fn post(machine: &mut Machine<Self>, pred: PredId, args: &[Value]) -> Flow;
    /// Runs the rules of a stored constraint again.
    #[doc(hidden)]
    fn wake(machine: &mut Machine<Self>, pool: PoolId, slot: Slot) -> Flow;
    #[doc(hidden)]
    fn to_parts(&self) -> (PredId, Terms);
    /// `None` for an auxiliary predicate, or for arguments outside their sorts.
    #[doc(hidden)]
    fn from_parts(pred: PredId, args: &[Term]) -> Option<Self>;
    /// Code that does not say has no rules to learn from, and any declared constraint may be involved.
    #[doc(hidden)]
    fn logic(_: PredId) -> Logic {
        let is_declared = |it: &Predicate| matches!(it.meaning, Meaning::Rules);
        if Self::signature().predicates.iter().any(is_declared) {
            Logic::PROCEDURAL
        } else {
            Logic::new(&[])
        }
    }
}

/// What an occurrence did with the active constraint.
pub enum Fate {
    Alive,
    Gone,
    /// It is gone, and the rule's last goal, on the same predicate, has taken its place.
    Replaced,
}

/// Which rules run when a variable changes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Running {
    /// Only those compiled into tables.
    Tables,
    /// All but the splitting rules.
    Committed,
    All,
}

#[derive(Clone)]
pub struct Machine<P: Program> {
    pub store: Store,
    pub pools: P::Pools,
    pub(crate) meter: Meter,
    pub(crate) running: Running,
    /// Whether it runs for a `post`, and not for a search.
    pub(crate) is_posting: bool,
    pub(crate) observer: observe::Observer<P>,
    pub(crate) epochs: Epochs,
    watchers: Watchers,
    /// Constraints that a change has woken, not yet on the agenda.
    woken: Vec<Watcher>,
    /// Woken constraints, the next to run last.
    agenda: Vec<Watcher>,
    control: choice::Control<P>,
    /// What rule bodies have left for search.
    disjunctions: Vec<Disjunction<P>>,
}

/// A state of the machine between runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Mark {
    pub store: crate::propagators::Mark,
    disjunctions: u32,
    choices: u32,
}

impl<P: Program> Machine<P> {
    pub(crate) fn new() -> Self {
        let mut store = Store::new(P::signature());
        store.tables.add_joins(P::JOINS);
        Machine {
            store,
            pools: P::Pools::default(),
            meter: Meter::default(),
            running: Running::Committed,
            is_posting: false,
            observer: observe::Observer::default(),
            epochs: Epochs::new(),
            watchers: Watchers::default(),
            woken: Vec::new(),
            agenda: Vec::new(),
            control: choice::Control::new(),
            disjunctions: Vec::new(),
        }
    }

    /// Does some work and all that follows from it. After an error, only a rollback may follow.
    #[inline]
    pub(crate) fn run(&mut self, work: impl FnOnce(&mut Self) -> Flow) -> Flow {
        self.store.begin_run();
        self.go_on(work)
    }

    /// The same, as a part of the last run.
    #[inline]
    fn go_on(&mut self, work: impl FnOnce(&mut Self) -> Flow) -> Flow {
        self.control.begin();
        let flow = match work(self) {
            Ok(()) => self.settle(),
            Err(halt) => self.save(halt, Self::settle),
        };
        flow.or_else(|halt| self.finish(halt))
    }

    /// Whether splitting rules may fire.
    #[inline]
    pub fn is_splitting(&self) -> bool {
        self.running == Running::All
    }

    #[inline]
    pub(crate) fn mark(&mut self) -> Mark {
        let (disjunctions, choices) = (self.disjunctions.len() as u32, self.control.len() as u32);
        Mark { store: self.store.mark(), disjunctions, choices }
    }

    /// Returns to a mark, which stays in force.
    #[inline]
    pub(crate) fn rollback(&mut self, mark: Mark) {
        self.store.rollback(mark.store);
        self.watchers.rollback(mark.store.terms.domains);
        self.disjunctions.truncate(mark.disjunctions as usize);
        self.control.truncate(mark.choices as usize);
        for id in (0..P::POOLS).map(PoolId) {
            P::pool_mut(&mut self.pools, id).rollback(mark.store.terms.domains.floor.clock);
        }
    }

    /// Gives up a mark and all later ones, keeping the changes made since.
    #[inline]
    pub(crate) fn release(&mut self, mark: Mark) {
        self.store.release(mark.store);
        self.control.truncate(mark.choices as usize);
        if mark.store.terms.domains.is_outermost() {
            self.watchers.forget();
            (0..P::POOLS).for_each(|id| P::pool_mut(&mut self.pools, PoolId(id)).forget_trail());
        }
    }

    /// Builds some terms and runs on them, and undoes both if either does not succeed.
    pub(crate) fn attempt<T>(
        &mut self,
        build: impl FnOnce(&mut Self) -> Flow<T>,
        work: impl FnOnce(&mut Self, T) -> Flow,
    ) -> Flow {
        let mark = self.mark();
        self.meter.reset();
        self.is_posting = true;
        let joined = self.store.tables.joined(&self.store.terms.domains);
        let mut outcome = build(self).and_then(|terms| self.run(|m| work(m, terms)));
        if outcome.is_ok() && self.store.chains.has_changed() {
            outcome = self.run(|m| m.store.pack_chains());
        }
        if let (Ok(()), Some(since)) = (outcome, joined) {
            outcome = self.join_tables(since);
        }
        if outcome.is_err() {
            self.rollback(mark);
        }
        self.release(mark);
        self.is_posting = false;
        outcome
    }

    /// Runs the rules with two heads on tables, and all that follows from them.
    fn join_tables(&mut self, mut since: Joined) -> Flow {
        while let Some(now) =
            self.store.tables.joined(&self.store.terms.domains).filter(|&now| now != since)
        {
            for id in self.store.tables.to_join(&self.store.terms.domains, since) {
                loop {
                    let fired = self.store.tables.join(&mut self.store.terms, id);
                    if fired == Ok(false) {
                        break;
                    }
                    self.report_tables();
                    fired?;
                    self.meter.step()?;
                    self.go_on(|_| Ok(()))?;
                }
            }
            since = now;
        }
        Ok(())
    }

    /// Undoes a search that began at a mark.
    pub(crate) fn end_search(&mut self, start: Mark) {
        self.rollback(start);
        self.release(start);
        self.running = Running::Committed;
    }

    /// Does something, and then undoes all that it did.
    pub(crate) fn in_passing<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.mark();
        let result = work(self);
        self.rollback(mark);
        self.release(mark);
        result
    }

    /// The constraints on some predicates that were stored after the clock showed `since`, oldest
    /// first.
    pub(crate) fn stored(
        &self,
        since: u64,
        wanted: impl Fn(PredId) -> bool,
    ) -> Vec<(&'static Shape, &[Arg])> {
        let mut all = Vec::new();
        let pools = (0..P::POOLS).map(|id| P::pool(&self.pools, PoolId(id)));
        for pool in pools.filter(|pool| wanted(pool.shape().predicate)) {
            let handles = pool.newer_than(since).into_iter();
            all.extend(handles.map(|it| (it.serial, pool.shape(), pool.args_of(it.slot))));
        }
        all.sort_unstable_by_key(|entry| entry.0);
        all.into_iter().map(|(_, shape, args)| (shape, args)).collect()
    }
}
