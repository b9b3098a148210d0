//! A user's library, built in several ways by `run`. It knows `chr-gen` as `renamed`.

#![no_std]
#![forbid(unsafe_code)]
#![deny(warnings, missing_docs, clippy::pedantic)]

use renamed::prelude::*;

chr_solver! {
    /// A table, a recursive predicate, and arithmetic.
    pub mod mined;
    program {
        type colour = red | green.
        other(red, green). other(green, red).
        length([], 0).
        length([_|T], N + 1) :- length(T, N).
    };
}

chr_solver! {
    /// A second solver in the same module.
    pub mod written;
    rules {
        constraint gcd(+int), even(+int).
        gcd(0) <=> true.
        gcd(N) / gcd(M) <=> N <= M | gcd(M - N).
        gcd(N) ==> self::is_even(N) | even(N).
    };
}

fn is_even(number: i64) -> bool {
    number % 2 == 0
}

macro_rules! doubling {
    ($name:ident, $factor:literal, $($fact:tt)*) => {
        chr_solver! {
            mod $name;
            program { scaled(X, Y) :- Y = $factor * X. $($fact)* };
        }
    };
}

/// Uses each solver once.
///
/// # Errors
/// If one of them is wrong.
pub fn check() -> Result<(), Error> {
    doubling! { local, 2, seven(7). }

    let mut s = mined::Solver::new();
    let (colour, size) = (s.var::<mined::Colour>(), s.var::<i64>());
    s.post(mined::other(mined::Colour::Red, colour))?;
    s.post(mined::length(Term::list([colour, colour]), size))?;
    let mined = s.value(colour) == Some(mined::Colour::Green) && s.value(size) == Some(2);

    let mut s = written::Solver::new();
    s.post(written::gcd(12))?;
    s.post(written::gcd(18))?;
    let written = s.store().any(|constraint| constraint == written::even(6));

    let mut s = local::Solver::new();
    let (x, y) = (s.var::<i64>(), s.var::<i64>());
    s.post(local::seven(x))?;
    s.post(local::scaled(x, y))?;
    if mined && written && s.value(y) == Some(14) { Ok(()) } else { Err(Error::Inconsistent) }
}
