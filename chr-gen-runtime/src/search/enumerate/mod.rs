//! Depth-first search for the assignments of some *target* variables that extend to a solution.
//!
//! At each node, search resumes a run of the rules that stopped at a choice; else labels a finite
//! target; else takes a disjunction that a rule has left; else unfolds a constraint by its clauses; else decides what the primitive store has
//! left open. Once the targets are ground, the first solution is enough.

mod advice;
mod branch;
mod decide;
mod hosting;
mod labelling;
mod targets;

use alloc::vec::Vec;

use hashbrown::HashSet;

use super::Control;
use crate::chr::{Machine, Mark, Program, Running};
use crate::core::signature::SearchRules;
use crate::core::{Error, Flow, Halt, INFINITY, Value, Values, VarId};
use crate::propagators::Store;
use crate::prove::{CellId, Deepening, Goals, List};
use crate::resolve::Goal;
use crate::terms::Term;
pub(super) use advice::{Advice, Adviser, Restriction};
use branch::{Branch, Label, Resumption};
pub(super) use labelling::Labelling;
use targets::Targets;

/// How many steps of proof one solution may take if the user has set no limit.
pub(crate) const PROOF_STEPS: u64 = 2_000_000;
/// A step of proof that visits more nodes of terms than this counts as several.
const NODES_PER_STEP: u64 = 512;
/// After this many solutions, each better than the last, the objective is taken to be creeping.
const CREEPING: u64 = 64;

/// How to search.
#[derive(Default)]
pub(crate) struct Query {
    pub vars: Vec<Value>,
    /// The order of their values, if it is not the natural one.
    pub order: Vec<Value>,
    pub objective: Option<Value>,
    pub smallest_domain_first: bool,
    pub splitting_first: bool,
    /// Variables, each with a value to try before any other decision.
    pub preferred: Vec<(Value, Value)>,
    /// Whether any value will do for a variable that has endlessly many.
    pub picks: bool,
    /// Whether a solution may leave such variables open.
    pub is_open: bool,
    /// Whether it only resumes the runs that have stopped at choices, and gives each way in which they end.
    pub only_resumes: bool,
    /// Whether the solutions must come in the order of labelling.
    pub is_ordered: bool,
    /// Calls that say, with the variables' bindings and domains, all that the store does, if any do.
    pub goals: Option<Vec<Goal>>,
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
    /// How many preferences have been dealt with.
    preferred: usize,
    /// How many choice points there were when the targets became ground.
    ground_at: Option<u32>,
    /// Whether a target has been found to have endlessly many values.
    endless: bool,
    /// Whether a choice so far may lead to the same assignment by two alternatives.
    overlaps: bool,
    /// How many of the machine's disjunctions have been taken.
    disjunctions: u32,
    /// The alternative that has been chosen of the last, until it is run.
    resumption: Option<Resumption>,
    /// The clock when the store's constraints were last made goals, once the proof has begun.
    collected: Option<u64>,
    goals: List,
    /// Whether the goals hold an [`Item::Proved`](crate::prove::Item::Proved).
    committing: bool,
    sweep: Sweep,
}

/// A pass over the bystanders, to find one that needs a decision.
#[derive(Clone, Copy, Default)]
struct Sweep {
    /// How many have been found to need none.
    passed: u32,
    /// Whether one has needed a decision in this pass, so that another pass must follow.
    has_decided: bool,
}

struct Choice {
    mark: Mark,
    state: State,
    targets: usize,
    path: usize,
    cells: CellId,
    branch: Branch,
    next: u32,
}

pub(super) struct Enumeration {
    query: Query,
    targets: Targets,
    /// The labellings in force while the targets were open, each with the alternative taken.
    path: Vec<(Label, u32)>,
    solutions: u64,
    /// The other variables that were unbound at the start. Those from `first_new` on count too.
    bystanders: Vec<VarId>,
    first_new: VarId,
    /// The objective, if it was unbound at the start.
    objective_var: Option<VarId>,
    /// The most that the objective may be, once there is a solution.
    bound: Option<i128>,
    state: State,
    choices: Vec<Choice>,
    goals: Goals,
    deepening: Deepening,
    /// The assignments given so far that could turn up again.
    seen: HashSet<Vec<Term>>,
    proof_steps: u64,
    /// Whether a ground call's proof has ever left constraints open, and so kept its choices.
    kept_choices: bool,
    /// What to go on from: a failure after a solution, and a success after a pause.
    resumed: Option<Flow>,
}

impl Enumeration {
    pub fn new<P: Program>(m: &mut Machine<P>, query: Query) -> Enumeration {
        m.store.terms.take_effort();
        let store = &m.store;
        let targets = store.terms.vars_in_order(&query.vars);
        let sorted = store.terms.vars_of(targets.iter().copied());
        let is_bystander = |&var: &VarId| {
            store.terms.domains.is_unbound(var) && sorted.binary_search(&var).is_err()
        };
        m.running = match store.terms.signature.search {
            _ if query.splitting_first => Running::All,
            SearchRules::Restate => Running::Tables,
            SearchRules::Prune | SearchRules::Define => Running::Committed,
        };
        Enumeration {
            targets: Targets::new(targets, query.smallest_domain_first),
            path: Vec::new(),
            solutions: 0,
            bystanders: (0..store.terms.domains.next_var().0)
                .map(VarId)
                .filter(is_bystander)
                .collect(),
            first_new: store.terms.domains.next_var(),
            objective_var: query.objective.and_then(|it| store.resolve(it).as_var()),
            query,
            bound: None,
            state: State::default(),
            choices: Vec::new(),
            goals: Goals::default(),
            deepening: Deepening::new(),
            seen: HashSet::new(),
            proof_steps: 0,
            kept_choices: false,
            resumed: None,
        }
    }

    /// The query's variables, then its objective.
    pub fn vars(&self) -> &[Value] {
        &self.query.vars
    }

    /// Brings the machine to the next solution, and says whether there is one.
    pub fn advance<P: Program>(
        &mut self,
        m: &mut Machine<P>,
        control: &mut Control,
        adviser: &mut dyn Adviser,
    ) -> Flow<bool> {
        self.advance_until(m, control, adviser, u64::MAX).map(|found| found == Some(true))
    }

    /// The same, but it pauses with `None` once the meter has counted so many steps.
    pub fn advance_until<P: Program>(
        &mut self,
        m: &mut Machine<P>,
        control: &mut Control,
        adviser: &mut dyn Adviser,
        until: u64,
    ) -> Flow<Option<bool>> {
        let mut outcome = match self.resumed.replace(Err(Halt::Failed)) {
            Some(outcome) => outcome.inspect_err(|_| self.proof_steps = 0),
            None if self.query.splitting_first => m.run(|m| {
                m.wake_for_splitting();
                Ok(())
            }),
            None => Ok(()),
        };
        loop {
            if m.meter.used() >= until && outcome.is_ok() {
                self.resumed = Some(outcome);
                return Ok(None);
            }
            let decision =
                outcome.and_then(|()| match adviser.is_due() && self.consult(m, adviser)? {
                    true => Ok(None),
                    false => self.decide(m),
                });
            outcome = match decision {
                Ok(Some(branch)) => {
                    control.step(&mut m.meter)?;
                    control.statistics.decisions += 1;
                    self.enter(m, branch)
                }
                Ok(None) => return self.accept(m, adviser).map(|()| Some(true)),
                Err(halt) if halt.is_failure() => {
                    control.statistics.conflicts += 1;
                    adviser.count_failure();
                    let Some(outcome) = self.backtrack(m) else { return Ok(Some(false)) };
                    control.step(&mut m.meter)?;
                    outcome
                }
                Err(halt) => return Err(halt),
            };
        }
    }

    #[inline]
    fn enter<P: Program>(&mut self, m: &mut Machine<P>, branch: Branch) -> Flow {
        match branch.alternatives() {
            0 => Err(Halt::Failed),
            1 => self.take(m, &branch, 0),
            _ => {
                let (mark, state) = (m.mark(), self.state);
                let (targets, path, cells) =
                    (self.targets.all.len(), self.path.len(), self.goals.cells.next_id());
                let outcome = self.take(m, &branch, 0);
                self.choices.push(Choice { mark, state, targets, path, cells, branch, next: 1 });
                outcome
            }
        }
    }

    /// Takes the next alternative of the latest choice, if any choice is left.
    #[inline]
    fn backtrack<P: Program>(&mut self, m: &mut Machine<P>) -> Option<Flow> {
        loop {
            let mut choice = self.choices.pop()?;
            let resumes = matches!(choice.branch, Branch::Resume(_));
            if !(resumes && m.has_choices_since(choice.mark)) {
                m.rollback(choice.mark);
            }
            self.state = choice.state;
            self.targets.rollback(choice.targets, choice.mark.store.terms.domains.position);
            self.path.truncate(choice.path);
            self.goals.cells.truncate(choice.cells);
            let which = choice.next;
            let open = match choice.branch {
                Branch::Round => self.deepening.cut_off,
                _ => self.state.collected.is_none() || !self.deepening.is_abandoned(),
            };
            if !open || resumes && !m.has_choices_since(choice.mark) {
                m.release(choice.mark);
                continue;
            }
            if resumes {
                let outcome =
                    m.redo(choice.mark).and_then(|()| self.propagate(m, &choice.branch, 1));
                self.choices.push(choice);
                return Some(outcome);
            }
            if let Branch::Round = choice.branch {
                self.deepening.next_round(self.steps_left(m));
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

    /// Fails if the adviser finds the path dead, having dropped the choices below the decision to
    /// blame. Says whether it finds that the targets' values are those of a solution.
    #[cold]
    fn consult<P: Program>(&mut self, m: &mut Machine<P>, adviser: &mut dyn Adviser) -> Flow<bool> {
        let terms = &m.store.terms;
        let bound = self
            .objective_var
            .zip(self.bound)
            .map(|(var, it)| (0, (var, Values::range(-INFINITY, it))));
        let kept = |at: usize| self.choices.partition_point(|choice| choice.path <= at);
        let ground_at = self.state.ground_at.map(|it| it as usize);
        let labels = self.path.iter().enumerate().map(|(at, (label, which))| {
            (kept(at).min(ground_at.unwrap_or(usize::MAX)), label.restriction(terms, *which))
        });
        let ground = ground_at.into_iter().flat_map(|kept| {
            let vars = self.targets.all.iter().filter_map(|it| it.as_var());
            vars.filter_map(move |var| Some((kept, (var, terms.values_of_term(Value::var(var))?))))
        });
        let (kept, path): (Vec<usize>, Vec<Restriction>) =
            bound.into_iter().chain(labels).chain(ground).unzip();
        let kept = |length: usize| length.checked_sub(1).map_or(0, |last| kept[last]);
        match adviser
            .advise(m, &self.query.vars, &path, &|length| self.choices.len() - kept(length))
        {
            Advice::Dead(length) => {
                self.cut(m, kept(length));
                Err(Halt::Failed)
            }
            advice => Ok(advice == Advice::Alive && ground_at.is_some()),
        }
    }

    fn accept<P: Program>(&mut self, m: &mut Machine<P>, adviser: &mut dyn Adviser) -> Flow {
        if self.state.endless {
            return Err(Error::Unbounded.into());
        }
        if self.query.is_open {
            self.cut(m, self.state.ground_at.map_or(usize::MAX, |it| it as usize));
            adviser.count_solution();
            return Ok(());
        }
        if self.state.overlaps {
            self.seen.insert(self.assignment(m));
        }
        if let Some(objective) = self.query.objective {
            let bound = i128::from(m.store.operand(objective)?) - 1;
            self.solutions += 1;
            let creeps = self.solutions >= CREEPING && self.solutions.is_power_of_two();
            let reachable =
                creeps.then(|| adviser.reachable(m, objective, bound, 4 * self.solutions));
            self.bound = reachable.flatten().or(Some(bound));
        }
        adviser.count_solution();
        self.cut(m, self.state.ground_at.unwrap_or(0) as usize);
        Ok(())
    }

    fn assignment<P: Program>(&self, m: &Machine<P>) -> Vec<Term> {
        self.query.vars.iter().map(|&var| m.export(var)).collect()
    }

    /// The steps that are left for this solution.
    fn steps_left<P: Program>(&self, m: &Machine<P>) -> u64 {
        let (limit, used) =
            m.meter.limit.map_or((PROOF_STEPS, self.proof_steps), |it| (it, m.meter.used()));
        limit.saturating_sub(used)
    }

    fn count_proof_steps<P: Program>(&mut self, m: &mut Machine<P>, steps: u64) -> Flow {
        let extra = m.store.terms.take_effort() / NODES_PER_STEP;
        if extra > 0 {
            m.meter.charge(extra)?;
        }
        self.proof_steps += steps + extra;
        if m.meter.limit.is_none() && self.proof_steps > PROOF_STEPS {
            return Err(Error::StepLimit.into());
        }
        Ok(())
    }
}
