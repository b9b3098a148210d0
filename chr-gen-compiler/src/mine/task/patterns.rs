//! Rules from the patterns in a predicate's own clauses. Each is valid by construction.
//!
//! | rule | example |
//! | --- | --- |
//! | a clause that calls nothing holds already | `member(X, [X\|_]) <=> true` |
//! | what all the clauses that match a pattern imply | `lex([X\|_], [Y\|_]) ==> X <= Y` |
//! | what all the answers for a small argument imply | `select(X, L, []) ==> L = [X]` |
//! | an argument is no tail of one that is never longer | `append(X, Y, Z) ==> tail(Z, Y) \| false` |

use std::collections::BTreeSet;

use super::candidates::spelling;
use super::descent::Solved;
use super::{Derivation, Mined, Miner};
use crate::logic::{Call, Constraint, Name, Primitive, Relation, Term, VarId};
use crate::rules::{Kind, Rule};
use crate::tabling::{End, Goal, Limits};
use crate::theory::{Form, Literal, Store, System};

/// Predicates with more clauses get none of these rules.
const MOST_CLAUSES: usize = 16;
/// The most constructors of a small argument.
const SMALL: usize = 2;
/// The most answers for a small argument, and the most steps to find them.
const MOST_ANSWERS: usize = 4;
const MOST_STEPS: u64 = 80;
/// The most integers that are compared with one another.
const MOST_INTEGERS: usize = 6;

/// Patterns for some arguments, over variables that are numbered on from the call's.
#[derive(Clone, Debug, PartialEq)]
struct Selector {
    head: Vec<Term>,
    /// A name to start from for each of those variables.
    hints: Vec<Name>,
}

impl Selector {
    fn local(&mut self, hint: &str) -> Term {
        self.hints.push(hint.into());
        Term::Var(VarId(self.variables() as u32 - 1))
    }

    fn variables(&self) -> usize {
        self.head.len() + self.hints.len()
    }

    /// So many constructors, each the last argument of the one before, and then a constant.
    fn spine(&mut self, (name, arity): (&Name, usize), length: usize, end: &Term) -> Term {
        let rows = Vec::from_iter(
            (0..length).map(|_| Vec::from_iter((1..arity).map(|_| self.local("A")))),
        );
        rows.into_iter().rfold(end.clone(), |rest, row| {
            Term::Compound(name.clone(), row.into_iter().chain([rest]).collect())
        })
    }
}

impl Miner<'_, '_> {
    /// A pattern that leaves one clause is for the `known` unfolding rules, whether they run or not.
    pub(super) fn pattern_rules(&mut self, call: &Call, known: &[Mined]) -> Vec<Mined> {
        let clauses = self.context.program.predicate(call.pred).clauses().unwrap_or_default();
        if clauses.len() > MOST_CLAUSES || self.prover.definitions()[call.pred].rows.is_some() {
            return Vec::new();
        }
        let (mut mined, mut selectors) = (Vec::new(), Vec::<Selector>::new());
        let blank = Selector { head: call.args.clone(), hints: Vec::new() };
        for (clause, solved) in
            clauses.iter().filter_map(|it| Some((it, Solved::new(call.pred, it)?)))
        {
            let whole = Selector { head: solved.head.clone(), hints: clause.variables.clone() };
            let shaped = Vec::from_iter(
                (0..call.args.len()).filter(|&at| !solved.head[at].args().is_empty()),
            );
            mined.extend(self.holding(call, &whole, &solved).filter(|_| !shaped.is_empty()));
            for chosen in shaped.chunks(1).chain((shaped.len() > 1).then_some(&shaped[..])) {
                let mut selector = blank.clone();
                for (&at, top) in chosen.iter().map(|at| (at, &solved.head[*at])) {
                    let hint = |arg: &Term| {
                        if let Term::Var(var) = arg { self.hint(&whole, *var) } else { "A".into() }
                    };
                    let Term::Compound(name, args) = top else { continue };
                    selector.head[at] = Term::Compound(
                        name.clone(),
                        args.iter().map(|it| selector.local(&hint(it))).collect(),
                    );
                }
                selectors.extend(
                    selectors.iter().all(|it| it.head != selector.head).then_some(selector),
                );
            }
        }
        // An argument that the clauses only pass along has a pattern in none of them.
        for (at, kind) in self.prover.samples(call.pred).kinds.iter().enumerate() {
            let is_bare = selectors.iter().all(|it| it.head[at] == call.args[at]);
            if let Some((name, arity)) = kind.functor().filter(|_| is_bare) {
                let mut selector = blank.clone();
                let args = (0..arity).map(|_| selector.local("A")).collect();
                selector.head[at] = Term::Compound(name.clone(), args);
                selectors.push(selector);
            }
        }
        selectors.sort_by_key(|it| it.hints.len());
        selectors.retain(|it| !self.is_unfolded(known, it));
        mined.extend(selectors.into_iter().flat_map(|it| self.common_to_clauses(call, it)));
        if self.prover.definitions()[call.pred].unbounded {
            for selector in self.small_arguments(call, &blank, known) {
                mined.extend(self.common_to_answers(call, selector));
            }
            mined.extend(self.tail_rules(call));
        }
        mined
    }

    fn hint(&self, selector: &Selector, var: VarId) -> Name {
        match var.index().checked_sub(selector.head.len()) {
            Some(at) => selector.hints[at].clone(),
            None => self.names.0[var.index()].clone(),
        }
    }

    /// Whether an unfolding rule without a guard takes every call that matches.
    fn is_unfolded(&self, known: &[Mined], selector: &Selector) -> bool {
        let matches = |it: &Constraint| match it.as_primitive() {
            Some(Primitive::Eq(Term::Var(var), pattern)) => {
                selector.head.get(var.index()).is_some_and(|own| match (own, pattern) {
                    (Term::Compound(f, left), Term::Compound(g, right)) => {
                        f == g
                            && left.len() == right.len()
                            && right.iter().all(|it| matches!(it, Term::Var(_)))
                    }
                    _ => own == pattern,
                })
            }
            _ => false,
        };
        let unfolding = known.iter().filter(|it| matches!(it.derivation, Derivation::Unfolding(_)));
        unfolding
            .filter_map(|it| it.simplification.as_ref())
            .any(|rule| rule.lhs.len() > 1 && rule.lhs[1..].iter().all(matches))
    }

    fn holding(&mut self, call: &Call, whole: &Selector, clause: &Solved) -> Option<Mined> {
        let (bound, mut is_closed) =
            (VarId::all_in(&whole.head), clause.calls.is_empty() && self.simplifies());
        clause
            .primitives
            .iter()
            .for_each(|it| it.each_var(&mut |var| is_closed &= bound.contains(&var)));
        is_closed.then_some(())?;
        let mut rule =
            self.pattern_rule(call, whole, Kind::Simplification, &clause.primitives, &[]);
        rule.rhs = rule.lhs[1..].into();
        Some(Mined {
            propagation: None,
            simplification: Some(rule.clone()),
            derivation: Derivation::Pattern,
            ..Mined::new(rule)
        })
    }

    /// What all the clauses that match imply. By induction, one that recurs on the same pattern
    /// implies all that the others do of the variables which it passes along.
    fn common_to_clauses(&mut self, call: &Call, selector: Selector) -> Vec<Mined> {
        let definitions = self.prover.definitions();
        let (store, clauses) = (Store::new(selector.variables()), &definitions[call.pred].clauses);
        let bodies = clauses.iter().filter_map(|clause| clause.resolve(&store, &selector.head));
        let bodies =
            Vec::from_iter(bodies.filter(|it| it.store.may_hold() && definitions.admit(it)));
        let (all, mut bases) = (VarId::all_in(&selector.head), Vec::new());
        let mut passed = all.clone();
        for body in &bodies {
            let mut own = body.calls.iter().filter(|it| it.pred == call.pred);
            match own.find_map(|it| passed_along(&body.store, &selector.head, &it.args)) {
                Some(same) => passed.retain(|var| same.contains(var)),
                None => bases.push(body.clone()),
            }
        }
        let inductive = (bases.len() < bodies.len()).then_some((passed, bases));
        let cases = Vec::from_iter([(all, bodies)].into_iter().chain(inductive));
        self.prover.forest.steps += 4 * (clauses.len() * cases.len()) as u64;
        let rule = |(variables, bodies): (Vec<VarId>, Vec<Goal>)| {
            let systems =
                Vec::from_iter(bodies.iter().map(|it| self.prover.definitions().arithmetic(it)));
            let stores = Vec::from_iter(bodies.into_iter().map(|it| it.store));
            self.common(call, selector.clone(), &variables, &stores, &systems)
        };
        cases.into_iter().filter_map(rule).collect()
    }

    /// The smallest terms of each argument's kind, and the first integers that the answers give it.
    fn small_arguments(&mut self, call: &Call, blank: &Selector, known: &[Mined]) -> Vec<Selector> {
        let (samples, mut all) = (self.prover.samples(call.pred), Vec::<Selector>::new());
        for (at, kind) in samples.kinds.iter().enumerate() {
            let with = |pattern: &dyn Fn(&mut Selector) -> Term| {
                let mut selector = blank.clone();
                selector.head[at] = pattern(&mut selector);
                selector
            };
            if let Some((functor, end)) = kind.functor().zip(kind.constants().next()) {
                all.extend((0..=SMALL).map(|length| with(&|it| it.spine(functor, length, end))));
            }
            let values = samples.answers.iter().map(|answer| &answer.terms[at]);
            let integers = BTreeSet::from_iter(values.filter(|it| matches!(it, Term::Int(_))));
            all.extend(integers.into_iter().take(SMALL + 1).map(|it| with(&|_| it.clone())));
        }
        all.retain(|it| !self.is_unfolded(known, it));
        all
    }

    fn common_to_answers(&mut self, call: &Call, selector: Selector) -> Option<Mined> {
        // A predicate that only wraps another is unfolded before its arguments may be known.
        let inner = self.prover.definitions().unwrapped(call).filter(|_| self.simplifies());
        let call = inner.as_ref().unwrap_or(call);
        let calls = vec![call.substitute(&mut |var| selector.head[var.index()].clone())];
        let (goal, limits) = (
            Goal { store: Store::new(selector.variables()), calls },
            Limits { steps: MOST_STEPS, ..self.prover.limits },
        );
        let (answers, End::Complete) = self.prover.forest.answers(goal, limits, MOST_ANSWERS + 1)
        else {
            return None;
        };
        let (variables, is_long) = (VarId::all_in(&selector.head), selector.hints.len() > 1);
        let found = self.common(call, selector, &variables, &answers, &[])?;
        // That one list of two has another of some length is not worth a test on every call.
        let Rule { kind, lhs, rhs } = found.propagation.as_ref()?;
        let items = Constraint::variables(&lhs[1..]);
        let has_item = Constraint::variables(rhs).iter().any(|var| items[1..].contains(var));
        (!is_long || has_item || *kind == Kind::Failure).then_some(found)
    }

    /// The rule for what holds of some variables in each of some stores.
    /// With their `systems` it compares integers too.
    fn common(
        &mut self,
        call: &Call,
        mut selector: Selector,
        variables: &[VarId],
        stores: &[Store],
        systems: &[System],
    ) -> Option<Mined> {
        let variables = variables.iter().copied().map(Term::Var);
        let values = |var: Term| {
            Some((stores.iter().map(|it| it.resolve(&var)).collect::<Option<Vec<Term>>>()?, var))
        };
        let given: Vec<(Vec<Term>, Term)> = variables.map(values).collect::<Option<_>>()?;
        let mut general = Generalisation {
            selector: &mut selector,
            known: given.iter().filter(|it| !agree(&it.0)).cloned().collect(),
        };
        let equations = given
            .iter()
            .filter(|_| !stores.is_empty())
            .map(|(values, var)| (var.clone(), general.of(values)));
        let mut rhs = Vec::from_iter(
            equations.filter(|(var, term)| var != term).map(|(var, term)| Primitive::Eq(var, term)),
        );
        let known = general.known;
        let is_own = |at: usize| known.iter().position(|it| it.0 == known[at].0) == Some(at);
        let is_integer = |at: usize| {
            stores.iter().zip(&known[at].0).all(|(store, value)| store.is_integer(value))
        };
        let integers = Vec::from_iter(
            (0..known.len()).filter(|&at| is_own(at) && is_integer(at)).map(|at| &known[at]),
        );
        if !systems.is_empty() && integers.len() <= MOST_INTEGERS {
            self.prover.forest.steps += (systems.len() * integers.len() * integers.len()) as u64;
            let is_imposed = |it: &Primitive| {
                let variables = Constraint::variables([&Constraint::Primitive(it.clone())]);
                variables.iter().all(|var| var.index() < call.args.len())
                    && spelling(it, &self.store).is_some_and(|it| self.store.entails_literal(&it))
            };
            rhs.extend(comparisons(&integers, systems).into_iter().filter(|it| !is_imposed(it)));
        }
        for (at, (left, a)) in given.iter().enumerate().filter(|_| !systems.is_empty()) {
            let differ = |(right, _): &&(Vec<Term>, Term)| {
                stores.iter().zip(left.iter().zip(right)).all(|(store, pair)| {
                    matches!(pair, (Term::Var(_), Term::Var(_)))
                        && !store.is_integer(pair.0)
                        && store.entails_literal(&Literal::Ne(pair.0.clone(), pair.1.clone()))
                })
            };
            rhs.extend(
                given[at + 1..]
                    .iter()
                    .filter(differ)
                    .map(|it| Primitive::Ne(a.clone(), it.1.clone())),
            );
        }
        let kind = if stores.is_empty() { Kind::Failure } else { Kind::Propagation };
        (stores.is_empty() || !rhs.is_empty()).then_some(())?;
        Some(Mined {
            derivation: Derivation::Pattern,
            ..Mined::new(self.pattern_rule(call, &selector, kind, &[], &rhs))
        })
    }

    fn pattern_rule(
        &mut self,
        call: &Call,
        selector: &Selector,
        kind: Kind,
        guard: &[Primitive],
        body: &[Primitive],
    ) -> Rule {
        let args = Term::variables(selector.head.len());
        let patterns = args.iter().zip(&selector.head).filter(|(arg, pattern)| arg != pattern);
        let patterns = patterns.map(|(arg, pattern)| Primitive::Eq(arg.clone(), pattern.clone()));
        let lhs = Vec::from_iter(patterns.chain(guard.iter().cloned()).map(Constraint::Primitive));
        let rhs = Vec::from_iter(body.iter().cloned().map(Constraint::Primitive));
        let (mut taken, mut renamed) =
            (VarId::all_in(&args), Term::variables(selector.variables()));
        for var in Constraint::variables(lhs.iter().chain(&rhs))
            .into_iter()
            .filter(|it| it.index() >= args.len())
        {
            renamed[var.index()] =
                Term::Var(self.names.local(&self.hint(selector, var), &mut taken));
        }
        let rename = |it: &Constraint| it.substitute(&mut |var| renamed[var.index()].clone());
        let lhs =
            [Constraint::Call(call.clone())].into_iter().chain(lhs.iter().map(rename)).collect();
        Rule { kind, lhs, rhs: rhs.iter().map(rename).collect() }
    }

    /// Unfolding peels a list at one argument and not at another, so no rule with a pattern of some
    /// fixed depth keeps what `append(X, Y, Y)` infers.
    fn tail_rules(&mut self, call: &Call) -> Vec<Mined> {
        let samples = self.prover.samples(call.pred);
        let pairs = self.prover.definitions()[call.pred].never_longer().into_iter();
        let pairs = pairs
            .map(|[whole, part]| [part, whole])
            .filter(|it| samples.kinds[it[0]].is_like(&samples.kinds[it[1]]));
        let rule = |[part, whole]: [usize; 2]| {
            let (name, arity) = samples.kinds[whole].functor()?;
            let mut selector = Selector { head: call.args.clone(), hints: Vec::new() };
            let items = Vec::from_iter((1..arity).map(|_| selector.local("A")));
            selector.head[whole] = Term::Compound(
                name.clone(),
                items.into_iter().chain([call.args[part].clone()]).collect(),
            );
            let nearest = self.pattern_rule(call, &selector, Kind::Failure, &[], &[]);
            Some(Mined {
                derivation: Derivation::Tail([part, whole]),
                is_minor: true,
                ..Mined::new(nearest)
            })
        };
        Vec::from_iter(pairs).into_iter().filter_map(rule).collect()
    }
}

/// The variables of some linear patterns that have their own values in some terms, if those match.
fn passed_along(store: &Store, patterns: &[Term], terms: &[Term]) -> Option<Vec<VarId>> {
    let each =
        patterns.iter().zip(terms).map(|(pattern, term)| match (pattern, store.walk(term)) {
            (Term::Var(var), _) => {
                let is_same = store.resolve(pattern)? == store.resolve(term)?;
                Some(Vec::from_iter(is_same.then_some(*var)))
            }
            (Term::Compound(f, left), Term::Compound(g, right))
                if f == g && left.len() == right.len() =>
            {
                passed_along(store, left, right)
            }
            (constant, term) => (constant == term).then(Vec::new),
        });
    Some(each.collect::<Option<Vec<_>>>()?.concat())
}

/// Whether some terms all begin with the same symbol.
fn agree(values: &[Term]) -> bool {
    values.iter().all(|value| match (value, &values[0]) {
        (Term::Compound(f, left), Term::Compound(g, right)) => f == g && left.len() == right.len(),
        (Term::Var(_), _) => false,
        (value, first) => value == first,
    })
}

/// Plotkin's least general generalisation, of a value in each store.
struct Generalisation<'a> {
    selector: &'a mut Selector,
    /// Each disagreement, and a variable that stands for it.
    known: Vec<(Vec<Term>, Term)>,
}

impl Generalisation<'_> {
    fn of(&mut self, values: &[Term]) -> Term {
        match &values[0] {
            Term::Compound(name, args) if agree(values) => {
                let column =
                    |at: usize| Vec::from_iter(values.iter().map(|it| it.args()[at].clone()));
                Term::Compound(
                    name.clone(),
                    (0..args.len()).map(|at| self.of(&column(at))).collect(),
                )
            }
            constant if agree(values) => constant.clone(),
            _ => self.known.iter().find(|it| it.0 == values).map(|it| it.1.clone()).unwrap_or_else(
                || {
                    let var = self.selector.local("A");
                    self.known.push((values.into(), var.clone()));
                    var
                },
            ),
        }
    }
}

/// The bounds on some integers, and the order between them, that hold in every system.
fn comparisons(integers: &[&(Vec<Term>, Term)], systems: &[System]) -> Vec<Primitive> {
    let range = |form: &dyn Fn(usize) -> Option<Form>| {
        let each = systems
            .iter()
            .enumerate()
            .map(|(at, system)| form(at).and_then(|it| system.bounds(&it)).unwrap_or_default());
        each.reduce(|a, b| (a.0.min(b.0), a.1.zip(b.1).map(|(a, b)| a.max(b)))).unwrap_or_default()
    };
    let mut found = Vec::new();
    for (at, (values, var)) in integers.iter().map(|it| (&it.0, &it.1)).enumerate() {
        let (low, high) = range(&|case| Form::of(&values[case]));
        for (relation, bound) in [(Relation::Ge, low), (Relation::Le, high)] {
            let bound = bound.and_then(|it| i64::try_from(it).ok());
            found.extend(
                bound.map(|it| {
                    Primitive::Compare(var.clone().into(), relation, Term::Int(it).into())
                }),
            );
        }
        for (others, other) in integers[..at].iter().map(|it| (&it.0, &it.1)) {
            let (low, high) =
                range(&|case| Form::of(&values[case])?.plus(-1, &Form::of(&others[case])?));
            for (small, gap, large) in [(other, low, var), (var, high.map(|it| -it), other)] {
                let relation = gap
                    .filter(|&it| it >= 0)
                    .map(|it| if it > 0 { Relation::Lt } else { Relation::Le });
                found.extend(
                    relation.map(|it| {
                        Primitive::Compare(small.clone().into(), it, large.clone().into())
                    }),
                );
            }
        }
    }
    found
}
