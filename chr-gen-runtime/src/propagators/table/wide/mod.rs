//! Constraints on tables that have no masks: those with many values, and those made at run time.
//!
//! They live in a [`Network`], whose nodes *mirror* terms of the store. A revision reads the terms that have
//! changed, propagates the whole network, and writes back. So a domain is converted once for all the tables
//! on it. Below the root of a search that learns it revises one constraint at a time, which is the reason.

mod explain;
mod flat;
mod mirror;
mod relation;

use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;

use hashbrown::HashMap;

pub(crate) use flat::Flat;
use mirror::Mirror;
use relation::ViewKey;
pub(crate) use relation::{Relation, Universe};

use super::network::{self, ConstraintId, Demand, Network, Node, View};
use crate::core::signature::TableId;
use crate::core::{
    Arena, Atom, Change, Event, Few, Flow, Halt, Id, Level, Reason, Task, Value, VarId, Watches,
    WideTableId,
};
use crate::terms::Terms;

/// Who has posted a constraint, and so what is owed to it.
#[derive(Clone)]
pub(crate) enum Origin {
    /// A spec's. It `propagates` unless its own rules do, and it `drops` out once only rows are left.
    Spec { table: TableId, propagates: bool, drops: bool },
    /// A user's table of this name.
    User(Arc<str>),
    /// A model's, in which nothing changes but domains.
    Model,
}

#[derive(Clone)]
pub(crate) struct Instance {
    pub relation: Arc<Relation>,
    pub args: Box<[Value]>,
    pub origin: Origin,
    /// It gets another when one of its terms is bound to an open one.
    constraint: ConstraintId,
    is_dropped: bool,
}

#[derive(Clone)]
enum Undo {
    Universe(Arc<[Value]>),
    Relation(usize),
    View(Box<ViewKey>),
    Node,
    Watch,
    Instance,
    /// A new constraint, with the one that its instance had.
    Constraint(ConstraintId),
    Retired(ConstraintId),
    Dropped(WideTableId),
}

#[derive(Clone, Default)]
pub(crate) struct Wide {
    network: Network,
    instances: Arena<WideTableId, Instance>,
    owners: Arena<ConstraintId, WideTableId>,
    mirrors: Arena<Node, Mirror>,
    watches: Watches<Node>,
    /// The nodes whose terms have changed, and those whose terms have other variables now.
    stale: Vec<Node>,
    rebound: Vec<Node>,
    universes: HashMap<Arc<[Value]>, Arc<Universe>>,
    /// By the address of their rows.
    relations: HashMap<usize, Arc<Relation>>,
    views: HashMap<ViewKey, Arc<View>>,
    log: Vec<Undo>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Mark {
    network: network::Mark,
    log: u32,
}

impl Wide {
    pub fn add(
        &mut self,
        terms: &mut Terms,
        relation: Arc<Relation>,
        args: &[Value],
        origin: Origin,
    ) -> Flow<WideTableId> {
        let constraint = self.owners.next_id();
        let id = self.instances.push(Instance {
            relation,
            args: args.into(),
            origin,
            constraint,
            is_dropped: false,
        });
        self.log.push(Undo::Instance);
        terms.domains.queue.push(Task::Wide);
        self.attach(terms, id).map(|()| id)
    }

    /// Gives an instance a constraint on the nodes of its terms, as they are now.
    fn attach(&mut self, terms: &mut Terms, id: WideTableId) -> Flow {
        let Instance { relation, args, origin, .. } = &self.instances[id];
        let (relation, args) =
            (relation.clone(), Few::from_iter(args.iter().map(|&it| terms.resolve(it))));
        let has_parts = args.iter().any(|&arg| arg.is_compound() && !terms.is_ground(arg));
        let demand = match origin {
            Origin::Spec { propagates: false, .. } => Demand::Check,
            _ if has_parts => Demand::Rows,
            _ => Demand::Nothing,
        };
        let nodes =
            args.iter().zip(&relation.columns).map(|(&arg, column)| self.node(terms, arg, column));
        let nodes = nodes.collect::<Flow<Few<Node>>>()?;
        let universes =
            Few::from_iter(nodes.iter().map(|&node| self.mirrors[node].universe.clone()));
        let view = self.view(&relation, &nodes, &Few::from_iter(&universes));
        let constraint = self.network.add(view, &nodes, demand);
        self.owners.push(id);
        self.log.push(Undo::Constraint(core::mem::replace(
            &mut self.instances[id].constraint,
            constraint,
        )));
        let unifies = |row: usize| {
            let cells = relation.rows.row(row).iter().zip(&relation.columns);
            let cells = cells.map(|(&letter, column)| column.letters[letter as usize]);
            terms.unifier(&Few::from_iter(args.iter().copied().zip(cells))).is_some()
        };
        if has_parts {
            self.network.retain(constraint, unifies).ok_or(Halt::Failed)
        } else {
            Ok(())
        }
    }

    #[inline]
    pub fn is_unused(&self) -> bool {
        self.instances.next_id().index() == 0
    }

    /// The instances that still constrain their terms, oldest first.
    pub fn iter(&self) -> impl Iterator<Item = (WideTableId, &Instance)> {
        let all = self.instances.ids().zip(self.instances.iter());
        all.filter(|it| !self.network.is_retired(it.1.constraint))
    }

    /// Whether every assignment that is left is a row, in a settled model.
    pub fn is_entailed(&self, id: WideTableId) -> bool {
        self.network.is_entailed(self.instances[id].constraint)
    }

    pub(super) fn is_dropped(&self, id: WideTableId) -> bool {
        self.instances[id].is_dropped
    }

    pub(super) fn withdraw(&mut self, id: WideTableId) {
        self.retire(self.instances[id].constraint);
        if !core::mem::replace(&mut self.instances[id].is_dropped, true) {
            self.log.push(Undo::Dropped(id));
        }
    }

    fn retire(&mut self, constraint: ConstraintId) {
        if !self.network.is_retired(constraint) {
            self.network.retire(constraint);
            self.log.push(Undo::Retired(constraint));
        }
    }

    pub(super) fn concern(&self, var: VarId) -> bool {
        self.watches.of(var).iter().any(|&node| self.network.on(node).next().is_some())
    }

    #[inline(always)]
    pub fn hear(&mut self, terms: &mut Terms, event: &Event) {
        let nodes = self.watches.of(event.var);
        if !nodes.is_empty() {
            let binds = matches!(event.change, Change::Form { binds: true, .. });
            let is_rebound = binds && !terms.is_ground(Value::var(event.var));
            if is_rebound { &mut self.rebound } else { &mut self.stale }.extend_from_slice(nodes);
            terms.domains.queue.push(Task::Wide);
        }
    }

    /// Tells `fired` of each instance that has pruned or failed.
    pub(super) fn revise(
        &mut self,
        terms: &mut Terms,
        fired: &mut dyn FnMut(&Terms, &Instance),
    ) -> Flow {
        while let Some(node) = self.rebound.pop() {
            while let Some(constraint) = { self.network.on(node).next() } {
                self.retire(constraint);
                self.attach(terms, self.owners[constraint])?;
            }
        }
        let first = self.network.removals().len();
        while let Some(node) = self.stale.pop() {
            self.read(terms, node).ok_or(Halt::Failed)?;
        }
        let mut revised = Vec::new();
        loop {
            let before = self.network.removals().len();
            let outcome = self.network.step();
            let (Ok(Some(constraint)) | Err(constraint)) = outcome else { break };
            let (id, has_pruned) =
                (self.owners[constraint], self.network.removals().len() > before);
            if has_pruned || outcome.is_err() {
                fired(terms, &self.instances[id]);
            }
            if outcome.is_err() {
                return terms.domains.fail(Atom::FALSE, Reason::Wide(id));
            }
            if has_pruned && terms.domains.trail.level > Level::ROOT {
                terms.domains.queue.push(Task::Wide);
                return self.write_removals(&mut terms.domains, before, Reason::Wide(id));
            }
            revised.extend((!matches!(self.instances[id].origin, Origin::Model)).then_some(id));
        }
        if terms.domains.trail.level == Level::ROOT {
            self.write_since(terms, first)?;
        }
        revised.sort_unstable();
        revised.dedup();
        revised.into_iter().try_for_each(|id| self.conclude(terms, id, fired))
    }

    /// Retires an instance that has only rows left, or else unifies the terms on which all its rows agree.
    fn conclude(
        &mut self,
        terms: &mut Terms,
        id: WideTableId,
        fired: &mut dyn FnMut(&Terms, &Instance),
    ) -> Flow {
        let Instance { constraint, ref origin, ref args, .. } = self.instances[id];
        if self.network.is_entailed(constraint) {
            match origin {
                Origin::Spec { drops: false, .. } => self.retire(constraint),
                _ => self.withdraw(id),
            }
            return Ok(());
        }
        let nodes = Few::from_iter(self.network.args(constraint));
        let size = |at: usize| self.network.sizes()[nodes[at].index()];
        let mut pairs = Few::from_iter(
            (0..nodes.len())
                .flat_map(|b| (0..b).map(move |a| (a, b)))
                .filter(|&(a, b)| nodes[a] != nodes[b] && size(a) > 1 && size(a) == size(b)),
        );
        if !pairs.is_empty() {
            self.network.visit_rows(constraint, |bit| {
                let value = |at: usize| self.mirrors[nodes[at]].universe.letters[bit(at)];
                pairs.retain(|&mut (a, b)| value(a) == value(b));
                !pairs.is_empty()
            });
        }
        if pairs.iter().any(|&(a, b)| !terms.identical(args[a], args[b])) {
            fired(terms, &self.instances[id]);
        }
        pairs.into_iter().try_for_each(|(a, b)| terms.unify(args[a], args[b]))
    }

    #[inline]
    pub(super) fn mark(&self) -> Mark {
        Mark { network: self.network.mark(), log: self.log.len() as u32 }
    }

    #[inline]
    pub(super) fn rollback(&mut self, mark: Mark) {
        if !self.is_unused() || !self.log.is_empty() {
            self.undo(mark);
        }
    }

    fn undo(&mut self, mark: Mark) {
        fn pop<I: Id, T>(arena: &mut Arena<I, T>) {
            arena.truncate(I::new(arena.next_id().index() - 1));
        }
        self.stale.clear();
        self.rebound.clear();
        self.network.rollback(mark.network);
        for undo in self.log.drain(mark.log as usize..).rev() {
            match undo {
                Undo::Universe(letters) => _ = self.universes.remove(&letters),
                Undo::Relation(rows) => _ = self.relations.remove(&rows),
                Undo::View(key) => _ = self.views.remove(&*key),
                Undo::Node => {
                    self.network.pop_node();
                    pop(&mut self.mirrors);
                }
                Undo::Watch => self.watches.rollback(self.watches.mark() - 1),
                Undo::Instance => pop(&mut self.instances),
                Undo::Constraint(old) => {
                    let owner = self.owners.iter().next_back().expect("it has one");
                    self.instances[*owner].constraint = old;
                    self.network.pop_constraint();
                    pop(&mut self.owners);
                }
                Undo::Retired(constraint) => self.network.revive(constraint),
                Undo::Dropped(id) => self.instances[id].is_dropped = false,
            }
        }
    }

    pub(super) fn forget(&mut self) {
        self.log.clear();
        self.watches.forget();
        self.network.forget();
    }
}
