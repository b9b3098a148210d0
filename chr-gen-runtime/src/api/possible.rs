//! The values that variables have in some solution.

use alloc::vec::Vec;
use core::cmp::Ordering;
use core::fmt;

use hashbrown::HashMap;

use crate::chr::{Machine, Program};
use crate::core::{Flow, Value, require};
use crate::search::{self, Control, Listed, Listing, Query};
use crate::terms::{Sort, Term, TermView, Universe, Var};

/// For each variable of a search, the values that it has in some solution. It does not borrow the solver.
#[derive(Clone)]
pub struct Possible {
    vars: Vec<Var<Term>>,
    values: HashMap<Var<Term>, Vec<Term>>,
}

/// Integers, then atoms, then compound terms.
fn order(a: &Term, b: &Term) -> Ordering {
    let key = |term: &'_ Term| {
        (term.as_int().is_none(), term.as_int(), matches!(term.view(), TermView::Compound(..)))
    };
    let by_text = || alloc::format!("{a}").cmp(&alloc::format!("{b}"));
    key(a).cmp(&key(b)).then_with(|| a.as_atom().cmp(&b.as_atom())).then_with(by_text)
}

impl Possible {
    /// Fails if there is no solution. The caller holds a mark.
    pub(super) fn find<C: Program>(
        m: &mut Machine<C>,
        vars: &[Var<Term>],
        control: &mut Control,
    ) -> Flow<Possible> {
        let owned = vars.iter().map(|&var| m.owned(var)).collect::<Result<Vec<_>, _>>()?;
        search::enclose(m, &owned, control)?;
        let terms = &m.store.terms;
        let mut finite = Vec::from_iter(owned.iter().filter_map(|&it| terms.resolve(it).as_var()));
        finite.retain(|&var| terms.domains.size(var).is_some());
        finite.sort_unstable();
        finite.dedup();
        let start = m.mark();
        let found = search::possible(m, &finite, control);
        m.end_search(start);
        let (found, mut values) = (found?, HashMap::with_capacity(vars.len()));
        for (&var, value) in vars.iter().zip(owned) {
            let place =
                m.store.resolve(value).as_var().and_then(|var| finite.binary_search(&var).ok());
            let mut own = match (&found, place) {
                (Some(found), Some(place)) => found[place].clone(),
                (Some(_), None) if m.store.is_ground(value) => alloc::vec![m.export(value)],
                _ => listed(m, Some(value), control)?,
            };
            own.sort_by(order);
            values.insert(var, own);
        }
        if found.is_none() && vars.is_empty() {
            listed(m, None, control)?;
        }
        Ok(Possible { vars: vars.into(), values })
    }

    /// The values of a variable: integers ascending, an enumeration's as declared, and atoms by name.
    ///
    /// # Panics
    /// If the variable was not given to [`Solver::search`](crate::Solver::search).
    #[must_use]
    #[track_caller]
    pub fn values<T: Sort>(&self, var: Var<T>) -> Vec<T> {
        let Some(values) = self.values.get(&var.as_term()) else {
            panic!("the search was not asked for the variable {var}");
        };
        let mut values = Vec::from_iter(values);
        if let Universe::Atoms(names) = T::UNIVERSE {
            values.sort_by_cached_key(|value| {
                names.iter().position(|&it| Some(it) == value.as_atom())
            });
        }
        values.into_iter().filter_map(T::from_term).collect()
    }
}

/// The values of a term, by going through its solutions. It fails if there is none.
fn listed<C: Program>(
    m: &mut Machine<C>,
    term: Option<Value>,
    control: &mut Control,
) -> Flow<Vec<Term>> {
    let (start, mut values, mut is_solved) = (m.mark(), Vec::new(), false);
    let mut listing =
        Listing::new(m, start, Query { vars: term.into_iter().collect(), ..Query::default() });
    while listing.advance(m, control)? {
        is_solved = true;
        values.extend(term.map(|term| match listing.current() {
            Listed::Masks(flat, _) => m.export(flat.value_of(&m.store.terms, term)),
            Listed::Terms(terms) => terms[0].clone(),
            Listed::Values(_) => m.export(term),
        }));
    }
    m.end_search(start);
    require(is_solved).map(|()| values)
}

impl fmt::Debug for Possible {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.vars.iter().map(|var| &self.values[var])).finish()
    }
}
