//! Random programs.

use super::{Clause, Goal, Predicate, Random, Relation, Set, Sort, Term, Variables};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// Facts.
    Tables,
    /// Clauses over facts and small ranges, with recursion of any shape.
    Datalog,
    Order,
    Linear,
    /// Linear, with constants near the ends of `i64`.
    Extreme,
    /// No recursion, and arguments that are integers in one clause and trees in another.
    Mixed,
    /// Recursion on the first argument: a list, a numeral, a tree or an integer.
    Lists,
    Numerals,
    Trees,
    Counting,
}

impl Family {
    /// The families take turns.
    pub fn of(seed: u64) -> Family {
        use Family::*;
        [Tables, Datalog, Order, Linear, Lists, Numerals, Trees, Counting, Mixed, Extreme]
            [(seed % 10) as usize]
    }

    pub fn is_finite(self) -> bool {
        matches!(self, Family::Tables | Family::Datalog)
    }

    pub fn is_recursive(self) -> bool {
        matches!(self, Family::Lists | Family::Numerals | Family::Trees | Family::Counting)
    }

    pub fn has_sums(self) -> bool {
        !matches!(self, Family::Tables | Family::Order)
    }

    /// The term that recursion stops at.
    pub fn leaf(self) -> Term {
        match self {
            Family::Lists => Term::atom("[]"),
            Family::Counting => Term::Int(0),
            _ => Term::atom("z"),
        }
    }

    /// The term that recursion takes apart.
    pub fn wrap(self, item: Term, rest: Term) -> Term {
        match self {
            Family::Lists => Term::cons(item, rest),
            Family::Trees => Term::node("t", [item, rest]),
            _ => Term::node("s", [rest]),
        }
    }

    pub fn universe(self) -> Vec<Term> {
        let (a, int) = (Term::atom("a"), Term::Int);
        match self {
            Family::Tables | Family::Datalog => {
                vec![int(0), int(1), int(2), a.clone(), Term::node("f", [a])]
            }
            Family::Extreme => {
                let (low, high) = (i128::from(i64::MIN), i128::from(i64::MAX));
                [low, low + 1, low / 2, -1, 0, 1, 2, high / 2, high / 2 + 1, high - 1, high]
                    .map(int)
                    .into()
            }
            Family::Mixed => {
                let trees = [a.clone(), int(0), int(1)].map(|it| self.wrap(a.clone(), it));
                (-1..=2).map(int).chain([a]).chain(trees).collect()
            }
            Family::Order => (0..=3).map(int).collect(),
            Family::Linear | Family::Counting => (-3..=4).map(int).collect(),
            Family::Lists | Family::Numerals | Family::Trees => {
                let (leaf, one) = (self.leaf(), self.wrap(int(0), self.leaf()));
                let (two, improper) =
                    (self.wrap(int(1), one.clone()), self.wrap(int(1), a.clone()));
                let others =
                    [self.wrap(leaf.clone(), leaf.clone()), self.wrap(int(1), leaf.clone())];
                [leaf, one, two, improper, a, int(-1), int(0), int(1), int(2)]
                    .into_iter()
                    .chain(others)
                    .collect()
            }
        }
    }

    pub(super) fn predicates(self, random: &mut Random) -> Vec<Predicate> {
        let mut all = Vec::new();
        let sorts = match self {
            Family::Tables => {
                random.several(1..=2, |it| it.pick(&[Sort::Int, Sort::Colour, Sort::Term]))
            }
            _ => vec![Sort::Int],
        };
        if self == Family::Datalog || (self.is_recursive() && random.one_in(5)) {
            all.push(table(random, &sorts));
        }
        for _ in 0..random.pick(&[1, 1, 2, 2, 3]) {
            match self {
                Family::Tables => all.push(table(random, &sorts)),
                Family::Datalog => datalog(random, &mut all),
                _ if self.is_recursive() => recursive(random, self, &mut all),
                _ => all.push(flat(random, self, &all)),
            }
        }
        all
    }
}

fn table(random: &mut Random, sorts: &[Sort]) -> Predicate {
    let arity = random.pick(&[1, 2, 2, 3, 3, 3, 4]);
    let sorts: Vec<_> = (0..arity).map(|_| random.pick(sorts)).collect();
    let fact = |random: &mut Random| Clause {
        head: sorts.iter().map(|&sort| random.value(sort)).collect(),
        body: Vec::new(),
    };
    Predicate { clauses: random.several(arity..=4 * arity, fact), sorts, is_finite: true }
}

/// Adds a predicate whose clauses call any so far, and perhaps a clause by which another calls it.
fn datalog(random: &mut Random, all: &mut Vec<Predicate>) {
    let (last, sorts) = (all.len(), vec![Sort::Int; random.within(1..=3)]);
    all.push(Predicate { sorts, clauses: Vec::new(), is_finite: true });
    let mut owners = vec![last; random.within(1..=3)];
    owners.extend(random.one_in(3).then(|| random.within(0..=last)));
    for pred in owners {
        let mut vars = all[pred].sorts.clone();
        let head = Term::variables(vars.len());
        let mut body = random.several(0..=2, |random| random.call(all, &mut vars, 3));
        let limited = Goal::variables(&body);
        let free = (0..vars.len()).filter(|var| !limited.contains(var));
        body.extend(
            free.map(|var| Goal::In(Term::Var(var), Set::of(&random.values(Sort::Int, 5)))),
        );
        body.extend(random.several(0..=2, |random| condition(random, Family::Datalog, &vars)));
        all[pred].clauses.push(Clause { head, body });
    }
}

/// A primitive, or now and then a choice of two.
fn condition(random: &mut Random, family: Family, vars: &[Sort]) -> Goal {
    match random.one_in(8) {
        true => Goal::Or(random.several(2..=2, |random| vec![random.primitive(family, vars)])),
        false => random.primitive(family, vars),
    }
}

fn flat(random: &mut Random, family: Family, earlier: &[Predicate]) -> Predicate {
    let sort = |random: &mut Random, usual| {
        if family == Family::Mixed && !random.one_in(3) { usual } else { Sort::Int }
    };
    let sorts: Vec<_> =
        (0..random.pick(&[2, 2, 3, 3, 3, 4])).map(|_| sort(random, Sort::Term)).collect();
    let clause = |random: &mut Random| {
        let mut vars: Vec<_> = sorts.iter().map(|&usual| sort(random, usual)).collect();
        let mut body = Vec::new();
        if vars.contains(&Sort::Term) && random.one_in(2) {
            let whole = random.variable(&vars, Sort::Term);
            let part = fresh(&mut vars, sort(random, Sort::Term));
            body.push(Goal::Eq(whole, family.wrap(family.leaf(), part)));
        }
        if family != Family::Order && random.one_in(4) {
            body.push(Goal::Integer(Term::Var(vars.len())));
            vars.push(Sort::Int);
        }
        if !earlier.is_empty() && random.one_in(2) {
            let (pred, count) = (random.within(0..=earlier.len() - 1), vars.len());
            let argument = |&sort: &Sort| match sort {
                Sort::Term => Term::Var(random.within(0..=count - 1)),
                _ => random.variable(&vars, sort),
            };
            body.push(Goal::Call(pred, earlier[pred].sorts.iter().map(argument).collect()));
        }
        body.extend(random.several(1..=3, |random| condition(random, family, &vars)));
        Clause { head: Term::variables(sorts.len()), body }
    };
    Predicate { clauses: random.several(1..=3, clause), sorts, is_finite: false }
}

/// Adds a recursive predicate, or two that call each other.
pub(super) fn recursive(random: &mut Random, family: Family, all: &mut Vec<Predicate>) {
    let main = if family == Family::Counting { Sort::Int } else { Sort::Term };
    let mut sorts = vec![main];
    sorts.extend((0..random.pick(&[0, 1, 1, 2, 2])).map(|_| random.pick(&[main, main, Sort::Int])));
    let (first, count) = (all.len(), if all.is_empty() && random.one_in(5) { 2 } else { 1 });
    for at in 0..count {
        let next = first + (at + 1) % count;
        let mut clauses = random.several(1..=2, |random| base_case(random, family, &sorts));
        clauses.extend(random.several(1..=2, |it| step(it, family, &sorts, next, &all[..first])));
        all.push(Predicate { sorts: sorts.clone(), clauses, is_finite: false });
    }
}

fn fresh(vars: &mut Variables, sort: Sort) -> Term {
    vars.push(sort);
    Term::Var(vars.len() - 1)
}

fn base_case(random: &mut Random, family: Family, sorts: &[Sort]) -> Clause {
    let mut vars = Variables::new();
    let mut argument = |(at, &sort): (usize, &Sort)| match (random.within(0..=5), sort) {
        (0..=3, _) if at == 0 => family.leaf(),
        (0, Sort::Term) => family.leaf(),
        (0..=2, Sort::Int) => Term::Int(random.pick(&[0, 0, 1])),
        (1..=3, _) if vars.contains(&sort) => random.variable(&vars, sort),
        (4, Sort::Term) if family != Family::Numerals => {
            let item = fresh(&mut vars, Sort::Term);
            family.wrap(item, if random.one_in(2) { family.leaf() } else { fresh(&mut vars, sort) })
        }
        _ => fresh(&mut vars, sort),
    };
    let head = sorts.iter().enumerate().map(&mut argument).collect();
    let condition = (!vars.is_empty() && random.one_in(4)).then(|| random.primitive(family, &vars));
    Clause { head, body: condition.into_iter().collect() }
}

/// A clause that calls `next` on a part of its first argument.
fn step(
    random: &mut Random,
    family: Family,
    sorts: &[Sort],
    next: usize,
    earlier: &[Predicate],
) -> Clause {
    let (mut vars, mut head, mut args, mut body) = (vec![], vec![], vec![], vec![]);
    let has_items = matches!(family, Family::Lists | Family::Trees);
    let item_sort =
        if family == Family::Lists && random.one_in(3) { Sort::Int } else { Sort::Term };
    let item = if has_items { fresh(&mut vars, item_sort) } else { Term::Int(1) };
    if has_items && item_sort == Sort::Int {
        body.push(Goal::Integer(item.clone()));
    }
    for (at, &sort) in sorts.iter().enumerate() {
        let inner = fresh(&mut vars, sort);
        let wrapped = family.wrap(item.clone(), inner.clone());
        let (outer, inner) =
            match (sort, if at == 0 { random.within(0..=4) } else { random.within(0..=11) }) {
                (Sort::Int, 0..=7) => {
                    let outer = fresh(&mut vars, sort);
                    let added = match random.within(0..=3) {
                        _ if at == 0 => Term::Int(random.pick(&[1, 1, 2])),
                        0 => random.value(Sort::Int),
                        1 => random.variable(&vars[..vars.len() - 2], Sort::Int),
                        _ => Term::Int(1),
                    };
                    let factor = if at == 0 { 1 } else { random.pick(&[1, 1, 1, 1, -1, 2]) };
                    let sum = vec![(factor, inner.clone()), (1, added)];
                    body.push(Goal::Compare(vec![(1, outer.clone())], Relation::Eq, sum));
                    body.extend(
                        (at == 0).then(|| Goal::order(outer.clone(), Relation::Gt, Term::Int(0))),
                    );
                    (outer, inner)
                }
                (Sort::Term, 0..=3) => (wrapped, inner),
                (Sort::Term, 4) => (family.wrap(random.variable(&vars, item_sort), wrapped), inner),
                (Sort::Term, 5) => (inner, wrapped),
                (Sort::Term, 6) if has_items => {
                    (family.wrap(fresh(&mut vars, sort), inner.clone()), inner)
                }
                (Sort::Term, 7) => (wrapped.clone(), wrapped),
                _ => (inner.clone(), inner),
            };
        head.push(outer);
        args.push(inner);
    }
    if sorts.len() == 3 && sorts[1] == sorts[2] && random.one_in(6) {
        args.swap(1, 2);
    }
    body.push(Goal::Call(next, args.clone()));
    if family == Family::Trees && random.one_in(2) {
        args[0] = item;
        body.push(Goal::Call(next, args));
    }
    if !earlier.is_empty() && random.one_in(2) {
        body.push(random.call(earlier, &mut vars, 100));
    }
    body.extend(random.one_in(3).then(|| condition(random, family, &vars)));
    Clause { head, body }
}
