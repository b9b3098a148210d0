//! Tables whose domains do not fit a word. Each revision scans the rows.

use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;

use super::{Posted, Strength, Tables, Ticket};
use crate::core::signature::{Table, TableId};
use crate::core::{Few, Flow, ScanId, Task, Value, require};
use crate::terms::Terms;

#[derive(Clone)]
pub(crate) struct Scan {
    pub table: TableId,
    pub args: Arc<[Value]>,
    strength: Strength,
}

impl Tables {
    pub fn add_scan(
        &mut self,
        terms: &mut Terms,
        table: TableId,
        args: &[Value],
        strength: Strength,
    ) -> Flow<Ticket> {
        for (&arg, column) in args.iter().zip(self.signature.table(table).columns) {
            let letters = terms.domains.alphabets[column.alphabet].letters.iter().copied();
            terms.restrict(arg, &terms.domains.values_of(&[], letters))?;
        }
        let id = self.scans.push(Scan { table, args: args.into(), strength });
        for var in terms.vars_of(args.iter().copied()) {
            self.scans.watches.add(&mut terms.domains, var, id);
        }
        terms.domains.queue.push(Task::Scan(id));
        Ok(Ticket::new(Posted::Scan(id)))
    }

    pub fn revise_scan(&mut self, terms: &mut Terms, id: ScanId) -> Flow {
        let Some(Scan { table: table_id, args, strength }) = self.scans.get(id).cloned() else {
            return Ok(());
        };
        let table = self.signature.table(table_id);
        let args: Few<Value> = args.iter().map(|&arg| terms.resolve(arg)).collect();
        let ground = args.iter().all(|&arg| terms.is_ground(arg));
        if !ground && table.closed_form.is_none() && strength == Strength::Rules {
            return Ok(());
        }
        let (rows, before) = (table.possible_rows(terms, &args), terms.domains.trail.end());
        let outcome = table.keep_rows(terms, &args, &rows);
        let changed = terms.domains.trail.end() != before;
        if let (Some(log), Some(rule)) = (&mut self.log, table.closed_form)
            && (outcome.is_err() || changed)
        {
            log.push((rule, vec![(table_id, args.clone())]));
        }
        outcome?;
        let size = |var| terms.domains.size(var).unwrap_or(u128::MAX);
        let solved = terms.vars_of(args).into_iter().map(size).fold(1, u128::saturating_mul)
            == rows.len() as u128;
        // After a change it is revised again: if an argument is a compound term, rows may have gone.
        if solved && !changed && (table.drops_solved || strength == Strength::Rows) {
            self.scans.retire(id);
        }
        Ok(())
    }
}

impl Table {
    pub(crate) fn cell(&self, terms: &Terms, row: usize, column: usize) -> Value {
        terms.domains.alphabets[self.columns[column].alphabet].letters[self.position(row, column)]
    }

    pub(crate) fn row(&self, terms: &Terms, row: usize) -> Few<Value> {
        (0..self.columns.len()).map(|column| self.cell(terms, row, column)).collect()
    }

    /// The rows that the resolved arguments can still become.
    pub(crate) fn possible_rows(&self, terms: &Terms, args: &[Value]) -> Vec<usize> {
        let mut rows: Vec<usize> = (0..self.len()).collect();
        for (column, &arg) in args.iter().enumerate() {
            let fits = |&letter: &Value| match arg.as_var() {
                Some(var) => terms.domains.admits(var, letter),
                None => arg == letter || arg.is_compound(),
            };
            let letters = &terms.domains.alphabets[self.columns[column].alphabet].letters;
            let fits: Vec<bool> = letters.iter().map(fits).collect();
            rows.retain(|&row| fits[self.position(row, column)]);
            if let Some(first) = args[..column].iter().position(|&earlier| earlier == arg) {
                rows.retain(|&row| self.cell(terms, row, first) == self.cell(terms, row, column));
            }
        }
        if args.iter().any(|arg| arg.is_compound()) {
            rows.retain(|&row| {
                let pairs: Few<_> = args.iter().copied().zip(self.row(terms, row)).collect();
                terms.unifier(&pairs).is_some()
            });
        }
        rows
    }

    fn keep_rows(&self, terms: &mut Terms, args: &[Value], rows: &[usize]) -> Flow {
        require(!rows.is_empty())?;
        for (b, &arg) in args.iter().enumerate() {
            let letters = &terms.domains.alphabets[self.columns[b].alphabet].letters;
            let mut held = vec![None; letters.len()];
            for position in rows.iter().map(|&row| self.position(row, b)) {
                held[position] = Some(letters[position]);
            }
            terms.restrict(arg, &terms.domains.values_of(&[], held.into_iter().flatten()))?;
            let agree = |&a: &usize| {
                rows.iter().all(|&row| self.cell(terms, row, a) == self.cell(terms, row, b))
            };
            if let Some(a) = (0..b).find(agree) {
                terms.unify(args[a], arg)?;
            }
        }
        Ok(())
    }
}
