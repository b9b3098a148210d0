//! Saying why a post failed or a fact holds.
//!
//! Propagation keeps no reasons, so that it is no slower for this. Instead the posts are kept, and
//! replayed on a copy of the solver until no more of them can be left out.

use alloc::vec::Vec;
use core::fmt;

use super::print::{Names, Printer};
use super::solver::own;
use super::var::Universe;
use super::{Posted, Primitive, Solver};
use crate::engine::{Machine, Program};
use crate::error::{Flow, Halt};
use crate::store::VarId;

/// What has been done to a solver since [`Solver::record`].
#[derive(Clone)]
pub(super) struct Journal<C: Program> {
    start: Machine<C>,
    /// How many posts had succeeded at the start.
    earlier: usize,
    pub vars: Vec<(VarId, Universe)>,
    posts: Vec<Posted<C>>,
    /// The last post that was found to have no solution, and how many posts came before it.
    failed: Option<(Posted<C>, usize)>,
}

impl<C: Program> Journal<C> {
    pub fn note(&mut self, posted: Posted<C>, outcome: Flow) {
        match outcome {
            Ok(()) => self.posts.push(posted),
            Err(halt) => self.failed = halt.is_failure().then_some((posted, self.posts.len())),
        }
    }

    /// Follows a rollback, and says whether the journal's start has survived it.
    pub fn rewind(&mut self, posts: usize, first_var: VarId) -> bool {
        self.posts.truncate(posts.saturating_sub(self.earlier));
        self.vars.retain(|&(var, _)| var < first_var);
        self.failed = None;
        posts >= self.earlier && first_var >= self.start.store.next_var()
    }
}

/// What a replay has to bring about.
enum Aim<'a, C> {
    Failure(&'a Posted<C>),
    Entailment(&'a Primitive),
}

struct Replay<'a, C: Program> {
    machine: Machine<C>,
    aim: Aim<'a, C>,
}

impl<C: Program> Replay<'_, C> {
    /// How many of the posts it takes to reach the aim, if they do. With `first`, a failed post is
    /// made before them and not after.
    fn needed<'p>(
        &mut self,
        posts: impl IntoIterator<Item = &'p Posted<C>>,
        first: bool,
    ) -> Option<usize> {
        let (aim, m) = (&self.aim, &mut self.machine);
        let fails = |m: &mut Machine<C>, posted| m.add(posted).is_err_and(Halt::is_failure);
        let reached = |m: &mut Machine<C>, post_it: bool| match *aim {
            Aim::Failure(posted) => post_it && fails(m, posted),
            Aim::Entailment(primitive) => m.entails(primitive) == Ok(true),
        };
        m.in_passing(|m| {
            let mut count = 0;
            let mut done = reached(m, first);
            for posted in posts {
                if done {
                    break;
                }
                count += 1;
                done = fails(m, posted) || reached(m, false);
            }
            (done || reached(m, !first)).then_some(count)
        })
    }

    /// The positions of some posts that reach the aim, none of which can be left out.
    fn core(&mut self, posts: &[Posted<C>]) -> Option<Vec<usize>> {
        let (mut core, mut end) = (Vec::new(), posts.len());
        loop {
            let chosen = core.iter().map(|&at: &usize| &posts[at]);
            let count = self.needed(chosen.chain(&posts[..end]), true)?;
            let Some(last) = count.checked_sub(core.len() + 1) else { return Some(core) };
            core.insert(0, last);
            end = last;
        }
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
    /// The constraints that are enough, in the order posted. For a failure, the last is the post
    /// that failed. With mined rules, none of the others can be left out.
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
    /// Starts keeping what is posted, for [`Self::why`] and [`Self::why_failed`]. Constraints that
    /// were posted earlier are taken for granted, and appear in no explanation.
    pub fn record(&mut self) {
        let (start, earlier) = (self.machine.get_mut(), self.posts);
        self.journal.get_or_insert_with(|| {
            let (vars, posts, failed) = Default::default();
            Journal { start: start.clone(), earlier, vars, posts, failed }.into()
        });
    }

    /// Why the last failed `post` has no solution. `None` if the solver is not recording, if that
    /// post gave some other error, or if there has been a rollback since.
    pub fn why_failed(&self) -> Option<Explanation<C>> {
        let journal = self.journal.as_deref()?;
        let (failed, before) = journal.failed.as_ref()?;
        let mut explanation =
            self.explain(journal, &journal.posts[..*before], Aim::Failure(failed));
        explanation.posts.push(failed.clone());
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
        let mut replay = Replay { machine: self.unposted(journal), aim };
        let core =
            replay.core(posts).map(|core| core.into_iter().map(|at| posts[at].clone()).collect());
        // Hand-written rules may depend on the order of the posts, and then all of them stand.
        let core = core.filter(|core: &Vec<_>| replay.needed(core, false).is_some());
        let posts = core.unwrap_or_else(|| posts.to_vec());
        replay.machine.count_firings();
        replay.needed(&posts, false);
        let rules = replay.machine.firings().into_iter().map(|(rule, _)| rule).collect();
        Explanation { conclusion: None, posts, rules, names: self.names.clone() }
    }

    /// The state at the start of the journal, with all of today's variables.
    fn unposted(&self, journal: &Journal<C>) -> Machine<C> {
        let (mut machine, today) = (journal.start.clone(), self.machine.borrow());
        let mut made = journal.vars.iter().peekable();
        while machine.store.next_var() < today.store.next_var() {
            let own = made.next_if(|(var, _)| *var == machine.store.next_var());
            machine.store.var_of(own.map_or(Universe::Terms, |&(_, universe)| universe));
        }
        (machine.epochs, machine.meter) = (today.epochs.clone(), today.meter.clone());
        machine.observer.tracer = None;
        machine
    }
}
