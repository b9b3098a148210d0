//! Whether `abs`, `sign`, `min` and `max` are arithmetic where spec syntax expects a term.
//!
//! `abs(X - Y) != D` is arithmetic, and `eval(max(A, B), V)` takes data apart. Nothing in the notation
//! tells them apart, so each use is judged by its arguments and by its *place*: the other side of an
//! equation, or the argument of a predicate. A use that stays unclear is data, with a warning.

mod judge;

use std::collections::{BTreeMap, BTreeSet};

use self::judge::Judge;
use super::Checker;
use crate::diagnostic::{Diagnostic, Lint, Span};
use crate::source::Dialect;
use crate::syntax::{Shape, Spec, Tree};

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
