//! Bounds propagation for linear constraints.
//!
//! Each event adds to the least value of the sums on its variable. The difference from what the
//! constraint allows is the *slack*, and only a term whose range is wider than that can be pruned.
//! The terms are kept widest first, so a revision of a long sum seldom looks at more than one.

mod explain;
mod form;

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::cmp::Reverse;

pub(crate) use form::{Linear, fits};

use crate::core::signature::Relation;
use crate::core::{
    Atom, Change, Constraints, ConstraintsMark, Domains, Event, Flow, Reason, Side, SumId, Task,
    VarId,
};

/// How often one sum may tighten bounds in one run. Constraints with no solution can raise each
/// other's bounds by one for as long as `i64` lasts; past this count they are only checked.
const MOST_REVISIONS: u32 = 256;

#[derive(Clone)]
pub(crate) struct Sum {
    /// As it was posted. Its variables may have been bound since.
    pub linear: Arc<Linear>,
    pub condition: Atom,
    /// Whether the store posts it anew once it has a simpler form.
    pub simplifies: bool,
    /// The terms that were open when the totals were last worked out, widest first.
    terms: Arc<[Term]>,
    totals: Totals,
    /// What explanations start from, unless it simplifies and so is never asked for one.
    origin: Option<Arc<explain::Origin>>,
    /// The run in which it was last revised, and how often it was in that run.
    revisions: (u64, u32),
}

#[derive(Clone, Copy)]
struct Term {
    factor: i128,
    /// No less than the difference between its greatest and least values.
    range: i128,
    var: VarId,
}

/// What events keep up to date: for the sum, and for its negation.
#[derive(Clone, Copy)]
struct Totals {
    /// The least value, without the terms that have none.
    least: [i128; 2],
    /// No more than the number of those terms.
    endless: [u32; 2],
    /// No more than the number of variables that are open.
    open: u32,
    /// Whether `least` must be worked out anew.
    stale: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Watch {
    sum: SumId,
    /// The variable's factor; zero if it is the condition's variable, or the factor is too large.
    factor: i64,
}

#[derive(Clone, Default)]
pub(crate) struct Sums {
    pub all: Constraints<SumId, Sum, Watch>,
    old_totals: Vec<(SumId, Totals)>,
    old_terms: Vec<(SumId, Arc<[Term]>)>,
    pub run: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Mark {
    all: ConstraintsMark,
    totals: u32,
    terms: u32,
}

impl Sum {
    /// The sides that the constraint bounds, each as an index into [`Totals`] and a sign.
    fn sides(&self) -> &'static [(usize, i128)] {
        match self.linear.relation {
            Relation::Le => &[(0, 1)],
            Relation::Eq => &[(0, 1), (1, -1)],
            Relation::Ne => &[],
        }
    }

    /// Whether its variables may have changed in a way that gives it a simpler form.
    pub fn may_simplify(&self) -> bool {
        let Totals { open, stale, .. } = self.totals;
        self.simplifies
            && (open <= 2 || self.linear.terms.len() <= 16 || stale && self.is_bounded())
    }

    fn is_bounded(&self) -> bool {
        self.sides().iter().any(|&(side, _)| self.totals.endless[side] < 2)
    }

    /// Works out the totals and the order of the terms.
    fn measure(&self, domains: &Domains) -> Flow<(Totals, Arc<[Term]>)> {
        let constant = self.linear.constant;
        let (mut least, mut endless) = ([Some(constant), Some(-constant)], [0; 2]);
        let (mut terms, mut stale) = (Vec::new(), false);
        for &(factor, var) in &self.linear.terms {
            let var = domains.representative(var);
            let ends = [factor, -factor].map(|factor| form::least(domains, factor, var));
            for side in 0..2 {
                least[side] =
                    least[side].and_then(|sum| fits(sum.checked_add(ends[side].unwrap_or(0))).ok());
                endless[side] += u32::from(ends[side].is_none());
            }
            stale |= i64::try_from(factor).is_err();
            let range =
                ends[0].zip(ends[1]).map_or(i128::MAX, |(low, high)| (-high).saturating_sub(low));
            terms.extend((range > 0).then_some(Term { factor, range, var }));
        }
        if least.contains(&None) {
            // A sum too large to work with is left alone until it has a value, which cannot be told.
            fits((!terms.is_empty()).then_some(0))?;
            (endless, stale) = ([u32::MAX; 2], true);
        }
        terms.sort_by_key(|term| Reverse(term.range));
        let (least, open) = (least.map(|it| it.unwrap_or(0)), terms.len() as u32);
        Ok((Totals { least, endless, open, stale }, terms.into()))
    }

    /// Checks that `sign` times the sum can be at most zero and, if it `prunes`, narrows each
    /// variable to what the others' least values leave it.
    fn bound(
        &self,
        domains: &mut Domains,
        id: SumId,
        (side, sign): (usize, i128),
        prunes: bool,
    ) -> Flow {
        let (slack, reason) = (-self.totals.least[side], Reason::Sum(id));
        match self.totals.endless[side] {
            0 if slack < 0 => domains.enforce(!self.condition, reason),
            0 if prunes => {
                for &Term { factor, var, .. } in self.terms.iter().take_while(|it| it.range > slack)
                {
                    let (side, factor) = (Side::least(sign * factor), factor.abs());
                    let start = !i128::from(domains.bound(var, side));
                    let range = i128::from(domains.bound(var, !side)) - start;
                    if range.saturating_mul(factor) > slack || domains.end(var, !side).is_none() {
                        let steps = if factor == 1 { slack } else { slack / factor };
                        domains.tighten_far(var, !side, start + steps, reason)?;
                    }
                }
                Ok(())
            }
            1 if prunes => {
                let is_endless =
                    |it: &&Term| form::least(domains, sign * it.factor, it.var).is_none();
                let Some(&Term { factor, var, .. }) = self.terms.iter().find(is_endless) else {
                    return Ok(());
                };
                let bound = slack.div_euclid(factor.abs()) - i128::from(sign * factor < 0);
                domains.tighten_far(var, !Side::least(sign * factor), bound, reason)
            }
            _ => Ok(()),
        }
    }
}

impl Sums {
    /// Posts that a sum holds if a condition does. Only an inequality may have a condition, which
    /// is on none of its variables.
    pub fn add(
        &mut self,
        domains: &mut Domains,
        linear: Linear,
        condition: Atom,
        simplifies: bool,
    ) {
        debug_assert!(condition == Atom::TRUE || linear.relation == Relation::Le);
        debug_assert!(linear.terms.iter().all(|&(_, var)| !condition.concerns(var)));
        let origin = (!simplifies).then(|| Arc::new(explain::Origin::new(domains, &linear)));
        let (linear, terms) = (Arc::new(linear), Arc::default());
        let totals = Totals { least: [0; 2], endless: [0; 2], open: u32::MAX, stale: true };
        let sum = Sum {
            linear: linear.clone(),
            condition,
            simplifies,
            terms,
            totals,
            origin,
            revisions: (0, 0),
        };
        let sum = self.all.push(sum);
        for &(factor, var) in &linear.terms {
            self.all.watches.add(
                domains,
                var,
                Watch { sum, factor: factor.try_into().unwrap_or(0) },
            );
        }
        if condition != Atom::TRUE {
            self.all.watches.add(domains, condition.var(), Watch { sum, factor: 0 });
        }
        domains.queue.push(Task::Sum(sum));
    }

    /// Those in force that have waited on a variable, oldest first.
    pub fn on(&self, var: VarId) -> impl DoubleEndedIterator<Item = (SumId, &Sum)> {
        self.all.watches.of(var).iter().filter_map(|it| Some((it.sum, self.all.get(it.sum)?)))
    }

    #[inline(always)]
    pub fn hear(&mut self, domains: &mut Domains, event: &Event) {
        if !self.all.watches.of(event.var).is_empty() {
            self.add_up(domains, event);
        }
    }

    fn add_up(&mut self, domains: &mut Domains, event: &Event) {
        let (var, distance) = (event.var, |old: i64, new: i64| i128::from(old) - i128::from(new));
        // How far each bound has moved, if that can be said.
        let moved = match (event.change, domains.letters(var)) {
            (Change::Gap { .. }, _) => Some([0; 2]),
            (Change::Bound { side, old, new }, _) if old != i64::MAX => {
                Some(Side::BOTH.map(|it| if it == side { distance(old, new) } else { 0 }))
            }
            (Change::Mask { old, new }, Some((letters, _)))
                if (old.ilog2() as usize) < letters.ints.len() =>
            {
                Some(
                    Side::BOTH
                        .map(|side| distance(letters.bound(old, side), letters.bound(new, side))),
                )
            }
            _ => None,
        };
        let fixed = u32::from(!domains.is_unbound(var));
        for at in 0..self.all.watches.of(var).len() {
            let Watch { sum: id, factor } = self.all.watches.of(var)[at];
            let sum = &mut self.all[id];
            if moved == Some([0; 2]) && fixed == 0 && factor != 0 && !sum.simplifies {
                continue;
            }
            self.old_totals.push((id, sum.totals));
            let (totals, least) = (&mut sum.totals, Side::least(factor.into()));
            totals.open = totals.open.saturating_sub(fixed);
            for (side, end) in [least, !least].into_iter().enumerate() {
                match moved {
                    Some(moved) => {
                        let more = i128::from(factor.unsigned_abs()) * moved[end as usize];
                        totals.least[side] = totals.least[side].saturating_add(more);
                        totals.stale |= totals.least[side] > 1 << 126;
                    }
                    None if sum.condition.concerns(var) => {}
                    None => {
                        (totals.endless[side], totals.stale) =
                            (totals.endless[side].saturating_sub(1), true)
                    }
                }
            }
            let widest = sum.terms.first().map_or(0, |term| term.range);
            let is_slack = |&(side, _): &(usize, i128)| sum.totals.least[side] <= -widest;
            if factor == 0
                || sum.totals.stale
                || sum.simplifies
                || !sum.sides().iter().all(is_slack)
            {
                domains.queue.push(Task::Sum(id));
            }
        }
    }

    /// Hands the sums on a variable that has been aliased to its representative.
    pub fn rename(&mut self, domains: &mut Domains, from: VarId, to: VarId) {
        for at in 0..self.all.watches.of(from).len() {
            let watch @ Watch { sum: id, .. } = self.all.watches.of(from)[at];
            if self.all.get(id).is_some() {
                self.all.watches.add(domains, to, watch);
                let totals = &mut self.all[id].totals;
                self.old_totals.push((id, *totals));
                (totals.endless, totals.open, totals.stale) = ([0; 2], 0, true);
                domains.queue.push(Task::Sum(id));
            }
        }
    }

    /// Starts a run, within which inferences that could go on forever are bounded.
    #[inline]
    pub fn begin_run(&mut self) {
        self.run += 1;
    }

    /// Propagates a sum, and gives the number of times that it did before in this run. Every event
    /// so far has been heard.
    pub fn revise(&mut self, domains: &mut Domains, id: SumId) -> Flow<u32> {
        let sum = &mut self.all[id];
        let (run, count) = sum.revisions;
        let count = if run == self.run { count + 1 } else { 0 };
        sum.revisions = (self.run, count);
        if domains.refutes(sum.condition) {
            return Ok(count);
        }
        if sum.totals.stale && (sum.is_bounded() || sum.totals.endless[0] > u32::MAX / 2) {
            let (totals, terms) = sum.measure(domains)?;
            self.old_totals.push((id, core::mem::replace(&mut sum.totals, totals)));
            self.old_terms.push((id, core::mem::replace(&mut sum.terms, terms)));
        }
        let prunes = count <= MOST_REVISIONS && domains.holds(sum.condition);
        sum.sides().iter().try_for_each(|&side| sum.bound(domains, id, side, prunes))?;
        Ok(count)
    }

    #[inline]
    pub fn mark(&self) -> Mark {
        let (totals, terms) = (self.old_totals.len() as u32, self.old_terms.len() as u32);
        Mark { all: self.all.mark(), totals, terms }
    }

    #[inline]
    pub fn rollback(&mut self, mark: Mark) {
        if !self.all.is_unused() {
            let totals = self.old_totals.drain(mark.totals as usize..).rev();
            totals.for_each(|(id, totals)| self.all[id].totals = totals);
            let terms = self.old_terms.drain(mark.terms as usize..).rev();
            terms.for_each(|(id, terms)| self.all[id].terms = terms);
            self.all.rollback(mark.all);
        }
    }

    pub fn forget(&mut self) {
        self.old_totals.clear();
        self.old_terms.clear();
        self.all.forget();
    }
}
