//! Tables whose domains do not fit a word. Each revision scans the rows.

use alloc::vec;
use alloc::vec::Vec;

use super::{Posted, Strength, Ticket};
use crate::error::{Flow, require};
use crate::signature::{Layout, Table, TableId};
use crate::store::pending::{Pending, PendingId};
use crate::store::{Few, Store, Value};

impl Table {
    pub(crate) fn len(&self) -> usize {
        let width = if let Layout::Wide = self.layout { 2 } else { 1 };
        self.rows.len() / (width * self.columns.len())
    }

    /// The position in its column's alphabet of one value of one row.
    #[inline]
    pub(crate) fn position(&self, row: usize, column: usize) -> usize {
        let at = row * self.columns.len() + column;
        match self.layout {
            Layout::Masks(_) => self.rows[at].into(),
            Layout::Wide => u16::from_le_bytes([self.rows[2 * at], self.rows[2 * at + 1]]).into(),
        }
    }
}

impl Store {
    pub(super) fn wide_table(
        &mut self,
        id: TableId,
        args: &[Value],
        strength: Strength,
    ) -> Flow<Ticket> {
        for (&arg, column) in args.iter().zip(self.signature.table(id).columns) {
            let letters = self.values_of(&[], self.alphabet(column.alphabet).iter().copied());
            self.restrict(arg, &letters)?;
        }
        let vars = self.vars_of(args.iter().copied());
        let pending = self.suspend(Pending::Table(id, args.into(), strength), &vars);
        self.enqueue(pending);
        Ok(Ticket::new(Posted::Wide(pending)))
    }

    pub(in crate::store) fn revise_wide(
        &mut self,
        pending: PendingId,
        id: TableId,
        args: &[Value],
        strength: Strength,
    ) -> Flow {
        let table = self.signature.table(id);
        let args: Few<Value> = args.iter().map(|&arg| self.resolve(arg)).collect();
        let ground = args.iter().all(|&arg| self.is_ground(arg));
        if !ground && table.closed_form.is_none() && strength == Strength::Rules {
            return Ok(());
        }
        let rows = self.possible_rows(table, &args);
        let outcome = self.keep_rows(table, &args, &rows);
        if let (Some(log), Some(rule)) = (&mut self.tables.log, table.closed_form)
            && (outcome.is_err() || !self.changed.is_empty())
        {
            log.push((rule, id, args.clone()));
        }
        outcome?;
        let sizes =
            self.vars_of(args).into_iter().map(|var| self.domain_size(var).unwrap_or(u128::MAX));
        let solved = sizes.fold(1, u128::saturating_mul) == rows.len() as u128;
        // Telling the narrowed domains may have ruled out rows, if an argument is a compound term.
        if solved && !self.changed.is_empty() {
            self.enqueue(pending);
        } else if solved && (table.drops_solved || strength == Strength::Rows) {
            self.retire(pending);
        }
        Ok(())
    }

    fn cell(&self, table: &Table, row: usize, column: usize) -> Value {
        self.alphabet(table.columns[column].alphabet)[table.position(row, column)]
    }

    /// The rows that the resolved arguments can still become.
    pub(crate) fn possible_rows(&self, table: &Table, args: &[Value]) -> Vec<usize> {
        let mut rows: Vec<usize> = (0..table.len()).collect();
        for (column, &arg) in args.iter().enumerate() {
            let fits = |&letter: &Value| match arg.as_var() {
                Some(var) => self.admits(var, letter),
                None => arg == letter || arg.is_compound(),
            };
            let fits: Vec<bool> =
                self.alphabet(table.columns[column].alphabet).iter().map(fits).collect();
            rows.retain(|&row| fits[table.position(row, column)]);
            if let Some(first) = args[..column].iter().position(|&earlier| earlier == arg) {
                rows.retain(|&row| self.cell(table, row, first) == self.cell(table, row, column));
            }
        }
        if args.iter().any(|arg| arg.is_compound()) {
            rows.retain(|&row| {
                let pairs: Few<_> = args.iter().copied().zip(self.row(table, row)).collect();
                self.unifier(&pairs).is_some()
            });
        }
        rows
    }

    pub(crate) fn row(&self, table: &Table, row: usize) -> Few<Value> {
        (0..table.columns.len()).map(|column| self.cell(table, row, column)).collect()
    }

    fn keep_rows(&mut self, table: &Table, args: &[Value], rows: &[usize]) -> Flow {
        require(!rows.is_empty())?;
        for (b, &arg) in args.iter().enumerate() {
            let letters = self.alphabet(table.columns[b].alphabet);
            let mut held = vec![None; letters.len()];
            for position in rows.iter().map(|&row| table.position(row, b)) {
                held[position] = Some(letters[position]);
            }
            let held = self.values_of(&[], held.into_iter().flatten());
            self.restrict(arg, &held)?;
            let agree = |&a: &usize| {
                rows.iter().all(|&row| self.cell(table, row, a) == self.cell(table, row, b))
            };
            if let Some(a) = (0..b).find(agree) {
                self.unify(args[a], arg)?;
            }
        }
        Ok(())
    }
}
