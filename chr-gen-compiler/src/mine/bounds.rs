//! How much work mining may do. Bounds count steps, so that every machine finds the same rules.

use crate::program::Program;
use crate::tabling::{Calls, Limits};

const DEFAULT_DEPTH: usize = 24;
const DEFAULT_BUDGET: u64 = 200_000;
/// More tasks than this share the steps that so many would get.
const MOST_FULL_TASKS: u64 = 50;

#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    pub depth: usize,
    /// The steps that one task may take.
    pub budget: u64,
    tasks: u64,
}

impl Bounds {
    pub fn new(program: &Program) -> Bounds {
        let (options, tasks) = (&program.options, program.tasks.len() as u64);
        let budget = options.budget.unwrap_or(DEFAULT_BUDGET);
        Bounds { depth: options.depth.unwrap_or(DEFAULT_DEPTH), budget, tasks }
    }

    /// The steps to which automatic candidates scale themselves. They get all of a small budget.
    pub fn allowance(self) -> u64 {
        self.budget.min(self.share(25) * MOST_FULL_TASKS / self.tasks.max(MOST_FULL_TASKS))
    }

    /// How far a task may overspend on its rules with no candidate on the left, which matter most.
    pub fn grace(self) -> u64 {
        self.share(8)
    }

    /// The steps for finding the answers and the rows of all predicates.
    pub fn analysis(self) -> u64 {
        2 * self.share(1)
    }

    /// The steps for a series of checks that can be cut short at the price of a warning, a further
    /// error or a redundant rule.
    pub fn checks(self) -> u64 {
        self.share(4)
    }

    /// The steps for comparing the rules of all tasks with one another.
    pub fn assembly(self) -> u64 {
        self.allowance().max(self.budget / 8) * self.tasks.min(MOST_FULL_TASKS)
    }

    /// For a goal that an automatic candidate or a warning gives rise to.
    pub fn quick_goal(self) -> Limits {
        self.deep_goal(1000, 8)
    }

    /// For a goal on two calls that nobody asked for.
    pub fn pair_goal(self) -> Limits {
        self.deep_goal(400, 16)
    }

    /// The steps for the rules with two heads on so many predicates.
    pub fn pairs(self, predicates: usize) -> u64 {
        self.allowance() / 4 * (predicates as u64).clamp(4, MOST_FULL_TASKS)
    }

    /// For a goal that a listed candidate gives rise to.
    pub fn listed_goal(self) -> Limits {
        self.deep_goal(200, 32)
    }

    /// For a goal that checks a hand-written rule.
    pub fn written_goal(self) -> Limits {
        self.deep_goal(40, 64)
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

    /// A share of the budget, which a great depth can make up to ten times as large.
    fn deep_goal(self, divisor: u64, per_level: u64) -> Limits {
        let share = self.share(divisor);
        self.goal((per_level * self.depth as u64).clamp(share, 10 * share))
    }

    fn goal(self, steps: u64) -> Limits {
        Limits { depth: self.depth, steps, calls: Calls::Tabled }
    }
}
