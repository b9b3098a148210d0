//! Candidates read off the program.

use std::collections::BTreeSet;

use super::Names;
use super::candidates::{Proposal, Sides, spelling};
use super::conditions::Conditions;
use crate::logic::{Call, Constraint, Name, PredId, Primitive, Relation, Set, Term, VarId};
use crate::mine::prove::Prover;
use crate::print;
use crate::program::{Program, Provenance};
use crate::tabling::{End, Goal};
use crate::theory::{Form, Linear, Literal, Sign, Store, System, convex_hull};

/// The most primitive candidates.
const MOST_PRIMITIVES: usize = 72;
/// The most values of a domain that each get candidates.
const MOST_VALUES: u128 = 16;
/// The most ways to call one predicate, and the most calls in all.
const MOST_ARRANGEMENTS: usize = 24;
const MOST_CALLS: usize = 72;
/// The most times, over a program with a task for each predicate, that a task considers calling one.
const MOST_CONSIDERED: usize = 128 * 128;
/// The most clauses of a predicate that are read.
const MOST_CLAUSES: usize = 32;
/// The most answers, and the most integer variables, whose convex hull is worked out.
const MOST_IN_HULL: usize = 6;

/// What `auto` proposes, and a phrase for each kind of candidate that it had no room for.
#[derive(Debug, Default)]
pub struct Proposed {
    pub proposals: Vec<Proposal>,
    pub left_out: Vec<String>,
}

impl Proposed {
    fn push(&mut self, constraint: Constraint, sides: Sides) {
        self.proposals.push(Proposal { constraint, sides, listed: false });
    }

    /// The candidates whose rules are arc consistent and find all equalities, for a plain call.
    pub fn add_memberships(&mut self, domains: &[Set]) {
        let variables = Term::variables(domains.len());
        for (var, domain) in variables.iter().zip(domains) {
            // Of two values, to be one says as much as not to be the other, and fits in a head.
            let test = if domain.len() <= 2 { Primitive::Eq } else { Primitive::Ne };
            for value in domain.iter() {
                self.push(Constraint::Primitive(test(var.clone(), value)), Sides::Both);
            }
        }
        for (x, y) in pairs(domains.len()) {
            if !domains[x].intersection(&domains[y]).is_empty() {
                let equation = Primitive::Eq(variables[x].clone(), variables[y].clone());
                self.push(Constraint::Primitive(equation), Sides::Both);
            }
        }
    }

    /// Calls of predicates on distinct variables that lie within their domains already.
    pub fn add_calls(
        &mut self,
        program: &Program,
        prover: &Prover,
        base: &Goal,
        variables: &[VarId],
    ) {
        let (mut room, mut skipped) = (MOST_CALLS, Vec::new());
        // Of a great many predicates, those that are written near the base's are the likeliest.
        let count = program.predicates.len();
        let near = count.min(MOST_CONSIDERED / count);
        let own = base.calls.first().map_or(0, |call| call.pred.index());
        let first = own.saturating_sub(near / 2).min(count - near);
        if near < count {
            self.left_out.push(format!("calls of all but the nearest {near} predicates"));
        }
        for pred in (first..first + near).map(|at| PredId(at as u32)) {
            let (predicate, definition) = (program.predicate(pred), &prover.definitions()[pred]);
            let is_own = matches!(&base.calls[..], [only] if only.pred == pred);
            let is_foreign = [predicate, program.predicate(PredId(own as u32))]
                .iter()
                .any(|it| it.provenance != Provenance::Own);
            // What is defined by denial holds of nearly every term that it was not meant for.
            let denies = definition.rows.is_none()
                && program
                    .callees(pred)
                    .into_iter()
                    .any(|it| program.predicate(it).negates.is_some());
            if is_own
                || denies
                || is_foreign
                || predicate.auxiliary
                || !predicate.is_defined()
                || definition.is_box()
            {
                continue;
            }
            let fitting = |at| {
                variables
                    .iter()
                    .map(|&var| Term::Var(var))
                    .filter(|var| definition.admits(&base.store, at, var))
                    .collect()
            };
            let choices: Vec<Vec<Term>> = (0..predicate.arity()).map(fitting).collect();
            match arrangements(&choices, MOST_ARRANGEMENTS.min(room)) {
                Some(mut all) => {
                    // What follows from one call alone is for that call's own task to find.
                    let within =
                        |args: &[Term], call: &Call| args.iter().all(|it| call.args.contains(it));
                    all.retain(|args| {
                        base.calls.len() == 1 || !base.calls.iter().any(|it| within(args, it))
                    });
                    room -= all.len();
                    let calls = all.into_iter().map(|args| Constraint::Call(Call { pred, args }));
                    calls.for_each(|call| self.push(call, Sides::Right));
                }
                None => skipped.push(print::indicator(program, pred)),
            }
        }
        match &skipped[..] {
            [] => {}
            [_] | [_, _] | [_, _, _] => {
                self.left_out.push(format!("calls of {}", skipped.join(", ")))
            }
            _ => self.left_out.push(format!("calls of {} predicates", skipped.len())),
        }
    }

    /// The primitives that the clauses of the base suggest.
    pub fn add_primitives(
        &mut self,
        prover: &mut Prover,
        base: &Goal,
        variables: &[VarId],
        names: &mut Names,
    ) {
        let mut reader =
            Reader { store: &base.store, variables, seen: BTreeSet::new(), found: Vec::new() };
        let conditions = reader.conditions(prover, base);
        let mut ends = Vec::new();
        let mut end_of = |kind, reader: &Reader| ends.push((kind, reader.found.len()));
        reader.constants(&conditions);
        end_of("constants", &reader);
        reader.clause_tests(&conditions);
        reader.hull(prover, base);
        reader.shapes(&conditions, names);
        end_of("the clauses' own constraints", &reader);
        reader.pairs(prover, base, &conditions);
        end_of("comparisons between variables", &reader);
        let cut = ends.iter().filter(|(_, end)| *end > MOST_PRIMITIVES);
        self.left_out.extend(cut.map(|(kind, _)| format!("some candidates for {kind}")));
        reader.found.truncate(MOST_PRIMITIVES);
        // Among rules that derive each other, the one with the earliest candidates stays.
        reader.found.sort_by_key(|(primitive, _)| match primitive {
            Primitive::Eq(..) | Primitive::In(..) => 0,
            Primitive::Compare(left, Relation::Lt | Relation::Gt, right)
                if left.0.len() + right.0.len() <= 2 =>
            {
                3
            }
            Primitive::Ne(..) | Primitive::NotIn(..) | Primitive::Compare(_, Relation::Ne, _) => 2,
            _ => 1,
        });
        reader
            .found
            .into_iter()
            .for_each(|(it, sides)| self.push(Constraint::Primitive(it), sides));
    }
}

struct Reader<'a> {
    /// The base's primitives, sorts and domains.
    store: &'a Store,
    variables: &'a [VarId],
    seen: BTreeSet<Literal>,
    found: Vec<(Primitive, Sides)>,
}

impl Reader<'_> {
    fn add(&mut self, primitive: Primitive, sides: Sides) {
        if spelling(&primitive, self.store).is_none_or(|literal| self.seen.insert(literal)) {
            self.found.push((primitive, sides));
        }
    }

    fn add_with_negation(&mut self, primitive: &Primitive) {
        let negation = spelling(primitive, self.store).and_then(|it| it.negated()?.to_primitive());
        self.add(primitive.clone(), Sides::Both);
        negation.into_iter().for_each(|it| self.add(it, Sides::Both));
    }

    /// Every way for the form to compare with zero.
    fn add_order(&mut self, form: &Form) {
        for relation in [Relation::Eq, Relation::Le, Relation::Ge] {
            if let Some(primitive) = Linear::new(form.clone(), relation).tightened().to_primitive()
            {
                self.add_with_negation(&primitive);
            }
        }
    }

    fn domain(&self, var: VarId) -> Option<Set> {
        self.store.values(&Term::Var(var), &System::default())
    }

    fn is_integer(&self, var: VarId) -> bool {
        self.store.is_integer(&Term::Var(var))
    }

    /// What each clause of each call says of the base's variables.
    fn conditions(&self, prover: &Prover, base: &Goal) -> Vec<Conditions> {
        let of_call = |call: &Call| {
            let clauses = prover.definitions()[call.pred].clauses.iter().take(MOST_CLAUSES);
            let bodies = clauses.filter_map(|clause| clause.resolve(self.store, &call.args));
            bodies.map(|body| Conditions::new(&body.store, self.variables)).collect::<Vec<_>>()
        };
        base.calls.iter().flat_map(of_call).collect()
    }

    /// The values of small domains. A constant that a clause gives one tree is tried on all trees.
    fn constants(&mut self, conditions: &[Conditions]) {
        let mut written = Vec::new();
        for primitive in conditions.iter().flat_map(|it| &it.primitives) {
            if let Primitive::Eq(Term::Var(var), value) | Primitive::Ne(Term::Var(var), value) =
                primitive
                && value.is_ground()
            {
                written.push((*var, value.clone()));
            }
        }
        for &var in self.variables {
            let is_tree =
                |reader: &Self, var| !reader.is_integer(var) && reader.domain(var).is_none();
            let values: Set = match self.domain(var).filter(|set| set.len() <= MOST_VALUES) {
                Some(set) => set,
                None => {
                    let is_for =
                        |other| other == var || (is_tree(self, var) && is_tree(self, other));
                    written
                        .iter()
                        .filter(|(other, _)| is_for(*other))
                        .map(|it| it.1.clone())
                        .collect()
                }
            };
            let is_binary = self.domain(var).is_some_and(|set| set.len() <= 2);
            for value in values.iter() {
                let equation = Primitive::Eq(Term::Var(var), value);
                if is_binary {
                    self.add(equation, Sides::Both)
                } else {
                    self.add_with_negation(&equation)
                }
            }
        }
    }

    /// The clauses' constraints and their negations. One that compares a variable or two with zero
    /// brings in the other comparisons too.
    fn clause_tests(&mut self, conditions: &[Conditions]) {
        for primitive in conditions.iter().flat_map(|it| &it.primitives) {
            if matches!(primitive, Primitive::In(Term::Var(var), set) if self.domain(*var).as_ref() == Some(set))
            {
                continue;
            }
            self.add_with_negation(primitive);
            if let Some(Literal::Linear(linear)) = spelling(primitive, self.store) {
                let is_strict = linear.sign == Sign::NonPositive && linear.form.constant == 1;
                if linear.form.terms.len() <= 2 && (linear.form.constant == 0 || is_strict) {
                    self.add_order(&Form { constant: 0, ..linear.form.clone() });
                }
            }
        }
    }

    /// The invariants of the calls, and the faces and bounds of the convex hull of the answers.
    fn hull(&mut self, prover: &mut Prover, base: &Goal) {
        for call in &base.calls {
            let definition = &prover.definitions()[call.pred];
            for primitive in definition.invariant.primitives(&definition.sorts) {
                self.add(
                    primitive.substitute(&mut |var| call.args[var.index()].clone()),
                    Sides::Right,
                );
            }
        }
        let is_wide =
            |var: &VarId| self.is_integer(*var) && self.domain(*var).is_none_or(|it| it.len() > 2);
        let integers: Vec<_> =
            self.variables.iter().copied().filter(is_wide).map(Term::Var).collect();
        if integers.is_empty()
            || base.calls.iter().any(|call| prover.definitions()[call.pred].unbounded)
        {
            return;
        }
        let (answers, End::Complete) =
            prover.forest.answers(base.clone(), prover.limits, 4 * MOST_IN_HULL)
        else {
            return;
        };
        let polyhedra: Vec<_> =
            answers.iter().map(|answer| polyhedron(answer, &integers)).collect();
        let mut faces = Vec::new();
        if let Some((first, rest)) = polyhedra.split_first()
            && (rest.is_empty() || polyhedra.len().max(integers.len()) <= MOST_IN_HULL)
        {
            let join = |hull: System, next| convex_hull(&hull, next, integers.len());
            faces = rest.iter().try_fold(first.clone(), join).unwrap_or_default().0;
        }
        for var in (0..integers.len() as u32).map(VarId) {
            let all: Vec<_> =
                polyhedra.iter().filter_map(|it| it.bounds(&Form::var(var))).collect();
            let lows: Option<Vec<_>> = all.iter().map(|bounds| bounds.0).collect();
            let highs: Option<Vec<_>> = all.iter().map(|bounds| bounds.1).collect();
            faces.extend(
                lows.into_iter().flatten().min().map(|it| Linear::bound(var, Relation::Ge, it)),
            );
            faces.extend(
                highs.into_iter().flatten().max().map(|it| Linear::bound(var, Relation::Le, it)),
            );
        }
        for face in
            faces.iter().filter(|face| face.truth().is_none()).filter_map(Linear::to_primitive)
        {
            self.add(face.substitute(&mut |var| integers[var.index()].clone()), Sides::Right);
        }
    }

    /// Constructor patterns. On the left they say more than a disequation only if there are several.
    fn shapes(&mut self, conditions: &[Conditions], names: &mut Names) {
        let shapes: BTreeSet<&(VarId, Name, usize)> =
            conditions.iter().flat_map(|it| &it.shapes).collect();
        for &(var, name, arity) in &shapes {
            let has_rival = shapes.iter().filter(|other| other.0 == *var).count() > 1;
            let args = (0..*arity).map(|_| Term::Var(names.fresh("A"))).collect();
            let pattern = Primitive::Eq(Term::Var(*var), Term::Compound(name.clone(), args));
            self.add(pattern, if has_rival { Sides::Both } else { Sides::Right });
        }
    }

    /// Equality between any two variables that can be equal. Two integers get their order too, or
    /// nothing if the clauses are all there is to a single call and never compare them.
    fn pairs(&mut self, prover: &Prover, base: &Goal, conditions: &[Conditions]) {
        let is_simple =
            matches!(&base.calls[..], [only] if prover.definitions()[only.pred].is_flat());
        let mut compared = BTreeSet::new();
        for primitive in conditions.iter().flat_map(|it| &it.primitives) {
            let mut variables = Constraint::variables([&Constraint::Primitive(primitive.clone())]);
            variables.sort_unstable();
            compared.insert(variables);
        }
        let mut all: Vec<_> = pairs(self.variables.len())
            .map(|(x, y)| [self.variables[x], self.variables[y]])
            .collect();
        all.sort_by_cached_key(|pair| !compared.contains(&pair[..]));
        for [x, y] in all {
            if self.found.len() > MOST_PRIMITIVES {
                break;
            }
            let is_small = |var, most| self.domain(var).is_some_and(|set| set.len() <= most);
            let equation = Primitive::Eq(Term::Var(x), Term::Var(y));
            if self.is_integer(x) && self.is_integer(y) && !is_small(x, 2) && !is_small(y, 2) {
                if !is_simple || compared.contains(&[x, y][..]) {
                    Form::var(x).plus(-1, &Form::var(y)).inspect(|form| self.add_order(form));
                }
            } else if self.is_integer(x) != self.is_integer(y)
                || !self.store.clone().post(&equation)
            {
                continue;
            } else if is_small(x, MOST_VALUES) && is_small(y, MOST_VALUES) {
                // Between small domains, the rules on their values say what a disequation would.
                self.add(equation, Sides::Both);
            } else {
                self.add_with_negation(&equation);
            }
        }
    }
}

/// The linear constraints of an answer, with variable `i` for `integers[i]`.
fn polyhedron(answer: &Store, integers: &[Term]) -> System {
    let axes = Term::variables(integers.len());
    let mut store = Store::new(axes.len());
    if store.assume(&axes, &answer.project(integers).generalised()).is_none() {
        return System::default();
    }
    let mut system = store.arithmetic();
    for axis in axes.iter().filter(|axis| store.walk(axis) != *axis) {
        let mut form = Form::default();
        system.0.extend(
            form.add(1, axis).and(form.add(-1, store.walk(axis))).map(|()| form.is(Sign::Zero)),
        );
    }
    system
}

fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(move |first| (first + 1..count).map(move |second| (first, second)))
}

/// The ways to choose a different term for each position; `None` if there may be more than `most`.
fn arrangements(choices: &[Vec<Term>], most: usize) -> Option<Vec<Vec<Term>>> {
    let distinct: BTreeSet<_> = choices.iter().flatten().collect();
    if choices.is_empty() || distinct.len() < choices.len() || choices.iter().any(Vec::is_empty) {
        return Some(Vec::new());
    }
    choices.iter().try_fold(vec![Vec::new()], |partial: Vec<Vec<Term>>, terms| {
        let longer = partial.iter().flat_map(|chosen| {
            let unused = terms.iter().filter(|term| !chosen.contains(term));
            unused.map(|term| [chosen, std::slice::from_ref(term)].concat())
        });
        Some(longer.collect::<Vec<_>>()).filter(|all| all.len() <= most)
    })
}
