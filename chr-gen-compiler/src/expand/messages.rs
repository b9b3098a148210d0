//! Diagnostics as code that makes stable rustc print them.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};

use crate::diagnostic::{Diagnostic, Severity};
use crate::source::Place;
use crate::{Compilation, emit};

/// The contents of a module whose spec has errors.
///
/// rustc keeps quiet about names missing from a module in which a macro failed. That does not reach
/// glob imports, so each name is also imported from nowhere: an import that failed silently can
/// stand for anything.
pub fn errors(compilation: &Compilation) -> TokenStream {
    let errors = compilation.diagnostics().iter().map(|diagnostic| {
        let message = compilation.describe(diagnostic);
        let (first, last) = spans(compilation, diagnostic);
        let (path, arguments) =
            (quote_spanned!(first=> ::core::compile_error!), quote_spanned!(last=> { #message }));
        quote!(#path #arguments)
    });
    let names = emit::exported(&compilation.program, compilation.lost.iter());
    quote!(#(#errors)* #(pub use self::__failed as #names;)*)
}

/// The use of a deprecated constant for each warning: the only warning that a macro can word.
pub fn warnings(compilation: &Compilation) -> TokenStream {
    let warning = |diagnostic: &Diagnostic| {
        let Severity::Warning(lint) = diagnostic.severity else { return None };
        let note = compilation.describe(diagnostic);
        let note = format!("{note}\nnote: {}", lint.how_to_allow());
        let name = Ident::new(&lint.name().to_uppercase(), spans(compilation, diagnostic).0);
        Some(quote! {
            const _: () = {
                #[deprecated(note = #note)]
                const #name: () = ();
                #name
            };
        })
    };
    compilation.diagnostics().iter().filter_map(warning).collect()
}

/// The first and last of the macro's tokens to blame: for a fault in a file, its `include`.
fn spans(compilation: &Compilation, diagnostic: &Diagnostic) -> (Span, Span) {
    let mut span = Some(diagnostic.span);
    loop {
        match span.map(|span| compilation.sources.place(span)) {
            Some(Place::Macro(first, last)) => return (first, last),
            Some(Place::File(file, _)) => span = file.included_at,
            None => return (Span::call_site(), Span::call_site()),
        }
    }
}
