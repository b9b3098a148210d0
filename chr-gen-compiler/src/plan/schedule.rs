//! When a compiled clause tries each of its primitive goals.
//!
//! Nothing says which arguments a call will know, so a goal is tried as soon as it might be decided,
//! and if it is not, again after the calls that should bind its variables. A wrong guess costs only
//! time: a goal that is undecided at its last place goes on waiting.

use std::collections::BTreeSet;

use super::Clause;
use crate::logic::{Call, Constraint, PredId, Primitive, Relation, Term, VarId};
use crate::theory::{Form, Linear, Sign, System};

type Vars = BTreeSet<VarId>;

#[derive(Clone)]
pub enum Check {
    Primitive(Primitive),
    Product(Vec<Term>),
    /// `rest` is what the divisor leaves of the dividend, with this sign. Other goals imply it.
    Remainder {
        dividend: Form,
        divisor: Term,
        rest: VarId,
        sign: i8,
    },
}

/// A goal, with the numbers of calls that come before it is first tried and before it is last.
pub struct Scheduled {
    pub check: Check,
    pub first: usize,
    pub last: usize,
}

pub struct Body {
    pub head: Vec<Term>,
    /// In the order in which they are tried at any one place.
    pub checks: Vec<Scheduled>,
    /// What holds of every solution. It only helps to choose the clause.
    pub invariants: Vec<Primitive>,
    pub calls: Vec<Call>,
    /// The places of those that are run ahead of their turn too.
    pub tests: Vec<usize>,
}

impl Check {
    fn variables(&self) -> Vars {
        match self {
            Check::Primitive(it) => {
                Constraint::variables([&Constraint::Primitive(it.clone())]).into_iter().collect()
            }
            Check::Product(args) => VarId::all_in(args).into_iter().collect(),
            Check::Remainder { dividend, divisor, rest, .. } => {
                let divisor = VarId::all_in(std::slice::from_ref(divisor));
                dividend.terms.iter().map(|it| it.0).chain(divisor).chain([*rest]).collect()
            }
        }
    }

    /// The variable that it is written to give a value to, as `X is Y + 1` is.
    fn result(&self) -> Option<VarId> {
        let result = match self {
            Check::Primitive(Primitive::Compare(left, Relation::Eq, right)) => {
                [left, right].into_iter().find_map(|side| match &side.0[..] {
                    [(1, var @ Term::Var(_))] => Some(var),
                    _ => None,
                })?
            }
            Check::Primitive(_) => return None,
            Check::Product(args) => &args[2],
            Check::Remainder { rest, .. } => return Some(*rest),
        };
        if let Term::Var(var) = result { Some(*var) } else { None }
    }

    /// 0 if it can be tried as it is written, and 1 if it must be solved for another variable.
    fn readiness(&self, known: &Vars) -> Option<u8> {
        let unknown = Vec::from_iter(&self.variables() - known);
        let is_equation = matches!(
            self,
            Check::Product(_) | Check::Primitive(Primitive::Compare(_, Relation::Eq, _))
        );
        match unknown[..] {
            _ if matches!(self, Check::Primitive(Primitive::Eq(..))) => Some(0),
            [] => Some(0),
            [only] if self.result() == Some(only) => Some(0),
            [_] if is_equation => Some(1),
            _ => None,
        }
    }
}

pub(super) fn body(clause: &Clause, is_product: impl Fn(PredId) -> bool) -> Body {
    let (own, invariants) = clause.primitives.split_at(clause.primitives.len() - clause.invariants);
    let (products, calls): (Vec<Call>, Vec<Call>) =
        clause.calls.iter().cloned().partition(|it| is_product(it.pred));
    let mut checks = remainders(own, &products);
    checks.extend(products.into_iter().map(|call| Check::Product(call.args)));
    checks.extend(own.iter().filter(|it| !is_needless(it, own)).cloned().map(Check::Primitive));

    let head = Vars::from_iter(VarId::all_in(&clause.head));
    let results = &checks.iter().filter_map(Check::result).collect() - &head;
    let mentions =
        Vec::from_iter(calls.iter().map(|call| Vars::from_iter(VarId::all_in(&call.args))));
    let first_call = |var: &VarId| mentions.iter().position(|it| it.contains(var)).map(|at| at + 1);
    let (mut known, mut scheduled) = (head.clone(), Vec::<Scheduled>::new());
    // For each variable that a goal gives a value, the place where that goal is last tried.
    let mut places: Vec<(VarId, usize)> = Vec::new();
    for first in 0..=calls.len() {
        known.extend(first.checked_sub(1).into_iter().flat_map(|at| &mentions[at]));
        let rank = |check: &Check, known: &Vars| {
            check.readiness(known).or((first == calls.len()).then_some(2))
        };
        while let Some((_, at)) =
            checks.iter().enumerate().filter_map(|(at, it)| Some((rank(it, &known)?, at))).min()
        {
            let (check, mut last) = (checks.remove(at), first);
            let variables = check.variables();
            for var in variables.difference(&head) {
                let given = places.iter().find(|it| it.0 == *var).map(|it| it.1);
                last = last
                    .max(first_call(var).filter(|_| !results.contains(var)).or(given).unwrap_or(0));
            }
            places.extend(variables.difference(&known).map(|&var| (var, last)));
            if last == 0 {
                last = variables.iter().filter_map(first_call).min().unwrap_or(calls.len());
            }
            known.extend(variables);
            scheduled.push(Scheduled { check, first, last });
        }
    }
    Body {
        head: clause.head.clone(),
        checks: scheduled,
        invariants: invariants.into(),
        calls,
        tests: Vec::new(),
    }
}

fn linear(primitive: &Primitive) -> Option<Linear> {
    let Primitive::Compare(left, relation, right) = primitive else { return None };
    Linear::of(left, *relation, right)
}

/// Whether a goal is plainly true, or says that an operand of another is an integer.
fn is_needless(primitive: &Primitive, all: &[Primitive]) -> bool {
    match primitive {
        Primitive::Integer(term) => {
            let is_operand =
                |it: &Primitive| matches!(it, Primitive::Compare(..)) && it.terms().contains(&term);
            matches!(term, Term::Int(_)) || all.iter().any(is_operand)
        }
        _ => {
            primitive.terms().iter().all(|it| matches!(it, Term::Int(_)))
                && linear(primitive).and_then(|it| it.truth()) == Some(true)
        }
    }
}

/// The divisions that the checker has spelt as `X = D * Q + R`, with `R` nearer to zero than `D`.
fn remainders(primitives: &[Primitive], products: &[Call]) -> Vec<Check> {
    let rows = Vec::from_iter(primitives.iter().filter_map(linear));
    let bounds = System(rows.iter().filter(|it| it.sign == Sign::NonPositive).cloned().collect());
    let range = |form: Option<Form>| form.and_then(|it| bounds.bounds(&it)).unwrap_or_default();
    let of = |row: &Linear, (multiple, factor): (VarId, i128), (rest, unit): (VarId, i128)| {
        (multiple != rest && unit.abs() == 1).then_some(())?;
        let product = products.iter().find(|it| it.args[2] == Term::Var(multiple));
        let divisor = match factor.abs() {
            1 => product?.args[0].clone(),
            factor => Term::Int(i64::try_from(factor).ok().filter(|&it| it < 1 << 60)?),
        };
        let is_within = |&sign: &i8| {
            let signed = || Form::var(rest).times(sign.into());
            let is_below = |by| {
                range(signed().and_then(|it| it.plus(by, &Form::of(&divisor)?)))
                    .1
                    .is_some_and(|it| it < 0)
            };
            range(signed()).0.is_some_and(|least| least >= 0) && (is_below(-1) || is_below(1))
        };
        let sign = [1, -1].into_iter().find(is_within)?;
        let mut others = row.form.clone();
        others.terms.retain(|it| it.0 != multiple && it.0 != rest);
        Some(Check::Remainder { dividend: others.times(-unit)?, divisor, rest, sign })
    };
    let equations = rows.iter().filter(|it| it.sign == Sign::Zero && it.form.terms.len() <= 8);
    let found = equations.filter_map(|row| {
        let terms = || row.form.terms.iter().rev().copied();
        terms()
            .flat_map(|rest| terms().map(move |it| (it, rest)))
            .find_map(|(multiple, rest)| of(row, multiple, rest))
    });
    found.collect()
}
