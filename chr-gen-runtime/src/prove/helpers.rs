//! The calls that hand-written rules make to clauses.

use alloc::rc::Rc;
use alloc::vec::Vec;

use super::compute::Answers;
use super::tabling::SPENT;
use super::{Frozen, answers};
use crate::chr::{Arg, Machine, Program, Step};
use crate::core::signature::PredId;
use crate::core::{Error, Few, Flow, Halt, Symbol, Value, unless_failed};

/// The most steps that one helper of a hand-written rule may take.
pub(super) const HELPER_STEPS: u64 = 200_000;
/// The steps that Prolog's order may take to all the answers, and how many more for each of tabling's.
const IN_ORDER: (u64, u64) = (10_000, 16);

impl<P: Program> Machine<P> {
    fn helper(&mut self, pred: PredId, args: &[Value]) -> Flow<Option<Vec<Rc<Frozen>>>> {
        self.absorb()?;
        answers(&mut self.store, &mut self.meter, (pred, args), &mut { HELPER_STEPS })
    }

    /// Whether a call is ground and follows from its clauses.
    pub fn holds(&mut self, pred: PredId, args: &[Value]) -> Flow<bool> {
        if !args.iter().all(|&arg| self.store.is_ground(arg)) {
            return Ok(false);
        }
        match unless_failed(self.compute(pred, args, Answers::One))? {
            Some(false) => {}
            decided => return Ok(decided.is_some()),
        }
        match self.helper(pred, args)?.as_deref() {
            Some([]) => Ok(false),
            Some([answer]) if answer.is_ground() => Ok(true),
            _ => Err(SPENT),
        }
    }

    /// Whether a ground call is found to hold. Unlike `holds`, it wakes nothing, so a rollback may
    /// follow.
    pub(crate) fn is_proved(&mut self, pred: PredId, args: &[Value]) -> Flow<bool> {
        self.store.propagate()?;
        let found = answers(&mut self.store, &mut self.meter, (pred, args), &mut { HELPER_STEPS })?;
        Ok(matches!(found.as_deref(), Some([answer]) if answer.is_ground()))
    }

    /// The arguments for a helper whose clauses do arithmetic on those at `operands` and `integers`.
    ///
    /// The clauses use `operands` for nothing else, so each may be replaced by its value. Any other
    /// term that is no integer makes that arithmetic fail, where Prolog evaluates it or raises an
    /// error. So it is an error here if the call has no answer, and would have one for an integer.
    pub fn helper_args<const N: usize>(
        &mut self,
        pred: PredId,
        mut args: [Value; N],
        operands: &[usize],
        integers: &[usize],
    ) -> Flow<[Value; N]> {
        for &at in operands {
            match self.store.evaluated(args[at]) {
                Err(Halt::Error(Error::NotAnInteger)) => {}
                value => args[at] = value?,
            }
        }
        let is_doubtful = |&&at: &&usize| {
            !self.store.resolve(args[at]).is_int() && self.store.is_ground(args[at])
        };
        let doubtful: Few<usize> =
            operands.iter().chain(integers).filter(is_doubtful).copied().collect();
        if doubtful.is_empty() || !matches!(self.helper(pred, &args)?.as_deref(), Some([])) {
            return Ok(args);
        }
        let mut open = args;
        doubtful.iter().for_each(|&at| open[at] = self.store.var());
        let found = self.helper(pred, &open)?;
        let (start, store) = (self.store.mark(), &mut self.store);
        let fits = found.is_none_or(|answers| {
            answers.iter().any(|answer| {
                store.rollback(start);
                doubtful.iter().all(|&at| store.integer(open[at]).is_ok())
                    && answer.apply(store, &open).is_ok()
            })
        });
        store.rollback(start);
        store.release(start);
        if fits { Err(Error::NotAnInteger.into()) } else { Ok(args) }
    }

    /// Whether a procedure gives all its answers in so many steps. It runs on a copy of its arguments,
    /// so that nothing wakes.
    fn ends_within<const N: usize>(
        &mut self,
        steps: u64,
        run: Step<P, [Arg; N]>,
        args: [Value; N],
    ) -> Flow<bool> {
        let meter = self.meter.clone();
        self.meter.limit = Some(meter.used() + steps);
        let outcome = self.ask(false, |m, copies: [Value; N]| {
            let [call, copy] = [args, copies].map(|it| m.store.terms.compound(Symbol::CONS, &it));
            m.store.terms.copy_term(call, copy)?;
            let fail = |_: &mut Self, ()| Err(Halt::Failed);
            run(m, copies.map(Arg::from))
                .map_or_else(|halt| m.defer(halt, fail, ()), |()| Err(Halt::Failed))
        });
        self.meter = meter;
        self.meter.heed_interrupt().map(|()| outcome.is_ok())
    }

    /// Tells the answer of a call that has at most one, and posts any other call, as `v1` code expects.
    pub fn solve(&mut self, pred: PredId, args: &[Value]) -> Flow {
        match self.helper(pred, args)?.as_deref() {
            Some([]) => Err(Halt::Failed),
            Some([answer]) => answer.apply(&mut self.store, args).map(drop),
            _ => P::post(self, pred, args),
        }
    }

    /// The same, but several answers are tried in the call's place. `in_order` runs its clauses as
    /// Prolog would, unless tabling has found the answers and that would take far longer.
    pub fn solve_in_place<const N: usize>(
        &mut self,
        pred: PredId,
        args: &[Value; N],
        in_order: Option<Step<P, [Arg; N]>>,
    ) -> Flow {
        self.absorb()?;
        if self.compute(pred, args, Answers::One)? {
            return Ok(());
        }
        let (mut left, args) = (HELPER_STEPS, *args);
        let found = answers(&mut self.store, &mut self.meter, (pred, &args), &mut left)?;
        let constrains = found.iter().flatten().any(|answer| answer.has_conditions());
        let in_order = match (found.as_deref(), in_order) {
            (Some([_, _, ..]), Some(run)) if !constrains && !self.is_cut_due() => {
                let steps = IN_ORDER.0 + IN_ORDER.1 * (HELPER_STEPS - left);
                self.ends_within(steps, run, args)?.then_some(run)
            }
            _ => in_order,
        };
        match (found.as_deref(), in_order) {
            (Some([]), _) => Err(Halt::Failed),
            (None, None) | (Some(_), _) if self.is_asking() && (constrains || found.is_none()) => {
                Err(Error::Unbound.into())
            }
            (Some([answer]), _) => answer.apply(&mut self.store, &args).map(drop),
            (_, Some(run)) if !constrains => self.offer(1, move |m, _| run(m, args.map(Arg::from))),
            (Some(all), None) if !constrains => {
                let all = Vec::from_iter(all.iter().map(|it| it.thaw(&mut self.store).remove(0).1));
                self.offer(all.len(), move |m, at| m.store.unify_all(&args, &all[at as usize]))
            }
            _ => P::post(self, pred, &args),
        }
    }
}
