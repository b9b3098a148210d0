//! The procedural macro behind `chr-gen`. Use it through `chr_gen::chr_solver!`.

use proc_macro::TokenStream;

/// Expands `path::to::chr_gen; spec` to the solver's module, or to the spec's errors.
#[proc_macro]
pub fn solver(input: TokenStream) -> TokenStream {
    chr_gen_compiler::expand::solver(input.into()).into()
}
