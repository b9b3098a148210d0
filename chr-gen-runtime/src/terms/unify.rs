//! Equality of finite trees.

use smallvec::smallvec;

use super::{Seen, Terms};
use crate::core::{Few, Flow, Form, Halt, Reason, Symbol, Value, VarId, View, require};

impl Terms {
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
                    self.exert(1);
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
        require(var >= self.locked && !(term.is_compound() && self.occurs(var, term)))?;
        match (self.domains.form(var), self.domains.as_int(term)) {
            (Form::Any, _) => {}
            (_, None) if self.domains.is_integer(var) => return Err(Halt::NonInteger),
            (Form::Integer { .. }, Some(int)) => {
                require(self.domains.admits_int(var, int))?;
                return self.domains.fix(var, int, Reason::Given);
            }
            (Form::Letters(alphabet), _) if self.is_ground(term) => {
                let letter = self.find_constant(term).unwrap_or(term);
                let bit = self.domains.alphabets[alphabet].mask_of(letter);
                return self.domains.keep(var, bit, Reason::Given);
            }
            (Form::Letters(_), _) => return self.tie(var, term),
            _ if self.is_ground(term) => require(self.admits(var, term))?,
            _ => {
                let domain = self.domains.values(var);
                self.domains.bind(var, term);
                return self.restrict(term, &domain);
            }
        }
        self.domains.bind(var, term);
        Ok(())
    }

    /// Unifies two different unbound variables. What depends on the one that is bound moves to the
    /// other when it hears of that.
    pub fn alias(&mut self, a: VarId, b: VarId) -> Flow {
        let domains = &mut self.domains;
        if a.min(b) < self.locked {
            let (outer, local) = (a.min(b), a.max(b));
            require(local >= self.locked)?;
            domains.vars[outer].nested |= domains.vars[local].nested;
            domains.bind(local, Value::var(outer));
            return Ok(());
        }
        match (domains.form(a), domains.form(b)) {
            (Form::Any, Form::Any) => {}
            (Form::Letters(alphabet), _) | (_, Form::Letters(alphabet)) => {
                domains.make_letters(a, alphabet, u64::MAX)?;
                domains.make_letters(b, alphabet, domains.mask(a))?;
                domains.keep(a, domains.mask(b), Reason::Given)?;
            }
            _ => {
                let both = domains.values(a).intersection(&domains.values(b));
                domains.narrow(a, &both)?;
                domains.narrow(b, &both)?;
            }
        }
        if domains.is_unbound(a) {
            let kept = domains.merge(a, b);
            if self.signature.has_passive_heads {
                domains.relate(kept);
            }
        }
        Ok(())
    }
}
