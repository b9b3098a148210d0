//! A spec as written, with its includes read: what `syntax` hands to `check`.

use std::collections::BTreeSet;

use proc_macro2::TokenStream;

use super::tree::Tree;
use crate::diagnostic::Span;
use crate::logic::Name;
use crate::program::{Annotations, Native, Provenance, Role};
use crate::source::Dialect;

#[derive(Debug, Default)]
pub struct Spec {
    pub header: Header,
    pub enumerations: Vec<Enumeration>,
    /// `pred p(int, term).`
    pub signatures: Vec<Declaration>,
    /// `constraint` and `chr_constraint`.
    pub constraints: Vec<Declaration>,
    /// Each `chr_type` that is no enumeration, with the type that it renames if it does.
    pub chr_types: Vec<(Name, Option<Tree>)>,
    pub clauses: Vec<Clause>,
    pub tasks: Vec<Task>,
    pub rules: Vec<Rule>,
    pub expectations: Vec<Rule>,
    /// The members of `options`.
    pub options: Vec<Tree>,
    /// The type that `state` names.
    pub state: Option<Vec<Name>>,
    /// The members of `use`, until the library has been read.
    pub(super) uses: Vec<Tree>,
    /// What `table` directives name.
    pub(super) tabled: Vec<Tree>,
    /// The predicates that run in Prolog's order. None of their own clauses is among `clauses`.
    pub helpers: Vec<Helper>,
    pub provided: Vec<Provided>,
    pub negations: Vec<Negation>,
    pub damage: Damage,
}

#[derive(Debug)]
pub struct Helper {
    pub name: Name,
    pub arity: usize,
    pub clauses: Vec<Clause>,
    pub kind: HelperKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HelperKind {
    /// It has no other meaning.
    Own,
    /// A copy of a logical predicate, for where the order of its answers matters.
    Copy,
    /// The same, of one that uses `between/3` or `integer/1`, which logic reads as constraints. Rules
    /// call this in its place.
    Substitute,
    Library,
}

/// A predicate that stands for `not` of another.
#[derive(Debug)]
pub struct Negation {
    pub name: Name,
    pub arity: usize,
    pub positive: Name,
    /// Whether that one only stands for the goal after `not`.
    pub is_auxiliary: bool,
}

/// A predicate whose clauses are the library's.
#[derive(Debug)]
pub struct Provided {
    pub name: Name,
    pub arity: usize,
    pub provenance: Provenance,
    pub native: Option<Native>,
    /// Whether it is a task, whatever tasks the spec has.
    pub is_mined: bool,
}

/// The `mod` line.
#[derive(Clone, Debug)]
pub struct Header {
    pub doc: Option<String>,
    pub attributes: TokenStream,
    /// As Rust writes it; empty for a private module.
    pub visibility: String,
    pub name: Name,
    /// Where the name stands, if it is written.
    pub span: Option<Span>,
}

impl Default for Header {
    fn default() -> Self {
        let (visibility, name) = ("pub".to_owned(), "solver".into());
        Header { doc: None, attributes: TokenStream::new(), visibility, name, span: None }
    }
}

/// What syntax errors took away, so that its absence is not reported as well.
#[derive(Debug, Default)]
pub struct Damage {
    /// Names that a broken sentence may have defined.
    pub names: BTreeSet<Name>,
    /// Whether a whole section or file is lost.
    pub unbounded: bool,
}

impl Damage {
    pub fn is_none(&self) -> bool {
        !self.unbounded && self.names.is_empty()
    }

    pub fn may_hide(&self, name: &str) -> bool {
        self.unbounded || self.names.contains(name)
    }

    pub(super) fn note(&mut self, sentence: &Tree) {
        sentence.walk(&mut |tree| self.names.extend(tree.functor().map(|(name, _)| name.into())));
    }
}

#[derive(Debug)]
pub struct Enumeration {
    pub name: Tree,
    pub values: Vec<(Tree, Annotations)>,
    pub annotations: Annotations,
    /// The Rust enum that stands for it, if the user has one.
    pub existing: Option<Vec<Name>>,
}

#[derive(Debug)]
pub struct Declaration {
    pub tree: Tree,
    pub doc: Option<String>,
}

#[derive(Clone, Debug)]
pub struct Clause {
    pub head: Tree,
    pub body: Option<Tree>,
    pub written: Written,
    pub dialect: Dialect,
    /// Whether it stands in a CHR file, or in a file that one loads.
    pub serves_rules: bool,
    pub doc: Option<String>,
    pub span: Span,
}

/// How the user wrote a clause.
#[derive(Clone, Debug)]
pub enum Written {
    AsItIs,
    /// With this body, whose negations have become calls.
    With(Tree),
    /// Not at all: it is a part of another.
    Never,
}

#[derive(Debug)]
pub struct Task {
    pub base: Vec<Tree>,
    pub candidates: Option<Candidates>,
    pub span: Span,
}

/// The members of each side, among which `auto` may stand.
#[derive(Debug)]
pub struct Candidates {
    pub lhs: Vec<Tree>,
    pub rhs: Vec<Tree>,
    pub span: Span,
}

#[derive(Debug)]
pub struct Rule {
    pub name: Option<Name>,
    pub trusted: bool,
    /// Whether all the constraints of its heads and body are defined by logical clauses.
    pub is_logical: bool,
    pub heads: Vec<Head>,
    pub guard: Option<Tree>,
    pub body: Tree,
    pub dialect: Dialect,
    pub span: Span,
}

#[derive(Debug)]
pub struct Head {
    pub tree: Tree,
    pub role: Role,
    pub passive: bool,
}
