//! Why a `post` or a search did not succeed.

use core::fmt;

/// Why a `post` or a search did not succeed. The solver is left as it was before the call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Error {
    /// The constraints have no solution.
    Inconsistent,
    /// The work took more steps than allowed, so the answer is not known.
    StepLimit,
    /// The interrupt flag was raised, so the answer is not known.
    Interrupted,
    /// An integer was needed that does not fit an `i64`.
    Overflow,
    /// A rule divided by zero.
    DivisionByZero,
    /// A term that is not an integer stood where an integer is needed.
    NotAnInteger,
    /// A rule needed the value of a variable that has none yet.
    Unbound,
    /// A rule passed a value of the wrong sort to a constraint or a Rust function.
    WrongSort,
    /// Search had to list the values of a variable that has endlessly many.
    Unbounded,
    /// A variable belongs to another solver, or was made after a mark that was rolled back to.
    ForeignVariable,
    /// The rows of a table, and the terms that it is posted on, are not all of one length.
    WrongLength,
    /// A choice belongs to another solver, or has been retracted or rolled back.
    ForeignChoice,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Error::Inconsistent => "the constraints have no solution",
            Error::StepLimit => "the step limit was reached",
            Error::Interrupted => "the solver was interrupted",
            Error::Overflow => "an integer does not fit in 64 bits",
            Error::DivisionByZero => "division by zero",
            Error::NotAnInteger => "a term that is not an integer stands where one is needed",
            Error::Unbound => "a rule needs the value of an unbound variable",
            Error::WrongSort => "a rule passed a value of the wrong sort",
            Error::Unbounded => "a variable has endlessly many values",
            Error::ForeignVariable => "the variable is not, or no longer, one of this solver's",
            Error::WrongLength => "the rows of a table and its arguments are not all of one length",
            Error::ForeignChoice => "the choice is not, or no longer, one of this solver's",
        })
    }
}

impl core::error::Error for Error {}

/// Why the engine stopped short.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    /// There is no solution this way.
    Failed,
    /// There is none because a constraint on integers met another term. Search backtracks, as for
    /// any false constraint, but a `post` names the cause.
    NonInteger,
    /// The call stack is too deep. Each caller saves the rest of its work and returns.
    Deferred,
    /// The outcome is not known.
    Error(Error),
}

impl Halt {
    /// Whether this proves that there is no solution.
    pub fn is_failure(self) -> bool {
        matches!(self, Halt::Failed | Halt::NonInteger)
    }
}

impl From<Error> for Halt {
    fn from(error: Error) -> Halt {
        Halt::Error(error)
    }
}

impl From<Halt> for Error {
    fn from(halt: Halt) -> Error {
        match halt {
            Halt::Failed => Error::Inconsistent,
            Halt::NonInteger => Error::NotAnInteger,
            Halt::Error(error) => error,
            Halt::Deferred => unreachable!("deferred work is finished before a call returns"),
        }
    }
}

/// The outcome of a step of the engine.
pub type Flow<T = ()> = Result<T, Halt>;

/// Fails unless `holds`.
#[inline]
pub fn require(holds: bool) -> Flow {
    if holds { Ok(()) } else { Err(Halt::Failed) }
}

/// Tells a failure, as `None`, from an error.
pub(crate) fn unless_failed<T>(outcome: Flow<T>) -> Flow<Option<T>> {
    outcome.map(Some).or_else(|halt| if halt.is_failure() { Ok(None) } else { Err(halt) })
}
