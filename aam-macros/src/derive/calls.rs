//! What the interpreter may assume about calls of metafunctions.

use super::Derived;
use super::ops::{Block, End, Op, Slot, Value};
use crate::model::Tag;

/// The most operations that are copied into each caller of a function.
const MAX_HEAD: usize = 64;

impl Derived {
    fn visit_code<'d>(&'d self, form: Tag, see: &mut impl FnMut(&'d Block)) {
        self.code.iter().filter(|(own, _)| *own == form).for_each(|(_, block)| block.visit(see));
    }

    /// Whether a call of `function` may lead to one of `goal`.
    pub fn may_call(&self, function: Tag, goal: Tag) -> bool {
        let (mut seen, mut next) = (vec![function], 0);
        while let Some(caller) = seen.get(next).copied() {
            next += 1;
            self.visit_code(caller, &mut |block| {
                let calls = block
                    .ops
                    .iter()
                    .filter_map(|op| if let Op::Let(_, Value::Call(callee, _)) = op { Some(*callee) } else { None });
                for callee in calls.chain(if let End::TailCall(callee, _) = block.end { Some(callee) } else { None }) {
                    seen.extend((!seen.contains(&callee)).then_some(callee));
                }
            });
        }
        seen.contains(&goal)
    }

    /// The parameter that a function returns in every case that is not `impossible`, doing nothing else.
    pub fn filtered_parameter(&self, function: Tag) -> Option<Slot> {
        let is_idle = |op: &Op| match op {
            Op::Let(_, Value::Lifted(index, _)) => !self.machine.lifted[*index].effect,
            Op::Let(_, value) => {
                matches!(value, Value::Field(..) | Value::Constant(_) | Value::Equal(..) | Value::Not(_))
            }
            _ => matches!(op, Op::Force(_) | Op::Arrive(_) | Op::Anchor(_)),
        };
        let (mut returned, mut only_filters) = (Vec::new(), true);
        self.visit_code(function, &mut |block| {
            only_filters &= block.ops.iter().all(is_idle);
            match block.end {
                End::Return(slot) => returned.push(slot),
                End::Switch(..) | End::Impossible => {}
                _ => only_filters = false,
            }
        });
        let first = *returned.first()?;
        let is_parameter = first < self.machine.constructor(function).fields.len();
        (only_filters && is_parameter && returned.iter().all(|slot| *slot == first)).then_some(first)
    }

    /// Whether a block's own operations call nothing and only compute, or else finish the function.
    pub fn is_light(&self, block: &Block) -> bool {
        let is_light = |op: &Op| match op {
            Op::Let(_, Value::Call(function, _)) => self.filtered_parameter(*function).is_some(),
            Op::Let(_, value) => !matches!(value, Value::Lifted(..) | Value::Sequence { .. }),
            _ => true,
        };
        block.ops.iter().all(is_light)
            && match &block.end {
                End::Switch(_, arms) => arms.iter().any(|(_, arm)| self.is_light(arm)),
                End::TailCall(function, _) => self.filtered_parameter(*function).is_some(),
                end => matches!(end, End::Return(_)),
            }
    }

    /// Whether callers run the light cases of this function themselves.
    pub fn has_head(&self, function: Tag) -> bool {
        let Some((_, body)) = self.code.iter().find(|(own, _)| *own == function) else { return false };
        let mut size = 0;
        body.visit(&mut |block| size += if self.is_light(block) { 1 + block.ops.len() } else { 0 });
        self.is_light(body) && size <= MAX_HEAD
    }
}
