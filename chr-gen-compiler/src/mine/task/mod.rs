//! The rules of one task.

mod auto;
mod bits;
mod candidates;
mod closure;
mod conditions;
mod descent;
mod forms;
mod general;
mod masks;
mod minor;
mod names;
mod patterns;
mod propose;
mod reduce;
mod search;
mod symmetry;
mod unfold;
mod witnesses;
mod yields;

use std::collections::BTreeMap;

use self::auto::Proposed;
use self::bits::Bits;
use self::candidates::Candidates;
use self::closure::Oracle;
use self::masks::Masks;
pub use self::names::Names;
use self::propose::propose;
use self::search::Found;
use self::witnesses::{Witnesses, all_solutions, some_solutions};
pub use self::yields::{Derivation, Descent, Mined, Yield};
use super::bounds::Bounds;
use super::prove::Prover;
use crate::diagnostic::Diagnostic;
use crate::logic::{Call, Constraint, Primitive, Term, VarId};
use crate::program::{Chr, Program, Task};
use crate::rules::{Analysis, Kind, Rule, TaskReport, Undecided};
use crate::tabling::Bound;
use crate::theory::Store;

/// The most values, over all arguments, of a predicate whose membership rules are listed.
const MOST_LISTED_VALUES: u128 = 12;
/// Automatic candidates other than memberships are combined in threes if they are this few, and
/// otherwise in pairs.
const MOST_IN_THREES: usize = 24;

/// What all tasks share.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub program: &'a Program,
    pub bounds: Bounds,
    pub analyses: &'a [Analysis],
    /// For each predicate, whether some base is a single call of it.
    pub has_task: &'a [bool],
    /// The rules of those tasks, for the bases of several calls to build on.
    pub background: &'a [Chr],
}

/// `progress` is told the steps spent and the steps allowed.
pub fn mine(
    task: &Task,
    context: Context,
    prover: &mut Prover,
    progress: &mut dyn FnMut(u64, u64),
) -> Result<Yield, Diagnostic> {
    let goals = prover.forest.goals;
    let is_automatic = task.lhs.auto && task.rhs.auto;
    let table = task
        .plain_call()
        .map(|call| &prover.definitions()[call.pred])
        .filter(|it| it.rows.is_some());
    let mut plans = vec![Plan::General];
    if let Some(definition) = table.filter(|_| is_automatic) {
        let values: u128 = definition.domains.iter().flatten().map(|set| set.len()).sum();
        plans = match definition.box_size() {
            Some(2..) if definition.is_box() => vec![Plan::Domains],
            _ if values <= MOST_LISTED_VALUES => vec![Plan::Memberships, Plan::ClosedForm],
            _ => vec![Plan::ClosedForm],
        };
    }
    for plan in plans {
        if let Some(mut found) =
            Miner::new(task, plan, context, prover, progress).and_then(Miner::run)
        {
            found.report.goals = prover.forest.goals - goals;
            return Ok(found);
        }
    }
    let message =
        format!("these candidates take more than the budget of {} steps", context.bounds.budget);
    Err(Diagnostic::error(task.lhs.span, message).help(
        "list fewer candidates for the left side, limit its size with `options { max_lhs = 2 }`, \
         raise `budget`, or write `candidates auto`",
    ))
}

/// Which automatic primitives a task gets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Plan {
    /// Those that the clauses suggest, on the sides that ask for them.
    General,
    /// Memberships and equalities, if all their rules can be found.
    Memberships,
    /// None, because the table stands for their rules.
    ClosedForm,
    /// None, because the predicate says no more than its domains.
    Domains,
}

/// What becomes of a task that runs out of steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Mode {
    /// It has automatic candidates, and makes do with the rules found so far.
    Scaled,
    /// It is an error.
    Exhaustive,
}

struct Miner<'a, 'p> {
    task: &'a Task,
    plan: Plan,
    mode: Mode,
    context: Context<'a>,
    prover: &'p mut Prover,
    progress: &'p mut dyn FnMut(u64, u64),
    base: Vec<Constraint>,
    /// The base's primitives, sorts and domains.
    store: Store,
    names: Names,
    candidates: Candidates,
    witnesses: Witnesses,
    oracle: Oracle<'a>,
    /// The sets of candidates that are known to imply the base, or not to.
    solved: BTreeMap<Bits, bool>,
    /// The prover's step count when the task began, and the count at which to stop.
    started: u64,
    deadline: u64,
    undecided: Undecided,
    /// For each conclusion that has been undecided, how often, and the last bound that it hit.
    doubts: BTreeMap<Vec<usize>, (u32, Bound)>,
    left_out: Vec<String>,
}

impl<'a, 'p> Miner<'a, 'p> {
    fn new(
        task: &'a Task,
        plan: Plan,
        context: Context<'a>,
        prover: &'p mut Prover,
        progress: &'p mut dyn FnMut(u64, u64),
    ) -> Option<Self> {
        let mode = if task.lhs.auto || task.rhs.auto { Mode::Scaled } else { Mode::Exhaustive };
        let lists = !task.lhs.listed.is_empty() || !task.rhs.listed.is_empty();
        let bounds = context.bounds;
        prover.limits = if lists { bounds.listed_goal() } else { bounds.quick_goal() };
        let steps = match mode {
            Mode::Scaled => bounds.allowance(),
            Mode::Exhaustive => bounds.budget,
        };
        let started = prover.forest.steps;
        let base: Vec<_> = task.base.iter().map(|(constraint, _)| constraint.clone()).collect();
        let goal = prover.goal(task.variables.len(), &base)?;
        let mut names = Names(task.variables.clone());
        let Proposed { proposals, left_out } =
            propose(task, plan, context.program, prover, &goal, &mut names);
        let mut store = goal.store.clone();
        (task.variables.len()..names.0.len()).for_each(|_| _ = store.fresh());
        let candidates = Candidates::new(&base, &store, &proposals);
        let rows = all_solutions(task, prover, &goal, steps).filter(|_| !candidates.has_locals);
        let mut witnesses =
            Witnesses::new(rows, &candidates, prover, started + steps + bounds.grace());
        for values in some_solutions(task, prover, names.0.len()) {
            witnesses.add(values, &candidates, prover);
        }
        let plain = task.plain_call().filter(|_| witnesses.are_all);
        let oracle = match plain
            .and_then(|it| Masks::new(&prover.definitions()[it.pred].domains, &candidates))
        {
            Some(masks) => Oracle::Masks(masks),
            None => Oracle::store(context, &base, names.0.len()),
        };
        Some(Miner {
            task,
            plan,
            mode,
            context,
            prover,
            progress,
            base,
            store,
            names,
            candidates,
            witnesses,
            oracle,
            solved: BTreeMap::new(),
            started,
            deadline: started + steps,
            undecided: Undecided::default(),
            doubts: BTreeMap::new(),
            left_out,
        })
    }

    /// `None` if the plan cannot be carried out within its steps.
    fn run(mut self) -> Option<Yield> {
        let (options, steps) = (&self.context.program.options, self.deadline - self.started);
        let longest = options.max_lhs.unwrap_or(match self.candidates.left.len() {
            _ if self.plan != Plan::General || !self.task.lhs.auto => usize::MAX,
            ..=MOST_IN_THREES => 3,
            _ => 2,
        });
        let found = self.search(longest);
        let is_exhaustive = self.mode == Mode::Exhaustive;
        if let Some(size) =
            found.cut_at.filter(|&size| options.max_lhs.is_none() || size <= longest)
        {
            if is_exhaustive || self.plan == Plan::Memberships {
                return None;
            }
            let some = if size > longest { "" } else { "some " };
            self.left_out.push(format!("{some}left-hand sides of {size} or more candidates"));
        }
        if !is_exhaustive {
            self.deadline = self.prover.forest.steps + steps / 2;
        }
        let mut others = self.general_rules(&found.generators);
        if options.splitting {
            others.extend(self.splitting_rules(&found.generators));
        }
        if self.is_spent() {
            (!is_exhaustive).then_some(())?;
            self.left_out.push("some general and splitting rules".into());
        }
        self.deadline = self.prover.forest.steps + 2 * steps;
        let is_complete = self.plan != Plan::General
            && (self.plan != Plan::Memberships || found.cut_at.is_none());
        let mined = self.finish(found, others);
        let report = TaskReport {
            variables: self.names.0,
            base: self.base,
            undecided: self.undecided,
            left_out: self.left_out,
            closed_form: self.plan == Plan::ClosedForm,
            ..TaskReport::default()
        };
        Some(Yield { report, mined, is_complete })
    }

    /// The primitive rules in their final forms, then `others`, the symmetries and the unfoldings.
    fn finish(&mut self, found: Found, mut others: Vec<Mined>) -> Vec<Mined> {
        let mut symmetries = Vec::new();
        if let Some(call) = self.task.plain_call() {
            symmetries.extend(others.iter().filter_map(|it| symmetry::stated_by(it, call)));
            if self.task.rhs.auto && symmetries.is_empty() && self.plan != Plan::Domains {
                symmetries = self.find_symmetries(call);
                let rules = symmetries.iter().map(|it| Mined::new(self.symmetry_rule(call, it)));
                others.extend(rules.map(|rule| Mined { derivation: Derivation::Symmetry, ..rule }));
            }
            let unfolding =
                if self.wants_unfolding(call) { self.unfolding_rules(call) } else { Vec::new() };
            let patterns =
                if self.is_automatic() { self.pattern_rules(call, &unfolding) } else { Vec::new() };
            others.extend(unfolding.into_iter().filter(|_| self.simplifies()).chain(patterns));
        }
        let mut rules = found.rules;
        self.drop_redundant(&mut rules);
        let mut mined = Vec::new();
        for at in 0..rules.len() {
            let lhs = rules[at].lhs.clone();
            let whole = rules[at].rhs.clone().filter(|_| self.simplifies());
            let simplification =
                whole.and_then(|it| self.simplification(&lhs, &it, &Bits::default()));
            self.trim(&mut rules, at);
            let rule = match &rules[at].rhs {
                Some(rhs) => self.rule(Kind::Propagation, &lhs, rhs),
                None => self.rule(Kind::Failure, &lhs, &Bits::default()),
            };
            mined.push(Mined { simplification, ..Mined::new(rule) });
        }
        for (rule, is_mirrored) in mined.iter_mut().zip(self.mirrored(&rules, &symmetries)) {
            rule.is_mirrored = is_mirrored;
        }
        if self.plan == Plan::Domains && self.simplifies() {
            let rule = Rule { kind: Kind::Simplification, lhs: self.base.clone(), rhs: Vec::new() };
            mined.push(Mined {
                propagation: None,
                simplification: Some(rule.clone()),
                ..Mined::new(rule)
            });
        }
        if self.is_automatic() {
            mined = self.set_minor_apart(mined);
        }
        mined.extend(others);
        mined
    }

    /// Whether the task asks for unfolding rules, by `auto` or by a constructor pattern on the left.
    fn wants_unfolding(&self, call: &Call) -> bool {
        let is_pattern = |it: &Constraint| match it {
            Constraint::Primitive(Primitive::Eq(Term::Var(_), Term::Compound(_, args))) => {
                VarId::all_in(args).len() == args.len()
                    && args
                        .iter()
                        .all(|arg| matches!(arg, Term::Var(var) if var.index() >= call.args.len()))
            }
            _ => false,
        };
        (self.simplifies() || self.is_automatic())
            && self.prover.definitions()[call.pred].rows.is_none()
            && (self.task.lhs.auto || self.task.lhs.listed.iter().any(is_pattern))
    }

    /// Whether the clauses alone say what to look for.
    fn is_automatic(&self) -> bool {
        self.plan == Plan::General && self.task.lhs.auto && self.task.rhs.auto
    }

    fn simplifies(&self) -> bool {
        self.context.program.options.simplify
    }

    fn has_masks(&self) -> bool {
        matches!(self.oracle, Oracle::Masks(_))
    }

    fn is_spent(&self) -> bool {
        self.prover.forest.steps > self.deadline
    }

    fn steps_left(&self) -> u64 {
        self.deadline.saturating_sub(self.prover.forest.steps)
    }

    fn report_progress(&mut self) {
        (self.progress)(self.prover.forest.steps - self.started, self.deadline - self.started);
    }

    fn primitives(&self, set: &Bits) -> Bits {
        set.iter()
            .filter(|&at| self.candidates.all[at].constraint.as_primitive().is_some())
            .collect()
    }
}
