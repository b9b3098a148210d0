//! Planning how each head finds its partners: in which order, by which index, and where each test of
//! the guard is asked.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::{History, Plan, Predicate};
use crate::logic::{PredId, Primitive, Term, VarId};
use crate::program::{Chr, Goal, Operands, Origin, Program, Role, Sort, Test};

/// A head of a rule, as the place where a constraint is active.
#[derive(Clone)]
pub struct Occurrence {
    /// An index into [`Plan::rules`].
    pub rule: usize,
    pub head: usize,
    /// The tests to ask once the active constraint has matched, as indexes into the guard.
    pub tests: Vec<usize>,
    /// The other heads, outermost loop first.
    pub partners: Vec<Lookup>,
    /// Whether it is skipped for the recursive call of an unfolding rule.
    pub outermost_only: bool,
}

#[derive(Clone)]
pub struct Lookup {
    pub head: usize,
    pub way: Way,
    /// Whether to make sure that there is one before any loop starts.
    pub is_sought_first: bool,
    /// The tests to ask once this partner has matched.
    pub tests: Vec<usize>,
}

/// How the constraints that may match a head are found.
#[derive(Clone)]
pub enum Way {
    Scan,
    /// An index into the partner's [`Pool::keys`](super::Pool::keys).
    Index(usize),
    /// Among the constraints on the variables of these arguments.
    Neighbours(Vec<usize>),
}

pub(super) fn plan_occurrences(plan: &mut Plan) {
    let keys: Vec<(PredId, Vec<usize>)> =
        plan.rules.iter().filter_map(|rule| functional_dependency(&rule.chr)).collect();
    for at in 0..plan.rules.len() {
        let chr = plan.rules[at].chr.clone();
        // The refined semantics tries the removed heads of a rule before the kept ones.
        let mut order: Vec<usize> =
            (0..chr.heads.len()).filter(|&head| !chr.heads[head].passive).collect();
        order.sort_by_key(|&head| chr.heads[head].role == Role::Kept);
        for (place, &head) in order.iter().enumerate() {
            if !order[..place].iter().any(|&earlier| subsumes(&chr, earlier, head)) {
                let occurrence = occurrence(plan, &keys, at, &chr, head);
                plan.predicates[chr.heads[head].call.pred.index()].occurrences.push(occurrence);
            }
        }
    }
}

/// Mined propagation rules stand before an unfolding rule so that it loses none of their inferences.
/// The calls that it makes itself have none to lose, and storing each just to fire them would take
/// quadratic time. So those calls try such rules only after the unfolding rules.
pub(super) fn hasten_unfolding(plan: &mut Plan) {
    for Predicate { occurrences, .. } in &mut plan.predicates {
        let rule = |occurrence: &Occurrence| &plan.rules[occurrence.rule];
        let unfolds = |it: &Occurrence| {
            rule(it).chr.guard.iter().any(|test| matches!(test, Test::Descends(..)))
        };
        let Some(last) = occurrences.iter().rposition(unfolds) else { continue };
        let mut later = Vec::new();
        for occurrence in &mut occurrences[..last] {
            if rule(occurrence).chr.origin == Origin::Mined
                && rule(occurrence).history != History::Needless
            {
                later.push(occurrence.clone());
                occurrence.outermost_only = true;
            }
        }
        occurrences.splice(last + 1..last + 1, later);
    }
}

/// The arguments on which a rule keeps any two constraints of a predicate from agreeing.
fn functional_dependency(chr: &Chr) -> Option<(PredId, Vec<usize>)> {
    let ([a, b], false) = (&chr.heads[..], chr.origin == Origin::Paired) else { return None };
    let mut mentions = vec![0; chr.variables.len()];
    [a, b].iter().for_each(|head| head.call.each_var(&mut |var| mentions[var.index()] += 1));
    let mut key = Vec::new();
    for (at, pair) in a.call.args.iter().zip(&b.call.args).enumerate() {
        match pair {
            (Term::Var(x), Term::Var(y)) if x == y && mentions[x.index()] == 2 => key.push(at),
            (Term::Var(x), Term::Var(y)) if mentions[x.index()] + mentions[y.index()] == 2 => {}
            _ => return None,
        }
    }
    let excludes = a.role == Role::Removed || b.role == Role::Removed || chr.body == [Goal::Fail];
    (a.call.pred == b.call.pred && chr.guard.is_empty() && excludes).then_some((a.call.pred, key))
}

/// Whether the later head can never fire the rule: the earlier would have matched the same
/// constraints the other way round, and removed the active one.
fn subsumes(chr: &Chr, earlier: usize, later: usize) -> bool {
    fn renames(a: &Term, b: &Term, names: &mut BTreeMap<VarId, VarId>) -> bool {
        match (a, b) {
            (Term::Var(a), Term::Var(b)) => names.entry(*a).or_insert(*b) == b,
            (Term::Compound(f, a), Term::Compound(g, b)) => {
                f == g
                    && a.len() == b.len()
                    && a.iter().zip(b.iter()).all(|(a, b)| renames(a, b, names))
            }
            _ => a == b,
        }
    }
    let mut swapped: Vec<_> = chr.heads.iter().collect();
    swapped.swap(earlier, later);
    let mut names = BTreeMap::new();
    chr.heads[earlier].role == Role::Removed
        && chr.guard.is_empty()
        && chr.heads.iter().zip(swapped).all(|(a, b)| {
            let mut args = a.call.args.iter().zip(&b.call.args);
            a.call.pred == b.call.pred && args.all(|(a, b)| renames(a, b, &mut names))
        })
}

fn occurrence(
    plan: &mut Plan,
    keys: &[(PredId, Vec<usize>)],
    rule: usize,
    chr: &Chr,
    head: usize,
) -> Occurrence {
    let mut join = Join {
        program: plan.program,
        chr,
        known: vec![false; chr.variables.len()],
        is_safe: vec![chr.operands == Operands::Integers; chr.variables.len()],
        unasked: (0..chr.guard.len()).collect(),
    };
    let mut left: Vec<usize> = (0..chr.heads.len()).filter(|&other| other != head).collect();
    let tests = join.matched(head, left.is_empty());
    let mut partners = Vec::new();
    // Fewest matches first: a partner that is unique, or else the one with most arguments known.
    let narrowness = |join: &Join, head: usize| {
        let known = join.known_arguments(head);
        let pred = chr.heads[head].call.pred;
        let is_key = |key: &&(PredId, Vec<usize>)| {
            key.0 == pred && key.1.iter().all(|at| known.contains(at))
        };
        let key = keys.iter().filter(is_key).map(|(_, key)| key.clone()).min_by_key(Vec::len);
        let joined = known.iter().filter(|&&at| !chr.heads[head].call.args[at].is_ground()).count();
        ((key.is_some(), joined, known.len(), Reverse(head)), key.unwrap_or(known))
    };
    // SWI-Prolog takes the removed partners and then the kept ones, as they are written. That costs nothing
    // if none helps to find another.
    let is_as_written = chr.operands != Operands::Integers
        && join.are_independent(&left)
        && left.iter().all(|&head| !narrowness(&join, head).0.0);
    if is_as_written {
        left.sort_by_key(|&head| chr.heads[head].role == Role::Kept);
    }
    let choices = |left: &[usize]| if is_as_written { left.len().min(1) } else { left.len() };
    while let Some(((.., Reverse(head)), key)) =
        left[..choices(&left)].iter().map(|&head| narrowness(&join, head)).max()
    {
        left.retain(|&other| other != head);
        let pool = plan.predicates[chr.heads[head].call.pred.index()].pool.as_mut();
        let indexes = &mut pool.expect("every head of a general rule has a pool").keys;
        let way = match indexes.iter().position(|other| *other == key) {
            _ if chr.origin == Origin::Paired => Way::Neighbours(join.known_arguments(head)),
            _ if key.is_empty() => Way::Scan,
            Some(index) => Way::Index(index),
            None => {
                indexes.push(key);
                Way::Index(indexes.len() - 1)
            }
        };
        let is_sought_first = is_as_written && !partners.is_empty();
        partners.push(Lookup {
            head,
            way,
            is_sought_first,
            tests: join.matched(head, left.is_empty()),
        });
    }
    Occurrence { rule, head, tests, partners, outermost_only: false }
}

struct Join<'a> {
    program: &'a Program,
    chr: &'a Chr,
    known: Vec<bool>,
    /// For each variable, whether a linear comparison of it is sure to raise no error.
    is_safe: Vec<bool>,
    unasked: Vec<usize>,
}

impl Join<'_> {
    /// Whether no two of some heads share a variable that is not known yet.
    fn are_independent(&self, heads: &[usize]) -> bool {
        let open = |&head: &usize| VarId::all_in(&self.chr.heads[head].call.args);
        let mut seen = self.known.clone();
        let is_own = |var: VarId| {
            !std::mem::replace(&mut seen[var.index()], true) || self.known[var.index()]
        };
        heads.iter().flat_map(open).all(is_own)
    }

    /// The arguments of a head that can be hashed without building a term.
    fn known_arguments(&self, head: usize) -> Vec<usize> {
        let args = &self.chr.heads[head].call.args;
        let is_known = |&at: &usize| match &args[at] {
            Term::Var(var) => self.known[var.index()],
            Term::Int(_) | Term::Atom(_) => true,
            Term::Compound(..) => false,
        };
        (0..args.len()).filter(is_known).collect()
    }

    /// Takes a head as matched, and gives the tests to ask there. A test that can raise an error or
    /// run the user's code waits for the last head, and keeps its place among its like.
    fn matched(&mut self, head: usize, last: bool) -> Vec<usize> {
        let call = &self.chr.heads[head].call;
        call.each_var(&mut |var| self.known[var.index()] = true);
        let predicate = self.program.predicate(call.pred);
        for (at, arg) in call.args.iter().enumerate() {
            if let (Term::Var(var), Sort::Int) = (arg, predicate.sorts[at]) {
                self.is_safe[var.index()] |=
                    predicate.is_ground(at) || self.chr.operands == Operands::Evaluated;
            }
        }
        let is_ready = |at: &mut usize| {
            let test = &self.chr.guard[*at];
            let mut ready = matches!(test, Test::Entailed(_) | Test::Distinct(..) | Test::Type(..));
            test.each_var(&mut |var| ready &= self.known[var.index()]);
            if let Test::Entailed(comparison @ Primitive::Compare(..)) = test {
                comparison.each_var(&mut |var| ready &= self.is_safe[var.index()]);
            }
            last || ready
        };
        self.unasked.extract_if(.., is_ready).collect()
    }
}
