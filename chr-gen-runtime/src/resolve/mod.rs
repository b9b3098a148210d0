//! Depth-first resolution with the compiled clauses, on a heap of its own.
//!
//! It knows no domains, rules or reasons, and that makes it as fast as a compiled Prolog. Unlike one it
//! has the occurs check, and a primitive goal waits until its arguments are known. Alone it is
//! neither fair nor sure to end, so it pauses often, and its callers have the store to fall back on.

mod ahead;
mod checks;
mod clauses;
mod collect;
mod export;
mod heap;
mod labels;
mod tables;
mod transfer;
mod word;

use alloc::sync::Arc;
use alloc::vec::Vec;

use ahead::Choosing;
pub use checks::Check;
use export::Exporter;
use heap::Heap;
use labels::LABEL;
use transfer::Origins;
pub use word::Word;

use crate::core::signature::{Meaning, PredId};
use crate::core::{Few, Fingerprint, Value, Values, VarId};
use crate::terms::{Term, Terms};

/// The steps between two pauses.
const BATCH: i64 = 1 << 10;
const MOST_ARGUMENTS: usize = 64;
/// The fewest cells that are made between two collections.
const NURSERY: usize = 1 << 16;
/// The most cells that the goals may add to their own, with choices left and without.
const MOST_CELLS: [usize; 2] = [1 << 23, 1 << 26];

/// What a compiled predicate hands over to.
pub enum Next {
    /// The continuation.
    Proceed,
    /// The predicate of this number.
    Call(u32),
}

/// A compiled predicate. It is given the clauses that are left, or none at its call.
type Code = fn(&mut Resolver, u64) -> Option<Next>;

/// A predicate's code, and what is known of it.
#[derive(Clone, Copy, Debug)]
pub struct Procedure {
    code: Option<Code>,
    recurs: bool,
    is_test: bool,
    walks: bool,
}

impl Procedure {
    /// A table, or a predicate that is not compiled.
    pub const NONE: Procedure =
        Procedure { code: None, recurs: false, is_test: false, walks: false };

    /// A *test* is a recursion that has no choice of clause on a whole term.
    #[must_use]
    pub const fn new(code: Code, recurs: bool, is_test: bool, walks: bool) -> Procedure {
        Procedure { code: Some(code), recurs, is_test, walks }
    }
}

/// The compiled clauses of a solver.
#[derive(Clone, Copy, Debug)]
pub struct Compiled {
    /// One for each predicate, or none at all.
    procedures: &'static [Procedure],
    checks: &'static [Check],
}

impl Compiled {
    #[must_use]
    pub const fn new(procedures: &'static [Procedure], checks: &'static [Check]) -> Compiled {
        Compiled { procedures, checks }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.procedures.is_empty()
    }

    fn procedure(&self, pred: PredId) -> Procedure {
        self.procedures.get(pred.0 as usize).copied().unwrap_or(Procedure::NONE)
    }

    /// Whether a predicate is compiled and leads to a recursion. The store is as fast on any other.
    pub(crate) fn recurs(&self, pred: PredId) -> bool {
        self.procedure(pred).recurs
    }

    /// Whether a predicate leads to a walk along a list.
    pub(crate) fn walks(&self, pred: PredId) -> bool {
        self.procedure(pred).walks
    }
}

pub(crate) type Goal = (PredId, Few<Value>);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Progress {
    Answer,
    Exhausted,
    Paused,
    /// It cannot go on, since a goal waits for ever, or an integer or the heap has grown too large.
    Stuck,
}

struct Choice {
    pred: u32,
    /// The clauses that are left, or the place of the next row.
    left: u64,
    /// Where its arguments start among the saved ones.
    args: usize,
    continuation: Word,
    waiting: Word,
    tests: Word,
    /// The heap's boundary and kept trail before it was made.
    below: (usize, usize),
    depth: u64,
}

pub struct Resolver {
    program: Compiled,
    sets: Vec<Arc<Values>>,
    heap: Heap,
    args: [Word; MOST_ARGUMENTS],
    /// A list of frames, each with the rest as its last argument.
    continuation: Word,
    /// A list of the frames of checks that are not yet decided.
    waiting: Word,
    /// A list of the frames of the tests that lie ahead.
    tests: Word,
    choosing: Choosing,
    choices: Vec<Choice>,
    saved: Vec<Word>,
    /// What to do next; `None` to backtrack.
    next: Option<Next>,
    indexes: tables::Indexes,
    origins: Origins,
    /// The variables whose domains an answer must meet.
    domains: Vec<(Word, Values)>,
    wanted: Vec<Word>,
    exporter: Exporter,
    /// The cells that the goals take, and how many there may be before the next collection.
    size: usize,
    threshold: usize,
    /// The steps that have been granted, and those of the branches that have been left.
    granted: u64,
    wasted: u64,
    pub(crate) has_met_non_integer: bool,
}

impl Resolver {
    /// A search for the solutions of some calls, within the domains that their variables have now.
    /// `None` if one of them is not compiled, or their terms do not fit.
    pub(crate) fn new(
        program: Compiled,
        terms: &Terms,
        goals: &[Goal],
        wanted: &[Value],
    ) -> Option<Resolver> {
        let (mut heap, mut origins, mut continuation) =
            (Heap::default(), Origins::default(), Word::NIL);
        let mut tests = Word::NIL;
        for (at, (pred, args)) in goals.iter().enumerate().rev() {
            let is_table = matches!(terms.signature.predicate(*pred).meaning, Meaning::Table(_));
            (is_table || program.procedure(*pred).code.is_some()).then_some(())?;
            let args = args.iter().map(|&arg| heap.import(terms, arg, &mut origins));
            let frame: Few<Word> = args.chain([Some(continuation)]).collect::<Option<_>>()?;
            continuation = heap.node(pred.0, &frame);
            if at > 0 && program.procedure(*pred).is_test {
                tests = heap.node(0, &[continuation, tests]);
            }
        }
        let has_repeats = origins.has_repeats;
        let wanted =
            wanted.iter().map(|&it| heap.import(terms, it, &mut origins)).collect::<Option<_>>()?;
        let domains = origins.vars.iter().map(|&(var, word)| (word, terms.domains.values(var)));
        heap.boundary = heap.cells.len();
        Some(Resolver {
            program,
            sets: terms.sets.to_vec(),
            args: [Word::NIL; MOST_ARGUMENTS],
            continuation,
            waiting: Word::NIL,
            tests,
            choosing: Choosing::Leaves,
            choices: Vec::new(),
            saved: Vec::new(),
            next: Some(Next::Proceed),
            indexes: tables::Indexes::default(),
            domains: domains.filter(|it| it.1 != Values::all()).collect(),
            origins: Origins { has_repeats, ..origins },
            wanted,
            exporter: Exporter::default(),
            size: heap.cells.len(),
            threshold: heap.cells.len() + NURSERY,
            heap,
            granted: 0,
            wasted: 0,
            has_met_non_integer: false,
        })
    }

    /// How large the goals are, and the greatest magnitude of an integer in them.
    pub(crate) fn size(&self) -> (u64, u64) {
        (self.size as u64, self.origins.magnitude)
    }

    /// The variables of the goals and of what is wanted, and whether the goals have one twice.
    pub(crate) fn vars(&self) -> (impl ExactSizeIterator<Item = VarId>, bool) {
        (self.origins.vars.iter().map(|it| it.0), self.origins.has_repeats)
    }

    #[inline(always)]
    pub(crate) fn steps(&self) -> u64 {
        self.granted.wrapping_sub(self.heap.fuel as u64)
    }

    /// The steps along the present branch.
    #[inline(always)]
    pub(crate) fn depth(&self) -> u64 {
        self.steps() - self.wasted
    }

    /// How far the present branch has come since its oldest choice, if it has made another since.
    pub(crate) fn lead(&self) -> Option<u64> {
        self.choices.get(1).map(|_| self.depth() - self.choices[0].depth)
    }

    /// Goes on until there is something to report.
    pub(crate) fn run(&mut self, terms: &Terms) -> Progress {
        let mut next = self.next.take();
        loop {
            let (pred, left) = match next {
                Some(Next::Call(pred)) => (pred, 0),
                Some(Next::Proceed) => match self.continuation.as_node() {
                    Some(frame) => {
                        next = self.enter(frame);
                        continue;
                    }
                    None if self.accept().is_some() => return Progress::Answer,
                    None => {
                        next = None;
                        continue;
                    }
                },
                None if self.heap.is_stuck => return Progress::Stuck,
                None => match self.backtrack() {
                    Some(alternative) => alternative,
                    None => return Progress::Exhausted,
                },
            };
            if pred == LABEL {
                next = self.label();
                continue;
            }
            if self.pauses() && left == 0 {
                return self.pause(terms, pred);
            }
            next = match self.program.procedures[pred as usize].code {
                Some(code) => code(self, left),
                None => match terms.signature.predicate(PredId(pred)).meaning {
                    Meaning::Table(table) => self.call_table(terms, table, left as usize),
                    _ => unreachable!("compiled clauses call only compiled clauses and tables"),
                },
            };
        }
    }

    /// Takes a frame off the continuation.
    #[inline(always)]
    fn enter(&mut self, frame: usize) -> Option<Next> {
        let (&rest, args) = self.heap.args(frame).split_last().expect("a frame ends in the next");
        let count = args.len();
        self.continuation = rest;
        let Some((check, must_hold)) = self.check_of(frame) else {
            copy(&mut self.args, &self.heap.cells[frame + 1..][..count]);
            self.reach(frame);
            return Some(Next::Call(self.heap.cells[frame].name()));
        };
        self.heap.fuel -= 1;
        if !self.decide_frame(check, frame)? && must_hold {
            self.suspend(frame);
        }
        Some(Next::Proceed)
    }

    /// Whether the bindings are an answer, now that no goal is left.
    fn accept(&mut self) -> Option<()> {
        if self.waiting != Word::NIL {
            self.resume()?;
            (self.waiting == Word::NIL).then_some(()).or_else(|| self.heap.stick())?;
        }
        let domains = core::mem::take(&mut self.domains);
        let fits = domains.iter().all(|(var, domain)| match self.heap.deref(*var) {
            // It may have been unified with a variable that has another domain.
            term if term.is_var() => term == *var || self.heap.stick().unwrap_or(false),
            term => self.is_member(term, domain) == Some(true),
        });
        self.domains = domains;
        fits.then_some(())
    }

    /// Whether a set holds a resolved term that is no variable.
    fn is_member(&mut self, term: Word, set: &Values) -> Option<bool> {
        match (term.as_int(), term.as_constant()) {
            (Some(int), _) => Some(set.has_int(int.into())),
            (_, Some(atom)) => Some(set.has_other(atom)),
            _ if set.others.iter().any(|it| it.is_compound()) => self.heap.stick(),
            _ => Some(set.open),
        }
    }

    #[inline(always)]
    fn leave_choice(&mut self, pred: u32, left: u64, args: &[Word]) -> Option<()> {
        if self.choosing != Choosing::Leaves {
            self.choosing = Choosing::HasPassed;
            return None;
        }
        if self.waiting != Word::NIL {
            self.resume()?;
        }
        if self.tests != Word::NIL {
            self.run_test()?;
        }
        let (continuation, waiting, tests, depth) =
            (self.continuation, self.waiting, self.tests, self.depth());
        let (heap, start) = (&mut self.heap, self.saved.len());
        let below = (heap.boundary, heap.kept);
        (heap.boundary, heap.kept) = (heap.cells.len(), heap.trail.len());
        self.saved.extend(args.iter().copied());
        self.choices.push(Choice {
            pred,
            left,
            args: start,
            continuation,
            waiting,
            tests,
            below,
            depth,
        });
        Some(())
    }

    /// Goes back to the newest choice, and gives its predicate and what is left of that.
    #[inline(always)]
    fn backtrack(&mut self) -> Option<(u32, u64)> {
        let Choice { pred, left, args, continuation, waiting, tests, below, depth } =
            self.choices.pop()?;
        self.heap.undo(self.heap.kept);
        self.heap.cells.truncate(self.heap.boundary);
        (self.heap.boundary, self.heap.kept) = below;
        copy(&mut self.args, &self.saved[args..]);
        self.saved.truncate(args);
        self.tests = tests;
        (self.continuation, self.waiting, self.wasted) =
            (continuation, waiting, self.steps() - depth);
        Some((pred, left))
    }

    #[cold]
    fn pause(&mut self, terms: &Terms, pred: u32) -> Progress {
        (self.granted, self.heap.fuel) = (self.steps() + BATCH as u64, BATCH);
        self.next = Some(Next::Call(pred));
        let cells = self.heap.cells.len();
        if cells > self.threshold.max(self.heap.boundary + NURSERY) {
            let roots = self.args[..terms.signature.arity(PredId(pred))].iter_mut();
            self.heap.collect(roots.chain([
                &mut self.continuation,
                &mut self.waiting,
                &mut self.tests,
            ]));
            let (live, recent) = (self.heap.cells.len(), self.heap.trail.len() - self.heap.kept);
            self.threshold = live + NURSERY.max(4 * (live - self.heap.boundary) + recent);
        }
        let room = MOST_CELLS[usize::from(self.choices.is_empty())] + 64 * self.size;
        let is_full = self.heap.cells.len() + self.saved.len() + 8 * self.choices.len() > room;
        if is_full { Progress::Stuck } else { Progress::Paused }
    }

    /// Reads what is wanted of an answer, if that is ground.
    pub(crate) fn read(&mut self) -> Option<Fingerprint> {
        self.exporter.read(&self.heap, &self.wanted)
    }

    /// The terms that have just been read.
    pub(crate) fn export(&mut self, terms: &Terms) -> impl Iterator<Item = Term> {
        self.exporter.build(&mut self.heap, terms)
    }

    /// The value of a variable in an answer, by its place among the [`vars`](Self::vars), if that is
    /// an integer or an atom.
    pub(crate) fn constant(&self, place: usize) -> Option<Value> {
        self.heap.deref(self.origins.vars[place].1).as_constant()
    }

    /// Builds in the store what an answer makes of each variable.
    pub(crate) fn restore(&self, terms: &mut Terms) -> Option<Vec<Value>> {
        let words = Vec::from_iter(self.origins.vars.iter().map(|it| it.1));
        self.heap.restore(&words, terms, &self.origins)
    }
}

/// Most calls have few arguments, for which `memcpy` takes too long to start.
#[inline(always)]
fn copy(to: &mut [Word; MOST_ARGUMENTS], from: &[Word]) {
    match *from {
        [a] => to[0] = a,
        [a, b] => (to[0], to[1]) = (a, b),
        [a, b, c] => (to[0], to[1], to[2]) = (a, b, c),
        [a, b, c, d] => (to[0], to[1], to[2], to[3]) = (a, b, c, d),
        _ => to[..from.len()].copy_from_slice(from),
    }
}

/// The fingerprint that an answer with these ground terms of the store has, if it can be one.
pub(crate) fn fingerprint(terms: &Terms, values: &[Value]) -> Option<Fingerprint> {
    let mut heap = Heap::default();
    let words: Option<Few<Word>> = values.iter().map(|&it| heap.import_ground(terms, it)).collect();
    Exporter::default().read(&heap, &words?)
}
