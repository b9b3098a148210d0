//! Search that learns from its failures.
//!
//! It decides one atom at a time and propagates. On a failure it follows reasons back to a clause
//! that rules out the cause, jumps to where that clause first prunes, and goes on from there. This
//! is conflict-driven clause learning over the atoms of `core`, as Bit-Monnot describes it for Aries
//! ("Enhancing Hybrid CP-SAT Search for Disjunctive Scheduling", ECAI 2023).

mod analyze;
#[cfg(feature = "audit")]
mod audit;
mod remainder;

use alloc::vec::Vec;

use super::branch::Brancher;
use super::model::Model;
use super::{Control, Statistics};
use crate::core::{Atom, Claim, Domains, Flow, Level, Reason, Side, Value, unless_failed};
use crate::propagators::{Mark, Quality};
use crate::search::Host;
use crate::terms::Term;
use analyze::Analysis;
use remainder::Remainder;

/// Atoms to decide first, in order.
#[derive(Default)]
pub(super) struct Guide(Vec<(Atom, Force)>);

/// What happens if an atom of a guide is false by its turn.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Force {
    /// The search ends.
    Assumed,
    /// It is passed over.
    Suggested,
}

impl Guide {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn assume(&mut self, atom: Atom) {
        // A decision is one event.
        let Claim::Equals(int) = atom.claim() else { return self.0.push((atom, Force::Assumed)) };
        self.0.extend(
            Side::BOTH.map(|it| (Atom::bound(atom.var(), it, it.code(int)), Force::Assumed)),
        );
    }

    /// Inserts flags at a place.
    pub fn suggest(&mut self, at: usize, flags: &[Atom]) {
        self.0.splice(at..at, flags.iter().map(|&flag| (flag, Force::Suggested)));
    }
}

pub(super) enum Outcome {
    /// With the values of the terms that were asked for.
    Solved(Vec<Term>),
    /// No solution meets the atoms of the guide up to this one.
    Refuted(usize),
    /// There is no solution at all.
    Infeasible,
    /// The conflicts that were allowed are spent.
    Undecided,
}

/// A decision, with the state before it.
struct Frame {
    mark: Mark,
    /// How many atoms of the guide had been dealt with.
    guided: usize,
}

/// How many learned clauses the first reduction keeps, how many more each next one does, and the
/// most. A reduction is due once as many again have been learned.
const FIRST_KEPT: usize = 750;
const MORE_KEPT: usize = 75;
const MOST_KEPT: usize = 20_000;
const MOST_LITERALS: usize = 1 << 20;

pub(super) struct Learner {
    pub model: Model,
    pub brancher: Brancher,
    pub statistics: Statistics,
    /// The terms whose values a solution gives.
    wanted: Vec<Value>,
    frames: Vec<Frame>,
    analysis: Analysis,
    remainder: Option<Remainder>,
    /// The clauses learned since the last reduction, and how many that kept at most.
    learned: (u64, usize),
    is_infeasible: bool,
    /// A measure of the time spent: the events that have been undone.
    pub work: u64,
    #[cfg(feature = "audit")]
    audit: Option<audit::Audit>,
}

impl Learner {
    /// How many atoms the explanations of a conflict have had, on average.
    pub fn atoms_per_conflict(&self) -> u64 {
        self.analysis.explained / self.statistics.conflicts.max(1)
    }

    pub fn new(model: Model, brancher: Brancher, wanted: &[Value]) -> Learner {
        Learner {
            remainder: Remainder::new(&model),
            model,
            brancher,
            statistics: Statistics::default(),
            wanted: wanted.to_vec(),
            frames: Vec::new(),
            analysis: Analysis::default(),
            learned: (0, FIRST_KEPT),
            is_infeasible: false,
            work: 0,
            #[cfg(feature = "audit")]
            audit: None,
        }
    }

    fn domains(&mut self) -> &mut Domains {
        &mut self.model.store.terms.domains
    }

    /// Adds a clause that the problem need not imply, between two calls of [`Self::solve`].
    pub fn require(&mut self, literals: &[Atom]) -> Flow {
        debug_assert!(self.frames.is_empty());
        #[cfg(feature = "audit")]
        self.audit.iter_mut().for_each(|audit| audit.require(literals));
        match self.model.add_clause(literals) {
            Err(halt) if halt.is_failure() => self.is_infeasible = true,
            outcome => outcome?,
        }
        Ok(())
    }

    /// Whether propagation at the root fails.
    pub fn is_refuted(&mut self) -> Flow<bool> {
        self.is_infeasible =
            self.is_infeasible || unless_failed(self.model.store.propagate())?.is_none();
        Ok(self.is_infeasible)
    }

    /// Searches from the root, and returns to it. `m` is the machine that the model was made from.
    pub fn solve(
        &mut self,
        m: &mut dyn Host,
        control: &mut Control,
        guide: &Guide,
        conflicts: u64,
    ) -> Flow<Outcome> {
        let outcome =
            self.descend(m, control, guide, self.statistics.conflicts.saturating_add(conflicts));
        self.backjump(m, Level::ROOT);
        outcome
    }

    fn descend(
        &mut self,
        m: &mut dyn Host,
        control: &mut Control,
        guide: &Guide,
        last_conflict: u64,
    ) -> Flow<Outcome> {
        let mut guided = 0;
        loop {
            if self.is_infeasible {
                return Ok(Outcome::Infeasible);
            }
            control.step(m.meter())?;
            let outcome = match self.propagate(m) {
                Ok(()) if self.frames.is_empty() => {
                    self.tidy();
                    self.advance(m, control, guide, &mut guided)
                }
                Ok(()) => self.advance(m, control, guide, &mut guided),
                Err(halt) => Err(halt),
            };
            match outcome {
                Ok(None) => {}
                Ok(Some(outcome)) => return Ok(outcome),
                Err(halt) if !halt.is_failure() => return Err(halt),
                Err(_) => {
                    guided = self.learn(m)?;
                    if self.statistics.conflicts >= last_conflict && !self.is_infeasible {
                        return Ok(Outcome::Undecided);
                    }
                    if self.learned.0 >= 2 * self.learned.1 as u64 {
                        self.backjump(m, Level::ROOT);
                        guided = 0;
                    }
                }
            }
        }
    }

    fn propagate(&mut self, m: &mut dyn Host) -> Flow {
        self.model.store.begin_run();
        loop {
            self.model.store.propagate()?;
            let Some(remainder) = &mut self.remainder else { return Ok(()) };
            remainder.propagate(m, &mut self.model)?;
            if self.model.store.is_idle() {
                return Ok(());
            }
        }
    }

    /// Makes what the root has found permanent, and forgets clauses if that is due.
    fn tidy(&mut self) {
        self.brancher.hear(self.model.domains());
        self.model.store.forget();
        self.brancher.rewind(self.model.domains());
        self.remainder.iter_mut().for_each(|it| it.rewind(self.model.domains()));
        let (learned, kept) = &mut self.learned;
        if *learned >= *kept as u64 {
            let store = &mut self.model.store;
            store.clauses.reduce(&store.terms.domains, *kept, MOST_LITERALS);
            (*learned, *kept) = (0, (*kept + (*kept / 2).min(MORE_KEPT)).min(MOST_KEPT));
        }
    }

    /// Makes the next decision, unless the search is at an end.
    fn advance(
        &mut self,
        m: &mut dyn Host,
        control: &mut Control,
        guide: &Guide,
        guided: &mut usize,
    ) -> Flow<Option<Outcome>> {
        let domains = &self.model.store.terms.domains;
        self.brancher.hear(domains);
        while let Some(&(atom, force)) =
            guide.0.get(*guided).filter(|it| domains.holds(it.0) || domains.refutes(it.0))
        {
            if force == Force::Assumed && !domains.holds(atom) {
                return Ok(Some(Outcome::Refuted(*guided)));
            }
            *guided += 1;
        }
        let Some(atom) =
            guide.0.get(*guided).map(|it| it.0).or_else(|| self.brancher.choose(domains))
        else {
            return self.solution(m, control).map(|values| Some(Outcome::Solved(values)));
        };
        self.statistics.decisions += 1;
        self.frames.push(Frame { mark: self.model.store.mark(), guided: *guided });
        self.domains().trail.level = Level(self.frames.len() as u32);
        self.domains().enforce(atom, Reason::Given).map(|()| None)
    }

    fn solution(&mut self, m: &mut dyn Host, control: &mut Control) -> Flow<Vec<Term>> {
        #[cfg(feature = "audit")]
        self.audit.iter().for_each(|audit| audit.check_trail(&self.model));
        let values = match &mut self.remainder {
            Some(remainder) => remainder.prove(m, control, &mut self.model, &self.wanted)?,
            None => self.wanted.iter().map(|&value| self.model.term(m, value)).collect(),
        };
        self.brancher.note_solution(self.model.domains());
        Ok(values)
    }

    /// Learns from the last failure and jumps back. Gives the place in the guide to go on from.
    fn learn(&mut self, m: &mut dyn Host) -> Flow<usize> {
        self.statistics.conflicts += 1;
        #[cfg(feature = "audit")]
        self.audit.iter().for_each(|audit| audit.check_conflict(&self.model));
        let store = &mut self.model.store;
        let Some((level, glue)) =
            self.analysis.run(store, &mut self.brancher, self.statistics.conflicts)
        else {
            self.is_infeasible = true;
            return Ok(0);
        };
        #[cfg(feature = "audit")]
        self.audit.iter().for_each(|audit| audit.check_clause(&self.analysis.clause));
        let guided = self.frames[level.0 as usize].guided;
        self.backjump(m, level);
        let (store, clause) = (&mut self.model.store, &self.analysis.clause);
        let quality = Some(Quality { glue, used: self.statistics.conflicts });
        let reason = match clause.len() {
            1 => Reason::Given,
            _ => Reason::Clause(store.clauses.add(&store.terms.domains, clause, quality)),
        };
        self.learned.0 += 1;
        store.terms.domains.enforce(clause[0], reason).map(|()| guided)
    }

    fn backjump(&mut self, m: &mut dyn Host, level: Level) {
        let Some(&Frame { mark, .. }) = self.frames.get(level.0 as usize) else { return };
        let (domains, position) = (self.model.domains(), mark.terms.domains.position);
        self.work += u64::from(domains.trail.end().0 - position.0);
        self.brancher.undo(domains, position);
        self.frames.truncate(level.0 as usize);
        self.model.store.rollback(mark);
        self.domains().release(mark.terms.domains);
        self.domains().trail.level = level;
        self.remainder.iter_mut().for_each(|it| it.backjump(m, self.model.domains()));
    }
}
