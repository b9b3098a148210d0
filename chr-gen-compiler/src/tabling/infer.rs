//! Finds invariants by iterating the clauses until what is known of their heads stops changing.
//!
//! Two things are known of each predicate: the affine hull of its solutions' sizes, grown one
//! counterexample at a time, and an upper bound for each of a few directions, given up if it keeps
//! rising. A round in which nothing changes is an inductive proof of both.

use super::invariant::Sizes;
use super::{Clause, Definition, Definitions, Invariant};
use crate::logic::{Call, PredId, Term, VarId};
use crate::program::{Measure, Sort};
use crate::theory::{AffineHull, Form, Linear, Outcome, Sign, System};

/// Predicates with more arguments or clauses get no invariant.
const MOST_ARGUMENTS: usize = 8;
const MOST_CLAUSES: usize = 32;
/// Differences between arguments are bounded only up to this arity.
const MOST_PAIRED: usize = 4;

/// Sets the invariants of one component. Those of the predicates that it calls are in place.
pub fn infer_invariants(definitions: &mut Definitions, component: &[PredId]) {
    let clauses: usize = component.iter().map(|&pred| definitions[pred].clauses.len()).sum();
    if clauses > MOST_CLAUSES
        || component.iter().any(|&it| definitions[it].sorts.len() > MOST_ARGUMENTS)
    {
        return;
    }
    let along_spines = component.iter().all(|&pred| follows_spines(definitions, pred));
    let measure = if along_spines { Measure::Spine } else { Measure::Size };
    let mut guesses: Vec<_> = component.iter().map(|&it| Guess::new(&definitions[it])).collect();
    for (&pred, guess) in component.iter().zip(&guesses) {
        definitions[pred].invariant = Invariant { measure, rows: guess.rows() };
    }
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (&pred, guess) in component.iter().zip(&mut guesses) {
            for at in 0..definitions[pred].clauses.len() {
                let clause = &definitions[pred].clauses[at];
                let is_recursive = clause.callees().any(|callee| component.contains(&callee));
                if (is_recursive || !guess.has_met_all) && guess.include(definitions, pred, clause)
                {
                    definitions[pred].invariant.rows = guess.rows();
                    changed = true;
                }
            }
            guess.has_met_all = true;
        }
    }
}

/// Whether the recursive calls take only last arguments out of the head's compounds.
fn follows_spines(definitions: &Definitions, pred: PredId) -> bool {
    let definition = &definitions[pred];
    let arity = definition.sorts.len();
    definition.clauses.iter().filter_map(|clause| clause.body(arity)).all(|body| {
        let mut aside = Vec::new();
        for head in Term::variables(arity).iter().filter_map(|arg| body.store.resolve(arg)) {
            let mut rest = &head;
            while let Some((last, others)) = rest.args().split_last() {
                aside.extend(VarId::all_in(others));
                rest = last;
            }
        }
        let recursive =
            body.calls.iter().filter(|it| definitions[it.pred].component == definition.component);
        recursive.flat_map(|call| &call.args).all(|arg| match body.store.walk(arg) {
            term @ Term::Var(var) => !aside.contains(var) || body.store.is_integer(term),
            _ => true,
        })
    })
}

struct Guess {
    hull: AffineHull,
    /// Each direction that is still bounded, and its greatest value once there is one.
    ceilings: Vec<(Form, Option<i128>)>,
    /// Whether every clause has been included once. From then on, ceilings rise only a few times.
    has_met_all: bool,
    rises_left: usize,
}

impl Guess {
    fn new(definition: &Definition) -> Guess {
        let arity = definition.sorts.len() as u32;
        let mut directions = Vec::new();
        for (var, sort) in (0..arity).map(VarId).zip(&definition.sorts) {
            directions.push(Form::var(var).negated());
            directions.extend((*sort == Sort::Int).then(|| Form::var(var)));
            let others = (0..arity).map(VarId).filter(|other| *other != var);
            if definition.sorts.len() <= MOST_PAIRED {
                directions
                    .extend(others.filter_map(|other| Form::var(var).plus(-1, &Form::var(other))));
            }
        }
        let ceilings = directions.into_iter().map(|direction| (direction, None)).collect();
        Guess {
            hull: AffineHull::empty(arity as usize),
            ceilings,
            has_met_all: false,
            rises_left: 1,
        }
    }

    fn rows(&self) -> Vec<Linear> {
        let equations = self.hull.forms.iter().map(|form| form.clone().is(Sign::Zero));
        let bounds = self.ceilings.iter().filter_map(|(direction, ceiling)| {
            Some(direction.clone().shifted(-(*ceiling)?).is(Sign::NonPositive))
        });
        equations.chain(bounds).collect()
    }

    /// Weakens the guess until it holds of the clause's head; false if it did already.
    fn include(&mut self, definitions: &Definitions, pred: PredId, clause: &Clause) -> bool {
        let arity = definitions[pred].sorts.len();
        let Some(body) = clause.body(arity) else { return false };
        let mut sizes = Sizes::new(definitions, &body);
        let Some(head) = sizes.of(&Call { pred, args: Term::variables(arity) }) else {
            let had_any = !self.hull.forms.is_empty() || !self.ceilings.is_empty();
            self.hull.forms.clear();
            self.ceilings.clear();
            return had_any;
        };
        let variables = sizes.variables();
        let system = sizes.system.tightened();
        system.solve(variables) != Outcome::Refuted
            && (self.widen_hull(&system, variables, &head) | self.raise_ceilings(&system, &head))
    }

    fn widen_hull(&mut self, system: &System, variables: usize, head: &[Form]) -> bool {
        let before = self.hull.forms.len();
        // Equations before this one hold, so adding a point leaves them where they are.
        let mut checked = 0;
        while let Some(equation) = self.hull.forms.get(checked) {
            let outcome = equation
                .compose(head)
                .map_or(Outcome::Unknown, |it| system.solve_off(&it, variables));
            let point = match outcome {
                Outcome::Refuted => {
                    checked += 1;
                    continue;
                }
                Outcome::Found(point) => head.iter().map(|it| it.at(&point)).collect(),
                Outcome::Unknown => None::<Vec<_>>,
            };
            match point {
                Some(point) => self.hull.add(&point),
                None => drop(self.hull.forms.remove(checked)),
            }
        }
        self.hull.forms.len() < before
    }

    fn raise_ceilings(&mut self, system: &System, head: &[Form]) -> bool {
        let may_rise = !self.has_met_all || self.rises_left > 0;
        let mut changed = false;
        self.ceilings.retain_mut(|(direction, ceiling)| {
            let bounds =
                direction.compose(head).map_or(Some((None, None)), |it| system.bounds(&it));
            let Some((_, high)) = bounds else { return true };
            if high.is_some() && high <= *ceiling {
                return true;
            }
            changed = true;
            let is_first = std::mem::replace(ceiling, high).is_none();
            high.is_some() && (may_rise || is_first)
        });
        if changed && self.has_met_all {
            self.rises_left = self.rises_left.saturating_sub(1);
        }
        changed
    }
}
