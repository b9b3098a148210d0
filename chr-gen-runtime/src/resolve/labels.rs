//! Trying each value of a variable before the goals, whose arithmetic would otherwise wait for it.

use super::{Next, Resolver, Word};
use crate::core::{Symbol, VarId};
use crate::terms::Terms;

/// The number of a goal whose arguments are a variable and a list of the values left to try.
pub(super) const LABEL: u32 = i32::MAX as u32;

impl Resolver {
    /// Puts the labelling of some of its integer variables, least value first, before the goals.
    pub(crate) fn label_first(&mut self, terms: &Terms, vars: &[VarId]) -> Option<()> {
        for var in vars.iter().rev() {
            let (values, mut list) = (terms.domains.values(*var), Word::NIL);
            for int in values.ranges().iter().flat_map(|&(low, high)| low..=high).rev() {
                self.origins.magnitude = self.origins.magnitude.max(int.unsigned_abs() as u64);
                list = self.build(Symbol::CONS, [Word::checked_int(int)?, list]);
            }
            self.then(LABEL, [*self.origins.words.get(var)?, list]);
        }
        self.heap.boundary = self.heap.cells.len();
        Some(())
    }

    #[cold]
    pub(super) fn label(&mut self) -> Option<Next> {
        let [var, list] = self.args();
        let [value, others] = self.fit(list, Symbol::CONS, [None, None])?;
        if others != Word::NIL {
            self.leave_choice(LABEL, 1, &[var, others])?;
        }
        self.unify(var, value).map(|()| Next::Proceed)
    }
}
