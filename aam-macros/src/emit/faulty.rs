//! What a table with errors becomes. Its items are aliases of a type that failed to compile, and
//! rustc says nothing more about code that uses such a type.

use super::{export, ident, views::sort_ident};
use crate::names::lowercase;
use crate::parse::ast::Layer;
use proc_macro2::TokenStream;
use quote::quote;
use std::collections::BTreeSet;

/// `failed` is a type that does not compile.
pub fn stand_ins(own: &Layer, layers: &[&Layer], failed: &TokenStream) -> TokenStream {
    let (name, visibility) = (&own.name, &own.visibility);
    let module = ident(&lowercase(&name.to_string(), '_'));
    let sorts = layers.iter().flat_map(|layer| &layer.sort_names).map(|sort| sort_ident(sort));
    let types: BTreeSet<_> = sorts.chain([ident("State"), ident("Program")]).collect();
    let types = types.iter();
    let export = export(own, &quote!([]));
    quote! {
        #[allow(warnings, missing_docs)]
        #visibility type #name = #failed;
        #[allow(warnings, missing_docs)]
        #visibility mod #module { #(pub type #types<'a> = (super::#name, &'a ());)* }
        #export
    }
}
