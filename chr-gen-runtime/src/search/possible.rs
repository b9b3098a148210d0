//! The values that each variable has in some solution.
//!
//! A search asks for a value that no solution has shown yet, and notes all the values of the solution that it
//! finds. So it takes at most one search for each value, and most are settled by those of others.

use alloc::vec;
use alloc::vec::Vec;

use hashbrown::HashSet;

use super::branch::Brancher;
use super::descent::Descent;
use super::learn::{Guide, Learner, Outcome};
use super::model::Model;
use super::random::Random;
use super::restart::Restarts;
use super::window::Windows;
use super::{Control, Host};
use crate::core::{Error, Flow, Halt, Id, Value, Values, VarId, require, unless_failed};
use crate::propagators::{Flat, Node, contains, members};
use crate::terms::Term;

/// The values of each of some distinct variables, which have finitely many. It fails if there is no
/// solution, and gives `None` if the variables must be listed in order instead. The caller holds a mark.
pub(crate) fn possible(
    m: &mut dyn Host,
    vars: &[VarId],
    control: &mut Control,
) -> Flow<Option<Vec<Vec<Term>>>> {
    let wanted = Vec::from_iter(vars.iter().copied().map(Value::var));
    if let Some(flat) = m.flatten(&wanted)
        && let Some(values) = of_tables(m, flat, control)?
    {
        return Ok(Some(values));
    }
    if m.needs_order() {
        return Ok(None);
    }
    let mut model = Model::new(m, &wanted)?;
    if vars.iter().any(|&var| model.image_of(var).is_none()) {
        return Ok(None);
    }
    let windows = Windows::new(&mut model);
    let brancher = Brancher::new(&model, &[], None, &[], &mut Random::new(0));
    let learner = Learner::new(model, brancher, &wanted);
    let mut asking = Asking { learner, windows, seen: vec![HashSet::new(); vars.len()] };
    let outcome = asking.ask_all(m, vars, control);
    control.statistics.add(asking.learner.statistics);
    outcome.map(|()| Some(asking.seen.into_iter().map(Vec::from_iter).collect()))
}

/// `None` if that takes too many failures.
fn of_tables(m: &mut dyn Host, flat: Flat, control: &mut Control) -> Flow<Option<Vec<Vec<Term>>>> {
    let mut descent = Descent::new(flat)?;
    let (network, count) = (&descent.flat.network, descent.flat.targets.len());
    let mut seen = vec![0; network.words().len()];
    let unseen = |seen: &[u64], flat: &Flat, node: Node| {
        let words = flat.network.domain(node).iter().zip(&seen[flat.network.first_word(node)..]);
        let mut words = words.map(|(left, seen)| left & !seen).zip((0..).step_by(64));
        words.find(|it| it.0 != 0).map(|(word, first)| first + word.trailing_zeros() as usize)
    };
    // The largest domains need the most solutions, which then show most values of the others.
    let mut nodes = Vec::from_iter((0..count).map(Node::new));
    nodes.sort_by_key(|node| core::cmp::Reverse(network.sizes()[node.index()]));
    let (mut next, mut wish) = (0, None);
    loop {
        let start = descent.flat.network.mark();
        let choose = |flat: &Flat, node| {
            unseen(&seen, flat, node)
                .or_else(|| members(flat.network.domain(node)).next())
                .expect("no domain is empty")
        };
        let is_open =
            wish.is_none_or(|(node, value)| descent.flat.network.decide(node, value, true).is_ok());
        let outcome = require(is_open).and_then(|()| descent.solve(m, control, choose));
        if outcome == Ok(true) {
            seen.iter_mut()
                .zip(descent.flat.network.words())
                .for_each(|(seen, word)| *seen |= word);
        }
        descent.rollback(start);
        m.meter().reset();
        match (outcome, wish) {
            (Ok(true), _) => {}
            (Ok(false), _) => return Ok(None),
            (Err(Halt::Failed), Some((node, value))) => {
                require(descent.flat.network.decide(node, value, false).is_ok())?
            }
            (Err(halt), _) => return Err(halt),
        }
        wish = nodes[next..].iter().find_map(|&node| {
            let value = unseen(&seen, &descent.flat, node);
            next += usize::from(value.is_none());
            Some((node, value?))
        });
        if wish.is_none() {
            let values = |at: usize| {
                let (letters, node) = (&descent.flat.universes[at].letters, Node::new(at));
                let (seen, left) = (
                    &seen[descent.flat.network.first_word(node)..],
                    descent.flat.network.domain(node),
                );
                members(left)
                    .inspect(|&bit| debug_assert!(contains(seen, bit)))
                    .map(|bit| m.export(letters[bit]))
                    .collect()
            };
            return Ok(Some((0..count).map(values).collect()));
        }
    }
}

struct Asking {
    learner: Learner,
    windows: Windows,
    seen: Vec<HashSet<Term>>,
}

impl Asking {
    fn ask_all(&mut self, m: &mut dyn Host, vars: &[VarId], control: &mut Control) -> Flow {
        self.ask(m, control, None)?;
        for (at, &var) in vars.iter().enumerate() {
            let Values { ints: mut ranges, others, .. } = m.store().terms.domains.values(var);
            for constant in others {
                if !self.seen[at].contains(&m.export(constant)) {
                    unless_failed(self.ask(
                        m,
                        control,
                        Some((var, Values::new(Vec::new(), vec![constant]))),
                    ))?;
                }
            }
            // A range that has no value is dropped whole, and any other is split at one.
            while let Some((low, high)) = ranges.pop() {
                let is_new = |int: &i128| !self.seen[at].contains(&Term::int(*int as i64));
                let Some(low) = (low..=high).find(is_new) else { continue };
                let found =
                    unless_failed(self.ask(m, control, Some((var, Values::range(low, high)))))?;
                if let Some(int) = found.and_then(|it| it[at].as_int()).map(i128::from) {
                    ranges.extend([(int + 1, high), (low, int - 1)]);
                }
            }
        }
        Ok(())
    }

    /// A solution in which a variable has a value of a set: one constant, or one range. It fails if there is none.
    fn ask(
        &mut self,
        m: &mut dyn Host,
        control: &mut Control,
        wish: Option<(VarId, Values)>,
    ) -> Flow<Vec<Term>> {
        let (atoms, is_whole) = wish.map_or((Vec::new(), true), |(var, set)| {
            self.learner.model.atoms(&m.store().terms, var, &set)
        });
        debug_assert!(is_whole);
        let mut restarts = Restarts::rapid();
        m.meter().reset();
        loop {
            let mut guide = Guide::default();
            atoms.iter().for_each(|&atom| guide.assume(atom));
            // The window comes last, so that it takes no part in refuting the wish.
            let own = guide.len();
            self.windows
                .current(&mut self.learner)?
                .into_iter()
                .for_each(|atom| guide.assume(atom));
            match self.learner.solve(m, control, &guide, restarts.next())? {
                Outcome::Solved(values) => {
                    self.seen
                        .iter_mut()
                        .zip(&values)
                        .for_each(|(seen, value)| _ = seen.insert(value.clone()));
                    return Ok(values);
                }
                Outcome::Refuted(at) if at >= own && self.windows.is_widest() => {
                    return Err(Error::Unbounded.into());
                }
                Outcome::Refuted(at) if at >= own => self.windows.widen(),
                Outcome::Refuted(_) | Outcome::Infeasible => return Err(Halt::Failed),
                Outcome::Undecided => self.learner.statistics.restarts += 1,
            }
        }
    }
}
