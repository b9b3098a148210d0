//! Satisfiability and ground solutions.
//!
//! The arithmetic is solved first, each other domain takes its first member, and each free variable
//! an atom of its own. A literal that this guess breaks is split into cases.

use super::store::{Cell, MOST_NODES};
use super::{Linear, Literal, Outcome, Sign, Store, System};
use crate::logic::{Name, Relation, Term, VarId};

/// The most guesses in one decision.
const MOST_GUESSES: u32 = 64;

impl Store {
    /// False only if the store has no solution.
    pub fn may_hold(&self) -> bool {
        self.decide() != Outcome::Refuted
    }

    /// Whether the constraints that the store has not forgotten have a solution.
    pub(super) fn decide(&self) -> Outcome<()> {
        let is_free = |var: VarId| matches!(self.cells[var.index()], Cell::Free);
        let is_harmless = |literal: &Literal| {
            !matches!(literal, Literal::In(..) | Literal::Linear(_)) && literal.any_var(is_free)
        };
        if self.waiting.iter().all(is_harmless) {
            return Outcome::Found(());
        }
        self.search(&mut { MOST_GUESSES }, &|_, _| Some(()))
    }

    /// The values of `terms` in some solution.
    pub fn model(&self, terms: &[Term]) -> Outcome<Vec<Term>> {
        self.search(&mut { MOST_GUESSES }, &|store, point| store.ground(terms, point))
    }

    /// The linear constraints, with the ends of the finite domains of integers.
    pub fn arithmetic(&self) -> System {
        let mut rows = Vec::new();
        for literal in &self.waiting {
            if let Literal::Linear(linear) = literal {
                rows.push(Linear::clone(linear));
            }
        }
        for var in (0..self.cells.len() as u32).map(VarId) {
            if let Some((low, high)) = self.ends(var) {
                rows.push(Linear::bound(var, Relation::Ge, low));
                rows.push(Linear::bound(var, Relation::Le, high));
            }
        }
        System(rows)
    }

    fn search<T>(
        &self,
        guesses: &mut u32,
        finish: &dyn Fn(&Store, &[i128]) -> Option<T>,
    ) -> Outcome<T> {
        if *guesses == 0 {
            return Outcome::Unknown;
        }
        *guesses -= 1;
        let point = match self.arithmetic().solve(self.cells.len()) {
            Outcome::Found(point) => point,
            Outcome::Refuted => return Outcome::Refuted,
            Outcome::Unknown => return Outcome::Unknown,
        };
        match self.cases(&point) {
            None => Outcome::Unknown,
            Some(cases) if cases.is_empty() => {
                finish(self, &point).map_or(Outcome::Unknown, Outcome::Found)
            }
            Some(cases) => Outcome::any(cases.iter().map(|case| {
                let mut store = self.clone();
                if store.tell(case) { store.search(guesses, finish) } else { Outcome::Refuted }
            })),
        }
    }

    /// Cases that together cover every solution, around the first constraint that the guess breaks.
    /// There are none if it breaks nothing.
    fn cases(&self, point: &[i128]) -> Option<Vec<Literal>> {
        let outside = |var, low, high| {
            let above = Linear::bound(var, Relation::Gt, high);
            vec![above.into(), Linear::bound(var, Relation::Lt, low).into()]
        };
        for (index, cell) in self.cells.iter().enumerate() {
            if let Cell::Finite(set) = cell
                && set.ranges().len() > 1
                && !set.contains(&self.guess(VarId(index as u32), point)?)
            {
                return Some(outside(VarId(index as u32), point[index], point[index]));
            }
        }
        // Splitting a disequation of tuples adds a simple one, which must then be seen to first.
        let mut broken_tuple = None;
        for literal in &self.waiting {
            match literal {
                Literal::Linear(linear)
                    if matches!(linear.sign, Sign::NonZero) && linear.form.at(point)? == 0 =>
                {
                    let side = |relation| Linear::new(linear.form.clone(), relation).into();
                    return Some(vec![side(Relation::Lt), side(Relation::Gt)]);
                }
                Literal::NotIn(term @ Term::Var(var), set) if self.is_integer(term) => {
                    let ranges = set.ranges().iter().map(|&(low, high)| low.into()..=high.into());
                    if let Some(range) = { ranges }.find(|it| it.contains(&point[var.index()])) {
                        return Some(outside(*var, *range.start(), *range.end()));
                    }
                }
                Literal::In(term, set) if !set.contains(&self.guessed(term, point)?) => {
                    return Some(set.iter().map(|it| Literal::Eq(term.clone(), it)).collect());
                }
                Literal::Ne(left, right)
                    if self.guessed(left, point)? == self.guessed(right, point)? =>
                {
                    if let (Term::Compound(_, vars), Term::Compound(_, terms)) = (left, right) {
                        broken_tuple = Some(equal_or_not(&vars[0], &terms[0]));
                    } else {
                        let finite = if self.is_integer(left) { right } else { left };
                        return Some(equal_or_not(finite, &self.guessed(finite, point)?));
                    }
                }
                _ => {}
            }
        }
        Some(broken_tuple.unwrap_or_default())
    }

    /// The guess for an unbound variable. A free one stands for itself.
    fn guess(&self, var: VarId, point: &[i128]) -> Option<Term> {
        match &self.cells[var.index()] {
            Cell::Finite(set) if !set.others().is_empty() => set.iter().next(),
            Cell::Finite(_) | Cell::Integer => point[var.index()].try_into().ok().map(Term::Int),
            _ => Some(Term::Var(var)),
        }
    }

    fn guessed(&self, term: &Term, point: &[i128]) -> Option<Term> {
        let mut fits = true;
        let term = self.rebuild(term, &mut { MOST_NODES }, &mut |var| {
            self.guess(var, point).unwrap_or_else(|| {
                fits = false;
                Term::Var(var)
            })
        });
        term.filter(|_| fits)
    }

    fn ground(&self, terms: &[Term], point: &[i128]) -> Option<Vec<Term>> {
        if !self.exact {
            return None;
        }
        let mut chosen: Vec<(VarId, Term)> = Vec::new();
        let mut atoms = (0..).map(atom_number).filter(|name| !self.mentions(name));
        let mut atom_for = |var: VarId| {
            let known = chosen.iter().find(|(other, _)| *other == var).map(|it| it.1.clone());
            known.unwrap_or_else(|| {
                let atom = Term::Atom(atoms.next().expect("the names are endless"));
                chosen.push((var, atom.clone()));
                atom
            })
        };
        terms
            .iter()
            .map(|term| Some(self.guessed(term, point)?.substitute(&mut atom_for)))
            .collect()
    }

    /// Whether a disequation or a domain speaks of the atom.
    fn mentions(&self, atom: &Name) -> bool {
        fn within(term: &Term, atom: &Name) -> bool {
            match term {
                Term::Atom(name) => name == atom,
                Term::Compound(_, args) => args.iter().any(|arg| within(arg, atom)),
                _ => false,
            }
        }
        let among = |terms: &[Term]| terms.iter().any(|term| within(term, atom));
        self.cells.iter().any(|cell| matches!(cell, Cell::Finite(set) if among(set.others())))
            || self.waiting.iter().any(|literal| match literal {
                Literal::Ne(left, right) => within(left, atom) || within(right, atom),
                Literal::NotIn(_, set) => among(set.others()),
                _ => false,
            })
    }
}

fn equal_or_not(left: &Term, right: &Term) -> Vec<Literal> {
    vec![Literal::Ne(left.clone(), right.clone()), Literal::Eq(left.clone(), right.clone())]
}

/// `a` to `z`, then `a1` and so on.
fn atom_number(number: u32) -> Name {
    let letter = char::from(b'a' + (number % 26) as u8);
    match number / 26 {
        0 => letter.to_string().into(),
        round => format!("{letter}{round}").into(),
    }
}
