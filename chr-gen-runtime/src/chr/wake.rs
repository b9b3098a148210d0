//! Waking the stored constraints whose variables have changed.

use core::cmp::Reverse;

use super::{Arg, Handle, Machine, PoolId, Program, Running, Shape, Watcher};
use crate::core::signature::{Meaning, RuleId, Wake};
use crate::core::walk::Walk;
use crate::core::{Few, Flow, Halt, Value, VarId};
use crate::propagators::Moment;

impl<P: Program> Machine<P> {
    /// Makes a newly stored constraint watch its variables.
    pub fn watch(&mut self, shape: &Shape, handle: Handle, args: &[Arg]) {
        let watcher = Watcher { handle, pool: shape.id, wake: shape.wake, since: 0 };
        for &at in shape.watched {
            let arg = self.store.resolve(args[usize::from(at)].value());
            match arg.as_var() {
                Some(var) => self.add_watcher(var, watcher),
                None if self.store.terms.is_plainly_ground(arg) => {}
                None => self
                    .store
                    .terms
                    .vars_of([arg])
                    .into_iter()
                    .for_each(|v| self.add_watcher(v, watcher)),
            }
        }
    }

    fn add_watcher(&mut self, var: VarId, watcher: Watcher) {
        let may_return = |it: &Watcher| P::pool(&self.pools, it.pool).may_hold(it.handle);
        self.watchers.add(&mut self.store.terms, var, watcher, may_return);
    }

    /// Propagates the primitive constraints and brings the indexes up to date. The constraints that
    /// this wakes run at the next [`Self::settle`].
    #[inline]
    pub fn absorb(&mut self) -> Flow {
        if self.store.is_idle() { Ok(()) } else { self.propagate() }
    }

    fn propagate(&mut self) -> Flow {
        let outcome = self.store.propagate();
        if self.observer.is_on() {
            self.report_tables();
        }
        outcome?;
        if self.running == Running::Tables {
            self.store.terms.notices.clear();
        } else if !self.store.terms.notices.is_empty() {
            let mut notices = core::mem::take(&mut self.store.terms.notices);
            notices.sort_unstable();
            notices.dedup();
            notices.drain(..).for_each(|var| self.wake_watchers(var));
            self.store.terms.notices = notices;
        }
        Ok(())
    }

    fn wake_watchers(&mut self, var: VarId) {
        let bound = !self.store.terms.domains.is_unbound(var);
        let all = bound || self.store.terms.signature.has_passive_heads;
        let heirs = if bound { self.store.terms.vars_of([Value::var(var)]) } else { Few::new() };
        for at in (0..self.watchers.of(var).len()).rev() {
            let watcher = self.watchers.of(var)[at];
            let pool = P::pool_mut(&mut self.pools, watcher.pool);
            if (all || watcher.wake == Wake::OnAnyChange) && pool.holds(watcher.handle) {
                if bound {
                    pool.reindex(&self.store, watcher.handle);
                    heirs.iter().for_each(|&heir| self.add_watcher(heir, watcher));
                }
                self.store.terms.exert(4);
                self.woken.push(watcher);
            }
        }
    }

    /// Absorbs what has been told, and runs the woken constraints, oldest first.
    #[inline]
    pub fn settle(&mut self) -> Flow {
        self.absorb()?;
        if self.woken.is_empty() && !self.store.chains.has_calls() {
            Ok(())
        } else {
            self.run_agenda(self.agenda.len())
        }
    }

    fn resume_agenda(&mut self, base: usize) -> Flow {
        self.absorb()?;
        self.run_agenda(base)
    }

    fn run_agenda(&mut self, base: usize) -> Flow {
        if self.is_deep() {
            return self.defer(Halt::Deferred, Self::run_agenda, base);
        }
        loop {
            if let Some((pred, args)) = self.store.chains.take_call() {
                if let Err(halt) = P::post(self, pred, &args).and_then(|()| self.absorb()) {
                    return self.defer(halt, Self::resume_agenda, base);
                }
                continue;
            }
            let rank = |it: &Watcher| (P::WAKES_BY_POOL.then_some(it.pool.0), it.handle.serial);
            self.woken.sort_unstable_by_key(|watcher| Reverse(rank(watcher)));
            self.woken.dedup_by_key(|watcher| watcher.handle.serial);
            self.agenda.append(&mut self.woken);
            debug_assert!(self.agenda.len() >= base, "a caller's part of the agenda is kept");
            if self.agenda.len() == base {
                return Ok(());
            }
            if let Some(Watcher { pool, handle, .. }) = self.control.pop(&mut self.agenda)
                && P::pool(&self.pools, pool).holds(handle)
                && let Err(halt) = P::wake(self, pool, handle.slot)
            {
                return self.defer(halt, Self::run_agenda, base);
            }
        }
    }

    /// Offers a call to its walk, and says whether that has solved it. The call's last word is its ticket.
    pub fn walk(&mut self, walk: &'static Walk, words: &[Arg], moment: Moment) -> Flow<bool> {
        let words: Few<Value> = words.iter().map(|word| word.value()).collect();
        let (&ticket, args) = words.split_last().expect("a ticket");
        self.absorb()?;
        self.store.walk(walk, args, ticket, moment);
        self.absorb().map(|()| !self.store.resolve(ticket).is_var())
    }

    /// Whether a stored constraint has watched a variable.
    pub(crate) fn is_watched(&self, var: VarId) -> bool {
        !self.watchers.of(var).is_empty()
    }

    /// Whether a stored negation waits for a variable.
    pub(crate) fn is_denied(&self, var: VarId) -> bool {
        self.watchers.of(var).iter().any(|watcher| {
            let pool = P::pool(&self.pools, watcher.pool);
            let meaning = &P::signature().predicate(pool.shape().predicate).meaning;
            matches!(meaning, Meaning::Negation(_)) && pool.holds(watcher.handle)
        })
    }

    /// Wakes the constraints that splitting rules may match. Those that watch nothing are left
    /// alone, since their rules count on running once and keep no history.
    pub(crate) fn wake_for_splitting(&mut self) {
        let may_split = |&pool: &PoolId| {
            let shape = P::pool(&self.pools, pool).shape();
            let meaning = &self.store.terms.signature.predicate(shape.predicate).meaning;
            !shape.watched.is_empty() && !matches!(meaning, Meaning::Rules)
        };
        for pool in (0..P::POOLS).map(PoolId).filter(may_split) {
            let handles = P::pool(&self.pools, pool).newer_than(0).into_iter();
            let wake = Wake::OnAnyChange;
            self.woken.extend(handles.map(|handle| Watcher { handle, pool, wake, since: 0 }));
        }
    }

    /// Records that a propagation rule fires on these stored constraints, in the order of its
    /// heads, and says whether that is the first time.
    pub fn fires_once<const HEADS: usize>(
        &mut self,
        rule: RuleId,
        heads: [(PoolId, Handle); HEADS],
    ) -> bool {
        let youngest = (0..HEADS).max_by_key(|&at| heads[at].1.serial).unwrap_or(0);
        let mut record = heads.map(|(_, handle)| handle.serial);
        record[youngest] = record[0];
        record[0] = u64::from(rule.0) << 32 | youngest as u64;
        let (pool, handle) = heads[youngest];
        P::pool_mut(&mut self.pools, pool).record(&self.store, handle, &record)
    }
}
