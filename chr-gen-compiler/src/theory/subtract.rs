//! Entailment and negation of projections, whose variables are existential.

use super::store::Cell;
use super::{Form, Linear, Literal, Projection, Sign, Store};
use crate::logic::{Relation, Term, VarId};

/// The most values of a hidden variable that are tried one by one.
const MOST_VALUES: u128 = 16;
/// The most variables that a projection may hide for their values to be tried.
const MOST_HIDDEN: usize = 2;

impl Store {
    /// True only if, in every solution, `terms` are a tuple of the projection.
    pub fn entails(&self, terms: &[Term], projection: &Projection) -> bool {
        let (mut values, mut equations) = (Vec::new(), Vec::new());
        let mut pairs = terms.iter().zip(&projection.terms);
        if !projection.exact
            || !pairs.all(|(term, it)| self.matches(term, it, &mut values, &mut equations))
        {
            return false;
        }
        if projection.variables > projection.visible {
            return self.subtract(terms, projection).is_empty();
        }
        equations.iter().all(|equation| self.entails_literal(equation))
            && projection.literals.iter().all(|literal| {
                let literal = literal.substitute(&mut |var| values[var.index()].clone());
                literal.is_some_and(|literal| self.entails_literal(&literal))
            })
    }

    /// The variables of a linear literal must be known integers.
    pub fn entails_literal(&self, literal: &Literal) -> bool {
        match literal {
            Literal::Integer(term) => self.is_integer(term),
            _ if self.waiting.contains(literal) => true,
            _ => {
                let mut opposite = self.clone();
                !(opposite.deny(literal) && opposite.may_hold())
            }
        }
    }

    /// Matches without binding. `equations` gets what only a closer look can show to hold.
    fn matches(
        &self,
        term: &Term,
        pattern: &Term,
        values: &mut Vec<Term>,
        equations: &mut Vec<Literal>,
    ) -> bool {
        let term = self.walk(term);
        let wanted = match (term, pattern) {
            (_, Term::Var(var)) if var.index() == values.len() => {
                values.push(term.clone());
                return true;
            }
            (Term::Compound(f, args), Term::Compound(g, patterns)) => {
                let mut pairs = args.iter().zip(&**patterns);
                return args.len() == patterns.len()
                    && f == g
                    && pairs.all(|(arg, it)| self.matches(arg, it, values, equations));
            }
            (_, Term::Compound(..)) => return false,
            (_, Term::Var(var)) => &values[var.index()],
            (_, constant) => constant,
        };
        let may_be_equal = match (term, wanted) {
            (Term::Compound(..), Term::Compound(..)) => true,
            _ if term == wanted => return true,
            (Term::Var(_), _) | (_, Term::Var(_)) => {
                self.is_integer(term) && self.is_integer(wanted)
            }
            _ => false,
        };
        if may_be_equal {
            equations.push(Literal::Eq(term.clone(), wanted.clone()));
        }
        may_be_equal
    }

    /// Whether a term and a pattern have different symbols in one place.
    fn clashes(&self, term: &Term, pattern: &Term) -> bool {
        match (self.walk(term), pattern) {
            (Term::Var(_), _) | (_, Term::Var(_)) => false,
            (Term::Compound(f, args), Term::Compound(g, patterns)) => {
                f != g
                    || args.len() != patterns.len()
                    || args.iter().zip(&**patterns).any(|(arg, it)| self.clashes(arg, it))
            }
            (term, pattern) => term != pattern,
        }
    }

    /// Stores that together hold every solution in which `terms` are not a tuple of the projection.
    /// Those that may hold other solutions too are inexact.
    pub fn subtract(&self, terms: &[Term], projection: &Projection) -> Vec<Store> {
        if terms.iter().zip(&projection.terms).any(|(term, it)| self.clashes(term, it)) {
            return vec![self.clone()];
        }
        let mut split = Split { inside: self.clone(), outside: Vec::new(), values: Vec::new() };
        if !projection.exact {
            return split.give_up();
        }
        let mut pairs = terms.iter().zip(&projection.terms);
        if !pairs.all(|(term, pattern)| split.require_pattern(term, pattern)) {
            return vec![self.clone()];
        }
        let visible = projection.visible;
        let (hidden, plain): (Vec<_>, Vec<_>) = (projection.literals.iter())
            .partition(|literal| literal.any_var(|var| var.index() >= visible));
        match split.require_all(&plain) {
            Some(false) => vec![self.clone()],
            Some(true) => split.require_hidden(&hidden, projection.variables),
            None => split.give_up(),
        }
    }
}

/// A store being divided by the conditions of a projection, taken one at a time.
#[derive(Clone)]
struct Split {
    /// The part that meets all conditions so far.
    inside: Store,
    outside: Vec<Store>,
    /// What the projection's variables stand for, as far as is known.
    values: Vec<Term>,
}

impl Split {
    fn give_up(mut self) -> Vec<Store> {
        self.inside.forget();
        self.outside.push(self.inside);
        self.outside
    }

    /// Sets aside the part that meets `literal`, or that does not.
    fn set_aside(&mut self, add: fn(&mut Store, &Literal) -> bool, literal: &Literal) {
        let mut part = self.inside.clone();
        if add(&mut part, literal) && part.may_hold() {
            self.outside.push(part);
        }
    }

    /// False if nothing is left inside.
    fn require(&mut self, literal: &Literal) -> bool {
        if matches!(literal, Literal::Integer(term) if self.inside.is_integer(term)) {
            return true;
        }
        self.set_aside(Store::deny, literal);
        self.inside.tell(literal)
    }

    /// `None` on overflow.
    fn require_all(&mut self, literals: &[&Literal]) -> Option<bool> {
        for literal in literals {
            let literal = literal.substitute(&mut |var| self.values[var.index()].clone())?;
            if !self.require(&literal) {
                return Some(false);
            }
        }
        Some(true)
    }

    fn require_pattern(&mut self, term: &Term, pattern: &Term) -> bool {
        let term = self.inside.walk(term).clone();
        let wanted = match pattern {
            Term::Var(var) if var.index() == self.values.len() => {
                self.values.push(term);
                return true;
            }
            Term::Var(var) => self.values[var.index()].clone(),
            Term::Compound(name, patterns) => {
                if matches!(term, Term::Var(_)) {
                    let other = Literal::NotFunctor(term.clone(), name.clone(), patterns.len());
                    self.set_aside(Store::tell, &other);
                    if !self.inside.deny(&other) {
                        return false;
                    }
                }
                return match self.inside.walk(&term).clone() {
                    Term::Compound(f, args) if f == *name && args.len() == patterns.len() => {
                        args.iter().zip(&**patterns).all(|(arg, it)| self.require_pattern(arg, it))
                    }
                    _ => false,
                };
            }
            constant => constant.clone(),
        };
        matches!((&term, &wanted), (Term::Var(x), Term::Var(y)) if x == y)
            || self.require(&Literal::Eq(term, wanted))
    }

    /// Finishes the split with the literals on hidden variables. The next of those needs a value:
    /// the quotient that an equation gives it, or each member of a small domain in turn.
    fn require_hidden(mut self, literals: &[&Literal], variables: usize) -> Vec<Store> {
        let next = VarId(self.values.len() as u32);
        if next.index() == variables {
            return match self.require_all(literals) {
                Some(_) => self.outside,
                None => self.give_up(),
            };
        }
        if let Some(quotient) = literals.iter().find_map(|literal| self.quotient(next, literal)) {
            self.values.push(quotient);
            return self.require_hidden(literals, variables);
        }
        let domain = literals.iter().find_map(|literal| match literal {
            Literal::In(Term::Var(var), set) if *var == next && set.len() <= MOST_VALUES => {
                Some(set)
            }
            _ => None,
        });
        let Some(domain) = domain.filter(|_| variables - next.index() <= MOST_HIDDEN) else {
            return self.give_up();
        };
        let mut rest = vec![self.inside];
        for value in domain.iter() {
            let values = [&self.values[..], &[value]].concat();
            let split = |inside| Split { inside, outside: Vec::new(), values: values.clone() };
            let parts =
                rest.into_iter().flat_map(|it| split(it).require_hidden(literals, variables));
            rest = parts.collect();
            if rest.len() > MOST_VALUES as usize {
                rest.iter_mut().for_each(|part| part.exact = false);
                break;
            }
        }
        self.outside.extend(rest);
        self.outside
    }

    /// If the literal is `k * var + known = 0`, the only integer that `var` could be: the one that
    /// leaves a remainder in `0..|k|`. There always is one, so `inside` loses no solution.
    fn quotient(&mut self, var: VarId, literal: &Literal) -> Option<Term> {
        let Literal::Linear(linear) = literal else { return None };
        let (&(last, k), known) = linear.form.terms.split_last()?;
        let mut remainder = Form::constant(linear.form.constant);
        for &(other, coefficient) in known {
            let value = self.values.get(other.index()).filter(|it| self.inside.is_integer(it))?;
            remainder.add(coefficient, value)?;
        }
        if last != var || linear.sign != Sign::Zero {
            return None;
        }
        let mut store = self.inside.clone();
        let quotient = store.fresh();
        *store.cells.last_mut()? = Cell::Integer;
        remainder.add(k, &quotient)?;
        let in_range = store.tell(&Linear::new(remainder.clone(), Relation::Ge).into())
            && store.tell(&Linear::new(remainder.shifted(-k.abs()), Relation::Lt).into());
        in_range.then(|| {
            self.inside = store;
            quotient
        })
    }
}
