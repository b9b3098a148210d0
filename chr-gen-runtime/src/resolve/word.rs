//! The cells of the resolver's heap.

use crate::core::{Symbol, Value};

/// A term: a tag below an integer, a symbol or an address. Integers and atoms are the store's words.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Word(pub(super) i64);

const TAG_BITS: u32 = 3;
const TAG: i64 = (1 << TAG_BITS) - 1;
const INT: i64 = 0;
const VAR: i64 = 1;
const NODE: i64 = 3;
/// What the collector leaves in the place of a variable or a header.
const MOVED: i64 = 4;
const HEADER: i64 = 5;

/// In a header: no unbound variable is below it.
const GROUND: i64 = 1 << 3;
/// In a header: it is ground, and has been exported before.
const EXPORTED: i64 = 1 << 4;
const ARITY_SHIFT: u32 = 5;

impl Word {
    pub(super) const NIL: Word = Word::atom(Symbol::NIL);

    #[inline(always)]
    pub const fn atom(symbol: Symbol) -> Word {
        Word(Value::atom(symbol).0)
    }

    /// The integer must fit 61 bits.
    #[inline(always)]
    pub const fn int(int: i64) -> Word {
        Word(int << TAG_BITS)
    }

    #[inline(always)]
    pub(super) fn checked_int(int: i128) -> Option<Word> {
        (-1 << 60..1 << 60).contains(&int).then_some(Word::int(int as i64))
    }

    /// The word of a resolved integer or atom, unless the integer is too wide.
    pub(super) fn of(value: Value) -> Option<Word> {
        (value.is_atom() || value.as_immediate().is_some()).then_some(Word(value.0))
    }

    pub(super) fn as_constant(self) -> Option<Value> {
        (!self.is_address()).then_some(Value(self.0))
    }

    #[inline(always)]
    const fn address(tag: i64, at: usize) -> Word {
        Word((at as i64) << TAG_BITS | tag)
    }

    #[inline(always)]
    fn address_if(self, tag: i64) -> Option<usize> {
        if self.0 & TAG == tag { Some((self.0 >> TAG_BITS) as usize) } else { None }
    }

    /// An unbound variable is a cell that holds its own word.
    #[inline(always)]
    pub(super) const fn var(at: usize) -> Word {
        Word::address(VAR, at)
    }

    /// A compound term is a header and then its arguments.
    #[inline(always)]
    pub(super) const fn node(at: usize) -> Word {
        Word::address(NODE, at)
    }

    pub(super) const fn moved(to: usize) -> Word {
        Word::address(MOVED, to)
    }

    #[inline(always)]
    pub(super) fn as_var(self) -> Option<usize> {
        self.address_if(VAR)
    }

    #[inline(always)]
    pub(super) fn as_node(self) -> Option<usize> {
        self.address_if(NODE)
    }

    pub(super) fn as_moved(self) -> Option<usize> {
        self.address_if(MOVED)
    }

    #[inline(always)]
    pub(super) fn as_int(self) -> Option<i64> {
        if self.is_int() { Some(self.0 >> TAG_BITS) } else { None }
    }

    #[inline(always)]
    pub fn is_int(self) -> bool {
        self.0 & TAG == INT
    }

    #[inline(always)]
    pub(super) fn is_var(self) -> bool {
        self.0 & TAG == VAR
    }

    /// Whether a term is a variable or compound.
    #[inline(always)]
    pub(super) fn is_address(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline(always)]
    pub(super) const fn header(name: u32, arity: usize) -> Word {
        Word((name as i64) << 32 | (arity as i64) << ARITY_SHIFT | HEADER)
    }

    pub(super) fn is_header(self) -> bool {
        self.0 & TAG == HEADER
    }

    #[inline(always)]
    pub(super) fn name(self) -> u32 {
        (self.0 >> 32) as u32
    }

    #[inline(always)]
    pub(super) fn arity(self) -> usize {
        (self.0 as u32 >> ARITY_SHIFT) as usize
    }

    /// A header without its marks.
    #[inline(always)]
    pub(super) fn functor(self) -> Word {
        Word(self.0 & !(GROUND | EXPORTED))
    }

    #[inline(always)]
    pub(super) fn is_ground(self) -> bool {
        self.0 & GROUND != 0
    }

    pub(super) fn is_exported(self) -> bool {
        self.0 & EXPORTED != 0
    }

    pub(super) fn grounded(self) -> Word {
        Word(self.0 | GROUND)
    }

    pub(super) fn exported(self) -> Word {
        Word(self.0 | EXPORTED)
    }

    pub(super) fn unexported(self) -> Word {
        Word(self.0 & !EXPORTED)
    }
}
