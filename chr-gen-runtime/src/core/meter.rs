//! Counting steps.
//!
//! A step costs one decrement. The step limit and the interrupt flag are looked at only when that
//! counter runs out.

use alloc::sync::Arc;
use core::sync::atomic::{AtomicBool, Ordering};

use super::{Error, Flow};

/// How many steps may pass between looks at the interrupt flag.
const BATCH: u64 = 1024;

#[derive(Clone, Default)]
pub(crate) struct Meter {
    /// Steps that may be taken before the next check.
    fuel: i64,
    /// Steps granted since the last reset.
    granted: u64,
    pub limit: Option<u64>,
    pub interrupt: Option<Arc<AtomicBool>>,
    pub single_steps: bool,
}

impl Meter {
    pub fn reset(&mut self) {
        (self.fuel, self.granted) = (0, 0);
    }

    #[inline(always)]
    pub fn runs_out(&mut self) -> bool {
        self.fuel -= 1;
        self.fuel < 0
    }

    /// Takes a step that is not a rule firing.
    #[inline(always)]
    pub fn step(&mut self) -> Flow {
        if self.runs_out() { self.refill() } else { Ok(()) }
    }

    /// Takes several steps at once.
    #[cold]
    pub fn charge(&mut self, steps: u64) -> Flow {
        (0..steps).try_for_each(|_| self.step())
    }

    /// The steps since the last reset.
    pub fn used(&self) -> u64 {
        self.granted - self.fuel.max(0) as u64
    }

    pub fn heed_interrupt(&self) -> Flow {
        let is_raised = self.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed));
        if is_raised { Err(Error::Interrupted.into()) } else { Ok(()) }
    }

    pub fn refill(&mut self) -> Flow {
        self.heed_interrupt()?;
        let left = self.limit.map_or(BATCH, |limit| limit.saturating_sub(self.granted));
        let grant = left.min(if self.single_steps { 1 } else { BATCH });
        self.granted += grant;
        self.fuel = grant as i64 - 1;
        if grant == 0 { Err(Error::StepLimit.into()) } else { Ok(()) }
    }
}
