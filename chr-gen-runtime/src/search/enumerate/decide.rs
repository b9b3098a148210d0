//! Choosing the next decision.

use alloc::vec::Vec;

use super::branch::{Branch, Label, Step};
use super::{Enumeration, Sweep};
use crate::chr::{Disjunction, Machine, Program};
use crate::core::signature::{Logic, Meaning, Recursion, SearchRules};
use crate::core::{Error, Flow, Halt, Side, Value, VarId, require};
use crate::propagators::{Obstacle, Store};
use crate::prove::{Call, CellId, Commit, Deepening, Item, answers, are_met};

/// The most decisions that are spent on whether the constraints of an open answer can be met.
const LABELLING: u64 = 1 << 12;

/// What it counts for to try one of endlessly many values on a negation that waits.
const STEPS_PER_DENIAL: u64 = 512;

impl Enumeration {
    /// The next decision, or `None` at a solution.
    #[inline]
    pub(super) fn decide<P: Program>(&mut self, m: &mut Machine<P>) -> Flow<Option<Branch>> {
        if let Some(resumption) = self.state.resumption.take() {
            return Ok(Some(Branch::Resume(resumption)));
        }
        let may_label = !m.is_suspended_at(self.state.disjunctions as usize);
        if self.query.only_resumes {
            return if may_label { Ok(None) } else { self.prove(m) };
        }
        if self.state.ground_at.is_none()
            && !(self.query.splitting_first && self.has_disjunction(m))
        {
            if may_label && let Some(branch) = self.preference(&m.store) {
                return Ok(Some(branch));
            }
            self.targets.pass_bound(&m.store.terms, &mut self.state.target);
            if may_label
                && let Some(var) = self.targets.select(&mut m.store.terms, self.state.target)
            {
                return Ok(Some(Branch::label(&m.store, var, &self.query.order)));
            }
            // Each branch of a hand-written rule may leave another store, and so another open answer.
            if self.state.target == self.targets.all.len()
                && !(self.query.is_open && self.has_disjunction(m))
            {
                require(!self.state.overlaps || !self.seen.contains(&self.assignment(m)))?;
                self.state.ground_at = Some(self.choices.len() as u32);
            }
        }
        let branch = self.prove(m)?;
        if branch.is_some() {
            self.state.overlaps |= self.state.ground_at.is_none();
            self.deepening.steps += 1;
        }
        Ok(branch)
    }

    fn has_disjunction<P: Program>(&self, m: &Machine<P>) -> bool {
        m.disjunction(self.state.disjunctions as usize).is_some()
    }

    /// Tries the next preferred value that may be taken.
    fn preference(&mut self, store: &Store) -> Option<Branch> {
        while let Some(&(var, value)) = self.query.preferred.get(self.state.preferred) {
            self.state.preferred += 1;
            let is_possible = match store.resolve(var).as_var() {
                Some(var) => store.terms.admits(var, value),
                None => !store.is_ground(var),
            };
            if let Some(var) = store.resolve(var).as_var().or(var.as_var()).filter(|_| is_possible)
            {
                return Some(Branch::Label(Label::Value(var, value)));
            }
        }
        None
    }

    /// The next decision that is not the labelling of a target.
    fn prove<P: Program>(&mut self, m: &mut Machine<P>) -> Flow<Option<Branch>> {
        loop {
            let index = self.state.disjunctions as usize;
            if let Some(branches) = m.disjunction(index).map(Disjunction::len) {
                self.state.disjunctions += 1;
                return Ok(Some(Step::Disjunction(index, branches).into()));
            }
            if let Some(list) = self.state.goals {
                match self.select(m, list)? {
                    Some(step) => return Ok(Some(step.into())),
                    None => continue,
                }
            }
            let begun = self.state.collected.is_some();
            if (!begun || m.store.terms.signature.search == SearchRules::Define) && self.collect(m)
            {
                match begun {
                    true => continue,
                    false => return Ok(Some(self.begin_rounds(m))),
                }
            }
            return self.finish(m);
        }
    }

    fn begin_rounds<P: Program>(&mut self, m: &mut Machine<P>) -> Branch {
        self.state.collected = Some(m.store.terms.domains.trail.tick());
        self.deepening = Deepening::new();
        Branch::Round
    }

    /// Makes goals of the constraints stored since the last time, and says whether there are any.
    fn collect<P: Program>(&mut self, m: &mut Machine<P>) -> bool {
        let signature = m.store.terms.signature;
        let defined = |pred| matches!(signature.predicate(pred).meaning, Meaning::Clauses(..));
        for (shape, args) in m.stored(self.state.collected.unwrap_or(0), defined).into_iter().rev()
        {
            let (pred, args) = (shape.predicate, shape.values(args).collect());
            self.state.goals =
                self.goals.push(Item::Call(Call { pred, args, depth: 0 }), self.state.goals);
        }
        self.state.collected = self.state.collected.map(|_| m.store.terms.domains.trail.tick());
        self.state.goals.is_some()
    }

    /// Takes an item off the goals, and gives the decision that it needs, if any.
    fn select<P: Program>(&mut self, m: &mut Machine<P>, list: CellId) -> Flow<Option<Step>> {
        let Some((passed, cell)) = self.goals.select(list, &m.store, self.deepening.depth()) else {
            self.deepening.cut_off = true;
            return Err(Halt::Failed);
        };
        let (item, rest) = self.goals.cells[cell].clone();
        self.state.goals = rest;
        let call = match item {
            Item::Call(call) => call,
            Item::Proved(commit) => {
                self.commit(m, commit);
                return Ok(None);
            }
        };
        require(!overflows(&m.store, &call, P::logic(call.pred)))?;
        let ground = call.args.iter().all(|&arg| m.store.terms.is_plainly_ground(arg));
        if ground && passed.is_empty() && !self.state.committing {
            let (choices, first_var) = (self.choices.len(), m.store.terms.domains.next_var());
            let commit = Commit { choices, first_var, cut_off: self.deepening.cut_off };
            self.state.goals = self.goals.push(Item::Proved(commit), rest);
            self.state.committing = true;
        }
        if let Meaning::Clauses(Recursion::General, _) =
            m.store.terms.signature.predicate(call.pred).meaning
            && !self.deepening.untabled.contains(&call.pred)
        {
            let mut left = self.deepening.allowance;
            let answers = answers(&mut m.store, &mut m.meter, (call.pred, &call.args), &mut left)?;
            self.count_proof_steps(m, self.deepening.allowance - left)?;
            match answers {
                Some(answers) => {
                    self.state.goals = self.goals.restore(&passed, self.state.goals);
                    return Ok(Some(Step::Answers(call, answers)));
                }
                None => self.deepening.untabled.push(call.pred),
            }
        }
        let clauses = call.candidates(&m.store).collect();
        Ok(Some(Step::Clauses { call, clauses, passed }))
    }

    /// Drops the other proofs of a ground call, unless this one rests on constraints still open.
    fn commit<P: Program>(&mut self, m: &mut Machine<P>, commit: Commit) {
        self.state.committing = false;
        let store = &m.store;
        let mut made = (commit.first_var.0..store.terms.domains.next_var().0).map(VarId);
        if made.any(|var| store.terms.domains.is_unbound(var) && obstacle(m, var).is_some()) {
            self.kept_choices = true;
        } else {
            self.cut(m, commit.choices);
            self.deepening.cut_off &= commit.cut_off || self.kept_choices;
        }
    }

    /// The next decision once every goal is proved.
    fn finish<P: Program>(&mut self, m: &mut Machine<P>) -> Flow<Option<Branch>> {
        // An open answer shows the declared constraints, so their variables need no values either.
        let is_declared = |pred| matches!(P::signature().predicate(pred).meaning, Meaning::Rules);
        if self.query.is_open
            && (self.state.ground_at.is_none() || !m.stored(0, is_declared).is_empty())
        {
            let vars = Vec::from_iter((0..m.store.terms.domains.next_var().0).map(VarId));
            return require(are_met(&mut m.store, &vars, &mut { LABELLING })? != Some(false))
                .map(|()| None);
        }
        let branch = match self.obstacle(m) {
            Some(Obstacle::Finite(var)) => {
                let steps = match self.deepening.cut_off && m.is_denied(var) {
                    true => STEPS_PER_DENIAL,
                    false => m.store.terms.domains.letters(var).is_none().into(),
                };
                self.count_proof_steps(m, steps)?;
                Branch::label(&m.store, var, &[])
            }
            Some(Obstacle::Sign(sign)) => Step::Sign(sign).into(),
            Some(Obstacle::Endless(var)) if !m.store.is_integer(Value::var(var)) => {
                self.state.endless |= self.state.ground_at.is_none() && !self.query.picks;
                Step::Guess(var).into()
            }
            Some(Obstacle::Endless(_)) if self.state.collected.is_none() => self.begin_rounds(m),
            obstacle => {
                let pick =
                    |m: &mut Machine<P>| obstacle.is_none().then(|| self.pick(&mut m.store))?;
                if let Some(branch) = self.bound_objective(&m.store).or_else(|| pick(m)) {
                    self.count_proof_steps(m, 1)?;
                    // Rules that wait for a target may constrain the bystanders anew.
                    self.state.sweep = Sweep::default();
                    return Ok(Some(branch));
                }
                self.state.endless |= self.state.ground_at.is_none() && !self.query.picks;
                let Some(Obstacle::Endless(var)) = obstacle else { return Ok(None) };
                self.window(&m.store, var)?.into()
            }
        };
        Ok(Some(branch))
    }

    fn obstacle<P: Program>(&mut self, m: &Machine<P>) -> Option<Obstacle> {
        let store = &m.store;
        let (old, open) = (self.bystanders.len(), &self.targets.all[self.state.target..]);
        let new = (store.terms.domains.next_var().0 - self.first_new.0) as usize;
        let Sweep { passed: at, has_decided: decided } = &mut self.state.sweep;
        loop {
            while (*at as usize) < old + new {
                let var = self.bystanders.get(*at as usize).copied();
                let var = var.unwrap_or_else(|| VarId(self.first_new.0 + *at - old as u32));
                if let Some(obstacle) =
                    store.resolve(Value::var(var)).as_var().and_then(|v| obstacle(m, v))
                {
                    *decided = true;
                    return Some(obstacle);
                }
                *at += 1;
            }
            // A decision can put new constraints on the variables that were passed before it.
            if !core::mem::take(decided) {
                break;
            }
            *at = 0;
        }
        let found =
            store.terms.vars_of(open.iter().copied()).into_iter().find_map(|var| obstacle(m, var));
        *decided = found.is_some();
        found
    }

    /// If the objective is open and has a least value, tries the values near that first. That may
    /// leave the other targets finitely many.
    fn bound_objective(&self, store: &Store) -> Option<Branch> {
        let var = store.resolve(self.query.objective?).as_var()?;
        let low = i128::from(store.terms.domains.end(var, Side::Lower)?);
        Some(Branch::Label(Label::Split(var, (low + low.abs().max(16)).min(i64::MAX.into()))))
    }

    /// Tries a value for a target that has endlessly many: the integer nearest zero, or a new atom.
    fn pick(&self, store: &mut Store) -> Option<Branch> {
        let open = self.targets.all[self.state.target..].iter().filter(|_| self.query.picks);
        let var = *store.terms.vars_of(open.copied().find(|&it| !store.is_ground(it))).first()?;
        let ranges = store.terms.domains.values(var).ints.into_iter();
        let nearest = ranges.filter_map(|(low, high)| i64::try_from(0.clamp(low, high)).ok());
        let value = match nearest.min_by_key(|it| (it.unsigned_abs(), *it < 0)) {
            Some(int) => store.int(int),
            None => store.new_atom(),
        };
        Some(Branch::Label(Label::Value(var, value)))
    }

    /// A finite part of an endless range, which grows from round to round.
    fn window(&mut self, store: &Store, var: VarId) -> Flow<Step> {
        let reach = match self.deepening.depth() {
            depth @ 0..128 => 1i128 << (depth / 2),
            _ => return Err(Error::Unbounded.into()),
        };
        let (low, high) = store.terms.domains.bounds(var);
        let centre = 0.clamp(low, high);
        self.deepening.cut_off = true;
        Ok(Step::Within(
            var,
            (centre - reach).max(i64::MIN.into()),
            (centre + reach).min(i64::MAX.into()),
        ))
    }
}

/// Whether an accumulator has outgrown the result that it must fit in. That takes time in proportion
/// to their lengths, so it is asked ever more seldom as a proof deepens.
fn overflows(store: &Store, call: &Call, logic: Logic) -> bool {
    logic.accumulators.iter().filter(|_| call.depth.is_power_of_two()).any(|pair| {
        let [short, long] = pair.map(|at| call.args[usize::from(at)]);
        let (known, _) = store.terms.spine(short, usize::MAX);
        matches!(store.terms.spine(long, known), (length, true) if length < known)
    })
}

/// A decision that some constraint on an unbound variable needs. Hand-written rules, which are all
/// that a declared constraint means, may be waiting for one of its finitely many values.
fn obstacle<P: Program>(m: &Machine<P>, var: VarId) -> Option<Obstacle> {
    let is_awaited = m.is_watched(var)
        && m.store.terms.domains.size(var).is_some()
        && P::signature().predicates.iter().any(|it| matches!(it.meaning, Meaning::Rules));
    if is_awaited {
        return Some(Obstacle::Finite(var));
    }
    m.store.obstacle(var).or_else(|| {
        let is_finite = || m.store.terms.domains.size(var).is_some();
        m.is_denied(var)
            .then(|| if is_finite() { Obstacle::Finite(var) } else { Obstacle::Endless(var) })
    })
}

impl Store {
    /// An atom that nothing has mentioned.
    pub(super) fn new_atom(&mut self) -> Value {
        let name = alloc::format!("any{}", self.terms.domains.trail.tick());
        Value::atom(self.symbol(&name))
    }

    /// Whether the bits of a variable's mask come in this order.
    pub(super) fn labels_in_order(&self, var: VarId, order: &[Value]) -> bool {
        self.terms.domains.letters(var).is_some_and(|(alphabet, _)| {
            let letters = alphabet.letters.iter();
            letters.filter_map(|letter| order.iter().position(|value| value == letter)).is_sorted()
        })
    }
}
