//! Keeping nodes and the terms that they stand for in step.
//!
//! Between revisions a node has every value that its term has, and the term only values of the node's
//! universe. So the two are the same if they are of one size.

use alloc::sync::Arc;
use alloc::vec::Vec;

use super::{Undo, Universe, Wide};
use crate::core::{Domains, Flow, Form, Id, Reason, Value, VarId, bits};
use crate::propagators::table::network::{Node, members};
use crate::terms::Terms;

#[derive(Clone)]
pub(super) struct Mirror {
    pub term: Value,
    pub universe: Arc<Universe>,
    /// Whether the term is a variable whose mask is the node's word.
    pub is_mask: bool,
}

impl Wide {
    pub(super) fn node_of(&self, var: VarId) -> Option<Node> {
        self.watches
            .of(var)
            .iter()
            .copied()
            .find(|&node| self.mirrors[node].term == Value::var(var))
    }

    /// The node of a resolved term. A new one has the letters of the term's mask, or else of a column.
    pub(super) fn node(
        &mut self,
        terms: &mut Terms,
        term: Value,
        column: &Arc<Universe>,
    ) -> Flow<Node> {
        if let Some(node) = term.as_var().and_then(|var| self.node_of(var)) {
            return Ok(node);
        }
        let letters =
            term.as_var().and_then(|var| terms.domains.letters(var)).map(|it| &it.0.letters);
        let (universe, is_mask) = match letters {
            Some(letters) => (self.universe(&terms.domains, letters), true),
            None => {
                (terms.restrict_to_shared(term, &column.values).map(|()| column.clone())?, false)
            }
        };
        let node = self.network.add_node(universe.full());
        self.mirrors.push(Mirror { term, universe, is_mask });
        self.log.push(Undo::Node);
        for var in terms.vars_of([term]) {
            self.watches.add(&mut terms.domains, var, node);
            self.log.push(Undo::Watch);
        }
        self.stale.push(node);
        Ok(node)
    }

    fn is_in_step(&self, domains: &Domains, var: VarId, node: Node) -> bool {
        domains.size(var) == Some(self.network.sizes()[node.index()].into())
    }

    /// Takes from a node what its term cannot be. `None` if nothing is left.
    pub(super) fn read(&mut self, terms: &Terms, node: Node) -> Option<()> {
        let Mirror { term, ref universe, is_mask } = self.mirrors[node];
        let (term, domains) = (terms.resolve(term), &terms.domains);
        match term.as_var() {
            Some(var) if self.is_in_step(domains, var, node) => Some(()),
            Some(var) if is_mask => self.network.remove(node, |_, _| !domains.mask(var)),
            None if terms.is_ground(term) => {
                let bit = universe.position(terms.find_constant(term)?)?;
                self.network.remove(node, |at, _| !(u64::from(at == bit / 64) << (bit % 64)))
            }
            var => self.network.remove(node, |at, word| {
                let is_lost = |letter: Value| match var {
                    Some(var) => !domains.admits(var, letter),
                    None => terms.unifier(&[(term, letter)]).is_none(),
                };
                bits(word)
                    .map(|bit| u64::from(is_lost(universe.letters[64 * at + bit as usize])) << bit)
                    .sum()
            }),
        }
    }

    /// Narrows the terms of the nodes that have lost values, from some removal on.
    pub(super) fn write_since(&self, terms: &mut Terms, first: usize) -> Flow {
        let mut nodes = Vec::from_iter(self.network.removals()[first..].iter().map(|it| it.node));
        // Narrowing a compound term narrows its variables, whose nodes must have been written by then.
        nodes
            .sort_unstable_by_key(|&node| (!terms.resolve(self.mirrors[node].term).is_var(), node));
        nodes.dedup();
        for node in nodes {
            let (Mirror { term, universe, is_mask }, domain) =
                (&self.mirrors[node], self.network.domain(node));
            match terms.resolve(*term).as_var() {
                Some(var) if *is_mask => terms.domains.keep(var, domain[0], Reason::Given)?,
                Some(var) if self.is_in_step(&terms.domains, var, node) => {}
                None if terms.is_ground(*term) => {}
                _ => {
                    let left = members(domain).map(|bit| universe.letters[bit]);
                    terms.restrict(*term, &terms.domains.values_of(&[], left))?;
                }
            }
        }
        Ok(())
    }

    /// The same in a model, value by value and for a reason.
    pub(super) fn write_removals(
        &self,
        domains: &mut Domains,
        first: usize,
        reason: Reason,
    ) -> Flow {
        for &removal in &self.network.removals()[first..] {
            let Mirror { term, universe, .. } = &self.mirrors[removal.node];
            let var = term.as_var().expect("a node that has lost a value and has another is open");
            if let Form::Letters(_) = domains.form(var) {
                domains.keep(var, !removal.values, reason)?;
                continue;
            }
            for bit in self.network.removed(removal) {
                let int =
                    domains.as_int(universe.letters[bit]).expect("a model has masks and integers");
                domains.remove(var, int, reason)?;
            }
        }
        Ok(())
    }
}
