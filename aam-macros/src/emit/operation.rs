//! One operation of the interpreter, as Rust.

#![deny(clippy::wildcard_enum_match_arm)]

use super::lifted::wrapper_name;
use super::run::{Within, slot, slots};
use super::{Emitter, ident, number};
use crate::derive::ops::{Op, Slot, Value};
use crate::model::Conclusion;
use crate::shared::Data;
use proc_macro2::TokenStream;
use quote::quote;
use std::collections::BTreeMap;

impl Emitter<'_> {
    /// Reads first the last field of each register that these operations open, so one check of bounds
    /// serves for all its fields.
    pub(super) fn check_bounds(&self, ops: &[Op], unbuilt: &[Slot]) -> TokenStream {
        let first_new = ops.iter().find_map(|op| if let Op::Let(to, _) = op { Some(*to) } else { None });
        let mut last_fields = BTreeMap::new();
        for op in ops {
            if let Op::Let(_, Value::Field { of, index }) = op
                && Some(*of) < first_new
                && !unbuilt.contains(of)
            {
                let last = last_fields.entry(*of).or_insert(*index);
                *last = (*last).max(*index);
            }
        }
        let (terms, fields) = (last_fields.keys().map(slot), last_fields.values());
        quote!(#(__m.heap.field(#terms, #fields);)*)
    }

    pub(super) fn is_step(&self, rule: usize) -> bool {
        matches!(self.written.rules[rule].conclusion, Conclusion::Step(..))
    }

    pub(super) fn op(&self, op: &Op, within: &Within) -> TokenStream {
        let leave = &within.leave;
        match op {
            Op::Let(to, value) => {
                let (to, value) = (slot(to), self.value(value, within));
                quote!(let #to = #value;)
            }
            Op::Fire(rule) if self.is_step(*rule) => {
                let rule = number(*rule);
                quote!(if __fuel == 0 { break 'run; } __fuel -= 1; __rule = #rule;)
            }
            Op::Label(expression) if self.may_have_library() => {
                let expression = slot(expression);
                quote!(__label = __label.turned_to(#expression);)
            }
            Op::Label(expression) => {
                let expression = slot(expression);
                quote!(__label = #expression;)
            }
            Op::Resume(frame) => {
                let frame = slot(frame);
                quote!(__label = __m.heap.stamp(#frame).unwrap_or(__label);)
            }
            Op::ResumeAt(frame, stamp) => {
                let frame = slot(frame);
                quote!(__label = __m.heap.field(#frame, #stamp);)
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
            Op::Put { map, key, value } => {
                let operands = slots(&[*map, *key, *value]);
                quote!(__m.heap.put(#(#operands),*);)
            }
            Op::Warn { rule, values } => {
                let (rule, values) = (number(*rule), slots(values));
                quote!(__m.warn(#rule, __label, &[#(#values),*]);)
            }
            // A frame without a stamp belongs to the whole program. An error finds that out once the run has stopped.
            Op::Pop(_) if self.has_warnings => quote!(__label = __m.heap.root();),
            // These matter only once terms go through a store.
            Op::Force(_)
            | Op::Pop(_)
            | Op::Arrive(_)
            | Op::Fire(_)
            | Op::Anchor(_)
            | Op::Enter
            | Op::Tick
            | Op::Record { .. } => TokenStream::new(),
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
            Value::Immediate { tag } => quote!(__aam::Word::immediate(#tag)),
            Value::Constant { index } => quote!(__m.heap.constant(#index)),
            Value::Field { of, index } => {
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
            // A case writes only as it ends, so up to here it can be run again.
            Value::Lookup { env, variable } if let Some(fallback) = &within.fallback => {
                let call = heap("lookup_near", &[*env, *variable]);
                quote!(match #call { __aam::Word::UNSET => { #fallback } __word => __word })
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
            Value::Fresh { length: Some(length), fill: Some(fill), .. } => {
                or_stop(heap("fresh_array", &[*length, *fill]))
            }
            Value::Fresh { .. } => heap("fresh", &[]),
            Value::FreshMap { .. } => heap("fresh_map", &[]),
            Value::Query { query, map, key } => {
                let (query, map, key) = (query.data(), slot(map), slot(key));
                quote!(__m.heap.query(#query, #map, #key))
            }
            Value::DeeperThan { frames, depth } => {
                let frames = slot(frames);
                boolean(quote!(__m.is_deeper_than(#frames, #depth, __fuel)))
            }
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
            Value::SameLength { left, right } => boolean(heap("same_length", &[*left, *right])),
            Value::Equal { left, right } => boolean(heap("equal", &[*left, *right])),
            Value::Not { of } => {
                let of = slot(of);
                boolean(quote!(#of == __aam::Word::FALSE))
            }
            Value::Set { operation, left, right } => {
                let (operation, left, right) = (operation.data(), slot(left), slot(right));
                quote!(__m.heap.set_operation(#operation, #left, #right))
            }
            Value::Call { function, arguments } => {
                let call = self.call(*function, arguments, within);
                quote!(match #call { __aam::Word::UNSET => #leave, __word => __word })
            }
            Value::Lifted { function: index, arguments } => {
                let (wrapper, arguments) = (wrapper_name(*index), slots(arguments));
                let (index, operands) = (number(*index), quote!(&[#(#arguments),*]));
                let direct = quote!(#wrapper(&mut __m.heap, &mut __m.console, #operands));
                let call = quote!(if __m.has_proxy() { __m.call_proxy(#index, #operands) } else { #direct });
                quote!(match #call { __aam::Word::UNSET => { __m.fault(__aam::Fault::Memory, __label); #leave; } __word => __word })
            }
        }
    }
}
