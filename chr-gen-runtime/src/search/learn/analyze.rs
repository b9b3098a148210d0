//! From a failure to a clause that rules out its cause.
//!
//! A *nogood* is a set of atoms that cannot all hold. It starts as the reason for the failure. Then
//! the atom that became true last is replaced by its own reason, until only one is left from the
//! newest level: the first unique implication point. The clause is the nogood's negation.

use alloc::vec::Vec;

use crate::core::{Atom, Claim, Level, Position, Reason};
use crate::propagators::Store;
use crate::search::branch::Brancher;

/// How far back minimising follows reasons.
const DEEPEST: u32 = 24;

/// What is known of an event while one conflict is analysed.
#[derive(Clone, Copy)]
struct Note {
    /// The part of it that the nogood holds or implies; `Atom::TRUE` for none.
    needed: Atom,
    /// Whether it has been found that the nogood does not imply it.
    is_essential: bool,
}

impl Note {
    const BLANK: Note = Note { needed: Atom::TRUE, is_essential: false };
}

#[derive(Default)]
pub(super) struct Analysis {
    /// The result: the literal to make true, then the one that became false last, then the rest.
    pub clause: Vec<Atom>,
    /// How many atoms all its explanations have had.
    pub explained: u64,
    /// By position. All are blank between conflicts.
    notes: Vec<Note>,
    noted: Vec<Position>,
    /// The atoms of the nogood, each with the event that it is a part of.
    nogood: Vec<(Atom, Position)>,
    /// For each level, the last conflict whose nogood had an atom there.
    levels: Vec<u64>,
    /// A stack of explanations.
    atoms: Vec<Atom>,
}

impl Analysis {
    /// Leaves a clause, and gives the level where it prunes and its glue. `None` if the failure
    /// follows from the root alone.
    pub fn run(
        &mut self,
        store: &mut Store,
        brancher: &mut Brancher,
        conflict: u64,
    ) -> Option<(Level, u32)> {
        let trail = &store.terms.domains.trail;
        let ((atom, reason), end) = (trail.conflict, trail.end());
        if trail.level == Level::ROOT {
            return None;
        }
        self.notes.resize(self.notes.len().max(trail.events.len()), Note::BLANK);
        self.levels.resize(self.levels.len().max(trail.level.0 as usize + 1), 0);
        self.atoms.push(!atom);
        self.explain(store, reason, atom, end, conflict);
        self.note_causes(store);
        let last = self.resolve(store, brancher, conflict)?;
        self.minimise(store, last, conflict);
        self.bump_reasons(store, brancher);
        self.noted.drain(..).for_each(|at| self.notes[at.0 as usize] = Note::BLANK);
        Some(self.write_clause(store, last, conflict))
    }

    fn explain(
        &mut self,
        store: &mut Store,
        reason: Reason,
        atom: Atom,
        at: Position,
        conflict: u64,
    ) {
        store.explain(reason, atom, at, &mut self.atoms);
        if let Reason::Clause(clause) = reason
            && let Some(quality) = store.clauses.quality(clause)
        {
            quality.used = conflict;
        }
    }

    /// Adds the atoms that have been explained to the nogood.
    #[inline]
    fn note_causes(&mut self, store: &Store) {
        self.explained += self.atoms.len() as u64;
        for atom in self.atoms.drain(..) {
            store.terms.domains.causes(atom, &mut |at, part| {
                let needed = &mut self.notes[at.0 as usize].needed;
                if *needed == Atom::TRUE {
                    self.noted.push(at);
                }
                *needed = needed.and(part).unwrap_or(part);
            });
        }
    }

    /// Replaces events of the newest level by their reasons, and gives the one that is left.
    fn resolve(
        &mut self,
        store: &mut Store,
        brancher: &mut Brancher,
        conflict: u64,
    ) -> Option<Position> {
        let mut last = *self.noted.iter().max()?;
        let level = store.terms.domains.trail.event(last).level;
        let (mut open, mut counted) = (0, 0);
        self.nogood.clear();
        loop {
            let domains = &store.terms.domains;
            for &at in &self.noted[counted..] {
                let event = domains.trail.event(at);
                brancher.bump(event.var);
                if event.level == level { open += 1 } else { self.nogood.push((Atom::TRUE, at)) }
            }
            counted = self.noted.len();
            while self.notes[last.0 as usize].needed == Atom::TRUE {
                last.0 -= 1;
            }
            if open == 1 {
                brancher.end_conflict(level);
                return Some(last);
            }
            let (reason, atom) =
                (domains.trail.event(last).reason, self.notes[last.0 as usize].needed);
            self.explain(store, reason, atom, last, conflict);
            self.note_causes(store);
            (open, last.0) = (open - 1, last.0 - 1);
        }
    }

    /// Drops the atoms that follow from the earlier ones.
    fn minimise(&mut self, store: &Store, last: Position, conflict: u64) {
        let mut nogood = core::mem::take(&mut self.nogood);
        for (atom, at) in &mut nogood {
            *atom = self.notes[at.0 as usize].needed;
            self.levels[store.terms.domains.trail.event(*at).level.0 as usize] = 2 * conflict;
        }
        nogood.retain(|&(atom, at)| !self.follows(store, atom, at, (2 * conflict, DEEPEST)));
        nogood.push((self.notes[last.0 as usize].needed, last));
        self.nogood = nogood;
    }

    /// A bound in the nogood cannot be decided on, so the credit goes to the selector behind it.
    fn bump_reasons(&self, store: &Store, brancher: &mut Brancher) {
        for &(_, at) in &self.nogood {
            if let Reason::Edge(edge) = store.terms.domains.trail.event(at).reason {
                let condition = store.differences.edges[edge].condition;
                (condition != Atom::TRUE).then(|| brancher.bump(condition.var()));
            }
        }
    }

    /// Whether the nogood implies the reason for a part of an event.
    fn follows(
        &mut self,
        store: &Store,
        atom: Atom,
        at: Position,
        (stamp, depth): (u64, u32),
    ) -> bool {
        let domains = &store.terms.domains;
        let reason = domains.trail.event(at).reason;
        if depth == 0 || !store.explains_cheaply(reason) {
            return false;
        }
        let first = self.atoms.len();
        store.explain(reason, atom, at, &mut self.atoms);
        let mut follows = true;
        while self.atoms.len() > first
            && follows
            && let Some(premise) = self.atoms.pop()
        {
            domains.causes(premise, &mut |at, part| {
                let Note { needed, is_essential } = self.notes[at.0 as usize];
                let both = needed.and(part).unwrap_or(part);
                if !follows || both == needed {
                    return;
                }
                follows = !is_essential
                    && self.levels[domains.trail.event(at).level.0 as usize] == stamp
                    && self.follows(store, part, at, (stamp, depth - 1));
                self.notes[at.0 as usize] =
                    Note { needed: if follows { both } else { needed }, is_essential: !follows };
                self.noted.push(at);
            });
        }
        self.atoms.truncate(first);
        follows
    }

    fn write_clause(&mut self, store: &Store, last: Position, conflict: u64) -> (Level, u32) {
        let nogood = &mut self.nogood;
        let is_mergeable = |atom: Atom| matches!(atom.claim(), Claim::Bound(..) | Claim::Within(_));
        debug_assert!(
            nogood
                .iter()
                .all(|&(atom, _)| is_mergeable(atom) || matches!(atom.claim(), Claim::Differs(_)))
        );
        nogood.sort_unstable();
        nogood.dedup_by(|later, kept| {
            kept.0.and(later.0).map(|both| *kept = (both, kept.1.max(later.1))).is_some()
        });
        nogood.sort_unstable_by_key(|&(_, at)| core::cmp::Reverse(at));
        debug_assert_eq!(nogood[0].1, last);
        self.clause.clear();
        self.clause.extend(nogood.iter().map(|&(atom, _)| !atom));
        let level = |&(_, at): &(Atom, Position)| store.terms.domains.trail.event(at).level;
        let stamp = 2 * conflict + 1;
        let is_new =
            |level: &Level| core::mem::replace(&mut self.levels[level.0 as usize], stamp) != stamp;
        let glue = nogood.iter().map(level).filter(is_new).count();
        (nogood.get(1).map_or(Level::ROOT, level), glue as u32)
    }
}
