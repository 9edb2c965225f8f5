//! A table's lattices, with their versions of its Rust functions.

use super::Emitter;
use crate::model::{Lattice, Lifted, Rust};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;

fn own_transfer_name(lifted: &Lifted) -> Ident {
    format_ident!("__aam_approximate_{}", lifted.name)
}

impl Emitter<'_> {
    fn lattice_name(&self, lattice: &Lattice) -> Ident {
        format_ident!("__AAM_LATTICE_{}", self.written.sorts[lattice.sort].name.to_uppercase())
    }

    /// Each is a constant of the machine, where an extension finds it.
    pub(super) fn lattices(&self) -> TokenStream {
        let machine = &self.written.name;
        let constants = self.written.lattices.iter().map(|lattice| {
            let name = self.lattice_name(lattice);
            let value = match &lattice.rust {
                Rust::Inherited { parent, .. } => quote!(<#parent>::#name),
                Rust::Here(rust) => {
                    let base = self.base_type(lattice.sort, &quote!());
                    let transfers =
                        lattice.transfers.iter().map(|(index, method)| self.transfer(lattice, rust, *index, method));
                    quote!(__aam::LatticeSort::of::<#base, #rust>(&[#(#transfers),*]))
                }
            };
            quote!(impl #machine { #[doc(hidden)] pub const #name: __aam::LatticeSort = #value; })
        });
        constants.chain(self.written.lifted.iter().filter_map(|lifted| self.own_transfer(lifted))).collect()
    }

    /// The constant for a function's `#[approximate(…)]`.
    fn own_transfer(&self, lifted: &Lifted) -> Option<TokenStream> {
        let (machine, name, path) = (&self.written.name, own_transfer_name(lifted), lifted.approximation.as_ref()?);
        let operands = lifted.parameters.iter().enumerate().map(|(index, field)| {
            let base = self.base_type(field.sort, &quote!());
            let operand = quote!(&__operands[#index]);
            quote_spanned!(path.span()=> &<_ as __aam::Known<#base>>::known(#operand))
        });
        let value = match &lifted.rust {
            Rust::Inherited { parent, .. } => quote!(<#parent>::#name),
            Rust::Here(_) => {
                self.transfer_data(lifted, &path.segments.last()?.ident, &quote!(__aam::Some(#path(#(#operands),*))))
            }
        };
        Some(quote!(impl #machine {
            #[doc(hidden)]
            #[allow(non_upper_case_globals)]
            pub const #name: __aam::Transfer = #value;
        }))
    }

    pub(super) fn own_transfer_data(&self, lifted: &Lifted) -> TokenStream {
        let (machine, name) = (&self.written.name, own_transfer_name(lifted));
        let value = if lifted.approximation.is_some() { quote!(Some(&#machine::#name)) } else { quote!(None) };
        quote!(__aam::Compiled(&(__aam::#value as __aam::OwnTransfer)))
    }

    fn transfer_data(&self, lifted: &Lifted, method: &Ident, body: &TokenStream) -> TokenStream {
        let (name, method) = (&lifted.name, method.unraw().to_string());
        let sorts = lifted.parameters.iter().map(|field| &self.written.sorts[field.sort].name);
        quote!(__aam::Transfer { function: #name, method: #method, parameters: &[#(#sorts),*], apply: |__operands| { #body } })
    }

    fn transfer(&self, lattice: &Lattice, rust: &TokenStream, function: usize, method: &Ident) -> TokenStream {
        let lifted = &self.written.lifted[function];
        let view = |sort| match sort == lattice.sort {
            true => (rust.clone(), quote!(element)),
            false => (self.base_type(sort, &quote!()), quote!(value)),
        };
        let parameters = lifted.parameters.iter().enumerate().map(|(index, field)| match view(field.sort) {
            (rust, _) if field.sort == lattice.sort => (quote!(&#rust), quote!(&__operands[#index].element())),
            (base, _) => (base, quote!(__operands[#index].exact()?)),
        });
        let (types, arguments): (Vec<_>, Vec<_>) = parameters.unzip();
        let (result, answer) = view(lifted.result);
        let (result, optional) = match lifted.fallible {
            true => (quote!(::core::option::Option<#result>), quote!(__result)),
            false => (result, quote!(__aam::Some(__result))),
        };
        let function = quote_spanned!(method.span()=> <#rust>::#method);
        let body = quote! {
            let __function: fn(#(#types),*) -> ::std::vec::Vec<#result> = #function;
            let __results = __function(#(#arguments),*).into_iter().map(|__result| #optional);
            __aam::Some(__aam::Answers::listed(__results, __aam::Answers::#answer))
        };
        self.transfer_data(lifted, method, &body)
    }

    pub(super) fn lattice_data(&self) -> Vec<TokenStream> {
        let data = |lattice: &Lattice| {
            let (machine, name) = (&self.written.name, self.lattice_name(lattice));
            let tag = self.written.base(lattice.sort).map(|base| base.tag);
            let is_refined = lattice.is_refined;
            quote!(__aam::DeclaredLattice { tag: #tag, is_refined: #is_refined, lattice: #machine::#name })
        };
        self.written.lattices.iter().map(data).collect()
    }
}
