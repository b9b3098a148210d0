//! Searching among endlessly many integers.
//!
//! The search assumes that each endless variable lies within a *window*. A refutation that does not
//! use the assumption is final. One that does rules that window out, and the next is far wider.
//! A model that leaves constraints out has no windows: the proofs choose its endless variables.

use alloc::vec::Vec;

use super::learn::Learner;
use super::model::{Model, Role};
use crate::core::{Atom, Error, Flow, Side, VarId};

/// How far each window reaches from a variable's other bound, or from zero, as a power of two.
const REACHES: [u32; 6] = [10, 20, 32, 48, 62, 64];
/// The most values of a shared variable that are tried one by one against its proof.
const MOST_GUESSED: u128 = 256;

pub(super) struct Windows {
    /// Each endless side, with the bound that windows are measured from.
    endless: Vec<(VarId, Side, i64)>,
    /// The windows not yet opened, the next last, each with its assumption.
    closed: Vec<(u32, Atom)>,
    open: Option<(u32, Atom)>,
}

impl Windows {
    pub fn new(model: &mut Model) -> Windows {
        let mut endless = Vec::new();
        for var in (0..model.roles.len() as u32).map(VarId) {
            let domains = model.domains();
            for side in Side::BOTH
                .into_iter()
                .filter(|&it| domains.letters(var).is_none() && domains.end(var, it).is_none())
            {
                endless.push((var, side, side.code(domains.end(var, !side).unwrap_or(0))));
            }
        }
        if let Some(shared) = &model.shared {
            let images = shared.iter().filter_map(|&var| Some(model.image_of(var)?.var));
            let wide =
                images.filter(|&var| model.domains().size(var).is_none_or(|it| it > MOST_GUESSED));
            let left: Vec<_> = wide.chain(endless.drain(..).map(|it| it.0)).collect();
            left.into_iter().for_each(|var| model.roles[var.0 as usize] = Role::Auxiliary);
        }
        let reaches = REACHES.into_iter().rev().filter(|_| !endless.is_empty());
        Windows {
            closed: reaches.map(|it| (it, model.new_flag(Role::Auxiliary))).collect(),
            endless,
            open: None,
        }
    }

    pub fn is_widest(&self) -> bool {
        self.closed.is_empty()
    }

    /// Gives up the open window for a wider one, if there is one.
    pub fn widen(&mut self) {
        self.open = self.open.filter(|_| self.is_widest());
    }

    /// Does that if a variable may have no room to move by a step.
    pub fn make_room(&mut self, step: i128) {
        if self.open.is_some_and(|(reach, _)| step >= 1 << (reach - 2)) {
            self.widen();
        }
    }

    /// The assumption of the narrowest window that has not been ruled out, if any is needed.
    pub fn current(&mut self, learner: &mut Learner) -> Flow<Option<Atom>> {
        while !self.endless.is_empty()
            && self.open.is_none_or(|it| learner.model.domains().refutes(it.1))
        {
            let Some((reach, assumption)) = self.closed.pop() else {
                // The root may yet be refuted by what it has still to propagate.
                return if learner.is_refuted()? { Ok(None) } else { Err(Error::Unbounded.into()) };
            };
            for &(var, side, from) in &self.endless {
                let bound = (i128::from(from) + (1 << reach)).min((i64::MAX - 1).into());
                learner.require(&[!assumption, Atom::bound(var, side, bound as i64)])?;
            }
            self.open = Some((reach, assumption));
        }
        Ok(self.open.map(|it| it.1))
    }
}
