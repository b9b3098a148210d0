//! The answers to one call.

use std::collections::BTreeSet;

use crate::logic::{PredId, Term};
use crate::theory::{Projection, Store};

#[derive(Clone, Debug)]
pub struct Answer {
    pub tuples: Projection,
    /// How many answers of recursive calls it stands on, one upon another.
    pub height: usize,
}

#[derive(Clone, Debug)]
pub struct Table {
    pub pred: PredId,
    /// The arguments that it was called with.
    pub pattern: Projection,
    /// Consumers hold an index into this list, so it only grows.
    pub answers: Vec<Answer>,
    /// The ground answers, which are often many and subsume only themselves.
    ground: BTreeSet<Vec<Term>>,
    /// The indices of the other answers.
    open: Vec<usize>,
}

impl Table {
    pub fn new(pred: PredId, pattern: Projection) -> Table {
        Table { pred, pattern, answers: Vec::new(), ground: BTreeSet::new(), open: Vec::new() }
    }

    /// How many answers a new one is compared with.
    pub fn open_answers(&self) -> usize {
        self.open.len()
    }

    /// Adds what `store` says of `args`; false if an earlier answer subsumes that.
    pub fn add(&mut self, store: &Store, args: &[Term], height: usize) -> bool {
        let mut open = self.open.iter().map(|&at| &self.answers[at].tuples);
        if open.clone().any(|old| store.entails(args, old)) {
            return false;
        }
        let tuples = store.project(args);
        if tuples.variables == 0 && tuples.literals.is_empty() && tuples.exact {
            if !self.ground.insert(tuples.terms.clone()) {
                return false;
            }
        } else if open.any(|old| *old == tuples) {
            return false;
        } else {
            self.open.push(self.answers.len());
        }
        self.answers.push(Answer { tuples, height });
        true
    }
}

/// A pattern that both patterns entail: the terms that they agree on, with those literals of the
/// `earlier` that still hold.
pub fn generalise(earlier: &Projection, store: &Store, args: &[Term]) -> Projection {
    let mut common = Common { store, general: Store::new(0), pairs: Vec::new() };
    let terms: Vec<_> = earlier.terms.iter().zip(args).map(|(a, b)| common.of(a, b)).collect();
    let mut general = common.general;
    for literal in &earlier.literals {
        let position = |var| common.pairs.iter().find(|pair| pair.0 == Term::Var(var));
        if literal.any_var(|var| position(var).is_none()) {
            continue;
        }
        let renamed = literal.substitute(&mut |var| {
            position(var).map_or(Term::Var(var), |(_, _, general)| general.clone())
        });
        let mut stricter = general.clone();
        if renamed.is_some_and(|literal| stricter.tell(&literal))
            && store.entails(args, &stricter.project(&terms))
        {
            general = stricter;
        }
    }
    general.project(&terms).generalised()
}

/// Plotkin's least general generalisation of a pattern and the terms of a store.
struct Common<'a> {
    store: &'a Store,
    general: Store,
    /// Each disagreement, and the variable that stands for it.
    pairs: Vec<(Term, Term, Term)>,
}

impl Common<'_> {
    fn of(&mut self, pattern: &Term, term: &Term) -> Term {
        match (pattern, self.store.walk(term)) {
            (Term::Compound(f, xs), Term::Compound(g, ys)) if f == g && xs.len() == ys.len() => {
                let args = xs.iter().zip(&**ys).map(|(x, y)| self.of(x, y));
                Term::Compound(f.clone(), args.collect())
            }
            (Term::Int(_) | Term::Atom(_), term) if pattern == term => term.clone(),
            (_, term) => {
                let known = self.pairs.iter().find(|(a, b, _)| a == pattern && b == term);
                known.map(|(_, _, var)| var.clone()).unwrap_or_else(|| {
                    let var = self.general.fresh();
                    self.pairs.push((pattern.clone(), term.clone(), var.clone()));
                    var
                })
            }
        }
    }
}
