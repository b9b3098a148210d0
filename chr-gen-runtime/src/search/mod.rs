//! Depth-first search for the assignments of some *target* variables that extend to a solution.
//!
//! At each node, search labels a finite target if there is one; else takes a disjunction that a rule
//! has left; else unfolds a constraint by its clauses; else decides what the primitive store has
//! left open. Once the targets are ground, the first solution is enough.

mod branch;
mod clause;
mod decide;
mod deepening;
mod frozen;
mod goals;
mod labelling;
mod tabling;

use alloc::vec::Vec;

use hashbrown::HashSet;

use crate::api::Term;
use crate::engine::{Machine, Mark, Program, Running};
use crate::error::{Error, Flow};
use crate::signature::SearchRules;
use crate::store::{Store, Value, VarId};
use branch::Branch;
use deepening::Deepening;
pub(crate) use labelling::Labelling;

/// How many steps of proof one solution may take if the user has set no limit.
const PROOF_STEPS: u64 = 2_000_000;

/// How to search.
#[derive(Default)]
pub(crate) struct Query {
    pub vars: Vec<Value>,
    /// The order of their values, if it is not the natural one.
    pub order: Vec<Value>,
    pub objective: Option<Value>,
    pub smallest_domain_first: bool,
    pub splitting_first: bool,
}

impl Query {
    /// Makes the objective one of the variables, and drops an order that their masks have anyway.
    pub fn prepare(&mut self, store: &Store) {
        self.vars.extend(self.objective);
        let mut open = self.vars.iter().filter_map(|&var| store.resolve(var).as_var());
        if open.all(|var| store.labels_in_order(var, &self.order)) {
            self.order.clear();
        }
    }
}

/// What backtracking restores, besides the machine.
#[derive(Clone, Copy, Default)]
struct State {
    /// The targets before this one are ground.
    target: usize,
    /// How many choice points there were when the targets became ground.
    ground_at: Option<u32>,
    /// Whether a target has been found to have endlessly many values.
    endless: bool,
    /// Whether a choice so far may lead to the same assignment by two alternatives.
    overlaps: bool,
    /// How many of the machine's disjunctions have been taken.
    disjunctions: u32,
    /// The clock when the store's constraints were last made goals, once the proof has begun.
    collected: Option<u64>,
    goals: goals::List,
    /// Whether the goals hold an [`Item::Proved`](goals::Item::Proved).
    committing: bool,
    /// How many bystanders have been found to need no decision, and whether one was needed since
    /// that count was zero.
    bystander: (u32, bool),
}

struct Choice {
    mark: Mark,
    state: State,
    targets: usize,
    cells: goals::CellId,
    branch: Branch,
    next: u32,
}

pub(crate) struct Search {
    query: Query,
    /// The query's variables, and then those that turn up inside their values.
    targets: Vec<Value>,
    /// The other variables that were unbound at the start. Those from `first_new` on count too.
    bystanders: Vec<VarId>,
    first_new: VarId,
    /// The most that the objective may be, once there is a solution.
    bound: Option<i128>,
    state: State,
    choices: Vec<Choice>,
    goals: goals::Goals,
    deepening: Deepening,
    /// The assignments given so far that could turn up again.
    seen: HashSet<Vec<Term>>,
    proof_steps: u64,
    /// Whether a ground call's proof has ever left constraints open, and so kept its choices.
    kept_choices: bool,
    started: bool,
}

impl Search {
    pub fn new<P: Program>(m: &mut Machine<P>, query: Query) -> Search {
        let store = &m.store;
        let targets = store.vars_in_order(&query.vars);
        let sorted = store.vars_of(targets.iter().copied());
        let is_bystander =
            |&var: &VarId| store.is_unbound(var) && sorted.binary_search(&var).is_err();
        m.running = match store.signature.search {
            _ if query.splitting_first => Running::All,
            SearchRules::Restate => Running::Tables,
            SearchRules::Prune | SearchRules::Define => Running::Committed,
        };
        Search {
            targets,
            bystanders: (0..store.next_var().0).map(VarId).filter(is_bystander).collect(),
            first_new: store.next_var(),
            query,
            bound: None,
            state: State::default(),
            choices: Vec::new(),
            goals: goals::Goals::default(),
            deepening: Deepening::new(),
            seen: HashSet::new(),
            proof_steps: 0,
            kept_choices: false,
            started: false,
        }
    }

    /// The query's variables, then its objective.
    pub fn vars(&self) -> &[Value] {
        &self.query.vars
    }

    /// Brings the machine to the next solution, and says whether there is one.
    pub fn advance<P: Program>(&mut self, m: &mut Machine<P>) -> Flow<bool> {
        m.meter.reset();
        self.proof_steps = 0;
        let mut outcome = match core::mem::replace(&mut self.started, true) {
            true => Err(crate::error::Halt::Failed),
            false if self.query.splitting_first => m.run(|m| {
                m.wake_for_splitting();
                Ok(())
            }),
            false => Ok(()),
        };
        loop {
            outcome = match outcome.and_then(|()| self.decide(m)) {
                Ok(Some(branch)) => self.enter(m, branch),
                Ok(None) => return self.accept(m).map(|()| true),
                Err(halt) if halt.is_failure() => match self.backtrack(m) {
                    Some(outcome) => outcome,
                    None => return Ok(false),
                },
                Err(halt) => return Err(halt),
            };
        }
    }

    #[inline]
    fn enter<P: Program>(&mut self, m: &mut Machine<P>, branch: Branch) -> Flow {
        match branch.alternatives() {
            0 => Err(crate::error::Halt::Failed),
            1 => self.take(m, &branch, 0),
            _ => {
                let (mark, state) = (m.mark(), self.state);
                let (targets, cells) = (self.targets.len(), self.goals.cells.next_id());
                let outcome = self.take(m, &branch, 0);
                self.choices.push(Choice { mark, state, targets, cells, branch, next: 1 });
                outcome
            }
        }
    }

    /// Takes the next alternative of the latest choice, if any choice is left.
    #[inline]
    fn backtrack<P: Program>(&mut self, m: &mut Machine<P>) -> Option<Flow> {
        loop {
            let mut choice = self.choices.pop()?;
            m.rollback(choice.mark);
            self.state = choice.state;
            self.targets.truncate(choice.targets);
            self.goals.cells.truncate(choice.cells);
            let which = choice.next;
            let open = match choice.branch {
                Branch::Round => self.deepening.cut_off,
                _ => self.state.collected.is_none() || !self.deepening.is_abandoned(),
            };
            if !open {
                m.release(choice.mark);
                continue;
            }
            if let Branch::Round = choice.branch {
                self.deepening.next_round();
            } else {
                choice.next += 1;
            }
            let last = choice.next == choice.branch.alternatives();
            if last {
                m.release(choice.mark);
            }
            let outcome = self.take(m, &choice.branch, which);
            if !last {
                self.choices.push(choice);
            }
            return Some(outcome);
        }
    }

    /// Drops the choices from the `height`th on.
    fn cut<P: Program>(&mut self, m: &mut Machine<P>, height: usize) {
        if let Some(choice) = self.choices.get(height) {
            m.release(choice.mark);
            self.choices.truncate(height);
        }
    }

    fn accept<P: Program>(&mut self, m: &mut Machine<P>) -> Flow {
        if self.state.endless {
            return Err(Error::Unbounded.into());
        }
        if self.state.overlaps {
            self.seen.insert(self.assignment(m));
        }
        if let Some(objective) = self.query.objective {
            self.bound = Some(i128::from(m.store.operand(objective)?) - 1);
        }
        self.cut(m, self.state.ground_at.unwrap_or(0) as usize);
        Ok(())
    }

    fn assignment<P: Program>(&self, m: &Machine<P>) -> Vec<Term> {
        self.query.vars.iter().map(|&var| m.export(var)).collect()
    }

    fn count_proof_steps<P: Program>(&mut self, m: &Machine<P>, steps: u64) -> Flow {
        self.proof_steps += steps;
        if m.meter.limit.is_none() && self.proof_steps > PROOF_STEPS {
            return Err(Error::StepLimit.into());
        }
        Ok(())
    }
}
