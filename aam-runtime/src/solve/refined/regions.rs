//! Regions: the pieces in which a program is walked. One is the body of a procedure in one context, a
//! recursive call of a metafunction, or the return to a frame that has been in a value.

use super::summary::{MemberId, RegionId, Summary};
use super::walk::{Bits, Doom};
use crate::solve::refined::contexts::Body;
use crate::solve::refined::planted::Flaw;
use crate::step::clock::TimeId;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// A region waits until the others have done this many times the work of its last walk.
const PATIENCE: u64 = 3;
/// In a coarse summary, the walk of a costly region makes very many others stale.
const COARSE_PATIENCE: u64 = 12;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// A stretch of the program's outermost code, for which no other region waits.
    Outermost,
    Body(Body),
    Function,
    /// The return to this frame, in this register.
    Return(u16, MemberId),
    /// A state that is split by the code in this register.
    Dispatch(u16),
    Part(Part),
    /// The states of one form that have very many values.
    Pool,
}

/// What one part of a split state needs to know of the whole.
#[derive(Clone, Copy, PartialEq)]
pub struct Part {
    pub whole: RegionId,
    pub entry: MemberId,
    pub register: u16,
}

#[derive(Clone)]
pub struct Region {
    /// Its first state, as a term.
    pub entry: MemberId,
    pub kind: Kind,
    pub time: TimeId,
    /// The first values that are gone at every call of it, and at every way out.
    pub gone_at_entry: Bits,
    gone_at_exit: Option<Bits>,
    /// Only of an outermost region: the addresses of which those before it may have shared one.
    pub shared_at_entry: Bits,
    is_active: bool,
    /// The work of its last walk, without that of the walks inside it, and the pass's work when it ended.
    cost: u64,
    ended: u64,
    walks: u32,
    /// The regions that its last walk entered.
    entered: Rc<[RegionId]>,
    /// No run is known to get there, so it is not kept up to date.
    is_abandoned: bool,
    dooms: Rc<[Doom]>,
}

#[derive(Default)]
pub struct Regions {
    all: Vec<Region>,
    ids: FxHashMap<MemberId, RegionId>,
    /// The work of all the walks that have ended.
    pub spent: u64,
    /// What is left of the current round, the next last.
    round: Vec<RegionId>,
    is_in_outermost: bool,
    next_sweep: u64,
}

impl Regions {
    pub fn enter(&mut self, summary: &mut Summary, entry: MemberId, kind: Kind, time: TimeId, gone: &Bits) -> RegionId {
        let next = RegionId(self.all.len() as u32);
        let id = *self.ids.entry(entry).or_insert(next);
        if id == next {
            self.all.push(Region {
                entry,
                kind,
                time,
                gone_at_entry: gone.clone(),
                gone_at_exit: None,
                shared_at_entry: Bits::default(),
                is_active: false,
                cost: 0,
                ended: 0,
                walks: 0,
                entered: Rc::default(),
                is_abandoned: false,
                dooms: Rc::default(),
            });
        }
        let region = &mut self.all[id.0 as usize];
        if (id == next)
            | (!Flaw::GoneAtEntry.is_planted() && region.gone_at_entry.keep_common(gone))
            | std::mem::take(&mut region.is_abandoned)
        {
            summary.stale.insert(id);
        }
        id
    }

    /// Enters all that the last walk of a region has entered, with nothing more known or unknown.
    pub fn enter_again(&mut self, summary: &mut Summary, id: RegionId) -> Rc<[RegionId]> {
        let entered = self.all[id.0 as usize].entered.clone();
        summary.work += entered.len() as u64 / 4;
        summary.stale.extend(entered.iter().filter(|own| std::mem::take(&mut self.all[own.0 as usize].is_abandoned)));
        entered
    }

    pub fn enter_outermost(
        &mut self,
        summary: &mut Summary,
        entry: MemberId,
        time: TimeId,
        gone: &Bits,
        shared: &Bits,
    ) {
        let id = self.enter(summary, entry, Kind::Outermost, time, gone);
        if !Flaw::SharedBeforeStretch.is_planted() && self.all[id.0 as usize].shared_at_entry.add_all(shared) {
            summary.stale.insert(id);
        }
    }

    /// Says whether callers now know less than they took for granted.
    pub fn leave(&mut self, id: RegionId, gone: &Bits) -> bool {
        let at_exit = self.all[id.0 as usize].gone_at_exit.get_or_insert_with(|| gone.clone());
        !Flaw::GoneAtExit.is_planted() && at_exit.keep_common(gone)
    }

    pub fn add_gone_at_exit(&self, id: RegionId, gone: &mut Bits) {
        self.all[id.0 as usize].gone_at_exit.iter().for_each(|at_exit| _ = gone.add_all(at_exit));
    }

    pub fn start_walk(&mut self, id: RegionId) -> Region {
        self.all[id.0 as usize].is_active = true;
        self.is_in_outermost |= self.is_outermost(id);
        self.all[id.0 as usize].clone()
    }

    pub fn end_walk(&mut self, id: RegionId, cost: u64, mut entered: Vec<RegionId>, dooms: Rc<[Doom]>) {
        self.all[id.0 as usize].dooms = dooms;
        entered.sort_unstable();
        entered.dedup();
        self.all[id.0 as usize].entered = entered.into();
        self.spent += cost;
        self.is_in_outermost &= !self.is_outermost(id);
        let region = &mut self.all[id.0 as usize];
        (region.is_active, region.cost, region.ended, region.walks) = (false, cost, self.spent, region.walks + 1);
    }

    fn is_outermost(&self, id: RegionId) -> bool {
        self.all[id.0 as usize].kind == Kind::Outermost
    }

    pub fn is_in_outermost(&self) -> bool {
        self.is_in_outermost
    }

    pub fn walks(&self, id: RegionId) -> u32 {
        self.all[id.0 as usize].walks
    }

    /// About the work of all its walks so far.
    pub fn spent_on(&self, id: RegionId) -> u64 {
        self.all[id.0 as usize].cost * u64::from(self.walks(id))
    }

    /// Abandons the regions that only earlier walks have entered.
    fn sweep(&mut self) {
        let mut pending: Vec<RegionId> =
            (0..self.all.len() as u32).map(RegionId).filter(|id| self.is_outermost(*id)).collect();
        let mut is_reached = vec![false; self.all.len()];
        let mut steps = self.all.len();
        while let Some(id) = pending.pop() {
            let region = &self.all[id.0 as usize];
            if !std::mem::replace(&mut is_reached[id.0 as usize], true) {
                pending.extend(region.entered.iter());
                steps += region.entered.len();
            }
        }
        // One that is abandoned may have missed news, so it stays so until a walk enters it and makes it stale.
        self.all.iter_mut().zip(is_reached).for_each(|(region, is_reached)| region.is_abandoned |= !is_reached);
        self.next_sweep = self.spent + 16 * steps as u64;
    }

    /// The stale region to walk next. They go in rounds, so that each walk takes in much that is new, and
    /// callees go first, which mostly have later numbers. A costly region sits out rounds.
    pub fn next(&mut self, summary: &mut Summary) -> Option<RegionId> {
        loop {
            if let Some(next) = std::iter::from_fn(|| self.round.pop()).find(|next| summary.stale.contains(next)) {
                return Some(next);
            }
            summary.catch_up();
            if self.spent >= self.next_sweep {
                self.sweep();
            }
            summary.stale.retain(|id| !self.all[id.0 as usize].is_abandoned);
            let patience = if summary.is_coarse { COARSE_PATIENCE } else { PATIENCE };
            let due = |id: &RegionId| self.all[id.0 as usize].ended + patience * self.all[id.0 as usize].cost;
            if summary.is_coarse {
                // Returns to the program's frames are by far the most. They wait until all that may reach them has been found.
                let is_of_program = |frame: MemberId| {
                    summary.members.site(frame).is_some_and(|site| !summary.heap.tree.is_library(site.label))
                };
                let is_urgent = |id: &&RegionId| {
                    self.walks(**id) == 0
                        || !matches!(self.all[id.0 as usize].kind, Kind::Return(_, frame) if is_of_program(frame))
                            && due(id) <= self.spent
                };
                self.round = summary.stale.iter().filter(is_urgent).copied().collect();
                summary.work += summary.stale.len() as u64 / 8;
                if !self.round.is_empty() {
                    continue;
                }
            }

            let inner = || summary.stale.iter().filter(|id| !self.is_outermost(**id));
            // Each stretch has its first walk before anything is walked again.
            let new = summary.stale.iter().rev().find(|id| self.is_outermost(**id) && self.walks(**id) == 0);
            let (None, Some(first)) = (new, inner().map(due).min()) else {
                return new
                    .copied()
                    .or_else(|| summary.stale.iter().copied().min_by_key(|id| self.all[id.0 as usize].ended));
            };
            // If none is due, those go that are within twice the shortest wait.
            let now = self.spent + 2 * first.saturating_sub(self.spent);
            self.round = inner().filter(|id| due(id) <= now).copied().collect();
            summary.work += summary.stale.len() as u64 / 8;
        }
    }

    /// The places at which the last walk of a region that is still entered always failed.
    pub fn dooms(&mut self) -> Vec<Doom> {
        self.sweep();
        self.all.iter().filter(|region| !region.is_abandoned).flat_map(|region| region.dooms.iter().copied()).collect()
    }

    pub fn is_active(&self, id: RegionId) -> bool {
        self.all[id.0 as usize].is_active
    }

    pub fn count(&self) -> usize {
        self.all.len()
    }
}
