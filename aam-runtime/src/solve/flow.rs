//! The one store of the widened and fast engines: cells, subset edges between them, and readers
//! that wait for their members. Only what is new in a cell moves on, 64 members at a time.

use super::cells::{Block, Cells, Change, Members, Moving, alone};
use super::crowds::Crowds;
use super::lists::Lists;
use super::numbering::Numbering;
use super::provenance::Target;
use super::readers::ReaderId;
use super::repeats::Repeats;
use super::schedule::Schedule;
use super::space::Space;
use crate::Limit;
use crate::step::clock::CellId;
use crate::store::tree::Tree;
use crate::store::word::{Word, tag};

/// A set with more blocks than this is large.
const LARGE: usize = 12;

/// Who hears of a cell's new members: the cell at the end of an edge, or a reader.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Listener(u32);

impl Listener {
    const IS_READER: u32 = 1 << 31;

    #[inline(always)]
    fn edge(to: CellId) -> Listener {
        Listener(to.index() as u32)
    }

    #[inline(always)]
    fn reader(reader: ReaderId) -> Listener {
        Listener(Listener::IS_READER | reader.index() as u32)
    }

    #[inline(always)]
    fn cell_or_reader(self) -> Result<CellId, ReaderId> {
        let index = (self.0 & !Listener::IS_READER) as usize;
        if self.0 & Listener::IS_READER == 0 { Ok(CellId::new(index)) } else { Err(ReaderId::new(index)) }
    }

    #[inline(always)]
    fn cell(self) -> Option<CellId> {
        self.cell_or_reader().ok()
    }
}

pub struct Flow {
    cells: Cells,
    numbering: Numbering,
    listeners: Lists<Listener>,
    changed: Schedule,
    /// Readers, each with a block of members to run on.
    jobs: Vec<(ReaderId, u32, u64)>,
    moving: Moving,
    repeats: Repeats,
    /// `None` if every cell keeps every member.
    crowds: Option<Crowds>,
}

impl Flow {
    pub fn new(tree: &Tree) -> Flow {
        let (expressions, tags) = (tree.nodes.len(), tree.table.constructors.len());
        Flow {
            cells: Cells::with_capacity(expressions + 64),
            numbering: Numbering::new(expressions, tags),
            listeners: Lists::with_capacity(expressions),
            changed: Schedule::default(),
            jobs: Vec::new(),
            moving: Moving::default(),
            repeats: Repeats::default(),
            crowds: None,
        }
    }

    /// A store in which the many members that a cell may get of a sort with a lattice are [joined](super::crowds).
    pub fn joining(tree: &Tree) -> Flow {
        Flow {
            crowds: tree.table.lattices().iter().any(|declared| !declared.is_refined).then(Crowds::default),
            ..Flow::new(tree)
        }
    }

    #[inline(always)]
    fn notice(&mut self, cell: CellId, change: Change) {
        if change != Change::Quiet {
            self.changed.add(cell, change == Change::FirstMember, self.cells.block_count(cell) > LARGE);
        }
    }

    #[inline(always)]
    pub fn absorb(&mut self, space: &mut Space, cell: CellId, members: Members) {
        if self.crowds.is_some() {
            return self.absorb_joining(space, cell, members);
        }
        let change = self.cells.add_block(cell, members);
        self.notice(cell, change);
    }

    #[inline(never)]
    fn absorb_joining(&mut self, space: &mut Space, cell: CellId, (block, members): Members) {
        let has_lattice = self.numbering.is_uniform(block)
            && space.heap.plain_lattice(self.numbering.word(block * 64).tag()).is_some();
        if !has_lattice {
            let change = self.cells.add_block(cell, (block, members));
            return self.notice(cell, change);
        }
        for member in super::bits(members).map(|bit| block * 64 + bit as u32) {
            let Some(crowds) = &mut self.crowds else { return };
            let change = crowds.add(&mut space.heap, &mut self.cells, &mut self.numbering, cell, member);
            self.notice(cell, change);
        }
    }

    /// Adds the blocks that are `moving` to a cell.
    #[inline(always)]
    fn deliver(&mut self, space: &mut Space, to: CellId) {
        if self.crowds.is_some() {
            for index in 0..self.moving.len() {
                self.absorb_joining(space, to, (self.moving[index].index, self.moving[index].members));
            }
            return;
        }
        let change = self.cells.add(to, &self.moving);
        self.notice(to, change);
    }

    /// Adds a term to a cell, or all that another cell holds now and later.
    #[inline(always)]
    pub fn join(&mut self, space: &mut Space, cell: CellId, value: Word) {
        space.log(|log| log.pass(value, Target::Cell(cell)));
        if value.tag() == tag::CELL {
            self.connect(space, CellId::of(value), cell)
        } else {
            self.insert(space, cell, value)
        }
    }

    #[inline]
    fn insert(&mut self, space: &mut Space, cell: CellId, word: Word) {
        let member = self.numbering.number(&mut space.heap, word);
        self.absorb(space, cell, alone(member));
    }

    /// From now on, `to` has every member of `from`. A repeated edge only costs time, so just the
    /// latest few are searched for one.
    #[inline]
    fn connect(&mut self, space: &mut Space, from: CellId, to: CellId) {
        let listeners = self.cells.listeners_mut(from);
        let (edge, mut latest) = (Listener::edge(to), self.listeners.iter(*listeners));
        if from == to || latest.next() == Some(edge) || latest.next() == Some(edge) {
            return;
        }
        drop(latest);
        self.listeners.push(listeners, edge);
        match self.cells.only_block(from) {
            Some(Block { members: 0, .. }) => {}
            Some(Block { index, members, .. }) => self.absorb(space, to, (index, members)),
            None if self.cells.is_within_like(from, to) => {}
            None => self.copy_blocks(space, from, to),
        }
    }

    #[inline(never)]
    fn copy_blocks(&mut self, space: &mut Space, from: CellId, to: CellId) {
        self.cells.copy_members(from, &mut self.moving);
        self.deliver(space, to);
    }

    #[inline(always)]
    pub fn is_empty(&self, cell: CellId) -> bool {
        self.cells.is_empty(cell)
    }

    /// The reader gets a job for each member, present and to come.
    #[inline]
    pub fn subscribe(&mut self, cell: CellId, reader: ReaderId) {
        self.listeners.push(self.cells.listeners_mut(cell), Listener::reader(reader));
        self.cells.for_each_block(cell, |block| {
            if block.members != block.news {
                self.jobs.push((reader, block.index, block.members & !block.news));
            }
        });
    }

    /// A reader, and the first of some members that it has yet to see. They stay until they are taken.
    #[inline]
    pub fn next_job(&self) -> Option<(ReaderId, Word)> {
        let (reader, block, members) = self.jobs.last()?;
        Some((*reader, self.numbering.word(block * 64 + members.trailing_zeros())))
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
        let is_uniform = self.jobs.last().is_some_and(|(_, block, _)| self.numbering.is_uniform(*block));
        if is_uniform { self.take_block() } else { self.take_member() }
    }

    /// Passes on the news of one cell, and says whether there was any. A large set with many listeners
    /// can fill memory by itself, so this gives up, and sets the space's limit, once they have no room.
    pub fn propagate(&mut self, space: &mut Space) -> bool {
        let Some(cell) = self.changed.next() else { return false };
        self.cells.take_news(cell, &mut self.moving);
        let (mut rest, mut work) = (self.cells.listeners(cell), 0);
        let news = if self.changed.is_ranked() { self.repeats.number(&self.moving) } else { None };
        while let Some(listener) = self.listeners.pop(&mut rest) {
            work += 1;
            match listener.cell_or_reader() {
                Ok(to) if news.is_some_and(|news| self.repeats.has_had(to, news)) => {}
                Ok(to) => self.deliver(space, to),
                Err(reader) => {
                    self.moving.iter().for_each(|moved| self.jobs.push((reader, moved.index, moved.members)))
                }
            }
            if work % 256 == 0 && self.bytes() > space.room() {
                space.limit = Some(Limit::Memory);
                return true;
            }
        }
        let Flow { cells, listeners, changed, .. } = self;
        changed.note_passed(cell, work);
        if changed.wants_ranks(cells.len() + listeners.len()) {
            listeners.tidy(cells.all_listeners());
            // The end of an edge that has carried nothing yet may lie past the last cell, and needs no rank.
            let known = |listener: Listener| listener.cell().filter(|to| to.index() < cells.len());
            changed.rank_cells(cells.len(), |cell| listeners.iter(cells.listeners(cell)).filter_map(known));
        }
        true
    }

    pub fn size(&self, cell: CellId) -> usize {
        let mut size = 0;
        self.cells.for_each_block(cell, |block| size += block.members.count_ones() as usize);
        size
    }

    /// A cell's members, 64 at a time. Equal blocks have the same members in every cell.
    pub fn blocks(&self, cell: CellId) -> Vec<Members> {
        let mut blocks = Vec::new();
        self.cells.for_each_block(cell, |block| blocks.push((block.index, block.members)));
        blocks
    }

    pub fn members_of(&self, (index, members): Members) -> impl Iterator<Item = Word> {
        super::bits(members).map(move |bit| self.numbering.word(index * 64 + bit as u32))
    }

    /// Each edge, as `(from, to)`.
    pub fn edges(&self) -> impl Iterator<Item = (CellId, CellId)> + '_ {
        let ends = |from| self.listeners.iter(self.cells.listeners(from)).filter_map(Listener::cell);
        (0..self.cells.len()).map(CellId::new).flat_map(move |from| ends(from).map(move |to| (from, to)))
    }

    pub fn bytes(&self) -> usize {
        self.crowds.as_ref().map_or(0, Crowds::bytes)
            + self.cells.bytes()
            + self.numbering.bytes()
            + self.repeats.bytes()
            + self.listeners.bytes()
            + size_of_val(self.jobs.as_slice())
    }
}

impl crate::view::Cells for Flow {
    fn members(&self, cell: CellId) -> Vec<Word> {
        let mut words = Vec::new();
        self.cells.for_each_block(cell, |Block { index, members, .. }| {
            words.extend(super::bits(members).map(|bit| self.numbering.word(index * 64 + bit as u32)));
        });
        words
    }
}
