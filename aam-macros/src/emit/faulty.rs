//! What a table with errors becomes, so that the compiler reports those errors and nothing else.
//!
//! The errors stand in the machine's module. rustc does not report a name that is missing from a module
//! with a `compile_error!`, nor anything about code that uses such a name. So the machine and its sorts
//! are all one missing name.

use super::{export, ident, views::sort_ident};
use crate::diagnostics::Diagnostic;
use crate::names::lowercase;
use crate::parse::ast::{Body, Comment, Layer, Scanner};
use crate::resolve::extend;
use proc_macro2::{Spacing, TokenStream, TokenTree};
use quote::quote;
use std::collections::BTreeSet;

pub fn stand_ins(own: &Layer, sort_names: Vec<String>, errors: &[&Diagnostic], runtime: &TokenStream) -> TokenStream {
    let (name, visibility) = (&own.name, &own.visibility);
    let module = ident(&lowercase(&name.to_string(), '_'));
    let sorts = sort_names.iter().map(|sort| sort_ident(sort));
    let types: BTreeSet<_> = sorts.chain([ident("State"), ident("Program")]).collect();
    let (types, mentions) = (types.iter(), mentions(own, &quote!(#module::__Missing)));
    let export = errors.first().map(|error| export(own, &extend::faulty_answer(error, &sort_names), runtime));
    quote! {
        #[allow(warnings, missing_docs)]
        #visibility mod #module { #(#errors)* #(pub use self::__Missing as #types;)* }
        #[allow(warnings, missing_docs)]
        #visibility type #name = #module::__Missing;
        #[allow(warnings)]
        const _: () = { fn __mentions() { #mentions } };
        #export
    }
}

/// Uses the table's Rust, so that what was imported for it is not called unused.
fn mentions(own: &Layer, missing: &TokenStream) -> TokenStream {
    let bases =
        own.declarations.iter().filter_map(|each| if let Body::Base(_, rust) = &each.body { Some(rust) } else { None });
    let (machines, hooks): (Vec<_>, Vec<_>) = own.hooks.iter().partition(|(name, _)| name == "programs");
    let lattices = own.lattices.iter().map(|lattice| &lattice.rust);
    let types = bases.chain(lattices).chain(machines.into_iter().map(|(_, rust)| rust));
    let types = types.filter(|rust| syn::parse2::<syn::Type>((*rust).clone()).is_ok());
    let functions = own.signatures.iter().filter_map(|signature| signature.rust.as_ref());
    let comments = own.comments.iter().filter_map(|own| if let Comment::Rust(rust) = own { Some(rust) } else { None });
    let tokens = own.tokens.iter().filter_map(|(_, own)| if let Scanner::Rust(rust) = own { Some(rust) } else { None });
    let values =
        functions.chain(comments).chain(tokens).chain(hooks.into_iter().map(|(_, rust)| rust)).chain(&own.stray_rust);
    let values = values.filter(|rust| !has_swallowed_a_statement(rust));
    // Once a function has a missing type, rustc asks for no annotations in it. `matches!` keeps a
    // mistake in the syntax of one value from spoiling the other items.
    quote! {
        let _: #missing;
        #(let _: #types;)*
        #(::core::matches!(#values, _);)*
    }
}

/// Whether the `;` after some Rust seems to be missing. Nearly every statement has a `=` or `=>` of its own.
fn has_swallowed_a_statement(rust: &TokenStream) -> bool {
    let (mut signs, mut has_equals) = (String::new(), false);
    for token in rust.clone() {
        if let TokenTree::Punct(mark) = token {
            signs.push(mark.as_char());
            if mark.spacing() == Spacing::Alone {
                has_equals |= matches!(std::mem::take(&mut signs).as_str(), "=" | "=>");
            }
        }
    }
    has_equals || rust.is_empty()
}
