//! Terms whose values, in order, spell a path through a layered graph.
//!
//! Each layer keeps the edges that still lie on some path at the front of its list, so undoing a
//! revision only restores their number. This is Pesant's propagator for regular languages (CP 2004),
//! and the explanation is that of Gange, Stuckey and Szymanek for decision diagrams (2011).

use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;

use super::{OwnCounts, exclude};
use crate::core::{Atom, Domains, Few, Flow, Form, GlobalId, Position, Reason, Side, Value};
use crate::propagators::Status;
use crate::terms::Terms;

/// An edge with its label. No two layers share a node, but for those between them.
#[derive(Clone, Copy)]
pub(crate) struct Arrow {
    pub from: u32,
    pub to: u32,
    pub value: Value,
}

#[derive(Clone, Copy)]
struct Edge {
    from: u32,
    to: u32,
    /// An index into [`Layer::labels`].
    label: u32,
}

#[derive(Clone)]
struct Layer {
    term: Value,
    /// Each value with its bit, if the term is a variable with a mask.
    labels: Box<[(Value, u64)]>,
    edges: Box<[Edge]>,
    /// Whether its term has changed, and later in a revision whether it has lost edges.
    is_due: bool,
}

#[derive(Clone)]
pub(crate) struct Graph {
    layers: Vec<Layer>,
    /// The first layer that is due, and the one after the last.
    due: (usize, usize),
    /// Whether a variable may be in two layers, so that a revision need not be a fixpoint.
    pub(super) may_repeat: bool,
    /// For each node, the last pass that came by it.
    stamps: Vec<u64>,
    stamp: u64,
    /// A flag for each label of the layer at hand.
    flags: Vec<bool>,
}

impl Layer {
    #[inline]
    fn admits(&self, terms: &Terms, (value, bit): (Value, u64)) -> bool {
        let domains = &terms.domains;
        if let Some(var) = self.term.as_var().filter(|_| bit != 0) {
            return domains.mask(domains.representative(var)) & bit != 0;
        }
        let term = domains.resolve(self.term);
        match term.as_var() {
            Some(var) => domains.admits(var, value),
            None => {
                term == value || term.is_compound() && terms.unifier(&[(term, value)]).is_some()
            }
        }
    }

    /// Moves the edges that are not wanted behind the others, and gives how many those are.
    #[inline(always)]
    fn retain(&mut self, mut size: usize, is_wanted: impl Fn(&Edge) -> bool) -> usize {
        for at in (0..size).rev() {
            if !is_wanted(&self.edges[at]) {
                size -= 1;
                self.edges.swap(at, size);
            }
        }
        size
    }
}

impl Graph {
    /// Every arrow lies on a path from the first layer to the last, and each term's values are
    /// among the labels of its layer.
    pub fn new(terms: &Terms, layers: Vec<(Value, Vec<Arrow>)>) -> Graph {
        let nodes = layers.iter().flat_map(|it| &it.1).map(|it| it.from.max(it.to) + 1).max();
        let layer = |(term, arrows): (Value, Vec<Arrow>)| {
            let mut values: Few<Value> = Few::new();
            for Arrow { value, .. } in &arrows {
                values.binary_search(value).err().inspect(|&at| values.insert(at, *value));
            }
            let edge = |&Arrow { from, to, value }: &Arrow| Edge {
                from,
                to,
                label: values.partition_point(|&it| it < value) as u32,
            };
            let letters = term.as_var().and_then(|var| terms.domains.letters(var));
            let label = |&value: &Value| (value, letters.map_or(0, |it| it.0.mask_of(value)));
            let (labels, edges) =
                (values.iter().map(label).collect(), arrows.iter().map(edge).collect());
            Layer { term, labels, edges, is_due: true }
        };
        let layers: Vec<Layer> = layers.into_iter().map(layer).collect();
        let open = layers.iter().filter(|it| !terms.is_ground(it.term)).count();
        Graph {
            may_repeat: terms.vars_of(layers.iter().map(|it| it.term)).len() < open,
            due: (0, layers.len()),
            layers,
            stamps: vec![0; nodes.unwrap_or(0) as usize],
            stamp: 0,
            flags: Vec::new(),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.layers.len()
    }

    pub(super) fn term(&self, at: usize) -> Value {
        self.layers[at].term
    }

    pub(super) fn sizes(&self) -> impl Iterator<Item = u32> {
        self.layers.iter().map(|layer| layer.edges.len() as u32)
    }

    pub(super) fn arrows(&self, sizes: &[u32]) -> Vec<(Value, Vec<Arrow>)> {
        let arrows = |(layer, &size): (&Layer, &u32)| {
            let arrow = |&Edge { from, to, label }: &Edge| Arrow {
                from,
                to,
                value: layer.labels[label as usize].0,
            };
            (layer.term, layer.edges[..size as usize].iter().map(arrow).collect())
        };
        self.layers.iter().zip(sizes).map(arrows).collect()
    }

    #[inline]
    pub(super) fn note_change(&mut self, at: usize) {
        self.layers[at].is_due = true;
        self.due = (self.due.0.min(at), self.due.1.max(at + 1));
    }

    /// Stamps one end of each edge that a layer has left.
    #[inline(always)]
    fn stamp(&mut self, at: usize, size: usize, end: impl Fn(&Edge) -> u32) {
        self.stamp += 1;
        for edge in &self.layers[at].edges[..size] {
            self.stamps[end(edge) as usize] = self.stamp;
        }
    }

    pub(super) fn revise(
        &mut self,
        terms: &mut Terms,
        sizes: &mut OwnCounts,
        id: GlobalId,
    ) -> Flow {
        let (first, end) = core::mem::replace(&mut self.due, (usize::MAX, 0));
        let (mut at, mut has_shrunk) = (first, false);
        while at < end || has_shrunk && at < self.layers.len() {
            let before = sizes.get(at);
            let mut size = before;
            if has_shrunk {
                self.stamp(at - 1, sizes.get(at - 1), |edge| edge.to);
                size =
                    self.layers[at].retain(size, |it| self.stamps[it.from as usize] == self.stamp);
            }
            let layer = &mut self.layers[at];
            if layer.is_due {
                self.flags.clear();
                self.flags.extend(layer.labels.iter().map(|&label| layer.admits(terms, label)));
                size = layer.retain(size, |edge| self.flags[edge.label as usize]);
            }
            if size == 0 {
                return terms.domains.fail(Atom::FALSE, Reason::Graph(id));
            }
            has_shrunk = size < before;
            layer.is_due = has_shrunk;
            if has_shrunk {
                sizes.set(at, size);
            }
            at += 1;
        }
        has_shrunk = false;
        for at in (0..at.min(self.layers.len())).rev() {
            if at < first && !has_shrunk {
                break;
            }
            let mut is_changed = core::mem::take(&mut self.layers[at].is_due);
            if has_shrunk {
                self.stamp(at + 1, sizes.get(at + 1), |edge| edge.from);
                let is_reached = |edge: &Edge| self.stamps[edge.to as usize] == self.stamp;
                let size = self.layers[at].retain(sizes.get(at), is_reached);
                if size < sizes.get(at) {
                    sizes.set(at, size);
                    is_changed = true;
                }
            }
            has_shrunk = is_changed;
            if is_changed && terms.resolve(self.layers[at].term).is_var() {
                self.prune(terms, at, sizes.get(at), Reason::Graph(id))?;
            }
        }
        Ok(())
    }

    /// Takes from a layer's variable the values that no edge is left for.
    fn prune(&mut self, terms: &mut Terms, at: usize, size: usize, reason: Reason) -> Flow {
        let layer = &self.layers[at];
        self.flags.clear();
        self.flags.resize(layer.labels.len(), false);
        layer.edges[..size].iter().for_each(|edge| self.flags[edge.label as usize] = true);
        let lost = layer.labels.iter().zip(&self.flags).filter(|it| !it.1).map(|it| *it.0);
        let var = terms.resolve(layer.term).as_var().expect("the term is open");
        if layer.labels[0].1 != 0 {
            return terms.domains.keep(var, !lost.map(|label| label.1).sum::<u64>(), reason);
        }
        for (value, _) in lost {
            let domains = &mut terms.domains;
            let int =
                domains.as_int(value).filter(|_| matches!(domains.form(var), Form::Integer { .. }));
            // Moving a bound leaves no gap to keep.
            let is_end = |&side: &Side| int.is_some() && domains.end(var, side) == int;
            match int.zip(Side::BOTH.into_iter().find(is_end)) {
                Some((int, side)) => {
                    domains.tighten_far(var, side, i128::from(side.code(int)) - 1, reason)?;
                }
                None => exclude(terms, layer.term, value, reason)?,
            }
        }
        Ok(())
    }

    /// Gives losses of values, all from before a position, that cut every path on which `atom` is
    /// false. A loss is named only where the path could have gone on to the end.
    pub(super) fn explain(&self, domains: &Domains, atom: Atom, at: Position, out: &mut Vec<Atom>) {
        let mut statuses = Vec::with_capacity(4 * self.layers.len());
        let mut ends = vec![false; self.stamps.len()];
        self.layers
            .last()
            .into_iter()
            .flat_map(|it| &it.edges)
            .for_each(|it| ends[it.to as usize] = true);
        for layer in self.layers.iter().rev() {
            let first = statuses.len();
            statuses.extend(layer.labels.iter().map(|&label| match layer.term.as_var() {
                Some(var) => Status::of(domains, var, label, atom, at),
                None => Status::Left,
            }));
            for edge in &layer.edges {
                let is_left = statuses[first + edge.label as usize] == Status::Left;
                ends[edge.from as usize] |= is_left & ends[edge.to as usize];
            }
        }
        let mut reached = vec![false; self.stamps.len()];
        self.layers[0].edges.iter().for_each(|edge| reached[edge.from as usize] = true);
        let mut end = statuses.len();
        for layer in &self.layers {
            let own = &mut statuses[end - layer.labels.len()..end];
            end -= own.len();
            if let Some(var) = layer.term.as_var().filter(|_| own.contains(&Status::Lost)) {
                let mut mask = 0;
                for edge in
                    layer.edges.iter().filter(|it| reached[it.from as usize] & ends[it.to as usize])
                {
                    let status = &mut own[edge.label as usize];
                    if *status == Status::Lost {
                        *status = Status::Cut;
                        let (value, bit) = layer.labels[edge.label as usize];
                        mask |= bit;
                        let int = domains.as_int(value).filter(|_| bit == 0);
                        out.extend(int.map(|int| Atom::differs(var, int)));
                    }
                }
                out.extend((mask != 0).then(|| Atom::within(var, !mask)));
            }
            for edge in &layer.edges {
                let is_open = own[edge.label as usize] != Status::Cut;
                reached[edge.to as usize] |= is_open & reached[edge.from as usize];
            }
        }
    }
}
