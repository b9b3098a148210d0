//! Adding literals to a [`Store`], and keeping it in solved form.

use std::rc::Rc;

use super::store::{Cell, MOST_NODES, Store};
use super::{Form, Linear, Literal, Sign};
use crate::logic::{Name, Set, Term, VarId};

impl Store {
    /// Adds a literal; false if that is seen to be a contradiction. [`Store::may_hold`] sees more.
    pub fn tell(&mut self, literal: &Literal) -> bool {
        self.add(literal) && self.settle()
    }

    /// Adds a literal, or notes that one was lost to overflow.
    pub(super) fn tell_if_known(&mut self, literal: Option<Literal>) -> bool {
        match literal {
            Some(literal) => self.tell(&literal),
            None => self.forget() && self.settle(),
        }
    }

    /// Makes each term equal to its counterpart.
    pub fn equate(&mut self, left: &[Term], right: &[Term]) -> bool {
        left.iter().zip(right).all(|(a, b)| self.unify(a, b)) && self.settle()
    }

    /// Adds the negation of a literal. The variables of a linear one must be known integers.
    pub(super) fn deny(&mut self, literal: &Literal) -> bool {
        let opposite = match literal {
            Literal::NotFunctor(term, name, arity) => {
                let args = (0..*arity).map(|_| self.fresh()).collect();
                Some(Literal::Eq(term.clone(), Term::Compound(name.clone(), args)))
            }
            other => other.clone().negated(),
        };
        self.tell_if_known(opposite)
    }

    /// Notes that a constraint is dropped, which is no contradiction.
    pub(super) fn forget(&mut self) -> bool {
        self.exact = false;
        true
    }

    pub(super) fn add(&mut self, literal: &Literal) -> bool {
        match literal {
            Literal::Eq(left, right) => self.unify(left, right),
            Literal::Ne(left, right) => self.differ(left, right),
            Literal::Integer(term) => self.integer(term),
            Literal::NotInteger(term) => {
                self.avoid(term, Literal::NotInteger, |term| matches!(term, Term::Int(_)))
            }
            Literal::NotFunctor(term, name, arity) => self.avoid(
                term,
                |term| Literal::NotFunctor(term, name.clone(), *arity),
                |term| has_functor(term, name, *arity),
            ),
            Literal::In(term, set) => self.restrict(term, set),
            Literal::NotIn(term, set) => self.exclude(term, set),
            Literal::Linear(linear) => self.linear(linear),
        }
    }

    /// Reduces the waiting literals again until no cell changes.
    pub(super) fn settle(&mut self) -> bool {
        while std::mem::take(&mut self.dirty) && !self.waiting.is_empty() {
            for literal in std::mem::take(&mut self.waiting) {
                if !self.is_stale(&literal) {
                    self.waiting.push(literal);
                } else if !self.add(&literal) {
                    return false;
                }
            }
        }
        true
    }

    fn is_stale(&self, literal: &Literal) -> bool {
        let Literal::Linear(linear) = literal else {
            return literal.any_var(|var| !matches!(self.cells[var.index()], Cell::Free));
        };
        for (var, _) in &linear.form.terms {
            match self.cells[var.0 as usize] {
                Cell::Bound(_) => return true,
                Cell::Finite(_) if linear.form.terms.len() == 1 => return true,
                _ => {}
            }
        }
        false
    }

    fn wait(&mut self, literal: Literal) -> bool {
        if !self.waiting.contains(&literal) {
            self.waiting.push(literal);
        }
        true
    }

    fn set(&mut self, var: VarId, cell: Cell) -> Cell {
        self.dirty = true;
        std::mem::replace(&mut self.cells[var.index()], cell)
    }

    pub(super) fn unify(&mut self, left: &Term, right: &Term) -> bool {
        let unified =
            self.descend(left, right, &mut { MOST_NODES }, &mut |store, var, term| match store
                .set(var, Cell::Bound(term.clone()))
            {
                Cell::Integer => store.integer(term),
                Cell::Finite(set) => store.restrict(term, &set),
                _ => true,
            });
        unified.unwrap_or_else(|| self.forget())
    }

    /// Unifies, leaving it to `bind` to bind each variable; `None` if the terms are too large.
    fn descend(
        &mut self,
        left: &Term,
        right: &Term,
        fuel: &mut usize,
        bind: &mut dyn FnMut(&mut Store, VarId, &Term) -> bool,
    ) -> Option<bool> {
        *fuel = fuel.checked_sub(1)?;
        let (left, right) = (self.walk(left).clone(), self.walk(right).clone());
        Some(match (&left, &right) {
            (Term::Var(x), Term::Var(y)) if x.0 == y.0 => true,
            (Term::Var(x), Term::Var(y)) if x.0 < y.0 => bind(self, *y, &left),
            (Term::Var(var), term) | (term, Term::Var(var)) => {
                !self.occurs(*var, term, fuel)? && bind(self, *var, term)
            }
            (Term::Compound(f, xs), Term::Compound(g, ys)) => {
                let mut equal = xs.len() == ys.len() && f == g;
                for (x, y) in xs.iter().zip(&**ys) {
                    equal = equal && self.descend(x, y, fuel, bind)?;
                }
                equal
            }
            _ => left == right,
        })
    }

    fn occurs(&self, var: VarId, term: &Term, fuel: &mut usize) -> Option<bool> {
        *fuel = fuel.checked_sub(1)?;
        match self.walk(term) {
            Term::Var(other) => return Some(other.0 == var.0),
            Term::Compound(_, args) => {
                for arg in &**args {
                    if self.occurs(var, arg, fuel)? {
                        return Some(true);
                    }
                }
            }
            _ => {}
        }
        Some(false)
    }

    /// Reduces a disequation to the bindings that would falsify it, so that `[H|A] != [H|B]`
    /// becomes `A != B`.
    fn differ(&mut self, left: &Term, right: &Term) -> bool {
        let mut trail = Vec::new();
        let unifiable = self.descend(left, right, &mut { MOST_NODES }, &mut |store, var, term| {
            let possible = store.may_equal(&Term::Var(var), term);
            let old = std::mem::replace(&mut store.cells[var.index()], Cell::Bound(term.clone()));
            trail.push((var, old, term.clone()));
            possible
        });
        let (mut vars, mut terms) = (Vec::new(), Vec::new());
        for (var, old, term) in trail {
            self.cells[var.index()] = old;
            vars.push(Term::Var(var));
            terms.push(term);
        }
        match (unifiable, &vars[..], &terms[..]) {
            (None, ..) => self.forget(),
            (Some(false), ..) => true,
            (_, [], _) => false,
            (_, [var], [term]) => self.differ_from(var, term),
            _ => match self.resolve(&tuple(terms)) {
                Some(terms) => self.wait(Literal::Ne(tuple(vars), terms)),
                None => self.forget(),
            },
        }
    }

    fn differ_from(&mut self, var: &Term, term: &Term) -> bool {
        let Some(term) = self.resolve(term) else { return self.forget() };
        if let Term::Var(id) = var
            && let Cell::Finite(set) = &self.cells[id.index()]
            && term.is_ground()
        {
            return self.narrow(*id, set.difference(&Set::from_iter([term])));
        }
        if self.is_integer(var) && self.is_integer(&term) {
            let mut form = Form::default();
            if form.add(1, var).and(form.add(-1, &term)).is_some() {
                return self.wait(form.is(Sign::NonZero).tightened().into());
            }
        }
        self.wait(Literal::Ne(var.clone(), term))
    }

    pub(super) fn integer(&mut self, term: &Term) -> bool {
        let &Term::Var(var) = self.walk(term) else {
            return matches!(self.walk(term), Term::Int(_));
        };
        match &self.cells[var.index()] {
            Cell::Free => {
                self.set(var, Cell::Integer);
                true
            }
            Cell::Finite(set) if !set.others().is_empty() => {
                self.narrow(var, Set::new(set.ranges().iter().copied(), []))
            }
            _ => true,
        }
    }

    /// Keeps a term out of a class of terms that holds either all integers or none.
    fn avoid(
        &mut self,
        term: &Term,
        literal: impl FnOnce(Term) -> Literal,
        in_class: impl Fn(&Term) -> bool,
    ) -> bool {
        let &Term::Var(var) = self.walk(term) else { return !in_class(self.walk(term)) };
        let allows_integers = !in_class(&Term::Int(0));
        match &self.cells[var.index()] {
            Cell::Integer => allows_integers,
            Cell::Finite(set) => {
                let ranges = set.ranges().iter().copied().filter(|_| allows_integers);
                let others = set.others().iter().filter(|term| !in_class(term)).cloned();
                self.narrow(var, Set::new(ranges, others))
            }
            _ => self.wait(literal(Term::Var(var))),
        }
    }

    /// Gives an unbound variable a domain that lies within what its cell allows.
    fn narrow(&mut self, var: VarId, set: impl Into<Rc<Set>>) -> bool {
        let set = set.into();
        match (set.ranges(), set.others()) {
            ([], []) => return false,
            ([(low, high)], []) if low == high => self.set(var, Cell::Bound(Term::Int(*low))),
            ([], [only]) => self.set(var, Cell::Bound(only.clone())),
            _ if matches!(&self.cells[var.index()], Cell::Finite(old) if *old == set) => {
                return true;
            }
            _ => self.set(var, Cell::Finite(set)),
        };
        true
    }

    fn restrict(&mut self, term: &Term, set: &Rc<Set>) -> bool {
        let Some(term) = self.resolve(term) else { return self.forget() };
        match &term {
            Term::Var(var) => match &self.cells[var.index()] {
                Cell::Finite(old) => old == set || self.narrow(*var, old.intersection(set)),
                Cell::Integer => self.narrow(*var, Set::new(set.ranges().iter().copied(), [])),
                _ => self.narrow(*var, set.clone()),
            },
            Term::Compound(name, args) if !term.is_ground() => {
                let alike = set.others().iter().filter(|it| has_functor(it, name, args.len()));
                match alike.cloned().collect::<Vec<_>>() {
                    members if members.len() > 1 => {
                        self.wait(Literal::In(term, Set::from_iter(members).into()))
                    }
                    members => members.first().is_some_and(|only| self.unify(&term, only)),
                }
            }
            _ => set.contains(&term),
        }
    }

    fn exclude(&mut self, term: &Term, set: &Rc<Set>) -> bool {
        let Some(term) = self.resolve(term) else { return self.forget() };
        match &term {
            Term::Var(var) => match &self.cells[var.index()] {
                Cell::Finite(old) => self.narrow(*var, old.difference(set)),
                _ => self.wait(Literal::NotIn(term, set.clone())),
            },
            Term::Compound(..) => set.others().iter().all(|member| self.differ(&term, member)),
            _ => !set.contains(&term),
        }
    }

    fn linear(&mut self, linear: &Linear) -> bool {
        if !linear.form.terms.iter().all(|(var, _)| self.integer(&Term::Var(*var))) {
            return false;
        }
        let mut form = Form::constant(linear.form.constant);
        for &(var, coefficient) in &linear.form.terms {
            if form.add(coefficient, self.walk(&Term::Var(var))).is_none() {
                return self.forget();
            }
        }
        let linear = form.is(linear.sign).tightened();
        if let Some(truth) = linear.truth().or_else(|| self.truth_by_domains(&linear)) {
            return truth;
        }
        let constant = linear.form.constant;
        match (&linear.form.terms[..], linear.sign) {
            (&[(x, 1), (y, -1)], Sign::Zero) if constant == 0 => {
                return self.unify(&Term::Var(x), &Term::Var(y));
            }
            (&[(var, k)], sign) => {
                if let Ok(value) = i64::try_from(-k * constant) {
                    let removed = match (sign, k) {
                        (Sign::Zero, _) => return self.unify(&Term::Var(var), &Term::Int(value)),
                        (Sign::NonZero, _) => Some((value, value)),
                        (_, 1) => value.checked_add(1).map(|above| (above, i64::MAX)),
                        _ => value.checked_sub(1).map(|below| (i64::MIN, below)),
                    };
                    if let Cell::Finite(set) = &self.cells[var.index()] {
                        return self.narrow(var, set.difference(&Set::new(removed, [])));
                    }
                }
            }
            _ => {}
        }
        self.wait(linear.into())
    }

    /// The truth of a constraint, if the ends of its variables' domains settle it.
    fn truth_by_domains(&self, linear: &Linear) -> Option<bool> {
        let (mut least, mut most) = (linear.form.constant, linear.form.constant);
        for &(var, k) in &linear.form.terms {
            let (low, high) = self.ends(var)?;
            let (low, high) = if k > 0 { (low, high) } else { (high, low) };
            least = least.checked_add(k.checked_mul(low)?)?;
            most = most.checked_add(k.checked_mul(high)?)?;
        }
        let is_settled = least > 0 || most < 0 || (most == 0 && linear.sign == Sign::NonPositive);
        is_settled.then(|| linear.accepts(least))
    }

    /// The least and greatest member of a finite domain of integers.
    pub(super) fn ends(&self, var: VarId) -> Option<(i128, i128)> {
        let Cell::Finite(set) = &self.cells[var.index()] else { return None };
        let (first, last) = (set.ranges().first()?, set.ranges().last()?);
        set.others().is_empty().then_some((first.0.into(), last.1.into()))
    }
}

fn has_functor(term: &Term, name: &Name, arity: usize) -> bool {
    matches!(term, Term::Compound(other, args) if args.len() == arity && other == name)
}

fn tuple(terms: Vec<Term>) -> Term {
    Term::Compound("tuple".into(), terms.into())
}
