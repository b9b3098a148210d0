//! What a solver's store holds, in spec syntax.

use alloc::string::ToString;
use alloc::vec;
use alloc::vec::Vec;
use core::cell::RefCell;
use core::fmt::{self, Formatter};

use super::Primitive;
use super::primitive::{Kind, Set};
use super::print::{Printer, Written};
use crate::chr::{Machine, Program};
use crate::core::signature::Relation;
use crate::core::{INFINITY, Value, Values, VarId};
use crate::propagators::{Edge, Fact, Global, Operation, Origin, Pair, Polarity};
use crate::terms::{Names, Pending, Term};

impl Printer<'_> {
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

    /// Visits the terms of each primitive constraint on several variables.
    pub fn operands<P: Program>(m: &Machine<P>, visit: &mut dyn FnMut(&[Value])) {
        let visit = RefCell::new(visit);
        let hide = |terms: &[Value]| {
            visit.borrow_mut()(terms);
            false
        };
        Written(|f: &mut Formatter<'_>| Printer(&Names::new()).relations(f, m, &mut { hide }))
            .to_string();
    }

    /// A line for each of those that is wanted, by its terms.
    pub fn relations<P: Program>(
        &self,
        f: &mut Formatter<'_>,
        m: &Machine<P>,
        is_wanted: &mut dyn FnMut(&[Value]) -> bool,
    ) -> fmt::Result {
        let (store, domains) = (&m.store, &m.store.terms.domains);
        let mut relate = |x, operator, y, offset: i64| {
            if !is_wanted(&[x, y].map(Value::var)) {
                return Ok(());
            }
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
        let terms_of = |pending: &Pending| match pending {
            Pending::Differ(differ) => differ.pairs.iter().flat_map(|it| [it.0, it.1]).collect(),
            &Pending::Member(term, _) => vec![term],
            &Pending::NotFunctor(var, _) => vec![Value::var(var)],
            &Pending::Tie(var, term) => vec![Value::var(var), term],
        };
        for (_, pending) in store.terms.pending.iter().filter(|it| is_wanted(&terms_of(it.1))) {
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
                &Pending::NotFunctor(var, functor) => {
                    self.fact(f, m, &Fact::Functor(Value::var(var), Polarity::IsNot, functor))?;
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
            let reified = Fact::Reified(*flag, fact.clone());
            if is_wanted(&reified.operands()) {
                self.fact(f, m, &reified)?;
                writeln!(f)?;
            }
        }
        for (_, posted) in store.globals.all.iter() {
            if let Global::Product(product) = &posted.global
                && product.terms.iter().any(|&term| !store.is_ground(term))
                && is_wanted(&product.terms)
            {
                let symbol = if product.operation == Operation::Times { "*" } else { "rem" };
                self.product(f, m, product.terms, (symbol, Polarity::Is))?;
                writeln!(f)?;
            }
        }
        for (_, instance) in store.tables.wide.iter() {
            if let Origin::User(name) = &instance.origin
                && is_wanted(&instance.args)
            {
                self.call(
                    f,
                    name,
                    &Vec::from_iter(instance.args.iter().map(|&arg| m.export(arg))),
                )?;
                writeln!(f)?;
            }
        }
        for (_, sum) in store.sums.all.iter() {
            if !is_wanted(&Vec::from_iter(sum.linear.values().map(|it| it.1))) {
                continue;
            }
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
            &Fact::Product(terms, polarity) => self.product(f, m, terms, ("*", polarity)),
            &Fact::Functor(term, polarity, (name, arity)) => {
                f.write_str(if polarity == Polarity::Is { "" } else { "not " })?;
                self.term(f, &m.export(term))?;
                let any = Term::named_var(m.epochs.var(VarId(0)), "_".into());
                let args = core::iter::repeat_n(any, arity as usize);
                write!(f, " = {}", Term::compound(m.store.name(name), args))
            }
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

    fn product<P: Program>(
        &self,
        f: &mut Formatter<'_>,
        m: &Machine<P>,
        [x, y, z]: [Value; 3],
        (symbol, polarity): (&str, Polarity),
    ) -> fmt::Result {
        self.term(f, &m.export(x))?;
        write!(f, " {symbol} ")?;
        self.term(f, &m.export(y))?;
        f.write_str(if polarity == Polarity::Is { " = " } else { " != " })?;
        self.term(f, &m.export(z))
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
