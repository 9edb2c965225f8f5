//! The order in which cells pass on their news.
//!
//! A first member makes more code reachable, so it goes ahead of all else. Other news waits, grows,
//! and travels in bulk. Whenever that has cost as much as the size of the graph, the cells are ranked
//! so that edges lead forwards, and news crosses the graph in sweeps. Large sets are the costly ones, so their news
//! waits until no small set has any.
//!
//! A loop over a long list may find one new member in each short sweep. If each of those went at once to
//! a thousand listeners, the work would be quadratic. So a *wide* cell, one with many listeners, rests after
//! it has passed on its news: until the other cells have done as much work, or have none left.

use crate::step::clock::CellId;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

/// A cell with so many listeners is wide.
const WIDE: usize = 256;

#[derive(Default)]
struct Sweeps {
    /// The rest of this sweep, lowest rank first.
    sweep: BinaryHeap<Reverse<(u32, CellId)>>,
    /// The rank that the sweep has come to.
    reached: u32,
    /// The cells for the next sweep or, before the first ranking, all that wait.
    later: VecDeque<CellId>,
}

impl Sweeps {
    fn is_empty(&self) -> bool {
        self.sweep.is_empty() && self.later.is_empty()
    }
}

#[derive(Default)]
pub struct Schedule {
    /// The cells that have got their first member.
    urgent: Vec<CellId>,
    /// The cells with few members, and those with many.
    levels: [Sweeps; 2],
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

/// A cell that is newer than the ranking comes after all the ranked ones.
#[inline]
fn rank(ranks: &[u32], cell: CellId) -> u32 {
    ranks.get(cell.index()).copied().unwrap_or(cell.index() as u32)
}

impl Schedule {
    #[inline]
    pub fn add(&mut self, cell: CellId, is_first_member: bool, is_large: bool) {
        if is_first_member {
            self.urgent.push(cell);
        } else {
            self.enqueue(cell, is_large);
        }
    }

    #[inline]
    fn enqueue(&mut self, cell: CellId, is_large: bool) {
        let (rank, level) = (rank(&self.ranks, cell), &mut self.levels[usize::from(is_large)]);
        if !self.ranks.is_empty() && rank > level.reached {
            level.sweep.push(Reverse((rank, cell)));
        } else {
            level.later.push_back(cell);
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
        let is_idle = self.levels.iter().all(Sweeps::is_empty);
        while let Some(&Reverse((end, cell))) = self.resting.peek()
            && (is_idle || end <= self.narrow_work)
        {
            self.resting.pop();
            self.rests.remove(&cell);
            self.enqueue(cell, true);
        }
    }

    #[inline]
    fn next_in_order(&mut self) -> Option<CellId> {
        let level = self.levels.iter_mut().find(|level| !level.is_empty())?;
        if self.ranks.is_empty() {
            return level.later.pop_front();
        }
        if level.sweep.is_empty() {
            level.sweep.extend(level.later.drain(..).map(|cell| Reverse((rank(&self.ranks, cell), cell))));
        }
        let Reverse((rank, cell)) = level.sweep.pop()?;
        level.reached = rank;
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

    /// Whether passing news on has been costly.
    #[inline]
    pub fn is_ranked(&self) -> bool {
        !self.ranks.is_empty()
    }

    /// Whether it is time to rank a graph of this many cells and edges.
    #[inline]
    pub fn wants_ranks(&self, size: usize) -> bool {
        self.work > size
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
        for level in &mut self.levels {
            level.later.extend(level.sweep.drain().map(|Reverse((_, cell))| cell));
        }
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
        schedule.add(CellId::new(0), true, false);
        while let Some(cell) = schedule.next() {
            has_news[cell.index()] = false;
            let listeners = if cell.index() == 0 { 1 + wide_cells } else { turns };
            if cell.index() == 0 && turns_left > 0 {
                turns_left -= 1;
                for next in (0..=wide_cells).filter(|next| !std::mem::replace(&mut has_news[*next], true)) {
                    schedule.add(CellId::new(next), false, false);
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
