//! A *reader* is the rest of a rule that waits for the members of a cell, present and to come.

use super::space::Space;
use crate::step::clock::CellId;
use crate::step::execute::{Activation, Moment};
use crate::store::ids::id;
use crate::store::word::{Tag, Word};
use crate::table::{Arm, Op, Slot, Table, Usage};
use std::ops::{Index, IndexMut};

id!(ReaderId);

pub struct Reader {
    pub at: Moment,
    /// Where its code goes on.
    pub next: u32,
    /// The slot that holds the cell.
    pub slot: Slot,
    /// Where its slots start among the saved words, and how many there are.
    saved: u32,
    slots: u16,
    /// It only waits for a first member, and goes on with the cell itself.
    pub only_waits: bool,
    /// A bit for each arm of the next switch that has run, by the arm's number.
    spent: u32,
    /// How many exact base values it has run on. Only the fast engine counts them.
    pub exact_operands: u8,
}

/// What a reader would do with a member.
pub enum Reaction {
    /// Nothing that it has not done for another member with the same tag.
    Nothing,
    /// It takes an arm that does not look inside the member, for the first time.
    TakesArm,
    /// It takes an arm that only moves the member, and has taken that arm before.
    MovesAgain(&'static Arm),
    /// It may look inside the member.
    Inspects,
}

impl Reader {
    /// Notes that the arm with this number runs, and says whether it has before. Arms past the last bit never have.
    #[inline(always)]
    pub fn spend(&mut self, arm: u16) -> bool {
        let bit = 1_u32.checked_shl(u32::from(arm)).unwrap_or(0);
        let has_run = self.spent & bit != 0;
        self.spent |= bit;
        has_run
    }

    /// The caller must run the reader on the member, unless the answer is `Nothing`.
    #[inline(always)]
    pub fn meet(&mut self, table: &Table, member: Tag) -> Reaction {
        let Op::Switch { on, arms } = table.code[self.next as usize] else { return Reaction::Inspects };
        if on != self.slot {
            return Reaction::Inspects;
        }
        let Some(arm) = Arm::find(arms, member) else { return Reaction::Nothing };
        match arm.usage {
            Usage::Inspects => Reaction::Inspects,
            Usage::Ignores | Usage::Moves if !self.spend(arm.number) => Reaction::TakesArm,
            Usage::Ignores => Reaction::Nothing,
            Usage::Moves => Reaction::MovesAgain(arm),
        }
    }
}

pub struct Readers {
    all: Vec<Reader>,
    saved: Vec<Word>,
}

impl Readers {
    pub fn new(expressions: usize) -> Readers {
        Readers { all: Vec::with_capacity(expressions / 3), saved: Vec::with_capacity(2 * expressions) }
    }

    /// Saves a rule that is about to read `cell`, which it has in `slot`.
    #[inline(always)]
    pub fn add(
        &mut self,
        space: &mut Space,
        cell: CellId,
        slot: Slot,
        slots: &[Word],
        at: &Moment,
        next: u32,
    ) -> ReaderId {
        let id = ReaderId::new(self.all.len());
        space.log(|log| log.subscribe(id, cell));
        let (saved, count) = (self.saved.len() as u32, slots.len() as u16);
        self.saved.extend_from_slice(slots);
        self.all.push(Reader {
            at: *at,
            next,
            saved,
            slots: count,
            slot,
            only_waits: false,
            spent: 0,
            exact_operands: 0,
        });
        id
    }

    /// Puts a reader back in an activation, with `subject` in place of its cell.
    #[inline(always)]
    pub fn restore(&self, id: ReaderId, subject: Word, activation: &mut Activation) {
        let reader = &self[id];
        activation.load(&self.saved[reader.saved as usize..][..usize::from(reader.slots)]);
        activation.at = reader.at;
        if !reader.only_waits {
            activation.slots[usize::from(reader.slot)] = subject;
            activation.at.has_forked = true;
        }
    }

    /// Tells the log, if there is one, that a reader is about to see a member.
    #[inline(always)]
    pub fn log_meeting(&self, space: &mut Space, id: ReaderId, member: Word) {
        if let Some(log) = &mut space.provenance {
            log.resume(&space.heap, id, member, self[id].at.blamed(&space.clock));
        }
    }

    pub fn count(&self) -> usize {
        self.all.len()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(self.all.as_slice()) + size_of_val(self.saved.as_slice())
    }
}

impl Index<ReaderId> for Readers {
    type Output = Reader;

    #[inline(always)]
    fn index(&self, id: ReaderId) -> &Reader {
        &self.all[id.index()]
    }
}

impl IndexMut<ReaderId> for Readers {
    #[inline(always)]
    fn index_mut(&mut self, id: ReaderId) -> &mut Reader {
        &mut self.all[id.index()]
    }
}
