//! `x = y + c` and `x != y + c`, value by value.
//!
//! The two variables are integers, or have masks over one alphabet and no offset. Between two
//! variables that have bounds rather than masks, an equation leaves the bounds to a pair of edges.

use alloc::vec::Vec;
use core::hash::{Hash, Hasher};

use hashbrown::HashSet;

use crate::core::signature::Relation;
use crate::core::{
    Arena, Atom, Change, Domains, Event, Flow, Form, Level, PairId, Position, Reason, Side, Task,
    VarId, Watches, bits, mix,
};

/// If the condition holds, `x` and `y + offset` are in the relation, which is `Eq` or `Ne`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Pair {
    pub x: VarId,
    pub y: VarId,
    /// It is never `i64::MIN`, so that it can be negated.
    pub offset: i64,
    pub relation: Relation,
    pub condition: Atom,
}

impl Hash for Pair {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let ends = u64::from(self.x.0) << 32 | u64::from(self.y.0);
        state.write_u64(mix(mix(ends, self.offset as u64), self.condition.var().0.into()));
    }
}

impl Pair {
    pub fn new(x: VarId, relation: Relation, y: VarId, offset: i64) -> Pair {
        debug_assert!(x != y && offset != i64::MIN && relation != Relation::Le);
        let pair = Pair { x, y, offset, relation, condition: Atom::TRUE };
        if x < y { pair } else { pair.mirrored() }
    }

    fn mirrored(self) -> Pair {
        Pair { x: self.y, y: self.x, offset: -self.offset, ..self }
    }

    /// Whether two unbound variables can be the ends of a pair with no offset.
    pub fn fits(domains: &Domains, x: VarId, y: VarId) -> bool {
        share_letters(domains, x, y) || (domains.is_integer(x) && domains.is_integer(y))
    }

    /// The value of `x` that goes with one of `y`.
    fn image(&self, of_y: i64) -> Option<i64> {
        of_y.checked_add(self.offset)
    }
}

#[inline(always)]
fn share_letters(domains: &Domains, x: VarId, y: VarId) -> bool {
    matches!(domains.form(x), Form::Letters(_)) && domains.form(x) == domains.form(y)
}

/// The widest gap that an equation copies below the root, where each value needs its own reason.
const WIDEST_GAP: i128 = 64;

/// `other != this + offset`, on the list of this variable.
#[derive(Clone, Copy)]
struct Apart {
    other: VarId,
    offset: i64,
}

#[derive(Clone, Default)]
pub(crate) struct Pairs {
    all: Arena<PairId, Pair>,
    known: HashSet<Pair>,
    /// The disequalities with no condition. They need no queue, and only a fixed variable's list.
    apart: Watches<Apart>,
    others: Watches<PairId>,
    disequalities: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Mark {
    pair: PairId,
    apart: u32,
    others: u32,
}

impl Pairs {
    /// Posts a pair, and says whether it is new. Its condition is on neither variable.
    pub fn add(&mut self, domains: &mut Domains, pair: Pair) -> bool {
        if !self.known.insert(pair) {
            return false;
        }
        let id = self.all.push(pair);
        self.disequalities += usize::from(pair.relation == Relation::Ne);
        if (pair.relation, pair.condition) == (Relation::Ne, Atom::TRUE) {
            self.apart.add(domains, pair.y, Apart { other: pair.x, offset: pair.offset });
            self.apart.add(domains, pair.x, Apart { other: pair.y, offset: -pair.offset });
            if domains.is_unbound(pair.x) && domains.is_unbound(pair.y) {
                return true;
            }
        } else {
            let switch = (pair.condition != Atom::TRUE).then(|| pair.condition.var());
            for var in [pair.x, pair.y].into_iter().chain(switch) {
                self.others.add(domains, var, id);
            }
        }
        domains.queue.push(Task::Pair(id));
        true
    }

    pub fn contains(&self, pair: Pair) -> bool {
        self.known.contains(&pair)
    }

    pub fn has_disequality(&self) -> bool {
        self.disequalities > 0
    }

    pub fn iter(&self) -> impl Iterator<Item = Pair> {
        self.all.iter().copied()
    }

    /// Those on two unbound variables. The rest are solved, or have been posted anew.
    pub fn open(&self, domains: &Domains) -> impl Iterator<Item = Pair> {
        self.iter().filter(|it| domains.is_unbound(it.x) && domains.is_unbound(it.y))
    }

    /// All that have been posted on a variable, each with that variable as `y`.
    pub fn on(&self, y: VarId) -> impl Iterator<Item = Pair> {
        let (relation, condition) = (Relation::Ne, Atom::TRUE);
        let apart = self.apart.of(y).iter();
        let apart = apart.map(move |&Apart { other: x, offset }| Pair {
            x,
            y,
            offset,
            relation,
            condition,
        });
        let others = self.others.of(y).iter().map(|&id| self.all[id]);
        apart.chain(others.map(move |pair| if pair.y == y { pair } else { pair.mirrored() }))
    }

    #[inline]
    pub fn is_unused(&self) -> bool {
        self.all.next_id().0 == 0
    }

    #[inline(always)]
    pub fn hear(&self, domains: &mut Domains, event: &Event, at: Position) -> Flow {
        let var = event.var;
        for &id in self.others.of(var) {
            domains.queue.push(Task::Pair(id));
        }
        let apart = self.apart.of(var);
        if apart.is_empty() || domains.is_unbound(var) {
            return Ok(());
        }
        // Of the events that fixed the variable, the last is enough.
        let is_later = |side| (at.0 + 1..Position::NONE.0).contains(&domains.latest(var, side).0);
        match event.change {
            Change::Gap { .. } => Ok(()),
            _ if Side::BOTH.into_iter().any(is_later) => Ok(()),
            _ => keep_apart(domains, var, apart, Atom::TRUE),
        }
    }

    pub fn revise(&self, domains: &mut Domains, id: PairId) -> Flow {
        let pair @ Pair { x, y, condition, .. } = self.all[id];
        let is_aliased = domains.form(x) == Form::Bound || domains.form(y) == Form::Bound;
        if is_aliased || domains.refutes(condition) {
            return Ok(());
        }
        if !domains.holds(condition) {
            return check(domains, pair);
        }
        for pair @ Pair { x: other, y, offset, .. } in [pair, pair.mirrored()] {
            match pair.relation {
                Relation::Eq => share(domains, pair)?,
                _ if domains.is_unbound(y) => {}
                _ => keep_apart(domains, y, &[Apart { other, offset }], condition)?,
            }
        }
        Ok(())
    }

    #[inline]
    pub fn mark(&self) -> Mark {
        Mark { pair: self.all.next_id(), apart: self.apart.mark(), others: self.others.mark() }
    }

    #[inline]
    pub fn rollback(&mut self, mark: Mark) {
        if mark.pair < self.all.next_id() {
            for id in (mark.pair.0..self.all.next_id().0).map(PairId) {
                self.known.remove(&self.all[id]);
                self.disequalities -= usize::from(self.all[id].relation == Relation::Ne);
            }
            self.all.truncate(mark.pair);
            self.apart.rollback(mark.apart);
            self.others.rollback(mark.others);
        }
    }

    pub fn forget(&mut self) {
        self.apart.forget();
        self.others.forget();
    }
}

/// The atom that a fixed variable has its value.
fn assignment(domains: &Domains, var: VarId) -> Atom {
    match domains.letters(var) {
        Some((_, mask)) => Atom::within(var, mask),
        None => !Atom::differs(var, domains.bound(var, Side::Upper)),
    }
}

/// Takes the value of a fixed variable from those that differ from it.
fn keep_apart(domains: &mut Domains, var: VarId, apart: &[Apart], condition: Atom) -> Flow {
    let reason = domains.trail.because([assignment(domains, var), condition]);
    for &Apart { other, offset } in apart {
        if offset == 0 && share_letters(domains, var, other) {
            domains.keep(other, !domains.mask(var), reason)?;
        } else if domains.form(other) != Form::Bound
            && let Some(int) = domains.bound(var, Side::Upper).checked_add(offset)
        {
            domains.remove(other, int, reason)?;
        }
    }
    Ok(())
}

/// The integers that are left to a variable with a mask.
fn ints(domains: &Domains, var: VarId) -> Option<impl Iterator<Item = i64> + use<>> {
    let (alphabet, mask) = domains.letters(var)?;
    let ints = alphabet.ints.clone();
    Some(bits(mask).map(move |bit| ints[bit as usize]))
}

/// Narrows `x` to the values that go with those of `y`.
fn share(domains: &mut Domains, pair: Pair) -> Flow {
    let Pair { x, y, offset, condition, .. } = pair;
    if offset == 0 && share_letters(domains, x, y) {
        let lost = domains.mask(x) & !domains.mask(y);
        if lost == 0 {
            return Ok(());
        }
        let reason = domains.trail.because([Atom::within(y, !lost), condition]);
        return domains.keep(x, !lost, reason);
    }
    let remove = |domains: &mut Domains, int: i64| {
        let of_y = pair.mirrored().image(int);
        if !domains.admits_int(x, int) || of_y.is_some_and(|it| domains.admits_int(y, it)) {
            return Ok(());
        }
        let lost = of_y.map_or(Atom::TRUE, |it| domains.differs_atom(y, it));
        let reason = domains.trail.because([lost, condition]);
        domains.remove(x, int, reason)
    };
    if let Some(mut ints) = ints(domains, x) {
        return ints.try_for_each(|int| remove(domains, int));
    }
    if domains.letters(y).is_none() && domains.gaps(y).next().is_none() {
        return Ok(());
    }
    let ranges = domains.values(y).shifted(offset).ints;
    if domains.trail.level == Level::ROOT {
        return domains.narrow_integer(x, &ranges, Reason::Given);
    }
    for side in Side::BOTH.into_iter().filter(|_| domains.letters(y).is_some()).collect::<Vec<_>>()
    {
        let bound = domains.bound(y, side);
        let reason = domains.trail.because([domains.bound_atom(y, side, bound), condition]);
        let by = if side == Side::Upper { offset } else { -offset };
        domains.tighten_far(x, side, i128::from(bound) + i128::from(by), reason)?;
    }
    let gaps = ranges.windows(2).map(|pair| pair[0].1 + 1..pair[1].0);
    let narrow = gaps.filter(|gap| gap.end - gap.start <= WIDEST_GAP).flatten();
    narrow.filter_map(|int| i64::try_from(int).ok()).try_for_each(|int| remove(domains, int))
}

/// Makes the condition false if the pair cannot hold.
fn check(domains: &mut Domains, pair: Pair) -> Flow {
    let Pair { x, y, offset, relation, condition } = pair;
    let alike = offset == 0 && share_letters(domains, x, y);
    let mut atoms = Vec::new();
    if relation == Relation::Ne {
        let is_equal = match alike {
            true => domains.mask(x) == domains.mask(y) && !domains.is_unbound(x),
            false => domains
                .fixed(x)
                .is_some_and(|it| domains.fixed(y).and_then(|y| pair.image(y)) == Some(it)),
        };
        if !is_equal {
            return Ok(());
        }
        atoms.extend([assignment(domains, x), assignment(domains, y)]);
    } else if alike {
        if domains.mask(x) & domains.mask(y) != 0 {
            return Ok(());
        }
        atoms.extend([Atom::within(x, domains.mask(x)), Atom::within(y, !domains.mask(x))]);
    } else {
        let pair @ Pair { x, y, .. } =
            if domains.letters(y).is_some() { pair } else { pair.mirrored() };
        let Some(ints) = ints(domains, y) else { return Ok(()) };
        for int in ints.filter_map(|int| pair.image(int)) {
            if domains.admits_int(x, int) {
                return Ok(());
            }
            atoms.push(domains.differs_atom(x, int));
        }
        atoms.push(Atom::within(y, domains.mask(y)));
    }
    let reason = domains.trail.because(atoms);
    domains.enforce(!condition, reason)
}
