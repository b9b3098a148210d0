//! The paper's rules as CHR: equations on the left are substituted, and the other primitives there
//! become the guard.

use crate::logic::{Constraint, Name, Primitive, Term, VarId};
use crate::mine::task::Descent;
use crate::program::{Chr, Goal, Head, Operands, Origin, Role, Test, TypeTest};
use crate::rules::{Kind, Rule};
use crate::theory::{Store, holds};

/// `None` if the equations on the left clash.
pub fn encode(rule: &Rule, names: &[Name], descent: Option<Descent>) -> Option<Chr> {
    let (values, variables) = substitution(rule, names)?;
    let apply = |all: &[Constraint]| {
        let mut applied: Vec<Constraint> = Vec::new();
        for constraint in all.iter().map(|it| it.substitute(&mut |var| values[var.index()].clone()))
        {
            if !is_trivial(&constraint) && !applied.contains(&constraint) {
                applied.push(constraint);
            }
        }
        applied
    };
    let (lhs, rhs) = (apply(&rule.lhs), apply(&rule.rhs));
    let head = |constraint: &Constraint| {
        let goes = rule.kind == Kind::Simplification && !rhs.contains(constraint);
        let role = if goes { Role::Removed } else { Role::Kept };
        Some(Head { call: constraint.as_call()?.clone(), role, passive: false })
    };
    let heads: Vec<_> = lhs.iter().filter_map(head).collect();
    let first_head = |at: usize| heads[0].call.args[at].clone();
    let ends = descent.map(|descent| match descent {
        Descent::Enters(at, measure) => Test::Descends(first_head(at), measure),
        Descent::Counts(at) => Test::Type(TypeTest::Ground, first_head(at)),
    });
    let asked = lhs.iter().filter_map(Constraint::as_primitive).cloned().map(Test::Entailed);
    let goals = rhs.iter().filter(|it| !lhs.contains(it)).cloned().map(goal);
    let (body, origin) = match rule.kind {
        Kind::Failure => (vec![Goal::Fail], Origin::Mined),
        Kind::Splitting => (vec![Goal::Or(goals.map(|it| vec![it]).collect())], Origin::Splitting),
        Kind::Simplification | Kind::Propagation => (goals.collect(), Origin::Mined),
    };
    let guard = ends.into_iter().chain(asked).collect();
    Some(Chr { name: None, variables, heads, guard, body, origin, operands: Operands::Integers })
}

/// What each variable becomes, over a new numbering of those that are left, and their names.
fn substitution(rule: &Rule, names: &[Name]) -> Option<(Vec<Term>, Vec<Name>)> {
    let mut store = Store::new(names.len());
    let primitives = rule.lhs.iter().filter_map(Constraint::as_primitive);
    primitives
        .filter(|it| matches!(it, Primitive::Eq(..)))
        .all(|it| store.post(it))
        .then_some(())?;
    let mut values = store.substitution()?;
    let used = Constraint::variables(rule.lhs.iter().chain(&rule.rhs));
    let left =
        VarId::all_in(&used.iter().map(|var| values[var.index()].clone()).collect::<Vec<_>>());
    let mut renumber =
        |var| Term::Var(VarId(left.iter().take_while(|&&it| it != var).count() as u32));
    used.iter().for_each(|var| values[var.index()] = values[var.index()].substitute(&mut renumber));
    Some((values, left.iter().map(|var| names[var.index()].clone()).collect()))
}

fn is_trivial(constraint: &Constraint) -> bool {
    match constraint {
        Constraint::Call(_) => false,
        Constraint::Primitive(Primitive::Eq(left, right)) => left == right,
        Constraint::Primitive(primitive) => {
            Constraint::variables([constraint]).is_empty() && holds(primitive, &[]) == Some(true)
        }
    }
}

fn goal(constraint: Constraint) -> Goal {
    match constraint {
        Constraint::Call(call) => Goal::Call(call),
        Constraint::Primitive(Primitive::Eq(left, right)) if left.is_ground() => {
            Goal::Post(Primitive::Eq(right, left))
        }
        Constraint::Primitive(Primitive::Ne(left, right)) if left.is_ground() => {
            Goal::Post(Primitive::Ne(right, left))
        }
        Constraint::Primitive(primitive) => Goal::Post(primitive),
    }
}
