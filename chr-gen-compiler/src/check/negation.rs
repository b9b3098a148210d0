//! The predicates that stand for negations, none of which may depend on itself.

use std::collections::{BTreeMap, VecDeque};

use super::{Checker, indicator};
use crate::diagnostic::Diagnostic;
use crate::logic::PredId;
use crate::program::{Definition, Demand, Provenance, Sort};

impl Checker<'_> {
    pub(super) fn declare_negations(&mut self) {
        for negation in &self.spec.negations {
            let Some(pred) = self.find(&negation.name, negation.arity) else { continue };
            let positive = self.find(&negation.positive, negation.arity);
            self.program.predicates[pred.index()].negates = positive;
            for own in
                [Some(pred), positive.filter(|_| negation.is_auxiliary)].into_iter().flatten()
            {
                let (predicate, notes) =
                    (&mut self.program.predicates[own.index()], &mut self.notes[own.index()]);
                (predicate.provenance, predicate.auxiliary) = (Provenance::Hidden, own != pred);
                (notes.is_mined, notes.is_helper) = (Some(false), false);
                notes.stated = Some(vec![Sort::Term; negation.arity]);
            }
        }
    }

    /// Takes away the clauses that stood in for each negation, once they have shown any cycle.
    pub(super) fn finish_negations(&mut self) {
        let is_negation = |pred: &PredId| self.program.predicate(*pred).negates.is_some();
        let negations: Vec<PredId> = self.program.pred_ids().filter(is_negation).collect();
        let cycles = negations.iter().filter_map(|&pred| self.cycle(pred));
        let errors: Vec<_> = cycles.map(|cycle| self.cycle_error(&cycle)).collect();
        self.diagnostics.extend(errors);
        for pred in negations {
            let predicate = &mut self.program.predicates[pred.index()];
            predicate.definition = Definition::Negation;
            predicate.demands.fill(Demand::Nothing);
        }
    }

    /// The shortest chain of calls from a negation back to it.
    fn cycle(&self, negation: PredId) -> Option<Vec<PredId>> {
        let (mut callers, mut due) = (BTreeMap::new(), VecDeque::from([negation]));
        while !callers.contains_key(&negation) {
            let caller = due.pop_front()?;
            for callee in self.program.callees(caller) {
                callers.entry(callee).or_insert_with(|| {
                    due.push_back(callee);
                    caller
                });
            }
        }
        let back = |pred: &PredId| Some(callers[pred]).filter(|&it| it != negation);
        let mut cycle = Vec::from_iter(std::iter::successors(Some(negation), back));
        cycle[1..].reverse();
        Some(cycle)
    }

    fn cycle_error(&self, cycle: &[PredId]) -> Diagnostic {
        let (negation, caller) = (cycle[0], self.program.predicate(cycle[cycle.len() - 1]));
        let mut clauses = caller.clauses().unwrap_or_default().iter();
        let clause = clauses.find(|clause| clause.calls.iter().any(|call| call.pred == negation));
        // It starts and ends at the user's predicate that comes last before the negation.
        let is_own = |pred: &PredId| self.program.predicate(*pred).provenance != Provenance::Hidden;
        let start = cycle.iter().rposition(is_own).unwrap_or(0);
        let (mut text, mut link) = (indicator(&self.program, cycle[start]), " calls ");
        for pred in cycle[start + 1..].iter().chain(&cycle[..=start]) {
            if is_own(pred) {
                text = text + link + &indicator(&self.program, *pred);
                link = ", which calls ";
            } else if self.program.predicate(*pred).negates.is_some() {
                link = if link.starts_with(',') { ", which negates " } else { " negates " };
            }
        }
        let message = format!("negation through recursion has no meaning: {text}");
        Diagnostic::error(clause.map_or(caller.span, |it| it.span), message)
            .help("define what is negated without this predicate, or give the opposite case clauses of its own")
    }
}
