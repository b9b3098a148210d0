//! The store of primitive constraints: what rule bodies tell and what guards ask.
//!
//! Telling a constraint may queue more work, which [`Store::propagate`] finishes. After a failure
//! the store is fit only for [`Store::rollback`]. The store is sound but not complete: it may miss a
//! contradiction or an entailment, and never invents one.

mod arithmetic;
mod differ;
mod domain;
mod finite;
mod heap;
mod pending;
mod residue;
mod trail;
mod unify;
mod value;
mod values;
mod variable;
mod walk;

use alloc::collections::VecDeque;
use alloc::sync::Arc;
use alloc::vec::Vec;

pub use arithmetic::Relation;
pub use finite::{Strength, Ticket};
pub use trail::Mark;
pub use value::{Symbol, Value, VarId, View};
pub use values::Values;
pub use variable::{Handle, PoolId, Slot};
pub use walk::mix;

pub(crate) use arithmetic::Direction;
pub(crate) use finite::{Network, Node, bits};
pub(crate) use pending::Pending;
pub(crate) use residue::{Obstacle, Sign};
pub(crate) use values::INFINITY;
pub(crate) use variable::Watcher;
pub(crate) use walk::Seen;

use crate::arena::Arena;
use crate::error::Flow;
use crate::signature::{Pattern, Set, Signature};

/// A list that is usually short.
pub(crate) type Few<T> = smallvec::SmallVec<[T; 6]>;

#[derive(Clone)]
pub struct Store {
    pub(crate) signature: &'static Signature,
    statics: Statics,
    heap: heap::Heap,
    vars: Arena<VarId, variable::Variable>,
    /// The domain of each variable in a table, apart from the rest so that many fit a cache line.
    masks: Arena<VarId, u64>,
    tables: finite::Tables,
    pending: Arena<pending::PendingId, pending::Suspended>,
    /// Variables whose dependants have not heard of a change.
    changed: VecDeque<VarId>,
    agenda: VecDeque<pending::PendingId>,
    /// Changed variables that stored constraints watch, for the rule engine to collect.
    pub(crate) notices: Vec<VarId>,
    trail: Vec<trail::Undo>,
    pub(crate) floor: trail::Floor,
    /// Numbers marks and constraints. It never runs back, so no number is used twice.
    pub(crate) clock: u64,
    run: Run,
}

/// The signature's constants, built on the heap.
#[derive(Clone, Default)]
struct Statics {
    sets: Vec<Arc<Values>>,
    alphabets: Vec<Arc<[Value]>>,
}

/// One `post` or one step of search. Inferences that could go on forever are bounded within it.
#[derive(Clone, Copy)]
struct Run {
    number: u64,
    first_node: value::NodeId,
}

impl Store {
    pub fn new(signature: &'static Signature) -> Store {
        let mut store = Store {
            signature,
            statics: Statics::default(),
            heap: heap::Heap::default(),
            vars: Arena::default(),
            masks: Arena::default(),
            tables: finite::Tables::new(signature),
            pending: Arena::default(),
            changed: VecDeque::new(),
            agenda: VecDeque::new(),
            notices: Vec::new(),
            trail: Vec::new(),
            floor: trail::Floor::NONE,
            clock: 0,
            run: Run { number: 0, first_node: value::NodeId(0) },
        };
        for name in ["[]", "[|]"].iter().chain(signature.symbols) {
            store.symbol(name);
        }
        for Set(ranges, others) in signature.sets {
            let others = store.constants(others);
            let values = store.values(ranges, &others);
            store.statics.sets.push(Arc::new(values));
        }
        for alphabet in signature.alphabets {
            let letters = store.constants(alphabet);
            store.statics.alphabets.push(letters);
        }
        store.trail.clear();
        store
    }

    fn constants(&mut self, patterns: &[Pattern]) -> Arc<[Value]> {
        let build = |pattern| {
            let term = self.build(pattern, &mut []);
            self.constant(term)
        };
        patterns.iter().map(build).collect()
    }

    #[inline]
    pub(crate) fn tick(&mut self) -> u64 {
        self.clock += 1;
        self.clock
    }

    /// Starts a `post` or a step of search, once its own terms are built.
    #[inline]
    pub fn begin_run(&mut self) {
        self.run = Run { number: self.run.number + 1, first_node: self.heap.nodes.next_id() };
    }

    /// Whether nothing is left to propagate or to wake.
    #[inline]
    pub(crate) fn is_settled(&self) -> bool {
        self.tables.is_idle()
            & self.changed.is_empty()
            & self.agenda.is_empty()
            & self.notices.is_empty()
    }

    /// Draws the consequences of what has been told, cheapest first.
    #[inline]
    pub fn propagate(&mut self) -> Flow {
        loop {
            if !self.tables.is_idle() {
                self.propagate_tables()?;
            }
            if let Some(var) = self.changed.pop_front() {
                self.announce(var)?;
            } else if let Some(id) = self.agenda.pop_front() {
                self.revise(id)?;
            } else {
                return Ok(());
            }
        }
    }

    fn announce(&mut self, var: VarId) -> Flow {
        self.vars[var].queued = false;
        self.notify([var]);
        self.wake_pending(var);
        self.follow_edges(var)
    }
}
