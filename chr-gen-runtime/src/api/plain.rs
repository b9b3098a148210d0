//! A solver with no spec.

use core::fmt;

use crate::chr::{AnyPool, Machine, PoolId, Program, Slot, Terms};
use crate::core::signature::{PredId, Signature};
use crate::core::{Flow, Value};
use crate::terms::Term;

/// The constraints of a solver with no spec, of which there are none.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum NoSpec {}

impl Program for NoSpec {
    type Pools = ();
    const POOLS: u16 = 0;

    fn signature() -> &'static Signature {
        &Signature::EMPTY
    }

    fn pool((): &(), _: PoolId) -> &dyn AnyPool {
        unreachable!("there is no pool")
    }

    fn pool_mut((): &mut (), _: PoolId) -> &mut dyn AnyPool {
        unreachable!("there is no pool")
    }

    fn post(_: &mut Machine<Self>, _: PredId, _: &[Value]) -> Flow {
        unreachable!("there is no predicate")
    }

    fn wake(_: &mut Machine<Self>, _: PoolId, _: Slot) -> Flow {
        unreachable!("there is no pool")
    }

    fn to_parts(&self) -> (PredId, Terms) {
        match *self {}
    }

    fn from_parts(_: PredId, _: &[Term]) -> Option<Self> {
        None
    }
}

impl fmt::Display for NoSpec {
    fn fmt(&self, _: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {}
    }
}
