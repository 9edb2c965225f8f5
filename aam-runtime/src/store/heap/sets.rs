//! Sets of names. They are interned, so equal sets are equal words.

use super::Heap;
use crate::store::word::{Payload, Word, tag};
use crate::table::SetOp;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

#[derive(Default)]
pub struct Sets {
    /// Set 0 is the empty one, and is not listed.
    members: Vec<BTreeSet<Word>>,
    numbers: FxHashMap<BTreeSet<Word>, usize>,
}

static EMPTY: BTreeSet<Word> = BTreeSet::new();

impl Heap {
    pub(crate) fn set_members(&self, set: Word) -> &BTreeSet<Word> {
        set.index().checked_sub(1).map_or(&EMPTY, |index| &self.sets.members[index])
    }

    /// A complement is taken within the names that the program mentions.
    pub fn set_operation(&mut self, operation: SetOp, left: Word, right: Word) -> Word {
        let own = self.set_members(left);
        let members: BTreeSet<Word> = match operation {
            SetOp::Insert => own.iter().copied().chain(self.as_literal(right)).collect(),
            SetOp::InsertAll => own.iter().copied().chain(self.elements(right)).collect(),
            SetOp::Union => own | self.set_members(right),
            SetOp::Difference => own - self.set_members(right),
            SetOp::Intersection => own & self.set_members(right),
            SetOp::Complement => {
                let is_name = |word: &Word| matches!(word.payload(), Payload::Boxed(index) if self.boxes[index].get::<crate::Name>().is_some());
                self.tree.boxed_literals.values().copied().filter(|word| is_name(word) && !own.contains(word)).collect()
            }
        };
        if members.is_empty() {
            return Word::new(tag::SET, 0);
        }
        let Sets { members: all, numbers } = &mut self.sets;
        let number = numbers.entry(members).or_insert_with_key(|members| {
            all.push(members.clone());
            all.len()
        });
        Word::new(tag::SET, *number)
    }
}
