//! A store that holds only tables, copied into flat arrays for search.
//!
//! It keeps each table arc consistent, and does no more. Search would find the same solutions with
//! equalities too, but unifying variables and undoing that costs several times as much.

use alloc::vec::Vec;

use hashbrown::HashMap;

use super::dense::{Dense, Digit};
use super::memo::{Entry, Memo};
use super::{Strength, Tables, VariantId};
use crate::core::{Arena, Domains, Few, Flow, Halt, Id, VarId, id, require};

id! {
    /// A variable of a network.
    pub(crate) Node
}
id! {
    ConstraintId
}

#[derive(Clone, Copy)]
struct Constraint {
    variant: VariantId,
    /// Where its variables start in [`Network::args`].
    first: u32,
}

/// A constraint whose state has a number, on the list of one of its variables.
#[derive(Clone, Copy)]
struct Watch {
    constraint: ConstraintId,
    digit: Digit,
}

#[derive(Clone, Default)]
struct Watches {
    dense: Vec<Watch>,
    /// The constraints with too many states to number.
    sparse: Vec<ConstraintId>,
}

#[derive(Default)]
pub(crate) struct Network {
    masks: Vec<u64>,
    watches: Arena<Node, Watches>,
    constraints: Arena<ConstraintId, Constraint>,
    args: Vec<Node>,
    /// The number of each dense constraint's state; for a sparse one, whether it is queued.
    states: Vec<u32>,
    /// Dense constraints that were unstable when a domain changed, up to `unstable_len`. Writing
    /// past that length and then moving it saves a branch that cannot be predicted.
    unstable: Vec<ConstraintId>,
    unstable_len: usize,
    queue: Vec<ConstraintId>,
    /// Each variable with the values taken from it.
    trail: Vec<(Node, u64)>,
}

impl Network {
    /// The tables as a network whose first nodes are `vars`, which are distinct and have masks.
    pub fn new(tables: &mut Tables, domains: &Domains, vars: &[VarId]) -> Network {
        let (mut network, mut nodes) = (Network::default(), HashMap::new());
        let mut node = |network: &mut Network, var: VarId| {
            *nodes.entry(var).or_insert_with(|| {
                network.masks.push(domains.mask(var));
                network.watches.push(Watches::default())
            })
        };
        vars.iter().for_each(|&var| _ = node(&mut network, var));
        let instances: Vec<_> =
            tables.instances().map(|(table, _, vars)| (table, Few::from_slice(vars))).collect();
        for (table, vars) in instances {
            let args: Few<_> = vars.iter().map(|&var| node(&mut network, var)).collect();
            let variant = tables.variant(table, Strength::Domains, &vars);
            network.add(tables, variant, &args);
        }
        network
    }

    /// The values that have been taken from each node, in order. A mark is a place in this list.
    pub fn removals(&self) -> &[(Node, u64)] {
        &self.trail
    }

    fn add(&mut self, tables: &mut Tables, variant: VariantId, args: &[Node]) {
        let constraint =
            self.constraints.push(Constraint { variant, first: self.args.len() as u32 });
        self.args.extend_from_slice(args);
        let shape = &tables.variants[variant].shape;
        let columns = tables.signature.table(shape.table).columns;
        let has_memo = tables.variants[variant].memo.is_some();
        let Some((mut state, digits)) =
            tables.dense.number(variant, columns, &shape.classes).filter(|_| has_memo)
        else {
            args.iter().for_each(|&node| self.watches[node].sparse.push(constraint));
            self.states.push(1);
            return self.queue.push(constraint);
        };
        for (&node, digit) in args.iter().zip(digits).filter(|(_, digit)| digit.weight > 0) {
            state += ((self.masks[node.index()] >> digit.shift) as u32 - 1) * digit.weight;
            self.watches[node].dense.push(Watch { constraint, digit });
        }
        self.states.push(state);
        self.unstable.push(constraint);
        self.unstable_len += 1;
    }

    /// The domain of each node.
    #[inline]
    pub fn masks(&self) -> &[u64] {
        &self.masks
    }

    #[inline]
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    #[inline]
    pub fn rollback(&mut self, mark: usize) {
        for (node, removed) in self.trail.drain(mark..) {
            self.masks[node.index()] |= removed;
            for &Watch { constraint, digit } in &self.watches[node].dense {
                self.states[constraint.index()] += (removed >> digit.shift) as u32 * digit.weight;
            }
        }
        self.unstable_len = 0;
        self.queue.drain(..).for_each(|constraint| self.states[constraint.index()] = 0);
    }

    /// Takes values from a domain that has others, and makes every table arc consistent again.
    pub fn exclude(&mut self, tables: &mut Tables, node: Node, values: u64) -> Flow {
        self.remove(&tables.dense, node, values);
        self.propagate(tables)
    }

    #[inline(always)]
    fn remove(&mut self, dense: &Dense, node: Node, values: u64) {
        let removed = self.masks[node.index()] & values;
        if removed == 0 {
            return;
        }
        self.masks[node.index()] ^= removed;
        self.trail.push((node, removed));
        let (watches, mut len) = (&self.watches[node], self.unstable_len);
        if self.unstable.len() < len + watches.dense.len() {
            self.unstable.resize(2 * (len + watches.dense.len()), ConstraintId(0));
        }
        for &Watch { constraint, digit } in &watches.dense {
            let state = &mut self.states[constraint.index()];
            *state -= (removed >> digit.shift) as u32 * digit.weight;
            self.unstable[len] = constraint;
            len += usize::from(!dense.is_stable(*state));
        }
        self.unstable_len = len;
        for &constraint in &watches.sparse {
            if core::mem::replace(&mut self.states[constraint.index()], 1) == 0 {
                self.queue.push(constraint);
            }
        }
    }

    pub fn propagate(&mut self, tables: &mut Tables) -> Flow {
        loop {
            let mut next = 0;
            while next < self.unstable_len {
                self.revise_dense(tables, self.unstable[next])?;
                next += 1;
            }
            self.unstable_len = 0;
            let Some(constraint) = self.queue.pop() else { return Ok(()) };
            let outcome = self.revise_sparse(tables, constraint);
            self.states[constraint.index()] = 0;
            outcome?;
        }
    }

    #[inline(always)]
    fn revise_dense(&mut self, tables: &mut Tables, id: ConstraintId) -> Flow {
        let state = self.states[id.index()];
        if tables.dense.is_stable(state) {
            return Ok(());
        }
        if tables.dense.entries[state as usize] == Dense::UNKNOWN {
            self.learn(tables, id);
        }
        let removed = tables.dense.entries[state as usize];
        require(removed != Dense::FAILS)?;
        if let Some(memo) = &tables.variants[self.constraints[id].variant].memo {
            self.remove_packed(&tables.dense, memo, id, removed.into());
        }
        Ok(())
    }

    #[inline(always)]
    fn remove_packed(&mut self, dense: &Dense, memo: &Memo, id: ConstraintId, mut removed: u64) {
        let first = self.constraints[id].first as usize;
        while removed != 0 {
            let (column, values) = memo.take_column(&mut removed);
            self.remove(dense, self.args[first + column], values);
        }
    }

    fn domains(&self, tables: &Tables, id: ConstraintId) -> impl Iterator<Item = u64> {
        let Constraint { variant, first } = self.constraints[id];
        let args = &self.args[first as usize..][..tables.variants[variant].arity];
        args.iter().map(|node| self.masks[node.index()])
    }

    #[cold]
    #[inline(never)]
    fn learn(&self, tables: &mut Tables, id: ConstraintId) {
        let (variant, domains) =
            (self.constraints[id].variant, Few::from_iter(self.domains(tables, id)));
        let outcome = tables.evaluate(variant, &domains, &mut |_| {});
        if let Some(memo) = &tables.variants[variant].memo {
            tables.dense.learn(self.states[id.index()], memo.entry(&domains, outcome.as_ref()));
        }
    }

    fn revise_sparse(&mut self, tables: &mut Tables, id: ConstraintId) -> Flow {
        let Constraint { variant, first } = self.constraints[id];
        if let Some(memo) = &tables.variants[variant].memo
            && let Some(entry) = memo.get(memo.key(self.domains(tables, id)))
        {
            require(entry != Entry::FAILS)?;
            self.remove_packed(&tables.dense, memo, id, entry.removed());
            return Ok(());
        }
        let domains = Few::from_iter(self.domains(tables, id));
        let outcome = tables.evaluate_and_keep(variant, &domains, &mut |_| {});
        for (at, mask) in (first as usize..).zip(outcome.ok_or(Halt::Failed)?.masks) {
            self.remove(&tables.dense, self.args[at], !mask);
        }
        Ok(())
    }
}
