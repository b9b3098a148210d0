//! The symbols and sets that generated code refers to by number.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::number;
use crate::logic::{CONS, NIL, Name, Set, Term};

/// Numbers items in the order of their first use.
pub(super) struct Numbering<T>(RefCell<BTreeMap<T, usize>>);

impl<T> Default for Numbering<T> {
    fn default() -> Self {
        Numbering(RefCell::default())
    }
}

impl<T: Clone + Ord> Numbering<T> {
    fn number(&self, item: &T) -> usize {
        let mut numbers = self.0.borrow_mut();
        let next = numbers.len();
        *numbers.entry(item.clone()).or_insert(next)
    }

    pub fn in_order(&self) -> Vec<T> {
        let mut items: Vec<_> = self.0.borrow().clone().into_iter().collect();
        items.sort_by_key(|(_, number)| *number);
        items.into_iter().map(|(item, _)| item).collect()
    }
}

#[derive(Default)]
pub(super) struct Constants {
    pub symbols: Numbering<Name>,
    pub sets: Numbering<Set>,
    /// Whether a rule calls Rust by a path that starts with a name from around the macro.
    pub names_outside: Cell<bool>,
}

/// The runtime numbers `[]` and `[|]` itself.
const FIRST_SYMBOL: usize = 2;

impl Constants {
    pub fn symbol(&self, name: &Name) -> TokenStream {
        match &**name {
            NIL => quote!(Symbol::NIL),
            CONS => quote!(Symbol::CONS),
            _ => {
                let number = number(FIRST_SYMBOL + self.symbols.number(name));
                quote!(Symbol(#number))
            }
        }
    }

    pub fn set(&self, set: &Set) -> TokenStream {
        let number = number(self.sets.number(set));
        quote!(SetId(#number))
    }

    pub fn pattern(&self, term: &Term) -> TokenStream {
        match term {
            Term::Var(var) => {
                let index = number(var.index());
                quote!(Pattern::Var(#index))
            }
            Term::Int(int) => {
                let int = Literal::i64_unsuffixed(*int);
                quote!(Pattern::Int(#int))
            }
            Term::Atom(name) => {
                let symbol = self.symbol(name);
                quote!(Pattern::Atom(#symbol))
            }
            Term::Compound(functor, args) => {
                let (functor, args) = (self.symbol(functor), self.patterns(args));
                quote!(Pattern::Compound(#functor, #args))
            }
        }
    }

    pub fn patterns(&self, terms: &[Term]) -> TokenStream {
        let patterns = terms.iter().map(|term| self.pattern(term));
        quote!(&[#(#patterns),*])
    }
}
