//! The store of primitive constraints: what rule bodies tell and what guards ask.
//!
//! Telling a constraint may leave work, which [`Store::propagate`] finishes. After a failure the
//! store is fit only for [`Store::rollback`]. The store is sound but not complete: it may miss a
//! contradiction or an entailment, and never invents one.

mod creep;
mod entail;
mod fact;
mod instance;
mod residue;
mod tell;
mod terms;

use alloc::sync::Arc;
use alloc::vec::Vec;

pub(crate) use fact::{Fact, Polarity};
pub(crate) use instance::Instance;
pub(crate) use residue::{Obstacle, Sign};

use super::chain::{self, Chains};
use super::clause::Clauses;
use super::difference::{self, Differences};
use super::global::{self, Globals};
use super::linear::{self, Sums};
use super::pair::{self, Pairs};
use super::table::{self, Tables};
use crate::core::signature::Signature;
use crate::core::{
    Atom, Change, Claim, Constraints, ConstraintsMark, Error, Event, Flow, Form, Halt, InstanceId,
    Position, Reason, ReifiedId, Task, Value, VarId,
};
use crate::terms::{Mark as TermsMark, Terms};

#[derive(Clone)]
pub struct Store {
    pub(crate) terms: Terms,
    pub(crate) tables: Tables,
    pub(crate) sums: Sums,
    pub(crate) differences: Differences,
    pub(crate) pairs: Pairs,
    pub(crate) clauses: Clauses,
    pub(crate) globals: Globals,
    pub(crate) chains: Chains,
    /// Facts, each with the 0 or 1 that says whether it holds.
    pub(crate) reified: Constraints<ReifiedId, (Value, Arc<Fact>)>,
}

/// A state of the store, taken when it has nothing left to propagate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mark {
    pub(crate) terms: TermsMark,
    tables: table::Mark,
    sums: linear::Mark,
    differences: difference::Mark,
    pairs: pair::Mark,
    globals: global::Mark,
    chains: chain::Mark,
    reified: ConstraintsMark,
}

/// How many events one propagation may make before it is suspected of going round in a circle.
const FIRST_SUSPICION: usize = 128;
const LONGEST_CHEAP_SUM: usize = 32;

impl Store {
    pub fn new(signature: &'static Signature) -> Store {
        let (sums, differences, pairs, clauses, globals, chains, reified) = Default::default();
        let (terms, tables) = (Terms::new(signature), Tables::new(signature));
        Store { terms, tables, sums, differences, pairs, clauses, globals, chains, reified }
    }

    /// Starts a `post` or a step of search, once its own terms are built.
    #[inline]
    pub fn begin_run(&mut self) {
        self.terms.begin_run();
        self.sums.begin_run();
    }

    /// Whether nothing is left to propagate or to wake.
    #[inline]
    pub(crate) fn is_idle(&self) -> bool {
        let domains = &self.terms.domains;
        (domains.trail.heard == domains.trail.events.len())
            & domains.queue.is_empty()
            & self.terms.notices.is_empty()
            & self.chains.is_idle()
    }

    /// Draws the consequences of what has been told, cheapest first. Every event is heard before
    /// any task is revised.
    pub fn propagate(&mut self) -> Flow {
        let (start, mut patience) = (self.terms.domains.trail.heard, FIRST_SUSPICION);
        if self.are_others_unused() {
            return self.propagate_tables();
        }
        loop {
            self.clauses.propagate(&mut self.terms.domains)?;
            while let Some((event, at)) = self.terms.domains.trail.hear() {
                self.hear(&event, at)?;
                if at.0 as usize - start >= patience {
                    patience *= 2;
                    self.refute_creep(Position(start as u32))?;
                }
            }
            if self.clauses.is_idle(&self.terms.domains) {
                let Some(task) = self.terms.domains.queue.pop() else {
                    return if self.chains.is_idle() { Ok(()) } else { self.revise_chains() };
                };
                match self.revise(task) {
                    // A ring whose steps multiply overflows before it is long enough to suspect.
                    overflow @ Err(Halt::Error(Error::Overflow)) => {
                        return self.refute_creep(Position(start as u32)).and(overflow);
                    }
                    outcome => outcome?,
                }
            }
        }
    }

    /// Whether no propagator but that of masked tables has ever been given a constraint.
    #[inline]
    fn are_others_unused(&self) -> bool {
        (self.differences.edges.next_id().0 == 0)
            && self.sums.all.is_unused()
            && self.pairs.is_unused()
            && self.clauses.is_unused()
            && self.terms.pending.is_unused()
            && self.tables.wide.is_unused()
            && self.reified.is_unused()
            && self.globals.all.is_unused()
            && self.chains.is_unused()
    }

    /// Propagates without passing each event to the others. Tables post nothing, so they stay unused.
    fn propagate_tables(&mut self) -> Flow {
        loop {
            while let Some((event, _)) = self.terms.domains.trail.hear() {
                self.terms.notify(event.var);
                self.tables.hear(&mut self.terms.domains, &event);
            }
            match self.terms.domains.queue.pop() {
                Some(Task::Table(id)) => self.revise_table(id)?,
                Some(Task::Related(var)) => self.terms.notify(var),
                Some(task) => unreachable!("{task:?} has no propagator"),
                None => return Ok(()),
            }
        }
    }

    #[inline(always)]
    fn revise_table(&mut self, id: InstanceId) -> Flow {
        match self.tables.revise(&mut self.terms.domains, id)? {
            Some((a, b)) => self.terms.unify(Value::var(a), Value::var(b)),
            None => Ok(()),
        }
    }

    #[inline(always)]
    fn hear(&mut self, event: &Event, at: Position) -> Flow {
        self.wake_symbolic(event.var);
        self.globals.hear(&mut self.terms, event);
        self.chains.hear(&mut self.terms, event);
        self.tables.wide.hear(&mut self.terms, event);
        let domains = &mut self.terms.domains;
        self.tables.hear(domains, event);
        if domains.form(event.var) == Form::Bound {
            // The event that bound it is its last, and supersedes the others.
            let is_last = matches!(event.change, Change::Form { binds: true, .. });
            return if is_last { self.hand_over(event.var) } else { Ok(()) };
        }
        self.sums.hear(domains, event);
        self.pairs.hear(domains, event, at)?;
        self.differences.hear(domains, event)
    }

    /// Wakes the constraints that look at a variable as a term, which any news of it may concern.
    #[inline(always)]
    fn wake_symbolic(&mut self, var: VarId) {
        self.terms.notify(var);
        let queue = &mut self.terms.domains.queue;
        self.terms.pending.on(var).for_each(|(id, _)| queue.push(Task::Pending(id)));
        self.reified.on(var).for_each(|(id, _)| queue.push(Task::Reified(id)));
    }

    /// Passes what depends on a variable that has been bound to the variables that stand in its place.
    fn hand_over(&mut self, var: VarId) -> Flow {
        if self.reified.on(var).next().is_some() {
            let heirs = self.terms.vars_of([Value::var(var)]);
            self.reified.hand_over(&mut self.terms.domains, var, &heirs);
        }
        let domains = &mut self.terms.domains;
        let heir = domains.representative(var);
        self.sums.rename(domains, var, heir);
        self.post_again(var)
    }

    #[inline(always)]
    fn revise(&mut self, task: Task) -> Flow {
        let domains = &mut self.terms.domains;
        match task {
            Task::Table(id) => self.revise_table(id),
            Task::Pair(id) => self.pairs.revise(domains, id),
            Task::Sum(id) => self.revise_sum(id),
            Task::Pending(id) => self.revise_pending(id),
            Task::Wide => self.tables.revise_wide(&mut self.terms),
            Task::Reified(id) => self.revise_reified(id),
            Task::Global(id) => self.globals.revise(&mut self.terms, id, self.sums.run),
            Task::HallSets(id) => self.globals.find_hall_sets(&mut self.terms, id),
            Task::Related(var) => {
                self.sums.on(var).for_each(|(id, _)| domains.queue.push(Task::Sum(id)));
                self.wake_symbolic(var);
                self.chains.wake(var);
                self.order_pairs(var)
            }
        }
    }

    /// Adds the atoms that made `reason` infer `atom` at a position. They held before it.
    #[inline]
    pub(crate) fn explain(&self, reason: Reason, atom: Atom, at: Position, out: &mut Vec<Atom>) {
        let domains = &self.terms.domains;
        match reason {
            Reason::Clause(id) => self.clauses.explain(domains, id, out),
            Reason::Edge(id) => self.differences.explain(domains, id, atom, at, out),
            Reason::Sum(id) => self.sums.explain(domains, id, atom, at, out),
            Reason::Table(id) => self.tables.explain(domains, id, atom, at, out),
            Reason::Wide(id) => self.tables.wide.explain(domains, id, atom, at, out),
            Reason::Graph(id) => self.globals.explain(domains, id, atom, at, out),
            Reason::Listed(first) => out.extend(domains.trail.listed(first)),
            Reason::Gap => {
                let Change::Bound { side, old, .. } = domains.trail.event(at).change else {
                    unreachable!("only a bound leaves a gap");
                };
                debug_assert!(matches!(atom.claim(), Claim::Bound(..)));
                out.extend([
                    Atom::bound(atom.var(), side, old),
                    Atom::differs(atom.var(), side.code(old)),
                ]);
            }
            Reason::Given => unreachable!("a decision has no explanation"),
        }
    }

    /// Whether there is an explanation for a reason, and it is short.
    #[inline]
    pub(crate) fn explains_cheaply(&self, reason: Reason) -> bool {
        match reason {
            Reason::Given | Reason::Graph(_) | Reason::Wide(_) => false,
            Reason::Sum(id) => self.sums.all[id].linear.terms.len() <= LONGEST_CHEAP_SUM,
            _ => true,
        }
    }

    #[inline]
    pub fn mark(&mut self) -> Mark {
        Mark {
            terms: self.terms.mark(),
            tables: self.tables.mark(),
            sums: self.sums.mark(),
            differences: self.differences.mark(),
            pairs: self.pairs.mark(),
            globals: self.globals.mark(),
            chains: self.chains.mark(),
            reified: self.reified.mark(),
        }
    }

    /// Returns to a mark, which stays in force.
    #[inline]
    pub fn rollback(&mut self, mark: Mark) {
        self.terms.rollback(mark.terms);
        self.tables.rollback(mark.tables);
        self.sums.rollback(mark.sums);
        self.differences.rollback(mark.differences);
        self.pairs.rollback(mark.pairs);
        self.globals.rollback(mark.globals);
        self.chains.rollback(mark.chains);
        self.reified.rollback(mark.reified);
        self.clauses.rewind(&self.terms.domains);
    }

    /// Gives up a mark and all later ones, keeping the changes made since.
    #[inline]
    pub fn release(&mut self, mark: Mark) {
        self.terms.domains.release(mark.terms.domains);
        if mark.terms.domains.is_outermost() {
            self.forget();
        }
    }

    /// Lets go of what a rollback would need. No mark is left, and nothing to propagate.
    pub(crate) fn forget(&mut self) {
        self.terms.forget();
        self.tables.forget();
        self.sums.forget();
        self.differences.forget();
        self.pairs.forget();
        self.globals.forget();
        self.chains.forget();
        self.reified.forget();
        self.clauses.rewind(&self.terms.domains);
    }
}
