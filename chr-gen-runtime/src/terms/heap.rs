//! What a [`Value`] can point to: names and compound terms.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::num::NonZeroU32;

use hashbrown::HashMap;

use super::{CONS, NIL, Name, Terms};
use crate::core::signature::{Pattern, Signature};
use crate::core::{Arena, Few, Interner, NodeId, Symbol, Value, View, mix};

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub functor: Symbol,
    /// Where the arguments start in [`Heap::args`].
    first: u32,
    arity: u32,
    pub known: Known,
    /// A hash of the whole term, if it was ground when it was built.
    digest: Option<NonZeroU32>,
}

/// How much of a compound term is known to be free of variables.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Known {
    Nothing,
    /// The chain of last arguments ends in a constant.
    Spine,
    Ground,
}

#[derive(Clone, Default)]
pub(super) struct Heap {
    pub symbols: Interner<Symbol, Arc<str>>,
    pub nodes: Arena<NodeId, Node>,
    args: Vec<Value>,
    /// The one copy of each ground compound term that sets hold, by [`Terms::hash`].
    constants: HashMap<u64, Vec<Value>>,
    log: Vec<Undo>,
}

#[derive(Clone)]
enum Undo {
    Known(NodeId, Known),
    Constant(u64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Mark {
    pub node: NodeId,
    symbol: Symbol,
    log: u32,
}

impl Heap {
    #[inline]
    pub fn args(&self, node: NodeId) -> &[Value] {
        let Node { first, arity, .. } = self.nodes[node];
        &self.args[first as usize..][..arity as usize]
    }

    fn digest(&self, functor: Symbol, args: &[Value]) -> Option<NonZeroU32> {
        let add = |hash, arg: &Value| match arg.as_node() {
            Some(node) => Some(mix(hash, self.nodes[node].digest?.get().into())),
            None => (!arg.is_var()).then(|| mix(hash, arg.0 as u64)),
        };
        let hash = args.iter().try_fold(u64::from(functor.0), add)?;
        NonZeroU32::new(((hash >> 32) as u32).max(1))
    }

    /// Whether two resolved values are ground compound terms that can be told apart at a glance.
    #[inline]
    pub fn plainly_differ(&self, a: Value, b: Value) -> bool {
        let digest = |value: Value| self.nodes[value.as_node()?].digest;
        digest(a).zip(digest(b)).is_some_and(|(a, b)| a != b)
    }

    pub fn set_known(&mut self, node: NodeId, known: Known) {
        self.log.push(Undo::Known(node, core::mem::replace(&mut self.nodes[node].known, known)));
    }

    #[inline]
    pub fn mark(&self) -> Mark {
        let (node, symbol) = (self.nodes.next_id(), self.symbols.items.next_id());
        Mark { node, symbol, log: self.log.len() as u32 }
    }

    #[inline]
    pub fn rollback(&mut self, mark: Mark) {
        for undo in self.log.drain(mark.log as usize..).rev() {
            match undo {
                Undo::Known(node, known) => self.nodes[node].known = known,
                Undo::Constant(hash) => {
                    let copies = self.constants.entry(hash).or_default();
                    copies.pop();
                    if copies.is_empty() {
                        self.constants.remove(&hash);
                    }
                }
            }
        }
        if let Some(node) = self.nodes.get(mark.node) {
            self.args.truncate(node.first as usize);
            self.nodes.truncate(mark.node);
        }
        self.symbols.truncate(mark.symbol);
    }

    pub fn forget(&mut self) {
        self.log.clear();
    }
}

impl Signature {
    /// The name of a symbol that the spec mentions.
    pub(crate) fn static_name(&self, symbol: Symbol) -> Option<&'static str> {
        match symbol {
            Symbol::NIL => Some(NIL),
            Symbol::CONS => Some(CONS),
            Symbol(index) => self.symbols.get(index as usize - 2).copied(),
        }
    }
}

impl Terms {
    pub fn symbol(&mut self, name: &str) -> Symbol {
        self.find_symbol(name).unwrap_or_else(|| self.heap.symbols.add(name.into()))
    }

    pub fn find_symbol(&self, name: &str) -> Option<Symbol> {
        self.heap.symbols.ids.get(name).copied()
    }

    pub fn name(&self, symbol: Symbol) -> &Arc<str> {
        &self.heap.symbols.items[symbol]
    }

    /// The same, as a [`Term`](super::Term) holds it.
    pub(crate) fn name_of(&self, symbol: Symbol) -> Name {
        self.signature
            .static_name(symbol)
            .map_or_else(|| Name::Shared(self.name(symbol).clone()), Name::Static)
    }

    /// How many compound terms there are.
    pub(crate) fn node_count(&self) -> usize {
        self.heap.nodes.next_id().0 as usize
    }

    /// How many last arguments follow one another in a term, up to `most`, and whether a constant ends them.
    pub(crate) fn spine(&self, term: Value, most: usize) -> (usize, bool) {
        let last = |&it: &Value| Some(self.resolve(*self.heap.args(it.as_node()?).last()?));
        let parts =
            core::iter::successors(Some(self.resolve(term)), last).take(most.saturating_add(1));
        parts
            .enumerate()
            .last()
            .map_or((0, false), |(at, end)| (at, !end.is_var() && !end.is_compound()))
    }

    /// Builds a term from one or more arguments.
    pub fn compound(&mut self, functor: Symbol, args: &[Value]) -> Value {
        let first = self.heap.args.len() as u32;
        let (mut least, mut last) = (Known::Ground, Known::Ground);
        for &arg in args {
            let arg = self.resolve(arg);
            if let Some(var) = arg.as_var() {
                self.domains.vars[var].nested = true;
            }
            last = self.known(arg);
            least = least.min(last);
            self.heap.args.push(arg);
        }
        let known = least.max(last.min(Known::Spine));
        let digest = self.heap.digest(functor, &self.heap.args[first as usize..]);
        Value::node(self.heap.nodes.push(Node {
            functor,
            first,
            arity: args.len() as u32,
            known,
            digest,
        }))
    }

    #[inline]
    pub(super) fn known(&self, resolved: Value) -> Known {
        match resolved.as_node() {
            Some(node) => self.heap.nodes[node].known,
            None if resolved.is_var() => Known::Nothing,
            None => Known::Ground,
        }
    }

    #[inline]
    pub fn view(&self, value: Value) -> View<'_> {
        let value = self.resolve(value);
        if let Some(var) = value.as_var() {
            View::Var(var)
        } else if let Some(node) = value.as_node() {
            View::Compound(self.heap.nodes[node].functor, self.heap.args(node))
        } else if let Some(symbol) = value.as_atom() {
            View::Atom(symbol)
        } else {
            View::Int(self.domains.as_int(value).expect("no other tag is left"))
        }
    }

    /// The resolved arguments of a resolved value, if it has this functor and `N` of them.
    #[inline]
    pub fn args<const N: usize>(&self, value: Value, functor: Symbol) -> Option<[Value; N]> {
        let node = value.as_node().filter(|&node| self.heap.nodes[node].functor == functor)?;
        let args = <[Value; N]>::try_from(self.heap.args(node)).ok()?;
        Some(args.map(|arg| self.resolve(arg)))
    }

    /// Builds a pattern, making a variable for each of `bindings` that is still empty.
    pub fn build(&mut self, pattern: &Pattern, bindings: &mut [Option<Value>]) -> Value {
        match *pattern {
            Pattern::Var(index) => *bindings[index as usize].get_or_insert_with(|| self.var()),
            Pattern::Int(int) => self.domains.int(int),
            Pattern::Atom(symbol) => Value::atom(symbol),
            Pattern::Compound(functor, args) => {
                let args: Few<Value> = args.iter().map(|arg| self.build(arg, bindings)).collect();
                self.compound(functor, &args)
            }
        }
    }

    /// The word that stands for a ground, resolved term in every set, if any set has held it.
    pub fn find_constant(&self, ground: Value) -> Option<Value> {
        if !ground.is_compound() {
            return Some(ground);
        }
        let copies = self.heap.constants.get(&self.hash(ground))?;
        copies.iter().copied().find(|&constant| self.identical(constant, ground))
    }

    /// The word that stands for a ground term in every set.
    #[inline]
    pub fn constant(&mut self, ground: Value) -> Value {
        let ground = self.resolve(ground);
        self.find_constant(ground).unwrap_or_else(|| {
            let hash = self.hash(ground);
            self.heap.constants.entry(hash).or_default().push(ground);
            self.heap.log.push(Undo::Constant(hash));
            ground
        })
    }
}
