//! Tables on *nodes*, whose domains are bit sets in one flat array, kept arc consistent.
//!
//! The store has one network for the tables that have no masks. A search on tables alone fills another
//! with all of them, since the store's events and unifications cost several times as much.
//!
//! | a constraint | is revised by |
//! | --- | --- |
//! | whose domains fit a word, in a search, if many share its table | a look-up |
//! | on two nodes | a bit matrix |
//! | any other | compact-table |

mod cached;
mod compact;
mod matrix;
mod nodes;
mod view;

use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;

use hashbrown::HashMap;

use cached::Cache;
use compact::{Compact, Place};
use nodes::{Nodes, Span, Variable, Watch, due};
pub(crate) use nodes::{Removal, contains, members};
pub(super) use view::{ABSENT, Argument, View};

use crate::core::{Arena, Few, Id, bits, id};

id! {
    pub(crate) Node
}
id! {
    pub(crate) ConstraintId
}
id! {
    CacheId
}

#[derive(Clone, Copy)]
enum Kind {
    Numbered(CacheId),
    Memoised(CacheId),
    Matrix,
    Compact(Place),
}

/// What is asked of a constraint.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Demand {
    Nothing,
    /// That its rows can be dropped one by one.
    Rows,
    /// That it only checks its nodes once they are all fixed.
    Check,
}

#[derive(Clone)]
struct Constraint {
    view: Arc<View>,
    /// Where its nodes start in [`Network::args`].
    first: u32,
    kind: Kind,
    only_checks: bool,
}

#[derive(Clone, Default)]
pub(crate) struct Network {
    nodes: Nodes,
    constraints: Arena<ConstraintId, Constraint>,
    args: Vec<Span>,
    compact: Compact,
    caches: Arena<CacheId, Cache>,
    /// For each numbered state, the values to remove.
    entries: Vec<u32>,
    scratch: Vec<u64>,
}

/// A state of the domains in which nothing is due.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Mark {
    pub removals: u32,
    saved: u32,
}

/// The constraint that has failed.
pub(crate) type Outcome<T = ()> = Result<T, ConstraintId>;

impl Network {
    pub(super) fn add_node(&mut self, domain: impl IntoIterator<Item = u64>) -> Node {
        let (nodes, first) = (&mut self.nodes.words, self.nodes.sizes.len());
        let (node, first) = (Node::new(first), nodes.len());
        nodes.extend(domain);
        let span = Span { node, first: first as u32, width: (nodes.len() - first) as u32 };
        self.nodes.sizes.push(self.nodes.domain(span).iter().map(|it| it.count_ones()).sum());
        self.nodes.variables.push(Variable { span, numbered: Vec::new(), watches: Few::new() })
    }

    /// Drops the newest node, which is in no constraint.
    pub(super) fn pop_node(&mut self) {
        self.nodes.sizes.pop();
        let node = Node::new(self.nodes.sizes.len());
        self.nodes.words.truncate(self.first_word(node));
        self.nodes.variables.truncate(node);
    }

    pub(super) fn add(&mut self, view: Arc<View>, args: &[Node], demand: Demand) -> ConstraintId {
        let is_matrix = view.matrix.is_some() && demand == Demand::Nothing;
        let kind = if is_matrix { Kind::Matrix } else { Kind::Compact(self.compact.add(&view)) };
        self.add_kind(view, args, kind, demand == Demand::Check)
    }

    /// Fills a new network with a constraint for each view, on as many of the next `nodes` as it has columns.
    /// Their domains lie within those.
    pub(super) fn add_all(&mut self, views: Vec<Arc<View>>, mut nodes: &[Node]) {
        let mut kinds: HashMap<*const View, (usize, Option<Option<Kind>>)> = HashMap::new();
        let direct = views.iter().filter(|it| it.direct.is_some());
        direct.for_each(|view| kinds.entry(Arc::as_ptr(view)).or_default().0 += 1);
        let mut numbered = 0;
        self.args.reserve(nodes.len());
        for view in views {
            let args = nodes.split_off(..view.columns.len()).expect("a node for each column");
            let cached = kinds.get_mut(&Arc::as_ptr(&view)).and_then(|(uses, kind)| {
                *kind.get_or_insert_with(|| {
                    let cache = Cache::new(&view, *uses, &mut numbered)?;
                    let kind =
                        if cache.numbering.is_some() { Kind::Numbered } else { Kind::Memoised };
                    Some(kind(self.caches.push(cache)))
                })
            });
            match cached {
                Some(kind) => self.add_kind(view, args, kind, false),
                None => self.add(view, args, Demand::Nothing),
            };
        }
        (self.entries, self.nodes.stable) = (vec![0; numbered], vec![0; numbered.div_ceil(64)]);
    }

    fn add_kind(
        &mut self,
        view: Arc<View>,
        args: &[Node],
        kind: Kind,
        only_checks: bool,
    ) -> ConstraintId {
        let (first, nodes) = (self.args.len() as u32, &mut self.nodes);
        let constraint = self.constraints.push(Constraint { view, first, kind, only_checks });
        self.args.extend(args.iter().map(|&node| nodes.variables[node].span));
        if let Kind::Numbered(cache) = kind
            && let Some((mut state, ref digits)) = self.caches[cache].numbering
        {
            for (&node, &digit) in args.iter().zip(digits).filter(|it| it.1.weight > 0) {
                let variable = &mut nodes.variables[node];
                state += digit.worth(nodes.words[variable.span.first as usize]) - digit.weight;
                variable.numbered.push((constraint, digit));
            }
            nodes.states.push(state);
            nodes.unstable.push(constraint);
            nodes.unstable_len += 1;
            return constraint;
        }
        let is_costly = matches!(kind, Kind::Compact(_));
        for (at, &node) in args.iter().enumerate() {
            let due = if at == 0 { due::FIRST } else { due::OTHER } as u8;
            nodes.variables[node].watches.push(Watch { constraint, due, is_costly });
        }
        nodes.states.push(due::FRESH | due::FIRST | due::OTHER);
        nodes.queues[usize::from(is_costly)].push_back(constraint);
        constraint
    }

    /// Drops the newest constraint, which is not numbered or due.
    pub(super) fn pop_constraint(&mut self) {
        self.nodes.states.pop();
        let id = ConstraintId::new(self.nodes.states.len());
        if let Kind::Compact(place) = self.constraints[id].kind {
            self.compact.remove(place);
        }
        for arg in self.args.drain(self.constraints[id].first as usize..) {
            self.nodes.variables[arg.node].watches.pop();
        }
        self.constraints.truncate(id);
    }

    /// Keeps some rows of a new constraint that was added for that. `None` if none is left.
    pub(super) fn retain(
        &mut self,
        id: ConstraintId,
        is_kept: impl Fn(usize) -> bool,
    ) -> Option<()> {
        let Constraint { view, kind: Kind::Compact(place), .. } = &self.constraints[id] else {
            unreachable!("only compact-table keeps its rows");
        };
        self.compact.retain(*place, view, is_kept)
    }

    pub(super) fn retire(&mut self, id: ConstraintId) {
        self.nodes.states[id.index()] |= due::RETIRED;
    }

    /// Undoes that, after the rollback.
    pub(super) fn revive(&mut self, id: ConstraintId) {
        self.nodes.states[id.index()] = 0;
    }

    pub(super) fn is_retired(&self, id: ConstraintId) -> bool {
        self.nodes.states[id.index()] & due::RETIRED != 0
    }

    pub(super) fn view(&self, id: ConstraintId) -> &Arc<View> {
        &self.constraints[id].view
    }

    fn spans(&self, id: ConstraintId) -> &[Span] {
        let Constraint { view, first, .. } = &self.constraints[id];
        &self.args[*first as usize..][..view.columns.len()]
    }

    pub fn args(&self, id: ConstraintId) -> impl Iterator<Item = Node> {
        self.spans(id).iter().map(|it| it.node)
    }

    /// The constraints on a node that are not numbered or retired, perhaps more than once each.
    pub(super) fn on(&self, node: Node) -> impl Iterator<Item = ConstraintId> {
        let watches = self.nodes.variables[node].watches.iter();
        watches.map(|it| it.constraint).filter(|&it| !self.is_retired(it))
    }

    pub fn degree(&self, node: Node) -> usize {
        let Variable { numbered, watches, .. } = &self.nodes.variables[node];
        numbered.len() + watches.len()
    }

    #[inline(always)]
    pub fn domain(&self, node: Node) -> &[u64] {
        self.nodes.domain(self.nodes.variables[node].span)
    }

    /// The domains of all nodes, one after another.
    #[inline(always)]
    pub fn words(&self) -> &[u64] {
        &self.nodes.words
    }

    /// Where a node's domain starts in those, or their end for the node after the last.
    pub fn first_word(&self, node: Node) -> usize {
        self.nodes.variables.get(node).map_or(self.nodes.words.len(), |it| it.span.first as usize)
    }

    #[inline(always)]
    pub fn sizes(&self) -> &[u32] {
        &self.nodes.sizes
    }

    /// The values that have been taken from the nodes, in order.
    pub fn removals(&self) -> &[Removal] {
        &self.nodes.removals
    }

    pub fn removed(&self, removal: Removal) -> impl Iterator<Item = usize> + use<> {
        let offset = self.nodes.offset(removal);
        bits(removal.values).map(move |bit| offset + bit as usize)
    }

    /// Takes the values that `lost` picks from each word of a node, by its number. `None` if none is left.
    #[inline]
    pub fn remove(&mut self, node: Node, lost: impl FnMut(usize, u64) -> u64) -> Option<()> {
        self.nodes.remove(self.nodes.variables[node].span, lost)
    }

    /// Gives an open node one of its values or takes that from it, and propagates.
    #[inline]
    pub fn decide(&mut self, node: Node, value: usize, is_taken: bool) -> Outcome {
        let flip = if is_taken { u64::MAX } else { 0 };
        let is_left = self.remove(node, |at, _| u64::from(at == value / 64) << (value % 64) ^ flip);
        debug_assert!(is_left.is_some());
        self.propagate()
    }

    #[inline]
    pub fn mark(&self) -> Mark {
        Mark { removals: self.nodes.removals.len() as u32, saved: self.compact.saved.len() as u32 }
    }

    #[inline]
    pub fn rollback(&mut self, mark: Mark) {
        self.nodes.rollback(mark.removals as usize);
        self.compact.rollback(mark.saved as usize);
    }

    /// Lets go of what a rollback would need, now that no mark is left.
    pub(super) fn forget(&mut self) {
        self.nodes.removals.clear();
        self.compact.saved.clear();
    }

    pub fn propagate(&mut self) -> Outcome {
        loop {
            let mut next = 0;
            while next < self.nodes.unstable_len {
                let id = self.nodes.unstable[next];
                let state = self.nodes.states[id.index()] as usize;
                if !contains(&self.nodes.stable, state)
                    && let Constraint { ref view, first, kind: Kind::Numbered(cache), .. } =
                        self.constraints[id]
                {
                    let args = &self.args[first as usize..][..view.columns.len()];
                    (self.caches[cache].revise_numbered(
                        (view, args),
                        (state, &mut self.entries),
                        &mut self.nodes,
                    ))
                    .ok_or(id)?;
                }
                next += 1;
            }
            self.nodes.unstable_len = 0;
            if self.step()?.is_none() {
                return Ok(());
            }
        }
    }

    /// Revises one constraint that is due and not numbered, if there is one, and says which.
    #[inline(always)]
    pub(super) fn step(&mut self) -> Outcome<Option<ConstraintId>> {
        while let Some(id) = self.nodes.queues.iter_mut().find_map(|it| it.pop_front()) {
            let state = self.nodes.states[id.index()];
            if state & due::RETIRED == 0 {
                self.nodes.states[id.index()] = due::RUNNING;
                let outcome = self.revise(id, state);
                // Every revision is a fixpoint.
                self.nodes.states[id.index()] = 0;
                if outcome.ok_or(id)? {
                    return Ok(Some(id));
                }
            }
        }
        Ok(None)
    }

    /// Says whether it did more than wait.
    #[inline(always)]
    fn revise(&mut self, id: ConstraintId, state: u32) -> Option<bool> {
        let Constraint { ref view, first, kind, only_checks } = self.constraints[id];
        let (args, nodes) = (&self.args[first as usize..][..view.columns.len()], &mut self.nodes);
        let is_fresh = state & due::FRESH != 0;
        if is_fresh {
            let mut columns = args.iter().zip(&view.columns);
            columns.try_for_each(|(&arg, column)| nodes.remove(arg, |at, _| !column.domain[at]))?;
        }
        match (kind, &view.matrix) {
            _ if only_checks && args.iter().any(|&arg| nodes.size(arg) > 1) => return Some(false),
            (Kind::Memoised(cache), _) => self.caches[cache].revise(view, args, nodes)?,
            (Kind::Matrix, Some(it)) => {
                matrix::revise(it, [args[0], args[1]], state, nodes, &mut self.scratch)?
            }
            (Kind::Compact(place), _) => {
                self.compact.revise((place, view, args), is_fresh, nodes, &mut self.scratch)?
            }
            (Kind::Numbered(_) | Kind::Matrix, _) => {
                unreachable!("it is never queued, or has a matrix")
            }
        }
        Some(true)
    }

    /// Whether every assignment that is left is a row of a constraint that has no cache, and is not due.
    pub(super) fn is_entailed(&self, id: ConstraintId) -> bool {
        let (Constraint { view, kind, .. }, args) = (&self.constraints[id], self.spans(id));
        if let (Kind::Matrix, Some([forward, _])) = (kind, &view.matrix) {
            let covers = |held: &[u64]| {
                self.nodes.domain(args[1]).iter().zip(held).all(|(a, b)| a & !b == 0)
            };
            return matrix::partners(forward, [args[0], args[1]], &self.nodes)
                .all(|it| covers(it.1));
        }
        let distinct = args.iter().zip(&view.columns).filter(|it| !it.1.repeats);
        let all = distinct.map(|it| self.nodes.size(*it.0)).fold(1, usize::saturating_mul);
        let count =
            |place| self.compact.left(place).map(|it| it.1.count_ones() as usize).sum::<usize>();
        matches!(*kind, Kind::Compact(place) if all <= view.rows.len() && count(place) == all)
    }

    /// Shows the rows that such a constraint has left, as the bit of each column, while `visit` wants more.
    pub(super) fn visit_rows(
        &self,
        id: ConstraintId,
        mut visit: impl FnMut(&dyn Fn(usize) -> usize) -> bool,
    ) {
        let (Constraint { view, kind, .. }, args) = (&self.constraints[id], self.spans(id));
        match (kind, &view.matrix) {
            (Kind::Matrix, Some([forward, _])) => {
                matrix::partners(forward, [args[0], args[1]], &self.nodes).all(|(a, held)| {
                    let mut left =
                        members(held).filter(|&b| contains(self.nodes.domain(args[1]), b));
                    left.all(|b| visit(&|column| [a, b][column]))
                })
            }
            (&Kind::Compact(place), _) => self.compact.left(place).all(|(at, word)| {
                let mut rows = bits(word).map(|bit| view.rows.row(64 * at + bit as usize));
                rows.all(|row| {
                    visit(&|column| view.columns[column].bits[row[column] as usize] as usize)
                })
            }),
            _ => unreachable!("the store's network has no caches"),
        };
    }
}
