//! The interpreter of the table as written: the same operations, as straight Rust.

use super::lifted::wrapper_name;
use super::{Emitter, ident, number};
use crate::derive::lower::Control;
use crate::derive::ops::{Block, End, Op, Slot, Value};
use crate::model::{Role, Tag};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote};
use syn::Lifetime;

pub(super) fn slot(slot: &Slot) -> Ident {
    format_ident!("__s{slot}")
}

pub(super) fn slots(slots: &[Slot]) -> Vec<Ident> {
    slots.iter().map(slot).collect()
}

fn registers(count: usize) -> Vec<Ident> {
    (0..count).map(|index| format_ident!("__r{index}")).collect()
}

fn function_name(function: Tag) -> Ident {
    format_ident!("__function_{function}")
}

fn head_name(function: Tag) -> Ident {
    format_ident!("__head_{function}")
}

fn state_label(prefix: &str, form: Tag) -> Lifetime {
    Lifetime::new(&format!("'{prefix}_{form}"), Span::call_site())
}

/// The Rust function that a block is part of.
struct Within<'a> {
    form: Tag,
    /// Leaves it once the machine has stopped.
    leave: TokenStream,
    /// The state forms whose code comes after this one's.
    later: &'a [Tag],
    /// In a copy of a function's light cases, what to do in any other.
    fallback: Option<TokenStream>,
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
        let entries = forms.iter().map(|form| state_label("before", *form));
        let mut code = quote!(match __form { #(#forms => break #entries,)* _ => break 'run });
        for (index, (form, block)) in states.into_iter().enumerate() {
            let within = Within { form: *form, leave: quote!(break 'run), later: &forms[index + 1..], fallback: None };
            let (before, again, body) =
                (state_label("before", *form), state_label("again", *form), self.body(block, &within));
            code = quote!(#before: { #code } #again: loop { #body });
        }
        let functions = functions.into_iter().map(|(form, block)| self.metafunction(*form, block));
        let registers = registers(forms.iter().map(|form| machine.constructor(*form).fields.len()).max().unwrap_or(0));
        quote! {
            fn __run(__m: &mut __aam::Runner, mut __fuel: u64) -> u64 {
                let [#(mut #registers),*] = __m.registers();
                let (mut __form, mut __label, mut __rule) = (__m.form, __m.label, __m.rule);
                'run: loop { #code }
                __m.pause(__form, &[#(#registers),*], __label, __rule);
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
        let body = |fallback| {
            self.body(block, &Within { form, leave: quote!(return __aam::Word::UNSET), later: &[], fallback })
        };
        let head = self.derived.has_head(form).then(|| {
            let (head, body) = (head_name(form), body(Some(quote!(return #name(__m, __label, #(#registers),*);))));
            quote!(#[inline(always)] fn #head #signature { #body })
        });
        let body = body(None);
        quote!(fn #name #signature { let mut __turns: usize = 0; 'run: loop { #body } } #head)
    }

    fn block(&self, block: &Block, within: &Within) -> TokenStream {
        if let Some(fallback) = within.fallback.as_ref().filter(|_| !self.derived.is_light(block)) {
            return fallback.clone();
        }
        let ops = block.ops.iter().map(|op| self.op(op, within));
        let leave = &within.leave;
        let assign = |values: &[Slot]| {
            let (registers, values) = (registers(values.len()), slots(values));
            quote!(#(#registers = #values;)*)
        };
        let end = match &block.end {
            End::Switch(on, arms) => {
                let on = slot(on);
                // The arm with the most tags is the default, so no tag is left to handle.
                let widest = (0..arms.len()).max_by_key(|index| arms[*index].0.len());
                let order = (0..arms.len()).filter(|index| Some(*index) != widest).chain(widest);
                let arms = order.map(|index| {
                    let (tags, body) = (arms[index].0.iter(), self.block(&arms[index].1, within));
                    if Some(index) == widest { quote!(_ => { #body }) } else { quote!(#(#tags)|* => { #body }) }
                });
                let no_arms = widest.is_none().then(|| quote!(_ => #leave));
                quote!(match #on.tag() { #(#arms)* #no_arms })
            }
            End::Choose(options) => {
                let count = options.len();
                let arms = options.iter().enumerate().map(|(index, option)| {
                    let body = self.block(option, within);
                    if index + 1 == count { quote!(_ => { #body }) } else { quote!(#index => { #body }) }
                });
                quote!(match __m.choose(#count, __fuel) { #(#arms)* })
            }
            End::Goto(form, values) => {
                let assign = assign(values);
                let (before, again) = (state_label("before", *form), state_label("again", *form));
                let jump = match *form {
                    form if form == within.form => quote!(continue #again),
                    form if within.later.contains(&form) => quote!(break #before),
                    _ => quote!(continue 'run),
                };
                quote!(#assign __form = #form; if __fuel == 0 { break 'run; } #jump;)
            }
            End::TailCall(function, arguments) if *function == within.form && within.fallback.is_none() => {
                let assign = assign(arguments);
                quote!(#assign __turns += 1; if !__m.has_room_for(__turns, __label) { #leave; } continue 'run;)
            }
            End::TailCall(function, arguments) => {
                let call = self.call(*function, arguments, within);
                quote!(return #call;)
            }
            End::Return(value) => {
                let value = slot(value);
                quote!(return #value;)
            }
            End::Finish { rule, value } => {
                let (rule, value) = (number(*rule), slots(value.as_slice()));
                quote!(__m.stop(#rule, __label, &[#(#value),*]); #leave;)
            }
            End::Error { rule, values } => {
                let (rule, values) = (number(*rule), slots(values));
                quote!(__m.stop(#rule, __label, &[#(#values),*]); #leave;)
            }
            End::Stuck | End::Impossible => quote!(__m.fault(__aam::Fault::NoRule, __label); #leave;),
        };
        quote!(#(#ops)* #end)
    }

    fn call(&self, function: Tag, arguments: &[Slot], within: &Within) -> TokenStream {
        let arguments = slots(arguments);
        if let Some(parameter) = self.derived.filtered_parameter(function) {
            let argument = &arguments[parameter];
            return quote!(#argument);
        }
        let name = if self.derived.has_head(function) { head_name(function) } else { function_name(function) };
        let call = quote!(#name(__m, __label, #(#arguments),*));
        if self.derived.may_call(function, within.form) { quote!(__m.nested(__label, |__m| #call)) } else { call }
    }

    fn op(&self, op: &Op, within: &Within) -> TokenStream {
        let leave = &within.leave;
        match op {
            Op::Let(to, value) => {
                let (to, value) = (slot(to), self.value(value, within));
                quote!(let #to = #value;)
            }
            Op::Fire { rule, is_step: true } => {
                let rule = number(*rule);
                quote!(if __fuel == 0 { break 'run; } __fuel -= 1; __rule = #rule;)
            }
            Op::Label(expression) => {
                let expression = slot(expression);
                quote!(__label = #expression;)
            }
            Op::Resume(frame, stamp) => {
                let frame = slot(frame);
                match stamp {
                    Some(index) => quote!(__label = __m.heap.field(#frame, #index);),
                    None => quote!(__label = __m.heap.stamp(#frame).unwrap_or(__label);),
                }
            }
            Op::Write { address, index, value } => {
                let (address, value) = (slot(address), slot(value));
                match index.as_ref().map(slot) {
                    Some(index) => {
                        quote!(if let __aam::Err(__fault) = __m.heap.write_element(#address, #index, #value) { __m.fault(__fault, __label); #leave; })
                    }
                    None => quote!(__m.heap.write(#address, #value);),
                }
            }
            // These matter only once terms go through a store.
            Op::Force(_)
            | Op::Pop(_)
            | Op::Arrive(_)
            | Op::Fire { .. }
            | Op::Anchor(_)
            | Op::Enter
            | Op::Tick
            | Op::Record(..) => TokenStream::new(),
        }
    }

    fn value(&self, value: &Value, within: &Within) -> TokenStream {
        let leave = &within.leave;
        let heap = |method: &str, operands: &[Slot]| {
            let (method, operands) = (ident(method), slots(operands));
            quote!(__m.heap.#method(#(#operands),*))
        };
        let or_stop = |call: TokenStream| quote!(match #call { __aam::Ok(__word) => __word, __aam::Err(__fault) => { __m.fault(__fault, __label); #leave; } });
        let boolean = |call: TokenStream| quote!(__aam::Word::boolean(#call));
        match value {
            Value::Immediate(tag) => quote!(__aam::Word::immediate(#tag)),
            Value::Constant(constant) => {
                let index = self.constant(constant);
                quote!(__m.heap.constant(#index))
            }
            Value::Field(of, index) => {
                let of = slot(of);
                quote!(__m.heap.field(#of, #index))
            }
            Value::Hold { from, .. } | Value::Flatten { env: from, .. } => {
                let from = slot(from);
                quote!(#from)
            }
            Value::Make { tag, fields, stamped } => {
                let fields = slots(fields).into_iter().chain(stamped.then(|| ident("__label")));
                quote!(__m.heap.make(#tag, [#(#fields),*]))
            }
            Value::With { of, index, value } => {
                let (of, value) = (slot(of), slot(value));
                quote!(__m.heap.with(#of, #index, #value))
            }
            Value::Lookup { env, variable } => or_stop(heap("lookup", &[*env, *variable])),
            Value::Locate { env, variable } => or_stop(heap("locate", &[*env, *variable])),
            Value::IsBound { env, variable } => boolean(heap("is_bound", &[*env, *variable])),
            Value::Extend { env, names, values: Some(values), many: true } => {
                or_stop(heap("bind_all", &[*env, *names, *values]))
            }
            Value::Extend { env, names, values: None, many: true } => heap("declare_all", &[*env, *names]),
            Value::Extend { env, names, values, many: false } => {
                let method = ident(if self.written.dynamic_scope { "rebind" } else { "bind" });
                let (env, name) = (slot(env), slot(names));
                let value = values.as_ref().map(slot).map_or(quote!(__aam::Word::UNSET), |value| quote!(#value));
                quote!(__m.heap.#method(#env, #name, #value))
            }
            Value::Read { address, index: Some(index) } => or_stop(heap("read_element", &[*address, *index])),
            Value::Read { address, index: None } => or_stop(heap("read", &[*address])),
            Value::Fresh { array: Some((length, fill)), .. } => or_stop(heap("fresh_array", &[*length, *fill])),
            Value::Fresh { array: None, .. } => heap("fresh", &[]),
            Value::Sequence { parts, .. } => {
                parts.iter().rev().enumerate().fold(quote!(__aam::Word::NIL), |rest, (index, (part, spliced))| {
                    let part = slot(part);
                    match (spliced, index) {
                        (true, 0) => quote!(#part),
                        (true, _) => quote!({ let __rest = #rest; __m.heap.append(#part, __rest) }),
                        (false, _) => quote!({ let __rest = #rest; __m.heap.cons(#part, __rest) }),
                    }
                })
            }
            Value::SameLength(left, right) => boolean(heap("same_length", &[*left, *right])),
            Value::Equal(left, right) => boolean(heap("equal", &[*left, *right])),
            Value::Not(of) => {
                let of = slot(of);
                boolean(quote!(#of == __aam::Word::FALSE))
            }
            Value::Set(name, left, right) => {
                let (name, left, right) = (ident(name), slot(left), slot(right));
                quote!(__m.heap.set_operation(__aam::SetOp::#name, #left, #right))
            }
            Value::Call(function, arguments) => {
                let call = self.call(*function, arguments, within);
                quote!(match #call { __aam::Word::UNSET => #leave, __word => __word })
            }
            Value::Lifted(index, arguments) => {
                let (wrapper, arguments) = (wrapper_name(*index), slots(arguments));
                let call = quote!(#wrapper(&mut __m.heap, &mut __m.console, &[#(#arguments),*]));
                let call = quote!(match #call { __aam::Word::UNSET => { __m.fault(__aam::Fault::Memory, __label); #leave; } __word => __word });
                if self.written.lifted[*index].effect {
                    quote!({ let __word = #call; __m.performed(__word) })
                } else {
                    call
                }
            }
        }
    }
}
