//! Which clauses of Prolog files are logic, which are procedures, and which are left out.
//!
//! A predicate is *procedural* if a clause of it has a goal that is no relation, or calls a constraint
//! or a procedural predicate. Only CHR files and the helpers of rules may be. A logical predicate
//! that a rule reaches gets a procedural copy too, for where Prolog's order decides the result.

use std::collections::{BTreeMap, BTreeSet};

use super::{
    Clause, Form, Helper, HelperKind, Parser, Rule, Shape, Spec, Tree, check_definable,
    is_function, library,
};
use crate::diagnostic::{Diagnostic, Lint, Span};
use crate::logic::Name;
use crate::program::TypeTest;
use crate::source::{Dialect, File, Place};

const LIBRARY: &str = include_str!("helpers.pl");
/// The most clauses of a logical predicate that gets a copy.
const MOST_COPIED: usize = 128;
/// The most names that a warning lists.
const MOST_LISTED: usize = 8;

type Indicator = (Name, usize);
type Set = BTreeSet<Indicator>;

fn indicator(goal: &Tree) -> Option<Indicator> {
    goal.functor().map(|(name, args)| (name.into(), args.len()))
}

/// What some goals do.
#[derive(Default)]
struct Uses {
    /// The predicates that are not built in.
    calls: Set,
    /// Those that are called outside any negation and if-then-else.
    plain: Set,
    /// Whether a goal is no relation, even if negation counts as one.
    is_impure: bool,
    /// Whether one is read as logic outside CHR files, and is better left to Prolog's order in them.
    leans_on_order: bool,
    tests_integer: bool,
    /// The first thing that cannot be run.
    fault: Option<String>,
}

impl Uses {
    fn add_goal(&mut self, goal: &Tree, defined: &Set, is_plain: bool) {
        let own = indicator(goal);
        let form = Form::of(goal).filter(|_| {
            !own.as_ref().is_some_and(|it| defined.contains(it) || &*it.0 == "between")
        });
        match (form, own) {
            (None, None) => _ = self.fault.get_or_insert("a variable as a goal".into()),
            (None, Some(own)) => {
                self.plain.extend(is_plain.then(|| own.clone()));
                self.calls.insert(own);
            }
            (Some(form @ (Form::Not(_) | Form::If(..) | Form::Clash(..))), _) => {
                self.leans_on_order = true;
                form.goals().iter().for_each(|goal| self.add_goal(goal, defined, false));
            }
            (Some(Form::Is(_, value)), _) => self.add_arithmetic(value),
            (Some(Form::Compare(left, _, right)), _) => {
                [left, right].into_iter().for_each(|it| self.add_arithmetic(it))
            }
            (Some(form), _) => {
                self.is_impure |= !form.is_logical();
                self.tests_integer |= matches!(form, Form::Type(TypeTest::Integer, _));
                form.goals().iter().for_each(|goal| self.add_goal(goal, defined, is_plain));
            }
        }
    }

    fn add_arithmetic(&mut self, value: &Tree) {
        let is_int = |tree: &Tree| matches!(tree.shape, Shape::Int(_));
        value.walk(&mut |part| match part.functor() {
            Some((name, args)) if !is_function(name, args.len()) => {
                self.fault.get_or_insert(format!("the function `{name}/{}`", args.len()));
            }
            Some(("*", [left, right])) => self.leans_on_order |= !is_int(left) && !is_int(right),
            Some(("//" | "div" | "mod" | "rem", [_, divisor])) => {
                self.leans_on_order |= !is_int(divisor)
            }
            _ => {}
        });
    }

    fn add_clause(&mut self, clause: &Clause, defined: &Set) {
        clause.body.iter().for_each(|body| self.add_goal(body, defined, true));
        for tree in [&clause.head].into_iter().chain(&clause.body).filter(|it| it.is_prolog) {
            tree.walk(&mut |part| {
                if let Shape::Unsupported(what) = part.shape {
                    self.fault.get_or_insert(what.name().into());
                }
            });
        }
    }

    fn of_rule(rule: &Rule, defined: &Set) -> Uses {
        let mut uses = Uses::default();
        let goals = rule.heads.iter().map(|head| &head.tree).chain(&rule.guard).chain([&rule.body]);
        goals.for_each(|goal| uses.add_goal(goal, defined, true));
        uses
    }
}

/// The clauses of each predicate, with what they do.
struct Graph<'a>(BTreeMap<Indicator, (Vec<&'a Clause>, Uses)>);

impl<'a> Graph<'a> {
    fn new(clauses: &'a [Clause], declared: &Set) -> Graph<'a> {
        let mut all: BTreeMap<Indicator, (Vec<&Clause>, Uses)> = BTreeMap::new();
        for clause in clauses {
            if let Some(own) =
                indicator(clause.head.unqualified()).filter(|it| !declared.contains(it))
            {
                all.entry(own).or_default().0.push(clause);
            }
        }
        let defined = all.keys().chain(declared).cloned().collect();
        for (clauses, uses) in all.values_mut() {
            clauses.iter().for_each(|clause| uses.add_clause(clause, &defined));
        }
        Graph(all)
    }

    fn matching(&self, is_wanted: impl Fn(&Indicator, &[&Clause], &Uses) -> bool) -> Set {
        self.0
            .iter()
            .filter(|(own, it)| is_wanted(own, &it.0, &it.1))
            .map(|it| it.0.clone())
            .collect()
    }

    /// Some predicates and all that they call, by way of those that `is_open` lets through.
    fn reach(
        &self,
        roots: impl IntoIterator<Item = Indicator>,
        is_open: impl Fn(&Indicator) -> bool,
    ) -> Set {
        let (mut due, mut all) = (Vec::from_iter(roots), Set::new());
        while let Some(own) = due.pop() {
            let calls = self.0.get(&own).filter(|_| is_open(&own)).map(|it| &it.1.calls);
            if all.insert(own) {
                due.extend(calls.into_iter().flatten().cloned());
            }
        }
        all
    }

    /// Some predicates and those of `among` that lead to them.
    fn callers(&self, mut all: Set, among: &Set) -> Set {
        let mut callers: BTreeMap<&Indicator, Vec<&Indicator>> = BTreeMap::new();
        for own in among {
            self.0[own]
                .1
                .calls
                .iter()
                .for_each(|callee| callers.entry(callee).or_default().push(own));
        }
        let mut due = Vec::from_iter(all.iter().cloned());
        while let Some(callee) = due.pop() {
            let found = callers.remove(&callee).into_iter().flatten().cloned();
            due.extend(found.filter(|own| all.insert(own.clone())));
        }
        all
    }

    /// Whether it can call itself first of all, with no part of an argument.
    fn is_left_recursive(&self, own: &Indicator) -> bool {
        let first = |clause: &&Clause| {
            let (goal, mut parts) = (clause.body.as_ref()?.conjuncts()[0], Vec::new());
            let is_variable = |tree: &Tree| {
                if let Shape::Variable(name) = &tree.shape { Some(name.clone()) } else { None }
            };
            for arg in clause.head.functor()?.1.iter().filter(|arg| is_variable(arg).is_none()) {
                arg.walk(&mut |part| parts.extend(is_variable(part)));
            }
            let descends =
                goal.functor()?.1.iter().filter_map(is_variable).any(|it| parts.contains(&it));
            indicator(goal).filter(|_| !descends)
        };
        let (mut due, mut seen) = (vec![own.clone()], Set::new());
        while let Some(next) = due.pop() {
            let callees = self.0.get(&next).into_iter().flat_map(|it| &it.0).filter_map(first);
            due.extend(callees.filter(|it| seen.insert(it.clone())));
        }
        seen.contains(own)
    }

    fn helper(&self, own: &Indicator, kind: HelperKind) -> Helper {
        let clauses = self.0[own].0.iter().map(|&clause| clause.clone()).collect();
        Helper { name: own.0.clone(), arity: own.1, clauses, kind }
    }
}

/// All that spec syntax and logical rules name, as a goal or not.
fn mentions(spec: &Spec) -> Set {
    let (mut trees, mut all) = (Vec::<&Tree>::new(), Set::new());
    trees.extend(
        spec.clauses.iter().filter(|it| it.dialect == Dialect::Spec).flat_map(|it| &it.body),
    );
    trees.extend(spec.signatures.iter().map(|it| &it.tree));
    for task in &spec.tasks {
        trees.extend(
            task.base
                .iter()
                .chain(task.candidates.iter().flat_map(|it| it.lhs.iter().chain(&it.rhs))),
        );
    }
    for rule in spec.rules.iter().filter(|it| it.dialect == Dialect::Spec).chain(&spec.expectations)
    {
        trees.extend(rule.heads.iter().map(|it| &it.tree).chain(&rule.guard).chain([&rule.body]));
    }
    trees.iter().for_each(|tree| tree.walk(&mut |part| all.extend(indicator(part))));
    all
}

impl Parser {
    /// It is called once all of the spec has been read.
    pub(super) fn helpers(&mut self) {
        let spec = &mut self.out.spec;
        if spec.rules.is_empty()
            && self.skipped.is_empty()
            && !spec.clauses.iter().any(|it| it.serves_rules)
        {
            return;
        }
        let declared = spec.constraints.iter().filter_map(|it| it.tree.indicator());
        let declared = Set::from_iter(declared.map(|(name, arity)| (name.into(), arity)));
        let (named, mut clauses) = (mentions(spec), std::mem::take(&mut spec.clauses));
        let graph = Graph::new(&clauses, &declared);
        let defined = Set::from_iter(graph.0.keys().chain(&declared).cloned());
        let rules = Vec::from_iter(spec.rules.iter().map(|rule| Uses::of_rule(rule, &defined)));
        let reached =
            graph.reach(rules.iter().flat_map(|it| &it.calls).chain(&named).cloned(), |_| true);
        let serving = graph.matching(|_, clauses, _| clauses.iter().all(|it| it.serves_rules));
        let prolog =
            graph.matching(|_, clauses, _| clauses.iter().all(|it| it.dialect != Dialect::Spec));
        let called =
            graph.reach(rules.iter().flat_map(|it| &it.calls).cloned(), |it| prolog.contains(it));
        let allowed = &serving | &(&called & &prolog);

        let is_wanted = allowed
            .iter()
            .map(|it| &graph.0[it].1)
            .chain(&rules)
            .any(|it| !it.calls.is_subset(&defined));
        let built_in = if is_wanted { self.read_library() } else { Vec::new() };
        let (built_in, spec) = (Graph::new(&built_in, &Set::new()), &mut self.out.spec);
        let is_known = |it: &Indicator| {
            defined.contains(it)
                || library::is_prologs(&it.0, it.1)
                || spec.uses.iter().any(|name| name.atom() == Some(&it.0))
        };

        let fault = |own: &Indicator| {
            let (clauses, uses) = &graph.0[own];
            let unknown =
                uses.calls.iter().find(|&it| !is_known(it) && !built_in.0.contains_key(it));
            match clauses.iter().all(|it| it.head.operation().is_some_and(|it| it.0 == ":")) {
                true => Some("a module's name".to_owned()),
                false if matches!((&*own.0, own.1), ("-->" | "=>", 2)) => {
                    Some("a notation that is not supported".into())
                }
                false => {
                    let found = self
                        .findings
                        .faulty
                        .iter()
                        .find(|it| clauses.iter().any(|own| own.span == it.0));
                    let unknown = unknown.map(|(name, arity)| format!("`{name}/{arity}`"));
                    uses.fault
                        .clone()
                        .or(unknown)
                        .or(found.map(|it| format!("an error ({})", it.1)))
                }
            }
        };
        let idle = &serving - &reached;
        let faults =
            BTreeMap::from_iter(idle.iter().filter_map(|it| Some((it.clone(), fault(it)?))));
        let skipped = graph.callers(faults.keys().cloned().collect(), &idle);
        let allowed = &allowed - &skipped;

        let is_procedural = |own: &Indicator, clauses: &[&Clause], uses: &Uses| {
            let is_special =
                |it: &Indicator| declared.contains(it) || !is_known(it) && &*it.0 != "between";
            allowed.contains(own)
                && check_definable(&own.0, own.1, &clauses[0].head, clauses[0].span).is_ok()
                && (uses.is_impure
                    || clauses.iter().any(|it| self.findings.illogical.contains(&it.span))
                    || uses.fault.is_some()
                    || uses.leans_on_order && serving.contains(own)
                    || uses.calls.iter().any(is_special))
        };
        let mut procedural = graph.callers(graph.matching(is_procedural), &allowed);
        for (rule, uses) in spec.rules.iter_mut().zip(&rules) {
            rule.is_logical =
                uses.calls.is_disjoint(&declared) && uses.calls.is_disjoint(&procedural);
        }
        // What only procedures and conditions call needs no logical meaning, unless it must be tabled.
        let ordered = spec
            .rules
            .iter()
            .zip(&rules)
            .filter(|it| !it.0.is_logical && it.0.dialect != Dialect::Spec);
        let roots = ordered.flat_map(|it| &it.1.calls).chain(&procedural).cloned();
        let tabled = Vec::from_iter(spec.tabled.iter().filter_map(Tree::indicator));
        let has_copy = |own: &Indicator| {
            let clauses = graph.0.get(own).map_or(0, |it| it.0.len());
            procedural.contains(own)
                || prolog.contains(own)
                    && clauses <= MOST_COPIED
                    && !tabled.contains(&(&own.0, own.1))
                    && !graph.is_left_recursive(own)
        };
        let in_order = graph.reach(roots, has_copy);
        let copied = Set::from_iter(in_order.iter().filter(|it| has_copy(it)).cloned());
        let plain = spec
            .rules
            .iter()
            .zip(&rules)
            .flat_map(|(rule, it)| if rule.is_logical { &it.calls } else { &it.plain });
        let others = graph.matching(|own, _, _| {
            !(skipped.contains(own) || copied.contains(own) && serving.contains(own))
        });
        let logical =
            graph.reach(plain.chain(&named).chain(&others).cloned(), |it| !procedural.contains(it));
        procedural.extend(&copied - &logical);

        let constraining = graph.matching(|_, _, uses| uses.tests_integer);
        let substituted = graph.callers(&constraining | &[("between".into(), 3)].into(), &copied);
        for own in &copied {
            let kind = match (procedural.contains(own), substituted.contains(own)) {
                (true, _) => HelperKind::Own,
                (_, true) => HelperKind::Substitute,
                _ => HelperKind::Copy,
            };
            spec.helpers.push(graph.helper(own, kind));
        }
        let wanted = built_in.reach(&in_order - &defined, |_| true);
        let wanted = wanted.iter().filter(|it| built_in.0.contains_key(it));
        spec.helpers.extend(wanted.map(|own| built_in.helper(own, HelperKind::Library)));
        for clause in spec.helpers.iter_mut().flat_map(|it| &mut it.clauses) {
            clause.head = clause.head.unqualified().clone();
        }

        let left_out = skipped.iter().map(|own| {
            let name = format!("{}/{}", own.0, own.1);
            let cause = faults.get(own).map(|fault| format!("`{name}` has {fault}"));
            (graph.0[own].0[0].head.name_span(), name, cause)
        });
        let commands = self.skipped.drain(..).map(|it| (it.error.span, it.name, None));
        let left_out = left_out.chain(commands).collect();
        let gone = &skipped | &procedural;
        clauses
            .retain(|it| !indicator(it.head.unqualified()).is_some_and(|own| gone.contains(&own)));
        for clause in
            clauses.iter_mut().filter(|it| it.serves_rules && it.head.operation().is_some())
        {
            clause.head = clause.head.unqualified().clone();
        }
        spec.clauses = clauses;
        self.warn_of_skipped(left_out);
    }

    fn read_library(&mut self) -> Vec<Clause> {
        let first = self.out.spec.clauses.len();
        self.file(File::from_text("the library", LIBRARY, Dialect::Prolog));
        self.out.spec.clauses.split_off(first)
    }

    /// One warning for each file. Each item has a place, a name, and the cause if it is its own.
    fn warn_of_skipped(&mut self, mut all: Vec<(Span, String, Option<String>)>) {
        all.sort();
        let sources = &self.out.sources;
        let file = |span| {
            if let Place::File(file, _) = sources.place(span) { Some(&file.name) } else { None }
        };
        for items in all.chunk_by(|a, b| file(a.0) == file(b.0)) {
            let mut names =
                Vec::from_iter(items.iter().take(MOST_LISTED).map(|it| format!("`{}`", it.1)));
            names.extend(
                (items.len() > MOST_LISTED).then(|| format!("{} more", items.len() - MOST_LISTED)),
            );
            let message = format!(
                "skipped, since no rule needs it and it cannot be run: {}",
                names.join(", ")
            );
            let causes =
                Vec::from_iter(items.iter().filter_map(|it| it.2.clone()).take(MOST_LISTED));
            let help = if causes.is_empty() {
                "a file is only read; post its query from Rust".into()
            } else {
                causes.join("; ")
            };
            self.out
                .diagnostics
                .push(Diagnostic::warning(Lint::Skipped, items[0].0, message).help(help));
        }
    }
}
