//! The public items of a solver's module.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::Emitter;
use super::names::{Namespace, snake_case};
use crate::logic::PredId;
use crate::plan::Mode;
use crate::print;
use crate::program::{EnumId, Native, Predicate, Provenance, Sort};

/// How many of a predicate's clauses its documentation shows.
const MOST_SHOWN: usize = 12;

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
        let scope = self.attribute_scope();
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

            #scope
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

    /// The type of each argument, and whether it holds a variable too.
    pub(super) fn fields(&self, pred: PredId) -> impl Iterator<Item = (TokenStream, bool)> {
        let krate = self.krate;
        let sorts = self.plan.program.predicate(pred).rust_sorts.iter();
        sorts.zip(&self.plan.predicate(pred).modes).map(move |(sort, mode)| match sort {
            Sort::Int => (quote!(i64), *mode == Mode::Any),
            Sort::Term => (quote!(#krate::Term), false),
            Sort::Enum(id) => {
                let name = &self.names.enumeration(*id).name;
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
        let about = predicate.doc.clone().unwrap_or(default)
            + &reach.unwrap_or_default()
            + &self.definition(pred);
        let (about, names, krate) =
            (self.about(pred, &about), self.argument_names(pred), self.krate);
        let convertible = self
            .fields(pred)
            .zip(&predicate.rust_sorts)
            .map(|(field, sort)| field.1 || *sort == Sort::Term);
        let types =
            self.field_types(pred).into_iter().zip(convertible).map(|(field, convertible)| {
                if convertible { quote!(impl #krate::Argument<#field>) } else { field }
            });
        let args = (!names.is_empty()).then(|| quote!((#(#krate::Argument::convert(#names)),*)));
        quote! {
            #about
            #[inline]
            pub fn #function(#(#names: #types),*) -> Constraint {
                Constraint::#variant #args
            }
        }
    }

    /// The first of its clauses, as a paragraph of documentation.
    fn definition(&self, pred: PredId) -> String {
        let clauses = self.plan.program.predicate(pred).clauses().unwrap_or_default();
        let mut lines = Vec::from_iter(
            clauses.iter().take(MOST_SHOWN).map(|it| print::clause(self.plan.program, pred, it)),
        );
        lines.extend(
            clauses
                .len()
                .checked_sub(MOST_SHOWN + 1)
                .map(|more| format!("% and {} more", more + 1)),
        );
        let text = lines.join("\n");
        let fence = fence(&text, 3);
        if lines.is_empty() { text } else { format!("\n\n{fence}text\n{text}\n{fence}") }
    }

    /// Names for the arguments: those that the clauses use, or else those of their enumerations.
    fn argument_names(&self, pred: PredId) -> Vec<Ident> {
        let (program, mut taken) = (self.plan.program, Namespace::without(&[]));
        let predicate = program.predicate(pred);
        let parameter = |(at, (name, sort)): (usize, (&Option<_>, &Sort))| {
            let is_repeated = predicate.rust_sorts.iter().filter(|it| *it == sort).count() > 1;
            taken.ident(match (name.as_deref(), *sort) {
                (Some(name), _) => snake_case(name),
                (_, Sort::Enum(id)) if !is_repeated => snake_case(&program.enumeration(id).name),
                (_, Sort::Enum(id)) => {
                    format!("{}{}", snake_case(&program.enumeration(id).name), at + 1)
                }
                _ => format!("arg{}", at + 1),
            })
        };
        predicate.parameters.iter().zip(&predicate.rust_sorts).enumerate().map(parameter).collect()
    }
}
