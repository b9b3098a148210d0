//! Trying a clause without keeping what it tells.
//!
//! It is tried on copies of its arguments, which have their domains and no constraints. So a trial
//! takes the same time however large the store is.

use alloc::vec::Vec;

use super::Register;
use crate::core::signature::Clause;
use crate::core::{Few, Halt, Symbol, Value, Values, VarId, View};
use crate::propagators::{Instance, Mark, Store};
use crate::terms::MOST_NODES;

/// The values that a trial leaves to some variables.
pub(super) type Outcome = Few<(VarId, Values)>;

/// A ground term that outlives the trial which built it.
pub(super) enum Kept {
    Word(Value),
    Int(i64),
    Compound(Symbol, Vec<Kept>),
}

impl Store {
    /// Does some work on a store that has nothing left to propagate, and undoes it.
    pub(super) fn suppose<T>(&mut self, work: impl FnOnce(&mut Store, Mark) -> T) -> T {
        let (notices, log) = (core::mem::take(&mut self.terms.notices), self.tables.log.take());
        let mark = self.mark();
        let result = work(self, mark);
        self.rollback(mark);
        self.release(mark);
        (self.terms.notices, self.tables.log) = (notices, log);
        result
    }

    /// A term with something else for each variable near its top. A part further down is `None`
    /// to `replace`.
    pub(super) fn substitute(
        &mut self,
        term: Value,
        replace: &mut dyn FnMut(&mut Store, Option<VarId>) -> Value,
    ) -> Value {
        if self.is_ground(term) {
            return self.resolve(term);
        }
        self.substitute_within(term, replace, &mut { MOST_NODES })
    }

    fn substitute_within(
        &mut self,
        term: Value,
        replace: &mut dyn FnMut(&mut Store, Option<VarId>) -> Value,
        nodes: &mut u32,
    ) -> Value {
        match self.view(term) {
            View::Var(var) => replace(self, Some(var)),
            _ if self.terms.is_plainly_ground(term) => self.resolve(term),
            View::Compound(functor, args) if *nodes > 0 => {
                *nodes -= 1;
                let mut args = Few::from_slice(args);
                args.iter_mut().for_each(|arg| *arg = self.substitute_within(*arg, replace, nodes));
                self.compound(functor, &args)
            }
            _ => replace(self, None),
        }
    }

    pub(super) fn keep(&self, ground: Value, mark: Mark) -> Kept {
        let ground = self.resolve(ground);
        match self.view(ground) {
            View::Int(int) => Kept::Int(int),
            View::Compound(functor, args) if !self.terms.is_older(ground, mark.terms) => {
                Kept::Compound(functor, args.iter().map(|&arg| self.keep(arg, mark)).collect())
            }
            _ => Kept::Word(ground),
        }
    }

    /// The word that stands for a kept term in every set.
    pub(super) fn restore(&mut self, kept: &Kept) -> Value {
        let term = match kept {
            &Kept::Word(word) => word,
            &Kept::Int(int) => self.int(int),
            Kept::Compound(functor, args) => {
                let args: Few<Value> = args.iter().map(|arg| self.restore(arg)).collect();
                self.compound(*functor, &args)
            }
        };
        self.terms.constant(term)
    }

    /// What a clause leaves to the variables of its arguments, unless it fails. A domain in more
    /// than `most_parts` parts is read as its bounds.
    pub(super) fn try_clause(
        &mut self,
        clause: &Clause,
        args: &[Register],
        most_parts: usize,
    ) -> Option<Outcome> {
        let found = self.suppose(|store, mark| {
            let mut copies: Few<(VarId, i64, Value)> = Few::new();
            let mut told = Ok(());
            let mut copy = |store: &mut Store, var: Option<VarId>, offset: i64| {
                let Some(var) = var else { return store.var() };
                if let Some(known) = copies.iter().find(|it| (it.0, it.1) == (var, offset)) {
                    return known.2;
                }
                let (copy, values) = (store.var(), store.terms.domains.outline(var, most_parts));
                let values = if offset == 0 { values } else { values.shifted(offset) };
                told = told.and_then(|()| store.restrict(copy, &values));
                copies.push((var, offset, copy));
                copy
            };
            let mut values = Few::new();
            for &Register { term, offset, .. } in args {
                values.push(match store.view(term) {
                    _ if offset == 0 => {
                        store.substitute(term, &mut |store, var| copy(store, var, 0))
                    }
                    View::Var(var) => copy(store, Some(var), offset),
                    View::Int(int) => match int.checked_add(offset) {
                        Some(int) => store.int(int),
                        None => store.var(),
                    },
                    View::Atom(_) | View::Compound(..) => return None,
                });
            }
            let outcome =
                told.and_then(|()| Instance::of(&mut store.terms, clause, &values).tell(store));
            let read = |&(var, offset, copy): &(VarId, i64, Value)| {
                let values = store.terms.intern_values_of(copy).filter(|_| outcome.is_ok());
                let values = values.unwrap_or_else(Values::all);
                let values = if offset == 0 { values } else { values.shifted(-offset) };
                let others: Vec<Kept> =
                    values.others.iter().map(|&it| store.keep(it, mark)).collect();
                (var, values, others)
            };
            (!outcome.is_err_and(Halt::is_failure)).then(|| Few::from_iter(copies.iter().map(read)))
        })?;
        let mut outcome = Outcome::new();
        for (var, mut values, others) in found {
            values.others = others.iter().map(|kept| self.restore(kept)).collect();
            values.others.sort_unstable();
            match outcome.iter_mut().find(|it| it.0 == var) {
                Some((_, known)) => *known = known.intersection(&values),
                None => outcome.push((var, values)),
            }
        }
        Some(outcome)
    }
}
