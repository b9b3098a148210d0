//! Looking back along the trail: what a domain was, and which events made an atom true.

use super::{Atom, Change, Claim, Domains, Form, Position, Side, VarId};

impl Domains {
    /// The last event on a bound of an integer variable.
    #[inline]
    pub fn latest(&self, var: VarId, side: Side) -> Position {
        let state = &self.states[var];
        state.latest[if let Form::Letters(_) = state.form { 0 } else { side as usize }]
    }

    /// A cell as it was before a position, and the event that made it so.
    #[inline]
    fn cell_before(&self, var: VarId, cell: usize, before: Position) -> (i64, Position) {
        let (mut value, mut at) = (self.states[var].cells[cell], self.states[var].latest[cell]);
        while at != Position::NONE && at >= before {
            let event = self.trail.event(at);
            at = event.previous;
            match event.change {
                Change::Bound { old, .. } => value = old,
                Change::Mask { old, .. } => value = old as i64,
                Change::Gap { .. } | Change::Form { .. } => unreachable!("these are in no chain"),
            }
        }
        (value, at)
    }

    /// A mask as it was before a position, and the event that made it so.
    #[inline]
    pub fn mask_before(&self, var: VarId, before: Position) -> (u64, Position) {
        let (mask, made) = self.cell_before(var, 0, before);
        (mask as u64, made)
    }

    /// A bound as it was before a position, and the last event on it by then.
    #[inline]
    pub fn bound_before(&self, var: VarId, side: Side, before: Position) -> (i64, Position) {
        let Some((alphabet, _)) = self.letters(var) else {
            return self.cell_before(var, side as usize, before);
        };
        let (mask, made) = self.mask_before(var, before);
        (alphabet.bound(mask, side), made)
    }

    /// The loosest bound on a side that implies an atom, which is a bound or has removed only
    /// values at that end of a mask.
    #[inline]
    pub fn bound_implying(&self, atom: Atom, side: Side) -> i64 {
        match (atom.claim(), self.letters(atom.var())) {
            (Claim::Within(mask), Some((alphabet, _))) => !alphabet.bound(!mask, !side) - 1,
            _ => atom.word,
        }
    }

    /// Visits the events that first made an atom true, each with the part of the atom that it
    /// brought about. What held when the trail began has no event.
    #[inline(always)]
    pub fn causes(&self, atom: Atom, visit: &mut impl FnMut(Position, Atom)) {
        debug_assert!(self.holds(atom), "{atom:?} does not hold");
        let var = atom.var();
        match atom.claim() {
            Claim::Within(within) => {
                let mut at = self.states[var].latest[0];
                while at != Position::NONE {
                    let event = self.trail.event(at);
                    if let Change::Mask { old, new } = event.change
                        && (old ^ new) & !within != 0
                    {
                        visit(at, Atom::within(var, !(old ^ new) | within));
                    }
                    at = event.previous;
                }
            }
            Claim::Bound(side, bound) => self.cause_of_bound(var, side, bound, visit),
            Claim::Equals(int) => {
                self.cause_of_bound(var, Side::Upper, int, visit);
                self.cause_of_bound(var, Side::Lower, !int, visit);
            }
            Claim::Differs(int) => match self.gaps_of(var).filter(|it| it.around(int).is_some()) {
                Some(gaps) => gaps.cause(int).into_iter().for_each(|made| visit(made, atom)),
                None => {
                    let side =
                        if self.bound(var, Side::Upper) < int { Side::Upper } else { Side::Lower };
                    self.cause_of_bound(var, side, side.code(int) - 1, visit);
                }
            },
            Claim::Constant(_) => {}
        }
    }

    #[inline(always)]
    fn cause_of_bound(
        &self,
        var: VarId,
        side: Side,
        bound: i64,
        visit: &mut impl FnMut(Position, Atom),
    ) {
        let mut at = self.states[var].latest[side as usize];
        while at != Position::NONE {
            let event = self.trail.event(at);
            if matches!(event.change, Change::Bound { old, .. } if old > bound) {
                return visit(at, Atom::bound(var, side, bound));
            }
            at = event.previous;
        }
    }
}
