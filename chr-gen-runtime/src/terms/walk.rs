//! Questions that look at a whole term. None uses the call stack, and none visits a shared subterm
//! more than a few times.

use core::cmp::Ordering;
use core::hash::Hash;
use core::ops::ControlFlow;

use hashbrown::HashSet;
use smallvec::smallvec;

use super::Terms;
use super::heap::Known;
use crate::core::{Few, Value, VarId, View, mix};

/// How far a guard looks along an open list at each wake-up.
const FARTHEST_TAIL: usize = 1024;

/// Remembers what a walk has seen, once the walk is long enough for that to pay.
pub(crate) struct Seen<T> {
    grace: u32,
    items: Option<HashSet<T>>,
}

impl<T: Eq + Hash> Seen<T> {
    pub fn new() -> Self {
        Seen { grace: 64, items: None }
    }

    /// Whether the walk should enter `item`.
    pub fn enter(&mut self, item: T) -> bool {
        if self.grace > 0 {
            self.grace -= 1;
            return true;
        }
        self.items.get_or_insert_default().insert(item)
    }
}

/// How many nodes of an open compound term count as near its top.
pub(crate) const MOST_NODES: u32 = 32;

impl Terms {
    /// The variables near the top of a term.
    pub fn leading_vars(&self, term: Value) -> Few<VarId> {
        let (mut stack, mut vars, mut nodes) = (Few::from_slice(&[term]), Few::new(), 0);
        while let Some(term) = stack.pop() {
            match self.view(term) {
                View::Var(var) => vars.push(var),
                View::Compound(_, args) if nodes < MOST_NODES && !self.is_plainly_ground(term) => {
                    nodes += 1;
                    stack.extend(args.iter().rev().copied());
                }
                _ => {}
            }
        }
        vars
    }

    /// Visits the unbound variables of a term, perhaps more than once each.
    pub fn try_vars(
        &self,
        value: Value,
        mut visit: impl FnMut(VarId) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let (mut stack, mut seen): (Few<Value>, _) = (smallvec![value], Seen::new());
        while let Some(value) = stack.pop() {
            let value = self.resolve(value);
            if let Some(var) = value.as_var() {
                visit(var)?;
            } else if let Some(node) = value.as_node()
                && self.heap.nodes[node].known != Known::Ground
                && seen.enter(node)
            {
                self.exert(1);
                stack.extend(self.heap.args(node).iter().rev().copied());
            }
        }
        ControlFlow::Continue(())
    }

    /// The unbound variables of some terms, left to right, perhaps more than once each.
    pub fn vars_in_order(&self, values: &[Value]) -> alloc::vec::Vec<Value> {
        let mut vars = alloc::vec::Vec::new();
        for &value in values {
            let _ = self.try_vars(value, |var| {
                vars.push(Value::var(var));
                ControlFlow::Continue(())
            });
        }
        vars
    }

    /// The unbound variables of some terms, ascending.
    pub fn vars_of(&self, values: impl IntoIterator<Item = Value>) -> Few<VarId> {
        let mut vars = Few::new();
        for value in values {
            let _ = self.try_vars(value, |var| {
                vars.push(var);
                ControlFlow::Continue(())
            });
        }
        vars.sort_unstable();
        vars.dedup();
        vars
    }

    #[inline]
    pub fn is_ground(&self, value: Value) -> bool {
        let value = self.resolve(value);
        self.known(value) == Known::Ground
            || self.try_vars(value, |_| ControlFlow::Break(())).is_continue()
    }

    /// Whether a term was ground when it was built. It takes constant time.
    pub fn is_plainly_ground(&self, value: Value) -> bool {
        self.known(self.resolve(value)) == Known::Ground
    }

    pub(super) fn occurs(&self, var: VarId, value: Value) -> bool {
        let stop_at = |v| if v == var { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
        self.domains.vars[var].nested && self.try_vars(value, stop_at).is_break()
    }

    /// Whether two resolved values are the same term.
    #[inline(always)]
    pub fn same(&self, a: Value, b: Value) -> bool {
        let compounds = a.is_compound() && b.is_compound();
        a == b || (compounds && !self.heap.plainly_differ(a, b) && self.compare(a, b).is_eq())
    }

    /// Whether two values are the same term.
    #[inline]
    pub fn identical(&self, a: Value, b: Value) -> bool {
        self.same(self.resolve(a), self.resolve(b))
    }

    /// Orders terms: variables, integers, atoms by name, then compounds by name, arguments and arity.
    pub fn compare(&self, a: Value, b: Value) -> Ordering {
        let rank = |view: View| match view {
            View::Var(_) => 0,
            View::Int(_) => 1,
            View::Atom(_) => 2,
            View::Compound(..) => 3,
        };
        let (mut stack, mut seen): (Few<(Value, Value)>, _) = (smallvec![(a, b)], Seen::new());
        while let Some((a, b)) = stack.pop() {
            let (a, b) = (self.resolve(a), self.resolve(b));
            let order = match (self.view(a), self.view(b)) {
                _ if a == b => Ordering::Equal,
                (View::Var(a), View::Var(b)) => a.cmp(&b),
                (View::Int(a), View::Int(b)) => a.cmp(&b),
                (View::Compound(f, left), View::Compound(g, right)) if f == g => {
                    self.exert(1);
                    if seen.enter((a, b)) {
                        stack.extend(left.iter().copied().zip(right.iter().copied()).rev());
                    }
                    left.len().cmp(&right.len())
                }
                (View::Atom(f), View::Atom(g)) | (View::Compound(f, _), View::Compound(g, _)) => {
                    self.name(f).cmp(self.name(g))
                }
                (a, b) => rank(a).cmp(&rank(b)),
            };
            if order.is_ne() {
                return order;
            }
        }
        Ordering::Equal
    }

    pub fn sorted(&self, values: &[Value]) -> alloc::vec::Vec<Value> {
        let mut sorted = values.to_vec();
        sorted.sort_by(|&a, &b| self.compare(a, b));
        sorted
    }

    /// A hash of a resolved value on which identical terms agree.
    #[inline(always)]
    pub fn hash(&self, value: Value) -> u64 {
        if value.is_compound() { self.hash_compound(value) } else { value.0 as u64 }
    }

    /// Looks only at the top of the term, so that hashing a long list takes constant time.
    fn hash_compound(&self, value: Value) -> u64 {
        let (mut stack, mut hash): (Few<Value>, _) = (smallvec![value], 0);
        for _ in 0..24 {
            let Some(value) = stack.pop().map(|value| self.resolve(value)) else { break };
            let word = value.as_node().map_or(value.0 as u64, |node| {
                stack.extend(self.heap.args(node).iter().take(24).rev().copied());
                u64::from(self.heap.nodes[node].functor.0)
            });
            hash = mix(hash, word);
        }
        hash
    }

    /// Whether a rule may recur along the last arguments of a resolved term: the term is older than
    /// this run of the rules, or that chain can no longer grow.
    #[inline]
    pub fn descends_spine(&mut self, value: Value) -> bool {
        self.is_given(value) || self.known(value) >= Known::Spine || self.close_spine(value)
    }

    /// Whether a rule may recur into any part of a resolved term.
    #[inline]
    pub fn descends_tree(&mut self, value: Value) -> bool {
        self.is_given(value) || self.known(value) == Known::Ground || self.close_tree(value)
    }

    fn is_given(&self, value: Value) -> bool {
        value.as_node().is_some_and(|node| node < self.first_of_run.0)
    }

    /// Whether a term is an unbound variable that is older than this run of the rules.
    pub fn is_given_var(&self, value: Value) -> bool {
        self.resolve(value).as_var().is_some_and(|var| var < self.first_of_run.1)
    }

    /// Whether one term is soon reached from another by taking last arguments, once or more.
    pub fn is_tail(&self, part: Value, whole: Value) -> bool {
        let part = self.resolve(part);
        if part.as_var().is_some_and(|var| !self.domains.vars[var].nested) {
            return false;
        }
        let tail = |term: &Value| {
            let node = term.as_node().filter(|&it| self.heap.nodes[it].known == Known::Nothing)?;
            Some(self.resolve(*self.heap.args(node).last()?))
        };
        let tails = core::iter::successors(tail(&self.resolve(whole)), tail);
        tails.take(FARTHEST_TAIL).any(|tail| tail == part)
    }

    fn close_spine(&mut self, value: Value) -> bool {
        let open_node = |terms: &Terms, value: Value| {
            value.as_node().filter(|&node| terms.heap.nodes[node].known == Known::Nothing)
        };
        let (mut spine, mut end) = (Few::new(), value);
        while let Some(node) = open_node(self, end) {
            self.exert(1);
            spine.push(node);
            end = self.resolve(*self.heap.args(node).last().expect("a compound has arguments"));
        }
        if !end.is_var() {
            spine.into_iter().for_each(|node| self.heap.set_known(node, Known::Spine));
        }
        !end.is_var()
    }

    fn close_tree(&mut self, value: Value) -> bool {
        let ground = self.is_ground(value);
        let mut stack: Few<Value> = if ground { smallvec![value] } else { Few::new() };
        while let Some(value) = stack.pop() {
            if let Some(node) = self.resolve(value).as_node()
                && self.heap.nodes[node].known != Known::Ground
            {
                self.heap.set_known(node, Known::Ground);
                stack.extend_from_slice(self.heap.args(node));
            }
        }
        ground
    }
}
