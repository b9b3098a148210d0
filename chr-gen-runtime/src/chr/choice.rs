//! Choice points and cuts, for the rules and helpers of Prolog files.
//!
//! A run backtracks as Prolog does. It may only keep what every solution has, so one that ends with
//! choices left looks for a second solution. If there is one, it goes back to its oldest choice and
//! is *suspended* there, for search to resume.

use alloc::sync::Arc;
use alloc::vec::Vec;

use super::continuation::{Continuation, List, Saved, Step, stack_position};
use super::{Machine, Mark, Program, Watcher};
use crate::core::{Error, Few, Flow, Halt, Value, VarId};

/// The steps that looking for a second solution may take, and how many more for each of the first's.
const SECOND_LOOK: (u64, u64) = (10_000, 4);

pub(crate) type Alternatives<P> = Arc<dyn Fn(&mut Machine<P>, u32) -> Flow + Send + Sync>;

/// A test that is false only if an alternative must fail at once, and the alternative.
type Branch<P, A> = (Step<P, A, bool>, Step<P, A>);

#[derive(Clone)]
pub(super) struct Fork<P: Program> {
    pub alternatives: Alternatives<P>,
    /// The numbers of those that may succeed.
    pub options: Few<u32>,
    /// Whether search is to choose, unless a choice or a cut before it forbids that.
    pub is_offered: bool,
}

struct Choice<P: Program> {
    fork: Fork<P>,
    /// The place among the options of the one that is running.
    taken: usize,
    /// Whether the others have been cut away.
    is_spent: bool,
    mark: Mark,
    continuation: List,
    /// How many frames are kept while it stands, and how many were before.
    frames: (usize, usize),
    agenda: usize,
    popped: usize,
    woken: Vec<Watcher>,
    is_cut_due: bool,
    steps: u64,
}

/// The state of a run. There is none between runs, so a clone needs none.
pub(super) struct Control<P: Program> {
    pub continuation: Continuation<P>,
    pub stack_base: usize,
    choices: Vec<Choice<P>>,
    /// The choices before this one belong to earlier runs.
    pub base: usize,
    /// Those before this one stay when they are spent or cut.
    pinned: usize,
    /// The choice that the callers are returning for.
    due: Option<Fork<P>>,
    /// What has been taken off the agenda and belongs to a choice, with its place there.
    popped: Vec<(usize, Watcher)>,
    /// Whether a cut may yet reach back past the next choice.
    pub is_cut_due: bool,
}

impl<P: Program> Clone for Control<P> {
    fn clone(&self) -> Self {
        Control::new()
    }
}

impl<P: Program> Control<P> {
    pub fn new() -> Self {
        let (stack_base, choices, base, pinned, due, popped, is_cut_due) = Default::default();
        let continuation = Continuation::new();
        Control { continuation, stack_base, choices, base, pinned, due, popped, is_cut_due }
    }

    #[inline(always)]
    pub fn begin(&mut self) {
        (self.stack_base, self.base, self.is_cut_due) = (stack_position(), self.len(), false);
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.choices.len()
    }

    #[inline(always)]
    pub fn truncate(&mut self, len: usize) {
        if let Some(first) = self.choices.get(len) {
            self.continuation.kept = first.frames.1;
            self.choices.truncate(len);
            self.popped.truncate(if len == 0 { 0 } else { usize::MAX });
        }
    }

    /// Takes the next constraint off the agenda.
    #[inline]
    pub fn pop(&mut self, agenda: &mut Vec<Watcher>) -> Option<Watcher> {
        let next = agenda.pop()?;
        if self.choices[self.base..].last().is_some_and(|choice| agenda.len() < choice.agenda) {
            self.popped.push((agenda.len(), next));
        }
        Some(next)
    }
}

impl<P: Program> Machine<P> {
    /// Tries some alternatives in turn. Those of a rule's own disjunction are `offered` to search.
    pub fn branch<A: Saved>(
        &mut self,
        locals: A,
        all: &'static [Branch<P, A>],
        is_offered: bool,
    ) -> Flow {
        let fits = |&at: &u32| all[at as usize].0(self, locals) != Ok(false);
        let options = Few::from_iter((0..all.len() as u32).filter(fits));
        match options[..] {
            [] => Err(Halt::Failed),
            [only] => all[only as usize].1(self, locals),
            _ => {
                let alternatives =
                    Arc::new(move |m: &mut Self, at: u32| all[at as usize].1(m, locals));
                self.fork(Fork { alternatives, options, is_offered })
            }
        }
    }

    /// Offers so many alternatives to search.
    pub(crate) fn offer(
        &mut self,
        count: usize,
        alternatives: impl Fn(&mut Self, u32) -> Flow + Send + Sync + 'static,
    ) -> Flow {
        let (alternatives, options) = (Arc::new(alternatives), (0..count as u32).collect());
        self.fork(Fork { alternatives, options, is_offered: true })
    }

    fn fork(&mut self, fork: Fork<P>) -> Flow {
        self.absorb()?;
        self.control.due = Some(fork);
        Err(Halt::Deferred)
    }

    /// The point that a cut goes back to: how many choices the run has, and whether a cut was due.
    #[inline]
    pub fn barrier(&mut self) -> i64 {
        let was_due = core::mem::replace(&mut self.control.is_cut_due, true);
        2 * (self.control.len() - self.control.base) as i64 + i64::from(was_due)
    }

    pub(crate) fn is_cut_due(&self) -> bool {
        self.control.is_cut_due
    }

    /// Says that no cut will go back to a barrier, and gives the place of the first choice after it.
    #[inline]
    pub fn waive_cut(&mut self, barrier: i64) -> usize {
        self.control.is_cut_due = barrier % 2 == 1;
        self.control.base + barrier as usize / 2
    }

    /// Drops the choices since a barrier.
    #[inline]
    pub fn cut(&mut self, barrier: i64) {
        let first = self.waive_cut(barrier);
        if first < self.control.pinned {
            self.control.choices[first].is_spent = true;
        }
        self.drop_choices(first.max(self.control.pinned));
    }

    /// Drops only the first of them.
    pub fn soft_cut(&mut self, barrier: i64) {
        let first = self.waive_cut(barrier);
        self.control.choices[first].is_spent = true;
    }

    #[inline]
    fn drop_choices(&mut self, first: usize) {
        if let Some(choice) = self.control.choices.get(first) {
            self.release(choice.mark);
        }
    }

    /// Takes the first option of a choice whose callers have all returned.
    pub(super) fn enter(&mut self, fork: Fork<P>) -> Flow {
        let (alternatives, first) = (fork.alternatives.clone(), fork.options[0]);
        if fork.options.len() > 1 {
            let (mark, control) = (self.mark(), &mut self.control);
            let height = control.continuation.height();
            let choice = Choice {
                fork,
                taken: 0,
                is_spent: false,
                mark,
                continuation: control.continuation.next,
                frames: (height, core::mem::replace(&mut control.continuation.kept, height)),
                agenda: self.agenda.len(),
                popped: control.popped.len(),
                woken: self.woken.clone(),
                is_cut_due: control.is_cut_due,
                steps: self.meter.used(),
            };
            control.choices.push(choice);
        }
        alternatives(self, first)
    }

    /// Goes back to the state in which the newest choice was made.
    fn restore(&mut self) -> &mut Choice<P> {
        let at = self.control.len() - 1;
        let mark = self.control.choices[at].mark;
        self.rollback(Mark { choices: mark.choices + 1, ..mark });
        let Control { choices, continuation, popped, is_cut_due, .. } = &mut self.control;
        let choice = &mut choices[at];
        for (place, watcher) in popped.drain(choice.popped..).rev() {
            self.agenda.resize(self.agenda.len().max(place + 1), watcher);
            self.agenda[place] = watcher;
        }
        self.agenda.truncate(choice.agenda);
        self.woken.clone_from(&choice.woken);
        (continuation.next, continuation.kept) = (choice.continuation, choice.frames.0);
        *is_cut_due = choice.is_cut_due;
        choice
    }

    /// Takes the next option of the newest choice that has one, if any has.
    fn backtrack(&mut self) -> Option<Flow> {
        while self.control.choices[self.control.base..].last()?.is_spent {
            (self.control.len() > self.control.pinned).then_some(())?;
            self.drop_choices(self.control.len() - 1);
        }
        let choice = self.restore();
        choice.taken += 1;
        choice.is_spent = choice.taken + 1 == choice.fork.options.len();
        let (alternatives, option) =
            (choice.fork.alternatives.clone(), choice.fork.options[choice.taken]);
        if choice.is_spent && self.control.len() > self.control.pinned {
            self.drop_choices(self.control.len() - 1);
        }
        Some(self.meter.step().and_then(|()| alternatives(self, option)))
    }

    /// Goes on until nothing is left to do. It fails when no choice is left, or after so many failures.
    pub(super) fn drive(&mut self, mut flow: Flow, mut failures: u64) -> Flow {
        loop {
            flow = match flow {
                Ok(()) => match self.control.continuation.pop() {
                    Some(frame) => frame(self),
                    None => return Ok(()),
                },
                Err(Halt::Deferred) => {
                    self.control.continuation.link();
                    let is_free =
                        self.control.len() == self.control.base && !self.control.is_cut_due;
                    match self.control.due.take() {
                        Some(fork) if fork.is_offered && is_free => self.suspend(fork),
                        Some(fork) => self.enter(fork),
                        None => Ok(()),
                    }
                }
                Err(halt) if halt.is_failure() && failures > 0 => {
                    failures -= 1;
                    self.backtrack().ok_or(halt)?
                }
                Err(halt) => return Err(halt),
            };
        }
    }

    /// Drops the work of a run that has not succeeded. Its choices can still bring that back.
    pub(super) fn abandon(&mut self) {
        self.control.continuation.next = List::default();
        while self.control.pop(&mut self.agenda).is_some() {}
        self.woken.clear();
    }

    /// Ends a run that has halted, and leaves no choice.
    pub(super) fn finish(&mut self, halt: Halt) -> Flow {
        let flow = self.drive(Err(halt), u64::MAX).and_then(|()| self.settle_choices());
        self.drop_choices(self.control.base);
        flow.inspect_err(|_| self.abandon())
    }

    /// Keeps the solution that a run has found if it is the only one, and otherwise suspends the run.
    fn settle_choices(&mut self) -> Flow {
        let (base, meter) = (self.control.base, self.meter.clone());
        let own @ [Choice { taken, steps, .. }, ..] = &self.control.choices[base..] else {
            return Ok(());
        };
        if own.iter().all(|choice| choice.is_spent) {
            return Ok(());
        }
        let (taken, used) = (*taken, meter.used());
        let limit = used + SECOND_LOOK.0 + SECOND_LOOK.1 * (used - steps);
        (self.meter.limit, self.control.pinned) = (Some(limit), base + 1);
        let second = self.drive(Err(Halt::Failed), u64::MAX);
        (self.meter, self.control.pinned) = (meter, 0);
        self.drop_choices(base + 1);
        let mut fork = Fork { is_offered: false, ..self.restore().fork.clone() };
        fork.options.drain(..taken);
        self.drop_choices(base);
        match second {
            Err(Halt::Error(Error::Interrupted)) => second,
            Err(halt) if halt.is_failure() => {
                let flow = self.enter(fork);
                self.drive(flow, u64::MAX)
            }
            _ => self.suspend(fork),
        }
    }

    /// Counts a call of a helper.
    #[inline(always)]
    pub fn step(&mut self) -> Flow {
        self.meter.step()
    }

    /// Runs the goals of a guard up to their first solution that binds none of the rule's variables,
    /// and gives the `N` variables that it makes for them. With `may_wait`, an operand that is not
    /// known only makes the guard false.
    pub fn ask<const N: usize>(
        &mut self,
        may_wait: bool,
        goals: impl FnOnce(&mut Self, [Value; N]) -> Flow,
    ) -> Flow<Option<[Value; N]>> {
        debug_assert!(!self.is_asking(), "a guard posts no constraint");
        self.absorb()?;
        let (mark, woken) = (self.mark(), core::mem::take(&mut self.woken));
        let Control { continuation, stack_base, base, is_cut_due, .. } = &self.control;
        let outer = (continuation.next, continuation.kept, *stack_base, *base, *is_cut_due);
        self.control.continuation.kept = continuation.height();
        self.control.continuation.next = List::default();
        self.control.begin();
        self.control.is_cut_due = true;
        self.store.terms.locked = self.store.terms.domains.next_var();
        let vars = core::array::from_fn(|_| self.store.var());
        let flow = goals(self, vars);
        let flow = self.drive(flow, u64::MAX).and_then(|()| self.absorb());
        if flow.is_err() || N == 0 {
            self.rollback(mark);
        }
        self.release(mark);
        let Control { continuation, stack_base, base, is_cut_due, .. } = &mut self.control;
        (continuation.next, continuation.kept, *stack_base, *base, *is_cut_due) = outer;
        (self.store.terms.locked, self.woken) = (VarId(0), woken);
        match flow {
            Err(halt) if halt.is_failure() || may_wait && halt == Error::Unbound.into() => Ok(None),
            _ => flow.map(|()| Some(vars)),
        }
    }

    /// Whether the goals of a guard are running.
    pub(crate) fn is_asking(&self) -> bool {
        self.store.terms.locked > VarId(0)
    }

    /// Does some work that tries bindings and undoes them, even within a guard.
    pub(crate) fn unlocked<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let locked = core::mem::replace(&mut self.store.terms.locked, VarId(0));
        let result = work(self);
        self.store.terms.locked = locked;
        result
    }
}
