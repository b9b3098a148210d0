//! The Rust enum of a `type`.

use std::collections::BTreeSet;

use proc_macro2::{TokenStream, TokenTree};
use quote::{format_ident, quote};

use super::Emitter;
use super::interface::{code, doc};
use super::names::{Enumeration, outside};
use crate::print;
use crate::program::{Annotations, EnumId};

const DERIVED: [&str; 8] =
    ["Clone", "Copy", "Debug", "PartialEq", "Eq", "PartialOrd", "Ord", "Hash"];

fn attributes(annotations: &Annotations) -> TokenStream {
    annotations
        .attributes
        .iter()
        .flat_map(|text| text.parse::<TokenStream>().unwrap_or_default())
        .collect()
}

/// The names in the `derive`s among some attributes.
fn derived(attributes: TokenStream) -> BTreeSet<String> {
    let inside = |tree| {
        if let TokenTree::Group(it) = tree { Some(Vec::from_iter(it.stream())) } else { None }
    };
    let lists = attributes.into_iter().filter_map(inside).filter_map(|trees| match &trees[..] {
        [TokenTree::Ident(name), list] if name == "derive" => inside(list.clone()),
        _ => None,
    });
    lists.flatten().map(|tree| tree.to_string()).collect()
}

impl Emitter<'_> {
    /// Lets attributes name what is in scope where the macro stands.
    pub(super) fn attribute_scope(&self) -> Option<TokenStream> {
        let mut all = self.plan.program.enumerations.iter();
        all.any(|it| !it.annotations.attributes.is_empty()).then(|| {
            quote!(
                #[allow(unused_imports)]
                use super::*;
            )
        })
    }

    pub(super) fn enumeration(&self, id: EnumId) -> TokenStream {
        let (enumeration, Enumeration { name, variants, released }) =
            (self.plan.program.enumeration(id), self.names.enumeration(id));
        let default = format!("The values of {}.", code(&print::atom(&enumeration.name)));
        let about = doc(enumeration.annotations.doc.as_ref().unwrap_or(&default));
        if let Some(path) = &enumeration.existing {
            let path = outside(path, 1);
            return quote!(#about #[allow(private_interfaces)] pub type #name = #path;);
        }
        let own = attributes(&enumeration.annotations);
        let listed = derived(own.clone());
        let derives =
            DERIVED.iter().filter(|&&it| !listed.contains(it)).map(|it| format_ident!("{it}"));
        let values =
            enumeration.values.iter().zip(&enumeration.variants).map(|(value, annotations)| {
                let about =
                    doc(&annotations.doc.clone().unwrap_or_else(|| code(&print::atom(value))));
                about.into_iter().chain(attributes(annotations)).collect::<TokenStream>()
            });
        let renamed = released.iter().zip(variants).filter(|(old, new)| old != new);
        let aliases =
            renamed.map(|(old, new)| quote!(#[doc(hidden)] pub const #old: #name = #name::#new;));
        quote! {
            #about
            #[derive(#(#derives),*)]
            #own
            pub enum #name {
                #(#values #variants),*
            }

            impl #name {
                /// Every value, in the order declared.
                pub const ALL: &'static [#name] = &[#(#name::#variants),*];
                #(#aliases)*
            }
        }
    }

    pub(super) fn enumeration_impls(&self, id: EnumId) -> TokenStream {
        let (enumeration, name, krate) =
            (self.plan.program.enumeration(id), &self.names.enumeration(id).name, self.krate);
        let atoms = enumeration.values.iter().map(|value| &**value);
        if enumeration.existing.is_some() {
            let message = format!(
                "the type `{}` must list just the atoms that `sort!` gives its enum",
                enumeration.name
            );
            return quote!(
                const _: () =
                    ::core::assert!(has_atoms::<super::#name>(&[#(#atoms),*]), "{}", #message);
            );
        }
        quote! {
            impl Enumeration for super::#name {
                const VALUES: &'static [Self] = Self::ALL;
                const NAMES: &'static [&'static str] = &[#(#atoms),*];

                fn index(self) -> usize {
                    self as usize
                }
            }

            impl super::#name {
                /// The text of its atom, which is what it displays as and is parsed from.
                #[must_use]
                pub const fn as_atom(self) -> &'static str {
                    <Self as Enumeration>::NAMES[self as usize]
                }
            }

            impl ::core::fmt::Display for super::#name {
                fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                    f.pad(self.as_atom())
                }
            }

            impl ::core::str::FromStr for super::#name {
                type Err = #krate::UnknownAtom;

                fn from_str(text: &str) -> ::core::result::Result<Self, #krate::UnknownAtom> {
                    parse_atom(text)
                }
            }
        }
    }
}
