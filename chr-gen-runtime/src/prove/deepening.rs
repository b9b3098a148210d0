//! Iterative deepening of proofs, so that an endless branch hides no solution.
//!
//! A *fair* round searches all of a depth that grows slowly. That never ends if many goals come
//! before one that needs a deep proof, since each of their choices is tried against it. So a round
//! that has been cut off is abandoned after a budget, and *bold* rounds, whose depth grows fast,
//! take turns with the fair ones while the budget doubles.

use alloc::vec::Vec;

use crate::core::signature::PredId;

pub(crate) struct Deepening {
    /// Whether this round has met its depth, and so may have missed solutions.
    pub cut_off: bool,
    /// The steps of this round.
    pub steps: u64,
    /// The predicates whose tables did not complete in this round.
    pub untabled: Vec<PredId>,
    /// The steps that the next table may take.
    pub allowance: u64,
    largest: u64,
    /// The steps of all rounds before this.
    unfolded: u64,
    previous_steps: u64,
    budget: u64,
    bold: bool,
    bold_depth: u32,
    fair_depth: u32,
    stride: u32,
}

/// The allowance grows eightfold up to this. Past it, it keeps step with the work of unfolding.
const FREE_ALLOWANCE: u64 = 1 << 20;
const ALLOWANCE_PER_STEP: u64 = 256;
const SMALLEST_ALLOWANCE: u64 = 1 << 11;

impl Deepening {
    pub fn new() -> Deepening {
        Deepening {
            cut_off: false,
            steps: 0,
            untabled: Vec::new(),
            allowance: SMALLEST_ALLOWANCE,
            largest: SMALLEST_ALLOWANCE,
            unfolded: 0,
            previous_steps: 0,
            budget: 1 << 12,
            bold: false,
            bold_depth: 16,
            fair_depth: 8,
            stride: 1,
        }
    }

    pub fn depth(&self) -> u32 {
        if self.bold { self.bold_depth } else { self.fair_depth }
    }

    pub fn is_abandoned(&self) -> bool {
        self.cut_off && self.steps > self.budget
    }

    pub fn next_round(&mut self, steps_left: u64) {
        if self.is_abandoned() {
            self.budget = self.steps.max(self.budget).saturating_mul(2);
            self.bold = !self.bold;
        } else if !self.bold {
            // Aim at rounds that each take a few times the steps of the last.
            self.stride = match self.steps / self.previous_steps.max(1) {
                0..3 => self.stride.saturating_mul(2),
                3..8 => self.stride,
                _ => self.stride.div_ceil(2),
            };
            self.fair_depth = self.fair_depth.saturating_add(self.stride);
            self.previous_steps = self.steps;
        }
        if self.bold {
            self.bold_depth = self.bold_depth.max(self.fair_depth).saturating_mul(4);
        }
        self.unfolded += self.steps;
        if !self.untabled.is_empty() {
            // A table that has not completed may be endless, so it is tried again only with far more.
            let grown = self.largest.saturating_mul(8).min(steps_left / 3 * 2);
            let is_earned =
                grown <= FREE_ALLOWANCE.max(self.unfolded.saturating_mul(ALLOWANCE_PER_STEP));
            self.allowance =
                if is_earned && grown / 2 >= self.largest { grown } else { SMALLEST_ALLOWANCE / 8 };
            self.largest = self.largest.max(self.allowance);
        }
        (self.cut_off, self.steps) = (false, 0);
        self.untabled.clear();
    }
}
