//! One walk through a region: from its first state along every path, with names for values.

mod asking;
mod bindings;
mod births;
mod boundary;
mod bounds;
mod calls;
mod cycles;
mod dispatch;
mod dooms;
mod entries;
mod functions;
mod given;
mod maps;
mod memory;
mod merge;
mod names;
mod path;
mod pools;
mod publish;
mod rule;
mod sequences;
mod states;
mod stretches;
mod terms;

pub use dooms::Doom;
pub use maps::Bits;

use super::regions::{Kind, Region};
use super::summary::{MemberId, Reader, RegionId, Selector, SetId, Summary};
use super::{Shared, Trouble};
use crate::Limits;
use crate::store::tree::Label;
use crate::store::word::{Tag, Word, tag};
use names::{NameId, Value};
use rustc_hash::FxHashMap;

/// How much work may pass between two looks at the limits.
const WORK_BETWEEN_LOOKS: u64 = 1 << 16;
/// How often in a row a new region is walked before its caller goes on.
const MOST_WALKS_AT_ONCE: usize = 24;
/// How often a region is walked for the sake of the outermost one, which would else need a walk for each growth.
const MOST_EAGER_WALKS: u32 = 24;
/// What a walk takes of the stack, counted in calls of metafunctions.
const NESTING_OF_A_WALK: u32 = 2;

pub struct Walk<'s, 'h> {
    summary: &'s mut Summary<'h>,
    shared: &'s mut Shared,
    reader: Reader,
    region: Region,
    /// The member that has the region's cells.
    entry: MemberId,
    names: names::Names,
    narrowings: maps::Maps<SetId>,
    custodies: maps::Maps<path::Custody>,
    /// The elements of private arrays.
    arrays: Vec<Vec<Value>>,
    /// The entries of private maps.
    entries: Vec<entries::Entries>,
    trails: calls::Trails,
    waiting: states::Waiting,
    /// The form, label and registers of the state whose rules are running.
    running: Option<(Tag, Label, names::Values)>,
    /// The first name that those rules have made.
    first_of_rule: NameId,
    cycles: cycles::Cycles,
    /// The other ways through the rules that are running.
    forks: Vec<rule::Thread>,
    fork_count: u32,
    spare_slots: Vec<Vec<Value>>,
    /// For the shape of each frame that has been pushed, those of the stacks that it has made.
    pushed: FxHashMap<u64, smallvec::SmallVec<[u64; 2]>>,
    jobs: Vec<publish::Job>,
    /// How many terms and addresses have been published.
    published: u32,
    /// The constants and the named integers that were last compared.
    thresholds: Vec<Word>,
    compared: Vec<NameId>,
    stamps: u32,
    work_before: u64,
    /// Whether a call has been made since the last place where the stretch could end.
    has_called: bool,
    /// The regions that it has entered.
    entered: Vec<RegionId>,
    fates: dooms::Fates,
}

/// Walks a region with all that the summary has now.
pub fn walk(summary: &mut Summary, shared: &mut Shared, id: RegionId) {
    summary.stale.remove(&id);
    let before = summary.work - shared.regions.spent;
    summary.work += 32;
    shared.walks += 1;
    let (region, reader) = (shared.regions.start_walk(id), Reader { region: id, walk: shared.walks });
    let mut walk = Walk {
        entry: if let Kind::Part(part) = region.kind { part.entry } else { region.entry },
        summary,
        shared,
        reader,
        region,
        names: Default::default(),
        narrowings: Default::default(),
        custodies: Default::default(),
        arrays: Vec::new(),
        entries: Vec::new(),
        trails: Default::default(),
        waiting: Default::default(),
        running: None,
        first_of_rule: NameId(0),
        cycles: Default::default(),
        forks: Vec::new(),
        fork_count: 0,
        spare_slots: Vec::new(),
        pushed: FxHashMap::default(),
        jobs: Vec::new(),
        published: 0,
        thresholds: Vec::new(),
        compared: Vec::new(),
        stamps: 0,
        work_before: before,
        has_called: false,
        entered: Vec::new(),
        fates: Default::default(),
    };
    if let Kind::Dispatch(register) = walk.region.kind {
        walk.hand_out(register);
    } else if let Some(state) = walk.first_state() {
        let mut results = Vec::new();
        let kind = walk.region.kind;
        match kind {
            Kind::Pool if let Some(register) = walk.dispatched(&state) => walk.dispatch(state, register),
            Kind::Return(register, frame) if walk.summary.has_crowd(SetId::of(frame)) => {
                let frames = walk.summary.with_code_apart(SetId::of(frame), reader);
                walk.resume_all(state, register.into(), frames);
            }
            _ => walk.run(state, &mut results),
        }
        // A function's result leaves as a sequence of one.
        results.into_iter().for_each(|(result, path)| walk.leave(tag::CONS, &[result], path));
        walk.run_waiting();
    }
    let (entered, dooms) = (std::mem::take(&mut walk.entered), walk.dooms());
    let body = if let Kind::Body(body) = walk.region.kind { Some(body) } else { None };
    summary.settle(&[]);
    let cost = summary.work - shared.regions.spent - before;
    shared.regions.end_walk(id, cost, entered, dooms);
    body.into_iter().for_each(|body| shared.contexts.charge(body, cost));
}

impl Walk<'_, '_> {
    fn load(&mut self, set: SetId, selector: Selector) -> SetId {
        self.summary.load(set, selector, self.reader)
    }

    fn store(&mut self, member: MemberId, selector: Selector, set: SetId) {
        self.summary.write(member, selector, set, &self.thresholds);
    }

    /// Whether this is a stretch of the program's outermost code, for which no other region waits.
    fn is_outermost(&self) -> bool {
        self.region.kind == Kind::Outermost
    }

    /// The work of this walk so far, without that of the walks inside it.
    fn own_work(&self) -> u64 {
        self.summary.work - self.shared.regions.spent - self.work_before
    }

    /// A number that no path has yet.
    fn new_stamp(&mut self) -> u32 {
        self.stamps += 1;
        self.stamps
    }

    /// Walks a stale region at once, if this walk would else stop at the call, or is costly to repeat.
    fn walk_now(&mut self, region: RegionId, entry: MemberId) {
        for _ in 0..MOST_WALKS_AT_ONCE {
            let regions = &self.shared.regions;
            let is_part = matches!(self.region.kind, Kind::Dispatch(_));
            let is_needed =
                if is_part { regions.walks(region) == 0 } else { self.summary.peek(entry, Selector::Exits).is_empty() };
            let is_eager =
                !self.shared.contexts.pools() && regions.is_in_outermost() && regions.walks(region) < MOST_EAGER_WALKS;
            if self.summary.stale.contains(&region)
                && (is_eager || is_needed)
                && self.shared.has_stack_room()
                && !regions.is_active(region)
            {
                self.shared.nesting += NESTING_OF_A_WALK;
                crate::with_stack(|| walk(self.summary, self.shared, region));
                self.shared.nesting -= NESTING_OF_A_WALK;
            } else {
                return;
            }
        }
    }

    fn may_go_on(&mut self) -> bool {
        if self.summary.work >= self.shared.next_look && self.shared.trouble.is_none() {
            self.shared.next_look = self.summary.work + WORK_BETWEEN_LOOKS;
            let own = self.names.bytes() + self.narrowings.bytes() + self.custodies.bytes() + self.cycles.bytes();
            let bytes = own + self.summary.bytes() + self.shared.bytes();
            self.shared.trouble = if self.summary.work > self.shared.budget.work || bytes > self.shared.budget.bytes {
                Some(Trouble::Budget)
            } else {
                Limits::poll().err().map(Trouble::Limit)
            };
        }
        self.shared.trouble.is_none()
    }
}
