//! The propagation history.
//!
//! A firing is recorded in the youngest of its constraints, and so is freed with it. A constraint's
//! records name only older constraints, so they cannot pile up however long it lives.

use alloc::boxed::Box;

use hashbrown::HashSet;
use smallvec::SmallVec;

/// A rule's number with the place of the holder among its heads, then the other heads' serials.
pub(super) type Record = SmallVec<[u64; 2]>;

#[derive(Clone, Default)]
pub(super) struct History(Option<Box<HashSet<Record>>>);

impl History {
    /// Adds a record, and says whether it is new.
    pub fn insert(&mut self, record: Record) -> bool {
        self.0.get_or_insert_default().insert(record)
    }

    pub fn remove(&mut self, record: &Record) {
        if let Some(records) = &mut self.0 {
            records.remove(record);
        }
    }
}
