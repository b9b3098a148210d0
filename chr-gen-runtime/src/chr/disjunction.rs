//! The alternatives that rules leave for search.

use alloc::sync::Arc;
use alloc::vec::Vec;

use super::choice::{Alternatives, Fork};
use super::continuation::{Frame, Saved, Step};
use super::{Machine, Mark, Program, Watcher};
use crate::core::{Flow, Halt};

/// How often a resumed run may backtrack before search gets a turn to see whether it should stop.
const FAILURES: u64 = 256;

#[derive(Clone)]
pub(crate) enum Disjunction<P: Program> {
    /// So many branches of a body, after which the rules went on.
    Posted(u32, Alternatives<P>),
    Suspended(Arc<Suspension<P>>),
}

/// A run that has stopped at a choice, with all that it has left to do.
pub(crate) struct Suspension<P: Program> {
    fork: Fork<P>,
    frames: Vec<Frame<P>>,
    agenda: Vec<Watcher>,
    woken: Vec<Watcher>,
    is_cut_due: bool,
}

impl<P: Program> Disjunction<P> {
    /// How many alternatives search chooses among. A cut could take some from a choice that was not
    /// offered, so the run backtracks over those itself.
    pub fn len(&self) -> u32 {
        match self {
            Disjunction::Posted(count, _) => *count,
            Disjunction::Suspended(run) if run.fork.is_offered => run.fork.options.len() as u32,
            Disjunction::Suspended(_) => 1,
        }
    }
}

impl<P: Program> Machine<P> {
    /// Leaves a disjunction for search, and lets the rules go on.
    pub fn choose<A: Saved>(&mut self, branches: &'static [Step<P, A>], locals: A) {
        let take = move |m: &mut Self, which: u32| branches[which as usize](m, locals);
        self.disjunctions.push(Disjunction::Posted(branches.len() as u32, Arc::new(take)));
    }

    pub(crate) fn disjunction(&self, index: usize) -> Option<&Disjunction<P>> {
        self.disjunctions.get(index)
    }

    pub(crate) fn is_suspended_at(&self, index: usize) -> bool {
        matches!(self.disjunctions.get(index), Some(Disjunction::Suspended(_)))
    }

    /// Leaves a choice for search, and the rest of the run with it.
    pub(super) fn suspend(&mut self, fork: Fork<P>) -> Flow {
        let (frames, is_cut_due) = (self.control.continuation.take(), self.control.is_cut_due);
        let (agenda, woken) = (core::mem::take(&mut self.agenda), core::mem::take(&mut self.woken));
        let suspension = Suspension { fork, frames, agenda, woken, is_cut_due };
        self.disjunctions.push(Disjunction::Suspended(Arc::new(suspension)));
        Ok(())
    }

    /// Runs an alternative of a suspension. Whether it succeeds or fails, it may leave choices for
    /// [`Self::redo`], until a mark from before them is rolled back to or released.
    pub(crate) fn resume(&mut self, index: usize, which: u32) -> Flow {
        let Disjunction::Suspended(run) = self.disjunctions[index].clone() else {
            unreachable!("a posted disjunction is not resumed");
        };
        self.store.begin_run();
        self.control.begin();
        self.control.is_cut_due = run.is_cut_due;
        run.frames.iter().rev().for_each(|frame| self.control.continuation.push(frame.clone()));
        self.agenda.clone_from(&run.agenda);
        self.woken.clone_from(&run.woken);
        let flow = match run.fork.is_offered {
            true => (run.fork.alternatives)(self, run.fork.options[which as usize]),
            false => self.enter(run.fork.clone()),
        };
        self.drive(flow, FAILURES).inspect_err(|_| self.abandon())
    }

    pub(crate) fn has_choices_since(&self, mark: Mark) -> bool {
        self.control.len() > mark.choices as usize
    }

    /// Backtracks into the run that was resumed just after a mark.
    pub(crate) fn redo(&mut self, mark: Mark) -> Flow {
        self.control.begin();
        self.control.base = mark.choices as usize;
        self.drive(Err(Halt::Failed), FAILURES).inspect_err(|_| self.abandon())
    }
}
