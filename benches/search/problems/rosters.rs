//! How near a weighted roster comes to the optimum of OR-Tools in two seconds, and how soon.

use chr_gen::prelude::*;
use chr_gen::{Expr, Program, Solver, Sort};

use crate::deadline::Deadline;
use crate::harness::{Options, header, millis, row};
use crate::peers::ortools;
use crate::unmined;
use crate::week::{self, DAYS, Dislikes};

const SECONDS: f64 = 2.0;
const NEAR_PERCENT: i64 = 3;

/// An example's `post`.
type Model<C, T> = fn(&mut Solver<C>, &[Dislikes]) -> Result<(Vec<[Var<T>; DAYS]>, Expr), Error>;

struct Descent {
    /// The seconds at which each better roster was found, and its cost.
    steps: Vec<(f64, i64)>,
    is_proved: bool,
}

pub fn run(options: &Options) {
    let rows: Vec<_> = [5, 10, 20]
        .into_iter()
        .flat_map(|people| [0, 1, 2].map(|seed| (people, seed)))
        .map(|(people, seed)| {
            (format!("weighted roster, {people} people, seed {seed}"), week::dislikes(people, seed))
        })
        .filter(|(name, _)| options.wants(name))
        .collect();
    if !rows.is_empty() {
        header(&[
            "problem",
            "optimum",
            "OR-Tools ms",
            "cost after 2 s",
            "gap",
            "within 3% ms",
            "no rules: cost",
            "gap",
            "within 3% ms",
        ]);
    }
    for (name, people) in rows {
        let peer = (!options.alone).then(|| ortools::least_dislike(&people));
        let optimum = peer.as_ref().map(|peer| peer.result);
        let [ours, unmined] = [descend(week::post, &people), descend(unmined::week::post, &people)]
            .map(|descent| descent.cells(optimum, &name));
        let optimum = optimum.map_or("-".into(), |optimum| optimum.to_string());
        row(&[&name, &optimum, &millis(peer.map(|peer| peer.seconds)), &ours, &unmined]);
    }
}

fn descend<C: Program, T: Sort>(post: Model<C, T>, people: &[Dislikes]) -> Descent {
    let (mut deadline, mut steps) = (Deadline::after(SECONDS), Vec::new());
    let (clock, mut s) = (deadline.clone(), Solver::new());
    let (weeks, dislike) = post(&mut s, people).expect("a roster that needs search");
    let outcome = s
        .search(weeks.as_flattened())
        .stop_when(|| deadline.has_passed())
        .on_improvement(|best| steps.push((clock.spent(), best.objective())))
        .minimize(dislike);
    let is_proved = match outcome {
        Err(Error::Interrupted) => false,
        outcome => outcome.expect("no error but the deadline").expect("a roster").is_optimal(),
    };
    Descent { steps, is_proved }
}

impl Descent {
    /// The last cost, its gap, and the time to come near.
    fn cells(&self, optimum: Option<i64>, name: &str) -> String {
        let Some(&(_, cost)) = self.steps.last() else {
            return "- | - | -".into();
        };
        let shown = format!("{cost}{}", if self.is_proved { ", proved" } else { "" });
        let Some(optimum) = optimum else {
            return format!("{shown} | - | -");
        };
        let agrees = if self.is_proved { cost == optimum } else { cost >= optimum };
        assert!(agrees, "on {name} the cost is {shown}, but OR-Tools proves {optimum}");
        let gap = 100.0 * (cost - optimum) as f64 / optimum as f64;
        let near = self.steps.iter().find(|(_, cost)| 100 * cost <= (100 + NEAR_PERCENT) * optimum);
        format!("{shown} | {gap:.1}% | {}", millis(near.map(|&(seconds, _)| seconds)))
    }
}
