//! Taking back one post while later ones stay.
//!
//! The solver goes back to before the post, and does again what has been done since.

use alloc::vec::Vec;

use super::solver::Checkpoint;
use super::{Post, Posted, Solver};
use crate::chr::Program;
use crate::core::{Error, VarId};
use crate::terms::{Universe, unique};

/// A post that can be taken back, from [`Solver::choose`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Choice(usize);

/// What has been done since the oldest choice that stands.
#[derive(Clone)]
pub(super) struct Choices<C> {
    /// The state before each choice, with how many checkpoints there were.
    made: Vec<(Checkpoint, usize)>,
    posts: Vec<Posted<C>>,
    vars: Vec<(VarId, Universe)>,
}

impl<C: Clone> Choices<C> {
    pub fn new() -> Self {
        Choices { made: Vec::new(), posts: Vec::new(), vars: Vec::new() }
    }

    #[inline]
    pub fn note_post(&mut self, posted: &Posted<C>) {
        if !self.made.is_empty() {
            self.posts.push(posted.clone());
        }
    }

    #[inline]
    pub fn note_var(&mut self, var: VarId, universe: Universe) {
        if !self.made.is_empty() {
            self.vars.push((var, universe));
        }
    }

    /// Follows a rollback to so many posts, and gives the posts and the variables that it undoes.
    pub fn rewind(
        &mut self,
        posts: usize,
        first_var: VarId,
    ) -> (Vec<Posted<C>>, Vec<(VarId, Universe)>) {
        let kept = self.made.first().map_or(0, |oldest| posts.saturating_sub(oldest.0.posts));
        self.made.truncate(self.made.partition_point(|it| it.0.posts < posts));
        let vars = self.vars.partition_point(|it| it.0 < first_var);
        (self.posts.split_off(kept), self.vars.split_off(vars))
    }
}

impl<C: Program> Solver<C> {
    /// Posts a constraint so that it can be [retracted](Self::retract).
    ///
    /// # Errors
    /// As for [`Self::post`].
    pub fn choose(&mut self, constraint: impl Post<C>) -> Result<Choice, Error> {
        let id = unique();
        self.post_as(id, constraint.posted()).map(|()| Choice(id))
    }

    fn post_as(&mut self, id: usize, posted: Posted<C>) -> Result<(), Error> {
        let state = self.machine.get_mut().mark();
        self.choices
            .made
            .push((Checkpoint { id, state, posts: self.posts }, self.checkpoints.len()));
        self.post_any(posted).inspect_err(|_| {
            self.choices.made.pop();
            self.machine.get_mut().release(state);
        })
    }

    /// Takes back a choice. The solver is then as if it had never been made: the variables, posts and
    /// choices since then stay, but the [marks](Self::checkpoint) since then can no longer be used.
    ///
    /// It copies the solver, and makes those posts again. That calls the rules' Rust functions again, on the
    /// state as it is now.
    ///
    /// # Errors
    /// [`Error::ForeignChoice`], or the error of a later post that needs this one, as a hand-written rule may.
    /// The solver is then as it was.
    pub fn retract(&mut self, choice: Choice) -> Result<(), Error> {
        let at = self
            .choices
            .made
            .iter()
            .position(|it| it.0.id == choice.0)
            .ok_or(Error::ForeignChoice)?;
        let copy = self.clone();
        self.replay_without(at).inspect_err(|_| *self = copy)
    }

    fn replay_without(&mut self, choice: usize) -> Result<(), Error> {
        let (before, depth) = self.choices.made[choice];
        let later = self.choices.made[choice..].iter();
        let ids = Vec::from_iter(later.map(|it| (it.0.posts - before.posts, it.0.id)));
        let (valueless, (posts, vars)) = (self.valueless.take(), self.go_back(before));
        self.checkpoints.truncate(depth);
        let machine = self.machine.get_mut();
        machine.release(before.state);
        machine.store.make_again(&vars, vars.last().map_or(VarId(0), |it| VarId(it.0.0 + 1)));
        machine.epochs.restart(machine.store.terms.domains.next_var());
        vars.into_iter().for_each(|(var, universe)| self.note_var(var, universe));
        for (at, posted) in posts.into_iter().enumerate().skip(1) {
            match ids.binary_search_by_key(&at, |it| it.0) {
                Ok(found) => self.post_as(ids[found].1, posted)?,
                Err(_) => self.post_any(posted)?,
            }
        }
        (self.valueless, self.at_checkpoint) = (valueless, false);
        Ok(())
    }
}
