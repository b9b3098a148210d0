//! Disequality of finite trees.

use alloc::sync::Arc;

use hashbrown::HashMap;

use super::{Pending, Seen, Terms};
use crate::core::{Few, Flow, Form, Halt, PendingId, Reason, Task, Value, VarId, View};

/// Equations, each with an unbound variable on its left.
pub(crate) type Pairs = Few<(Value, Value)>;

/// Not all of some equations hold.
pub(crate) struct Differ {
    /// As they were when posted. Bindings since may have solved some.
    pub pairs: Pairs,
    /// The variables whose binding calls for simplifying them again, ascending.
    vars: Few<VarId>,
}

impl Terms {
    /// Posts that two terms differ.
    pub fn differ(&mut self, a: Value, b: Value) -> Flow {
        self.unifier(&[(a, b)]).map_or(Ok(()), |pairs| self.forbid(pairs))
    }

    /// The bindings that would make each pair of terms equal, unless their shapes or domains rule
    /// that out.
    pub fn unifier(&self, terms: &[(Value, Value)]) -> Option<Pairs> {
        let (mut stack, mut seen) = (Pairs::from_slice(terms), Seen::new());
        let mut pairs = Pairs::new();
        let mut supposed: HashMap<Value, Value> = HashMap::new();
        while let Some((a, b)) = stack.pop() {
            self.exert(1);
            let [a, b] = [a, b].map(|value| {
                let step = |value: &Value| supposed.get(value).copied();
                core::iter::successors(Some(self.resolve(value)), step).last().unwrap_or(value)
            });
            let (var, term) = match (self.view(a), self.view(b)) {
                _ if a == b => continue,
                _ if self.heap.plainly_differ(a, b) => return None,
                (View::Var(var), View::Var(other)) if var < other => (other, a),
                (View::Var(var), _) => (var, b),
                (_, View::Var(var)) => (var, a),
                (View::Compound(f, left), View::Compound(g, right))
                    if f == g && left.len() == right.len() =>
                {
                    if seen.enter((a, b)) {
                        stack.extend(left.iter().copied().zip(right.iter().copied()).rev());
                    }
                    continue;
                }
                _ => return None,
            };
            if !self.may_equal(var, term) {
                return None;
            }
            pairs.push((Value::var(var), term));
            if !stack.is_empty() {
                supposed.insert(Value::var(var), term);
            }
        }
        Some(pairs)
    }

    fn may_equal(&self, var: VarId, term: Value) -> bool {
        let Some(other) = term.as_var() else {
            return if self.is_ground(term) {
                self.admits(var, term)
            } else {
                !self.is_integer(Value::var(var)) && !self.occurs(var, term)
            };
        };
        let domains = &self.domains;
        match (domains.form(var), domains.form(other)) {
            (Form::Any, _) | (_, Form::Any) => true,
            (Form::Letters(a), Form::Letters(b)) => {
                a == b && domains.mask(var) & domains.mask(other) != 0
            }
            (Form::Integer { sparse: false, .. }, Form::Integer { sparse: false, .. }) => {
                let (a, b) = (domains.bounds(var), domains.bounds(other));
                a.0 <= b.1 && b.0 <= a.1
            }
            _ => !domains.values(var).intersection(&domains.values(other)).is_empty(),
        }
    }

    /// Posts that not all the equations hold.
    pub fn forbid(&mut self, pairs: Pairs) -> Flow {
        match pairs[..] {
            [] => Err(Halt::Failed),
            [(var, term)] if self.is_ground(term) => {
                if let Some((var, int)) = var.as_var().zip(self.domains.as_int(term))
                    && self.domains.is_integer(var)
                {
                    return self.domains.remove(var, int, Reason::Given);
                }
                let excluded = self.values(&[], &[term]);
                self.exclude(var, &excluded)
            }
            _ if self.is_forbidden(&pairs) => Ok(()),
            _ => {
                let vars = self.vars_to_watch(&pairs);
                let differ = Arc::new(Differ { pairs, vars: vars.clone() });
                let pending = self.suspend(Pending::Differ(differ), &vars);
                self.domains.queue.push(Task::Pending(pending));
                // A guard that this decides mentions all of them, so one can wake it.
                let lightest = vars.into_iter().min_by_key(|&var| self.domains.load(var));
                lightest.into_iter().for_each(|var| self.domains.relate(var));
                Ok(())
            }
        }
    }

    /// No binding inside a compound term can make it equal to an unbound variable. One can only turn
    /// it into a value to take from that variable's domain, if that is finite.
    fn vars_to_watch(&self, pairs: &[(Value, Value)]) -> Few<VarId> {
        let sides = pairs.iter().flat_map(|&(var, term)| {
            let finite = var.as_var().is_some_and(|var| self.domains.size(var).is_some());
            [Some(var), (term.is_var() || finite).then_some(term)]
        });
        self.vars_of(sides.flatten())
    }

    /// Whether the equations would violate a suspended disequality.
    pub fn is_forbidden(&self, pairs: &[(Value, Value)]) -> bool {
        let violated = |(_, pending): (_, &Pending)| match (pending, pairs) {
            (Pending::Differ(other), &[pair]) if other.pairs.len() == 1 && pair.1.is_var() => {
                let (a, b) = (self.resolve(other.pairs[0].0), self.resolve(other.pairs[0].1));
                pair == (a, b) || pair == (b, a)
            }
            (Pending::Differ(other), _) => {
                let both: Pairs = other.pairs.iter().chain(pairs).copied().collect();
                let alone = self.unifier(pairs).map(|alone| alone.len());
                alone.is_some() && self.unifier(&both).map(|both| both.len()) == alone
            }
            _ => false,
        };
        pairs.iter().any(|&(var, term)| {
            let sides = [var, term].into_iter().filter_map(Value::as_var);
            let quieter = sides.min_by_key(|&var| self.pending.watches.of(var).len());
            quieter.is_some_and(|var| self.pending.on(var).any(violated))
        })
    }

    pub(super) fn revise_differ(
        &mut self,
        id: PendingId,
        differ: &Differ,
    ) -> Flow<Option<(VarId, VarId)>> {
        let Some(pairs) = self.unifier(&differ.pairs) else {
            self.pending.retire(id);
            return Ok(None);
        };
        if differ.vars.iter().all(|&var| self.domains.is_unbound(var)) {
            let [(a, b)] = pairs[..] else { return Ok(None) };
            return Ok(a.as_var().zip(b.as_var()));
        }
        // Posting a long one anew at each binding would fill its variables' lists with dead copies.
        if pairs.len() > (differ.pairs.len() / 2).max(1) {
            let vars = self.vars_to_watch(&pairs);
            if vars.iter().all(|var| differ.vars.binary_search(var).is_ok()) {
                vars.into_iter().for_each(|var| self.notify(var));
                return Ok(None);
            }
        }
        self.pending.retire(id);
        self.forbid(pairs).map(|()| None)
    }
}
