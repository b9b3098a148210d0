//! Revising the steps of a chain.

use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;

use super::trial::Outcome;
use super::{Alternative, Chain, ChainId, Register, Source};
use crate::core::signature::PredId;
use crate::core::{Few, Flow, Value, Values, VarId, require};
use crate::propagators::{Fact, Instance, Store};

/// How often one step may be revised in one run. Like sums, steps can creep.
const MOST_REVISIONS: u32 = 256;
/// The parts of domains that one chain's steps share between them, and the least that each gets.
const PARTS: (usize, usize) = (1 << 14, 16);

/// What a step has come down to.
enum Verdict {
    Only(Box<Alternative>),
    Flag(Box<Fact>),
}

impl Chain {
    /// The next step of a sweep up or down.
    fn next_due(&mut self, last: usize, is_rising: bool) -> Option<usize> {
        if core::mem::take(&mut self.is_all_due) {
            self.due.extend(0..self.len());
        }
        let next = match is_rising {
            true => self.due.range(last..).next(),
            false => self.due.range(..=last).next_back(),
        };
        next.copied().inspect(|at| _ = self.due.remove(at))
    }
}

impl Store {
    /// Revises the chains that are due. The store has nothing else to propagate, before or after.
    #[inline(never)]
    pub(in crate::propagators) fn revise_chains(&mut self) -> Flow {
        self.while_busy(|store| {
            while let Some(id) = store.chains.queue.pop() {
                store.chains.all[id].is_queued = false;
                if !store.chains[id].header.is_retired {
                    store.chains.changed.insert(id);
                    store.revise_chain(id)?;
                }
            }
            Ok(())
        })
    }

    pub(super) fn while_busy(&mut self, work: impl FnOnce(&mut Store) -> Flow) -> Flow {
        self.chains.is_busy = true;
        let outcome = work(self);
        self.chains.is_busy = false;
        outcome
    }

    /// The next call that a step has told, for the rules to run on.
    pub fn take_call(&mut self) -> Option<(PredId, Few<Value>)> {
        self.chains.take_call()
    }

    /// Sweeps up and down until the domains are stable. Only then are steps told, so that a long
    /// row of inequalities starts with its bounds in place.
    fn revise_chain(&mut self, id: ChainId) -> Flow {
        let chain = &self.chains[id];
        let ending = chain.len().saturating_sub(1);
        let may_grow = chain.links.is_empty() || !chain.is_told(ending);
        let sums = if may_grow { self.extend(id)? } else { Vec::new() };
        self.propagate()?;
        if !self.chains[id].has_steps() {
            return Ok(());
        }
        let (mut forced, mut open, mut at, mut is_rising) = (Vec::new(), Vec::new(), 0, true);
        while self.chains[id].is_all_due || !self.chains[id].due.is_empty() {
            while let Some(next) = self.chains.all[id].next_due(at, is_rising) {
                at = next;
                match self.revise_step(id, at)? {
                    Some(only) => forced.push((at, only)),
                    None => open.push(at),
                }
            }
            is_rising = !is_rising;
        }
        self.narrow_parameters(id)?;
        forced.sort_by_key(|it| it.0);
        forced.dedup_by_key(|it| it.0);
        self.tell_steps(id, &forced)?;
        open.sort_unstable();
        open.into_iter().try_for_each(|at| self.fire_rules(id, at))?;
        self.propagate()?;
        sums.iter().try_for_each(|sum| self.tell(sum))?;
        self.propagate()
    }

    fn tell_steps(&mut self, id: ChainId, forced: &[(usize, Verdict)]) -> Flow {
        if forced.is_empty() {
            return Ok(());
        }
        for (at, verdict) in forced {
            self.chains.status(id, *at).is_told = true;
            let Instance { facts, calls } = match verdict {
                Verdict::Only(only) => self.instantiate(only.clause, &only.args),
                Verdict::Flag(fact) => {
                    Instance { facts: alloc::vec![Fact::clone(fact)], calls: Vec::new() }
                }
            };
            facts.iter().try_for_each(|fact| self.tell(fact))?;
            self.chains.calls.extend(calls);
        }
        let header = self.chains.header(id);
        header.untold -= forced.len();
        match header.untold {
            0 => self.unify(Value::var(self.chains[id].ticket), Value::small(1)),
            _ => Ok(()),
        }
    }

    /// Tells what the transitions of a step have in common, once its phase is certain.
    fn fire_rules(&mut self, id: ChainId, at: usize) -> Flow {
        let chain = &self.chains[id];
        let [link, next] = &chain.links[at.min(chain.len())..(at + 2).min(chain.len())] else {
            return Ok(());
        };
        if link.status.is_told || !link.status.phases.is_power_of_two() {
            return Ok(());
        }
        let from = link.status.phases.ilog2() as usize;
        let mut due = Vec::new();
        for ((to, rule), number) in chain.walk.phases[from].rules.iter().zip(0..) {
            if link.status.fired >> number & 1 == 0
                && to.is_none_or(|to| next.status.phases == 1 << to)
            {
                let items =
                    link.inputs[..chain.walk.lists.len()].iter().copied().map(Register::shared);
                let after = to.map_or(&[][..], |to| next.registers(to)).iter().copied();
                let args = link.registers(from).iter().copied().chain(items).chain(after);
                due.push((number, rule, Few::from_iter(args)));
            }
        }
        due.into_iter().try_for_each(|(number, rule, args)| {
            self.chains.status(id, at).fired |= 1 << number;
            self.instantiate(rule, &args).facts.iter().try_for_each(|fact| self.tell(fact))
        })
    }

    /// Gives what to tell in its place, if anything says as much.
    fn revise_step(&mut self, id: ChainId, at: usize) -> Flow<Option<Verdict>> {
        let (run, chain) = (self.sums.run, &mut self.chains.all[id]);
        let Some(link) = chain.links.get_mut(at).filter(|link| !link.status.is_told) else {
            return Ok(None);
        };
        link.revisions = (run, if link.revisions.0 == run { link.revisions.1 + 1 } else { 0 });
        if link.revisions.1 > MOST_REVISIONS {
            return Ok(None);
        }
        let most_parts = (PARTS.0 / chain.len()).max(PARTS.1);
        let mut left = Vec::new();
        for alternative in self.chains[id].alternatives(self, at) {
            let outcome = self.try_clause(alternative.clause, &alternative.args, most_parts);
            left.extend(outcome.map(|outcome| (alternative, outcome)));
        }
        if left.len() > 1 {
            self.consult_store(id, at, &mut left);
        }
        require(!left.is_empty())?;
        self.keep_phases(id, at, left.iter().fold(0, |all, it| all | 1 << it.0.from));
        if left[0].0.to.is_some() {
            let after = left.iter().filter_map(|it| it.0.to).fold(0, |all, to| all | 1 << to);
            self.keep_phases(id, at + 1, after);
        }
        self.note_exits(id, at, &left);
        self.narrow_to_some(&left, most_parts)?;
        self.propagate()?;
        let is_forced = left.len() == 1 && self.chains[id].may_tell(&self.terms, &left[0].0);
        let flag = self.as_flag(id, at, &left).map(|fact| Verdict::Flag(fact.into()));
        Ok(flag.or(left.pop().filter(|_| is_forced).map(|it| Verdict::Only(it.0.into()))))
    }

    /// A step that adds 1 to a counter if some fact holds, and else 0, is that fact reified.
    fn as_flag(&mut self, id: ChainId, at: usize, left: &[(Alternative, Outcome)]) -> Option<Fact> {
        let chain = &self.chains[id];
        let ([a, b], &[amount]) = (left, chain.links[at].inputs.get(chain.walk.lists.len()..)?)
        else {
            return None;
        };
        let is_shared = |it: &Register| {
            it.source != Source::Own && it.offset == 0 && !self.resolve(it.term).is_compound()
        };
        ((a.0.from, a.0.to) == (b.0.from, b.0.to)
            && a.0.to.is_some()
            && a.0.args.iter().all(is_shared))
        .then_some(())?;
        let (flag, first_local) = (self.resolve(amount), self.terms.domains.next_var());
        let var = flag.as_var()?;
        let adding = |int| {
            [a, b].into_iter().find(|it| values_in(&it.1, var) == Some(&Values::range(int, int)))
        };
        let cases = [adding(1)?, adding(0)?];
        self.suppose(|store, _| {
            let [yes, no] = cases.map(|(it, _)| {
                let Instance { mut facts, calls } = store.instantiate(it.clause, &it.args);
                facts.retain(|fact| {
                    !store.entails(fact) && store.terms.vars_of(fact.operands())[..] != [var]
                });
                let is_plain = |it: &Value| !it.is_compound() && it.as_wide().is_none();
                facts.pop().filter(|it| {
                    facts.is_empty() && calls.is_empty() && it.operands().iter().all(is_plain)
                })
            });
            let (yes, no) = (yes?, no?);
            (store.terms.domains.next_var() == first_local && yes.is_opposite(&no, &store.terms))
                .then(|| Fact::Reified(flag, yes.into()))
        })
    }

    /// Drops the alternatives that the store refutes. If it entails one after which anything may
    /// follow, no other is needed.
    fn consult_store(&mut self, id: ChainId, at: usize, left: &mut Vec<(Alternative, Outcome)>) {
        let (walk, is_certain) =
            (self.chains[id].walk, self.chains[id].phases(at).is_power_of_two());
        let mut entailed = None;
        left.retain(|(Alternative { to, clause, args, .. }, outcome)| {
            let accepts = is_certain && to.is_none_or(|to| walk.phases[to].rest.body.is_empty());
            if outcome.is_empty() && !accepts {
                return true;
            }
            self.suppose(|store, _| {
                let Instance { facts, calls } = store.instantiate(clause, args);
                if accepts && calls.is_empty() && facts.iter().all(|it| store.entails(it)) {
                    entailed = Some(core::ptr::from_ref(*clause));
                }
                !facts.iter().any(|fact| store.entails(&fact.negated()))
            })
        });
        left.retain(|it| entailed.is_none_or(|entailed| core::ptr::eq(entailed, it.0.clause)));
    }

    fn keep_phases(&mut self, id: ChainId, at: usize, phases: u32) {
        if self.chains[id].phases(at) != phases {
            self.chains.status(id, at).phases = phases;
            self.chains.all[id].due.extend([at.saturating_sub(1), at]);
        }
    }

    /// Narrows each variable to the values that it has in some alternative.
    fn narrow_to_some(&mut self, left: &[(Alternative, Outcome)], most_parts: usize) -> Flow {
        let mut vars: Few<VarId> = left.iter().flat_map(|it| &it.1).map(|it| it.0).collect();
        vars.sort_unstable();
        vars.dedup();
        for var in vars {
            let sets = Few::from_iter(left.iter().filter_map(|it| values_in(&it.1, var)));
            let mut registers = left.iter().flat_map(|it| &it.0.args);
            let is_own = registers.any(|it| it.source == Source::Own && it.term == Value::var(var));
            if is_own || sets.len() == left.len() {
                let values = Values::union(&sets);
                let values = if is_own { values.outline(most_parts) } else { values };
                self.restrict(Value::var(var), &values)?;
            }
        }
        Ok(())
    }

    fn note_exits(&mut self, id: ChainId, at: usize, left: &[(Alternative, Outcome)]) {
        let (mut exits, all) = (Vec::new(), Values::all());
        for (parameter, at) in self.chains[id].parameters().zip(0..) {
            let Some(var) = self.resolve(parameter).as_var() else { continue };
            let leaving = left.iter().filter(|it| it.0.exits.contains(&at));
            let sets = Few::from_iter(leaving.map(|it| values_in(&it.1, var).unwrap_or(&all)));
            exits.extend((!sets.is_empty()).then(|| (at, Values::union(&sets))));
        }
        let exits = (!exits.is_empty()).then(|| Arc::from(exits));
        if self.chains[id].links[at].status.exits != exits {
            self.chains.status(id, at).exits = exits;
        }
    }

    /// Every run of the automaton stops passing a parameter along at some step, so the parameter
    /// has a value that it has at one of those.
    fn narrow_parameters(&mut self, id: ChainId) -> Flow {
        for (parameter, number) in Few::from_iter(self.chains[id].parameters().zip(0..)) {
            let chain = &self.chains[id];
            let is_counter = chain.walk.phases[0].counter(number.into()).is_some();
            let Some(var) = self.resolve(parameter).as_var().filter(|_| !is_counter) else {
                continue;
            };
            let (own, first) = (self.terms.domains.values(var), chain.witness.min(chain.len()));
            let mut sets = Vec::new();
            let covers = (first..chain.len()).chain(0..first).find(|&at| {
                let exit = chain.exit(at, number).inspect(|&exit| sets.push(exit));
                exit.is_some()
                    && sets.len().is_power_of_two()
                    && own.intersection(&Values::union(&sets)) == own
            });
            match covers {
                Some(at) => self.chains.all[id].witness = at,
                None => self.restrict(parameter, &Values::union(&sets))?,
            }
        }
        Ok(())
    }
}

fn values_in(outcome: &Outcome, var: VarId) -> Option<&Values> {
    outcome.iter().find(|it| it.0 == var).map(|it| &it.1)
}
