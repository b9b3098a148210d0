//! The chains of predicates that walk along lists.
//!
//! The runtime reads a walk from static data, which generated code has and the miner must make. So
//! that is leaked: a few kilobytes, and only for a spec that expects rules and has a walk.

use chr_gen_runtime::abi::v2::{
    self as runtime, Literal, Meaning, Moment, Pattern, Signature, Symbol,
};

use super::primitives::{against_zero, unlike};
use super::{Solver, Stop, Stored};
use crate::logic::{CONS, NIL, Name, PredId, Primitive, Set, Term};
use crate::program::{Clause, Native, Program};
use crate::rules::{Analysis, Packing, Phase, Walk};

/// A program's walks as the runtime reads them.
pub struct Linked {
    pub(super) signature: &'static Signature,
    /// By [`PredId`].
    walks: Vec<Option<&'static runtime::Walk>>,
}

#[derive(Default)]
struct Linker {
    symbols: Vec<Name>,
    sets: Vec<runtime::Set>,
}

fn leak<T>(items: impl IntoIterator<Item = T>) -> &'static [T] {
    Vec::from_iter(items).leak()
}

fn bytes(numbers: &[usize]) -> &'static [u8] {
    leak(numbers.iter().map(|&it| it as u8))
}

impl Linked {
    /// `None` if the program has no walk.
    pub fn new(program: &Program, analyses: &[Analysis]) -> Option<Linked> {
        let is_native = |pred| program.predicate(pred).native == Some(Native::AllDifferent);
        program
            .pred_ids()
            .find(|&pred| is_native(pred) || analyses[pred.index()].walk.is_some())?;
        let mut linker = Linker::default();
        let walks = program.pred_ids().map(|pred| match &analyses[pred.index()].walk {
            Some(walk) => Some(&*Box::leak(linker.walk(walk).into())),
            None => is_native(pred).then_some(&runtime::Walk::ALL_DIFFERENT),
        });
        let walks = walks.collect();
        let steps = analyses.iter().flat_map(|it| &it.walk).flat_map(Walk::steps);
        let mut due: Vec<PredId> = steps.flat_map(|it| &it.calls).map(|call| call.pred).collect();
        // A predicate that no step can reach is not tried.
        let mut meanings: Vec<Meaning> = program.pred_ids().map(|_| Meaning::Rules).collect();
        while let Some(pred) = due.pop() {
            let Some(clauses) = program.predicate(pred).clauses() else { continue };
            if matches!(meanings[pred.index()], Meaning::Rules)
                && program.predicate(pred).native.is_none()
            {
                due.extend(clauses.iter().flat_map(|it| &it.calls).map(|call| call.pred));
                meanings[pred.index()] =
                    Meaning::Clauses(runtime::Recursion::None, linker.clauses(clauses));
            }
        }
        let signature = Signature {
            symbols: leak(linker.symbols.iter().map(|name| &*name.to_string().leak())),
            sets: linker.sets.leak(),
            predicates: leak(
                meanings.into_iter().map(|meaning| runtime::Predicate { name: "", meaning }),
            ),
            ..Signature::EMPTY
        };
        Some(Linked { signature: Box::leak(signature.into()), walks })
    }
}

impl Linker {
    fn symbol(&mut self, name: &Name) -> Symbol {
        match &**name {
            NIL => Symbol::NIL,
            CONS => Symbol::CONS,
            _ => {
                self.symbols.extend((!self.symbols.contains(name)).then(|| name.clone()));
                Symbol(
                    Symbol::CONS.0
                        + 1
                        + self.symbols.iter().take_while(|it| *it != name).count() as u32,
                )
            }
        }
    }

    fn patterns(&mut self, terms: &[Term]) -> &'static [Pattern] {
        leak(terms.iter().map(|term| match term {
            Term::Var(var) => Pattern::Var(var.0),
            Term::Int(int) => Pattern::Int(*int),
            Term::Atom(name) => Pattern::Atom(self.symbol(name)),
            Term::Compound(name, args) => Pattern::Compound(self.symbol(name), self.patterns(args)),
        }))
    }

    fn set(&mut self, set: &Set) -> runtime::SetId {
        let set = runtime::Set(leak(set.ranges().iter().copied()), self.patterns(set.others()));
        self.sets.push(set);
        runtime::SetId(self.sets.len() as u32 - 1)
    }

    fn literal(&mut self, primitive: &Primitive) -> (Literal, Vec<Term>) {
        match primitive.clone() {
            Primitive::Eq(a, b) => (Literal::Eq, vec![a, b]),
            Primitive::Ne(a, b) => (Literal::Ne, vec![a, b]),
            Primitive::In(term, set) => (Literal::In(self.set(&set)), vec![term]),
            Primitive::NotIn(term, set) => (Literal::NotIn(self.set(&set)), vec![term]),
            Primitive::Integer(term) => (Literal::Integer, vec![term]),
            Primitive::Unlike(term, shape) => (unlike(&shape, |it| self.symbol(it)), vec![term]),
            Primitive::Compare(left, relation, right) => {
                let (sum, constant, relation) = against_zero(&left, relation, &right);
                let (factors, terms): (Vec<_>, _) =
                    sum.into_iter().map(|(factor, it)| (factor, it.clone())).unzip();
                (Literal::Linear(factors.leak(), constant, relation), terms)
            }
        }
    }

    fn clause(&mut self, clause: &Clause) -> runtime::Clause {
        let mut goals: Vec<_> = clause.primitives.iter().map(|it| self.literal(it)).collect();
        goals.extend(
            clause
                .calls
                .iter()
                .map(|it| (Literal::Call(runtime::PredId(it.pred.0)), it.args.clone())),
        );
        runtime::Clause {
            variables: clause.variables.len() as u32,
            head: self.patterns(&clause.head),
            body: leak(goals.into_iter().map(|(literal, args)| (literal, self.patterns(&args)))),
        }
    }

    fn clauses(&mut self, clauses: &[Clause]) -> &'static [runtime::Clause] {
        leak(clauses.iter().map(|clause| self.clause(clause)))
    }

    fn phase(&mut self, phase: &Phase) -> runtime::Phase {
        let transitions = leak(phase.transitions.iter().map(|it| {
            let carries = leak(it.carries.iter().map(|carry| carry.map(|(at, by)| (at as u8, by))));
            runtime::Transition::new(it.to, self.clause(&it.clause), carries)
        }));
        let endings = leak(phase.endings.iter().map(|all| self.clauses(all)));
        runtime::Phase::new(bytes(&phase.counters), transitions, endings, self.clause(&phase.rest))
            .with_rules(leak(phase.rules.iter().map(|(to, rule)| (*to, self.clause(rule)))))
    }

    fn walk(&mut self, walk: &Walk) -> runtime::Walk {
        let packing = match walk.packing {
            Packing::Never => runtime::Packing::Never,
            Packing::WhenFew => runtime::Packing::WhenFew,
            Packing::WhenOpen => runtime::Packing::WhenOpen,
            Packing::AtOnce => runtime::Packing::AtOnce,
        };
        let phases = leak(walk.phases.iter().map(|phase| self.phase(phase)));
        runtime::Walk::new(bytes(&walk.lists), phases, packing)
            .lockstep(walk.is_lockstep)
            .late(walk.is_late)
    }
}

impl Solver<'_> {
    /// Offers each call to its walk, and says whether that has led to anything.
    pub(super) fn walk(&mut self, moment: Moment) -> Result<bool, Stop> {
        let (Some(linked), mut has_changed) = (self.linked, false) else { return Ok(false) };
        for call in self.calls.iter_mut().filter(|call| call.is_alive) {
            let Some(walk) = linked.walks[call.pred.index()] else { continue };
            let ticket = *call.ticket.get_or_insert_with(|| self.store.var());
            let was_walking = self.store.is_walking(ticket);
            self.store.walk(walk, &call.args, ticket, moment);
            self.store.pack_chains()?;
            call.is_alive = self.store.resolve(ticket).is_var();
            has_changed |= !call.is_alive || was_walking != self.store.is_walking(ticket);
        }
        while let Some((pred, args)) = self.store.take_call() {
            self.insert_stored(Stored::new(PredId(pred.0), args[..].into()))?;
            has_changed = true;
        }
        self.operations += 1;
        Ok(has_changed)
    }
}
