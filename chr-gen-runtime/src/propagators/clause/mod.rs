//! Disjunctions of atoms, with two watched literals.
//!
//! The first two literals of a clause are *watched*. The invariant, once propagation is done: if a
//! watched literal is false, the clause has a true one that became so no later than that level.
//! A rollback keeps that true, so clauses need no undoing, and those that a search learns outlive
//! its backjumps. A clause has at most one literal for each bound or mask.

mod reduce;

use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;

use crate::core::{Atom, Change, Claim, ClauseId, Domains, Event, Flow, Position, Reason, VarId};

/// How much a learned clause is worth keeping.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Quality {
    /// The number of decision levels among its literals: the literal block distance.
    pub glue: u32,
    /// The number of the last conflict that it took part in.
    pub used: u64,
}

#[derive(Clone, Copy)]
struct Header {
    first: u32,
    len: u32,
    /// `None` for a clause of the problem.
    quality: Option<Quality>,
}

#[derive(Clone, Copy)]
struct Watch {
    /// The watched literal. It is here so that most events need not look at the clause.
    literal: Atom,
    /// Another literal, whose truth also saves that look.
    blocker: Atom,
    clause: ClauseId,
    /// Where the clause's literals are, or zero if it has just these two.
    first: u32,
}

/// The literals `x = c` and `x != c` are in so many lists, by the remainder of `c`.
const BUCKETS: usize = 32;

/// The number of the list for a value.
#[inline(always)]
fn bucket(int: i64) -> usize {
    2 + int.rem_euclid(BUCKETS as i64) as usize
}

#[derive(Clone, Default)]
struct Lists {
    /// They are by the side whose bound can make the literal false. For a mask, they are
    /// the literals that do not allow its first value, and those that do.
    watches: [Vec<Watch>; 2],
    /// The buckets, if there has been a literal for one.
    values: Box<[Vec<Watch>]>,
    /// The first value of a mask, as a bit.
    pivot: u64,
}

impl Lists {
    #[inline(always)]
    fn list(&mut self, number: usize) -> &mut Vec<Watch> {
        number.checked_sub(2).map_or_else(|| &mut self.watches[number], |at| &mut self.values[at])
    }
}

#[derive(Clone, Default)]
pub(crate) struct Clauses {
    headers: Vec<Header>,
    /// Each clause's literals, followed by `Atom::TRUE`, which ends the look for a new watch.
    literals: Vec<Atom>,
    lists: Vec<Lists>,
    /// The events before this one have been heard.
    heard: usize,
}

impl Clauses {
    /// Adds a clause of two or more literals. The first two are not false, or else the second is
    /// the last to have become so and the caller makes the first true.
    pub fn add(
        &mut self,
        domains: &Domains,
        literals: &[Atom],
        quality: Option<Quality>,
    ) -> ClauseId {
        debug_assert!(literals.len() >= 2);
        if self.literals.is_empty() {
            self.literals.push(Atom::TRUE);
        }
        for var in (self.lists.len() as u32..domains.next_var().0).map(VarId) {
            let pivot = domains.letters(var).map_or(0, |(_, mask)| mask & mask.wrapping_neg());
            self.lists.push(Lists { pivot, ..Lists::default() });
        }
        let (clause, first) = (ClauseId(self.headers.len() as u32), self.literals.len() as u32);
        self.headers.push(Header { first, len: literals.len() as u32, quality });
        self.literals.extend_from_slice(literals);
        self.literals.push(Atom::TRUE);
        let first = if literals.len() == 2 { 0 } else { first };
        self.watch(Watch { literal: literals[0], blocker: literals[1], clause, first });
        self.watch(Watch { literal: literals[1], blocker: literals[0], clause, first });
        clause
    }

    pub fn literals(&self, clause: ClauseId) -> &[Atom] {
        let Header { first, len, .. } = self.headers[clause.0 as usize];
        &self.literals[first as usize..][..len as usize]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[Atom]> {
        (0..self.headers.len() as u32).map(|clause| self.literals(ClauseId(clause)))
    }

    pub fn quality(&mut self, clause: ClauseId) -> Option<&mut Quality> {
        self.headers[clause.0 as usize].quality.as_mut()
    }

    #[inline(always)]
    fn watch(&mut self, watch: Watch) {
        let lists = &mut self.lists[watch.literal.var().0 as usize];
        match watch.literal.claim() {
            Claim::Bound(side, _) => lists.watches[!side as usize].push(watch),
            Claim::Within(mask) => lists.watches[usize::from(mask & lists.pivot != 0)].push(watch),
            Claim::Equals(int) | Claim::Differs(int) => {
                if lists.values.is_empty() {
                    lists.values = vec![Vec::new(); BUCKETS].into();
                }
                lists.list(bucket(int)).push(watch);
            }
            Claim::Constant(_) => unreachable!("a clause has no constant"),
        }
    }

    /// Propagates all the events so far, and those that this brings about.
    #[inline(always)]
    pub fn propagate(&mut self, domains: &mut Domains) -> Flow {
        if self.is_idle(domains) { Ok(()) } else { self.hear(domains) }
    }

    #[inline]
    pub fn is_unused(&self) -> bool {
        self.lists.is_empty()
    }

    #[inline(always)]
    pub fn is_idle(&self, domains: &Domains) -> bool {
        self.lists.is_empty() || self.heard == domains.trail.events.len()
    }

    #[inline(never)]
    fn hear(&mut self, domains: &mut Domains) -> Flow {
        let start = Position(self.heard as u32);
        while let Some(&Event { var, change, .. }) = domains.trail.events.get(self.heard) {
            self.heard += 1;
            let Some(&Lists { pivot, ref values, .. }) = self.lists.get(var.0 as usize) else {
                continue;
            };
            let has_values = !values.is_empty();
            match change {
                // The last event on a bound stands for those before it.
                Change::Bound { side, new, .. } if domains.bound(var, side) != new => continue,
                Change::Bound { side, new, .. } => {
                    let (old, _) = domains.bound_before(var, side, start);
                    let is_hit = |_: &Domains, literal: Atom| literal.is_passed(old, new);
                    self.visit(domains, (var, side as usize), is_hit)?;
                    if has_values {
                        // The new bound is among them, since it may be the only value left.
                        self.visit_values(domains, var, (new..=old).map(|it| side.code(it)))?;
                    }
                }
                Change::Mask { old, new } => {
                    let is_hit = |_: &Domains, literal: Atom| literal.is_emptied(old, new);
                    let may_hit = [(old ^ new) & !pivot != 0, new & pivot == 0];
                    for side in (0..2).filter(|&side| may_hit[side]) {
                        self.visit(domains, (var, side), is_hit)?;
                    }
                }
                Change::Gap { first, last } if has_values => {
                    self.visit_values(domains, var, first..=last)?
                }
                Change::Gap { .. } | Change::Form { .. } => {}
            }
        }
        Ok(())
    }

    /// Goes through the lists for some values in a row.
    fn visit_values(
        &mut self,
        domains: &mut Domains,
        var: VarId,
        ints: impl Iterator<Item = i64>,
    ) -> Flow {
        for list in ints.take(BUCKETS).map(bucket) {
            if !self.lists[var.0 as usize].list(list).is_empty() {
                self.visit(domains, (var, list), Domains::refutes)?;
            }
        }
        Ok(())
    }

    /// Goes through a list, for the literals that an event has made false.
    #[inline(always)]
    fn visit(
        &mut self,
        domains: &mut Domains,
        (var, list): (VarId, usize),
        is_hit: impl Fn(&Domains, Atom) -> bool,
    ) -> Flow {
        let mut watches = core::mem::take(self.lists[var.0 as usize].list(list));
        let (mut at, mut outcome) = (0, Ok(()));
        while let Some(watch) = watches.get_mut(at) {
            at += 1;
            if !is_hit(domains, watch.literal) || domains.holds(watch.blocker) {
                continue;
            }
            if watch.first != 0 {
                let literals = &mut self.literals[watch.first as usize..];
                if literals[0] == watch.literal {
                    literals.swap(0, 1);
                }
                watch.blocker = literals[0];
                if domains.holds(watch.blocker) {
                    continue;
                }
                let open =
                    literals[2..].iter().position(|&it| !domains.refutes(it)).map(|it| it + 2);
                if let Some(open) = open.filter(|&open| literals[open] != Atom::TRUE) {
                    literals.swap(1, open);
                    let moved = Watch { literal: literals[1], ..*watch };
                    at -= 1;
                    watches.swap_remove(at);
                    self.watch(moved);
                    continue;
                }
            }
            let inferred = if domains.refutes(watch.blocker) { Atom::FALSE } else { watch.blocker };
            outcome = domains.enforce(inferred, Reason::Clause(watch.clause));
            if outcome.is_err() {
                break;
            }
        }
        let list = self.lists[var.0 as usize].list(list);
        let added = core::mem::replace(list, watches);
        if added.capacity() > 0 {
            list.extend(added);
        }
        outcome
    }

    /// The atoms that made a clause infer something: the negations of its false literals.
    #[inline]
    pub fn explain(&self, domains: &Domains, clause: ClauseId, out: &mut Vec<Atom>) {
        let (watched, rest) = self.literals(clause).split_at(2);
        let refuted = watched.iter().filter(|&&literal| domains.refutes(literal));
        refuted.for_each(|&literal| out.push(!literal));
        out.extend(rest.iter().map(|&literal| !literal));
    }

    /// Follows a rollback, or the emptying of the trail.
    #[inline]
    pub fn rewind(&mut self, domains: &Domains) {
        self.heard = self.heard.min(domains.trail.events.len());
    }
}
