//! Which of the user's variables a post has changed.

use alloc::vec::Vec;

use super::{Post, Solver};
use crate::chr::Program;
use crate::core::{Change, Error, Few, Value, VarId};
use crate::terms::{Term, Terms, Var};

/// Whether a variable stands for an open term, and so changes when others do.
fn follows(terms: &Terms, var: VarId) -> bool {
    !terms.domains.is_unbound(var) && !terms.is_ground(Value::var(var))
}

impl<C: Program> Solver<C> {
    /// Posts a constraint, and gives the variables that it has changed, oldest first: those that have lost
    /// values, been made equal to another, or had a part of their term changed so.
    ///
    /// A run of these calls takes time in proportion to what changes, and to the variables that have been
    /// made equal to others, however many more there are.
    ///
    /// # Errors
    /// As for [`Self::post`].
    pub fn post_tracked(&mut self, constraint: impl Post<C>) -> Result<Vec<Var<Term>>, Error> {
        let terms = &self.machine.get_mut().store.terms;
        let mut followers = match self.followers.take() {
            Some((posts, known)) if posts == self.posts => known,
            _ => self.vars.iter().copied().filter(|&var| follows(terms, var)).collect(),
        };
        let parts = Vec::from_iter(followers.iter().map(|&var| terms.vars_of([Value::var(var)])));
        let mark = self.machine.get_mut().mark();
        let outcome = self.post(constraint);
        let machine = self.machine.get_mut();
        let (terms, mut changed) = (&machine.store.terms, Vec::new());
        for event in &terms.domains.trail.events[mark.store.terms.domains.position.0 as usize..] {
            match event.change {
                Change::Form { narrows: false, .. } => {}
                Change::Form { binds: true, .. } => {
                    changed.extend([event.var, terms.domains.representative(event.var)])
                }
                _ => changed.push(event.var),
            }
        }
        changed.sort_unstable();
        let is_touched = |(_, parts): &(_, &Few<VarId>)| {
            parts.iter().any(|it| changed.binary_search(it).is_ok())
        };
        changed.extend(Vec::from_iter(
            followers.iter().zip(&parts).filter(is_touched).map(|it| *it.0),
        ));
        changed.retain(|var| self.vars.binary_search(var).is_ok());
        changed.sort_unstable();
        changed.dedup();
        followers.retain(|var| changed.binary_search(var).is_err());
        followers.extend(changed.iter().filter(|&&var| follows(terms, var)));
        self.followers = Some((self.posts, followers));
        machine.release(mark);
        outcome.map(|()| changed.into_iter().map(|var| machine.epochs.var(var)).collect())
    }
}
