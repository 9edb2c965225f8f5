//! Keeps the cells of the fast engine from filling up with the values of a sort that has a lattice.
//!
//! Rules and reports see only the join of those. Yet a thousand assignments to one variable would give it
//! a thousand members, each on its way to a thousand readers, and its join would climb through every literal
//! of the program. So once a cell has a few such members, one more stands for all further ones, and is
//! replaced whenever it grows. If it keeps growing after the listeners have heard of it, it is widened.

use super::cells::{Cells, Change};
use super::numbering::Numbering;
use crate::step::clock::CellId;
use crate::store::heap::AbstractHeap;
use crate::store::word::{Tag, Word};
use rustc_hash::FxHashMap;

/// How many members of one sort a cell keeps as they are.
const FEW: u8 = 8;
/// How often a cell's listeners hear of a greater join before it is widened.
const ROUNDS: u8 = 24;

/// The members that one cell has of one sort.
struct Crowd {
    count: u8,
    join: Word,
    /// The member that stands for all but the first few.
    summary: Option<u32>,
    rounds: u8,
}

#[derive(Default)]
pub struct Crowds(FxHashMap<(CellId, Tag), Crowd>);

impl Crowds {
    /// Adds a member, of a sort with a lattice, or else makes the cell's summary cover it.
    pub fn add(
        &mut self,
        heap: &mut AbstractHeap,
        cells: &mut Cells,
        numbering: &mut Numbering,
        cell: CellId,
        member: u32,
    ) -> Change {
        if cells.has(cell, member) {
            return Change::Quiet;
        }
        let word = numbering.word(member);
        let crowd =
            self.0.entry((cell, word.tag())).or_insert(Crowd { count: 0, join: word, summary: None, rounds: 0 });
        let mut grown = heap.join_words(crowd.join, word);
        if crowd.count < FEW {
            (crowd.count, crowd.join) = (crowd.count + 1, grown);
            return cells.add_member(cell, member);
        }
        if grown == crowd.join {
            return Change::Quiet;
        }
        // Growth that nobody has heard of yet costs nothing, so it does not count.
        let was_heard = crowd.summary.is_some_and(|summary| cells.was_heard(cell, summary));
        crowd.rounds = crowd.rounds.saturating_add(u8::from(was_heard));
        if crowd.rounds > ROUNDS {
            grown = heap.widen_word(crowd.join, grown);
        }
        let summary = numbering.number(heap, grown);
        let change = cells.add_member(cell, summary);
        crowd.join = grown;
        if let Some(old) = crowd.summary.replace(summary).filter(|old| *old != summary) {
            cells.remove(cell, old);
        }
        change
    }

    pub fn bytes(&self) -> usize {
        self.0.capacity() * (size_of::<((CellId, Tag), Crowd)>() + 1)
    }
}
