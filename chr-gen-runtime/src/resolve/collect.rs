//! Reclaiming the terms that have been made and dropped since the newest choice, by Cheney's method.

use alloc::vec::Vec;

use super::Word;
use super::heap::Heap;

struct Collector<'a> {
    cells: &'a mut [Word],
    boundary: usize,
    /// What will stand from the boundary on.
    copies: Vec<Word>,
}

impl Heap {
    /// An older cell can lead to a newer one only by a binding, so the trail has the other roots.
    pub fn collect<'a>(&mut self, roots: impl Iterator<Item = &'a mut Word>) {
        let (boundary, recent) = (self.boundary, self.trail.split_off(self.kept));
        self.trail.extend(recent.into_iter().filter(|it| it.0 < boundary));
        let mut collector = Collector { cells: &mut self.cells, boundary, copies: Vec::new() };
        roots.for_each(|root| *root = collector.copy(*root));
        for &(var, _) in self.trail[self.kept..].iter().filter(|it| it.1.is_var()) {
            collector.cells[var] = collector.copy(collector.cells[var]);
        }
        let mut next = 0;
        while let Some(&cell) = collector.copies.get(next) {
            let arity = if cell.is_header() { cell.arity() } else { 0 };
            for at in next + 1..=next + arity {
                collector.copies[at] = collector.copy(collector.copies[at]);
            }
            next += 1 + arity;
        }
        let copies = collector.copies;
        self.cells.truncate(boundary);
        self.cells.extend(copies);
    }
}

impl Collector<'_> {
    /// A term's new word. The arguments of a node are copied later, and bound variables not at all.
    fn copy(&mut self, mut term: Word) -> Word {
        let to = self.boundary + self.copies.len();
        while let Some(var) = term.as_var().filter(|&it| it >= self.boundary) {
            let value = self.cells[var];
            if let Some(to) = value.as_moved() {
                return Word::var(to);
            } else if value == term {
                self.cells[var] = Word::moved(to);
                self.copies.push(Word::var(to));
                return Word::var(to);
            }
            term = value;
        }
        let Some(node) = term.as_node().filter(|&it| it >= self.boundary) else { return term };
        let header = self.cells[node];
        Word::node(header.as_moved().unwrap_or_else(|| {
            self.copies.push(header.unexported());
            self.copies.extend_from_slice(&self.cells[node + 1..][..header.arity()]);
            self.cells[node] = Word::moved(to);
            to
        }))
    }
}
