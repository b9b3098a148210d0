//! What a search that learns needs of the solver that it works for.
//!
//! It goes through this trait rather than through [`Machine`](crate::chr::Machine), so that it is
//! compiled once and not again for each spec.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::Control;
use crate::chr::Mark;
use crate::core::signature::{Logic, PredId};
use crate::core::{Few, Flow, Meter, Value};
use crate::propagators::{ChainId, Flat, Store};
use crate::terms::Term;

pub(crate) trait Host {
    fn store(&self) -> &Store;
    fn store_mut(&mut self) -> &mut Store;
    fn meter(&mut self) -> &mut Meter;
    fn logic(&self, pred: PredId) -> Logic;
    fn export(&self, value: Value) -> Term;

    /// The stored constraints that clauses define, oldest first, each with its chain if it has one.
    fn calls(&self) -> Vec<(PredId, Few<Value>, Option<ChainId>)>;

    /// Whether rules that are not logic could wake. What they do depends on the order of events, so
    /// nothing can be learned from it.
    fn needs_order(&self) -> bool;

    /// Whether a search must begin by resuming a run of the rules.
    fn is_suspended(&self) -> bool;

    /// The store as a network whose first nodes are the variables among some terms, if keeping its tables
    /// arc consistent is all that a search would do. The caller holds a mark.
    fn flatten(&mut self, wanted: &[Value]) -> Option<Flat>;

    fn mark(&mut self) -> Mark;

    /// Returns to a mark, and gives it up.
    fn undo(&mut self, mark: Mark);

    /// A copy as it was at a mark, with nobody listening.
    fn copy_at(&self, mark: Mark) -> Box<dyn Host>;

    /// Tells the store something, and runs the rules.
    fn tell(&mut self, work: &mut dyn FnMut(&mut Store) -> Flow) -> Flow;

    /// Does that, and gives the values of some terms in the first solution in order. It fails if
    /// there is none. Either way nothing stays told.
    fn witness(
        &mut self,
        control: &mut Control,
        work: &mut dyn FnMut(&mut Store) -> Flow,
        terms: &[Value],
        preferred: &[(Value, Value)],
    ) -> Flow<Vec<Term>>;
}
