//! A table's lattices, with their versions of its Rust functions.

use super::Emitter;
use crate::model::{Lattice, Rust};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote, quote_spanned};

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
        constants.collect()
    }

    fn transfer(&self, lattice: &Lattice, rust: &TokenStream, function: usize, method: &Ident) -> TokenStream {
        let lifted = &self.written.lifted[function];
        let view = |sort| match sort == lattice.sort {
            true => (rust.clone(), quote!(element)),
            false => (self.base_type(sort, &quote!()), quote!(exact)),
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
        let (name, method) = (&lifted.name, quote_spanned!(method.span()=> <#rust>::#method));
        let sorts = lifted.parameters.iter().map(|field| &self.written.sorts[field.sort].name);
        quote!((#name, &[#(#sorts),*], |__operands| {
            let __function: fn(#(#types),*) -> ::std::vec::Vec<#result> = #method;
            __aam::Some(__function(#(#arguments),*).into_iter().map(|__result| __aam::LatticeAnswer::#answer(#optional)).collect())
        }))
    }

    pub(super) fn lattice_data(&self) -> Vec<TokenStream> {
        let data = |lattice: &Lattice| {
            let (machine, name) = (&self.written.name, self.lattice_name(lattice));
            let tag = self.written.base(lattice.sort).map(|base| base.tag);
            quote!((#tag, #machine::#name))
        };
        self.written.lattices.iter().map(data).collect()
    }
}
