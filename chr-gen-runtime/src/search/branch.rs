//! The decisions of search, and what each alternative does.

use alloc::rc::Rc;
use alloc::vec::Vec;

use super::Search;
use super::frozen::Frozen;
use super::goals::{Call, CellId, Item};
use crate::engine::{Machine, Program};
use crate::error::{Flow, Halt};
use crate::signature::{Literal, Meaning, Recursion};
use crate::store::{Few, INFINITY, Relation, Sign, Store, Strength, Value, Values, VarId, bits};

pub(super) enum Branch {
    /// One bit of a mask, then the others.
    Bit(VarId, u64),
    /// A value, then the others.
    Value(VarId, Value),
    /// Up to a number, then above it.
    Split(VarId, i128),
    /// Rarer decisions, boxed to keep choice points small.
    Proof(alloc::boxed::Box<Step>),
    /// The start of a proof. Its second alternative starts it again, deeper.
    Round,
}

pub(super) enum Step {
    /// A variable is an integer, or is not.
    Integer(VarId),
    Sign(Sign),
    /// The one alternative is a part of an endless range.
    Within(VarId, i128, i128),
    /// The body takes the call's place, behind the goals that were passed over for it.
    Clauses {
        call: Call,
        clauses: Few<u32>,
        passed: Few<CellId>,
    },
    Answers(Call, Vec<Rc<Frozen>>),
    /// The machine's disjunction of this number, and how many branches it has.
    Disjunction(usize, u32),
}

impl From<Step> for Branch {
    fn from(step: Step) -> Branch {
        Branch::Proof(step.into())
    }
}

/// A range wider than this is halved rather than stepped through.
const WIDEST_STEPPED: u128 = 4;

impl Branch {
    #[inline]
    pub fn alternatives(&self) -> u32 {
        match self {
            Branch::Proof(step) => match &**step {
                Step::Integer(_) => 2,
                Step::Sign(..) => 3,
                Step::Within(..) => 1,
                Step::Clauses { clauses, .. } => clauses.len() as u32,
                Step::Answers(_, answers) => answers.len() as u32,
                Step::Disjunction(_, branches) => *branches,
            },
            _ => 2,
        }
    }

    /// Tries the first value of a variable that has finitely many: the first of `order` that it
    /// may take, or else its least.
    #[inline]
    pub fn label(store: &Store, var: VarId, order: &[Value]) -> Branch {
        match store.mask(var) {
            Some((_, mask)) if order.is_empty() => Branch::Bit(var, mask & mask.wrapping_neg()),
            _ => Branch::label_generally(store, var, order),
        }
    }

    fn label_generally(store: &Store, var: VarId, order: &[Value]) -> Branch {
        if let Some(&value) = order.iter().find(|&&value| store.admits(var, value)) {
            return Branch::Value(var, value);
        }
        if let Some((alphabet, mask)) = store.mask(var) {
            return Branch::Value(
                var,
                store.alphabet(alphabet)[bits(mask).next().unwrap_or(0) as usize],
            );
        }
        if store.is_integer(Value::var(var)) {
            let (low, high) = store.bounds(var);
            let wide = store.domain_size(var).is_some_and(|size| size > WIDEST_STEPPED);
            return Branch::Split(var, if wide { (low + high).div_euclid(2) } else { low });
        }
        let domain = store.domain(var);
        let least = domain.listed().0.iter().copied().min_by(|&a, &b| store.compare(a, b));
        match least {
            Some(least) if domain.ranges().is_empty() => Branch::Value(var, least),
            _ => Step::Integer(var).into(),
        }
    }
}

impl Search {
    /// Takes one alternative of a decision, and propagates.
    #[inline]
    pub(super) fn take<P: Program>(
        &mut self,
        m: &mut Machine<P>,
        branch: &Branch,
        which: u32,
    ) -> Flow {
        m.meter.step()?;
        m.run(|m| {
            if let Some((objective, bound)) = self.query.objective.zip(self.bound) {
                m.store.linear(&[(1, objective)], -bound, Relation::Le)?;
            }
            let store = &mut m.store;
            match (branch, which) {
                (&Branch::Bit(var, bit), 0) => store.narrow_mask(var, bit),
                (&Branch::Bit(var, bit), _) => store.narrow_mask(var, !bit),
                (&Branch::Value(var, value), 0) => store.unify(Value::var(var), value),
                (&Branch::Value(var, value), _) => store.differ(Value::var(var), value),
                (&Branch::Split(var, at), 0) => {
                    store.linear(&[(1, Value::var(var))], -at, Relation::Le)
                }
                (&Branch::Split(var, at), _) => {
                    store.linear(&[(-1, Value::var(var))], at + 1, Relation::Le)
                }
                (Branch::Round, _) => Ok(()),
                (Branch::Proof(step), _) => self.take_step(m, step, which),
            }
        })
    }

    fn take_step<P: Program>(&mut self, m: &mut Machine<P>, step: &Step, which: u32) -> Flow {
        self.count_proof_steps(m, 1)?;
        match step {
            &Step::Integer(var) if which == 0 => m.store.integer(Value::var(var)),
            &Step::Integer(var) => {
                m.store.exclude(Value::var(var), &Values::range(-INFINITY, INFINITY))
            }
            Step::Sign(sign) => m.store.decide_sign(sign, which.cmp(&1)),
            &Step::Within(var, low, high) => {
                m.store.restrict(Value::var(var), &Values::range(low, high))
            }
            Step::Answers(call, answers) => {
                answers[which as usize].apply(&mut m.store, &call.args).map(drop)
            }
            Step::Clauses { call, clauses, passed } => {
                self.unfold(&mut m.store, call, clauses[which as usize])?;
                self.state.goals = self.goals.restore(passed, self.state.goals);
                Ok(())
            }
            &Step::Disjunction(index, _) => {
                let (_, alternative) = m.disjunction(index).cloned().ok_or(Halt::Failed)?;
                alternative(m, which)
            }
        }
    }

    fn unfold(&mut self, store: &mut Store, call: &Call, clause: u32) -> Flow {
        let signature = store.signature;
        let body = call.clauses(store)[clause as usize].resolve(store, &call.args)?;
        let recursive =
            !matches!(signature.predicate(call.pred).meaning, Meaning::Clauses(Recursion::None, _));
        for (literal, args) in body.into_iter().rev() {
            let Literal::Call(pred) = literal else { continue };
            if let Meaning::Table(table) = signature.predicate(pred).meaning {
                store.table(table, &args, Strength::Rows)?;
            } else {
                let call = Call { pred, args, depth: call.depth + u32::from(recursive) };
                self.state.goals = self.goals.push(Item::Call(call), self.state.goals);
            }
        }
        Ok(())
    }
}
