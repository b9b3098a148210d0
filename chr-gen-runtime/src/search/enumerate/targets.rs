//! The variables that a search labels, and which is next.

use alloc::vec::Vec;

use hashbrown::HashMap;

use crate::core::{Few, Position, Value, VarId, View};
use crate::search::smallest::Smallest;
use crate::terms::Terms;

pub(super) struct Targets {
    /// The query's variables, and then those that turn up inside their values.
    pub all: Vec<Value>,
    by_size: Option<Sizes>,
}

/// What taking the smallest domain first needs.
#[derive(Default)]
struct Sizes {
    smallest: Smallest,
    /// The targets that each variable has stood for.
    places: HashMap<VarId, Few<usize>>,
    /// How many targets are in `places`.
    known: usize,
    /// The events before this one have been heard.
    heard: usize,
    /// The targets that those events have changed.
    changed: Vec<(usize, usize)>,
    /// The targets to look up again.
    unplaced: Vec<usize>,
}

impl Targets {
    pub fn new(all: Vec<Value>, smallest_domain_first: bool) -> Targets {
        Targets { all, by_size: smallest_domain_first.then(Sizes::default) }
    }

    /// Those before `first_open` are not variables. It moves past any more such.
    #[inline]
    pub fn pass_bound(&mut self, terms: &Terms, first_open: &mut usize) {
        while let Some(target) =
            self.all.get(*first_open).map(|&it| terms.resolve(it)).filter(|it| !it.is_var())
        {
            if target.is_compound()
                && !terms.is_plainly_ground(target)
                && let View::Compound(_, args) = terms.view(target)
            {
                self.all.extend_from_slice(args);
            }
            *first_open += 1;
        }
    }

    /// The next one to label, if any has finitely many values.
    #[inline]
    pub fn select(&mut self, terms: &mut Terms, first_open: usize) -> Option<VarId> {
        let Some(sizes) = &mut self.by_size else {
            let mut open =
                self.all[first_open..].iter().filter_map(|&it| terms.resolve(it).as_var());
            return open.find(|&var| terms.domains.size(var).is_some());
        };
        sizes.hear(terms, &self.all);
        let var = |at: usize| terms.resolve(self.all[at]).as_var();
        var(sizes.smallest.find(self.all.len(), |at| terms.domains.size(var(at)?))?)
    }

    /// Goes back to when there were `count`, and the trail ended at a position.
    #[inline]
    pub fn rollback(&mut self, count: usize, end: Position) {
        self.all.truncate(count);
        if let Some(sizes) = &mut self.by_size {
            (count..sizes.known).for_each(|at| sizes.smallest.note_change(at));
            (sizes.known, sizes.heard) = (sizes.known.min(count), sizes.heard.min(end.0 as usize));
            while let Some((_, at)) = sizes.changed.pop_if(|it| it.0 >= sizes.heard) {
                sizes.unplaced.push(at);
            }
        }
    }
}

impl Sizes {
    fn hear(&mut self, terms: &mut Terms, all: &[Value]) {
        let end = terms.domains.trail.events.len();
        let mut placed: Vec<usize> = core::mem::take(&mut self.unplaced);
        for at in self.heard..end {
            let targets =
                self.places.get(&terms.domains.trail.events[at].var).into_iter().flatten();
            placed.extend(targets.clone());
            self.changed.extend(targets.map(|&target| (at, target)));
        }
        // A new target is first seen after some events, which a rollback may undo without dropping it.
        self.changed.extend((self.known..all.len()).map(|target| (end.saturating_sub(1), target)));
        placed.extend(self.known..all.len());
        (self.heard, self.known) = (end, all.len());
        for at in placed.drain(..).filter(|&at| at < all.len()) {
            self.smallest.note_change(at);
            if let Some(var) = terms.resolve(all[at]).as_var() {
                let places = self.places.entry(var).or_default();
                if !places.contains(&at) {
                    places.push(at);
                }
                // A variable on which nothing depends is bound without an event.
                if terms.domains.load(var) == 1 {
                    terms.domains.add_load(var, 1);
                }
            }
        }
        self.unplaced = placed;
    }
}
