//! The interpreter's code from a push to the pop of the same frame, as one piece.
//!
//! The frame's fields stay in variables. On a path that does not pop it soon, it is built after all,
//! and the state that had it goes on as usual. Steps are counted as they would be one by one.

#![deny(clippy::wildcard_enum_match_arm)]

use super::run::{Within, slot, slots};
use super::{Emitter, ident, number};
use crate::derive::ops::{Block, End, Op, Slot, Value, Work};
use crate::derive::transient::{MAX_STATES, Transient};
use crate::model::Tag;
use crate::shared::Control;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote};
use syn::Lifetime;

/// The most operations that are copied for one table, so that its build time stays linear.
pub const BUDGET: usize = 1200;

fn fields(frame: &Transient) -> Vec<Ident> {
    (0..frame.width).map(|index| format_ident!("__f{index}")).collect()
}

fn build(frame: &Transient) -> TokenStream {
    let (tag, fields, aliases) = (frame.tag, fields(frame), slots(&frame.aliases));
    quote!(let __frame = __m.heap.make(#tag, [#(#fields),*]); #(let #aliases = __frame;)*)
}

impl Emitter<'_> {
    /// If the first of these operations pushes a frame that may be popped soon, the code that tries so.
    pub(super) fn fused(&self, ops: &[Op], end: &End, within: &Within) -> Option<TokenStream> {
        let (budget, (push, rest)) = (within.fusion_budget?, ops.split_first()?);
        let (frame, Op::Let(_, Value::Make { fields: operands, .. })) = (self.derived.pushed_by(push)?, push) else {
            return None;
        };
        // A frame under an application waits for a procedure's body, which is rarely short.
        if matches!(end, End::Goto { form, .. } if self.derived.control(*form) == Control::Carries) {
            return None;
        }
        let size = self.derived.paths_that_pop(rest, end, frame.clone())?;
        budget.set(budget.get().checked_sub(size)?);
        let names = fields(&frame);
        let operands = slots(operands).into_iter().chain(frame.is_stamped.then(|| ident("__label")));
        let code = self.follow(rest, end, frame, true, &Within { fusion_budget: None, ..within.clone() });
        let steps = number(MAX_STATES);
        Some(quote!(if __fuel >= #steps { #(let #names = #operands;)* #code }))
    }

    /// `has_acted` tells that the state has done something which must not be done again.
    fn follow(&self, ops: &[Op], end: &End, mut frame: Transient, mut has_acted: bool, within: &Within) -> TokenStream {
        let (mut code, names) = (self.check_bounds(ops, &frame.aliases), fields(&frame));
        for op in ops {
            frame.survives(op);
            has_acted |= matches!(op, Op::Fire(_)) || matches!(op, Op::Let(_, value) if value.work() == Work::Calls);
            code.extend(match op {
                Op::Let(to, _) if frame.is(*to) => TokenStream::new(),
                Op::Let(to, Value::Field { of, index }) if frame.is(*of) => {
                    let (to, field) = (slot(to), &names[*index]);
                    quote!(let #to = #field;)
                }
                Op::Resume(of) | Op::ResumeAt(of, _) if frame.is(*of) => {
                    let stamp = names.last().filter(|_| frame.is_stamped).into_iter();
                    quote!(#(__label = #stamp;)*)
                }
                Op::Fire(rule) if self.is_step(*rule) => {
                    let rule = number(*rule);
                    quote!(__fuel -= 1; __rule = #rule;)
                }
                Op::Let(..)
                | Op::Force(_)
                | Op::Pop(_)
                | Op::Arrive(_)
                | Op::Fire(_)
                | Op::Label(_)
                | Op::Resume(_)
                | Op::ResumeAt(..)
                | Op::Anchor(_)
                | Op::Enter
                | Op::Tick
                | Op::Record { .. }
                | Op::Put { .. }
                | Op::Warn { .. }
                | Op::Write { .. } => self.op(op, within),
            });
        }
        let known_arm = if let End::Switch { on, arms } = end
            && frame.is(*on)
        {
            frame.open(arms)
        } else {
            None
        };
        let arm = |arm: &Block| match self.derived.paths_that_pop(&arm.ops, &arm.end, frame.clone()) {
            Some(_) => Some(self.follow(&arm.ops, &arm.end, frame.clone(), has_acted, within)),
            None if has_acted => Some([build(&frame), self.block(arm, within)].into_iter().collect()),
            None => None,
        };
        code.extend(match end {
            _ if known_arm.is_some() => known_arm.and_then(arm).unwrap_or_default(),
            End::Switch { on, arms } => {
                let arms = arms.iter().map(|(tags, block)| (tags, arm(block))).collect();
                self.switch(*on, arms, within)
            }
            End::Goto { form, registers } if let Some(frame) = frame.passed_in(registers) => {
                self.follow_into(*form, registers, frame, within)
            }
            End::Choose { .. }
            | End::Goto { .. }
            | End::Return { .. }
            | End::TailCall { .. }
            | End::Finish { .. }
            | End::Error { .. }
            | End::Stuck
            | End::Impossible => self.end(end, within),
        });
        code
    }

    /// To leave a fused state is to build the frame and be in that state, stopped or not.
    fn follow_into(&self, form: Tag, registers: &[Slot], frame: Transient, within: &Within) -> TokenStream {
        let Some(block) = self.derived.code_of(form) else { return TokenStream::new() };
        let inputs: Vec<Slot> = (0..registers.len()).collect();
        let (own, given): (Vec<Slot>, Vec<Slot>) =
            inputs.iter().zip(registers).filter(|(input, _)| !frame.is(**input)).unzip();
        let (own, given, build) = (slots(&own), slots(&given), build(&frame));
        let unfused = Lifetime::new(&format!("'unfused_{}", frame.depth), Span::call_site());
        let inside = Within { leave: quote!(break #unfused), ..within.clone() };
        let body = self.follow(&block.ops, &block.end, frame, false, &inside);
        let goto = self.goto(form, &inputs, &quote!(__m.has_stopped()), within);
        quote!(let [#(#own),*]: [__aam::Word; _] = [#(#given),*]; #unfused: { #body } #build #goto)
    }
}
