//! The parts of the generated interpreter that the runtime's native code calls.

use super::Emitter;
use super::lifted::wrapper_name;
use super::run::{function_name, registers};
use crate::model::{Lifted, LiftedKind, Role};
use proc_macro2::TokenStream;
use quote::quote;

/// How many operands fit the registers of a C function, after the heap and the console.
const DIRECT_OPERANDS: usize = 4;

impl Emitter<'_> {
    pub(super) fn entries(&self) -> TokenStream {
        let machine = &self.derived.machine;
        let is_function =
            |form: &_| *form != machine.rules[0].form && !matches!(machine.constructor(*form).role, Role::State);
        let functions = || self.derived.code.iter().map(|(form, _)| *form).filter(is_function);
        let calls = functions().map(|form| {
            let (name, arguments) = (function_name(form), 0..machine.constructor(form).fields.len());
            quote!(#form => #name(__m, __label, #(__arguments[#arguments]),*),)
        });
        let filters =
            functions().filter_map(|form| self.derived.filtered_parameter(form).map(|index| quote!((#form, #index))));
        let direct = self.written.lifted.iter().enumerate().map(|(index, lifted)| self.direct(index, lifted));
        quote!(__aam::Entries {
            call: |__m, __function, __label, __arguments| match __function { #(#calls)* _ => ::core::unreachable!() },
            filters: &[#(#filters),*],
            direct: &[#(#direct),*],
        })
    }

    fn direct(&self, index: usize, lifted: &Lifted) -> TokenStream {
        let has_only_bases =
            lifted.parameters.iter().all(|field| !field.many && self.written.base(field.sort).is_some());
        if !matches!(lifted.kind, LiftedKind::Declared) || !has_only_bases || lifted.parameters.len() > DIRECT_OPERANDS
        {
            return quote!(__aam::None);
        }
        let (runtime, wrapper, all) = (self.runtime, wrapper_name(index), registers(DIRECT_OPERANDS));
        let used = &all[..lifted.parameters.len()];
        quote!({
            extern "C-unwind" fn __direct(__heap: &mut __aam::Heap, __console: &mut #runtime::Console, #(#all: __aam::Word),*) -> __aam::Word {
                #wrapper(__heap, __console, &[#(#used),*])
            }
            __aam::Some(__direct as __aam::Direct)
        })
    }
}
