//! Goals read for their logical meaning, as in clauses, bases and candidates.

use super::arithmetic::{self, NotLinear};
use super::scope::{Lifted, Scope};
use super::{Checker, indicator};
use crate::diagnostic::{Attempt, Diagnostic, Span, fail};
use crate::logic::{Call, Constraint, Primitive, Relation, Sum, Term};
use crate::program::{Binary, Expr, TypeTest, Unary};
use crate::source::Dialect;
use crate::syntax::{Form, Tree, refusal};

/// A constraint and its place in the text.
#[derive(Clone, Debug)]
pub struct Literal {
    pub constraint: Constraint,
    pub span: Span,
    /// Where each argument or side stands, if that is known.
    pub parts: Vec<Span>,
}

impl Literal {
    pub fn call(call: Call, args: &[Tree], span: Span) -> Literal {
        let parts = args.iter().map(|arg| arg.span).collect();
        Literal { constraint: Constraint::Call(call), span, parts }
    }

    pub fn primitive(primitive: Primitive, span: Span) -> Literal {
        Literal { constraint: Constraint::Primitive(primitive), span, parts: Vec::new() }
    }

    /// A primitive with its two sides.
    pub fn between(primitive: Primitive, left: &Tree, right: &Tree) -> Literal {
        let span = left.span.min(right.span).to(left.span.max(right.span));
        Literal { parts: vec![left.span, right.span], ..Literal::primitive(primitive, span) }
    }

    pub fn part(&self, index: usize) -> Span {
        self.parts.get(index).copied().unwrap_or(self.span)
    }
}

/// A member of a conjunction.
pub enum Formula {
    Literal(Literal),
    /// A disjunction of conjunctions.
    Any(Vec<Vec<Formula>>),
}

impl Formula {
    pub fn each_literal(&self, visit: &mut dyn FnMut(&Literal)) {
        match self {
            Formula::Literal(literal) => visit(literal),
            Formula::Any(cases) => {
                cases.iter().flatten().for_each(|member| member.each_literal(visit))
            }
        }
    }
}

/// A primitive that never holds.
pub fn falsehood() -> Primitive {
    Primitive::Eq(Term::Int(0), Term::Int(1))
}

type Comparison = (Sum, Relation, Sum);

/// Builds a conjunction.
pub struct Conjunction<'s, 'a> {
    checker: &'s Checker<'a>,
    scope: &'s mut Scope<'a>,
    members: Vec<Formula>,
}

impl<'s, 'a> Conjunction<'s, 'a> {
    /// The meaning of `goal`, after that of any arithmetic lifted before it.
    pub fn of(
        checker: &'s Checker<'a>,
        scope: &'s mut Scope<'a>,
        goal: Option<&'a Tree>,
    ) -> Attempt<Vec<Formula>> {
        let mut conjunction = Conjunction { checker, scope, members: Vec::new() };
        conjunction.settle_lifted()?;
        goal.map_or(Ok(()), |goal| conjunction.goal(goal))?;
        Ok(conjunction.members)
    }

    /// The meaning of a goal that holds no disjunction.
    pub fn literals(
        checker: &'s Checker<'a>,
        scope: &'s mut Scope<'a>,
        goal: &'a Tree,
    ) -> Attempt<Vec<Literal>> {
        let literal = |member| match member {
            Formula::Literal(literal) => Ok(literal),
            Formula::Any(_) => fail(
                Diagnostic::error(goal.span, "this has several cases, so it cannot stand here")
                    .help("define a predicate for it in the program"),
            ),
        };
        Conjunction::of(checker, scope, Some(goal))?.into_iter().map(literal).collect()
    }

    fn push(&mut self, literal: Literal) -> Attempt<()> {
        self.settle_lifted()?;
        self.members.push(Formula::Literal(literal));
        Ok(())
    }

    fn settle_lifted(&mut self) -> Attempt<()> {
        for Lifted { var, expr, span } in std::mem::take(&mut self.scope.lifted) {
            let sum = self.expanded(&expr, span).map_err(|cause| cause.error(span))?;
            let primitive = Primitive::Compare(Term::Var(var).into(), Relation::Eq, sum);
            self.push(Literal::primitive(primitive, span))?;
        }
        Ok(())
    }

    fn goal(&mut self, goal: &'a Tree) -> Attempt<()> {
        self.checker.form(goal)?.parts().into_iter().try_for_each(|part| self.part(goal, part))
    }

    fn part(&mut self, goal: &'a Tree, form: Form<'a>) -> Attempt<()> {
        let span = goal.span;
        match form {
            Form::True => Ok(()),
            Form::Fail => self.push(Literal::primitive(falsehood(), span)),
            Form::All(goals) => goals.iter().try_for_each(|goal| self.goal(goal)),
            Form::Any(goals) => {
                let case = |goal| Conjunction::of(self.checker, self.scope, Some(goal));
                let cases = goals.iter().map(case).collect::<Attempt<_>>()?;
                self.members.push(Formula::Any(cases));
                Ok(())
            }
            Form::Call(pred, args) if self.checker.program.predicate(pred).is_defined() => {
                let call = Call { pred, args: self.scope.terms(args)? };
                self.push(Literal::call(call, args, span))
            }
            Form::Unify(left, right) => self.equality(left, Relation::Eq, right),
            Form::Differ(left, right) => self.equality(left, Relation::Ne, right),
            Form::Is(left, right) => self.compare(left, Relation::Eq, right),
            Form::Compare(left, relation, right) | Form::Constrain(left, relation, right) => {
                self.compare(left, relation, right)
            }
            Form::Member(term, set) => {
                let primitive = Primitive::In(self.scope.term(term)?, self.scope.set(set)?);
                self.push(Literal::between(primitive, term, set))
            }
            Form::NotIn(term, set) => {
                let primitive = Primitive::NotIn(self.scope.term(term)?, self.scope.set(set)?);
                self.push(Literal::between(primitive, term, set))
            }
            Form::Integer(term) | Form::Type(TypeTest::Integer, term) => {
                let primitive = Primitive::Integer(self.scope.term(term)?);
                self.push(Literal::primitive(primitive, span))
            }
            other => fail(self.illogical(goal, other)),
        }
    }

    fn illogical(&self, goal: &Tree, form: Form<'_>) -> Diagnostic {
        let name = goal.functor().map_or("", |(name, _)| name);
        let test = format!("`{name}`, a test of what is known so far,");
        let differ =
            if self.scope.dialect == Dialect::Spec { "write `!=`" } else { "write `dif(X, Y)`" };
        let (what, help) = match form {
            Form::Call(pred, _) if self.checker.program.predicate(pred).is_helper() => (
                format!("{}, which is procedural,", indicator(&self.checker.program, pred)),
                "only hand-written rules and their helpers can call it",
            ),
            Form::Cut | Form::If(..) | Form::Order(..) | Form::Builtin(..) | Form::Not(_) => {
                let arity = goal.functor().map_or(0, |(_, args)| args.len());
                refusal(name, arity)
                    .unwrap_or((format!("`{name}`"), "only the helpers of rules can use it"))
            }
            Form::Call(pred, _) => (
                format!(
                    "{}, a constraint without clauses,",
                    indicator(&self.checker.program, pred)
                ),
                "only hand-written rules can use it",
            ),
            Form::Rust(..) => ("a Rust call".to_owned(), "only hand-written rules can call Rust"),
            Form::Identical(..) => (test, "write `=`"),
            Form::Distinct(..) => (test, differ),
            Form::Clash(..) => ("negation as failure (`\\=`)".to_owned(), differ),
            _ => (test, "say what the term is, with `=` or `in`"),
        };
        Diagnostic::error(goal.span, format!("{what} has no place in a logical definition"))
            .help(help)
    }

    fn equality(&mut self, left: &'a Tree, relation: Relation, right: &'a Tree) -> Attempt<()> {
        if self.scope.is_arithmetic(left) || self.scope.is_arithmetic(right) {
            return self.compare(left, relation, right);
        }
        let make = if relation == Relation::Eq { Primitive::Eq } else { Primitive::Ne };
        let primitive = make(self.scope.term(left)?, self.scope.term(right)?);
        self.push(Literal::between(primitive, left, right))
    }

    fn compare(&mut self, left: &'a Tree, relation: Relation, right: &'a Tree) -> Attempt<()> {
        let primitive = Primitive::Compare(self.sum(left)?, relation, self.sum(right)?);
        self.push(Literal::between(primitive, left, right))
    }

    fn sum(&mut self, tree: &'a Tree) -> Attempt<Sum> {
        let expr = self.scope.expr(tree)?;
        self.expanded(&expr, tree.span).map_err(|cause| cause.error(tree.span).into())
    }

    fn expanded(&mut self, expr: &Expr, span: Span) -> Result<Sum, NotLinear> {
        arithmetic::sum(expr, &mut |function| self.function(function, span))
    }

    /// A term for the value of an expression.
    fn operand(&mut self, expr: &Expr, span: Span) -> Result<Term, NotLinear> {
        let sum = self.expanded(expr, span)?;
        if let [(1, term)] = &sum.0[..] {
            return Ok(term.clone());
        }
        let value = Term::Var(self.scope.fresh());
        let equation = Primitive::Compare(value.clone().into(), Relation::Eq, sum);
        self.members.push(Formula::Literal(Literal::primitive(equation, span)));
        Ok(value)
    }

    fn multiply(&mut self, [x, y]: [Term; 2], product: Term, span: Span) {
        self.checker.multiplies.set(true);
        let call = self.checker.product.map(|pred| Call { pred, args: vec![x, y, product] });
        self.members.extend(call.map(|call| Formula::Literal(Literal::call(call, &[], span))));
    }

    /// The cases of a division by a variable. The remainder is smaller than the divisor, and takes
    /// its sign or that of the dividend.
    fn divide(
        &mut self,
        operator: Binary,
        x: Sum,
        y: Term,
        value: Term,
        span: Span,
    ) -> Vec<Vec<Comparison>> {
        use Relation::{Eq, Ge, Gt, Le, Lt};
        let [other, multiple] = [(); 2].map(|()| Term::Var(self.scope.fresh()));
        let (quotient, rest) = if matches!(operator, Binary::Mod | Binary::Rem) {
            (other, value)
        } else {
            (value, other)
        };
        self.multiply([y.clone(), quotient], multiple.clone(), span);
        let zero = || Sum::from(Term::Int(0));
        let case = |divisor: i64, remainder: i64| {
            let size = Sum(vec![(remainder, rest.clone())]);
            vec![
                (x.clone(), Eq, Sum(vec![(1, multiple.clone()), (1, rest.clone())])),
                (y.clone().into(), if divisor > 0 { Gt } else { Lt }, zero()),
                (rest.clone().into(), if remainder > 0 { Ge } else { Le }, zero()),
                (size, Lt, Sum(vec![(divisor, y.clone())])),
            ]
        };
        let signed = |(divisor, remainder)| {
            let mut case = case(divisor, remainder);
            case.push((x.clone(), if remainder > 0 { Ge } else { Lt }, zero()));
            case
        };
        match operator {
            Binary::Mod | Binary::Div => vec![case(1, 1), case(-1, -1)],
            _ => [(1, 1), (1, -1), (-1, 1), (-1, -1)].map(signed).into(),
        }
    }

    /// A new variable for the value of a function, defined by linear cases and products.
    fn function(&mut self, function: &Expr, span: Span) -> Result<Term, NotLinear> {
        use Relation::{Eq, Ge, Gt, Le, Lt};
        let value = Term::Var(self.scope.fresh());
        let int = |value: i64| Sum::from(Term::Int(value));
        let result = || Sum::from(value.clone());
        let cases = match function {
            Expr::Unary(Unary::Sign, operand) => {
                let x = self.expanded(operand, span)?;
                let case = |(relation, sign)| {
                    vec![(x.clone(), relation, int(0)), (result(), Eq, int(sign))]
                };
                [(Lt, -1), (Eq, 0), (Gt, 1)].map(case).into()
            }
            Expr::Unary(Unary::Abs, operand) => {
                let x = self.expanded(operand, span)?;
                let negated = Sum(vec![(-1, value.clone())]);
                vec![
                    vec![(x.clone(), Ge, int(0)), (result(), Eq, x.clone())],
                    vec![(x.clone(), Lt, int(0)), (negated, Eq, x)],
                ]
            }
            Expr::Binary(operator @ (Binary::Min | Binary::Max), left, right) => {
                let (x, y) = (self.expanded(left, span)?, self.expanded(right, span)?);
                let first = if *operator == Binary::Min { Le } else { Ge };
                vec![
                    vec![(x.clone(), first, y.clone()), (result(), Eq, x.clone())],
                    vec![(x, first.negated(), y.clone()), (result(), Eq, y)],
                ]
            }
            Expr::Binary(Binary::Multiply, left, right) => {
                let factors = [self.operand(left, span)?, self.operand(right, span)?];
                self.multiply(factors, value.clone(), span);
                return Ok(value);
            }
            Expr::Binary(operator, left, right) if arithmetic::constant(right).is_none() => {
                arithmetic::undefined(right).map_or(Ok(()), Err)?;
                let (x, y) = (self.expanded(left, span)?, self.operand(right, span)?);
                self.divide(*operator, x, y, value.clone(), span)
            }
            Expr::Binary(operator, left, right) => {
                let divisor = arithmetic::constant(right).filter(|&divisor| divisor != 0);
                let divisor = divisor.ok_or(NotLinear::Division)?;
                let most = divisor.checked_abs().ok_or(NotLinear::Overflow)? - 1;
                let (x, other) = (self.expanded(left, span)?, Term::Var(self.scope.fresh()));
                let (quotient, rest) = match operator {
                    Binary::Mod | Binary::Rem => (other, value.clone()),
                    _ => (value.clone(), other),
                };
                let division = (x.clone(), Eq, Sum(vec![(divisor, quotient), (1, rest.clone())]));
                // The remainder takes the sign of the divisor or of the dividend.
                let case = |signed: Sum, relation| {
                    let (low, high) = if relation == Ge { (0, most) } else { (-most, 0) };
                    let bounds =
                        [(rest.clone().into(), Ge, int(low)), (rest.clone().into(), Le, int(high))];
                    [(signed, relation, int(0)), division.clone()]
                        .into_iter()
                        .chain(bounds)
                        .collect()
                };
                match operator {
                    Binary::Mod | Binary::Div => {
                        vec![case(int(divisor), if divisor > 0 { Ge } else { Lt })]
                    }
                    _ => vec![case(x.clone(), Ge), case(x, Lt)],
                }
            }
            _ => return Err(NotLinear::Function),
        };
        let literal = |(left, relation, right)| {
            Formula::Literal(Literal::primitive(Primitive::Compare(left, relation, right), span))
        };
        let cases = cases.into_iter().map(|case: Vec<_>| case.into_iter().map(literal).collect());
        self.members.push(Formula::Any(cases.collect()));
        Ok(value)
    }
}
