//! Running a call as it is posted, where the compiled clauses leave it no real choice.

use alloc::vec::Vec;
use core::ops::ControlFlow;

use crate::chr::{Arg, Machine, Program};
use crate::core::signature::PredId;
use crate::core::{Few, Flow, Halt, Value};
use crate::resolve::{Progress, Resolver};

/// A call with more variables is a constraint on them, and no computation.
const MOST_VARIABLES: usize = 64;
/// The steps that any call may take, and that none may pass.
const STEPS: (u64, u64) = (1 << 22, 1 << 28);
/// The steps that a call may spend on failed branches, besides three for each on its longest.
const WASTE: u64 = 256;

/// What may be made of a call's answers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Answers {
    One,
    /// Several constants become a domain.
    OneOrDomain,
}

impl<P: Program> Machine<P> {
    /// Whether a call may be worth running: it has one variable, or a few with no finite domain.
    fn is_computation(&self, pred: PredId, args: &[Value]) -> bool {
        let (terms, mut count, mut has_finite) = (&self.store.terms, 0, false);
        let mut visit = |var| {
            count += 1;
            has_finite |= terms.domains.size(var).is_some();
            let is_plain = count <= if has_finite { 1 } else { MOST_VARIABLES };
            if is_plain { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        P::COMPILED.recurs(pred)
            && !self.observer.is_on()
            && args.iter().any(|&arg| !terms.resolve(arg).is_var())
            && args.iter().all(|&arg| terms.try_vars(arg, &mut visit).is_continue())
    }

    /// Whether a stored call that a `post` has woken is now solved outright. That is for a recursion
    /// that no rule can unfold, as quicksort's is, since it is on a result.
    pub fn recomputes(&mut self, pred: PredId, args: &[Arg]) -> Flow<bool> {
        let args = Few::from_iter(args.iter().map(|arg| arg.value()));
        if !self.is_posting || !args.iter().any(|&arg| self.store.is_ground(arg)) {
            return Ok(false);
        }
        let is_solved = self.compute(pred, &args, Answers::OneOrDomain)?;
        self.absorb().map(|()| is_solved)
    }

    /// Tells the one answer of a call, or narrows its one variable to the constants that its answers give,
    /// and says whether it could. The rules then need not see the call.
    pub(crate) fn compute(&mut self, pred: PredId, args: &[Value], answers: Answers) -> Flow<bool> {
        let start = || Resolver::new(P::COMPILED, &self.store.terms, &[(pred, args.into())], &[]);
        // With a variable twice, a clause can lengthen a list as fast as it reads it.
        let resolver = self.is_computation(pred, args).then(start).flatten();
        let Some(mut resolver) = resolver.filter(|it| !it.vars().1) else {
            return Ok(false);
        };
        let (vars, (size, magnitude)) =
            (Vec::from_iter(resolver.vars().0.map(Value::var)), resolver.size());
        let budget = STEPS.0
            + size.saturating_mul(size).saturating_add(magnitude.saturating_mul(64)).min(STEPS.1);
        let budget = self.meter.limit.map_or(budget, |limit| limit.min(budget));
        let (mut only, mut constants, mut longest) = (None, Vec::new(), 0);
        loop {
            let progress = resolver.run(&self.store.terms);
            longest = resolver.depth().max(longest);
            self.meter.heed_interrupt()?;
            let constant = || resolver.constant(0).filter(|_| only.is_none());
            match progress {
                Progress::Exhausted => break,
                Progress::Stuck => return Ok(false),
                _ if resolver.steps() > budget.min(WASTE + 4 * longest) => {
                    return Ok(false);
                }
                Progress::Paused => {}
                Progress::Answer if vars.is_empty() => return Ok(true),
                Progress::Answer => match (vars.len() == 1 && answers == Answers::OneOrDomain)
                    .then(constant)
                    .flatten()
                {
                    Some(constant) => constants.push(constant),
                    None if only.is_some() || !constants.is_empty() => {
                        return Ok(false);
                    }
                    None => match resolver.restore(&mut self.store.terms) {
                        Some(values) => only = Some(values),
                        None => return Ok(false),
                    },
                },
            }
        }
        match (only, &constants[..]) {
            (Some(values), _) => self.store.unify_all(&vars, &values).map(|()| true),
            // The rules know which error that is.
            (None, []) if resolver.has_met_non_integer => Ok(false),
            (None, []) => Err(Halt::Failed),
            (None, &[constant]) => self.store.unify(vars[0], constant).map(|()| true),
            // A domain is labelled least first, and this call's answers are owed in the clauses' order.
            (None, _)
                if !P::COMPILED.walks(pred)
                    && !constants.is_sorted_by(|&a, &b| self.store.terms.compare(a, b).is_le()) =>
            {
                Ok(false)
            }
            (None, _) => {
                let values = self.store.terms.values(&[], &constants);
                self.store.restrict(vars[0], &values).map(|()| true)
            }
        }
    }
}
