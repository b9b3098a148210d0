//! Inferring what the variables and places of each sentence hold, and with that each verdict.

use std::collections::{BTreeMap, BTreeSet};

use super::{Depth, Kind, Kinds, Sentence, Verdict, arguments, function, is_structure, variable};
use crate::check::Checker;
use crate::check::scope::is_operator;
use crate::diagnostic::Span;
use crate::logic::PredId;
use crate::program::{Sort, TypeTest};
use crate::syntax::{Form, Shape, Tree};

/// The most passes over one sentence. Each may learn from the uses that the one before has judged.
const PASSES: usize = 16;

pub(super) struct Judge<'s, 'a> {
    pub checker: &'s Checker<'a>,
    /// The functions that the spec plainly uses as data somewhere.
    pub data: BTreeSet<&'a str>,
    /// The uses in the heads of rules, which are matched and so are data.
    pub matched: BTreeSet<Span>,
    /// The arguments that are declared `term`, or where some head has a structure.
    pub structured: BTreeSet<(PredId, usize)>,
    pub verdicts: BTreeMap<Span, (&'a Tree, Verdict)>,
    /// What is known within each alternative of the sentence at hand.
    pub branches: BTreeMap<Span, Kinds<'a>>,
    /// False in the first pass, when evidence for data may be still to come.
    pub trusts_verdicts: bool,
}

impl<'a> Judge<'_, 'a> {
    /// Gathers the evidence for data from the whole spec.
    pub fn survey(&mut self) {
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

    pub fn sentence(&mut self, sentence: &Sentence<'a>) {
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
                Form::Not(_) | Form::If(..) => {
                    form.goals().iter().for_each(|goal| _ = self.branch(goal, kinds))
                }
                Form::Order(..) | Form::Builtin(..) | Form::Cut => {}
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
