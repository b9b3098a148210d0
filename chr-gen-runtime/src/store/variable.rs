//! Logical variables, and the lists of what depends on each.

use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;

use super::arithmetic::Edge;
use super::finite::Watch;
use super::pending::PendingId;
use super::trail::Undo;
use super::{Store, Value, Values, VarId};
use crate::signature::{AlphabetId, Wake};

#[derive(Clone)]
pub(super) struct Variable {
    /// The variable itself while it is unbound.
    pub binding: Value,
    pub domain: Domain,
    /// How many variables and constraints have come to depend on it. The lighter of two aliased
    /// variables is bound, which keeps chains short and moves each dependant O(log n) times.
    pub load: u32,
    /// Whether it may occur inside a compound term. If not, it needs no occurs check.
    pub nested: bool,
    /// Whether it is in [`Store::changed`].
    pub queued: bool,
    pub tables: Vec<Watch>,
    pub links: Option<Box<Links>>,
}

#[derive(Clone)]
pub(super) enum Domain {
    Any,
    /// The integers between two bounds.
    Range(Option<i64>, Option<i64>),
    /// The members of the alphabet that [`Store::masks`] selects. With one member left, the variable
    /// counts as bound to it.
    Small(AlphabetId),
    General(Arc<Values>),
}

/// The dependants that a variable in tables alone does not pay for.
#[derive(Clone, Default)]
pub(super) struct Links {
    pub watchers: Vec<Watcher>,
    pub pending: Vec<PendingId>,
    /// The difference constraints that bound it from above, then those that do from below.
    pub edges: [Vec<Edge>; 2],
    /// Its value in one solution of all the difference constraints.
    pub potential: i128,
}

/// A pool's number within its solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PoolId(pub u16);

/// A place in a pool.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot(pub(crate) u32);

/// Names a stored constraint, and stays safe to use once the constraint is gone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Handle {
    pub slot: Slot,
    pub serial: u64,
}

/// A stored constraint that mentions a variable. It may have been removed since.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Watcher {
    pub handle: Handle,
    pub pool: PoolId,
    pub wake: Wake,
    /// The clock when this entry was made.
    pub since: u64,
}

impl Store {
    pub fn var(&mut self) -> Value {
        let binding = Value::var(self.vars.next_id());
        self.masks.push(0);
        self.vars.push(Variable {
            binding,
            domain: Domain::Any,
            load: 1,
            nested: false,
            queued: false,
            tables: Vec::new(),
            links: None,
        });
        binding
    }

    /// The id that the next variable will get.
    pub(crate) fn next_var(&self) -> VarId {
        self.vars.next_id()
    }

    /// Follows bindings to an unbound variable or to a term that is not a variable.
    #[inline(always)]
    pub fn resolve(&self, mut value: Value) -> Value {
        while let Some(var) = value.as_var() {
            let variable = &self.vars[var];
            if variable.binding == value {
                return match variable.domain {
                    Domain::Small(alphabet) if self.masks[var].is_power_of_two() => {
                        self.letter(alphabet, self.masks[var].trailing_zeros())
                    }
                    _ => value,
                };
            }
            value = variable.binding;
        }
        value
    }

    #[inline]
    pub(crate) fn is_unbound(&self, var: VarId) -> bool {
        self.resolve(Value::var(var)) == Value::var(var)
    }

    #[inline]
    pub(super) fn links(&self, var: VarId) -> Option<&Links> {
        self.vars[var].links.as_deref()
    }

    pub(super) fn links_mut(&mut self, var: VarId) -> &mut Links {
        self.vars[var].links.get_or_insert_default()
    }

    /// Queues what depends on a variable, tables aside, now that more is known of it.
    #[inline]
    pub(super) fn touch(&mut self, var: VarId) {
        let variable = &mut self.vars[var];
        if variable.links.is_some() && !variable.queued {
            variable.queued = true;
            self.changed.push_back(var);
        }
    }

    /// Wakes the stored constraints on some variables, whose guards may hold now.
    pub(super) fn notify(&mut self, vars: impl IntoIterator<Item = VarId>) {
        for var in vars {
            if !self.watchers(var).is_empty() {
                self.notices.push(var);
            }
        }
    }

    pub(crate) fn watchers(&self, var: VarId) -> &[Watcher] {
        self.links(var).map_or(&[], |links| &links.watchers)
    }

    /// Adds a watcher. Before the list grows, it sheds those that `may_return` denies.
    pub(crate) fn watch(
        &mut self,
        var: VarId,
        watcher: Watcher,
        may_return: impl FnMut(&Watcher) -> bool,
    ) {
        let floor = self.floor;
        let saved = self.watchers(var).last().is_some_and(|last| last.since >= floor.clock);
        if var < floor.var && !saved {
            self.trail.push(Undo::Watchers { var, since: floor.clock, load: self.vars[var].load });
        }
        self.vars[var].load = self.vars[var].load.saturating_add(1);
        let since = self.clock;
        let watchers = &mut self.links_mut(var).watchers;
        if watchers.len() == watchers.capacity() {
            watchers.retain(may_return);
            watchers.reserve(watchers.len());
        }
        watchers.push(Watcher { since, ..watcher });
    }
}
