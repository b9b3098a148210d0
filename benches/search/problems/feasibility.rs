//! Finding one solution, or that there is none, beside Pumpkin.

use chr_gen::prelude::*;
use chr_gen::{Program, Solver, Sort};

use crate::deadline::{Deadline, best_within};
use crate::harness::{Options, Timed, best, time};
use crate::models::disequalities::Disequalities;
use crate::models::{Answer, rota};
use crate::peers::pumpkin;
use crate::table::{Table, Times};
use crate::{flat_week, unmined, week};

/// Past this, Pumpkin's time is a dash.
const PEER_SECONDS: f64 = 10.0;

/// The colours that a Mycielski graph needs, and those on offer. With (6, 5) the row takes minutes.
const COLOURINGS: [(i32, i32); 5] = [(7, 7), (9, 9), (4, 3), (5, 4), (6, 4)];

enum Problem {
    Disequalities(Disequalities),
    Roster { people: usize, stated: Stated },
}

/// How chr-gen is told of successions and counts.
#[derive(Clone, Copy)]
enum Stated {
    /// By tables and sums, as Pumpkin is.
    Flat,
    Recursive,
}

pub fn run(options: &Options) {
    let queens = ("100 queens".to_string(), Problem::Disequalities(Disequalities::queens(100)));
    let colourings = COLOURINGS.map(|(needed, colours)| {
        let graph = Disequalities::mycielski(needed, colours);
        let name = format!("Mycielski, {} nodes, {colours} colours", graph.vars);
        (name, Problem::Disequalities(graph))
    });
    let ways = [(Stated::Flat, ""), (Stated::Recursive, ", by recursion")];
    let rosters = ways.into_iter().flat_map(|(stated, way)| {
        [5, 10, 20].map(|people| {
            (format!("feasible roster, {people} people{way}"), Problem::Roster { people, stated })
        })
    });
    let mut table = Table::new("solvable", "Pumpkin ms");
    for (name, problem) in [queens].into_iter().chain(colourings).chain(rosters) {
        if !options.wants(&name) {
            continue;
        }
        let ours = problem.verdict(best(|| time(|| problem.mined().expect("no limit"))));
        let peer = (!options.alone).then(|| best_within(PEER_SECONDS, |it| problem.pumpkin(it)));
        let unmined = unmined::attempt(ours.seconds, |deadline| problem.unmined(deadline));
        let [peer, unmined] = [peer.flatten(), unmined]
            .map(|other| ours.check(other.map(|it| problem.verdict(it)), &name));
        let answer = if ours.result { "yes" } else { "no" };
        table.row(&name, answer, Times { ours: ours.seconds, peer, unmined });
    }
}

impl Problem {
    fn mined(&self) -> Result<Answer, Error> {
        let mut s = week::shifts::Solver::new();
        match *self {
            Problem::Disequalities(ref problem) => {
                first(problem.post(&mut s)?, &mut s, None, |value| value as i32)
            }
            Problem::Roster { people, stated } => {
                let post = match stated {
                    Stated::Flat => flat_week::post,
                    Stated::Recursive => week::post,
                };
                let (weeks, _) = post(&mut s, &week::dislikes(people, 0))?;
                first(weeks.concat(), &mut s, None, |shift| shift as i32)
            }
        }
    }

    /// Disequalities post nothing that has rules, so there this differs from `mined` only by noise.
    fn unmined(&self, deadline: Deadline) -> Result<Answer, Error> {
        let mut s = unmined::week::shifts::Solver::new();
        match *self {
            Problem::Disequalities(ref problem) => {
                first(problem.post(&mut s)?, &mut s, Some(deadline), |value| value as i32)
            }
            Problem::Roster { people, .. } => {
                let (weeks, _) = unmined::week::post(&mut s, &week::dislikes(people, 0))?;
                first(weeks.concat(), &mut s, Some(deadline), |shift| shift as i32)
            }
        }
    }

    fn pumpkin(&self, deadline: Deadline) -> Option<Answer> {
        match *self {
            Problem::Disequalities(ref problem) => pumpkin::disequalities(problem, deadline),
            Problem::Roster { people, .. } => pumpkin::roster(people, deadline),
        }
    }

    /// Whether there is a solution. Solvers may find different ones, so each is checked instead.
    fn verdict(&self, Timed { seconds, result }: Timed<Answer>) -> Timed<bool> {
        let Answer::Values(values) = result else {
            return Timed { seconds, result: false };
        };
        let is_right = match *self {
            Problem::Disequalities(ref problem) => problem.is_solved_by(&values),
            Problem::Roster { people, .. } => rota::is_valid(people, &values),
        };
        assert!(is_right, "this is no solution: {values:?}");
        Timed { seconds, result: true }
    }
}

fn first<C: Program, T: Sort>(
    vars: Vec<Var<T>>,
    s: &mut Solver<C>,
    deadline: Option<Deadline>,
    number: fn(T) -> i32,
) -> Result<Answer, Error> {
    let mut search = s.search(&vars);
    if let Some(mut deadline) = deadline {
        search = search.stop_when(move || deadline.has_passed());
    }
    Ok(search.first()?.map_or(Answer::Infeasible, |found| {
        Answer::Values(vars.iter().map(|&var| number(found.value(var))).collect())
    }))
}
