//! The trait implementations through which the runtime reaches generated code.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::names::outside;
use super::signature::table_pair;
use super::{Emitter, number};
use crate::logic::PredId;
use crate::plan::{Mode, Pool};
use crate::program::EnumId;

impl Emitter<'_> {
    fn pools(&self) -> impl Iterator<Item = (PredId, &Pool)> {
        let pool = |pred| Some((pred, self.plan.predicate(pred).pool.as_ref()?));
        self.plan.program.pred_ids().filter_map(pool)
    }

    pub(super) fn program(&self) -> TokenStream {
        let named =
            |kind| self.pools().map(|(pred, _)| self.names.item(kind, pred)).collect::<Vec<_>>();
        let (fields, shapes, runs) = (named("pool"), named("SHAPE"), named("run"));
        let numbers: Vec<_> = (0..fields.len()).map(number).collect();
        let widths = self.pools().map(|(pred, _)| number(self.width(pred)));
        let indexes = self.pools().map(|(_, pool)| number(pool.keys.len()));
        let starts = self.pools().map(|(pred, _)| self.fresh_cursors(pred));
        let count = number(fields.len());
        let joins = self.plan.table_pairs.iter().map(table_pair);
        let joins =
            (joins.len() > 0).then(|| quote!(const JOINS: &'static [Join] = &[#(#joins),*];));
        let steadfast = (!self.plan.is_steadfast()).then(|| {
            quote!(
                const IS_STEADFAST: bool = false;
            )
        });
        let by_pool = self.plan.is_prolog().then(|| {
            quote!(
                const WAKES_BY_POOL: bool = true;
            )
        });
        let posts =
            self.plan.program.pred_ids().filter(|&it| !self.plan.program.predicate(it).auxiliary);
        let posts = posts.map(|pred| self.post_arm(pred));
        let (to_parts, from_parts): (Vec<_>, Vec<_>) =
            self.public_predicates().map(|pred| self.parts_arms(pred)).unzip();
        let enumerations = (0..self.plan.program.enumerations.len() as u32)
            .map(|id| self.enumeration_impls(EnumId(id)));
        let state = Vec::from_iter(self.plan.program.state.iter().map(|path| outside(path, 2)));
        let (krate, defaults) =
            (self.krate, state.iter().map(|_| quote!(::core::default::Default::default())));
        quote! {
            #[derive(Clone)]
            pub struct Pools {
                #(state: #state,)*
                #(#fields: Pool<#widths, #indexes>),*
            }

            impl ::core::default::Default for Pools {
                fn default() -> Self {
                    Pools { #(state: #defaults,)* #(#fields: Pool::new(&#shapes)),* }
                }
            }

            #(impl #krate::Stateful for Constraint {
                type State = #state;

                fn state(pools: &Pools) -> &Self::State {
                    &pools.state
                }

                fn state_mut(pools: &mut Pools) -> &mut Self::State {
                    &mut pools.state
                }
            })*

            impl Program for Constraint {
                type Pools = Pools;
                const POOLS: u16 = #count;
                const COMPILED: Compiled = COMPILED;
                #joins
                #by_pool #steadfast

                fn signature() -> &'static Signature {
                    &SIGNATURE
                }

                fn logic(pred: PredId) -> Logic {
                    LOGIC[pred.0 as usize]
                }

                #[inline]
                fn pool(pools: &Pools, id: PoolId) -> &dyn AnyPool {
                    match id.0 {
                        #(#numbers => &pools.#fields,)*
                        _ => ::core::unreachable!(),
                    }
                }

                #[inline]
                fn pool_mut(pools: &mut Pools, id: PoolId) -> &mut dyn AnyPool {
                    match id.0 {
                        #(#numbers => &mut pools.#fields,)*
                        _ => ::core::unreachable!(),
                    }
                }

                fn post(m: &mut M, pred: PredId, args: &[Value]) -> Flow {
                    match pred.0 {
                        #(#posts)*
                        _ => ::core::unreachable!(),
                    }
                }

                fn wake(m: &mut M, pool: PoolId, slot: Slot) -> Flow {
                    match pool.0 {
                        #(#numbers => #runs(m, m.pools.#fields.active(slot), 0, #starts),)*
                        _ => ::core::unreachable!(),
                    }
                }

                fn to_parts(&self) -> (PredId, Terms) {
                    match *self {
                        #(#to_parts)*
                    }
                }

                fn from_parts(pred: PredId, args: &[Term]) -> Option<Self> {
                    match pred.0 {
                        #(#from_parts)*
                        _ => None,
                    }
                }
            }

            impl ::core::fmt::Display for Constraint {
                fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                    write_constraint(f, self)
                }
            }

            impl ::core::fmt::Debug for Constraint {
                fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                    write_constraint(f, self)
                }
            }

            #(#enumerations)*
        }
    }

    fn post_arm(&self, pred: PredId) -> TokenStream {
        let (id, post) = (number(pred.index()), self.names.item("post", pred));
        let args = self.plan.predicate(pred).modes.iter().enumerate().map(|(at, mode)| {
            let at = number(at);
            match mode {
                Mode::Int => quote!(m.store.operand(args[#at])?.into()),
                Mode::Ground => quote!(m.ground(args[#at])?.into()),
                Mode::Any => quote!(args[#at].into()),
            }
        });
        quote!(#id => #post(m, [#(#args),*]),)
    }

    fn parts_arms(&self, pred: PredId) -> (TokenStream, TokenStream) {
        let (id, variant) = (number(pred.index()), self.names.variant(pred));
        let names: Vec<_> =
            (0..self.plan.predicate(pred).modes.len()).map(|at| format_ident!("arg{at}")).collect();
        if names.is_empty() {
            let to_parts = quote!(Constraint::#variant => (PredId(#id), Terms::new()),);
            return (to_parts, quote!(#id => Some(Constraint::#variant),));
        }
        let fields = self.fields(pred).enumerate().map(|(at, (_, is_operand))| {
            let (at, source) =
                (number(at), if is_operand { quote!(Operand) } else { quote!(Sort) });
            quote!(#source::from_term(&args[#at])?)
        });
        let terms = quote!(terms([#(#names.clone().into()),*]));
        (
            quote!(Constraint::#variant(#(ref #names),*) => (PredId(#id), #terms),),
            quote!(#id => Some(Constraint::#variant(#(#fields),*)),),
        )
    }
}
