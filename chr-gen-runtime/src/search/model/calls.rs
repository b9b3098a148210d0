//! Copying the constraints that clauses define.
//!
//! A call holds if one of its clauses does, so it becomes a disjunction: its splitting rule. Here a
//! goal with no translation counts as true, which only ever lets more through, and the call is noted
//! as left out. The call's mined rules follow from its clauses, and are added to prune.

use alloc::vec::Vec;

use super::supports::Supports;
use super::{Goal, Model, Role};
use crate::core::signature::{Clause, Implication, Layout, Meaning, PredId, Recursion};
use crate::core::{Atom, Few, Flow, Value, VarId, unless_failed};
use crate::propagators::{ChainId, Fact, Instance};
use crate::search::Host;
use crate::terms::Terms;

/// The most clauses that one constraint is unfolded into, and the deepest nesting of calls.
const MOST_CLAUSES: u32 = 1 << 12;
const DEEPEST: u32 = 16;

/// The unfolding of one constraint in the store.
pub(super) struct Unfolding<'a> {
    model: &'a mut Model,
    machine: &'a mut dyn Host,
    clauses_left: u32,
    pub is_exact: bool,
}

impl Model {
    pub(super) fn copy_calls(&mut self, m: &mut dyn Host) -> Flow {
        let (mut supports, mut needed) = (Supports::default(), Vec::new());
        for (pred, args, chain) in m.calls() {
            if let Some(id) = chain {
                needed.extend((!self.copy_walk(m, id, &args)?).then_some(id));
                continue;
            }
            let first_selector = self.roles.len();
            let mut unfolding = Unfolding::new(self, m);
            let goal = unfolding.call(pred, &args, 0)?;
            if unfolding.is_exact {
                self.add_scope(&m.store().terms, &args);
            } else {
                self.leave_out(&m.store().terms, &args);
            }
            self.impose(Atom::TRUE, &goal)?;
            self.selector_role = Role::Auxiliary;
            if self.roles.len() > first_selector {
                supports.add(self, m.store_mut(), pred, &args)?;
            }
            for rule in m.logic(pred).rules {
                if let Some(rule) = self
                    .implication(&mut m.store_mut().terms, rule, &args)
                    .filter(|it| !it.is_weaker_than(&goal))
                {
                    self.impose(Atom::TRUE, &rule)?;
                }
            }
            self.selector_role = Role::Discrete;
        }
        // The model may give a register any value while its phase is not the one in force. Steps
        // that the solver went on revising would take that for a contradiction.
        let chains = &mut m.store_mut().chains;
        needed.sort_unstable();
        for id in chains.ids().filter(|id| needed.binary_search(id).is_err()) {
            chains.retire(id);
        }
        Ok(())
    }

    /// Copies a call that has a chain, and says whether the model has all of it.
    fn copy_walk(&mut self, m: &mut dyn Host, id: ChainId, args: &[Value]) -> Flow<bool> {
        let chain = &m.store().chains[id];
        if chain.global(&m.store().terms).is_some() {
            return Ok(true);
        }
        if chain.has_steps() && self.copy_chain(m, id)? {
            self.add_scope(&m.store().terms, args);
            return Ok(true);
        }
        let (terms, hidden) = (&m.store().terms, m.store().chains[id].hidden());
        let (certain, others): (Vec<_>, Vec<_>) = hidden.partition(|it| it.1);
        let others = terms.vars_of(others.into_iter().map(|it| it.0));
        self.sources.retain(|var| others.binary_search(var).is_err());
        self.leave_out(terms, &Vec::from_iter(certain.into_iter().map(|it| it.0)));
        self.leave_out(terms, args);
        Ok(false)
    }

    /// What a rule says of a call, if it brings in no variable of its own.
    fn implication(
        &mut self,
        terms: &mut Terms,
        rule: &Implication,
        args: &[Value],
    ) -> Option<Goal> {
        let (first_new, mut bindings) =
            (terms.domains.next_var(), Few::from_elem(None, rule.variables as usize));
        let guard = Instance::new(terms, (rule.head, rule.guard), args, &mut bindings).facts;
        let body =
            rule.body.map(|body| Instance::new(terms, (&[], body), &[], &mut bindings).facts);
        // A comparison of what may not be an integer has no negation.
        let can_fail = |fact: &Fact| {
            !matches!(fact, Fact::Linear(..))
                || fact.operands().iter().all(|&it| terms.is_integer(it))
        };
        if terms.domains.next_var() != first_new || !guard.iter().all(can_fail) {
            return None;
        }
        let guard = Goal::try_all(guard.iter().map(|fact| self.translate(terms, fact)))?;
        let body = body.map_or(Goal::FALSE, |it| {
            Goal::all(it.iter().filter_map(|fact| self.translate(terms, fact)))
        });
        Some(Goal::any([guard.negated(), body]))
    }
}

impl<'a> Unfolding<'a> {
    pub fn new(model: &'a mut Model, machine: &'a mut dyn Host) -> Self {
        Unfolding { model, machine, clauses_left: MOST_CLAUSES, is_exact: true }
    }

    fn relax(&mut self, goal: Option<Goal>) -> Goal {
        self.is_exact &= goal.is_some();
        goal.unwrap_or(Goal::TRUE)
    }

    fn call(&mut self, pred: PredId, args: &[Value], depth: u32) -> Flow<Goal> {
        match self.machine.store().terms.signature.predicate(pred).meaning {
            Meaning::Clauses(Recursion::None, clauses)
                if depth < DEEPEST && clauses.len() <= self.clauses_left as usize =>
            {
                self.clauses_left -= clauses.len() as u32;
                let alternatives = clauses.iter().map(|clause| self.clause(clause, args, depth));
                Ok(Goal::any(alternatives.collect::<Flow<Vec<_>>>()?))
            }
            // The table holds of new variables, whatever is selected, and the call equates them.
            Meaning::Table(id) => {
                let (table, terms) = (
                    self.machine.store().terms.signature.table(id),
                    &mut self.machine.store_mut().terms,
                );
                let vars: Few<VarId> = args.iter().map(|_| terms.domains.new_var()).collect();
                let values: Few<Value> = vars.iter().copied().map(Value::var).collect();
                for (&var, column) in vars.iter().zip(table.columns) {
                    let letters = terms.domains.alphabets[column.alphabet].letters.iter().copied();
                    match table.layout {
                        Layout::Masks(_) => {
                            terms.domains.make_letters(var, column.alphabet, column.domain)?
                        }
                        Layout::Wide => {
                            terms.domains.narrow(var, &terms.domains.values_of(&[], letters))?
                        }
                    }
                }
                match table.layout {
                    Layout::Masks(_) => self.model.add_table(terms, id, &vars)?,
                    Layout::Wide => {
                        let rows = self.model.store.tables.rows(&terms.domains, id).clone();
                        let letters = table
                            .columns
                            .iter()
                            .map(|it| &*terms.domains.alphabets[it.alphabet].letters);
                        self.model.add_wide_table(
                            terms,
                            &rows,
                            &Few::from_iter(letters),
                            &values,
                        )?;
                    }
                }
                let equations = args
                    .iter()
                    .zip(values)
                    .map(|(&arg, own)| self.model.equations(terms, &[(arg, own)]));
                let equations: Vec<_> = equations.collect();
                Ok(Goal::all(equations.into_iter().map(|goal| self.relax(goal))))
            }
            Meaning::Clauses(..) | Meaning::Rules | Meaning::Negation(_) => Ok(self.relax(None)),
        }
    }

    pub fn clause(&mut self, clause: &Clause, args: &[Value], depth: u32) -> Flow<Goal> {
        if !clause.may_match(self.machine.store(), args) {
            return Ok(Goal::FALSE);
        }
        let terms = &mut self.machine.store_mut().terms;
        let first_local = terms.domains.next_var();
        let instance = Instance::of(terms, clause, args);
        let locals: Few<VarId> = (first_local.0..terms.domains.next_var().0).map(VarId).collect();
        if !locals.is_empty()
            && unless_failed(instance.narrow(self.machine.store_mut(), &locals))?.is_none()
        {
            return Ok(Goal::FALSE);
        }
        let mut goals = Vec::new();
        // The clauses restate what holds of every solution, which the rules have told the store.
        let is_known = |m: &dyn Host, fact| instance.facts.len() > 1 && m.store().entails(fact);
        for fact in &instance.facts {
            let known = is_known(self.machine, fact).then_some(Goal::TRUE);
            let goal = known.or_else(|| self.model.translate(&self.machine.store().terms, fact));
            goals.push(self.relax(goal));
        }
        for (pred, args) in &instance.calls {
            goals.push(self.call(*pred, args, depth + 1)?);
        }
        Ok(Goal::all(goals))
    }
}
