//! Random predicates and tasks that deny the predicates before them.

use super::{Clause, Family, Goal, Predicate, Random, Set, Sort, Task, Term, programs};

/// A denied call on some variables, of any sorts: a negation holds outside its call's.
fn denial(random: &mut Random, earlier: &[Predicate], vars: &[Sort]) -> Goal {
    let pred = random.within(0..=earlier.len() - 1);
    let argument = |&sort: &Sort| match random.within(0..=5) {
        0 => random.value(sort),
        1 => Term::Var(random.within(0..=vars.len() - 1)),
        _ => random.variable(vars, sort),
    };
    Goal::Not(Goal::Call(pred, earlier[pred].sorts.iter().map(argument).collect()).into())
}

/// Adds a predicate or two, so that one negation may stand under another.
pub fn add_predicates(random: &mut Random, family: Family, all: &mut Vec<Predicate>) {
    for _ in 0..random.within(1..=2) {
        let earlier = all.clone();
        if family.is_recursive() && random.one_in(3) {
            programs::recursive(random, family, all);
            let step = all[earlier.len()].clauses.last_mut().expect("it has a step");
            let vars = Goal::variables(&[Goal::Call(0, step.head.clone())]);
            let denial = denial(random, &earlier, &vec![Sort::Term; vars.len()]);
            step.body.push(denial.map(&|at| Term::Var(vars[at])));
            continue;
        }
        let sorts = random.pick(&earlier).sorts;
        let head = Term::variables(sorts.len());
        let clause = |random: &mut Random| {
            let mut body = vec![denial(random, &earlier, &sorts)];
            for (var, &sort) in head.iter().zip(&sorts).filter(|_| family.is_finite()) {
                body.push(Goal::In(var.clone(), Set::of(&random.values(sort, 6))));
            }
            body.extend(random.one_in(3).then(|| random.primitive(family, &sorts)));
            body.extend(random.one_in(4).then(|| denial(random, &earlier, &sorts)));
            random.rng.shuffle(&mut body);
            Clause { head: head.clone(), body }
        };
        let clauses = random.several(1..=2, clause);
        all.push(Predicate { sorts, clauses, is_finite: family.is_finite() });
    }
}

/// Puts denials among the candidates, and in the base of a task of its own.
pub fn add_to_tasks(random: &mut Random, predicates: &[Predicate], tasks: &mut Vec<Task>) {
    let mut task = random.pick(tasks);
    task.base.push(denial(random, predicates, &task.sorts));
    tasks.extend(random.one_in(2).then_some(task));
    for task in tasks.iter_mut().filter(|task| !task.auto) {
        task.rhs.push(denial(random, predicates, &task.sorts));
    }
}
