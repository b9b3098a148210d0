//! Membership of terms in sets.

use alloc::sync::Arc;
use alloc::vec::Vec;

use super::{Pending, Terms};
use crate::core::signature::SetId;
use crate::core::{Flow, Form, Halt, INFINITY, Task, Value, Values, VarId, require};

impl Terms {
    pub fn set(&self, set: SetId) -> Arc<Values> {
        self.sets[set.0 as usize].clone()
    }

    /// The set of some inclusive ranges and ground terms, given in any order.
    pub fn values(&mut self, ranges: &[(i64, i64)], ground: &[Value]) -> Values {
        let constants: Vec<Value> = ground.iter().map(|&value| self.constant(value)).collect();
        self.domains.values_of(ranges, constants)
    }

    /// The values that a term may take, unless it is a compound term that no set has held. Such a
    /// term has no word yet, and a set made with another would later be found not to hold it.
    pub fn values_of_term(&self, term: Value) -> Option<Values> {
        let term = self.resolve(term);
        match term.as_var() {
            Some(var) => Some(self.domains.values(var)),
            None if self.is_ground(term) => {
                Some(self.domains.values_of(&[], [self.find_constant(term)?]))
            }
            None => None,
        }
    }

    /// The values that a term may take, unless it is a compound term with variables.
    pub fn intern_values_of(&mut self, term: Value) -> Option<Values> {
        let term = if self.is_ground(term) { self.constant(term) } else { term };
        self.values_of_term(term)
    }

    /// Whether a set holds a ground, resolved term.
    fn holds(&self, set: &Values, ground: Value) -> bool {
        self.domains.is_member(self.find_constant(ground).unwrap_or(ground), set)
    }

    /// Whether an unbound variable may take a ground, resolved value.
    pub fn admits(&self, var: VarId, ground: Value) -> bool {
        self.domains.admits(var, self.find_constant(ground).unwrap_or(ground))
    }

    /// Whether the store entails that a term is an integer.
    #[inline]
    pub fn is_integer(&self, value: Value) -> bool {
        let value = self.resolve(value);
        value.as_var().map_or(value.is_int(), |var| self.domains.is_integer(var))
    }

    /// Posts that a term is an integer.
    #[inline]
    pub fn integer(&mut self, value: Value) -> Flow {
        if self.is_integer(value) { Ok(()) } else { self.make_integer(value) }
    }

    fn make_integer(&mut self, value: Value) -> Flow {
        let var = self.resolve(value).as_var().ok_or(Halt::NonInteger)?;
        if self.domains.form(var) == Form::Any {
            self.domains.make_integer(var);
            return Ok(());
        }
        let narrowed = self.domains.narrow(var, &Values::range(-INFINITY, INFINITY));
        narrowed.map_err(|halt| if halt == Halt::Failed { Halt::NonInteger } else { halt })
    }

    /// Posts that a term is in a set.
    pub fn restrict(&mut self, value: Value, set: &Values) -> Flow {
        debug_assert!(set.others.iter().all(|&it| self.find_constant(it) == Some(it)));
        let value = self.resolve(value);
        if let Some(var) = value.as_var() {
            self.domains.narrow(var, set)
        } else if self.is_ground(value) {
            require(self.holds(set, value))
        } else if set.open {
            set.others.iter().try_for_each(|&excluded| self.differ(value, excluded))
        } else {
            self.choose_among(value, &set.others)
        }
    }

    /// The same for a set that many variables may come to have, and that they then share.
    pub fn restrict_to_shared(&mut self, value: Value, set: &Arc<Values>) -> Flow {
        match self.resolve(value).as_var() {
            Some(var) if self.domains.form(var) == Form::Any && set.others.len() > 1 => {
                self.domains.replace_set(var, set.clone());
                Ok(())
            }
            _ => self.restrict(value, set),
        }
    }

    /// Posts that a term is not in a set.
    pub fn exclude(&mut self, value: Value, set: &Values) -> Flow {
        self.restrict(value, &set.complement())
    }

    pub fn entails_in(&self, value: Value, set: &Values) -> bool {
        let value = self.resolve(value);
        match value.as_var() {
            Some(var) => self.domains.values(var).intersection(&set.complement()).is_empty(),
            None => self.is_ground(value) && self.holds(set, value),
        }
    }

    /// Whether a term is not in a set, given a test of whether two terms differ.
    pub fn entails_not_in(
        &self,
        value: Value,
        set: &Values,
        differ: impl Fn(Value) -> bool,
    ) -> bool {
        let value = self.resolve(value);
        match value.as_var() {
            Some(var) => self.domains.values(var).intersection(set).is_empty(),
            None if self.is_ground(value) => !self.holds(set, value),
            None => set.others.iter().copied().all(differ),
        }
    }

    /// Posts that a compound term with variables is one of some constants.
    pub(super) fn choose_among(&mut self, term: Value, constants: &[Value]) -> Flow {
        let fits = |&constant: &Value| Some((constant, self.unifier(&[(term, constant)])?));
        let options: Vec<_> = constants.iter().filter_map(fits).collect();
        match options[..] {
            [] => return Err(Halt::Failed),
            [(constant, _)] => return self.unify(term, constant),
            _ => {}
        }
        let vars = self.vars_of([term]);
        for &var in &vars {
            let pairs = options.iter().flat_map(|(_, pairs)| pairs);
            let taken = pairs.filter(|pair| pair.0 == Value::var(var)).map(|pair| pair.1);
            let taken = self.values(&[], &taken.collect::<Vec<_>>());
            self.restrict(Value::var(var), &taken)?;
        }
        let constants = options.into_iter().map(|(constant, _)| constant).collect();
        let pending = self.suspend(Pending::Member(term, constants), &vars);
        if !vars.iter().all(|&var| self.domains.is_unbound(var)) {
            self.domains.queue.push(Task::Pending(pending));
        }
        Ok(())
    }

    /// Posts that a variable with a mask equals a compound term that is not ground. Tables hold on
    /// to the variable, so it cannot be bound; its mask and the term narrow each other instead.
    pub(super) fn tie(&mut self, var: VarId, term: Value) -> Flow {
        let mut options = self.domains.values(var);
        options.ints.clear();
        options.others.retain(|&constant| self.unifier(&[(term, constant)]).is_some());
        self.domains.narrow(var, &options)?;
        if !self.domains.is_unbound(var) {
            return self.unify(Value::var(var), term);
        }
        self.choose_among(term, &options.others)?;
        if self.is_ground(term) {
            return self.unify(Value::var(var), term);
        }
        let vars = self.vars_of([Value::var(var), term]);
        self.suspend(Pending::Tie(var, term), &vars);
        Ok(())
    }
}
