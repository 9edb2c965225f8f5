//! The `machine!` macro. Use it through `aam-runtime`, which the generated code needs.

mod check;
mod derive;
mod diagnostics;
mod emit;
mod model;
mod names;
mod parse;
mod resolve;
mod show;

use diagnostics::Diagnostics;
use proc_macro2::TokenStream;
use resolve::extend::{self, Lineage};

/// Declares an abstract machine by its transition table.
///
/// The table is checked, and becomes a type that implements `aam_runtime::Machine`, with a module
/// of types for its syntax and states.
#[proc_macro]
pub fn machine(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    let mut diagnostics = Diagnostics::default();
    let mut output = expand(input.into(), &mut diagnostics).unwrap_or_default();
    output.extend(diagnostics.to_tokens());
    output.into()
}

fn expand(input: TokenStream, diagnostics: &mut Diagnostics) -> Option<TokenStream> {
    let mut ancestors = match extend::lineage(input, diagnostics)? {
        Lineage::Ask(question) => return Some(question),
        Lineage::Complete(ancestors) => ancestors,
    };
    resolve::primitive::declare_keywords(&mut ancestors);
    let machine = resolve::machine(&ancestors, diagnostics)?;
    check::check(&machine, diagnostics);
    // A table with a gap still gets its items, so that the code that uses it reports nothing more.
    Some(emit::emit(&machine, &ancestors))
}
