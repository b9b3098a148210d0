//! The static data of a predicate that walks along lists.

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::{Emitter, number};
use crate::logic::PredId;
use crate::plan::Walking;
use crate::program::Clause;
use crate::rules::{Packing, Phase, Transition, Walk};

impl Emitter<'_> {
    pub(super) fn walk_data(&self, pred: PredId, walking: &Walking) -> TokenStream {
        let name = self.names.item("WALK", pred);
        let Walking::Steps(Walk { lists, phases, packing, is_lockstep, is_late }) = walking else {
            return quote!(static #name: Walk = Walk::ALL_DIFFERENT;);
        };
        let (lists, phases) =
            (lists.iter().copied().map(number), phases.iter().map(|it| self.phase(it)));
        let packing = match packing {
            Packing::Never => quote!(Packing::Never),
            Packing::WhenFew => quote!(Packing::WhenFew),
            Packing::WhenOpen => quote!(Packing::WhenOpen),
            Packing::AtOnce => quote!(Packing::AtOnce),
        };
        quote! {
            static #name: Walk =
                Walk::new(&[#(#lists),*], &[#(#phases),*], #packing).lockstep(#is_lockstep).late(#is_late);
        }
    }

    fn step(&self, Clause { variables, head, primitives, calls, .. }: &Clause) -> TokenStream {
        self.clause(variables.len(), head, primitives, calls)
    }

    fn phase(&self, phase: &Phase) -> TokenStream {
        let counters = phase.counters.iter().copied().map(number);
        let transitions = phase.transitions.iter().map(|Transition { to, clause, carries }| {
            let carries = carries.iter().map(|carry| {
                carry.map_or(quote!(None), |(at, by)| {
                    let (at, by) = (number(at), Literal::i64_unsuffixed(by));
                    quote!(Some((#at, #by)))
                })
            });
            let (to, clause) = (number(*to), self.step(clause));
            quote!(Transition::new(#to, #clause, &[#(#carries),*]))
        });
        let endings = phase.endings.iter().map(|all| {
            let all = all.iter().map(|clause| self.step(clause));
            quote!(&[#(#all),*])
        });
        let rules = phase.rules.iter().map(|(to, rule)| {
            let (to, rule) =
                (to.map(number).map_or(quote!(None), |to| quote!(Some(#to))), self.step(rule));
            quote!((#to, #rule))
        });
        let rest = self.step(&phase.rest);
        quote! {
            Phase::new(&[#(#counters),*], &[#(#transitions),*], &[#(#endings),*], #rest)
                .with_rules(&[#(#rules),*])
        }
    }
}
