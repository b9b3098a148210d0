//! The user's own state, which rules reach through its methods.

use core::cell::Ref;
use core::ops::Deref;

use super::Solver;
use crate::chr::Program;

/// The constraints of a spec that has a `state` section.
#[diagnostic::on_unimplemented(
    message = "this solver holds no state",
    note = "give its spec a section such as `state self::Prices;`"
)]
pub trait Stateful: Program {
    /// The type that the section names.
    type State;
    #[doc(hidden)]
    fn state(pools: &Self::Pools) -> &Self::State;
    #[doc(hidden)]
    fn state_mut(pools: &mut Self::Pools) -> &mut Self::State;
}

impl<C: Stateful> Solver<C> {
    /// The state that the rules call methods of. It starts as its type's default. A clone of the solver
    /// has a clone of it, and no failure or rollback undoes a change to it.
    pub fn state(&self) -> impl Deref<Target = C::State> {
        Ref::map(self.machine.borrow(), |machine| C::state(&machine.pools))
    }

    /// The same, to change or replace. No rule is tried again for that.
    pub fn state_mut(&mut self) -> &mut C::State {
        C::state_mut(&mut self.machine.get_mut().pools)
    }
}
