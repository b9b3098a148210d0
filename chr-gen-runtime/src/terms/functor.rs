//! That a term has some functor, whatever its arguments are, and that it has not.

use super::{Pending, Terms};
use crate::core::{Few, Flow, PendingId, Symbol, Value, View, require};

/// A name and an arity.
pub(crate) type Functor = (Symbol, u32);

impl Terms {
    /// Whether a term has the functor as it stands.
    pub fn has_functor(&self, term: Value, (name, arity): Functor) -> bool {
        matches!(self.view(term), View::Compound(own, args) if own == name && args.len() == arity as usize)
    }

    pub fn require_functor(&mut self, term: Value, (name, arity): Functor) -> Flow {
        let args: Few<Value> = (0..arity).map(|_| self.var()).collect();
        let pattern = self.compound(name, &args);
        self.unify(term, pattern)
    }

    pub fn forbid_functor(&mut self, term: Value, functor: Functor) -> Flow {
        let Some(var) = self.resolve(term).as_var() else {
            return require(!self.has_functor(term, functor));
        };
        let mut values = self.domains.values(var);
        if !values.open {
            values.others.retain(|&constant| !self.has_functor(constant, functor));
            return self.domains.narrow(var, &values);
        }
        if !self.lacks_functor(term, functor) {
            self.suspend(Pending::NotFunctor(var, functor), &[var]);
            self.domains.relate(var);
        }
        Ok(())
    }

    /// Whether the store entails that a term does not have the functor.
    pub fn lacks_functor(&self, term: Value, functor: Functor) -> bool {
        let Some(var) = self.resolve(term).as_var() else {
            return !self.has_functor(term, functor);
        };
        let values = self.domains.values(var);
        match values.open {
            true => self
                .pending
                .on(var)
                .any(|it| matches!(*it.1, Pending::NotFunctor(_, own) if own == functor)),
            false => !values.others.iter().any(|&constant| self.has_functor(constant, functor)),
        }
    }

    /// It waits for as long as its variable may be any atom.
    pub(super) fn revise_functor(&mut self, id: PendingId, var: Value, functor: Functor) -> Flow {
        if self.resolve(var) == var && self.values_of_term(var).is_some_and(|it| it.open) {
            return Ok(());
        }
        self.pending.retire(id);
        self.forbid_functor(var, functor)
    }
}
