//! The decisions of search, and what each alternative does.

use alloc::rc::Rc;
use alloc::vec::Vec;

use super::{Enumeration, Restriction};
use crate::chr::{Disjunction, Machine, Program};
use crate::core::signature::{Literal, Meaning, PredId, Recursion, Relation};
use crate::core::{Error, Few, Flow, Halt, INFINITY, Reason, Value, Values, VarId, bits};
use crate::propagators::{Sign, Store, Strength};
use crate::prove::{Call, CellId, Frozen, Item};
use crate::terms::Terms;

/// A decision between two parts of a variable's domain.
#[derive(Clone, Copy)]
pub(super) enum Label {
    /// One bit of a mask, then the others.
    Bit(VarId, u64),
    /// A value, then the others.
    Value(VarId, Value),
    /// Up to a number, then above it.
    Split(VarId, i128),
}

pub(super) enum Branch {
    Label(Label),
    /// Rarer decisions, boxed to keep choice points small.
    Proof(alloc::boxed::Box<Step>),
    /// The start of a proof. Its second alternative starts it again, deeper.
    Round,
    /// An alternative of a suspended run. Its second alternative is whatever choices that has left.
    Resume(Resumption),
}

/// The machine's disjunction of this number, and which of its alternatives.
pub(super) type Resumption = (u32, u32);

pub(super) enum Step {
    /// A variable is an integer, or is not.
    Integer(VarId),
    Sign(Sign),
    /// A variable that a negation waits for is a new atom. What else it might be cannot be listed.
    Guess(VarId),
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
                Step::Integer(_) | Step::Guess(_) => 2,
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
        match store.terms.domains.letters(var) {
            Some((_, mask)) if order.is_empty() => {
                Branch::Label(Label::Bit(var, mask & mask.wrapping_neg()))
            }
            _ => Branch::label_generally(store, var, order),
        }
    }

    fn label_generally(store: &Store, var: VarId, order: &[Value]) -> Branch {
        if let Some(&value) = order.iter().find(|&&value| store.terms.admits(var, value)) {
            return Branch::Label(Label::Value(var, value));
        }
        if let Some((alphabet, mask)) = store.terms.domains.letters(var) {
            return Branch::Label(Label::Value(
                var,
                alphabet.letters[bits(mask).next().unwrap_or(0) as usize],
            ));
        }
        if store.is_integer(Value::var(var)) {
            let (low, high) = store.terms.domains.bounds(var);
            let wide = store.terms.domains.size(var).is_some_and(|size| size > WIDEST_STEPPED);
            return Branch::Label(Label::Split(
                var,
                if wide { (low + high).div_euclid(2) } else { low },
            ));
        }
        let domain = store.terms.domains.values(var);
        let least = domain.listed().0.iter().copied().min_by(|&a, &b| store.terms.compare(a, b));
        match least {
            Some(least) if domain.ranges().is_empty() => Branch::Label(Label::Value(var, least)),
            _ => Step::Integer(var).into(),
        }
    }
}

impl Label {
    #[inline]
    fn tell(self, store: &mut Store, which: u32) -> Flow {
        let domains = &mut store.terms.domains;
        match (self, which) {
            (Label::Bit(var, bit), 0) => domains.keep(var, bit, Reason::Given),
            (Label::Bit(var, bit), _) => domains.keep(var, !bit, Reason::Given),
            (Label::Value(var, value), 0) => store.unify(Value::var(var), value),
            (Label::Value(var, value), _) => store.differ(Value::var(var), value),
            (Label::Split(var, at), 0) => store.linear(&[(1, Value::var(var))], -at, Relation::Le),
            (Label::Split(var, at), _) => {
                store.linear(&[(-1, Value::var(var))], at + 1, Relation::Le)
            }
        }
    }

    /// What an alternative that is in force says.
    pub fn restriction(self, terms: &Terms, which: u32) -> Restriction {
        let domains = &terms.domains;
        let (var, first) = match self {
            Label::Bit(var, bit) => {
                let (alphabet, _) =
                    domains.letters(domains.representative(var)).expect("it has a mask");
                (var, domains.values_of(&[], [alphabet.letters[bit.trailing_zeros() as usize]]))
            }
            Label::Value(var, value) => (var, terms.values_of_term(value).expect("it is ground")),
            Label::Split(var, at) => (var, Values::range(-INFINITY, at)),
        };
        (var, if which == 0 { first } else { first.complement() })
    }
}

impl Enumeration {
    /// Takes one alternative of a decision, and propagates.
    #[inline]
    pub(super) fn take<P: Program>(
        &mut self,
        m: &mut Machine<P>,
        branch: &Branch,
        which: u32,
    ) -> Flow {
        if let &Branch::Resume((index, alternative)) = branch {
            m.resume(index as usize, alternative)?;
        }
        self.propagate(m, branch, which)
    }

    /// Tells what an alternative says, and the bound on the objective.
    #[inline]
    pub(super) fn propagate<P: Program>(
        &mut self,
        m: &mut Machine<P>,
        branch: &Branch,
        which: u32,
    ) -> Flow {
        // A run that is not steadfast must end before it meets the bound.
        let is_taking =
            matches!(branch, Branch::Proof(step) if matches!(**step, Step::Disjunction(..)));
        let next = self.state.disjunctions as usize - usize::from(is_taking);
        let bound = self.bound.filter(|_| P::IS_STEADFAST || !m.is_suspended_at(next));
        m.run(|m| {
            if let Some((objective, bound)) = self.query.objective.zip(bound) {
                m.store.linear(&[(1, objective)], -bound, Relation::Le)?;
            }
            match branch {
                &Branch::Label(label) => {
                    self.path.extend(self.state.ground_at.is_none().then_some((label, which)));
                    label.tell(&mut m.store, which)
                }
                Branch::Round | Branch::Resume(_) => Ok(()),
                Branch::Proof(step) => self.take_step(m, step, which),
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
            &Step::Guess(var) if which == 0 => {
                let atom = m.store.new_atom();
                m.store.unify(Value::var(var), atom).map_err(|_| Error::Unbounded.into())
            }
            Step::Guess(_) => Err(Error::Unbounded.into()),
            Step::Sign(sign) => m.store.decide_sign(sign, which.cmp(&1)),
            &Step::Within(var, low, high) => {
                m.store.restrict(Value::var(var), &Values::range(low, high))
            }
            Step::Answers(call, answers) => {
                answers[which as usize].apply(&mut m.store, &call.args).map(drop)
            }
            Step::Clauses { call, clauses, passed } => {
                let negations = self.unfold(&mut m.store, call, clauses[which as usize])?;
                self.state.goals = self.goals.restore(passed, self.state.goals);
                // Their one rule has no body, so posting them is never deferred.
                negations.iter().try_for_each(|(pred, args)| P::post(m, *pred, args))
            }
            &Step::Disjunction(index, _) => match m.disjunction(index).ok_or(Halt::Failed)? {
                Disjunction::Posted(_, alternatives) => alternatives.clone()(m, which),
                Disjunction::Suspended(_) => {
                    self.state.resumption = Some((index as u32, which));
                    Ok(())
                }
            },
        }
    }

    /// Tells a clause's primitives and makes goals of its calls, but for the negations that it gives.
    fn unfold(
        &mut self,
        store: &mut Store,
        call: &Call,
        clause: u32,
    ) -> Flow<Vec<(PredId, Few<Value>)>> {
        let (signature, mut negations) = (store.terms.signature, Vec::new());
        let body = call.clauses(store)[clause as usize].resolve(store, &call.args)?;
        let recursive =
            !matches!(signature.predicate(call.pred).meaning, Meaning::Clauses(Recursion::None, _));
        for (literal, args) in body.into_iter().rev() {
            let Literal::Call(pred) = literal else { continue };
            match signature.predicate(pred).meaning {
                Meaning::Table(table) => _ = store.table(table, &args, Strength::Rows)?,
                Meaning::Negation(_) => negations.push((pred, args)),
                Meaning::Clauses(..) | Meaning::Rules => {
                    let call = Call { pred, args, depth: call.depth + u32::from(recursive) };
                    self.state.goals = self.goals.push(Item::Call(call), self.state.goals);
                }
            }
        }
        Ok(negations)
    }
}
