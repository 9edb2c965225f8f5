//! The one store of the widened and fast engines: cells, subset edges between them, and readers
//! that wait for their members. Only what is new in a cell moves on, 64 members at a time.

use super::lists::{List, Lists};
use super::schedule::Schedule;
use crate::clock::CellId;
use crate::heap::Heap;
use crate::table::Role;
use crate::word::{Word, tag};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub type ReaderId = u32;

/// Frames are numbered apart, so that sets of values stay dense.
const FIRST_FRAME: u32 = 1 << 31;
/// Marks a listener as a reader, and not the cell at the end of an edge.
const READER: u32 = 1 << 31;

/// The members numbered from `64 * index`.
#[derive(Clone, Copy)]
struct Block {
    index: u32,
    members: u64,
    /// The members that the listeners have yet to see.
    news: u64,
}

#[derive(Default)]
struct Cell {
    /// In order.
    blocks: SmallVec<[Block; 1]>,
    listeners: List,
    is_queued: bool,
}

#[derive(Default)]
pub struct Flow {
    cells: Vec<Cell>,
    listeners: Lists<u32>,
    changed: Schedule,
    /// Readers, each with a block of members to run on.
    jobs: Vec<(ReaderId, u32, u64)>,
    /// Each block holds one tag, or else constructors without fields.
    values: Vec<Word>,
    is_uniform: Vec<bool>,
    /// For each tag, the next number in its latest block.
    next_numbers: Vec<u32>,
    frames: Vec<Word>,
    /// The numbers of the members that have no room for one.
    numbers: FxHashMap<Word, u32>,
    moving: Vec<(u32, u64)>,
    blocks: usize,
}

impl Flow {
    pub fn with_capacity(expressions: usize) -> Flow {
        Flow {
            cells: Vec::with_capacity(2 * expressions),
            values: Vec::with_capacity(expressions),
            listeners: Lists::with_capacity(2 * expressions),
            ..Flow::default()
        }
    }

    #[inline]
    fn cell(&mut self, cell: CellId) -> &mut Cell {
        if cell as usize >= self.cells.len() {
            self.grow(cell);
        }
        &mut self.cells[cell as usize]
    }

    #[cold]
    fn grow(&mut self, cell: CellId) {
        self.cells.resize_with(cell as usize + 64, Cell::default);
    }

    #[inline]
    fn word(&self, member: u32) -> Word {
        if member >= FIRST_FRAME { self.frames[(member - FIRST_FRAME) as usize] } else { self.values[member as usize] }
    }

    #[inline]
    fn number(&mut self, heap: &mut Heap, word: Word) -> u32 {
        let constructor = heap.table.constructor(word.tag());
        let is_frame = matches!(constructor.role, Role::Frame);
        let has_own_blocks = matches!(constructor.role, Role::Base(_)) || !constructor.fields.is_empty();
        let class = if has_own_blocks { usize::from(word.tag()) } else { 0 };
        let mut add = || {
            if is_frame {
                self.frames.push(word);
                return FIRST_FRAME + self.frames.len() as u32 - 1;
            }
            self.next_numbers.resize(self.next_numbers.len().max(class + 1), 0);
            let next = &mut self.next_numbers[class];
            if next.is_multiple_of(64) {
                *next = self.values.len() as u32;
                self.values.resize(self.values.len() + 64, Word::UNSET);
                self.is_uniform.push(has_own_blocks);
            }
            self.values[*next as usize] = word;
            *next += 1;
            *next - 1
        };
        if !matches!(constructor.role, Role::Data | Role::Tuple) || constructor.fields.is_empty() {
            return *self.numbers.entry(word).or_insert_with(add);
        }
        let number = &mut heap.words[word.index() - 1];
        if *number == Word::UNSET {
            *number = Word::new(tag::RAW, add() as usize);
        }
        number.index() as u32
    }

    /// Adds blocks of members, which are in order.
    #[inline(always)]
    pub fn absorb(&mut self, cell: CellId, added: &[(u32, u64)]) {
        self.cell(cell);
        let target = &mut self.cells[cell as usize];
        let was_empty = target.blocks.is_empty();
        let (mut position, mut any_news) = (0, 0);
        for (index, members) in added {
            let blocks = target.blocks.as_mut_slice();
            if blocks.get(position).is_some_and(|block| block.index < *index) {
                position += blocks[position..].partition_point(|block| block.index < *index);
            }
            match blocks.get_mut(position) {
                Some(block) if block.index == *index => {
                    let news = members & !block.members;
                    block.members |= news;
                    block.news |= news;
                    any_news |= news;
                }
                _ => {
                    target.blocks.insert(position, Block { index: *index, members: *members, news: *members });
                    self.blocks += 1;
                    any_news |= members;
                }
            }
            position += 1;
        }
        if any_news == 0 || target.is_queued {
            return;
        }
        if target.listeners.is_empty() {
            return target.blocks.iter_mut().for_each(|block| block.news = 0);
        }
        target.is_queued = true;
        self.changed.add(cell, was_empty);
    }

    #[inline]
    pub fn insert(&mut self, heap: &mut Heap, cell: CellId, word: Word) {
        let member = self.number(heap, word);
        self.absorb(cell, &[(member / 64, 1 << (member % 64))]);
    }

    /// From now on, `to` has every member of `from`. A repeated edge only costs time, so just the
    /// latest few are searched for one.
    pub fn connect(&mut self, from: CellId, to: CellId) {
        self.cell(from);
        let source = &mut self.cells[from as usize];
        if from == to || self.listeners.iter(source.listeners).take(2).any(|listener| listener == to) {
            return;
        }
        self.listeners.push(&mut source.listeners, to);
        if let [Block { index, members, .. }] = *source.blocks {
            return self.absorb(to, &[(index, members)]);
        }
        let mut moving = std::mem::take(&mut self.moving);
        moving.clear();
        moving.extend(source.blocks.iter().map(|block| (block.index, block.members)));
        self.absorb(to, &moving);
        self.moving = moving;
    }

    #[inline]
    pub fn is_empty(&self, cell: CellId) -> bool {
        self.cells.get(cell as usize).is_none_or(|cell| cell.blocks.is_empty())
    }

    /// The reader gets a job for each member, present and to come.
    #[inline]
    pub fn subscribe(&mut self, cell: CellId, reader: ReaderId) {
        self.cell(cell);
        let Cell { blocks, listeners, .. } = &mut self.cells[cell as usize];
        self.listeners.push(listeners, READER | reader);
        for block in blocks.iter().filter(|block| block.members != block.news) {
            self.jobs.push((reader, block.index, block.members & !block.news));
        }
    }

    /// A reader, and the first of some members that it has yet to see. They stay until they are taken.
    #[inline]
    pub fn next_job(&self) -> Option<(ReaderId, Word)> {
        let (reader, block, members) = self.jobs.last()?;
        Some((*reader, self.word(block * 64 + members.trailing_zeros())))
    }

    #[inline]
    fn take(&mut self, pick: impl FnOnce(u64) -> u64) -> (u32, u64) {
        let Some((_, block, members)) = self.jobs.last_mut() else { return (0, 0) };
        let taken = (*block, pick(*members));
        *members &= !taken.1;
        if *members == 0 {
            self.jobs.pop();
        }
        taken
    }

    #[inline]
    pub fn take_member(&mut self) -> (u32, u64) {
        self.take(|members| members & members.wrapping_neg())
    }

    #[inline]
    pub fn take_block(&mut self) -> (u32, u64) {
        self.take(|members| members)
    }

    /// Takes the next member, with the rest of its job if they all have its tag.
    #[inline]
    pub fn take_alike(&mut self) -> (u32, u64) {
        let is_uniform =
            self.jobs.last().is_some_and(|(_, block, _)| self.is_uniform.get(*block as usize) == Some(&true));
        if is_uniform { self.take_block() } else { self.take_member() }
    }

    /// Passes on the news of one cell, and says whether there was any.
    pub fn propagate(&mut self) -> bool {
        let Some(cell) = self.changed.next() else { return false };
        let mut moving = std::mem::take(&mut self.moving);
        let source = &mut self.cells[cell as usize];
        source.is_queued = false;
        moving.clear();
        moving.extend(
            source
                .blocks
                .iter_mut()
                .filter(|block| block.news != 0)
                .map(|block| (block.index, std::mem::take(&mut block.news))),
        );
        let (mut rest, mut work) = (source.listeners, 0);
        while let Some(listener) = self.listeners.pop(&mut rest) {
            work += 1;
            if listener & READER == 0 {
                self.absorb(listener, &moving);
            } else {
                self.jobs.extend(moving.iter().map(|(index, members)| (listener & !READER, *index, *members)));
            }
        }
        self.moving = moving;
        let Flow { cells, listeners, changed, .. } = self;
        if changed.wants_ranks(work, cells.len() + listeners.len()) {
            changed.rank_cells(cells.len(), |cell| {
                listeners.iter(cells[cell as usize].listeners).filter(|to| to & READER == 0)
            });
        }
        true
    }

    #[cfg(feature = "cli")]
    pub fn size(&self, cell: usize) -> usize {
        self.cells.get(cell).map_or(0, |cell| cell.blocks.iter().map(|block| block.members.count_ones() as usize).sum())
    }

    /// Each edge, as `(from, to)`.
    #[cfg(feature = "cli")]
    pub fn edges(&self) -> impl Iterator<Item = (CellId, CellId)> + '_ {
        let listeners = self
            .cells
            .iter()
            .zip(0..)
            .flat_map(|(cell, from)| self.listeners.iter(cell.listeners).map(move |to| (from, to)));
        listeners.filter(|(_, to)| to & READER == 0)
    }

    pub fn bytes(&self) -> usize {
        let members = self.values.len() + self.frames.len() + 3 * self.numbers.len();
        self.cells.len() * size_of::<Cell>()
            + self.blocks * size_of::<Block>()
            + self.listeners.bytes()
            + self.jobs.len() * 16
            + members * 8
    }
}

impl crate::view::Cells for Flow {
    fn members(&self, cell: usize) -> Vec<Word> {
        let mut words = Vec::new();
        for Block { index, mut members, .. } in
            self.cells.get(cell).into_iter().flat_map(|cell| cell.blocks.iter().copied())
        {
            while members != 0 {
                words.push(self.word(index * 64 + members.trailing_zeros()));
                members &= members - 1;
            }
        }
        words
    }
}
