//! One constraint on lists of small integers, against trying every assignment.

use chr_gen::prelude::*;
use chr_gen::{Expr, Program, Solver};
use fastrand::Rng;

/// An argument: one integer or a list of so many, from some values.
#[derive(Clone)]
pub struct Argument {
    pub length: Option<usize>,
    pub values: Vec<i64>,
}

pub struct Case<'a, P> {
    pub arguments: Vec<Argument>,
    pub make: &'a dyn Fn(&[Term]) -> P,
    /// It is given one list for each argument.
    pub holds: &'a dyn Fn(&[&[i64]]) -> bool,
    /// Whether `post` must leave exactly the values that some solution has.
    pub is_exact: bool,
}

/// How the constraint meets its variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Order {
    DomainsFirst,
    DomainsLast,
    /// The lists are open when it is posted, and grow by an item at a time.
    Growing,
    /// Two variables are made equal, after which nothing promises arc consistency.
    Aliased,
}

fn assignments(domains: &[Vec<i64>]) -> Vec<Vec<i64>> {
    domains.iter().fold(vec![Vec::new()], |shorter, domain| {
        let longer =
            |start: &Vec<i64>| Vec::from_iter(domain.iter().map(|&it| [start, &[it][..]].concat()));
        shorter.iter().flat_map(longer).collect()
    })
}

impl<P: Program> Case<'_, P> {
    fn split<'a, T>(&self, mut all: &'a [T]) -> Vec<&'a [T]> {
        let part = |it: &Argument| all.split_off(..it.length.unwrap_or(1)).unwrap();
        self.arguments.iter().map(part).collect()
    }

    fn post(&self, s: &mut Solver<P>, vars: &[Var<i64>], order: Order) -> Result<(), Error> {
        let (mut args, mut open) = (Vec::new(), Vec::new());
        for (argument, own) in self.arguments.iter().zip(self.split(vars)) {
            args.push(match argument.length {
                None => own[0].into(),
                Some(_) if order == Order::Growing => {
                    open.push((s.var::<Term>(), own));
                    open[open.len() - 1].0.into()
                }
                Some(_) => own.into(),
            });
        }
        s.post((self.make)(&args))?;
        while !open.is_empty() {
            let (tail, items) = open.remove(0);
            let Some((&item, rest)) = items.split_first() else {
                s.post(eq(tail, Term::nil()))?;
                continue;
            };
            open.push((s.var(), rest));
            s.post(eq(tail, Term::cons(item, open[open.len() - 1].0)))?;
        }
        Ok(())
    }

    /// Says whether there was a solution.
    pub fn check(&self, rng: &mut Rng) -> bool {
        let order = [Order::DomainsFirst, Order::DomainsLast, Order::Growing, Order::Aliased];
        let order = order[rng.usize(..6).saturating_sub(2)];
        let density = rng.u8(3..9);
        let domain = |it: &Argument| {
            let mut values: Vec<i64> =
                it.values.iter().copied().filter(|_| rng.u8(..10) < density).collect();
            values.extend(values.is_empty().then(|| it.values[rng.usize(..it.values.len())]));
            values
        };
        let each =
            self.arguments.iter().flat_map(|it| std::iter::repeat_n(it, it.length.unwrap_or(1)));
        let domains: Vec<Vec<i64>> = each.map(domain).collect();
        let mut solutions = assignments(&domains);
        solutions.retain(|it| (self.holds)(&self.split(it)));
        let context = format!("{order:?} on {:?}", self.split(&domains));

        let mut s = Solver::<P>::new();
        let vars: Vec<Var<i64>> = domains.iter().map(|_| s.var()).collect();
        let narrow = |s: &mut Solver<P>| {
            vars.iter().zip(&domains).try_for_each(|(&var, it)| s.post(one_of(var, it)))
        };
        let mut outcome = match order {
            Order::DomainsLast => self.post(&mut s, &vars, order).and_then(|()| narrow(&mut s)),
            _ => narrow(&mut s).and_then(|()| self.post(&mut s, &vars, order)),
        };
        if order == Order::Aliased && !vars.is_empty() {
            let [a, b] = [(); 2].map(|()| rng.usize(..vars.len()));
            solutions.retain(|it| it[a] == it[b]);
            outcome = outcome.and_then(|()| s.post(eq(vars[a], vars[b])));
        }
        let is_exact = self.is_exact && matches!(order, Order::DomainsFirst | Order::DomainsLast);
        let is_solvable = !solutions.is_empty();
        for round in 0..3 {
            if let Err(error) = outcome {
                assert_eq!((error, &solutions[..]), (Error::Inconsistent, &[][..]), "{context}");
                break;
            }
            for (at, &var) in vars.iter().enumerate() {
                let left: Vec<i64> = s.values(var).unwrap().collect();
                let is_supported = |value: &i64| solutions.iter().any(|it| it[at] == *value);
                assert!(
                    solutions.iter().all(|it| left.contains(&it[at])),
                    "{context}: too few in\n{s}"
                );
                assert!(
                    !is_exact || left.iter().all(is_supported),
                    "{context}: too many for {var} in\n{s}"
                );
            }
            if round != 1 {
                search(&mut s, &vars, &solutions, rng, &context);
            }
            let Some(at) = rng.choice(0..vars.len()) else { break };
            let value = domains[at][rng.usize(..domains[at].len())];
            solutions.retain(|it| it[at] != value);
            outcome = s.post(ne(vars[at], value));
        }
        is_solvable
    }
}

fn search<P: Program>(
    s: &mut Solver<P>,
    vars: &[Var<i64>],
    solutions: &[Vec<i64>],
    rng: &mut Rng,
    context: &str,
) {
    let found = s
        .solutions(vars)
        .take(30)
        .map(|it| Vec::from_iter(vars.iter().map(|&var| it.as_ref().unwrap().value(var))));
    assert_eq!(Vec::from_iter(found), solutions[..solutions.len().min(30)], "{context}");
    // A second constraint makes the search fail often, so that the first must explain itself.
    let [weights, costs] = [(); 2].map(|()| Vec::from_iter(vars.iter().map(|_| rng.i64(-3..=3))));
    let value = |by: &[i64], values: &[i64]| by.iter().zip(values).map(|(a, b)| a * b).sum::<i64>();
    let sum = |by: &[i64]| by.iter().zip(vars).map(|(&a, &var)| a * var).sum::<Expr>();
    let total = rng.choice(solutions).map_or(0, |it| value(&weights, it) + rng.i64(0..2));
    let fitting = solutions.iter().filter(|it| value(&weights, it) == total);
    let start = s.checkpoint();
    let best = s
        .post(eq(sum(&weights), total))
        .ok()
        .and_then(|()| s.search(vars).audited().minimize(sum(&costs)).unwrap());
    let values = best.as_ref().map(|best| Vec::from_iter(vars.iter().map(|&var| best.value(var))));
    assert_eq!(
        best.map(|it| it.objective()),
        fitting.map(|it| value(&costs, it)).min(),
        "{context}"
    );
    assert!(values.is_none_or(|it| solutions.contains(&it)), "{context}");
    s.rollback(start);
}
