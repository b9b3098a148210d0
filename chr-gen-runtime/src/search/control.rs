//! Stopping a search, and counting what it does.

use crate::core::{Error, Flow, Meter};

/// How many steps pass between two calls of the user's test.
const POLL: u32 = 64;

/// How much work a search has done.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// The choices made.
    pub decisions: u64,
    /// The failures met.
    pub conflicts: u64,
    /// The times that the search gave up its choices and began again.
    pub restarts: u64,
    /// The reasons and clauses that have been checked against brute force.
    #[cfg(feature = "audit")]
    #[doc(hidden)]
    pub audited: u64,
}

impl Statistics {
    pub(super) fn add(&mut self, other: Statistics) {
        self.decisions += other.decisions;
        self.conflicts += other.conflicts;
        self.restarts += other.restarts;
        #[cfg(feature = "audit")]
        {
            self.audited += other.audited;
        }
    }
}

#[derive(Default)]
pub(crate) struct Control<'a> {
    should_stop: Option<&'a mut dyn FnMut() -> bool>,
    until_poll: u32,
    pub statistics: Statistics,
}

impl<'a> Control<'a> {
    pub fn new(should_stop: &'a mut dyn FnMut() -> bool) -> Self {
        Control { should_stop: Some(should_stop), ..Control::default() }
    }

    /// Asks whether the search must stop.
    pub fn poll(&mut self) -> Flow {
        let must_stop = self.should_stop.as_mut().is_some_and(|test| test());
        if must_stop { Err(Error::Interrupted.into()) } else { Ok(()) }
    }

    /// Takes a step, unless the search must stop.
    #[inline(always)]
    pub fn step(&mut self, meter: &mut Meter) -> Flow {
        if self.until_poll == 0 {
            self.poll()?;
            self.until_poll = POLL;
        }
        self.until_poll -= 1;
        meter.step()
    }
}
