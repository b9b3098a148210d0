//! Copying the steps of a chain that has no graph.
//!
//! A step is a disjunction, so each of its transitions gets a selector. More clauses say what the
//! chain's own revision would: a phase needs a transition on either side, and a parameter's value
//! needs an exit that allows it.

use alloc::vec::Vec;

use super::calls::Unfolding;
use super::{Coding, Goal, Image, Model, Role};
use crate::core::{Atom, Few, Flow, Value, Values, bits};
use crate::propagators::{Alternative, ChainId, Register};
use crate::search::Host;

/// The most literals of the clauses for one parameter.
const MOST_LITERALS: u128 = 1 << 18;

/// The alternatives of one step, each with its goal.
type Step = (usize, Vec<(Alternative, Goal)>);

impl Model {
    /// Says whether the model now has all that the call says. If not, it is left to the solver.
    pub(super) fn copy_chain(&mut self, m: &mut dyn Host, id: ChainId) -> Flow<bool> {
        let chain = &m.store().chains[id];
        let untold: Vec<usize> = (0..chain.len()).filter(|&at| !chain.is_told(at)).collect();
        let mut steps: Vec<Step> = Vec::new();
        for at in untold {
            let mut step = Vec::new();
            for alternative in m.store().chains[id].alternatives(m.store(), at) {
                let Some(args) = self.registers(m, &alternative.args) else { return Ok(false) };
                let mut unfolding = Unfolding::new(self, m);
                let goal = unfolding.clause(alternative.clause, &args, 0)?;
                if !unfolding.is_exact {
                    return Ok(false);
                }
                step.extend((goal != Goal::FALSE).then_some((alternative, goal)));
            }
            steps.push((at, step));
        }
        let chain = &m.store().chains[id];
        let phases: Vec<Few<(usize, Atom)>> =
            (0..chain.len()).map(|at| self.phases(chain.phases(at))).collect();
        let mut exits = Vec::new();
        for (at, step) in steps {
            let selectors = self.impose_step(&step, &phases[at], phases.get(at + 1))?;
            for ((alternative, _), selector) in step.iter().zip(selectors) {
                exits.extend(alternative.exits.iter().map(|&parameter| (parameter, at, selector)));
            }
        }
        self.support_parameters(m, id, &exits).map(|()| true)
    }

    /// A term of the solver for each register. One with an offset shares the image of its variable.
    fn registers(&mut self, m: &mut dyn Host, registers: &[Register]) -> Option<Few<Value>> {
        let store = m.store_mut();
        let mut terms: Few<Value> = Few::new();
        for (at, &Register { term, offset, .. }) in registers.iter().enumerate() {
            let same = registers[..at].iter().position(|it| (it.term, it.offset) == (term, offset));
            terms.push(match (same, store.resolve(term).as_var()) {
                _ if offset == 0 => term,
                (Some(same), _) => terms[same],
                (_, None) => store.int(store.as_int(store.resolve(term))?.checked_add(offset)?),
                (_, Some(var)) => {
                    let Image { var: image, coding: Coding::Offset(own) } =
                        self.image(&store.terms, var)?
                    else {
                        return None;
                    };
                    let sum = own.checked_add(offset).filter(|&it| it != i64::MIN)?;
                    let (shifted, values) =
                        (store.terms.domains.new_var(), store.terms.domains.outline(var, 1));
                    store.restrict(Value::var(shifted), &values.shifted(offset)).ok()?;
                    self.set_image(shifted, Image { var: image, coding: Coding::Offset(sum) });
                    self.sources.pop();
                    Value::var(shifted)
                }
            });
        }
        Some(terms)
    }

    /// The atom that the automaton is in each of some phases.
    fn phases(&mut self, phases: u32) -> Few<(usize, Atom)> {
        let var = (phases.count_ones() > 1)
            .then(|| self.new_integer(&Values::range(0, i128::from(phases.count_ones()) - 1)));
        let atom = |place| var.map_or(Atom::TRUE, |var| !self.domains().differs_atom(var, place));
        bits(phases.into()).zip(0..).map(|(phase, place)| (phase as usize, atom(place))).collect()
    }

    /// Gives an atom for each alternative. Each implies its alternative, and one of them holds.
    fn impose_step(
        &mut self,
        step: &[(Alternative, Goal)],
        before: &[(usize, Atom)],
        after: Option<&Few<(usize, Atom)>>,
    ) -> Flow<Vec<Atom>> {
        let selectors = match step.len() {
            1 => alloc::vec![Atom::TRUE],
            2 => Some(self.new_flag(Role::Discrete)).into_iter().flat_map(|it| [it, !it]).collect(),
            count => (0..count).map(|_| self.new_flag(Role::Discrete)).collect(),
        };
        self.add_clause(&selectors)?;
        for ((_, goal), &selector) in step.iter().zip(&selectors) {
            self.impose(selector, goal)?;
        }
        type End = fn(&Alternative) -> Option<usize>;
        let sides: [(_, End); 2] =
            [(before, |it| Some(it.from)), (after.map_or(&[][..], |it| it), |it| it.to)];
        for (phases, side) in sides {
            for &(phase, atom) in phases {
                let own = step.iter().zip(&selectors).filter(|it| side(&it.0.0) == Some(phase));
                let mut clause: Vec<Atom> = own.map(|it| *it.1).collect();
                clause.iter().try_for_each(|&selector| self.add_clause(&[!selector, atom]))?;
                clause.push(!atom);
                self.add_clause(&clause)?;
            }
        }
        Ok(selectors)
    }

    /// `exits` has a parameter, a step and a selector for each alternative that stops passing one along.
    fn support_parameters(
        &mut self,
        m: &mut dyn Host,
        id: ChainId,
        exits: &[(u8, usize, Atom)],
    ) -> Flow {
        for (parameter, number) in Few::from_iter(m.store().chains[id].parameters().zip(0..)) {
            let (terms, chain) = (&m.store().terms, &m.store().chains[id]);
            let Some(var) = terms.resolve(parameter).as_var() else { continue };
            let own: Vec<_> = exits.iter().filter(|it| it.0 == number).collect();
            let has_left = |at: usize| chain.is_told(at) && chain.exit(at, number).is_some();
            let is_few = |size: u128| size.saturating_mul(own.len() as u128) <= MOST_LITERALS;
            if own.len() < 2
                || !terms.domains.size(var).is_some_and(is_few)
                || (0..chain.len()).any(has_left)
            {
                continue;
            }
            for value in m.store_mut().terms.domains.members(var) {
                let (terms, chain) = (&m.store().terms, &m.store().chains[id]);
                let allows = |at| {
                    chain.exit(at, number).is_some_and(|it| terms.domains.is_member(value, it))
                };
                let mut clause: Vec<Atom> =
                    own.iter().filter(|it| allows(it.1)).map(|it| it.2).collect();
                if let Some(Goal::Atom(atom)) = self.equations(terms, &[(parameter, value)]) {
                    clause.push(!atom);
                    self.add_clause(&clause)?;
                }
            }
        }
        Ok(())
    }
}
