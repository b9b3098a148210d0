//! Calls of predicates that walk along lists.
//!
//! A *chain* lays one *step* of a [`Walk`] for each item that is known. Between two steps lies a
//! *state*: the phases that the automaton may be in, each with a term for each of its registers. A
//! step is a disjunction of transitions. It narrows each variable to what some transition leaves it,
//! and once only one is left it tells that one to the store. After the last step comes an ending.
//!
//! For example, `member(X, [A, B])` looks or has found. Its first step either finds that `X = A` or
//! looks on, its second does the same for `B`, and the only ending is to have found.
//!
//! Steps alone miss how the registers of one state depend on each other. So where the states are
//! few, `pack` lists them as the nodes of a graph.
//!
//! The call stays in the constraint store until the chain binds its *ticket*. So a chain need only
//! be sound: what it leaves undecided is proved from the clauses.

mod alternative;
mod evaluate;
mod lay;
mod pack;
mod solve;
mod step;
mod trial;

use alloc::boxed::Box;
use alloc::collections::BTreeSet;
use alloc::sync::Arc;
use alloc::vec::Vec;

pub(crate) use alternative::Alternative;
pub use lay::Moment;

use crate::core::signature::PredId;
use crate::core::walk::Walk;
use crate::core::{Arena, Change, Event, Few, GlobalId, Value, Values, VarId, Watches, id};
use crate::terms::Terms;

id! {
    pub(crate) ChainId
}

/// A term plus a constant, which is zero unless the term is an integer.
#[derive(Clone, Copy)]
pub(crate) struct Register {
    pub term: Value,
    pub offset: i64,
    source: Source,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Source {
    /// It is this register of the first state, passed along.
    Parameter(u8),
    /// It is some other term that means the same in every phase, such as an item.
    Shared,
    /// It is a variable that only the two steps beside it know. Until its phase is certain, its
    /// domain says what it would be in that phase.
    Own,
}

#[derive(Clone)]
struct Link {
    /// The registers of each phase that could be reached when the state was laid.
    registers: Box<[(usize, Box<[Register]>)]>,
    /// What the step from here reads, and then what it adds to each counter.
    inputs: Box<[Value]>,
    status: Status,
    /// The run in which the step was last revised, and how often it was in that run.
    revisions: (u64, u32),
}

/// What a rollback restores of a state and the step from it.
#[derive(Clone, Default)]
struct Status {
    phases: u32,
    /// Whether the step has been told to the store.
    is_told: bool,
    /// The rules of its phase that have been told.
    fired: u32,
    /// The values that each parameter has in the transitions that stop passing it along.
    exits: Option<Arc<[(u8, Values)]>>,
}

/// What a rollback restores of a whole chain.
#[derive(Clone, Default)]
struct Header {
    /// How many links there are. The step from the last is the ending.
    len: usize,
    untold: usize,
    /// The rest of each list, and the value of each counter, after the last step.
    tails: Few<Value>,
    totals: Few<Value>,
    /// The graph or the `all_different` that stands for the call.
    global: Option<GlobalId>,
    is_retired: bool,
}

#[derive(Clone)]
pub(crate) struct Chain {
    walk: &'static Walk,
    args: Few<Value>,
    ticket: VarId,
    header: Header,
    links: Vec<Link>,
    due: BTreeSet<usize>,
    /// Whether every step is due, as when a parameter has changed.
    is_all_due: bool,
    is_queued: bool,
    /// Where it was last seen that the exits leave a parameter all its values.
    witness: usize,
    attempts: pack::Attempts,
}

#[derive(Clone)]
enum Undo {
    Added,
    Header(ChainId, Box<Header>),
    Status(ChainId, usize, Status),
}

#[derive(Clone, Copy)]
enum Watch {
    Step(ChainId, usize),
    Parameter(ChainId),
    Ticket(ChainId),
}

#[derive(Clone, Default)]
pub(crate) struct Chains {
    all: Arena<ChainId, Chain>,
    watches: Watches<Watch>,
    log: Vec<Undo>,
    /// A rollback leaves this and each chain's `due` as they are: a needless revision does no harm.
    queue: Vec<ChainId>,
    /// Those that have changed since the last attempt to pack them.
    changed: BTreeSet<ChainId>,
    /// The calls that steps have told, and how many of them the rule engine has taken.
    calls: Vec<(PredId, Few<Value>)>,
    taken: usize,
    /// While a chain is revised, the store propagates no other.
    is_busy: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Mark {
    log: u32,
    watches: u32,
    calls: u32,
    taken: u32,
}

impl Link {
    fn registers(&self, phase: usize) -> &[Register] {
        self.registers.iter().find(|it| it.0 == phase).map_or(&[], |it| &it.1)
    }
}

impl Chain {
    /// The number of steps, with the ending.
    pub fn len(&self) -> usize {
        self.header.len
    }

    pub fn phases(&self, at: usize) -> u32 {
        self.links[at].status.phases
    }

    pub fn is_told(&self, at: usize) -> bool {
        self.links[at].status.is_told
    }

    /// The values that a parameter has in the transitions of one step that stop passing it along.
    pub fn exit(&self, at: usize, parameter: u8) -> Option<&Values> {
        let exits = self.links[at].status.exits.as_deref()?;
        exits.iter().find(|it| it.0 == parameter).map(|it| &it.1)
    }

    /// The arguments of the call that are not walked along.
    pub fn parameters(&self) -> impl Iterator<Item = Value> {
        let numbered = self.args.iter().zip(0..);
        numbered.filter(|(_, at)| !self.walk.lists.contains(at)).map(|(&arg, _)| arg)
    }

    /// The variables that the chain has made, each with whether it is sure to mean something.
    pub fn hidden(&self) -> impl Iterator<Item = (Value, bool)> {
        let own = self.links.iter().flat_map(|link| {
            let registers = link.registers.iter().flat_map(move |(phase, registers)| {
                let own = registers.iter().filter(|it| it.source == Source::Own);
                own.map(move |it| (it.term, link.status.phases == 1 << phase))
            });
            registers.chain(link.inputs.iter().skip(self.walk.lists.len()).map(|&it| (it, true)))
        });
        own.chain(self.header.totals.iter().map(|&it| (it, true)))
    }

    /// The global constraint that says all that the call does, if there is one.
    pub fn global(&self, terms: &Terms) -> Option<GlobalId> {
        self.header.global.filter(|_| self.ended(terms).is_some())
    }

    pub fn has_steps(&self) -> bool {
        !self.links.is_empty() && !self.header.is_retired
    }

    /// The first list that has no more items, if any.
    fn ended(&self, terms: &Terms) -> Option<usize> {
        self.header.tails.iter().position(|&tail| terms.resolve(tail) == Value::NIL)
    }
}

impl core::ops::Index<ChainId> for Chains {
    type Output = Chain;

    fn index(&self, id: ChainId) -> &Chain {
        &self.all[id]
    }
}

impl Chains {
    pub fn ids(&self) -> impl Iterator<Item = ChainId> + use<> {
        self.all.ids()
    }

    /// The chain that has been laid for the call with this ticket.
    #[inline]
    pub fn of(&self, ticket: Value) -> Option<ChainId> {
        match self.watches.of(ticket.as_var()?).first()? {
            &Watch::Ticket(id) => Some(id),
            Watch::Step(..) | Watch::Parameter(_) => None,
        }
    }

    #[inline]
    pub fn is_unused(&self) -> bool {
        self.all.next_id().0 == 0
    }

    #[inline]
    pub fn is_idle(&self) -> bool {
        self.queue.is_empty() || self.is_busy
    }

    #[inline]
    pub fn has_changed(&self) -> bool {
        !self.changed.is_empty()
    }

    #[inline]
    pub fn has_calls(&self) -> bool {
        self.taken < self.calls.len()
    }

    /// The next call that a step has told.
    pub fn take_call(&mut self) -> Option<(PredId, Few<Value>)> {
        let call = self.calls.get(self.taken)?.clone();
        self.taken += 1;
        Some(call)
    }

    /// Stops revising the steps of a chain.
    pub fn retire(&mut self, id: ChainId) {
        self.header(id).is_retired = true;
    }

    fn header(&mut self, id: ChainId) -> &mut Header {
        self.log.push(Undo::Header(id, self.all[id].header.clone().into()));
        &mut self.all[id].header
    }

    fn status(&mut self, id: ChainId, at: usize) -> &mut Status {
        let status = &mut self.all[id].links[at].status;
        self.log.push(Undo::Status(id, at, status.clone()));
        status
    }

    fn enqueue(&mut self, id: ChainId) {
        if !core::mem::replace(&mut self.all[id].is_queued, true) {
            self.queue.push(id);
        }
    }

    #[inline(always)]
    pub fn hear(&mut self, terms: &mut Terms, event: &Event) {
        if !self.watches.of(event.var).is_empty() {
            if let Change::Form { binds: true, .. } = event.change {
                self.hand_over(terms, event.var);
            }
            self.wake(event.var);
        }
    }

    fn hand_over(&mut self, terms: &mut Terms, var: VarId) {
        let heirs = terms.leading_vars(Value::var(var));
        for at in 0..self.watches.of(var).len() {
            let watch = self.watches.of(var)[at];
            heirs.iter().for_each(|&heir| self.watches.add(&mut terms.domains, heir, watch));
        }
    }

    /// Makes the steps on a variable due.
    #[inline]
    pub fn wake(&mut self, var: VarId) {
        for at in 0..self.watches.of(var).len() {
            let id = match self.watches.of(var)[at] {
                Watch::Ticket(_) => continue,
                Watch::Parameter(id) => {
                    self.all[id].is_all_due = true;
                    id
                }
                Watch::Step(id, at) => {
                    self.all[id].due.insert(at);
                    id
                }
            };
            self.enqueue(id);
        }
    }

    #[inline]
    pub fn mark(&self) -> Mark {
        let [log, calls, taken] =
            [self.log.len(), self.calls.len(), self.taken].map(|it| it as u32);
        Mark { log, watches: self.watches.mark(), calls, taken }
    }

    #[inline]
    pub fn rollback(&mut self, mark: Mark) {
        if !self.is_unused() {
            self.undo(mark);
        }
    }

    fn undo(&mut self, mark: Mark) {
        for undo in self.log.drain(mark.log as usize..).rev() {
            match undo {
                Undo::Added => {
                    let last = ChainId(self.all.next_id().0 - 1);
                    if self.all[last].is_queued {
                        self.queue.retain(|&id| id != last);
                    }
                    self.changed.remove(&last);
                    self.all.truncate(last);
                }
                Undo::Header(id, header) => {
                    self.all[id].links.truncate(header.len);
                    self.all[id].header = *header;
                }
                Undo::Status(id, at, status) => self.all[id].links[at].status = status,
            }
        }
        self.watches.rollback(mark.watches);
        self.calls.truncate(mark.calls as usize);
        self.taken = mark.taken as usize;
    }

    #[inline]
    pub fn forget(&mut self) {
        self.log.clear();
        self.watches.forget();
        if !self.has_calls() {
            self.calls.clear();
            self.taken = 0;
        }
    }
}
