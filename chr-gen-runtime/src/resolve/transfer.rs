//! Copying terms from the store to the resolver's heap, and back.

use alloc::vec::Vec;

use hashbrown::HashMap;

use super::Word;
use super::heap::Heap;
use crate::core::{Symbol, Value, VarId, View};
use crate::terms::Terms;

/// How many nodes a term may have written out, however few it has where parts are shared.
pub(super) const SLACK: usize = 1 << 16;

/// A step of building a tree from the leaves up.
pub(super) enum Visit<T> {
    Enter(T),
    /// Its arguments are on top of the results.
    Leave(T),
}

/// What the heap has taken from the store.
#[derive(Default)]
pub(super) struct Origins {
    /// The variables, in order of appearance.
    pub vars: Vec<(VarId, Word)>,
    pub words: HashMap<VarId, Word>,
    /// The address of each ground node, ascending, and its original.
    pub nodes: Vec<(usize, Value)>,
    /// The greatest magnitude of an integer.
    pub magnitude: u64,
    /// Whether a variable has been met twice.
    pub has_repeats: bool,
}

impl Heap {
    /// `None` if an integer is too wide, or the term is far larger written out than in the store.
    pub fn import(&mut self, terms: &Terms, value: Value, origins: &mut Origins) -> Option<Word> {
        let (mut work, mut done) = (alloc::vec![Visit::Enter(value)], Vec::new());
        let mut room = SLACK + 4 * terms.node_count();
        while let Some(visit) = work.pop() {
            let (Visit::Enter(value) | Visit::Leave(value)) = visit;
            let value = terms.resolve(value);
            let word = match (visit, terms.view(value)) {
                (_, View::Var(var)) => {
                    origins.has_repeats |= origins.words.contains_key(&var);
                    *origins.words.entry(var).or_insert_with(|| {
                        origins.vars.push((var, Word::var(self.cells.len())));
                        self.var()
                    })
                }
                (Visit::Enter(_), View::Compound(_, args)) => {
                    room = room.checked_sub(1)?;
                    work.push(Visit::Leave(value));
                    work.extend(args.iter().rev().copied().map(Visit::Enter));
                    continue;
                }
                (Visit::Leave(_), View::Compound(name, args)) => {
                    let (at, first) = (self.cells.len(), done.len() - args.len());
                    let node = self.node(name.0, &done[first..]);
                    let is_ground = |it: Word| {
                        it.as_node().map_or(!it.is_var(), |at| self.cells[at].is_ground())
                    };
                    if done.drain(first..).all(is_ground) {
                        self.cells[at] = self.cells[at].grounded();
                        origins.nodes.push((at, value));
                    }
                    node
                }
                (_, View::Int(int)) => {
                    origins.magnitude = origins.magnitude.max(int.unsigned_abs());
                    Word::of(value)?
                }
                (_, View::Atom(_)) => Word::of(value)?,
            };
            done.push(word);
        }
        done.pop()
    }

    pub fn import_ground(&mut self, terms: &Terms, value: Value) -> Option<Word> {
        self.import(terms, value, &mut Origins::default()).or_else(|| self.stick())
    }

    /// Builds some terms in the store. `None` if they are far larger written out than here.
    pub fn restore(
        &self,
        words: &[Word],
        terms: &mut Terms,
        origins: &Origins,
    ) -> Option<Vec<Value>> {
        let mut vars: HashMap<Word, Value> =
            origins.vars.iter().map(|it| (it.1, Value::var(it.0))).collect();
        let mut work = Vec::from_iter(words.iter().rev().copied().map(Visit::Enter));
        let (mut done, mut room) = (Vec::new(), SLACK + 4 * self.cells.len());
        let imported = origins.nodes.last().map_or(0, |it| it.0 + 1);
        while let Some(visit) = work.pop() {
            let (Visit::Enter(word) | Visit::Leave(word)) = visit;
            let word = self.deref(word);
            let original = |node| origins.nodes.binary_search_by_key(&node, |it| it.0).ok();
            let value = match (visit, word.as_node()) {
                (_, None) => word
                    .as_constant()
                    .unwrap_or_else(|| *vars.entry(word).or_insert_with(|| terms.var())),
                (Visit::Enter(_), Some(node)) => {
                    match (node < imported).then(|| original(node)).flatten() {
                        Some(at) => origins.nodes[at].1,
                        None => {
                            room = room.checked_sub(1)?;
                            work.push(Visit::Leave(word));
                            work.extend(self.args(node).iter().rev().copied().map(Visit::Enter));
                            continue;
                        }
                    }
                }
                (Visit::Leave(_), Some(node)) => {
                    let first = done.len() - self.cells[node].arity();
                    let value = terms.compound(Symbol(self.cells[node].name()), &done[first..]);
                    done.truncate(first);
                    value
                }
            };
            done.push(value);
        }
        Some(done)
    }
}
