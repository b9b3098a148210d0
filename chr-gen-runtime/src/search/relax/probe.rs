//! Linear rows that stand for constraints of other kinds.
//!
//! Each *flag*, a variable that is 0 or 1, is set to 1 in turn, to see what propagation makes of it.
//! Flags that rule each other out add up to at most 1. If some of those each raise a term of the
//! objective, that term is no less than their weighted sum.

use alloc::vec::Vec;

use hashbrown::{HashMap, HashSet};

use crate::core::signature::Relation;
use crate::core::{Flow, Reason, Side, VarId, unless_failed};
use crate::propagators::Linear;
use crate::search::model::Model;

/// The most events that all the probes may cause, and the most pairs of flags that are looked up.
const MOST_EVENTS: usize = 1 << 19;
const MOST_LOOKS: usize = 1 << 21;

#[derive(Default)]
struct Exclusions {
    neighbours: HashMap<VarId, Vec<VarId>>,
    pairs: HashSet<(VarId, VarId)>,
    looks: usize,
}

impl Exclusions {
    fn add(&mut self, a: VarId, b: VarId) {
        for (a, b) in [(a, b), (b, a)] {
            if self.pairs.insert((a, b)) {
                self.neighbours.entry(a).or_default().push(b);
            }
        }
    }

    /// Adds to some flags that exclude each other every candidate that still fits.
    fn grow(&mut self, mut clique: Vec<VarId>, candidates: &[VarId]) -> Vec<VarId> {
        for &other in candidates {
            self.looks += clique.len();
            if clique.iter().all(|&member| self.pairs.contains(&(member, other))) {
                clique.push(other);
            }
        }
        clique
    }
}

/// Rows that hold in every solution, on the variables of an objective and of some known rows.
pub(super) fn rows(model: &mut Model, cost: &Linear, known: &[Linear]) -> Flow<Vec<Linear>> {
    let vars = known.iter().chain([cost]).flat_map(|row| &row.terms).map(|term| term.1);
    let mut flags: Vec<VarId> = vars.filter(|&var| model.domains().bounds(var) == (0, 1)).collect();
    flags.sort_unstable();
    flags.dedup();
    let (mut exclusions, mut events) = (Exclusions::default(), 0);
    // For each term of the objective, the flags that raise it, and how far.
    let mut raisers: Vec<Vec<(VarId, i128)>> = alloc::vec![Vec::new(); cost.terms.len()];
    for &flag in &flags {
        let store = &mut model.store;
        let mark = store.mark();
        store.begin_run();
        let outcome =
            store.terms.domains.fix(flag, 1, Reason::Given).and_then(|()| store.propagate());
        let domains = &store.terms.domains;
        events += domains.trail.events.len();
        for event in domains.trail.events.iter().filter(|it| outcome.is_ok() && it.var != flag) {
            if flags.binary_search(&event.var).is_ok() {
                (domains.fixed(event.var) == Some(0)).then(|| exclusions.add(flag, event.var));
            } else if let Ok(at) = cost.terms.binary_search_by_key(&event.var, |term| term.1) {
                let side = Side::least(cost.terms[at].0);
                let before = domains.bound_before(event.var, side, mark.terms.domains.position).0;
                let gain = i128::from(before) - i128::from(domains.bound(event.var, side));
                if gain > 0 && raisers[at].last().is_none_or(|last| last.0 != flag) {
                    raisers[at].push((flag, gain));
                }
            }
        }
        store.rollback(mark);
        store.release(mark);
        unless_failed(outcome)?;
        if events > MOST_EVENTS {
            break;
        }
    }
    let (mut rows, mut covered) = (Vec::new(), HashSet::new());
    for &flag in &flags {
        let neighbours = exclusions.neighbours.get(&flag).cloned().unwrap_or_default();
        for &other in neighbours.iter().filter(|&&other| other > flag) {
            if exclusions.looks < MOST_LOOKS && !covered.contains(&(flag, other)) {
                let clique = exclusions.grow(alloc::vec![flag, other], &neighbours);
                covered.extend(clique.iter().flat_map(|&a| clique.iter().map(move |&b| (a, b))));
                rows.push(Linear::new(
                    clique.into_iter().map(|it| (1, it)).collect(),
                    -1,
                    Relation::Le,
                )?);
            }
        }
    }
    for (&(factor, var), mut raisers) in
        cost.terms.iter().zip(raisers).filter(|it| !it.1.is_empty())
    {
        raisers.sort_by_key(|&(_, gain)| -gain);
        let clique = exclusions.grow(Vec::new(), &Vec::from_iter(raisers.iter().map(|it| it.0)));
        let gains = raisers
            .into_iter()
            .filter(|it| clique.contains(&it.0))
            .map(|(flag, gain)| (gain, flag));
        let (side, sign) = (Side::least(factor), factor.signum());
        let least = sign * i128::from(side.code(model.domains().bound(var, side)));
        rows.push(Linear::new(gains.chain([(-sign, var)]).collect(), least, Relation::Le)?);
    }
    let known: HashSet<&Linear> = known.iter().collect();
    rows.retain(|row| !known.contains(row));
    Ok(rows)
}
