//! A finite set of values for each argument that has one, as a fixpoint over the clauses.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use crate::logic::{PredId, Set, Term};
use crate::tabling::{Clause, Definitions};

/// How many rounds, beyond one for each predicate, a domain may grow before it is given up.
const GROWING_ROUNDS: usize = 3;

type Domains = Vec<Option<Rc<Set>>>;

/// Sets the domains of one component, and tells whether they are all finite. A predicate that is
/// seen to have no solution loses its clauses.
pub fn infer(definitions: &mut Definitions, component: &[PredId]) -> bool {
    let mut callers: BTreeMap<PredId, Vec<usize>> = BTreeMap::new();
    for (at, &pred) in component.iter().enumerate() {
        let callees = definitions[pred].clauses.iter().flat_map(Clause::callees);
        callees.for_each(|callee| callers.entry(callee).or_default().push(at));
    }
    let mut empty: BTreeSet<_> = component.iter().copied().collect();
    // The positions of the predicates whose callees have changed since they were last looked at.
    let mut stale: BTreeSet<_> = (0..component.len()).collect();
    let mut round = 0;
    while !stale.is_empty() {
        let mut next = 0;
        while let Some(&at) = stale.range(next..).next() {
            stale.remove(&at);
            next = at + 1;
            let pred = component[at];
            let Some(found) = of_heads(definitions, pred, &empty) else { continue };
            let old = &definitions[pred].domains;
            let was_empty = empty.remove(&pred);
            let may_grow = round < GROWING_ROUNDS + component.len().min(GROWING_ROUNDS);
            let grown = |(old, new): (&Option<Rc<Set>>, Option<Rc<Set>>)| {
                let (old, new) = (old.as_ref()?, new?);
                let all = old.union(&new);
                (may_grow || all == **old).then(|| all.into())
            };
            let new = if was_empty { found } else { old.iter().zip(found).map(grown).collect() };
            if was_empty || new != *old {
                stale.extend(callers.get(&pred).into_iter().flatten());
            }
            definitions[pred].domains = new;
        }
        round += 1;
    }
    empty.iter().for_each(|&pred| definitions[pred].clauses.clear());
    component.iter().all(|&pred| definitions[pred].box_size().is_some())
}

/// Applies the clauses once more, which may bound what the fixpoint gave up or left wide.
pub fn refine(definitions: &mut Definitions, component: &[PredId]) {
    for &pred in component {
        let Some(found) = of_heads(definitions, pred, &BTreeSet::new()) else { continue };
        for (domain, new) in definitions[pred].domains.iter_mut().zip(found) {
            if let Some(new) = new {
                *domain =
                    Some(domain.as_ref().map_or(new.clone(), |old| old.intersection(&new).into()));
            }
        }
    }
}

/// The values that the clauses give their heads, given what is known of their calls. `None` if no
/// clause can hold while the predicates in `empty` have no solution.
fn of_heads(definitions: &Definitions, pred: PredId, empty: &BTreeSet<PredId>) -> Option<Domains> {
    let args = Term::variables(definitions[pred].sorts.len());
    let mut parts: Option<Vec<Option<Vec<Set>>>> = None;
    for clause in &definitions[pred].clauses {
        let is_possible = !clause.callees().any(|callee| empty.contains(&callee));
        let Some(mut body) = clause.body(args.len()).filter(|_| is_possible) else { continue };
        if !definitions.narrow(&mut body.store, &body.calls) {
            continue;
        }
        let arithmetic = definitions.arithmetic(&body);
        let columns = parts.get_or_insert_with(|| vec![Some(Vec::new()); args.len()]);
        for (column, arg) in columns.iter_mut().zip(&args) {
            *column = column.take().and_then(|mut sets| {
                sets.push(body.store.values(arg, &arithmetic)?);
                Some(sets)
            });
        }
    }
    let union = |sets: Vec<Set>| {
        let ranges = sets.iter().flat_map(|set| set.ranges()).copied();
        Rc::new(Set::new(ranges, sets.iter().flat_map(|set| set.others()).cloned()))
    };
    Some(parts?.into_iter().map(|column| column.map(union)).collect())
}
