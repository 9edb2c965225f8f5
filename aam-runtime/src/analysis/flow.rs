//! The one store of the widened and fast engines: cells, subset edges between them, and readers
//! that wait for their members. Only what is new in a cell moves on.

use super::bitset::BitSet;
use crate::clock::CellId;
use crate::heap::Heap;
use crate::table::Role;
use crate::word::{Word, tag};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::collections::VecDeque;

pub type ReaderId = u32;

/// Frames are numbered apart, so that sets of values stay dense.
const FIRST_FRAME: u32 = 1 << 31;
/// Up to this many edges are searched for a repeat; more go in a table.
const FEW_EDGES: usize = 8;

#[derive(Default)]
pub struct Cell {
    pub members: BitSet,
    /// The members that edges and readers have yet to see.
    news: BitSet,
    pub edges: SmallVec<[CellId; 4]>,
    readers: SmallVec<[ReaderId; 4]>,
}

#[derive(Default)]
pub struct Flow {
    cells: Vec<Cell>,
    changed: VecDeque<CellId>,
    /// Readers, each with a member to run on.
    pub jobs: Vec<(ReaderId, u32)>,
    many_edges: FxHashSet<(CellId, CellId)>,
    values: Vec<Word>,
    frames: Vec<Word>,
    /// The numbers of the members that are not interned terms.
    numbers: FxHashMap<Word, u32>,
    weight: usize,
}

impl Flow {
    #[inline]
    fn cell(&mut self, cell: CellId) -> &mut Cell {
        if cell as usize >= self.cells.len() {
            self.cells.resize_with(cell as usize + 1, Cell::default);
        }
        &mut self.cells[cell as usize]
    }

    pub fn get(&self, cell: usize) -> Option<&Cell> {
        self.cells.get(cell)
    }

    #[inline]
    pub fn word(&self, member: u32) -> Word {
        if member >= FIRST_FRAME { self.frames[(member - FIRST_FRAME) as usize] } else { self.values[member as usize] }
    }

    #[inline]
    fn number(&mut self, heap: &mut Heap, word: Word) -> u32 {
        let constructor = heap.table.constructor(word.tag());
        let (list, first) = if matches!(constructor.role, Role::Frame) {
            (&mut self.frames, FIRST_FRAME)
        } else {
            (&mut self.values, 0)
        };
        let mut add = || {
            list.push(word);
            first + list.len() as u32 - 1
        };
        if !matches!(constructor.role, Role::Frame | Role::Data | Role::Tuple) || constructor.fields.is_empty() {
            return *self.numbers.entry(word).or_insert_with(add);
        }
        let number = &mut heap.words[word.index() - 1];
        if *number == Word::UNSET {
            *number = Word::new(tag::RAW, add() as usize);
        }
        number.index() as u32
    }

    #[inline]
    fn absorb(&mut self, cell: CellId, members: &BitSet) {
        let target = self.cell(cell);
        let was_quiet = target.news.is_empty();
        let blocks = target.members.absorb(members, &mut target.news);
        if was_quiet && !target.news.is_empty() {
            self.changed.push_back(cell);
        }
        self.weight += 32 * blocks;
    }

    #[inline]
    pub fn insert(&mut self, heap: &mut Heap, cell: CellId, word: Word) {
        let member = self.number(heap, word);
        self.absorb(cell, &BitSet::single(member));
    }

    /// From now on, `to` has every member of `from`.
    #[inline]
    pub fn connect(&mut self, from: CellId, to: CellId) {
        let edges = &mut self.cell(from).edges;
        if from == to
            || edges[..edges.len().min(FEW_EDGES)].contains(&to)
            || edges.len() >= FEW_EDGES && !self.many_edges.insert((from, to))
        {
            return;
        }
        self.weight += 24;
        let source = self.cell(from);
        source.edges.push(to);
        let members = std::mem::take(&mut source.members);
        self.absorb(to, &members);
        self.cell(from).members = members;
    }

    #[inline]
    pub fn is_empty(&self, cell: CellId) -> bool {
        self.cells.get(cell as usize).is_none_or(|cell| cell.members.is_empty())
    }

    /// The reader gets a job for each member, present and to come.
    #[inline]
    pub fn subscribe(&mut self, cell: CellId, reader: ReaderId) {
        self.cell(cell).readers.push(reader);
        let Cell { members, news, .. } = &self.cells[cell as usize];
        self.jobs.extend(members.difference(news).map(|member| (reader, member)));
    }

    /// Passes on the news of one cell, and says whether there was any.
    pub fn propagate(&mut self) -> bool {
        let Some(cell) = self.changed.pop_front() else { return false };
        let source = self.cell(cell);
        let (news, edges) = (std::mem::take(&mut source.news), std::mem::take(&mut source.edges));
        edges.iter().for_each(|to| self.absorb(*to, &news));
        let source = &mut self.cells[cell as usize];
        source.edges = edges;
        for reader in &source.readers {
            self.jobs.extend(news.iter().map(|member| (*reader, member)));
        }
        true
    }

    pub fn bytes(&self) -> usize {
        self.cells.len() * size_of::<Cell>()
            + self.weight
            + (self.jobs.len() + self.values.len() + self.frames.len()) * 8
    }
}

impl crate::view::Cells for Flow {
    fn members(&self, cell: usize) -> Vec<Word> {
        self.get(cell).into_iter().flat_map(|cell| cell.members.iter()).map(|member| self.word(member)).collect()
    }
}
