//! Random bases and candidates.

use super::{Family, Goal, Predicate, Random, Sort, Task, Term};

/// A task for most predicates, and often one more with a mixed base.
pub fn tasks(random: &mut Random, family: Family, predicates: &[Predicate]) -> Vec<Task> {
    let mut bases = Vec::new();
    for (pred, Predicate { sorts, .. }) in predicates.iter().enumerate() {
        if pred == 0 || !random.one_in(6) {
            bases.push((sorts.clone(), vec![Goal::Call(pred, Term::variables(sorts.len()))]));
        }
    }
    if random.one_in(2) {
        let mut sorts = Vec::new();
        let count = random.pick(&[1, 2, 2, 2]);
        let mut base: Vec<_> = (0..count).map(|_| random.call(predicates, &mut sorts, 2)).collect();
        base.dedup();
        if !sorts.is_empty() {
            base.extend(random.one_in(4).then(|| random.primitive(family, &sorts)));
            bases.push((sorts, base));
        }
    }
    let task = |(sorts, base): (Vec<Sort>, Vec<Goal>)| {
        let auto = random.one_in(2);
        let count = if !auto {
            4..=7
        } else if random.one_in(4) {
            1..=2
        } else {
            0..=0
        };
        let mut candidate = |random: &mut Random| candidate(random, family, predicates, &sorts);
        let lhs = random.several(count.clone(), &mut candidate);
        let mut rhs = random.several(count, &mut candidate);
        rhs.extend(lhs.iter().filter(|_| !random.one_in(3)).cloned());
        if !auto && random.one_in(2) {
            let pred = random.within(0..=predicates.len() - 1);
            let args = predicates[pred].sorts.iter().map(|&sort| random.variable(&sorts, sort));
            rhs.push(Goal::Call(pred, args.collect()));
        }
        Task { sorts, base, lhs, rhs, auto }
    };
    bases.into_iter().map(task).collect()
}

fn candidate(random: &mut Random, family: Family, predicates: &[Predicate], vars: &[Sort]) -> Goal {
    if !family.is_finite() && vars.contains(&Sort::Term) && random.one_in(3) {
        let own = |at| Term::Var(vars.len() + at);
        let shapes =
            [family.leaf(), family.wrap(own(0), family.leaf()), family.wrap(own(0), own(1))];
        Goal::Eq(random.variable(vars, Sort::Term), random.pick(&shapes))
    } else if random.one_in(20) {
        let pred = random.within(0..=predicates.len() - 1);
        Goal::Call(
            pred,
            predicates[pred].sorts.iter().map(|&it| random.variable(vars, it)).collect(),
        )
    } else {
        random.primitive(family, vars)
    }
}
