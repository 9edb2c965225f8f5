//! Frames that are popped so soon after they are pushed that the interpreter need not build them.

#![deny(clippy::wildcard_enum_match_arm)]

use super::Derived;
use super::ops::{Block, End, Op, Slot, Value};
use crate::model::{Tag, Tags};
use crate::shared::Control;

/// How many states a frame is followed through, the one that pops it included.
pub const MAX_STATES: usize = 3;

/// A frame that has been pushed and not built, at one point of the code.
#[derive(Clone)]
pub struct Transient {
    pub tag: Tag,
    /// The number of its fields, and of its stamp if it has one.
    pub width: usize,
    pub is_stamped: bool,
    /// The slots that stand for it.
    pub aliases: Vec<Slot>,
    /// How many states it has been followed into.
    pub depth: usize,
    /// A rule has looked at it, so one that drops it pops it, and does not escape past it.
    pub is_opened: bool,
}

impl Transient {
    pub fn is(&self, slot: Slot) -> bool {
        self.aliases.contains(&slot)
    }

    /// Moves past an operation, and says whether that can do without the frame in memory.
    pub fn survives(&mut self, op: &Op) -> bool {
        let Op::Let(to, value) = op else { return !op.stores().into_iter().any(|stored| self.is(stored)) };
        if matches!(value, Value::Hold { from, .. } if self.is(*from)) {
            self.aliases.push(*to);
            return true;
        }
        matches!(value, Value::Field { .. }) || !self.aliases.iter().any(|alias| value.reads(*alias))
    }

    /// The frame as the next state sees it, if it is in one of that state's registers.
    pub fn passed_in(&self, registers: &[Slot]) -> Option<Transient> {
        let aliases: Vec<Slot> = (0..registers.len()).filter(|index| self.is(registers[*index])).collect();
        (!aliases.is_empty()).then_some(Transient { aliases, depth: self.depth + 1, ..*self })
    }

    /// The arm that a switch on the frame takes.
    pub fn open<'b>(&mut self, arms: &'b [(Tags, Block)]) -> Option<&'b Block> {
        self.is_opened = true;
        arms.iter().find(|(tags, _)| tags.contains(&self.tag)).map(|(_, arm)| arm)
    }
}

impl Derived {
    /// The frame that an operation pushes.
    pub fn pushed_by(&self, op: &Op) -> Option<Transient> {
        let Op::Let(slot, Value::Make { tag, fields, stamped }) = op else { return None };
        let width = fields.len() + usize::from(*stamped);
        let frame =
            Transient { tag: *tag, width, is_stamped: *stamped, aliases: vec![*slot], depth: 0, is_opened: false };
        self.layout.is_frame(*tag).then_some(frame)
    }

    /// The number of operations on the paths from here that are done with the frame and never need it
    /// built; `None` if there is no such path.
    pub fn paths_that_pop(&self, ops: &[Op], end: &End, mut frame: Transient) -> Option<usize> {
        // A call, or the evaluation of a second expression, is rarely short enough.
        ops.iter().all(|op| frame.survives(op) && (frame.depth == 0 || !matches!(op, Op::Enter))).then_some(())?;
        let evaluates = |form: Tag| matches!(self.control(form), Control::Evaluates(_));
        let within = |block: &Block, frame| self.paths_that_pop(&block.ops, &block.end, frame);
        let rest = match end {
            End::Switch { on, arms } if frame.is(*on) => within(frame.open(arms)?, frame)?,
            End::Switch { arms, .. } => {
                arms.iter().filter_map(|(_, arm)| within(arm, frame.clone())).reduce(|sum, size| sum + size)?
            }
            End::Goto { form, registers } => match frame.passed_in(registers) {
                Some(frame) if frame.depth > MAX_STATES || frame.depth > 1 && evaluates(*form) => return None,
                Some(frame) => within(self.code_of(*form)?, frame)?,
                None => frame.is_opened.then_some(0)?,
            },
            End::Choose { .. }
            | End::Return { .. }
            | End::TailCall { .. }
            | End::Finish { .. }
            | End::Error { .. }
            | End::Stuck
            | End::Impossible => return None,
        };
        Some(ops.len() + 1 + rest)
    }
}
