//! The order in which cells pass on their news.
//!
//! A first member makes more code reachable, so it goes ahead of all else. Other news waits, grows,
//! and travels in bulk. Once that has cost several times the size of the graph, the cells are ranked
//! so that edges lead forwards, and news crosses the graph in sweeps.

use crate::step::clock::CellId;
use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

/// How many times the size of the graph may be spent before it is ranked, again or at all.
const PATIENCE: usize = 4;

#[derive(Default)]
pub struct Schedule {
    /// The cells that have got their first member.
    urgent: Vec<CellId>,
    /// The rest of this sweep, lowest rank first.
    sweep: BinaryHeap<Reverse<(u32, CellId)>>,
    /// The rank that the sweep has come to.
    reached: u32,
    /// The cells for the next sweep or, before the first ranking, all that wait.
    later: VecDeque<CellId>,
    ranks: Vec<u32>,
    /// How many edges have been followed since the last ranking.
    work: usize,
}

impl Schedule {
    /// A cell that is newer than the ranking comes after all the ranked ones.
    #[inline]
    fn rank(&self, cell: CellId) -> u32 {
        self.ranks.get(cell.index()).copied().unwrap_or(cell.index() as u32)
    }

    #[inline]
    pub fn add(&mut self, cell: CellId, is_first_member: bool) {
        if is_first_member {
            self.urgent.push(cell);
        } else if !self.ranks.is_empty() && self.rank(cell) > self.reached {
            self.sweep.push(Reverse((self.rank(cell), cell)));
        } else {
            self.later.push_back(cell);
        }
    }

    #[inline]
    pub fn next(&mut self) -> Option<CellId> {
        if let Some(cell) = self.urgent.pop() {
            return Some(cell);
        }
        if self.ranks.is_empty() {
            return self.later.pop_front();
        }
        if self.sweep.is_empty() {
            while let Some(cell) = self.later.pop_front() {
                self.sweep.push(Reverse((self.rank(cell), cell)));
            }
        }
        let Reverse((rank, cell)) = self.sweep.pop()?;
        self.reached = rank;
        Some(cell)
    }

    /// Counts edges followed, and says whether to rank a graph of this many cells and edges.
    #[inline]
    pub fn wants_ranks(&mut self, work: usize, size: usize) -> bool {
        self.work += work;
        self.work > PATIENCE * size
    }

    /// Ranks the cells in reverse post-order.
    pub fn rank_cells<I: Iterator<Item = CellId>>(&mut self, cells: usize, successors: impl Fn(CellId) -> I) {
        const UNSEEN: u32 = u32::MAX;
        self.ranks.clear();
        self.ranks.resize(cells, UNSEEN);
        let (mut next_rank, mut path) = (cells as u32, Vec::new());
        for root in (0..cells).map(CellId::new) {
            let mut entering = Some(root);
            while entering.is_some() || !path.is_empty() {
                if let Some(cell) = entering.take().filter(|cell| self.ranks[cell.index()] == UNSEEN) {
                    self.ranks[cell.index()] = 0;
                    path.push((cell, successors(cell)));
                }
                let Some((cell, rest)) = path.last_mut() else { break };
                entering = rest.next();
                if entering.is_none() {
                    next_rank -= 1;
                    self.ranks[cell.index()] = next_rank;
                    path.pop();
                }
            }
        }
        self.later.extend(self.sweep.drain().map(|Reverse((_, cell))| cell));
        self.work = 0;
    }
}
