//! Terms, constraints and whole solvers in spec syntax.

use alloc::string::String;
use alloc::vec::Vec;
use alloc::{format, vec};
use core::fmt::{self, Formatter, Write};

use super::expr::{self, Linear, Unknown};
use super::primitive::{Kind, Operator, Set};
use super::{Expr, Posted, Primitive};
use crate::chr::{Firing, Program};
use crate::core::{INFINITY, VarId};
use crate::propagators::Polarity;
use crate::terms::{CONS, NIL, Names, QUOTED_NIL, Term, TermView};

fn write_list<T>(
    f: &mut Formatter<'_>,
    items: impl IntoIterator<Item = T>,
    mut write: impl FnMut(&mut Formatter<'_>, T) -> fmt::Result,
) -> fmt::Result {
    items.into_iter().enumerate().try_for_each(|(at, item)| {
        f.write_str(if at > 0 { ", " } else { "" })?;
        write(f, item)
    })
}

/// Displays a generated constraint.
pub fn write_constraint(f: &mut Formatter<'_>, constraint: &impl Program) -> fmt::Result {
    Printer(&Names::new()).constraint(f, constraint)
}

fn write_atom(f: &mut Formatter<'_>, name: &str) -> fmt::Result {
    let plain = name.starts_with(char::is_lowercase)
        && name.chars().all(|c| c.is_alphanumeric() || c == '_');
    if plain || name == NIL {
        return f.write_str(name);
    }
    let name = if name == QUOTED_NIL { NIL } else { name };
    f.write_char('\'')?;
    name.chars().try_for_each(|c| match c {
        '\'' | '\\' => write!(f, "\\{c}"),
        '\n' => f.write_str("\\n"),
        '\t' => f.write_str("\\t"),
        _ if c.is_control() => write!(f, "\\x{:x}\\", u32::from(c)),
        _ => f.write_char(c),
    })?;
    f.write_char('\'')
}

fn write_range(f: &mut Formatter<'_>, low: i128, high: i128) -> fmt::Result {
    match (low, high) {
        _ if low == high => write!(f, "{low}"),
        _ if (low, high) == (-INFINITY, INFINITY) => f.write_str(".."),
        (_, INFINITY) => write!(f, "{low}.."),
        _ if low == -INFINITY => write!(f, "..={high}"),
        _ => write!(f, "{low}..={high}"),
    }
}

fn write_sum<T>(
    f: &mut Formatter<'_>,
    terms: impl IntoIterator<Item = (i128, T)>,
    constant: i128,
    write: impl Fn(&mut Formatter<'_>, T) -> fmt::Result,
) -> fmt::Result {
    let mut first = true;
    let mut sign = |f: &mut Formatter<'_>, number: i128| {
        f.write_str(match (core::mem::take(&mut first), number < 0) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        })
    };
    let mut terms = terms.into_iter().peekable();
    let bare = terms.peek().is_none();
    for (factor, term) in terms {
        sign(f, factor)?;
        if factor.unsigned_abs() != 1 {
            write!(f, "{} * ", factor.unsigned_abs())?;
        }
        write(f, term)?;
    }
    if bare || constant != 0 {
        sign(f, constant)?;
        write!(f, "{}", constant.unsigned_abs())?;
    }
    Ok(())
}

/// A sum within an [`Expr`], with the text of the parts that it needs.
struct Subsum<'a>(&'a Printer<'a>, &'a Linear, &'a [String]);

impl Subsum<'_> {
    fn write(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let &Subsum(printer, sum, parts) = self;
        write_sum(f, sum.terms.iter().copied(), sum.constant, |f, unknown| match unknown {
            Unknown::Var(var) => printer.var(f, var.id),
            Unknown::Part(at) => f.write_str(&parts[at]),
        })
    }
}

impl fmt::Display for Subsum<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if let ([], _) | ([(1, _)], 0) = (&self.1.terms[..], self.1.constant) {
            return self.write(f);
        }
        f.write_char('(')?;
        self.write(f)?;
        f.write_char(')')
    }
}

/// What a function writes.
pub(super) struct Written<F>(pub F);

impl<F: Fn(&mut Formatter<'_>) -> fmt::Result> fmt::Display for Written<F> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.0(f)
    }
}

pub(super) struct Printer<'a>(pub &'a Names);

impl Printer<'_> {
    pub fn var(&self, f: &mut Formatter<'_>, var: VarId) -> fmt::Result {
        match self.0.get(&var) {
            Some(name) => f.write_str(name),
            None => write!(f, "_{}", var.0),
        }
    }

    pub fn term(&self, f: &mut Formatter<'_>, term: &Term) -> fmt::Result {
        enum Piece<'a> {
            Text(&'a str),
            Term(&'a Term),
            /// What follows an item of a list.
            Tail(&'a Term),
        }
        let mut work = vec![Piece::Term(term)];
        while let Some(piece) = work.pop() {
            match piece {
                Piece::Text(text) => f.write_str(text)?,
                Piece::Tail(tail) => work.extend(match tail.view() {
                    TermView::Atom(NIL) => [Piece::Text("]"), Piece::Text(""), Piece::Text("")],
                    TermView::Compound(CONS, [head, tail]) => {
                        [Piece::Tail(tail), Piece::Term(head), Piece::Text(", ")]
                    }
                    _ => [Piece::Text("]"), Piece::Term(tail), Piece::Text("|")],
                }),
                Piece::Term(term) => match term.view() {
                    TermView::Var(var) => match term.var_name() {
                        Some(name) => f.write_str(name)?,
                        None => self.var(f, var.id)?,
                    },
                    TermView::Int(int) => write!(f, "{int}")?,
                    TermView::Atom(name) => write_atom(f, name)?,
                    TermView::Compound(CONS, [head, tail]) => {
                        work.extend([Piece::Tail(tail), Piece::Term(head), Piece::Text("[")]);
                    }
                    TermView::Compound(functor, args) => {
                        write_atom(f, functor)?;
                        work.push(Piece::Text(")"));
                        for (at, arg) in args.iter().enumerate().rev() {
                            work.extend([
                                Piece::Term(arg),
                                Piece::Text(if at == 0 { "(" } else { ", " }),
                            ]);
                        }
                    }
                },
            }
        }
        Ok(())
    }

    pub fn constraint<P: Program>(&self, f: &mut Formatter<'_>, constraint: &P) -> fmt::Result {
        let (pred, args) = constraint.to_parts();
        self.call(f, P::signature().predicate(pred).name, &args)
    }

    pub fn call(&self, f: &mut Formatter<'_>, name: &str, args: &[Term]) -> fmt::Result {
        write_atom(f, name)?;
        if args.is_empty() {
            return Ok(());
        }
        f.write_char('(')?;
        write_list(f, args, |f, arg| self.term(f, arg))?;
        f.write_char(')')
    }

    pub fn sum(
        &self,
        f: &mut Formatter<'_>,
        terms: impl IntoIterator<Item = (i128, Term)>,
        constant: i128,
    ) -> fmt::Result {
        write_sum(f, terms, constant, |f, term| self.term(f, &term))
    }

    fn expr(&self, f: &mut Formatter<'_>, expr: &Expr) -> fmt::Result {
        let mut parts: Vec<String> = Vec::new();
        for (left, operator, right) in &expr.parts {
            let symbol = match operator {
                expr::Operator::Times => '*',
                expr::Operator::Quotient => '/',
                expr::Operator::Remainder => '%',
            };
            let [left, right] = [left, right].map(|sum| Subsum(self, sum, &parts));
            parts.push(format!("({left} {symbol} {right})"));
        }
        Subsum(self, &expr.sum, &parts).write(f)
    }

    pub fn primitive(&self, f: &mut Formatter<'_>, primitive: &Primitive) -> fmt::Result {
        match &primitive.0 {
            Kind::Terms(a, polarity, b) => {
                self.term(f, a)?;
                f.write_str(if *polarity == Polarity::Is { " = " } else { " != " })?;
                self.term(f, b)
            }
            Kind::Compare(comparison) => {
                self.expr(f, &comparison.0)?;
                f.write_str(match comparison.1 {
                    Operator::Eq => " = ",
                    Operator::Ne => " != ",
                    Operator::Le => " <= ",
                    Operator::Lt => " < ",
                    Operator::Ge => " >= ",
                    Operator::Gt => " > ",
                })?;
                self.expr(f, &comparison.2)
            }
            Kind::Reified(flag, primitive) => {
                self.var(f, flag.id)?;
                f.write_str(" <=> ")?;
                self.primitive(f, primitive)
            }
            Kind::Member(term, polarity, set) => {
                self.term(f, term)?;
                f.write_str(if *polarity == Polarity::Is { " in " } else { " not in " })?;
                match set {
                    Set::Range(low, high) => self.set(f, &[(*low, *high)], &[]),
                    Set::Listed(members) => self.set(f, &[], members),
                }
            }
        }
    }

    pub fn set(
        &self,
        f: &mut Formatter<'_>,
        ranges: &[(i128, i128)],
        members: &[Term],
    ) -> fmt::Result {
        if let (&[(low, high)], []) = (ranges, members)
            && low != high
        {
            return write_range(f, low, high);
        }
        f.write_char('{')?;
        write_list(f, ranges, |f, &(low, high)| write_range(f, low, high))?;
        f.write_str(if ranges.is_empty() || members.is_empty() { "" } else { ", " })?;
        write_list(f, members, |f, member| self.term(f, member))?;
        f.write_char('}')
    }

    pub fn posted<P: Program>(&self, f: &mut Formatter<'_>, posted: &Posted<P>) -> fmt::Result {
        match posted {
            Posted::Constraint(constraint) => self.constraint(f, constraint),
            Posted::Primitive(primitive) => self.primitive(f, primitive),
            Posted::Table(table) => self.call(f, table.parts().0, table.parts().1),
        }
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        Printer(&Names::new()).term(f, self)
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl fmt::Display for Primitive {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        Printer(&Names::new()).primitive(f, self)
    }
}

impl<C: Program> fmt::Display for Posted<C> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        Printer(&Names::new()).posted(f, self)
    }
}

impl<C: fmt::Display> fmt::Display for Firing<C> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write_list(f, self.heads(), |f, head| head.fmt(f))?;
        write!(f, " fires {}", self.rule())
    }
}
