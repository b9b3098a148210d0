//! Integer expressions, and the linear sums among them.

use super::scope::{Scope, not_a_term};
use crate::diagnostic::{Attempt, Diagnostic, Span, fail};
use crate::logic::{Name, Sum, Term};
use crate::program::{Binary, Expr, RustCall, Unary};
use crate::syntax::{Shape, Tree, binary, unary};

impl<'a> Scope<'a> {
    pub fn expr(&mut self, tree: &'a Tree) -> Attempt<Expr> {
        let tree = self.resolve(tree);
        if let Some(var) = self.variable(tree) {
            return Ok(Expr::Var(var));
        }
        match (&tree.shape, tree.functor()) {
            (Shape::Int(value), _) => Ok(Expr::Int(*value)),
            (Shape::Rust(path, args), _) => self.rust_call(path, args).map(Expr::Rust),
            (_, Some(("+", [operand]))) => self.expr(operand),
            (_, Some((name, [operand]))) => {
                let operator = unary(name).ok_or_else(|| not_arithmetic(tree))?;
                Ok(Expr::Unary(operator, Box::new(self.expr(operand)?)))
            }
            (_, Some((name, [left, right]))) => {
                let operator = binary(name, self.dialect).ok_or_else(|| not_arithmetic(tree))?;
                Ok(Expr::Binary(operator, Box::new(self.expr(left)?), Box::new(self.expr(right)?)))
            }
            _ => fail(not_arithmetic(tree)),
        }
    }

    pub fn rust_call(&mut self, path: &[Name], args: &'a [Tree]) -> Attempt<RustCall> {
        Ok(RustCall { path: path.to_vec(), args: self.terms(args)? })
    }
}

fn not_arithmetic(tree: &Tree) -> Diagnostic {
    let error = |message: String| Diagnostic::error(tree.span, message);
    match (&tree.shape, tree.functor()) {
        (Shape::Unsupported(_), _) => not_a_term(tree),
        (_, Some(("/", [_, _]))) => {
            error("`/` gives a float, which has no place in a logical definition".into())
                .help("divide integers with `//`")
        }
        (_, Some((name, []))) => {
            error(format!("sort clash: expected an `int`, found the atom `{name}`"))
        }
        (_, Some((name, args))) => error(format!(
            "`{name}/{}` is not an integer function here",
            args.len()
        ))
        .help("there are `+`, `-`, `*`, `//`, `div`, `mod`, `rem`, `min`, `max`, `abs` and `sign`"),
        _ => error("sort clash: expected an `int`, found a compound `term`".into()),
    }
}

/// The value of an expression that has one within `i64`.
pub fn constant(expr: &Expr) -> Option<i64> {
    match expr {
        Expr::Int(value) => Some(*value),
        Expr::Var(_) | Expr::Rust(_) => None,
        Expr::Unary(Unary::Negate, operand) => constant(operand)?.checked_neg(),
        Expr::Unary(Unary::Abs, operand) => constant(operand)?.checked_abs(),
        Expr::Unary(Unary::Sign, operand) => constant(operand).map(i64::signum),
        Expr::Binary(operator, left, right) => {
            let (right, left) = (constant(right)?, constant(left)?);
            let rounds_up = |rest: i64| rest != 0 && (rest < 0) != (right < 0);
            match operator {
                Binary::Add => left.checked_add(right),
                Binary::Subtract => left.checked_sub(right),
                Binary::Multiply => left.checked_mul(right),
                Binary::Quotient => left.checked_div(right),
                Binary::Rem => left.checked_rem(right),
                Binary::Div => Some(left.checked_div(right)? - i64::from(rounds_up(left % right))),
                Binary::Mod => {
                    left.checked_rem(right).map(|r| if rounds_up(r) { r + right } else { r })
                }
                Binary::Min => Some(left.min(right)),
                Binary::Max => Some(left.max(right)),
            }
        }
    }
}

/// Why an expression is not a linear sum.
#[derive(Clone, Copy)]
pub enum NotLinear {
    /// By zero.
    Division,
    Overflow,
    /// Any other function.
    Function,
}

impl NotLinear {
    pub fn error(self, span: Span) -> Diagnostic {
        let (message, help) = match self {
            NotLinear::Division => ("this divides by zero", "a quotient by zero has no value"),
            NotLinear::Overflow => ("this arithmetic overflows", "integers are `i64`"),
            NotLinear::Function => (
                "a Rust call has no place in a logical definition",
                "only hand-written rules can call Rust",
            ),
        };
        Diagnostic::error(span, message).help(help)
    }
}

/// Why an expression without variables has no constant value.
pub fn undefined(expr: &Expr) -> Option<NotLinear> {
    let mut is_closed = true;
    expr.each_var(&mut |_| is_closed = false);
    (is_closed && constant(expr).is_none()).then(|| match expr {
        Expr::Rust(_) => NotLinear::Function,
        Expr::Unary(_, operand) => undefined(operand).unwrap_or(NotLinear::Overflow),
        Expr::Binary(_, left, right) => {
            let own =
                if constant(right) == Some(0) { NotLinear::Division } else { NotLinear::Overflow };
            undefined(left).or_else(|| undefined(right)).unwrap_or(own)
        }
        Expr::Int(_) | Expr::Var(_) => NotLinear::Overflow,
    })
}

/// Gives a term to stand for a function's value, or refuses.
pub type Functions<'a> = dyn FnMut(&Expr) -> Result<Term, NotLinear> + 'a;

/// `expr` as a sum, if it needs no function.
pub fn linear(expr: &Expr) -> Option<Sum> {
    sum(expr, &mut |_| Err(NotLinear::Function)).ok()
}

pub fn sum(expr: &Expr, functions: &mut Functions<'_>) -> Result<Sum, NotLinear> {
    let mut sum = Sum::default();
    add(&mut sum, 1, expr, functions)?;
    Ok(sum)
}

fn add(
    sum: &mut Sum,
    factor: i64,
    expr: &Expr,
    functions: &mut Functions<'_>,
) -> Result<(), NotLinear> {
    let times = |other: i64| factor.checked_mul(other).ok_or(NotLinear::Overflow);
    match (constant(expr), expr) {
        (Some(value), _) if factor == -1 => sum.0.push((-1, Term::Int(value))),
        (Some(value), _) => sum.0.push((1, Term::Int(times(value)?))),
        (_, Expr::Var(var)) => sum.0.push((factor, Term::Var(*var))),
        (_, Expr::Unary(Unary::Negate, operand)) => add(sum, times(-1)?, operand, functions)?,
        (_, Expr::Binary(operator @ (Binary::Add | Binary::Subtract), left, right)) => {
            add(sum, factor, left, functions)?;
            add(sum, times(if *operator == Binary::Add { 1 } else { -1 })?, right, functions)?;
        }
        (_, Expr::Binary(Binary::Multiply, left, right)) => match (constant(left), constant(right))
        {
            (Some(value), _) => add(sum, times(value)?, right, functions)?,
            (_, Some(value)) => add(sum, times(value)?, left, functions)?,
            (None, None) => match undefined(left).or_else(|| undefined(right)) {
                Some(cause) => return Err(cause),
                None => sum.0.push((factor, functions(expr)?)),
            },
        },
        _ => sum.0.push((factor, functions(expr)?)),
    }
    Ok(())
}
