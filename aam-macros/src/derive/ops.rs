//! A table's code as a tree of blocks, and where each block lies in the runtime's array.

#![deny(clippy::wildcard_enum_match_arm)]

use crate::model::Tags;
use crate::shared::Usage;
pub use crate::shared::{End, Op, Value};

pub type Slot = usize;
pub type Index = usize;
pub type List<T> = Vec<T>;
pub type Target = Block;
pub type Arms = Vec<(Tags, Block)>;

pub struct Block {
    pub ops: Vec<Op>,
    pub end: End,
    /// For an arm of a switch, what it does with the term that was tested.
    pub usage: Usage,
    start: usize,
}

impl Value {
    pub fn reads(&self, slot: Slot) -> bool {
        match self {
            Value::Immediate { .. } | Value::Constant { .. } | Value::FreshMap { .. } => false,
            Value::DeeperThan { frames, .. } => *frames == slot,
            Value::Field { of: only, .. } | Value::Hold { from: only, .. } | Value::Not { of: only } => *only == slot,
            Value::Make { fields: operands, .. }
            | Value::Call { arguments: operands, .. }
            | Value::Lifted { arguments: operands, .. } => operands.contains(&slot),
            Value::With { of: left, value: right, .. }
            | Value::Lookup { env: left, variable: right }
            | Value::Locate { env: left, variable: right }
            | Value::IsBound { env: left, variable: right }
            | Value::Flatten { env: left, body: right }
            | Value::Query { map: left, key: right, .. }
            | Value::SameLength { left, right }
            | Value::Equal { left, right }
            | Value::Set { left, right, .. } => *left == slot || *right == slot,
            Value::Extend { env, names, values, .. } => *env == slot || *names == slot || *values == Some(slot),
            Value::Read { address, index } => *address == slot || *index == Some(slot),
            Value::Fresh { length, fill, .. } => [*length, *fill].contains(&Some(slot)),
            Value::Sequence { parts, .. } => parts.iter().any(|(part, _)| *part == slot),
        }
    }
}

/// What computing a value takes. The passes that move or skip code ask this, and not which operation it is.
#[derive(Clone, Copy, PartialEq)]
pub enum Work {
    /// It takes apart or compares what is at hand, and cannot fail.
    Looks,
    /// It makes a term or works on an environment or a set, but reads no binding or address.
    Builds,
    /// It copies a sequence of any length.
    Copies,
    /// It reads a binding, an address, a map or a whole stack.
    Reads,
    /// It runs other code, which may do anything.
    Calls,
}

impl Value {
    pub fn work(&self) -> Work {
        match self {
            Value::Field { .. } | Value::Constant { .. } | Value::Equal { .. } | Value::Not { .. } => Work::Looks,
            Value::Immediate { .. }
            | Value::Hold { .. }
            | Value::Make { .. }
            | Value::With { .. }
            | Value::Locate { .. }
            | Value::IsBound { .. }
            | Value::Extend { .. }
            | Value::Flatten { .. }
            | Value::FreshMap { .. }
            | Value::Fresh { .. }
            | Value::SameLength { .. }
            | Value::Set { .. } => Work::Builds,
            Value::Sequence { .. } => Work::Copies,
            Value::Lookup { .. } | Value::Read { .. } | Value::Query { .. } | Value::DeeperThan { .. } => Work::Reads,
            Value::Call { .. } | Value::Lifted { .. } => Work::Calls,
        }
    }
}

impl Op {
    /// Whether the interpreter of the table as written has nothing to do for it, whatever surrounds it.
    pub fn is_idle(&self) -> bool {
        match self {
            Op::Force(_) | Op::Arrive(_) | Op::Anchor(_) => true,
            Op::Let(..)
            | Op::Pop(_)
            | Op::Fire(_)
            | Op::Label(_)
            | Op::Resume(_)
            | Op::ResumeAt(..)
            | Op::Enter
            | Op::Tick
            | Op::Record { .. }
            | Op::Put { .. }
            | Op::Warn { .. }
            | Op::Write { .. } => false,
        }
    }

    /// The slots whose terms it puts where later rules or a report may find them, in the table as written.
    pub fn stores(&self) -> Vec<Slot> {
        match self {
            Op::Write { value, .. } => vec![*value],
            Op::Put { key, value, .. } => vec![*key, *value],
            Op::Warn { values, .. } => values.clone(),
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
            | Op::Record { .. } => Vec::new(),
        }
    }
}

/// The blocks that may follow an end, borrowed as the end is.
macro_rules! successors {
    ($end:expr) => {
        match $end {
            End::Switch { arms, .. } => arms.into_iter().map(|(_, arm)| arm).collect::<Vec<_>>(),
            End::Choose { targets } => targets.into_iter().collect(),
            End::Goto { .. }
            | End::Return { .. }
            | End::TailCall { .. }
            | End::Finish { .. }
            | End::Error { .. }
            | End::Stuck
            | End::Impossible => Vec::new(),
        }
    };
}

impl Block {
    pub fn new(ops: Vec<Op>, end: End) -> Block {
        Block { ops, end, usage: Usage::Inspects, start: 0 }
    }

    /// Shows this block and all within it, in the order of their positions.
    pub fn visit<'b>(&'b self, see: &mut impl FnMut(&'b Block)) {
        see(self);
        successors!(&self.end).into_iter().for_each(|next| next.visit(see));
    }

    pub fn visit_mut(&mut self, change: &mut impl FnMut(&mut Block)) {
        change(self);
        successors!(&mut self.end).into_iter().for_each(|next| next.visit_mut(change));
    }

    /// Gives positions to this block and all within it, from `next` on.
    pub fn lay_out(&mut self, next: &mut usize) {
        self.visit_mut(&mut |block| {
            block.start = *next;
            *next = block.position(block.ops.len()) + 1;
        });
    }

    /// Where an operation lies in the runtime's array. The block's end follows the last one.
    pub fn position(&self, index: usize) -> usize {
        self.start + index
    }
}
