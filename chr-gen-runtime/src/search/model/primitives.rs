//! Copying the primitive constraints that are left in the solver's store.

use super::{Coding, Goal, Model};
use crate::core::signature::Relation;
use crate::core::{Atom, Few, Flow, Value};
use crate::propagators::{Fact, Pair, Polarity, Store};
use crate::terms::Pending;

impl Model {
    pub(super) fn copy_primitives(&mut self, store: &Store) -> Flow {
        let (terms, domains) = (&store.terms, &store.terms.domains);
        let difference = |x, y, offset: i64, relation| {
            Fact::Linear(
                Few::from_slice(&[(1, Value::var(x)), (-1, Value::var(y))]),
                -i128::from(offset),
                relation,
            )
        };
        for pair in store.pairs.open(domains) {
            // There may be very many, so the usual kind goes the short way.
            if let [Some(x), Some(y)] = [pair.x, pair.y].map(|var| self.image(terms, var))
                && let (Coding::Offset(0), Coding::Offset(0)) = (x.coding, y.coding)
                && x.var != y.var
            {
                self.scopes.push(Few::from_slice(&[x.var, y.var]));
                self.impose(
                    Atom::TRUE,
                    &Goal::Pair(Pair::new(x.var, pair.relation, y.var, pair.offset)),
                )?;
                continue;
            }
            let fact = match (pair.relation, pair.offset) {
                (Relation::Ne, 0) => {
                    Fact::Equal(Value::var(pair.x), Polarity::IsNot, Value::var(pair.y))
                }
                (relation, offset) => difference(pair.x, pair.y, offset, relation),
            };
            self.copy(terms, &fact.operands(), |model| model.translate(terms, &fact))?;
        }
        let edges = store.differences.open(domains);
        let edges = edges.map(|edge| difference(edge.low, edge.high, edge.weight, Relation::Le));
        let sums = store.sums.all.iter().map(|(_, sum)| &sum.linear);
        let sums = sums.map(|it| Fact::Linear(it.values().collect(), it.constant, it.relation));
        for fact in edges.chain(sums) {
            self.copy(terms, &fact.operands(), |model| model.translate(terms, &fact))?;
        }
        for (_, pending) in terms.pending.iter() {
            let equal =
                |model: &mut Model, a, b| model.translate(terms, &Fact::Equal(a, Polarity::Is, b));
            match *pending {
                Pending::Differ(ref differ) => {
                    let operands: Few<_> = differ.pairs.iter().flat_map(|&(a, b)| [a, b]).collect();
                    self.copy(terms, &operands, |model| {
                        Some(model.equations(terms, &differ.pairs)?.negated())
                    })?;
                }
                Pending::Member(term, ref constants) => self.copy(terms, &[term], |model| {
                    Goal::try_any(constants.iter().map(|&constant| equal(model, term, constant)))
                })?,
                Pending::NotFunctor(var, _) => self.leave_out(terms, &[Value::var(var)]),
                Pending::Tie(var, term) => {
                    self.copy(terms, &[Value::var(var), term], |model| {
                        equal(model, Value::var(var), term)
                    })?;
                }
            }
        }
        for (_, (flag, fact)) in store.reified.iter() {
            let fact = Fact::Reified(*flag, fact.clone());
            self.copy(terms, &fact.operands(), |model| model.translate(terms, &fact))?;
        }
        Ok(())
    }
}
