//! How much work mining may do. Bounds count steps, so that every machine finds the same rules.

use crate::program::Options;
use crate::tabling::{Calls, Limits};

const DEFAULT_DEPTH: usize = 24;
const DEFAULT_BUDGET: u64 = 200_000;

#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    pub depth: usize,
    /// The steps that one task may take.
    pub budget: u64,
}

impl Bounds {
    pub fn new(options: &Options) -> Bounds {
        let budget = options.budget.unwrap_or(DEFAULT_BUDGET);
        Bounds { depth: options.depth.unwrap_or(DEFAULT_DEPTH), budget }
    }

    /// The steps to which automatic candidates scale themselves. They get all of a small budget.
    pub fn allowance(self) -> u64 {
        self.budget.min(self.share(25))
    }

    /// For a goal that an automatic candidate or a warning gives rise to.
    pub fn quick_goal(self) -> Limits {
        self.goal(self.share(1000).max(8 * self.depth as u64))
    }

    /// For a goal that a listed candidate gives rise to.
    pub fn listed_goal(self) -> Limits {
        self.goal(self.share(200).max(32 * self.depth as u64))
    }

    /// For a goal that checks a hand-written rule.
    pub fn written_goal(self) -> Limits {
        self.goal(self.share(40).max(64 * self.depth as u64))
    }

    /// The same for a goal without recursion, which is sure to end.
    pub fn finite_goal(self) -> Limits {
        self.goal(self.share(4))
    }

    /// For the goal that lists a predicate which is known to be finite, and so cannot be too deep.
    pub fn listing_goal(self) -> Limits {
        Limits { depth: usize::MAX, ..self.goal(self.share(8)) }
    }

    /// A fraction of the budget. Lowering the budget limits tasks, not what is known of predicates.
    fn share(self, divisor: u64) -> u64 {
        self.budget.max(DEFAULT_BUDGET) / divisor
    }

    fn goal(self, steps: u64) -> Limits {
        Limits { depth: self.depth, steps, calls: Calls::Tabled }
    }
}
