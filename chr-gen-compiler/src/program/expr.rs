//! The arithmetic of rules, and their calls of Rust.

use crate::logic::{Name, Term, VarId};

/// Integer arithmetic on known values.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Expr {
    Int(i64),
    Var(VarId),
    Unary(Unary, Box<Expr>),
    Binary(Binary, Box<Expr>, Box<Expr>),
    /// A Rust function that returns `i64`.
    Rust(RustCall),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Negate,
    Abs,
    Sign,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    /// `//`: rounds towards zero.
    Quotient,
    /// `div`: rounds down.
    Div,
    /// `mod`: takes the sign of the divisor.
    Mod,
    /// `rem`: takes the sign of the dividend.
    Rem,
    Min,
    Max,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RustCall {
    /// Two or more segments, as seen from where the macro stands.
    pub path: Vec<Name>,
    pub args: Vec<Term>,
}

impl Expr {
    pub fn calls_rust(&self) -> bool {
        match self {
            Expr::Int(_) | Expr::Var(_) => false,
            Expr::Unary(_, operand) => operand.calls_rust(),
            Expr::Binary(_, a, b) => a.calls_rust() || b.calls_rust(),
            Expr::Rust(_) => true,
        }
    }

    pub fn each_var(&self, visit: &mut dyn FnMut(VarId)) {
        match self {
            Expr::Int(_) => {}
            Expr::Var(var) => visit(*var),
            Expr::Unary(_, operand) => operand.each_var(visit),
            Expr::Binary(_, a, b) => [a, b].into_iter().for_each(|it| it.each_var(visit)),
            Expr::Rust(call) => call.each_var(visit),
        }
    }
}

impl RustCall {
    pub fn each_var(&self, visit: &mut dyn FnMut(VarId)) {
        self.args.iter().for_each(|arg| arg.each_var(visit));
    }
}
