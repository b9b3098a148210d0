//! The rules that a table in closed form stands for.

use std::collections::BTreeSet;

use super::{Environment, Solver, Stop, Stored};
use crate::logic::{Primitive, Set, Term};
use crate::rules::Table;

/// How many rows can be tested for the price of one operation.
const ROWS_PER_OPERATION: usize = 8;

impl Solver<'_> {
    /// Applies the closed forms once; false if that changes nothing.
    pub(super) fn filter_tables(&mut self) -> Result<bool, Stop> {
        let mut changed = false;
        for id in 0..self.calls.len() {
            let Stored { pred, is_alive, .. } = self.calls[id];
            if let Some(table) =
                self.analyses[pred.index()].table.as_ref().filter(|it| it.closed_form && is_alive)
            {
                changed |= self.filter(id, table)?;
            }
        }
        Ok(changed)
    }

    fn filter(&mut self, id: usize, table: &Table) -> Result<bool, Stop> {
        let Stored { pred, args, .. } = self.calls[id].clone();
        let (variables, mut env) =
            (Term::variables(args.len()), Environment(args.iter().copied().map(Some).collect()));
        let mut domains = Vec::new();
        for (var, all) in variables.iter().zip(self.analyses[pred.index()].domains.iter().flatten())
        {
            let is_left = |value: &Term| {
                !self.entails_primitive(&Primitive::Ne(var.clone(), value.clone()), &mut env)
            };
            domains.push(all.iter().filter(is_left).collect::<Set>());
        }
        let first_same =
            |at: usize| (0..at).find(|&it| self.store.identical(args[it], args[at])).unwrap_or(at);
        let classes: Vec<_> = (0..args.len()).map(first_same).collect();
        let is_possible = |row: &&Vec<Term>| {
            (0..row.len()).all(|at| {
                domains[at].contains(&row[at]) && (classes[at] == at || row[classes[at]] == row[at])
            })
        };
        let rows: Vec<_> = table.rows.iter().filter(is_possible).collect();
        self.operations += (table.rows.len() / ROWS_PER_OPERATION) as u64;
        let mut conclusions = Vec::new();
        for (at, var) in variables.iter().enumerate() {
            let supported: BTreeSet<_> = rows.iter().map(|row| &row[at]).collect();
            conclusions.push(Primitive::In(var.clone(), supported.into_iter().cloned().collect()));
            let equal = (0..at).find(|&other| rows.iter().all(|row| row[other] == row[at]));
            conclusions
                .extend(equal.map(|other| Primitive::Eq(variables[other].clone(), var.clone())));
        }
        conclusions.retain(|it| !self.entails_primitive(it, &mut env));
        conclusions.iter().try_for_each(|it| self.post_primitive(it, &mut env))?;
        let distinct = (0..args.len()).filter(|&at| classes[at] == at);
        let assignments = distinct.fold(1, |count, at| domains[at].len().saturating_mul(count));
        self.calls[id].is_alive = !(table.drops_solved && assignments == rows.len() as u128);
        Ok(!conclusions.is_empty())
    }
}
