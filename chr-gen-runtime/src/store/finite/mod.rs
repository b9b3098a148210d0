//! Constraints on finite relations.
//!
//! A variable in a table has a mask for its domain, and a posted constraint is an *instance*: a run
//! of variables. What the table's rules make of some domains depends only on those domains and on
//! which arguments are aliased, so it is worked out once and then looked up.

mod dense;
mod instance;
mod mask;
mod memo;
mod network;
mod outcome;
mod supports;
mod wide;

use alloc::vec::Vec;

use hashbrown::HashMap;

pub(crate) use mask::bits;
pub(crate) use network::{Network, Node};

use super::pending::PendingId;
use super::{Few, Value, VarId};
use crate::arena::{Arena, id};
use crate::signature::{RuleId, Signature, TableId, Wake};

id! {
    pub(crate) InstanceId
}
id! {
    pub(crate) VariantId
}

/// How hard a table propagates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Strength {
    /// As its rules say.
    Rules,
    /// As its rows allow: for the goals of a proof, which no user sees.
    Rows,
    /// The same, but only on domains.
    Domains,
}

/// Names a posted table constraint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ticket(pub(crate) i64);

enum Posted {
    Masks(InstanceId),
    Wide(PendingId),
}

impl Ticket {
    fn new(posted: Posted) -> Ticket {
        match posted {
            Posted::Masks(id) => Ticket(id.0.into()),
            Posted::Wide(id) => Ticket(!i64::from(id.0)),
        }
    }

    fn posted(self) -> Posted {
        match u32::try_from(self.0) {
            Ok(id) => Posted::Masks(InstanceId(id)),
            Err(_) => Posted::Wide(PendingId(!self.0 as u32)),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Instance {
    pub variant: VariantId,
    /// Where its variables start in [`Tables::args`].
    first: u32,
    state: State,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Idle,
    Queued,
    Dropped,
}

/// An instance, on the list of one of its variables.
#[derive(Clone, Copy)]
pub(super) struct Watch {
    instance: InstanceId,
    wake: Wake,
}

/// What the instances of a variant have in common.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Shape {
    table: TableId,
    strength: Strength,
    /// For each argument, the first one that it is aliased to.
    classes: Few<u8>,
}

#[derive(Clone)]
struct Variant {
    shape: Shape,
    arity: usize,
    memo: Option<memo::Memo>,
}

#[derive(Clone)]
pub(super) struct Tables {
    pub instances: Arena<InstanceId, Instance>,
    args: Vec<VarId>,
    queue: Vec<InstanceId>,
    /// The trail of masks. It is apart from the main one because it is most of what search undoes.
    narrowed: Vec<(VarId, u64)>,
    dropped: Vec<InstanceId>,
    /// Places in `args`, each with the variable that aliasing has replaced there.
    replaced: Vec<(u32, VarId)>,
    /// Made on first use and never rolled back, like `supports`.
    variants: Arena<VariantId, Variant>,
    by_shape: HashMap<Shape, VariantId>,
    supports: Vec<Option<supports::Supports>>,
    dense: dense::Dense,
    /// The rules that fired, with their instances' arguments, while a tracer listens.
    pub log: Option<Vec<(RuleId, TableId, Few<Value>)>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Mark {
    instance: InstanceId,
    narrowed: usize,
    dropped: usize,
    replaced: usize,
}

impl Tables {
    pub fn new(signature: &Signature) -> Tables {
        Tables {
            instances: Arena::default(),
            args: Vec::new(),
            queue: Vec::new(),
            narrowed: Vec::new(),
            dropped: Vec::new(),
            replaced: Vec::new(),
            variants: Arena::default(),
            by_shape: HashMap::new(),
            supports: alloc::vec![None; signature.tables.len()],
            dense: dense::Dense::default(),
            log: None,
        }
    }

    #[inline]
    pub fn is_idle(&self) -> bool {
        self.queue.is_empty()
    }

    #[inline]
    pub fn mark(&self) -> Mark {
        let instance = self.instances.next_id();
        Mark {
            instance,
            narrowed: self.narrowed.len(),
            dropped: self.dropped.len(),
            replaced: self.replaced.len(),
        }
    }

    #[inline]
    pub fn rollback(&mut self, mark: Mark, masks: &mut Arena<VarId, u64>) {
        self.narrowed.drain(mark.narrowed..).rev().for_each(|(var, mask)| masks[var] = mask);
        self.dropped.drain(mark.dropped..).for_each(|id| self.instances[id].state = State::Idle);
        self.replaced
            .drain(mark.replaced..)
            .rev()
            .for_each(|(at, var)| self.args[at as usize] = var);
        if let Some(instance) = self.instances.get(mark.instance) {
            self.args.truncate(instance.first as usize);
            self.instances.truncate(mark.instance);
        }
    }

    pub fn forget_trail(&mut self) {
        self.narrowed.clear();
        self.dropped.clear();
        self.replaced.clear();
    }

    pub fn abandon_queue(&mut self) {
        for id in self.queue.drain(..) {
            let state = &mut self.instances[id].state;
            if *state == State::Queued {
                *state = State::Idle;
            }
        }
    }

    #[inline]
    fn enqueue(&mut self, id: InstanceId) {
        let state = &mut self.instances[id].state;
        if *state == State::Idle {
            *state = State::Queued;
            self.queue.push(id);
        }
    }

    #[inline]
    fn drop_instance(&mut self, id: InstanceId) {
        self.instances[id].state = State::Dropped;
        self.dropped.push(id);
    }

    fn args_of(&self, id: InstanceId) -> &[VarId] {
        let instance = self.instances[id];
        &self.args[instance.first as usize..][..self.variants[instance.variant].arity]
    }
}
