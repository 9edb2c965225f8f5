//! The Rust types and functions that a table names, and their wrappers on words.

use super::Emitter;
use crate::model::{Field, Lifted, LiftedKind, Rust, SortId, tag};
use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};

/// Identifies a base sort across a machine and its extensions.
pub(super) fn key(name: &str) -> Literal {
    Literal::u64_unsuffixed(
        name.bytes()
            .fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)),
    )
}

pub(super) fn wrapper_name(index: usize) -> Ident {
    format_ident!("__lifted_{index}")
}

impl Emitter<'_> {
    /// `outside` is the way to the machine from where the type is written.
    pub(super) fn base_type(&self, sort: SortId, outside: &TokenStream) -> TokenStream {
        let runtime = self.runtime;
        let (machine, key) = (&self.written.name, key(&self.written.sorts[sort].name));
        quote!(<#outside #machine as #runtime::generated::HasBase<#key>>::Type)
    }

    /// What the table as data would ask of the author's types.
    pub(super) fn base_bounds(&self) -> TokenStream {
        let sorts = (0..self.written.sorts.len()).filter(|sort| self.written.base(*sort).is_some());
        let types = sorts.map(|sort| self.base_type(sort, &quote!()));
        quote!(#(const _: __aam::BaseSort = __aam::BaseSort::of::<#types>();)*)
    }

    pub(super) fn lifted(&self) -> TokenStream {
        let machine = &self.written.name;
        let bases = self.written.sorts.iter().enumerate().filter_map(|(id, sort)| {
            let key = key(&sort.name);
            let rust = match &self.written.base(id)?.rust {
                Rust::Here(rust) => rust.clone(),
                Rust::Inherited { parent, .. } => quote!(<#parent as __aam::HasBase<#key>>::Type),
            };
            Some(quote!(impl __aam::HasBase<#key> for #machine { type Type = #rust; }))
        });
        let functions = self.written.lifted.iter().enumerate().map(|(index, lifted)| self.function(index, lifted));
        let (hooks, scanners) = (self.hooks(), self.scanners());
        quote!(#(#bases)* #(#functions)* #hooks #scanners)
    }

    /// The Rust type of a parameter, and how to get it from a word.
    fn parameter(&self, field: &Field, word: &TokenStream) -> (TokenStream, TokenStream) {
        let runtime = self.runtime;
        let base = self.written.base(field.sort).map(|_| self.base_type(field.sort, &quote!()));
        match (base, field.many) {
            (Some(base), false) => (base, quote!(__heap.base(#word))),
            (Some(base), true) => (quote!(::std::vec::Vec<#base>), quote!(__heap.bases(#word))),
            (None, false) => (quote!(#runtime::Term<'_>), quote!(__heap.exact_term(#word))),
            (None, true) => (quote!(::std::vec::Vec<#runtime::Term<'_>>), quote!(__heap.exact_terms(#word))),
        }
    }

    fn function(&self, index: usize, lifted: &Lifted) -> TokenStream {
        let machine = &self.written.name;
        let runtime = self.runtime;
        let (typed, wrapper) = (format_ident!("__aam_{}", lifted.name), wrapper_name(index));
        if let (true, Rust::Here(function)) = (lifted.is_built_in(), &lifted.rust) {
            let tag = self.written.base(lifted.result).map(|base| base.tag).into_iter();
            let operands = 0..lifted.parameters.len();
            return quote! {
                fn #wrapper(__heap: &mut __aam::Heap, _: &mut #runtime::Console, __operands: &[__aam::Word]) -> __aam::Word {
                    #function(__heap #(, __operands[#operands])* #(, #tag)*)
                }
            };
        }
        let parameters = lifted
            .parameters
            .iter()
            .enumerate()
            .map(|(index, field)| self.parameter(field, &quote!(__operands[#index])));
        let console = lifted.effect.then(|| (quote!(&mut #runtime::Console), quote!(__console)));
        let (types, arguments): (Vec<_>, Vec<_>) = console.into_iter().chain(parameters).unzip();
        let names: Vec<Ident> = (0..types.len()).map(|index| format_ident!("__{index}")).collect();
        let result = self.base_type(lifted.result, &quote!());
        let tag = self.written.base(lifted.result).map(|base| base.tag);
        let (result, word) = match lifted.fallible {
            _ if let LiftedKind::Reads { message, .. } = lifted.kind => {
                (quote!(#runtime::syntax::Code), quote!(__aam::load(__heap, #message, __result)))
            }
            _ if let Some(answers) = &lifted.answers => {
                (quote!(impl #runtime::Answer + use<>), self.answer_word(lifted, answers))
            }
            true => (quote!(::core::option::Option<#result>), quote!(__heap.add_optional(#tag, __result))),
            false => (result, quote!(__heap.add_base(#tag, __result))),
        };
        let body = match &lifted.rust {
            Rust::Here(rust) if lifted.answers.is_some() => self.borrowing_call(lifted, rust, &names),
            // A closure needs the type of its result at once, and the compiler's own message points into it.
            Rust::Here(rust) if let Ok(path) = syn::parse2::<syn::Path>(rust.clone()) => {
                let span = path.segments.last().map_or_else(Span::call_site, |last| last.ident.span());
                let found = Ident::new("__found", span);
                let declared = quote_spanned!(span=> __aam::as_declared(#found));
                quote!(let __function: fn(#(#types),*) -> _ = #rust; let #found = __function(#(#names),*); #declared)
            }
            Rust::Here(rust) => quote!(let __function: fn(#(#types),*) -> #result = #rust; __function(#(#names),*)),
            Rust::Inherited { parent, .. } => quote!(<#parent>::#typed(#(#names),*)),
        };
        // What a function returns after a limit refused it may be wrong, and must not reach the outside.
        let guard = lifted.effect.then(|| {
            quote!(if __aam::refusal().is_some() {
                return __aam::Word::UNSET;
            })
        });
        quote! {
            impl #machine {
                #[doc(hidden)]
                #[inline]
                pub fn #typed(#(#names: #types),*) -> #result {
                    #body
                }
            }
            #[inline]
            fn #wrapper(__heap: &mut __aam::Heap, __console: &mut #runtime::Console, __operands: &[__aam::Word]) -> __aam::Word {
                #guard
                let __result = #machine::#typed(#(#arguments),*);
                #word
            }
        }
    }

    pub(super) fn lifted_data(&self) -> Vec<TokenStream> {
        let data = |(index, lifted): (usize, &Lifted)| {
            let (Lifted { name, fallible, effect, .. }, run) = (lifted, wrapper_name(index));
            let (mut results, gives) = match &lifted.kind {
                LiftedKind::Declared | LiftedKind::BuiltIn => {
                    (self.written.sorts[lifted.result].ty.tags(), quote!(Values))
                }
                LiftedKind::Module => (Default::default(), quote!(Module)),
                LiftedKind::Library => (Default::default(), quote!(Library)),
                LiftedKind::Reads { message, stand_in, .. } => {
                    let stand_in = stand_in.as_ref().map_or(quote!(None), |text| quote!(Some(#text)));
                    ([*message].into(), quote!(Code(__aam::#stand_in)))
                }
            };
            results.extend(fallible.then_some(tag::NOTHING));
            let results = results.iter();
            let none = lifted.answers.as_ref().and_then(|answers| answers.none).or(fallible.then_some(tag::NOTHING));
            let none = none.map_or(quote!(__aam::None), |tag| quote!(__aam::Some(#tag)));
            let transfer = self.own_transfer_data(lifted);
            quote!(__aam::Lifted {
                name: #name,
                results: &[#(#results),*],
                none: #none,
                effect: #effect,
                gives: __aam::Gives::#gives,
                transfer: #transfer,
                run: __aam::Compiled(&(#run as __aam::Wrapper)),
            })
        };
        self.written.lifted.iter().enumerate().map(data).collect()
    }
}
