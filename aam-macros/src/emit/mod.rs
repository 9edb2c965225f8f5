//! The Rust that a table becomes.

mod code;
mod dispatch;
mod fast;
mod faulty;
mod fused;
mod lattice;
mod lifted;
mod native;
mod operation;
mod primitive;
mod run;
mod table;
mod text;
mod views;

pub use faulty::stand_ins;

use crate::derive::{self, Derived};
use crate::model::Machine;
use crate::names::lowercase;
use crate::parse::ast::Layer;
use crate::resolve::extend::{self, Ancestor};
use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{format_ident, quote};
use std::cell::LazyCell;

struct Emitter<'m> {
    written: &'m Machine,
    derived: LazyCell<Derived, Box<dyn FnOnce() -> Derived>>,
    /// The path of the runtime's crate.
    runtime: &'m TokenStream,

    has_warnings: bool,
    /// How many labels have been made; rustc warns of one that hides another.
    labels: std::cell::Cell<usize>,
}

impl<'m> Emitter<'m> {
    fn new(written: &'m Machine, runtime: &'m TokenStream) -> Self {
        // A layer is never derived.
        let copy = written.clone();
        let has_warnings = written.rules.iter().any(|rule| rule.warning().is_some());
        Emitter {
            written,
            derived: LazyCell::new(Box::new(move || derive::derive(&copy))),
            runtime,
            has_warnings,
            labels: 0.into(),
        }
    }
}

fn number(value: usize) -> Literal {
    Literal::usize_unsuffixed(value)
}

/// Makes an identifier of any word, even a keyword.
fn ident(word: &str) -> Ident {
    // The parser does not know the user's edition, in which `gen` may be reserved.
    syn::parse_str::<Ident>(if word == "gen" { "gen_" } else { word })
        .or_else(|_| syn::parse_str(&format!("{word}_")))
        .map_or_else(|_| format_ident!("Unnamed"), |ident| Ident::new(&ident.to_string(), Span::call_site()))
}

/// The table as data, which has all that it means.
#[cfg(test)]
pub fn table(written: &Machine) -> TokenStream {
    Emitter::new(written, &quote!(runtime)).table()
}

pub fn emit(written: &Machine, ancestors: &[Ancestor], runtime: &TokenStream) -> TokenStream {
    let emitter = Emitter::new(written, runtime);
    let own = &ancestors[ancestors.len() - 1].layer;
    let (name, visibility) = (&own.name, &own.visibility);
    let module = ident(&lowercase(&name.to_string(), '_'));
    let docs = if own.docs.is_empty() { vec![format!(" The machine `{name}`.")] } else { own.docs.clone() };
    if own.is_partial {
        let (lifted, lattices, export) =
            (emitter.lifted(), emitter.lattices(), export(own, &extend::answer(ancestors), runtime));
        return quote! {
            #(#[doc = #docs])*
            #visibility struct #name;
            #[allow(unused, non_snake_case, non_local_definitions, private_interfaces, clippy::all, clippy::pedantic)]
            const _: () = { use #runtime::generated as __aam; #lifted #lattices };
            #export
        };
    }
    let module_doc = format!(" The syntax, domains and states of `{name}`, as types to match on.");
    let (views, lifted) = (emitter.views(own.non_exhaustive), emitter.lifted());
    let (lattices, export) = (emitter.lattices(), export(own, &extend::answer(ancestors), runtime));
    // These have no Rust of the author's, and checking them takes far longer than all the rest.
    let (derived, table) = if crate::compiler::only_checks(name.span()) {
        (emitter.base_bounds(), quote!(::core::unreachable!()))
    } else {
        let (table, run, fast) = (emitter.table(), emitter.run(), emitter.fast());
        (quote!(#run #fast static __TABLE: __aam::Table = #table;), quote!(&__TABLE))
    };
    quote! {
        #(#[doc = #docs])*
        #[derive(::core::clone::Clone, ::core::marker::Copy, ::core::fmt::Debug)]
        #visibility struct #name;

        #[doc = #module_doc]
        #[allow(dead_code, unreachable_pub, non_camel_case_types, private_interfaces, clippy::all, clippy::pedantic)]
        #visibility mod #module { #views }

        #[allow(dead_code)]
        impl #name {
            /// Reads a program and checks its scopes.
            ///
            /// # Errors
            /// If the text is not a closed program of this machine's language.
            pub fn parse(source: &::core::primitive::str) -> ::core::result::Result<#runtime::Program<Self>, #runtime::SyntaxError> {
                #runtime::Program::parse(source)
            }

            /// Runs a program to its end, by the table as written.
            #[must_use]
            pub fn run(program: &#runtime::Program<Self>) -> #runtime::Finished {
                #runtime::Run::new(program, #runtime::Stage::Written).finish()
            }

            /// Analyzes a program with the default engine, which is the refined one.
            #[must_use]
            pub fn analyze(program: &#runtime::Program<Self>, context: #runtime::Context) -> #runtime::Analysis {
                #runtime::Analyzer::new(context).analyze(program)
            }
        }

        #[allow(unused, non_snake_case, non_local_definitions, private_interfaces, clippy::all, clippy::pedantic)]
        const _: () = {
            use #runtime::generated as __aam;
            #lifted
            #lattices
            #derived
            impl #runtime::Machine for #name {
                type Syntax<'a> = #module::Program<'a>;
                type State<'a> = #module::State<'a>;
                fn table() -> &'static __aam::Table { #table }
            }
        };
        #export
    }
}

/// A macro named like the machine, so that importing the machine lets another table extend it.
fn export(own: &Layer, answer: &TokenStream, runtime: &TokenStream) -> TokenStream {
    let (name, visibility) = (&own.name, &own.visibility);
    let place = name.span().start();
    let unique = format_ident!("__aam_{}_{:x}_{}", name, own.id, place.line);
    let (attribute, visibility) = match visibility.to_string().as_str() {
        "pub" => (quote!(#[macro_export]), quote!(pub)),
        _ => (quote!(), visibility.clone()),
    };
    quote! {
        #[doc(hidden)]
        #[allow(unused_macros, non_local_definitions, clippy::crate_in_macro_def)]
        #attribute
        macro_rules! #unique {
            ($($question:tt)*) => { #runtime::machine! { $($question)* #answer } };
        }
        #[doc(hidden)]
        #[allow(unused_imports, clippy::single_component_path_imports)]
        #visibility use #unique as #name;
    }
}
