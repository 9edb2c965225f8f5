//! What the rest of a rule does with a term whose tag it has tested.

#![deny(clippy::wildcard_enum_match_arm)]

use super::Derived;
use super::ops::{Block, End, Op, Slot, Value};
use crate::model::Tag;
use crate::shared::{Class, Usage};

impl Derived {
    /// Notes it in each arm of each switch.
    pub(super) fn note_usage(&self, code: &mut Block) {
        code.visit_mut(&mut |block| {
            if let End::Switch { on, arms } = &mut block.end {
                arms.iter_mut().for_each(|(_, arm)| arm.usage = self.usage(arm, *on));
            }
        });
    }

    fn usage(&self, block: &Block, slot: Slot) -> Usage {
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
            Value::Lifted { function, .. } if self.machine.lifted[*function].ignores_abstract_operands() => {
                Usage::Ignores
            }
            Value::DeeperThan { .. } => Usage::Ignores,
            Value::Call { function, arguments } => passed(*function, arguments),
            Value::Hold { .. } | Value::Sequence { .. } => usage(value.reads(slot), Usage::Moves),
            Value::Immediate { .. }
            | Value::Constant { .. }
            | Value::Field { .. }
            | Value::Make { .. }
            | Value::With { .. }
            | Value::Lookup { .. }
            | Value::Locate { .. }
            | Value::IsBound { .. }
            | Value::Extend { .. }
            | Value::Flatten { .. }
            | Value::Read { .. }
            | Value::Fresh { .. }
            | Value::FreshMap { .. }
            | Value::Query { .. }
            | Value::SameLength { .. }
            | Value::Equal { .. }
            | Value::Not { .. }
            | Value::Set { .. }
            | Value::Lifted { .. } => usage(value.reads(slot), Usage::Inspects),
        };
        let of_op = |op: &Op| match op {
            Op::Let(_, value) => of_value(value),
            Op::Record { value, .. } => usage(*value == slot, Usage::Moves),
            Op::Write { address, index, .. } if *address == slot || *index == Some(slot) => Usage::Inspects,
            Op::Put { map, key, .. } if *map == slot || *key == slot => Usage::Inspects,
            Op::Write { value, .. } | Op::Put { value, .. } => usage(*value == slot, Usage::Moves),
            Op::Warn { values, .. } => usage(values.contains(&slot), Usage::Moves),
            Op::Force(read)
            | Op::Pop(read)
            | Op::Arrive(read)
            | Op::Label(read)
            | Op::Resume(read)
            | Op::ResumeAt(read, _)
            | Op::Anchor(read) => usage(*read == slot, Usage::Inspects),
            Op::Fire(_) | Op::Enter | Op::Tick => Usage::Ignores,
        };
        let of_end = match &block.end {
            End::Switch { on: subject, .. } if *subject == slot => Usage::Inspects,
            End::Switch { arms, .. } => {
                arms.iter().map(|(_, arm)| self.usage(arm, slot)).max().unwrap_or(Usage::Ignores)
            }
            End::Choose { targets: options } => {
                options.iter().map(|option| self.usage(option, slot)).max().unwrap_or(Usage::Ignores)
            }
            End::Goto { form, registers: operands } | End::TailCall { function: form, arguments: operands } => {
                passed(*form, operands)
            }
            End::Error { values, .. } => usage(values.contains(&slot), Usage::Moves),
            End::Return { value } => usage(*value == slot, Usage::Moves),
            End::Finish { value, .. } => usage(*value == Some(slot), Usage::Moves),
            End::Stuck | End::Impossible => Usage::Ignores,
        };
        block.ops.iter().map(of_op).fold(of_end, Usage::max)
    }
}
