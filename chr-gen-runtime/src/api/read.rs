//! Reading what a solver knows.

use alloc::vec;
use alloc::vec::Vec;
use core::fmt;

use hashbrown::HashSet;

use super::print::Printer;
use super::solver::own;
use super::{Primitive, Solver};
use crate::chr::{PoolId, Program, Terms};
use crate::core::Value;
use crate::propagators::Strength;
use crate::terms::{Sort, Term, Universe, Var};

impl<C: Program> Solver<C> {
    /// Whether the primitive constraints known so far imply this one. `true` is certain; `false`
    /// means only that it has not been derived.
    #[track_caller]
    pub fn entails(&self, primitive: Primitive) -> bool {
        own(self.machine.borrow_mut().entails(&primitive))
    }

    /// The value of a variable, if all of it is known.
    #[track_caller]
    pub fn value<T: Sort>(&self, var: Var<T>) -> Option<T> {
        let machine = self.machine.borrow();
        let value = own(machine.owned(var));
        machine.store.is_ground(value).then(|| T::from_term(&machine.export(value)))?
    }

    /// A variable or a term, with all that is known of its variables' values filled in. The
    /// variables that are left display under the names of [`Self::named_var`].
    #[track_caller]
    pub fn resolve(&self, term: impl Into<Term>) -> Term {
        let term = term.into();
        let mut machine = self.machine.borrow_mut();
        own(machine.in_passing(|m| m.import(&term).map(|it| m.export_named(it, &self.names))))
    }

    /// The values left to a variable in the order of search, or `None` if they are endless or are
    /// compound terms that are only partly known.
    #[track_caller]
    pub fn values<T: Sort>(&self, var: Var<T>) -> Option<impl Iterator<Item = T> + use<T, C>> {
        let machine = self.machine.borrow();
        let store = &machine.store;
        let value = store.resolve(own(machine.owned(var)));
        let (ranges, mut others) = match value.as_var().map(|var| store.terms.domains.values(var)) {
            Some(domain) => domain
                .len()
                .map(|_| (domain.ranges().to_vec(), store.terms.sorted(domain.listed().0)))?,
            None => store.is_ground(value).then(|| (Vec::new(), vec![value]))?,
        };
        if let Universe::Atoms(names) = T::UNIVERSE {
            let name = |atom: &Value| atom.as_atom().map(|symbol| &**store.name(symbol));
            others.sort_by_key(|atom| names.iter().position(|&it| Some(it) == name(atom)));
        }
        let others: Vec<Term> = others.into_iter().map(|value| machine.export(value)).collect();
        let ints = ranges.into_iter().flat_map(|(low, high)| low as i64..=high as i64);
        Some(ints.map(Term::int).chain(others).filter_map(|term| T::from_term(&term)))
    }

    /// The least and the greatest value left to an integer variable, where it has them.
    #[track_caller]
    pub fn bounds(&self, var: Var<i64>) -> (Option<i64>, Option<i64>) {
        let machine = self.machine.borrow();
        let value = machine.store.resolve(own(machine.owned(var)));
        match value.as_var().map(|var| machine.store.terms.domains.bounds(var)) {
            Some((low, high)) => (low.try_into().ok(), high.try_into().ok()),
            None => (machine.store.as_int(value), machine.store.as_int(value)),
        }
    }

    /// The constraints of the spec that no rule has removed, with their variables resolved.
    pub fn store(&self) -> impl Iterator<Item = C> + use<C> {
        let m = self.machine.borrow();
        let stored = m.stored(0, |_| true).into_iter();
        let stored = stored.map(|(shape, args)| (shape.predicate, m.terms(shape, args)));
        let is_pooled =
            |pred| (0..C::POOLS).any(|id| C::pool(&m.pools, PoolId(id)).shape().predicate == pred);
        let mut listed = HashSet::new();
        let posted =
            m.store.tables.instances().filter(|&(_, strength, _)| strength == Strength::Rules);
        let tables = posted.filter_map(|(table, _, vars)| {
            let pred = C::signature().table(table).predicate;
            let args: Terms = vars.iter().map(|&var| m.export(Value::var(var))).collect();
            (!is_pooled(pred) && listed.insert((pred, args.clone()))).then_some((pred, args))
        });
        let all = stored.chain(tables).filter_map(|(pred, args)| C::from_parts(pred, &args));
        all.collect::<Vec<_>>().into_iter()
    }
}

/// A line for each constraint in the store, for each variable of which something is known, and for
/// each primitive constraint between variables.
impl<C: Program> fmt::Display for Solver<C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let printer = Printer(&self.names);
        for constraint in self.store() {
            printer.constraint(f, &constraint)?;
            writeln!(f)?;
        }
        let machine = self.machine.borrow();
        self.vars.iter().try_for_each(|&var| printer.variable(f, &machine, var))?;
        printer.relations(f, &machine, &mut |_| true)
    }
}

impl<C: Program> fmt::Debug for Solver<C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
