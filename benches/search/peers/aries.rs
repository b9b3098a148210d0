//! Job shops in Aries, searched as its own scheduler does, without its global constraint.
//!
//! Two things differ from that scheduler because they are faster on the classic instances: an order
//! only implies its precedence, and the first restart comes after 100 conflicts, not 2,000.

use aries_solver::backtrack::{Backtrack, DecLvl};
use aries_solver::prelude::*;
use aries_solver::solver::search::combinators::{CombinatorExt, UntilFirstConflict};
use aries_solver::solver::search::conflicts::ConflictBasedBrancher;
use aries_solver::solver::search::lexical::Lexical;
use aries_solver::solver::search::{Brancher, Decision, SearchControl};
use aries_solver::solver::stats::Stats;

use crate::shop::{Job, Step};

/// The least makespan. The variables have the same bounds as in our model.
pub fn makespan(jobs: &[Job]) -> i64 {
    let length = |step: &Step| IntCst::try_from(step.duration).expect("a duration that fits Aries");
    let steps = jobs.concat();
    let horizon = steps.iter().map(length).sum();
    let load = |step: &Step| steps.iter().filter(|it| it.machine == step.machine).map(length).sum();

    let mut model = Model::new();
    let makespan = model.new_variable(steps.iter().map(load).max().unwrap_or(0), horizon);
    let mut starts = Vec::new();
    for job in jobs {
        let own: Vec<Var> = job.iter().map(|_| model.new_variable(0, horizon)).collect();
        let nexts = own.iter().skip(1).chain([&makespan]);
        for ((step, &start), &next) in job.iter().zip(&own).zip(nexts) {
            model.enforce(leq(start + length(step), next));
        }
        starts.extend(own);
    }
    let mut orders = Vec::new();
    for (at, (a, &start)) in steps.iter().zip(&starts).enumerate() {
        for (b, &other) in steps[..at].iter().zip(&starts).filter(|(b, _)| b.machine == a.machine) {
            let order = model.new_variable(0, 1).geq(1);
            model.enforce_if(order, leq(other + length(b), start));
            model.enforce_if(!order, leq(start + length(a), other));
            orders.push(order);
        }
    }

    let mut solver = Solver::new(model);
    solver.set_brancher_boxed(brancher(starts, orders));
    let best = solver.minimize(makespan, SearchLimit::None).expect("no limit");
    best.expect("a schedule").0.into()
}

/// A greedy first schedule, then the orders by their learning rate with the best schedule's values,
/// and last the start times, which the orders leave free of conflicts.
fn brancher(starts: Vec<Var>, orders: Vec<Lit>) -> Brancher<String> {
    let greedy = Box::new(EarliestStart { starts, level: DecLvl::ROOT });
    let greedy: Brancher<String> = Box::new(UntilFirstConflict::new(greedy));
    let learning: Brancher<String> = Box::new(ConflictBasedBrancher::new(orders));
    greedy.and_then(learning.with_restarts(100, 1.2)).and_then(Box::new(Lexical::with_min()))
}

/// Starts the task that can start first, and of those the most urgent. The crate has no such brancher.
#[derive(Clone)]
struct EarliestStart {
    starts: Vec<Var>,
    level: DecLvl,
}

impl SearchControl<String> for EarliestStart {
    fn next_decision(&mut self, _: &Stats, model: &Model) -> Option<Decision> {
        let open = self.starts.iter().copied().filter(|&start| !model.state.is_bound(start));
        let first = open.min_by_key(|&start| model.state.bounds(start))?;
        Some(Decision::SetLiteral(first.leq(model.state.lb(first))))
    }

    fn clone_to_box(&self) -> Brancher<String> {
        Box::new(self.clone())
    }
}

impl Backtrack for EarliestStart {
    fn save_state(&mut self) -> DecLvl {
        self.level += 1;
        self.level
    }

    fn num_saved(&self) -> u32 {
        self.level.to_int()
    }

    fn restore_last(&mut self) {
        self.level -= 1;
    }
}
