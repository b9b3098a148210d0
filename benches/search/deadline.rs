//! A limit on processor time that is cheap to ask about.

use std::time::{Duration, Instant};

use cpu_time::ProcessTime;

use crate::harness::{Timed, best, time};

#[derive(Clone)]
pub struct Deadline {
    start: ProcessTime,
    limit: Duration,
    /// Reading processor time is a system call. One thread cannot reach the limit before this.
    earliest: Instant,
}

impl Deadline {
    pub fn after(seconds: f64) -> Deadline {
        let limit = Duration::from_secs_f64(seconds);
        Deadline { start: ProcessTime::now(), limit, earliest: Instant::now() + limit }
    }

    /// The seconds of processor time since it was set.
    pub fn spent(&self) -> f64 {
        self.start.elapsed().as_secs_f64()
    }

    pub fn has_passed(&mut self) -> bool {
        if Instant::now() < self.earliest {
            return false;
        }
        let left = self.limit.saturating_sub(self.start.elapsed());
        self.earliest = Instant::now() + left;
        left.is_zero()
    }
}

/// The best time of some work that gives `None` when its deadline stops it. If that happens, the
/// work is not tried again.
pub fn best_within<T>(seconds: f64, work: impl Fn(Deadline) -> Option<T>) -> Option<Timed<T>> {
    let run = || time(|| work(Deadline::after(seconds)));
    let mut first = Some(run());
    first.as_ref()?.result.as_ref()?;
    let Timed { seconds, result } = best(|| first.take().unwrap_or_else(run));
    Some(Timed { seconds, result: result? })
}
