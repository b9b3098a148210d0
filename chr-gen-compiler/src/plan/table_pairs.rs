//! Rules on two tables as data. The runtime finds their heads by the tables' own watches.

use super::masks::{Encoder, Masks};
use super::{Column, Layout, Plan, RuleId, TableId};
use crate::logic::Term;
use crate::program::{Chr, Origin, Role};

/// The most arguments of a head.
const WIDEST: usize = 8;

pub struct TablePair {
    pub id: RuleId,
    pub heads: [TableId; 2],
    /// Each argument of the first head that is also one of the second.
    pub shared: Vec<(u8, u8)>,
    /// Over the arguments of the first head and then of the second.
    pub then: Masks,
    pub removes_second: bool,
}

/// The rule in that form, if it has one.
pub(super) fn absorb(plan: &Plan, id: RuleId, chr: &Chr) -> Option<TablePair> {
    let (Origin::Paired, [first, second], []) = (chr.origin, &chr.heads[..], &chr.guard[..]) else {
        return None;
    };
    let heads = [plan.predicate(first.call.pred).table?, plan.predicate(second.call.pred).table?];
    let tables = heads.map(|it| &plan.tables[it.0 as usize]);
    tables
        .iter()
        .all(|it| matches!(it.layout, Layout::Masks(_)) && it.columns.len() <= WIDEST)
        .then_some(())?;
    let columns: Vec<&Column> = tables.iter().flat_map(|it| &it.columns).collect();
    let head: Vec<Term> = [&first.call.args[..], &second.call.args].concat();
    let (when, then) = Encoder { columns, alphabets: &plan.alphabets, head: &head }.rule(chr)?;
    let width = first.call.args.len() as u8;
    debug_assert!(
        when.equal.iter().all(|&(a, b)| a < width && b >= width) && first.role == Role::Kept
    );
    let shared = when.equal.iter().map(|&(a, b)| (a, b - width)).collect();
    Some(TablePair { id, heads, shared, then, removes_second: second.role == Role::Removed })
}

/// A constraint that has a pool too is left for that to drop, lest each drop another copy.
pub(super) fn spare_pooled(plan: &mut Plan) {
    for pair in &mut plan.table_pairs {
        let pred = plan.tables[pair.heads[1].0 as usize].predicate;
        pair.removes_second &= plan.predicates[pred.index()].pool.is_none();
    }
}
