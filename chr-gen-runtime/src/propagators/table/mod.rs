//! Constraints on finite relations.
//!
//! A variable in a table has a mask for its domain, and a posted constraint is an *instance*: a run
//! of variables. What the table's rules make of some domains depends only on those domains and on
//! which arguments are aliased, so it is worked out once and then looked up. Tables whose values do
//! not fit a word, and those made at run time, are in `wide`.

mod explain;
mod instance;
mod join;
mod lookup;
mod memo;
mod network;
mod outcome;
mod rows;
mod wide;

use alloc::sync::Arc;
use alloc::vec::Vec;

use hashbrown::HashMap;

pub(crate) use join::Joined;
pub(crate) use network::{Mark as NetworkMark, Network, Node, Removal, contains, members};
pub(crate) use rows::Rows;
pub(crate) use wide::{Flat, Instance as WideTable, Origin, Relation, Universe};

use crate::core::signature::{Layout, RuleId, Signature, TableId, Wake};
use crate::core::{
    Arena, Constraints, ConstraintsMark, Domains, Few, Flow, InstanceId, Value, VarId, WideTableId,
    id,
};
use crate::terms::Terms;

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
    Instance(InstanceId),
    Wide(WideTableId),
}

impl Ticket {
    fn new(posted: Posted) -> Ticket {
        match posted {
            Posted::Instance(id) => Ticket(id.0.into()),
            Posted::Wide(id) => Ticket(!i64::from(id.0)),
        }
    }

    fn posted(self) -> Posted {
        match u32::try_from(self.0) {
            Ok(id) => Posted::Instance(InstanceId(id)),
            Err(_) => Posted::Wide(WideTableId(!self.0 as u32)),
        }
    }
}

#[derive(Clone, Copy)]
struct Instance {
    variant: VariantId,
    /// Where its variables start in [`Tables::args`].
    first: u32,
}

/// An instance, on the list of one of its variables.
#[derive(Clone, Copy)]
struct Watch {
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
    /// What a network needs of it, on nodes that are masks.
    view: Option<Arc<network::View>>,
}

/// What aliasing has changed in an instance, as it was before.
#[derive(Clone, Copy)]
enum Renamed {
    /// A place in [`Tables::args`].
    Argument(u32, VarId),
    Variant(InstanceId, VariantId),
}

/// A rule, with the table and the arguments of each head.
type Firing = (RuleId, Vec<(TableId, Few<Value>)>);

#[derive(Clone)]
pub(crate) struct Tables {
    signature: &'static Signature,
    instances: Constraints<InstanceId, Instance, Watch>,
    args: Vec<VarId>,
    renamed: Vec<Renamed>,
    pub wide: wide::Wide,
    /// Made on first use and never rolled back, like `rows`.
    variants: Arena<VariantId, Variant>,
    by_shape: HashMap<Shape, VariantId>,
    rows: Vec<Option<Arc<Rows>>>,
    /// By table; empty if no rule has two heads.
    partners: Vec<Vec<join::Partner>>,
    /// The rules that fired, while a tracer listens.
    pub log: Option<Vec<Firing>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Mark {
    instances: ConstraintsMark,
    wide: wide::Mark,
    args: u32,
    renamed: u32,
}

impl Tables {
    pub fn new(signature: &'static Signature) -> Tables {
        let (instances, args, renamed, wide, variants, by_shape, log) = Default::default();
        let rows = alloc::vec![None; signature.tables.len()];
        Tables {
            signature,
            instances,
            args,
            renamed,
            wide,
            variants,
            by_shape,
            rows,
            partners: Vec::new(),
            log,
        }
    }

    pub fn rows(&mut self, domains: &Domains, id: TableId) -> &Arc<Rows> {
        self.rows[id.0 as usize].get_or_insert_with(|| {
            let table = self.signature.table(id);
            let letters = table.columns.iter().map(|it| match table.layout {
                Layout::Masks(_) => it.domain.ilog2() as usize + 1,
                Layout::Wide => domains.alphabets[it.alphabet].letters.len(),
            });
            Arc::new(Rows::of(table, &Few::from_iter(letters)))
        })
    }

    fn relation(&mut self, domains: &Domains, id: TableId) -> Arc<Relation> {
        let rows = self.rows(domains, id).clone();
        self.wide.find_relation(&rows).unwrap_or_else(|| {
            let letters = self
                .signature
                .table(id)
                .columns
                .iter()
                .map(|it| &domains.alphabets[it.alphabet].letters);
            let columns = letters.map(|letters| self.wide.universe(domains, letters)).collect();
            self.wide.add_relation(&rows, columns)
        })
    }

    /// Posts a constraint on one of the spec's tables that has no masks.
    pub fn add_wide(
        &mut self,
        terms: &mut Terms,
        table: TableId,
        args: &[Value],
        strength: Strength,
    ) -> Flow<Ticket> {
        let (own, relation) = (self.signature.table(table), self.relation(&terms.domains, table));
        let propagates = own.closed_form.is_some() || strength != Strength::Rules;
        let origin = Origin::Spec {
            table,
            propagates,
            drops: own.drops_solved || strength == Strength::Rows,
        };
        self.wide.add(terms, relation, args, origin).map(|id| Ticket::new(Posted::Wide(id)))
    }

    pub fn revise_wide(&mut self, terms: &mut Terms) -> Flow {
        self.wide.revise(terms, &mut |terms, instance| {
            if let (Some(log), &Origin::Spec { table, .. }) = (&mut self.log, &instance.origin) {
                let args = instance.args.iter().map(|&arg| terms.resolve(arg)).collect();
                log.extend(
                    self.signature
                        .table(table)
                        .closed_form
                        .map(|rule| (rule, alloc::vec![(table, args)])),
                );
            }
        })
    }

    /// Whether the table's rules have removed the constraint.
    pub fn is_dropped(&self, ticket: Ticket) -> bool {
        match ticket.posted() {
            Posted::Instance(id) => self.instances.get(id).is_none(),
            Posted::Wide(id) => self.wide.is_dropped(id),
        }
    }

    /// Stops enforcing a constraint that some other rule has removed.
    pub fn withdraw(&mut self, ticket: Ticket) {
        match ticket.posted() {
            Posted::Instance(id) => self.instances.retire(id),
            Posted::Wide(id) => self.wide.withdraw(id),
        }
    }

    /// Whether a variable is in a constraint that is still in force.
    pub fn concern(&self, var: VarId) -> bool {
        self.instances.watches.of(var).iter().any(|it| self.instances.get(it.instance).is_some())
            || self.wide.concern(var)
    }

    /// The instances that have not been dropped, oldest first.
    pub fn instances(&self) -> impl Iterator<Item = (TableId, Strength, &[VarId])> {
        self.instances.iter().map(|(id, instance)| {
            let shape = &self.variants[instance.variant].shape;
            (shape.table, shape.strength, self.args_of(id))
        })
    }

    #[inline(always)]
    fn args_of(&self, id: InstanceId) -> &[VarId] {
        let instance = self.instances[id];
        &self.args[instance.first as usize..][..self.variants[instance.variant].arity]
    }

    #[inline]
    pub fn mark(&self) -> Mark {
        let (args, renamed) = (self.args.len() as u32, self.renamed.len() as u32);
        Mark { instances: self.instances.mark(), wide: self.wide.mark(), args, renamed }
    }

    #[inline]
    pub fn rollback(&mut self, mark: Mark) {
        while self.renamed.len() > mark.renamed as usize
            && let Some(renamed) = self.renamed.pop()
        {
            match renamed {
                Renamed::Argument(at, var) => self.args[at as usize] = var,
                Renamed::Variant(id, variant) => self.instances[id].variant = variant,
            }
        }
        self.args.truncate(mark.args as usize);
        self.instances.rollback(mark.instances);
        self.wide.rollback(mark.wide);
    }

    pub fn forget(&mut self) {
        self.renamed.clear();
        self.instances.forget();
        self.wide.forget();
    }
}
