//! A copy of a solver's constraints in the form that learning needs.
//!
//! The solver's own store changes shape as it goes: variables are aliased, and rules rewrite one
//! constraint into another. A reason that speaks of those would not outlive a backjump. So a search
//! that learns fills a second [`Store`], once, in which nothing ever changes but domains:
//!
//! - Each variable with finitely many values or only integers gets an [`Image`].
//! - Tables, sums, differences, pairs, graphs, products and `all_different` are copied.
//! - A call on lists that has no graph becomes the steps of its chain.
//! - A predicate that is not recursive becomes its clauses, with a *selector* for each alternative,
//!   and its mined rules become implications.
//!
//! What cannot be copied, such as a call on an open list, is left out. The model is then a relaxation, and
//! the solver's own rules and proofs judge the variables that they *share* with it.

mod calls;
mod chains;
mod encode;
mod globals;
mod goal;
mod image;
mod primitives;
mod supports;
mod tables;
mod translate;

use alloc::sync::Arc;
use alloc::vec::Vec;

use hashbrown::{HashMap, HashSet};

use crate::core::signature::{AlphabetId, TableId};
use crate::core::{Atom, Domains, Few, Flow, Value, VarId};
use crate::propagators::Store;
use crate::search::Host;
use crate::terms::Terms;
use goal::Goal;
use image::{Coding, Image};

/// How search should treat a variable of the model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// Its values are alternatives, to be chosen early.
    Discrete,
    /// It is a quantity, to be set once the alternatives are chosen.
    Quantity,
    /// A solution need not give it a value, or gives it one by propagation.
    Auxiliary,
}

pub(crate) struct Model {
    pub store: Store,
    pub roles: Vec<Role>,
    /// The solver's variables that have images, in the order that they got them.
    pub sources: Vec<VarId>,
    images: Vec<Option<Image>>,
    /// The solver's variables in the constraints that were left out, if any were.
    pub shared: Option<Vec<VarId>>,
    /// The variables of each constraint that was copied.
    pub scopes: Vec<Few<VarId>>,
    /// The alphabets of 64 integers in a row, by their first.
    runs: HashMap<i64, AlphabetId>,
    known_clauses: HashSet<Few<Atom>>,
    table_clauses: HashMap<TableId, Option<Arc<[tables::Template]>>>,
    /// The solver's variables from this one on are those of clauses.
    first_local: VarId,
    /// The role that new selectors get.
    selector_role: Role,
}

impl Model {
    /// Copies the constraints of a machine, and makes sure that the variables in some terms have
    /// images. It may leave new variables in the machine, so the caller holds a mark.
    pub fn new(m: &mut dyn Host, wanted: &[Value]) -> Flow<Model> {
        let mut model = Model {
            store: Store::new(m.store().terms.signature),
            roles: Vec::new(),
            sources: Vec::new(),
            images: Vec::new(),
            shared: None,
            scopes: Vec::new(),
            runs: HashMap::new(),
            known_clauses: HashSet::new(),
            table_clauses: HashMap::new(),
            first_local: m.store().terms.domains.next_var(),
            selector_role: Role::Discrete,
        };
        model.share_images(m.store());
        model.share_flags(m.store());
        for &value in wanted {
            let terms = &m.store().terms;
            let is_flat = |var| model.image(terms, var).is_some();
            if !terms.resolve(value).as_var().map_or(terms.is_ground(value), is_flat) {
                model.leave_out(terms, &[value]);
            }
        }
        model.copy_primitives(m.store())?;
        model.copy_tables(m.store())?;
        model.copy_globals(m.store())?;
        model.copy_calls(m)?;
        if let Some(shared) = &mut model.shared {
            shared.sort_unstable();
            shared.dedup();
        }
        model.known_clauses = HashSet::new();
        model.store.propagate()?;
        model.store.forget();
        Ok(model)
    }

    /// The images of the variables that the solver had: all but selectors and clauses' own variables.
    pub fn primaries(&self) -> impl Iterator<Item = VarId> {
        let sources = self.sources.iter().filter(|&&var| var < self.first_local);
        sources.filter_map(|&var| Some(self.image_of(var)?.var))
    }

    pub fn domains(&self) -> &Domains {
        &self.store.terms.domains
    }

    /// Imposes a constraint on some terms, or leaves it out if it has no translation.
    fn copy(
        &mut self,
        terms: &Terms,
        operands: &[Value],
        translate: impl FnOnce(&mut Model) -> Option<Goal>,
    ) -> Flow {
        let Some(goal) = translate(self) else {
            self.leave_out(terms, operands);
            return Ok(());
        };
        self.add_scope(terms, operands);
        self.impose(Atom::TRUE, &goal)
    }

    fn add_scope(&mut self, terms: &Terms, operands: &[Value]) {
        let vars = terms.vars_of(operands.iter().copied()).into_iter();
        let scope = vars.filter_map(|var| Some(self.image(terms, var)?.var)).collect();
        self.scopes.push(scope);
    }

    fn leave_out(&mut self, terms: &Terms, operands: &[Value]) {
        let mut vars = terms.vars_of(operands.iter().copied());
        vars.retain(|&mut var| self.image(terms, var).is_some());
        self.shared.get_or_insert_default().extend(vars);
    }
}
