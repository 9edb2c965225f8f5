//! The transitions as straight Rust for the fast engine.
//!
//! There is one function for each state form, and one for each point at which a rule goes on with a
//! member of a cell. Only the common operations are written out: at any other, the function hands
//! its slots to the interpreter, which finishes the rule.

use super::run::{slot, slots};
use super::{Emitter, ident, number};
use crate::derive::ops::{Block, End, Op, Slot, Value};
use crate::model::{Role, Tag};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

struct Writer<'e> {
    emitter: &'e Emitter<'e>,
    /// Each function, by the index in the table's code at which it starts.
    segments: Vec<(usize, TokenStream)>,
}

/// How many entries a block has in the table's code, where each arm follows the one before.
fn length(block: &Block) -> usize {
    let mut length = 0;
    block.visit(&mut |block| length += block.ops.len() + 1);
    length
}

fn all_slots(count: usize) -> Vec<Ident> {
    (0..count).map(|index| slot(&index)).collect()
}

fn layout_name(form: Tag) -> Ident {
    format_ident!("__LAYOUT_{form}")
}

fn reach_name(form: Tag) -> Ident {
    format_ident!("__reach_{form}")
}

impl Emitter<'_> {
    pub(super) fn fast(&self) -> TokenStream {
        let machine = &self.derived.machine;
        let mut writer = Writer { emitter: self, segments: Vec::new() };
        let (mut start, mut forms) = (0, Vec::new());
        for (form, block) in &self.derived.code {
            if matches!(machine.constructor(*form).role, Role::State) {
                let (width, layout, reach) =
                    (machine.constructor(*form).fields.len(), layout_name(*form), reach_name(*form));
                writer.segment(block, 0, start, width);
                forms.push(quote! {
                    const #layout: __aam::Layout = __aam::Layout::of(&__TABLE, #form);
                    #[inline(never)]
                    fn #reach(__w: &mut __aam::Fast, __registers: &[__aam::Word; #width], __at: &__aam::Moment) -> u32 {
                        __w.arrive_at(#form, &#layout, __registers, __at)
                    }
                });
            }
            start += length(block);
        }
        let starts: Vec<_> = writer.segments.iter().map(|(start, _)| number(*start)).collect();
        let names: Vec<Ident> = writer.segments.iter().map(|(start, _)| format_ident!("__segment_{start}")).collect();
        let bodies = writer.segments.iter().map(|(_, body)| body);
        quote! {
            fn __analyze(__w: &mut __aam::Fast, __this: &mut __aam::Activation, mut __next: u32) {
                loop {
                    __next = match __next {
                        #(#starts => #names(__w, __this),)*
                        __aam::DONE => return,
                        _ => __w.interpret(__this, __next),
                    };
                }
            }
            #(#[inline(never)] fn #names(__w: &mut __aam::Fast, __this: &mut __aam::Activation) -> u32 { #bodies })*
            #(#forms)*
        }
    }
}

impl Writer<'_> {
    /// A function for a block from its operation `from`, which is at `position` in the code.
    fn segment(&mut self, block: &Block, from: usize, position: usize, height: usize) {
        let (inputs, body) = (all_slots(height), self.rest(block, from, position, height));
        self.segments.push((
            position,
            quote! {
                let __aam::Some(([#(#inputs),*], mut __at)) = __this.unpack() else { return __aam::DONE };
                #body
            },
        ));
    }

    fn rest(&mut self, block: &Block, from: usize, mut position: usize, mut height: usize) -> TokenStream {
        let mut code = TokenStream::new();
        let hand_over = |position: usize, height: usize| {
            let (position, slots) = (number(position), all_slots(height));
            quote!(return __w.hand_over(__this, &[#(#slots),*], &__at, #position);)
        };
        for (index, op) in block.ops.iter().enumerate().skip(from) {
            if let Op::Force(subject) = op {
                self.segment(block, index + 1, position + 1, height);
                let (subject, next, slots) = (number(*subject), number(position + 1), all_slots(height));
                return quote!(#code return __w.choose_member(__this, #subject, &[#(#slots),*], &__at, #next););
            }
            let hand_over = hand_over(position, height);
            let Some(statement) = self.op(op, &hand_over) else { return quote!(#code #hand_over) };
            code.extend(statement);
            (position, height) = (position + 1, height + usize::from(matches!(op, Op::Let(..))));
        }
        let end = match &block.end {
            End::Switch(subject, arms) => {
                let subject = slot(subject);
                let mut next = position + 1;
                let arms = arms.iter().filter_map(|(tags, arm)| {
                    let body = self.rest(arm, 0, next, height);
                    next += length(arm);
                    let patterns = tags.iter();
                    (!tags.is_empty()).then(|| quote!(#(#patterns)|* => { #body }))
                });
                quote!(match #subject.tag() { #(#arms)* _ => return __aam::DONE })
            }
            End::Goto(form, registers) => {
                let (layout, reach, registers) = (layout_name(*form), reach_name(*form), slots(registers));
                quote! {
                    let __registers = [#(#registers),*];
                    return match __w.run_on(__this, #form, &#layout, &__registers, &__at) {
                        __aam::Some(__next) => __next,
                        __aam::None => #reach(__w, &__registers, &__at),
                    };
                }
            }
            _ => hand_over(position, height),
        };
        quote!(#code #end)
    }

    fn op(&self, op: &Op, hand_over: &TokenStream) -> Option<TokenStream> {
        let on = |method: &str, operand: &Slot| {
            let (method, operand) = (ident(method), slot(operand));
            quote!(__w.#method(#operand, &mut __at);)
        };
        Some(match op {
            Op::Let(to, value) => {
                let (to, value) = (slot(to), self.value(value, hand_over)?);
                quote!(let #to = #value;)
            }
            Op::Pop(subject) | Op::Arrive(subject) => {
                let (subject, is_ready) =
                    (slot(subject), ident(if matches!(op, Op::Pop(_)) { "is_term" } else { "is_inhabited" }));
                quote!(if !__w.#is_ready(#subject) { #hand_over })
            }
            Op::Fire { rule, .. } => {
                let rule = number(*rule);
                quote!(__w.fire_rule(#rule, &mut __at);)
            }
            Op::Label(expression) => on("work_on", expression),
            Op::Resume(frame, _) => on("resume_frame", frame),
            Op::Anchor(syntax) => on("work_towards", syntax),
            Op::Enter => quote!(__w.tick(false, &mut __at);),
            Op::Tick => quote!(__w.tick(true, &mut __at);),
            Op::Record(fact, value) => {
                let (fact, value) = (number(*fact), slot(value));
                quote!(__w.record_fact(#fact, #value, &__at);)
            }
            _ => return None,
        })
    }

    fn value(&self, value: &Value, hand_over: &TokenStream) -> Option<TokenStream> {
        let or_hand_over =
            |call: TokenStream| quote!(match #call { __aam::Some(__word) => __word, __aam::None => { #hand_over } });
        Some(match value {
            Value::Immediate(tag) => quote!(__aam::Word::immediate(#tag)),
            Value::Constant(constant) => {
                let index = self.emitter.constant(constant);
                quote!(__w.constant(#index))
            }
            // Only the tail of a sequence can be a summary, which the interpreter unfolds.
            Value::Field(of, index) => {
                let of = slot(of);
                if *index == 1 { or_hand_over(quote!(__w.second_field(#of))) } else { quote!(__w.field(#of, #index)) }
            }
            Value::Hold { from, place, cut, holder } => {
                let (from, holder) = (slot(from), ident(holder));
                quote!(__w.hold(#from, #place, #cut, __aam::Holder::#holder, &__at))
            }
            Value::Make { tag, fields, stamped } => {
                let (fields, stamp) = (slots(fields), stamped.then(|| quote!(__w.frame_stamp(&__at))));
                let is_frame = self.emitter.derived.layout.is_frame(*tag);
                let make = ident(if is_frame { "make_frame" } else { "make_term" });
                quote!({ let __fields = [#(#fields,)* #stamp]; __w.#make(#tag, __fields) })
            }
            Value::Lookup { env, variable } => {
                let (env, variable) = (slot(env), slot(variable));
                or_hand_over(quote!(__w.lookup(#env, #variable)))
            }
            Value::Extend { env, names, values: Some(value), many: false } => {
                let (env, variable, value) = (slot(env), slot(names), slot(value));
                quote!(__w.bind(#env, #variable, #value, &__at))
            }
            Value::Flatten { env, body } => {
                let (env, body) = (slot(env), slot(body));
                quote!(__w.flatten_env(#env, #body, &__at))
            }
            Value::Call(function, arguments) => {
                let arguments = slots(arguments);
                quote!(__w.call_function(#function, &[#(#arguments),*], &__at))
            }
            _ => return None,
        })
    }
}
