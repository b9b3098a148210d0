//! Our models of feasibility in Pumpkin, with its default brancher, resolver and options.

use pumpkin_conflict_resolvers::resolvers::ResolutionResolver;
use pumpkin_constraints::{binary_not_equals, equals, greater_than_or_equals};
use pumpkin_core::results::{ProblemSolution, SatisfactionResult};
use pumpkin_core::termination::TerminationCondition;
use pumpkin_core::variables::{DomainId, Literal, TransformableVariable};
use pumpkin_core::{Solver, predicate};

use crate::deadline::Deadline;
use crate::models::disequalities::Disequalities;
use crate::models::{Answer, rota};
use crate::week::DAYS;

/// `None` if the deadline passes first.
pub fn disequalities(problem: &Disequalities, deadline: Deadline) -> Option<Answer> {
    let mut solver = Solver::default();
    let tag = solver.new_constraint_tag();
    let vars: Vec<DomainId> =
        (0..problem.vars).map(|_| solver.new_bounded_integer(1, problem.values)).collect();
    for &(x, y, offset) in &problem.pairs {
        // A plain variable is cheaper than a view of it.
        if offset == 0 {
            solver.add_constraint(binary_not_equals(vars[x], vars[y], tag)).post();
        } else {
            let (x, y) = (vars[x].offset(0), vars[y].offset(offset));
            solver.add_constraint(binary_not_equals(x, y, tag)).post();
        }
    }
    satisfy(&mut solver, &vars, deadline)
}

/// `None` if the deadline passes first.
pub fn roster(people: usize, deadline: Deadline) -> Option<Answer> {
    let mut solver = Solver::default();
    let tag = solver.new_constraint_tag();
    let cells: Vec<DomainId> =
        (0..people * DAYS).map(|_| solver.new_bounded_integer(rota::OFF, rota::NIGHT)).collect();
    let flags = |solver: &mut Solver, cells: &[DomainId], shift: i32| -> Vec<Literal> {
        let flag =
            |&cell: &DomainId| solver.new_literal_for_predicate(predicate![cell == shift], tag);
        cells.iter().map(flag).collect()
    };
    for week in cells.chunks(DAYS) {
        for (&today, &tomorrow) in week.iter().zip(&week[1..]) {
            for (first, second) in rota::FORBIDDEN {
                solver
                    .add_clause([predicate![today != first], predicate![tomorrow != second]], tag);
            }
        }
        let days_off = flags(&mut solver, week, rota::OFF);
        solver.add_constraint(greater_than_or_equals(days_off, 2, tag)).post();
    }
    for day in 0..DAYS {
        let column: Vec<DomainId> = cells.iter().copied().skip(day).step_by(DAYS).collect();
        for shift in rota::WORKED {
            let working = flags(&mut solver, &column, shift);
            solver.add_constraint(equals(working, people as i32 / 5, tag)).post();
        }
    }
    satisfy(&mut solver, &cells, deadline)
}

fn satisfy(solver: &mut Solver, vars: &[DomainId], mut deadline: Deadline) -> Option<Answer> {
    let (mut brancher, mut resolver) = (solver.default_brancher(), ResolutionResolver::default());
    match solver.satisfy(&mut brancher, &mut deadline, &mut resolver) {
        SatisfactionResult::Satisfiable(found) => {
            let solution = found.solution();
            Some(Answer::Values(vars.iter().map(|&var| solution.get_integer_value(var)).collect()))
        }
        SatisfactionResult::Unsatisfiable(..) => Some(Answer::Infeasible),
        SatisfactionResult::Unknown(..) => None,
    }
}

impl TerminationCondition for Deadline {
    fn should_stop(&mut self) -> bool {
        self.has_passed()
    }
}
