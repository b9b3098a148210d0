//! Posting and revising the constraints on a table.

use alloc::vec::Vec;

use super::memo::{Entry, Memo};
use super::{
    Instance, InstanceId, Posted, Shape, State, Strength, Ticket, Variant, VariantId, Watch,
};
use crate::error::{Flow, Halt};
use crate::signature::{Column, Layout, RuleId, TableId};
use crate::store::trail::Undo;
use crate::store::{Few, Store, Value, VarId};

impl Store {
    /// Narrows the arguments to the table's columns and posts the constraint.
    pub fn table(&mut self, table: TableId, args: &[Value], strength: Strength) -> Flow<Ticket> {
        let columns = match self.signature.table(table) {
            it if matches!(it.layout, Layout::Wide) => {
                return self.wide_table(table, args, strength);
            }
            it => it.columns,
        };
        let vars = args.iter().zip(columns).map(|(&arg, column)| self.argument(arg, column));
        let vars = vars.collect::<Flow<Few<VarId>>>()?;
        let variant = self.variant(table, strength, &vars);
        let first = self.tables.args.len() as u32;
        let instance = self.tables.instances.push(Instance { variant, first, state: State::Idle });
        self.tables.args.extend_from_slice(&vars);
        for (&var, column) in vars.iter().zip(columns) {
            if !self.masks[var].is_power_of_two() {
                self.add_watch(var, Watch { instance, wake: column.wake });
            }
        }
        self.tables.enqueue(instance);
        Ok(Ticket::new(Posted::Masks(instance)))
    }

    /// Whether the table's rules have removed the constraint.
    pub fn is_dropped(&self, ticket: Ticket) -> bool {
        match ticket.posted() {
            Posted::Masks(id) => self.tables.instances[id].state == State::Dropped,
            Posted::Wide(id) => !self.pending[id].alive,
        }
    }

    /// Stops enforcing a constraint that some other rule has removed.
    pub fn withdraw(&mut self, ticket: Ticket) {
        match ticket.posted() {
            _ if self.is_dropped(ticket) => {}
            Posted::Masks(id) => self.tables.drop_instance(id),
            Posted::Wide(id) => self.retire(id),
        }
    }

    /// The instances that rules have posted and not dropped, oldest first.
    pub(crate) fn instances(&self) -> impl Iterator<Item = (TableId, Few<Value>)> {
        self.tables.instances.ids().filter_map(|id| {
            let instance = self.tables.instances[id];
            let shape = &self.tables.variants[instance.variant].shape;
            let listed = instance.state != State::Dropped && shape.strength == Strength::Rules;
            listed.then(|| (shape.table, self.arguments(id)))
        })
    }

    pub(in crate::store) fn is_in_table(&self, var: VarId) -> bool {
        let state = |watch: &Watch| self.tables.instances[watch.instance].state;
        self.vars[var].tables.iter().any(|watch| state(watch) != State::Dropped)
    }

    pub(crate) fn start_log(&mut self) {
        self.tables.log.get_or_insert_default();
    }

    pub(crate) fn take_log(&mut self) -> Vec<(RuleId, TableId, Few<Value>)> {
        self.tables.log.as_mut().map(core::mem::take).unwrap_or_default()
    }

    fn arguments(&self, id: InstanceId) -> Few<Value> {
        self.tables.args_of(id).iter().map(|&var| self.resolve(Value::var(var))).collect()
    }

    /// A variable within the column that stands for an argument.
    fn argument(&mut self, arg: Value, column: &Column) -> Flow<VarId> {
        let arg = self.resolve(arg);
        let var = arg.as_var().unwrap_or_else(|| {
            self.var();
            VarId(self.next_var().0 - 1)
        });
        self.make_small(var, column.alphabet, column.domain)?;
        if !arg.is_var() {
            self.unify(Value::var(var), arg)?;
        }
        Ok(var)
    }

    fn add_watch(&mut self, var: VarId, watch: Watch) {
        self.vars[var].tables.push(watch);
        self.vars[var].load += 1;
        self.trail.push(Undo::TableWatch(var));
    }

    pub(super) fn variant(
        &mut self,
        table: TableId,
        strength: Strength,
        vars: &[VarId],
    ) -> VariantId {
        let class = |var: &VarId| vars.iter().take_while(|other| *other != var).count() as u8;
        let shape = Shape { table, strength, classes: vars.iter().map(class).collect() };
        let tables = &mut self.tables;
        *tables.by_shape.entry(shape).or_insert_with_key(|shape| {
            let memo = Memo::new(self.signature.table(table).columns);
            tables.variants.push(Variant { shape: shape.clone(), arity: vars.len(), memo })
        })
    }

    /// Moves an instance to the variant for its arguments, two of which have become one.
    pub(super) fn reshape(&mut self, id: InstanceId) {
        let before = self.tables.instances[id].variant;
        let Shape { table, strength, .. } = self.tables.variants[before].shape;
        let vars = Few::from_slice(self.tables.args_of(id));
        self.tables.instances[id].variant = self.variant(table, strength, &vars);
        self.trail.push(Undo::TableVariant(id, before));
        self.tables.enqueue(id);
    }

    pub(in crate::store) fn propagate_tables(&mut self) -> Flow {
        while let Some(id) = self.tables.queue.pop() {
            if self.tables.instances[id].state == State::Queued {
                self.revise_instance(id)?;
            }
        }
        Ok(())
    }

    /// The instance stays queued while it narrows its own variables: an outcome is a fixpoint.
    #[inline(always)]
    fn revise_instance(&mut self, id: InstanceId) -> Flow {
        let Instance { variant, first, .. } = self.tables.instances[id];
        let first = first as usize;
        let Variant { memo: Some(memo), arity, .. } = &self.tables.variants[variant] else {
            return self.revise_afresh(id);
        };
        let key = memo.key(self.tables.args[first..][..*arity].iter().map(|&var| self.masks[var]));
        let entry = match memo.get(key) {
            Some(entry) if self.tables.log.is_none() => entry,
            _ => return self.revise_afresh(id),
        };
        if entry == Entry::FAILS {
            self.tables.instances[id].state = State::Idle;
            return Err(Halt::Failed);
        }
        let mut removed = entry.removed();
        while removed != 0 {
            let Some(memo) = &self.tables.variants[variant].memo else { break };
            let (column, bits) = memo.take_column(&mut removed);
            self.remove_bits(self.tables.args[first + column], bits);
        }
        self.conclude(id, entry.is_solved(), entry.alias())
    }

    #[cold]
    #[inline(never)]
    fn revise_afresh(&mut self, id: InstanceId) -> Flow {
        let vars = Few::from_slice(self.tables.args_of(id));
        let before: Few<u64> = vars.iter().map(|&var| self.masks[var]).collect();
        let traced = self.tables.log.is_some().then(|| self.arguments(id));
        let (variant, mut fired) = (self.tables.instances[id].variant, Few::new());
        let outcome =
            self.tables
                .evaluate_and_keep(self.signature, variant, &before, &mut |rule| fired.push(rule));
        if let (Some(log), Some(args)) = (&mut self.tables.log, traced) {
            let table = self.tables.variants[variant].shape.table;
            log.extend(fired.into_iter().map(|rule| (rule, table, args.clone())));
        }
        let Some(outcome) = outcome else {
            self.tables.instances[id].state = State::Idle;
            return Err(Halt::Failed);
        };
        for (&var, &mask) in vars.iter().zip(&outcome.masks) {
            self.remove_bits(var, !mask);
        }
        self.conclude(id, outcome.solved, outcome.alias)
    }

    #[inline(always)]
    fn conclude(&mut self, id: InstanceId, solved: bool, alias: Option<(u8, u8)>) -> Flow {
        if solved {
            self.tables.drop_instance(id);
        } else {
            self.tables.instances[id].state = State::Idle;
        }
        let Some((a, b)) = alias else { return Ok(()) };
        let args = &self.tables.args[self.tables.instances[id].first as usize..];
        self.alias_small(args[usize::from(a)], args[usize::from(b)])
    }
}
