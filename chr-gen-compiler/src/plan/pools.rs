//! How constraints are stored: their arguments' representation, their wake-ups and their history.

use super::{History, Layout, Plan, Walking};
use crate::logic::{PredId, Primitive, Set, Term};
use crate::program::{self, Definition, Native, Program, Role, Sort, Test};
use crate::rules::RuleSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// A known integer, kept as an `i64`.
    Int,
    Ground,
    Any,
}

pub struct Pool {
    /// Its place among the solver's pools.
    pub number: u16,
    /// The arguments that key each index.
    pub keys: Vec<Vec<usize>>,
    /// The arguments that a rule can wait on. With none, a constraint is active only once.
    pub watched: Vec<usize>,
    /// Whether a rule can tell changes to a variable other than its binding.
    pub sees_any_change: bool,
}

/// How many single-headed rules of a predicate have a bit for their history.
const HISTORY_BITS: u32 = 32;

pub(super) fn arguments(
    program: &Program,
    rules: &RuleSet,
    pred: PredId,
) -> (Vec<Mode>, Vec<Option<Set>>) {
    let predicate = program.predicate(pred);
    let argument = |(at, &sort): (usize, &Sort)| {
        let mode = match (&predicate.definition, sort) {
            (Definition::Declared(modes), Sort::Int) if modes[at] == program::Mode::Ground => {
                Mode::Int
            }
            (Definition::Declared(modes), _) if modes[at] == program::Mode::Ground => Mode::Ground,
            _ => Mode::Any,
        };
        let of_sort = || match sort {
            Sort::Enum(id) => {
                Some(program.enumeration(id).values.iter().cloned().map(Term::Atom).collect())
            }
            Sort::Int | Sort::Term => None,
        };
        (mode, rules.analysis(pred).domains.get(at).cloned().flatten().or_else(of_sort))
    };
    predicate.sorts.iter().enumerate().map(argument).unzip()
}

/// Gives a pool to each predicate, unless its table's masks are all the rules that it has.
pub(super) fn allot(plan: &mut Plan) {
    let mut pooled: Vec<bool> = plan
        .program
        .predicates
        .iter()
        .map(|it| !it.auxiliary && !it.is_helper() && it.native != Some(Native::Product))
        .collect();
    for table in &plan.tables {
        pooled[table.predicate.index()] &= matches!(table.layout, Layout::Wide);
    }
    for head in plan.rules.iter().flat_map(|rule| &rule.chr.heads) {
        pooled[head.call.pred.index()] = true;
    }
    let predicates = plan.predicates.iter_mut().zip(pooled).filter(|(_, pooled)| *pooled);
    for ((predicate, _), number) in predicates.zip(0..) {
        let sees_any_change = predicate.table.is_some();
        predicate.pool =
            Some(Pool { number, keys: Vec::new(), watched: Vec::new(), sees_any_change });
    }
}

/// A constraint need not wake for an argument that its rules only pass on to their bodies.
pub(super) fn choose_watches(plan: &mut Plan) {
    // Any wake-up shows where a head is passive. SWI-Prolog spares these all the same.
    let wakes_for_all = plan.has_passive_heads() && !plan.is_prolog();
    for predicate in &mut plan.predicates {
        if let Some((pool, walking)) = predicate.pool.as_mut().zip(predicate.walking.as_ref()) {
            pool.watched =
                if let Walking::Steps(walk) = walking { walk.lists.clone() } else { vec![0] };
            pool.watched.push(predicate.modes.len());
        }
    }
    for rule in &plan.rules {
        let mut mentions = vec![0; rule.chr.variables.len()];
        let count = &mut |var: crate::logic::VarId| mentions[var.index()] += 1;
        rule.chr.heads.iter().for_each(|head| head.call.each_var(count));
        rule.chr.guard.iter().for_each(|test| test.each_var(count));
        let asks_store = |test: &Test| match test {
            Test::Entailed(primitive) => !matches!(primitive, Primitive::Eq(..)),
            _ => matches!(
                test,
                Test::EntailedOfSums(..) | Test::Follows(_) | Test::Denied(_) | Test::Run(_)
            ),
        };
        for head in &rule.chr.heads {
            let predicate = &mut plan.predicates[head.call.pred.index()];
            let Some(pool) = &mut predicate.pool else { continue };
            pool.sees_any_change |= rule.chr.tests().into_iter().any(asks_store);
            for (at, arg) in head.call.args.iter().enumerate() {
                let tested =
                    wakes_for_all || !matches!(arg, Term::Var(var) if mentions[var.index()] == 1);
                if tested && predicate.modes[at] == Mode::Any && !pool.watched.contains(&at) {
                    pool.watched.push(at);
                }
            }
        }
    }
}

pub(super) fn choose_histories(plan: &mut Plan) {
    let mut bits = vec![0; plan.predicates.len()];
    for rule in &mut plan.rules {
        let heads = &rule.chr.heads;
        let active_once = heads.iter().all(|head| {
            let pool = plan.predicates[head.call.pred.index()].pool.as_ref();
            !head.passive && pool.is_some_and(|pool| pool.watched.is_empty())
        });
        let bit = &mut bits[heads[0].call.pred.index()];
        rule.history = match heads.len() {
            _ if heads.iter().any(|head| head.role == Role::Removed) => History::Needless,
            1 if active_once => History::Needless,
            1 if *bit < HISTORY_BITS => History::Bit(std::mem::replace(bit, *bit + 1)),
            _ if active_once => History::Youngest,
            _ => History::Recorded,
        };
    }
}
