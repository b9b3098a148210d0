//! Constructive negation: clauses for each negated predicate, which is then mined like any other.
//!
//! | what is negated | its negation |
//! | --- | --- |
//! | a table | is outside the table's domains, or is a row of the other table that fills them |
//! | clauses whose own variables follow from the head, if any recursion ends | `complement` |
//! | anything else | has no clauses, and waits until it can be decided |
//!
//! A negation holds outside the domains and sorts of what it denies, so its arguments are terms.

mod complement;

use std::collections::BTreeSet;

use super::analysis::analyse;
use super::bounds::Bounds;
use crate::check::{SPARE_NAMES, implicit_task, name_all};
use crate::logic::{Call, Constraint, PredId, Primitive, Set, Term};
use crate::program::{
    Chr, Clause, Definition, Goal, Head, Operands, Origin, Predicate, Program, Provenance, Role,
    Sort, Test,
};
use crate::tabling::{self, Definitions};

/// The most tuples within the domains of a table that is complemented.
const MOST_TUPLES: u128 = 1 << 16;

/// Defines the negations, one stratum at a time.
pub fn define(program: &mut Program) {
    let mut pending: BTreeSet<PredId> = negations(program).collect();
    while !pending.is_empty() {
        let definitions = analyse(program, Bounds::new(program)).definitions;
        let is_ready = |&pred: &PredId| program.cone(program.callees(pred)).is_disjoint(&pending);
        let due: Vec<PredId> = pending.iter().copied().filter(is_ready).collect();
        assert!(!due.is_empty(), "the checker refuses negation through recursion");
        pending.retain(|pred| !due.contains(pred));
        let mut definer = Definer { program, definitions: &definitions, due };
        while let Some(pred) = definer.due.pop() {
            if let Some(clauses) = definer.clauses(pred) {
                definer.program.predicates[pred.index()].definition = Definition::Clauses(clauses);
            }
        }
    }
}

fn negations(program: &Program) -> impl Iterator<Item = PredId> {
    program.pred_ids().filter(|&pred| program.predicate(pred).negates.is_some())
}

struct Definer<'a> {
    program: &'a mut Program,
    definitions: &'a Definitions,
    due: Vec<PredId>,
}

impl Definer<'_> {
    fn clauses(&mut self, negation: PredId) -> Option<Vec<Clause>> {
        let positive = self.program.predicate(negation).negates?;
        self.program.predicates[negation.index()].parameters =
            self.program.predicate(positive).parameters.clone();
        if self.definitions[positive].rows.is_some() {
            return self.of_table(positive);
        }
        let goals = complement::goals(self.definitions, positive)?;
        goals.iter().map(|goal| self.clause(positive, goal)).collect()
    }

    /// A clause for the negation of `positive`, from a goal whose calls must all fail.
    fn clause(&mut self, positive: PredId, goal: &tabling::Goal) -> Option<Clause> {
        let arity = self.program.predicate(positive).arity();
        let solved = tabling::Clause::new(&Term::variables(arity), goal).solved;
        let primitives = solved
            .literals
            .iter()
            .map(|it| it.spelled())
            .collect::<Option<_>>()
            .filter(|_| solved.exact)?;
        let (head, mut args) = solved.terms.split_at(arity);
        let mut calls = Vec::new();
        for call in &goal.calls {
            let own = args.split_off(..call.args.len())?.into();
            let call = Call { pred: self.negation_of(call.pred), args: own };
            calls.extend((!calls.contains(&call)).then_some(call));
        }
        let Predicate { parameters, span, .. } = self.program.predicate(positive);
        let name = |var: Term| {
            head.iter().position(|arg| *arg == var).and_then(|at| parameters[at].clone())
        };
        let names: Vec<_> = Term::variables(solved.variables).into_iter().map(name).collect();
        Some(Clause {
            variables: name_all(&names, SPARE_NAMES),
            head: head.into(),
            primitives,
            calls,
            span: *span,
        })
    }

    fn negation_of(&mut self, pred: PredId) -> PredId {
        let known =
            negations(self.program).find(|&it| self.program.predicate(it).negates == Some(pred));
        self.program.predicate(pred).negates.or(known).unwrap_or_else(|| {
            let negation = self.add("not ", pred, Definition::Negation);
            self.program.predicates[negation.index()].negates = Some(pred);
            self.due.push(negation);
            negation
        })
    }

    /// A new predicate on the same arguments as another.
    fn add(&mut self, prefix: &str, like: PredId, definition: Definition) -> PredId {
        let Predicate { name, parameters, span, .. } = self.program.predicate(like);
        let mut name = format!("{prefix}{name}");
        while self
            .program
            .predicates
            .iter()
            .any(|it| *it.name == name && it.arity() == parameters.len())
        {
            name.push('_');
        }
        let blank =
            Predicate::new(name.into(), vec![Sort::Term; parameters.len()], definition, *span);
        self.program.predicates.push(Predicate {
            parameters: parameters.clone(),
            provenance: Provenance::Hidden,
            ..blank
        });
        PredId(self.program.predicates.len() as u32 - 1)
    }

    fn of_table(&mut self, positive: PredId) -> Option<Vec<Clause>> {
        let (definition, predicate) =
            (&self.definitions[positive], self.program.predicate(positive));
        let (rows, args, span) =
            (definition.rows.as_ref()?, Term::variables(predicate.arity()), predicate.span);
        let variables = name_all(&predicate.parameters, SPARE_NAMES);
        let clause = |primitives, calls| Clause {
            variables: variables.clone(),
            head: args.clone(),
            primitives,
            calls,
            span,
        };
        let domains: Vec<&Set> = definition.domains.iter().flatten().map(|set| &**set).collect();
        let within = |count| {
            Vec::from_iter(
                args.iter()
                    .zip(&domains)
                    .take(count)
                    .map(|(arg, &set)| Primitive::In(arg.clone(), set.clone())),
            )
        };
        let outside = |at: usize| {
            [within(at), vec![Primitive::NotIn(args[at].clone(), domains[at].clone())]].concat()
        };
        if rows.is_empty() {
            return Some(vec![clause(Vec::new(), Vec::new())]);
        }
        let mut clauses = Vec::from_iter((0..args.len()).map(|at| clause(outside(at), Vec::new())));
        if !definition.is_box() {
            definition.box_size().filter(|&size| size <= MOST_TUPLES)?;
            let tuples = domains.iter().fold(vec![Vec::new()], |tuples, set| {
                tuples
                    .iter()
                    .flat_map(|it: &Vec<Term>| set.iter().map(|value| [&it[..], &[value]].concat()))
                    .collect()
            });
            let others = tuples.into_iter().filter(|tuple| rows.binary_search(tuple).is_err());
            let facts = others.map(|head| Clause {
                variables: Vec::new(),
                head,
                primitives: Vec::new(),
                calls: Vec::new(),
                span,
            });
            let pred = self.add("non_", positive, Definition::Clauses(facts.collect()));
            clauses.push(clause(within(args.len()), vec![Call { pred, args: args.clone() }]));
        }
        Some(clauses)
    }
}

/// Makes a task of each negation, and of each predicate made for one, that can be posted. The
/// rest only helped to list some table.
pub fn add_tasks(program: &mut Program, definitions: &Definitions, first_made: PredId) {
    let is_made = |pred: PredId| pred >= first_made || program.predicate(pred).negates.is_some();
    let named =
        program.rules.iter().chain(&program.expectations).flat_map(|it| it.rule.predicates());
    let listed = program
        .tasks
        .iter()
        .flat_map(|it| it.base.iter().map(|it| &it.0).chain(&it.lhs.listed).chain(&it.rhs.listed));
    let own = program.pred_ids().filter(|&it| !is_made(it) && !program.predicate(it).auxiliary);
    let mut due: Vec<PredId> =
        own.chain(named).chain(listed.filter_map(Constraint::as_call).map(|it| it.pred)).collect();
    let mut reached = BTreeSet::new();
    while let Some(pred) = due.pop() {
        let is_table =
            definitions[pred].rows.iter().any(|rows| rows.iter().any(|row| !row.is_empty()));
        if reached.insert(pred) && !is_table {
            due.extend(program.callees(pred));
        }
    }
    for pred in Vec::from_iter(program.pred_ids().filter(|&it| is_made(it))) {
        program.predicates[pred.index()].auxiliary = !reached.contains(&pred);
        let has_task =
            program.tasks.iter().any(|task| task.plain_call().is_some_and(|it| it.pred == pred));
        let task =
            implicit_task(program, pred).filter(|_| !has_task && !never_holds(definitions, pred));
        program.tasks.extend(task);
    }
}

fn never_holds(definitions: &Definitions, pred: PredId) -> bool {
    definitions[pred]
        .rows
        .as_ref()
        .map_or(definitions[pred].clauses.is_empty(), |rows| rows.is_empty())
}

/// The rule of each negation that has no task.
pub fn rules<'a>(program: &'a Program, definitions: &'a Definitions) -> impl Iterator<Item = Chr> {
    negations(program).filter_map(move |pred| {
        let predicate = Some(program.predicate(pred)).filter(|it| !it.auxiliary)?;
        let args = Term::variables(predicate.arity());
        let (guard, body) = match predicate.clauses() {
            None => (
                vec![Test::Denied(Call { pred: predicate.negates?, args: args.clone() })],
                Vec::new(),
            ),
            Some(_) => never_holds(definitions, pred).then(|| (Vec::new(), vec![Goal::Fail]))?,
        };
        let heads = vec![Head { call: Call { pred, args }, role: Role::Removed, passive: false }];
        let variables = name_all(&predicate.parameters, SPARE_NAMES);
        Some(Chr {
            name: None,
            variables,
            heads,
            guard,
            body,
            origin: Origin::Mined,
            operands: Operands::Integers,
        })
    })
}
