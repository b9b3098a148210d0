//! The lattice in which sorts are inferred.

use std::collections::BTreeSet;

use crate::logic::{Name, Set, Term};
use crate::program::{EnumId, Program, Sort};

/// Whether integers are among some values, and why.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Ints {
    #[default]
    None,
    /// Only as constants, which may be mere labels.
    Constants,
    Arithmetic,
}

/// An upper bound on the values of a term. The default holds none.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Values {
    /// Any term at all. The other fields then stay empty.
    pub open: bool,
    pub ints: Ints,
    pub atoms: BTreeSet<Name>,
    pub compounds: bool,
}

impl Values {
    pub fn open() -> Values {
        Values { open: true, ..Values::default() }
    }

    pub fn of_sort(sort: Sort, program: &Program) -> Values {
        match sort {
            Sort::Int => Values { ints: Ints::Arithmetic, ..Values::default() },
            Sort::Enum(id) => Values {
                atoms: program.enumeration(id).values.iter().cloned().collect(),
                ..Values::default()
            },
            Sort::Term => Values::open(),
        }
    }

    pub fn of_term(term: &Term, variables: &[Values]) -> Values {
        match term {
            Term::Var(var) => variables[var.index()].clone(),
            Term::Int(_) => Values { ints: Ints::Constants, ..Values::default() },
            Term::Atom(name) => Values { atoms: [name.clone()].into(), ..Values::default() },
            Term::Compound(..) => Values { compounds: true, ..Values::default() },
        }
    }

    pub fn of_set(set: &Set) -> Values {
        let ints = if set.ranges().is_empty() { Ints::None } else { Ints::Constants };
        let mut values = Values { ints, ..Values::default() };
        for member in set.others() {
            values.join(&Values::of_term(member, &[]));
        }
        values
    }

    pub fn is_empty(&self) -> bool {
        self.only_ints() && self.ints == Ints::None
    }

    pub fn only_ints(&self) -> bool {
        !self.open && !self.compounds && self.atoms.is_empty()
    }

    pub fn only_atoms(&self) -> bool {
        !self.open && !self.compounds && self.ints == Ints::None
    }

    /// Adds the values of `other`, and says whether that changed anything.
    pub fn join(&mut self, other: &Values) -> bool {
        if self.open || other.open {
            return !std::mem::replace(self, Values::open()).open;
        }
        let before = (self.ints, self.compounds, self.atoms.len());
        self.ints = self.ints.max(other.ints);
        self.compounds |= other.compounds;
        for atom in &other.atoms {
            self.atoms.insert(atom.clone());
        }
        before != (self.ints, self.compounds, self.atoms.len())
    }

    /// Keeps the values that `other` has too, and says whether that changed anything.
    pub fn meet(&mut self, other: &Values) -> bool {
        if self.open && !other.open {
            self.clone_from(other);
            return true;
        }
        if other.open {
            return false;
        }
        let before = (self.ints, self.compounds, self.atoms.len());
        let both = self.ints.min(other.ints) > Ints::None;
        self.ints = if both { self.ints.max(other.ints) } else { Ints::None };
        self.compounds &= other.compounds;
        self.atoms.retain(|atom| other.atoms.contains(atom));
        before != (self.ints, self.compounds, self.atoms.len())
    }

    pub fn is_within(&self, sort: Sort, program: &Program) -> bool {
        match sort {
            Sort::Int => self.only_ints(),
            Sort::Enum(id) => {
                self.only_atoms() && self.shared_with(id, program) == self.atoms.len()
            }
            Sort::Term => true,
        }
    }

    fn shared_with(&self, id: EnumId, program: &Program) -> usize {
        program.enumeration(id).values.iter().filter(|value| self.atoms.contains(*value)).count()
    }

    /// The enumeration with the most of these atoms; of several, the smallest and then the first.
    pub fn nearest_enumeration(&self, program: &Program) -> Option<EnumId> {
        let ids = (0..program.enumerations.len() as u32).map(EnumId);
        let shares =
            ids.map(|id| (self.shared_with(id, program), id)).filter(|&(shared, _)| shared > 0);
        let rank =
            |&(shared, id): &_| (std::cmp::Reverse(shared), program.enumeration(id).values.len());
        shares.min_by_key(rank).map(|(_, id)| id)
    }

    /// The narrowest sort that holds these values.
    pub fn sort(&self, program: &Program) -> Sort {
        let narrow = self.nearest_enumeration(program).map_or(Sort::Int, Sort::Enum);
        if !self.is_empty() && self.is_within(narrow, program) { narrow } else { Sort::Term }
    }
}
