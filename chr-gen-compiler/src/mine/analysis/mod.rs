//! What can be known of each predicate before any rule is mined: its domains, its table and its
//! invariants.

mod domains;
mod lints;
mod tables;

pub use lints::{check_bases, check_clauses};

use super::bounds::Bounds;
use crate::program::{Measure, Program};
use crate::rules::{Analysis, Table};
use crate::tabling::{Clause, Definition, Definitions, Forest, infer_invariants};

/// The program's definitions, each in the most direct form that was found for it.
pub fn analyse(program: &Program, bounds: Bounds) -> Forest {
    let mut forest = Forest::new(Definitions::new(program));
    let serves_recursion = serving_recursion(program, &forest.definitions);
    let mut cells_left = tables::MOST_CELLS;
    for component in forest.definitions.order.clone() {
        let first = component[0];
        let predicate = program.predicate(first);
        let Some(clauses) = predicate.clauses() else {
            let unknown = predicate.negates.map(|_| Clause::unknown(predicate.arity()));
            forest.definitions[first].clauses.extend(unknown);
            continue;
        };
        if let Some(rows) = tables::facts(clauses).filter(|_| component.len() == 1) {
            tables::set_rows(&mut forest.definitions[first], rows);
            continue;
        }
        for &pred in &component {
            forest.definitions.define(pred, program.predicate(pred).clauses().unwrap_or_default());
        }
        let is_finite = domains::infer(&mut forest.definitions, &component);
        if serves_recursion[first.index()] && !is_finite {
            infer_invariants(&mut forest.definitions, &component);
            domains::refine(&mut forest.definitions, &component);
        }
        for &pred in &component {
            tables::solve(&mut forest, pred, bounds, &mut cells_left);
        }
    }
    forest
}

/// For each predicate, whether it is recursive or a recursive one calls it, directly or not.
fn serving_recursion(program: &Program, definitions: &Definitions) -> Vec<bool> {
    let mut serves: Vec<_> = program.pred_ids().map(|pred| definitions[pred].recursive).collect();
    for &pred in definitions.order.iter().rev().flatten() {
        if serves[pred.index()] {
            let clauses = program.predicate(pred).clauses().unwrap_or_default();
            clauses.iter().flat_map(|it| &it.calls).for_each(|it| serves[it.pred.index()] = true);
        }
    }
    serves
}

/// What the later stages are told of a predicate, before its rules are known.
pub fn summary(definition: &Definition) -> Analysis {
    let table = |rows: &[_]| Table { rows: rows.to_vec(), closed_form: false, drops_solved: false };
    Analysis {
        domains: definition.domains.iter().map(|set| set.as_deref().cloned()).collect(),
        table: definition.rows.as_deref().map(table),
        invariants: definition.invariant.primitives(&definition.sorts),
        never_longer: match definition.invariant.measure {
            Measure::Spine => definition.never_longer(),
            Measure::Size => Vec::new(),
        },
        ..Analysis::default()
    }
}
