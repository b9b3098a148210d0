//! Terms as written, before they are read as data, goals or arithmetic.

use super::token::Unsupported;
use crate::diagnostic::Span;
use crate::logic::Name;

#[derive(Clone, Debug)]
pub struct Tree {
    pub shape: Shape,
    pub span: Span,
    /// Whether its name is in quotes, which makes `"abs"(X)` data wherever a term may stand.
    pub is_quoted: bool,
    /// Whether it stands in a Prolog file.
    pub is_prolog: bool,
    /// How deep it nests once lists are cells.
    pub(super) depth: usize,
}

#[derive(Clone, Debug)]
pub enum Shape {
    Variable(Name),
    Int(i64),
    Unsupported(Unsupported),
    Atom(Name),
    /// `f(A, B)`.
    Compound(Name, Vec<Tree>),
    /// `A + B` or `-A`. In spec syntax only this notation is arithmetic: `"+"(A, B)` is data.
    Operation(Name, Vec<Tree>),
    /// `[A, B | Tail]`.
    List(Vec<Tree>, Option<Box<Tree>>),
    /// `{A, B}`.
    Set(Vec<Tree>),
    /// `A, B, C`, kept flat so that a long body is not a deep one.
    All(Vec<Tree>),
    /// `A ; B ; C`.
    Any(Vec<Tree>),
    /// `path::to::function(A, B)`.
    Rust(Vec<Name>, Vec<Tree>),
}

impl Tree {
    pub(super) fn new(shape: Shape, span: Span) -> Tree {
        let mut tree = Tree { shape, span, is_quoted: false, is_prolog: false, depth: 0 };
        if !tree.children().is_empty() {
            tree.depth = 1 + tree.children().iter().fold(0, |most, child| child.depth.max(most));
        }
        if let Shape::List(items, tail) = &tree.shape {
            let cells = items.iter().chain(tail.as_deref()).enumerate();
            tree.depth = cells.map(|(at, item)| at + 1 + item.depth).max().unwrap_or(0);
        }
        tree
    }

    /// The subterms, but for the tail of a list.
    fn children(&self) -> &[Tree] {
        match &self.shape {
            Shape::Variable(_) | Shape::Int(_) | Shape::Unsupported(_) | Shape::Atom(_) => &[],
            Shape::Compound(_, children)
            | Shape::Operation(_, children)
            | Shape::List(children, _)
            | Shape::Set(children)
            | Shape::All(children)
            | Shape::Any(children)
            | Shape::Rust(_, children) => children,
        }
    }

    /// Visits this term and all inside it, in the order written.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Tree)) {
        visit(self);
        for child in self.children() {
            child.walk(visit);
        }
        if let Shape::List(_, Some(tail)) = &self.shape {
            tail.walk(visit);
        }
    }

    /// The name and arguments of an atom or a compound term, in either notation.
    pub fn functor(&self) -> Option<(&str, &[Tree])> {
        match &self.shape {
            Shape::Atom(name) => Some((name, &[])),
            Shape::Compound(name, args) | Shape::Operation(name, args) => Some((name, args)),
            _ => None,
        }
    }

    /// The name and arguments of a term written with an operator.
    pub fn operation(&self) -> Option<(&str, &[Tree])> {
        self.functor().filter(|_| matches!(self.shape, Shape::Operation(..)))
    }

    pub fn atom(&self) -> Option<&str> {
        if let Shape::Atom(name) = &self.shape { Some(name) } else { None }
    }

    /// The term without the modules that it is said to be in.
    pub(super) fn unqualified(&self) -> &Tree {
        match self.operation() {
            Some((":", [module, inner])) if module.atom().is_some() => inner.unqualified(),
            _ => self,
        }
    }

    /// A name and an arity, from a goal or from `name/arity`.
    pub(super) fn indicator(&self) -> Option<(&str, usize)> {
        match self.operation() {
            Some(("/", [name, Tree { shape: Shape::Int(arity), .. }])) => {
                name.atom().zip((*arity).try_into().ok())
            }
            _ => self.functor().map(|(name, args)| (name, args.len())),
        }
    }

    /// Where the name of `name(A, B)` stands; the whole of any other term.
    pub fn name_span(&self) -> Span {
        match self.shape {
            Shape::Compound(..) => Span { last: self.span.first, ..self.span },
            _ => self.span,
        }
    }

    /// The elements of a list, or the one term that is not a list.
    pub fn elements(&self) -> &[Tree] {
        match &self.shape {
            Shape::List(items, None) => items,
            _ => std::slice::from_ref(self),
        }
    }

    /// The members of a conjunction, however it is bracketed.
    pub fn conjuncts(&self) -> Vec<&Tree> {
        match &self.shape {
            Shape::All(members) => members.iter().flat_map(Tree::conjuncts).collect(),
            _ => vec![self],
        }
    }

    /// The operands of the infix `operator`, or the term back if it has another form.
    pub(super) fn split(self, operator: &str) -> Result<(Tree, Tree), Tree> {
        match self.shape {
            Shape::Operation(name, args) if *name == *operator => match <[_; 2]>::try_from(args) {
                Ok([left, right]) => Ok((left, right)),
                Err(args) => Err(Tree { shape: Shape::Operation(name, args), ..self }),
            },
            _ => Err(self),
        }
    }
}
