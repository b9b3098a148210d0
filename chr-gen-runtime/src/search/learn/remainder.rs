//! The constraints that a model leaves out: terms, recursion, and whatever else gives no reasons.
//!
//! They stay in the solver's own machine, which follows the search level by level. It is told the
//! domains of the variables that it shares with the model, and runs its rules. Whatever it then infers
//! is blamed on all those domains, which is sound. A solution counts once the machine has proved it.

use alloc::vec::Vec;

use crate::chr::Mark;
use crate::core::{Atom, Domains, Flow, Level, Reason, Value, VarId};
use crate::propagators::Store;
use crate::search::Control;
use crate::search::Host;
use crate::search::model::Model;
use crate::terms::Term;

pub(super) struct Remainder {
    shared: Vec<VarId>,
    /// Whether each variable of the model is the image of a shared one.
    is_shared: Vec<bool>,
    /// The machine as it was before each level that has told it anything.
    marks: Vec<(Level, Mark)>,
    /// The machine has been told of the events before this one.
    told: usize,
    /// Whether it has been told of what happened before the trail began.
    is_started: bool,
}

impl Remainder {
    pub fn new(model: &Model) -> Option<Remainder> {
        let (shared, mut is_shared) =
            (model.shared.clone()?, alloc::vec![false; model.roles.len()]);
        shared
            .iter()
            .filter_map(|&var| model.image_of(var))
            .for_each(|it| is_shared[it.var.0 as usize] = true);
        Some(Remainder { shared, is_shared, marks: Vec::new(), told: 0, is_started: false })
    }

    /// Tells the machine what is new, and the model what the machine makes of it.
    pub fn propagate(&mut self, m: &mut dyn Host, model: &mut Model) -> Flow {
        let trail = &model.domains().trail;
        let is_new =
            trail.events[self.told..].iter().any(|event| self.is_shared[event.var.0 as usize]);
        self.told = trail.events.len();
        if !is_new && core::mem::replace(&mut self.is_started, true) {
            return Ok(());
        }
        // At the root too, since a failure must be rolled back.
        if self.marks.last().is_none_or(|&(level, _)| level < trail.level) {
            self.marks.push((trail.level, m.mark()));
        }
        if let Err(halt) = m.tell(&mut |store| tell(store, model, &self.shared)) {
            return if halt.is_failure() { refute(model, &self.shared) } else { Err(halt) };
        }
        let (terms, mut atoms) = (&m.store().terms, Vec::new());
        for &var in &self.shared {
            let Some(values) = terms.values_of_term(Value::var(var)) else { continue };
            atoms.extend(model.atoms(terms, var, &values).0);
        }
        atoms.retain(|&atom| !model.domains().holds(atom));
        if atoms.is_empty() {
            return Ok(());
        }
        let reason = blame(model, &self.shared);
        atoms.into_iter().try_for_each(|atom| model.store.terms.domains.enforce(atom, reason))
    }

    /// The values of some terms in a solution that extends the model's.
    pub fn prove(
        &self,
        m: &mut dyn Host,
        control: &mut Control,
        model: &mut Model,
        wanted: &[Value],
    ) -> Flow<Vec<Term>> {
        let found =
            m.witness(control, &mut |store| tell(store, model, &model.sources), wanted, &[]);
        let Err(halt) = found else { return found };
        if halt.is_failure() {
            // With every variable fixed the model's own constraints hold, and are not to blame.
            let is_fixed = |&var: &VarId| {
                model.image_of(var).is_some_and(|it| !model.domains().is_unbound(it.var))
            };
            let blamed = if model.sources.iter().all(is_fixed) {
                &self.shared
            } else {
                &model.sources.clone()
            };
            refute(model, blamed)?;
        }
        Err(halt)
    }

    /// Follows the model back to its level.
    pub fn backjump(&mut self, m: &mut dyn Host, domains: &Domains) {
        let kept = self.marks.partition_point(|&(level, _)| level <= domains.trail.level);
        if let Some(&(_, mark)) = self.marks.get(kept) {
            m.undo(mark);
            self.marks.truncate(kept);
        }
        self.rewind(domains);
    }

    pub fn rewind(&mut self, domains: &Domains) {
        self.told = self.told.min(domains.trail.events.len());
    }
}

fn tell(store: &mut Store, model: &Model, vars: &[VarId]) -> Flow {
    let mut images = vars.iter().filter_map(|&var| Some((var, model.image_of(var)?)));
    images.try_for_each(|(var, image)| {
        store.restrict(Value::var(var), &model.values(&store.terms, image))
    })
}

fn blame(model: &mut Model, vars: &[VarId]) -> Reason {
    let mut atoms = Vec::new();
    vars.iter()
        .filter_map(|&var| model.image_of(var))
        .for_each(|it| model.describe(it.var, &mut atoms));
    model.store.terms.domains.trail.because(atoms)
}

fn refute(model: &mut Model, vars: &[VarId]) -> Flow {
    let reason = blame(model, vars);
    model.store.terms.domains.fail(Atom::FALSE, reason)
}
