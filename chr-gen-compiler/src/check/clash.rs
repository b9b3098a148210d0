//! Sort clashes within one clause, task or rule.

use super::formula::Literal;
use super::{Notes, indicator};
use crate::diagnostic::{Diagnostic, Span};
use crate::logic::{Constraint, Name, PredId, Primitive, Term, VarId};
use crate::print::atom;
use crate::program::{EnumId, Program, Sort};

/// A place that asks for a sort. Here `term` means any term but an integer.
#[derive(Clone, Copy)]
struct Use {
    sort: Sort,
    span: Span,
    /// The predicate and the position, unless the use is arithmetic.
    argument: Option<(PredId, usize)>,
}

#[derive(Clone, Copy)]
enum Entry {
    Unknown,
    Known(Use),
    SameAs(VarId),
}

/// The sorts that a conjunction gives its variables.
#[derive(Clone)]
pub struct Sorts<'a> {
    program: &'a Program,
    notes: &'a [Notes],
    names: &'a [Option<Name>],
    entries: Vec<Entry>,
    clashes: Vec<Diagnostic>,
}

impl<'a> Sorts<'a> {
    pub(super) fn new(program: &'a Program, notes: &'a [Notes], names: &'a [Option<Name>]) -> Self {
        Sorts {
            program,
            notes,
            names,
            entries: vec![Entry::Unknown; names.len()],
            clashes: Vec::new(),
        }
    }

    /// Adds to the conjunction, and gives the clashes that this brings.
    pub fn admit<'l>(
        &mut self,
        literals: impl Iterator<Item = &'l Literal> + Clone,
    ) -> Vec<Diagnostic> {
        literals.clone().for_each(|literal| self.learn(literal));
        literals.for_each(|literal| self.check_constants(literal));
        std::mem::take(&mut self.clashes)
    }

    fn learn(&mut self, literal: &Literal) {
        let int = |part: usize| Use { sort: Sort::Int, span: literal.part(part), argument: None };
        match &literal.constraint {
            Constraint::Call(call) => {
                let sorts = &self.program.predicate(call.pred).sorts;
                for (at, (arg, &sort)) in call.args.iter().zip(sorts).enumerate() {
                    if sort == Sort::Term && !self.notes[call.pred.index()].never_int.contains(&at)
                    {
                        continue;
                    }
                    self.require(
                        arg,
                        Use { sort, span: literal.part(at), argument: Some((call.pred, at)) },
                    );
                }
            }
            Constraint::Primitive(Primitive::Compare(left, _, right)) => {
                left.0.iter().for_each(|(_, term)| self.require(term, int(0)));
                right.0.iter().for_each(|(_, term)| self.require(term, int(1)));
            }
            Constraint::Primitive(Primitive::Integer(term)) => self.require(term, int(0)),
            Constraint::Primitive(Primitive::Eq(Term::Var(left), Term::Var(right))) => {
                let (root, other) = (self.root(*left), self.root(*right));
                if root != other {
                    let entry =
                        std::mem::replace(&mut self.entries[other.index()], Entry::SameAs(root));
                    if let Entry::Known(known) = entry {
                        self.require(&Term::Var(*left), Use { span: literal.span, ..known });
                    }
                }
            }
            Constraint::Primitive(_) => {}
        }
    }

    fn check_constants(&mut self, literal: &Literal) {
        let Constraint::Primitive(primitive) = &literal.constraint else { return };
        match primitive {
            Primitive::Eq(left, right) | Primitive::Ne(left, right) => {
                self.compare(left, right, literal.part(1));
                self.compare(right, left, literal.part(0));
            }
            Primitive::In(term, set) | Primitive::NotIn(term, set) => {
                let first_int = set.ranges().first().map(|&(low, _)| Term::Int(low));
                for member in first_int.iter().chain(set.others()) {
                    self.compare(term, member, literal.part(1));
                }
            }
            Primitive::Compare(..) | Primitive::Integer(_) | Primitive::Unlike(..) => {}
        }
    }

    fn root(&self, mut var: VarId) -> VarId {
        while let Entry::SameAs(other) = self.entries[var.index()] {
            var = other;
        }
        var
    }

    /// Checks a `value` that `variable` is compared with.
    fn compare(&mut self, variable: &Term, value: &Term, span: Span) {
        if let Term::Var(var) = variable
            && let Entry::Known(known) = self.entries[self.root(*var).index()]
        {
            self.check_value(value, span, known);
        }
    }

    fn require(&mut self, term: &Term, wanted: Use) {
        let Term::Var(var) = term else { return self.check_value(term, wanted.span, wanted) };
        let root = self.root(*var).index();
        match self.entries[root] {
            Entry::Known(Use { sort: Sort::Term, .. }) if wanted.sort != Sort::Int => {
                self.entries[root] = Entry::Known(wanted)
            }
            Entry::Known(known) if self.overlap(known.sort, wanted.sort) => {}
            Entry::Known(known) => {
                let name = self.names[var.index()]
                    .as_ref()
                    .map_or("this".to_owned(), |name| format!("`{name}`"));
                let (here, before) = (self.describe(wanted), self.describe(known));
                let message =
                    format!("sort clash: {name} is used here as {here}, but before as {before}");
                self.clashes
                    .push(Diagnostic::error(wanted.span, message).help("no value has both sorts"));
            }
            _ => self.entries[root] = Entry::Known(wanted),
        }
    }

    fn overlap(&self, one: Sort, other: Sort) -> bool {
        let values = |id| &self.program.enumeration(id).values;
        match (one, other) {
            (Sort::Int, _) | (_, Sort::Int) => one == other,
            (Sort::Enum(a), Sort::Enum(b)) => {
                a == b || values(a).iter().any(|v| values(b).contains(v))
            }
            (Sort::Term, _) | (_, Sort::Term) => true,
        }
    }

    fn check_value(&mut self, value: &Term, span: Span, wanted: Use) {
        let found = match (value, wanted.sort) {
            (Term::Var(_), _) | (_, Sort::Term) | (Term::Int(_), Sort::Int) => return,
            (Term::Atom(name), Sort::Enum(id)) => {
                if !self.program.enumeration(id).values.contains(name) {
                    self.clashes.push(outside(self.program, id, name, span, None));
                }
                return;
            }
            (Term::Int(value), _) => format!("the `int` {value}"),
            (Term::Atom(name), _) => format!("the atom `{}`", atom(name)),
            (Term::Compound(..), _) => "a compound `term`".to_owned(),
        };
        let message = format!("sort clash: expected {}, found {found}", self.describe(wanted));
        let mut error = Diagnostic::error(span.max(wanted.span), message);
        error.help = wanted
            .argument
            .map(|_| "to allow any value there, declare that argument a `term`".into());
        self.clashes.push(error);
    }

    fn describe(&self, place: Use) -> String {
        let reason = place.argument.map_or("arithmetic".to_owned(), |(pred, at)| {
            format!("argument {} of {}", at + 1, indicator(self.program, pred))
        });
        let never = if place.sort == Sort::Term { ", never an integer" } else { "" };
        format!("`{}` ({reason}{never})", sort_name(self.program, place.sort))
    }
}

pub fn sort_name(program: &Program, sort: Sort) -> &str {
    match sort {
        Sort::Int => "int",
        Sort::Enum(id) => &program.enumeration(id).name,
        Sort::Term => "term",
    }
}

/// The error for an atom outside its enumeration. A near value is a likelier mend than `mend`.
pub fn outside(
    program: &Program,
    id: EnumId,
    value: &str,
    span: Span,
    mend: Option<String>,
) -> Diagnostic {
    const SHOWN: usize = 8;
    let enumeration = program.enumeration(id);
    let values = enumeration.values.iter().map(|value| &**value);
    let shown: Vec<_> =
        values.clone().take(SHOWN).map(|value| format!("`{}`", atom(value))).collect();
    let more = if enumeration.values.len() > SHOWN { ", ..." } else { "" };
    let mend = mend.map(|mend| format!("; {mend}")).unwrap_or_default();
    Diagnostic::error(span, format!("`{}` is not a value of `{}`", atom(value), enumeration.name))
        .help(format!("its values are {}{more}{mend}", shown.join(", ")))
        .suggest(value, values)
}
