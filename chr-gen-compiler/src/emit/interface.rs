//! The public items of a solver's module.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::Emitter;
use super::names::{Namespace, spelled};
use crate::logic::{PredId, Term};
use crate::plan::Mode;
use crate::print;
use crate::program::{EnumId, Native, Predicate, Provenance, Sort};

pub(super) fn doc(text: &str) -> TokenStream {
    let lines = text.lines().map(|line| format!(" {line}"));
    quote!(#(#[doc = #lines])*)
}

/// Enough backticks to enclose some text in Markdown.
fn fence(text: &str, least: usize) -> String {
    let longest = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    "`".repeat(least.max(longest + 1))
}

pub(super) fn code(text: &str) -> String {
    let fence = fence(text, 1);
    format!("{fence}{text}{fence}")
}

impl Emitter<'_> {
    pub(super) fn interface(&self) -> TokenStream {
        let (krate, listing) = (self.krate, &self.plan.listing);
        let fence = fence(&self.plan.manual, 3);
        let manual = format!("# Rules\n\n{fence}text\n{}\n{fence}", self.plan.manual.trim_end());
        let manual = manual.lines().map(|line| format!(" {line}"));
        let enumerations =
            (0..self.plan.program.enumerations.len() as u32).map(|id| self.enumeration(EnumId(id)));
        let variants = self.public_predicates().map(|pred| self.variant(pred));
        let constructors = self.public_predicates().map(|pred| self.constructor(pred));
        quote! {
            #(#![doc = #manual])*
            #![allow(dead_code, unreachable_pub, nonstandard_style)]
            #![allow(clippy::all, clippy::pedantic, clippy::nursery)]

            /// The solver for this module's constraints.
            pub type Solver = #krate::Solver<Constraint>;

            /// The rules that the solver runs, as text.
            pub const RULES: &str = #listing;

            #(#enumerations)*

            /// A constraint of this solver, to post or as read from its store.
            #[derive(Clone, PartialEq, Eq, Hash)]
            #[must_use = "a constraint does nothing until it is posted"]
            pub enum Constraint {
                #(#variants),*
            }

            #(#constructors)*
        }
    }

    pub(super) fn public_predicates(&self) -> impl Iterator<Item = PredId> {
        let is_public = |it: &Predicate| !it.auxiliary && it.native != Some(Native::Product);
        self.plan
            .program
            .pred_ids()
            .filter(move |&pred| is_public(self.plan.program.predicate(pred)))
    }

    fn enumeration(&self, id: EnumId) -> TokenStream {
        let enumeration = self.plan.program.enumeration(id);
        let (name, variants) = self.names.enumeration(id);
        let default = format!("The values of {}.", code(&print::atom(&enumeration.name)));
        let about = doc(enumeration.doc.as_ref().unwrap_or(&default));
        let values = enumeration.values.iter().map(|value| doc(&code(&print::atom(value))));
        quote! {
            #about
            #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
            pub enum #name {
                #(#values #variants),*
            }

            impl #name {
                /// Every value, in the order declared.
                pub const ALL: &'static [#name] = &[#(#name::#variants),*];
            }
        }
    }

    /// The type of each argument, and whether it holds a variable too.
    pub(super) fn fields(&self, pred: PredId) -> impl Iterator<Item = (TokenStream, bool)> {
        let krate = self.krate;
        let sorts = self.plan.program.predicate(pred).rust_sorts.iter();
        sorts.zip(&self.plan.predicate(pred).modes).map(move |(sort, mode)| match sort {
            Sort::Int => (quote!(i64), *mode == Mode::Any),
            Sort::Term => (quote!(#krate::Term), false),
            Sort::Enum(id) => {
                let (name, _) = self.names.enumeration(*id);
                (quote!(#name), *mode == Mode::Any)
            }
        })
    }

    fn field_types(&self, pred: PredId) -> Vec<TokenStream> {
        let krate = self.krate;
        let field =
            |(sort, is_operand)| if is_operand { quote!(#krate::Operand<#sort>) } else { sort };
        self.fields(pred).map(field).collect()
    }

    fn indicator(&self, pred: PredId) -> String {
        let predicate = self.plan.program.predicate(pred);
        code(&format!("{}/{}", print::atom(&predicate.name), predicate.arity()))
    }

    fn about(&self, pred: PredId, text: &str) -> TokenStream {
        match self.plan.program.predicate(pred).provenance {
            Provenance::Own | Provenance::Library => doc(text),
            Provenance::Hidden => quote!(#[doc(hidden)]),
        }
    }

    fn variant(&self, pred: PredId) -> TokenStream {
        let (name, about) = (self.names.variant(pred), self.about(pred, &self.indicator(pred)));
        let fields = self.field_types(pred);
        if fields.is_empty() { quote!(#about #name) } else { quote!(#about #name(#(#fields),*)) }
    }

    fn constructor(&self, pred: PredId) -> TokenStream {
        let predicate = self.plan.program.predicate(pred);
        let (function, variant) = (self.names.constructor(pred), self.names.variant(pred));
        let default = format!("The constraint {}.", self.indicator(pred));
        let reach = self
            .plan
            .predicate(pred)
            .reach
            .map(|it| format!("\n\nOn a closed list: {}.", it.phrase()));
        let about = self
            .about(pred, &(predicate.doc.clone().unwrap_or(default) + &reach.unwrap_or_default()));
        let names = self.argument_names(pred);
        let convertible = self
            .fields(pred)
            .zip(&predicate.rust_sorts)
            .map(|(field, sort)| field.1 || *sort == Sort::Term);
        let types =
            self.field_types(pred).into_iter().zip(convertible).map(|(field, convertible)| {
                if convertible { quote!(impl ::core::convert::Into<#field>) } else { field }
            });
        let args = (!names.is_empty()).then(|| quote!((#(::core::convert::Into::into(#names)),*)));
        quote! {
            #about
            #[inline]
            pub fn #function(#(#names: #types),*) -> Constraint {
                Constraint::#variant #args
            }
        }
    }

    /// Names for the arguments: those that the clauses' heads use, where one does.
    fn argument_names(&self, pred: PredId) -> Vec<Ident> {
        let predicate = self.plan.program.predicate(pred);
        let mut taken = Namespace::without(&[]);
        let parameter = |at: usize| {
            let mut clauses = predicate.clauses().unwrap_or_default().iter().take(8);
            let named = clauses.find_map(|clause| match clause.head[at] {
                Term::Var(var) => {
                    Some(&clause.variables[var.index()]).filter(|it| !it.starts_with('_'))
                }
                _ => None,
            });
            taken.ident(
                named
                    .map_or_else(|| format!("arg{}", at + 1), |name| spelled(&name.to_lowercase())),
            )
        };
        (0..predicate.arity()).map(parameter).collect()
    }
}
