//! The negated definition of a predicate, after Sato and Tamaki.
//!
//! A call fails if, for each clause, either the head and the primitives do not fit or one of the
//! calls fails. That needs the calls' arguments to follow from the head's. It gives the complement
//! of the least model only if the recursion ends on every ground call, for then there is no other.

use std::collections::BTreeSet;

use crate::logic::{Call, PredId, Term, VarId};
use crate::tabling::{Clause, Definitions, Goal};
use crate::theory::{Form, Sign, Store};

/// The most clauses that a predicate is unfolded into, and the most that its negation may have.
const MOST_CASES: usize = 64;
const MOST_GOALS: usize = 128;

/// Goals on the variables `0..arity`. The predicate fails just where some goal's store holds and
/// all its calls fail.
pub fn goals(definitions: &Definitions, pred: PredId) -> Option<Vec<Goal>> {
    let args = Term::variables(definitions[pred].sorts.len());
    (!definitions[pred].recursive || ends(definitions, pred)).then_some(())?;
    let mut goals = vec![Goal::new(args.len())];
    for case in determinate_cases(definitions, pred, &args)? {
        let (clause, fitting) = (Clause::new(&args, &case), case.store.project(&args));
        clause.solved.exact.then_some(())?;
        for goal in std::mem::take(&mut goals) {
            let Some(body) = clause.resolve(&goal.store, &args).filter(|it| it.store.may_hold())
            else {
                goals.push(goal);
                continue;
            };
            let outside = goal.store.subtract(&args, &fitting).into_iter();
            goals.extend(outside.map(|store| Goal { store, calls: goal.calls.clone() }));
            let failing = |call| Goal {
                store: body.store.clone(),
                calls: [&goal.calls[..], &[call]].concat(),
            };
            goals.extend(body.calls.iter().cloned().map(failing));
            (goals.len() <= MOST_GOALS).then_some(())?;
        }
    }
    Some(goals)
}

/// The bodies of the clauses, with the invariants. Those may bound a recursion that the text does not.
fn bodies(definitions: &Definitions, pred: PredId) -> impl Iterator<Item = Goal> {
    let definition = &definitions[pred];
    let invariants = definition.invariant.primitives(&definition.sorts);
    definition.clauses.iter().filter_map(move |clause| {
        let mut body = clause.body(definition.sorts.len())?;
        invariants.iter().all(|it| body.store.post(it)).then_some(body)
    })
}

/// The bodies, with each call unfolded that has a variable which the head does not determine.
fn determinate_cases(definitions: &Definitions, pred: PredId, args: &[Term]) -> Option<Vec<Goal>> {
    let (mut due, mut done) = (Vec::from_iter(bodies(definitions, pred)), Vec::new());
    due.reverse();
    for _ in 0..=4 * MOST_CASES {
        let Some(mut goal) = due.pop() else {
            return Some(done).filter(|it| it.len() <= MOST_CASES);
        };
        let known = determined(&goal.store, args)?;
        let is_open =
            |call: &Call| variables(&goal.store, &call.args).is_none_or(|it| !it.is_subset(&known));
        if !goal.calls.iter().any(is_open) {
            done.push(goal);
            continue;
        }
        let at = goal.calls.iter().position(|it| is_open(it) && !definitions[it.pred].recursive)?;
        let Call { pred, args } = goal.calls.remove(at);
        let alternatives = Some(definitions[pred].alternatives(&goal.store, &args))
            .filter(|it| it.len() <= MOST_CASES)?;
        let cases =
            alternatives.rev().filter_map(|it| definitions[pred].resolve(it, &goal.store, &args));
        due.extend(
            cases.map(|body| Goal { calls: [body.calls, goal.calls.clone()].concat(), ..body }),
        );
    }
    None
}

fn variables(store: &Store, terms: &[Term]) -> Option<BTreeSet<VarId>> {
    let terms: Vec<Term> = terms.iter().map(|term| store.resolve(term)).collect::<Option<_>>()?;
    Some(VarId::all_in(&terms).into_iter().collect())
}

/// The variables that have at most one value once the arguments are ground.
fn determined(store: &Store, args: &[Term]) -> Option<BTreeSet<VarId>> {
    let (mut known, system) = (variables(store, args)?, store.arithmetic());
    let solved = |known: &BTreeSet<VarId>| {
        system.0.iter().filter(|row| row.sign == Sign::Zero).find_map(|row| {
            let mut unknown =
                row.form.terms.iter().map(|it| it.0).filter(|var| !known.contains(var));
            unknown.next().filter(|_| unknown.next().is_none())
        })
    };
    while let Some(var) = solved(&known) {
        known.insert(var);
    }
    Some(known)
}

/// What may get smaller at each recursive call, and cannot do so forever.
#[derive(Clone, Copy)]
enum Measure {
    /// The nodes of one argument, or of all.
    Size(Option<usize>),
    /// One integer argument less another, where either may be left out.
    Difference(Option<usize>, Option<usize>),
}

/// Whether the recursion of a predicate's component ends on every ground call.
fn ends(definitions: &Definitions, pred: PredId) -> bool {
    let component = definitions[pred].component;
    let members = definitions.order[component].iter();
    let all: Vec<(usize, Goal)> = members
        .flat_map(|&it| {
            bodies(definitions, it).map(move |body| (definitions[it].sorts.len(), body))
        })
        .collect();
    let places = || (0..definitions[pred].sorts.len()).map(Some).chain([None]);
    let differences = places().flat_map(|a| places().map(move |b| Measure::Difference(a, b)));
    places().map(Measure::Size).chain(differences).any(|measure| {
        all.iter().all(|(arity, Goal { store, calls })| {
            let mut recursive =
                calls.iter().filter(|call| definitions[call.pred].component == component);
            recursive.all(|call| {
                measure.falls(store, &Term::variables(*arity), &call.args) == Some(true)
            })
        })
    })
}

impl Measure {
    fn falls(self, store: &Store, head: &[Term], call: &[Term]) -> Option<bool> {
        match self {
            Measure::Size(at) => {
                let nodes = |args: &[Term]| {
                    let chosen = at.map_or(Some(args), |at| args.get(at..=at))?;
                    let mut count = Form::default();
                    chosen
                        .iter()
                        .try_for_each(|arg| add_nodes(store, &store.resolve(arg)?, &mut count))
                        .map(|()| count)
                };
                // Each variable stands for one node or more.
                let fall = nodes(head)?.plus(-1, &nodes(call)?)?;
                let least = fall.constant + fall.terms.iter().map(|it| it.1).sum::<i128>();
                Some(least > 0 && fall.terms.iter().all(|it| it.1 > 0))
            }
            Measure::Difference(plus, minus) => {
                let value = |args: &[Term]| {
                    let side = |at: Option<usize>| match at {
                        Some(at) => {
                            Form::of(store.walk(args.get(at).filter(|it| store.is_integer(it))?))
                        }
                        None => Some(Form::default()),
                    };
                    side(plus)?.plus(-1, &side(minus)?)
                };
                let (before, after, system) = (value(head)?, value(call)?, store.arithmetic());
                system.bounds(&before)?.0?;
                Some(system.bounds(&before.plus(-1, &after)?)?.0? > 0)
            }
        }
    }
}

fn add_nodes(store: &Store, term: &Term, count: &mut Form) -> Option<()> {
    if let (Term::Var(var), false) = (term, store.is_integer(term)) {
        return count.add_term(*var, 1);
    }
    count.constant += 1;
    term.args().iter().try_for_each(|arg| add_nodes(store, arg, count))
}
