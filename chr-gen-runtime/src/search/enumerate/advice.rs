//! What a search in order may ask when it is stuck. No answer changes the order of its solutions.

use crate::core::{Value, Values, VarId};
use crate::search::Host;

/// A variable that was unbound when the search began, and the values that a decision has left it.
pub(in crate::search) type Restriction = (VarId, Values);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::search) enum Advice {
    None,
    /// No solution meets this many of the restrictions, from the first on.
    Dead(usize),
    /// Some solution meets them all.
    Alive,
}

pub(in crate::search) trait Adviser {
    fn count_failure(&mut self) {}

    fn count_solution(&mut self) {}

    /// Whether it wants to be asked.
    fn is_due(&self) -> bool {
        false
    }

    /// Judges a path. `dropped` says how many choices `Advice::Dead` of a length would end.
    fn advise(
        &mut self,
        _machine: &dyn Host,
        _vars: &[Value],
        _path: &[Restriction],
        _dropped: &dyn Fn(usize) -> usize,
    ) -> Advice {
        Advice::None
    }

    /// A value of the objective that some solution has, if one at most `bound` is found soon.
    fn reachable(
        &mut self,
        _machine: &dyn Host,
        _objective: Value,
        _bound: i128,
        _effort: u64,
    ) -> Option<i128> {
        None
    }
}

/// No advice.
impl Adviser for () {}
