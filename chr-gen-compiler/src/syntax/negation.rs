//! Gives each negated goal a predicate of its own, so that the later stages see only calls.
//!
//! `not p(X)` becomes a call of `'not p'`. Any other goal is first made the clause of a predicate on
//! the variables that it shares with the rest, which leaves the others local. Until the miner defines
//! it, a negation has two clauses: one that calls what it denies, and one that holds of anything.
//! From those the checker learns what it depends on, and that it says nothing of sorts.

use std::collections::BTreeSet;

use super::{Clause, Form, HelperKind, Negation, Rule, Shape, Spec, Task, Tree, Written, library};
use crate::diagnostic::Span;
use crate::logic::Name;
use crate::source::Dialect;

type Names = BTreeSet<Name>;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Clause,
    Elsewhere,
}

struct Namer {
    defined: BTreeSet<(Name, usize)>,
    /// Those among them that are procedural.
    helpers: BTreeSet<(Name, usize)>,
    dialect: Dialect,
    place: Place,
    clauses: Vec<Clause>,
    negations: Vec<Negation>,
}

pub(super) fn name_negations(spec: &mut Spec) {
    let defined = library::defined(spec).into_iter().map(|(name, arity)| (name.into(), arity));
    let (dialect, place, clauses, negations) =
        (Dialect::Spec, Place::Clause, Vec::new(), Vec::new());
    let helpers = spec.helpers.iter().filter(|it| it.kind == HelperKind::Own);
    let helpers = helpers.map(|it| (it.name.clone(), it.arity)).collect();
    let mut namer =
        Namer { defined: defined.collect(), helpers, dialect, place, clauses, negations };
    for clause in &mut spec.clauses {
        namer.dialect = clause.dialect;
        if let Some(body) = clause.body.take_if(|body| namer.has_negation(body)) {
            clause.body = Some(namer.goal(&body, &variables(&clause.head)));
            clause.written = Written::With(body);
        }
    }
    (namer.dialect, namer.place) = (Dialect::Spec, Place::Elsewhere);
    spec.tasks.iter_mut().for_each(|task| namer.task(task));
    spec.rules.iter_mut().chain(&mut spec.expectations).for_each(|rule| namer.rule(rule));
    spec.clauses.append(&mut namer.clauses);
    spec.negations = namer.negations;
}

/// The names of a term's variables, but for `_`.
pub fn variables(tree: &Tree) -> Names {
    Names::from_iter(occurrences(tree).into_iter().map(|it| it.0))
}

/// The named variables, each where it first stands.
fn occurrences(tree: &Tree) -> Vec<(Name, Tree)> {
    let (mut seen, mut all) = (Names::new(), Vec::new());
    tree.walk(&mut |part| match &part.shape {
        Shape::Variable(name) if &**name != "_" && seen.insert(name.clone()) => {
            all.push((name.clone(), part.clone()))
        }
        _ => {}
    });
    all
}

fn call(name: &Name, args: Vec<Tree>, span: Span) -> Tree {
    let name = name.clone();
    Tree::new(if args.is_empty() { Shape::Atom(name) } else { Shape::Compound(name, args) }, span)
}

fn operation(name: &str, operands: &[Tree], span: Span) -> Tree {
    Tree::new(Shape::Operation(name.into(), operands.into()), span)
}

/// Whether a term has no part that could be arithmetic.
fn is_data(tree: &Tree) -> bool {
    let mut is_data = true;
    tree.walk(&mut |part| {
        let is_function = matches!(part.functor(), Some(("abs" | "sign" | "min" | "max", [_, ..])));
        is_data &= part.operation().is_none() && !is_function;
    });
    is_data
}

impl Namer {
    fn is_prolog(&self) -> bool {
        self.dialect != Dialect::Spec
    }

    /// Whether an if-then-else stands for a negation here.
    fn reads_conditionals(&self) -> bool {
        self.place == Place::Clause && self.is_prolog()
    }

    fn task(&mut self, task: &mut Task) {
        let base: Names = task.base.iter().flat_map(variables).collect();
        let sides = task.candidates.iter_mut().flat_map(|it| it.lhs.iter_mut().chain(&mut it.rhs));
        task.base.iter_mut().chain(sides).for_each(|goal| *goal = self.goal(goal, &base));
    }

    fn rule(&mut self, rule: &mut Rule) {
        self.dialect = rule.dialect;
        if self.is_prolog() && !rule.is_logical {
            return;
        }
        let mut known: Names = rule.heads.iter().flat_map(|head| variables(&head.tree)).collect();
        let matched = known.iter().cloned().chain(["_".into()]).collect();
        for head in &mut rule.heads {
            let outside = if self.is_pattern(&head.tree) { &matched } else { &known };
            head.tree = self.goal(&head.tree, outside);
        }
        if let Some(guard) = &mut rule.guard {
            *guard = self.goal(guard, &known);
            known.extend(variables(guard));
        }
        rule.body = self.goal(&rule.body, &known);
    }

    /// Whether a head denies a call that has `_` only inside its arguments, as `not mem(X, [Y|_])` does.
    /// There `_` matches a term of the store, like any variable of a head.
    fn is_pattern(&self, head: &Tree) -> bool {
        let is_blank = |arg: &Tree| matches!(&arg.shape, Shape::Variable(name) if &**name == "_");
        self.denied(head).is_some_and(|goal| {
            goal.functor().is_some_and(|(name, args)| {
                self.is_predicate(name, args.len()) && !args.iter().any(is_blank)
            })
        })
    }

    /// The goal that a goal denies, if it is a negation.
    fn denied(&self, goal: &Tree) -> Option<Tree> {
        match goal.functor()? {
            ("not", args) if self.defined.contains(&("not".into(), args.len())) => None,
            ("not" | "\\+", goals)
                if self.place == Place::Elsewhere
                    && goals.iter().any(|it| self.is_procedural(it)) =>
            {
                None
            }
            // The macro cannot tell `not (A, B)` from `not(A, B)`.
            ("not", goals @ [_, _, ..]) if !self.is_prolog() => {
                Some(Tree::new(Shape::All(goals.into()), goal.span))
            }
            ("not" | "\\+", [inner]) => Some(inner.clone()),
            ("\\=", sides @ [_, _]) if self.place == Place::Clause && self.is_prolog() => {
                Some(operation("=", sides, goal.span))
            }
            _ => None,
        }
    }

    /// Whether a goal tests what is known so far, so that only its failure can be asked for.
    fn is_procedural(&self, goal: &Tree) -> bool {
        match (goal.indicator().map(|(name, arity)| (name.into(), arity)), Form::of(goal)) {
            (Some(own), _) if self.defined.contains(&own) => self.helpers.contains(&own),
            (_, Some(form)) => {
                !form.is_logical() && !matches!(form, Form::Not(_))
                    || form.goals().iter().any(|it| self.is_procedural(it))
            }
            _ => false,
        }
    }

    /// The condition and the consequence, if it is the first part of an if-then-else.
    fn conditional<'t>(&self, goal: &'t Tree) -> Option<&'t [Tree]> {
        let (name, parts @ [_, _]) = goal.functor()? else { return None };
        matches!(name, "->" | "*->").then_some(parts)
    }

    fn has_negation(&self, goal: &Tree) -> bool {
        match &goal.shape {
            Shape::All(members) | Shape::Any(members) => {
                members.iter().any(|it| self.has_negation(it))
            }
            _ => {
                let has = |parts: &[Tree]| {
                    self.reads_conditionals() || parts.iter().any(|it| self.has_negation(it))
                };
                self.denied(goal).is_some() || self.conditional(goal).is_some_and(has)
            }
        }
    }

    /// The goal with calls for its negations. `outside` are the variables that are not local to it.
    fn goal(&mut self, goal: &Tree, outside: &Names) -> Tree {
        let shape = match (&goal.shape, self.denied(goal), self.conditional(goal)) {
            _ if !self.has_negation(goal) => return goal.clone(),
            (_, Some(inner), _) => return self.negation(&inner, outside, goal.span),
            (_, _, Some(parts)) if self.reads_conditionals() => {
                Shape::All(self.members(parts, outside))
            }
            (Shape::Operation(name, _) | Shape::Compound(name, _), _, Some(parts)) => {
                Shape::Operation(name.clone(), self.members(parts, outside))
            }
            (Shape::Any(members), ..) if self.reads_conditionals() => {
                Shape::Any(self.branches(members, outside))
            }
            (Shape::Any(members), ..) => Shape::Any(self.members(members, outside)),
            (Shape::All(members), ..) => Shape::All(self.members(members, outside)),
            _ => unreachable!("it has a negation"),
        };
        Tree::new(shape, goal.span)
    }

    /// In Prolog a variable that no earlier goal could have bound is local, whatever comes later.
    fn members(&mut self, members: &[Tree], outside: &Names) -> Vec<Tree> {
        let (mut earlier, mut done) = (outside.clone(), Vec::new());
        for (at, member) in members.iter().enumerate() {
            let later =
                members[at + 1..].iter().filter(|_| !self.is_prolog() && self.has_negation(member));
            let around = earlier.iter().cloned().chain(later.flat_map(variables)).collect();
            done.push(self.goal(member, &around));
            earlier.extend(variables(&done[at]));
        }
        done
    }

    /// `If -> Then ; Else` is `If, Then ; not If, Else`.
    fn branches(&mut self, members: &[Tree], outside: &Names) -> Vec<Tree> {
        let (mut denials, mut done) = (Vec::new(), Vec::new());
        for (at, member) in members.iter().enumerate() {
            let branch = self.goal(member, outside);
            let goals = denials.iter().cloned().chain([branch]).collect();
            done.push(Tree::new(Shape::All(goals), member.span));
            if let Some([condition, _]) =
                self.conditional(member).filter(|_| at + 1 < members.len())
            {
                denials.push(self.negation(condition, outside, condition.span));
            }
        }
        done
    }

    fn negation(&mut self, goal: &Tree, outside: &Names, span: Span) -> Tree {
        let mut has_locals = false;
        goal.walk(&mut |part| {
            has_locals |= matches!(&part.shape, Shape::Variable(name) if !outside.contains(name))
        });
        let closed = goal.functor().filter(|_| !has_locals);
        if let Some((name, sides @ [_, _])) = closed
            && let Some(opposite) = self.opposite(name, sides)
        {
            return operation(opposite, sides, span);
        }
        match closed {
            Some((name, args))
                if self.is_predicate(name, args.len()) && args.iter().all(is_data) =>
            {
                call(&self.negate(name.into(), args.len(), false, goal), args.into(), span)
            }
            _ => {
                let shared = occurrences(goal).into_iter().filter(|it| outside.contains(&it.0));
                let args: Vec<Tree> = shared.map(|it| it.1).collect();
                let name = self.auxiliary(goal, &args);
                call(&self.negate(name, args.len(), true, goal), args, span)
            }
        }
    }

    fn is_predicate(&self, name: &str, arity: usize) -> bool {
        self.defined.contains(&(name.into(), arity)) || library::has_clauses(name, arity)
    }

    /// The operator that says the opposite. Prolog raises an error for a comparison of anything but
    /// numbers, where in a spec it is false, and so is its opposite.
    fn opposite(&self, operator: &str, sides: &[Tree]) -> Option<&'static str> {
        let differ = if self.is_prolog() && self.place == Place::Elsewhere { "\\=" } else { "!=" };
        let of_trees = [("=", differ), ("in", "not in")];
        let of_numbers = [
            ("<", ">="),
            (">", "=<"),
            ("=:=", "=\\="),
            ("#<", "#>="),
            ("#>", "#=<"),
            ("#=", "#\\="),
        ];
        let pairs = match self.is_prolog() {
            true => [&of_trees[..1], &of_numbers].concat(),
            false if is_data(&sides[0]) && (operator.ends_with("in") || is_data(&sides[1])) => {
                of_trees.into()
            }
            false => return None,
        };
        let either = pairs.iter().flat_map(|&(a, b)| [(a, b), (b, a)]);
        either.filter(|it| it.0 != "\\=").find(|it| it.0 == operator).map(|it| it.1)
    }

    /// Defines a predicate by a goal, and names it after the first that the goal calls.
    fn auxiliary(&mut self, goal: &Tree, args: &[Tree]) -> Name {
        let called = goal.conjuncts().into_iter().filter_map(Tree::functor);
        let stem =
            { called }.find(|it| self.is_predicate(it.0, it.1.len())).map_or("goal", |it| it.0);
        let mut names = (1..).map(|number| Name::from(format!("{stem}_{number}")));
        let is_free = |name: &Name| {
            self.defined.range((name.clone(), 0)..=(name.clone(), usize::MAX)).next().is_none()
        };
        let name = names.find(is_free).expect("a spec has finitely many names");
        self.defined.insert((name.clone(), args.len()));
        let head = call(&name, args.into(), goal.span);
        let place = std::mem::replace(&mut self.place, Place::Clause);
        let body = self.goal(goal, &variables(&head));
        self.place = place;
        self.add_clause(head, Some(body));
        name
    }

    fn negate(&mut self, positive: Name, arity: usize, is_auxiliary: bool, goal: &Tree) -> Name {
        let is_it = |it: &&Negation| it.positive == positive && it.arity == arity;
        if let Some(known) = self.negations.iter().find(is_it) {
            return known.name.clone();
        }
        let mut names =
            (1..).map(|spaces| Name::from(format!("not{}{positive}", " ".repeat(spaces))));
        let name = names
            .find(|it| self.defined.insert((it.clone(), arity)))
            .expect("the names are endless");
        let variable = |at| Tree::new(Shape::Variable(format!("X{at}").into()), goal.span);
        let on_variables = |name| call(name, (1..=arity).map(variable).collect(), goal.span);
        self.add_clause(on_variables(&name), Some(on_variables(&positive)));
        self.add_clause(on_variables(&name), None);
        self.negations.push(Negation { name: name.clone(), arity, positive, is_auxiliary });
        name
    }

    fn add_clause(&mut self, head: Tree, body: Option<Tree>) {
        let (span, dialect) = (head.span, self.dialect);
        self.clauses.push(Clause {
            head,
            body,
            written: Written::Never,
            dialect,
            serves_rules: false,
            doc: None,
            span,
        });
    }
}
