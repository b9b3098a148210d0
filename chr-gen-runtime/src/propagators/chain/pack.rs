//! Listing the states of a chain as the nodes of a graph.
//!
//! A node is a phase with a ground term in each register. The graph is grown from the first state, by
//! running each node's transitions on each value of the next items, and then cut back to the paths
//! that end well. It allows exactly the solutions of the call, so keeping it arc consistent leaves
//! exactly their values.

use alloc::rc::Rc;
use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use hashbrown::HashMap;

use super::{ChainId, Source};
use crate::core::walk::{Packing, Walk};
use crate::core::{Few, Flow, Form, Interner, Value, Values, VarId, id, require};
use crate::propagators::Store;
use crate::propagators::global::{Arrow, Global, Graph};

/// The most pairs of a node and values of the items at one step.
const MOST_PAIRS: usize = 1 << 13;
/// The most edges of a graph, and how many more it may have for each step.
const MOST_EDGES: (usize, usize) = (1 << 18, 16);
/// After an attempt has failed, this much of its work makes one change to the chain go unheeded.
const WORK_PER_CHANGE: usize = 1 << 10;
/// How many edges can be added in the time that one clause is run.
const WORK_PER_RUN: usize = 16;

id! {
    StateId
}

id! {
    /// Ground items for one step, or the first registers.
    InputId
}

#[derive(Clone, Default)]
pub(super) struct Attempts {
    /// A step that has been seen to read too many values.
    obstacle: usize,
    /// How many changes to pass over.
    wait: usize,
}

/// For each phase that may come next, the values that each of its registers may have.
pub(super) type Bounds = Vec<(usize, Vec<Option<Values>>)>;

/// Every assignment of the variables in some terms, with the last changing fastest.
#[derive(Clone)]
struct Assignments {
    vars: Few<VarId>,
    values: Rc<[Vec<Value>]>,
    /// What each makes of the terms.
    inputs: Rc<[InputId]>,
}

/// The edges of one step, each as the node before, the number of an assignment, and the node after.
type Edges = Vec<(u32, u32, u32)>;

struct Packer<'a> {
    store: &'a mut Store,
    walk: &'static Walk,
    states: Interner<StateId, (usize, Few<Value>)>,
    inputs: Interner<InputId, Few<Value>>,
    /// Each is a part of `next`.
    successors: HashMap<(StateId, InputId), Range<usize>>,
    next: Vec<StateId>,
    /// Those of a lone variable, by its domain.
    known: HashMap<(Form, [i64; 2]), Assignments>,
    /// What `successors` holds within.
    bounds: Option<Bounds>,
    /// The newest node of each state, and how many nodes there are.
    nodes: Vec<u32>,
    count: u32,
    work: usize,
}

impl Store {
    /// Packs the chains that have changed, where that has become possible. Since it may take far
    /// longer than propagating, it is for the end of a `post`.
    pub fn pack_chains(&mut self) -> Flow {
        self.propagate()?;
        while let Some(id) = self.chains.changed.pop_first() {
            if self.is_worth_packing(id) {
                let (chain, lists) = (&self.chains[id], self.chains[id].walk.lists.len());
                let steps = chain.links[..chain.len() - 1].iter();
                let rows: Vec<_> =
                    steps.map(|link| Few::from_slice(&link.inputs[..lists])).collect();
                self.while_busy(|store| store.pack(id, &rows).map(drop))?;
                self.propagate()?;
            }
        }
        Ok(())
    }

    fn is_worth_packing(&mut self, id: ChainId) -> bool {
        let chain = &self.chains[id];
        if !chain.has_steps() || chain.header.global.is_some() || chain.ended(&self.terms).is_none()
        {
            return false;
        }
        let is_wanted = match chain.walk.packing {
            Packing::Never => false,
            Packing::WhenFew | Packing::AtOnce => true,
            Packing::WhenOpen => chain
                .parameters()
                .enumerate()
                .any(|(at, it)| chain.walk.phases[0].counter(at).is_none() && !self.is_ground(it)),
        };
        if !is_wanted || self.count_assignments(chain.parameters()).is_none() {
            return false;
        }
        let (first, steps) = (chain.attempts.obstacle.min(chain.len() - 1), chain.len() - 1);
        let items = |at: usize| chain.links[at].inputs[..chain.walk.lists.len()].iter().copied();
        let obstacle =
            (first..steps).chain(0..first).find(|&at| self.count_assignments(items(at)).is_none());
        let is_open = chain.args.iter().any(|&arg| !self.is_ground(arg)) || chain.header.untold > 0;
        let attempts = &mut self.chains.all[id].attempts;
        attempts.obstacle = obstacle.unwrap_or(0);
        if obstacle.is_some() || !is_open {
            return false;
        }
        attempts.wait.checked_sub(1).inspect(|&wait| attempts.wait = wait).is_none()
    }

    /// `None` if they are too many.
    fn count_assignments(&self, terms: impl IntoIterator<Item = Value>) -> Option<usize> {
        self.terms.vars_of(terms).into_iter().try_fold(1, |count: usize, var| {
            let size = usize::try_from(self.terms.domains.size(var)?).ok()?;
            count.checked_mul(size).filter(|&count| count <= MOST_PAIRS)
        })
    }

    /// Posts the graph for a chain that has ended after these items, and says whether it could.
    pub(super) fn pack(&mut self, id: ChainId, rows: &[Few<Value>]) -> Flow<bool> {
        self.propagate()?;
        let (walk, ticket) = (self.chains[id].walk, self.chains[id].ticket);
        let (states, inputs, successors, nodes) = Default::default();
        let mut packer = Packer {
            store: self,
            walk,
            states,
            inputs,
            successors,
            next: Vec::new(),
            known: HashMap::new(),
            bounds: None,
            nodes,
            count: 1,
            work: 0,
        };
        let Some(layers) = packer.layers(id, rows) else {
            self.chains.all[id].attempts.wait = packer.work / WORK_PER_CHANGE;
            return Ok(false);
        };
        for (term, arrows) in &layers {
            require(!arrows.is_empty())?;
            let mut labels: Few<Value> = Few::new();
            for Arrow { value, .. } in arrows {
                labels.binary_search(value).err().inspect(|&at| labels.insert(at, *value));
            }
            let size = self.resolve(*term).as_var().and_then(|var| self.terms.domains.size(var));
            if term.is_var() && size != Some(labels.len() as u128) {
                self.restrict(*term, &self.terms.domains.values_of(&[], labels))?;
            }
        }
        let graph = Global::Graph(Graph::new(&self.terms, layers));
        let global = self.globals.add(&mut self.terms, graph, Some(ticket));
        self.chains.header(id).global = Some(global);
        Ok(true)
    }
}

impl Packer<'_> {
    /// A layer for each variable of the parameters and then of each step. `None` if there would be
    /// too many edges, or some transition cannot be decided.
    fn layers(&mut self, id: ChainId, rows: &[Few<Value>]) -> Option<Vec<(Value, Vec<Arrow>)>> {
        let ended = self.store.chains[id].ended(&self.store.terms)?;
        let start = self.assignments(&Few::from_iter(self.store.chains[id].parameters()))?;
        let (mut layer, mut before, mut edges) = (Vec::new(), Vec::new(), Edges::new());
        for (&registers, number) in start.inputs.iter().zip(0..) {
            let state = self.state(0, self.inputs.items[registers].clone());
            edges.push((0, number, self.node(state, 1, &mut layer)));
        }
        let (mut steps, mut room) =
            (vec![(start, edges)], MOST_EDGES.0 + MOST_EDGES.1 * rows.len());
        for (at, row) in rows.iter().enumerate() {
            let items = self.assignments(row)?;
            (layer.len() * items.inputs.len() <= MOST_PAIRS).then_some(())?;
            self.bound_by(id, at + 1);
            let (first, mut edges) = (self.count, Edges::with_capacity(2 * layer.len()));
            core::mem::swap(&mut layer, &mut before);
            for (state, from) in before.drain(..) {
                for (&input, number) in items.inputs.iter().zip(0..) {
                    for at in self.successors(state, input)? {
                        edges.push((from, number, self.node(self.next[at], first, &mut layer)));
                    }
                }
                (edges.len() <= room.min(4 * MOST_PAIRS)).then_some(())?;
            }
            (self.work, room) = (self.work + edges.len(), room - edges.len());
            steps.push((items, edges));
        }
        let (tails, mut is_useful) =
            (self.store.chains[id].header.tails.clone(), vec![false; self.count as usize]);
        for (state, node) in layer {
            let (phase, registers) = &self.states.items[state];
            let endings = self.walk.phases[*phase].endings[ended];
            is_useful[node as usize] = self.store.ends(endings, registers, &tails)?;
        }
        for (_, edges) in steps.iter_mut().rev() {
            edges.retain(|edge| is_useful[edge.2 as usize]);
            edges.iter().for_each(|edge| is_useful[edge.0 as usize] = true);
        }
        Some(spread(&steps, self.count))
    }

    fn assignments(&mut self, terms: &[Value]) -> Option<Assignments> {
        let lone = if let &[term] = terms { self.store.resolve(term).as_var() } else { None };
        let key = lone.and_then(|var| self.store.terms.domains.plain_domain(var));
        if let Some(known) = key.and_then(|key| self.known.get(&key)) {
            return Some(Assignments { vars: Few::from_iter(lone), ..known.clone() });
        }
        let count = self.store.count_assignments(terms.iter().copied())?;
        let vars = self.store.terms.vars_of(terms.iter().copied());
        let values = vars.iter().map(|&var| self.store.terms.domains.members(var)).collect();
        let mut all = Assignments { vars, values, inputs: Rc::default() };
        let (mut inputs, mut is_whole) = (Vec::with_capacity(count), true);
        for number in 0..count as u32 {
            let mut replace = |_: &mut Store, var: Option<VarId>| {
                let at = var.and_then(|var| all.vars.binary_search(&var).ok());
                is_whole &= at.is_some();
                at.map_or(Value::NIL, |at| all.value(number, at))
            };
            let ground = |&term: &Value| {
                let ground = self.store.substitute(term, &mut replace);
                self.store.terms.constant(ground)
            };
            let ground = terms.iter().map(ground).collect();
            inputs.push(self.inputs.intern(ground));
        }
        all.inputs = inputs.into();
        self.known.extend(key.map(|key| (key, all.clone())));
        is_whole.then_some(all)
    }

    fn state(&mut self, phase: usize, registers: Few<Value>) -> StateId {
        let state = self.states.intern((phase, registers));
        self.nodes.resize(self.states.items.next_id().0 as usize, 0);
        state
    }

    /// A state's node in the layer whose nodes start at `first`.
    #[inline]
    fn node(&mut self, state: StateId, first: u32, layer: &mut Vec<(StateId, u32)>) -> u32 {
        let node = &mut self.nodes[state.0 as usize];
        if *node < first {
            *node = self.count;
            self.count += 1;
            layer.push((state, *node));
        }
        *node
    }

    /// Takes what the steps know of a state. A register that depends on later items has finitely
    /// many values only within that.
    fn bound_by(&mut self, id: ChainId, at: usize) {
        let Store { chains, terms, .. } = self.store;
        let Some(link) = chains[id].links.get(at) else { return };
        let phases = link.registers.iter().filter(|it| link.status.phases >> it.0 & 1 == 1);
        let mut values = |it: &super::Register| match it.source {
            Source::Own => terms.intern_values_of(it.term),
            Source::Parameter(_) | Source::Shared => None,
        };
        let phases = phases.map(|(phase, all)| (*phase, all.iter().map(&mut values).collect()));
        let bounds = Some(phases.collect());
        if self.bounds != bounds {
            self.bounds = bounds;
            self.successors.clear();
            self.next.clear();
        }
    }

    #[inline(always)]
    fn successors(&mut self, state: StateId, input: InputId) -> Option<Range<usize>> {
        self.successors.get(&(state, input)).cloned().or_else(|| self.run(state, input))
    }

    #[inline(never)]
    fn run(&mut self, state: StateId, input: InputId) -> Option<Range<usize>> {
        let (phase, mut args) = self.states.items[state].clone();
        args.extend_from_slice(&self.inputs.items[input]);
        let mut all = Few::new();
        for transition in self.walk.phases[phase].transitions {
            let bounds =
                self.bounds.as_ref().map(|all| all.iter().find(|it| it.0 == transition.to));
            if matches!(bounds, Some(None)) || !transition.clause.may_match(self.store, &args) {
                continue;
            }
            let bounds = bounds.flatten().map_or(&[][..], |it| &it.1);
            let results = self.store.results(&transition.clause, &args, bounds);
            self.work += WORK_PER_RUN * results.as_ref().map_or(1, |it| it.len() + 1);
            (self.work <= WORK_PER_RUN * MOST_EDGES.0 + self.count as usize * WORK_PER_RUN)
                .then_some(())?;
            all.extend(results?.into_iter().map(|registers| self.state(transition.to, registers)));
        }
        all.sort_unstable();
        all.dedup();
        let part = self.next.len()..self.next.len() + all.len();
        self.next.extend(all);
        self.successors.insert((state, input), part.clone());
        Some(part)
    }
}

impl Assignments {
    /// The number of assignments that agree on the variables up to one.
    fn stride(&self, at: usize) -> u32 {
        self.values[at + 1..].iter().map(|values| values.len() as u32).product()
    }

    #[inline]
    fn value(&self, number: u32, at: usize) -> Value {
        self.values[at][(number / self.stride(at)) as usize % self.values[at].len()]
    }
}

/// Gives each variable a layer of its own, and numbers the nodes that are left without gaps.
fn spread(steps: &[(Assignments, Edges)], nodes: u32) -> Vec<(Value, Vec<Arrow>)> {
    let (mut layers, mut numbers, mut count) = (Vec::new(), vec![None; nodes as usize], 0);
    let mut fresh = || {
        count += 1;
        count - 1
    };
    for (items, edges) in steps {
        let last = items.vars.len().saturating_sub(1);
        let mut own: Few<_> = (0..=last).map(|_| Vec::with_capacity(edges.len())).collect();
        // The edges from a node come in the order of their assignments, so a prefix is shared only
        // with the edge before.
        let mut inner: Few<Option<((u32, u32), u32)>> = Few::from_elem(None, last);
        for &(before, number, after) in edges {
            let mut from = *numbers[before as usize].get_or_insert_with(&mut fresh);
            for (at, known) in inner.iter_mut().enumerate() {
                let prefix = (before, number / items.stride(at));
                from = known.filter(|it| it.0 == prefix).map(|it| it.1).unwrap_or_else(|| {
                    let to = fresh();
                    own[at].push(Arrow { from, to, value: items.value(number, at) });
                    known.insert((prefix, to)).1
                });
            }
            let to = *numbers[after as usize].get_or_insert_with(&mut fresh);
            let value = if items.vars.is_empty() { Value::NIL } else { items.value(number, last) };
            own[last].push(Arrow { from, to, value });
        }
        let terms = items.vars.iter().copied().map(Value::var).chain([Value::NIL]);
        layers.extend(terms.zip(own));
    }
    layers
}
