//! The interpreter of the table as written: the same operations, as straight Rust.

#![deny(clippy::wildcard_enum_match_arm)]

use super::{Emitter, number};
use crate::derive::ops::{Block, End, Slot};
use crate::model::{Role, Tag, Tags, tag};
use crate::shared::Control;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote};
use std::cell::Cell;
use syn::Lifetime;

/// The most operations that are copied into each caller of a function. A larger head is called, which
/// still spares its cases the cost of saving registers for the heavy ones.
const MAX_INLINE_HEAD: usize = 64;

pub(super) fn slot(slot: &Slot) -> Ident {
    format_ident!("__s{slot}")
}

pub(super) fn slots(slots: &[Slot]) -> Vec<Ident> {
    slots.iter().map(slot).collect()
}

pub(super) fn registers(count: usize) -> Vec<Ident> {
    (0..count).map(|index| format_ident!("__r{index}")).collect()
}

pub(super) fn function_name(function: Tag) -> Ident {
    format_ident!("__function_{function}")
}

fn head_name(function: Tag) -> Ident {
    format_ident!("__head_{function}")
}

fn state_label(prefix: &str, form: Tag) -> Lifetime {
    Lifetime::new(&format!("'{prefix}_{form}"), Span::call_site())
}

pub(super) fn assign(values: &[Slot]) -> TokenStream {
    let (registers, values) = (registers(values.len()), slots(values));
    quote!(#(#registers = #values;)*)
}

/// The Rust function that a block is part of.
#[derive(Clone, Default)]
pub(super) struct Within<'a> {
    pub form: Tag,
    /// Leaves it once the machine has stopped.
    pub leave: TokenStream,
    /// The state forms whose code comes after this one's.
    pub later: &'a [Tag],
    /// In a copy of a function's light cases, what to do in any other.
    pub fallback: Option<TokenStream>,
    /// The function is a loop that adds elements to `__list`, and what it returns is their tail.
    pub builds_list: bool,
    /// Where steps may be fused, how many more operations may be copied for that.
    pub fusion_budget: Option<&'a Cell<usize>>,
}

impl Emitter<'_> {
    /// The states' code is laid out in the order in which control usually passes through it, each
    /// after a block that ends there, so most transitions are plain jumps.
    pub(super) fn run(&self) -> TokenStream {
        let machine = &self.derived.machine;
        let start = machine.rules[0].form;
        let is_state = |form: Tag| form == start || matches!(machine.constructor(form).role, Role::State);
        let (mut states, functions): (Vec<_>, Vec<_>) = self.derived.code.iter().partition(|(form, _)| is_state(*form));
        states.sort_by_key(|(form, _)| match self.derived.control(*form) {
            _ if *form == start => 0,
            Control::Evaluates(_) => 1,
            Control::Carries => 2,
            Control::Returns(_) => 3,
        });
        let forms: Vec<Tag> = states.iter().map(|(form, _)| *form).collect();
        let mut entries: Vec<(Tags, TokenStream)> = (forms.iter().map(|form| (*form, state_label("before", *form))))
            .map(|(form, label)| (Tags::from_iter([form]), quote!(break #label;)))
            .collect();
        // Most jumps backwards go to the first form after the start.
        let usual = forms
            .get(1)
            .map(|form| (form, entries.remove(1).1))
            .map(|(form, jump)| quote!(if __form == #form { #jump }));
        let others = self.dispatch(&quote!(__form), entries, None);
        let mut code = quote!(#usual #others);
        let budget = Cell::new(super::fused::BUDGET);
        for (index, (form, block)) in states.into_iter().enumerate() {
            let (leave, later) = (quote!(break 'run), &forms[index + 1..]);
            let within = Within { form: *form, leave, later, fusion_budget: Some(&budget), ..Within::default() };
            let (before, again, body) =
                (state_label("before", *form), state_label("again", *form), self.body(block, &within));
            code = quote!(#before: { #code } #again: loop { #body });
        }
        let functions = functions.into_iter().map(|(form, block)| self.metafunction(*form, block));
        let registers = registers(forms.iter().map(|form| machine.constructor(*form).fields.len()).max().unwrap_or(0));
        quote! {
            fn __run(__m: &mut __aam::Runner, mut __fuel: u64) -> u64 {
                let [#(mut #registers),*] = __m.registers();
                let (mut __form, mut __rule, mut __label) = (__m.form, __m.rule, __m.label);
                'run: loop { #code }
                (__m.form, __m.rule) = (__form, __rule);
                __m.pause(&[#(#registers),*], __label);
                __fuel
            }
            #(#functions)*
        }
    }

    fn body(&self, block: &Block, within: &Within) -> TokenStream {
        let width = self.derived.machine.constructor(within.form).fields.len();
        let (inputs, registers, body) =
            (slots(&(0..width).collect::<Vec<_>>()), registers(width), self.block(block, within));
        quote!(#(let #inputs = #registers;)* #body)
    }

    fn metafunction(&self, form: Tag, block: &Block) -> TokenStream {
        let (name, registers) = (function_name(form), registers(self.derived.machine.constructor(form).fields.len()));
        let signature = quote!((__m: &mut __aam::Runner, mut __label: __aam::Word, #(mut #registers: __aam::Word),*) -> __aam::Word);
        let within = Within { form, leave: quote!(return __aam::Word::UNSET), ..Within::default() };
        let head = self.derived.head_size(form).map(|size| {
            let fallback = Some(quote!(return #name(__m, __label, #(#registers),*);));
            let (head, body) = (head_name(form), self.body(block, &Within { fallback, ..within.clone() }));
            let inline = if size <= MAX_INLINE_HEAD { quote!(always) } else { quote!(never) };
            quote!(#[inline(#inline)] fn #head #signature { #body })
        });
        let builds_list = self.derived.maps_elements(form);
        let list = builds_list.then(|| quote!(let mut __list = __aam::OpenSequence::EMPTY;));
        let body = self.body(block, &Within { builds_list, ..within });
        let apart = head.is_some().then(|| quote!(#[inline(never)]));
        quote!(#apart fn #name #signature { let mut __turns: usize = 0; #list 'run: loop { #body } } #head)
    }

    pub(super) fn block(&self, block: &Block, within: &Within) -> TokenStream {
        if let Some(fallback) = within.fallback.as_ref().filter(|_| !self.derived.is_light(within.form, block)) {
            return fallback.clone();
        }
        let mut code = self.check_bounds(&block.ops, &[]);
        let mapped = self.derived.mapped_element(within.form, block).filter(|_| within.builds_list);
        for (index, op) in block.ops.iter().enumerate() {
            if let Some((_, element, arguments)) = mapped.filter(|(call, ..)| *call == index) {
                let (element, again) = (slot(&element), self.turn(arguments, within));
                return quote!(#code __list.push(&mut __m.heap, #element); #again);
            }
            code.extend(self.fused(&block.ops[index..], &block.end, within));
            code.extend(self.op(op, within));
        }
        code.extend(self.end(&block.end, within));
        code
    }

    /// An arm without code leaves.
    pub(super) fn switch(&self, on: Slot, arms: Vec<(&Tags, Option<TokenStream>)>, within: &Within) -> TokenStream {
        let (on, leave) = (slot(&on), &within.leave);
        let leaving = arms.iter().filter(|(_, body)| body.is_none()).flat_map(|(tags, _)| tags.iter()).collect();
        let mut arms: Vec<_> = arms.into_iter().filter_map(|(tags, body)| Some((tags.clone(), body?))).collect();
        // Most operands are variables.
        let is_variable = |tags: &Tags| within.fallback.is_some() && tags.iter().eq([tag::VAR]);
        let variable = arms.extract_if(.., |(tags, _)| is_variable(tags)).next().map(|(_, body)| {
            let tag = tag::VAR;
            quote!(if #on.tag() == #tag { #body })
        });
        arms.push((leaving, quote!(#leave;)));
        let others = self.dispatch(&quote!(#on.tag()), arms, None);
        quote!(#variable #others)
    }

    pub(super) fn goto(&self, form: Tag, values: &[Slot], pauses: &TokenStream, within: &Within) -> TokenStream {
        let (before, again) = (state_label("before", form), state_label("again", form));
        let jump = match form {
            form if form == within.form => quote!(continue #again),
            form if within.later.contains(&form) => quote!(break #before),
            _ => quote!(continue 'run),
        };
        let assign = assign(values);
        quote!(#assign __form = #form; if #pauses { break 'run; } #jump;)
    }

    /// A metafunction starts again with other arguments.
    fn turn(&self, arguments: &[Slot], within: &Within) -> TokenStream {
        let (assign, leave) = (assign(arguments), &within.leave);
        quote!(#assign __turns += 1; if !__m.has_room_for(__turns, __label) { #leave; } continue 'run;)
    }

    pub(super) fn end(&self, end: &End, within: &Within) -> TokenStream {
        let leave = &within.leave;
        let give = |value: TokenStream| match within.builds_list {
            true => quote!(let __tail = #value; return __list.finish(&mut __m.heap, __tail);),
            false => quote!(return #value;),
        };
        match end {
            End::Switch { on, arms } => {
                self.switch(*on, arms.iter().map(|(tags, arm)| (tags, Some(self.block(arm, within)))).collect(), within)
            }
            End::Choose { targets: options } => {
                let count = options.len();
                let arms = options.iter().enumerate().map(|(index, option)| {
                    let body = self.block(option, within);
                    if index + 1 == count { quote!(_ => { #body }) } else { quote!(#index => { #body }) }
                });
                quote!(match __m.choose(#count, __fuel) { #(#arms)* })
            }
            End::Goto { form, registers: values } => self.goto(*form, values, &quote!(__fuel == 0), within),
            End::TailCall { function, arguments } if *function == within.form && within.fallback.is_none() => {
                self.turn(arguments, within)
            }
            End::TailCall { function, arguments } => give(self.call(*function, arguments, within)),
            End::Return { value } => give(slot(value).into_token_stream()),
            End::Finish { rule, value } => {
                let (rule, value) = (number(*rule), slots(value.as_slice()));
                quote!(__m.stop(#rule, __label, &[#(#value),*]); #leave;)
            }
            End::Error { rule, values } => {
                let (rule, values) = (number(*rule), slots(values));
                quote!(__m.stop(#rule, __label, &[#(#values),*]); #leave;)
            }
            End::Stuck | End::Impossible => quote!(__m.fault(__aam::Fault::NoRule, __label); #leave;),
        }
    }

    pub(super) fn call(&self, function: Tag, arguments: &[Slot], within: &Within) -> TokenStream {
        let arguments = slots(arguments);
        if let Some(parameter) = self.derived.filtered_parameter(function) {
            let argument = &arguments[parameter];
            return quote!(#argument);
        }
        let name =
            if self.derived.head_size(function).is_some() { head_name(function) } else { function_name(function) };
        let call = quote!(#name(__m, __label, #(#arguments),*));
        if self.derived.may_call(function, within.form) { quote!(__m.nested(__label, |__m| #call)) } else { call }
    }
}
