//! Constraints with an algorithm of their own: paths through a layered graph, distinct values, and
//! products.
//!
//! They share their lists of watches and their undo log, so that a store with none of them pays
//! for one look at each event.

mod all_different;
mod graph;
mod hall;
mod matching;
mod product;

use alloc::vec::Vec;

pub(crate) use all_different::{AllDifferent, Item};
pub(crate) use graph::{Arrow, Graph};
pub(crate) use product::{Operation, Product};

use crate::core::{
    Atom, Change, Constraints, ConstraintsMark, Domains, Event, Flow, Form, GlobalId, Position,
    Reason, Side, Task, Value, VarId,
};
use crate::terms::Terms;

#[derive(Clone)]
pub(crate) enum Global {
    Graph(Graph),
    AllDifferent(AllDifferent),
    Product(Product),
}

#[derive(Clone)]
pub(crate) struct Posted {
    pub global: Global,
    /// Where its numbers start in [`Counts`].
    first: usize,
    /// A variable to bind once all the terms are ground.
    ticket: Option<VarId>,
    /// A term that was not ground when that was last looked for.
    open: usize,
}

/// A constraint, and the number of the term in it that has this variable.
#[derive(Clone, Copy)]
pub(crate) struct Watch(GlobalId, u32);

/// Numbers that a rollback restores. Each says how much of some list is still of use.
#[derive(Clone, Default)]
struct Counts {
    values: Vec<u32>,
    log: Vec<(u32, u32)>,
}

/// The numbers of one constraint.
struct OwnCounts<'a>(&'a mut Counts, usize);

impl OwnCounts<'_> {
    #[inline(always)]
    fn get(&self, at: usize) -> usize {
        self.0.values[self.1 + at] as usize
    }

    #[inline(always)]
    fn set(&mut self, at: usize, count: usize) {
        let old = core::mem::replace(&mut self.0.values[self.1 + at], count as u32);
        self.0.log.push(((self.1 + at) as u32, old));
    }
}

#[derive(Clone, Default)]
pub(crate) struct Globals {
    pub all: Constraints<GlobalId, Posted, Watch>,
    counts: Counts,
    matching: matching::Matching,
    hall: hall::Hall,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Mark {
    all: ConstraintsMark,
    counts: u32,
    log: u32,
}

impl Global {
    pub fn arity(&self) -> usize {
        match self {
            Global::Graph(graph) => graph.len(),
            Global::AllDifferent(all) => all.items.len(),
            Global::Product(product) => product.terms.len(),
        }
    }

    pub fn term(&self, at: usize) -> Value {
        match self {
            Global::Graph(graph) => graph.term(at),
            Global::AllDifferent(all) => all.items[at].term,
            Global::Product(product) => product.terms[at],
        }
    }

    pub fn terms(&self) -> impl Iterator<Item = Value> {
        (0..self.arity()).map(|at| self.term(at))
    }
}

impl Globals {
    pub fn add(&mut self, terms: &mut Terms, global: Global, ticket: Option<VarId>) -> GlobalId {
        let first = self.counts.values.len();
        match &global {
            Global::Graph(graph) => self.counts.values.extend(graph.sizes()),
            Global::AllDifferent(all) => self.counts.values.push(all.items.len() as u32),
            Global::Product(_) => {}
        }
        let id = self.all.push(Posted { global, first, ticket, open: 0 });
        for at in 0..self.all[id].global.arity() {
            for var in terms.vars_of([self.all[id].global.term(at)]) {
                self.all.watches.add(&mut terms.domains, var, Watch(id, at as u32));
            }
        }
        terms.domains.queue.push(Task::Global(id));
        id
    }

    /// Those in force that watch a variable.
    pub fn on(&self, var: VarId) -> impl Iterator<Item = (GlobalId, &Global)> {
        let watches = self.all.watches.of(var).iter();
        watches.filter_map(|&Watch(id, _)| Some((id, &self.all.get(id)?.global)))
    }

    /// Whether two variables are items of one `all_different`.
    pub fn keeps_apart(&self, domains: &Domains, x: VarId, y: VarId) -> bool {
        self.on(x).any(|(id, global)| {
            let is_item = |var| global.terms().any(|it| domains.resolve(it) == Value::var(var));
            matches!(global, Global::AllDifferent(_))
                && self.on(y).any(|other| other.0 == id)
                && is_item(x)
                && is_item(y)
        })
    }

    /// The arrows of a graph that lie on some path, layer by layer.
    pub fn arrows(&self, id: GlobalId) -> Vec<(Value, Vec<Arrow>)> {
        let Posted { global: Global::Graph(graph), first, .. } = &self.all[id] else {
            unreachable!("only a graph has arrows");
        };
        graph.arrows(&self.counts.values[*first..])
    }

    /// The items of an `all_different` whose values the others have not lost yet.
    pub fn open_items(&self, id: GlobalId) -> &[Item] {
        let Posted { global: Global::AllDifferent(all), first, .. } = &self.all[id] else {
            unreachable!("only an `all_different` has items");
        };
        &all.items[..self.counts.values[*first] as usize]
    }

    #[inline(always)]
    pub fn hear(&mut self, terms: &mut Terms, event: &Event) {
        if !self.all.watches.of(event.var).is_empty() {
            self.wake(terms, event);
        }
    }

    fn wake(&mut self, terms: &mut Terms, event: &Event) {
        if let Change::Form { binds: true, .. } = event.change {
            self.hand_over(terms, event.var);
        }
        let is_fixed = !terms.domains.is_unbound(event.var);
        for at in 0..self.all.watches.of(event.var).len() {
            let Watch(id, place) = self.all.watches.of(event.var)[at];
            if self.all.get(id).is_none() {
                continue;
            }
            let queue = &mut terms.domains.queue;
            match &mut self.all[id].global {
                Global::Graph(graph) => {
                    if graph.may_repeat || event.reason != Reason::Graph(id) {
                        graph.note_change(place as usize);
                        queue.push(Task::Global(id));
                    }
                }
                Global::AllDifferent(_) if !is_fixed => queue.push(Task::HallSets(id)),
                Global::AllDifferent(_) | Global::Product(_) => queue.push(Task::Global(id)),
            }
        }
    }

    /// Passes the watches on a variable that has been bound to the variables that stand in its place.
    #[cold]
    fn hand_over(&mut self, terms: &mut Terms, var: VarId) {
        for heir in terms.vars_of([Value::var(var)]) {
            for at in 0..self.all.watches.of(var).len() {
                let watch @ Watch(id, _) = self.all.watches.of(var)[at];
                if self.all.get(id).is_some() {
                    self.all.watches.add(&mut terms.domains, heir, watch);
                    match &mut self.all[id].global {
                        Global::Graph(graph) => graph.may_repeat = true,
                        Global::AllDifferent(all) => all.may_repeat = true,
                        Global::Product(_) => {}
                    }
                }
            }
        }
    }

    /// `run` numbers the `post` or the step of search.
    pub fn revise(&mut self, terms: &mut Terms, id: GlobalId, run: u64) -> Flow {
        if self.all.get(id).is_none() {
            return Ok(());
        }
        let Posted { global, first, ticket, open } = &mut self.all[id];
        let mut counts = OwnCounts(&mut self.counts, *first);
        let is_solved = match global {
            Global::Product(product) => return product.revise(&mut terms.domains, run),
            Global::Graph(graph) => {
                graph.revise(terms, &mut counts, id)?;
                let mut places = (*open..graph.len()).chain(0..*open);
                let found =
                    ticket.and_then(|_| places.find(|&at| !terms.is_ground(graph.term(at))));
                *open = found.unwrap_or(0);
                found.is_none()
            }
            Global::AllDifferent(all) => {
                all.eliminate(terms, &mut counts)?;
                terms.domains.queue.push(Task::HallSets(id));
                counts.get(0) <= 1
            }
        };
        match ticket.filter(|_| is_solved) {
            Some(ticket) => terms.unify(Value::var(ticket), Value::small(1)),
            None => Ok(()),
        }
    }

    /// The costly part of an `all_different`.
    pub fn find_hall_sets(&mut self, terms: &mut Terms, id: GlobalId) -> Flow {
        let is_in_force = self.all.get(id).is_some();
        match &mut self.all[id] {
            Posted { global: Global::AllDifferent(all), first, .. } if is_in_force => {
                let open = self.counts.values[*first] as usize;
                all.find_hall_sets(terms, open, &mut self.hall, &mut self.matching)
            }
            _ => Ok(()),
        }
    }

    /// The atoms that made a graph infer `atom`, or fail, at a position.
    pub fn explain(
        &self,
        domains: &Domains,
        id: GlobalId,
        atom: Atom,
        at: Position,
        out: &mut Vec<Atom>,
    ) {
        let Global::Graph(graph) = &self.all[id].global else {
            unreachable!("the others list their reasons at once");
        };
        graph.explain(domains, atom, at, out);
    }

    #[inline]
    pub fn mark(&self) -> Mark {
        let Counts { values, log } = &self.counts;
        Mark { all: self.all.mark(), counts: values.len() as u32, log: log.len() as u32 }
    }

    #[inline]
    pub fn rollback(&mut self, mark: Mark) {
        if !self.all.is_unused() {
            let Counts { values, log } = &mut self.counts;
            log.drain(mark.log as usize..).rev().for_each(|(at, old)| values[at as usize] = old);
            values.truncate(mark.counts as usize);
            self.all.rollback(mark.all);
        }
    }

    #[inline]
    pub fn forget(&mut self) {
        self.counts.log.clear();
        self.all.forget();
    }
}

/// Makes a term differ from a constant. Only a term with bounds or a mask is ever asked why.
fn exclude(terms: &mut Terms, term: Value, constant: Value, reason: Reason) -> Flow {
    let domains = &mut terms.domains;
    let Some(var) = term.as_var().map(|var| domains.representative(var)) else {
        return terms.differ(term, constant);
    };
    match (domains.form(var), domains.as_int(constant)) {
        (Form::Letters(_) | Form::Integer { .. }, Some(int)) => domains.remove(var, int, reason),
        (Form::Letters(alphabet), None) => {
            domains.keep(var, !domains.alphabets[alphabet].mask_of(constant), reason)
        }
        (Form::Integer { .. }, None) => Ok(()),
        _ => terms.differ(term, constant),
    }
}

/// The atom for a bound of an integer variable, given as a value that may not fit an `i64`.
fn bound_atom(domains: &Domains, var: VarId, side: Side, end: i128) -> Atom {
    let bound = if side == Side::Upper { end } else { !end };
    i64::try_from(bound).map_or(Atom::TRUE, |bound| domains.bound_atom(var, side, bound))
}
