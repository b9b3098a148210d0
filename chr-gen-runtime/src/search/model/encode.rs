//! Posting goals to the model's propagators.

use alloc::vec::Vec;

use super::{Goal, Model, Role};
use crate::core::signature::Relation;
use crate::core::{Atom, Claim, Few, Flow, Reason};
use crate::propagators::{Edge, Linear, Pair};

impl Model {
    /// Posts that a goal holds if a condition does.
    pub(super) fn impose(&mut self, condition: Atom, goal: &Goal) -> Flow {
        let condition = match condition {
            _ if self.domains().refutes(condition) => return Ok(()),
            _ if self.domains().holds(condition) => Atom::TRUE,
            // A propagator tells its condition from its variables by which variable an atom is on.
            _ if goal.relates(condition.var()) => {
                let selector = self.new_flag(self.selector_role);
                self.add_clause(&[!condition, selector])?;
                selector
            }
            _ => condition,
        };
        match goal {
            &Goal::Atom(atom) => self.add_clause(&[!condition, atom]),
            Goal::Linear(linear) => self.add_inequality(condition, Linear::clone(linear)),
            &Goal::Pair(pair) => self.add_pair(Pair { condition, ..pair }),
            Goal::All(goals) => goals.iter().try_for_each(|goal| self.impose(condition, goal)),
            Goal::Any(goals) => self.impose_any(condition, goals),
        }
    }

    /// Gives a selector to each alternative that is not an atom. Where there are only two, what
    /// selects one rules out the other.
    fn impose_any(&mut self, condition: Atom, goals: &[Goal]) -> Flow {
        let (mut atoms, mut others): (Vec<Atom>, Vec<&Goal>) = Default::default();
        atoms.extend((condition != Atom::TRUE).then_some(!condition));
        for goal in goals {
            match *goal {
                Goal::Atom(atom) => atoms.push(atom),
                _ => others.push(goal),
            }
        }
        match (&atoms[..], &others[..]) {
            (&[atom], &[other]) => self.impose(!atom, other),
            ([], &[first, second]) => {
                let selector = self.new_flag(self.selector_role);
                self.impose(!selector, first)?;
                self.impose(selector, second)
            }
            _ => {
                for other in others {
                    let selector = self.new_flag(self.selector_role);
                    self.impose(selector, other)?;
                    atoms.push(selector);
                }
                self.add_clause(&atoms)
            }
        }
    }

    fn add_inequality(&mut self, condition: Atom, linear: Linear) -> Flow {
        let domains = &mut self.store.terms.domains;
        match linear.difference() {
            Some((low, high, weight)) => {
                self.store.differences.add(domains, Edge { low, high, weight, condition })
            }
            None => {
                self.store.sums.add(domains, linear, condition, false);
                Ok(())
            }
        }
    }

    fn add_pair(&mut self, pair: Pair) -> Flow {
        let Pair { x, y, offset, relation, condition } = pair;
        let domains = &mut self.store.terms.domains;
        self.store.pairs.add(domains, pair);
        if relation == Relation::Ne {
            [x, y].into_iter().for_each(|var| self.make_discrete(var));
        } else if domains.letters(x).is_none() && domains.letters(y).is_none() {
            self.store
                .differences
                .add(domains, Edge { low: x, high: y, weight: offset, condition })?;
            self.store
                .differences
                .add(domains, Edge { low: y, high: x, weight: -offset, condition })?;
        }
        Ok(())
    }

    /// Notes that a variable's values are told apart one by one, if they are few enough to try so.
    pub(super) fn make_discrete(&mut self, var: crate::core::VarId) {
        const MOST_VALUES: u128 = 1 << 12;
        if self.roles[var.0 as usize] == Role::Quantity
            && self.domains().size(var).is_some_and(|it| it <= MOST_VALUES)
        {
            self.roles[var.0 as usize] = Role::Discrete;
        }
    }

    /// The atom with its mask cut down to its domain, so that equal atoms are written alike.
    pub(super) fn cut_down(&self, atom: Atom) -> Atom {
        let Claim::Within(mask) = atom.claim() else { return atom };
        Atom::within(atom.var(), mask & self.domains().mask(atom.var()))
    }

    /// Posts a disjunction of atoms, at the root.
    pub fn add_clause(&mut self, literals: &[Atom]) -> Flow {
        let domains = self.domains();
        let mut open: Few<Atom> =
            literals.iter().copied().filter(|&it| !domains.refutes(it)).collect();
        open.sort_unstable();
        open.dedup_by(|later, kept| {
            (!*kept).and(!*later).map(|neither| *kept = !neither).is_some()
        });
        open.iter_mut().for_each(|literal| *literal = self.cut_down(*literal));
        let domains = &mut self.store.terms.domains;
        match open[..] {
            _ if open.iter().any(|&literal| domains.holds(literal)) => Ok(()),
            [] => domains.fail(Atom::FALSE, Reason::Given),
            [literal] => domains.enforce(literal, Reason::Given),
            _ if !self.known_clauses.insert(open.clone()) => Ok(()),
            _ => {
                self.store.clauses.add(domains, &open, None);
                let valued = open
                    .iter()
                    .filter(|it| matches!(it.claim(), Claim::Equals(_) | Claim::Differs(_)));
                valued.for_each(|literal| self.make_discrete(literal.var()));
                Ok(())
            }
        }
    }
}
