//! The evaluation of goals.

use std::collections::VecDeque;
use std::ops::{ControlFlow, Range};
use std::rc::Rc;

use super::table::{Table, generalise};
use super::{Definitions, Goal};
use crate::logic::{Call, PredId, Term};
use crate::theory::Store;

/// The most complete tables kept for later goals, each of which is tried at every recursive call.
const MOST_KEPT: usize = 64;
/// How many calls of a predicate may stand above another before that one is generalised.
const LONGEST_CHAIN: usize = 2;
/// How many rows or answers can be passed over for the price of one step.
const MISSES_PER_STEP: u64 = 64;
/// How many tables can be compared with a call for the same price.
const TABLES_PER_STEP: u64 = 24;

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// The most recursive calls within one another, and the greatest height of an answer.
    pub depth: usize,
    pub steps: u64,
    pub calls: Calls,
}

/// What is done with a recursive call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Calls {
    Tabled,
    /// Tabled, and generalised after a chain of calls that subsume no other.
    Generalised,
    /// Always unfolded, as in plain resolution.
    #[cfg(test)]
    Unfolded,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bound {
    Depth,
    Steps,
    /// The primitive solver neither refuted a goal nor found a ground solution.
    Theory,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// Every solution is in some answer.
    Complete,
    /// The caller wanted no more answers.
    Stopped,
    Cut(Bound),
}

/// A program, and the tables that its goals have completed.
#[derive(Debug)]
pub struct Forest {
    pub definitions: Definitions,
    complete: Vec<Rc<Table>>,
    /// The work done so far. A step is about one resolution.
    pub steps: u64,
    /// How many goals were evaluated.
    pub goals: u64,
}

impl Forest {
    pub fn new(definitions: Definitions) -> Forest {
        Forest { definitions, complete: Vec::new(), steps: 0, goals: 0 }
    }

    /// Hands each answer to `found`, as the goal's own store with more said in it.
    pub fn solve(
        &mut self,
        goal: Goal,
        limits: Limits,
        found: &mut dyn FnMut(Store) -> ControlFlow<()>,
    ) -> End {
        let mut run = Run {
            forest: self,
            limits,
            found,
            nodes: Vec::new(),
            queue: VecDeque::new(),
            steps: 1,
            misses: 0,
            too_deep: false,
        };
        let end = run.finish(goal).break_value().unwrap_or(End::Complete);
        let Run { nodes, steps, .. } = run;
        self.steps += steps;
        self.goals += 1;
        if end == End::Complete {
            let room = MOST_KEPT - self.complete.len();
            self.complete.extend(nodes.into_iter().take(room).map(|node| Rc::new(node.table)));
        }
        end
    }

    /// Up to `most` answers, and how the evaluation ended.
    pub fn answers(&mut self, goal: Goal, limits: Limits, most: usize) -> (Vec<Store>, End) {
        let mut answers = Vec::new();
        let end = self.solve(goal, limits, &mut |store| {
            answers.push(store);
            if answers.len() < most { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        (answers, end)
    }
}

/// An index into [`Run::nodes`].
#[derive(Clone, Copy, Debug)]
struct NodeId(usize);

/// A table that may still grow.
struct Node {
    table: Table,
    /// The consumers that have taken every answer.
    suspended: Vec<Consumer>,
    /// The table whose clauses made the call.
    parent: Option<NodeId>,
    depth: usize,
}

/// A derivation under way.
struct Strand {
    goal: Goal,
    /// The table that it answers, with the arguments of its call; `None` for the goal itself.
    owner: Option<(NodeId, Rc<[Term]>)>,
    height: usize,
}

/// A strand that takes alternatives for one call, which is no longer among its goal's.
struct Consumer {
    strand: Strand,
    args: Vec<Term>,
    source: Source,
}

/// Alternatives, and how far a consumer has come through them.
enum Source {
    Definition(PredId, Range<usize>),
    Growing(NodeId, usize),
    Complete(Rc<Table>, usize),
}

struct Run<'a> {
    forest: &'a Forest,
    limits: Limits,
    found: &'a mut dyn FnMut(Store) -> ControlFlow<()>,
    nodes: Vec<Node>,
    /// Finite sources go to the front, so that joins are depth first. Recursion goes to the back,
    /// so that every answer is reached in time.
    queue: VecDeque<Consumer>,
    steps: u64,
    misses: u64,
    too_deep: bool,
}

impl Run<'_> {
    fn finish(&mut self, goal: Goal) -> ControlFlow<End> {
        self.advance(Strand { goal, owner: None, height: 0 })?;
        while let Some(mut consumer) = self.queue.pop_front() {
            self.steps += 1 + self.misses / MISSES_PER_STEP;
            self.misses %= MISSES_PER_STEP;
            if self.steps > self.limits.steps {
                return ControlFlow::Break(End::Cut(Bound::Steps));
            }
            let next = self.next(&mut consumer);
            match (&consumer.source, &next) {
                (Source::Growing(node, _), None) => self.nodes[node.0].suspended.push(consumer),
                (Source::Growing(..), Some(_)) => self.queue.push_back(consumer),
                (Source::Definition(_, rest), _) if rest.is_empty() => {}
                (_, Some(_)) => self.queue.push_front(consumer),
                (_, None) => {}
            }
            if let Some(strand) = next {
                self.advance(strand)?;
            }
        }
        if self.too_deep {
            ControlFlow::Break(End::Cut(Bound::Depth))
        } else {
            ControlFlow::Continue(())
        }
    }

    /// The consumer's strand, resolved with the next alternative that fits.
    fn next(&mut self, consumer: &mut Consumer) -> Option<Strand> {
        let Consumer { strand, args, source } = consumer;
        let store = &strand.goal.store;
        let (table, taken) = match source {
            Source::Definition(pred, rest) => {
                let definition = &self.forest.definitions[*pred];
                let body = rest.find_map(|alternative| {
                    self.misses += 1;
                    definition.resolve(alternative, store, args)
                })?;
                return Some(strand.continued(body, 0));
            }
            Source::Growing(node, taken) => (&self.nodes[node.0].table, taken),
            Source::Complete(table, taken) => (&**table, taken),
        };
        loop {
            let answer = table.answers.get(*taken)?;
            *taken += 1;
            self.misses += 1;
            if args.iter().zip(&answer.tuples.terms).all(|(arg, it)| store.may_equal(arg, it)) {
                let mut store = store.clone();
                if store.assume(args, &answer.tuples).is_some() {
                    return Some(
                        strand.continued(Goal { store, calls: Vec::new() }, answer.height + 1),
                    );
                }
            }
        }
    }

    /// Takes a strand as far as its next call, or makes an answer of it.
    fn advance(&mut self, mut strand: Strand) -> ControlFlow<End> {
        self.steps += strand.goal.store.weight() - 1;
        if !strand.goal.store.may_hold() {
            return ControlFlow::Continue(());
        }
        let Some(selected) = self.select(&strand.goal) else { return self.answer(strand) };
        let Call { pred, args } = &strand.goal.calls[selected];
        let (definition, store) = (&self.forest.definitions[*pred], &strand.goal.store);
        let source = if definition.recursive {
            let tables = self.forest.complete.len() + self.nodes.len();
            self.steps += store.weight() * tables as u64 / TABLES_PER_STEP;
            self.subsuming_table(*pred, store, args).or_else(|| self.new_table(&strand, selected))
        } else {
            Some(Source::Definition(*pred, definition.alternatives(store, args)))
        };
        let args = strand.goal.calls.remove(selected).args;
        match source {
            Some(source @ Source::Growing(..)) => {
                self.queue.push_back(Consumer { strand, args, source })
            }
            Some(source) => self.queue.push_front(Consumer { strand, args, source }),
            None => {}
        }
        ControlFlow::Continue(())
    }

    /// Recursion waits for the rest, and then the call with the fewest unbound arguments goes first.
    fn select(&self, goal: &Goal) -> Option<usize> {
        if goal.calls.len() == 1 {
            return Some(0);
        }
        (0..goal.calls.len()).min_by_key(|&at| {
            let call = &goal.calls[at];
            let unbound =
                call.args.iter().filter(|arg| matches!(goal.store.walk(arg), Term::Var(_)));
            (self.forest.definitions[call.pred].recursive, unbound.count())
        })
    }

    fn answer(&mut self, strand: Strand) -> ControlFlow<End> {
        let Some((owner, args)) = strand.owner else {
            return (self.found)(strand.goal.store).map_break(|()| End::Stopped);
        };
        let node = &mut self.nodes[owner.0];
        self.steps += strand.goal.store.weight() * node.table.open_answers() as u64 / 8;
        if strand.height > self.limits.depth {
            self.too_deep = true;
        } else if node.table.add(&strand.goal.store, &args, strand.height) {
            self.queue.extend(node.suspended.drain(..));
        }
        ControlFlow::Continue(())
    }

    fn subsuming_table(&self, pred: PredId, store: &Store, args: &[Term]) -> Option<Source> {
        #[cfg(test)]
        if self.limits.calls == Calls::Unfolded {
            return None;
        }
        let subsumes = |table: &Table| table.pred == pred && store.entails(args, &table.pattern);
        if let Some(table) = self.forest.complete.iter().find(|table| subsumes(table)) {
            return Some(Source::Complete(table.clone(), 0));
        }
        let at = self.nodes.iter().rposition(|node| subsumes(&node.table))?;
        Some(Source::Growing(NodeId(at), 0))
    }

    /// Starts a table for a call of the strand, unless the strand is hopeless or too deep.
    fn new_table(&mut self, strand: &Strand, selected: usize) -> Option<Source> {
        let (Call { pred, args }, store) = (&strand.goal.calls[selected], &strand.goal.store);
        self.steps += 2 * store.weight();
        if !self.forest.definitions.admit(&strand.goal) {
            return None;
        }
        let parent = strand.owner.as_ref().map(|(node, _)| *node);
        let depth = parent.map_or(0, |parent| self.nodes[parent.0].depth + 1);
        if depth > self.limits.depth {
            self.too_deep = true;
            return None;
        }
        let pattern = match self.end_of_chain(*pred, parent) {
            Some(earlier) => generalise(&earlier.pattern, store, args),
            None => store.project(args).generalised(),
        };
        let mut goal = Goal::new(0);
        let args = goal.store.assume(&[], &pattern)?;
        let node = NodeId(self.nodes.len());
        let table = Table::new(*pred, pattern);
        self.nodes.push(Node { table, suspended: Vec::new(), parent, depth });
        let alternatives = self.forest.definitions[*pred].alternatives(&goal.store, &args);
        let strand = Strand { goal, owner: Some((node, args.clone().into())), height: 0 };
        self.queue.push_back(Consumer {
            strand,
            args,
            source: Source::Definition(*pred, alternatives),
        });
        Some(Source::Growing(node, 0))
    }

    /// The nearest call of `pred` above a new one, if the new one is to be generalised.
    fn end_of_chain(&self, pred: PredId, parent: Option<NodeId>) -> Option<&Table> {
        if self.limits.calls != Calls::Generalised {
            return None;
        }
        let ancestors = std::iter::successors(parent, |node| self.nodes[node.0].parent);
        let tables = ancestors.map(|node| &self.nodes[node.0].table);
        let mut chain = tables.filter(|table| table.pred == pred);
        chain.next().filter(|_| chain.count() >= LONGEST_CHAIN)
    }
}

impl Strand {
    fn continued(&self, mut body: Goal, height: usize) -> Strand {
        body.calls.extend_from_slice(&self.goal.calls);
        Strand { goal: body, owner: self.owner.clone(), height: self.height.max(height) }
    }
}
