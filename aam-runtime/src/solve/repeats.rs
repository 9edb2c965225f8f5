//! In a large program, many cells get the same news at about the same time, and a cell with edges from all of
//! them would look for it among its members again and again. So each remembers what it was last given.

use super::cells::Moved;
use crate::step::clock::CellId;
use rustc_hash::FxHasher;
use std::hash::{Hash, Hasher};

/// How many different pieces of news are remembered.
const LINES: usize = 1 << 12;
/// Longer news gets no number, so that they take at most a few megabytes.
const MOST_BLOCKS: usize = 64;

/// Two with one number have the same members. No news has the number 0.
#[derive(Clone, Copy, PartialEq, Default)]
pub struct NewsId(u32);

#[derive(Default)]
pub struct Repeats {
    lately: Vec<(NewsId, Vec<(u32, u64)>)>,
    count: u32,
    given: Vec<[NewsId; 2]>,
}

impl Repeats {
    pub fn number(&mut self, news: &[Moved]) -> Option<NewsId> {
        if news.len() > MOST_BLOCKS {
            return None;
        }
        if self.lately.is_empty() || self.count == u32::MAX {
            *self = Repeats { lately: vec![Default::default(); LINES], ..Repeats::default() };
        }
        let (blocks, mut hasher) = (news.iter().map(|moved| (moved.index, moved.members)), FxHasher::default());
        blocks.clone().for_each(|block| block.hash(&mut hasher));
        let (id, known) = &mut self.lately[hasher.finish() as usize % LINES];
        if *id == NewsId::default() || !known.iter().copied().eq(blocks.clone()) {
            self.count += 1;
            *id = NewsId(self.count);
            known.clear();
            known.extend(blocks);
        }
        Some(*id)
    }

    /// Notes that a cell gets some news, and says whether it is known to have got that before.
    #[inline]
    pub fn has_had(&mut self, cell: CellId, news: NewsId) -> bool {
        if cell.index() >= self.given.len() {
            self.given.resize(cell.index() + 1024, Default::default());
        }
        let given = &mut self.given[cell.index()];
        let has_had = given.contains(&news);
        if !has_had {
            *given = [news, given[0]];
        }
        has_had
    }

    pub fn bytes(&self) -> usize {
        size_of_val(self.given.as_slice())
    }
}

#[cfg(test)]
mod tests {
    use super::super::cells::{Cells, Moving};
    use super::*;

    #[test]
    fn a_cell_has_had_only_what_it_was_given() {
        let (mut random, mut repeats, mut given) =
            (fastrand::Rng::with_seed(3), Repeats::default(), std::collections::BTreeSet::new());
        let (mut news, mut repeated) = (Moving::new(), 0);
        for round in 0..60_000 {
            // There are more different pieces than lines, and the numbers run out once.
            if round == 30_000 {
                repeats.count = u32::MAX - 10;
            }
            let members = [random.u32(..8), 64 + random.u32(..if round % 2 == 0 { 1 } else { 2000 })];
            let (mut source, cell) = (Cells::default(), CellId::new(random.usize(..4)));
            members.iter().for_each(|member| _ = source.add_member(cell, *member));
            source.copy_members(cell, &mut news);
            let number = repeats.number(&news).unwrap();
            let (has_had, is_new) = (repeats.has_had(cell, number), given.insert((cell, members)));
            assert!(!(has_had && is_new), "round {round}");
            repeated += usize::from(has_had);
        }
        assert!(repeated > 1000, "{repeated}");
    }
}
