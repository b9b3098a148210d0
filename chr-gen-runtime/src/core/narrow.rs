//! Narrowing domains. Each change goes on the trail with its reason, and no domain is ever empty.

use alloc::sync::Arc;

use super::signature::AlphabetId;
use super::{
    Atom, Change, Claim, Domains, Error, Flow, Form, Halt, Reason, Side, Task, Value, Values,
    VarId, bits, require,
};

impl Domains {
    /// Makes an atom true.
    #[inline]
    pub fn enforce(&mut self, atom: Atom, reason: Reason) -> Flow {
        let var = atom.var();
        match atom.claim() {
            Claim::Within(mask) => self.keep(var, mask, reason),
            Claim::Bound(side, bound) => self.tighten(var, side, bound, reason),
            Claim::Differs(int) => self.remove(var, int, reason),
            Claim::Equals(int) if self.admits_int(var, int) => self.fix(var, int, reason),
            Claim::Constant(true) => Ok(()),
            Claim::Equals(_) | Claim::Constant(false) => self.fail(atom, reason),
        }
    }

    /// Fails, because `reason` implies an atom that is false.
    #[cold]
    pub fn fail(&mut self, atom: Atom, reason: Reason) -> Flow {
        self.trail.conflict = (atom, reason);
        Err(Halt::Failed)
    }

    /// Narrows a mask.
    #[inline(always)]
    pub fn keep(&mut self, var: VarId, within: u64, reason: Reason) -> Flow {
        let old = self.mask(var);
        let new = old & within;
        if new == 0 {
            return self.fail(Atom::within(var, !old), reason);
        }
        if new != old {
            self.set_cell(var, 0, new as i64, Change::Mask { old, new }, reason);
        }
        Ok(())
    }

    /// Lowers a bound of an integer variable, given in the code of [`Side`].
    #[inline(always)]
    pub fn tighten(&mut self, var: VarId, side: Side, new: i64, reason: Reason) -> Flow {
        let state = &self.states[var];
        match state.form {
            Form::Integer { sparse, .. } => {
                let (old, opposite) = (state.cells[side as usize], state.cells[!side as usize]);
                if new >= old {
                    return Ok(());
                }
                if opposite < !new {
                    return self.fail(Atom::bound(var, side, new), reason);
                }
                self.set_cell(var, side as usize, new, Change::Bound { side, old, new }, reason);
                if opposite == !new {
                    self.int(side.code(new));
                }
                if sparse { self.leave_gap(var, side) } else { Ok(()) }
            }
            Form::Letters(alphabet) => {
                self.keep(var, self.alphabets[alphabet].within(side, new), reason)
            }
            // The constraint is posted again on what the variable stands for.
            Form::Bound => Ok(()),
            Form::Any | Form::Set => unreachable!("only integers have bounds"),
        }
    }

    /// Moves a bound that has landed in a gap to the value past it.
    fn leave_gap(&mut self, var: VarId, side: Side) -> Flow {
        while let Some(end) = self.end(var, side)
            && let Some((first, last)) = self.gap_at(var, end)
        {
            let (old, past) = (side.code(end), side.code(first).min(side.code(last)));
            let new = past.checked_sub(1).ok_or(Error::Overflow)?;
            debug_assert!(self.bound(var, !side) >= !new, "the other bound is a value");
            self.set_cell(var, side as usize, new, Change::Bound { side, old, new }, Reason::Gap);
            if self.bound(var, !side) == !new {
                self.int(side.code(new));
            }
        }
        Ok(())
    }

    /// The same as [`Self::tighten`], for a bound that may not fit an `i64`. One that every `i64`
    /// meets is dropped, and one that none does is an overflow if the variable could meet it.
    #[inline]
    pub fn tighten_far(&mut self, var: VarId, side: Side, new: i128, reason: Reason) -> Flow {
        match i64::try_from(new) {
            Ok(i64::MAX) => self.cap(var, side),
            Ok(new) => self.tighten(var, side, new, reason),
            Err(_) if new > 0 || self.form(var) == Form::Bound => Ok(()),
            Err(_) if self.end(var, !side).is_none() => Err(Error::Overflow.into()),
            Err(_) => self.fail(Atom::FALSE, reason),
        }
    }

    #[cold]
    fn cap(&mut self, var: VarId, side: Side) -> Flow {
        if let Form::Integer { mut capped, sparse } = self.form(var)
            && self.end(var, side).is_none()
        {
            capped[side as usize] = true;
            self.reform(var, Form::Integer { capped, sparse }, self.states[var].cells, true);
            self.int(side.code(i64::MAX));
            self.leave_gap(var, side)?;
        }
        Ok(())
    }

    /// Keeps an integer variable between two values, either of which may be infinite.
    #[inline]
    pub fn clamp(&mut self, var: VarId, low: i128, high: i128, reason: Reason) -> Flow {
        self.tighten_far(var, Side::Lower, !low, reason)?;
        self.tighten_far(var, Side::Upper, high, reason)
    }

    #[inline]
    pub fn fix(&mut self, var: VarId, int: i64, reason: Reason) -> Flow {
        self.clamp(var, int.into(), int.into(), reason)
    }

    /// Takes one value from an integer variable.
    #[inline]
    pub fn remove(&mut self, var: VarId, int: i64, reason: Reason) -> Flow {
        match self.letters(var) {
            Some((alphabet, _)) => self.keep(var, !alphabet.mask_of_int(int), reason),
            None if self.form(var) == Form::Bound || !self.admits_int(var, int) => Ok(()),
            None if self.fixed(var).is_some() => self.fail(Atom::differs(var, int), reason),
            None => {
                self.open_gap(var, int, int, reason);
                Side::BOTH.into_iter().try_for_each(|side| self.leave_gap(var, side))
            }
        }
    }

    /// Takes a range from a variable of the form `Integer`, whose bounds lie outside it.
    fn remove_between(&mut self, var: VarId, mut first: i64, last: i64, reason: Reason) {
        loop {
            let end = if let Some((_, end)) = self.gap_at(var, first) {
                end
            } else {
                let next = self.gaps_of(var).and_then(|gaps| gaps.within(first, last).next());
                let end = next.map_or(last, |(next, _)| next - 1);
                self.open_gap(var, first, end, reason);
                end
            };
            if end >= last {
                return;
            }
            first = end + 1;
        }
    }

    fn open_gap(&mut self, var: VarId, first: i64, last: i64, reason: Reason) {
        if let Form::Integer { sparse, .. } = &mut self.states[var].form {
            *sparse = true;
        }
        let made = self.record(var, Change::Gap { first, last }, reason);
        let [high, low] = self.states[var].cells;
        self.vars[var].irregular.get_or_insert_default().gaps.open(
            (first, last),
            (!low, high),
            made,
        );
    }

    /// Narrows a variable that is not aliased to a set.
    pub fn narrow(&mut self, var: VarId, set: &Values) -> Flow {
        let before = match self.form(var) {
            Form::Letters(alphabet) => {
                let letters = &self.alphabets[alphabet].letters;
                let kept =
                    bits(self.mask(var)).filter(|&bit| self.is_member(letters[bit as usize], set));
                return self.keep(var, kept.map(|bit| 1 << bit).sum(), Reason::Given);
            }
            Form::Integer { .. } => return self.narrow_integer(var, &set.ints, Reason::Given),
            Form::Any | Form::Set | Form::Bound => self.values(var),
        };
        let after = before.intersection(set);
        require(!after.is_empty())?;
        if after.only_ints() {
            self.make_integer(var);
            return self.narrow_integer(var, &after.ints, Reason::Given);
        }
        if let (Some(1), &[only]) = (after.len(), &after.others[..]) {
            self.bind(var, only);
        } else if after != before {
            self.replace_set(var, Arc::new(after));
        }
        Ok(())
    }

    /// Narrows a variable of the form `Any` or `Set` to several values that are not all integers.
    pub fn replace_set(&mut self, var: VarId, set: Arc<Values>) {
        let old = self.vars[var].irregular.get_or_insert_default().set.replace(set);
        self.trail.sets.extend(old);
        self.reform(var, Form::Set, self.states[var].cells, true);
    }

    /// Narrows a variable of the form `Integer` to some ranges, which ascend.
    pub fn narrow_integer(&mut self, var: VarId, ranges: &[(i128, i128)], reason: Reason) -> Flow {
        loop {
            let (low, high) = self.bounds(var);
            let ranges = &ranges[ranges.partition_point(|range| range.1 < low)..];
            let ranges = &ranges[..ranges.partition_point(|range| range.0 <= high)];
            let (Some(first), Some(last)) = (ranges.first(), ranges.last()) else {
                return self.fail(Atom::FALSE, reason);
            };
            self.clamp(var, first.0, last.1, reason)?;
            // A bound that has passed a gap of the variable may be in one of the ranges.
            if self.bounds(var) == (low, high) {
                for pair in ranges.windows(2) {
                    let inside = |int: i128| int.clamp(i64::MIN.into(), i64::MAX.into()) as i64;
                    self.remove_between(var, inside(pair[0].1 + 1), inside(pair[1].0 - 1), reason);
                }
                return Ok(());
            }
        }
    }

    /// Gives a variable that may be any integer the form `Integer`, forgetting its other values.
    pub fn make_integer(&mut self, var: VarId) {
        self.reform(var, Form::INTEGER, [i64::MAX; 2], true);
    }

    /// Narrows a variable to the letters that `within` selects, and makes its domain a word.
    pub fn make_letters(&mut self, var: VarId, alphabet: AlphabetId, within: u64) -> Flow {
        if let Form::Letters(own) = self.form(var) {
            // The alphabets of a spec's masks are disjoint.
            require(own == alphabet)?;
            return self.keep(var, within, Reason::Given);
        }
        let letters = self.alphabets[alphabet].letters.iter().zip(0..);
        let admitted =
            letters.filter(|&(&letter, bit)| within >> bit & 1 == 1 && self.admits(var, letter));
        let mask: u64 = admitted.map(|(_, bit)| 1 << bit).sum();
        require(mask != 0)?;
        let narrows = self.size(var) != Some(mask.count_ones().into());
        self.reform(var, Form::Letters(alphabet), [mask as i64, 0], narrows);
        Ok(())
    }

    /// Binds a variable to a term that its domain admits. One of the form `Integer` or `Letters`
    /// is bound only to another of that form, so propagators can go on reading it.
    #[inline]
    pub fn bind(&mut self, var: VarId, term: Value) {
        self.reform(var, Form::Bound, [term.0, 0], true);
    }

    /// Binds the lighter of two variables with equal domains to the other, and gives that other.
    #[inline]
    pub fn merge(&mut self, a: VarId, b: VarId) -> VarId {
        let (from, to) = if (self.load(a), b) < (self.load(b), a) { (a, b) } else { (b, a) };
        self.add_load(to, self.load(from));
        self.vars[to].nested |= self.vars[from].nested;
        self.bind(from, Value::var(to));
        to
    }

    /// Wakes what depends on a variable, now that more is known of how it relates to others.
    #[inline]
    pub fn relate(&mut self, var: VarId) {
        if self.load(var) > 1 {
            self.queue.push(Task::Related(var));
        }
    }

    /// Adds one to a load that [`Self::add_load`] has added to since the newest mark.
    #[inline]
    pub fn add_load_again(&mut self, var: VarId) {
        self.vars[var].load = self.load(var).saturating_add(1);
    }

    /// Notes that something depends on a variable, which makes its events worth recording.
    #[inline]
    pub fn add_load(&mut self, var: VarId, more: u32) {
        let load = &mut self.vars[var].load;
        if var < self.trail.floor.var {
            self.trail.loads.push((var, *load));
        }
        *load = load.saturating_add(more);
    }
}
