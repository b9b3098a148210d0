//! Reading the entries of the library that a spec uses.
//!
//! An entry never calls a name that a spec could define, so a spec's own `select` does not change
//! what `permutation` means.

use std::collections::{BTreeMap, BTreeSet};

use super::{Form, HelperKind, Parser, Provided, Shape, Spec, Tree};
use crate::diagnostic::{Diagnostic, Span};
use crate::logic::Name;
use crate::program::{Native, Provenance};
use crate::source::{Dialect, File};

const TEXT: &str = include_str!("library.chrgen");

/// Who gets a name.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Offer {
    /// A spec that lists it in `use`.
    Listed,
    /// Also a Prolog file that calls it, as SWI-Prolog has it.
    Both,
    Prolog,
}

const NAMES: [(&str, usize, Offer); 20] = [
    ("all_different", 1, Offer::Both),
    ("all_distinct", 1, Offer::Prolog),
    ("append", 3, Offer::Both),
    ("count", 3, Offer::Listed),
    ("element", 3, Offer::Both),
    ("increasing", 1, Offer::Listed),
    ("last", 2, Offer::Both),
    ("length", 2, Offer::Both),
    ("lex_le", 2, Offer::Listed),
    ("max_list", 2, Offer::Both),
    ("member", 2, Offer::Both),
    ("min_list", 2, Offer::Both),
    ("no_overlap", 2, Offer::Listed),
    ("nth0", 3, Offer::Both),
    ("nth1", 3, Offer::Both),
    ("permutation", 2, Offer::Both),
    ("reverse", 2, Offer::Both),
    ("select", 3, Offer::Both),
    ("sum_list", 2, Offer::Both),
    ("sumlist", 2, Offer::Prolog),
];

fn listed() -> impl Iterator<Item = (&'static str, usize)> {
    NAMES.into_iter().filter(|it| it.2 != Offer::Prolog).map(|it| (it.0, it.1))
}

/// Whether `use` can bring in this predicate.
pub fn is_in_library(name: &str, arity: usize) -> bool {
    listed().any(|it| it == (name, arity))
}

/// Whether the library has clauses for a call, and no more than that.
pub(super) fn has_clauses(name: &str, arity: usize) -> bool {
    native(name).is_none() && NAMES.iter().any(|it| (it.0, it.1) == (name, arity))
}

fn entry(name: &str) -> &'static str {
    let mut entries = TEXT.split("\n%% ").skip(1).filter_map(|entry| entry.split_once('\n'));
    entries
        .find(|(names, _)| names.split(' ').any(|it| it == name))
        .expect("each name has an entry")
        .1
}

fn native(name: &str) -> Option<Native> {
    matches!(name, "all_different" | "all_distinct").then_some(Native::AllDifferent)
}

/// The predicates and constraints of the spec itself.
pub(super) fn defined(spec: &Spec) -> BTreeSet<(&str, usize)> {
    let declared = spec.constraints.iter().map(|it| &it.tree);
    let helpers = spec.helpers.iter().filter(|it| it.kind == HelperKind::Own);
    let indicators =
        spec.clauses.iter().map(|it| &it.head).chain(declared).filter_map(Tree::indicator);
    indicators.chain(helpers.map(|it| (&*it.name, it.arity))).collect()
}

/// Whether a Prolog file may call it, and only this library has it.
pub(super) fn is_constraint(name: &str, arity: usize) -> bool {
    matches!((name, arity), ("all_different" | "all_distinct", 1) | ("element", 3))
}

/// Whether a Prolog file may call it.
pub(super) fn is_prologs(name: &str, arity: usize) -> bool {
    NAMES.iter().any(|it| (it.0, it.1) == (name, arity) && it.2 != Offer::Listed)
}

/// The goals of Prolog files that only the library could define.
fn called(spec: &Spec) -> Vec<(&'static str, usize, Span)> {
    let clauses =
        spec.clauses.iter().filter(|it| it.dialect != Dialect::Spec).flat_map(|it| &it.body);
    let mut goals = Vec::from_iter(clauses.map(|it| (it, true)));
    for rule in spec.rules.iter().filter(|it| it.dialect != Dialect::Spec) {
        goals.extend(rule.guard.iter().chain([&rule.body]).map(|it| (it, rule.is_logical)));
    }
    let procedural = spec.helpers.iter().flat_map(|it| &it.clauses).flat_map(|it| &it.body);
    goals.extend(procedural.map(|it| (it, false)));
    let mut found = Vec::new();
    while let Some((goal, is_logical)) = goals.pop() {
        goals.extend(Form::of(goal).map_or(&[][..], Form::goals).iter().map(|it| (it, is_logical)));
        let Some((name, args)) = goal.functor() else { continue };
        // A list that is written out needs only disequalities.
        let is_written =
            native(name).is_some() && matches!(args, [Tree { shape: Shape::List(_, None), .. }]);
        let is_offered = if is_logical { is_prologs } else { is_constraint };
        let known =
            NAMES.iter().find(|it| (it.0, it.1) == (name, args.len()) && is_offered(it.0, it.1));
        found.extend(known.filter(|_| !is_written).map(|it| (it.0, it.1, goal.span)));
    }
    found
}

impl Parser {
    /// It is called once all of the spec has been read.
    pub(super) fn library(&mut self) {
        let mut wanted = BTreeMap::new();
        for tree in std::mem::take(&mut self.out.spec.uses) {
            match listed().find(|it| tree.atom() == Some(it.0)) {
                Some(indicator) => {
                    _ = wanted.entry(indicator).or_insert((tree.span, Provenance::Library))
                }
                None => {
                    let names: Vec<_> = listed().map(|it| it.0).collect();
                    let error =
                        Diagnostic::error(tree.span, "the library has no constraint of this name")
                            .help(format!("it has `{}`", names.join("`, `")));
                    self.report(error.suggest(tree.atom().unwrap_or_default(), names));
                    self.out.spec.damage.note(&tree);
                }
            }
        }
        for (name, arity, span) in called(&self.out.spec) {
            wanted.entry((name, arity)).or_insert((span, Provenance::Hidden));
        }
        if wanted.is_empty() {
            return;
        }
        let own = defined(&self.out.spec);
        let taken: BTreeSet<Name> = own.iter().map(|it| it.0.into()).collect();
        wanted.retain(|indicator, _| !own.contains(indicator));
        let spell = |key: &str| -> Name {
            let Some(helper) = key.strip_prefix('$') else { return key.into() };
            let mut spellings =
                (0..).map(|count| Name::from(helper.to_owned() + &"_".repeat(count)));
            spellings.find(|it| !taken.contains(it)).expect("a spec has finitely many names")
        };
        let mut due: Vec<(&str, Span, Provenance, bool)> = wanted
            .into_iter()
            .rev()
            .map(|((name, _), (span, by))| (name, span, by, true))
            .collect();
        let mut read = BTreeSet::new();
        while let Some((key, span, provenance, is_mined)) = due.pop() {
            if !read.insert(key) {
                continue;
            }
            let (name, native, mut text) =
                (spell(key), native(key), entry(key).replace('@', &spell(key)));
            let is_mined = is_mined && native.is_none();
            for (at, _) in entry(key).match_indices('$') {
                let helper = entry(key)[at..].split('(').next().unwrap_or_default();
                text = text.replace(helper, &spell(helper));
                due.push((helper, span, Provenance::Hidden, is_mined));
            }
            let text = format!("program {{\n{text}}}");
            let first = self.out.spec.clauses.len();
            self.file(File {
                included_at: Some(span),
                ..File::from_text("the library", &text, Dialect::Spec)
            });
            let head = self.out.spec.clauses.get(first).and_then(|clause| clause.head.functor());
            let provided = head.map(|(_, args)| Provided {
                name,
                arity: args.len(),
                provenance,
                native,
                is_mined,
            });
            self.out.spec.provided.extend(provided);
        }
    }
}
