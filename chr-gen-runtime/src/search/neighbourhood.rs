//! Large neighbourhood search: keeping most of the best solution, and solving the rest afresh.
//!
//! A neighbourhood sets some of the variables that were asked for free. The other discrete ones keep
//! their values, and so does each selector that concerns no free variable. Each way of choosing them
//! has its own size, which grows when a neighbourhood is exhausted and shrinks when time runs out.

use alloc::vec;
use alloc::vec::Vec;

use super::learn::{Guide, Learner, Outcome};
use super::model::{Model, Role};
use super::random::Random;
use crate::core::{Atom, Few, VarId};

#[derive(Clone, Copy)]
enum Way {
    /// Any variables.
    Scattered,
    /// Those of some constraints that touch each other.
    Connected,
    /// Those whose values lie close together, such as the tasks of one afternoon.
    Alike,
}

const WAYS: [Way; 3] = [Way::Scattered, Way::Connected, Way::Alike];

/// A constraint on at most this many variables ties them so closely that they are freed together.
const TIGHT: usize = 3;

pub(super) struct Neighbourhoods {
    targets: Vec<VarId>,
    is_target: Vec<bool>,
    /// Each selector with the variables of what it switches on.
    selectors: Vec<(VarId, Few<VarId>)>,
    /// For each variable, its places in the model's scopes.
    scopes: Vec<Vec<u32>>,
    /// For each way, the fraction of the targets to set free, and how well it has done lately.
    ways: [(f64, f64); 3],
    way: usize,
}

impl Neighbourhoods {
    pub fn new(model: &Model, mut targets: Vec<VarId>, objective: VarId) -> Neighbourhoods {
        let (count, store) = (model.roles.len(), &model.store);
        targets.retain(|&var| var != objective);
        if targets.len() < 2 {
            targets = model.primaries().filter(|&var| var != objective).collect();
        }
        targets.sort_unstable();
        targets.dedup();
        let (mut is_target, mut scopes) = (vec![false; count], vec![Vec::new(); count]);
        targets.iter().for_each(|var| is_target[var.0 as usize] = true);
        for (scope, place) in model.scopes.iter().zip(0..).filter(|it| !it.0.contains(&objective)) {
            scope.iter().for_each(|var| scopes[var.0 as usize].push(place));
        }
        let mut switched = vec![Few::new(); count];
        let edges = store
            .differences
            .edges
            .iter()
            .map(|it| (it.condition, Few::from_slice(&[it.low, it.high])));
        let sums = store
            .sums
            .all
            .iter()
            .map(|(_, it)| (it.condition, it.linear.terms.iter().map(|it| it.1).collect()));
        for (condition, vars) in edges.chain(sums).filter(|it| it.0 != Atom::TRUE) {
            switched[condition.var().0 as usize].extend(vars);
        }
        let is_selector = |(var, vars): &(VarId, Few<VarId>)| {
            !vars.is_empty()
                && !is_target[var.0 as usize]
                && model.roles[var.0 as usize] == Role::Discrete
        };
        let selectors = (0..).map(VarId).zip(switched).filter(is_selector).collect();
        Neighbourhoods { targets, is_target, selectors, scopes, ways: [(0.2, 1.0); 3], way: 0 }
    }

    /// Adds the assumptions of a new neighbourhood to a guide.
    pub fn choose(&mut self, learner: &Learner, random: &mut Random, guide: &mut Guide) {
        let mut lot = random.fraction() * self.ways.iter().map(|it| it.1).sum::<f64>();
        let is_drawn = |&(_, merit): &(f64, f64)| {
            lot -= merit;
            lot < 0.0
        };
        self.way = self.ways.iter().position(is_drawn).unwrap_or(0);
        let size = (self.ways[self.way].0 * self.targets.len() as f64) as usize + 2;
        let (size, mut is_free) = (size.min(self.targets.len()), vec![false; self.is_target.len()]);
        random.shuffle(&mut self.targets);
        match WAYS[self.way] {
            Way::Scattered => {
                self.targets[..size].iter().for_each(|var| is_free[var.0 as usize] = true)
            }
            Way::Connected => self.connect(&learner.model, random, size, &mut is_free),
            Way::Alike => {
                let mut sorted = self.targets.clone();
                sorted.sort_by_key(|&var| learner.brancher.best(var));
                let first =
                    random.below(sorted.len() + size).saturating_sub(size).min(sorted.len() - size);
                sorted[first..][..size].iter().for_each(|var| is_free[var.0 as usize] = true);
            }
        }
        let is_free = |var: &VarId| is_free[var.0 as usize] && self.is_target[var.0 as usize];
        let is_kept =
            |var: &&VarId| !is_free(var) && learner.model.roles[var.0 as usize] == Role::Discrete;
        let selectors =
            self.selectors.iter().filter(|(_, vars)| !vars.iter().any(is_free)).map(|it| &it.0);
        let kept = self.targets.iter().filter(is_kept).chain(selectors);
        let atoms =
            kept.filter_map(|&var| learner.brancher.as_in_best(learner.model.domains(), var));
        // What the root has ruled out since is no part of any better solution.
        atoms
            .filter(|&atom| !learner.model.domains().refutes(atom))
            .for_each(|atom| guide.assume(atom));
    }

    /// Frees whole constraints, each next to what is free already, until `size` targets are.
    fn connect(&self, model: &Model, random: &mut Random, size: usize, is_free: &mut [bool]) {
        let (mut freed, mut starts, mut count) = (Vec::new(), self.targets.iter(), 0);
        for _ in 0..4 * size {
            let before = freed.len();
            let near =
                freed.get(random.below(before)).map(|var: &VarId| &self.scopes[var.0 as usize]);
            let scope = near.and_then(|scopes| scopes.get(random.below(scopes.len())));
            let mut vars = match scope {
                Some(&scope) => model.scopes[scope as usize].to_vec(),
                None => starts.next().into_iter().copied().collect(),
            };
            random.shuffle(&mut vars);
            for var in vars {
                let scopes =
                    self.scopes[var.0 as usize].iter().map(|&it| &model.scopes[it as usize]);
                let tied = scopes
                    .filter(|it| it.len() <= TIGHT && !self.is_target[var.0 as usize])
                    .flatten();
                for &var in tied.chain([&var]) {
                    if count < size && !core::mem::replace(&mut is_free[var.0 as usize], true) {
                        freed.push(var);
                        count += usize::from(self.is_target[var.0 as usize]);
                    }
                }
            }
            if count == size {
                return;
            }
        }
    }

    /// Adapts to how the last neighbourhood turned out.
    pub fn adapt(&mut self, outcome: &Outcome) {
        let (size, merit) = &mut self.ways[self.way];
        let (growth, reward) = match outcome {
            Outcome::Solved(_) => (1.0, 1.0),
            Outcome::Undecided => (0.93, 0.02),
            Outcome::Refuted(_) | Outcome::Infeasible => (1.03, 0.02),
        };
        (*size, *merit) = ((*size * growth).clamp(1e-4, 0.9), 0.97 * *merit + 0.03 * reward);
    }
}
