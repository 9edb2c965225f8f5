//! The rest of a rule, waiting for the members of a cell.
//!
//! A reader runs once for each member, unless that would tell it nothing more. Members arrive in
//! blocks of one tag, and the arm for that tag says what it does with them:
//!
//! - an arm that ignores them runs once;
//! - an arm that only moves them runs on the first, and then on a cell that collects the others;
//! - an arm that computes with base values runs on a few, and then on "any value of the sort";
//! - if the sort has a lattice, it runs on the join of the members so far, whenever that grows. Its
//!   last run is then the same in whatever order they came.

use super::Global;
use crate::step::clock::CellId;
use crate::step::execute::{Activation, Moment};
use crate::store::word::{Payload, Tag, Word};
use crate::table::{Arm, Op, Role, Slot, Usage};
use rustc_hash::{FxHashMap, FxHashSet};

/// How many exact base values a reader computes with. A function of two cells tries every pair.
const EXACT_OPERANDS: u8 = 16;

pub struct Reader {
    pub at: Moment,
    pub next: u32,
    /// Where its slots are kept.
    pub saved: u32,
    pub slots: u16,
    pub slot: Slot,
    /// It only waits for a first member, and goes on with the cell itself.
    pub only_waits: bool,
    /// The arms of the next switch that have run, by number.
    pub spent: u32,
    pub exact_operands: u8,
}

/// What few readers need.
#[derive(Default)]
pub struct Bulk {
    /// For a reader and an arm, the cell that collects the members which the arm moves.
    collectors: FxHashMap<(u32, u16), CellId>,
    /// The readers that have run on any value of a base sort.
    widened: FxHashSet<(u32, Tag)>,
    /// For a reader and a sort with a lattice, the join of the members that it has seen.
    joins: FxHashMap<(u32, Tag), Word>,
}

impl Global {
    /// Takes members from the next job, and sets up the code that runs on them, if any must.
    #[inline]
    pub(super) fn resume(&mut self, id: u32, member: Word, activation: &mut Activation) -> Option<u32> {
        if let Some(log) = &mut self.space.provenance {
            log.resume(&self.space.heap, id, member, self.readers[id as usize].at.label);
        }
        let subject = self.subject(id, member)?;
        let reader = &self.readers[id as usize];
        activation.load(&self.saved[reader.saved as usize..][..usize::from(reader.slots)]);
        activation.at = reader.at;
        if !reader.only_waits {
            activation.slots[usize::from(reader.slot)] = subject.0;
            activation.at.has_forked = true;
        }
        Some(subject.1)
    }

    /// What to put in the reader's slot, and where to go on.
    #[inline]
    fn subject(&mut self, id: u32, member: Word) -> Option<(Word, u32)> {
        let (table, reader) = (self.space.heap.table, &mut self.readers[id as usize]);
        let next = reader.next;
        let arm = match table.code[next as usize] {
            _ if reader.only_waits => {
                self.flow.take_block();
                return (std::mem::replace(&mut reader.spent, 1) == 0).then_some((member, next));
            }
            Op::Switch { on, arms } if on == reader.slot => match Arm::find(arms, member.tag()) {
                Some(arm) => Some(arm),
                None => return self.skip_alike(),
            },
            _ => None,
        };
        if let Some(arm @ Arm { usage: Usage::Ignores | Usage::Moves, .. }) = arm {
            let bit = 1_u32.checked_shl(u32::from(arm.number)).unwrap_or(0);
            let has_run = reader.spent & bit != 0;
            reader.spent |= bit;
            if has_run && arm.usage == Usage::Ignores {
                return self.skip_alike();
            } else if has_run && self.by_reference && !self.is_frame(member.tag()) {
                return self.collect(id, arm);
            }
        } else if self.by_reference && matches!(table.constructor(member.tag()).role, Role::Base(_)) {
            if self.space.heap.lattice(member.tag()).is_some() {
                self.flow.take_member();
                let seen = self.bulk.joins.get(&(id, member.tag())).copied();
                let joined = self.space.heap.join_words(seen.unwrap_or(member), member);
                self.bulk.joins.insert((id, member.tag()), joined);
                return (seen != Some(joined)).then_some((joined, next));
            }
            let is_vague = member.payload() == Payload::Any || reader.exact_operands >= EXACT_OPERANDS;
            if is_vague || self.bulk.widened.contains(&(id, member.tag())) {
                self.flow.take_alike();
                return self.bulk.widened.insert((id, member.tag())).then_some((Word::any(member.tag()), next));
            }
            reader.exact_operands += 1;
        }
        self.flow.take_member();
        Some((member, next))
    }

    #[inline]
    fn skip_alike(&mut self) -> Option<(Word, u32)> {
        self.flow.take_alike();
        None
    }

    fn collect(&mut self, id: u32, arm: &Arm) -> Option<(Word, u32)> {
        let members = self.flow.take_alike();
        if let Some(collector) = self.bulk.collectors.get(&(id, arm.number)) {
            self.flow.absorb(*collector, members);
            return None;
        }
        let at = self.readers[id as usize].at;
        let collector = self.owned_cell(&at);
        self.space.log(|log| log.collect(id, collector.index() as CellId));
        self.bulk.collectors.insert((id, arm.number), collector.index() as CellId);
        self.flow.absorb(collector.index() as CellId, members);
        Some((collector, arm.target))
    }
}
