//! Counting steps, and reporting rule firings.
//!
//! A firing costs one decrement. The step limit, the interrupt flag and the observers are looked at
//! only when that counter runs out, and an observer keeps it empty.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;
use core::sync::atomic::{AtomicBool, Ordering};

use super::{Arg, Machine, Mode, Program, Shape, Terms};
use crate::api::Term;
use crate::error::{Error, Flow};
use crate::signature::{PredId, RuleId};

/// How many steps may pass between looks at the interrupt flag.
const BATCH: u64 = 1024;

#[derive(Clone, Default)]
pub(crate) struct Meter {
    /// Steps that may be taken before the next check.
    fuel: i64,
    /// Steps granted since the last reset.
    granted: u64,
    pub limit: Option<u64>,
    pub interrupt: Option<Arc<AtomicBool>>,
    single_steps: bool,
}

impl Meter {
    pub fn reset(&mut self) {
        (self.fuel, self.granted) = (0, 0);
    }

    #[inline(always)]
    fn runs_out(&mut self) -> bool {
        self.fuel -= 1;
        self.fuel < 0
    }

    /// Takes a step that is not a rule firing.
    #[inline(always)]
    pub fn step(&mut self) -> Flow {
        if self.runs_out() { self.refill() } else { Ok(()) }
    }

    fn refill(&mut self) -> Flow {
        if self.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            return Err(Error::Interrupted.into());
        }
        let left = self.limit.map_or(BATCH, |limit| limit.saturating_sub(self.granted));
        let grant = left.min(if self.single_steps { 1 } else { BATCH });
        self.granted += grant;
        self.fuel = grant as i64 - 1;
        if grant == 0 { Err(Error::StepLimit.into()) } else { Ok(()) }
    }
}

/// A rule and the constraints that it fired on. It displays as one line of a trace.
#[derive(Clone, Debug)]
pub struct Firing<C> {
    rule: &'static str,
    heads: Vec<C>,
}

impl<C> Firing<C> {
    /// The text of the rule.
    pub fn rule(&self) -> &'static str {
        self.rule
    }

    /// The constraints that matched its heads, in order.
    pub fn heads(&self) -> &[C] {
        &self.heads
    }
}

impl<C: fmt::Display> fmt::Display for Firing<C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        crate::api::write_list(f, &self.heads, |f, head| head.fmt(f))?;
        write!(f, " fires {}", self.rule)
    }
}

type Tracer<P> = Arc<dyn Fn(&Firing<P>) + Send + Sync>;

#[derive(Clone)]
pub(crate) struct Observer<P> {
    pub tracer: Option<Tracer<P>>,
    /// For each rule, if firings are counted.
    pub counts: Option<Vec<u64>>,
}

impl<P> Default for Observer<P> {
    fn default() -> Self {
        Observer { tracer: None, counts: None }
    }
}

impl<P> Observer<P> {
    #[inline]
    pub fn is_on(&self) -> bool {
        self.tracer.is_some() || self.counts.is_some()
    }
}

impl<P: Program> Machine<P> {
    /// Counts a firing, and says whether it must go through [`Self::report`].
    #[inline(always)]
    pub fn must_report(&mut self) -> bool {
        self.meter.runs_out()
    }

    #[cold]
    #[inline(never)]
    pub fn report(&mut self, rule: RuleId, heads: &[(&Shape, &[Arg])]) -> Flow {
        self.meter.refill()?;
        self.tell_observers(rule, |m| {
            heads.iter().map(|(shape, args)| (shape.predicate, m.terms(shape, args))).collect()
        });
        Ok(())
    }

    pub(super) fn report_tables(&mut self) {
        for (rule, table, args) in self.store.take_log() {
            let pred = self.store.signature.table(table).predicate;
            self.tell_observers(rule, |m| {
                alloc::vec![(pred, args.iter().map(|&a| m.export(a)).collect())]
            });
        }
    }

    fn tell_observers(&mut self, rule: RuleId, heads: impl FnOnce(&Self) -> Vec<(PredId, Terms)>) {
        if let Some(counts) = &mut self.observer.counts {
            counts[rule.0 as usize] += 1;
        }
        if let Some(tracer) = &self.observer.tracer {
            let heads =
                heads(self).into_iter().filter_map(|(pred, args)| P::from_parts(pred, &args));
            tracer(&Firing { rule: self.store.signature.rule(rule), heads: heads.collect() });
        }
    }

    /// Sends every firing to the observers from now on.
    pub(crate) fn observe(&mut self) -> &mut Observer<P> {
        self.meter.single_steps = true;
        self.store.start_log();
        &mut self.observer
    }

    pub(crate) fn count_firings(&mut self) {
        self.observe().counts = Some(alloc::vec![0; P::signature().rules.len()]);
    }

    pub(crate) fn firings(&self) -> Vec<(&'static str, u64)> {
        let counts = self.observer.counts.iter().flatten().copied();
        P::signature().rules.iter().copied().zip(counts).filter(|&(_, count)| count > 0).collect()
    }

    pub(crate) fn terms(&self, shape: &Shape, args: &[Arg]) -> Terms {
        let term = |(arg, mode): (&Arg, &Mode)| match mode {
            Mode::Int => Term::int(arg.int()),
            Mode::Ground | Mode::Any => self.export(arg.value()),
        };
        args.iter().zip(shape.modes).map(term).collect()
    }
}
