//! Which members of a cell a reader runs on.
//!
//! A reader runs once for each member, unless that would tell it nothing more. Members arrive in
//! blocks of one tag, and the arm for that tag says what it does with them:
//!
//! - an arm that ignores them runs once;
//! - an arm that only moves them runs on the first, and then on a cell that collects the others;
//! - an arm that computes with base values runs on a few, and then on "any value of the sort";
//! - if the sort has a lattice, it runs on the join of the members so far, whenever that grows.

use super::Fast;
use crate::solve::readers::{Reaction, ReaderId};
use crate::step::clock::CellId;
use crate::step::execute::Activation;
use crate::store::word::{Payload, Tag, Word};
use crate::table::{Arm, Role};
use rustc_hash::{FxHashMap, FxHashSet};

/// How many exact base values a reader computes with. A function of two cells tries every pair.
const EXACT_OPERANDS: u8 = 16;

/// What readers have run on in place of many members. Most readers see only a few and have no entry here,
/// which keeps a `Reader` small.
#[derive(Default)]
pub struct Summaries {
    /// For a reader and an arm, the cell that collects the members which the arm moves.
    collectors: FxHashMap<(ReaderId, u16), CellId>,
    /// The readers that have run on any value of a base sort.
    widened: FxHashSet<(ReaderId, Tag)>,
    /// For a reader and a sort with a lattice, the join of the members that it has seen.
    joins: FxHashMap<(ReaderId, Tag), Word>,
}

impl Fast {
    /// Takes members from the next job, and sets up the code that runs on them, if any must.
    #[inline]
    pub(super) fn resume(&mut self, id: ReaderId, member: Word, activation: &mut Activation) -> Option<u32> {
        self.readers.log_meeting(&mut self.space, id, member);
        let (subject, next) = self.subject(id, member)?;
        self.readers.restore(id, subject, activation);
        Some(next)
    }

    /// What to put in the reader's slot, and where to go on.
    #[inline]
    fn subject(&mut self, id: ReaderId, member: Word) -> Option<(Word, u32)> {
        let (table, reader) = (self.space.heap.table, &mut self.readers[id]);
        let next = reader.next;
        if reader.only_waits {
            self.flow.take_block();
            return (!reader.spend(0)).then_some((member, next));
        }
        match reader.meet(table, member.tag()) {
            Reaction::Nothing => {
                self.flow.take_alike();
                None
            }
            Reaction::MovesAgain(arm) if !self.is_frame(member.tag()) => self.collect(id, arm),
            Reaction::Inspects if matches!(table.constructor(member.tag()).role, Role::Base(_)) => {
                Some((self.operand(id, member)?, next))
            }
            Reaction::TakesArm | Reaction::MovesAgain(_) | Reaction::Inspects => {
                self.flow.take_member();
                Some((member, next))
            }
        }
    }

    /// The base value that a reader is to compute with, unless it has run on one that covers this member.
    #[inline]
    fn operand(&mut self, id: ReaderId, member: Word) -> Option<Word> {
        let sort = member.tag();
        if self.space.heap.plain_lattice(sort).is_some() {
            self.flow.take_member();
            let seen = self.summaries.joins.get(&(id, sort)).copied();
            let joined = self.space.heap.join_words(seen.unwrap_or(member), member);
            self.summaries.joins.insert((id, sort), joined);
            return (seen != Some(joined)).then_some(joined);
        }
        let reader = &mut self.readers[id];
        let is_vague = member.payload() == Payload::Any || reader.exact_operands >= EXACT_OPERANDS;
        if is_vague || self.summaries.widened.contains(&(id, sort)) {
            self.flow.take_alike();
            return self.summaries.widened.insert((id, sort)).then_some(Word::any(sort));
        }
        reader.exact_operands += 1;
        self.flow.take_member();
        Some(member)
    }

    /// Moves members to the arm's collector. If that is new, the arm must run on it.
    fn collect(&mut self, id: ReaderId, arm: &Arm) -> Option<(Word, u32)> {
        let members = self.flow.take_alike();
        if let Some(collector) = self.summaries.collectors.get(&(id, arm.number)) {
            self.flow.absorb(&mut self.space, *collector, members);
            return None;
        }
        let at = self.readers[id].at;
        let collector = self.owned_cell(&at);
        self.space.log(|log| log.collect(id, collector));
        self.summaries.collectors.insert((id, arm.number), collector);
        self.flow.absorb(&mut self.space, collector, members);
        Some((collector.word(), arm.target))
    }
}
