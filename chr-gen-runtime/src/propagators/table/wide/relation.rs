//! Rows with the store's values for their letters, and the views that nodes have of them.

use alloc::boxed::Box;
use alloc::sync::Arc;

use hashbrown::HashMap;

use super::{Undo, Wide};
use crate::core::{Domains, Few, Value, Values};
use crate::propagators::table::Rows;
use crate::propagators::table::network::{ABSENT, Argument, Node, View};

/// The values that the bits of a node, or the letters of a column, stand for.
pub(crate) struct Universe {
    pub letters: Arc<[Value]>,
    pub(super) values: Arc<Values>,
    positions: HashMap<Value, u32>,
}

impl Universe {
    pub(in crate::propagators::table) fn new(
        domains: &Domains,
        letters: &Arc<[Value]>,
    ) -> Arc<Universe> {
        let values = domains.values_of(&[], letters.iter().copied()).into();
        Arc::new(Universe {
            letters: letters.clone(),
            values,
            positions: letters.iter().copied().zip(0..).collect(),
        })
    }

    pub fn position(&self, constant: Value) -> Option<usize> {
        self.positions.get(&constant).map(|&at| at as usize)
    }

    /// The domain that has them all.
    pub(super) fn full(&self) -> impl Iterator<Item = u64> + use<> {
        let count = self.letters.len();
        (0..count).step_by(64).map(move |first| u64::MAX >> 64usize.saturating_sub(count - first))
    }
}

pub(crate) struct Relation {
    pub rows: Arc<Rows>,
    pub columns: Few<Arc<Universe>>,
}

/// The addresses of some rows and, for each column, of its universe and its node's, with its class.
/// What is at an address is kept for as long as a key has it.
pub(super) type ViewKey = (usize, Few<[usize; 3]>);

pub(super) fn address<T>(shared: &Arc<T>) -> usize {
    Arc::as_ptr(shared).addr()
}

impl Wide {
    /// Equal lists of values give one universe, so that their tables share views.
    pub fn universe(&mut self, domains: &Domains, letters: &Arc<[Value]>) -> Arc<Universe> {
        if let Some(known) = self.universes.get(letters) {
            return known.clone();
        }
        let universe = Universe::new(domains, letters);
        self.universes.insert(letters.clone(), universe.clone());
        self.log.push(Undo::Universe(letters.clone()));
        universe
    }

    pub fn find_relation(&self, rows: &Arc<Rows>) -> Option<Arc<Relation>> {
        self.relations.get(&address(rows)).cloned()
    }

    /// Notes what the letters of some rows are in this store.
    pub fn add_relation(&mut self, rows: &Arc<Rows>, columns: Few<Arc<Universe>>) -> Arc<Relation> {
        let relation = Arc::new(Relation { rows: rows.clone(), columns });
        self.relations.insert(address(rows), relation.clone());
        self.log.push(Undo::Relation(address(rows)));
        relation
    }

    /// A relation as it looks from some nodes, given the universe of each.
    pub(super) fn view(
        &mut self,
        relation: &Relation,
        nodes: &[Node],
        universes: &[&Arc<Universe>],
    ) -> Arc<View> {
        let class = |node: &Node| nodes.iter().take_while(|other| *other != node).count();
        let columns = || relation.columns.iter().zip(universes).zip(nodes.iter().map(class));
        let parts = columns().map(|((own, its), class)| [address(own), address(its), class]);
        let key = (address(&relation.rows), parts.collect());
        if let Some(known) = self.views.get(&key) {
            return known.clone();
        }
        let argument = |((own, its), class): ((&Arc<Universe>, &&Arc<Universe>), usize)| {
            let bits =
                own.letters.iter().map(|it| its.positions.get(it).copied().unwrap_or(ABSENT));
            Argument { bits: bits.collect(), size: its.letters.len(), class }
        };
        let view = Arc::new(View::new(relation.rows.clone(), columns().map(argument).collect()));
        self.views.insert(key.clone(), view.clone());
        self.log.push(Undo::View(Box::new(key)));
        view
    }
}
