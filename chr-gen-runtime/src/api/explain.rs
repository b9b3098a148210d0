//! Saying why a post failed or a fact holds.
//!
//! Propagation keeps no reasons, so that it is no slower for this. Instead the posts are kept, and
//! replayed on a copy of the solver until no more of them can be left out.

use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;

use super::print::Printer;
use super::solver::own;
use super::{Post, Posted, Primitive, Solver};
use crate::chr::{Machine, Mark, Program};
use crate::core::{Flow, Halt, VarId};
use crate::search;
use crate::terms::{Names, Universe};

/// What has been done to a solver since [`Solver::record`].
#[derive(Clone)]
pub(super) struct Journal<C: Program> {
    start: Machine<C>,
    /// How many posts had succeeded at the start.
    earlier: usize,
    pub vars: Vec<(VarId, Universe)>,
    posts: Vec<Posted<C>>,
    /// The last post that was found to have no solution, or `None` if a search found none, and how
    /// many posts came before.
    failed: Option<(Option<Posted<C>>, usize)>,
}

impl<C: Program> Journal<C> {
    pub fn note(&mut self, posted: Posted<C>, outcome: Flow) {
        match outcome {
            Ok(()) => self.posts.push(posted),
            Err(halt) => {
                self.failed = halt.is_failure().then_some((Some(posted), self.posts.len()))
            }
        }
    }

    /// Follows a rollback, and says whether the journal's start has survived it.
    pub fn rewind(&mut self, posts: usize, first_var: VarId) -> bool {
        self.posts.truncate(posts.saturating_sub(self.earlier));
        self.vars.retain(|&(var, _)| var < first_var);
        self.failed = None;
        posts >= self.earlier && first_var >= self.start.store.terms.domains.next_var()
    }
}

/// What a replay has to bring about.
enum Aim<'a, C> {
    Failure(&'a Posted<C>),
    Entailment(&'a Primitive),
    /// That search finds no solution, with one more post if there is one, within a limit that its first
    /// success sets.
    NoSolution(Option<&'a Posted<C>>, Option<u64>),
}

/// Posts are always replayed in their own order, with the aim last. What propagation derives can
/// depend on the order, so no other is sure to reach the aim.
struct Replay<'a, C: Program> {
    machine: Machine<C>,
    aim: Aim<'a, C>,
    /// The posts that are left, which reach the aim.
    posts: Vec<&'a Posted<C>>,
    /// The state before each of the first posts. The machine holds just those, so that trials can
    /// share them.
    marks: Vec<Mark>,
}

impl<C: Program> Replay<'_, C> {
    /// Makes the machine hold the first `count` posts, and says whether they all succeeded.
    fn hold(&mut self, count: usize) -> bool {
        if let Some(&mark) = self.marks.get(count) {
            self.machine.rollback(mark);
            self.machine.release(mark);
            self.marks.truncate(count);
        }
        self.posts[self.marks.len()..count].iter().all(|posted| {
            self.marks.push(self.machine.mark());
            self.machine.add(posted).is_ok()
        })
    }

    /// Whether the posts outside a range all succeed, and reach the aim.
    fn reaches_without(&mut self, left_out: Range<usize>) -> bool {
        self.hold(left_out.start)
            && self.machine.in_passing(|m| {
                if let Err(halt) =
                    self.posts[left_out.end..].iter().try_for_each(|it| m.add(it).map(drop))
                {
                    return halt.is_failure() && matches!(self.aim, Aim::NoSolution(..));
                }
                match &mut self.aim {
                    Aim::Failure(posted) => m.add(posted).is_err_and(Halt::is_failure),
                    Aim::Entailment(primitive) => m.entails(primitive) == Ok(true),
                    Aim::NoSolution(last, effort) => match last.map(|posted| m.add(posted)) {
                        Some(Err(halt)) => halt.is_failure(),
                        _ => search::refutes(m, effort),
                    },
                }
            })
    }

    /// Drops each post that the rest can do without, the latest first, and says whether there was
    /// one. Most are not needed, so it tries a run of them, which doubles while that succeeds.
    fn sweep(&mut self) -> bool {
        let before = self.posts.len();
        let (mut end, mut length) = (before, 1);
        while end > 0 {
            let start = end.saturating_sub(length);
            if self.reaches_without(start..end) {
                self.posts.drain(start..end);
                (end, length) = (start, 2 * length);
            } else if end - start > 1 {
                length = (end - start) / 2;
            } else {
                (end, length) = (start, 1);
            }
        }
        self.posts.len() < before
    }

    fn minimise(&mut self) {
        // A new step limit, or a Rust function with a state, may keep even all from reaching the aim.
        let all = self.posts.len();
        if self.reaches_without(all..all) {
            // A post may be needed only to undo the effect of one that goes later in the sweep.
            while self.sweep() {}
        }
        self.hold(0);
    }
}

/// The posted constraints and the rules behind a failure or a fact.
///
/// It displays as a few lines, with the variables under the names of [`Solver::named_var`].
#[derive(Clone, Debug)]
pub struct Explanation<C> {
    /// The fact; `None` for a failure.
    conclusion: Option<Primitive>,
    posts: Vec<Posted<C>>,
    rules: Vec<&'static str>,
    names: Names,
}

impl<C> Explanation<C> {
    /// The constraints that are enough, in the order posted. For a failed post, the last is
    /// that post.
    ///
    /// Posting just these, in this order, gives the same failure or fact. None can be left out:
    /// without any one, the solver no longer gets there. A stronger solver might need fewer.
    pub fn posts(&self) -> &[Posted<C>] {
        &self.posts
    }

    /// The text of the rules that fire when only those constraints are posted.
    pub fn rules(&self) -> &[&'static str] {
        &self.rules
    }
}

impl<C: Program> fmt::Display for Explanation<C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let printer = Printer(&self.names);
        match (&self.conclusion, self.posts.len()) {
            (Some(fact), count) => {
                printer.primitive(f, fact)?;
                f.write_str(if count == 0 { " held from the start" } else { " follows from:" })?;
            }
            (None, 1) => f.write_str("this cannot hold:")?,
            (None, _) => f.write_str("these cannot all hold:")?,
        }
        for posted in &self.posts {
            f.write_str("\n  ")?;
            printer.posted(f, posted)?;
        }
        f.write_str(if self.rules.is_empty() { "" } else { "\nby:" })?;
        self.rules.iter().try_for_each(|rule| write!(f, "\n  {rule}"))
    }
}

impl<C: Program> Solver<C> {
    /// Starts keeping what is posted, for [`Self::why`], [`Self::why_not`] and [`Self::why_failed`].
    /// Constraints that
    /// were posted earlier are taken for granted, and appear in no explanation.
    pub fn record(&mut self) {
        let (start, earlier) = (self.machine.get_mut(), self.posts);
        self.journal.get_or_insert_with(|| {
            let (vars, posts, failed) = Default::default();
            Journal { start: start.clone(), earlier, vars, posts, failed }.into()
        });
    }

    /// Notes how a search that ran to its end turned out.
    pub(super) fn note_search(&mut self, has_solution: bool) {
        let is_news = !has_solution && !self.is_contradictory();
        if let Some(journal) = self.journal.as_mut().filter(|_| is_news) {
            journal.failed = Some((None, journal.posts.len()));
        }
    }

    /// Why the last failed `post`, or the last search that found nothing, has no solution. `None` if
    /// the solver is not recording, if that post gave some other error, or if there has been a
    /// rollback since.
    ///
    /// After a search, it searches again without each post. One whose absence makes that take far
    /// longer than it did is kept.
    pub fn why_failed(&self) -> Option<Explanation<C>> {
        let journal = self.journal.as_deref()?;
        let (failed, before) = journal.failed.as_ref()?;
        let aim = failed.as_ref().map_or(Aim::NoSolution(None, None), Aim::Failure);
        let mut explanation = self.explain(journal, &journal.posts[..*before], aim);
        explanation.posts.extend(failed.clone());
        Some(explanation)
    }

    /// Why no solution meets a constraint, such as `eq(colour, "red")`, whether or not it takes a search to
    /// show that. It is the last post of the explanation, and is not posted. `None` if some solution meets
    /// it, if search cannot tell, or if the solver is not recording.
    pub fn why_not(&self, constraint: impl Post<C>) -> Option<Explanation<C>> {
        let (journal, posted, mut effort) = (self.journal.as_deref()?, constraint.posted(), None);
        let mut machine = self.machine.borrow().clone();
        machine.stop_observing();
        let aim = match machine.add(&posted) {
            Err(halt) => halt.is_failure().then_some(Aim::Failure(&posted))?,
            Ok(_) => machine
                .in_passing(|m| search::refutes(m, &mut effort))
                .then_some(Aim::NoSolution(Some(&posted), effort))?,
        };
        let mut explanation = self.explain(journal, &journal.posts, aim);
        explanation.posts.push(posted);
        Some(explanation)
    }

    /// Why the solver [entails](Self::entails) a fact. `None` if it does not, or is not recording.
    #[track_caller]
    pub fn why(&self, fact: Primitive) -> Option<Explanation<C>> {
        let journal = self.journal.as_deref()?;
        let entailed = own(self.machine.borrow_mut().entails(&fact));
        let explanation =
            entailed.then(|| self.explain(journal, &journal.posts, Aim::Entailment(&fact)))?;
        Some(Explanation { conclusion: Some(fact), ..explanation })
    }

    fn explain(&self, journal: &Journal<C>, posts: &[Posted<C>], aim: Aim<C>) -> Explanation<C> {
        let (machine, posts) = (self.unposted(journal), posts.iter().collect());
        let mut replay = Replay { machine, aim, posts, marks: Vec::new() };
        replay.minimise();
        replay.machine.count_firings();
        replay.reaches_without(0..0);
        let posts = replay.posts.into_iter().cloned().collect();
        let rules = replay.machine.firings().into_iter().map(|(rule, _)| rule).collect();
        Explanation { conclusion: None, posts, rules, names: self.names.clone() }
    }

    /// The state at the start of the journal, with all of today's variables.
    fn unposted(&self, journal: &Journal<C>) -> Machine<C> {
        let (mut machine, today) = (journal.start.clone(), self.machine.borrow());
        machine.store.make_again(&journal.vars, today.store.terms.domains.next_var());
        (machine.epochs, machine.meter) = (today.epochs.clone(), today.meter.clone());
        machine.observer.tracer = None;
        machine
    }
}
