//! Whether removing a constraint can cost an inference, by critical pairs.
//!
//! A simplification rule and another rule *overlap* where a call that the first removes could also
//! fill a head of the second. Nothing is lost if, after the first has fired, the solver still
//! derives what the second would have.

use crate::logic::{PredId, Primitive, Term};
use crate::mine::solver::{Environment, Solver, Stop};
use crate::program::{Chr, Goal, Role, Test};
use crate::rules::Analysis;

/// The most ways in which two rules may overlap.
const MOST_OVERLAPS: usize = 64;

/// Whether the rule speaks only of the memberships and equalities of one finite constraint. The
/// runtime's store is complete for those, so two such rules never lose each other's inferences.
pub fn is_about_domains(rule: &Chr, analyses: &[Analysis]) -> bool {
    let is_plain = |term: &Term| matches!(term, Term::Var(_)) || term.is_ground();
    let is_simple = |primitive: &Primitive| match primitive {
        Primitive::Eq(left, right) => is_plain(left) && is_plain(right),
        Primitive::Ne(Term::Var(_), value) | Primitive::Ne(value, Term::Var(_)) => {
            value.is_ground()
        }
        Primitive::In(term, _) | Primitive::NotIn(term, _) => is_plain(term),
        _ => false,
    };
    let [head] = &rule.heads[..] else { return false };
    analyses[head.call.pred.index()].table.is_some()
        && head.call.args.iter().all(is_plain)
        && rule.guard.iter().all(|test| matches!(test, Test::Entailed(it) if is_simple(it)))
        && rule
            .body
            .iter()
            .all(|goal| *goal == Goal::Fail || matches!(goal, Goal::Post(it) if is_simple(it)))
}

pub struct Overlaps<'a> {
    /// An empty solver with all the rules.
    pub solver: Solver<'a>,
    /// For each predicate, whether a call of it counts as an inference.
    pub is_watched: &'a [bool],
    pub steps: u64,
}

impl Overlaps<'_> {
    /// Whether firing `first` may lose what `second` would infer.
    pub fn loses(&mut self, first: &Chr, second: &Chr) -> bool {
        let is_watched = |pred: PredId| self.is_watched[pred.index()];
        let is_inference = |goal: &&Goal| match goal {
            Goal::Call(call) => is_watched(call.pred),
            other => !matches!(other, Goal::Or(_)),
        };
        let wanted: Vec<_> = second.body.iter().filter(is_inference).collect();
        if wanted.is_empty() {
            return false;
        }
        let Some(overlaps) = overlaps(first, second) else { return true };
        overlaps.iter().any(|partners| {
            let mut solver = self.solver.clone();
            let is_lost = match fire_first(&mut solver, first, second, partners) {
                Ok(env) => !solver.has_derived(&wanted, &env),
                Err(stop) => stop == Stop::Unknown,
            };
            self.steps += solver.steps();
            is_lost
        })
    }
}

/// For each overlap, the head of `second` that each head of `first` shares its call with.
fn overlaps(first: &Chr, second: &Chr) -> Option<Vec<Vec<Option<usize>>>> {
    let clash = |(a, b): (&Term, &Term)| a != b && a.is_ground() && b.is_ground();
    let mut all = vec![Vec::new()];
    for head in &first.heads {
        let fits = |&at: &usize| {
            let other = &second.heads[at].call;
            other.pred == head.call.pred && !other.args.iter().zip(&head.call.args).any(clash)
        };
        let choices: Vec<_> =
            (0..second.heads.len()).filter(fits).map(Some).chain([None]).collect();
        let longer = all.iter().flat_map(|partners: &Vec<Option<usize>>| {
            let free = choices.iter().filter(|it| it.is_none() || !partners.contains(it));
            free.map(|choice| [&partners[..], &[*choice]].concat())
        });
        all = Some(longer.collect::<Vec<_>>()).filter(|all| all.len() <= MOST_OVERLAPS)?;
    }
    all.retain(|partners| {
        first
            .heads
            .iter()
            .zip(partners)
            .any(|(head, it)| head.role == Role::Removed && it.is_some())
    });
    Some(all)
}

/// Builds the state in which both rules apply, fires the first, and runs the solver. Gives the
/// values of the second's variables.
fn fire_first(
    solver: &mut Solver,
    first: &Chr,
    second: &Chr,
    partners: &[Option<usize>],
) -> Result<Environment, Stop> {
    let [mut own, mut other] = [first, second].map(|rule| Environment::new(rule.variables.len()));
    for (head, partner) in first.heads.iter().zip(partners) {
        if let Some(at) = partner {
            solver.identify((&head.call, &mut own), (&second.heads[*at].call, &mut other))?;
        }
        match head.role {
            Role::Kept => solver.post_call(&head.call, &mut own)?,
            Role::Removed => solver.narrow(&head.call, &mut own, |_| true)?,
        }
    }
    for (at, head) in second.heads.iter().enumerate() {
        if !partners.contains(&Some(at)) {
            solver.post_call(&head.call, &mut other)?;
        }
    }
    solver.post_guard(first, &mut own)?;
    solver.post_guard(second, &mut other)?;
    solver.post_goals(&first.body, &mut own)?;
    solver.run().map(|()| other)
}
