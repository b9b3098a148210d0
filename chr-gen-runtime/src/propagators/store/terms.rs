//! The operations on terms that need no propagator, as generated code and the miner call them.

use alloc::sync::Arc;
use core::cmp::Ordering;

use super::Store;
use crate::core::signature::SetId;
use crate::core::{Flow, Symbol, Value, Values, View};
use crate::propagators::Ticket;

/// Defines methods that pass their arguments on to those of the same names in a field.
macro_rules! forward {
    ($($($field:ident).+ { $($methods:tt)* })*) => { $(forward!(@ [$($field).+] $($methods)*);)* };
    (@ [$($field:tt)*]) => {};
    (@ [$($field:tt)*] fn $name:ident(&self $(, $arg:ident: $type:ty)*) -> $out:ty; $($rest:tt)*) => {
        #[inline(always)]
        pub fn $name(&self $(, $arg: $type)*) -> $out {
            self.$($field)*.$name($($arg),*)
        }
        forward!(@ [$($field)*] $($rest)*);
    };
    (@ [$($field:tt)*] fn $name:ident(&mut self $(, $arg:ident: $type:ty)*) -> $out:ty; $($rest:tt)*) => {
        #[inline(always)]
        pub fn $name(&mut self $(, $arg: $type)*) -> $out {
            self.$($field)*.$name($($arg),*)
        }
        forward!(@ [$($field)*] $($rest)*);
    };
}

impl Store {
    forward! {
        terms.domains {
            fn resolve(&self, value: Value) -> Value;
            fn as_int(&self, value: Value) -> Option<i64>;
            fn int(&mut self, int: i64) -> Value;
        }
        terms {
            fn var(&mut self) -> Value;
            fn symbol(&mut self, name: &str) -> Symbol;
            fn name(&self, symbol: Symbol) -> &Arc<str>;
            fn compound(&mut self, functor: Symbol, args: &[Value]) -> Value;
            fn view(&self, value: Value) -> View<'_>;
            fn hash(&self, value: Value) -> u64;
            fn same(&self, a: Value, b: Value) -> bool;
            fn identical(&self, a: Value, b: Value) -> bool;
            fn is_ground(&self, value: Value) -> bool;
            fn is_integer(&self, value: Value) -> bool;
            fn descends_spine(&mut self, value: Value) -> bool;
            fn descends_tree(&mut self, value: Value) -> bool;
            fn is_given_var(&self, value: Value) -> bool;
            fn is_tail(&self, part: Value, whole: Value) -> bool;
            fn unify(&mut self, a: Value, b: Value) -> Flow;
            fn integer(&mut self, value: Value) -> Flow;
            fn set(&self, set: SetId) -> Arc<Values>;
            fn values(&mut self, ranges: &[(i64, i64)], ground: &[Value]) -> Values;
            fn restrict(&mut self, value: Value, set: &Values) -> Flow;
            fn exclude(&mut self, value: Value, set: &Values) -> Flow;
            fn entails_in(&self, value: Value, set: &Values) -> bool;
            fn is_plainly_ground(&self, value: Value) -> bool;
            fn may_be(&self, a: Value, b: Value) -> bool;
            fn standard_order(&self, a: Value, b: Value) -> Ordering;
            fn are_variants(&self, a: Value, b: Value) -> bool;
            fn is_list(&self, term: Value) -> bool;
            fn unify_order(&mut self, order: Value, a: Value, b: Value) -> Flow;
            fn functor(&mut self, term: Value, name: Value, arity: Value) -> Flow;
            fn arg(&mut self, place: Value, term: Value, arg: Value) -> Flow;
            fn univ(&mut self, term: Value, list: Value) -> Flow;
            fn copy_term(&mut self, term: Value, copy: Value) -> Flow;
            fn term_variables(&mut self, term: Value, list: Value) -> Flow;
            fn sort(&mut self, key: Value, order: Value, list: Value, sorted: Value) -> Flow;
        }
        tables {
            fn is_dropped(&self, ticket: Ticket) -> bool;
            fn withdraw(&mut self, ticket: Ticket) -> ();
        }
    }

    #[inline(always)]
    pub fn may_open<const N: usize>(&self, term: Value, functor: Symbol) -> Option<[Value; N]> {
        self.terms.may_open(term, functor)
    }

    #[inline(always)]
    pub fn args<const N: usize>(&self, value: Value, functor: Symbol) -> Option<[Value; N]> {
        self.terms.args(value, functor)
    }

    #[inline(always)]
    pub fn open<const N: usize>(&mut self, value: Value, functor: Symbol) -> Flow<[Value; N]> {
        self.terms.open(value, functor)
    }
}
