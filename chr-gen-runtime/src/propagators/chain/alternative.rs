//! The transitions and endings that a step may take, with the terms that they are on.

use alloc::vec::Vec;

use super::{Chain, Register, Source};
use crate::core::signature::{Clause, Relation};
use crate::core::{Few, Value, bits};
use crate::propagators::{Fact, Instance, Polarity, Store};
use crate::terms::Terms;

/// A transition or an ending, with its arguments.
pub(crate) struct Alternative {
    pub from: usize,
    /// `None` for an ending.
    pub to: Option<usize>,
    pub clause: &'static Clause,
    pub args: Few<Register>,
    /// The parameters that it stops passing along.
    pub exits: Few<u8>,
}

impl Chain {
    /// What a step may still be, by the phases beside it and the tops of its arguments.
    pub fn alternatives(&self, store: &Store, at: usize) -> Vec<Alternative> {
        let (link, next) = (&self.links[at], self.links.get(at + 1));
        let shared = |terms: &[Value]| Few::from_iter(terms.iter().copied().map(Register::shared));
        let (items, amounts) = match next {
            Some(_) => link.inputs.split_at(self.walk.lists.len()),
            None => (&self.header.tails[..], &self.header.totals[..]),
        };
        let mut all = Vec::new();
        for from in bits(link.status.phases.into()).map(|it| it as usize) {
            let (phase, mut args) =
                (&self.walk.phases[from], Few::from_slice(link.registers(from)));
            for (&at, &amount) in phase.counters.iter().zip(amounts) {
                args[usize::from(at)] = Register::shared(amount);
            }
            args.extend(shared(items));
            let mut add = |to: Option<usize>, clause: &'static Clause, after: &[Register]| {
                let passed = |it: &Register| match it.source {
                    Source::Parameter(at) => Some(at),
                    Source::Shared | Source::Own => None,
                };
                let is_dropped = |at: &u8| !after.iter().any(|it| passed(it) == Some(*at));
                let exits = args.iter().filter_map(passed).filter(is_dropped).collect();
                let args: Few<Register> = args.iter().chain(after).copied().collect();
                let mut tops = clause.head.iter().zip(&args).filter(|it| it.1.offset == 0);
                if tops.all(|(pattern, arg)| pattern.may_match(store.view(arg.term))) {
                    all.push(Alternative { from, to, clause, args, exits });
                }
            };
            match (next, self.ended(&store.terms)) {
                (Some(next), _) => {
                    for it in
                        phase.transitions.iter().filter(|it| next.status.phases >> it.to & 1 == 1)
                    {
                        add(Some(it.to), &it.clause, next.registers(it.to));
                    }
                }
                (None, Some(list)) => phase.endings[list].iter().for_each(|it| add(None, it, &[])),
                (None, None) => add(None, &phase.rest, &[]),
            }
        }
        all
    }

    /// Whether an alternative may be told. The calls that stand for the rest of open lists may be
    /// only if they are smaller than the chain's own, which could otherwise come back for ever.
    pub(super) fn may_tell(&self, terms: &Terms, alternative: &Alternative) -> bool {
        alternative.to.is_some()
            || self.ended(terms).is_some()
            || self.len() > 1 && !alternative.clause.builds_terms()
    }
}

impl Store {
    /// A clause on some registers. An offset goes into the constant of a sum, so that counting down
    /// along a list leaves no row of variables that each differ from the last by one.
    pub(super) fn instantiate(&mut self, clause: &Clause, args: &[Register]) -> Instance {
        let (mut shifted, mut values) = (Few::<(Value, Register)>::new(), Few::new());
        for &arg in args {
            let known =
                shifted.iter().find(|it| (it.1.term, it.1.offset) == (arg.term, arg.offset));
            let sum =
                self.as_int(self.resolve(arg.term)).and_then(|int| int.checked_add(arg.offset));
            values.push(match (known, sum) {
                _ if arg.offset == 0 => arg.term,
                (Some(known), _) => known.0,
                (_, Some(sum)) => self.int(sum),
                _ => {
                    shifted.push((self.var(), arg));
                    shifted[shifted.len() - 1].0
                }
            });
        }
        let mut instance = Instance::of(&mut self.terms, clause, &values);
        instance.facts.retain(|it| !matches!(it, Fact::Equal(a, Polarity::Is, b) if a == b));
        for (var, Register { term, offset, .. }) in shifted {
            instance.facts.iter_mut().for_each(|fact| fact.shift(var, term, offset));
            let operands = instance.facts.iter().flat_map(Fact::operands);
            let rest = operands.chain(instance.calls.iter().flat_map(|it| it.1.clone()));
            if rest.into_iter().any(|it| it == var || it.is_compound()) {
                let sum = Few::from_slice(&[(1, term), (-1, var)]);
                instance.facts.push(Fact::Linear(sum, offset.into(), Relation::Eq));
            }
        }
        instance
    }
}
