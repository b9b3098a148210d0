//! Search for answers that may keep variables.

use alloc::string::{String, ToString};
use alloc::vec::Vec;
use alloc::{format, vec};
use core::fmt;
use core::iter::FusedIterator;

use hashbrown::{HashMap, HashSet};

use super::print::{Printer, Written};
use super::{Solutions, Solver};
use crate::chr::{Machine, Mode, Program};
use crate::core::signature::{Meaning, PredId};
use crate::core::{Error, Few, Value, VarId};
use crate::propagators::Origin;
use crate::search::PROOF_STEPS;
use crate::terms::{Names, Sort, Term, Var};

/// What it counts for to read an answer that has been given before.
const STEPS_PER_REPEAT: u64 = 8;

/// The iterator of [`Solver::answers`](crate::Solver::answers). An error means that search could not
/// tell whether there are more, and is the last item.
#[must_use = "search happens as answers are taken"]
pub struct Answers<'a, C: Program> {
    search: Solutions<'a, C>,
    vars: Vec<Var<Term>>,
    /// The first variable that the search makes.
    first_new: VarId,
    given: HashSet<String>,
}

/// What some variables are in one branch of a search. It stands for every way to give values to the
/// variables that it keeps, such that its constraints and its store hold.
///
/// It prints like `T = arrow(_A, _B), _A != int, show(_B)`, or as `true` if it says nothing. A variable
/// has the name that [`Solver::named_var`] gave it, or else the first of `_A`, `_B` and so on that is free.
#[derive(Clone)]
pub struct Answer<C> {
    /// Each variable that was asked for, and its term.
    terms: HashMap<Var<Term>, Term>,
    constraints: Vec<String>,
    store: Vec<C>,
    text: String,
}

impl<'a, C: Program> Answers<'a, C> {
    pub(super) fn new<T: Sort>(solver: &'a mut Solver<C>, vars: &[Var<T>]) -> Self {
        let first_new = solver.machine.get_mut().store.terms.domains.next_var();
        let search = Solutions::new(solver, vars).open();
        Answers {
            search,
            vars: vars.iter().map(|var| var.as_term()).collect(),
            first_new,
            given: HashSet::new(),
        }
    }
}

impl<C: Program> Iterator for Answers<'_, C> {
    type Item = Result<Answer<C>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        // An answer may come again without end, so the steps to those that do are added up.
        let mut steps = 0;
        loop {
            if let Err(error) = self.search.advance()? {
                return Some(Err(error));
            }
            let Solver { machine, names, .. } = self.search.solver();
            let m = machine.get_mut();
            let answer = Answer::read(m, &self.vars, names);
            // The next answer, and the solver itself, will have other variables with these numbers.
            m.epochs.restart(self.first_new);
            if self.given.insert(answer.text.clone()) {
                return Some(Ok(answer));
            }
            steps += m.meter.used() + STEPS_PER_REPEAT + answer.text.len() as u64 / 8;
            if steps > m.meter.limit.unwrap_or(PROOF_STEPS) {
                self.search.finish();
                return Some(Err(Error::StepLimit));
            }
        }
    }
}

impl<C: Program> FusedIterator for Answers<'_, C> {}

/// The calls that a proof leaves as they are: those of tables, and the negations that wait.
fn open_calls<C: Program>(m: &Machine<C>) -> Vec<(PredId, Few<Value>)> {
    let tables = m.store.tables.instances().map(|(table, _, vars)| {
        (C::signature().table(table).predicate, vars.iter().copied().map(Value::var).collect())
    });
    let wide = m.store.tables.wide.iter().filter_map(|(_, instance)| match instance.origin {
        Origin::Spec { table, .. } => {
            Some((C::signature().table(table).predicate, Few::from_slice(&instance.args)))
        }
        Origin::User(_) | Origin::Model => None,
    });
    let negations =
        m.stored(0, |pred| matches!(C::signature().predicate(pred).meaning, Meaning::Negation(_)));
    tables
        .chain(wide)
        .chain(
            negations
                .into_iter()
                .map(|(shape, args)| (shape.predicate, shape.values(args).collect())),
        )
        .collect()
}

/// The variables of some terms, in order, and then those that constraints tie to them.
fn connected<C: Program>(
    m: &Machine<C>,
    roots: &[Value],
    calls: &[(PredId, Few<Value>)],
) -> Vec<VarId> {
    let mut links =
        Vec::from_iter(calls.iter().map(|call| m.store.terms.vars_of(call.1.iter().copied())));
    Printer::operands(m, &mut |terms| links.push(m.store.terms.vars_of(terms.iter().copied())));
    let mut ties: HashMap<VarId, Vec<usize>> = HashMap::new();
    for (link, at) in links.iter().zip(0..) {
        link.iter().for_each(|&var| ties.entry(var).or_default().push(at));
    }
    let (mut seen, mut next) = (HashSet::new(), 0);
    let first = m.store.terms.vars_in_order(roots).into_iter().filter_map(Value::as_var);
    let mut vars = Vec::from_iter(first.filter(|&var| seen.insert(var)));
    while let Some(var) = vars.get(next) {
        let tied =
            ties.remove(var).into_iter().flatten().flat_map(|at| core::mem::take(&mut links[at]));
        vars.extend(tied.filter(|&var| seen.insert(var)));
        next += 1;
    }
    vars
}

impl<C: Program> Answer<C> {
    fn read(m: &Machine<C>, asked: &[Var<Term>], given: &Names) -> Answer<C> {
        let stored =
            m.stored(0, |pred| matches!(C::signature().predicate(pred).meaning, Meaning::Rules));
        let mut roots = Vec::from_iter(asked.iter().map(|var| Value::var(var.id)));
        roots.extend(stored.iter().flat_map(|(shape, args)| shape.values(args)));
        let calls = open_calls(m);
        let kept = connected(m, &roots, &calls);

        // A variable that others have been unified with takes the first of their names.
        let mut names = Names::new();
        for var in asked.iter().map(|var| var.id).chain(kept.iter().copied()) {
            if let Some((own, name)) =
                m.store.resolve(Value::var(var)).as_var().zip(given.get(&var))
            {
                names.entry(own).or_insert(name.clone());
            }
        }
        let letter = |number: usize| char::from(b'A' + (number % 26) as u8);
        let spare = (0..).map(|it| {
            if it < 26 { format!("_{}", letter(it)) } else { format!("_{}{}", letter(it), it / 26) }
        });
        let mut spare = spare.filter(|name| given.values().all(|it| **it != *name));
        for &var in &kept {
            names.entry(var).or_insert_with(|| spare.next().expect("the names are endless").into());
        }

        let (printer, term) = (Printer(&names), |value| m.export_named(value, &names));
        let is_shown = |terms: &[Value]| {
            m.store.terms.vars_of(terms.iter().copied()).iter().any(|var| names.contains_key(var))
        };
        let primitives = Written(|f: &mut fmt::Formatter<'_>| {
            kept.iter().try_for_each(|&var| printer.variable(f, m, var))?;
            printer.relations(f, m, &mut |terms| is_shown(terms))
        });
        let call = |(pred, args): &(PredId, Few<Value>)| {
            let args = Vec::from_iter(args.iter().map(|&arg| term(arg).to_string()));
            format!("{}({})", C::signature().predicate(*pred).name, args.join(", "))
        };
        let mut constraints = Vec::from_iter(primitives.to_string().lines().map(String::from));
        constraints.extend(calls.iter().filter(|it| is_shown(&it.1)).map(call));
        let mut listed = HashSet::new();
        constraints.retain(|it| listed.insert(it.clone()));
        let store =
            Vec::from_iter(stored.iter().filter_map(|(shape, args)| {
                let args = args.iter().zip(shape.modes);
                let args = args.map(|(arg, mode)| {
                    if *mode == Mode::Int { Term::int(arg.int()) } else { term(arg.value()) }
                });
                C::from_parts(shape.predicate, &Vec::from_iter(args))
            }));

        let terms = asked.iter().copied();
        let terms = HashMap::from_iter(terms.map(|var| (var, term(Value::var(var.id)))));
        let mut parts = vec![];
        for var in asked {
            let (name, value) = (
                given.get(&var.id).map_or(var.to_string(), |it| it.to_string()),
                terms[var].to_string(),
            );
            parts.extend((name != value).then(|| format!("{name} = {value}")));
        }
        parts.extend(constraints.iter().cloned());
        parts.extend(
            store.iter().map(|it| {
                Written(|f: &mut fmt::Formatter<'_>| printer.constraint(f, it)).to_string()
            }),
        );
        let text = if parts.is_empty() { "true".into() } else { parts.join(", ") };
        Answer { terms, constraints, store, text }
    }

    /// The term that a variable stands for. The variables in it print under their names. Those that
    /// the search has made belong to no solver.
    ///
    /// # Panics
    /// If the variable was not given to [`Solver::answers`].
    #[must_use]
    #[track_caller]
    pub fn resolve<T: Sort>(&self, var: Var<T>) -> Term {
        match self.terms.get(&var.as_term()) {
            Some(term) => term.clone(),
            None => panic!("the search was not asked for the variable {var}"),
        }
    }

    /// The constraints that are left on its variables, other than those of the [`store`](Self::store),
    /// each in spec syntax.
    #[must_use]
    pub fn constraints(&self) -> &[String] {
        &self.constraints
    }

    /// The declared constraints that the hand-written rules have left in this branch, oldest first.
    /// An argument that is an integer or of an enumeration prints a variable by its number, not its name.
    #[must_use]
    pub fn store(&self) -> &[C] {
        &self.store
    }
}

impl<C> fmt::Display for Answer<C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl<C> fmt::Debug for Answer<C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
