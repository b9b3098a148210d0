//! Laying a step for each item of the lists, as far as they are known.

use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;

use super::{Chain, ChainId, Header, Link, Register, Source, Status, Undo, Watch};
use crate::core::signature::Relation;
use crate::core::walk::{Packing, Walk};
use crate::core::{Few, Flow, Symbol, Value, bits};
use crate::propagators::global::{AllDifferent, Global, Item};
use crate::propagators::{Fact, Store};
use crate::terms::Terms;

/// When a call is offered to its walk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Moment {
    BeforeUnfolding,
    /// No rule has removed it.
    AfterRules,
}

fn cell(terms: &Terms, list: Value) -> Option<[Value; 2]> {
    terms.args(terms.resolve(list), Symbol::CONS)
}

/// A list and each of its tails.
fn tails(terms: &Terms, list: Value) -> impl Iterator<Item = Value> {
    core::iter::successors(Some(terms.resolve(list)), |&rest| Some(cell(terms, rest)?[1]))
}

impl Store {
    /// Lays a chain for a call, unless it has one or the time has not come.
    pub fn walk(&mut self, walk: &'static Walk, args: &[Value], ticket: Value, moment: Moment) {
        let Some(ticket) = ticket.as_var().filter(|_| self.chains.of(ticket).is_none()) else {
            return;
        };
        let lists: Few<Value> =
            walk.lists.iter().map(|&at| self.resolve(args[usize::from(at)])).collect();
        let is_finite = |&arg: &Value| {
            self.resolve(arg).as_var().is_some_and(|var| self.terms.domains.size(var).is_some())
        };
        let is_due = match moment {
            // Unfolding computes faster, and with known lists it seldom prunes less.
            Moment::BeforeUnfolding => {
                !walk.is_late
                    && (lists.iter().any(|&it| !self.terms.is_plainly_ground(it))
                        || args.iter().any(is_finite))
                    && self.can_step(walk, &lists)
            }
            Moment::AfterRules => lists.contains(&Value::NIL) || self.can_step(walk, &lists),
        };
        if !is_due {
            return;
        }
        let id = self.chains.all.push(Chain {
            walk,
            args: args.into(),
            ticket,
            header: Header { tails: lists, ..Header::default() },
            links: Vec::new(),
            due: Default::default(),
            is_all_due: false,
            is_queued: false,
            witness: 0,
            attempts: Default::default(),
        });
        self.chains.log.push(Undo::Added);
        self.chains.watches.add(&mut self.terms.domains, ticket, Watch::Ticket(id));
        self.chains.enqueue(id);
    }

    /// Whether a chain has been laid for the call with this ticket.
    #[inline]
    pub fn is_walking(&self, ticket: Value) -> bool {
        self.chains.of(ticket).is_some()
    }

    /// Whether the lists have a next item. A cell that this run has built counts only if its list
    /// cannot grow, or else steps could lengthen a list as fast as they read it.
    fn can_step(&mut self, walk: &Walk, lists: &[Value]) -> bool {
        let (mut cells, mut open) = (0, 0);
        for &list in lists {
            let list = self.resolve(list);
            cells += usize::from(cell(&self.terms, list).is_some() && self.descends_spine(list));
            open += usize::from(list.is_var() && walk.is_lockstep);
        }
        cells > 0 && cells + open == lists.len()
    }

    /// Lays what has become known of the lists. It gives the equations of the new steps' counters.
    pub(super) fn extend(&mut self, id: ChainId) -> Flow<Vec<Fact>> {
        let Chain { walk, header, .. } = &self.chains[id];
        let (walk, is_new, lists) = (*walk, header.len == 0, header.tails.clone());
        if walk.phases.is_empty() {
            self.post_all_different(id);
            return Ok(Vec::new());
        }
        let (mut rows, mut rest) = (Vec::new(), lists.clone());
        if self.can_step(walk, &lists) {
            let lengths = lists.iter().map(|&list| tails(&self.terms, list).count() - 1);
            let length = if walk.is_lockstep { lengths.max() } else { lengths.min() };
            for _ in 0..length.unwrap_or(0) {
                let mut row = Few::new();
                for list in &mut rest {
                    let [item, tail] = self.open(*list, Symbol::CONS)?;
                    row.push(item);
                    *list = tail;
                }
                rows.push(row);
            }
        }
        if !is_new && rows.is_empty() {
            return Ok(Vec::new());
        }
        self.chains.header(id).tails = rest;
        if is_new {
            let is_known = self.chains[id].parameters().all(|it| self.is_ground(it));
            if walk.packing == Packing::AtOnce && is_known && self.pack(id, &rows)? {
                self.chains.retire(id);
                return Ok(Vec::new());
            }
            self.lay_first_state(id);
        }
        let sums = self.lay_steps(id, &rows)?;
        self.watch_tails(id);
        Ok(sums)
    }

    fn post_all_different(&mut self, id: ChainId) {
        let chain = &self.chains[id];
        let (list, ticket, earlier) = (chain.args[0], chain.ticket, chain.header.global);
        if earlier.is_some() && self.resolve(chain.header.tails[0]) == chain.header.tails[0] {
            return;
        }
        let cells = tails(&self.terms, list).filter_map(|rest| cell(&self.terms, rest));
        let items: Vec<Item> = cells.map(|[term, _]| Item { term, offset: 0 }).collect();
        let end = tails(&self.terms, list).last().unwrap_or(list);
        earlier.into_iter().for_each(|earlier| self.globals.all.retire(earlier));
        let global = Global::AllDifferent(AllDifferent::new(items));
        let global =
            self.globals.add(&mut self.terms, global, (end == Value::NIL).then_some(ticket));
        let header = self.chains.header(id);
        (header.global, header.tails[0]) = (Some(global), end);
        if let Some(var) = end.as_var() {
            self.chains.watches.add(&mut self.terms.domains, var, Watch::Step(id, 0));
        }
    }

    fn lay_first_state(&mut self, id: ChainId) {
        let parameters: Few<Value> = self.chains[id].parameters().collect();
        let phase = &self.chains[id].walk.phases[0];
        for (at, &term) in parameters.iter().enumerate() {
            if phase.counter(at).is_none() {
                self.watch(term, Watch::Parameter(id));
            }
        }
        let register = |(&term, at)| Register { term, offset: 0, source: Source::Parameter(at) };
        let registers = Box::new([(0, parameters.iter().zip(0..).map(register).collect())]);
        let status = Status { phases: 1, ..Status::default() };
        let chain = &mut self.chains.all[id];
        chain.links.push(Link { registers, inputs: Box::default(), status, revisions: (0, 0) });
        chain.header.totals =
            phase.counters.iter().map(|&at| parameters[usize::from(at)]).collect();
        (chain.header.len, chain.header.untold, chain.is_all_due) = (1, 1, true);
    }

    fn lay_steps(&mut self, id: ChainId, rows: &[Few<Value>]) -> Flow<Vec<Fact>> {
        let first = self.chains[id].len() - 1;
        self.chains.status(id, first).exits = None;
        let mut sums: Vec<Few<(i128, Value)>> =
            self.chains[id].header.totals.iter().map(|&it| Few::from_slice(&[(-1, it)])).collect();
        for (row, at) in rows.iter().zip(first..) {
            let mut inputs = row.clone();
            inputs.extend(sums.iter_mut().map(|sum| self.new_term_of(sum)));
            inputs.iter().for_each(|&input| self.watch(input, Watch::Step(id, at)));
            let next = self.next_state(id, at, row);
            for register in next.registers.iter().flat_map(|it| &it.1) {
                if register.source == Source::Own {
                    self.watch(register.term, Watch::Step(id, at));
                }
                if !matches!(register.source, Source::Parameter(_)) {
                    self.watch(register.term, Watch::Step(id, at + 1));
                }
            }
            let chain = &mut self.chains.all[id];
            chain.links[at].inputs = inputs[..].into();
            chain.links.push(next);
        }
        let last = first + rows.len();
        if rows.is_empty() {
            sums.clear();
        } else {
            let totals = sums.iter_mut().map(|sum| self.new_term_of(sum)).collect();
            self.chains.all[id].header.totals = totals;
        }
        for total in self.chains[id].header.totals.clone() {
            self.watch(total, Watch::Step(id, last));
        }
        let chain = &mut self.chains.all[id];
        chain.header.len += rows.len();
        chain.header.untold += rows.len();
        chain.due.extend(first..=last);
        Ok(sums.into_iter().map(|sum| Fact::Linear(sum, 0, Relation::Eq)).collect())
    }

    fn new_term_of(&mut self, sum: &mut Few<(i128, Value)>) -> Value {
        let var = self.terms.domains.new_var();
        self.terms.domains.make_integer(var);
        sum.push((1, Value::var(var)));
        Value::var(var)
    }

    /// The state after a step. A register that every transition fills from the same shared term
    /// is that term.
    fn next_state(&mut self, id: ChainId, at: usize, items: &[Value]) -> Link {
        let (walk, link) = (self.chains[id].walk, &self.chains[id].links[at]);
        let mut next: Vec<(usize, Vec<Option<Register>>)> = Vec::new();
        for from in bits(link.status.phases.into()).map(|it| it as usize) {
            let before = link.registers(from);
            let carried = |carry: &Option<(u8, i64)>| {
                let (at, by) = carry.map(|(at, by)| (usize::from(at), by))?;
                let register = before.get(at).copied();
                let register =
                    register.unwrap_or_else(|| Register::shared(items[at - before.len()]));
                let offset = register.offset.checked_add(by).filter(|&it| it != i64::MIN)?;
                (register.source != Source::Own).then_some(Register { offset, ..register })
            };
            for transition in walk.phases[from].transitions {
                let registers = transition.carries.iter().map(carried);
                let Some((_, known)) = next.iter_mut().find(|it| it.0 == transition.to) else {
                    next.push((transition.to, registers.collect()));
                    continue;
                };
                let key = |it: Register| (it.term, it.offset, it.source);
                for (known, register) in known.iter_mut().zip(registers) {
                    known.take_if(|known| Some(key(*known)) != register.map(key));
                }
            }
        }
        let status = Status { phases: next.iter().map(|it| 1 << it.0).sum(), ..Status::default() };
        let mut registers = vec![];
        for (phase, known) in next {
            let register = |(at, known): (usize, Option<Register>)| match known {
                _ if walk.phases[phase].counter(at).is_some() => Register::shared(Value::small(0)),
                Some(register) => register,
                None => Register { term: self.var(), offset: 0, source: Source::Own },
            };
            registers.push((phase, known.into_iter().enumerate().map(register).collect()));
        }
        Link { registers: registers.into(), inputs: Box::default(), status, revisions: (0, 0) }
    }

    /// Makes the ending due when a list that has not ended changes.
    fn watch_tails(&mut self, id: ChainId) {
        let watch = Watch::Step(id, self.chains[id].len() - 1);
        for tail in self.chains[id].header.tails.clone() {
            self.watch(tail, watch);
            let end = tails(&self.terms, tail).skip(1).last();
            end.into_iter().for_each(|end| self.watch(end, watch));
        }
    }

    fn watch(&mut self, term: Value, watch: Watch) {
        for var in self.terms.leading_vars(term) {
            self.chains.watches.add(&mut self.terms.domains, var, watch);
        }
    }
}

impl Register {
    pub(super) fn shared(term: Value) -> Register {
        Register { term, offset: 0, source: Source::Shared }
    }
}
