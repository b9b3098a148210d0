//! Terms with no domains, and their unification.

use alloc::vec::Vec;

use super::Word;

/// How many of the newest bindings are looked through, to see that a term was ground without them.
const RECENT: usize = 8;
/// How many nodes can be visited for the price of one step.
const NODES_PER_STEP: usize = 4;

#[derive(Default)]
pub(super) struct Heap {
    pub cells: Vec<Word>,
    /// The cells below the boundary that have changed, each with what it held.
    pub trail: Vec<(usize, Word)>,
    /// The cells below this one outlive the next backtrack.
    pub boundary: usize,
    /// The length of the trail that the next backtrack goes back to.
    pub kept: usize,
    /// The steps that are left before the next pause.
    pub fuel: i64,
    /// Whether something was asked that only the store can answer.
    pub is_stuck: bool,
    pairs: Vec<(Word, Word)>,
    visited: Vec<usize>,
}

impl Heap {
    #[inline(always)]
    pub fn deref(&self, mut term: Word) -> Word {
        while let Some(at) = term.as_var() {
            let value = self.cells[at];
            if value == term {
                break;
            }
            term = value;
        }
        term
    }

    #[inline(always)]
    pub fn var(&mut self) -> Word {
        let var = Word::var(self.cells.len());
        self.cells.push(var);
        var
    }

    #[inline(always)]
    pub fn node(&mut self, name: u32, args: &[Word]) -> Word {
        let at = self.cells.len();
        self.cells.reserve(args.len() + 1);
        self.cells.push(Word::header(name, args.len()));
        self.cells.extend_from_slice(args);
        Word::node(at)
    }

    #[inline(always)]
    pub fn args(&self, node: usize) -> &[Word] {
        &self.cells[node + 1..][..self.cells[node].arity()]
    }

    /// Binds a variable that does not occur in the term.
    #[inline(always)]
    pub fn set(&mut self, var: usize, term: Word) {
        if var < self.boundary {
            self.trail.push((var, Word::var(var)));
        }
        self.cells[var] = term;
    }

    pub fn undo(&mut self, length: usize) {
        for (at, old) in self.trail.drain(length..).rev() {
            self.cells[at] = old;
        }
    }

    #[cold]
    pub fn stick<T>(&mut self) -> Option<T> {
        self.is_stuck = true;
        None
    }

    #[inline(always)]
    pub fn unify(&mut self, a: Word, b: Word) -> Option<()> {
        let (a, b) = (self.deref(a), self.deref(b));
        match (a.as_var(), b.as_var()) {
            _ if a == b => {}
            // The younger is bound, since that seldom needs the trail.
            (Some(x), Some(y)) => self.set(x.max(y), Word::var(x.min(y))),
            (Some(var), None) => self.excludes(b, var).map(|()| self.set(var, b))?,
            (None, Some(var)) => self.excludes(a, var).map(|()| self.set(var, a))?,
            (None, None) => self.unify_nodes(a.as_node()?, b.as_node()?)?,
        }
        Some(())
    }

    #[inline(never)]
    fn unify_nodes(&mut self, mut a: usize, mut b: usize) -> Option<()> {
        self.pairs.clear();
        // Terms that share parts can be far larger written out, and the store knows how to avoid that.
        for _ in 0..=self.cells.len() {
            (self.cells[a].functor() == self.cells[b].functor()).then_some(())?;
            self.fuel -= 1;
            for at in (1..=self.cells[a].arity()).rev() {
                let (x, y) = (self.deref(self.cells[a + at]), self.deref(self.cells[b + at]));
                match x.as_node().and(y.as_node()) {
                    Some(_) if x != y => self.pairs.push((x, y)),
                    _ => self.unify_leaves(x, y)?,
                }
            }
            let Some((x, y)) = self.pairs.pop() else { return Some(()) };
            (a, b) = (x.as_node()?, y.as_node()?);
        }
        self.stick()
    }

    /// Unifies resolved terms that are the same, or not both compound.
    #[inline(always)]
    fn unify_leaves(&mut self, a: Word, b: Word) -> Option<()> {
        match (a.as_var(), b.as_var()) {
            _ if a == b => Some(()),
            (Some(x), Some(y)) if x < y => self.excludes(a, y).map(|()| self.set(y, a)),
            (Some(var), _) => self.excludes(b, var).map(|()| self.set(var, b)),
            (None, var) => self.excludes(a, var?).map(|()| self.set(var.unwrap_or(0), a)),
        }
    }

    /// The occurs check, on a resolved term.
    #[inline(always)]
    pub fn excludes(&mut self, term: Word, var: usize) -> Option<()> {
        match term.as_node() {
            Some(node) if !self.cells[node].is_ground() => self.scan(node, var),
            _ => (term != Word::var(var)).then_some(()),
        }
    }

    /// Looks for a variable below a node. A term that is found to be ground is marked, so that it is
    /// not looked through again.
    #[inline(never)]
    fn scan(&mut self, node: usize, var: usize) -> Option<()> {
        let Heap { cells, trail, visited, boundary, kept, .. } = self;
        let recent = &trail[*kept..];
        let (mut is_ground, mut is_absent, mut is_old) = (true, true, recent.len() <= RECENT);
        visited.clear();
        visited.push(node);
        cells[node] = cells[node].grounded();
        let mut next = 0;
        while let Some(&node) = visited.get(next) {
            next += 1;
            for at in node + 1..=node + cells[node].arity() {
                let mut term = cells[at];
                while let Some(own) = term.as_var() {
                    if cells[own] == term {
                        (is_ground, is_absent) = (false, is_absent && own != var);
                        break;
                    }
                    is_old = is_old && (node >= *boundary || recent.iter().all(|it| it.0 != own));
                    term = cells[own];
                }
                match term.as_node() {
                    Some(below) if !cells[below].is_ground() => {
                        cells[below] = cells[below].grounded();
                        visited.push(below);
                    }
                    // Its own mark may be as recent.
                    Some(below) => is_old = is_old && recent.iter().all(|it| it.0 != below),
                    None => {}
                }
            }
        }
        self.fuel -= (visited.len() / NODES_PER_STEP) as i64;
        if is_ground {
            let (older, before) = (visited.iter().filter(|&&it| it < *boundary), trail.len());
            trail.extend(older.map(|&node| (node, cells[node].functor())));
            // Marks that rest on no recent binding survive the next backtrack.
            let added = trail.len() - before;
            if is_old && added > 0 {
                trail[*kept..].rotate_right(added);
                *kept += added;
            }
        } else {
            visited.iter().for_each(|&node| cells[node] = cells[node].functor());
        }
        is_absent.then_some(())
    }

    /// Whether two terms are the same, if no binding can change that.
    pub fn are_identical(&mut self, a: Word, b: Word) -> Option<bool> {
        let (boundary, kept, length) = (self.boundary, self.kept, self.trail.len());
        (self.boundary, self.kept) = (usize::MAX, length);
        let unifies = self.unify(a, b).is_some();
        let binds = self.trail[length..].iter().any(|(_, old)| old.is_var());
        self.undo(length);
        (self.boundary, self.kept) = (boundary, kept);
        (!(unifies && binds)).then_some(unifies)
    }
}
