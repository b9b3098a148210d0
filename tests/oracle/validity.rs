//! No claim of the miner has a counterexample.

use std::collections::BTreeSet;

use chr_gen_compiler::source::Dialect;

use crate::claims::{Claim, Mined, claims, term};
use crate::model::{Evaluator, Reach, Spec, Term, listed};
use crate::{for_each_seed, seeds};

#[derive(Debug, Default)]
pub struct Tally {
    specs: usize,
    claims: usize,
    /// Models of a left-hand side on which the right-hand side held, and on which that is unknown.
    pub confirmed: usize,
    pub unknown: usize,
}

pub fn try_to_refute(claim: &Claim, spec: &Spec, evaluator: &Evaluator, tally: &mut Tally) {
    let shared: Vec<_> = claim.shared.iter().copied().map(Term::Var).collect();
    let reach = if spec.family.is_finite() { Reach::All } else { Reach::Sample };
    for model in evaluator.models(&claim.given, &shared, reach) {
        let value = |var| {
            claim
                .shared
                .iter()
                .position(|&it| it == var)
                .map_or(Term::Var(var), |at| model[at].clone())
        };
        let then: Vec<_> = claim.then.iter().map(|goal| goal.map(&value)).collect();
        match evaluator.holds(&then) {
            Some(true) => tally.confirmed += 1,
            None => tally.unknown += 1,
            Some(false) => {
                let given = listed(claim.given.iter().map(|goal| goal.map(&value)));
                panic!("invalid: {}\n  true:  {given}\n  false: {}", claim.source, listed(then))
            }
        }
    }
    tally.claims += 1;
}

/// A table's rows are solutions, and no solution is missing.
fn check_tables(spec: &Spec, mined: &Mined, evaluator: &Evaluator) {
    for (pred, predicate) in spec.predicates.iter().enumerate() {
        let Some(table) = &mined.rules.analysis(mined.pred(pred)).table else {
            assert!(!predicate.is_finite, "p{pred} is finite but has no table");
            continue;
        };
        let (call, args) = ([spec.call(pred)], Term::variables(predicate.sorts.len()));
        let rows: BTreeSet<Vec<_>> =
            table.rows.iter().map(|it| it.iter().map(term).collect()).collect();
        let reach = if predicate.is_finite { Reach::All } else { Reach::Sample };
        assert!(evaluator.models(&call, &args, reach).is_subset(&rows), "p{pred} lacks a row");
        for row in &rows {
            assert_ne!(evaluator.holds_at(&call, row), Some(false), "p{pred}({})", listed(row));
        }
    }
}

#[test]
fn rules_domains_invariants_and_tables_are_valid() {
    let (seeds, mut tally) = (seeds(100), Tally::default());
    for_each_seed(
        seeds.clone(),
        |seed| Spec::random(seed).to_string(),
        |seed| {
            let spec = &Spec::random(seed);
            let Some(mined) = Mined::new(&spec.to_string(), Dialect::Spec) else { return };
            let evaluator = Evaluator::new(spec);
            check_tables(spec, &mined, &evaluator);
            claims(spec, &mined)
                .iter()
                .for_each(|it| try_to_refute(it, spec, &evaluator, &mut tally));
            tally.specs += 1;
        },
    );
    println!("{tally:?}");
    assert!(tally.specs * 10 >= seeds.count() * 9, "too many specs are refused: {tally:?}");
    assert!(tally.unknown * 20 <= tally.confirmed, "the evaluator decides too little: {tally:?}");
}
