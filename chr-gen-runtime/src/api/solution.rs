//! One result of search.

use alloc::borrow::ToOwned;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;

use hashbrown::HashMap;

use crate::chr::{Machine, Program};
use crate::core::signature::Signature;
use crate::core::{Id, Value, VarId};
use crate::propagators::members;
use crate::search::Listed;
use crate::terms::{Args, Name, Sort, Term, Var};

/// The values of the variables that a search was asked for. It does not borrow the solver.
#[derive(Clone)]
pub struct Solution(Arc<Assignment>);

/// Values are kept as search has them, and become terms only when they are asked for.
#[derive(Clone)]
struct Assignment {
    layout: Arc<Layout>,
    masks: Vec<u64>,
    values: Vec<Value>,
    /// The values that mean nothing outside the store, by ascending position.
    terms: Vec<(usize, Term)>,
}

/// What the solutions of one search share.
struct Layout {
    signature: &'static Signature,
    sources: Vec<Source>,
    by_var: HashMap<(VarId, usize), usize>,
}

/// Where a variable's value is.
enum Source {
    Known(Term),
    Value(usize),
    Term(usize),
    /// Where its domain starts among the masks, and the term for each bit.
    Mask(usize, Arc<[Term]>),
}

impl Solution {
    /// A solution to be filled in, for these variables.
    pub(super) fn blank<C: Program>(m: &Machine<C>, vars: &[Value], listed: &Listed) -> Solution {
        let mut exported = HashMap::new();
        let mut source = |(at, &var): (usize, &Value)| match listed {
            Listed::Terms(_) => Source::Term(at),
            Listed::Values(_) => Source::Value(at),
            Listed::Masks(flat, _) => {
                match m.store.resolve(var).as_var().and_then(|it| flat.node_of(it)) {
                    Some(node) => {
                        let universe = &flat.universes[node.index()];
                        let letters =
                            || universe.letters.iter().map(|&letter| m.export(letter)).collect();
                        let letters = exported.entry(Arc::as_ptr(universe)).or_insert_with(letters);
                        Source::Mask(flat.network.first_word(node), Arc::clone(letters))
                    }
                    None => Source::Known(m.export(var)),
                }
            }
        };
        let keys =
            vars.iter().filter_map(|var| var.as_var()).map(|var| m.epochs.var::<Term>(var).key());
        let sources = vars.iter().enumerate().map(&mut source).collect();
        Solution::laid_out(Layout {
            signature: C::signature(),
            sources,
            by_var: keys.zip(0..).collect(),
        })
    }

    /// The solution in which these variables have these values.
    pub(super) fn of<C: Program>(vars: &[Var<Term>], values: Vec<Term>) -> Solution {
        let by_var = vars.iter().map(|var| var.key()).zip(0..).collect();
        let sources = values.into_iter().map(Source::Known).collect();
        Solution::laid_out(Layout { signature: C::signature(), sources, by_var })
    }

    fn laid_out(layout: Layout) -> Solution {
        let layout = Arc::new(layout);
        Solution(Arc::new(Assignment {
            layout,
            masks: Vec::new(),
            values: Vec::new(),
            terms: Vec::new(),
        }))
    }

    /// The next solution of a labelling. It takes over this one's memory unless the user holds it.
    #[inline]
    pub(super) fn next_masks(&mut self, masks: &[u64]) -> Solution {
        masks.clone_into(&mut Arc::make_mut(&mut self.0).masks);
        self.clone()
    }

    /// The same for the general search.
    pub(super) fn next_values<C: Program>(&mut self, m: &Machine<C>, vars: &[Value]) -> Solution {
        let Assignment { values, terms, .. } = Arc::make_mut(&mut self.0);
        values.clear();
        terms.clear();
        for (at, &var) in vars.iter().enumerate() {
            let value = m.store.resolve(var);
            values.push(value);
            let named = value.as_atom().and_then(|atom| C::signature().static_name(atom));
            if value.as_immediate().is_none() && named.is_none() {
                terms.push((at, m.export(value)));
            }
        }
        self.clone()
    }

    /// The same for values that are terms already.
    pub(super) fn next_terms(&mut self, values: &[Term]) -> Solution {
        let terms = &mut Arc::make_mut(&mut self.0).terms;
        terms.clear();
        values.iter().enumerate().for_each(|(at, value)| terms.push((at, value.clone())));
        self.clone()
    }

    fn term(&self, source: &Source) -> Term {
        let Assignment { layout, masks, values, terms } = &*self.0;
        match *source {
            Source::Known(ref term) => term.clone(),
            Source::Term(at) => terms[at].1.clone(),
            Source::Mask(at, ref letters) => {
                letters[members(&masks[at..]).next().unwrap_or(0)].clone()
            }
            Source::Value(at) => {
                let named =
                    values[at].as_atom().and_then(|atom| layout.signature.static_name(atom));
                match (values[at].as_immediate(), named) {
                    (Some(int), _) => Term::int(int),
                    (_, Some(name)) => Term::named(Name::Static(name), Args::new()),
                    _ => terms[terms.partition_point(|entry| entry.0 < at)].1.clone(),
                }
            }
        }
    }

    /// The value of a variable.
    ///
    /// # Panics
    /// If the variable was not given to [`Solver::search`](crate::Solver::search),
    /// [`Solver::solutions`](crate::Solver::solutions) or
    /// [`Solutions::minimize`](crate::Solutions::minimize).
    #[track_caller]
    pub fn value<T: Sort>(&self, var: Var<T>) -> T {
        let Layout { sources, by_var, .. } = &*self.0.layout;
        let term = by_var.get(&var.key()).map(|&at| self.term(&sources[at]));
        match term.as_ref().and_then(T::from_term) {
            Some(value) => value,
            None => panic!("the search was not asked for the variable {var}"),
        }
    }
}

impl fmt::Debug for Solution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list()
            .entries(self.0.layout.sources.iter().map(|source| self.term(source)))
            .finish()
    }
}
