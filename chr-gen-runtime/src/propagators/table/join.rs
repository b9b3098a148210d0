//! Rules with two heads on tables, such as `and(X, Y, A), and(X, Y, B) ==> A = B`.
//!
//! Such a rule can fire only once one of its constraints is new, or has had an argument aliased.
//! The trail says which those are, and their variables' watches lead to the partners. So the
//! rules need no index, and cost nothing in search, which does not run them.

use alloc::vec::Vec;

use super::Tables;
use crate::core::signature::{Join, TableId};
use crate::core::{Change, Domains, Few, Flow, Id, InstanceId, Reason, Value, VarId, ends};
use crate::terms::Terms;

/// A bit for each argument of one constraint that is the same as one of another's.
type Sharing = u64;

fn bit(own: usize, other: usize) -> Sharing {
    1 << (8 * own + other)
}

/// The rules in which a table has another as its partner.
#[derive(Clone)]
pub(super) struct Partner {
    table: TableId,
    /// The fewest arguments that they share in any.
    fewest: u32,
    /// Each with the number of the table's own head.
    rules: Vec<(Sharing, &'static Join, usize)>,
}

/// How far the instances and the trail have been looked through.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Joined {
    instances: usize,
    events: usize,
}

impl Tables {
    pub fn add_joins(&mut self, joins: &'static [Join]) {
        self.partners
            .resize(if joins.is_empty() { 0 } else { self.signature.tables.len() }, Vec::new());
        // A newcomer that a rule can remove goes, and its elder stays.
        for (join, own) in [1, 0].into_iter().flat_map(|own| joins.iter().map(move |it| (it, own)))
        {
            let bits = join.shared.iter().map(|&(a, b)| [a, b].map(usize::from));
            let sharing: Sharing = bits.map(|at| bit(at[own], at[1 - own])).sum();
            let (partners, table) =
                (&mut self.partners[join.heads[own].0 as usize], join.heads[1 - own]);
            let at = partners.iter().position(|it| it.table == table).unwrap_or_else(|| {
                partners.push(Partner { table, fewest: u32::MAX, rules: Vec::new() });
                partners.len() - 1
            });
            partners[at].fewest = partners[at].fewest.min(sharing.count_ones());
            partners[at].rules.push((sharing, join, own));
        }
    }

    /// The state in which nothing is left to join; `None` if there are no such rules.
    #[inline]
    pub fn joined(&self, domains: &Domains) -> Option<Joined> {
        let (instances, events) = (self.instances.next_id().index(), domains.trail.events.len());
        (!self.partners.is_empty()).then_some(Joined { instances, events })
    }

    /// The instances that are new since some state, or share more than they did.
    pub fn to_join(&self, domains: &Domains, since: Joined) -> Few<InstanceId> {
        let new = (since.instances..self.instances.next_id().index()).map(InstanceId::new);
        let events = domains.trail.events[since.events..].iter();
        let bound = events.filter(|it| matches!(it.change, Change::Form { binds: true, .. }));
        let changed =
            bound.flat_map(|event| self.instances.watches.of(event.var)).map(|it| it.instance);
        let mut due: Few<_> =
            new.chain(changed).filter(|&id| self.instances.get(id).is_some()).collect();
        due.sort_unstable();
        due.dedup();
        due
    }

    /// Fires a rule on an instance and some other, and says whether there was one to fire.
    pub fn join(&mut self, terms: &mut Terms, id: InstanceId) -> Flow<bool> {
        let Some((join, heads)) = self.find_join(&terms.domains, id) else { return Ok(false) };
        let args = self.args_of_both(heads);
        if let Some(log) = &mut self.log {
            let values = Few::from_iter(args.iter().map(|&var| terms.resolve(Value::var(var))));
            let (first, second) =
                values.split_at(self.signature.table(join.heads[0]).columns.len());
            log.push((
                join.rule,
                alloc::vec![(join.heads[0], first.into()), (join.heads[1], second.into())],
            ));
        }
        if join.removes_second {
            self.instances.retire(heads[1]);
        }
        for (&var, &mask) in args.iter().zip(join.then.0) {
            terms.domains.keep(var, mask, Reason::Given)?;
        }
        let var = |at: u8| Value::var(args[usize::from(at)]);
        join.then.1.iter().try_for_each(|&(a, b)| terms.unify(var(a), var(b))).map(|()| true)
    }

    fn args_of_both(&self, heads: [InstanceId; 2]) -> Few<VarId> {
        heads.iter().flat_map(|&id| self.args_of(id)).copied().collect()
    }

    fn table_of(&self, id: InstanceId) -> Option<TableId> {
        Some(self.variants[self.instances.get(id)?.variant].shape.table)
    }

    /// A rule that would change something, and its heads.
    fn find_join(
        &self,
        domains: &Domains,
        id: InstanceId,
    ) -> Option<(&'static Join, [InstanceId; 2])> {
        let (partners, own) = (&self.partners[self.table_of(id)?.0 as usize], self.args_of(id));
        let fewest = partners.iter().map(|it| it.fewest).min()? as usize;
        // A partner that shares several arguments is met on one of the quieter.
        let load = |var: &VarId| self.instances.watches.of(*var).len();
        let open = own.iter().filter(|&&var| domains.is_unbound(var));
        let is_spare = open.clone().count() + fewest > own.len() + 1;
        let busiest = open.clone().max_by_key(|var| load(var)).filter(|_| is_spare);
        let quiet = open.filter(|&var| !busiest.is_some_and(|it| core::ptr::eq(it, var)));
        let watches = quiet.flat_map(|&var| ends(self.instances.watches.of(var)));
        let value = |var: VarId| domains.resolve(Value::var(var));
        watches.map(|it| it.instance).filter(|&other| other != id).find_map(|other| {
            let table = self.table_of(other)?;
            let partner = partners.iter().find(|it| it.table == table)?;
            let mut sharing = 0;
            for (j, b) in self.args_of(other).iter().map(|&var| value(var)).enumerate() {
                let same = own.iter().enumerate().filter(|it| value(*it.1) == b);
                same.for_each(|(i, _)| sharing |= bit(i, j));
            }
            (sharing.count_ones() >= partner.fewest).then_some(())?;
            let matching = partner.rules.iter().filter(|it| it.0 & !sharing == 0);
            let mut matches = matching
                .map(|&(_, join, head)| (join, if head == 0 { [id, other] } else { [other, id] }));
            matches.find(|&(join, heads)| {
                let args = self.args_of_both(heads);
                let narrows = |(&var, &mask): (&VarId, &u64)| domains.mask(var) & !mask != 0;
                let unifies =
                    |&(a, b): &(u8, u8)| value(args[usize::from(a)]) != value(args[usize::from(b)]);
                join.removes_second
                    || args.iter().zip(join.then.0).any(narrows)
                    || join.then.1.iter().any(unifies)
            })
        })
    }
}
