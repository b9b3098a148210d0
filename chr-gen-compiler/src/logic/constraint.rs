//! Primitive and user-defined constraints.

use super::{Name, Set, Term, VarId};

/// An index into [`Program::predicates`](crate::program::Program::predicates).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PredId(pub u32);

impl PredId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A user-defined constraint.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Call {
    pub pred: PredId,
    pub args: Vec<Term>,
}

impl Call {
    pub fn each_var(&self, visit: &mut dyn FnMut(VarId)) {
        self.args.iter().for_each(|arg| arg.each_var(visit));
    }

    #[must_use]
    pub fn substitute(&self, with: &mut dyn FnMut(VarId) -> Term) -> Call {
        Call { pred: self.pred, args: self.args.iter().map(|arg| arg.substitute(with)).collect() }
    }
}

/// How two integers compare.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Relation {
    Eq,
    Ne,
    Le,
    Lt,
    Ge,
    Gt,
}

impl Relation {
    /// The relation that holds between two integers exactly when this one does not.
    #[must_use]
    pub fn negated(self) -> Relation {
        match self {
            Relation::Eq => Relation::Ne,
            Relation::Ne => Relation::Eq,
            Relation::Le => Relation::Gt,
            Relation::Lt => Relation::Ge,
            Relation::Ge => Relation::Lt,
            Relation::Gt => Relation::Le,
        }
    }

    /// The relation with its sides swapped.
    #[must_use]
    pub fn mirrored(self) -> Relation {
        match self {
            Relation::Eq | Relation::Ne => self,
            Relation::Le => Relation::Ge,
            Relation::Lt => Relation::Gt,
            Relation::Ge => Relation::Le,
            Relation::Gt => Relation::Lt,
        }
    }
}

/// Terms with their coefficients, in the order written. A constant is a [`Term::Int`].
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Sum(pub Vec<(i64, Term)>);

impl From<Term> for Sum {
    fn from(term: Term) -> Sum {
        Sum(vec![(1, term)])
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Primitive {
    Eq(Term, Term),
    Ne(Term, Term),
    /// Over the mathematical integers. It is false, whatever the relation, unless every term in it
    /// is an integer.
    Compare(Sum, Relation, Sum),
    In(Term, Set),
    NotIn(Term, Set),
    /// What the sort `int` says of a term.
    Integer(Term),
    /// The term is not of this shape. Only a negation gives rise to it.
    Unlike(Term, Shape),
}

/// Endlessly many terms that are alike at the top.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Shape {
    Integer,
    /// The compound terms of a name and an arity.
    Functor(Name, usize),
}

impl Shape {
    pub fn of(term: &Term) -> Option<Shape> {
        match term {
            Term::Int(_) => Some(Shape::Integer),
            Term::Compound(name, args) => Some(Shape::Functor(name.clone(), args.len())),
            Term::Var(_) | Term::Atom(_) => None,
        }
    }
}

impl Primitive {
    /// What holds exactly when it does not, if the operands of a comparison are integers.
    pub fn opposite(&self) -> Option<Primitive> {
        match self.clone() {
            Primitive::Eq(a, b) => Some(Primitive::Ne(a, b)),
            Primitive::Ne(a, b) => Some(Primitive::Eq(a, b)),
            Primitive::Compare(a, relation, b) => {
                Some(Primitive::Compare(a, relation.negated(), b))
            }
            Primitive::In(term, set) => Some(Primitive::NotIn(term, set)),
            Primitive::NotIn(term, set) => Some(Primitive::In(term, set)),
            Primitive::Integer(_) | Primitive::Unlike(..) => None,
        }
    }

    /// The terms that it is on.
    pub fn terms(&self) -> Vec<&Term> {
        match self {
            Primitive::Eq(a, b) | Primitive::Ne(a, b) => vec![a, b],
            Primitive::Compare(a, _, b) => a.0.iter().chain(&b.0).map(|it| &it.1).collect(),
            Primitive::In(term, _)
            | Primitive::NotIn(term, _)
            | Primitive::Integer(term)
            | Primitive::Unlike(term, _) => vec![term],
        }
    }

    /// The other side, if this equates a term with another.
    pub fn equated_to(&self, term: &Term) -> Option<&Term> {
        let Primitive::Eq(a, b) = self else { return None };
        [(a, b), (b, a)].into_iter().find(|sides| sides.0 == term).map(|sides| sides.1)
    }

    pub fn each_var(&self, visit: &mut dyn FnMut(VarId)) {
        match self {
            Primitive::Eq(left, right) | Primitive::Ne(left, right) => {
                left.each_var(visit);
                right.each_var(visit);
            }
            Primitive::Compare(left, _, right) => {
                left.0.iter().chain(&right.0).for_each(|(_, term)| term.each_var(visit));
            }
            Primitive::In(term, _)
            | Primitive::NotIn(term, _)
            | Primitive::Integer(term)
            | Primitive::Unlike(term, _) => {
                term.each_var(visit);
            }
        }
    }

    #[must_use]
    pub fn substitute(&self, with: &mut dyn FnMut(VarId) -> Term) -> Primitive {
        let mut map = |term: &Term| term.substitute(with);
        match self {
            Primitive::Eq(left, right) => Primitive::Eq(map(left), map(right)),
            Primitive::Ne(left, right) => Primitive::Ne(map(left), map(right)),
            Primitive::Compare(left, relation, right) => {
                let mut sum = |sum: &Sum| Sum(sum.0.iter().map(|(k, t)| (*k, map(t))).collect());
                Primitive::Compare(sum(left), *relation, sum(right))
            }
            Primitive::In(term, set) => Primitive::In(map(term), set.clone()),
            Primitive::NotIn(term, set) => Primitive::NotIn(map(term), set.clone()),
            Primitive::Integer(term) => Primitive::Integer(map(term)),
            Primitive::Unlike(term, shape) => Primitive::Unlike(map(term), shape.clone()),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Constraint {
    Call(Call),
    Primitive(Primitive),
}

impl Constraint {
    pub fn as_call(&self) -> Option<&Call> {
        match self {
            Constraint::Call(call) => Some(call),
            Constraint::Primitive(_) => None,
        }
    }

    pub fn as_primitive(&self) -> Option<&Primitive> {
        match self {
            Constraint::Call(_) => None,
            Constraint::Primitive(primitive) => Some(primitive),
        }
    }

    /// The variables of the constraints, in order of first occurrence.
    pub fn variables<'a>(constraints: impl IntoIterator<Item = &'a Constraint>) -> Vec<VarId> {
        let mut all = Vec::new();
        constraints.into_iter().for_each(|it| it.each_var(&mut |var| var.add_to(&mut all)));
        all
    }

    pub fn each_var(&self, visit: &mut dyn FnMut(VarId)) {
        match self {
            Constraint::Call(call) => call.each_var(visit),
            Constraint::Primitive(primitive) => primitive.each_var(visit),
        }
    }

    #[must_use]
    pub fn substitute(&self, with: &mut dyn FnMut(VarId) -> Term) -> Constraint {
        match self {
            Constraint::Call(call) => Constraint::Call(call.substitute(with)),
            Constraint::Primitive(primitive) => Constraint::Primitive(primitive.substitute(with)),
        }
    }
}
