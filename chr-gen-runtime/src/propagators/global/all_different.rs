//! Terms that all differ.
//!
//! A known value is taken from the other terms at once. Once nothing cheaper is left to do, Hall sets
//! are looked for: *k* terms with *k* values between them, which no other term can have.

use alloc::vec::Vec;

use super::hall::Hall;
use super::matching::Matching;
use super::{OwnCounts, exclude};
use crate::core::{Atom, Domains, Few, Flow, Level, Reason, Side, Value, require};
use crate::terms::Terms;

/// How many values can be matched in the time that Hall intervals take for each item.
const WORK_PER_RANGE: usize = 8;

/// A term plus a constant, which is zero unless the term is an integer.
#[derive(Clone, Copy)]
pub(crate) struct Item {
    pub term: Value,
    pub offset: i64,
}

/// The value of an item.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Key {
    Int(i128),
    Other(Value),
}

#[derive(Clone)]
pub(crate) struct AllDifferent {
    /// Those whose values have been taken from the others come last.
    pub items: Vec<Item>,
    /// Whether two of the open items may have become the same term.
    pub(super) may_repeat: bool,
    by_bounds: Pace,
    by_matching: Pace,
}

/// Spaces out the runs of a costly algorithm while they find nothing. Only a search that learns
/// does that, since it needs no promise of what is pruned.
#[derive(Clone, Copy, Default)]
struct Pace {
    /// The work that has found nothing, in values looked at.
    in_vain: usize,
    wait: usize,
}

impl Pace {
    /// This much work in vain makes it pass over one more call each time.
    const PATIENCE: usize = 512;
    const LONGEST_WAIT: usize = 256;

    /// `work` gives how much it was.
    fn run(&mut self, terms: &mut Terms, work: impl FnOnce(&mut Terms) -> Flow<usize>) -> Flow {
        if let Some(wait) = self.wait.checked_sub(1) {
            self.wait = wait;
            return Ok(());
        }
        let before = terms.domains.trail.end();
        let outcome = work(terms);
        self.in_vain = match outcome {
            Ok(work) if terms.domains.trail.end() == before => self.in_vain.saturating_add(work),
            _ => self.in_vain / 4,
        };
        self.wait = (self.in_vain / Pace::PATIENCE).min(Pace::LONGEST_WAIT);
        outcome.map(drop)
    }
}

impl Item {
    pub(super) fn key(self, domains: &Domains, constant: Value) -> Key {
        let int = domains.as_int(constant);
        int.map_or(Key::Other(constant), |int| Key::Int(i128::from(int) + i128::from(self.offset)))
    }

    #[inline]
    pub(super) fn exclude(self, terms: &mut Terms, key: Key, reason: Reason) -> Flow {
        let constant = match key {
            Key::Other(constant) => constant,
            Key::Int(int) => match i64::try_from(int - i128::from(self.offset)) {
                Ok(int) => terms.domains.int(int),
                Err(_) => return Ok(()),
            },
        };
        exclude(terms, self.term, constant, reason)
    }

    /// The atom that the term has the value that it has.
    fn assignment(self, domains: &Domains) -> Atom {
        match self.term.as_var().filter(|_| domains.trail.level > Level::ROOT) {
            Some(var) => match domains.letters(var) {
                Some((_, mask)) => Atom::within(var, mask),
                None => !Atom::differs(var, domains.bound(var, Side::Upper)),
            },
            None => Atom::TRUE,
        }
    }
}

impl AllDifferent {
    pub fn new(items: Vec<Item>) -> AllDifferent {
        let (by_bounds, by_matching) = Default::default();
        AllDifferent { items, may_repeat: true, by_bounds, by_matching }
    }

    /// Takes the values of the items that have become ground from the others.
    pub(super) fn eliminate(&mut self, terms: &mut Terms, open: &mut OwnCounts) -> Flow {
        let (mut count, mut known) = (open.get(0), Few::new());
        for at in (0..count).rev() {
            let item = self.items[at];
            if terms.is_ground(item.term) {
                let constant = terms.constant(item.term);
                known.push((item.key(&terms.domains, constant), item.assignment(&terms.domains)));
                count -= 1;
                self.items.swap(at, count);
            }
        }
        open.set(0, count);
        known.sort_unstable();
        if let Some(pair) = known.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            let reason = terms.domains.trail.because([pair[0].1, pair[1].1]);
            return terms.domains.fail(Atom::FALSE, reason);
        }
        for (key, assignment) in known {
            let reason = terms.domains.trail.because([assignment]);
            self.items[..count].iter().try_for_each(|item| item.exclude(terms, key, reason))?;
        }
        if core::mem::take(&mut self.may_repeat) {
            let mut items = self.items[..count].to_vec();
            let order =
                |a: &Item, b: &Item| terms.compare(a.term, b.term).then(a.offset.cmp(&b.offset));
            items.sort_by(order);
            require(items.windows(2).all(|pair| order(&pair[0], &pair[1]).is_ne()))?;
        }
        Ok(())
    }

    pub(super) fn find_hall_sets(
        &mut self,
        terms: &mut Terms,
        open: usize,
        hall: &mut Hall,
        matching: &mut Matching,
    ) -> Flow {
        if open < 2 {
            return Ok(());
        }
        if terms.domains.trail.level == Level::ROOT {
            let is_complete = matching.prune(terms, &self.items[..open])?;
            return if is_complete { Ok(()) } else { hall.prune(&mut terms.domains, &self.items) };
        }
        let before = terms.domains.trail.end();
        let work = WORK_PER_RANGE * self.items.len();
        self.by_bounds
            .run(terms, |terms| hall.prune(&mut terms.domains, &self.items).map(|()| work))?;
        if terms.domains.trail.end() > before {
            return Ok(());
        }
        self.by_matching.run(terms, |terms| {
            matching.prune(terms, &self.items[..open]).map(|_| open + matching.size())
        })
    }
}
