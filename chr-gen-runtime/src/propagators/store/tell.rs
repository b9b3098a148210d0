//! Giving each constraint to the propagator that fits it, and moving it when it becomes simpler.
//!
//! A linear constraint on one variable narrows its domain. A difference becomes an edge, which is
//! decided completely, or a pair. Any other is a sum.

use alloc::vec::Vec;

use super::Store;
use crate::core::signature::{Column, Layout, Relation, TableId};
use crate::core::{
    Atom, Few, Flow, INFINITY, PendingId, Reason, Side, SumId, Value, VarId, require,
};
use crate::propagators::difference::Cycles;
use crate::propagators::{Global, Linear, Operation, Pair, Product, Strength, Ticket};

/// After this many revisions in one run, a sum is checked against the constraints around it.
const SUSPECT_REVISIONS: u32 = 16;

impl Store {
    /// Narrows the arguments to the table's columns and posts the constraint.
    pub fn table(&mut self, table: TableId, args: &[Value], strength: Strength) -> Flow<Ticket> {
        let layout = self.terms.signature.table(table);
        if let Layout::Wide = layout.layout {
            return self.tables.add_wide(&mut self.terms, table, args, strength);
        }
        let vars =
            args.iter().zip(layout.columns).map(|(&arg, column)| self.column_var(arg, column));
        let vars = vars.collect::<Flow<Few<VarId>>>()?;
        Ok(self.tables.add(&mut self.terms.domains, table, &vars, strength))
    }

    /// A variable within the column that stands for an argument.
    fn column_var(&mut self, arg: Value, column: &Column) -> Flow<VarId> {
        let (arg, domains) = (self.terms.resolve(arg), &mut self.terms.domains);
        let var = arg.as_var().unwrap_or_else(|| domains.new_var());
        domains.make_letters(var, column.alphabet, column.domain)?;
        if !arg.is_var() {
            self.terms.unify(Value::var(var), arg)?;
        }
        Ok(var)
    }

    /// Posts that two terms differ.
    pub fn differ(&mut self, a: Value, b: Value) -> Flow {
        match self.terms.resolve(a).as_var().zip(self.terms.resolve(b).as_var()) {
            Some((x, y)) if x != y && Pair::fits(&self.terms.domains, x, y) => {
                self.add_apart(x, y, 0)
            }
            _ => self.terms.differ(a, b),
        }
    }

    pub(super) fn revise_pending(&mut self, id: PendingId) -> Flow {
        match self.terms.revise(id)? {
            Some((x, y)) if Pair::fits(&self.terms.domains, x, y) => {
                self.terms.pending.retire(id);
                self.add_apart(x, y, 0)
            }
            _ => Ok(()),
        }
    }

    /// Posts `x != y + offset` on two unbound variables.
    fn add_apart(&mut self, x: VarId, y: VarId, offset: i64) -> Flow {
        let pair = Pair::new(x, Relation::Ne, y, offset);
        if !self.pairs.add(&mut self.terms.domains, pair) {
            return Ok(());
        }
        // A guard that this decides mentions both, so one can wake it.
        let lighter = core::cmp::min_by_key(x, y, |&var| self.terms.domains.load(var));
        self.wake_symbolic(lighter);
        self.chains.wake(lighter);
        self.order_pair(pair)
    }

    /// Makes strict each order between a variable and one that it differs from.
    pub(super) fn order_pairs(&mut self, var: VarId) -> Flow {
        if !self.differences.concern(var) {
            return Ok(());
        }
        let pairs: Vec<_> = self.pairs.on(var).filter(|it| it.relation == Relation::Ne).collect();
        pairs.into_iter().try_for_each(|pair| self.order_pair(pair))
    }

    fn order_pair(&mut self, Pair { x, y, offset, .. }: Pair) -> Flow {
        if !self.differences.concern(x) {
            return Ok(());
        }
        for (x, y, offset) in [(x, y, i128::from(offset)), (y, x, -i128::from(offset))] {
            let domains = &self.terms.domains;
            let is_within = |weight| self.differences.has_path(domains, x, y, weight);
            if domains.is_unbound(x)
                && domains.is_unbound(y)
                && is_within(offset)
                && !is_within(offset - 1)
            {
                return self.linear(
                    &[(1, Value::var(x)), (-1, Value::var(y))],
                    1 - offset,
                    Relation::Le,
                );
            }
        }
        Ok(())
    }

    /// Posts that the terms are integers, and that their sum and `constant` relate so to zero.
    pub fn linear(&mut self, sum: &[(i128, Value)], constant: i128, relation: Relation) -> Flow {
        sum.iter().try_for_each(|&(_, value)| self.terms.integer(value))?;
        let linear = Linear::of(&self.terms.domains, sum.iter().copied(), constant, relation)?;
        if let Some(outcome) = self.tell_simple(&linear) {
            return outcome;
        }
        if self.is_stored(&linear) {
            return Ok(());
        }
        require(!self.refutes(&linear))?;
        linear.terms.iter().for_each(|&(_, var)| self.terms.domains.relate(var));
        self.sums.add(&mut self.terms.domains, linear, Atom::TRUE, true);
        Ok(())
    }

    /// A product as a term of a sum, if either factor is known.
    pub(crate) fn known_factor(&self, x: Value, y: Value) -> Option<(i128, Value)> {
        let known = |(factor, other)| Some((self.as_int(self.resolve(factor))?.into(), other));
        [(x, y), (y, x)].into_iter().find_map(known)
    }

    /// Posts that the terms are integers, and that `x * y = z`.
    pub fn multiply(&mut self, x: Value, y: Value, z: Value) -> Flow {
        match self.known_factor(x, y) {
            Some(term) => self.linear(&[term, (-1, z)], 0, Relation::Eq),
            None => self.add_product(Operation::Times, [x, y, z]),
        }
    }

    /// Posts that the terms are integers, and that `x / y` and `x % y` are as in Rust.
    pub(crate) fn divide(&mut self, x: Value, y: Value, quotient: Value, remainder: Value) -> Flow {
        let multiple = self.var();
        self.linear(&[(1, y)], 0, Relation::Ne)?;
        self.add_product(Operation::Remainder, [x, y, remainder])?;
        self.multiply(y, quotient, multiple)?;
        self.linear(&[(1, multiple), (1, remainder), (-1, x)], 0, Relation::Eq)
    }

    fn add_product(&mut self, operation: Operation, terms: [Value; 3]) -> Flow {
        terms.iter().try_for_each(|&term| self.terms.integer(term))?;
        self.globals.add(&mut self.terms, Global::Product(Product::new(operation, terms)), None);
        Ok(())
    }

    /// Tells a constraint that needs no sum, if this is one.
    fn tell_simple(&mut self, linear: &Linear) -> Option<Flow> {
        let &Linear { constant, relation, .. } = linear;
        if let Some((x, y, offset)) = linear.difference() {
            return Some(match relation {
                Relation::Le => self.add_edge(x, y, offset, Cycles::All),
                Relation::Eq if offset == 0 => self.terms.alias(x, y),
                Relation::Eq => self.add_offset(x, y, offset),
                Relation::Ne => self.add_apart(x, y, offset),
            });
        }
        let (factor, var) = match linear.terms[..] {
            [] => return Some(require(relation.holds(constant))),
            [term] => term,
            _ => return None,
        };
        let (root, domains) = (-constant * factor, &mut self.terms.domains);
        Some(match relation {
            Relation::Le if factor > 0 => domains.clamp(var, -INFINITY, root, Reason::Given),
            Relation::Le => domains.clamp(var, root, INFINITY, Reason::Given),
            Relation::Eq => domains.clamp(var, root, root, Reason::Given),
            Relation::Ne => {
                root.try_into().map_or(Ok(()), |int| domains.remove(var, int, Reason::Given))
            }
        })
    }

    #[inline]
    pub(super) fn revise_sum(&mut self, id: SumId) -> Flow {
        match self.sums.all.get(id) {
            None => Ok(()),
            Some(sum) if sum.simplifies => self.simplify_sum(id),
            Some(_) => self.sums.revise(&mut self.terms.domains, id).map(drop),
        }
    }

    fn simplify_sum(&mut self, id: SumId) -> Flow {
        let (sum, domains) = (&self.sums.all[id], &self.terms.domains);
        let posted = sum.linear.clone();
        if sum.may_simplify() || posted.relation == Relation::Ne {
            let linear = posted.updated(domains)?;
            let open =
                posted.values().filter_map(|(k, it)| Some((k, domains.resolve(it).as_var()?)));
            let is_reduced = !open.into_iter().all(|(k, var)| linear.factor_of(var) == Some(k));
            if is_reduced || linear.terms.len() < 2 || linear.difference().is_some() {
                self.sums.all.retire(id);
                return self.linear(
                    &Vec::from_iter(linear.values()),
                    linear.constant,
                    linear.relation,
                );
            }
            require(linear.relation != Relation::Ne || !self.is_pinned(&linear))?;
        }
        if self.terms.signature.asks_order && self.terms.is_observed {
            // A change to one variable can decide a guard on the others.
            for &(_, var) in &posted.terms {
                self.terms.notify(self.terms.domains.representative(var));
            }
        }
        if self.sums.revise(&mut self.terms.domains, id)? == SUSPECT_REVISIONS {
            require(!self.refutes(&posted.updated(&self.terms.domains)?))?;
        }
        Ok(())
    }

    /// Posts `x = y + offset` on two unbound variables.
    fn add_offset(&mut self, x: VarId, y: VarId, offset: i64) -> Flow {
        // Once either edge is in, both sides of the other would take in a whole chain of these.
        let has_edge = |x, y, weight: i64| self.differences.has_edge(x, y, weight.into());
        if !(has_edge(x, y, offset) && has_edge(y, x, -offset)) {
            self.wake_along(x, y);
            self.wake_along(y, x);
        }
        self.pairs.add(&mut self.terms.domains, Pair::new(x, Relation::Eq, y, offset));
        self.add_edge(x, y, offset, Cycles::Near)?;
        self.order(y, x, -offset, Cycles::Near)
    }

    /// Posts `x <= y + weight` on integers that may be bound.
    fn order(&mut self, x: VarId, y: VarId, weight: i64, cycles: Cycles) -> Flow {
        let [x, y] = [x, y].map(|var| self.terms.resolve(Value::var(var)));
        match x.as_var().zip(y.as_var()) {
            Some((x, y)) if x != y => self.add_edge(x, y, weight, cycles),
            _ => self.linear(&[(1, x), (-1, y)], -i128::from(weight), Relation::Le),
        }
    }

    /// Posts `x <= y + weight` on two unbound variables.
    fn add_edge(&mut self, x: VarId, y: VarId, weight: i64, cycles: Cycles) -> Flow {
        if self.differences.is_needless(&self.terms.domains, x, y, weight) {
            return Ok(());
        }
        if let Cycles::All = cycles {
            self.wake_along(x, y);
        }
        let equal = self.differences.decide(&mut self.terms.domains, (x, y, weight), cycles)?;
        equal.into_iter().try_for_each(|(a, b)| self.terms.unify(Value::var(a), Value::var(b)))
    }

    fn wake_along(&mut self, x: VarId, y: VarId) {
        let is_asked = self.terms.signature.asks_order
            || self.pairs.has_disequality()
            || !self.chains.is_unused()
            || !(self.sums.all.is_unused()
                && self.reified.is_unused()
                && self.terms.pending.is_unused());
        if is_asked {
            self.differences.wake_along(&mut self.terms.domains, x, y);
        }
    }

    /// Posts the edges and pairs of a variable that has been aliased on its representative.
    pub(super) fn post_again(&mut self, var: VarId) -> Flow {
        for side in Side::BOTH {
            for at in 0..self.differences.links(var, side).len() {
                let link = self.differences.links(var, side)[at];
                let (x, y) =
                    if side == Side::Lower { (var, link.other) } else { (link.other, var) };
                self.order(x, y, link.weight, Cycles::All)?;
            }
        }
        for Pair { x, y, offset, relation, .. } in Few::from_iter(self.pairs.on(var)) {
            let (x, y) = (Value::var(x), Value::var(y));
            match relation {
                Relation::Ne if offset == 0 => self.differ(x, y)?,
                _ => self.linear(&[(1, x), (-1, y)], -i128::from(offset), relation)?,
            }
        }
        Ok(())
    }
}
