//! The rule engine: CHR's refined operational semantics over a [`Store`].
//!
//! Generated code has a function for each occurrence of a constraint in a head, and these call each
//! other directly. When the call stack grows too deep they return [`Halt::Deferred`], each leaving
//! the rest of its work on the heap, and [`Machine::run`] carries on from an empty stack.

pub mod arithmetic;
mod convert;
mod neighbours;
mod observe;
mod operands;
mod pool;
mod wake;
mod watchers;

use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;

pub use observe::Firing;
pub use pool::{Active, AnyPool, Arg, Handle, Mode, Pool, PoolId, Shape, Slot, hash};

use crate::core::signature::{Join, Logic, Meaning, PredId, Predicate, Signature};
use crate::core::{Few, Flow, Halt, Meter, Value};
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

/// How many bytes of call stack the rules may take before they defer.
const STACK: usize = 16 * 1024;

/// The locals that deferred work needs.
pub trait Saved: Copy + Send + Sync + 'static {}

impl<T: Copy + Send + Sync + 'static> Saved for T {}

type Step<P, A, T = ()> = fn(&mut Machine<P>, A) -> Flow<T>;
type Continuation<P> = Box<dyn FnOnce(&mut Machine<P>) -> Flow + Send + Sync>;
type Alternatives<P> = Arc<dyn Fn(&mut Machine<P>, u32) -> Flow + Send + Sync>;

/// Deferred work, last first. There is none between runs, so a clone needs none.
struct Continuations<P: Program>(Vec<Continuation<P>>);

impl<P: Program> Clone for Continuations<P> {
    fn clone(&self) -> Self {
        Continuations(Vec::new())
    }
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
    deferred: Continuations<P>,
    stack_base: usize,
    /// The disjunctions that rule bodies have posted, each with its number of alternatives.
    disjunctions: Vec<(u32, Alternatives<P>)>,
}

/// A state of the machine between runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Mark {
    pub store: crate::propagators::Mark,
    disjunctions: usize,
}

#[inline(always)]
fn stack_position() -> usize {
    let local = 0u8;
    (&raw const local).addr()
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
            deferred: Continuations(Vec::new()),
            stack_base: 0,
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
        self.stack_base = stack_position();
        let flow = match work(self) {
            Ok(()) => self.settle(),
            Err(halt) => self.save(halt, Self::settle),
        };
        flow.or_else(|halt| self.recover(halt))
    }

    fn recover(&mut self, halt: Halt) -> Flow {
        let (mut flow, mut ordered) = (Err(halt), 0);
        loop {
            match flow {
                Ok(()) => {}
                // The innermost caller deferred first, and must resume first.
                Err(Halt::Deferred) => self.deferred.0[ordered..].reverse(),
                Err(halt) => {
                    self.deferred.0.clear();
                    self.agenda.clear();
                    self.woken.clear();
                    return Err(halt);
                }
            }
            let Some(next) = self.deferred.0.pop() else { return Ok(()) };
            ordered = self.deferred.0.len();
            flow = next(self);
        }
    }

    /// Whether a new call should be deferred.
    #[inline(always)]
    pub fn is_deep(&self) -> bool {
        stack_position().abs_diff(self.stack_base) > STACK
    }

    /// Passes on a halt, first saving the caller's remaining work if the halt is a deferral.
    ///
    /// Generated code gives that work as function pointers. A chain of closures would count against
    /// rustc's recursion limit.
    #[cold]
    pub fn defer<A: Saved, T>(&mut self, halt: Halt, rest: Step<P, A>, locals: A) -> Flow<T> {
        self.save(halt, move |m| rest(m, locals))
    }

    /// Defers a body that leaves its last call to its caller, for whom `call` will stand in.
    #[cold]
    pub fn defer_call<A: Saved, T: 'static>(
        &mut self,
        halt: Halt,
        rest: Step<P, A, T>,
        locals: A,
        call: Step<P, T>,
    ) -> Flow<T> {
        self.save(halt, move |m| rest(m, locals).and_then(|args| call(m, args)))
    }

    /// Defers the occurrences of a stored constraint from number `at` on, with its loops at `from`.
    #[cold]
    pub fn defer_occurrences<const N: usize, C: Saved>(
        &mut self,
        halt: Halt,
        run: fn(&mut Self, Active<N>, u32, C) -> Flow,
        (pool, this): (PoolId, Active<N>),
        (at, from): (u32, C),
    ) -> Flow<Fate> {
        self.save(halt, move |m| {
            if P::pool(&m.pools, pool).holds(this.handle) { run(m, this, at, from) } else { Ok(()) }
        })
    }

    fn save<T>(
        &mut self,
        halt: Halt,
        rest: impl FnOnce(&mut Self) -> Flow + Send + Sync + 'static,
    ) -> Flow<T> {
        if halt == Halt::Deferred {
            self.deferred.0.push(Box::new(rest));
        }
        Err(halt)
    }

    /// Leaves a disjunction for search.
    pub fn choose<A: Saved>(&mut self, branches: &'static [Step<P, A>], locals: A) {
        let take = move |m: &mut Self, which: u32| branches[which as usize](m, locals);
        self.disjunctions.push((branches.len() as u32, Arc::new(take)));
    }

    pub(crate) fn disjunction(&self, index: usize) -> Option<&(u32, Alternatives<P>)> {
        self.disjunctions.get(index)
    }

    /// Whether splitting rules may fire.
    #[inline]
    pub fn is_splitting(&self) -> bool {
        self.running == Running::All
    }

    #[inline]
    pub(crate) fn mark(&mut self) -> Mark {
        Mark { store: self.store.mark(), disjunctions: self.disjunctions.len() }
    }

    /// Returns to a mark, which stays in force.
    #[inline]
    pub(crate) fn rollback(&mut self, mark: Mark) {
        self.store.rollback(mark.store);
        self.watchers.rollback(mark.store.terms.domains);
        self.disjunctions.truncate(mark.disjunctions);
        for id in (0..P::POOLS).map(PoolId) {
            P::pool_mut(&mut self.pools, id).rollback(mark.store.terms.domains.floor.clock);
        }
    }

    /// Gives up a mark and all later ones, keeping the changes made since.
    #[inline]
    pub(crate) fn release(&mut self, mark: Mark) {
        self.store.release(mark.store);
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
