//! Operands that need more than to be read: terms that Prolog evaluates, and sums in a guard.

use alloc::vec;
use alloc::vec::Vec;

use hashbrown::HashMap;

use super::arithmetic as ints;
use crate::core::signature::Relation;
use crate::core::{Error, Flow, Value, View};
use crate::propagators::Store;

/// The longest range whose members are ruled out one by one.
const LISTED: i128 = 64;

#[derive(Clone, Copy)]
enum Function {
    Unary(fn(i64) -> Flow<i64>),
    Binary(fn(i64, i64) -> Flow<i64>),
}

fn function(name: &str, arity: usize) -> Option<Function> {
    use Function::{Binary, Unary};
    Some(match (name, arity) {
        ("+", 1) => Unary(Ok),
        ("-", 1) => Unary(ints::negate),
        ("abs", 1) => Unary(ints::absolute),
        ("sign", 1) => Unary(|a| Ok(a.signum())),
        ("+", 2) => Binary(ints::add),
        ("-", 2) => Binary(ints::subtract),
        ("*", 2) => Binary(ints::multiply),
        ("//", 2) => Binary(ints::quotient),
        ("div", 2) => Binary(ints::divide),
        ("mod", 2) => Binary(ints::modulo),
        ("rem", 2) => Binary(ints::remainder),
        ("min", 2) => Binary(|a, b| Ok(a.min(b))),
        ("max", 2) => Binary(|a, b| Ok(a.max(b))),
        _ => return None,
    })
}

enum Step {
    Enter(Value),
    /// Gives this term its value, from those of its arguments.
    Apply(Value, Function),
}

impl Store {
    /// The value that Prolog's `is` gives a term; `None` while a variable in it is unbound.
    #[inline(always)]
    pub fn evaluate(&self, term: Value) -> Flow<Option<i64>> {
        match self.as_int(self.resolve(term)) {
            None => self.evaluate_tree(term),
            int => Ok(int),
        }
    }

    /// The same, for arithmetic that cannot wait.
    #[inline(always)]
    pub fn evaluate_now(&self, term: Value) -> Flow<i64> {
        self.evaluate(term)?.ok_or(Error::Unbound.into())
    }

    /// The value of a term if it has one yet, and otherwise the term.
    #[inline]
    pub fn evaluated(&mut self, term: Value) -> Flow<Value> {
        let term = self.resolve(term);
        if term.is_int() || term.is_var() {
            return Ok(term);
        }
        Ok(self.evaluate_tree(term)?.map_or(term, |int| self.int(int)))
    }

    #[cold]
    fn evaluate_tree(&self, term: Value) -> Flow<Option<i64>> {
        // Terms share subterms, so without these a chain of doublings would take exponential time.
        let mut known: HashMap<Value, Option<i64>> = HashMap::new();
        let (mut steps, mut results) = (vec![Step::Enter(term)], Vec::new());
        while let Some(step) = steps.pop() {
            match step {
                Step::Enter(term) => match (self.resolve(term), self.view(term)) {
                    (_, View::Int(int)) => results.push(Some(int)),
                    (_, View::Var(_)) => results.push(None),
                    (_, View::Atom(_)) => return Err(Error::NotAnInteger.into()),
                    (term, _) if known.contains_key(&term) => results.push(known[&term]),
                    (term, View::Compound(functor, args)) => {
                        let function = function(self.name(functor), args.len());
                        steps.push(Step::Apply(term, function.ok_or(Error::NotAnInteger)?));
                        steps.extend(args.iter().rev().map(|&arg| Step::Enter(arg)));
                    }
                },
                Step::Apply(term, function) => {
                    let last = results.pop().flatten();
                    let result = match function {
                        Function::Unary(apply) => last.map(apply),
                        Function::Binary(apply) => {
                            results.pop().flatten().zip(last).map(|(a, b)| apply(a, b))
                        }
                    };
                    let result = result.transpose()?;
                    known.insert(term, result);
                    results.push(result);
                }
            }
        }
        Ok(results.pop().flatten())
    }

    /// Posts that a term is an integer from zero on. One that is known to be less is an error.
    #[inline]
    pub fn natural(&mut self, term: Value) -> Flow {
        match self.as_int(self.resolve(term)) {
            Some(int) => ints::natural(int),
            None => self.linear(&[(-1, term)], 0, Relation::Le),
        }
    }

    /// The value of a sum if it is known, and otherwise a new variable. What the store entails of
    /// that variable, it entails of any value.
    pub fn sum_or_var(&mut self, sum: &[(i128, Value)], constant: i128) -> Flow<Value> {
        let mut total = Some(constant);
        for &(factor, term) in sum {
            let Some(int) = self.as_int(self.resolve(term)) else { return Ok(self.var()) };
            total = total.and_then(|total| total.checked_add(factor.checked_mul(int.into())?));
        }
        let total = total.and_then(|total| i64::try_from(total).ok()).ok_or(Error::Overflow)?;
        Ok(self.int(total))
    }

    /// Whether the store entails that a sum lies in one of some ascending, inclusive ranges.
    pub fn entails_within(
        &self,
        sum: &[(i128, Value)],
        constant: i128,
        ranges: &[(i64, i64)],
    ) -> bool {
        let (Some(&(low, _)), Some(&(_, high))) = (ranges.first(), ranges.last()) else {
            return false;
        };
        let mut gaps = ranges.windows(2).map(|pair| (pair[0].1 + 1, pair[1].0 - 1));
        self.entails_at_least(sum, constant - i128::from(low))
            && self.entails_linear(sum, constant - i128::from(high), Relation::Le)
            && gaps.all(|gap| self.entails_outside(sum, constant, &[gap]))
    }

    /// Whether the store entails that a sum of integers lies in none of some inclusive ranges.
    pub fn entails_outside(
        &self,
        sum: &[(i128, Value)],
        constant: i128,
        ranges: &[(i64, i64)],
    ) -> bool {
        ranges.iter().all(|&(low, high)| {
            let (low, high) = (i128::from(low), i128::from(high));
            let differs = |member| self.entails_linear(sum, constant - member, Relation::Ne);
            self.entails_linear(sum, constant - low + 1, Relation::Le)
                || self.entails_at_least(sum, constant - high - 1)
                || (high - low < LISTED && (low..=high).all(differs))
        })
    }

    fn entails_at_least(&self, sum: &[(i128, Value)], constant: i128) -> bool {
        let negated: Vec<_> = sum.iter().map(|&(factor, term)| (-factor, term)).collect();
        self.entails_linear(&negated, -constant, Relation::Le)
    }
}
