//! All the tables of a store, copied into one network for a search that needs nothing else.

use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;

use super::{Universe, Wide};
use crate::core::{Domains, Few, Id, Value, VarId};
use crate::propagators::table::Tables;
use crate::propagators::table::network::{Network, Node, members};
use crate::terms::Terms;

/// The most values of a variable in no table that is given a node.
const MOST_LOOSE: u128 = 1 << 12;

#[derive(Default)]
pub(crate) struct Flat {
    pub network: Network,
    /// The variables that were asked for, each once. They are the first nodes.
    pub targets: Vec<VarId>,
    pub universes: Vec<Arc<Universe>>,
    /// By variable.
    nodes: Vec<Option<Node>>,
}

impl Flat {
    pub fn node_of(&self, var: VarId) -> Option<Node> {
        self.nodes[var.index()]
    }

    /// The first value that a node has left.
    fn value(&self, node: Node) -> Value {
        let bit = members(self.network.domain(node)).next().expect("no domain is empty");
        self.universes[node.index()].letters[bit]
    }

    /// What a term that was asked for is in a solution.
    pub fn value_of(&self, terms: &Terms, term: Value) -> Value {
        let node = terms.resolve(term).as_var().and_then(|var| self.node_of(var));
        node.map_or(term, |node| self.value(node))
    }

    fn add(&mut self, universe: Arc<Universe>, domain: impl IntoIterator<Item = u64>) -> Node {
        self.universes.push(universe);
        self.network.add_node(domain)
    }

    fn copy(&mut self, wide: &Wide, node: Node) -> Node {
        self.add(wide.mirrors[node].universe.clone(), wide.network.domain(node).iter().copied())
    }

    fn node(&mut self, wide: &mut Wide, domains: &mut Domains, var: VarId) -> Option<Node> {
        if self.nodes[var.index()].is_none() {
            self.nodes[var.index()] = Some(match (wide.node_of(var), domains.letters(var)) {
                (Some(node), _) => self.copy(wide, node),
                (None, Some((alphabet, mask))) => {
                    self.add(wide.universe(domains, &alphabet.letters), [mask])
                }
                (None, None) => {
                    domains.size(var).filter(|&size| size <= MOST_LOOSE)?;
                    let letters = domains.members(var).into();
                    let universe = wide.universe(domains, &letters);
                    self.add(universe.clone(), universe.full())
                }
            });
        }
        self.nodes[var.index()]
    }
}

impl Tables {
    /// `None` unless each term is ground or a variable with few values. The store has only tables and is
    /// settled, and the caller holds a mark.
    pub fn flatten(&mut self, terms: &mut Terms, wanted: &[Value]) -> Option<Flat> {
        let mut flat =
            Flat { nodes: vec![None; terms.domains.next_var().index()], ..Flat::default() };
        for &term in wanted {
            match terms.resolve(term).as_var() {
                Some(var) if flat.node_of(var).is_none() => {
                    flat.node(&mut self.wide, &mut terms.domains, var)?;
                    flat.targets.push(var);
                }
                var => (var.is_some() || terms.is_ground(term)).then_some(())?,
            }
        }
        let (mut views, mut args) = (Vec::new(), Vec::new());
        for id in Vec::from_iter(self.instances.iter().map(|it| it.0)) {
            let (first, mut are_masks) = (args.len(), true);
            for at in 0..self.args_of(id).len() {
                let var = self.args_of(id)[at];
                are_masks &=
                    self.wide.node_of(var).is_none_or(|node| self.wide.mirrors[node].is_mask);
                args.push(flat.node(&mut self.wide, &mut terms.domains, var)?);
            }
            let (variant, nodes) = (self.instances[id].variant, &args[first..]);
            let known = self.variants[variant].view.clone().filter(|_| are_masks);
            views.push(known.unwrap_or_else(|| {
                let relation = self.relation(&terms.domains, self.variants[variant].shape.table);
                let universes =
                    Few::from_iter(nodes.iter().map(|node| &flat.universes[node.index()]));
                let view = self.wide.view(&relation, nodes, &universes);
                if are_masks { self.variants[variant].view.insert(view).clone() } else { view }
            }));
        }
        let wide = &self.wide;
        for (_, instance) in wide.iter() {
            let copy = |node: Node| match wide.mirrors[node].term.as_var() {
                Some(var) => flat.node_of(var).unwrap_or_else(|| {
                    let copy = flat.copy(wide, node);
                    *flat.nodes[var.index()].insert(copy)
                }),
                None => flat.copy(wide, node),
            };
            args.extend(wide.network.args(instance.constraint).map(copy));
            views.push(wide.network.view(instance.constraint).clone());
        }
        flat.network.add_all(views, &args);
        Some(flat)
    }
}
