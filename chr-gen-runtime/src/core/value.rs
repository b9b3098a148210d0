//! Terms as machine words.

use super::id;

id! {
    /// The name of an atom or a functor.
    pub Symbol
}
id! {
    /// A logical variable.
    pub VarId
}
id! {
    /// A compound term on the heap.
    pub(crate) NodeId
}
id! {
    /// An integer too wide for a [`Value`].
    pub(crate) WideId
}

impl Symbol {
    pub const NIL: Symbol = Symbol(0);
    pub const CONS: Symbol = Symbol(1);
}

/// A term: a three-bit tag below a payload. Equal integers and equal atoms are equal words.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Value(pub(crate) i64);

const TAG_BITS: u32 = 3;
const TAG: i64 = (1 << TAG_BITS) - 1;
const INT: i64 = 0;
const VAR: i64 = 1;
const ATOM: i64 = 2;
const NODE: i64 = 3;
const WIDE: i64 = 4;

impl Value {
    pub(crate) const NIL: Value = Value::atom(Symbol::NIL);

    #[inline(always)]
    const fn tagged(tag: i64, id: u32) -> Value {
        Value((id as i64) << TAG_BITS | tag)
    }

    #[inline(always)]
    fn id(self, tag: i64) -> Option<u32> {
        if self.0 & TAG == tag { Some((self.0 >> TAG_BITS) as u32) } else { None }
    }

    #[inline(always)]
    pub const fn atom(symbol: Symbol) -> Value {
        Value::tagged(ATOM, symbol.0)
    }

    /// An integer that needs no heap.
    #[inline(always)]
    pub const fn small(int: i32) -> Value {
        Value((int as i64) << TAG_BITS)
    }

    #[inline(always)]
    pub(crate) fn immediate(int: i64) -> Option<Value> {
        let word = int << TAG_BITS;
        (word >> TAG_BITS == int).then_some(Value(word))
    }

    #[inline(always)]
    pub fn var(var: VarId) -> Value {
        Value::tagged(VAR, var.0)
    }

    #[inline(always)]
    pub(crate) fn node(node: NodeId) -> Value {
        Value::tagged(NODE, node.0)
    }

    pub(crate) fn wide(wide: WideId) -> Value {
        Value::tagged(WIDE, wide.0)
    }

    #[inline(always)]
    pub(crate) fn as_immediate(self) -> Option<i64> {
        if self.0 & TAG == INT { Some(self.0 >> TAG_BITS) } else { None }
    }

    #[inline(always)]
    pub(crate) fn as_var(self) -> Option<VarId> {
        self.id(VAR).map(VarId)
    }

    #[inline(always)]
    pub(crate) fn as_atom(self) -> Option<Symbol> {
        self.id(ATOM).map(Symbol)
    }

    #[inline(always)]
    pub(crate) fn as_node(self) -> Option<NodeId> {
        self.id(NODE).map(NodeId)
    }

    #[inline(always)]
    pub(crate) fn as_wide(self) -> Option<WideId> {
        self.id(WIDE).map(WideId)
    }

    #[inline(always)]
    pub fn is_var(self) -> bool {
        self.0 & TAG == VAR
    }

    #[inline(always)]
    pub fn is_int(self) -> bool {
        matches!(self.0 & TAG, INT | WIDE)
    }

    #[inline(always)]
    pub fn is_atom(self) -> bool {
        self.0 & TAG == ATOM
    }

    #[inline(always)]
    pub fn is_compound(self) -> bool {
        self.0 & TAG == NODE
    }
}

/// The top of a term.
#[derive(Clone, Copy, Debug)]
pub enum View<'a> {
    Var(VarId),
    Int(i64),
    Atom(Symbol),
    Compound(Symbol, &'a [Value]),
}
