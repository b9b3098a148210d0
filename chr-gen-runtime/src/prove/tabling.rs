//! All the answers to a call, by resolution with a table for each variant of a call.
//!
//! This is what lets a left-recursive definition end on finite data. It is much simpler than the
//! miner's tabling: a call forgets the constraints on its variables, and an answer keeps all those
//! of its derivation. Where that makes the tables endless, the allowance runs out and search falls
//! back on unfolding.

use alloc::collections::VecDeque;
use alloc::rc::Rc;
use alloc::vec::Vec;

use hashbrown::{HashMap, HashSet};

use super::conditions::are_met;
use super::frozen::{Frozen, Goal};
use super::negation::has_no_answer;
use crate::core::signature::{Literal, Meaning, PredId};
use crate::core::{Arena, Error, Few, Flow, Halt, Meter, Value, VarId, id, require};
use crate::propagators::{Mark, Store};

id! {
    CallId
}

struct Call {
    goal: Rc<Frozen>,
    answers: Vec<Rc<Frozen>>,
    /// Derivations that wait for its answers: the call that each is for, and that call's instance,
    /// followed by the goals left.
    consumers: Vec<(CallId, Rc<Frozen>)>,
    known: HashSet<Rc<Frozen>>,
}

enum Task {
    /// Resolve a call with one of its clauses or rows.
    Resolve(CallId, usize),
    /// Give a consumer an answer.
    Resume(CallId, Rc<Frozen>, Rc<Frozen>),
}

struct Evaluation<'a> {
    store: &'a mut Store,
    start: Mark,
    calls: Arena<CallId, Call>,
    by_goal: HashMap<Rc<Frozen>, CallId>,
    tasks: VecDeque<Task>,
    meter: &'a mut Meter,
    allowance: &'a mut u64,
}

/// How the evaluation says that its allowance is spent.
pub(super) const SPENT: Halt = Halt::Error(Error::StepLimit);

/// The answers to a call, or `None` if `allowance` runs out first. The store must be settled, and
/// is left as it was.
pub(crate) fn answers(
    store: &mut Store,
    meter: &mut Meter,
    (pred, args): (PredId, &[Value]),
    allowance: &mut u64,
) -> Flow<Option<Vec<Rc<Frozen>>>> {
    let start = store.mark();
    let (calls, by_goal, tasks) = Default::default();
    let mut evaluation = Evaluation { store, start, calls, by_goal, tasks, meter, allowance };
    let outcome = evaluation.complete(&(Literal::Call(pred), args.into()));
    store.rollback(start);
    store.release(start);
    outcome
}

impl Evaluation<'_> {
    fn complete(&mut self, goal: &Goal) -> Flow<Option<Vec<Rc<Frozen>>>> {
        let Ok(root) = self.table(goal) else { return Ok(None) };
        let ground = self.calls[root].goal.is_ground();
        while let Some(task) = self.tasks.pop_front() {
            self.meter.step()?;
            match self.perform(task) {
                // Forgetting constraints can lead to numbers that the real call never meets.
                Err(Halt::Error(_)) => return Ok(None),
                Ok(()) | Err(_) => self.store.rollback(self.start),
            }
            if let Some(last) =
                self.calls[root].answers.last().filter(|it| ground && it.is_ground())
            {
                return Ok(Some(alloc::vec![last.clone()]));
            }
        }
        Ok(Some(core::mem::take(&mut self.calls[root].answers)))
    }

    fn spend(&mut self, steps: usize) -> Flow {
        let left = self.allowance.checked_sub(steps as u64);
        *self.allowance = left.unwrap_or(0);
        left.map(drop).ok_or(SPENT)
    }

    fn freeze<'a>(&mut self, goals: impl IntoIterator<Item = &'a Goal>) -> Flow<Rc<Frozen>> {
        let lasting = |value| self.store.terms.outlives(value, self.start.terms);
        let frozen = Frozen::new(self.store, goals, lasting).ok_or(SPENT)?;
        self.spend(frozen.len() / 16)?;
        Ok(Rc::new(frozen))
    }

    fn table(&mut self, goal: &Goal) -> Flow<CallId> {
        let frozen = self.freeze([goal])?;
        if let Some(&id) = self.by_goal.get(&frozen) {
            return Ok(id);
        }
        let (answers, consumers, known) = Default::default();
        let id = self.calls.push(Call { goal: frozen.clone(), answers, consumers, known });
        self.by_goal.insert(frozen, id);
        // The call's own variables, which have no domains.
        let (literal, args) = self.calls[id].goal.thaw(self.store).remove(0);
        let options = match self.meaning(literal) {
            Meaning::Table(table) => {
                self.store.terms.signature.table(*table).possible_rows(&self.store.terms, &args)
            }
            Meaning::Clauses(_, clauses) => {
                (0..clauses.len()).filter(|&at| clauses[at].may_match(self.store, &args)).collect()
            }
            Meaning::Negation(_) => alloc::vec![0],
            Meaning::Rules => Vec::new(),
        };
        self.tasks.extend(options.into_iter().map(|option| Task::Resolve(id, option)));
        Ok(id)
    }

    fn meaning(&self, literal: Literal) -> &'static Meaning {
        match literal {
            Literal::Call(pred) => &self.store.terms.signature.predicate(pred).meaning,
            _ => unreachable!("only calls have tables"),
        }
    }

    fn perform(&mut self, task: Task) -> Flow {
        self.spend(1)?;
        match task {
            Task::Resolve(id, option) => {
                let head = self.calls[id].goal.thaw(self.store).remove(0);
                let body = match self.meaning(head.0) {
                    Meaning::Table(table) => {
                        let row =
                            self.store.terms.signature.table(*table).row(&self.store.terms, option);
                        self.store.unify_all(&head.1, &row).map(|()| Vec::new())?
                    }
                    Meaning::Clauses(_, clauses) => clauses[option].resolve(self.store, &head.1)?,
                    Meaning::Negation(_) => alloc::vec![head.clone()],
                    Meaning::Rules => Vec::new(),
                };
                self.advance(id, head, body)
            }
            Task::Resume(id, consumer, answer) => {
                let mut goals = consumer.thaw(self.store);
                let (head, selected) = (goals.remove(0), goals.remove(0));
                for (literal, args) in goals.iter().filter(|goal| !is_call(goal)) {
                    self.store.tell_goal(*literal, args)?;
                }
                goals.extend(answer.apply(self.store, &selected.1)?);
                self.advance(id, head, goals)
            }
        }
    }

    /// Negations wait for the other calls to bind their variables, and must then be decided.
    fn decide_negations(&mut self, calls: &mut Vec<Goal>) -> Flow {
        let denied = |it: &Goal| match self.meaning(it.0) {
            &Meaning::Negation(positive) => Some(positive),
            _ => None,
        };
        calls.sort_by_key(|call| denied(call).is_some());
        let Some(positives) = calls.iter().map(denied).collect::<Option<Few<_>>>() else {
            return Ok(());
        };
        for (pred, (_, args)) in positives.into_iter().zip(calls.drain(..)) {
            let verdict = has_no_answer(self.store, self.meter, (pred, &args), self.allowance)?;
            require(verdict.ok_or(SPENT)?)?;
        }
        Ok(())
    }

    /// Decides the conditions that nothing ties to the goals. If they stayed, each lap of a cycle would
    /// add its own, and so seem to give a new answer.
    fn drop_loose<'a>(
        &mut self,
        goals: impl Iterator<Item = &'a Goal>,
        conditions: &mut Vec<Goal>,
    ) -> Flow {
        if conditions.is_empty() {
            return Ok(());
        }
        let terms = &self.store.terms;
        let mut tied: HashSet<VarId> =
            terms.vars_of(goals.flat_map(|it| it.1.iter().copied())).into_iter().collect();
        let mut loose = Vec::from_iter(
            conditions.iter().map(|it| terms.vars_of(it.1.iter().copied())).enumerate(),
        );
        while let Some(at) = loose.iter().position(|it| it.1.iter().any(|var| tied.contains(var))) {
            tied.extend(loose.remove(at).1);
        }
        let vars = Vec::from_iter(loose.iter().flat_map(|it| it.1.iter().copied()));
        if !loose.is_empty()
            && let Some(are_met) = are_met(self.store, &vars, self.allowance)?
        {
            require(are_met)?;
            loose.iter().rev().for_each(|it| _ = conditions.remove(it.0));
        }
        Ok(())
    }

    /// Takes a derivation whose primitives have been told to its next call, or to an answer.
    fn advance(&mut self, id: CallId, head: Goal, body: Vec<Goal>) -> Flow {
        self.store.propagate()?;
        let (mut calls, primitives): (Vec<_>, Vec<_>) = body.into_iter().partition(is_call);
        self.decide_negations(&mut calls)?;
        let mut conditions: Vec<Goal> = Vec::new();
        for (literal, args) in primitives {
            let goal =
                (literal, args.iter().map(|&arg| self.store.resolve(arg)).collect::<Few<_>>());
            let open = literal != Literal::Eq && !args.iter().all(|&arg| self.store.is_ground(arg));
            if open && !conditions.contains(&goal) {
                conditions.push(goal);
            }
        }
        self.drop_loose([&head].into_iter().chain(&calls), &mut conditions)?;
        let frozen = self.freeze([&head].into_iter().chain(&calls).chain(&conditions))?;
        if !self.calls[id].known.insert(frozen.clone()) {
            return Ok(());
        }
        if let Some(selected) = calls.first() {
            let callee = self.table(selected)?;
            let answers = self.calls[callee].answers.iter();
            self.tasks
                .extend(answers.map(|answer| Task::Resume(id, frozen.clone(), answer.clone())));
            self.calls[callee].consumers.push((id, frozen));
        } else {
            let consumers = self.calls[id].consumers.iter();
            self.tasks
                .extend(consumers.map(|(id, it)| Task::Resume(*id, it.clone(), frozen.clone())));
            self.calls[id].answers.push(frozen);
        }
        Ok(())
    }
}

fn is_call(goal: &Goal) -> bool {
    matches!(goal.0, Literal::Call(_))
}
