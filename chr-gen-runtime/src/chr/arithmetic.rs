//! The integer operations of hand-written rules, with Prolog's rounding. None wraps or panics.

use crate::core::{Error, Flow};

#[inline(always)]
fn checked(result: Option<i64>) -> Flow<i64> {
    result.ok_or(Error::Overflow.into())
}

#[inline(always)]
fn nonzero(divisor: i64) -> Flow {
    if divisor == 0 { Err(Error::DivisionByZero.into()) } else { Ok(()) }
}

#[inline(always)]
pub fn add(a: i64, b: i64) -> Flow<i64> {
    checked(a.checked_add(b))
}

#[inline(always)]
pub fn subtract(a: i64, b: i64) -> Flow<i64> {
    checked(a.checked_sub(b))
}

#[inline(always)]
pub fn multiply(a: i64, b: i64) -> Flow<i64> {
    checked(a.checked_mul(b))
}

#[inline(always)]
pub fn negate(a: i64) -> Flow<i64> {
    checked(a.checked_neg())
}

#[inline(always)]
pub fn absolute(a: i64) -> Flow<i64> {
    checked(a.checked_abs())
}

/// Rounds towards zero.
#[inline(always)]
pub fn quotient(a: i64, b: i64) -> Flow<i64> {
    nonzero(b)?;
    checked(a.checked_div(b))
}

/// Rounds down.
#[inline(always)]
pub fn divide(a: i64, b: i64) -> Flow<i64> {
    Ok(quotient(a, b)? - i64::from(a % b != 0 && (a < 0) != (b < 0)))
}

/// Takes the sign of the dividend.
#[inline(always)]
pub fn remainder(a: i64, b: i64) -> Flow<i64> {
    nonzero(b)?;
    Ok(a.wrapping_rem(b))
}

/// Takes the sign of the divisor.
#[inline(always)]
pub fn modulo(a: i64, b: i64) -> Flow<i64> {
    if let (Ok(a), Ok(b @ 1..)) = (u32::try_from(a), u32::try_from(b)) {
        // Narrow division is several times faster than wide, and none is faster still.
        return Ok(if a < b { a } else { a % b }.into());
    }
    let rest = remainder(a, b)?;
    Ok(if rest != 0 && (rest < 0) != (b < 0) { rest + b } else { rest })
}

/// Checks an argument that is declared `natural`.
#[inline(always)]
pub fn natural(a: i64) -> Flow {
    if a < 0 { Err(Error::WrongSort.into()) } else { Ok(()) }
}

impl crate::propagators::Store {
    /// The operand of a body's arithmetic.
    #[inline(always)]
    pub fn operand(&self, value: crate::core::Value) -> Flow<i64> {
        self.known_operand(value)?.ok_or(Error::Unbound.into())
    }

    /// The operand of a guard's arithmetic, which waits while it is unbound.
    #[inline(always)]
    pub fn known_operand(&self, value: crate::core::Value) -> Flow<Option<i64>> {
        let value = self.resolve(value);
        match self.as_int(value) {
            None if !value.is_var() => Err(Error::NotAnInteger.into()),
            int => Ok(int),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn division_rounds_as_in_prolog() {
        let all = |a, b| [quotient, divide, remainder, modulo].map(|op| op(a, b).unwrap());
        assert_eq!(all(7, 2), [3, 3, 1, 1]);
        assert_eq!(all(-7, 2), [-3, -4, -1, 1]);
        assert_eq!(all(7, -2), [-3, -4, 1, -1]);
        assert_eq!(all(-7, -2), [3, 3, -1, -1]);
    }

    #[test]
    fn the_ends_of_i64_give_errors_or_exact_results() {
        assert_eq!(divide(i64::MIN, -1), Err(Error::Overflow.into()));
        assert_eq!(modulo(i64::MIN, -1), Ok(0));
        assert_eq!(modulo(1, 0), Err(Error::DivisionByZero.into()));
        assert_eq!(absolute(i64::MIN), Err(Error::Overflow.into()));
    }
}
