//! The members of the cells of one store, as sparse bit sets.

use super::lists::List;
use crate::step::clock::CellId;

/// The members numbered from `64 * index`, as `(index, members)`.
pub type Members = (u32, u64);

#[inline(always)]
pub fn alone(member: u32) -> Members {
    (member / 64, 1 << (member % 64))
}

#[derive(Clone, Copy, Default)]
pub struct Block {
    pub index: u32,
    pub members: u64,
    /// The members that the listeners have yet to see.
    pub news: u64,
}

/// A block on its way to other cells. Those often have the same blocks as the cell that it comes from, so
/// its `position` there is tried first.
#[derive(Clone, Copy)]
pub struct Moved {
    pub index: u32,
    position: u32,
    pub members: u64,
}

/// Blocks in order.
pub type Moving = Vec<Moved>;

/// The `index` of a cell that has several blocks.
const SPILLED: u32 = u32::MAX;

/// Most cells have at most one block, and then `index`, `members` and `news` are that [`Block`]'s.
///
/// In a cell with more, `index` is [`SPILLED`], and `members` is one more than the position of its blocks in
/// `Cells::spilled`. Those are divided into at most 64 [stretch]es, and `news` has a bit for each that may have news.
#[derive(Clone, Copy, Default)]
struct Cell {
    index: u32,
    listeners: List,
    members: u64,
    news: u64,
}

/// What adding members did to a cell.
#[derive(Clone, Copy, PartialEq)]
pub enum Change {
    /// Nothing that a listener is not already due to hear of.
    Quiet,
    FirstMember,
    MoreMembers,
}

#[derive(Default)]
pub struct Cells {
    cells: Vec<Cell>,
    /// Each list is in order.
    spilled: Vec<Vec<Block>>,
    spilled_blocks: usize,
}

impl Cells {
    pub fn with_capacity(capacity: usize) -> Cells {
        Cells { cells: Vec::with_capacity(capacity), ..Cells::default() }
    }

    pub fn len(&self) -> usize {
        self.cells.len()
    }

    #[inline(always)]
    fn get(&self, cell: CellId) -> Cell {
        self.cells.get(cell.index()).copied().unwrap_or_default()
    }

    #[inline(always)]
    fn get_mut(&mut self, cell: CellId) -> &mut Cell {
        if cell.index() >= self.cells.len() {
            self.grow(cell);
        }
        &mut self.cells[cell.index()]
    }

    #[cold]
    fn grow(&mut self, cell: CellId) {
        self.cells.resize(cell.index() + 64, Cell::default());
    }

    #[inline(always)]
    pub fn is_empty(&self, cell: CellId) -> bool {
        self.get(cell).members == 0
    }

    #[inline(always)]
    pub fn listeners(&self, cell: CellId) -> List {
        self.get(cell).listeners
    }

    #[inline(always)]
    pub fn listeners_mut(&mut self, cell: CellId) -> &mut List {
        &mut self.get_mut(cell).listeners
    }

    pub fn all_listeners(&mut self) -> impl Iterator<Item = &mut List> {
        self.cells.iter_mut().map(|cell| &mut cell.listeners)
    }

    /// A cell's block, unless it has several. It may have no members.
    #[inline(always)]
    pub fn only_block(&self, cell: CellId) -> Option<Block> {
        let Cell { index, members, news, .. } = self.get(cell);
        (index != SPILLED).then_some(Block { index, members, news })
    }

    #[inline(always)]
    pub fn for_each_block(&self, cell: CellId, mut see: impl FnMut(Block)) {
        match self.only_block(cell) {
            Some(Block { members: 0, .. }) => {}
            Some(block) => see(block),
            None => self.spilled[self.get(cell).members as usize - 1].iter().copied().for_each(see),
        }
    }

    #[inline(always)]
    pub fn block_count(&self, cell: CellId) -> usize {
        let cell = self.get(cell);
        if cell.index == SPILLED { self.spilled[cell.members as usize - 1].len() } else { 1 }
    }

    /// Whether `to` has the same several blocks as `from`, and all its members. Where sets are large,
    /// most new edges are of this kind.
    #[inline]
    pub fn is_within_like(&self, from: CellId, to: CellId) -> bool {
        let blocks = |cell: Cell| (cell.index == SPILLED).then(|| &self.spilled[cell.members as usize - 1]);
        let (Some(from), Some(to)) = (blocks(self.get(from)), blocks(self.get(to))) else { return false };
        from.len() == to.len()
            && from.iter().zip(to).all(|(from, to)| from.index == to.index && from.members & !to.members == 0)
    }

    #[inline(always)]
    pub fn copy_members(&self, cell: CellId, all: &mut Moving) {
        all.clear();
        self.for_each_block(cell, |Block { index, members, .. }| {
            all.push(Moved { index, position: all.len() as u32, members });
        });
    }

    #[inline(always)]
    pub fn take_news(&mut self, cell: CellId, news: &mut Moving) {
        news.clear();
        let cell = &mut self.cells[cell.index()];
        let own = std::mem::take(&mut cell.news);
        if cell.index != SPILLED {
            return news.push(Moved { index: cell.index, position: 0, members: own });
        }
        let blocks = &mut self.spilled[cell.members as usize - 1];
        let (count, shift) = (blocks.len(), stretch(blocks));
        let starts = super::bits(own).map(|bit| bit << shift).take_while(|start| *start < count);
        for position in starts.flat_map(|start| start..count.min(start + (1 << shift))) {
            let Block { index, news: members, .. } = &mut blocks[position];
            if *members != 0 {
                news.push(Moved { index: *index, position: position as u32, members: std::mem::take(members) });
            }
        }
    }

    #[inline(always)]
    pub fn add_block(&mut self, id: CellId, (index, members): Members) -> Change {
        let cell = self.get_mut(id);
        let before = *cell;
        if before.members != 0 && before.index != index {
            return self.merge(id, &[Moved { index, position: 0, members }]);
        }
        let news = members & !before.members;
        (cell.index, cell.members) = (index, before.members | news);
        if news == 0 || before.listeners.is_empty() {
            return Change::Quiet;
        }
        cell.news |= news;
        match before {
            Cell { members: 0, .. } => Change::FirstMember,
            Cell { news: 0, .. } => Change::MoreMembers,
            _ => Change::Quiet,
        }
    }

    #[inline(always)]
    pub fn add_member(&mut self, cell: CellId, member: u32) -> Change {
        self.add_block(cell, alone(member))
    }

    /// The part of a cell's block that is about one member.
    fn find(&self, cell: CellId, member: u32) -> Block {
        let (index, bit) = alone(member);
        let block = self.only_block(cell).unwrap_or_else(|| {
            let blocks = &self.spilled[self.get(cell).members as usize - 1];
            blocks.get(seek(blocks, 0, index)).copied().unwrap_or_default()
        });
        let bit = if block.index == index { bit } else { 0 };
        Block { index, members: block.members & bit, news: block.news & bit }
    }

    pub fn has(&self, cell: CellId, member: u32) -> bool {
        self.find(cell, member).members != 0
    }

    /// Whether the cell has listeners, and they have been told of this member.
    pub fn was_heard(&self, cell: CellId, member: u32) -> bool {
        !self.listeners(cell).is_empty() && self.find(cell, member).news == 0
    }

    /// Drops a member for which a newer one stands. So the cell is left with members, and with news if it had any.
    pub fn remove(&mut self, cell: CellId, member: u32) {
        let ((index, bit), cell) = (alone(member), &mut self.cells[cell.index()]);
        if cell.index != SPILLED {
            (cell.members, cell.news) = (cell.members & !bit, cell.news & !bit);
            return;
        }
        let blocks = &mut self.spilled[cell.members as usize - 1];
        let position = seek(blocks, 0, index);
        let block = &mut blocks[position];
        (block.members, block.news) = (block.members & !bit, block.news & !bit);
        if block.members == 0 {
            blocks.remove(position);
            self.spilled_blocks -= 1;
            // The later blocks have moved, so any stretch may have the news now.
            cell.news = if cell.news == 0 { 0 } else { u64::MAX };
        }
    }

    #[inline(always)]
    pub fn add(&mut self, cell: CellId, added: &[Moved]) -> Change {
        match added {
            [only] if self.get(cell).index != SPILLED => self.add_block(cell, (only.index, only.members)),
            _ => self.merge(cell, added),
        }
    }

    #[inline(never)]
    fn merge(&mut self, id: CellId, added: &[Moved]) -> Change {
        let before = *self.get_mut(id);
        let cell = &mut self.cells[id.index()];
        if before.index != SPILLED {
            let mut blocks = Vec::with_capacity(added.len() + 1);
            let Cell { index, members, news, .. } = before;
            blocks.extend((members != 0).then_some(Block { index, members, news }));
            self.spilled_blocks += 2;
            self.spilled.push(blocks);
            (cell.index, cell.members, cell.news) = (SPILLED, self.spilled.len() as u64, u64::from(news != 0));
        }
        let blocks = &mut self.spilled[cell.members as usize - 1];
        let heard = if before.listeners.is_empty() { 0 } else { u64::MAX };
        let (mut position, mut missing, mut stretches, shift) = (0, 0, 0, stretch(blocks));
        for Moved { index, position: hint, members } in added {
            let is_alike = blocks.get(*hint as usize).is_some_and(|block| block.index == *index);
            position = if is_alike { *hint as usize } else { seek(blocks, position, *index) };
            match blocks.get_mut(position) {
                Some(block) if block.index == *index => {
                    let news = members & !block.members;
                    block.members |= news;
                    block.news |= news & heard;
                    stretches |= u64::from(news != 0) << (position >> shift);
                    position += 1;
                }
                _ => (missing, stretches) = (missing + 1, u64::MAX),
            }
        }
        if missing > 0 {
            insert_missing(blocks, added, missing, heard);
            self.spilled_blocks += missing;
        }
        cell.news |= stretches & heard;
        if cell.news == 0 || before.news != 0 {
            return Change::Quiet;
        }
        if before.members == 0 { Change::FirstMember } else { Change::MoreMembers }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(self.cells.as_slice()) + self.spilled_blocks * size_of::<Block>() * 3 / 2
    }
}

/// The logarithm of how many blocks share a bit of their cell's `news`.
#[inline(always)]
fn stretch(blocks: &[Block]) -> u32 {
    usize::BITS - (blocks.len() / 64).leading_zeros()
}

/// The first position from `start` whose block is not before `index`. It is usually near.
#[inline(always)]
fn seek(blocks: &[Block], mut start: usize, index: u32) -> usize {
    const NEAR: usize = 8;
    for _ in 0..NEAR {
        if blocks.get(start).is_none_or(|block| block.index >= index) {
            return start;
        }
        start += 1;
    }
    start + blocks[start..].partition_point(|block| block.index < index)
}

/// Merges from the back, so that each block moves once.
fn insert_missing(blocks: &mut Vec<Block>, added: &[Moved], mut missing: usize, heard: u64) {
    let mut unmoved = blocks.len();
    if blocks.capacity() < unmoved + missing {
        blocks.reserve_exact(missing + unmoved / 4 + 1);
    }
    blocks.resize(unmoved + missing, Block::default());
    for Moved { index, members, .. } in added.iter().rev() {
        while unmoved > 0 && blocks[unmoved - 1].index > *index {
            unmoved -= 1;
            blocks[unmoved + missing] = blocks[unmoved];
        }
        if unmoved == 0 || blocks[unmoved - 1].index != *index {
            missing -= 1;
            blocks[unmoved + missing] = Block { index: *index, members: *members, news: members & heard };
            if missing == 0 {
                return;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::BTreeMap;

    #[test]
    fn cells_agree_with_plain_maps() {
        let mut random = fastrand::Rng::with_seed(7);
        let mut below = |bound: u64| random.u64(..bound);
        let (mut cells, mut lists) = (Cells::default(), super::super::lists::Lists::default());
        for cell in (0..100).map(CellId::new) {
            lists.push(cells.listeners_mut(cell), ());
            let (mut all, mut unseen) = (BTreeMap::<u32, u64>::new(), BTreeMap::<u32, u64>::new());
            let range = 1 + below(300);
            for _ in 0..100 {
                let added: BTreeMap<u32, u64> = (0..=below(4)).map(|_| (below(range) as u32, 1 + below(7))).collect();
                let (was_empty, was_quiet) = (all.is_empty(), unseen.is_empty());
                for (index, members) in &added {
                    let known = all.entry(*index).or_default();
                    if members & !*known != 0 {
                        *unseen.entry(*index).or_default() |= members & !*known;
                    }
                    *known |= members;
                }
                let moved = |(index, members)| Moved { index, position: below(range) as u32, members };
                let change = cells.add(cell, &added.into_iter().map(moved).collect::<Moving>());
                assert_eq!(change == Change::FirstMember, was_empty);
                assert_eq!(change != Change::Quiet, was_quiet && !unseen.is_empty());
                let mut found = Vec::new();
                cells.for_each_block(cell, |block| found.push((block.index, block.members)));
                assert_eq!(found, Vec::from_iter(all.clone()));
                if !unseen.is_empty() && below(2) == 0 {
                    let mut news = Moving::new();
                    cells.take_news(cell, &mut news);
                    assert!(news.iter().map(|moved| (moved.index, moved.members)).eq(std::mem::take(&mut unseen)));
                }
            }
        }
    }
}
