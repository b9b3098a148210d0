//! Unfolding rules. Where a *selector* of patterns and guards leaves one clause possible, the
//! program's completion makes a call equivalent to that clause's body.

use super::candidates::spelling;
use super::conditions::Conditions;
use super::descent::{Solved, Step, Threads};
use super::{Derivation, Descent, Mined, Miner, Names};
use crate::logic::{Call, Constraint, Name, PredId, Primitive, Relation, Term, VarId};
use crate::mine::subsets;
use crate::program;
use crate::rules::{Kind, Rule};
use crate::tabling::{Clause, Definitions, Goal};
use crate::theory::{Form, Linear, Literal, Store};

/// Predicates with more clauses are not unfolded.
const MOST_CLAUSES: usize = 32;
/// Nor are those in a recursion through more predicates.
const MOST_MEMBERS: usize = 64;
/// A selector has patterns for one argument or for all; or for two, if no more than this have any.
const MOST_PAIRED: usize = 4;
/// How many of a rival clause's conditions are each denied by a rule of its own.
const MOST_DENIALS: usize = 2;
/// The most times that a rule counts an integer down.
const LONGEST_COUNT: i128 = 1_000_000;

impl Miner<'_, '_> {
    pub(super) fn unfolding_rules(&mut self, call: &Call) -> Vec<Mined> {
        let (program, definitions) = (self.context.program, &self.prover.forest.definitions);
        let clauses = program.predicate(call.pred).clauses().unwrap_or_default();
        if clauses.len() > MOST_CLAUSES {
            self.left_out.push(format!("unfolding rules, for more than {MOST_CLAUSES} clauses"));
            return Vec::new();
        }
        if definitions.order[definitions[call.pred].component].len() > MOST_MEMBERS {
            self.left_out.push(format!(
                "unfolding rules, for a recursion through more than {MOST_MEMBERS} predicates"
            ));
            return Vec::new();
        }
        let compile = |it: &program::Clause| Some(Clause::new(&it.head, &definitions.body(it)?));
        let compiled: Vec<_> = clauses.iter().map(compile).collect();
        let threads = Threads::new(program, definitions, call.pred);
        // A call that no rule is mined for would only lie in the store.
        let has_rules =
            |pred: PredId| definitions[pred].is_box() || self.context.has_task[pred.index()];
        let mut mined = Vec::new();
        for (at, clause) in clauses.iter().enumerate() {
            let (Some(own), Some(solved)) = (&compiled[at], Solved::new(call.pred, clause)) else {
                continue;
            };
            if !clause
                .calls
                .iter()
                .all(|it| has_rules(it.pred) && !program.predicate(it.pred).auxiliary)
            {
                continue;
            }
            let rivals = compiled[..at].iter().chain(&compiled[at + 1..]).flatten().collect();
            let unfolder = Unfolder { definitions, call, clause, solved, own, rivals };
            for (selector, descent) in unfolder.selectors(&threads) {
                let rule = unfolder.rule(&selector, &mut self.names);
                // Where the recursion does not need the call to go, keeping it loses nothing.
                let can_stay = descent.is_none();
                let rhs =
                    Vec::from_iter(rule.rhs.iter().filter(|it| !rule.lhs.contains(it)).cloned());
                let propagation = (can_stay && !rhs.is_empty()).then(|| Rule {
                    kind: Kind::Propagation,
                    lhs: rule.lhs.clone(),
                    rhs,
                });
                let derivation = Derivation::Unfolding(descent);
                mined.push(Mined {
                    propagation,
                    simplification: Some(rule),
                    derivation,
                    is_mirrored: false,
                    is_minor: false,
                });
            }
        }
        self.prover.forest.steps += (clauses.len() * clauses.len()) as u64;
        mined
    }
}

struct Unfolder<'a> {
    definitions: &'a Definitions,
    call: &'a Call,
    clause: &'a program::Clause,
    solved: Solved,
    own: &'a Clause,
    rivals: Vec<&'a Clause>,
}

/// A clause's primitives, divided between the two sides of a rule.
#[derive(Clone, Debug, PartialEq)]
struct Selector {
    variables: usize,
    lhs: Vec<Primitive>,
    rhs: Vec<Primitive>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Reach {
    /// A pattern is one constructor.
    Top,
    Whole,
}

/// What the guards of a selector are chosen from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Guards {
    /// The clause's constraints that bind nothing.
    Tests,
    /// All the clause's constraints.
    Own,
    /// Those, and the negation of each rival's condition with this number.
    Denials(usize),
}

impl Unfolder<'_> {
    fn selectors(&self, threads: &Threads) -> Vec<(Selector, Option<Descent>)> {
        let is_recursive = threads.recursive_calls(&self.solved) > 0;
        let head = &self.solved.head;
        let shaped: Vec<usize> =
            (0..head.len()).filter(|&at| !matches!(head[at], Term::Var(_))).collect();
        let most = if shaped.len() > MOST_PAIRED { 1 } else { 2 };
        let descent = |at: usize| match threads.descent(&self.solved, at) {
            Some(Step::Enters(measure)) => Some(Descent::Enters(at, measure)),
            _ => None,
        };
        // The fewest arguments that select, first by the clause's own guards and then by denials.
        let mut sets: Vec<Vec<usize>> = subsets(shaped.len(), most)
            .map(|it| it.iter().map(|&at| shaped[at]).collect())
            .collect();
        sets.extend((shaped.len() > most).then(|| shaped.clone()));
        let (mut found, mut selecting) = (Vec::new(), Vec::<&[usize]>::new());
        let denials = (0..MOST_DENIALS).map(Guards::Denials);
        for guards in [Guards::Tests, Guards::Own].into_iter().chain(denials) {
            let known = selecting.len();
            for set in &sets {
                let is_needless = |smaller: &&[usize]| {
                    !smaller.is_empty() && smaller.iter().all(|at| set.contains(at))
                };
                let descent = if is_recursive {
                    set.iter().find_map(|&at| descent(at)).map(Some)
                } else {
                    Some(None)
                };
                let Some(descent) = descent.filter(|_| !selecting.iter().any(is_needless)) else {
                    continue;
                };
                let both = [Reach::Top, Reach::Whole].map(|reach| self.patterns(set, reach));
                let plain = both.iter().find(|it| self.selects(it)).cloned();
                if let Some(selector) =
                    plain.or_else(|| both.into_iter().find_map(|it| self.guarded(it, guards)))
                {
                    found.extend(Some((selector, descent)).filter(|it| !found.contains(it)));
                    selecting.push(set);
                }
            }
            // Other guards on the same patterns make another rule.
            if guards != Guards::Own {
                selecting.truncate(known);
            }
        }
        for at in
            (0..head.len()).filter(|&at| threads.descent(&self.solved, at) == Some(Step::Counts))
        {
            found.extend(
                self.counting(at)
                    .and_then(|it| self.guarded(it, Guards::Own))
                    .map(|it| (it, Some(Descent::Counts(at)))),
            );
        }
        found
    }

    /// The selector that matches some arguments against patterns in which no variable repeats.
    fn patterns(&self, arguments: &[usize], reach: Reach) -> Selector {
        let arity = self.call.args.len();
        let variables = arity + self.clause.variables.len();
        let mut selector = Selector { variables, lhs: Vec::new(), rhs: Vec::new() };
        let mut used: Vec<_> = (0..arity as u32).map(VarId).collect();
        for (at, (arg, value)) in self.call.args.iter().zip(&self.solved.head).enumerate() {
            if arguments.contains(&at) {
                let pattern = selector.pattern(value, reach, &mut used);
                selector.lhs.push(Primitive::Eq(arg.clone(), pattern));
            } else if arg != value {
                selector.rhs.push(Primitive::Eq(arg.clone(), value.clone()));
            }
        }
        selector.rhs.extend(self.solved.primitives.iter().cloned());
        selector
    }

    /// The selector that keeps an integer argument between its least value and a cap.
    fn counting(&self, at: usize) -> Option<Selector> {
        let (var, body) = (VarId(at as u32), self.own.body(self.call.args.len())?);
        let least = self
            .definitions
            .arithmetic(&body)
            .bounds(&Form::of(body.store.walk(&Term::Var(var)))?)?
            .0?;
        let mut selector = self.patterns(&[], Reach::Top);
        for (relation, bound) in [(Relation::Ge, least), (Relation::Lt, least + LONGEST_COUNT)] {
            selector.lhs.push(Linear::bound(var, relation, bound).to_primitive()?);
        }
        Some(selector)
    }

    /// The selector with the fewest guards that make it select.
    fn guarded(&self, mut selector: Selector, from: Guards) -> Option<Selector> {
        let store = self.store(&selector)?;
        let mut bound = VarId::all_in(&self.call.args);
        selector.lhs.iter().for_each(|it| it.each_var(&mut |var| var.add_to(&mut bound)));
        let is_bound = |primitive: &&Primitive| {
            let mut all = true;
            primitive.each_var(&mut |var| all &= bound.contains(&var));
            all
        };
        // Guards are dropped from the end, and a denial holds more often than the clause's own.
        let mut guards = match from {
            Guards::Denials(number) => self.denials(&store, &bound, number),
            Guards::Tests | Guards::Own => Vec::new(),
        };
        guards.extend(selector.rhs.iter().filter(is_bound).cloned());
        guards.retain(|it| from != Guards::Tests || !matches!(it, Primitive::Eq(..)));
        let fixed = selector.lhs.len();
        selector.lhs.extend(guards);
        if !self.selects(&selector) {
            return None;
        }
        for at in (fixed..selector.lhs.len()).rev() {
            let guard = selector.lhs.remove(at);
            if !self.selects(&selector) {
                selector.lhs.insert(at, guard);
            }
        }
        self.store(&selector).filter(|store| self.is_possible(self.own, store)).map(|_| selector)
    }

    /// For each rival, the negation of one of its conditions on the `bound` variables.
    fn denials(&self, store: &Store, bound: &[VarId], number: usize) -> Vec<Primitive> {
        let is_free = |var: &VarId| *store.walk(&Term::Var(*var)) == Term::Var(*var);
        let free: Vec<_> = bound.iter().copied().filter(is_free).collect();
        let deny = |condition: &Primitive| {
            let denial = spelling(condition, store)?.negated()?.to_primitive()?;
            let mut store = store.clone();
            (store.post(&denial) && self.is_possible(self.own, &store)).then_some(denial)
        };
        let of_rival = |rival: &&Clause| {
            let conditions = Conditions::new(&rival.resolve(store, &self.call.args)?.store, &free);
            conditions.primitives.iter().filter_map(deny).take(number + 1).last()
        };
        self.rivals.iter().filter_map(of_rival).collect()
    }

    fn store(&self, selector: &Selector) -> Option<Store> {
        let mut store = Store::new(selector.variables);
        let is_narrowed = self.definitions.narrow(&mut store, std::slice::from_ref(self.call));
        (is_narrowed && selector.lhs.iter().all(|it| store.post(it))).then_some(store)
    }

    fn is_possible(&self, clause: &Clause, store: &Store) -> bool {
        let body = clause.resolve(store, &self.call.args);
        body.is_some_and(|body: Goal| body.store.may_hold() && self.definitions.admit(&body))
    }

    fn selects(&self, selector: &Selector) -> bool {
        self.store(selector)
            .is_some_and(|store| self.rivals.iter().all(|it| !self.is_possible(it, &store)))
    }

    fn rule(&self, selector: &Selector, names: &mut Names) -> Rule {
        let calls = self.solved.calls.iter();
        let primitives =
            |all: &[Primitive]| all.iter().cloned().map(Constraint::Primitive).collect::<Vec<_>>();
        let lhs = [vec![Constraint::Call(self.call.clone())], primitives(&selector.lhs)].concat();
        let mut rhs = primitives(&self.body(selector));
        rhs.extend(calls.cloned().map(Constraint::Call));
        rhs.extend(primitives(&selector.lhs));
        let arity = self.call.args.len();
        let mut taken = VarId::all_in(&self.call.args);
        let mut renamed = Term::variables(selector.variables);
        for var in Constraint::variables(lhs.iter().chain(&rhs))
            .into_iter()
            .filter(|var| var.index() >= arity)
        {
            let hint = self.clause.variables.get(var.index() - arity).map_or("V", Name::as_ref);
            renamed[var.index()] = Term::Var(names.local(hint, &mut taken));
        }
        let rename = |all: Vec<Constraint>| {
            all.iter().map(|it| it.substitute(&mut |var| renamed[var.index()].clone())).collect()
        };
        Rule { kind: Kind::Simplification, lhs: rename(lhs), rhs: rename(rhs) }
    }

    /// The primitives of the right side, less the sorts that its other constraints imply.
    fn body(&self, selector: &Selector) -> Vec<Primitive> {
        let is_sort = |it: &Primitive| matches!(it, Primitive::Integer(_) | Primitive::In(..));
        let mut body: Vec<_> =
            selector.rhs.iter().filter(|it| !selector.lhs.contains(it)).cloned().collect();
        if let Some(mut store) = self.store(selector)
            && self.definitions.narrow(&mut store, &self.solved.calls)
            && body.iter().filter(|it| !is_sort(it)).all(|it| store.post(it))
        {
            let is_implied = |it: Literal| store.entails_literal(&it);
            body.retain(|it| !(is_sort(it) && spelling(it, &store).is_some_and(is_implied)));
        }
        body
    }
}

impl Selector {
    /// A pattern for the term. What it leaves out becomes equations of the right side.
    fn pattern(&mut self, term: &Term, reach: Reach, used: &mut Vec<VarId>) -> Term {
        let Term::Compound(name, args) = term else { return term.clone() };
        let part = |arg: &Term| match arg {
            Term::Var(var) if !used.contains(var) => {
                used.push(*var);
                arg.clone()
            }
            _ if reach == Reach::Whole && !matches!(arg, Term::Var(_)) => {
                self.pattern(arg, reach, used)
            }
            _ => {
                let var = Term::Var(VarId(self.variables as u32));
                self.variables += 1;
                self.rhs.push(Primitive::Eq(var.clone(), arg.clone()));
                var
            }
        };
        Term::Compound(name.clone(), args.iter().map(part).collect())
    }
}
