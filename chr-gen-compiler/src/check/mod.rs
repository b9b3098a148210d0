//! A [`Spec`] to a [`Program`]: names are resolved, sorts inferred and impure goals refused.
//!
//! Whatever can be seen without solving is reported here, and the rest by the miner. A faulty piece
//! is left out and checking goes on, so the program is of use only if there was no error.

mod arithmetic;
mod clash;
mod clauses;
mod control;
mod declarations;
mod form;
mod formula;
mod functions;
mod guard;
mod helpers;
mod infer;
mod negation;
mod never_fires;
mod operands;
mod options;
mod procedures;
mod product;
mod rule_body;
mod rules;
mod scope;
mod tasks;
mod values;

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use self::scope::Scope;
pub(crate) use self::scope::{SPARE_NAMES, name_all};
pub(crate) use self::tasks::implicit_task;
use crate::diagnostic::{Attempt, Diagnostic, Lint, Span, fail};
use crate::limits;
use crate::logic::{Name, PredId};
use crate::print::indicator;
use crate::program::{Program, Sort};
use crate::source::Dialect;
use crate::syntax::{Shape, Spec, Tree};

/// How often the clauses may be read again for the sake of `abs`, `sign`, `min` and `max`.
const READINGS: usize = 8;

pub fn check(spec: &Spec) -> (Program, Vec<Diagnostic>) {
    let mut checker = Checker::with_all(spec, Products::Unneeded);
    if checker.multiplies.get() {
        checker = Checker::with_all(spec, Products::Defined);
    }
    if checker.program.predicates.is_empty()
        && checker.diagnostics.is_empty()
        && spec.damage.is_none()
    {
        let error = Diagnostic::error(Span::default(), "this spec defines no constraint");
        checker
            .diagnostics
            .push(error.help("write its clauses, as in `program { neg(0, 1). neg(1, 0). }`"));
    }
    (checker.program, checker.diagnostics)
}

/// Whether the program gets a predicate for the product of two variables. Only a reading can tell
/// that it needs one.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Products {
    Unneeded,
    Defined,
}

struct Checker<'a> {
    spec: &'a Spec,
    program: Program,
    /// The predicates of each name.
    ids: BTreeMap<Name, Vec<PredId>>,
    /// The predicate of each of the spec's `helpers`, by whether it is the library's and its name.
    helpers: BTreeMap<(bool, &'a str, usize), PredId>,
    /// Indexed by [`PredId`].
    notes: Vec<Notes>,
    /// Where each `abs`, `sign`, `min` and `max` stands that is arithmetic in the place of a term.
    functions: Rc<BTreeSet<Span>>,
    product: Option<PredId>,
    /// Whether a product of two variables has been read.
    multiplies: Cell<bool>,
    diagnostics: Vec<Diagnostic>,
}

/// What is known of a predicate and matters only while checking.
#[derive(Default)]
struct Notes {
    /// The sorts of its `pred` declaration.
    stated: Option<Vec<Sort>>,
    /// Whether a `.chr` file defines it, to serve its rules.
    is_helper: bool,
    /// Whether rules must run it in Prolog's order, however few answers it has.
    is_substituted: bool,
    /// For one of the library, whether it is a task.
    is_mined: Option<bool>,
    /// Whether an error took one of its clauses.
    is_broken: bool,
    /// The positions whose values, though of sort `term`, are never integers.
    never_int: Vec<usize>,
}

impl<'a> Checker<'a> {
    fn with_all(spec: &'a Spec, products: Products) -> Self {
        let mut checker = Checker::with_clauses(spec, products);
        checker.finish_negations();
        checker.tasks();
        checker.procedures();
        checker.rules();
        checker
    }

    fn with_declarations(spec: &'a Spec, products: Products) -> Self {
        let (program, ids, helpers, notes, functions, product, multiplies, diagnostics) =
            Default::default();
        let mut checker = Checker {
            spec,
            program,
            ids,
            helpers,
            notes,
            functions,
            product,
            multiplies,
            diagnostics,
        };
        checker.options();
        checker.declarations();
        checker.declare_negations();
        if products == Products::Defined {
            checker.define_product();
        }
        checker
    }

    /// Which functions are arithmetic decides the sorts, and the sorts show more that are. So a spec
    /// that has any is read until the two agree.
    fn with_clauses(spec: &'a Spec, products: Products) -> Self {
        let mut checker = Checker::with_declarations(spec, products);
        let Some(mut judged) = checker.judge_functions() else {
            checker.clauses();
            return checker;
        };
        for reading in 1.. {
            checker.functions = Rc::new(judged.arithmetic);
            checker.clauses();
            let next = checker.judge_functions().unwrap_or_default();
            if next.arithmetic == *checker.functions || reading == READINGS {
                checker.diagnostics.extend(next.warnings(&checker.functions));
                break;
            }
            (checker, judged) = (Checker::with_declarations(spec, products), next);
        }
        checker
    }

    fn clauses(&mut self) {
        let (drafts, helpers) = (self.drafts(), self.helper_calls());
        self.find_demands(&drafts);
        self.warn_of_unevaluated(&drafts, &helpers);
        self.define(drafts, &helpers);
    }

    fn scope(&self, dialect: Dialect) -> Scope<'a> {
        Scope::new(dialect, self.functions.clone())
    }

    fn recover<T>(&mut self, attempt: Attempt<T>) -> Option<T> {
        attempt.map_err(|failure| self.diagnostics.extend(failure.diagnostic())).ok()
    }

    fn warn_of_singletons<'t>(&mut self, sentence: impl IntoIterator<Item = &'t Tree>) {
        let mut once: BTreeMap<&str, Option<Span>> = BTreeMap::new();
        for tree in sentence {
            tree.walk(&mut |tree| match &tree.shape {
                Shape::Variable(name) if !name.starts_with('_') => {
                    once.entry(name).and_modify(|span| *span = None).or_insert(Some(tree.span));
                }
                _ => {}
            });
        }
        for (name, span) in once {
            self.diagnostics.extend(span.map(|span| {
                Diagnostic::warning(Lint::Singleton, span, format!("`{name}` occurs only once"))
                    .help(format!("if that is intended, write `_` or `_{name}`"))
            }));
        }
    }
}

fn limit_goals(count: usize, span: Span) -> Attempt<()> {
    if count <= limits::GOALS {
        return Ok(());
    }
    let message = format!("this has more goals than the limit of {}", limits::GOALS);
    fail(Diagnostic::error(span, message).help("move some of them into another predicate"))
}
