//! The `machine!` macro. Use it through `aam-runtime`, which the generated code needs.

mod check;
mod derive;
mod diagnostics;
mod emit;
mod model;
mod names;
mod parse;
mod resolve;
mod shared;
mod show;
mod tags;
#[cfg(test)]
mod tests;

use diagnostics::Diagnostics;
use proc_macro2::TokenStream;
use quote::quote;
use resolve::extend::{self, Lineage};

/// Declares an abstract machine by its transition table.
///
/// The table is checked, and becomes a type that implements `aam_runtime::Machine`, with a module
/// of types for its syntax and states.
#[proc_macro]
pub fn machine(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    expand(input.into()).into()
}

/// Writes the declarations that the runtime shares with this crate.
#[doc(hidden)]
#[proc_macro]
pub fn shared_declarations(_: proc_macro::TokenStream) -> proc_macro::TokenStream {
    shared::declarations().into()
}

fn expand(input: TokenStream) -> TokenStream {
    let mut diagnostics = Diagnostics::default();
    let lineage = extend::lineage(input, &mut diagnostics);
    let (items, errors) = match lineage {
        Some(Lineage::Ask(question)) => return question,
        Some(Lineage::Faulty(own, parent)) => (emit::stand_ins(&own, &[&own], &parent), diagnostics.error_tokens()),
        Some(Lineage::Complete(mut ancestors)) => {
            let machine = referee(&mut ancestors, &mut diagnostics);
            let mut errors = diagnostics.error_tokens();
            let layers: Vec<_> = ancestors.iter().map(|ancestor| &ancestor.layer).collect();
            let items = match (errors.pop(), machine) {
                (Some(last), _) => emit::stand_ins(layers[layers.len() - 1], &layers, &quote!([(); #last])),
                (None, machine) => machine.map(|machine| emit::emit(&machine, &ancestors)).unwrap_or_default(),
            };
            (items, errors)
        }
        None => (TokenStream::new(), diagnostics.error_tokens()),
    };
    let warnings = diagnostics.warning_tokens();
    // Greek letters in a table are meant; one that no Latin letter resembles tells rustc so.
    quote!(#(#errors;)* #items #warnings const _: () = { #[allow(dead_code)] fn λ() {} };)
}

/// Resolves and checks a table. The machine can be derived only if no error is reported.
fn referee(ancestors: &mut [extend::Ancestor], diagnostics: &mut Diagnostics) -> Option<model::Machine> {
    resolve::primitive::declare_keywords(ancestors);
    let machine = resolve::machine(ancestors, diagnostics)?;
    check::check(&machine, diagnostics);
    Some(machine)
}
