//! The order in which cells pass on their news.
//!
//! A first member makes more code reachable, so it goes ahead of all else. Other news waits, grows,
//! and travels in bulk. Once that has cost several times the size of the graph, the cells are ranked
//! so that edges lead forwards, and news crosses the graph in sweeps.
//!
//! A loop over a long list may find one new member in each short sweep. If each of those went at once to
//! a thousand listeners, the work would be quadratic. So a *wide* cell, one with many listeners, rests after
//! it has passed on its news: until the other cells have done as much work, or have none left.

use crate::step::clock::CellId;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

/// How many times the size of the graph may be spent before it is ranked, again or at all.
const PATIENCE: usize = 4;
/// A cell with so many listeners is wide.
const WIDE: usize = 256;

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
    /// How many edges have been followed from cells that are not wide. Rests are measured by this.
    narrow_work: usize,
    /// For each wide cell, when its latest rest ends.
    rests: FxHashMap<CellId, usize>,
    /// The wide cells that have news, each with the end of its rest, earliest first.
    resting: BinaryHeap<Reverse<(usize, CellId)>>,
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
        } else {
            self.enqueue(cell);
        }
    }

    #[inline]
    fn enqueue(&mut self, cell: CellId) {
        if !self.ranks.is_empty() && self.rank(cell) > self.reached {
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
        loop {
            if !self.resting.is_empty() {
                self.wake();
            }
            let cell = self.next_in_order()?;
            match self.rests.get(&cell) {
                Some(end) if *end > self.narrow_work => self.resting.push(Reverse((*end, cell))),
                _ => return Some(cell),
            }
        }
    }

    /// Ends the rests that are over, or all of them if no other cell has news.
    fn wake(&mut self) {
        let is_idle = self.sweep.is_empty() && self.later.is_empty();
        while let Some(&Reverse((end, cell))) = self.resting.peek()
            && (is_idle || end <= self.narrow_work)
        {
            self.resting.pop();
            self.rests.remove(&cell);
            self.enqueue(cell);
        }
    }

    #[inline]
    fn next_in_order(&mut self) -> Option<CellId> {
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

    /// Notes that a cell has passed its news on to so many listeners.
    #[inline]
    pub fn note_passed(&mut self, cell: CellId, listeners: usize) {
        self.work += listeners;
        if listeners < WIDE {
            self.narrow_work += listeners;
        } else {
            self.rests.insert(cell, self.narrow_work + listeners);
        }
    }

    /// Whether it is time to rank a graph of this many cells and edges.
    #[inline]
    pub fn wants_ranks(&self, size: usize) -> bool {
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

#[cfg(test)]
mod tests {
    use super::*;

    /// The listeners told in all, when each turn of a loop gives news to some cells with one for each turn.
    fn work(turns: usize, wide_cells: usize) -> usize {
        let (mut schedule, mut has_news) = (Schedule::default(), vec![false; 1 + wide_cells]);
        let (mut turns_left, mut work) = (turns, 0);
        schedule.add(CellId::new(0), true);
        while let Some(cell) = schedule.next() {
            has_news[cell.index()] = false;
            let listeners = if cell.index() == 0 { 1 + wide_cells } else { turns };
            if cell.index() == 0 && turns_left > 0 {
                turns_left -= 1;
                for next in (0..=wide_cells).filter(|next| !std::mem::replace(&mut has_news[*next], true)) {
                    schedule.add(CellId::new(next), false);
                }
            }
            schedule.note_passed(cell, listeners);
            work += listeners;
        }
        assert!(turns_left == 0 && !has_news.contains(&true), "all news is passed on");
        work
    }

    #[test]
    fn news_that_trickles_into_wide_cells_takes_linear_work() {
        for wide_cells in 1..4 {
            let (small, large) = (work(600, wide_cells), work(6000, wide_cells));
            assert!(large <= 12 * small, "{wide_cells} wide cells: {small}, and then {large}");
        }
    }
}
