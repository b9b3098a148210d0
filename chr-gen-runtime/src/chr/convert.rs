//! Moving terms into the store and out of it.

use alloc::vec;
use alloc::vec::Vec;

use hashbrown::HashMap;

use super::{Machine, Program};
use crate::core::{Error, Flow, Reason, Symbol, Value, Values, VarId, View};
use crate::propagators::Store;
use crate::terms::{Args, CONS, Names, Sort, Term, TermView, Universe, Var};

/// A step of building a tree from the leaves up.
enum Visit<T> {
    Enter(T),
    /// Its arguments are on top of the results.
    Leave(T),
}

impl Store {
    pub(crate) fn var_of(&mut self, universe: Universe) -> VarId {
        let id = self.terms.domains.next_var();
        let var = self.var();
        let kept = match universe {
            Universe::Booleans => {
                self.terms.domains.make_integer(id);
                self.terms.domains.clamp(id, 0, 1, Reason::Given)
            }
            _ => self.keep_in(var, universe),
        };
        kept.expect("a sort is never empty");
        id
    }

    /// Makes the variables up to `end`: those listed, which ascend, of their sorts, and the others of any.
    pub(crate) fn make_again(&mut self, vars: &[(VarId, Universe)], end: VarId) {
        let mut listed = vars.iter().peekable();
        while self.terms.domains.next_var() < end {
            let own = listed.next_if(|(var, _)| *var == self.terms.domains.next_var());
            self.var_of(own.map_or(Universe::Terms, |&(_, universe)| universe));
        }
    }

    pub(crate) fn keep_in(&mut self, value: Value, universe: Universe) -> Flow {
        match universe {
            Universe::Integers => self.integer(value),
            Universe::Booleans => self.restrict(value, &Values::range(0, 1)),
            Universe::Terms => Ok(()),
            Universe::Atoms(names) => {
                let atoms = self.atoms(names);
                let values = self.values(&[], &atoms);
                self.restrict(value, &values)
            }
        }
    }

    pub(crate) fn atoms(&mut self, names: &[&str]) -> Vec<Value> {
        names.iter().map(|name| Value::atom(self.symbol(name))).collect()
    }
}

impl<P: Program> Machine<P> {
    pub(crate) fn owned<T>(&self, var: Var<T>) -> Result<Value, Error> {
        let own = var.id < self.store.terms.domains.next_var() && self.epochs.var(var.id) == var;
        if own { Ok(Value::var(var.id)) } else { Err(Error::ForeignVariable) }
    }

    #[inline]
    pub(crate) fn import(&mut self, term: &Term) -> Result<Value, Error> {
        match term.view() {
            TermView::Var(var) => self.owned(var),
            TermView::Int(int) => Ok(self.store.int(int)),
            TermView::Atom(name) => Ok(Value::atom(self.store.symbol(name))),
            TermView::Compound(..) => self.import_compound(term),
        }
    }

    fn import_compound(&mut self, term: &Term) -> Result<Value, Error> {
        // The usual list, whose items are not compound, needs no stack.
        let (mut items, mut term) = (Vec::new(), term);
        while let TermView::Compound(CONS, [item, tail]) = term.view()
            && !matches!(item.view(), TermView::Compound(..))
        {
            items.push(self.import(item)?);
            term = tail;
        }
        let end = self.import_tree(term)?;
        Ok(items
            .into_iter()
            .rfold(end, |tail, item| self.store.compound(Symbol::CONS, &[item, tail])))
    }

    fn import_tree(&mut self, term: &Term) -> Result<Value, Error> {
        let (mut work, mut done, mut shared) =
            (vec![Visit::Enter(term)], Vec::new(), HashMap::new());
        while let Some(visit) = work.pop() {
            let (Visit::Enter(term) | Visit::Leave(term)) = visit;
            let value = match (visit, term.view()) {
                (Visit::Enter(_), TermView::Compound(_, args)) => {
                    let Some(&value) = term.shared().and_then(|address| shared.get(&address))
                    else {
                        work.push(Visit::Leave(term));
                        work.extend(args.iter().rev().map(Visit::Enter));
                        continue;
                    };
                    value
                }
                (Visit::Leave(_), TermView::Compound(functor, args)) => {
                    let (functor, first) = (self.store.symbol(functor), done.len() - args.len());
                    let value = self.store.compound(functor, &done[first..]);
                    done.truncate(first);
                    shared.extend(term.shared().map(|address| (address, value)));
                    value
                }
                _ => self.import(term)?,
            };
            done.push(value);
        }
        Ok(done[0])
    }

    /// A term with its variables replaced by what they are bound to.
    pub(crate) fn export(&self, value: Value) -> Term {
        self.export_named(value, &Names::new())
    }

    pub(crate) fn export_named(&self, value: Value, names: &Names) -> Term {
        match self.store.view(value) {
            View::Var(id) => {
                let var = self.epochs.var::<Term>(id);
                names.get(&id).map_or(var.into(), |name| Term::named_var(var, name.clone()))
            }
            View::Int(int) => Term::int(int),
            View::Atom(symbol) => Term::named(self.store.terms.name_of(symbol), Args::new()),
            View::Compound(..) => self.export_compound(value, names),
        }
    }

    fn export_compound(&self, value: Value, names: &Names) -> Term {
        let (mut work, mut done) = (vec![Visit::Enter(value)], Vec::new());
        let mut built: HashMap<Value, Term> = HashMap::new();
        while let Some(visit) = work.pop() {
            let (Visit::Enter(value) | Visit::Leave(value)) = visit;
            let value = self.store.resolve(value);
            match (visit, self.store.view(value)) {
                _ if built.contains_key(&value) => done.push(built[&value].clone()),
                (Visit::Enter(_), View::Compound(_, args)) => {
                    work.push(Visit::Leave(value));
                    work.extend(args.iter().rev().copied().map(Visit::Enter));
                }
                (Visit::Leave(_), View::Compound(functor, args)) => {
                    let term =
                        Term::popped(self.store.terms.name_of(functor), args.len(), &mut done);
                    built.insert(value, term.clone());
                    done.push(term);
                }
                _ => done.push(self.export_named(value, names)),
            }
        }
        done.swap_remove(0)
    }

    /// The argument of a Rust function that a rule calls.
    pub fn argument<T: Sort>(&self, value: Value) -> Flow<T> {
        T::from_term(&self.export(self.ground(value)?)).ok_or(Error::WrongSort.into())
    }

    /// The result of a Rust function that a rule calls.
    pub fn result(&mut self, result: impl Into<Term>) -> Flow<Value> {
        Ok(self.import(&result.into())?)
    }

    /// The argument for a position that is declared ground.
    #[inline]
    pub fn ground(&self, value: Value) -> Flow<Value> {
        if self.store.is_ground(value) {
            Ok(self.store.resolve(value))
        } else {
            Err(Error::Unbound.into())
        }
    }
}
