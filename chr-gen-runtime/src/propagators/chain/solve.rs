//! Running a clause on ground terms, for all its results.

use alloc::vec::Vec;

use smallvec::SmallVec;

use super::evaluate::{Stop, evaluate};
use super::trial::Kept;
use crate::core::signature::{Clause, Meaning, PredId};
use crate::core::{Few, Flow, Form, Value, Values, VarId};
use crate::propagators::{Instance, Mark, Obstacle, Store, Strength};

/// The most choices in one run, and how deep they may nest.
const MOST_CHOICES: usize = 1 << 12;
const DEEPEST: u32 = 40;

type Results = SmallVec<[Few<Value>; 1]>;
type Call = (PredId, Few<Value>);

/// A depth-first search. Its functions give `None` if it cannot list the results.
struct Run {
    start: Mark,
    /// The terms whose values are wanted.
    wanted: Few<Value>,
    /// Variables that stand for unknown terms, of which the clause must ask nothing.
    opaque: Few<VarId>,
    results: Vec<Few<Kept>>,
    choices: usize,
}

impl Store {
    /// The values of the last arguments of a clause, within some bounds, given the first.
    pub(super) fn results(
        &mut self,
        clause: &Clause,
        args: &[Value],
        bounds: &[Option<Values>],
    ) -> Option<Results> {
        match evaluate(&mut self.terms, clause, args) {
            Ok(result) => {
                let is_within = |(&term, set): (&Value, &Option<Values>)| {
                    set.as_ref().is_none_or(|set| self.terms.domains.is_member(term, set))
                };
                return Some(Results::from_iter(
                    result.iter().zip(bounds).all(is_within).then_some(result),
                ));
            }
            Err(Stop::Failed) => return Some(Results::new()),
            Err(Stop::Undecided) => {}
        }
        let kept = self.suppose(|store, start| {
            let mut bindings = Few::from_elem(None, clause.variables as usize);
            let (given, rest) = clause.head.split_at(args.len());
            let instance =
                Instance::new(&mut store.terms, (given, clause.body), args, &mut bindings);
            let wanted: Few<Value> =
                rest.iter().map(|it| store.terms.build(it, &mut bindings)).collect();
            let mut bounded =
                wanted.iter().zip(bounds).filter_map(|(&it, set)| Some((it, set.as_ref()?)));
            let told = bounded.try_for_each(|(term, set)| store.restrict(term, set));
            drop(bounded);
            let mut run =
                Run { start, wanted, opaque: Few::new(), results: Vec::new(), choices: 0 };
            run.resolve(store, told, instance, &[], 0).map(|()| run.results)
        })?;
        Some(kept.iter().map(|all| all.iter().map(|it| self.restore(it)).collect()).collect())
    }

    /// Whether one of some endings holds, whatever the variables in the rest of the lists are.
    pub(super) fn ends(
        &mut self,
        endings: &[Clause],
        registers: &[Value],
        tails: &[Value],
    ) -> Option<bool> {
        for clause in endings {
            let holds = self.suppose(|store, start| {
                let mut opaque = Few::new();
                let mut replace = |store: &mut Store, _| {
                    opaque.push(store.terms.domains.new_var());
                    Value::var(opaque[opaque.len() - 1])
                };
                let mut args = Few::from_slice(registers);
                args.extend(tails.iter().map(|&tail| store.substitute(tail, &mut replace)));
                let instance = Instance::of(&mut store.terms, clause, &args);
                let mut run =
                    Run { start, wanted: Few::new(), opaque, results: Vec::new(), choices: 0 };
                run.resolve(store, Ok(()), instance, &[], 0).map(|()| !run.results.is_empty())
            });
            if holds? {
                return Some(true);
            }
        }
        Some(false)
    }
}

impl Run {
    /// Tells a clause's facts, and goes on with its calls and then those that were waiting.
    fn resolve(
        &mut self,
        store: &mut Store,
        told: Flow,
        body: Instance,
        waiting: &[Call],
        depth: u32,
    ) -> Option<()> {
        let told = told.and_then(|()| body.facts.iter().try_for_each(|fact| store.tell(fact)));
        let calls: Vec<Call> = body.calls.into_iter().chain(waiting.iter().cloned()).collect();
        self.go_on(store, told, &calls, depth)
    }

    fn go_on(&mut self, store: &mut Store, told: Flow, calls: &[Call], depth: u32) -> Option<()> {
        if let Err(halt) = told.and_then(|()| store.propagate()) {
            return halt.is_failure().then_some(());
        }
        self.choices += 1;
        (self.choices <= MOST_CHOICES && depth <= DEEPEST).then_some(())?;
        let Some(((pred, args), rest)) = calls.split_first() else {
            return self.label(store, depth);
        };
        match store.terms.signature.predicate(*pred).meaning {
            Meaning::Table(table) => {
                let told = store.table(table, args, Strength::Rows).map(drop);
                self.go_on(store, told, rest, depth + 1)
            }
            Meaning::Clauses(_, clauses) => clauses.iter().try_for_each(|clause| {
                if !clause.may_match(store, args) {
                    return Some(());
                }
                store.suppose(|store, _| {
                    let body = Instance::of(&mut store.terms, clause, args);
                    self.resolve(store, Ok(()), body, rest, depth + 1)
                })
            }),
            Meaning::Rules | Meaning::Negation(_) => None,
        }
    }

    /// Gives values to the variables that are wanted, and then to those that some constraint waits for.
    fn label(&mut self, store: &mut Store, depth: u32) -> Option<()> {
        let domains = &store.terms.domains;
        let made = (self.start.terms.domains.floor.var.0..domains.next_var().0).map(VarId);
        let mut obstacles =
            made.filter(|&var| domains.is_unbound(var)).filter_map(|var| store.obstacle(var));
        let wanted = store.terms.vars_of(self.wanted.iter().copied()).first().copied();
        let var = match wanted.map(Obstacle::Finite).or_else(|| obstacles.next()) {
            Some(Obstacle::Finite(var)) => var,
            Some(Obstacle::Sign(_) | Obstacle::Endless(_)) => return None,
            None => {
                let is_untouched =
                    |&var: &VarId| domains.form(var) == Form::Any && domains.load(var) == 1;
                self.results
                    .push(self.wanted.iter().map(|&it| store.keep(it, self.start)).collect());
                return self.opaque.iter().all(is_untouched).then_some(());
            }
        };
        domains.size(var).filter(|&size| size <= MOST_CHOICES as u128)?;
        store.terms.domains.members(var).into_iter().try_for_each(|value| {
            store.suppose(|store, _| {
                let told = store.unify(Value::var(var), value);
                self.go_on(store, told, &[], depth + 1)
            })
        })
    }
}
