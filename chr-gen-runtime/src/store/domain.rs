//! Reading and narrowing the values that a variable may take.

use alloc::sync::Arc;
use alloc::vec::Vec;

use super::finite::bits;
use super::pending::Pending;
use super::trail::Undo;
use super::values::INFINITY;
use super::variable::Domain;
use super::{Store, Value, Values, VarId};
use crate::error::{Error, Flow, Halt, require};
use crate::signature::SetId;

impl Store {
    pub fn set(&self, set: SetId) -> Arc<Values> {
        self.statics.sets[set.0 as usize].clone()
    }

    /// The values of an unbound variable.
    pub(crate) fn domain(&self, var: VarId) -> Values {
        match &self.vars[var].domain {
            Domain::Any => Values::all(),
            Domain::Range(..) => {
                let (low, high) = self.bounds(var);
                Values::range(low, high)
            }
            &Domain::Small(alphabet) => {
                self.values_of(&[], bits(self.masks[var]).map(|bit| self.letter(alphabet, bit)))
            }
            Domain::General(values) => Values::clone(values),
        }
    }

    /// How many values an unbound variable has, if finitely many.
    #[inline]
    pub(crate) fn domain_size(&self, var: VarId) -> Option<u128> {
        match &self.vars[var].domain {
            Domain::Any => None,
            Domain::Range(low, high) => Some(u128::from((*high)?.abs_diff((*low)?)) + 1),
            Domain::Small(_) => Some(self.masks[var].count_ones().into()),
            Domain::General(values) => values.len(),
        }
    }

    /// The least and the greatest value of an unbound integer variable.
    #[inline]
    pub(crate) fn bounds(&self, var: VarId) -> (i128, i128) {
        match &self.vars[var].domain {
            Domain::Any => (-INFINITY, INFINITY),
            Domain::Range(low, high) => {
                (low.map_or(-INFINITY, i128::from), high.map_or(INFINITY, i128::from))
            }
            &Domain::Small(alphabet) => {
                let at = |bit| self.as_int(self.letter(alphabet, bit)).map(i128::from);
                let mask = self.masks[var];
                (
                    at(mask.trailing_zeros()).unwrap_or(-INFINITY),
                    at(mask.ilog2()).unwrap_or(INFINITY),
                )
            }
            Domain::General(values) => values.bounds().unwrap_or((-INFINITY, INFINITY)),
        }
    }

    /// Whether the store entails that a term is an integer.
    #[inline]
    pub fn is_integer(&self, value: Value) -> bool {
        let value = self.resolve(value);
        let Some(var) = value.as_var() else { return value.is_int() };
        match &self.vars[var].domain {
            Domain::Any => false,
            Domain::Range(..) => true,
            // Integers come first in an alphabet.
            &Domain::Small(alphabet) => self.letter(alphabet, self.masks[var].ilog2()).is_int(),
            Domain::General(values) => values.only_ints(),
        }
    }

    /// Whether an unbound variable may take a ground, resolved value.
    pub(crate) fn admits(&self, var: VarId, ground: Value) -> bool {
        match &self.vars[var].domain {
            Domain::Any => true,
            &Domain::Range(low, high) => self.as_int(ground).is_some_and(|int| {
                low.is_none_or(|low| low <= int) && high.is_none_or(|high| int <= high)
            }),
            &Domain::Small(alphabet) => self.masks[var] & self.mask_of(alphabet, ground) != 0,
            Domain::General(values) => self.holds(values, ground),
        }
    }

    /// Posts that a term is an integer.
    #[inline]
    pub fn integer(&mut self, value: Value) -> Flow {
        if self.is_integer(value) { Ok(()) } else { self.make_integer(value) }
    }

    fn make_integer(&mut self, value: Value) -> Flow {
        let var = self.resolve(value).as_var().ok_or(Halt::NonInteger)?;
        if let Domain::Any = self.vars[var].domain {
            self.set_domain(var, Domain::Range(None, None));
            return Ok(());
        }
        let narrowed = self.narrow(var, &Values::range(-INFINITY, INFINITY));
        narrowed.map_err(|halt| if halt == Halt::Failed { Halt::NonInteger } else { halt })
    }

    /// Posts that a term is in a set.
    pub fn restrict(&mut self, value: Value, set: &Values) -> Flow {
        let value = self.resolve(value);
        if let Some(var) = value.as_var() {
            self.narrow(var, set)
        } else if self.is_ground(value) {
            require(self.holds(set, value))
        } else if set.open {
            set.others.iter().try_for_each(|&excluded| self.differ(value, excluded))
        } else {
            self.choose_among(value, &set.others)
        }
    }

    /// Posts that a term is not in a set.
    pub fn exclude(&mut self, value: Value, set: &Values) -> Flow {
        self.restrict(value, &set.complement())
    }

    pub fn entails_in(&self, value: Value, set: &Values) -> bool {
        let value = self.resolve(value);
        match value.as_var() {
            Some(var) => self.domain(var).intersection(&set.complement()).is_empty(),
            None => self.is_ground(value) && self.holds(set, value),
        }
    }

    pub fn entails_not_in(&self, value: Value, set: &Values) -> bool {
        let value = self.resolve(value);
        match value.as_var() {
            Some(var) => self.domain(var).intersection(set).is_empty(),
            None if self.is_ground(value) => !self.holds(set, value),
            None => set.others.iter().all(|&member| self.entails_differ(value, member)),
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
        if !vars.iter().all(|&var| self.is_unbound(var)) {
            self.enqueue(pending);
        }
        Ok(())
    }

    pub(super) fn narrow(&mut self, var: VarId, set: &Values) -> Flow {
        if let Domain::Small(alphabet) = self.vars[var].domain {
            let kept =
                bits(self.masks[var]).filter(|&bit| self.holds(set, self.letter(alphabet, bit)));
            return self.narrow_mask(var, kept.map(|bit| 1 << bit).sum());
        }
        let before = self.domain(var);
        let after = before.intersection(set);
        if after == before {
            return Ok(());
        }
        match (&after.ints[..], &after.others[..]) {
            ([], []) if !after.open => return Err(Halt::Failed),
            (&[(low, high)], []) if !after.open => return self.set_range(var, low, high),
            ([], &[only]) if !after.open => self.assign(var, only),
            _ => self.set_domain(var, Domain::General(Arc::new(after))),
        }
        Ok(())
    }

    /// Keeps an unbound integer variable between two bounds.
    #[inline]
    pub(crate) fn clamp(&mut self, var: VarId, low: i128, high: i128) -> Flow {
        let before = self.bounds(var);
        let (low, high) = (low.max(before.0), high.min(before.1));
        if (low, high) == before {
            return Ok(());
        }
        require(low <= high)?;
        let (low, high) = representable(low, high)?;
        match self.vars[var].domain {
            _ if (low, high) == before => Ok(()),
            Domain::Range(..) => self.set_range(var, low, high),
            _ => self.narrow(var, &Values::range(low, high)),
        }
    }

    fn set_range(&mut self, var: VarId, low: i128, high: i128) -> Flow {
        representable(low, high)?;
        match (i64::try_from(low).ok(), i64::try_from(high).ok()) {
            (Some(low), Some(high)) if low == high => {
                let value = self.int(low);
                self.assign(var, value);
            }
            (low, high) => self.set_domain(var, Domain::Range(low, high)),
        }
        Ok(())
    }

    pub(super) fn set_domain(&mut self, var: VarId, domain: Domain) {
        let before = core::mem::replace(&mut self.vars[var].domain, domain);
        if var < self.floor.var {
            self.trail.push(Undo::Domain(var, before));
        }
        self.touch(var);
    }
}

/// Drops a bound that every `i64` meets, and reports one that none does.
fn representable(low: i128, high: i128) -> Flow<(i128, i128)> {
    let (least, greatest) = (i128::from(i64::MIN), i128::from(i64::MAX));
    if low > greatest || high < least {
        return Err(Error::Overflow.into());
    }
    Ok((if low < least { -INFINITY } else { low }, if high > greatest { INFINITY } else { high }))
}
