//! Forgetting learned clauses, which keeps the memory of a long search bounded.

use alloc::vec::Vec;
use core::cmp::Reverse;

use super::{Clauses, Header};
use crate::core::{Atom, Domains, Level};

/// Clauses of at most this glue are the last to go.
const CORE_GLUE: u32 = 4;

impl Clauses {
    /// Keeps the best learned clauses, up to a number of them and of their literals. Every clause
    /// loses what the root has decided. It is called at the root, where no reason names a clause.
    pub fn reduce(&mut self, domains: &Domains, most_clauses: usize, most_literals: usize) {
        debug_assert!(domains.trail.level == Level::ROOT && domains.trail.events.is_empty());
        let (mut headers, literals) =
            (core::mem::take(&mut self.headers), core::mem::take(&mut self.literals));
        for lists in &mut self.lists {
            for list in lists.watches.iter_mut().chain(&mut lists.values) {
                list.shrink_to(2 * list.len());
                list.clear();
            }
        }
        headers.sort_by_key(|it| it.quality.map(|it| (it.glue > CORE_GLUE, Reverse(it.used))));
        let (mut clauses_left, mut literals_left, mut open) =
            (most_clauses, most_literals, Vec::new());
        for Header { first, len, quality } in headers {
            let clause: &[Atom] = &literals[first as usize..][..len as usize];
            if clause.iter().any(|&literal| domains.holds(literal)) {
                continue;
            }
            open.clear();
            open.extend(clause.iter().filter(|&&literal| !domains.refutes(literal)));
            if quality.is_some() {
                if clauses_left == 0 || literals_left < open.len() {
                    break;
                }
                (clauses_left, literals_left) = (clauses_left - 1, literals_left - open.len());
            }
            self.add(domains, &open, quality);
        }
    }
}
