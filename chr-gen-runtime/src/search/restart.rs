//! How many conflicts a search may have before it starts again from the root.

/// A restart keeps the clauses, the activities and the values, and drops only the order of decisions.
pub(super) enum Restarts {
    /// A unit times 1, 1, 2, 1, 1, 2, 4, and so on, by Knuth's pair of counters.
    Luby { unit: u64, counters: (u64, u64) },
    /// Each a fifth longer than the last.
    Geometric(u64),
}

impl Restarts {
    /// For finding any solution, where a bad start is best left soon.
    pub fn rapid() -> Restarts {
        Restarts::Luby { unit: 32, counters: (1, 1) }
    }

    /// For improving a solution, near which the search stays anyway.
    pub fn slow() -> Restarts {
        Restarts::Geometric(500)
    }

    /// For tests.
    #[cfg(feature = "audit")]
    pub fn incessant() -> Restarts {
        Restarts::Luby { unit: 1, counters: (1, 1) }
    }

    pub fn next(&mut self) -> u64 {
        match self {
            Restarts::Luby { unit, counters } => {
                let (u, v) = *counters;
                *counters = if u & u.wrapping_neg() == v { (u + 1, 1) } else { (u, 2 * v) };
                *unit * v
            }
            Restarts::Geometric(length) => {
                core::mem::replace(length, length.saturating_add(*length / 5))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rapid_restarts_follow_lubys_sequence() {
        let mut restarts = Restarts::rapid();
        assert_eq!([(); 10].map(|()| restarts.next() / 32), [1, 1, 2, 1, 1, 2, 4, 1, 1, 2]);
    }
}
