//! What the interpreter may assume about calls of metafunctions.

#![deny(clippy::wildcard_enum_match_arm)]

use super::Derived;
use super::ops::{Block, End, Op, Slot, Value, Work};
use crate::model::Tag;

impl Derived {
    fn visit_code<'d>(&'d self, form: Tag, see: &mut impl FnMut(&'d Block)) {
        self.code_of(form).into_iter().for_each(|block| block.visit(see));
    }

    /// Whether a call of `function` may lead to one of `goal`.
    pub fn may_call(&self, function: Tag, goal: Tag) -> bool {
        let (mut seen, mut next) = (vec![function], 0);
        while let Some(caller) = seen.get(next).copied() {
            next += 1;
            self.visit_code(caller, &mut |block| {
                let calls = block.ops.iter().filter_map(|op| {
                    if let Op::Let(_, Value::Call { function: callee, .. }) = op { Some(*callee) } else { None }
                });
                for callee in calls.chain(if let End::TailCall { function: callee, .. } = block.end {
                    Some(callee)
                } else {
                    None
                }) {
                    seen.extend((!seen.contains(&callee)).then_some(callee));
                }
            });
        }
        seen.contains(&goal)
    }

    /// The parameter that a function returns in every case that is not `impossible`, doing nothing else.
    pub fn filtered_parameter(&self, function: Tag) -> Option<Slot> {
        let is_idle = |op: &Op| {
            let Op::Let(_, value) = op else { return op.is_idle() };
            let is_pure = matches!(value, Value::Lifted { function, .. } if !self.machine.lifted[*function].effect);
            is_pure || value.work() == Work::Looks
        };
        let (mut returned, mut only_filters) = (Vec::new(), true);
        self.visit_code(function, &mut |block| {
            only_filters &= block.ops.iter().all(is_idle);
            match block.end {
                End::Return { value } => returned.push(value),
                End::Switch { .. } | End::Impossible => {}
                End::Choose { .. }
                | End::Goto { .. }
                | End::TailCall { .. }
                | End::Finish { .. }
                | End::Error { .. }
                | End::Stuck => only_filters = false,
            }
        });
        let first = *returned.first()?;
        let is_parameter = first < self.machine.constructor(function).fields.len();
        (only_filters && is_parameter && returned.iter().all(|slot| *slot == first)).then_some(first)
    }

    /// Whether a block of a function calls nothing that returns to it, and has a path that finishes it.
    pub fn is_light(&self, function: Tag, block: &Block) -> bool {
        let is_light = |op: &Op| {
            let Op::Let(_, value) = op else { return true };
            let is_filter =
                matches!(value, Value::Call { function, .. } if self.filtered_parameter(*function).is_some());
            match value.work() {
                Work::Looks | Work::Builds | Work::Reads => true,
                Work::Copies | Work::Calls => is_filter,
            }
        };
        block.ops.iter().all(is_light)
            && match &block.end {
                End::Switch { arms, .. } => arms.iter().any(|(_, arm)| self.is_light(function, arm)),
                End::TailCall { function: callee, .. } => !self.may_call(*callee, function),
                End::Return { .. } => true,
                End::Choose { .. }
                | End::Goto { .. }
                | End::Finish { .. }
                | End::Error { .. }
                | End::Stuck
                | End::Impossible => false,
            }
    }

    /// The size of a function's *head*, if it has one: its light cases, which callers try first.
    pub fn head_size(&self, function: Tag) -> Option<usize> {
        let body = self.code_of(function).filter(|body| self.is_light(function, body))?;
        let mut size = 0;
        body.visit(&mut |block| size += if self.is_light(function, block) { 1 + block.ops.len() } else { 0 });
        Some(size)
    }

    /// For a case that gives `[element, function(…) ...]`: the position of the call, the element, and
    /// the call's arguments.
    pub fn mapped_element<'b>(&self, function: Tag, block: &'b Block) -> Option<(usize, Slot, &'b [Slot])> {
        let mut acting = block.ops.iter().enumerate().filter(|(_, op)| !matches!(op, Op::Force(_) | Op::Arrive(_)));
        let (
            Op::Let(whole, Value::Sequence { parts, .. }),
            (position, Op::Let(tail, Value::Call { function: callee, arguments })),
        ) = (acting.next_back()?.1, acting.next_back()?)
        else {
            return None;
        };
        let [(element, false), (rest, true)] = parts[..] else { return None };
        let is_returned = matches!(block.end, End::Return { value: result } if result == *whole);
        (is_returned && *callee == function && rest == *tail && element != rest)
            .then_some((position, element, arguments))
    }

    /// Whether some case of a function is of that shape, so that it can run as a loop.
    pub fn maps_elements(&self, function: Tag) -> bool {
        let mut maps = false;
        self.visit_code(function, &mut |block| maps |= self.mapped_element(function, block).is_some());
        maps
    }
}
