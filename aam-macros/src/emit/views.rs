//! One enum for each sort and one for the state, so that Rust code can match on terms.

use super::{Emitter, ident};
use crate::model::*;
use crate::names::camel;
use crate::show::{Namer, production};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

pub(super) fn sort_ident(name: &str) -> Ident {
    let is_taken = matches!(name.trim_end_matches("Sort"), "State" | "Program");
    ident(&format!("{name}{}", if is_taken { "Sort" } else { "" }))
}

impl Emitter<'_> {
    pub(super) fn views(&self, may_grow: bool) -> TokenStream {
        let (machine, marker) = (self.written, may_grow.then(|| quote!(#[non_exhaustive])));
        let sorts =
            machine.sorts.iter().enumerate().filter(|(_, sort)| matches!(sort.kind, SortKind::Syntax | SortKind::Data));
        let sorts = sorts.map(|(id, sort)| {
            let docs = if sort.docs.is_empty() {
                vec![format!(" The sort of `{}`.", sort.metavariable)]
            } else {
                sort.docs.clone()
            };
            self.enumeration(&self.sort_name(id), &docs, sort.ty.tags())
        });
        let forms = machine.written_registers.iter().map(|(form, _)| *form).collect();
        let state = self.enumeration(
            &ident("State"),
            &[" A state of the machine, without its store and time.".to_owned()],
            forms,
        );
        let program = self.sort_name(machine.constructor(machine.rules[0].form).fields[0].sort);
        quote! {
            #(#marker #sorts)*
            #marker #state
            /// The sort of a whole program.
            pub type Program<'a> = #program<'a>;
        }
    }

    fn sort_name(&self, sort: SortId) -> Ident {
        sort_ident(&self.written.sorts[sort].name)
    }

    fn view_type(&self, sort: SortId) -> TokenStream {
        let runtime = self.runtime;
        let view = match (&self.written.sorts[sort].kind, &self.written.sorts[sort].ty) {
            (SortKind::Var, _) => quote!(#runtime::view::Variable<'a>),
            (SortKind::Base(_), _) => self.base_type(sort, &quote!(super::)),
            (SortKind::Syntax | SortKind::Data, _) => {
                let name = self.sort_name(sort);
                quote!(#name<'a>)
            }
            // These may hold themselves, so they show their contents untyped.
            (_, Ty::Env(_)) => quote!(#runtime::view::Env<'a>),
            (_, Ty::Map(_)) => quote!(#runtime::view::Map<'a>),
            (_, Ty::Address(_)) => quote!(#runtime::view::Address<'a>),
            _ => quote!(#runtime::view::Names),
        };
        quote!(#runtime::view::Ref<'a, #view>)
    }

    fn enumeration(&self, name: &Ident, docs: &[String], tags: Tags) -> TokenStream {
        let (machine, runtime) = (self.written, self.runtime);
        let (mut variants, mut arms, mut namer) = (Vec::new(), Vec::new(), Namer::default());
        for tag in tags {
            let constructor = machine.constructor(tag);
            let whole = |view: TokenStream| (vec![quote!(#runtime::view::Ref<'a, #view>)], vec![quote!(term.typed())]);
            let (types, values): (Vec<TokenStream>, Vec<TokenStream>) = match &constructor.role {
                // A literal shows as its value.
                Role::Literal(_) => continue,
                Role::Base(sort) => whole(self.base_type(*sort, &quote!(super::))),
                Role::Builtin if tag == tag::VAR => whole(quote!(#runtime::view::Variable<'a>)),
                _ => {
                    let field = |(index, field): (usize, &Field)| {
                        let view = self.view_type(field.sort);
                        let view = if field.many {
                            quote!(#runtime::view::Ref<'a, #runtime::view::Sequence<#view>>)
                        } else {
                            view
                        };
                        (view, quote!(term.part(#index)?.typed()))
                    };
                    constructor.fields.iter().enumerate().map(field).unzip()
                }
            };
            let variant = ident(&camel(if constructor.name.is_empty() { "State" } else { &constructor.name }));
            let variant = ident(&namer.fresh(&variant.to_string()));
            let written = production(machine, tag);
            let added = constructor
                .fields
                .iter()
                .filter(|field| field.added)
                .map(|field| format!(" It starts with the field `{}`.", field.name));
            let docs = [format!(" `{written}`")].into_iter().chain(added).chain(constructor.docs.iter().cloned());
            let (types, values) =
                if types.is_empty() { (quote!(), quote!()) } else { (quote!((#(#types),*)), quote!((#(#values),*))) };
            variants.push(quote!(#(#[doc = #docs])* #variant #types));
            arms.push(quote!(#tag => Self::#variant #values));
        }
        quote! {
            #(#[doc = #docs])*
            #[derive(::core::clone::Clone, ::core::marker::Copy, ::core::fmt::Debug)]
            pub enum #name<'a> {
                #(#variants,)*
                #[doc(hidden)]
                __Lifetime(::core::convert::Infallible, ::core::marker::PhantomData<&'a ()>),
            }
            impl<'a> #runtime::view::View<'a> for #name<'a> {
                #[allow(unreachable_code)]
                fn view(term: #runtime::Term<'a>) -> ::core::option::Option<Self> {
                    ::core::option::Option::Some(match term.written_tag() {
                        #(#arms,)*
                        _ => return ::core::option::Option::None,
                    })
                }
            }
        }
    }
}
