//! `Plan` to tokens.
//!
//! A solver's module has a public part, which `interface` writes, and a private module `generated`
//! with the static `signature` of the spec and a few functions for each predicate and rule.

mod activation;
mod body;
mod constants;
mod control;
mod enumeration;
mod guard;
mod interface;
mod names;
mod occurrence;
mod procedure;
mod program;
mod scope;
mod signature;
mod sums;
mod unicode;
mod walk;

use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};

pub(crate) use names::{exported, identifier};

use crate::plan::{Plan, Rule};

struct Emitter<'a> {
    plan: &'a Plan<'a>,
    /// The path of the crate `chr-gen`.
    krate: &'a TokenStream,
    names: names::Names,
    constants: constants::Constants,
}

impl Emitter<'_> {
    /// A doc comment that says which rule a function is part of.
    fn rule_doc(&self, rule: &Rule) -> TokenStream {
        interface::doc(&rule.id.map_or("Drops a copy of a stored constraint.".into(), |id| {
            interface::code(&self.plan.texts[id.0 as usize])
        }))
    }
}

/// All that stands inside the braces of a solver's module.
pub fn items(plan: &Plan, krate: &TokenStream) -> TokenStream {
    let names = names::Names::new(plan.program);
    let emitter = Emitter { plan, krate, names, constants: constants::Constants::default() };
    let interface = emitter.interface();
    let program = emitter.program();
    let activations = plan.program.pred_ids().map(|pred| emitter.activation(pred));
    let bodies = (0..plan.rules.len()).map(|rule| emitter.body_functions(rule));
    let code: TokenStream =
        activations.chain(bodies).chain([emitter.helpers(), emitter.procedures()]).collect();
    // Last, since the code above adds to the constants.
    let signature = emitter.signature();
    let outside = emitter.constants.names_outside.get().then(|| {
        quote!(
            use super::super::*;
        )
    });
    let [internal, public] = [names::INTERNAL, names::PUBLIC]
        .map(|list| list.split(' ').map(|name| format_ident!("{name}")));
    quote! {
        #interface

        #[allow(unused, unused_comparisons, non_snake_case)]
        #[allow(clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction)]
        mod generated {
            use #krate::internal::v2::{#(#internal),*};
            use #krate::{#(#public),*};
            use ::core::clone::Clone as _;
            use ::core::convert::{From as _, Into as _};
            use ::core::option::Option::{self, None, Some};
            use ::core::result::Result::{Err, Ok};
            use super::Constraint;
            #outside

            type M = Machine<Constraint>;

            #program
            #code
            #signature
        }
    }
}

fn number(index: usize) -> Literal {
    Literal::usize_unsuffixed(index)
}
