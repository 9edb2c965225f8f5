//! Lookups that go a long way out.
//!
//! Walking is quadratic in a deeply nested program. But each environment there shares most of its ribs
//! with the last one that was searched, so those ribs are kept in a list that can be bisected.

use super::Heap;
use super::env::VALUES;
use crate::store::word::Word;
use std::cell::RefCell;

/// The ribs of one environment, outermost first. Their keys ascend, as they do under lexical scope.
#[derive(Default)]
pub struct Spine(RefCell<Vec<Word>>);

impl Spine {
    /// Drops the ribs that a collection is about to move. A rib is never older than the one outside it.
    pub fn forget_from(&mut self, offset: usize) {
        let ribs = self.0.get_mut();
        ribs.truncate(ribs.partition_point(|rib| rib.index() < offset));
    }
}

impl Heap {
    #[cold]
    #[inline(never)]
    pub(super) fn find_far(&self, env: Word, key: usize) -> Option<(Word, usize)> {
        let mut spine = self.spine.0.borrow_mut();
        let rib = if self.table.lexical && self.lay_spine(&mut spine, env) {
            spine[..spine.partition_point(|rib| self.keys(*rib).start <= key)].last().copied()
        } else {
            self.ribs(env).find(|rib| self.keys(*rib).contains(&key))
        };
        rib.filter(|rib| self.keys(*rib).contains(&key)).map(|rib| (rib, VALUES + key - self.keys(rib).start))
    }

    /// Makes the spine that of `env`, unless its keys do not ascend.
    fn lay_spine(&self, spine: &mut Vec<Word>, env: Word) -> bool {
        let (mut unknown, mut shared, mut bound) = (Vec::new(), 0, usize::MAX);
        let mut candidates = spine.len();
        for rib in self.ribs(env) {
            let keys = self.keys(rib);
            if keys.end > bound {
                return false;
            }
            bound = keys.start;
            while candidates > 0 && self.keys(spine[candidates - 1]).start > bound {
                candidates -= 1;
            }
            if spine[..candidates].last() == Some(&rib) {
                shared = candidates;
                break;
            }
            unknown.push(rib);
        }
        spine.truncate(shared);
        spine.extend(unknown.into_iter().rev());
        true
    }
}
