//! Checking every reason and every learned clause against brute force. It is for tests.
//!
//! The solutions of a small model are listed by trying all values, with each constraint evaluated as
//! it is defined. No propagator takes part. A reason or a clause must hold in every one of them.

use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;
use core::cell::Cell;

use super::Learner;
use crate::core::signature::Relation;
use crate::core::{Atom, Change, Claim, Domains, Level, Position, Reason, Value, VarId, bits};
use crate::propagators::{Global, Operation};
use crate::search::Control;
use crate::search::Host;
use crate::search::model::Model;

/// The most partial assignments that are tried. A larger model is not audited.
const MOST_TRIED: u32 = 40_000;

/// A bit's number for each variable with a mask, and the integer for each other.
type Solution = Vec<i64>;
type Test<'a> = Box<dyn Fn(&[i64]) -> bool + 'a>;

pub(super) struct Audit {
    solutions: Vec<Solution>,
    checks: Cell<u64>,
}

fn holds(atom: Atom, values: &[i64]) -> bool {
    let value = || values[atom.var().0 as usize];
    match atom.claim() {
        Claim::Bound(side, bound) => side.code(value()) <= bound,
        Claim::Within(mask) => mask >> value() & 1 == 1,
        Claim::Equals(int) => value() == int,
        Claim::Differs(int) => value() != int,
        Claim::Constant(truth) => truth,
    }
}

/// The model's constraints, each filed under the last of its variables.
fn tests(model: &Model) -> Vec<Vec<Test<'_>>> {
    let (store, domains) = (&model.store, model.domains());
    let mut tests: Vec<Vec<Test>> = model.roles.iter().map(|_| Vec::new()).collect();
    let int = move |var: VarId, values: &[i64]| {
        let value = values[var.0 as usize];
        // Letters that are not integers are only ever compared with each other.
        i128::from(
            domains
                .letters(var)
                .and_then(|it| it.0.ints.get(value as usize))
                .map_or(value, |&it| it),
        )
    };
    let mut add = |vars: &mut dyn Iterator<Item = VarId>, test| {
        tests[vars.max().map_or(0, |it| it.0 as usize)].push(test)
    };
    for clause in store.clauses.iter() {
        add(
            &mut clause.iter().map(|it| it.var()),
            Box::new(|values| clause.iter().any(|&it| holds(it, values))),
        );
    }
    for &edge in store.differences.edges.iter() {
        let test = move |it: &[i64]| {
            !holds(edge.condition, it)
                || int(edge.low, it) <= int(edge.high, it) + i128::from(edge.weight)
        };
        add(&mut [edge.low, edge.high, edge.condition.var()].into_iter(), Box::new(test));
    }
    for pair in store.pairs.iter() {
        let test = move |it: &[i64]| {
            let is_equal = match domains.letters(pair.x).is_some()
                && domains.form(pair.x) == domains.form(pair.y)
                && pair.offset == 0
            {
                true => it[pair.x.0 as usize] == it[pair.y.0 as usize],
                false => int(pair.x, it) == int(pair.y, it) + i128::from(pair.offset),
            };
            !holds(pair.condition, it) || is_equal == (pair.relation == Relation::Eq)
        };
        add(&mut [pair.x, pair.y, pair.condition.var()].into_iter(), Box::new(test));
    }
    for (_, sum) in store.sums.all.iter() {
        let total = move |it: &[i64]| {
            sum.linear.terms.iter().map(|&(k, var)| k * int(var, it)).sum::<i128>()
        };
        let test =
            move |it: &[i64]| !holds(sum.condition, it) || total(it) + sum.linear.constant <= 0;
        add(
            &mut sum.linear.terms.iter().map(|it| it.1).chain([sum.condition.var()]),
            Box::new(test),
        );
    }
    for (table, _, vars) in store.tables.instances() {
        let rows = store.terms.signature.table(table).rows.chunks(vars.len());
        let test = move |it: &[i64]| {
            rows.clone()
                .any(|row| row.iter().zip(vars).all(|(&bit, var)| it[var.0 as usize] == bit.into()))
        };
        add(&mut vars.iter().copied(), Box::new(test));
    }
    let value = move |term: Value, it: &[i64]| match term.as_var() {
        Some(var) => match domains.letters(var) {
            Some((alphabet, _)) => alphabet.letters[it[var.0 as usize] as usize],
            None => Value::immediate(it[var.0 as usize]).expect("a small integer"),
        },
        None => term,
    };
    for (_, instance) in store.tables.wide.iter() {
        let (relation, args) = (&instance.relation, &instance.args);
        let test = move |it: &[i64]| {
            (0..relation.rows.len()).any(|row| {
                let cells = relation.rows.row(row).iter().zip(&relation.columns);
                cells
                    .map(|(&at, column)| column.letters[at as usize])
                    .eq(args.iter().map(|&arg| value(arg, it)))
            })
        };
        add(&mut args.iter().filter_map(|it| it.as_var()), Box::new(test));
    }
    for (id, posted) in store.globals.all.iter() {
        let global = &posted.global;
        let test: Test = match global {
            Global::Graph(_) => {
                let layers = store.globals.arrows(id);
                Box::new(move |it| {
                    let mut nodes: Vec<u32> = layers[0].1.iter().map(|arrow| arrow.from).collect();
                    for (term, arrows) in &layers {
                        let taken = arrows.iter().filter(|arrow| arrow.value == value(*term, it));
                        nodes = taken
                            .filter(|arrow| nodes.contains(&arrow.from))
                            .map(|it| it.to)
                            .collect();
                    }
                    !nodes.is_empty()
                })
            }
            Global::AllDifferent(all) => Box::new(move |it| {
                let keys = Vec::from_iter(all.items.iter().map(|item| {
                    let value = value(item.term, it);
                    domains.as_int(value).map(|int| int + item.offset).ok_or(value)
                }));
                (0..keys.len()).all(|at| !keys[..at].contains(&keys[at]))
            }),
            Global::Product(product) => Box::new(move |it| {
                let [x, y, z] = product.terms.map(|term| domains.as_int(value(term, it)));
                z == x.zip(y).and_then(|(x, y)| match product.operation {
                    Operation::Times => x.checked_mul(y),
                    Operation::Remainder => x.checked_rem(y),
                })
            }),
        };
        add(&mut global.terms().filter_map(Value::as_var), test);
    }
    tests
}

fn solutions(model: &Model) -> Option<Vec<Solution>> {
    let (domains, tests) = (model.domains(), tests(model));
    let values = |var| match domains.letters(var) {
        Some((_, mask)) => Some(bits(mask).map(i64::from).collect()),
        None if domains.size(var)? > MOST_TRIED.into() => None,
        None => Some(
            domains
                .values(var)
                .ints
                .into_iter()
                .flat_map(|(low, high)| low as i64..=high as i64)
                .collect(),
        ),
    };
    let values: Vec<Vec<i64>> =
        (0..tests.len() as u32).map(VarId).map(values).collect::<Option<_>>()?;
    let (mut open, mut found, mut left) = (vec![Solution::new()], Vec::new(), MOST_TRIED);
    while let Some(partial) = open.pop() {
        let Some(values) = values.get(partial.len()) else {
            found.push(partial);
            continue;
        };
        left = left.checked_sub(values.len() as u32)?;
        let longer = values.iter().map(|&value| [&partial[..], &[value]].concat());
        open.extend(longer.filter(|it| tests[partial.len()].iter().all(|test| test(it))));
    }
    Some(found)
}

impl Learner {
    pub fn count_checks(&mut self) {
        self.statistics.audited = self.audit.as_ref().map_or(0, |audit| audit.checks.get());
    }

    pub fn audited(mut self, m: &mut dyn Host) -> Learner {
        let Some(mut solutions) = solutions(&self.model) else { return self };
        if let Some(remainder) = &self.remainder {
            solutions.retain(|solution| {
                let (mark, domains) =
                    (self.model.store.mark(), &mut self.model.store.terms.domains);
                for (&value, var) in solution.iter().zip((0..).map(VarId)) {
                    let atom = if domains.letters(var).is_some() {
                        Atom::within(var, 1 << value)
                    } else {
                        !Atom::differs(var, value)
                    };
                    domains.enforce(atom, Reason::Given).expect("it is one of its values");
                }
                let is_proved =
                    remainder.prove(m, &mut Control::default(), &mut self.model, &[]).is_ok();
                self.model.store.rollback(mark);
                self.model.store.release(mark);
                is_proved
            });
        }
        self.learned.1 = 2;
        Learner { audit: Some(Audit { solutions, checks: Cell::new(0) }), ..self }
    }
}

impl Audit {
    pub fn require(&mut self, literals: &[Atom]) {
        self.solutions.retain(|solution| literals.iter().any(|&it| holds(it, solution)));
    }

    pub fn check_clause(&self, literals: &[Atom]) {
        self.checks.set(self.checks.get() + 1);
        let broken =
            self.solutions.iter().find(|solution| !literals.iter().any(|&it| holds(it, solution)));
        assert!(broken.is_none(), "the solution {broken:?} breaks the clause {literals:?}");
    }

    fn check_reason(&self, model: &Model, reason: Reason, atom: Atom, at: Position) {
        let (domains, mut premises): (&Domains, _) = (model.domains(), Vec::new());
        model.store.explain(reason, atom, at, &mut premises);
        for &premise in &premises {
            assert!(
                domains.holds(premise),
                "{reason:?} explains {atom:?} by {premise:?}, which is false"
            );
            domains.causes(premise, &mut |cause, _| {
                assert!(cause < at, "{premise:?} came after {atom:?}")
            });
        }
        self.check_clause(&Vec::from_iter(premises.into_iter().map(|it| !it).chain([atom])));
    }

    pub fn check_trail(&self, model: &Model) {
        for (event, at) in model.domains().trail.events.iter().zip(0..) {
            let atom = match event.change {
                _ if event.level == Level::ROOT || event.reason == Reason::Given => continue,
                Change::Bound { side, new, .. } => Atom::bound(event.var, side, new),
                Change::Mask { old, new } => Atom::within(event.var, !(old ^ new)),
                Change::Gap { first, .. } => Atom::differs(event.var, first),
                Change::Form { .. } => unreachable!("a model's variables keep their forms"),
            };
            self.check_reason(model, event.reason, atom, Position(at));
        }
    }

    pub fn check_conflict(&self, model: &Model) {
        let trail = &model.domains().trail;
        if trail.level == Level::ROOT {
            return self.check_clause(&[]);
        }
        self.check_trail(model);
        self.check_reason(model, trail.conflict.1, trail.conflict.0, trail.end());
    }
}
