//! Hall sets of any shape, from a maximum matching of variables to values (Régin, AAAI 1994).
//!
//! Let each variable point to those whose matched values it could take. The variables that one leads
//! to are a Hall set, unless one of them could take a value that is free. A variable with more values
//! than any Hall set could have is left out of the matching (Quimper and Walsh, CP 2005).

use alloc::vec::Vec;

use super::all_different::Key;
use super::{Item, bound_atom};
use crate::core::{Atom, Domains, Flow, Level, Position, Reason, Side, VarId, bits};
use crate::terms::Terms;

/// The most values, over all the variables, that are matched.
const MOST_EDGES: usize = 1 << 17;
const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Node {
    item: Item,
    var: VarId,
    /// Its part of [`Matching::edges`].
    first: usize,
    end: usize,
    value: u32,
    /// The last search that came by, and from which node.
    stamp: u32,
    parent: u32,
    /// Tarjan's numbers, and then the root of its strongly connected component.
    order: u32,
    low: u32,
    component: u32,
    /// Whether it leads to a free value.
    is_loose: bool,
    /// For the root of a component, why the values that it leads to are taken.
    reason: Option<Reason>,
}

#[derive(Clone, Default)]
pub(super) struct Matching {
    nodes: Vec<Node>,
    /// The variables that are left out.
    others: Vec<Item>,
    /// The values of each node, as indexes into `keys`.
    edges: Vec<u32>,
    /// Ascending.
    keys: Vec<Key>,
    /// The node that each value is matched to.
    owners: Vec<u32>,
    /// The nodes that the last search came by.
    visited: Vec<u32>,
    stamp: u32,
    sizes: Vec<usize>,
    listed: Vec<Key>,
}

impl Matching {
    /// Says whether the values were few enough.
    pub fn prune(&mut self, terms: &mut Terms, items: &[Item]) -> Flow<bool> {
        if !self.build(&terms.domains, items) {
            return Ok(false);
        }
        for node in 0..self.nodes.len() as u32 {
            if !self.augment(node) {
                let reason = self.confine_visited(&mut terms.domains);
                terms.domains.fail(Atom::FALSE, reason)?;
            }
        }
        self.find_components();
        for at in 0..self.nodes.len() {
            let Node { item, first, end, component, is_loose, value, .. } = self.nodes[at];
            for edge in first..end {
                let other = self.edges[edge] as usize;
                let owner = self.nodes.get(self.owners[other] as usize);
                if let Some(&owner) = owner.filter(|it| !it.is_loose && it.component != component) {
                    let reason = self.reason(&mut terms.domains, owner.component);
                    item.exclude(terms, self.keys[other], reason)?;
                }
            }
            if !is_loose && !self.others.is_empty() {
                let (key, reason) =
                    (self.keys[value as usize], self.reason(&mut terms.domains, component));
                self.others.iter().try_for_each(|other| other.exclude(terms, key, reason))?;
            }
        }
        Ok(true)
    }

    /// How many values the last matching had.
    pub fn size(&self) -> usize {
        self.edges.len()
    }

    fn build(&mut self, domains: &Domains, items: &[Item]) -> bool {
        let size = |item: &Item| {
            let size = domains.resolve(item.term).as_var().and_then(|var| domains.size(var));
            size.map_or(usize::MAX, |size| size.min(items.len() as u128 + 1) as usize)
        };
        self.sizes.clear();
        self.sizes.extend(items.iter().map(size));
        let mut sorted = self.sizes.clone();
        sorted.sort_unstable();
        // A Hall set of them all takes nothing away. If they have too few values, so has a part.
        sorted.pop();
        let count = sorted.iter().enumerate().rposition(|(at, &size)| size <= at + 1);
        let small = &sorted[..count.map_or(0, |last| last + 1)];
        if small.iter().sum::<usize>() > MOST_EDGES {
            return false;
        }
        self.nodes.clear();
        self.others.clear();
        self.listed.clear();
        for (&item, &size) in items.iter().zip(&self.sizes) {
            let Some(var) = domains.resolve(item.term).as_var().filter(|_| size <= small.len())
            else {
                self.others.push(item);
                continue;
            };
            let first = self.listed.len();
            if let Some((alphabet, mask)) = domains.letters(var) {
                self.listed.extend(
                    bits(mask).map(|bit| item.key(domains, alphabet.letters[bit as usize])),
                );
            } else {
                let (values, offset) = (domains.values(var), i128::from(item.offset));
                let ints = values.ints.iter().flat_map(|&(low, high)| low + offset..=high + offset);
                self.listed.extend(
                    ints.map(Key::Int).chain(values.others.iter().copied().map(Key::Other)),
                );
            }
            self.nodes.push(Node {
                item,
                var,
                first,
                end: self.listed.len(),
                value: NONE,
                stamp: 0,
                parent: NONE,
                order: NONE,
                low: NONE,
                component: NONE,
                is_loose: false,
                reason: None,
            });
        }
        self.number_values();
        true
    }

    fn number_values(&mut self) {
        self.keys.clear();
        self.edges.clear();
        let most = 4 * self.listed.len() as i128;
        match (self.listed.iter().min(), self.listed.iter().max()) {
            (Some(&Key::Int(low)), Some(&Key::Int(high))) if high - low < most => {
                self.keys.extend((low..=high).map(Key::Int));
                self.edges.extend(self.listed.iter().map(|key| match key {
                    Key::Int(int) => (int - low) as u32,
                    Key::Other(_) => unreachable!("these come after the integers"),
                }));
            }
            _ => {
                self.keys.extend(&self.listed);
                self.keys.sort_unstable();
                self.keys.dedup();
                let place = |key: &Key| self.keys.partition_point(|it| it < key) as u32;
                self.edges.extend(self.listed.iter().map(place));
            }
        }
        self.owners.clear();
        self.owners.resize(self.keys.len(), NONE);
        self.stamp = 0;
    }

    /// Goes breadth first through the nodes that one leads to, and gives the first with a free value.
    fn search(&mut self, start: u32) -> Option<(u32, u32)> {
        self.stamp += 1;
        self.visited.clear();
        self.visited.push(start);
        self.nodes[start as usize].stamp = self.stamp;
        let mut at = 0;
        while let Some(&from) = self.visited.get(at) {
            let Node { first, end, .. } = self.nodes[from as usize];
            for &value in &self.edges[first..end] {
                let owner = self.owners[value as usize];
                let Some(node) = self.nodes.get_mut(owner as usize) else {
                    return Some((from, value));
                };
                if node.stamp != self.stamp {
                    (node.stamp, node.parent) = (self.stamp, from);
                    self.visited.push(owner);
                }
            }
            at += 1;
        }
        None
    }

    /// Matches one more node, if the others can make room for it.
    fn augment(&mut self, start: u32) -> bool {
        let Some((mut node, mut value)) = self.search(start) else { return false };
        loop {
            self.owners[value as usize] = node;
            value = core::mem::replace(&mut self.nodes[node as usize].value, value);
            if node == start {
                return true;
            }
            node = self.nodes[node as usize].parent;
        }
    }

    /// Tarjan's algorithm. A component is complete only after all that it leads to.
    fn find_components(&mut self) {
        let (mut path, mut order) = (Vec::new(), 0);
        self.visited.clear();
        for root in 0..self.nodes.len() {
            path.extend((self.nodes[root].order == NONE).then_some((root, self.nodes[root].first)));
            while let Some((at, edge)) = path.last_mut() {
                let at = *at;
                if self.nodes[at].order == NONE {
                    (self.nodes[at].order, self.nodes[at].low) = (order, order);
                    order += 1;
                    self.visited.push(at as u32);
                }
                if *edge < self.nodes[at].end {
                    let owner = self.owners[self.edges[*edge] as usize] as usize;
                    let (is_loose, low) = match self.nodes.get(owner) {
                        Some(&Node { order: NONE, first, .. }) => {
                            path.push((owner, first));
                            continue;
                        }
                        Some(next) if next.component == NONE => (next.is_loose, next.low),
                        next => (next.is_none_or(|next| next.is_loose), NONE),
                    };
                    let node = &mut self.nodes[at];
                    (node.is_loose, node.low) = (node.is_loose | is_loose, node.low.min(low));
                    *edge += 1;
                    continue;
                }
                path.pop();
                let Node { order, low, is_loose, .. } = self.nodes[at];
                while order == low
                    && self.nodes[at].component == NONE
                    && let Some(member) = self.visited.pop()
                {
                    let member = &mut self.nodes[member as usize];
                    (member.component, member.is_loose) = (at as u32, is_loose);
                }
            }
        }
    }

    fn reason(&mut self, domains: &mut Domains, root: u32) -> Reason {
        if domains.trail.level == Level::ROOT {
            return Reason::Given;
        }
        let reason = self.nodes[root as usize].reason.unwrap_or_else(|| {
            self.search(root);
            self.confine_visited(domains)
        });
        *self.nodes[root as usize].reason.insert(reason)
    }

    /// That the nodes of the last search have only the values which are matched among them.
    fn confine_visited(&self, domains: &mut Domains) -> Reason {
        if domains.trail.level == Level::ROOT {
            return Reason::Given;
        }
        let is_taken = |key: Key| {
            let owner = self.keys.binary_search(&key).map_or(NONE, |at| self.owners[at]);
            self.nodes.get(owner as usize).is_some_and(|owner| owner.stamp == self.stamp)
        };
        let mut atoms = Vec::new();
        for &Node { item, var, .. } in self.visited.iter().map(|&at| &self.nodes[at as usize]) {
            if let Some((alphabet, mask)) = domains.letters(var) {
                let lost = bits(domains.mask_before(var, Position(0)).0 & !mask);
                let idle = lost
                    .filter(|&bit| !is_taken(item.key(domains, alphabet.letters[bit as usize])));
                atoms.push(Atom::within(var, !idle.map(|bit| 1 << bit).sum::<u64>()));
                continue;
            }
            let is_taken = |int: i128| is_taken(Key::Int(int + i128::from(item.offset)));
            let (mut low, mut high) = domains.bounds(var);
            while is_taken(low - 1) {
                low -= 1;
            }
            while is_taken(high + 1) {
                high += 1;
            }
            atoms.extend([
                bound_atom(domains, var, Side::Lower, low),
                bound_atom(domains, var, Side::Upper, high),
            ]);
            // Below the root, a gap is one value.
            let gaps = domains.gaps(var).filter(|gap| !is_taken(gap.0.into()));
            atoms.extend(gaps.map(|gap| Atom::differs(var, gap.0)));
        }
        domains.trail.because(atoms)
    }
}
