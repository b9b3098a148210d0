//! The calls that a solution still has to prove.
//!
//! Proofs use the clauses alone. A rule may replace a goal by an equivalent one, or add one that
//! follows from it, and a proof that relied on either could go round in a circle.

use crate::arena::{Arena, id};
use crate::signature::{Clause, Meaning, PredId};
use crate::store::{Few, Store, Value, VarId};

id! {
    pub(super) CellId
}

/// A list of goals. Lists share their tails, so a choice point saves one in a word.
pub(super) type List = Option<CellId>;

#[derive(Clone)]
pub(super) struct Call {
    pub pred: PredId,
    pub args: Few<Value>,
    /// How many recursive unfoldings led to it.
    pub depth: u32,
}

#[derive(Clone)]
pub(super) enum Item {
    Call(Call),
    /// The end of a ground call's proof. One proof of it is as good as any other.
    Proved(Commit),
}

/// The state of the search when the proof of a ground call began.
#[derive(Clone, Copy)]
pub(super) struct Commit {
    pub choices: usize,
    pub first_var: VarId,
    pub cut_off: bool,
}

/// How many goals are looked at for one that needs no choice.
const WINDOW: usize = 16;

#[derive(Default)]
pub(super) struct Goals {
    pub cells: Arena<CellId, (Item, List)>,
}

impl Call {
    pub fn clauses(&self, store: &Store) -> &'static [Clause] {
        match store.signature.predicate(self.pred).meaning {
            Meaning::Clauses(_, clauses) => clauses,
            Meaning::Rules | Meaning::Table(_) => &[],
        }
    }

    /// The numbers of the clauses whose heads may match.
    pub fn candidates(&self, store: &Store) -> impl Iterator<Item = u32> {
        let numbered = self.clauses(store).iter().zip(0..);
        numbered.filter(|(clause, _)| clause.may_match(store, &self.args)).map(|(_, at)| at)
    }
}

impl Goals {
    pub fn push(&mut self, item: Item, rest: List) -> List {
        Some(self.cells.push((item, rest)))
    }

    /// Takes the next item off a list: a call near the front that matches at most one clause, or
    /// else the first. `None` if the calls at the front are all deeper than `limit`.
    pub fn select(&mut self, list: CellId, store: &Store, limit: u32) -> Option<(Item, List)> {
        let cells = core::iter::successors(Some(list), |&cell| self.cells[cell].1).take(WINDOW);
        let calls = cells.map_while(|cell| match &self.cells[cell].0 {
            Item::Call(call) => Some((cell, call)),
            Item::Proved(_) => None,
        });
        let calls: Few<(CellId, &Call)> = calls.collect();
        if calls.is_empty() {
            return Some(self.cells[list].clone());
        }
        let urgency = |call: &Call| match call.candidates(store).take(2).count() {
            0 => Some(0),
            _ if call.depth > limit => None,
            count => Some(count),
        };
        let ranked =
            calls.iter().enumerate().filter_map(|(at, (_, call))| Some((urgency(call)?, at)));
        let (_, chosen) = ranked.min()?;
        let cells: Few<CellId> = calls[..=chosen].iter().map(|&(cell, _)| cell).collect();
        drop(calls);
        let (item, mut rest) = self.cells[cells[chosen]].clone();
        for &cell in cells[..chosen].iter().rev() {
            rest = self.push(self.cells[cell].0.clone(), rest);
        }
        Some((item, rest))
    }
}
