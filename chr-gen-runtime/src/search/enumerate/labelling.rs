//! Search when only tables are left. Nothing needs a proof then, so it is plain labelling.

use alloc::rc::Rc;
use alloc::sync::Arc;
use alloc::vec::Vec;

use hashbrown::HashMap;

use super::{Advice, Adviser, Query, Restriction};
use crate::chr::{Machine, Program};
use crate::core::{Flow, Form, Halt, Id, Value};
use crate::propagators::{Flat, Letters, NetworkMark, Node, Removal, contains, members};
use crate::search::smallest::Smallest;
use crate::search::{Control, Host};
use crate::terms::Terms;

/// A variable that has been given its least value, and the state before that.
struct Choice {
    node: usize,
    value: usize,
    mark: NetworkMark,
    /// The nodes before this one had their values already.
    first_open: usize,
}

pub(in crate::search) struct Labelling {
    pub flat: Flat,
    /// For each target, its bits from the least value on, unless they ascend.
    orders: Vec<Option<Rc<[usize]>>>,
    /// How many words the targets' domains take.
    words: usize,
    /// For taking the smallest domain first, with how many of the network's removals it knows of.
    by_size: Option<(Smallest, usize)>,
    choices: Vec<Choice>,
    started: bool,
}

/// Values are labelled in the order of the query, or else of their variable's mask, or else of terms.
fn orders(terms: &Terms, flat: &Flat, order: &[Value]) -> Vec<Option<Rc<[usize]>>> {
    let mut known = HashMap::new();
    let order = |(&var, universe): (_, &Arc<Letters>)| {
        let alphabet =
            if let Form::Letters(it) = terms.domains.form(var) { Some(it) } else { None };
        let own = known.entry((Arc::as_ptr(universe), alphabet)).or_insert_with(|| {
            let listed = alphabet
                .filter(|_| order.is_empty())
                .map_or(order, |it| &terms.domains.alphabets[it].letters);
            let places: HashMap<_, _> = listed.iter().zip(0..).collect();
            let (letters, mut bits) =
                (&universe.letters, Vec::from_iter(0..universe.letters.len()));
            let place = |bit: usize| places.get(&letters[bit]).copied().unwrap_or(usize::MAX);
            bits.sort_by(|&a, &b| {
                place(a).cmp(&place(b)).then_with(|| terms.compare(letters[a], letters[b]))
            });
            (!bits.is_sorted()).then(|| Rc::from(bits))
        });
        own.clone()
    };
    flat.targets.iter().zip(&flat.universes).map(order).collect()
}

impl Labelling {
    /// `None` unless tables are all that the query and the store need.
    pub fn new<P: Program>(m: &mut Machine<P>, query: &Query) -> Option<Labelling> {
        (query.objective.is_none() && !query.splitting_first && !query.is_open).then_some(())?;
        let flat = m.flatten(&query.vars)?;
        Some(Labelling {
            orders: orders(&m.store.terms, &flat, &query.order),
            words: flat.network.first_word(Node::new(flat.targets.len())),
            flat,
            by_size: query.smallest_domain_first.then(Default::default),
            choices: Vec::new(),
            started: false,
        })
    }

    /// The domains of the targets.
    #[inline]
    pub fn solution(&self) -> &[u64] {
        &self.flat.network.words()[..self.words]
    }

    #[inline]
    fn least(&self, node: usize) -> Option<usize> {
        let domain = self.flat.network.domain(Node::new(node));
        match self.orders.get(node) {
            Some(Some(order)) => order.iter().copied().find(|&bit| contains(domain, bit)),
            _ => members(domain).next(),
        }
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
            false => self.flat.network.propagate().map_err(|_| Halt::Failed),
        };
        loop {
            if outcome.is_ok() && adviser.is_due() {
                match self.consult(m, adviser) {
                    Ok(true) => break,
                    verdict => outcome = verdict.map(drop),
                }
            }
            let (node, value) = if outcome.is_ok() {
                let Some(node) = self.select(&mut first_open) else { break };
                let value = self.least(node).expect("no domain is empty");
                self.choices.push(Choice {
                    node,
                    value,
                    mark: self.flat.network.mark(),
                    first_open,
                });
                control.statistics.decisions += 1;
                (node, value)
            } else {
                let Some(choice) = self.choices.pop() else { return Ok(false) };
                self.rollback(choice.mark);
                first_open = choice.first_open;
                control.statistics.conflicts += 1;
                adviser.count_failure();
                (choice.node, choice.value)
            };
            control.step(&mut m.meter)?;
            outcome = self
                .flat
                .network
                .decide(Node::new(node), value, outcome.is_ok())
                .map_err(|_| Halt::Failed);
        }
        // One way to give the other variables values is enough.
        while self.choices.pop_if(|choice| choice.node >= self.flat.targets.len()).is_some() {}
        adviser.count_solution();
        Ok(true)
    }

    #[inline]
    fn rollback(&mut self, mark: NetworkMark) {
        if let Some((smallest, known)) = &mut self.by_size {
            smallest.follow_back(&self.flat.network, mark, known);
        }
        self.flat.network.rollback(mark);
    }

    #[inline]
    fn select(&mut self, first_open: &mut usize) -> Option<usize> {
        let sizes = self.flat.network.sizes();
        *first_open += sizes[*first_open..].iter().position(|&size| size > 1)?;
        let Some((smallest, known)) = &mut self.by_size else { return Some(*first_open) };
        smallest.follow(&self.flat.network, known);
        let size = |node: usize| Some(sizes[node].into()).filter(|&size| size > 1);
        smallest.find(self.flat.targets.len(), size).or(Some(*first_open))
    }

    /// Fails if the adviser finds the path dead, having dropped the choices below the decision to
    /// blame. Says whether it finds that the targets have the values of a solution.
    #[cold]
    fn consult<P: Program>(&mut self, m: &Machine<P>, adviser: &mut impl Adviser) -> Flow<bool> {
        let Flat { network, targets, universes, .. } = &self.flat;
        let restriction = |(at, &removal): (usize, &Removal)| {
            let (var, letters) =
                (*targets.get(removal.node.index())?, &universes[removal.node.index()].letters);
            let removed = m
                .store
                .terms
                .domains
                .values_of(&[], network.removed(removal).map(|bit| letters[bit]));
            let kept = self.choices.partition_point(|choice| choice.mark.removals as usize <= at);
            Some((kept, (var, removed.complement())))
        };
        let (kept, path): (Vec<usize>, Vec<Restriction>) =
            network.removals().iter().enumerate().filter_map(restriction).unzip();
        let kept = |length: usize| length.checked_sub(1).map_or(0, |last| kept[last]);
        let vars: Vec<_> = targets.iter().copied().map(Value::var).collect();
        match adviser.advise(m, &vars, &path, &|length| self.choices.len() - kept(length)) {
            Advice::Dead(length) => {
                self.choices.truncate(kept(length));
                Err(Halt::Failed)
            }
            advice => Ok(advice == Advice::Alive
                && network.sizes()[..targets.len()].iter().all(|&it| it == 1)),
        }
    }
}
