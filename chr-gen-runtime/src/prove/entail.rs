//! Whether the store entails a call that holds variables, by depth-first resolution.
//!
//! The call's variables are *rigid*: a proof may neither bind nor constrain them, only ask the store
//! about them. The variables that clauses bring in are *local*, and a proof must find values for
//! them. As with any guard, an entailment may be missed and is never invented.

use alloc::rc::Rc;
use alloc::vec;
use alloc::vec::Vec;

use hashbrown::HashSet;

use crate::chr::{Machine, Program};
use crate::core::signature::{
    Clause, Literal, Meaning, Pattern, PredId, Recursion, Relation, Table,
};
use crate::core::{Few, Flow, Value, View, require};
use crate::propagators::{Fact, Mark, Polarity, Store};
use crate::terms::Seen;

/// The most work in one proof. A guard is asked at every wake-up, so a call that may lead back to
/// itself, and so use it all up, costs more.
const ALLOWANCE: usize = 200_000;
const COST_OF_GENERAL_RECURSION: usize = 50;

/// A primitive literal with its arguments.
type Condition = (Literal, Few<Value>);

#[derive(Clone)]
enum Goal {
    Call(PredId, Few<Value>),
    /// The conditions of a clause that wait for its calls to bind their local variables.
    Conditions(Vec<Condition>),
}

/// What is left to prove.
#[derive(Clone, Default)]
struct State {
    /// An index into [`Proof::goals`].
    next: Option<usize>,
    /// Conditions that have outlasted their clauses.
    waiting: Rc<Vec<Condition>>,
}

/// A call with clauses or rows left to try, and all that is needed to return to it.
struct Choice {
    pred: PredId,
    args: Few<Value>,
    /// The next to try last.
    options: Vec<usize>,
    after: State,
    mark: Mark,
    goals: usize,
    adopted: usize,
}

struct Proof<'a, P: Program> {
    machine: &'a mut Machine<P>,
    rigid: HashSet<Value>,
    /// The local variables that have become rigid, by standing for a rigid one or a sum of them.
    adopted: Vec<Value>,
    /// Each goal with the index of the one after it.
    goals: Vec<(Goal, Option<usize>)>,
    choices: Vec<Choice>,
    spent: usize,
}

impl<P: Program> Machine<P> {
    /// Whether a call follows from its clauses and the store, whatever its variables become.
    pub fn entails_call(&mut self, pred: PredId, args: &[Value]) -> Flow<bool> {
        if args.iter().all(|&arg| self.store.is_ground(arg)) {
            return self.holds(pred, args);
        }
        self.absorb()?;
        let rigid =
            self.store.terms.vars_of(args.iter().copied()).into_iter().map(Value::var).collect();
        let goals = vec![(Goal::Call(pred, args.into()), None)];
        let start = self.store.mark();
        let (adopted, choices) = Default::default();
        let outcome = self
            .unlocked(|machine| Proof { machine, rigid, adopted, goals, choices, spent: 0 }.run());
        self.store.rollback(start);
        self.store.release(start);
        outcome
    }
}

impl<P: Program> Proof<'_, P> {
    fn store(&mut self) -> &mut Store {
        &mut self.machine.store
    }

    fn run(&mut self) -> Flow<bool> {
        let mut state = Some(State { next: Some(0), ..State::default() });
        while self.spent < ALLOWANCE {
            self.machine.meter.step()?;
            self.spent += 1;
            let outcome = match state.take() {
                Some(State { next: None, waiting }) => match self.ask_all(waiting.to_vec()) {
                    Ok(left) if left.is_empty() => return Ok(true),
                    left => left.map(|_| None),
                },
                Some(State { next: Some(next), waiting }) => {
                    let (goal, next) = self.goals[next].clone();
                    self.prove(goal, State { next, waiting })
                }
                None if self.choices.is_empty() => break,
                None => self.try_next_option(),
            };
            state = match outcome {
                Err(halt) if halt.is_failure() => None,
                outcome => outcome?,
            };
        }
        Ok(false)
    }

    /// The state after a goal, or `None` to go on from the newest choice.
    fn prove(&mut self, goal: Goal, mut after: State) -> Flow<Option<State>> {
        let (pred, args): (_, Few<Value>) = match goal {
            Goal::Call(pred, args) => {
                (pred, args.iter().map(|&arg| self.machine.store.resolve(arg)).collect())
            }
            Goal::Conditions(conditions) => {
                let left = self.ask_all(conditions)?;
                if !left.is_empty() {
                    self.spent += after.waiting.len();
                    Rc::make_mut(&mut after.waiting).extend(left);
                }
                return Ok(Some(after));
            }
        };
        let signature = self.store().terms.signature;
        let options = match &signature.predicate(pred).meaning {
            Meaning::Table(table) if self.locals(&args).is_empty() => {
                return Ok(self.is_all_rows(signature.table(*table), &args).then_some(after));
            }
            Meaning::Table(table) => {
                signature.table(*table).possible_rows(&self.store().terms, &args)
            }
            Meaning::Clauses(recursion, clauses) => {
                if *recursion == Recursion::General {
                    self.spent += COST_OF_GENERAL_RECURSION;
                    if args.iter().all(|&arg| self.machine.store.is_ground(arg)) {
                        return Ok(self.machine.is_proved(pred, &args)?.then_some(after));
                    }
                }
                // Clauses without calls come first, lest a left-recursive one starve them.
                let mut options: Vec<_> = (0..clauses.len()).rev().collect();
                options.sort_by_key(|&at| !clauses[at].body.iter().any(|it| is_call(it.0)));
                options
            }
            Meaning::Negation(positive) => {
                let is_refuted =
                    self.locals(&args).is_empty() && self.machine.is_refuted(*positive, &args)?;
                return Ok(is_refuted.then_some(after));
            }
            Meaning::Rules => Vec::new(),
        };
        let (mark, goals, adopted) = (self.store().mark(), self.goals.len(), self.adopted.len());
        self.choices.push(Choice { pred, args, options, after, mark, goals, adopted });
        Ok(None)
    }

    /// Whether every assignment left to the variables gives a row. Each row fits at most one.
    fn is_all_rows(&self, table: &Table, args: &[Value]) -> bool {
        let store = &self.machine.store;
        let mut vars = store.terms.vars_of(args.iter().copied()).into_iter();
        let count =
            vars.try_fold(1u128, |count, var| count.checked_mul(store.terms.domains.size(var)?));
        count.is_some_and(|count| count == table.possible_rows(&store.terms, args).len() as u128)
    }

    fn try_next_option(&mut self) -> Flow<Option<State>> {
        let Some(choice) = self.choices.last_mut() else { return Ok(None) };
        let store = &mut self.machine.store;
        store.rollback(choice.mark);
        self.goals.truncate(choice.goals);
        self.adopted.drain(choice.adopted..).for_each(|var| _ = self.rigid.remove(&var));
        let Some(option) = choice.options.pop() else {
            store.release(choice.mark);
            self.choices.pop();
            return Ok(None);
        };
        let (args, after, signature) =
            (choice.args.clone(), choice.after.clone(), store.terms.signature);
        match &signature.predicate(choice.pred).meaning {
            Meaning::Table(table) => {
                let row = signature.table(*table).row(&store.terms, option);
                args.iter().zip(row).try_for_each(|(&arg, cell)| self.unify(arg, cell))?;
                Ok(Some(after))
            }
            Meaning::Clauses(_, clauses) => self.resolve(&clauses[option], &args, after).map(Some),
            Meaning::Rules | Meaning::Negation(_) => Ok(None),
        }
    }

    fn resolve(&mut self, clause: &Clause, args: &[Value], mut after: State) -> Flow<State> {
        let mut bindings = vec![None; clause.variables as usize];
        for (pattern, &arg) in clause.head.iter().zip(args) {
            self.match_pattern(pattern, arg, &mut bindings)?;
        }
        let (mut calls, mut conditions) = (Vec::new(), Vec::new());
        for &(literal, patterns) in clause.body {
            let args =
                patterns.iter().map(|it| self.store().terms.build(it, &mut bindings)).collect();
            match literal {
                Literal::Call(pred) => calls.push(Goal::Call(pred, args)),
                _ => conditions.push((literal, args)),
            }
        }
        let left = self.ask_all(conditions)?;
        calls.extend((!left.is_empty()).then_some(Goal::Conditions(left)));
        for goal in calls.into_iter().rev() {
            let next = after.next.replace(self.goals.len());
            self.goals.push((goal, next));
        }
        Ok(after)
    }

    fn match_pattern(
        &mut self,
        pattern: &Pattern,
        arg: Value,
        bindings: &mut [Option<Value>],
    ) -> Flow {
        match (pattern, self.machine.store.view(arg)) {
            (&Pattern::Var(index), _) if bindings[index as usize].is_none() => {
                bindings[index as usize] = Some(arg);
                Ok(())
            }
            (&Pattern::Compound(f, patterns), View::Compound(g, args)) => {
                require(f == g && patterns.len() == args.len())?;
                let mut pairs = patterns.iter().zip(Few::from_slice(args));
                pairs.try_for_each(|(pattern, arg)| self.match_pattern(pattern, arg, bindings))
            }
            _ => {
                let term = self.store().terms.build(pattern, bindings);
                self.unify(arg, term)
            }
        }
    }

    fn is_local(&self, resolved: Value) -> bool {
        resolved.is_var() && !self.rigid.contains(&resolved)
    }

    fn locals(&self, terms: &[Value]) -> Few<Value> {
        let vars = self.machine.store.terms.vars_of(terms.iter().copied());
        vars.into_iter().map(Value::var).filter(|&var| self.is_local(var)).collect()
    }

    fn adopt(&mut self, local: Value) -> Flow {
        self.rigid.insert(local);
        self.adopted.push(local);
        self.store().propagate()
    }

    /// Unifies by binding local variables alone.
    fn unify(&mut self, a: Value, b: Value) -> Flow {
        let (mut pairs, mut seen) = (vec![(a, b)], Seen::new());
        while let Some((a, b)) = pairs.pop() {
            let store = &self.machine.store;
            let (a, b) = (store.resolve(a), store.resolve(b));
            let (a, b) = if self.is_local(b) { (b, a) } else { (a, b) };
            match (store.view(a), store.view(b)) {
                _ if a == b => {}
                (View::Compound(f, left), View::Compound(g, right)) => {
                    require(f == g && left.len() == right.len())?;
                    if seen.enter((a, b)) {
                        pairs.extend(left.iter().copied().zip(right.iter().copied()));
                    }
                }
                _ if self.is_local(a) => {
                    self.store().unify(a, b)?;
                    // The store may keep either of two variables to stand for both.
                    if self.rigid.contains(&b) {
                        self.adopt(a)?;
                    }
                }
                _ => require(store.entails_equal(a, b))?,
            }
        }
        Ok(())
    }

    /// Proves what it can of some conditions, and gives those that still have local variables.
    fn ask_all(&mut self, mut conditions: Vec<Condition>) -> Flow<Vec<Condition>> {
        loop {
            let before = conditions.len();
            self.spent += before;
            let mut left = Vec::new();
            for condition in conditions {
                if !self.ask(&condition)? {
                    left.push(condition);
                }
            }
            if left.is_empty() || (left.len() == before && !self.solve_integers(&left)?) {
                return Ok(left);
            }
            conditions = left;
        }
    }

    /// Proves a condition or fails, or else says that it has to wait.
    fn ask(&mut self, (literal, args): &Condition) -> Flow<bool> {
        if *literal == Literal::Eq {
            return self.unify(args[0], args[1]).map(|()| true);
        }
        let (locals, store) = (self.locals(args), &self.machine.store);
        let is_entailed = match (*literal, &locals[..]) {
            (Literal::Linear(factors, constant, Relation::Eq), &[local]) => {
                return self.define(local, &sum(factors, args), constant);
            }
            (Literal::Product, &[local]) => {
                let Some(term) = store.known_factor(args[0], args[1]) else { return Ok(false) };
                return self.define(local, &[term, (-1, args[2])], 0);
            }
            (_, [_, ..]) => return Ok(false),
            (Literal::Linear(factors, constant, relation), _) => {
                store.entails_linear(&sum(factors, args), constant, relation)
            }
            (Literal::Product, _) => {
                store.entails(&Fact::Product([args[0], args[1], args[2]], Polarity::Is))
            }
            (Literal::Ne, _) => store.entails_differ(args[0], args[1]),
            (Literal::Integer, _) => store.is_integer(args[0]),
            (Literal::In(set), _) => store.entails_in(args[0], &store.set(set)),
            (Literal::NotIn(set), _) => store.entails_not_in(args[0], &store.set(set)),
            (Literal::NotInteger | Literal::NotFunctor(..), _) => {
                store.entails_goal(*literal, args)
            }
            (Literal::Eq | Literal::Call(_), _) => unreachable!("neither is asked of the store"),
        };
        require(is_entailed).map(|()| true)
    }

    /// Tells an equation if it gives `local` a value whatever the other integers are, since then
    /// it says nothing about them.
    fn define(&mut self, local: Value, sum: &[(i128, Value)], constant: i128) -> Flow<bool> {
        let store = &mut self.machine.store;
        let (own, others): (Vec<_>, Vec<_>) =
            sum.iter().copied().partition(|&(_, term)| store.resolve(term) == local);
        require(others.iter().all(|&(_, term)| store.is_integer(term)))?;
        if !matches!(own[..], [(1 | -1, _)]) {
            return Ok(false);
        }
        store.linear(sum, constant, Relation::Eq)?;
        self.adopt(local).map(|()| true)
    }

    /// Binds the local variables that linear conditions fix between them, as those of a quotient
    /// and a remainder do, and says whether there were any.
    fn solve_integers(&mut self, conditions: &[Condition]) -> Flow<bool> {
        let mut locals = Vec::new();
        let mark = self.store().mark();
        let mut told = Ok(());
        for (literal, args) in conditions {
            if let Literal::Linear(factors, constant, relation) = *literal
                && args.iter().all(|&arg| !self.rigid.contains(&self.machine.store.resolve(arg)))
            {
                locals.extend(self.locals(args));
                told = told
                    .and_then(|()| self.store().linear(&sum(factors, args), constant, relation));
            }
        }
        let store = self.store();
        told = told.and_then(|()| store.propagate());
        let value = |local| Some((local, store.as_int(store.resolve(local))?));
        let fixed: Vec<_> = locals.into_iter().filter_map(value).collect();
        store.rollback(mark);
        store.release(mark);
        told?;
        for &(local, int) in &fixed {
            let int = store.int(int);
            store.unify(local, int)?;
        }
        Ok(!fixed.is_empty())
    }
}

fn is_call(literal: Literal) -> bool {
    matches!(literal, Literal::Call(_))
}

fn sum(factors: &[i128], terms: &[Value]) -> Few<(i128, Value)> {
    factors.iter().copied().zip(terms.iter().copied()).collect()
}
