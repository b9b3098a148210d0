//! The variables of one clause, task or rule, and the terms over them.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::arithmetic;
use crate::diagnostic::{Attempt, Diagnostic, Span, fail};
use crate::limits;
use crate::logic::{CONS, NIL, Name, Set, Term, VarId};
use crate::program::Expr;
use crate::source::Dialect;
use crate::syntax::{Shape, Tree, Unsupported};

/// Each `_` is a variable of its own, known by where it stands.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Key {
    Named(Name),
    Anonymous(Span),
}

fn key(tree: &Tree) -> Option<Key> {
    match &tree.shape {
        Shape::Variable(name) if &**name == "_" => Some(Key::Anonymous(tree.span)),
        Shape::Variable(name) => Some(Key::Named(name.clone())),
        _ => None,
    }
}

pub struct Scope<'a> {
    pub dialect: Dialect,
    /// Indexed by [`VarId`].
    pub names: Vec<Option<Name>>,
    ids: BTreeMap<Key, VarId>,
    /// Those that have been met only in other branches than the one being read.
    forgotten: BTreeSet<VarId>,
    /// Variables that stand for terms, by equalities in the head of a rule.
    aliases: BTreeMap<Key, &'a Tree>,
    /// Where the functions stand that are arithmetic in the place of a term.
    functions: Rc<BTreeSet<Span>>,
    /// Each after those that it needs.
    pub lifted: Vec<Lifted>,
}

/// Arithmetic met inside a term, with the variable put in its place.
pub struct Lifted {
    pub var: VarId,
    pub expr: Expr,
    pub span: Span,
}

/// Whether `tree` is written with an operator of arithmetic.
pub fn is_operator(tree: &Tree) -> bool {
    matches!(tree.operation(), Some(("+" | "-" | "*" | "/" | "//" | "mod" | "rem" | "div", _)))
}

impl<'a> Scope<'a> {
    pub fn new(dialect: Dialect, functions: Rc<BTreeSet<Span>>) -> Self {
        let (ids, forgotten, aliases) = Default::default();
        Scope { dialect, names: Vec::new(), ids, forgotten, aliases, functions, lifted: Vec::new() }
    }

    pub fn fresh(&mut self) -> VarId {
        self.names.push(None);
        VarId(self.names.len() as u32 - 1)
    }

    /// The variable that `tree` is, if it is one.
    pub fn variable(&mut self, tree: &Tree) -> Option<VarId> {
        let key = key(tree)?;
        let var = *self.ids.entry(key).or_insert_with_key(|key| {
            self.names.push(if let Key::Named(name) = key { Some(name.clone()) } else { None });
            VarId(self.names.len() as u32 - 1)
        });
        self.forgotten.remove(&var);
        Some(var)
    }

    /// The variables that have been met.
    pub fn met(&self) -> BTreeSet<VarId> {
        self.ids.values().copied().filter(|var| !self.forgotten.contains(var)).collect()
    }

    /// Makes all others new again.
    pub fn set_met(&mut self, met: &BTreeSet<VarId>) {
        self.forgotten = self.ids.values().copied().filter(|var| !met.contains(var)).collect();
    }

    /// The variable that `tree` is, if it has been met.
    pub fn known(&self, tree: &Tree) -> Option<VarId> {
        self.ids.get(&key(tree)?).copied().filter(|var| !self.forgotten.contains(var))
    }

    /// The first variable of `tree` that has not been met.
    pub fn first_new(&self, tree: &'a Tree) -> Option<&'a Tree> {
        let mut found = None;
        tree.walk(&mut |tree| {
            let Some(key) = key(tree).filter(|_| found.is_none()) else { return };
            found = match self.aliases.get(&key) {
                Some(alias) => self.first_new(alias),
                None => Some(tree).filter(|_| self.known(tree).is_none()),
            };
        });
        found
    }

    pub fn resolve(&self, mut tree: &'a Tree) -> &'a Tree {
        while let Some(alias) = key(tree).and_then(|key| self.aliases.get(&key)) {
            tree = alias;
        }
        tree
    }

    /// Makes one side of `left = right` stand for the other, unless neither is a variable or that
    /// would give a term too large or endless.
    pub fn alias(&mut self, left: &'a Tree, right: &'a Tree) -> bool {
        let (left, right) = (self.resolve(left), self.resolve(right));
        let Some((key, value)) =
            key(right).map(|k| (k, left)).or_else(|| Some((key(left)?, right)))
        else {
            return false;
        };
        self.aliases.insert(key.clone(), value);
        let fits = self.aliases.values().all(|tree| self.fits(tree, &mut { limits::NESTING }));
        if !fits {
            self.aliases.remove(&key);
        }
        fits
    }

    /// Whether `tree` is data of at most `nodes` nodes, once aliases are expanded.
    fn fits(&self, tree: &Tree, nodes: &mut usize) -> bool {
        let mut fits = true;
        tree.walk(&mut |tree| {
            fits = fits && *nodes > 0 && !self.is_arithmetic(tree) && {
                *nodes -= 1;
                let alias = key(tree).and_then(|key| self.aliases.get(&key));
                alias.is_none_or(|alias| self.fits(alias, nodes))
            };
        });
        fits
    }

    /// Whether `tree` stands for its value where a term is expected, as it does in spec syntax.
    pub fn is_arithmetic(&self, tree: &Tree) -> bool {
        self.dialect == Dialect::Spec && (is_operator(tree) || self.functions.contains(&tree.span))
    }

    pub fn terms(&mut self, trees: &'a [Tree]) -> Attempt<Vec<Term>> {
        let mut terms = Vec::with_capacity(trees.len());
        for tree in trees {
            terms.push(self.term(tree)?);
        }
        Ok(terms)
    }

    pub fn term(&mut self, tree: &'a Tree) -> Attempt<Term> {
        let tree = self.resolve(tree);
        if let Some(var) = self.variable(tree) {
            return Ok(Term::Var(var));
        }
        let is_prolog = self.dialect != Dialect::Spec;
        match &tree.shape {
            _ if self.is_arithmetic(tree) => self.lift(tree),
            Shape::Int(value) => Ok(Term::Int(*value)),
            Shape::Atom(name) => Ok(Term::Atom(name.clone())),
            Shape::Compound(name, args) => {
                Ok(Term::Compound(name.clone(), self.terms(args)?.into()))
            }
            Shape::Operation(name, args) if is_prolog => {
                Ok(Term::Compound(name.clone(), self.terms(args)?.into()))
            }
            Shape::List(items, tail) => {
                let items = self.terms(items)?;
                let end =
                    tail.as_ref().map_or(Ok(Term::Atom(NIL.into())), |tail| self.term(tail))?;
                Ok(nest(CONS, items, end))
            }
            Shape::All(members) | Shape::Any(members)
                if is_prolog && members.len() <= limits::ARITY =>
            {
                let name = if matches!(tree.shape, Shape::All(_)) { "," } else { ";" };
                let mut members = self.terms(members)?;
                let last = members.pop().expect("a chain has two members or more");
                Ok(nest(name, members, last))
            }
            _ => fail(not_a_term(tree)),
        }
    }

    fn lift(&mut self, tree: &'a Tree) -> Attempt<Term> {
        let expr = self.expr(tree)?;
        if let Some(value) = arithmetic::constant(&expr) {
            return Ok(Term::Int(value));
        }
        let var = self.fresh();
        self.lifted.push(Lifted { var, expr, span: tree.span });
        Ok(Term::Var(var))
    }

    /// What follows `in`.
    pub fn set(&mut self, tree: &'a Tree) -> Attempt<Set> {
        let (mut ranges, mut terms) = (Vec::new(), Vec::new());
        let mut pending = match (&tree.shape, tree.functor()) {
            (Shape::Set(members), _) => members.iter().collect(),
            (_, Some(("{}", members))) => members.iter().flat_map(Tree::conjuncts).collect(),
            (Shape::Int(_), _) | (_, Some((".." | "..=" | "\\/", _))) => vec![tree],
            _ => {
                let error = Diagnostic::error(tree.span, "expected a set or a range");
                return fail(error.help("write `{a, b}` or `1..=9`"));
            }
        };
        while let Some(member) = pending.pop() {
            match member.operation() {
                Some(("\\/", parts)) => pending.extend(parts),
                Some(("..", [low, high])) if self.dialect == Dialect::Spec => {
                    let message = "`..` would include its end in Prolog and leave it out in Rust";
                    let help =
                        format!("write `{}..={}` to include it", self.end(low)?, self.end(high)?);
                    return fail(Diagnostic::error(member.span, message).help(help));
                }
                Some((".." | "..=", [low, high])) => ranges.push((self.end(low)?, self.end(high)?)),
                _ if self.is_arithmetic(member) && !has_variable(member) => {
                    terms.push(Term::Int(self.end(member)?));
                }
                _ => terms.push(Some(self.term(member)?).filter(Term::is_ground).ok_or_else(
                    || {
                        Diagnostic::error(member.span, "the members of a set hold no variables")
                            .help("write the cases with `=` and `;`")
                    },
                )?),
            }
        }
        Ok(Set::new(ranges, terms))
    }

    fn end(&mut self, tree: &'a Tree) -> Attempt<i64> {
        let expr = self.expr(tree)?;
        arithmetic::constant(&expr).ok_or_else(|| match arithmetic::undefined(&expr) {
            Some(cause) => cause.error(tree.span).into(),
            None => {
                let error = Diagnostic::error(tree.span, "the ends of a range are integers");
                error.help("compare with `<=` instead").into()
            }
        })
    }
}

fn has_variable(tree: &Tree) -> bool {
    let mut found = false;
    tree.walk(&mut |tree| found |= key(tree).is_some());
    found
}

/// `name(A, name(B, end))`.
fn nest(name: &str, items: Vec<Term>, end: Term) -> Term {
    let name = Name::from(name);
    items.into_iter().rfold(end, |rest, item| Term::Compound(name.clone(), [item, rest].into()))
}

pub fn not_a_term(tree: &Tree) -> Diagnostic {
    let (message, help) = match &tree.shape {
        Shape::Unsupported(Unsupported::Float) => {
            ("a float has no place in a logical definition", "use integers, scaled if need be")
        }
        Shape::Unsupported(Unsupported::String) => {
            ("strings are not supported", "write an atom, in single quotes")
        }
        Shape::Unsupported(Unsupported::LargeInteger) => {
            ("this integer is too large", "integers are `i64`")
        }
        Shape::Unsupported(Unsupported::Dict) => {
            ("dicts are not supported", "write a compound term")
        }
        Shape::Set(_) => ("a set is not a term", "a set follows `in`; a list is `[a, b]`"),
        Shape::Rust(..) => (
            "a Rust call cannot stand here",
            "in a rule, call it as a goal, in arithmetic, or as `X = self::f(Y)`",
        ),
        _ => ("this is not a term", "give it a functor, as in `pair(A, B)`"),
    };
    Diagnostic::error(tree.span, message).help(help)
}

/// Names the variables that have no name, unlike the others and by `preferred` while it lasts.
pub fn name_all(names: &[Option<Name>], preferred: &str) -> Vec<Name> {
    let taken: BTreeSet<&str> = names.iter().flatten().map(|name| &**name).collect();
    let numbered = (1..).map(|number| format!("V{number}"));
    let mut spare =
        preferred.chars().map(String::from).chain(numbered).filter(|name| !taken.contains(&**name));
    names.iter().filter_map(|name| name.clone().or_else(|| spare.next().map(Name::from))).collect()
}

/// The names given to variables that the user did not name.
pub const SPARE_NAMES: &str = "ABCDEFGHIJKLMNOPQRSTUVW";
