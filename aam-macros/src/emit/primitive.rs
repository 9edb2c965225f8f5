//! The Rust functions that answer cases, and those that read and describe a machine's programs.

use super::Emitter;
use crate::model::{Answers, Field, Lifted, LiftedKind, Rust, tag};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

impl Emitter<'_> {
    /// Calls the function with references. A term of a sort that is no base sort becomes any `View`.
    pub(super) fn borrowing_call(&self, lifted: &Lifted, rust: &TokenStream, names: &[Ident]) -> TokenStream {
        let (console, operands) = names.split_at(usize::from(lifted.effect));
        let operand = |(field, name): (&Field, &Ident)| match self.written.base(field.sort) {
            Some(_) => quote!(&#name),
            None => quote!(&__aam::viewed(#name)),
        };
        let operands = lifted.parameters.iter().zip(operands).map(operand);
        quote!((#rust)(#(#console,)* #(#operands),*))
    }

    /// Turns `__result` into a word, by the Rust type of the value that it gives.
    pub(super) fn answer_word(&self, lifted: &Lifted, answers: &Answers) -> TokenStream {
        let tags = self.written.sorts[lifted.result].ty.tags();
        let bases = (0..self.written.sorts.len()).filter_map(|sort| {
            let own = self.written.base(sort)?.tag;
            let rust = self.base_type(sort, &quote!());
            (tags.contains(&own) || own == tag::TRUE && tags.contains(&tag::FALSE))
                .then(|| quote!(if __type == ::core::any::TypeId::of::<#rust>() { __aam::Some(#own) } else))
        });
        let runtime = self.runtime;
        let none = answers.none.map_or(quote!(__aam::None), |tag| quote!(__aam::Some(#tag)));
        quote!(#runtime::Answer::give(__result, __aam::WordReceiver {
            heap: __heap,
            none: #none,
            tag_of: |__type: ::core::any::TypeId| #(#bases)* { __aam::None },
        }))
    }

    /// An extension reaches each hook through its parent's constant.
    pub(super) fn hooks(&self) -> TokenStream {
        let machine = &self.written.name;
        let hook = |name: &str, ty: TokenStream, present: fn(&TokenStream) -> TokenStream, absent: TokenStream| {
            let constant = format_ident!("__AAM_{}", name.to_uppercase());
            let value = match self.written.hooks.iter().rfind(|(own, _)| own == name) {
                Some((_, Rust::Here(rust))) => present(rust),
                Some((_, Rust::Inherited { parent, .. })) => quote!(<#parent>::#constant),
                None => absent,
            };
            quote!(#[doc(hidden)] pub const #constant: #ty = #value;)
        };
        let optional = |rust: &TokenStream| quote!(__aam::Some(#rust));
        let texts =
            |name| hook(name, quote!(&'static [&'static ::core::primitive::str]), |rust| quote!(&#rust), quote!(&[]));
        let text = |name| {
            hook(name, quote!(::core::option::Option<&'static ::core::primitive::str>), optional, quote!(__aam::None))
        };
        let hooks = [
            texts("extensions"),
            texts("modules"),
            text("unknown"),
            text("each_extern"),
            text("each_entry"),
            text("returned"),
            hook("read", quote!(::core::option::Option<__aam::Read>), optional, quote!(__aam::None)),
            hook("validate", quote!(::core::option::Option<__aam::Validate>), optional, quote!(__aam::None)),
            hook("wording", quote!(::core::option::Option<__aam::Wording>), optional, quote!(__aam::None)),
            hook("describe", quote!(::core::option::Option<__aam::Describe>), optional, quote!(__aam::None)),
            hook(
                "programs",
                quote!(::core::option::Option<fn() -> &'static __aam::Table>),
                |rust| quote!(__aam::Some(<#rust as __aam::Machine>::table)),
                quote!(__aam::None),
            ),
        ];
        let library = self.library();
        quote!(impl #machine { #(#hooks)* #[doc(hidden)] pub const __AAM_LIBRARY: __aam::Library = #library; })
    }

    /// An extension adds to its parents' libraries.
    fn library(&self) -> TokenStream {
        let (mut parents, mut own) = (Vec::<&TokenStream>::new(), Vec::new());
        for (_, rust) in self.written.hooks.iter().filter(|(name, _)| name == "library") {
            match rust {
                Rust::Here(text) => own.push(text),
                Rust::Inherited { parent, .. }
                    if parents.iter().any(|known| known.to_string() == parent.to_string()) => {}
                Rust::Inherited { parent, .. } => parents.push(parent),
            }
        }
        quote!(__aam::Library { inherited: &[#(<#parents>::__AAM_LIBRARY),*], own: &[#(#own),*] })
    }

    pub(super) fn may_have_library(&self) -> bool {
        self.written.hooks.iter().any(|(name, _)| name == "library" || name == "read")
            || self.written.lifted.iter().any(|lifted| matches!(lifted.kind, LiftedKind::Reads { .. }))
    }
}
