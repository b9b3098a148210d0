//! Terms and primitives, told to and asked of the runtime's store.

use chr_gen_runtime::abi::v2::{Literal, Relation as Sign, Symbol, Value, Values, View};

use super::{Environment, Solver, Stop};
use crate::logic::{Name, Primitive, Relation, Set, Shape, Sum, Term};

/// A sum and a constant, and how they compare with zero.
type Comparison = (Vec<(i128, Value)>, i128, Sign);

/// How many members of a set can be built for the price of one operation.
const MEMBERS_PER_OPERATION: u64 = 8;

/// A comparison as a sum and a constant, and how they compare with zero.
pub(super) fn against_zero<'a>(
    left: &'a Sum,
    relation: Relation,
    right: &'a Sum,
) -> (Vec<(i128, &'a Term)>, i128, Sign) {
    let (direction, constant, sign) = match relation {
        Relation::Eq => (1, 0, Sign::Eq),
        Relation::Ne => (1, 0, Sign::Ne),
        Relation::Le => (1, 0, Sign::Le),
        Relation::Lt => (1, 1, Sign::Le),
        Relation::Ge => (-1, 0, Sign::Le),
        Relation::Gt => (-1, 1, Sign::Le),
    };
    let signed = |side: i128, sum: &'a Sum| {
        sum.0.iter().map(move |(factor, it)| (side * i128::from(*factor), it))
    };
    (signed(direction, left).chain(signed(-direction, right)).collect(), constant, sign)
}

pub(super) fn unlike(shape: &Shape, symbol: impl FnOnce(&Name) -> Symbol) -> Literal {
    match shape {
        Shape::Integer => Literal::NotInteger,
        Shape::Functor(name, arity) => Literal::NotFunctor(symbol(name), *arity as u32),
    }
}

impl Solver<'_> {
    pub(super) fn build(&mut self, term: &Term, env: &mut Environment) -> Value {
        match term {
            Term::Var(var) => *env.0[var.index()].get_or_insert_with(|| self.store.var()),
            Term::Int(value) => self.store.int(*value),
            Term::Atom(name) => Value::atom(self.store.symbol(name)),
            Term::Compound(name, args) => {
                let args: Vec<_> = args.iter().map(|arg| self.build(arg, env)).collect();
                let functor = self.store.symbol(name);
                self.store.compound(functor, &args)
            }
        }
    }

    /// Matches a pattern, which binds nothing in the store.
    pub(super) fn matches(&self, pattern: &Term, value: Value, env: &mut Environment) -> bool {
        if let Term::Var(var) = pattern {
            let known = env.0[var.index()].get_or_insert(value);
            return *known == value || self.store.identical(*known, value);
        }
        match (pattern, self.store.view(value)) {
            (Term::Int(wanted), View::Int(value)) => *wanted == value,
            (Term::Atom(name), View::Atom(symbol)) => **name == **self.store.name(symbol),
            (Term::Compound(name, patterns), View::Compound(symbol, args)) => {
                patterns.len() == args.len()
                    && **name == **self.store.name(symbol)
                    && patterns.iter().zip(args).all(|(it, arg)| self.matches(it, *arg, env))
            }
            _ => false,
        }
    }

    pub(super) fn values(&mut self, set: &Set) -> Values {
        self.operations += (set.ranges().len() + set.others().len()) as u64 / MEMBERS_PER_OPERATION;
        let others = set.others().iter().map(|term| self.build(term, &mut Environment::new(0)));
        let others: Vec<_> = others.collect();
        self.store.values(set.ranges(), &others)
    }

    fn comparison(
        &mut self,
        left: &Sum,
        relation: Relation,
        right: &Sum,
        env: &mut Environment,
    ) -> Comparison {
        let (sum, constant, sign) = against_zero(left, relation, right);
        (
            sum.into_iter().map(|(factor, term)| (factor, self.build(term, env))).collect(),
            constant,
            sign,
        )
    }

    pub(super) fn post_primitive(
        &mut self,
        primitive: &Primitive,
        env: &mut Environment,
    ) -> Result<(), Stop> {
        if self.has_learned == Some(false) {
            self.has_learned = Some(!self.entails_primitive(primitive, &mut env.clone()));
        }
        self.operations += 2;
        match primitive {
            Primitive::Eq(left, right) | Primitive::Ne(left, right) => {
                let (left, right) = (self.build(left, env), self.build(right, env));
                match primitive {
                    Primitive::Eq(..) => self.store.unify(left, right)?,
                    _ => self.store.differ(left, right)?,
                }
            }
            Primitive::In(term, set) | Primitive::NotIn(term, set) => {
                let (value, set) = (self.build(term, env), self.values(set));
                match primitive {
                    Primitive::In(..) => self.store.restrict(value, &set)?,
                    _ => self.store.exclude(value, &set)?,
                }
            }
            Primitive::Integer(term) => {
                let value = self.build(term, env);
                self.store.integer(value)?;
            }
            Primitive::Unlike(term, shape) => {
                let (value, literal) =
                    (self.build(term, env), unlike(shape, |it| self.store.symbol(it)));
                self.store.tell_goal(literal, &[value])?;
            }
            Primitive::Compare(left, relation, right) => {
                let (sum, constant, sign) = self.comparison(left, *relation, right, env);
                self.store.linear(&sum, constant, sign)?;
            }
        }
        self.propagate()
    }

    /// An equation gives values to the missing variables of one side. Elsewhere they are fresh.
    pub(super) fn entails_primitive(
        &mut self,
        primitive: &Primitive,
        env: &mut Environment,
    ) -> bool {
        self.operations += 1;
        match primitive {
            Primitive::Eq(left, right) => {
                let (known, pattern) = if env.knows(left) { (left, right) } else { (right, left) };
                let value = self.build(known, env);
                self.matches(pattern, value, env)
            }
            Primitive::Ne(left, right) => {
                let (left, right) = (self.build(left, env), self.build(right, env));
                self.store.entails_differ(left, right)
            }
            Primitive::In(term, set) | Primitive::NotIn(term, set) => {
                let (value, set) = (self.build(term, env), self.values(set));
                match primitive {
                    Primitive::In(..) => self.store.entails_in(value, &set),
                    _ => self.store.entails_not_in(value, &set),
                }
            }
            Primitive::Integer(term) => {
                let value = self.build(term, env);
                self.store.is_integer(value)
            }
            Primitive::Unlike(term, shape) => {
                let (value, literal) =
                    (self.build(term, env), unlike(shape, |it| self.store.symbol(it)));
                self.store.entails_goal(literal, &[value])
            }
            Primitive::Compare(left, relation, right) => {
                let (sum, constant, sign) = self.comparison(left, *relation, right, env);
                self.store.entails_linear(&sum, constant, sign)
            }
        }
    }
}
