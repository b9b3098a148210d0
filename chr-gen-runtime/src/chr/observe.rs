//! Reporting rule firings. An observer keeps the meter empty, so that each firing comes here.

use alloc::sync::Arc;
use alloc::vec::Vec;

use super::{Arg, Machine, Mode, Program, Shape, Terms};
use crate::core::signature::{PredId, RuleId};
use crate::core::{Flow, Value};
use crate::terms::Term;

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
        for (rule, heads) in self.store.tables.log.as_mut().map(core::mem::take).unwrap_or_default()
        {
            self.tell_observers(rule, |m| {
                let export = |args: &[Value]| args.iter().map(|&arg| m.export(arg)).collect();
                heads
                    .iter()
                    .map(|(table, args)| (P::signature().table(*table).predicate, export(args)))
                    .collect()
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
            tracer(&Firing { rule: self.store.terms.signature.rule(rule), heads: heads.collect() });
        }
    }

    /// Sends every firing to the observers from now on.
    pub(crate) fn observe(&mut self) -> &mut Observer<P> {
        self.meter.single_steps = true;
        self.store.tables.log.get_or_insert_default();
        &mut self.observer
    }

    /// Tells nobody of firings from now on.
    pub(crate) fn stop_observing(&mut self) {
        (self.observer, self.store.tables.log, self.meter.single_steps) = Default::default();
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
