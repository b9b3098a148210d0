//! Search when only tables are left. Nothing needs a proof then, so it is plain labelling.

use alloc::vec::Vec;

use super::Query;
use crate::arena::Id;
use crate::engine::{Machine, Meter, Program};
use crate::error::{Flow, Halt};
use crate::signature::{Meaning, SearchRules};
use crate::store::{Network, Node, Store, VarId};

/// A variable that has been given its least value, and the trail from before that.
struct Choice {
    node: usize,
    value: u64,
    mark: usize,
    /// The nodes before this one had their values already.
    first_open: usize,
}

pub(crate) struct Labelling {
    network: Network,
    /// The variables asked for. They are the network's first nodes.
    pub targets: Vec<VarId>,
    smallest_domain_first: bool,
    choices: Vec<Choice>,
    started: bool,
}

impl Labelling {
    /// `None` unless tables are all that the query and the store need.
    pub fn new<P: Program>(m: &mut Machine<P>, query: &Query) -> Option<Labelling> {
        let (store, signature) = (&m.store, P::signature());
        let needs_proof = |pred| !matches!(signature.predicate(pred).meaning, Meaning::Table(_));
        let flat =
            query.vars.iter().all(|&var| store.resolve(var).is_var() || store.is_ground(var));
        let plain = query.objective.is_none() && query.order.is_empty() && !query.splitting_first;
        let rules_matter =
            signature.search != SearchRules::Restate && !m.stored(0, |_| true).is_empty();
        if !(flat && plain)
            || rules_matter
            || m.observer.is_on()
            || m.disjunction(0).is_some()
            || !m.stored(0, needs_proof).is_empty()
        {
            return None;
        }
        let mut seen = hashbrown::HashSet::new();
        let vars = query.vars.iter().filter_map(|&var| store.resolve(var).as_var());
        let targets: Vec<VarId> = vars.filter(|&var| seen.insert(var)).collect();
        let (network, smallest_domain_first) =
            (m.store.network(&targets)?, query.smallest_domain_first);
        Some(Labelling {
            network,
            targets,
            smallest_domain_first,
            choices: Vec::new(),
            started: false,
        })
    }

    /// The value of each target, as a mask.
    #[inline]
    pub fn solution(&self) -> &[u64] {
        &self.network.masks()[..self.targets.len()]
    }

    /// Finds the next solution, and says whether there is one.
    pub fn advance(&mut self, store: &mut Store, meter: &mut Meter) -> Flow<bool> {
        meter.reset();
        let mut first_open = 0;
        let mut outcome = match core::mem::replace(&mut self.started, true) {
            true => Err(Halt::Failed),
            false => self.network.propagate(store),
        };
        loop {
            let (node, excluded) = if outcome.is_ok() {
                let Some(node) = self.select(&mut first_open) else { break };
                let mask = self.network.masks()[node];
                let value = mask & mask.wrapping_neg();
                self.choices.push(Choice { node, value, mark: self.network.mark(), first_open });
                (node, !value)
            } else {
                let Some(choice) = self.choices.pop() else { return Ok(false) };
                self.network.rollback(choice.mark);
                first_open = choice.first_open;
                (choice.node, choice.value)
            };
            meter.step()?;
            outcome = self.network.exclude(store, Node::new(node), excluded);
        }
        // One way to give the other variables values is enough.
        while self.choices.pop_if(|choice| choice.node >= self.targets.len()).is_some() {}
        Ok(true)
    }

    #[inline]
    fn select(&self, first_open: &mut usize) -> Option<usize> {
        let masks = self.network.masks();
        let is_open = |mask: &u64| mask & (mask - 1) != 0;
        *first_open += masks[*first_open..].iter().position(is_open)?;
        if !self.smallest_domain_first {
            return Some(*first_open);
        }
        let open = (*first_open..self.targets.len()).filter(|&node| is_open(&masks[node]));
        open.min_by_key(|&node| masks[node].count_ones()).or(Some(*first_open))
    }
}
