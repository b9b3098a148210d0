//! Terms, constraints and whole solvers in spec syntax.

use alloc::vec;
use alloc::vec::Vec;
use core::fmt::{self, Formatter, Write};

use super::primitive::{Kind, Operator, Set};
use super::{Expr, Posted, Primitive};
use crate::chr::{Firing, Machine, Program};
use crate::core::signature::Relation;
use crate::core::{INFINITY, Value, Values, VarId};
use crate::propagators::{Edge, Fact, Pair, Polarity};
use crate::terms::{CONS, NIL, Names, Pending, Term, TermView};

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

pub(super) struct Printer<'a>(pub &'a Names);

impl Printer<'_> {
    fn var(&self, f: &mut Formatter<'_>, var: VarId) -> fmt::Result {
        match self.0.get(&var) {
            Some(name) => f.write_str(name),
            None => write!(f, "_{}", var.0),
        }
    }

    fn term(&self, f: &mut Formatter<'_>, term: &Term) -> fmt::Result {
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
        write_atom(f, P::signature().predicate(pred).name)?;
        if args.is_empty() {
            return Ok(());
        }
        f.write_char('(')?;
        write_list(f, &args, |f, arg| self.term(f, arg))?;
        f.write_char(')')
    }

    fn sum(
        &self,
        f: &mut Formatter<'_>,
        terms: impl IntoIterator<Item = (i128, Term)>,
        constant: i128,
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
            self.term(f, &term)?;
        }
        if bare || constant != 0 {
            sign(f, constant)?;
            write!(f, "{}", constant.unsigned_abs())?;
        }
        Ok(())
    }

    fn expr(&self, f: &mut Formatter<'_>, expr: &Expr) -> fmt::Result {
        self.sum(f, expr.terms.iter().map(|&(factor, var)| (factor, var.into())), expr.constant)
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

    fn set(&self, f: &mut Formatter<'_>, ranges: &[(i128, i128)], members: &[Term]) -> fmt::Result {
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
        }
    }

    /// A line for what a variable is bound to, or for its domain if that says anything.
    pub fn variable<P: Program>(
        &self,
        f: &mut Formatter<'_>,
        m: &Machine<P>,
        var: VarId,
    ) -> fmt::Result {
        if !m.store.terms.domains.is_unbound(var) {
            self.var(f, var)?;
            f.write_str(" = ")?;
            self.term(f, &m.export(Value::var(var)))?;
            return writeln!(f);
        }
        let domain = m.store.terms.domains.values(var);
        let open = domain.listed().1;
        let shown = if open { domain.complement() } else { domain };
        if shown.listed().0.is_empty()
            && shown.ranges().iter().all(|&range| range == (-INFINITY, INFINITY))
        {
            return Ok(());
        }
        self.var(f, var)?;
        f.write_str(if open { " not in " } else { " in " })?;
        self.values(f, m, &shown)?;
        writeln!(f)
    }

    /// A line for each primitive constraint on several variables.
    pub fn relations<P: Program>(&self, f: &mut Formatter<'_>, m: &Machine<P>) -> fmt::Result {
        let (store, domains) = (&m.store, &m.store.terms.domains);
        let mut relate = |x, operator, y, offset: i64| {
            self.var(f, x)?;
            f.write_str(operator)?;
            self.sum(f, [(1, m.export(Value::var(y)))], offset.into())?;
            writeln!(f)
        };
        let mut edges: Vec<_> = store.differences.open(domains).collect();
        edges.sort_by_key(|edge| edge.low);
        for Edge { low, high, weight, .. } in edges {
            match weight {
                -1 => relate(low, " < ", high, 0)?,
                _ => relate(low, " <= ", high, weight)?,
            }
        }
        for Pair { x, y, offset, relation, .. } in store.pairs.open(domains) {
            let difference = [(1, Value::var(x)), (-1, Value::var(y))];
            if relation == Relation::Ne && !store.entails_apart(&difference, -i128::from(offset)) {
                relate(y, " != ", x, -offset)?;
            }
        }
        let tuple = |side: &mut dyn Iterator<Item = Value>| match &side
            .map(|it| m.export(it))
            .collect::<Vec<_>>()[..]
        {
            [only] => only.clone(),
            several => Term::list(several),
        };
        for (_, pending) in store.terms.pending.iter() {
            match pending {
                Pending::Differ(differ) => {
                    let (left, right) =
                        (differ.pairs.iter().map(|it| it.0), differ.pairs.iter().map(|it| it.1));
                    let kind =
                        Kind::Terms(tuple(&mut { left }), Polarity::IsNot, tuple(&mut { right }));
                    self.primitive(f, &Primitive(kind))?;
                }
                Pending::Member(term, members) => {
                    let members = Set::Listed(members.iter().map(|&it| m.export(it)).collect());
                    self.primitive(
                        f,
                        &Primitive(Kind::Member(m.export(*term), Polarity::Is, members)),
                    )?;
                }
                Pending::Tie(var, term) => {
                    let kind =
                        Kind::Terms(m.export(Value::var(*var)), Polarity::Is, m.export(*term));
                    self.primitive(f, &Primitive(kind))?;
                }
            }
            writeln!(f)?;
        }
        for (_, (flag, fact)) in store.reified.iter() {
            self.fact(f, m, &Fact::Reified(*flag, fact.clone()))?;
            writeln!(f)?;
        }
        for (_, sum) in store.sums.all.iter() {
            let terms = sum.linear.values().map(|(factor, value)| (factor, m.export(value)));
            self.comparison(f, terms, sum.linear.constant, sum.linear.relation)?;
            writeln!(f)?;
        }
        Ok(())
    }

    fn fact<P: Program>(&self, f: &mut Formatter<'_>, m: &Machine<P>, fact: &Fact) -> fmt::Result {
        match fact {
            &Fact::Equal(a, polarity, b) => {
                self.primitive(f, &Primitive(Kind::Terms(m.export(a), polarity, m.export(b))))
            }
            Fact::Linear(sum, constant, relation) => self.comparison(
                f,
                sum.iter().map(|&(factor, it)| (factor, m.export(it))),
                *constant,
                *relation,
            ),
            Fact::Reified(flag, fact) => {
                self.term(f, &m.export(*flag))?;
                f.write_str(" <=> ")?;
                self.fact(f, m, fact)
            }
            Fact::Member(term, polarity, set) => {
                self.term(f, &m.export(*term))?;
                f.write_str(if *polarity == Polarity::Is { " in " } else { " not in " })?;
                self.values(f, m, set)
            }
        }
    }

    fn values<P: Program>(
        &self,
        f: &mut Formatter<'_>,
        m: &Machine<P>,
        values: &Values,
    ) -> fmt::Result {
        let members = m.store.terms.sorted(values.listed().0).into_iter().map(|it| m.export(it));
        self.set(f, values.ranges(), &Vec::from_iter(members))
    }

    fn comparison(
        &self,
        f: &mut Formatter<'_>,
        terms: impl IntoIterator<Item = (i128, Term)>,
        constant: i128,
        relation: Relation,
    ) -> fmt::Result {
        self.sum(f, terms, constant)?;
        f.write_str(match relation {
            Relation::Le => " <= 0",
            Relation::Eq => " = 0",
            Relation::Ne => " != 0",
        })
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
