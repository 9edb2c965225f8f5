//! The transitions as straight Rust for the fast engine.
//!
//! One function has the code of every state form, so that a rule runs on into a new state by a jump.
//! There is another for each point at which a rule goes on with a member of a cell. Only the common
//! operations are written out: at any other, the code hands its slots to the interpreter, which
//! finishes the rule.

#![deny(clippy::wildcard_enum_match_arm)]

use super::run::{assign, registers, slot, slots};
use super::{Emitter, ident, number};
use crate::derive::ops::{Block, End, Op, Slot, Value};
use crate::model::{Role, Tag, tag};
use crate::shared::{Control, Data};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use std::collections::BTreeMap;

/// About the most transitions from one state form that are written out. The time to optimize a function
/// grows much faster than its size, so later rules are interpreted.
const MAX_TRANSITIONS: usize = 14;

struct Writer<'e> {
    emitter: &'e Emitter<'e>,
    /// The interpreter notes each read, which may be stuck.
    has_hazards: bool,
    /// How many more transitions of this form may be written out.
    room: usize,
    /// The code that goes on with a member, by where it starts.
    resumptions: BTreeMap<usize, TokenStream>,
}

/// A point in a rule.
#[derive(Clone, Copy)]
struct Point {
    /// The number of slots.
    height: usize,
    /// The rule has chosen a member, so its next state cannot be surely new.
    has_forked: bool,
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
        let mut writer = Writer {
            emitter: self,
            has_hazards: !self.derived.hazards().is_empty(),

            room: 0,
            resumptions: BTreeMap::new(),
        };
        let (mut starts, mut loads, mut bodies, mut forms, mut widest) = (vec![], vec![], vec![], vec![], 0);
        for (form, block) in
            self.derived.code.iter().filter(|(form, _)| matches!(machine.constructor(*form).role, Role::State))
        {
            let (width, layout, reach) =
                (machine.constructor(*form).fields.len(), layout_name(*form), reach_name(*form));
            let (position, inputs, registers) = (block.position(0), all_slots(width), registers(width));
            // A rule that runs on into a state has found its label already.
            let label = if let Some(Op::Label(register)) = block.ops.first() {
                let (register, is_node) = (&registers[*register], self.evaluates_nodes(*form));
                Some(quote!(__w.work_on(#register, #is_node, &mut __at);))
            } else {
                None
            };
            let from = usize::from(label.is_some());
            writer.room = MAX_TRANSITIONS;
            let body = writer.rest(block, from, Point { height: width, has_forked: false });
            widest = widest.max(width);
            starts.push(number(position));
            loads.push(quote!([#(#registers),*] = __this.slots(); #label));
            bodies.push(quote!(#(let #inputs = #registers;)* #body));
            forms.push(quote! {
                const #layout: __aam::Layout = __aam::Layout::of(&__TABLE, #form);
                #[inline(never)]
                fn #reach(__w: &mut __aam::Fast, __registers: &[__aam::Word; #width], __at: __aam::Moment) -> u32 {
                    __w.arrive_at(#form, &#layout, __registers, &__at)
                }
            });
        }
        let (registers, resumptions) = (registers(widest), writer.resumptions.values());
        let points = writer.resumptions.keys().map(|start| number(*start));
        let names: Vec<Ident> = writer.resumptions.keys().map(|start| format_ident!("__resume_{start}")).collect();
        let parameters = quote!(__w: &mut __aam::Fast, __this: &mut __aam::Activation);
        quote! {
            const __IS_LEXICAL: bool = __TABLE.lexical;
            fn __analyze(#parameters, __next: u32) {
                if __w.is_timeless() { __advance::<true>(__w, __this, __next) } else { __advance::<false>(__w, __this, __next) }
            }
            #[inline(always)]
            fn __advance<const __TIMELESS: bool>(#parameters, mut __next: u32) {
                while __next != __aam::DONE {
                    __next = match __next {
                        #(#starts)|* => __states::<__TIMELESS>(__w, __this, __next),
                        #(#points => #names::<__TIMELESS>(__w, __this),)*
                        _ => __w.interpret(__this, __next),
                    };
                }
            }
            #[inline(never)]
            fn __states<const __TIMELESS: bool>(#parameters, mut __next: u32) -> u32 {
                let mut __at = __this.moment::<__TIMELESS>(false);
                #(let mut #registers = __aam::Word::UNSET;)*
                match __next { #(#starts => { #loads })* _ => return __aam::DONE }
                'states: loop { match __next { #(#starts => { #bodies })* _ => return __aam::DONE } }
            }
            #(#[inline(never)] fn #names<const __TIMELESS: bool>(#parameters) -> u32 { #resumptions })*
            #(#forms)*
        }
    }

    /// Whether a state form evaluates only terms that have labels.
    fn evaluates_nodes(&self, form: Tag) -> bool {
        let (machine, Control::Evaluates(register)) = (&self.derived.machine, self.derived.control(form)) else {
            return false;
        };
        let is_node = |tag: Tag| {
            tag == tag::VAR || matches!(machine.constructor(tag).role, Role::Syntax { .. } | Role::Literal(_))
        };
        machine.field_ty(&machine.constructor(form).fields[register]).tags().iter().all(is_node)
    }
}

impl Writer<'_> {
    /// The code of a block from its operation `from`.
    fn rest(&mut self, block: &Block, from: usize, mut point: Point) -> TokenStream {
        let mut code = TokenStream::new();
        let hand_over = |index: usize, point: Point| {
            let (position, slots) = (number(block.position(index)), all_slots(point.height));
            quote!(return __w.hand_over(__this, &[#(#slots),*], __at, #position);)
        };
        for (index, op) in block.ops.iter().enumerate().skip(from) {
            let hand_over = hand_over(index, point);
            let Some(statement) = self.op(block, index, point, &hand_over) else { return quote!(#code #hand_over) };
            code.extend(statement);
            point.height += usize::from(matches!(op, Op::Let(..)));
        }
        let hand_over = hand_over(block.ops.len(), point);
        let end = match &block.end {
            End::Switch { on, arms } => {
                let (subject, mut written) = (slot(on), Vec::new());
                for (tags, arm) in arms {
                    written.extend((self.room > 0).then(|| (tags.clone(), self.rest(arm, 0, point))));
                }
                self.emitter.dispatch(&quote!(#subject.tag()), written, Some(hand_over))
            }
            End::Goto { form, registers: values } => {
                self.room = self.room.saturating_sub(usize::from(!point.has_forked));
                let (layout, reach, registers) = (layout_name(*form), reach_name(*form), slots(values));
                let (is_node, entry, assign) =
                    (self.emitter.evaluates_nodes(*form), number(self.emitter.derived.entry(*form)), assign(values));
                let runs_on = quote!(__w.run_on::<__TIMELESS>(&#layout, &[#(#registers),*], #is_node, &mut __at));
                let reach = quote!(return #reach(__w, &[#(#registers),*], __at););
                match point.has_forked {
                    true => quote!(#runs_on; #reach),
                    false => {
                        quote!(if !#runs_on { #reach } if !__w.pass_state() { return __aam::DONE; } #assign __next = #entry; continue 'states;)
                    }
                }
            }
            End::Choose { .. }
            | End::Return { .. }
            | End::TailCall { .. }
            | End::Finish { .. }
            | End::Error { .. }
            | End::Stuck
            | End::Impossible => hand_over,
        };
        quote!(#code #end)
    }

    /// If the subject is a cell, the rest of the rule waits for its members.
    fn force(&mut self, block: &Block, index: usize, subject: Slot, after: Point) -> TokenStream {
        let (slots, next) = (all_slots(after.height), block.position(index + 1));
        if !self.resumptions.contains_key(&next) {
            let rest = self.rest(block, index + 1, Point { has_forked: true, ..after });
            let start = quote!(let ([#(#slots),*], mut __at) = (__this.slots(), __this.moment::<__TIMELESS>(true)););
            self.resumptions.insert(next, quote!(#start #rest));
        }
        let (word, subject, next) = (slot(&subject), number(subject), number(next));
        quote!(if !__w.is_term(#word) { return __w.await_members(#subject, &[#(#slots),*], __at, #next); })
    }

    /// `None` for an operation that is left to the interpreter.
    fn op(&mut self, block: &Block, index: usize, point: Point, hand_over: &TokenStream) -> Option<TokenStream> {
        let op = &block.ops[index];
        Some(match op {
            Op::Force(subject) => self.force(block, index, *subject, point),
            Op::Let(to, value) => {
                let (to, value) = (slot(to), self.value(value, block.position(index + 1), hand_over)?);
                quote!(let #to = #value;)
            }
            Op::Pop(subject) | Op::Arrive(subject) => {
                let (subject, is_ready) =
                    (slot(subject), ident(if matches!(op, Op::Pop(_)) { "is_term" } else { "is_inhabited" }));
                quote!(if !__w.#is_ready(#subject) { #hand_over })
            }
            Op::Fire(rule) => {
                let rule = number(*rule);
                quote!(__w.fire_rule(#rule, &mut __at);)
            }
            Op::Resume(frame) => {
                let frame = slot(frame);
                quote!(__w.resume_frame::<__TIMELESS>(#frame, __aam::None, &mut __at);)
            }
            Op::ResumeAt(frame, stamp) => {
                let frame = slot(frame);
                quote!(__w.resume_frame::<__TIMELESS>(#frame, __aam::Some(#stamp), &mut __at);)
            }
            Op::Anchor(syntax) => {
                let syntax = slot(syntax);
                quote!(__w.work_towards(#syntax, &mut __at);)
            }
            Op::Enter => quote!(__w.tick::<__TIMELESS>(false, &mut __at);),
            Op::Tick => quote!(__w.tick::<__TIMELESS>(true, &mut __at);),
            Op::Record { fact, value } => {
                let (fact, value) = (number(*fact), slot(value));
                quote!(__w.record_fact(#fact, #value, &__at);)
            }
            Op::Label(_) | Op::Write { .. } | Op::Put { .. } | Op::Warn { .. } => return None,
        })
    }

    fn value(&self, value: &Value, next: usize, hand_over: &TokenStream) -> Option<TokenStream> {
        let or_hand_over =
            |call: TokenStream| quote!(match #call { __aam::Some(__word) => __word, __aam::None => { #hand_over } });
        Some(match value {
            Value::Immediate { tag } => quote!(__aam::Word::immediate(#tag)),
            Value::Constant { index } => quote!(__w.constant(#index)),
            Value::DeeperThan { .. } => quote!(__aam::Word::FALSE),
            // Only the tail of a sequence can be a summary, which the interpreter unfolds.
            Value::Field { of, index } => {
                let of = slot(of);
                if *index == 1 { or_hand_over(quote!(__w.second_field(#of))) } else { quote!(__w.field(#of, #index)) }
            }
            Value::Hold { from, place, cut, holder } => {
                let (from, holder) = (slot(from), holder.data());
                quote!(__w.hold(#from, #place, #cut, #holder, &__at))
            }
            Value::Make { tag, fields, stamped } => {
                let (fields, stamp) = (slots(fields), stamped.then(|| quote!(__w.frame_stamp::<__TIMELESS>(&__at))));
                let is_frame = self.emitter.derived.layout.is_frame(*tag);
                let make = ident(if is_frame { "make_frame" } else { "make_term" });
                let spare = is_frame.then(|| quote!(__aam::Word::UNSET,));
                quote!({ let __fields = [#spare #(#fields,)* #stamp]; __w.#make(#tag, __fields) })
            }
            Value::Lookup { env, variable } if !self.has_hazards => {
                let (env, variable) = (slot(env), slot(variable));
                or_hand_over(quote!(__w.lookup::<__TIMELESS>(#env, #variable, __IS_LEXICAL)))
            }
            Value::Extend { env, names, values: Some(value), many: false } => {
                let (env, variable, value) = (slot(env), slot(names), slot(value));
                quote!(__w.bind::<__TIMELESS>(#env, #variable, #value, __IS_LEXICAL, &__at))
            }
            Value::Flatten { env, body } => {
                let (env, body) = (slot(env), slot(body));
                quote!(__w.flatten_env::<__TIMELESS>(#env, #body, &__at))
            }
            Value::Call { function, arguments } => {
                let (arguments, next) = (slots(arguments), number(next));
                quote!(__w.call_function(#function, &[#(#arguments),*], #next, __at))
            }
            Value::With { .. }
            | Value::Lookup { .. }
            | Value::Locate { .. }
            | Value::IsBound { .. }
            | Value::Extend { .. }
            | Value::Read { .. }
            | Value::Fresh { .. }
            | Value::FreshMap { .. }
            | Value::Query { .. }
            | Value::Sequence { .. }
            | Value::SameLength { .. }
            | Value::Equal { .. }
            | Value::Not { .. }
            | Value::Set { .. }
            | Value::Lifted { .. } => return None,
        })
    }
}
