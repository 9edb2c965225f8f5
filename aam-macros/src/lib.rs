//! The `machine!` macro. Use it through `aam-runtime`, which the generated code needs.

mod check;
mod compiler;
mod derive;
mod diagnostics;
mod emit;
mod grammar;
mod model;
mod names;
mod notation;
mod parse;
mod resolve;
mod shared;
mod show;
mod tags;
#[cfg(test)]
mod tests;

use diagnostics::Diagnostics;
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use resolve::extend::{self, Lineage};

/// What `aam_runtime::machine!` expands to.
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
    let (runtime, input) = parse::runtime(input);
    let items = match extend::lineage(input, &mut diagnostics) {
        Some(Lineage::Ask(question)) => return question,
        Some(Lineage::Faulty { own, sort_names, cause }) => {
            diagnostics.errors.push(cause);
            emit::stand_ins(&own, sort_names, &diagnostics.distinct_errors(), &runtime)
        }
        Some(Lineage::Complete(mut ancestors)) => match referee(&mut ancestors, &mut diagnostics) {
            Some(machine) if diagnostics.errors.is_empty() => emit::emit(&machine, &ancestors, &runtime),
            _ => {
                let sort_names = ancestors.iter().flat_map(|ancestor| ancestor.layer.sort_names.clone()).collect();
                let own = &ancestors[ancestors.len() - 1].layer;
                emit::stand_ins(own, sort_names, &diagnostics.distinct_errors(), &runtime)
            }
        },
        None => diagnostics.distinct_errors().into_iter().map(ToTokens::to_token_stream).collect(),
    };
    let warnings = diagnostics.warning_tokens();
    // Greek letters in a table are meant; one that no Latin letter resembles tells rustc so.
    quote!( #items #warnings const _: () = { #[allow(dead_code)] fn λ() {} };)
}

/// Resolves and checks a table. The machine can be derived only if no error is reported.
fn referee(ancestors: &mut [extend::Ancestor], diagnostics: &mut Diagnostics) -> Option<model::Machine> {
    resolve::primitive::declare_keywords(ancestors);
    let mut machine = resolve::machine(ancestors, diagnostics)?;
    if ancestors.last()?.layer.is_partial {
        return Some(machine);
    }
    machine.parser = grammar::parser(&machine, diagnostics).map(std::rc::Rc::new);
    check::check(&machine, diagnostics);
    Some(machine)
}
