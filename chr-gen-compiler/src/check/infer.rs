//! Sort inference.
//!
//! The sort of an argument is what its clauses guarantee, as a least fixpoint, so a caller never
//! narrows `member/2`. An argument that one clause leaves open is then assumed to be an `int` if
//! another uses it in arithmetic, or an enumeration if it holds nothing but that one's atoms. An
//! assumption counts as a declaration, and the fixpoint is taken again.
//!
//! An assumption restricts the open clause, which must not cost a Prolog program an answer. So there
//! it stands only while every call in the spec is sure to meet it. The Rust constructor keeps it
//! either way, since its type says as much.

use std::collections::BTreeSet;

use super::clash::{Sorts, outside, sort_name};
use super::clauses::{Draft, parameters};
use super::formula::Literal;
use super::helpers::HelperCall;
use super::values::{Ints, Values};
use super::{Checker, Notes, indicator};
use crate::diagnostic::Diagnostic;
use crate::logic::{Constraint, PredId, Primitive, Term};
use crate::print::atom;
use crate::program::{Definition, Program, Sort};
use crate::source::Dialect;

/// Something for each argument of each predicate.
type ByArgument<T> = Vec<Vec<T>>;

impl Checker<'_> {
    /// Gives each defined predicate its sorts and its clauses.
    pub(super) fn define(&mut self, drafts: Vec<Draft>, helpers: &[HelperCall]) {
        let mut by_predicate = vec![Vec::new(); self.notes.len()];
        for (index, draft) in drafts.iter().enumerate() {
            by_predicate[draft.head.pred.index()].push(index);
        }
        let stated = self.program.predicates.iter().zip(&self.notes).map(|(predicate, notes)| {
            let sort = |at: usize| notes.stated.as_ref().map(|sorts| sorts[at]);
            (0..predicate.arity()).map(sort).collect()
        });
        let stated: ByArgument<Option<Sort>> = stated.collect();
        let mut given = stated.clone();
        let (mut success, mut heads) = loop {
            let (success, heads) = self.fixpoint(&drafts, &given);
            if !self.assume(&mut given, &by_predicate, &heads) {
                break (success, heads);
            }
        };
        let rust_sorts = self.sorts(&given, &success);
        let mut certain = given.clone();
        for draft in drafts.iter().filter(|draft| draft.dialect != Dialect::Spec) {
            certain[draft.head.pred.index()].clone_from(&stated[draft.head.pred.index()]);
        }
        if certain != given
            && let Some(harmless) =
                self.harmless(&drafts, &by_predicate, helpers, certain, &rust_sorts)
        {
            given = harmless;
            (success, heads) = self.fixpoint(&drafts, &given);
        }
        let sorts = self.sorts(&given, &success);
        for pred in self.program.pred_ids().filter(|pred| !by_predicate[pred.index()].is_empty()) {
            let predicate = &mut self.program.predicates[pred.index()];
            predicate.sorts.clone_from(&sorts[pred.index()]);
            predicate.rust_sorts.clone_from(&rust_sorts[pred.index()]);
            let own = Vec::from_iter(by_predicate[pred.index()].iter().map(|&at| &drafts[at]));
            predicate.parameters = parameters(&own, predicate.arity());
            let is_symbolic =
                |values: &Values| !values.open && !values.is_empty() && values.ints == Ints::None;
            self.notes[pred.index()].never_int = (0..success[pred.index()].len())
                .filter(|&at| is_symbolic(&success[pred.index()][at]))
                .collect();
            if self.is_inferred(pred) {
                let clauses =
                    by_predicate[pred.index()].iter().map(|&at| (&drafts[at], &heads[at][..]));
                let clauses: Vec<_> =
                    clauses.filter(|(draft, _)| draft.dialect == Dialect::Spec).collect();
                self.check_mixtures(pred, &clauses);
            }
        }
        for draft in drafts {
            let mut sorts = Sorts::new(&self.program, &self.notes, &draft.names);
            let head = Literal {
                constraint: Constraint::Call(draft.head.clone()),
                span: draft.span,
                parts: draft.parts.clone(),
            };
            self.diagnostics.extend(sorts.admit([&head].into_iter().chain(&draft.body)));
            let guards = guards(&self.program, &draft, &success);
            if let Definition::Clauses(clauses) =
                &mut self.program.predicates[draft.head.pred.index()].definition
            {
                clauses.push(draft.finish(guards));
            }
        }
    }

    fn sorts(
        &self,
        given: &ByArgument<Option<Sort>>,
        success: &ByArgument<Values>,
    ) -> ByArgument<Sort> {
        let sort = |(given, values): (&Option<Sort>, &Values)| {
            given.unwrap_or_else(|| values.sort(&self.program))
        };
        given
            .iter()
            .zip(success)
            .map(|(given, values)| given.iter().zip(values).map(sort).collect())
            .collect()
    }

    /// The `certain` sorts, and those of the `assumed` ones that every call meets; `None` if that is
    /// all of them.
    fn harmless(
        &self,
        drafts: &[Draft],
        by_predicate: &[Vec<usize>],
        helpers: &[HelperCall],
        certain: ByArgument<Option<Sort>>,
        assumed: &ByArgument<Sort>,
    ) -> Option<ByArgument<Option<Sort>>> {
        let (success, _) = self.fixpoint(drafts, &certain);
        let mut kept = certain.clone();
        for (pred, sorts) in assumed.iter().enumerate() {
            for (at, &sort) in sorts.iter().enumerate() {
                if !success[pred][at].is_within(sort, &self.program) {
                    kept[pred][at] = Some(sort);
                }
            }
        }
        let withdraw = |kept: &mut ByArgument<Option<Sort>>, pred: PredId, args: &[Values]| {
            let mut changed = false;
            for (at, values) in
                args.iter().enumerate().filter(|it| certain[pred.index()][it.0].is_none())
            {
                let is_unmet = |sort: &mut Sort| !values.is_within(*sort, &self.program);
                changed |= kept[pred.index()][at].take_if(is_unmet).is_some();
            }
            changed
        };
        let all = kept.clone();
        helpers.iter().for_each(|it| _ = withdraw(&mut kept, it.call.pred, &it.values));
        let mut stale: BTreeSet<usize> = (0..drafts.len()).collect();
        while let Some(draft) = stale.pop_first().map(|index| &drafts[index]) {
            let bounds = self.bounds(&kept[draft.head.pred.index()]);
            let variables = variables(draft, &bounds, &success);
            for call in draft.calls() {
                let args: Vec<_> =
                    call.args.iter().map(|it| Values::of_term(it, &variables)).collect();
                if withdraw(&mut kept, call.pred, &args) {
                    stale.extend(&by_predicate[call.pred.index()]);
                }
            }
        }
        (kept != all).then_some(kept)
    }

    fn bounds(&self, given: &[Option<Sort>]) -> Vec<Values> {
        given
            .iter()
            .map(|sort| Values::of_sort(sort.unwrap_or(Sort::Term), &self.program))
            .collect()
    }

    /// Whether the user wrote all of this predicate's clauses and none of its sorts.
    fn is_inferred(&self, pred: PredId) -> bool {
        let notes = &self.notes[pred.index()];
        notes.stated.is_none() && !notes.is_broken && !self.program.predicate(pred).auxiliary
    }

    /// The values of each argument over all solutions, and over those of each clause.
    fn fixpoint(
        &self,
        drafts: &[Draft],
        given: &ByArgument<Option<Sort>>,
    ) -> (ByArgument<Values>, Vec<Vec<Values>>) {
        let bounds: ByArgument<Values> = given.iter().map(|sorts| self.bounds(sorts)).collect();
        let start = |(bounds, notes): (&Vec<Values>, &Notes)| {
            let from = |bound: &Values| {
                if notes.is_broken || !bound.open { bound.clone() } else { Values::default() }
            };
            bounds.iter().map(from).collect()
        };
        let mut success: ByArgument<Values> = bounds.iter().zip(&self.notes).map(start).collect();
        let mut callers = vec![Vec::new(); given.len()];
        for (index, draft) in drafts.iter().enumerate() {
            for literal in &draft.body {
                if let Constraint::Call(call) = &literal.constraint {
                    callers[call.pred.index()].push(index);
                }
            }
        }
        let mut heads = vec![Vec::new(); drafts.len()];
        let (mut unvisited, mut stale) = (0..drafts.len(), BTreeSet::new());
        while let Some(index) = unvisited.next().or_else(|| stale.pop_first()) {
            let (draft, mut grew) = (&drafts[index], false);
            let pred = draft.head.pred.index();
            let variables = variables(draft, &bounds[pred], &success);
            heads[index] =
                draft.head.args.iter().map(|arg| Values::of_term(arg, &variables)).collect();
            for (at, values) in
                heads[index].iter().enumerate().filter(|&(at, _)| bounds[pred][at].open)
            {
                grew |= success[pred][at].join(values);
            }
            if grew {
                stale.extend(&callers[pred]);
            }
        }
        (success, heads)
    }

    /// Assumes sorts for open arguments, and says whether it found any.
    fn assume(
        &self,
        given: &mut ByArgument<Option<Sort>>,
        by_predicate: &[Vec<usize>],
        heads: &[Vec<Values>],
    ) -> bool {
        let mut found = false;
        for pred in self.program.pred_ids().filter(|&pred| self.is_inferred(pred)) {
            for (at, given) in
                given[pred.index()].iter_mut().enumerate().filter(|(_, given)| given.is_none())
            {
                let clauses = by_predicate[pred.index()].iter().map(|&clause| &heads[clause][at]);
                if !clauses.clone().any(|values| values.open) {
                    continue;
                }
                let mut closed = Values::default();
                clauses.filter(|values| !values.open).for_each(|values| _ = closed.join(values));
                *given = Some(closed.sort(&self.program))
                    .filter(|&sort| sort != Sort::Term && closed.ints != Ints::Constants);
                found |= given.is_some();
            }
        }
        found
    }

    /// Reports each argument whose clauses disagree in a way that is more likely a slip than meant.
    fn check_mixtures(&mut self, pred: PredId, clauses: &[(&Draft, &[Values])]) {
        let predicate = self.program.predicate(pred);
        for at in (0..predicate.arity()).filter(|&at| predicate.sorts[at] == Sort::Term) {
            let uses: Vec<_> =
                clauses.iter().map(|(draft, head)| (draft.parts[at], &head[at])).collect();
            let uses: Vec<_> =
                uses.into_iter().filter(|(_, values)| !values.open && !values.is_empty()).collect();
            let mut atoms = Values::default();
            uses.iter()
                .filter(|(_, values)| values.only_atoms())
                .for_each(|(_, values)| _ = atoms.join(values));
            let is_data = uses.iter().any(|(_, values)| values.compounds);
            let enumeration = atoms.nearest_enumeration(&self.program).filter(|_| !is_data);
            let least = if enumeration.is_some() { Ints::Constants } else { Ints::Arithmetic };
            let int = uses.iter().find(|(_, values)| values.only_ints() && values.ints >= least);
            let other = uses.iter().find(|(_, values)| values.ints == Ints::None);
            let sorts: Vec<_> =
                predicate.sorts.iter().map(|&sort| sort_name(&self.program, sort)).collect();
            let mend = format!(
                "if it may be either, declare `pred {}({}).`",
                atom(&predicate.name),
                sorts.join(", ")
            );
            let error = if let (Some(int), Some(other)) = (int, other) {
                let found = match other.1.sort(&self.program) {
                    Sort::Term if other.1.compounds => "a compound `term`".to_owned(),
                    Sort::Term => "an atom (a `term`)".to_owned(),
                    sort => format!("of sort `{}`", sort_name(&self.program, sort)),
                };
                let (here, before) =
                    if int.0 > other.0 { ("an `int`", &*found) } else { (&*found, "an `int`") };
                let argument = format!("argument {} of {}", at + 1, indicator(&self.program, pred));
                let message = format!(
                    "sort clash: {argument} is {here} here, but {before} in an earlier case"
                );
                Some(Diagnostic::error(int.0.max(other.0), message).help(mend))
            } else if let Some(id) = enumeration {
                let values = &self.program.enumeration(id).values;
                let mut stray =
                    uses.iter().filter(|(_, own)| own.only_atoms()).filter_map(|(span, own)| {
                        own.atoms
                            .iter()
                            .find(|atom| !values.contains(atom))
                            .map(|atom| (*span, atom))
                    });
                stray.next().map(|(span, atom)| outside(&self.program, id, atom, span, Some(mend)))
            } else {
                None
            };
            self.diagnostics.extend(error);
        }
    }
}

/// What a clause guarantees of its variables, given `bounds` on its head. A clause that cannot
/// hold guarantees everything.
fn variables(draft: &Draft, bounds: &[Values], success: &ByArgument<Values>) -> Vec<Values> {
    let mut variables = vec![Values::open(); draft.names.len()];
    let mut narrow = |term: &Term, values: &Values| {
        if let Term::Var(var) = term {
            variables[var.index()].meet(values);
        }
    };
    let arithmetic = Values { ints: Ints::Arithmetic, ..Values::default() };
    let mut equalities = Vec::new();
    draft.head.args.iter().zip(bounds).for_each(|(arg, values)| narrow(arg, values));
    for literal in &draft.body {
        match &literal.constraint {
            Constraint::Call(call) => {
                call.args
                    .iter()
                    .zip(&success[call.pred.index()])
                    .for_each(|(arg, values)| narrow(arg, values));
            }
            Constraint::Primitive(Primitive::Eq(left, right)) => {
                equalities.extend([(left, right), (right, left)])
            }
            Constraint::Primitive(Primitive::In(term, set)) => narrow(term, &Values::of_set(set)),
            Constraint::Primitive(Primitive::Integer(term)) => narrow(term, &arithmetic),
            Constraint::Primitive(compare @ Primitive::Compare(..)) => {
                compare.each_var(&mut |var| narrow(&Term::Var(var), &arithmetic));
            }
            Constraint::Primitive(
                Primitive::Ne(..) | Primitive::NotIn(..) | Primitive::Unlike(..),
            ) => {}
        }
    }
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (side, other) in &equalities {
            if let Term::Var(var) = side {
                let values = Values::of_term(other, &variables);
                changed |= variables[var.index()].meet(&values);
            }
        }
    }
    if variables.iter().any(Values::is_empty) {
        variables.fill(Values::default());
    }
    variables
}

/// What must be added to a clause for it to imply the sorts of its head.
fn guards(program: &Program, draft: &Draft, success: &ByArgument<Values>) -> Vec<Primitive> {
    let variables = variables(draft, &[], success);
    let mut guards = Vec::new();
    for (arg, &sort) in draft.head.args.iter().zip(&program.predicate(draft.head.pred).sorts) {
        let Term::Var(var) = arg else { continue };
        let guard = match sort {
            _ if variables[var.index()].is_within(sort, program) => continue,
            Sort::Enum(id) => Primitive::In(
                arg.clone(),
                program.enumeration(id).values.iter().cloned().map(Term::Atom).collect(),
            ),
            Sort::Int | Sort::Term => Primitive::Integer(arg.clone()),
        };
        if !guards.contains(&guard) {
            guards.push(guard);
        }
    }
    guards
}
