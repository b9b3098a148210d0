//! A machine as the host of a search that learns.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::{Enumeration, Query};
use crate::chr::{Arg, Machine, Mark, Program, Running, Shape};
use crate::core::signature::{Logic, Meaning, PredId, SearchRules};
use crate::core::{Few, Flow, Halt, Meter, Value, require};
use crate::propagators::{ChainId, Flat, Store};
use crate::search::{Control, Host};
use crate::terms::Term;

impl<P: Program> Host for Machine<P> {
    fn store(&self) -> &Store {
        &self.store
    }

    fn store_mut(&mut self) -> &mut Store {
        &mut self.store
    }

    fn meter(&mut self) -> &mut Meter {
        &mut self.meter
    }

    fn logic(&self, pred: PredId) -> Logic {
        P::logic(pred)
    }

    fn export(&self, value: Value) -> Term {
        Machine::export(self, value)
    }

    fn calls(&self) -> Vec<(PredId, Few<Value>, Option<ChainId>)> {
        let has_clauses = |pred| {
            matches!(
                P::signature().predicate(pred).meaning,
                Meaning::Clauses(..) | Meaning::Negation(_)
            )
        };
        let stored = self.stored(0, has_clauses).into_iter();
        let call = |(shape, args): (&Shape, &[Arg])| {
            let chain = args.get(shape.modes.len()).and_then(|it| self.store.chains.of(it.value()));
            (shape.predicate, shape.values(args).collect(), chain)
        };
        stored.map(call).collect()
    }

    fn needs_order(&self) -> bool {
        let procedural = self.stored(0, |pred| P::logic(pred).is_procedural);
        let mut watched = procedural
            .iter()
            .flat_map(|(shape, args)| shape.watched.iter().map(|&at| args[usize::from(at)]));
        self.disjunction(0).is_some() || watched.any(|arg| !self.store.is_ground(arg.value()))
    }

    fn is_suspended(&self) -> bool {
        self.is_suspended_at(0)
    }

    fn flatten(&mut self, wanted: &[Value]) -> Option<Flat> {
        let signature = P::signature();
        let is_restated = |pred| match signature.search {
            SearchRules::Restate => true,
            SearchRules::Prune => !P::logic(pred).is_procedural,
            SearchRules::Define => false,
        };
        let matters = |pred| {
            !matches!(signature.predicate(pred).meaning, Meaning::Table(_)) || !is_restated(pred)
        };
        let is_plain =
            !self.observer.is_on() && self.disjunction(0).is_none() && self.store.has_only_tables();
        (is_plain && self.stored(0, matters).is_empty()).then_some(())?;
        self.store.tables.flatten(&mut self.store.terms, wanted)
    }

    fn mark(&mut self) -> Mark {
        Machine::mark(self)
    }

    fn undo(&mut self, mark: Mark) {
        self.rollback(mark);
        self.release(mark);
    }

    fn copy_at(&self, mark: Mark) -> Box<dyn Host> {
        let mut copy = Box::new(self.clone());
        copy.rollback(mark);
        copy.stop_observing();
        copy.running = Running::Committed;
        copy
    }

    fn tell(&mut self, work: &mut dyn FnMut(&mut Store) -> Flow) -> Flow {
        self.run(|m| work(&mut m.store))
    }

    fn witness(
        &mut self,
        control: &mut Control,
        work: &mut dyn FnMut(&mut Store) -> Flow,
        terms: &[Value],
        preferred: &[(Value, Value)],
    ) -> Flow<Vec<Term>> {
        let mut attempt = |m: &mut Self, control: &mut Control, taken| {
            let start = Machine::mark(m);
            let found = m.tell(work).and_then(|()| {
                let (vars, preferred) = (terms.to_vec(), preferred.to_vec());
                let query = Query { vars, preferred, picks: true, ..Query::default() };
                let mut search = Enumeration::new(m, query);
                search.state.disjunctions = taken;
                require(search.advance(m, control, &mut ())?).map(|()| search.assignment(m))
            });
            m.end_search(start);
            found
        };
        if P::IS_STEADFAST || !self.is_suspended() {
            return attempt(self, control, 0);
        }
        // The runs end first, so that their cuts and tests see nothing of what is looked for.
        let start = Machine::mark(self);
        let mut runs =
            Enumeration::new(self, Query { is_open: true, only_resumes: true, ..Query::default() });
        let found = loop {
            match runs.advance(self, control, &mut ()) {
                Ok(true) => match attempt(self, control, runs.state.disjunctions) {
                    Err(halt) if halt.is_failure() => {}
                    found => break found,
                },
                ended => break ended.and(Err(Halt::Failed)),
            }
        };
        self.end_search(start);
        found
    }
}
