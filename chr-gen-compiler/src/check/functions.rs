//! Whether `abs`, `sign`, `min` and `max` are arithmetic where spec syntax expects a term.
//!
//! `abs(X - Y) != D` is arithmetic, and `eval(max(A, B), V)` takes data apart. Nothing in the notation
//! tells them apart, so each use is judged by its arguments and by its *place*: the other side of an
//! equation, or the argument of a predicate. A use that stays unclear is data, with a warning.

use std::collections::{BTreeMap, BTreeSet};

use super::Checker;
use super::form::Form;
use super::scope::is_operator;
use crate::diagnostic::{Diagnostic, Lint, Span};
use crate::logic::PredId;
use crate::program::{Sort, TypeTest};
use crate::source::Dialect;
use crate::syntax::{Shape, Spec, Tree};

/// The most passes over one sentence. Each may learn from the uses that the one before has judged.
const PASSES: usize = 16;

/// The verdicts on a spec.
#[derive(Default)]
pub struct Functions<'a> {
    /// Where each use stands that is arithmetic.
    pub arithmetic: BTreeSet<Span>,
    /// The uses that are not plainly data.
    doubtful: Vec<&'a Tree>,
}

impl Functions<'_> {
    /// A warning for each use that may be arithmetic, but is not among those read so.
    pub fn warnings(&self, arithmetic: &BTreeSet<Span>) -> Vec<Diagnostic> {
        let unclear = self.doubtful.iter().filter(|tree| !arithmetic.contains(&tree.span));
        unclear.filter_map(|tree| warning(tree)).collect()
    }
}

/// What is known of a term or a place, from the weakest evidence to the strongest.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    #[default]
    Unknown,
    /// Declared a `term`, or seen to hold structures.
    Term,
    Integer,
    /// Written with an arithmetic operator.
    Operation,
    /// Never an integer.
    Structure,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Verdict {
    Arithmetic,
    Data,
    Unclear,
}

/// Whether a term is a whole side or argument, or part of a structure, where data is likelier.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Depth {
    Top,
    Nested,
}

type Kinds<'a> = BTreeMap<&'a str, Kind>;

/// The name and arguments of what may be a function.
fn function(tree: &Tree) -> Option<(&str, &[Tree])> {
    let is_plain = matches!(tree.shape, Shape::Compound(..)) && !tree.is_quoted;
    tree.functor()
        .filter(|it| is_plain && matches!(it, ("abs" | "sign", [_]) | ("min" | "max", [_, _])))
}

fn variable(tree: &Tree) -> Option<&str> {
    if let Shape::Variable(name) = &tree.shape { Some(name) } else { None }
}

fn is_structure(tree: &Tree) -> bool {
    matches!(tree.shape, Shape::Atom(_) | Shape::List(..) | Shape::Compound(..))
        && function(tree).is_none()
}

fn arguments(goal: &Tree) -> &[Tree] {
    goal.functor().map_or(&[], |(_, args)| args)
}

/// A clause, a rule or a task.
struct Sentence<'a> {
    goals: Vec<&'a Tree>,
    candidates: Vec<&'a Tree>,
    head: Option<&'a Tree>,
}

/// The sentences in spec syntax that hold something to judge.
fn sentences<'a>(spec: &'a Spec) -> Vec<Sentence<'a>> {
    let sentence = |goals, head| Sentence { goals, candidates: Vec::new(), head };
    let clauses = spec.clauses.iter().filter(|clause| clause.dialect == Dialect::Spec);
    let mut all: Vec<_> =
        clauses.map(|clause| sentence(clause.body.iter().collect(), Some(&clause.head))).collect();
    let rules = spec.rules.iter().chain(&spec.expectations);
    all.extend(rules.filter(|rule| rule.dialect == Dialect::Spec).map(|rule| {
        let heads = rule.heads.iter().map(|head| &head.tree);
        sentence(heads.chain(&rule.guard).chain([&rule.body]).collect(), None)
    }));
    all.extend(spec.tasks.iter().map(|task| Sentence {
        candidates: task.candidates.iter().flat_map(|it| it.lhs.iter().chain(&it.rhs)).collect(),
        ..sentence(task.base.iter().collect(), None)
    }));
    all.retain(|Sentence { goals, candidates, head }| {
        let mut found = false;
        for top in goals.iter().chain(candidates).chain(head).flat_map(|it| it.conjuncts()) {
            top.walk(&mut |it| found |= function(it).is_some() && !std::ptr::eq(it, top));
        }
        found
    });
    all
}

impl<'a> Checker<'a> {
    /// Judges each use by the sorts that are known so far; `None` if the spec has none.
    pub(super) fn judge_functions(&self) -> Option<Functions<'a>> {
        let sentences = Some(sentences(self.spec)).filter(|all| !all.is_empty())?;
        let mut judge = Judge {
            checker: self,
            data: BTreeSet::new(),
            matched: BTreeSet::new(),
            structured: BTreeSet::new(),
            verdicts: BTreeMap::new(),
            branches: BTreeMap::new(),
            trusts_verdicts: false,
        };
        judge.survey();
        sentences.iter().for_each(|sentence| judge.sentence(sentence));
        let with = |wanted| judge.verdicts.values().filter(move |it| it.1 == wanted).map(|it| it.0);
        Some(Functions {
            arithmetic: with(Verdict::Arithmetic).map(|tree| tree.span).collect(),
            doubtful: with(Verdict::Unclear).chain(with(Verdict::Arithmetic)).collect(),
        })
    }
}

fn warning(tree: &Tree) -> Option<Diagnostic> {
    let (name, args) = function(tree)?;
    let sketch = |arg: &Tree| match &arg.shape {
        Shape::Variable(name) => name.to_string(),
        Shape::Int(value) => value.to_string(),
        _ => "...".to_owned(),
    };
    let args = args.iter().map(sketch).collect::<Vec<_>>().join(", ");
    let message =
        format!("`{name}({args})` is read as a term here, but may be meant as arithmetic");
    let help =
        format!("write `{name}({args}) + 0` for its value, or `\"{name}\"({args})` for the term");
    Some(Diagnostic::warning(Lint::AmbiguousFunction, tree.span, message).help(help))
}

struct Judge<'s, 'a> {
    checker: &'s Checker<'a>,
    /// The functions that the spec plainly uses as data somewhere.
    data: BTreeSet<&'a str>,
    /// The uses in the heads of rules, which are matched and so are data.
    matched: BTreeSet<Span>,
    /// The arguments that are declared `term`, or where some head has a structure.
    structured: BTreeSet<(PredId, usize)>,
    verdicts: BTreeMap<Span, (&'a Tree, Verdict)>,
    /// What is known within each alternative of the sentence at hand.
    branches: BTreeMap<Span, Kinds<'a>>,
    /// False in the first pass, when evidence for data may be still to come.
    trusts_verdicts: bool,
}

impl<'a> Judge<'_, 'a> {
    /// Gathers the evidence for data from the whole spec.
    fn survey(&mut self) {
        let spec = self.checker.spec;
        for declaration in &spec.constraints {
            self.note_structures(&declaration.tree, |mode| {
                arguments(mode).first().unwrap_or(mode).atom() == Some("term")
            });
        }
        for head in spec.rules.iter().flat_map(|rule| &rule.heads).map(|head| &head.tree) {
            if self.note_structures(head, is_structure) {
                arguments(head).iter().for_each(|arg| {
                    arg.walk(&mut |tree| {
                        self.data.extend(function(tree).map(|(name, _)| name));
                        self.matched.insert(tree.span);
                    });
                });
            }
        }
        for head in spec.clauses.iter().map(|clause| &clause.head) {
            self.note_structures(head, is_structure);
            let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
            head.walk(&mut |tree| {
                variable(tree).into_iter().for_each(|name| *counts.entry(name).or_default() += 1);
            });
            // A variable that the head has nowhere else is likely to be taken out of the term.
            let is_part = |arg: &Tree| {
                is_structure(arg) || variable(arg).is_some_and(|it| it == "_" || counts[it] == 1)
            };
            for arg in arguments(head) {
                arg.walk(&mut |tree| {
                    let pattern = function(tree).filter(|(_, args)| args.iter().any(is_part));
                    self.data.extend(pattern.map(|(name, _)| name));
                });
            }
        }
    }

    /// Notes the arguments that pass a test, and says whether this is a call at all.
    fn note_structures(&mut self, call: &Tree, test: impl Fn(&Tree) -> bool) -> bool {
        let Some((pred, args)) = self.call(call) else { return false };
        self.structured.extend((0..args.len()).filter(|&at| test(&args[at])).map(|at| (pred, at)));
        true
    }

    fn call<'t>(&self, tree: &'t Tree) -> Option<(PredId, &'t [Tree])> {
        let (name, args) = tree.functor()?;
        Some((self.checker.find(name, args.len())?, args))
    }

    fn sentence(&mut self, sentence: &Sentence<'a>) {
        let mut kinds = Kinds::new();
        self.branches.clear();
        for pass in 0..PASSES {
            let before = (kinds.clone(), self.branches.clone());
            self.trusts_verdicts = pass > 0;
            if let Some((pred, args)) = sentence.head.and_then(|head| self.call(head)) {
                for (at, arg) in args.iter().enumerate() {
                    self.term(arg, self.place(pred, at), Depth::Top, &mut kinds);
                }
            }
            sentence.goals.iter().for_each(|goal| self.goal(goal, &mut kinds));
            sentence.candidates.iter().for_each(|candidate| _ = self.branch(candidate, &kinds));
            if pass > 0 && before.0 == kinds && before.1 == self.branches {
                break;
            }
        }
    }

    fn place(&self, pred: PredId, at: usize) -> Kind {
        let stated = self.checker.notes[pred.index()].stated.as_ref().map(|sorts| sorts[at]);
        match stated.unwrap_or(self.checker.program.predicate(pred).sorts[at]) {
            Sort::Int => Kind::Integer,
            Sort::Enum(_) => Kind::Structure,
            Sort::Term if stated.is_some() || self.structured.contains(&(pred, at)) => Kind::Term,
            Sort::Term => Kind::Unknown,
        }
    }

    /// What is known within one alternative.
    fn branch(&mut self, goal: &'a Tree, outside: &Kinds<'a>) -> Kinds<'a> {
        let mut kinds = self.branches.remove(&goal.span).unwrap_or_default();
        outside.iter().for_each(|(name, &kind)| learn(&mut kinds, name, kind));
        self.goal(goal, &mut kinds);
        self.branches.insert(goal.span, kinds.clone());
        kinds
    }

    fn goal(&mut self, goal: &'a Tree, kinds: &mut Kinds<'a>) {
        let Some(form) = self.checker.known_form(goal) else { return };
        for form in form.parts() {
            match form {
                Form::All(goals) => goals.iter().for_each(|goal| self.goal(goal, kinds)),
                Form::Any(goals) => {
                    let cases: Vec<_> = goals.iter().map(|goal| self.branch(goal, kinds)).collect();
                    for (name, &kind) in &cases[0] {
                        if cases.iter().all(|case| case.get(name) == Some(&kind)) {
                            learn(kinds, name, kind);
                        }
                    }
                }
                Form::Call(pred, args) => {
                    for (at, arg) in args.iter().enumerate() {
                        let is_data = self.checker.notes[pred.index()].never_int.contains(&at);
                        let place = if is_data { Kind::Structure } else { self.place(pred, at) };
                        self.term(arg, place, Depth::Top, kinds);
                    }
                }
                Form::Rust(..) => self.term(goal, Kind::Unknown, Depth::Top, kinds),
                Form::Unify(left, right) | Form::Identical(left, right) => {
                    self.sides([left, right], true, Depth::Top, kinds);
                }
                Form::Differ(left, right)
                | Form::Distinct(left, right)
                | Form::Clash(left, right) => {
                    self.sides([left, right], false, Depth::Top, kinds);
                }
                Form::Is(left, right)
                | Form::Compare(left, _, right)
                | Form::Constrain(left, _, right) => {
                    self.operands([left, right], kinds);
                }
                Form::Integer(term) | Form::Type(TypeTest::Integer, term) => {
                    self.operands([term], kinds)
                }
                Form::Type(_, term) => self.term(term, Kind::Unknown, Depth::Top, kinds),
                Form::Member(term, set) | Form::NotIn(term, set) => {
                    let members = match &set.shape {
                        Shape::Set(members) => members,
                        _ => std::slice::from_ref(set),
                    };
                    let own = self.kind(term, kinds);
                    members.iter().for_each(|member| self.term(member, own, Depth::Top, kinds));
                    let place = members.iter().map(|member| self.kind(member, kinds)).max();
                    if variable(term).is_none() || matches!(form, Form::Member(..)) {
                        let place = place.unwrap_or(Kind::Integer);
                        let place = if place == Kind::Structure { Kind::Term } else { place };
                        self.term(term, place, Depth::Top, kinds);
                    }
                }
                Form::True | Form::Fail | Form::In(..) | Form::AllDifferent(_) => {}
            }
        }
    }

    /// Each side is the place of the other. A variable learns from it if the two are equal.
    fn sides(
        &mut self,
        sides: [&'a Tree; 2],
        are_equal: bool,
        depth: Depth,
        kinds: &mut Kinds<'a>,
    ) {
        let pairs = match sides.map(|side| &side.shape) {
            [Shape::List(a, None), Shape::List(b, None)] if a.len() == b.len() => Some((a, b)),
            [Shape::Compound(f, a), Shape::Compound(g, b)] if f == g && a.len() == b.len() => {
                Some((a, b)).filter(|_| sides.into_iter().all(is_structure))
            }
            _ => None,
        };
        if let Some((a, b)) = pairs {
            let visit = |(a, b)| self.sides([a, b], are_equal, Depth::Nested, kinds);
            return a.iter().zip(b).for_each(visit);
        }
        // A variable comes last, so that it learns from a verdict that has taken it into account.
        let [a, b] = if variable(sides[0]).is_some() { [sides[1], sides[0]] } else { sides };
        for (side, other) in [(a, b), (b, a)] {
            let place = match self.verdicts.get(&other.span).filter(|_| variable(side).is_some()) {
                Some((_, Verdict::Data | Verdict::Unclear)) => Kind::Unknown,
                _ => self.kind(other, kinds),
            };
            let is_compared = depth == Depth::Top && place == Kind::Operation;
            if variable(side).is_none() || are_equal || is_compared {
                self.term(side, place, depth, kinds);
            }
        }
    }

    fn operands(&mut self, trees: impl IntoIterator<Item = &'a Tree>, kinds: &mut Kinds<'a>) {
        trees.into_iter().for_each(|tree| self.term(tree, Kind::Integer, Depth::Top, kinds));
    }

    /// Judges the uses in a term that stands in a place of some kind.
    fn term(&mut self, tree: &'a Tree, place: Kind, depth: Depth, kinds: &mut Kinds<'a>) {
        let mut inside = Kind::Unknown;
        if let Some((name, args)) = function(tree) {
            let verdict = self.verdict(tree, name, place, depth, kinds);
            self.verdicts.insert(tree.span, (tree, verdict));
            if verdict == Verdict::Arithmetic && self.trusts_verdicts {
                return self.operands(args, kinds);
            }
            inside = Kind::Structure;
        }
        let (parts, tail, depth) = match &tree.shape {
            Shape::Variable(name) => {
                return learn(
                    kinds,
                    name,
                    if place == Kind::Operation { Kind::Integer } else { place },
                );
            }
            Shape::Operation(_, args) => return self.operands(args, kinds),
            Shape::Compound(_, args) => (args, None, Depth::Nested),
            Shape::List(items, tail) => (items, tail.as_deref(), Depth::Nested),
            Shape::Rust(_, args) => (args, None, Depth::Top),
            _ => return,
        };
        // A use inside one that is data is data too, and needs no warning of its own.
        for part in parts.iter().chain(tail) {
            let place = if function(part).is_some() { inside } else { Kind::Unknown };
            self.term(part, place, depth, kinds);
        }
    }

    fn verdict(
        &self,
        tree: &Tree,
        name: &str,
        place: Kind,
        depth: Depth,
        kinds: &Kinds,
    ) -> Verdict {
        let args = arguments(tree);
        let evidence = self.strongest(args, kinds);
        let is_constant = args.iter().all(|arg| matches!(arg.shape, Shape::Int(_)));
        let is_data_elsewhere = self.data.contains(name);
        match (place, evidence) {
            _ if self.matched.contains(&tree.span) => Verdict::Data,
            (Kind::Structure, _) | (_, Kind::Structure) => Verdict::Data,
            (Kind::Integer | Kind::Operation, _) => Verdict::Arithmetic,
            (Kind::Term, Kind::Operation) => Verdict::Unclear,
            (Kind::Term, _) | (_, Kind::Term) => Verdict::Data,
            (_, Kind::Unknown) if is_data_elsewhere || depth == Depth::Nested => Verdict::Data,
            _ if is_data_elsewhere && is_constant => Verdict::Data,
            _ if is_data_elsewhere || is_constant => Verdict::Unclear,
            (_, Kind::Operation) => Verdict::Arithmetic,
            (_, Kind::Integer) if depth == Depth::Top => Verdict::Arithmetic,
            _ => Verdict::Unclear,
        }
    }

    fn strongest(&self, args: &[Tree], kinds: &Kinds) -> Kind {
        let evidence = |arg: &Tree| match function(arg) {
            Some((_, args)) => self.strongest(args, kinds),
            None if matches!(arg.shape, Shape::Rust(..)) => Kind::Operation,
            None => self.kind(arg, kinds),
        };
        args.iter().map(evidence).max().unwrap_or_default()
    }

    /// What a term shows of itself, whatever its place.
    fn kind(&self, tree: &Tree, kinds: &Kinds) -> Kind {
        match (&tree.shape, function(tree)) {
            (_, Some((name, args))) => {
                match self.verdict(tree, name, Kind::Unknown, Depth::Top, kinds) {
                    Verdict::Arithmetic if self.trusts_verdicts => Kind::Operation,
                    _ if self.strongest(args, kinds) == Kind::Structure => Kind::Structure,
                    _ => Kind::Unknown,
                }
            }
            (Shape::Variable(name), _) => kinds.get(&**name).copied().unwrap_or_default(),
            (Shape::Int(_), _) => Kind::Integer,
            _ if is_operator(tree) => Kind::Operation,
            // A range.
            (Shape::Operation(..), _) => Kind::Integer,
            _ if is_structure(tree) => Kind::Structure,
            _ => Kind::Unknown,
        }
    }
}

fn learn<'a>(kinds: &mut Kinds<'a>, name: &'a str, kind: Kind) {
    if name != "_" && kind != Kind::Unknown {
        let known = kinds.entry(name).or_default();
        *known = kind.max(*known);
    }
}
