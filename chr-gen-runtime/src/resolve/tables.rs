//! Calls of tables, which are resolved with their rows.

use alloc::rc::Rc;
use alloc::vec::Vec;

use hashbrown::HashMap;

use super::{Next, Resolver, Word};
use crate::core::signature::TableId;
use crate::core::{Few, Value};
use crate::terms::Terms;

/// A table with more rows gets an index for a column once it is called with a constant there.
const MOST_SCANNED: usize = 32;
const ROWS_PER_STEP: usize = 8;

/// For a column of a table, the rows that have each value.
pub(super) type Indexes = HashMap<(TableId, usize), HashMap<Value, Rc<Vec<usize>>>>;

impl Resolver {
    /// Takes the first row that may fit, from some place among the candidates on.
    pub(super) fn call_table(&mut self, terms: &Terms, id: TableId, from: usize) -> Option<Next> {
        let table = terms.signature.table(id);
        let cell = |row: usize, column: usize| {
            let alphabet = &terms.domains.alphabets[table.columns[column].alphabet];
            alphabet.letters[table.position(row, column)]
        };
        let args =
            Few::from_iter(self.args[..table.columns.len()].iter().map(|&it| self.heap.deref(it)));
        let mut constants =
            args.iter().enumerate().filter_map(|(at, it)| Some((at, it.as_constant()?)));
        let listed = match constants.clone().next().filter(|_| table.len() > MOST_SCANNED) {
            Some((column, value)) => {
                let index = self.indexes.entry((id, column)).or_insert_with(|| {
                    let mut index: HashMap<_, Rc<Vec<_>>> = HashMap::new();
                    (0..table.len()).for_each(|row| {
                        Rc::make_mut(index.entry(cell(row, column)).or_default()).push(row)
                    });
                    index
                });
                Some(index.get(&value)?.clone())
            }
            None => None,
        };
        let count = listed.as_ref().map_or(table.len(), |it| it.len());
        let row = |place: usize| listed.as_ref().map_or(place, |it| it[place]);
        let constants = Few::from_iter(&mut constants);
        let fits =
            |&place: &usize| constants.iter().all(|&(at, value)| cell(row(place), at) == value);
        let mut places = (from..count).filter(fits);
        let (first, second) = (places.next(), places.next());
        self.heap.fuel -= ((second.unwrap_or(count) - from) / ROWS_PER_STEP) as i64;
        if let Some(second) = second {
            self.leave_choice(table.predicate.0, second as u64, &args)?;
        }
        for (column, &arg) in args.iter().enumerate() {
            let value = cell(row(first?), column);
            let value = Word::of(value).or_else(|| self.heap.import_ground(terms, value))?;
            self.heap.unify(arg, value)?;
        }
        Some(Next::Proceed)
    }
}
