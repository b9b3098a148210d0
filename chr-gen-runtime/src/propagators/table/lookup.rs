//! Reading a spec's table row by row, as proofs do.

use alloc::vec::Vec;

use crate::core::signature::Table;
use crate::core::{Few, Value};
use crate::terms::Terms;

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
}
