//! A spec with its names resolved and its sorts known: what `check` hands to `mine`.

mod chr;
mod expr;

use std::collections::BTreeSet;

pub use chr::{Builtin, Chr, Cut, Goal, Head, Measure, Operands, Origin, Role, Test, TypeTest};
pub use expr::{Binary, Expr, RustCall, Unary};

use crate::diagnostic::{Lint, Span};
use crate::logic::{Call, Constraint, Name, PredId, Primitive, Term};

#[derive(Clone, Debug, Default)]
pub struct Program {
    pub enumerations: Vec<Enumeration>,
    pub predicates: Vec<Predicate>,
    /// One for each `base`, or for each defined predicate if the spec has no `base`.
    pub tasks: Vec<Task>,
    /// The hand-written rules, in order.
    pub rules: Vec<WrittenRule>,
    /// For each procedural helper, one rule whose body holds all its clauses.
    pub helpers: Vec<Chr>,
    /// The rules of `expect`.
    pub expectations: Vec<WrittenRule>,
    pub options: Options,
    /// The path of the type whose methods the rules call as `state::name(...)`.
    pub state: Option<Vec<Name>>,
}

impl Program {
    pub fn predicate(&self, pred: PredId) -> &Predicate {
        &self.predicates[pred.index()]
    }

    pub fn enumeration(&self, id: EnumId) -> &Enumeration {
        &self.enumerations[id.0 as usize]
    }

    /// The predicates that one is defined by.
    pub fn callees(&self, pred: PredId) -> impl Iterator<Item = PredId> {
        let predicate = self.predicate(pred);
        let denied = predicate.negates.filter(|_| predicate.clauses().is_none());
        let calls = predicate.clauses().unwrap_or_default().iter().flat_map(|it| &it.calls);
        calls.map(|call| call.pred).chain(denied)
    }

    /// Some predicates, and all that they are defined by.
    pub fn cone(&self, roots: impl IntoIterator<Item = PredId>) -> BTreeSet<PredId> {
        let (mut due, mut cone) = (Vec::from_iter(roots), BTreeSet::new());
        while let Some(pred) = due.pop() {
            if cone.insert(pred) {
                due.extend(self.callees(pred));
            }
        }
        cone
    }

    pub fn pred_ids(&self) -> impl Iterator<Item = PredId> + use<> {
        (0..self.predicates.len() as u32).map(PredId)
    }
}

/// An index into [`Program::enumerations`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct EnumId(pub u32);

#[derive(Clone, Debug)]
pub struct Enumeration {
    pub name: Name,
    /// Distinct atoms, in the order declared. Enumerations may share atoms.
    pub values: Vec<Name>,
    pub annotations: Annotations,
    /// Those of each value.
    pub variants: Vec<Annotations>,
    /// The path of the user's own Rust enum for it.
    pub existing: Option<Vec<Name>>,
}

/// What is written before an item, and carries over to Rust.
#[derive(Clone, Debug, Default)]
pub struct Annotations {
    pub doc: Option<String>,
    /// Each as Rust text.
    pub attributes: Vec<String>,
}

/// A set of terms. Integers and the atoms of an enumeration are terms too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Sort {
    Int,
    Enum(EnumId),
    Term,
}

#[derive(Clone, Debug)]
pub struct Predicate {
    pub name: Name,
    pub sorts: Vec<Sort>,
    /// The sorts of its Rust constructor. One is narrower than in `sorts` where Rust passes only
    /// integers or an enumeration, but a Prolog program may pass any term.
    pub rust_sorts: Vec<Sort>,
    /// What Prolog asks of each argument, beyond its sort.
    pub demands: Vec<Demand>,
    /// What the clauses call each argument, where they have a name for it. No two are the same.
    pub parameters: Vec<Option<Name>>,
    pub definition: Definition,
    /// It holds of just the terms of which this one does not. Its name is that one's after `not `.
    pub negates: Option<PredId>,
    /// The helper that runs its clauses in Prolog's order.
    pub in_order: Option<PredId>,
    /// Stands for a disjunction inside a clause, or is a helper that the user did not write as one.
    /// It has no task and no constructor.
    pub auxiliary: bool,
    pub provenance: Provenance,
    /// The runtime's own propagator for it, which says what its clauses do.
    pub native: Option<Native>,
    pub doc: Option<String>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Provenance {
    Own,
    /// The spec lists it in `use`.
    Library,
    /// It is there because something calls it, and the module's documentation leaves it out.
    Hidden,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Native {
    AllDifferent,
    /// The third argument is the product of the other two. It is never stored.
    Product,
}

/// What a Prolog file asks of an argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Demand {
    Nothing,
    /// It is declared `natural`.
    Natural,
    /// Some clause evaluates it and none does anything else with it, so its value will do.
    Value,
    /// Some clause evaluates it, and that one holds only of an integer.
    Integer,
}

impl Predicate {
    /// A predicate whose sorts are all that is asked of its arguments.
    pub fn new(name: Name, sorts: Vec<Sort>, definition: Definition, span: Span) -> Predicate {
        let (rust_sorts, demands) = (sorts.clone(), vec![Demand::Nothing; sorts.len()]);
        Predicate {
            name,
            parameters: vec![None; sorts.len()],
            negates: None,
            in_order: None,
            sorts,
            rust_sorts,
            demands,
            definition,
            auxiliary: false,
            provenance: Provenance::Own,
            native: None,
            doc: None,
            span,
        }
    }

    pub fn arity(&self) -> usize {
        self.sorts.len()
    }

    /// Whether a `+` mode makes the argument at `position` ground.
    pub fn is_ground(&self, position: usize) -> bool {
        matches!(&self.definition, Definition::Declared(modes) if modes[position] == Mode::Ground)
    }

    /// Whether it has a logical meaning, unlike a `constraint` declaration.
    pub fn is_defined(&self) -> bool {
        !matches!(self.definition, Definition::Declared(_) | Definition::Helper)
    }

    pub fn is_helper(&self) -> bool {
        matches!(self.definition, Definition::Helper)
    }

    pub fn clauses(&self) -> Option<&[Clause]> {
        match &self.definition {
            Definition::Clauses(clauses) => Some(clauses),
            Definition::Declared(_) | Definition::Helper | Definition::Negation => None,
        }
    }
}

#[derive(Clone, Debug)]
pub enum Definition {
    /// A defined constraint: it means the least model of its clauses and has set semantics.
    Clauses(Vec<Clause>),
    /// A `constraint`: only hand-written rules speak of it, and it has multiset semantics.
    Declared(Vec<Mode>),
    /// Clauses that run in Prolog's order, and have no meaning but what they do.
    Helper,
    /// A negation for which no clauses are known, so that it waits until it can be decided.
    Negation,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// `+`: ground whenever the constraint is posted.
    Ground,
    Any,
}

/// A clause without disjunction. It calls defined predicates only, and it implies the sorts of its
/// head: where the user's text does not, `primitives` says so.
#[derive(Clone, Debug)]
pub struct Clause {
    /// The name of each variable.
    pub variables: Vec<Name>,
    pub head: Vec<Term>,
    pub primitives: Vec<Primitive>,
    pub calls: Vec<Call>,
    /// Shared by the clauses that one clause with disjunctions stands for.
    pub span: Span,
}

/// The input of the paper's miners.
#[derive(Clone, Debug)]
pub struct Task {
    /// The name of each variable of the base and the candidates; all distinct.
    pub variables: Vec<Name>,
    /// Holds at least one call.
    pub base: Vec<(Constraint, Span)>,
    pub lhs: Candidates,
    pub rhs: Candidates,
    /// Whether no `base` asked for it.
    pub is_implicit: bool,
    /// The `base`, or the predicate's first clause if the task is implicit.
    pub span: Span,
}

impl Task {
    /// The base, if it is one call whose arguments are the variables `0..arity`.
    pub fn plain_call(&self) -> Option<&Call> {
        let [(Constraint::Call(call), _)] = &self.base[..] else { return None };
        let is_own = |(at, arg): (usize, &Term)| matches!(arg, Term::Var(var) if var.index() == at);
        call.args.iter().enumerate().all(is_own).then_some(call)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Candidates {
    pub listed: Vec<Constraint>,
    /// Whether to add candidates read off the program.
    pub auto: bool,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct WrittenRule {
    pub rule: Chr,
    /// The named variables of the heads as written, each with the term that stands for it in
    /// `rule`, where equalities among the heads have been substituted.
    pub head_variables: Vec<(Name, Term)>,
    /// Whether the user vouches for it should the validity tests not decide.
    pub trusted: bool,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Options {
    pub simplify: bool,
    pub splitting: bool,
    /// Whether rules with two heads are mined where there is no `base`.
    pub pairs: bool,
    /// The most candidates in a left-hand side.
    pub max_lhs: Option<usize>,
    /// The bound on resolution depth in one test.
    pub depth: Option<usize>,
    /// The bound on mining steps in one task.
    pub budget: Option<u64>,
    /// Where `consistency = arc` stands, if it does.
    pub arc_consistency: Option<Span>,
    /// Whether rules over small domains compile to masks.
    pub masks: bool,
    pub allowed: Vec<Lint>,
}

impl Default for Options {
    fn default() -> Self {
        Options {
            simplify: true,
            splitting: false,
            pairs: true,
            max_lhs: None,
            depth: None,
            budget: None,
            arc_consistency: None,
            masks: true,
            allowed: Vec::new(),
        }
    }
}
