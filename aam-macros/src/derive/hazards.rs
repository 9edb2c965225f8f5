//! Allocations whose later reads may be stuck, unless the table's author vouches for them.

#![deny(clippy::wildcard_enum_match_arm)]

use super::Derived;
use super::ops::{Op, Slot, Value, Work};

impl Derived {
    /// The positions in the code of those that make an array, or leave something without a value.
    pub fn hazards(&self) -> Vec<usize> {
        let assumes = &self.machine.assumes;
        let mut hazards = Vec::new();
        for (_, code) in &self.code {
            code.visit(&mut |block| {
                for (index, op) in block.ops.iter().enumerate() {
                    let Op::Let(slot, made) = op else { continue };
                    let is_hazard = match made {
                        Value::Fresh { length: Some(_), .. } => !assumes.in_range,
                        Value::Fresh { .. } | Value::Extend { values: None, .. } => {
                            !assumes.initialized && !is_set_at_once(*slot, made, &block.ops[index + 1..])
                        }
                        Value::Immediate { .. }
                        | Value::Constant { .. }
                        | Value::Field { .. }
                        | Value::Hold { .. }
                        | Value::Make { .. }
                        | Value::With { .. }
                        | Value::Lookup { .. }
                        | Value::Locate { .. }
                        | Value::IsBound { .. }
                        | Value::Extend { .. }
                        | Value::Flatten { .. }
                        | Value::Read { .. }
                        | Value::FreshMap { .. }
                        | Value::Query { .. }
                        | Value::DeeperThan { .. }
                        | Value::Sequence { .. }
                        | Value::SameLength { .. }
                        | Value::Equal { .. }
                        | Value::Not { .. }
                        | Value::Set { .. }
                        | Value::Call { .. }
                        | Value::Lifted { .. } => false,
                    };
                    hazards.extend(is_hazard.then_some(block.position(index)));
                }
            });
        }
        hazards
    }

    /// Whether an analysis has no index to doubt.
    pub fn trusts_indices(&self) -> bool {
        let is_indexed =
            |op: &Op| matches!(op, Op::Write { index: Some(_), .. } | Op::Let(_, Value::Read { index: Some(_), .. }));
        let mut has_index = false;
        for (_, code) in &self.code {
            code.visit(&mut |block| has_index |= block.ops.iter().any(is_indexed));
        }
        self.machine.assumes.in_range || !has_index
    }
}

/// Whether the rest of a rule writes what `slot` has made, before anything could read it.
fn is_set_at_once(slot: Slot, made: &Value, rest: &[Op]) -> bool {
    let (mut reaching, mut addresses) = (vec![slot], vec![slot]);
    for op in rest {
        if matches!(op, Op::Write { address, index: None, .. } if addresses.contains(address)) {
            return true;
        }
        let Op::Let(to, value) = op else { continue };
        if !reaching.iter().any(|slot| value.reads(*slot)) {
            continue;
        }
        match value.work() {
            Work::Reads | Work::Calls => break,
            Work::Looks | Work::Builds | Work::Copies => reaching.push(*to),
        }
        if let (Value::Locate { env, variable }, Value::Extend { names, many: false, .. }) = (value, made) {
            addresses.extend((*env == slot && variable == names).then_some(*to));
        }
    }
    false
}
