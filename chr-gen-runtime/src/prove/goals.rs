//! The calls that a solution still has to prove.
//!
//! Proofs use the clauses alone. A rule may replace a goal by an equivalent one, or add one that
//! follows from it, and a proof that relied on either could go round in a circle.

use crate::core::signature::{Clause, Meaning, PredId};
use crate::core::{Arena, Few, Value, VarId, id};
use crate::propagators::Store;

id! {
    pub(crate) CellId
}

/// A list of goals. Lists share their tails, so a choice point saves one in a word.
pub(crate) type List = Option<CellId>;

#[derive(Clone)]
pub(crate) struct Call {
    pub pred: PredId,
    pub args: Few<Value>,
    /// How many recursive unfoldings led to it.
    pub depth: u32,
}

#[derive(Clone)]
pub(crate) enum Item {
    Call(Call),
    /// The end of a ground call's proof. One proof of it is as good as any other.
    Proved(Commit),
}

/// The state of the search when the proof of a ground call began.
#[derive(Clone, Copy)]
pub(crate) struct Commit {
    pub choices: usize,
    pub first_var: VarId,
    pub cut_off: bool,
}

/// How many goals are looked at for one that needs no choice.
const WINDOW: usize = 16;

#[derive(Default)]
pub(crate) struct Goals {
    pub cells: Arena<CellId, (Item, List)>,
}

impl Call {
    pub fn clauses(&self, store: &Store) -> &'static [Clause] {
        match store.terms.signature.predicate(self.pred).meaning {
            Meaning::Clauses(_, clauses) => clauses,
            Meaning::Rules | Meaning::Table(_) | Meaning::Negation(_) => &[],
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

    /// Puts back the calls that [`Self::select`] passed over.
    pub fn restore(&mut self, passed: &[CellId], rest: List) -> List {
        passed.iter().rfold(rest, |rest, &cell| self.push(self.cells[cell].0.clone(), rest))
    }

    /// The next item to work on, with the cells before it: a call near the front that matches at
    /// most one clause, or else the first. `None` if the calls there are all deeper than `limit`.
    pub fn select(&self, list: CellId, store: &Store, limit: u32) -> Option<(Few<CellId>, CellId)> {
        let cells = core::iter::successors(Some(list), |&cell| self.cells[cell].1).take(WINDOW);
        let calls = cells.clone().map_while(|cell| match &self.cells[cell].0 {
            Item::Call(call) => Some((cell, call)),
            Item::Proved(_) => None,
        });
        let urgency = |call: &Call| match call.candidates(store).take(2).count() {
            0 => Some(0),
            _ if call.depth > limit => None,
            count => Some(count),
        };
        let ranked = calls.filter_map(|(cell, call)| Some((urgency(call)?, cell)));
        let chosen = match self.cells[list].0 {
            Item::Call(_) => ranked.min_by_key(|&(urgency, _)| urgency)?.1,
            Item::Proved(_) => list,
        };
        Some((cells.take_while(|&cell| cell != chosen).collect(), chosen))
    }
}
