//! Looking for one solution of a store that has only tables, without learning.
//!
//! It decides the node with the fewest values for each failure of its constraints (*dom/wdeg*, by Boussemart
//! and others, 2004), and stays with a node that has failed until it has a value (*last conflict*, by Lecoutre
//! and others, 2009). It gives up after so many failures, and the search that learns takes over.

use alloc::sync::Arc;
use alloc::vec::Vec;

use hashbrown::HashMap;

use super::draw::{Weights, pick};
use super::random::Random;
use super::smallest::Smallest;
use super::{Assignment, Control, Host, Problem};
use crate::core::{Flow, Id, Value, require};
use crate::propagators::{Flat, NetworkMark, Node, members};

/// The failures that are allowed in all, and before the first restart, besides one for each node.
const FAILURES: (u64, u64) = (1 << 14, 1 << 6);
/// Learning is cheap on tables with masks, so there it need only be worth making a model.
const FAILURES_ON_MASKS: u64 = 16;

pub(super) struct Descent {
    pub flat: Flat,
    smallest: Smallest,
    /// How many of the network's removals that knows of.
    known: usize,
    /// For each node, its constraints and their failures.
    weights: Vec<u32>,
    /// How many of the first nodes go before the others.
    urgent: usize,
    failures_left: u64,
}

impl Descent {
    /// Fails if propagation does.
    pub fn new(mut flat: Flat) -> Flow<Descent> {
        require(flat.network.propagate().is_ok())?;
        let count = flat.network.sizes().len();
        let weights = (0..count).map(|at| 1 + flat.network.degree(Node::new(at)) as u32).collect();
        let failures_left = FAILURES.0 + count as u64;
        Ok(Descent {
            flat,
            smallest: Smallest::default(),
            known: 0,
            weights,
            urgent: 0,
            failures_left,
        })
    }

    pub fn rollback(&mut self, mark: NetworkMark) {
        self.smallest.follow_back(&self.flat.network, mark, &mut self.known);
        self.flat.network.rollback(mark);
    }

    fn select(&mut self) -> Option<Node> {
        let sizes = self.flat.network.sizes();
        self.smallest.follow(&self.flat.network, &mut self.known);
        let key = |at: usize| {
            let ratio = || (u64::from(sizes[at]) << 24) / u64::from(self.weights[at]);
            (sizes[at] > 1).then(|| u128::from(at >= self.urgent) << 64 | u128::from(ratio()))
        };
        self.smallest.find(sizes.len(), key).map(Node::new)
    }

    /// Brings a settled network to a solution, with the values that `choose` picks first. It fails if there
    /// is none, and says `false` if it has given up. The caller rolls back.
    pub fn solve(
        &mut self,
        m: &mut dyn Host,
        control: &mut Control,
        mut choose: impl FnMut(&Flat, Node) -> usize,
    ) -> Flow<bool> {
        let (mut choices, mut culprit) = (Vec::new(), None);
        let (mut period, mut failures) = (FAILURES.1 + self.weights.len() as u64, 0);
        loop {
            culprit = culprit.filter(|node: &Node| self.flat.network.sizes()[node.index()] > 1);
            let Some(node) = culprit.or_else(|| self.select()) else { return Ok(true) };
            let value = choose(&self.flat, node);
            choices.push((node, value, self.flat.network.mark()));
            control.statistics.decisions += 1;
            control.step(m.meter())?;
            let mut outcome = self.flat.network.decide(node, value, true);
            culprit = outcome.is_err().then_some(node);
            while let Err(constraint) = outcome {
                control.statistics.conflicts += 1;
                for node in self.flat.network.args(constraint) {
                    self.weights[node.index()] += 1;
                    self.smallest.note_change(node.index());
                }
                require(!choices.is_empty())?;
                let Some(left) = self.failures_left.checked_sub(1) else { return Ok(false) };
                (self.failures_left, failures) = (left, failures + 1);
                if failures > period {
                    (period, failures) = (period + period / 2, 0);
                    control.statistics.restarts += 1;
                    self.rollback(choices[0].2);
                    choices.clear();
                    break;
                }
                let (node, value, mark) = choices.pop().expect("one is left");
                self.rollback(mark);
                outcome = self.flat.network.decide(node, value, false);
            }
        }
    }
}

/// The values of some terms in a solution, if the store has only tables and one is soon found.
/// It fails if it soon finds that there is none.
pub(super) fn first(
    m: &mut dyn Host,
    problem: &Problem,
    wanted: &[Value],
    control: &mut Control,
) -> Flow<Option<Assignment>> {
    let is_plain =
        problem.objective.is_none() && problem.preferred.is_empty() && !problem.is_audited;
    let Some(flat) = is_plain.then(|| m.flatten(wanted)).flatten() else { return Ok(None) };
    let (mut descent, mut random) = (Descent::new(flat)?, Random::new(problem.seed));
    let (unweighted, mut by_universe) = (Weights::new(), HashMap::new());
    if m.store().tables.wide.iter().next().is_none() {
        descent.failures_left = FAILURES_ON_MASKS;
    }
    descent.urgent = problem.weights.as_ref().map_or(0, |_| descent.flat.targets.len());
    let choose = |flat: &Flat, node: Node| {
        let (universe, domain) = (&flat.universes[node.index()], flat.network.domain(node));
        let Some(weights) = problem.weights.as_ref().or((problem.seed != 0).then_some(&unweighted))
        else {
            return members(domain).next().expect("no domain is empty");
        };
        let weights = by_universe.entry(Arc::as_ptr(universe)).or_insert_with(|| {
            Vec::from_iter(
                universe.letters.iter().map(|it| weights.get(it).copied().unwrap_or(1.0)),
            )
        });
        pick(&mut random, || members(domain).map(|bit| (bit, weights[bit])))
    };
    let is_solved = descent.solve(m, control, choose)?;
    let value = |&term: &Value| m.export(descent.flat.value_of(&m.store().terms, term));
    Ok(is_solved.then(|| wanted.iter().map(value).collect()))
}
