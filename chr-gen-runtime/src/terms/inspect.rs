//! Prolog's built-in predicates on terms, which see them as they are at the moment.

use alloc::vec;
use alloc::vec::Vec;
use core::cmp::Ordering;

use hashbrown::{HashMap, HashSet};
use smallvec::smallvec;

use super::{Seen, Terms};
use crate::core::{Error, Few, Flow, Halt, Symbol, Value, View};

/// The most arguments of a term that `functor/3` builds.
const MOST_ARGUMENTS: i64 = 1 << 24;

impl Terms {
    /// SWI-Prolog's standard order: variables by age, integers, `[]`, atoms, and then compound terms
    /// by arity, name and arguments.
    pub fn standard_order(&self, a: Value, b: Value) -> Ordering {
        let key = |term| match self.view(term) {
            View::Var(var) => (0, i64::from(var.0), None),
            View::Int(int) => (1, int, None),
            View::Atom(Symbol::NIL) => (2, 0, None),
            View::Atom(name) => (2, 0, Some(self.name(name))),
            View::Compound(name, args) => (3, args.len() as i64, Some(self.name(name))),
        };
        let mut order = Ordering::Equal;
        self.agree(a, b, |a, b| {
            order = key(a).cmp(&key(b));
            order.is_eq()
        });
        order
    }

    /// Whether two terms are equal but for the names of their variables.
    pub fn are_variants(&self, a: Value, b: Value) -> bool {
        let (mut forward, mut backward) = (HashMap::new(), HashMap::new());
        self.agree(a, b, |a, b| match (self.view(a), self.view(b)) {
            (View::Var(_), View::Var(_)) => {
                *forward.entry(a).or_insert(b) == b && *backward.entry(b).or_insert(a) == a
            }
            (View::Compound(f, left), View::Compound(g, right)) => {
                f == g && left.len() == right.len()
            }
            _ => a == b,
        })
    }

    /// Whether the tops of all the subterms that face each other agree, from left to right.
    fn agree(&self, a: Value, b: Value, mut tops: impl FnMut(Value, Value) -> bool) -> bool {
        let (mut stack, mut seen): (Few<(Value, Value)>, _) = (smallvec![(a, b)], Seen::new());
        while let Some((a, b)) = stack.pop() {
            let (a, b) = (self.resolve(a), self.resolve(b));
            if !tops(a, b) {
                return false;
            }
            if let (View::Compound(_, left), View::Compound(_, right)) =
                (self.view(a), self.view(b))
                && !(a == b && self.is_plainly_ground(a))
                && seen.enter((a, b))
            {
                stack.extend(left.iter().copied().zip(right.iter().copied()).rev());
            }
        }
        true
    }

    pub fn is_list(&self, term: Value) -> bool {
        self.items(term).is_ok()
    }

    fn items(&self, list: Value) -> Flow<Vec<Value>> {
        let (mut items, mut rest) = (Vec::new(), self.resolve(list));
        while let Some([item, tail]) = self.args(rest, Symbol::CONS) {
            items.push(item);
            rest = tail;
        }
        if rest == Value::NIL { Ok(items) } else { Err(misfit(rest)) }
    }

    fn unify_list(&mut self, term: Value, items: &[Value]) -> Flow {
        let list = items
            .iter()
            .rfold(Value::NIL, |rest, &item| self.compound(Symbol::CONS, &[item, rest]));
        self.unify(term, list)
    }

    fn known_int(&self, term: Value) -> Flow<i64> {
        if let View::Int(int) = self.view(term) { Ok(int) } else { Err(misfit(self.resolve(term))) }
    }

    /// The name and arguments of a term that is no variable. A constant is its own name.
    fn parts(&self, term: Value) -> (Value, &[Value]) {
        match self.view(term) {
            View::Compound(name, args) => (Value::atom(name), args),
            _ => (term, &[]),
        }
    }

    fn unify_parts(&mut self, term: Value, name: Value, args: &[Value]) -> Flow {
        let built = match (self.view(name), args) {
            (View::Atom(_) | View::Int(_), []) => name,
            (View::Atom(name), _) => self.compound(name, args),
            _ => return Err(misfit(self.resolve(name))),
        };
        self.unify(term, built)
    }

    /// `compare/3`.
    pub fn unify_order(&mut self, order: Value, a: Value, b: Value) -> Flow {
        let name = self.symbol(["<", "=", ">"][(self.standard_order(a, b) as i8 + 1) as usize]);
        self.unify(order, Value::atom(name))
    }

    pub fn functor(&mut self, term: Value, name: Value, arity: Value) -> Flow {
        if self.resolve(term).is_var() {
            let count = self.known_int(arity)?;
            (0..=MOST_ARGUMENTS).contains(&count).then_some(()).ok_or(Error::WrongSort)?;
            let args = Vec::from_iter((0..count).map(|_| self.var()));
            return self.unify_parts(term, name, &args);
        }
        let (own, args) = self.parts(term);
        let count = Value::small(args.len() as i32);
        self.unify(name, own).and_then(|()| self.unify(arity, count))
    }

    /// `arg/3`, for a known place.
    pub fn arg(&mut self, place: Value, term: Value, arg: Value) -> Flow {
        let View::Compound(_, args) = self.view(term) else {
            return Err(misfit(self.resolve(term)));
        };
        let at = usize::try_from(self.known_int(place)?).ok().and_then(|it| it.checked_sub(1));
        let own = *at.and_then(|at| args.get(at)).ok_or(Halt::Failed)?;
        self.unify(arg, own)
    }

    /// `=..`.
    pub fn univ(&mut self, term: Value, list: Value) -> Flow {
        if self.resolve(term).is_var() {
            let items = self.items(list)?;
            let (&name, args) = items.split_first().ok_or(Error::WrongSort)?;
            return self.unify_parts(term, name, args);
        }
        let (name, args) = self.parts(term);
        self.unify_list(list, &[&[name], args].concat())
    }

    /// The copy's variables have no constraints.
    pub fn copy_term(&mut self, term: Value, copy: Value) -> Flow {
        let (root, mut copies) = (self.resolve(term), HashMap::new());
        let mut stack = vec![root];
        while let Some(&term) = stack.last() {
            let made = match self.view(term) {
                _ if copies.contains_key(&term) => copies[&term],
                View::Var(_) => self.var(),
                View::Compound(name, args) if !self.is_plainly_ground(term) => {
                    let args = args.iter().map(|&arg| self.resolve(arg));
                    let Some(args) = args
                        .clone()
                        .map(|arg| copies.get(&arg).copied())
                        .collect::<Option<Few<_>>>()
                    else {
                        stack.extend(args.rev());
                        continue;
                    };
                    self.compound(name, &args)
                }
                _ => term,
            };
            copies.insert(term, made);
            stack.pop();
        }
        self.unify(copy, copies[&root])
    }

    pub fn term_variables(&mut self, term: Value, list: Value) -> Flow {
        let (mut vars, mut seen) = (self.vars_in_order(&[term]), HashSet::new());
        vars.retain(|&var| seen.insert(var));
        self.unify_list(list, &vars)
    }

    /// `sort/4`: a stable sort by an argument, or by the whole item for key 0.
    pub fn sort(&mut self, key: Value, order: Value, list: Value, sorted: Value) -> Flow {
        let name = self.resolve(order).as_atom().map(|name| &**self.name(name));
        let (is_falling, is_strict) = match name {
            Some("@<" | "<") => (false, true),
            Some("@=<" | "=<") => (false, false),
            Some("@>" | ">") => (true, true),
            Some("@>=" | ">=") => (true, false),
            _ => return Err(misfit(self.resolve(order))),
        };
        let key = usize::try_from(self.known_int(key)?).map_err(|_| Error::WrongSort)?;
        let keyed = |item: Value| match key.checked_sub(1) {
            None => Ok((item, item)),
            Some(at) => self.parts(item).1.get(at).map(|&key| (key, item)).ok_or(misfit(item)),
        };
        let mut items = self.items(list)?.into_iter().map(keyed).collect::<Flow<Vec<_>>>()?;
        items.sort_by(|a, b| {
            if is_falling { self.standard_order(b.0, a.0) } else { self.standard_order(a.0, b.0) }
        });
        items.dedup_by(|a, b| is_strict && self.identical(a.0, b.0));
        self.unify_list(sorted, &Vec::from_iter(items.iter().map(|it| it.1)))
    }

    /// Whether two terms may be equal, as far as their tops tell.
    #[inline]
    pub fn may_be(&self, a: Value, b: Value) -> bool {
        let (a, b) = (self.resolve(a), self.resolve(b));
        a == b
            || a.is_var()
            || b.is_var()
            || a.is_compound() && b.is_compound() && !self.heap.plainly_differ(a, b)
    }

    /// The arguments of a term that may have a functor. A variable stands for its own.
    #[inline]
    pub fn may_open<const N: usize>(&self, term: Value, functor: Symbol) -> Option<[Value; N]> {
        let term = self.resolve(term);
        if term.is_var() { Some([term; N]) } else { self.args(term, functor) }
    }
}

/// The error for a resolved term that is not what a built-in predicate needs.
fn misfit(term: Value) -> Halt {
    if term.is_var() { Error::Unbound } else { Error::WrongSort }.into()
}
