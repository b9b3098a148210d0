//! The rules of one pair of predicates.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::evidence::{self, Consequences, Equation};
use super::sharing::{self, Classes, Sharing};
use crate::check::{SPARE_NAMES, name_all};
use crate::logic::{Call, Constraint, PredId, Primitive, Term, VarId};
use crate::mine::prove::{Claim, Prover, Verdict};
use crate::mine::samples::Samples;
use crate::mine::task::{Derivation, Mined, Names, Yield};
use crate::program::Program;
use crate::rules::{Kind, Rule, TaskReport};
use crate::theory::Outcome;

/// A table is small, and is tried in every way that it can share arguments, up to this many
/// arguments and rows. Any other predicate is up to two arguments.
const SMALL_TABLE: (usize, usize) = (3, 16);
/// How many common solutions a transitivity must fit before it is put to a proof.
const MODELS: usize = 8;
const MOST_HALVINGS: u32 = 3;

type Rows = Rc<[Vec<Term>]>;

pub struct Pair<'a> {
    program: &'a Program,
    prover: &'a mut Prover,
    /// For each predicate, how many claims on two of its calls have been left undecided.
    defeats: &'a mut [u32],
    predicates: [PredId; 2],
    arities: [usize; 2],
    samples: [Rc<Samples>; 2],
    rows: [Option<Rows>; 2],
    /// What has been proved.
    found: Vec<(Sharing, Consequences)>,
    mined: Vec<Mined>,
    report: TaskReport,
}

impl<'a> Pair<'a> {
    pub fn new(
        program: &'a Program,
        prover: &'a mut Prover,
        defeats: &'a mut [u32],
        predicates: [PredId; 2],
    ) -> Self {
        let arities = predicates.map(|it| program.predicate(it).arity());
        let mut names = Names(Vec::new());
        for predicate in predicates.map(|it| program.predicate(it)) {
            let spare = if predicate.arity() <= 3 { "XYZ" } else { SPARE_NAMES };
            name_all(&predicate.parameters, spare).iter().for_each(|name| _ = names.fresh(name));
        }
        let (samples, rows) = (
            predicates.map(|it| prover.samples(it)),
            predicates.map(|it| prover.definitions()[it].rows.clone()),
        );
        let (found, mined, report) =
            (Vec::new(), Vec::new(), TaskReport { variables: names.0, ..TaskReport::default() });
        Pair { program, prover, defeats, predicates, arities, samples, rows, found, mined, report }
    }

    /// `None` if there is no rule.
    pub fn explore(mut self) -> Option<Yield> {
        let (goals, samples) = (self.prover.forest.goals, self.samples.clone());
        let (kinds, is_one) = (&samples[0].kinds, self.is_one());
        let is_small = |at: usize| match &self.rows[at] {
            Some(rows) => self.arities[at] <= SMALL_TABLE.0 && rows.len() <= SMALL_TABLE.1,
            None => self.arities[at] <= 2,
        };
        let are_small =
            is_small(0) && is_small(1) && self.rows[0].is_some() == self.rows[1].is_some();
        let mut sharings = Vec::new();
        if are_small && (!is_one || self.rows[0].is_some()) {
            let fewest = self.arities[0]
                .min(self.arities[1])
                .max(self.arities[0].max(self.arities[1]) - 1)
                .min(2);
            let fewest = if self.rows[0].is_some() && self.arities[0].max(self.arities[1]) == 2 {
                1
            } else {
                fewest
            };
            sharings = sharing::all(kinds, &samples[1].kinds);
            sharings.retain(|it| it.len() >= fewest && (!is_one || *it <= sharing::flipped(it)));
        } else if is_one {
            sharings =
                [sharing::swaps(kinds), sharing::chains(kinds).map(|it| it.0).collect()].concat();
        }
        if is_one {
            sharings.splice(..0, self.keys());
            sharings.retain(|it| *it != sharing::key(0..self.arities[0]));
        }
        sharings.iter().for_each(|it| self.try_sharing(it));
        sharing::chains(kinds)
            .filter(|_| is_one)
            .for_each(|(it, ends)| self.try_transitivity(&it, ends));
        self.report.goals = self.prover.forest.goals - goals;
        (!self.mined.is_empty()).then(|| self.finish())
    }

    /// The rule that a call and its negation exclude each other.
    pub fn contradiction(mut self) -> Yield {
        let lhs = self.calls(&sharing::key(0..self.arities[0])).map(Constraint::Call).into();
        let rule = Rule { kind: Kind::Failure, lhs, rhs: Vec::new() };
        self.mined.push(Mined { derivation: Derivation::Pair, ..Mined::new(rule) });
        self.finish()
    }

    fn finish(mut self) -> Yield {
        self.report.base = self.calls(&Vec::new()).map(Constraint::Call).into();
        Yield { report: self.report, mined: self.mined, is_complete: false }
    }

    fn is_one(&self) -> bool {
        self.predicates[0] == self.predicates[1]
    }

    fn calls(&self, sharing: &Sharing) -> [Call; 2] {
        let places =
            Classes::new(self.arities, sharing).0.into_iter().map(|at| Term::Var(VarId(at as u32)));
        let mut first = Vec::from_iter(places);
        let second = first.split_off(self.arities[0]);
        [(0, first), (1, second)].map(|(at, args)| Call { pred: self.predicates[at], args })
    }

    /// A predicate that only wraps another is unfolded as soon as it is posted, so its rules are that one's.
    fn stored(&self, call: &Call) -> Call {
        let inner =
            self.prover.definitions().unwrapped(call).filter(|_| self.program.options.simplify);
        inner.unwrap_or_else(|| call.clone())
    }

    fn consequences(&mut self, sharing: &Sharing) -> Consequences {
        let steps = &mut self.prover.forest.steps;
        match &self.rows {
            [Some(first), Some(second)] => evidence::of_rows([first, second], sharing, steps),
            _ => evidence::of_samples([&self.samples[0], &self.samples[1]], sharing, steps),
        }
    }

    /// For each argument that the others seem to determine, few of those that do.
    fn keys(&mut self) -> Vec<Sharing> {
        let (arity, mut keys) = (self.arities[0], Vec::new());
        for result in (0..arity).rev() {
            let equation = (arity + result, Term::Var(VarId(result as u32)));
            let mut determines = |key: &Sharing| {
                !key.is_empty() && self.consequences(key).is_some_and(|it| it.contains(&equation))
            };
            let mut key = sharing::key((0..arity).filter(|&at| at != result));
            if !determines(&key) {
                continue;
            }
            for at in (0..key.len()).rev() {
                let fewer = [&key[..at], &key[at + 1..]].concat();
                key = if determines(&fewer) { fewer } else { key };
            }
            keys.extend((!keys.contains(&key)).then_some(key));
        }
        keys
    }

    /// Those of some equations that neither the rules so far nor each table alone give; `None` if those fail.
    fn unknown_equations(
        &self,
        sharing: &Sharing,
        equations: &[Equation],
    ) -> Option<Vec<Equation>> {
        let (mut classes, mut constants) = (Classes::new(self.arities, sharing), Vec::new());
        let mut add = |classes: &mut Classes, (at, other): &Equation| match other {
            Term::Var(var) => classes.merge(*at, var.index()),
            _ => {
                !constants.iter().any(|&it: &usize| classes.0[it] == classes.0[*at]) && {
                    constants.push(*at);
                    true
                }
            }
        };
        if let [Some(first), Some(second)] = &self.rows {
            evidence::of_each_table([first, second], sharing)?
                .iter()
                .for_each(|it| _ = add(&mut classes, it));
        }
        let (width, all) = (self.arities[0], classes.0.len());
        let turns = if self.is_one() { &[0, width][..] } else { &[0] };
        for ((earlier, consequences), turn) in self
            .found
            .iter()
            .cycle()
            .take(2 * self.found.len())
            .flat_map(|it| turns.iter().map(move |turn| (it, turn)))
        {
            let turned = |at: usize| (at + turn) % all;
            if earlier.iter().all(|&(a, b)| classes.0[turned(a)] == classes.0[turned(width + b)]) {
                for (at, other) in consequences.as_ref()? {
                    add(
                        &mut classes,
                        &(
                            turned(*at),
                            other.substitute(&mut |var| {
                                Term::Var(VarId(turned(var.index()) as u32))
                            }),
                        ),
                    );
                }
            }
        }
        // Two places that are equal to one constant need no more.
        let is_fixed = |at: usize| equations.iter().any(|it| it.0 == at && it.1.is_ground());
        let plain = equations.iter().filter(|it| it.1.is_ground() || !is_fixed(it.0));
        Some(plain.filter(|it| add(&mut classes, it)).cloned().collect())
    }

    fn try_sharing(&mut self, sharing: &Sharing) {
        let consequences = self.consequences(sharing);
        if consequences.as_ref().is_some_and(Vec::is_empty) {
            return;
        }
        let Some(unknown) =
            self.unknown_equations(sharing, consequences.as_deref().unwrap_or_default())
        else {
            return;
        };
        let calls = self.calls(sharing);
        let equation = |(at, other): &Equation| {
            let place = Term::Var(VarId(*at as u32));
            let (left, right) =
                if other.is_ground() { (place, other.clone()) } else { (other.clone(), place) };
            Constraint::Primitive(Primitive::Eq(left, right))
        };
        let rhs = Vec::from_iter(unknown.iter().map(equation));
        let (kind, alternatives) = if consequences.is_none() {
            (Kind::Failure, Vec::new())
        } else {
            (Kind::Propagation, vec![rhs.clone()])
        };
        if kind == Kind::Propagation && unknown.is_empty()
            || !self.is_new_and_valid(&calls, alternatives)
        {
            return;
        }
        let rule = self.rule(&calls, kind, rhs.clone());
        let removes = kind == Kind::Propagation
            && self.program.options.simplify
            && self.makes_one(sharing, &unknown);
        let kept = Constraint::Call(self.stored(&calls[0]));
        let simplification =
            removes.then(|| self.rule(&calls, Kind::Simplification, [rhs, vec![kept]].concat()));
        let is_mirrored = self.is_mirrored(sharing);
        self.mined.push(Mined {
            simplification,
            derivation: Derivation::Pair,
            is_mirrored,
            ..Mined::new(rule)
        });
        self.found.push((sharing.clone(), consequences.map(|_| unknown)));
    }

    fn try_transitivity(&mut self, sharing: &Sharing, [from, to]: [usize; 2]) {
        let calls = self.calls(sharing);
        let mut across = calls[0].clone();
        across.args[to] = calls[1].args[to].clone();
        let (places, is_solved) =
            (Term::variables(2 * self.arities[0]), self.found.iter().any(|it| it.0 == *sharing));
        let models: Vec<Vec<Term>> = match &self.rows[0] {
            _ if is_solved => return,
            Some(rows) => {
                let links =
                    |a: &Vec<Term>, b: &Vec<Term>| sharing.iter().all(|it| a[it.0] == b[it.1]);
                self.prover.forest.steps += (rows.len() * rows.len() / 64) as u64;
                rows.iter()
                    .flat_map(|a| {
                        rows.iter().filter(move |b| links(a, b)).map(move |b| [&a[..], b].concat())
                    })
                    .collect()
            }
            None => {
                let stores = evidence::joined(
                    [&self.samples[0], &self.samples[1]],
                    sharing,
                    &mut self.prover.forest.steps,
                );
                let found = stores.filter_map(|it| {
                    if let Outcome::Found(values) = it.model(&places) { Some(values) } else { None }
                });
                found.filter(|values| values[from] != values[to]).take(MODELS).collect()
            }
        };
        let (guess, rhs) =
            (Constraint::Call(across.clone()), vec![Constraint::Call(self.stored(&across))]);
        let fits = !models.is_empty()
            && models.iter().all(|values| self.prover.evaluate(&guess, values) == Some(true));
        if fits && self.is_new_and_valid(&calls, vec![rhs.clone()]) {
            let rule = self.rule(&calls, Kind::Propagation, rhs);
            let is_guarded = self.rows[0].is_none();
            self.mined.push(Mined {
                derivation: Derivation::Transitivity { is_guarded },
                ..Mined::new(rule)
            });
        }
    }

    fn is_new_and_valid(&mut self, calls: &[Call; 2], alternatives: Vec<Vec<Constraint>>) -> bool {
        let premise = calls.iter().map(|call| Constraint::Call(self.stored(call))).collect();
        let claim = Claim { alternatives, ..Claim::failure(self.report.variables.len(), premise) };
        let recurs = self.predicates.iter().any(|&it| self.prover.definitions()[it].unbounded);
        let is_valid = match recurs {
            _ if self.rows[0].is_some() => true,
            _ if self.prover.is_known(&claim) => return false,
            true => self.proves_unless_hopeless(&claim),
            false => self.prover.prove(&claim) == Verdict::Valid,
        };
        self.report.undecided.depth += u64::from(!is_valid);
        // An induction unfolds a small table anyway, and a closure under transitivity would drown it.
        let is_useful = self.rows[0].is_none()
            && !claim.alternatives.iter().flatten().any(|it| it.as_call().is_some());
        if is_valid
            && (is_useful || self.rows[0].as_ref().is_some_and(|it| it.len() > SMALL_TABLE.1))
        {
            self.prover.learn(claim);
        }
        is_valid
    }

    /// A predicate that has defeated proofs before, as a sort does, gets fewer steps each time.
    fn proves_unless_hopeless(&mut self, claim: &Claim) -> bool {
        let (limits, defeats) =
            (self.prover.limits, self.predicates.map(|it| self.defeats[it.index()]));
        self.prover.limits.steps >>= defeats[0].max(defeats[1]).min(MOST_HALVINGS);
        let is_proved = self.prover.proves_with_guesses(claim);
        self.prover.limits = limits;
        self.defeats[self.predicates[0].index()] += u32::from(!is_proved && self.is_one());
        is_proved
    }

    fn rule(&self, calls: &[Call; 2], kind: Kind, rhs: Vec<Constraint>) -> Rule {
        Rule {
            kind,
            lhs: calls.iter().map(|call| Constraint::Call(self.stored(call))).collect(),
            rhs,
        }
    }

    /// The permutations of a call's arguments that keep its rows. Only those of a small table are looked for.
    fn symmetries(&self, at: usize) -> Vec<Vec<usize>> {
        let (arity, identity) = (self.arities[at], Vec::from_iter(0..self.arities[at]));
        let Some(rows) = self.rows[at].as_ref().filter(|_| arity <= SMALL_TABLE.0) else {
            return vec![identity];
        };
        let kinds = &self.samples[at].kinds;
        let all = sharing::all(kinds, kinds)
            .into_iter()
            .filter(|it| it.len() == arity)
            .map(|it| Vec::from_iter(it.into_iter().map(|it| it.1)));
        all.filter(|order| {
            rows.iter().all(|row| {
                rows.binary_search(&Vec::from_iter(order.iter().map(|&at| row[at].clone()))).is_ok()
            })
        })
        .collect()
    }

    /// Whether the equations make the second call say just what the first does.
    fn makes_one(&self, sharing: &Sharing, equations: &[Equation]) -> bool {
        let mut classes = Classes::new(self.arities, sharing);
        for (at, other) in equations {
            other.each_var(&mut |var| _ = classes.merge(*at, var.index()));
        }
        let (first, second) = classes.0.split_at(self.arities[0]);
        self.is_one()
            && self.symmetries(0).iter().any(|order| order.iter().map(|&at| &first[at]).eq(second))
    }

    fn is_mirrored(&self, sharing: &Sharing) -> bool {
        let (first, second) = (self.symmetries(0), self.symmetries(1));
        let images = first.iter().flat_map(|a| {
            second.iter().map(move |b| sharing::sorted(sharing.iter().map(|it| (a[it.0], b[it.1]))))
        });
        let images: BTreeSet<Sharing> = images
            .flat_map(|it| [self.is_one().then(|| sharing::flipped(&it)), Some(it)])
            .flatten()
            .collect();
        self.found.iter().any(|(earlier, _)| images.contains(earlier))
    }
}
