//! A clause applied to a call, and the domains that it gives to the variables that it brings in.

use alloc::vec::Vec;

use super::{Fact, Polarity, Store};
use crate::core::signature::{Clause, Literal, Meaning, Pattern, PredId, Recursion};
use crate::core::{Few, Flow, Halt, Value, Values, VarId, View};
use crate::propagators::Strength;
use crate::terms::Terms;

/// The most clauses of other predicates that are tried for the domains of one clause, and how deep.
const MOST_TRIED: u32 = 256;
const DEEPEST: u32 = 8;

/// A clause whose head has been matched with a call, and nothing told.
#[derive(Default)]
pub(crate) struct Instance {
    pub facts: Vec<Fact>,
    pub calls: Vec<(PredId, Few<Value>)>,
}

impl Clause {
    /// Whether the head may unify with some arguments, by a look at their tops.
    pub(crate) fn may_match(&self, store: &Store, args: &[Value]) -> bool {
        self.head.iter().zip(args).all(|(pattern, &arg)| pattern.may_match(store.view(arg)))
    }
}

impl Instance {
    pub fn new(
        terms: &mut Terms,
        (head, body): (&[Pattern], &[(Literal, &[Pattern])]),
        args: &[Value],
        bindings: &mut [Option<Value>],
    ) -> Instance {
        let mut instance = Instance::default();
        head.iter()
            .zip(args)
            .for_each(|(pattern, &arg)| instance.match_pattern(terms, pattern, arg, bindings));
        for &(literal, patterns) in body {
            let args: Few<_> =
                patterns.iter().map(|pattern| terms.build(pattern, bindings)).collect();
            match literal {
                Literal::Call(pred) => instance.calls.push((pred, args)),
                _ => instance.facts.extend(Fact::of(terms, literal, &args)),
            }
        }
        instance
    }

    fn match_pattern(
        &mut self,
        terms: &mut Terms,
        pattern: &Pattern,
        arg: Value,
        bindings: &mut [Option<Value>],
    ) {
        match (pattern, terms.view(arg)) {
            (&Pattern::Var(index), _) if bindings[index as usize].is_none() => {
                bindings[index as usize] = Some(arg)
            }
            (&Pattern::Compound(f, patterns), View::Compound(g, args))
                if f == g && patterns.len() == args.len() =>
            {
                for (pattern, arg) in patterns.iter().zip(Few::from_slice(args)) {
                    self.match_pattern(terms, pattern, arg, bindings);
                }
            }
            _ => self.facts.push(Fact::Equal(arg, Polarity::Is, terms.build(pattern, bindings))),
        }
    }

    pub fn of(terms: &mut Terms, clause: &Clause, args: &[Value]) -> Instance {
        Instance::new(
            terms,
            (clause.head, clause.body),
            args,
            &mut Few::from_elem(None, clause.variables as usize),
        )
    }

    /// Gives some new variables the domains that they have in the clause's solutions, or wider ones.
    /// It fails if the clause has none.
    pub fn narrow(&self, store: &mut Store, vars: &[VarId]) -> Flow {
        store.propagate()?;
        store.begin_run();
        let log = store.tables.log.take();
        let domains = self.domains(store, vars, &mut { MOST_TRIED }, 0);
        store.tables.log = log;
        restrict(store, vars, &domains.ok_or(Halt::Failed)?)
    }

    /// What the clause leaves to some variables, unless it has no solution. Nothing stays told.
    fn domains(
        &self,
        store: &mut Store,
        vars: &[VarId],
        fuel: &mut u32,
        depth: u32,
    ) -> Option<Vec<Values>> {
        let mark = store.mark();
        let outcome = self.tell_within(store, fuel, depth);
        let domain = |&var: &VarId| {
            let values = store.terms.intern_values_of(Value::var(var)).filter(|_| outcome.is_ok());
            let lasts = |&it: &Value| !it.is_compound() || store.terms.outlives(it, mark.terms);
            values.filter(|values| values.others.iter().all(lasts)).unwrap_or_else(Values::all)
        };
        let mut domains: Option<Vec<Values>> =
            (!outcome.is_err_and(Halt::is_failure)).then(|| vars.iter().map(domain).collect());
        store.rollback(mark);
        store.release(mark);
        // The rollback has forgotten the constants that the clause made.
        for Values { others, .. } in domains.iter_mut().flatten() {
            others.iter_mut().for_each(|it| *it = store.terms.constant(*it));
            others.sort_unstable();
        }
        domains
    }

    /// Tells the facts, and what the calls leave to their variables.
    pub fn tell(&self, store: &mut Store) -> Flow {
        self.tell_within(store, &mut { MOST_TRIED }, 0)
    }

    fn tell_within(&self, store: &mut Store, fuel: &mut u32, depth: u32) -> Flow {
        self.facts.iter().try_for_each(|fact| store.tell(fact))?;
        for (pred, args) in &self.calls {
            store.propagate()?;
            match store.terms.signature.predicate(*pred).meaning {
                Meaning::Table(table) => _ = store.table(table, args, Strength::Rows)?,
                Meaning::Clauses(Recursion::None, clauses)
                    if depth < DEEPEST && clauses.len() <= *fuel as usize =>
                {
                    *fuel -= clauses.len() as u32;
                    let vars = store.terms.vars_of(args.iter().copied());
                    let each = clauses.iter().filter_map(|clause| {
                        Instance::of(&mut store.terms, clause, args).domains(
                            store,
                            &vars,
                            fuel,
                            depth + 1,
                        )
                    });
                    let either = each.reduce(|a, b| {
                        a.iter().zip(&b).map(|(a, b)| Values::union(&[a, b])).collect()
                    });
                    restrict(store, &vars, &either.ok_or(Halt::Failed)?)?;
                }
                Meaning::Clauses(..) | Meaning::Rules | Meaning::Negation(_) => {}
            }
        }
        store.propagate()
    }
}

fn restrict(store: &mut Store, vars: &[VarId], domains: &[Values]) -> Flow {
    vars.iter().zip(domains).try_for_each(|(&var, values)| store.restrict(Value::var(var), values))
}
