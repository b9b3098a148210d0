//! What is known of each variable, and how to read it.

use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;

use super::atom::WITHIN;
use super::gaps::Gaps;
use super::signature::AlphabetId;
use super::trail::Trail;
use super::{
    Alphabet, Arena, Atom, Claim, INFINITY, Interner, Level, Position, Queue, Side, Value, Values,
    VarId, WideId, bits,
};

/// How a variable's domain is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Form {
    /// Any term.
    Any,
    /// The integers between two bounds, less some gaps.
    Integer {
        /// Whether a bound of `i64::MAX` on each side is meant. If not, that side is endless.
        capped: [bool; 2],
        /// Whether it may have gaps.
        sparse: bool,
    },
    /// The letters that a mask selects.
    Letters(AlphabetId),
    /// A set that has more than integers.
    Set,
    /// It stands for another term.
    Bound,
}

impl Form {
    pub const INTEGER: Form = Form::Integer { capped: [false; 2], sparse: false };
}

/// The part of a variable that propagation reads, in half a cache line.
#[derive(Clone, Copy)]
pub(super) struct State {
    /// The bound on each side; or, in the first, a mask or a binding.
    pub cells: [i64; 2],
    /// The last event that changed each cell.
    pub latest: [Position; 2],
    pub form: Form,
}

#[derive(Clone, Default)]
pub(super) struct Irregular {
    pub gaps: Gaps,
    pub set: Option<Arc<Values>>,
}

#[derive(Clone)]
pub(crate) struct Variable {
    pub(super) irregular: Option<Box<Irregular>>,
    /// How many variables and constraints have come to depend on it. The lighter of two aliased
    /// variables is bound, which keeps chains short and moves each dependant O(log n) times.
    pub(super) load: u32,
    /// Whether it may occur inside a compound term. If not, it needs no occurs check.
    pub nested: bool,
    /// Whether stored constraints may be watching it.
    pub observed: bool,
}

#[derive(Clone, Default)]
pub(crate) struct Domains {
    pub(super) states: Arena<VarId, State>,
    pub vars: Arena<VarId, Variable>,
    pub alphabets: Arena<AlphabetId, Alphabet>,
    pub(super) wides: Interner<WideId, i64>,
    pub trail: Trail,
    pub queue: Queue,
}

impl Domains {
    pub fn new_var(&mut self) -> VarId {
        self.vars.push(Variable { irregular: None, load: 1, nested: false, observed: false });
        self.states.push(State {
            cells: [i64::MAX; 2],
            latest: [Position::NONE; 2],
            form: Form::Any,
        })
    }

    /// The id that the next variable will get.
    #[inline]
    pub fn next_var(&self) -> VarId {
        self.states.next_id()
    }

    #[inline(always)]
    pub fn form(&self, var: VarId) -> Form {
        self.states[var].form
    }

    #[inline]
    pub fn load(&self, var: VarId) -> u32 {
        self.vars[var].load
    }

    #[inline]
    pub fn int(&mut self, int: i64) -> Value {
        Value::immediate(int).unwrap_or_else(|| self.wide(int))
    }

    #[cold]
    fn wide(&mut self, int: i64) -> Value {
        Value::wide(self.wides.ids.get(&int).copied().unwrap_or_else(|| self.wides.add(int)))
    }

    /// The integer that a resolved value is.
    #[inline(always)]
    pub fn as_int(&self, value: Value) -> Option<i64> {
        value.as_immediate().or_else(|| value.as_wide().map(|wide| self.wides.items[wide]))
    }

    pub fn add_alphabet(&mut self, letters: Arc<[Value]>) -> AlphabetId {
        let ints = letters.iter().map_while(|&letter| self.as_int(letter)).collect();
        self.alphabets.push(Alphabet { letters, ints })
    }

    /// Follows bindings to an unbound variable or to a term that is not a variable. A variable with
    /// one value left counts as bound to it.
    #[inline(always)]
    pub fn resolve(&self, mut value: Value) -> Value {
        while let Some(var) = value.as_var() {
            let State { cells: [first, second], form, .. } = self.states[var];
            match form {
                Form::Bound => value = Value(first),
                Form::Letters(alphabet) if (first as u64).is_power_of_two() => {
                    return self.alphabets[alphabet].letters[first.trailing_zeros() as usize];
                }
                Form::Integer { .. } if first == !second => {
                    return Value::immediate(first).unwrap_or_else(|| self.resolve_wide(var));
                }
                _ => break,
            }
        }
        value
    }

    #[cold]
    fn resolve_wide(&self, var: VarId) -> Value {
        match self.bounds(var) {
            (low, high) if low == high => Value::wide(self.wides.ids[&(low as i64)]),
            _ => Value::var(var),
        }
    }

    #[inline]
    pub fn is_unbound(&self, var: VarId) -> bool {
        self.resolve(Value::var(var)) == Value::var(var)
    }

    /// The variable that holds the domain of one that has been aliased, even if one value is left.
    pub fn representative(&self, mut var: VarId) -> VarId {
        while self.form(var) == Form::Bound
            && let Some(next) = Value(self.states[var].cells[0]).as_var()
        {
            var = next;
        }
        var
    }

    /// The mask of a variable that has one.
    #[inline(always)]
    pub fn mask(&self, var: VarId) -> u64 {
        debug_assert!(matches!(self.form(var), Form::Letters(_)));
        self.states[var].cells[0] as u64
    }

    /// The alphabet and the mask of a variable, if its domain is a word.
    #[inline]
    pub fn letters(&self, var: VarId) -> Option<(&Alphabet, u64)> {
        let Form::Letters(alphabet) = self.form(var) else { return None };
        Some((&self.alphabets[alphabet], self.mask(var)))
    }

    /// A bound of an integer variable, in the code of [`Side`]; `i64::MAX` if it is endless.
    #[inline(always)]
    pub fn bound(&self, var: VarId, side: Side) -> i64 {
        let state = &self.states[var];
        match state.form {
            Form::Letters(alphabet) => self.alphabets[alphabet].bound(state.cells[0] as u64, side),
            _ => state.cells[side as usize],
        }
    }

    /// The least or the greatest value of an integer variable, if it has one.
    #[inline(always)]
    pub fn end(&self, var: VarId, side: Side) -> Option<i64> {
        let bound = self.bound(var, side);
        let is_endless =
            || matches!(self.form(var), Form::Integer { capped, .. } if !capped[side as usize]);
        (bound != i64::MAX || !is_endless()).then_some(side.code(bound))
    }

    /// The least and the greatest value of an integer variable.
    #[inline]
    pub fn bounds(&self, var: VarId) -> (i128, i128) {
        debug_assert!(self.is_integer(var));
        (
            self.end(var, Side::Lower).map_or(-INFINITY, i128::from),
            self.end(var, Side::Upper).map_or(INFINITY, i128::from),
        )
    }

    /// The value of an integer variable that has only one.
    #[inline]
    pub fn fixed(&self, var: VarId) -> Option<i64> {
        self.end(var, Side::Lower).filter(|&low| self.end(var, Side::Upper) == Some(low))
    }

    /// Whether all the values of a variable that is not aliased are integers.
    #[inline]
    pub fn is_integer(&self, var: VarId) -> bool {
        match self.letters(var) {
            Some((alphabet, mask)) => (mask.ilog2() as usize) < alphabet.ints.len(),
            None => matches!(self.form(var), Form::Integer { .. }),
        }
    }

    pub(super) fn set(&self, var: VarId) -> &Values {
        let irregular = self.vars[var].irregular.as_ref();
        irregular.and_then(|it| it.set.as_deref()).expect("a variable of this form has a set")
    }

    #[inline(always)]
    pub(super) fn gaps_of(&self, var: VarId) -> Option<&Gaps> {
        let Form::Integer { sparse: true, .. } = self.form(var) else { return None };
        Some(&self.vars[var].irregular.as_ref()?.gaps)
    }

    /// The first and last values of the gap that an integer lies in.
    #[inline(always)]
    pub(super) fn gap_at(&self, var: VarId, int: i64) -> Option<(i64, i64)> {
        self.gaps_of(var)?.around(int)
    }

    /// The ranges missing between the bounds of a variable of the form `Integer`, ascending.
    pub fn gaps(&self, var: VarId) -> impl Iterator<Item = (i64, i64)> {
        let [high, low] = self.states[var].cells;
        self.gaps_of(var).into_iter().flat_map(move |gaps| gaps.within(!low, high))
    }

    /// The values of a variable that is not aliased.
    pub fn values(&self, var: VarId) -> Values {
        match self.form(var) {
            Form::Any | Form::Bound => Values::all(),
            Form::Set => self.set(var).clone(),
            Form::Letters(alphabet) => {
                let letters = &self.alphabets[alphabet].letters;
                self.values_of(&[], bits(self.mask(var)).map(|bit| letters[bit as usize]))
            }
            Form::Integer { .. } => {
                let (mut low, high) = self.bounds(var);
                let mut ints = Vec::new();
                for (first, last) in self.gaps(var) {
                    ints.extend((low < first.into()).then_some((low, i128::from(first) - 1)));
                    low = i128::from(last) + 1;
                }
                ints.push((low, high));
                Values { ints, others: Vec::new(), open: false }
            }
        }
    }

    /// A key that only equal domains share, for a mask or a range.
    pub fn plain_domain(&self, var: VarId) -> Option<(Form, [i64; 2])> {
        let State { cells, form, .. } = self.states[var];
        matches!(form, Form::Letters(_) | Form::Integer { sparse: false, .. })
            .then_some((form, cells))
    }

    /// A superset of a variable's values, in a time that does not grow past `most` of its parts.
    pub fn outline(&self, var: VarId, most: usize) -> Values {
        match self.form(var) {
            Form::Set => self.set(var).outline(most),
            Form::Integer { .. } if self.gaps(var).nth(most - 1).is_some() => {
                let (low, high) = self.bounds(var);
                Values::range(low, high)
            }
            _ => self.values(var),
        }
    }

    /// Each value of a variable that has finitely many.
    pub fn members(&mut self, var: VarId) -> Vec<Value> {
        let Values { ints, others, .. } = self.values(var);
        let ints = ints.into_iter().flat_map(|(low, high)| low as i64..=high as i64);
        ints.map(|int| self.int(int)).chain(others).collect()
    }

    /// The set of some inclusive ranges and some constants.
    pub fn values_of(
        &self,
        ranges: &[(i64, i64)],
        constants: impl IntoIterator<Item = Value>,
    ) -> Values {
        let (mut ranges, mut others) = (ranges.to_vec(), Vec::new());
        for constant in constants {
            match self.as_int(constant) {
                Some(int) => ranges.push((int, int)),
                None => others.push(constant),
            }
        }
        Values::new(ranges, others)
    }

    /// How many values a variable that is not aliased has, if finitely many.
    #[inline]
    pub fn size(&self, var: VarId) -> Option<u128> {
        match self.form(var) {
            Form::Any | Form::Bound => None,
            Form::Letters(_) => Some(self.mask(var).count_ones().into()),
            Form::Set => self.set(var).len(),
            Form::Integer { .. } => {
                let (low, high) = (self.end(var, Side::Lower)?, self.end(var, Side::Upper)?);
                let missing = self.gaps_of(var).map_or(0, |gaps| gaps.count(low, high));
                Some(u128::from(high.abs_diff(low)) + 1 - missing)
            }
        }
    }

    /// Whether a variable that is not aliased may take an integer.
    #[inline]
    pub fn admits_int(&self, var: VarId, int: i64) -> bool {
        match self.form(var) {
            Form::Any | Form::Bound => true,
            Form::Letters(alphabet) => {
                self.alphabets[alphabet].mask_of_int(int) & self.mask(var) != 0
            }
            Form::Set => self.set(var).has_int(int.into()),
            Form::Integer { .. } => {
                let [high, low] = self.states[var].cells;
                (!low..=high).contains(&int) && self.gap_at(var, int).is_none()
            }
        }
    }

    /// The same for any ground term. A compound one counts as a member only if it is the very word
    /// that sets hold.
    pub fn admits(&self, var: VarId, constant: Value) -> bool {
        match (self.as_int(constant), self.form(var)) {
            (Some(int), _) => self.admits_int(var, int),
            (None, Form::Any | Form::Bound) => true,
            (None, Form::Integer { .. }) => false,
            (None, Form::Set) => self.set(var).has_other(constant),
            (None, Form::Letters(alphabet)) => {
                self.alphabets[alphabet].mask_of(constant) & self.mask(var) != 0
            }
        }
    }

    /// Whether a set holds a constant.
    pub fn is_member(&self, constant: Value, set: &Values) -> bool {
        self.as_int(constant).map_or_else(|| set.has_other(constant), |int| set.has_int(int.into()))
    }

    /// The atom for a bound on an integer variable.
    #[inline]
    pub fn bound_atom(&self, var: VarId, side: Side, bound: i64) -> Atom {
        match self.letters(var) {
            Some((alphabet, _)) => Atom::within(var, alphabet.within(side, bound)),
            None => Atom::bound(var, side, bound),
        }
    }

    /// The atom for `var != int`.
    #[inline]
    pub fn differs_atom(&self, var: VarId, int: i64) -> Atom {
        let [high, low] = self.states[var].cells;
        match self.letters(var) {
            Some((alphabet, _)) => Atom::within(var, !alphabet.mask_of_int(int)),
            // A flag needs no atoms but its bounds.
            None if self.trail.level == Level::ROOT
                && self.size(var).is_some()
                && high.checked_sub(!low) == Some(1)
                && (int == high || int == !low) =>
            {
                let side = if int == high { Side::Upper } else { Side::Lower };
                Atom::bound(var, side, side.code(int) - 1)
            }
            None => Atom::differs(var, int),
        }
    }

    /// Whether every value left makes an atom true.
    #[inline(always)]
    pub fn holds(&self, atom: Atom) -> bool {
        let cell = |at: usize| self.states[atom.var()].cells[at];
        match atom.key & 7 {
            side @ (0 | 1) => cell(side as usize) <= atom.word,
            WITHIN => cell(0) & !atom.word == 0,
            _ => atom == Atom::TRUE || self.holds_rarely(atom),
        }
    }

    /// Whether every value left makes an atom false.
    #[inline(always)]
    pub fn refutes(&self, atom: Atom) -> bool {
        let cell = |at: usize| self.states[atom.var()].cells[at];
        match atom.key & 7 {
            side @ (0 | 1) => cell(side as usize ^ 1) < !atom.word,
            WITHIN => cell(0) & atom.word == 0,
            _ => atom != Atom::TRUE && self.holds_rarely(!atom),
        }
    }

    /// Whether a variable has the form `Integer`, and if so its bounds on one side and on the other.
    #[inline(always)]
    pub fn cells_from(&self, var: VarId, side: Side) -> (bool, [i64; 2]) {
        let State { cells, form, .. } = &self.states[var];
        (matches!(form, Form::Integer { .. }), [cells[side as usize], cells[!side as usize]])
    }

    #[inline(never)]
    fn holds_rarely(&self, atom: Atom) -> bool {
        match atom.claim() {
            Claim::Constant(truth) => truth,
            Claim::Equals(int) => self.states[atom.var()].cells == [int, !int],
            Claim::Differs(int) => !self.admits_int(atom.var(), int),
            Claim::Bound(..) | Claim::Within(_) => unreachable!("these are tested inline"),
        }
    }
}
