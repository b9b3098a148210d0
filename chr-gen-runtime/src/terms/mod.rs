//! Finite trees over the variables of `core`: building them, unifying them and keeping them apart.
//!
//! A [`Value`] is one word, and a compound one points into the heap. Binding a variable is an event
//! on the trail like any other, so this layer need not know what depends on the variable. [`Term`]
//! and [`Var`] are the same trees as users hold them, outside any solver.

mod differ;
mod functor;
mod heap;
mod inspect;
mod member;
mod pending;
mod sort;
mod tree;
mod unify;
mod var;
mod walk;

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::cell::Cell;

pub(crate) use functor::Functor;
pub(crate) use pending::Pending;
pub use sort::{
    Argument, Enumeration, Operand, Sort, Universe, UnknownAtom, are_distinct, has_atoms,
    parse_atom,
};
pub(crate) use tree::{Args, CONS, NIL, Name, QUOTED_NIL};
pub use tree::{Term, TermView};
pub use var::Var;
pub(crate) use var::{Epochs, Names, unique};
pub(crate) use walk::{MOST_NODES, Seen};

use crate::core::signature::{Pattern, Set, Signature};
use crate::core::{
    self as base, Constraints, ConstraintsMark, Domains, NodeId, PendingId, Value, Values, VarId,
};

#[derive(Clone)]
pub(crate) struct Terms {
    pub signature: &'static Signature,
    pub domains: Domains,
    heap: heap::Heap,
    /// The signature's sets, built on the heap.
    pub(crate) sets: Vec<Arc<Values>>,
    pub pending: Constraints<PendingId, Pending>,
    /// Changed variables that stored constraints watch, for the rule engine to collect.
    pub notices: Vec<VarId>,
    /// Whether any variable has ever been watched by one.
    pub is_observed: bool,
    /// The first compound term and the first variable that the rules have made in this run of them.
    first_of_run: (NodeId, VarId),
    /// The variables before this one belong to a rule whose guard is running, and cannot be bound.
    pub locked: VarId,
    /// The nodes visited, and like work, that no step has been charged for.
    effort: Cell<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Mark {
    pub domains: base::Mark,
    heap: heap::Mark,
    pending: ConstraintsMark,
}

impl Terms {
    pub fn new(signature: &'static Signature) -> Terms {
        let (domains, heap, sets, pending, notices, is_observed, effort) = Default::default();
        let first_of_run = (NodeId(0), VarId(0));
        let mut terms = Terms {
            signature,
            domains,
            heap,
            sets,
            pending,
            notices,
            is_observed,
            first_of_run,
            locked: VarId(0),
            effort,
        };
        for name in [NIL, CONS].iter().chain(signature.symbols) {
            terms.symbol(name);
        }
        for Set(ranges, others) in signature.sets {
            let others = terms.constants(others);
            terms.sets.push(Arc::new(terms.domains.values_of(ranges, others.iter().copied())));
        }
        for alphabet in signature.alphabets {
            let letters = terms.constants(alphabet);
            terms.domains.add_alphabet(letters);
        }
        terms.heap.forget();
        terms
    }

    fn constants(&mut self, patterns: &[Pattern]) -> Arc<[Value]> {
        let build = |pattern| {
            let term = self.build(pattern, &mut []);
            self.constant(term)
        };
        patterns.iter().map(build).collect()
    }

    #[inline]
    pub fn var(&mut self) -> Value {
        Value::var(self.domains.new_var())
    }

    #[inline(always)]
    pub fn resolve(&self, value: Value) -> Value {
        self.domains.resolve(value)
    }

    #[inline(always)]
    pub fn exert(&self, nodes: u64) {
        self.effort.set(self.effort.get() + nodes);
    }

    /// The effort since this was last asked.
    #[inline(always)]
    pub fn take_effort(&mut self) -> u64 {
        self.effort.take()
    }

    /// Has the stored constraints on a variable woken, since their guards may hold now.
    #[inline(always)]
    pub fn notify(&mut self, var: VarId) {
        if self.domains.vars[var].observed {
            self.notices.push(var);
        }
    }

    /// Starts a `post` or a step of search, once its own terms are built.
    #[inline]
    pub fn begin_run(&mut self) {
        self.first_of_run = (self.heap.nodes.next_id(), self.domains.next_var());
    }

    /// Whether a resolved term is a compound one from before a mark.
    pub fn is_older(&self, value: Value, mark: Mark) -> bool {
        value.as_node().is_some_and(|node| node < mark.heap.node)
    }

    /// Whether a resolved term is ground whatever is rolled back to a mark.
    pub fn outlives(&self, value: Value, mark: Mark) -> bool {
        self.is_older(value, mark) && self.is_plainly_ground(value)
    }

    #[inline]
    pub fn mark(&mut self) -> Mark {
        Mark { domains: self.domains.mark(), heap: self.heap.mark(), pending: self.pending.mark() }
    }

    #[inline]
    pub fn rollback(&mut self, mark: Mark) {
        self.notices.clear();
        self.pending.rollback(mark.pending);
        self.heap.rollback(mark.heap);
        self.domains.rollback(mark.domains);
    }

    pub fn forget(&mut self) {
        self.domains.forget();
        self.heap.forget();
        self.pending.forget();
    }
}
