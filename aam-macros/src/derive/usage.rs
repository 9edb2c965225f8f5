//! What the rest of a rule does with a term whose tag it has tested.

use super::Derived;
use super::layout::Class;
use super::ops::{Block, End, Op, Slot, Value};
use crate::model::Tag;

/// Mirrors `aam_runtime::table::Usage`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Usage {
    Ignores,
    Moves,
    Inspects,
}

impl Derived {
    pub fn usage(&self, block: &Block, slot: Slot) -> Usage {
        let usage = |is_used: bool, usage: Usage| if is_used { usage } else { Usage::Ignores };
        let passed = |form: Tag, operands: &[Slot]| {
            let is_inline = |index| self.layout.class(&self.machine, form, index) == Class::Inline;
            let places = (0..operands.len()).filter(|index| operands[*index] == slot);
            places
                .map(|index| if is_inline(index) { Usage::Inspects } else { Usage::Moves })
                .max()
                .unwrap_or(Usage::Ignores)
        };
        let of_value = |value: &Value| match value {
            // An analysis never runs an effect.
            Value::Lifted(function, _) if self.machine.lifted[*function].effect => Usage::Ignores,
            Value::Call(function, arguments) => passed(*function, arguments),
            Value::Hold { .. } | Value::Sequence { .. } => usage(value.reads(slot), Usage::Moves),
            _ => usage(value.reads(slot), Usage::Inspects),
        };
        let of_op = |op: &Op| match op {
            Op::Let(_, value) => of_value(value),
            Op::Record(_, value) => usage(*value == slot, Usage::Moves),
            Op::Write { address, index, .. } if *address == slot || *index == Some(slot) => Usage::Inspects,
            Op::Write { value, .. } => usage(*value == slot, Usage::Moves),
            Op::Force(read)
            | Op::Pop(read)
            | Op::Arrive(read)
            | Op::Label(read)
            | Op::Resume(read, _)
            | Op::Anchor(read) => usage(*read == slot, Usage::Inspects),
            Op::Fire { .. } | Op::Enter | Op::Tick => Usage::Ignores,
        };
        let of_end = match &block.end {
            End::Switch(subject, _) if *subject == slot => Usage::Inspects,
            End::Switch(_, arms) => arms.iter().map(|(_, arm)| self.usage(arm, slot)).max().unwrap_or(Usage::Ignores),
            End::Choose(options) => {
                options.iter().map(|option| self.usage(option, slot)).max().unwrap_or(Usage::Ignores)
            }
            End::Goto(form, operands) | End::TailCall(form, operands) => passed(*form, operands),
            End::Error { values, .. } => usage(values.contains(&slot), Usage::Moves),
            End::Return(value) => usage(*value == slot, Usage::Moves),
            End::Finish { value, .. } => usage(*value == Some(slot), Usage::Moves),
            End::Stuck | End::Impossible => Usage::Ignores,
        };
        block.ops.iter().map(of_op).fold(of_end, Usage::max)
    }
}
