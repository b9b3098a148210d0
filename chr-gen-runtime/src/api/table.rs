//! Relations whose rows are known only at run time.

use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;
use core::fmt;

use hashbrown::hash_table::Entry;
use hashbrown::{HashMap, HashTable};

use super::{Post, Posted};
use crate::chr::{Machine, Program};
use crate::core::{Error, Few, Flow, Halt, Value, mix};
use crate::propagators::{Origin, Rows};
use crate::terms::{Term, TermView};

/// The integers from zero up to this are looked up in an array.
const SMALL: usize = 1 << 12;

/// A relation given by its rows: the combinations of values that are allowed.
///
/// It prunes as a spec's facts do, so that each value left is in some row that is left. It belongs to
/// no solver, can be posted any number of times, and is cloned in constant time.
#[derive(Clone)]
pub struct Table {
    name: Arc<str>,
    arity: Option<usize>,
    /// `None` if there are no rows, or no columns.
    cells: Option<Arc<Cells>>,
}

/// The rows, and the value of each letter of each column.
type Cells = (Arc<Rows>, Vec<Vec<Term>>);

/// The error of [`Table::new`]: a row is longer or shorter than the first. With `?` it can become
/// [`Error::WrongLength`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RaggedRow {
    /// The row's index, from 0.
    pub row: usize,
    /// How many values it has.
    pub found: usize,
    /// How many the first row has.
    pub expected: usize,
}

/// The constraint that some terms are a row of a table, from [`Table::on`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use = "a constraint does nothing until it is posted"]
pub struct InTable {
    table: Table,
    args: Vec<Term>,
}

/// Numbers the values of one column as they turn up.
#[derive(Clone, Default)]
struct Column {
    letters: Vec<Term>,
    small: Vec<Option<u32>>,
    others: HashMap<Term, u32>,
}

impl Column {
    #[inline]
    fn letter(&mut self, value: Term) -> u32 {
        let small = value.as_int().and_then(|int| self.small.get(usize::try_from(int).ok()?));
        small.copied().flatten().unwrap_or_else(|| self.look_up(value))
    }

    fn look_up(&mut self, value: Term) -> u32 {
        let small =
            value.as_int().and_then(|int| usize::try_from(int).ok()).filter(|&it| it < SMALL);
        let letter = *self.others.entry(value).or_insert_with_key(|value| {
            self.letters.push(value.clone());
            self.letters.len() as u32 - 1
        });
        if let Some(int) = small {
            self.small.resize(self.small.len().max(int + 1), None);
            self.small[int] = Some(letter);
        }
        letter
    }

    /// The values in order, so that columns with the same ones are alike, and the new number of each letter.
    fn sorted(self) -> (Vec<Term>, Vec<u32>) {
        let mut order = Vec::from_iter(0..self.letters.len());
        order.sort_by_key(|&at| match self.letters[at].view() {
            TermView::Int(int) => (0, int, ""),
            TermView::Atom(name) => (1, 0, name),
            _ => (2, 0, ""),
        });
        let mut numbers = vec![0; order.len()];
        order.iter().zip(0..).for_each(|(&old, new)| numbers[old] = new);
        (order.into_iter().map(|at| self.letters[at].clone()).collect(), numbers)
    }
}

/// Drops each row that an earlier one equals.
fn drop_repeats(cells: &mut Vec<u32>, arity: usize) {
    if cells.chunks_exact(arity).is_sorted_by(|a, b| a < b) {
        return;
    }
    let hash = |row: &[u32]| {
        let hash = row.iter().map(|&it| u64::from(it)).fold(1, mix);
        hash ^ hash >> 32
    };
    let (mut known, mut end) = (HashTable::<usize>::with_capacity(cells.len() / arity), 0);
    for start in (0..cells.len()).step_by(arity) {
        let row = |at: usize| &cells[at..at + arity];
        if let Entry::Vacant(entry) =
            known.entry(hash(row(start)), |&it| row(it) == row(start), |&it| hash(row(it)))
        {
            entry.insert(end);
            cells.copy_within(start..start + arity, end);
            end += arity;
        }
    }
    cells.truncate(end);
}

impl Table {
    /// A table of these rows, such as a `Vec<Vec<i64>>`. A value may be an integer, text, a value of an
    /// enumeration or any ground [`Term`]. For columns of several sorts, make each value a `Term`.
    ///
    /// # Errors
    /// If the rows are not all of one length.
    pub fn new<V: Into<Term>>(
        rows: impl IntoIterator<Item = impl IntoIterator<Item = V>>,
    ) -> Result<Table, RaggedRow> {
        let (mut columns, mut cells, mut arity) = (Vec::<Column>::new(), Vec::new(), None);
        for (row, values) in rows.into_iter().enumerate() {
            let start = cells.len();
            for (at, value) in values.into_iter().enumerate() {
                if at == columns.len() {
                    columns.push(Column::default());
                }
                cells.push(columns[at].letter(value.into()));
            }
            let found = cells.len() - start;
            let expected = *arity.get_or_insert(found);
            if found != expected {
                return Err(RaggedRow { row, found, expected });
            }
        }
        Ok(Table::of(columns, cells, arity))
    }

    fn of(columns: Vec<Column>, mut cells: Vec<u32>, arity: Option<usize>) -> Table {
        let (letters, numbers): (Vec<_>, Vec<_>) = columns.into_iter().map(Column::sorted).unzip();
        let cells = (!cells.is_empty()).then(|| {
            for row in cells.chunks_exact_mut(letters.len()) {
                row.iter_mut()
                    .zip(&numbers)
                    .for_each(|(cell, numbers)| *cell = numbers[*cell as usize]);
            }
            drop_repeats(&mut cells, letters.len());
            Arc::new((
                Arc::new(Rows::new(&Vec::from_iter(letters.iter().map(Vec::len)), cells)),
                letters,
            ))
        });
        Table { name: "table".into(), arity, cells }
    }

    /// The same table, under the name that it has in explanations and when a solver is displayed.
    #[must_use]
    pub fn named(self, name: impl AsRef<str>) -> Table {
        Table { name: name.as_ref().into(), ..self }
    }

    /// The constraint that these variables or values are one of the rows. For variables of several sorts,
    /// see [`Var::as_term`](crate::Var::as_term).
    ///
    /// Posting it gives [`Error::WrongLength`] unless they are as many as the columns, and
    /// [`Error::Unbound`] if the table holds a variable.
    pub fn on<T: Into<Term> + Clone>(&self, args: &[T]) -> InTable {
        InTable { table: self.clone(), args: args.iter().cloned().map(Into::into).collect() }
    }
}

impl InTable {
    pub(super) fn parts(&self) -> (&str, &[Term]) {
        (&self.table.name, &self.args)
    }

    pub(super) fn add<P: Program>(&self, m: &mut Machine<P>) -> Flow {
        let Table { name, arity, cells } = &self.table;
        let import = |m: &mut Machine<P>| {
            let args = self.args.iter().map(|arg| m.import(arg)).collect::<Result<Few<_>, _>>()?;
            if arity.ok_or(Halt::Failed)? != args.len() {
                return Err(Error::WrongLength.into());
            }
            let Some((rows, letters)) = cells.as_deref() else { return Ok(None) };
            if let Some(relation) = m.store.tables.wide.find_relation(rows) {
                return Ok(Some((relation, args)));
            }
            let mut columns = Few::new();
            for letters in letters {
                let constant = |letter: &Term| -> Flow<Value> {
                    // A variable is refused even if it has a value, since two letters might then be one.
                    let value = m.import(letter)?;
                    let is_ground = m.store.is_ground(value) && m.export(value) == *letter;
                    if is_ground {
                        Ok(m.store.terms.constant(value))
                    } else {
                        Err(Error::Unbound.into())
                    }
                };
                let letters = letters.iter().map(constant).collect::<Flow<_>>()?;
                columns.push(m.store.tables.wide.universe(&m.store.terms.domains, &letters));
            }
            Ok(Some((m.store.tables.wide.add_relation(rows, columns), args)))
        };
        m.attempt(import, |m, imported| {
            let Some((relation, args)) = imported else { return Ok(()) };
            m.store
                .tables
                .wide
                .add(&mut m.store.terms, relation, &args, Origin::User(name.clone()))
                .map(drop)
        })
    }
}

impl<C> Post<C> for InTable {
    fn posted(self) -> Posted<C> {
        Posted::Table(self)
    }
}

/// A table equals its clones.
impl PartialEq for Table {
    fn eq(&self, other: &Table) -> bool {
        let key = |it: &Table| (it.arity, it.cells.as_ref().map(Arc::as_ptr));
        self.name == other.name && key(self) == key(other)
    }
}

impl Eq for Table {}

impl fmt::Debug for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows = self.cells.as_ref().map_or(self.arity.iter().len(), |it| it.0.len());
        write!(f, "{}/{} of {rows} rows", self.name, self.arity.unwrap_or(0))
    }
}

impl fmt::Display for RaggedRow {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let RaggedRow { row, found, expected } = self;
        write!(f, "the row at index {row} has length {found}, but the first has length {expected}")
    }
}

impl core::error::Error for RaggedRow {}

impl From<RaggedRow> for Error {
    fn from(_: RaggedRow) -> Error {
        Error::WrongLength
    }
}
