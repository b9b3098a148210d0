//! Posting and revising the constraints on a table whose domains are masks.

use super::memo::{Entry, Memo};
use super::{
    Instance, Posted, Renamed, Shape, Strength, Tables, Ticket, Variant, VariantId, Watch,
};
use crate::core::signature::{TableId, Wake};
use crate::core::{
    Atom, Change, Domains, Event, Few, Flow, InstanceId, Reason, Task, Value, VarId,
};

/// Two variables that a revision has found to be equal.
type Alias = Option<(VarId, VarId)>;

impl Tables {
    /// Posts a constraint on variables whose masks are within the table's columns.
    pub fn add(
        &mut self,
        domains: &mut Domains,
        table: TableId,
        vars: &[VarId],
        strength: Strength,
    ) -> Ticket {
        let variant = self.variant(table, strength, vars);
        let instance = self.instances.push(Instance { variant, first: self.args.len() as u32 });
        self.args.extend_from_slice(vars);
        for (&var, column) in vars.iter().zip(self.signature.table(table).columns) {
            if domains.is_unbound(var) {
                let wake =
                    if strength == Strength::Domains { Wake::OnAnyChange } else { column.wake };
                self.instances.watches.add(domains, var, Watch { instance, wake });
            }
        }
        domains.queue.push(Task::Table(instance));
        Ticket::new(Posted::Instance(instance))
    }

    fn variant(&mut self, table: TableId, strength: Strength, vars: &[VarId]) -> VariantId {
        let class = |var: &VarId| vars.iter().take_while(|other| *other != var).count() as u8;
        let shape = Shape { table, strength, classes: vars.iter().map(class).collect() };
        *self.by_shape.entry(shape).or_insert_with_key(|shape| {
            let memo =
                Memo::new(self.signature.table(table).columns.iter().map(|it| it.domain), true);
            self.variants.push(Variant {
                shape: shape.clone(),
                arity: vars.len(),
                memo,
                view: None,
            })
        })
    }

    /// Queues the instances on a variable, but for the one that narrowed it: an outcome is a fixpoint.
    #[inline(always)]
    pub fn hear(&mut self, domains: &mut Domains, event: &Event) {
        let new = match event.change {
            Change::Mask { new, .. } => new,
            Change::Form { binds: true, cells: [mask, _], .. } => {
                return self.rename(domains, event.var, mask as u64);
            }
            _ => return,
        };
        for &Watch { instance, wake } in self.instances.watches.of(event.var) {
            if (wake == Wake::OnAnyChange || new.is_power_of_two())
                && event.reason != Reason::Table(instance)
                && self.instances.get(instance).is_some()
            {
                domains.queue.push(Task::Table(instance));
            }
        }
    }

    /// Hands the instances on a variable that has been aliased to its representative. They have
    /// heard of all that left it with `mask`.
    fn rename(&mut self, domains: &mut Domains, from: VarId, mask: u64) {
        let to = domains.representative(from);
        for at in 0..self.instances.watches.of(from).len() {
            let watch @ Watch { instance: id, wake } = self.instances.watches.of(from)[at];
            let Some(&Instance { variant, first }) = self.instances.get(id) else { continue };
            let mut met = false;
            for at in first..first + self.variants[variant].arity as u32 {
                let arg = &mut self.args[at as usize];
                met |= *arg == to;
                if *arg == from {
                    *arg = to;
                    self.renamed.push(Renamed::Argument(at, from));
                }
            }
            if met {
                let Shape { table, strength, .. } = self.variants[variant].shape;
                let vars = Few::from_slice(self.args_of(id));
                self.instances[id].variant = self.variant(table, strength, &vars);
                self.renamed.push(Renamed::Variant(id, variant));
            }
            if !met || wake == Wake::OnAnyChange {
                self.instances.watches.add(domains, to, watch);
            }
            if met || domains.mask(to) != mask {
                domains.queue.push(Task::Table(id));
            }
        }
    }

    #[inline(always)]
    pub fn revise(&mut self, domains: &mut Domains, id: InstanceId) -> Flow<Alias> {
        let Some(&Instance { variant, first }) = self.instances.get(id) else { return Ok(None) };
        let Variant { memo: Some(memo), arity, .. } = &self.variants[variant] else {
            return self.revise_afresh(domains, id);
        };
        let args = &self.args[first as usize..][..*arity];
        let entry = match memo.get(memo.key(args.iter().map(|&var| domains.mask(var)))) {
            Some(entry) if self.log.is_none() => entry,
            _ => return self.revise_afresh(domains, id),
        };
        if entry == Entry::FAILS {
            domains.fail(Atom::FALSE, Reason::Table(id))?;
        }
        let mut removed = entry.removed();
        while removed != 0 {
            let (column, bits) = memo.take_column(&mut removed);
            domains.keep(args[column], !bits, Reason::Table(id))?;
        }
        Ok(self.conclude(id, entry.is_solved(), entry.alias()))
    }

    #[cold]
    #[inline(never)]
    fn revise_afresh(&mut self, domains: &mut Domains, id: InstanceId) -> Flow<Alias> {
        let vars = Few::from_slice(self.args_of(id));
        let before: Few<u64> = vars.iter().map(|&var| domains.mask(var)).collect();
        let (variant, mut fired) = (self.instances[id].variant, Few::new());
        let outcome = self.evaluate(domains, variant, &before, &mut |rule| fired.push(rule));
        if let Some(log) = &mut self.log {
            let args: Few<_> = vars.iter().map(|&var| domains.resolve(Value::var(var))).collect();
            let table = self.variants[variant].shape.table;
            log.extend(fired.into_iter().map(|rule| (rule, alloc::vec![(table, args.clone())])));
        }
        let Some(outcome) = outcome else {
            return domains.fail(Atom::FALSE, Reason::Table(id)).map(|()| None);
        };
        for (&var, &mask) in vars.iter().zip(&outcome.masks) {
            domains.keep(var, mask, Reason::Table(id))?;
        }
        Ok(self.conclude(id, outcome.solved, outcome.alias))
    }

    #[inline(always)]
    fn conclude(&mut self, id: InstanceId, solved: bool, alias: Option<(u8, u8)>) -> Alias {
        if solved {
            self.instances.retire(id);
        }
        alias.map(|(a, b)| (self.args_of(id)[usize::from(a)], self.args_of(id)[usize::from(b)]))
    }
}
