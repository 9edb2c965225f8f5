//! What a closure or a frame tells by being there at all.
//!
//! A first value that nothing writes again is gone for good. So whoever finds a closure or a frame in the
//! summary knows all such that were gone when it was put there.

use super::path::Path;
use super::{Bits, Walk};
use crate::solve::refined::summary::{MemberId, Selector, SetId};
use crate::store::word::{Tag, Word};
use crate::table::Holds;

/// A value that may be more members than this tells nothing.
const MOST_MEMBERS: usize = 8;

impl Walk<'_, '_> {
    pub fn note_birth(&mut self, path: &Path, member: MemberId, tag: Tag) {
        let fields = self.summary.heap.table.constructor(tag).fields;
        if fields.iter().any(|field| field.holds != Holds::Other) && self.shared.singles.note_birth(member, &path.gone)
        {
            self.summary.touch(member, Selector::Birth);
        }
    }

    /// The outermost code writes some values to an address that is shared.
    pub fn note_rewritten(&mut self, address: MemberId, set: SetId) {
        self.store(address, Selector::Rewritten, set);
        for (first, bit) in self.shared.singles.first_values(address).to_vec() {
            if !self.summary.meet(SetId::of(first), set).is_empty() && self.shared.singles.revive(bit) {
                let anyone = self.summary.members.word(self.summary.heap, Word::NOTHING);
                self.summary.touch(anyone, Selector::Birth);
            }
        }
    }

    /// The path has one of these closures or frames in hand.
    pub fn learn_from_birth(&mut self, path: &mut Path, set: SetId) {
        if self.summary.is_coarse || self.summary.count(set) > MOST_MEMBERS {
            return;
        }
        let mut gone: Option<Bits> = None;
        for member in self.summary.list(set) {
            let own = self.shared.singles.gone_at_birth(member);
            gone.get_or_insert_with(|| own.clone()).keep_common(&own);
        }
        if gone.is_some_and(|gone| path.gone.add_all(&self.shared.singles.for_good(gone))) {
            let anyone = self.summary.members.word(self.summary.heap, Word::NOTHING);
            for member in self.summary.list(set).into_iter().chain([anyone]) {
                self.summary.heed(member, Selector::Birth, self.reader);
            }
        }
    }
}
