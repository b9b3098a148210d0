//! Copying constraints on finite relations.
//!
//! A membership rule is a clause: one of its guards fails, or its conclusion holds. So a small table
//! whose mined rules define it is replaced by them. A larger one keeps its propagator, which finds a
//! rule when it is asked for a reason. So does one that has no masks.

use alloc::sync::Arc;
use alloc::vec::Vec;

use super::Model;
use crate::core::signature::{Layout, MaskRule, Masks, Table, TableId};
use crate::core::{Atom, Few, Flow, Form, Value, VarId, bits};
use crate::propagators::{Origin, Rows, Store, Strength, TableRelation};
use crate::terms::Terms;

/// A clause with a mask for each column: some argument lies within its mask.
pub(super) type Template = Few<u64>;

/// The most assignments of a table's columns that are gone through to see that its rules define it.
const MOST_ASSIGNMENTS: u64 = 1 << 12;
/// The most clauses that are better than one look-up.
const MOST_CLAUSES: usize = 32;

impl Model {
    pub(super) fn copy_tables(&mut self, store: &Store) -> Flow {
        for (table, _, vars) in store.tables.instances() {
            self.add_table(&store.terms, table, vars)?;
        }
        for (_, instance) in store.tables.wide.iter() {
            let letters = Few::from_iter(instance.relation.columns.iter().map(|it| &*it.letters));
            self.add_wide_table(&store.terms, &instance.relation.rows, &letters, &instance.args)?;
        }
        Ok(())
    }

    /// Copies a constraint on variables of the solver whose masks lie within the columns.
    pub(super) fn add_table(&mut self, terms: &Terms, table: TableId, sources: &[VarId]) -> Flow {
        let vars: Few<VarId> =
            sources.iter().filter_map(|&var| Some(self.image(terms, var)?.var)).collect();
        debug_assert!(vars.iter().all(|&var| matches!(self.domains().form(var), Form::Letters(_))));
        let open = vars.iter().copied().filter(|&var| self.domains().is_unbound(var));
        self.scopes.push(open.collect());
        let templates = self
            .table_clauses
            .entry(table)
            .or_insert_with(|| templates(terms.signature.table(table)));
        let clause = |template: &Template| -> Few<Atom> {
            vars.iter().zip(template).map(|(&var, &mask)| Atom::within(var, mask)).collect()
        };
        let is_open =
            |clause: &Few<Atom>| !clause.iter().any(|&it| self.store.terms.domains.holds(it));
        let clauses =
            templates.as_ref().map(|all| Vec::from_iter(all.iter().map(clause).filter(is_open)));
        match clauses.filter(|clauses| clauses.len() <= MOST_CLAUSES) {
            Some(clauses) => clauses.iter().try_for_each(|clause| self.add_clause(clause)),
            None => {
                self.store.tables.add(
                    &mut self.store.terms.domains,
                    table,
                    &vars,
                    Strength::Domains,
                );
                Ok(())
            }
        }
    }

    /// Copies a constraint on some rows, whose columns have these letters in the solver.
    pub(super) fn add_wide_table(
        &mut self,
        terms: &Terms,
        rows: &Arc<Rows>,
        letters: &[&[Value]],
        args: &[Value],
    ) -> Flow {
        let column = |(&arg, letters): (&Value, &&[Value])| {
            let image = match terms.resolve(arg).as_var() {
                Some(var) => Some(self.image(terms, var)?),
                None => terms.is_ground(arg).then_some(None)?,
            };
            // A letter that has no constant becomes a variable, which no domain holds.
            let code = |(&letter, at): (&Value, u32)| {
                let code = match &image {
                    Some(image) => self.constant(terms, image, letter),
                    None => terms.identical(arg, letter).then_some(Value::NIL),
                };
                code.unwrap_or(Value::var(VarId(at)))
            };
            let letters = letters.iter().zip(0..).map(code).collect();
            let universe = self.store.tables.wide.universe(&self.store.terms.domains, &letters);
            Some((image.map_or(Value::NIL, |it| Value::var(it.var)), universe))
        };
        let Some((images, columns)) =
            args.iter().zip(letters).map(column).collect::<Option<(Few<_>, _)>>()
        else {
            self.leave_out(terms, args);
            return Ok(());
        };
        self.add_scope(terms, args);
        images.iter().filter_map(|it| it.as_var()).for_each(|var| self.make_discrete(var));
        let (relation, store) =
            (Arc::new(TableRelation { rows: rows.clone(), columns }), &mut self.store);
        store.tables.wide.add(&mut store.terms, relation, &images, Origin::Model).map(drop)
    }
}

/// The table's rules as clauses, none subsuming another, if only its rows satisfy them all.
fn templates(table: &Table) -> Option<Arc<[Template]>> {
    let Layout::Masks(rules) = table.layout else { return None };
    let domains: Few<u64> = table.columns.iter().map(|column| column.domain).collect();
    let count =
        domains.iter().try_fold(1u64, |count, it| count.checked_mul(it.count_ones().into()));
    let count = count.filter(|&count| {
        count <= MOST_ASSIGNMENTS && rules.len() as u64 <= MOST_ASSIGNMENTS / 16
    })?;
    let mut all: Vec<Template> = rules.iter().flat_map(|rule| clauses(table, rule)).collect();
    all.iter_mut().for_each(|clause| {
        clause.iter_mut().zip(&domains).for_each(|(mask, domain)| *mask &= domain)
    });
    all.retain(|clause| clause.iter().zip(&domains).all(|(mask, domain)| mask != domain));
    all.sort_by_key(|clause| clause.iter().map(|mask| mask.count_ones()).sum::<u32>());
    let mut kept: Vec<Template> = Vec::new();
    for clause in all {
        if !kept.iter().any(|stronger| stronger.iter().zip(&clause).all(|(a, b)| a & !b == 0)) {
            kept.push(clause);
        }
    }
    let satisfies = |&number: &u64| {
        let mut left = number;
        let value = |&domain: &u64| {
            let size = u64::from(domain.count_ones());
            let bit = bits(domain).nth((left % size) as usize).unwrap_or(0);
            left /= size;
            1 << bit
        };
        let values: Few<u64> = domains.iter().map(value).collect();
        kept.iter().all(|clause| clause.iter().zip(&values).any(|(mask, value)| mask & value != 0))
    };
    let is_row = |row: &[u8]| {
        kept.iter().all(|it| it.iter().zip(row).any(|(mask, bit)| mask >> bit & 1 == 1))
    };
    let defines = table.rows.chunks(domains.len()).all(is_row)
        && (0..count).filter(satisfies).count() == table.len();
    defines.then(|| kept.into())
}

/// A rule as clauses. One that asks for equal arguments gives none.
fn clauses(table: &Table, rule: &MaskRule) -> Vec<Template> {
    let (Masks(guard, []), Masks(within, equal)) = (&rule.when, &rule.then) else {
        return Vec::new();
    };
    let with = |literals: &[(usize, u64)]| {
        let mut clause: Template =
            (0..table.columns.len()).map(|at| guard.get(at).map_or(0, |mask| !mask)).collect();
        literals.iter().for_each(|&(column, mask)| clause[column] |= mask);
        clause
    };
    let mut all: Vec<_> =
        within.iter().enumerate().map(|(column, &mask)| with(&[(column, mask)])).collect();
    for (a, b) in equal.iter().flat_map(|&(a, b)| [(a, b), (b, a)]) {
        let (a, b) = (usize::from(a), usize::from(b));
        if table.columns[a].alphabet == table.columns[b].alphabet {
            all.extend(
                bits(table.columns[a].domain).map(|bit| with(&[(a, !(1 << bit)), (b, 1 << bit)])),
            );
        }
    }
    all
}
