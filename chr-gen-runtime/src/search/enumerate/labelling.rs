//! Search when only tables are left. Nothing needs a proof then, so it is plain labelling.

use alloc::vec::Vec;

use super::smallest::Smallest;
use super::{Advice, Adviser, Query, Restriction};
use crate::chr::{Machine, Program};
use crate::core::signature::{Meaning, SearchRules};
use crate::core::{Flow, Halt, Id, Value, VarId, bits};
use crate::propagators::{Network, Node};
use crate::search::Control;

/// A variable that has been given its least value, and the trail from before that.
struct Choice {
    node: usize,
    value: u64,
    mark: usize,
    /// The nodes before this one had their values already.
    first_open: usize,
}

pub(in crate::search) struct Labelling {
    network: Network,
    /// The variables asked for. They are the network's first nodes.
    pub targets: Vec<VarId>,
    /// For taking the smallest domain first, with how many of the network's removals it knows of.
    by_size: Option<(Smallest, usize)>,
    choices: Vec<Choice>,
    started: bool,
}

/// Whether arc consistency of tables is all that a search would do.
fn has_only_tables<P: Program>(m: &Machine<P>, query: &Query) -> bool {
    let (store, signature) = (&m.store, P::signature());
    let has_mask = |var| store.terms.domains.letters(var).is_some();
    let is_plain = query.objective.is_none()
        && query.order.is_empty()
        && !query.splitting_first
        && !query.is_open;
    let matters = |pred| {
        signature.search != SearchRules::Restate
            || !matches!(signature.predicate(pred).meaning, Meaning::Table(_))
    };
    is_plain
        && !m.observer.is_on()
        && query
            .vars
            .iter()
            .all(|&it| store.resolve(it).as_var().map_or(store.is_ground(it), has_mask))
        && store.has_only_tables()
        && m.disjunction(0).is_none()
        && m.stored(0, matters).is_empty()
}

impl Labelling {
    /// `None` unless tables are all that the query and the store need.
    pub fn new<P: Program>(m: &mut Machine<P>, query: &Query) -> Option<Labelling> {
        if !has_only_tables(m, query) {
            return None;
        }
        let mut seen = hashbrown::HashSet::new();
        let vars = query.vars.iter().filter_map(|&var| m.store.resolve(var).as_var());
        let targets: Vec<VarId> = vars.filter(|&var| seen.insert(var)).collect();
        let network = Network::new(&mut m.store.tables, &m.store.terms.domains, &targets);
        let by_size = query.smallest_domain_first.then(Default::default);
        Some(Labelling { network, targets, by_size, choices: Vec::new(), started: false })
    }

    /// The value of each target, as a mask.
    #[inline]
    pub fn solution(&self) -> &[u64] {
        &self.network.masks()[..self.targets.len()]
    }

    /// Finds the next solution, and says whether there is one.
    pub fn advance<P: Program>(
        &mut self,
        m: &mut Machine<P>,
        control: &mut Control,
        adviser: &mut impl Adviser,
    ) -> Flow<bool> {
        let mut first_open = 0;
        let mut outcome = match core::mem::replace(&mut self.started, true) {
            true => Err(Halt::Failed),
            false => self.network.propagate(&mut m.store.tables),
        };
        loop {
            if outcome.is_ok() && adviser.is_due() {
                match self.consult(m, adviser) {
                    Ok(true) => break,
                    verdict => outcome = verdict.map(drop),
                }
            }
            let (node, excluded) = if outcome.is_ok() {
                let Some(node) = self.select(&mut first_open) else { break };
                let mask = self.network.masks()[node];
                let value = mask & mask.wrapping_neg();
                self.choices.push(Choice { node, value, mark: self.network.mark(), first_open });
                control.statistics.decisions += 1;
                (node, !value)
            } else {
                let Some(choice) = self.choices.pop() else { return Ok(false) };
                self.rollback(choice.mark);
                first_open = choice.first_open;
                control.statistics.conflicts += 1;
                adviser.count_failure();
                (choice.node, choice.value)
            };
            control.step(&mut m.meter)?;
            outcome = self.network.exclude(&mut m.store.tables, Node::new(node), excluded);
        }
        // One way to give the other variables values is enough.
        while self.choices.pop_if(|choice| choice.node >= self.targets.len()).is_some() {}
        adviser.count_solution();
        Ok(true)
    }

    #[inline]
    fn rollback(&mut self, mark: usize) {
        if let Some((smallest, known)) = &mut self.by_size {
            let undone = self.network.removals().get(mark..*known).unwrap_or_default();
            undone.iter().for_each(|(node, _)| smallest.note_change(node.index()));
            *known = mark.min(*known);
        }
        self.network.rollback(mark);
    }

    #[inline]
    fn select(&mut self, first_open: &mut usize) -> Option<usize> {
        let masks = self.network.masks();
        *first_open += masks[*first_open..].iter().position(|mask| mask & (mask - 1) != 0)?;
        let Some((smallest, known)) = &mut self.by_size else { return Some(*first_open) };
        let removals = self.network.removals();
        removals[*known..].iter().for_each(|(node, _)| smallest.note_change(node.index()));
        *known = removals.len();
        let size = |node: usize| Some(masks[node].count_ones().into()).filter(|&size| size > 1);
        smallest.find(self.targets.len(), size).or(Some(*first_open))
    }

    /// Fails if the adviser finds the path dead, having dropped the choices below the decision to
    /// blame. Says whether it finds that the targets have the values of a solution.
    #[cold]
    fn consult<P: Program>(&mut self, m: &Machine<P>, adviser: &mut impl Adviser) -> Flow<bool> {
        let domains = &m.store.terms.domains;
        let restriction = |(at, &(node, removed)): (usize, &(Node, u64))| {
            let var = *self.targets.get(node.index())?;
            let (alphabet, _) = domains.letters(var)?;
            let removed =
                domains.values_of(&[], bits(removed).map(|bit| alphabet.letters[bit as usize]));
            Some((
                self.choices.partition_point(|choice| choice.mark <= at),
                (var, removed.complement()),
            ))
        };
        let (kept, path): (Vec<usize>, Vec<Restriction>) =
            self.network.removals().iter().enumerate().filter_map(restriction).unzip();
        let kept = |length: usize| length.checked_sub(1).map_or(0, |last| kept[last]);
        let vars: Vec<_> = self.targets.iter().copied().map(Value::var).collect();
        match adviser.advise(m, &vars, &path, &|length| self.choices.len() - kept(length)) {
            Advice::Dead(length) => {
                self.choices.truncate(kept(length));
                Err(Halt::Failed)
            }
            advice => {
                Ok(advice == Advice::Alive && self.solution().iter().all(|it| it.is_power_of_two()))
            }
        }
    }
}
