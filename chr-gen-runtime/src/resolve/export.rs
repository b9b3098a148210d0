//! Reading answers off the resolver's heap, as terms that share their parts with earlier answers.

use alloc::vec::Vec;

use hashbrown::HashMap;

use super::Word;
use super::heap::Heap;
use super::transfer::{SLACK, Visit};
use crate::core::{Fingerprint, Symbol};
use crate::terms::{Args, Term, Terms};

/// How many compound terms are remembered, once this many answers have been read.
const RECENT: usize = 1 << 12;
const FEW_ANSWERS: usize = 64;

/// A part of an answer.
#[derive(Clone, Copy)]
struct Part {
    word: Word,
    print: Fingerprint,
    /// Where its own parts start, just before it.
    first: usize,
}

#[derive(Default)]
pub(super) struct Exporter {
    /// The ground nodes that outlive an answer, by address.
    lasting: HashMap<usize, (Term, Fingerprint)>,
    /// A direct-mapped cache of the terms that have been built.
    recent: Vec<Option<(Fingerprint, Term)>>,
    answers: usize,
    work: Vec<(Visit<Word>, usize)>,
    parts: Vec<Part>,
    prints: Vec<Fingerprint>,
    /// The parts to build, last first, each with its term if that is at hand.
    needed: Vec<(usize, Option<Term>)>,
    terms: Vec<Term>,
}

impl Exporter {
    /// Reads an answer. `None` unless its terms are ground, and not far larger written out.
    pub fn read(&mut self, heap: &Heap, words: &[Word]) -> Option<Fingerprint> {
        let Exporter { lasting, work, parts, prints, .. } = self;
        parts.clear();
        prints.clear();
        work.clear();
        work.extend(words.iter().rev().map(|&word| (Visit::Enter(word), 0)));
        let mut room = SLACK + 4 * heap.cells.len();
        while let Some((visit, first)) = work.pop() {
            let (Visit::Enter(word) | Visit::Leave(word)) = visit;
            let word = heap.deref(word);
            let (print, first) = match (visit, word.as_node()) {
                (_, None) => {
                    (word.as_constant().map(|it| Fingerprint(it.0 as u64, 0))?, parts.len())
                }
                (Visit::Enter(_), Some(node)) if heap.cells[node].is_exported() => {
                    (lasting[&node].1, parts.len())
                }
                (Visit::Enter(_), Some(node)) => {
                    room = room.checked_sub(1)?;
                    work.push((Visit::Leave(word), parts.len()));
                    work.extend(heap.args(node).iter().rev().map(|&arg| (Visit::Enter(arg), 0)));
                    continue;
                }
                (Visit::Leave(_), Some(node)) => {
                    let header = heap.cells[node];
                    let args = prints.drain(prints.len() - header.arity()..);
                    (args.fold(Fingerprint(0, header.functor().0 as u64), Fingerprint::and), first)
                }
            };
            prints.push(print);
            parts.push(Part { word, print, first });
        }
        Some(prints.drain(..).fold(Fingerprint(1, 1), Fingerprint::and))
    }

    /// The terms of the answer that has just been read.
    pub fn build(&mut self, heap: &mut Heap, store: &Terms) -> impl Iterator<Item = Term> {
        let Exporter { lasting, recent, answers, parts, needed, terms, .. } = self;
        *answers += 1;
        if *answers == FEW_ANSWERS {
            recent.resize(RECENT, None);
        }
        let slot = |print: Fingerprint| print.0 as usize % RECENT;
        let lasts = |heap: &Heap, node: usize| heap.cells[node].is_ground() && node < heap.boundary;
        let mut end = parts.len();
        while let Some(at) = end.checked_sub(1) {
            let Part { word, print, first } = parts[at];
            let at_hand = match word.as_node() {
                Some(node) if first == at => Some(lasting[&node].0.clone()),
                Some(node) if lasts(heap, node) => None,
                Some(_) => (recent.get(slot(print)).into_iter().flatten())
                    .find_map(|(own, term)| (*own == print).then(|| term.clone())),
                None => None,
            };
            end = if at_hand.is_some() { first } else { at };
            needed.push((at, at_hand));
        }
        while let Some((at, at_hand)) = needed.pop() {
            let Part { word, print, .. } = parts[at];
            let term =
                match (at_hand, word.as_node(), word.as_constant().and_then(|it| it.as_atom())) {
                    (Some(term), ..) => term,
                    (_, _, Some(atom)) => Term::named(store.name_of(atom), Args::new()),
                    (_, None, _) => Term::int(word.as_int().expect("the answer is ground")),
                    (_, Some(node), _) => {
                        let header = heap.cells[node];
                        let term = Term::popped(
                            store.name_of(Symbol(header.name())),
                            header.arity(),
                            terms,
                        );
                        if lasts(heap, node) {
                            heap.cells[node] = header.exported();
                            lasting.insert(node, (term.clone(), print));
                        } else if let Some(entry) = recent.get_mut(slot(print)) {
                            *entry = Some((print, term.clone()));
                        }
                        term
                    }
                };
            terms.push(term);
        }
        terms.drain(..)
    }
}
