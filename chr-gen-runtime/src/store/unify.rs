//! Equality of finite trees.

use smallvec::smallvec;

use super::trail::Undo;
use super::variable::Domain;
use super::walk::Seen;
use super::{Few, Store, Symbol, Value, VarId, View};
use crate::error::{Flow, Halt, require};

impl Store {
    /// Posts that two terms are equal.
    #[inline]
    pub fn unify(&mut self, a: Value, b: Value) -> Flow {
        let (a, b) = (self.resolve(a), self.resolve(b));
        if a == b {
            Ok(())
        } else if a.is_compound() && b.is_compound() {
            self.unify_compounds(a, b)
        } else {
            self.unify_tops(a, b)
        }
    }

    /// Whether two terms are identical, or are integers that the store pins to each other.
    pub fn entails_equal(&self, a: Value, b: Value) -> bool {
        self.identical(a, b) || self.entails_linear(&[(1, a), (-1, b)], 0, super::Relation::Eq)
    }

    /// Posts that a term has a functor, and gives its arguments. Unlike unifying with a term of new
    /// variables, this needs no occurs check.
    pub fn open<const N: usize>(&mut self, value: Value, functor: Symbol) -> Flow<[Value; N]> {
        let value = self.resolve(value);
        let Some(var) = value.as_var() else {
            return self.args(value, functor).ok_or(Halt::Failed);
        };
        let args = core::array::from_fn(|_| self.var());
        let term = self.compound(functor, &args);
        self.bind(var, term)?;
        Ok(args)
    }

    fn unify_compounds(&mut self, a: Value, b: Value) -> Flow {
        let (mut stack, mut seen): (Few<(Value, Value)>, _) = (smallvec![(a, b)], Seen::new());
        while let Some((a, b)) = stack.pop() {
            let (a, b) = (self.resolve(a), self.resolve(b));
            match (self.view(a), self.view(b)) {
                _ if a == b => {}
                (View::Compound(f, left), View::Compound(g, right)) => {
                    require(f == g && left.len() == right.len())?;
                    if seen.enter((a, b)) {
                        stack.extend(left.iter().copied().zip(right.iter().copied()).rev());
                    }
                }
                _ => self.unify_tops(a, b)?,
            }
        }
        Ok(())
    }

    /// Unifies two different resolved values that are not both compound.
    fn unify_tops(&mut self, a: Value, b: Value) -> Flow {
        match (a.as_var(), b.as_var()) {
            (Some(a), Some(b)) => self.alias(a, b),
            (Some(var), None) => self.bind(var, b),
            (None, Some(var)) => self.bind(var, a),
            (None, None) => Err(Halt::Failed),
        }
    }

    fn bind(&mut self, var: VarId, term: Value) -> Flow {
        require(!term.is_compound() || !self.occurs(var, term))?;
        match self.vars[var].domain {
            Domain::Any => {}
            _ if !term.is_int() && self.is_integer(Value::var(var)) => {
                return Err(Halt::NonInteger);
            }
            Domain::Small(alphabet) if self.is_ground(term) => {
                return self.narrow_mask(var, self.mask_of(alphabet, term));
            }
            Domain::Small(_) => return self.tie(var, term),
            _ if self.is_ground(term) => require(self.admits(var, term))?,
            _ => {
                let domain = self.domain(var);
                self.assign(var, term);
                return self.restrict(term, &domain);
            }
        }
        self.assign(var, term);
        Ok(())
    }

    /// Binds a variable to a term that its domain admits.
    #[inline]
    pub(super) fn assign(&mut self, var: VarId, term: Value) {
        self.vars[var].binding = term;
        if var < self.floor.var {
            self.trail.push(Undo::Bound(var));
        }
        self.touch(var);
    }

    pub(super) fn alias(&mut self, a: VarId, b: VarId) -> Flow {
        match (&self.vars[a].domain, &self.vars[b].domain) {
            (Domain::Any, Domain::Any) => {}
            (&Domain::Small(alphabet), _) | (_, &Domain::Small(alphabet)) => {
                self.make_small(a, alphabet, u64::MAX)?;
                self.make_small(b, alphabet, u64::MAX)?;
                return self.alias_small(a, b);
            }
            _ => {
                let both = self.domain(a).intersection(&self.domain(b));
                self.narrow(a, &both)?;
                self.narrow(b, &both)?;
                if !self.is_unbound(a) {
                    return Ok(());
                }
            }
        }
        self.merge(a, b);
        Ok(())
    }

    /// Binds the lighter of two variables with equal domains to the other, and names them in that
    /// order.
    #[inline]
    pub(super) fn merge(&mut self, a: VarId, b: VarId) -> (VarId, VarId) {
        let (from, to) =
            if (self.vars[a].load, b) < (self.vars[b].load, a) { (a, b) } else { (b, a) };
        let (load, nested) = (self.vars[from].load, self.vars[from].nested);
        if to < self.floor.var {
            self.trail.push(Undo::Load(to, self.vars[to].load));
        }
        self.vars[to].load = self.vars[to].load.saturating_add(load);
        self.vars[to].nested |= nested;
        self.assign(from, Value::var(to));
        if self.signature.has_passive_heads {
            self.touch(to);
        }
        (from, to)
    }
}
