//! The record of changes to domains, and the marks that a rollback returns to.

use alloc::sync::Arc;
use alloc::vec::Vec;

use super::{
    Atom, ClauseId, Domains, EdgeId, Form, GlobalId, InstanceId, Side, SumId, Values, VarId,
    WideId, WideTableId, id,
};

id! {
    /// The place of an event on the trail.
    pub(crate) Position
}
id! {
    /// How many decisions of a learning search are in force.
    pub(crate) Level
}

impl Position {
    /// For what was so before the trail began.
    pub const NONE: Position = Position(u32::MAX);
}

impl Level {
    pub const ROOT: Level = Level(0);
}

/// Why a domain changed. A constraint that is named here works out its explanation when asked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reason {
    /// It was posted or decided.
    Given,
    /// A bound had landed in a gap.
    Gap,
    /// These atoms held. It is an index into [`Trail::listed`], whose entries end in `Atom::TRUE`.
    Listed(u32),
    Clause(ClauseId),
    Edge(EdgeId),
    Sum(SumId),
    Table(InstanceId),
    Wide(WideTableId),
    Graph(GlobalId),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Change {
    Bound {
        side: Side,
        old: i64,
        new: i64,
    },
    Mask {
        old: u64,
        new: u64,
    },
    /// The values from this one on, as many as the gap says.
    Gap {
        first: i64,
        last: i64,
    },
    /// The variable was bound, or its domain is kept in another way. The rest is as it was.
    Form {
        binds: bool,
        /// Whether it has fewer values for that, or may have.
        narrows: bool,
        form: Form,
        cells: [i64; 2],
    },
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Event {
    pub var: VarId,
    pub change: Change,
    pub reason: Reason,
    /// The event before it on the same bound or mask.
    pub previous: Position,
    pub level: Level,
}

/// Where the newest mark stands. What was made since needs no undoing: a rollback discards it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Floor {
    pub var: VarId,
    pub clock: u64,
}

impl Floor {
    const NONE: Floor = Floor { var: VarId(0), clock: 0 };
}

#[derive(Clone)]
pub(crate) struct Trail {
    pub events: Vec<Event>,
    /// The events before this one have been passed on to the propagators.
    pub heard: usize,
    pub level: Level,
    /// The last failure: an atom that is false, and the reason that implies it.
    pub conflict: (Atom, Reason),
    pub(super) listed: Vec<Atom>,
    /// The sets that narrower ones have replaced.
    pub(super) sets: Vec<Arc<Values>>,
    pub(super) loads: Vec<(VarId, u32)>,
    pub floor: Floor,
    /// Numbers marks and constraints. It never runs back, so no number is used twice.
    pub clock: u64,
}

impl Default for Trail {
    fn default() -> Trail {
        let (events, listed, sets, loads) = Default::default();
        let (level, conflict, floor) = (Level::ROOT, (Atom::FALSE, Reason::Given), Floor::NONE);
        Trail { events, heard: 0, level, conflict, listed, sets, loads, floor, clock: 0 }
    }
}

impl Trail {
    #[inline]
    pub fn tick(&mut self) -> u64 {
        self.clock += 1;
        self.clock
    }

    /// The position that the next event will get.
    #[inline(always)]
    pub fn end(&self) -> Position {
        Position(self.events.len() as u32)
    }

    #[inline(always)]
    pub fn event(&self, position: Position) -> &Event {
        &self.events[position.0 as usize]
    }

    /// The next event to pass on to the propagators.
    #[inline(always)]
    pub fn hear(&mut self) -> Option<(Event, Position)> {
        let event = *self.events.get(self.heard)?;
        self.heard += 1;
        Some((event, Position(self.heard as u32 - 1)))
    }

    /// A reason made of some atoms that hold. At the root nobody will ask, so none are kept.
    #[inline]
    pub fn because(&mut self, atoms: impl IntoIterator<Item = Atom>) -> Reason {
        if self.level == Level::ROOT {
            return Reason::Given;
        }
        let first = self.listed.len() as u32;
        self.listed.extend(atoms.into_iter().filter(|&atom| atom != Atom::TRUE));
        self.listed.push(Atom::TRUE);
        Reason::Listed(first)
    }

    pub fn listed(&self, first: u32) -> impl Iterator<Item = Atom> {
        self.listed[first as usize..].iter().copied().take_while(|&atom| atom != Atom::TRUE)
    }
}

/// A state of the domains, taken when nothing is left to propagate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Mark {
    pub floor: Floor,
    below: Floor,
    pub position: Position,
    heard: u32,
    listed: u32,
    loads: u32,
    wide: WideId,
}

impl Mark {
    /// Whether no other mark was in force when this one was taken.
    pub fn is_outermost(&self) -> bool {
        self.below == Floor::NONE
    }
}

impl Domains {
    #[inline(always)]
    pub(super) fn record(&mut self, var: VarId, change: Change, reason: Reason) -> Position {
        let (position, level) = (self.trail.end(), self.trail.level);
        self.trail.events.push(Event { var, change, reason, previous: Position::NONE, level });
        position
    }

    #[inline(always)]
    pub(super) fn set_cell(
        &mut self,
        var: VarId,
        cell: usize,
        new: i64,
        change: Change,
        reason: Reason,
    ) {
        let state = &mut self.states[var];
        state.cells[cell] = new;
        let previous = core::mem::replace(&mut state.latest[cell], self.trail.end());
        self.trail.events.push(Event { var, change, reason, previous, level: self.trail.level });
    }

    #[inline]
    pub(super) fn reform(&mut self, var: VarId, form: Form, cells: [i64; 2], narrows: bool) {
        let state = &mut self.states[var];
        let change = Change::Form {
            binds: form == Form::Bound,
            narrows,
            form: state.form,
            cells: state.cells,
        };
        let was_set = state.form == Form::Set;
        (state.form, state.cells) = (form, cells);
        if was_set && form != Form::Set {
            self.trail.sets.extend(self.vars[var].irregular.take().and_then(|it| it.set));
        }
        // Most variables that rules make are bound at once, with nobody to tell and nothing to undo.
        if var < self.trail.floor.var || self.vars[var].load > 1 || was_set {
            self.record(var, change, Reason::Given);
        }
    }

    #[inline]
    pub fn mark(&mut self) -> Mark {
        let floor = Floor { var: self.next_var(), clock: self.trail.tick() };
        Mark {
            floor,
            below: core::mem::replace(&mut self.trail.floor, floor),
            position: self.trail.end(),
            heard: self.trail.heard as u32,
            listed: self.trail.listed.len() as u32,
            loads: self.trail.loads.len() as u32,
            wide: self.wides.items.next_id(),
        }
    }

    /// Returns to a mark, which stays in force.
    #[inline]
    pub fn rollback(&mut self, mark: Mark) {
        self.queue.clear();
        while self.trail.end() > mark.position
            && let Some(event) = self.trail.events.pop()
        {
            self.undo(event);
        }
        let Trail { heard, listed, loads, floor, .. } = &mut self.trail;
        (*heard, *floor) = (mark.heard as usize, mark.floor);
        listed.truncate(mark.listed as usize);
        loads.drain(mark.loads as usize..).rev().for_each(|(var, load)| self.vars[var].load = load);
        self.wides.truncate(mark.wide);
        self.states.truncate(mark.floor.var);
        self.vars.truncate(mark.floor.var);
    }

    #[inline(always)]
    fn undo(&mut self, Event { var, change, previous, .. }: Event) {
        let state = &mut self.states[var];
        match change {
            Change::Bound { side, old, .. } => {
                (state.cells[side as usize], state.latest[side as usize]) = (old, previous);
            }
            Change::Mask { old, .. } => (state.cells[0], state.latest[0]) = (old as i64, previous),
            Change::Gap { first, .. } => {
                self.vars[var].irregular.iter_mut().for_each(|it| it.gaps.close(first));
            }
            Change::Form { form, cells, .. } => {
                let was = core::mem::replace(&mut state.form, form);
                state.cells = cells;
                if form == Form::Set {
                    self.vars[var].irregular.get_or_insert_default().set = self.trail.sets.pop();
                } else if was == Form::Set {
                    self.vars[var].irregular = None;
                }
            }
        }
    }

    /// Gives up a mark and all later ones, keeping the changes made since.
    #[inline]
    pub fn release(&mut self, mark: Mark) {
        self.trail.floor = mark.below;
    }

    /// Empties the trail, all of which has been heard, now that no mark is left.
    pub fn forget(&mut self) {
        for Event { var, change, .. } in self.trail.events.drain(..) {
            self.states[var].latest = [Position::NONE; 2];
            if let Change::Gap { first, .. } = change {
                self.vars[var].irregular.iter_mut().for_each(|it| it.gaps.forget(first));
            }
        }
        self.trail.heard = 0;
        self.trail.sets.clear();
        self.trail.loads.clear();
    }
}
